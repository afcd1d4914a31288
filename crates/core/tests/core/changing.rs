//! The regressions on arms that change.

use rand::{RngExt, SeedableRng};
use triworld_core::algorithms::{Ftrl, LinUcb};
use triworld_core::blocks::{FadingRidge, Optimist, Ridge};
use triworld_core::kernels::{Lanes, fill_normal, fill_normal_each};
use triworld_core::{
    Algorithm, Arms, Layout, Offer, Player, Policy, Problem, Result, Stream, algorithms, contract,
};

/// A sum that loses nothing to rounding that the test could see.
#[derive(Clone, Copy, Default)]
struct Exact(f64, f64);

impl Exact {
    fn fade_and_add(&mut self, fading: f64, value: f64) {
        let old = fading * self.0;
        let sum = old + value;
        let share = sum - old;
        *self = Self(sum, fading * self.1 + (old - (sum - share)) + (value - share));
    }
}

/// Two features that nearly repeat each other, so that V's condition number is about a million.
/// Returns the largest relative error in ⟨x, θ̂⟩ and in the width, against Cramer's rule.
fn error_after(
    rounds: u64,
    discount: f64,
    mut observe: impl FnMut(&Offer, f64) -> (f64, f64),
) -> f64 {
    let (mut stream, mut offer) = (Stream::seed_from_u64(1), Offer::new(Layout::rows(1, 2)));
    let (mut sums, mut squares, mut worst) = ([Exact::default(); 5], [Exact::default(); 3], 0f64);
    for round in 1..=rounds {
        let x: f64 = stream.random_range(0.5..1.0);
        let y = x + stream.random_range(-2e-3..2e-3);
        let loss = 3.0 * x - 2.0 * y + stream.random_range(-0.1..0.1);
        offer.set(0, &[x, y]);
        let (mean, variance) = observe(&offer, loss);
        if round > rounds - 100 {
            let ([a, b, c, p, q], [e, f, g]) =
                (sums.map(|sum| sum.0 + sum.1), squares.map(|sum| sum.0 + sum.1));
            let (a, c, e, g) = (a + 1.0, c + 1.0, e + 1.0, g + 1.0);
            let [u, v] = [c * x - b * y, a * y - b * x].map(|entry| entry / (a * c - b * b));
            let errors =
                [mean / (u * p + v * q), variance / (e * u * u + 2.0 * f * u * v + g * v * v)];
            worst = errors.into_iter().fold(worst, |worst, ratio| worst.max((ratio - 1.0).abs()));
        }
        let terms = [x * x, x * y, y * y, x * loss, y * loss];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.fade_and_add(discount, term));
        squares
            .iter_mut()
            .zip(terms)
            .for_each(|(sum, term)| sum.fade_and_add(discount * discount, term));
    }
    worst
}

#[test]
fn the_regressions_are_accurate_after_ten_million_rounds() {
    let arms = Arms::each_round(Layout::rows(1, 2), 2.0).unwrap();
    let mut ridge: Ridge = Ridge::new(&arms, 1.0);
    let plain = error_after(10_000_000, 1.0, |offer, loss| {
        ridge.see(offer);
        let found = (ridge.arm_means()[0], ridge.arm_variances()[0]);
        ridge.add(0, loss);
        found
    });
    let mut fading = FadingRidge::new(&arms, 1.0, 0.99999);
    let discounted = error_after(10_000_000, 0.99999, |offer, loss| {
        let (mut mean, mut bound) = ([Lanes::ZERO], [Lanes::ZERO]);
        fading.see(offer);
        fading.lower_bounds(0.0, &mut mean);
        fading.lower_bounds(1e3, &mut bound);
        fading.add([0], offer.features(0), loss.into(), 1.0);
        (mean[0][0], ((mean[0][0] - bound[0][0]) / 1e3).powi(2))
    });
    println!("{plain:e} and {discounted:e}");
    assert!(plain < 1e-7 && discounted < 1e-7);
}

