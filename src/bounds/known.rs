//! The best bounds known on the number of states, each with its standing.

/// Who vouches for a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Paper,
    OtherPapers,
    DerivedHere,
}

impl Standing {
    pub fn phrase(self) -> &'static str {
        match self {
            Standing::Paper => "proved in the paper",
            Standing::OtherPapers => "published elsewhere",
            Standing::DerivedHere => "derived here, not peer-reviewed",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub is_lower_bound: bool,
    pub states: u64,
    pub standing: Standing,
    pub source: &'static str,
}

/// The lower bound derived here.
pub fn lower_bound(k: u64) -> u64 {
    if k == 2 { 4 } else { k * k + k }
}

/// Lower bounds from weak to strong, then protocols from small to large.
pub fn range(k: u64) -> Vec<Known> {
    use Standing::{DerivedHere, OtherPapers, Paper};
    let lower = |states, standing, source| Known { is_lower_bound: true, states, standing, source };
    let upper =
        |states, standing, source| Known { is_lower_bound: false, states, standing, source };
    let mut known = vec![lower(k * k - k, Paper, "k² − k")];
    known.push(match k {
        2 => lower(4, OtherPapers, "Mertzios and others"),
        _ => lower(lower_bound(k), DerivedHere, "k² + k"),
    });
    if k == 4 {
        known.push(upper(20, DerivedHere, "`complement`, for strict winners"));
    }
    known.push(match k {
        2 => upper(4, OtherPapers, "the four-state protocol, `cancel`"),
        3..=6 => upper(k << (k - 1), OtherPapers, "k·2^(k−1), `dmvr`"),
        _ => upper(k.pow(3), OtherPapers, "k³, `circles`, for strict winners"),
    });
    known
}
