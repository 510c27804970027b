//! The counts against enumeration, and the crossovers against reference values and plain scans.

use itertools::iproduct;
use num_bigint::BigUint;
use plurality_lab::Budget;
use plurality_lab::bounds::combinatorics::{balls_in_bins, binomial, strict_wins};
use plurality_lab::bounds::{Count, Crossover, crossover, evaluate};

use crate::support::inputs;

fn at(count: Count, k: u64, states: u64) -> Option<BigUint> {
    crossover(count, k, states, &Budget::default()).unwrap().size().cloned()
}

#[test]
fn the_reference_table_is_reproduced() {
    for (k, paper, digits, exact, sharp, sharp_below_k_squared) in [
        (2, "", 0, 1_u64, 2_u32, 3_u32),
        (3, "529", 3, 3, 3, 6),
        (4, "183014241", 9, 13, 4, 11),
        (5, "5088608076630163", 16, 89, 6, 19),
        (6, "14600280592770571763322207", 26, 499, 8, 28),
        (10, "321878618254", 84, 262_091, 21, 86),
        (20, "109963644874", 375, 618_475_290_369, 70, 371),
    ] {
        let states = k * k - k - 1;
        let x = at(Count::Paper, k, states).map(|x| x.to_string()).unwrap_or_default();
        assert!(x.starts_with(paper) && x.len() == digits, "k = {k}: {x}");
        assert_eq!(at(Count::Exact, k, states), Some(exact.into()));
        assert_eq!(at(Count::Sharp, k, states), Some(sharp.into()));
        assert_eq!(at(Count::Sharp, k, k * k - 1), Some(sharp_below_k_squared.into()));
    }
}

#[test]
fn the_formulas_count_what_enumeration_counts() {
    for (n, k) in iproduct!(0..=11, 1..=5) {
        let all = inputs(n, k as usize);
        let wins = all
            .iter()
            .filter(|votes| votes[0] > 0 && votes[1..].iter().all(|&rival| rival < votes[0]));
        assert_eq!(balls_in_bins(&n.into(), k), all.len().into());
        assert_eq!(strict_wins(n, k), wins.count().into(), "W({n}, {k})");
        assert_eq!(
            binomial(&n.into(), k),
            (0..1_u32 << n).filter(|set| u64::from(set.count_ones()) == k).count().into()
        );
    }
    for (x, k) in iproduct!([1, 3, 5, 7], 2..=4) {
        let family = inputs(2 * x - 1, k as usize)
            .into_iter()
            .filter(|v| v[0] == x && v[1..].iter().all(|c| c % 2 == 0));
        assert_eq!(
            evaluate(Count::Exact, k, k, &x.into()).unwrap().inputs.exact(),
            Some(&family.count().into())
        );
    }
}

#[test]
fn the_searches_find_what_a_scan_finds() {
    for (k, states) in (2..=6).flat_map(|k| (1..=k * k + 1).map(move |states| (k, states))) {
        for (count, first, step) in [(Count::Exact, 1_u32, 2), (Count::Sharp, 2, 1)] {
            let crosses = |size: &BigUint| {
                let point = evaluate(count, k, states, size).unwrap();
                point.inputs.exact() > point.configurations.exact()
            };
            let last = if count == Count::Exact { 700 } else { 60 };
            let scanned = (first..last).step_by(step).map(BigUint::from).find(crosses);
            assert_eq!(at(count, k, states), scanned, "{count:?}, k = {k}, S = {states}");
        }
    }
}

/// With e between two fractions, both closed forms to the power k compare in plain integers.
#[test]
fn the_closed_forms_cross_at_the_last_digit() {
    let denominator: BigUint = (1..=90_u32).map(BigUint::from).product();
    let terms =
        (1..=91_u32).scan(denominator.clone(), |term, i| Some(std::mem::replace(term, &*term / i)));
    let e_below: BigUint = terms.sum();
    for (k, states) in (3..=8_u32).flat_map(|k| (k + 1..k * k - k).map(move |states| (k, states))) {
        let (a, p) = (k - 2, states - k);
        let inputs_exceed = |x: &BigUint, e: &BigUint| {
            let inputs = (x / 2_u32 + a).pow(a * k) * (&denominator * p).pow(p);
            inputs > (((x * 2_u32 - 1_u32) * k + p) * e).pow(p) * BigUint::from(a).pow(a * k)
        };
        let x = at(Count::Paper, k.into(), states.into()).unwrap();
        assert!(inputs_exceed(&x, &(&e_below + 1_u32)), "k = {k}, S = {states}");
        assert!(!inputs_exceed(&(x - 2_u32), &e_below), "k = {k}, S = {states}");
    }
}

#[test]
fn a_missing_crossover_has_its_reason() {
    let paper = |k, states| crossover(Count::Paper, k, states, &Budget::default()).unwrap();
    assert!(matches!(paper(2, 1), Crossover::NotDefined(why) if why.contains("k − 2")));
    assert!(matches!(paper(4, 4), Crossover::NotDefined(why) if why.contains("divides")));
    assert!(matches!(paper(4, 3), Crossover::NotDefined(why) if why.contains("negative")));
    assert!(matches!(paper(4, 12), Crossover::Never));
}