/// The arms that `algorithm` plays, when `show` begins each round.
fn plays(algorithm: &dyn Algorithm, arms: Arms, mut show: impl FnMut(&mut Player)) -> Vec<usize> {
    let (count, mut noise) = (arms.count(), Stream::seed_from_u64(2));
    let mut player = Player::new(algorithm, &Problem::new(arms, 600).unwrap(), 1).unwrap();
    let round = |round: usize| {
        show(&mut player);
        // Every arm is tried first, so that there are no ties to break.
        let arm = if round < count { round } else { player.choose() };
        player.observe(arm, 0.1 * arm as f64 + noise.random_range(-1.0..1.0)).unwrap();
        arm
    };
    (0..600).map(round).collect()
}

#[test]
fn blocks_play_as_the_large_matrix_does_and_unchanging_arms_as_fixed_ones() {
    for kind in [
        "oful",
        "cw-oful",
        "greedy",
        "linucb",
        "d-linucb",
        "sw-linucb",
        "epsilon-greedy",
        "rand-linucb",
        "ids",
    ] {
        let algorithm = algorithms::registry().configure(kind, Default::default()).unwrap().value;
        let [in_blocks, whole] = [Layout::context(3, 2), Layout::rows(3, 6)].map(|layout| {
            let (mut stream, mut context) = (Stream::seed_from_u64(3), [0.0; 2]);
            plays(&*algorithm, Arms::each_round(layout, 1.0).unwrap(), |player| {
                fill_normal(&mut context, &mut stream);
                let rows = [&context[..], &[0.0; 6], &context, &[0.0; 6], &context].concat();
                player.see_arms(if layout.is_context() { &context } else { &rows }).unwrap();
            })
        });
        assert!(in_blocks == whole && whole[300..].contains(&1), "{kind}");

        let rows = [vec![1.0, 0.0], vec![0.1, 0.9], vec![-0.5, -0.4]];
        let shown =
            plays(&*algorithm, Arms::each_round(Layout::rows(3, 2), 1.0).unwrap(), |player| {
                player.see_arms(&rows.concat()).unwrap()
            });
        assert_eq!(shown, plays(&*algorithm, Arms::new(&rows).unwrap(), |_| ()), "{kind}");
    }
}

#[test]
fn thompson_samples_have_the_posteriors_covariance() {
    // After (1, 1) loses 3, θ̂ = (1, 1) and V⁻¹ = [[2, −1], [−1, 2]]/3, so ⟨(1, 2), θ̃⟩ is N(3, 2).
    for layout in [Layout::rows(1, 2), Layout::context(1, 2)] {
        let (mut ridge, mut offer): (Ridge, _) =
            (Ridge::new(&Arms::each_round(layout, 3.0).unwrap(), 1.0), Offer::new(layout));
        offer.set(0, &[1.0, 1.0]);
        ridge.see_means(&offer);
        ridge.add(0, 3.0);
        offer.set(0, &[1.0, 2.0]);
        ridge.see_means(&offer);
        let (mut streams, mut draw) = ([Stream::seed_from_u64(1)], [Lanes::ZERO]);
        let square = |_| {
            ridge.sample(1.0.into(), &mut streams, &mut draw);
            (draw[0][0] - 3.0).powi(2)
        };
        assert!(((0..100_000).map(square).sum::<f64>() / 1e5 - 2.0).abs() < 0.04);
    }
}

