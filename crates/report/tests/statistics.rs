//! The statistics on simulated data whose truth is known. `--nocapture` prints the coverages that
//! results/measured/intervals.md has.

use rand::{RngExt, SeedableRng};
use triworld_core::Stream;
use triworld_core::blocks::standard_normal;
use triworld_report::statistics::{
    Crossing, Growth, Interval, Sample, Spread, Verdict, Worst, paired_interval,
};

type Shape = fn(f64) -> f64;
type Draw = fn(&mut Stream) -> f64;

/// Each has mean 1.
const NORMAL: Draw = |stream| 1.0 + 0.1 * standard_normal(stream);
const SKEWED: Draw = |stream| (0.3 * standard_normal(stream) - 0.045).exp();
const LOGNORMAL: Draw = |stream| (1.5 * standard_normal(stream) - 1.125).exp();
/// One run in 25 costs a hundred times the rest, as when OFUL is misled for good.
const RARE_DISASTER: Draw =
    |stream| if stream.random_bool(0.04) { 100.0 / 4.96 } else { NORMAL(stream) / 4.96 };

fn sample(draw: Draw, count: usize, scale: f64, stream: &mut Stream) -> Sample {
    Sample::new((0..count).map(|_| scale * draw(stream))).unwrap()
}

fn covers(interval: Option<Interval>, truth: f64) -> bool {
    interval.is_some_and(|interval| (interval.low..=interval.high).contains(&truth))
}

fn share(name: &str, trials: u32, mut trial: impl FnMut(&mut Stream) -> bool) -> f64 {
    let mut stream = Stream::seed_from_u64(1);
    let share = (0..trials).filter(|_| trial(&mut stream)).count() as f64 / f64::from(trials);
    println!("{name}: {:.1}%", 100.0 * share);
    share
}

#[track_caller]
fn assert_nominal(coverage: f64) {
    assert!((0.92..=0.98).contains(&coverage), "{coverage}");
}

fn growth(shape: Shape, draw: Draw, count: usize, longest: u64, stream: &mut Stream) -> Growth {
    let samples = [100, 10, 3, 1].map(|divisor| {
        (longest / divisor, sample(draw, count, shape((longest / divisor) as f64), stream))
    });
    Growth::fit(&samples.each_ref().map(|(horizon, sample)| (*horizon, sample)))
}

#[test]
fn a_sample_has_the_figures_worked_by_hand() {
    let sample = Sample::new([4.0, 1.0, 3.0, 2.0, 10.0]).unwrap();
    assert_eq!((sample.mean(), sample.quantile(0.5), sample.quantile(0.875)), (4.0, 3.0, 7.0));
    // Student's t with 4 degrees of freedom has its 97.5% point at 2.776445.
    assert!((sample.interval().unwrap().high - 4.0 - 2.776_445 * 2.5f64.sqrt()).abs() < 1e-5);
    assert_eq!(Sample::new([7.0]).unwrap().interval(), None);
    assert_eq!(paired_interval(&[1.0, 2.0], 1), None);
}

#[test]
fn intervals_cover_light_tails_in_92_to_98_percent() {
    for (name, draw) in [("normal", NORMAL), ("skewed", SKEWED)] {
        assert_nominal(share(&format!("mean, {name}"), 4000, |stream| {
            covers(sample(draw, 16, 1.0, stream).interval(), 1.0)
        }));
        assert_nominal(share(&format!("exponent, {name}"), 2000, |stream| {
            covers(growth(f64::sqrt, draw, 16, 3_000_000, stream).interval, 0.5)
        }));
        assert_nominal(share(&format!("one difference, {name}"), 1000, |stream| {
            covers(paired_interval(&[(); 16].map(|()| 2.0 * draw(stream) - draw(stream)), 1), 1.0)
        }));
    }
}

