//! Each algorithm's cost per round, and the G-optimal design's cost.

mod design;
mod rounds;

use rand::SeedableRng;
use triworld_core::Stream;
use triworld_core::blocks::standard_normal;
use triworld_core::linalg::norm;

/// Seeded points on the unit sphere.
fn sphere(count: usize, dimension: usize) -> Vec<Vec<f64>> {
    let mut stream = Stream::seed_from_u64(1);
    let point = |_| {
        let normal: Vec<f64> = (0..dimension).map(|_| standard_normal(&mut stream)).collect();
        normal.iter().map(|entry| entry / norm(&normal)).collect()
    };
    (0..count).map(point).collect()
}

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    rounds::over_sizes(&mut criterion);
    rounds::over_horizons(&mut criterion);
    rounds::on_changing_arms(&mut criterion);
    rounds::in_batches(&mut criterion);
    design::over_sizes(&mut criterion);
    criterion.final_summary();
}