#[test]
fn covariances_are_those_of_the_inverse_on_fixed_and_changing_arms() {
    let rows = crate::common::random_rows(5, 3, 1);
    let mut offer = Offer::new(Layout::rows(5, 3));
    offer.set(0, &rows.concat());
    for arms in [Arms::new(&rows), Arms::each_round(offer.layout(), 2.0)] {
        let (mut ridge, mut found): (Ridge, _) = (Ridge::new(&arms.unwrap(), 0.5), [0.0; 5]);
        ridge.see(&offer);
        [0, 1, 3, 3].into_iter().for_each(|arm| ridge.add(arm, 0.1));
        ridge.arm_covariances(2, &mut found);
        let solved = crate::common::solve(&rows, &[1.0, 1.0, 0.0, 2.0, 0.0], 0.5, &rows[2]);
        assert!(
            rows.iter()
                .zip(found)
                .all(
                    |(row, found)| (triworld_core::linalg::dot(row, &solved) - found).abs() < 1e-12
                )
        );
    }
}

#[test]
fn screening_picks_as_if_every_variance_were_found() {
    for (count, width, ridge, squeeze) in
        [(13, 2, 1.0, 1.0), (30, 5, 1e-6, 1.0), (50, 9, 3.0, 1e-3)]
    {
        let layout = Layout::rows(count, width);
        let (arms, mut offer) = (Arms::each_round(layout, 9.0).unwrap(), Offer::<4>::new(layout));
        let [mut eager, mut lazy] = [(); 2].map(|()| {
            (
                Ridge::new(&arms, ridge),
                Optimist::new(count),
                [1, 2, 3, 4].map(Stream::seed_from_u64),
            )
        });
        let mut streams = [5, 6, 7, 8].map(Stream::seed_from_u64);
        for round in 0..2000 {
            let numbers = offer.lanes_mut();
            fill_normal_each(numbers, &mut streams);
            numbers.iter_mut().step_by(width).for_each(|entry| *entry *= squeeze);
            // Two arms are one, so there are ties to break.
            numbers.copy_within(..width, width);
            let radius = Lanes([0.0, 0.3, 2.0, f64::from(round % 50)]);
            eager.0.see(&offer);
            lazy.0.see_means(&offer);
            let picks = eager.1.choose(&eager.0, radius, [false; 4], &mut eager.2);
            assert_eq!(
                lazy.1.choose_lazily(&mut lazy.0, radius, [false; 4], &mut lazy.2),
                picks,
                "{count} arms, round {round}"
            );
            let losses = Lanes::from_fn(|lane| {
                offer.features(picks[lane])[1][lane] + streams[lane].random_range(-1.0..1.0)
            });
            [&mut eager.0, &mut lazy.0]
                .into_iter()
                .for_each(|regression| regression.observe(picks, losses));
        }
    }
}

#[test]
fn a_copy_of_an_offer_keeps_its_numbers_when_the_offer_moves_on() {
    let [mut offer, mut first, mut second] = [(); 3].map(|()| Offer::new(Layout::rows(1, 2)));
    offer.set(0, &[1.0, 2.0]);
    first.copy_from(&offer);
    offer.numbers_mut()[0] = 3.0;
    second.copy_from(&offer);
    offer.lanes_mut().fill(5.0.into());
    assert_eq!([&first, &second, &offer].map(Offer::numbers), [[1.0, 2.0], [3.0, 2.0], [5.0, 5.0]]);
}

/// Claims to take changing arms, and never looks at them.
struct Blind;

impl Algorithm for Blind {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        match problem.arms().changing() {
            Some(_) => algorithms::Uniform::default().start(problem),
            None => LinUcb::default().start(problem),
        }
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }
}

#[test]
fn those_that_cannot_use_changing_arms_are_caught() {
    assert!(contract::check(&Blind).unwrap_err().remedy.contains("see_arms"));
    let problem = Problem::new(Arms::each_round(Layout::rows(2, 1), 1.0).unwrap(), 9).unwrap();
    assert!(
        Player::new(&Ftrl::default(), &problem, 1).is_err()
            && Ftrl::default().start(&problem).is_err()
    );
    let mut player = Player::new(&LinUcb::default(), &problem, 1).unwrap();
    assert!(player.see_arms(&[1.0]).is_err() && player.see_arms(&[1.0, f64::NAN]).is_err());
}