#[test]
fn all_differences_among_five_algorithms_are_covered_together() {
    assert_nominal(share("ten differences together", 500, |stream| {
        let regrets = [(); 5].map(|()| [(); 16].map(|()| NORMAL(stream)));
        let mut pairs = (0..5).flat_map(|first| (0..first).map(move |second| (first, second)));
        pairs.all(|(a, b)| {
            covers(
                paired_interval(
                    &std::array::from_fn::<_, 16, _>(|run| regrets[a][run] - regrets[b][run]),
                    10,
                ),
                0.0,
            )
        })
    }));
}

#[test]
fn a_rival_that_is_far_worse_in_all_runs_but_one_is_clearly_worse() {
    let differences: Vec<f64> =
        (0..16).map(|run| if run == 0 { 1.0 } else { 1000.0 + f64::from(run) }).collect();
    assert!(paired_interval(&differences, 120).unwrap().low > 0.0);
}

#[test]
fn a_crossing_is_found_where_it_is() {
    // 100 T^¼ passes √T · 100/20 at T = 20⁴.
    assert_nominal(share("crossing", 500, |stream| {
        let mut pairs = |horizon: f64| {
            (0..32)
                .map(|_| {
                    (
                        100.0 * horizon.powf(0.25) * NORMAL(stream),
                        5.0 * horizon.sqrt() * NORMAL(stream),
                    )
                })
                .collect()
        };
        let crossing =
            Crossing::find(&[1e3, 1e4, 1e5, 1e6].map(|horizon| (horizon as u64, pairs(horizon))))
                .unwrap();
        (crossing.low.unwrap()..=crossing.high.unwrap()).contains(&160_000.0)
    }));
    assert_eq!(Crossing::find(&[(10, vec![(1.0, 2.0)]), (100, vec![(1.0, 3.0)])]), None);
}

#[test]
fn heavy_tails_are_covered_less_often_and_mostly_flagged() {
    for (name, draw) in [("lognormal", LOGNORMAL), ("rare disaster", RARE_DISASTER)] {
        let measure = |count| {
            let covered = share(&format!("{name}, {count} runs, covered"), 4000, |stream| {
                covers(sample(draw, count, 1.0, stream).interval(), 1.0)
            });
            let warned =
                share(&format!("{name}, {count} runs, covered or warned"), 4000, |stream| {
                    let sample = sample(draw, count, 1.0, stream);
                    covers(sample.interval(), 1.0) || sample.repetitions_needed().is_some()
                });
            (covered, warned)
        };
        let [few, some, many] = [16, 32, 256].map(measure);
        assert!(few.0 < some.0 && some.0 < many.0 && few.0 < 0.9 && many.1 > 0.95);
    }
}

#[test]
fn known_shapes_get_their_verdict_or_none() {
    let shapes: [(Shape, Verdict); 4] = [
        (f64::ln, Verdict::Polylog),
        (|t| t.ln().powi(2), Verdict::Polylog),
        (f64::sqrt, Verdict::SquareRoot),
        (|t| t, Verdict::Linear),
    ];
    let mut stream = Stream::seed_from_u64(1);
    for (shape, truth) in shapes {
        for (draw, count, longest) in [
            (NORMAL, 2, 1000),
            (NORMAL, 16, 1000),
            (SKEWED, 8, 100_000),
            (LOGNORMAL, 16, 10_000_000),
            (NORMAL, 1, 1000),
        ] {
            for _ in 0..200 {
                let found = growth(shape, draw, count, longest, &mut stream);
                assert!([truth, Verdict::Undecided].contains(&found.verdict), "{found:?}");
            }
        }
        assert_eq!(growth(shape, NORMAL, 64, 10_000_000, &mut stream).verdict, truth);
    }
    assert_eq!(
        growth(|t| t.powf(0.7), NORMAL, 64, 10_000_000, &mut stream).verdict,
        Verdict::Undecided
    );
    assert_eq!(growth(|t| -t, NORMAL, 64, 10_000_000, &mut stream).verdict, Verdict::Undecided);
}

/// `shape` at `horizons`, with noise that is `relative` to it.
fn fit(shape: impl Fn(f64) -> f64, horizons: &[f64], relative: f64, stream: &mut Stream) -> Growth {
    fit_draws(horizons, |t| shape(t) * (1.0 + relative * standard_normal(stream)))
}

