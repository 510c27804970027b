//! The list of built-in protocols.

use num_bigint::BigUint;

use super::Params;
use super::cancel::Cancel;
use super::circles::Circles;
use super::complement::Complement;
use super::cone::Cone;
use super::crown::Crown;
use super::dmvr::Dmvr;
use super::doubling::Doubling;
use super::guarantee::{Guarantee, Standing};
use super::paper::{Clique, Ordering, REPAIRS, Tournament};
use super::patrol::Patrol;
use super::random::Random;
use super::swift::Swift;
use super::tiebreak::Tiebreak;
use super::undecided::Undecided;
use super::voter::Voter;
use super::weak::{Abacus, Ledger};
use crate::model::text::suggestion;
use crate::model::{AnyProtocol, Result, bail};

/// Why a protocol is built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// It is from the paper of Natale and Ramezani.
    Paper,
    /// It is correct, under the terms in its summary.
    Correct,
    /// It has few states, and is there to be attacked.
    Candidate,
}

/// A built-in protocol for any number of colours.
#[derive(Debug)]
#[non_exhaustive]
pub struct Builtin {
    /// The name by which [`build`] and the command line know it.
    pub name: &'static str,
    /// Why it is built in.
    pub family: Family,
    /// Its nominal number of states, as a formula.
    pub states: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// The names of its parameters.
    pub params: &'static [&'static str],
    /// The number of colours, if only one will do.
    pub fixed_k: Option<usize>,
    /// The terms under which it is correct. A candidate has none.
    pub(crate) guarantee: Option<Guarantee>,
    /// The values that the parameter `omit` takes.
    pub(crate) omissions: &'static [&'static str],
    /// Whether the formula for its states still holds under `omit`, as when a repair is left out.
    pub(crate) omits_without_new_states: bool,
    nominal: Option<fn(usize) -> Option<BigUint>>,
    make: Maker,
}

type Maker = fn(&str, usize, &Params) -> Result<AnyProtocol>;

impl Builtin {
    const fn new(name: &'static str, family: Family, states: &'static str, make: Maker) -> Self {
        Self {
            name,
            family,
            states,
            summary: "",
            params: &[],
            fixed_k: None,
            guarantee: None,
            omissions: &[],
            omits_without_new_states: true,
            nominal: None,
            make,
        }
    }

    /// The value of the formula in [`states`](Self::states), for the protocols that are meant to be
    /// correct. For the paper's, k is rounded up to a power of two, as its counts assume.
    pub fn nominal_states(&self, k: usize) -> Option<BigUint> {
        AnyProtocol::ensure_k(k).ok().and(self.nominal).and_then(|nominal| nominal(k))
    }
}

fn paper_count(factor: u32, k: usize, exponent: u32) -> Option<BigUint> {
    Some(BigUint::from(k.next_power_of_two()).pow(exponent) * factor)
}

const PAPERS: Guarantee = Guarantee::by(Standing::RepairedPaper);
const PUBLISHED: Guarantee = Guarantee::by(Standing::Published);
const OURS: Guarantee = Guarantee::by(Standing::Here).global();

