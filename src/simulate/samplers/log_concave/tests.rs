//! The samplers against probabilities that are built step by step from their defining ratios.

use super::super::testing::assert_fits;
use super::*;

const HUGE: u64 = 1_000_000_000_000_000;

/// Tests `sample` against the weights with f(x + 1)/f(x) = `ratio(x)`, within `support`.
fn assert_follows(
    case: &str,
    support: [u64; 2],
    (mean, deviation): (f64, f64),
    ratio: impl Fn(u64) -> f64,
    sample: impl Fn(&mut Rng) -> u64,
) {
    let reach = 6.0 * deviation + 12.0;
    let (first, last) =
        (((mean - reach) as u64).max(support[0]), ((mean + reach) as u64).min(support[1]));
    let shift = ((last - first) / 2000 + 1).ilog2();
    let mut weights = vec![0.0; ((last - first) >> shift) as usize + 1];
    let mut weight = 1e-100;
    for x in first..=last {
        weights[((x - first) >> shift) as usize] += weight;
        weight *= ratio(x);
    }
    assert_fits(case, &weights, |rng| ((sample(rng) - first) >> shift) as usize);
}

fn hypergeometric_ratio(total: u64, marked: u64, draws: u64, x: u64) -> f64 {
    (marked - x) as f64 * (draws - x) as f64
        / ((x + 1) as f64 * (total + x + 1 - marked - draws) as f64)
}

#[test]
fn hypergeometric_variates_follow_their_distribution() {
    for (total, marked, draws) in [
        (2, 1, 1),
        (10, 4, 5),
        (15, 7, 8),
        (20, 19, 12),
        (200, 90, 110),
        (10_000, 100, 100),
        (10_000, 9_990, 9_000),
        (100_000, 30_000, 3_000),
        (1_000_000_000, 300_000_000, 10),
        (1_000_000_000, 300_000_000, 100_000),
        (HUGE, 3, HUGE / 2),
        (HUGE, 10_000_000, 30_000_000),
        (HUGE, HUGE / 3, 100),
        (HUGE, HUGE / 2, 1_000_000_000),
        (HUGE, HUGE - 1000, HUGE - HUGE / 10),
        (HUGE, HUGE / 10 * 3, HUGE / 4),
    ] {
        let (n, p) = (draws as f64, marked as f64 / total as f64);
        assert_follows(
            &format!("{draws} of {total} with {marked} marked"),
            [(marked + draws).saturating_sub(total), marked.min(draws)],
            (n * p, (n * p * (1.0 - p) * (1.0 - n / total as f64)).sqrt()),
            |x| hypergeometric_ratio(total, marked, draws, x),
            |rng| hypergeometric(rng, total, marked, draws),
        );
    }
}

#[test]
fn binomial_variates_follow_their_distribution() {
    for (trials, favourable, total) in [
        (1, 1, 2),
        (6, 1, 3),
        (7, 1, 2),
        (40, 39, 40),
        (1000, 3, 10),
        (1_000_000_000, 1, 2),
        (HUGE, 1, 4 * HUGE),
        (HUGE, 5, HUGE),
        (HUGE, HUGE - 30, HUGE),
        (HUGE, 1, 50),
    ] {
        let (n, odds) = (trials as f64, favourable as f64 / (total - favourable) as f64);
        assert_follows(
            &format!("{trials} trials at {favourable}/{total}"),
            [0, trials],
            (n * odds / (1.0 + odds), (n * odds).sqrt() / (1.0 + odds)),
            |x| (trials - x) as f64 / (x + 1) as f64 * odds,
            |rng| binomial(rng, trials, favourable, total),
        );
    }
}

/// The method is exact only if the hat lies above every bar of the histogram.
fn assert_covered<const N: usize>(shape: &Shape<N>, support: std::ops::RangeInclusive<u64>) {
    for x in support {
        let d = x as f64 - shape.mode as f64;
        let (log_ratio, far_side) = (shape.log_ratio(d), (d - shape.mean_minus_mode).abs() + 0.5);
        assert!(log_ratio < 1e-12, "the mode is not the highest");
        assert!(far_side * (log_ratio / 2.0).exp() <= shape.hat_width() / 2.0 + 1e-12);
    }
}

#[test]
fn the_hat_covers_every_small_case() {
    for total in (FEW + 2..60).chain([200, 1000]) {
        for (marked, draws) in itertools::iproduct!(FEW + 1..total.min(90), FEW + 1..total) {
            let support = (marked + draws).saturating_sub(total)..=marked.min(draws);
            assert_covered(&Shape::hypergeometric(total, marked, draws), support);
        }
    }
    for (trials, favourable) in itertools::iproduct!(FEW + 1..120, 1..200) {
        assert_covered(&Shape::binomial(trials, favourable, 200), 0..=trials);
    }
}

#[test]
fn the_log_ratio_keeps_its_digits_at_every_size() {
    for (total, marked, draws) in
        [(90, 40, 45), (100_000, 2_000, 40_000), (HUGE, HUGE / 3, HUGE / 7)]
    {
        let shape = Shape::hypergeometric(total, marked, draws);
        let mut expected = 0.0;
        for d in 1..(draws.min(marked) - shape.mode).min(200_000) {
            expected += hypergeometric_ratio(total, marked, draws, shape.mode + d - 1).ln();
            assert!(
                (shape.log_ratio(d as f64) - expected).abs() < 1e-11 * (1.0 + expected.abs()),
                "{d}"
            );
        }
    }
}

#[test]
fn the_rough_logarithm_keeps_its_bound() {
    let numbers = (1..100_000).map(|step| (-f64::from(step) / 2_700.0).exp());
    let worst = numbers.map(|x| (super::rough_ln(x) - x.ln()).abs()).fold(0.0, f64::max);
    assert!(worst < super::ROUGHNESS && worst > super::ROUGHNESS / 2.0, "{worst}");
}