/// The growth of 16 runs from `draw` at each of `horizons`.
fn fit_draws(horizons: &[f64], mut draw: impl FnMut(f64) -> f64) -> Growth {
    let sample = |&t: &f64| Sample::new((0..16).map(|_| draw(t))).unwrap();
    let samples: Vec<Sample> = horizons.iter().map(sample).collect();
    Growth::fit(&horizons.iter().map(|&t| t as u64).zip(&samples).collect::<Vec<_>>())
}

const GRIDS: [&[f64]; 3] = [&[1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7], &[1e4, 1e5, 1e6], &[1e5, 1e6]];

#[test]
fn a_constant_cost_never_turns_a_root_into_polylog() {
    let mut stream = Stream::seed_from_u64(1);
    for horizons in GRIDS {
        for (cost, noise) in [0.0, 1e3, 1e4, 1e5, 1e7]
            .into_iter()
            .flat_map(|cost| [0.0, 0.001, 0.02].map(|noise| (cost, noise)))
        {
            for _ in 0..20 {
                let found = fit(|t| cost + 3.0 * t.sqrt(), horizons, noise, &mut stream);
                assert!(
                    [Verdict::SquareRoot, Verdict::Undecided].contains(&found.verdict),
                    "{cost}: {found:?}"
                );
            }
        }
    }
    let found = fit(|t| 2e4 + 3.0 * t.sqrt(), GRIDS[0], 0.001, &mut stream);
    assert_eq!((found.verdict, found.from_increments), (Verdict::SquareRoot, true));
    assert!((found.exponent.unwrap() - 0.5).abs() < 0.01);
    assert_eq!(
        fit(|t| 2e3 + 20.0 * t.ln().powi(2), GRIDS[0], 0.01, &mut stream).verdict,
        Verdict::Polylog
    );
}

/// The conclusions that are true of a + b·T^α, for each α that is simulated.
const TRUE_CONCLUSIONS: [(f64, &[&str]); 3] = [
    (0.5, &["√T", "slower than T", "between polylog and T"]),
    (2.0 / 3.0, &["between √T and T", "faster than √T", "slower than T", "between polylog and T"]),
    (1.0, &["linear", "faster than √T"]),
];

#[test]
fn no_constant_cost_makes_a_conclusion_false_in_more_than_one_trial_in_twenty() {
    let grids = [GRIDS[0], GRIDS[1], GRIDS[2], &[1e3, 1e4, 1e5, 1e6, 1e7]];
    let costs = [-1e4, -1e3, -1e2, 0.0, 1e1, 1e2, 3e2, 1e3, 3e3, 1e4, 3e4, 1e5, 1e6, 1e7];
    let (mut stream, mut highest) = (Stream::seed_from_u64(1), 0f64);
    for (power, truths) in TRUE_CONCLUSIONS {
        for (scale, cost) in [0.1, 0.4, 3.0, 30.0].into_iter().flat_map(|b| costs.map(|a| (b, a))) {
            // The noise is a share of the whole regret, or only of the term that grows.
            let noises = [(0.02, cost), (0.2, cost), (0.1, 0.0)];
            for (horizons, noise) in
                grids.into_iter().flat_map(|grid| noises.map(|noise| (grid, noise)))
            {
                let mut false_share = |trials: u32| {
                    let is_false = |_: &u32| {
                        let found = fit_draws(horizons, |t| {
                            let growing = scale * t.powf(power);
                            cost + growing
                                + noise.0 * (noise.1 + growing) * standard_normal(&mut stream)
                        });
                        !truths.contains(&found.conclusion)
                            && !["undecided", "faster than polylog"].contains(&found.conclusion)
                    };
                    (0..trials).filter(is_false).count() as f64 / f64::from(trials)
                };
                // A case that has any false conclusion in a few trials is measured in many.
                let first = false_share(60);
                let share = if first > 0.0 { false_share(1000) } else { first };
                assert!(
                    share <= 0.05,
                    "{cost} + {scale} T^{power}, {noise:?}, {horizons:?}: {share}"
                );
                highest = highest.max(share);
            }
        }
    }
    println!("the highest share of false conclusions: {:.1}%", 100.0 * highest);
}

