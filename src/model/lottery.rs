//! What a meeting can lead to.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::probability::convergents;
use super::{Pair, Probability};

/// The samplers take totals up to this.
const LARGEST_TOTAL: u64 = 1 << 60;

#[derive(Clone)]
pub(crate) enum Outcomes {
    Certain(Pair),
    Random(Arc<Lottery>),
}

/// Two or more different results with positive probabilities that add up to 1, the rarest first.
pub(crate) struct Lottery {
    pub results: Vec<Pair>,
    pub probabilities: Vec<Probability>,
    /// For each result but the last, its chance if none before it is drawn, as favourable and total
    /// cases. A fraction that is too long for that is off by less than one part in 2⁶⁰.
    pub odds: Vec<[u64; 2]>,
}

impl Outcomes {
    /// `otherwise` gets the probability that is left.
    pub fn of(listed: Vec<(Probability, Pair)>, otherwise: Pair) -> Self {
        let left = BigRational::one() - listed.iter().map(|(p, _)| &p.0).sum::<BigRational>();
        let mut merged = IndexMap::<Pair, BigRational>::new();
        for (probability, result) in listed.into_iter().chain([(Probability(left), otherwise)]) {
            *merged.entry(result).or_default() += probability.0;
        }
        merged.retain(|_, probability| !probability.is_zero());
        merged.sort_by(|_, one, _, other| one.cmp(other));
        if let Ok(&only) = merged.keys().exactly_one() {
            return Outcomes::Certain(only);
        }
        let mut left = BigRational::one();
        let odds = merged.values().dropping_back(1).map(|probability| {
            let fitting = convergents(&(probability / &left)).map_while(|odds| {
                let total = odds.denom().to_u64().filter(|&total| total <= LARGEST_TOTAL)?;
                Some([odds.numer().to_u64()?, total])
            });
            left -= probability;
            fitting.last().unwrap_or([0, 1])
        });
        let odds = odds.collect();
        let (results, probabilities) =
            merged.into_iter().map(|(to, p)| (to, Probability(p))).unzip();
        Outcomes::Random(Arc::new(Lottery { results, probabilities, odds }))
    }

    /// Every result that has a positive probability.
    pub fn possible(&self) -> &[Pair] {
        match self {
            Outcomes::Certain(result) => std::slice::from_ref(result),
            Outcomes::Random(lottery) => &lottery.results,
        }
    }
}
