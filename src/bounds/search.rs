//! Finds where a predicate turns true.

use num_bigint::BigUint;
use num_traits::One;

use crate::model::Result;

/// The least t at which `holds`, given that it is false up to some point and true from there on.
/// The cost is logarithmic in the error of `guess`.
pub fn least_true(
    guess: BigUint,
    mut holds: impl FnMut(&BigUint) -> Result<bool>,
) -> Result<BigUint> {
    // The answer is in low..=high.
    let (mut low, mut high) = (BigUint::ZERO, guess);
    let mut stride = BigUint::one();
    if holds(&high)? {
        while stride <= high {
            let probe = &high - &stride;
            if !holds(&probe)? {
                low = probe + 1_u32;
                break;
            }
            high = probe;
            stride <<= 1;
        }
    } else {
        loop {
            low = &high + 1_u32;
            high += &stride;
            if holds(&high)? {
                break;
            }
            stride <<= 1;
        }
    }
    while low < high {
        let middle = (&low + &high) >> 1;
        if holds(&middle)? {
            high = middle;
        } else {
            low = middle + 1_u32;
        }
    }
    Ok(high)
}

#[test]
fn any_guess_leads_to_the_answer() {
    for (answer, guess) in itertools::iproduct!(0..40_u32, 0..40_u32) {
        let found = least_true(guess.into(), |t| Ok(*t >= answer.into()));
        assert_eq!(found, Ok(answer.into()));
    }
}