#[test]
fn a_cost_that_saturates_is_no_power_and_hides_none() {
    let mut stream = Stream::seed_from_u64(1);
    for scale in (0..=28).map(|step| 1e3 * 10f64.powf(f64::from(step) / 8.0)) {
        let cost = |t: f64| 0.5 * scale * (1.0 - (-t / scale).exp());
        let alone = fit(cost, GRIDS[0], 0.001, &mut stream);
        assert!(
            [Verdict::Polylog, Verdict::Undecided].contains(&alone.verdict),
            "{scale}: {alone:?}"
        );
        let hiding = fit(|t| cost(t) + 3.0 * t.sqrt(), GRIDS[0], 0.001, &mut stream);
        assert_ne!(hiding.verdict, Verdict::Polylog, "{scale}: {hiding:?}");
    }
    assert_eq!(
        fit(|t| 70.0 * (1.0 - (-t / 1e3).exp()), GRIDS[0], 0.1, &mut stream).verdict,
        Verdict::Polylog
    );
}

#[test]
fn a_horizon_before_learning_is_no_evidence_of_slow_growth() {
    // EXP2 on d5-k20 under an attack that has not ended by T = 10⁴.
    let regret = |t: f64| [7721.0, 10_802.0, 14_891.0][t.log10().round() as usize - 4];
    let found = fit(regret, GRIDS[1], 0.01, &mut Stream::seed_from_u64(1));
    assert_eq!((found.verdict, found.conclusion), (Verdict::Undecided, "slower than T"));
}

#[test]
fn the_interval_beside_a_power_of_t_lies_in_its_class() {
    let (mut stream, mut decided) = (Stream::seed_from_u64(1), 0);
    for (power, class) in [(0.5, 0.4..0.6), (0.56, 0.4..0.6), (0.93, 0.9..1.1)] {
        for (cost, noise) in [(0.0, 0.1), (300.0, 0.03), (3e3, 0.01), (-200.0, 0.02)] {
            for _ in 0..100 {
                let found = fit(|t| cost + 3.0 * t.powf(power), GRIDS[0], noise, &mut stream);
                let Some(Interval { low, high }) = found.interval else { continue };
                if found.verdict != Verdict::Undecided {
                    assert!(class.contains(&low) && class.contains(&high), "{found:?}");
                    decided += 1;
                }
            }
        }
    }
    assert!(decided > 800, "{decided}");
}

#[test]
fn undecided_growth_says_what_the_data_rule_out() {
    let shapes: [(Shape, f64, &str); 5] = [
        (|t| 3.0 * t.powf(0.27), 0.02, "slower than √T"),
        (|t| 0.1 * t.powf(0.75), 0.02, "between √T and T"),
        (|t| t.powf(0.6), 0.05, "between polylog and T"),
        // The constant lowers the slope to 0.06, but the gain is that of 3√T.
        (|t| 6e4 + 3.0 * t.sqrt(), 0.05, "slower than T"),
        (f64::sqrt, 0.02, "√T"),
    ];
    for (shape, noise, conclusion) in shapes {
        let found = fit(shape, &[1e5, 1e6, 1e7], noise, &mut Stream::seed_from_u64(1));
        assert_eq!(found.conclusion, conclusion, "{found:?}");
    }
}