static BUILTINS: [Builtin; 19] = [
    Builtin {
        summary: "P_o: numbers the colours; its goal is a labelling, not a consensus",
        params: &["omit"],
        nominal: Some(|k| paper_count(8, k, 4)),
        guarantee: Some(PAPERS.unordered()),
        omissions: &REPAIRS,
        ..Builtin::new("ordering", Family::Paper, "8k⁴", |name, k, params| {
            AnyProtocol::new(name, Ordering::new(k, params)?)
        })
    },
    Builtin {
        summary: "P_r: a knock-out tournament between numbered colours (a reconstruction)",
        nominal: Some(|k| paper_count(1, k, 7)),
        guarantee: Some(PAPERS),
        ..Builtin::new("tournament", Family::Paper, "k⁷", |name, k, _| {
            AnyProtocol::new(name, Tournament::new(k)?)
        })
    },
    Builtin {
        summary: "P_clique: both together, on the complete graph",
        params: &["omit"],
        nominal: Some(|k| paper_count(8, k, 11)),
        guarantee: Some(PAPERS.unordered()),
        omissions: &REPAIRS,
        ..Builtin::new("clique", Family::Paper, "8k¹¹", |name, k, params| {
            Clique::new(k, params)?.named(name)
        })
    },
    Builtin {
        summary: "P_general: P_clique with states that travel, on any connected graph",
        params: &["omit"],
        nominal: Some(|k| paper_count(8, k, 11)),
        guarantee: Some(PAPERS.unordered().global()),
        omissions: &REPAIRS,
        ..Builtin::new("general", Family::Paper, "8k¹¹", |name, k, params| {
            Ok(Clique::new(k, params)?.named(name)?.travelling())
        })
    },
    Builtin {
        summary: "agents form cycles of colours",
        nominal: Some(|k| Some(BigUint::from(k).pow(3))),
        guarantee: Some(PUBLISHED.strict()),
        ..Builtin::new("circles", Family::Correct, "k³", |name, k, _| {
            AnyProtocol::new(name, Circles { k })
        })
    },
    Builtin {
        summary: "unions and intersections of colour sets, after the published DMVR",
        nominal: Some(|k| Some((BigUint::from(k) << k) / 2_u32)),
        guarantee: Some(OURS.slow()),
        ..Builtin::new("dmvr", Family::Correct, "k·2^(k−1)", |name, k, _| {
            AnyProtocol::new(name, Dmvr::new(k)?)
        })
    },
    Builtin {
        summary: "votes for and against, for k = 4",
        fixed_k: Some(Complement::COLORS),
        nominal: Some(|k| (k == Complement::COLORS).then(|| 20_u32.into())),
        guarantee: Some(OURS.strict()),
        ..Builtin::new("complement", Family::Correct, "20", |name, k, _| {
            AnyProtocol::new(name, Complement::new(k)?)
        })
    },
    Builtin {
        summary: "`circles` with a token that breaks ties",
        nominal: Some(|k| Some(BigUint::from(k).pow(3) * 2_u32)),
        guarantee: Some(PUBLISHED),
        ..Builtin::new("tiebreak", Family::Correct, "2k³", |name, k, _| {
            AnyProtocol::new(name, Tiebreak(Circles { k }))
        })
    },
    Builtin {
        summary: "small and fast, for k = 2 to 6",
        params: &["sets"],
        nominal: Some(|k| [4_u32, 12, 20, 42, 60].get(k - 2).map(|&states| states.into())),
        guarantee: Some(OURS),
        ..Builtin::new("swift", Family::Correct, "4 to 60", |name, k, params| {
            AnyProtocol::new(name, Swift::new(k, params)?)
        })
    },
    Builtin {
        summary: "the smallest known, for k = 2 to 8",
        params: &["sets"],
        nominal: Some(|k| [4_u32, 12, 20, 40, 60, 98, 128].get(k - 2).map(|&states| states.into())),
        guarantee: Some(OURS.slow()),
        ..Builtin::new("cone", Family::Correct, "4 to 128", |name, k, params| {
            AnyProtocol::new(name, Cone::new(k, params)?)
        })
    },
    Builtin {
        summary: "a king checks a packing of the votes; M is ⌈log₂ k⌉",
        params: &["omit"],
        nominal: Some(|k| Some(Crown::nominal_states(k).into())),
        guarantee: Some(OURS.slow()),
        omissions: &["alarm"],
        ..Builtin::new("crown", Family::Correct, "5k²+(4M²+2M)k", |name, k, params| {
            AnyProtocol::new(name, Crown::new(k, params)?)
        })
    },
    Builtin {
        summary: "a king looks for a cycle of votes that avoids it",
        nominal: Some(|k| Some(BigUint::from(k).pow(2) * (4 * k + 1))),
        guarantee: Some(OURS.unordered().slow()),
        ..Builtin::new("patrol", Family::Correct, "4k³+k²", |name, k, _| {
            AnyProtocol::new(name, Patrol { k })
        })
    },
    Builtin {
        summary: "beads add up the votes along a tree of the colours; H is ⌈log₂ k⌉",
        params: &["omit"],
        nominal: Some(|k| Some(Abacus::nominal_states(k as u64).into())),
        guarantee: Some(Guarantee::by(Standing::Coq)),
        omissions: &Abacus::LINES,
        omits_without_new_states: false,
        ..Builtin::new("abacus", Family::Correct, "(53k+28H+7)k", |name, k, params| {
            AnyProtocol::new(name, Abacus::new(k, params)?)
        })
    },
    Builtin {
        summary: "each colour takes a place on a circle, and votes become arcs",
        params: &["omit"],
        nominal: Some(|k| Some(Ledger::nominal_states(k as u64).into())),
        guarantee: Some(Guarantee::by(Standing::Coq).unordered()),
        omissions: &Ledger::LINES,
        omits_without_new_states: false,
        ..Builtin::new("ledger", Family::Correct, "20k³+7k²+k", |name, k, params| {
            AnyProtocol::new(name, Ledger::new(k, params)?)
        })
    },
    Builtin {
        summary: "the responder copies the initiator",
        ..Builtin::new("voter", Family::Candidate, "k", |name, k, _| {
            AnyProtocol::new(name, Voter { k })
        })
    },
    Builtin {
        summary: "rivals become undecided, and are recruited again",
        ..Builtin::new("undecided", Family::Candidate, "k+1", |name, k, _| {
            AnyProtocol::new(name, Undecided { k })
        })
    },
    Builtin {
        summary: "strong rivals weaken each other; correct for k = 2",
        ..Builtin::new("cancel", Family::Candidate, "2k", |name, k, _| {
            AnyProtocol::new(name, Cancel { k })
        })
    },
    Builtin {
        summary: "tokens merge over L levels, by default max(1, k−3), before they cancel",
        params: &["levels"],
        ..Builtin::new("doubling", Family::Candidate, "k(L+1)", |name, k, params| {
            AnyProtocol::new(name, Doubling::new(k, params)?)
        })
    },
    Builtin {
        summary: "a seeded random table; by default states=k²−k−1, seed=0, density=0.5",
        params: &["states", "seed", "density"],
        ..Builtin::new("random", Family::Candidate, "S", |name, k, params| {
            AnyProtocol::new(name, Random::new(k, params)?)
        })
    },
];

/// Every built-in protocol.
pub fn all() -> &'static [Builtin] {
    &BUILTINS
}

/// The built-in with this name.
pub fn find(name: &str) -> Result<&'static Builtin> {
    match all().iter().find(|builtin| builtin.name == name) {
        Some(builtin) => Ok(builtin),
        None => bail!(
            "unknown protocol `{name}`; {}\n`plurality protocols` lists the built-in ones, \
             and a file's name must end in .toml, .json or .rhai",
            suggestion(name, all().iter().map(|builtin| builtin.name))
        ),
    }
}

/// The built-in with this name, for k colours.
pub fn build(name: &str, k: usize, params: &Params) -> Result<AnyProtocol> {
    let builtin = find(name)?;
    AnyProtocol::ensure_k(k)?;
    params.ensure_known(name, builtin.params)?;
    Ok((builtin.make)(name, k, params)?.built_with(params))
}
