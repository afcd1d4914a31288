//! The G-optimal design against closed forms, and its certificate checked by other means.

use crate::common::{leverages, random_rows};
use triworld_core::Arms;

fn design(rows: &[Vec<f64>]) -> Vec<f64> {
    Arms::new(rows).unwrap().design().unwrap().weights().to_vec()
}

/// Checks `weights` on `rows`, which must have full rank and be well conditioned.
#[track_caller]
fn assert_optimal(rows: &[Vec<f64>], weights: &[f64]) {
    assert!(weights.iter().all(|&weight| weight >= 0.0));
    assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    let worst = leverages(rows, weights, 0.0).into_iter().fold(0.0, f64::max);
    assert!(worst <= rows[0].len() as f64 * (1.0 + 1e-9), "g = {worst}");
}

#[track_caller]
fn assert_weights(rows: &[Vec<f64>], expected: &[f64], tolerance: f64) {
    let found = design(rows);
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?}");
}

#[test]
fn three_arms_in_the_plane_get_the_known_weights() {
    assert_weights(
        &[vec![1.0, 0.0], vec![0.0, 1.0], vec![0.95, 0.4]],
        &[0.4051, 0.4860, 0.1089],
        5e-5,
    );
}

#[test]
fn arms_inside_the_basis_get_exactly_nothing() {
    let rows = [vec![0.6, 0.7], vec![1.0, 0.0], vec![0.0, 0.0], vec![0.0, 1.0]];
    assert_weights(&rows, &[0.0, 0.5, 0.0, 0.5], 1e-9);
    assert_eq!(design(&rows)[0], 0.0);
}

#[test]
fn evenly_spaced_points_on_a_circle_get_half_the_identity() {
    for count in 3..12 {
        let angles =
            (0..count).map(|arm| std::f64::consts::TAU * f64::from(arm) / f64::from(count));
        let rows: Vec<Vec<f64>> = angles.map(|angle| vec![angle.cos(), angle.sin()]).collect();
        let weights = design(&rows);
        let entry = |i: usize, j: usize| {
            rows.iter().zip(&weights).map(|(x, weight)| weight * x[i] * x[j]).sum::<f64>()
        };
        assert!((entry(0, 0) - 0.5).abs() < 1e-8 && entry(0, 1).abs() < 1e-8);
    }
}

#[test]
fn copies_share_a_weight_equally() {
    assert_weights(&[vec![1.0, 0.0], vec![0.0, 1.0], vec![1.0, -0.0]], &[0.25, 0.5, 0.25], 1e-12);
}

#[test]
fn one_dimension_puts_all_on_the_longest_arm() {
    assert_weights(&[vec![0.2], vec![-0.9], vec![0.5]], &[0.0, 1.0, 0.0], 1e-12);
    assert_weights(&[vec![0.3, 0.4]], &[1.0], 0.0);
}

#[test]
fn a_cubic_on_a_fine_grid_uses_the_four_legendre_points() {
    let node = 0.2f64.sqrt();
    let grid: Vec<f64> =
        (-2000..=2000).map(|i| f64::from(i) / 2000.0).chain([-node, node]).collect();
    let rows: Vec<_> = grid.iter().map(|&u| vec![1.0, u, u * u, u * u * u]).collect();
    let weights = design(&rows);
    assert_optimal(&rows, &weights);
    for centre in [-1.0, -node, node, 1.0] {
        let near = grid.iter().zip(&weights).filter(|(u, _)| (*u - centre).abs() < 1e-3);
        assert!((near.map(|(_, weight)| weight).sum::<f64>() - 0.25).abs() < 1e-6);
    }
}

#[test]
fn random_tables_are_certified() {
    for seed in 0..120 {
        let dimension = 1 + seed % 9;
        let rows = random_rows(dimension + 2 + seed * seed % 400, dimension, seed as u64);
        assert_optimal(&rows, &design(&rows));
        let on_sphere =
            |row: &Vec<f64>| row.iter().map(|x| x / triworld_core::linalg::norm(row)).collect();
        let rows: Vec<_> = rows.iter().map(on_sphere).collect();
        assert_optimal(&rows, &design(&rows));
        let coarse = |row: &Vec<f64>| row.iter().map(|x| (2.0 * x).round()).collect();
        let rows: Vec<_> = rows.iter().map(coarse).collect();
        if Arms::new(&rows).unwrap().dimension() == dimension {
            assert_optimal(&rows, &design(&rows));
        }
    }
}

#[test]
fn bad_scaling_and_dependent_columns_leave_the_design_optimal() {
    let rows = random_rows(150, 6, 7);
    let distort = |x: &Vec<f64>| {
        let dependent = 1e9 * (x[0] - 3.0 * x[4]);
        vec![
            1e-30 * x[0],
            dependent,
            1e25 * x[1],
            0.0,
            x[2],
            x[2] + 1e-4 * x[3],
            x[4],
            1e-9 * x[5],
            x[4],
        ]
    };
    let arms = Arms::new(&rows.iter().map(distort).collect::<Vec<_>>()).unwrap();
    assert_eq!((arms.dimension(), arms.features()), (6, 9));
    assert_optimal(&rows, arms.design().unwrap().weights());
}

#[test]
fn coordinates_in_the_span_keep_inner_products() {
    let arms = Arms::new(&random_rows(3, 7, 1)).unwrap();
    assert_eq!(arms.dimension(), 3);
    for (a, b) in [(0, 0), (0, 1), (1, 2)] {
        let dot = triworld_core::linalg::dot;
        assert!((dot(arms.arm(a), arms.arm(b)) - dot(arms.raw(a), arms.raw(b))).abs() < 1e-14);
    }
}

#[test]
fn unusable_arm_sets_are_errors() {
    let bad = [
        vec![],
        vec![vec![]],
        vec![vec![1.0], vec![1.0, 2.0]],
        vec![vec![f64::NAN]],
        vec![vec![0.0]],
    ];
    for rows in bad {
        assert!(Arms::new(&rows).is_err(), "{rows:?}");
    }
}

#[test]
fn a_listener_hears_the_design_close_in() {
    let (arms, heard) = (
        Arms::new(&random_rows(200, 6, 1)).unwrap(),
        std::sync::Arc::new(std::sync::Mutex::new(Vec::new())),
    );
    let own = heard.clone();
    arms.watch_design(move |excess| own.lock().unwrap().push(excess));
    arms.design().unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.len() > 10 && heard[0] > 0.1 && heard[heard.len() - 1] < 1e-9, "{heard:?}");
}