#[test]
fn a_late_failure_has_no_exponent_until_it_has_set_in() {
    let mut stream = Stream::seed_from_u64(1);
    let failing = |from: f64| move |t: f64| 60.0 + 0.3 * (t - from).max(0.0);
    for horizons in &GRIDS[..2] {
        let longest = horizons[horizons.len() - 1];
        // The later it comes the lower the last slope is, through every class.
        for lateness in [0.2, 0.5, 0.9, 0.99, 0.998, 0.9995, 0.99995, 0.99999] {
            let found = fit(failing(lateness * longest), horizons, 0.01, &mut stream);
            assert!(
                found.verdict == Verdict::Undecided
                    && found.exponent.is_none_or(|exponent| exponent < 1.1),
                "{lateness}: {found:?}"
            );
        }
    }
    assert_eq!(fit(failing(2e4), GRIDS[0], 0.01, &mut stream).verdict, Verdict::Linear);
}

#[test]
fn a_few_failures_are_counted_and_keep_the_interval_above_zero() {
    let sample =
        Sample::new((0..32).map(|run| if run == 0 { 3e6 } else { 2000.0 + f64::from(run) }))
            .unwrap();
    assert_eq!((sample.spread(), sample.failures()), (Spread::HeavyTails, 1));
    assert!(
        sample.interval().unwrap().low < 0.0 && sample.interval_above(0.0).unwrap().low > 2000.0
    );
    for (name, draw) in [("lognormal", LOGNORMAL), ("rare disaster", RARE_DISASTER)] {
        for count in [16, 32, 256] {
            let [plain, above] = [f64::NEG_INFINITY, 0.0].map(|floor| {
                share(&format!("{name}, {count} runs, covered above {floor}"), 4000, |stream| {
                    covers(self::sample(draw, count, 1.0, stream).interval_above(floor), 1.0)
                })
            });
            assert!(above >= plain, "{name}, {count}: {above} against {plain}");
        }
    }
}

#[test]
fn a_wide_spread_is_not_called_heavy_and_the_suggested_runs_settle_it() {
    // FTRL under a switch: the standard deviation is 2.3 times the mean.
    const WIDE: Draw = |stream| 1.0 + 2.3 * standard_normal(stream);
    assert!(
        share("wide, not heavy", 1000, |stream| sample(WIDE, 32, 1.0, stream).spread()
            == Spread::Wide)
            > 0.95
    );
    let mut stream = Stream::seed_from_u64(1);
    let first = sample(WIDE, 400, 1.0, &mut stream);
    let Interval { low, high } =
        sample(WIDE, first.repetitions_needed().unwrap(), 1.0, &mut stream).interval().unwrap();
    assert!(first.failures() == 0 && (0.15..0.26).contains(&(high - low)), "{low} to {high}");
}

fn worst(members: &[(f64, f64)], stream: &mut Stream) -> (Worst, f64) {
    let mut runs = |&(mean, deviation): &(f64, f64)| {
        (0..16).map(|run| (run, mean + deviation * standard_normal(stream))).collect()
    };
    let members: Vec<Vec<(u32, f64)>> = members.iter().map(&mut runs).collect();
    let highest = members
        .iter()
        .map(|runs| runs.iter().map(|run| run.1).sum::<f64>() / 16.0)
        .fold(f64::MIN, f64::max);
    (
        Worst::of(&members.iter().map(|runs| (&runs[..], f64::NEG_INFINITY)).collect::<Vec<_>>())
            .unwrap(),
        highest,
    )
}

#[test]
fn the_worst_member_has_the_highest_mean_and_its_interval_allows_for_the_choice() {
    let covered = share("the worst of eight equal members", 2000, |stream| {
        let (found, highest) = worst(&[(10.0, 4.0); 8], stream);
        assert!((found.regret.mean() - highest).abs() < 1e-12 && covers(found.interval, highest));
        covers(found.interval, 10.0)
    });
    assert!(covered > 0.95);

    let mut stream = Stream::seed_from_u64(1);
    let (found, _) = worst(&[(1.0, 1.0), (10.0, 1.0), (2.0, 1.0)], &mut stream);
    assert_eq!((found.member, found.interval), (1, found.regret.interval()));
    // A noisy member never drags it under what another is sure to reach.
    assert!(
        (0..200).all(|_| worst(&[(10.0, 0.1), (0.0, 100.0)], &mut stream).0.regret.mean() > 9.8)
    );
}
