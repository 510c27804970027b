//! Refutes protocols that have too few states.
//!
//! In a correct protocol no two different inputs of one size reach a common configuration. Linear
//! algebra decides whether such a *collision* exists at any size. If none does and some colour has
//! fewer than k output states, a conserved weight gives a *barrier*. So every protocol with fewer
//! than k² coverable states is refuted. Searches then look for a witness that is easier to read.

mod algebra;
mod barrier;
mod collision;
mod paper;
mod realise;
mod smallest;
mod span;

pub use collision::Collision;
pub use paper::Construction;
pub(crate) use span::invariants;

use crate::bounds::known;
use crate::model::{AnyProtocol, Budget, Error, Limit, Meter, Result, Table, ensure};
use crate::verify::{self, Inputs, Ties, Verdict};
use crate::witness::{self, Claim, Witness};
use algebra::Finding;

/// The side searches are limited by configurations, not by time, so that their result repeats.
const SHORT_SEARCH: u64 = 400_000;

/// How to look for a witness. Each method starts with the algebra, whose witness stands if the
/// search finds none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Algebra, then a short search for a smaller witness, or for any if the algebra has none.
    #[default]
    Auto,
    /// Algebra alone.
    Algebra,
    /// Search for a collision with the fewest agents.
    Smallest,
    /// The paper's own construction.
    Paper,
}

/// What an attack found. Only inputs with a strict winner are used.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Attack {
    /// A witness that the checker has accepted, if the protocol is refuted.
    pub witness: Option<Witness>,
    /// The method that gave the witness. [`Method::Auto`] stands for its verification.
    pub found_by: Option<Method>,
    /// The story of the witness, if it is a collision.
    pub collision: Option<Collision>,
    /// Whether a collision exists at some size, or `None` if a limit came first.
    pub collision_exists: Option<bool>,
    /// The least size of a collision before padding, if a search has proved it.
    pub smallest_collision_agents: Option<u64>,
    /// The largest size up to which a search has ruled collisions out.
    pub no_collision_up_to: Option<u64>,
    /// The largest size up to which the protocol was verified on strict winners.
    pub verified_up_to: Option<u64>,
    /// The number of coverable states, unless there are too many to tabulate.
    pub coverable_states: Option<usize>,
    /// The coverable states that output each colour.
    pub output_states: Vec<Vec<String>>,
    /// The course of [`Method::Paper`].
    pub construction: Option<Construction>,
    /// The limit of the budget that kept the method from finishing.
    pub limit: Option<Limit>,
}

impl Attack {
    /// The colours that have fewer output states than a theorem of `docs/lower-bounds.md` demands,
    /// with that demand. The theorems are not peer-reviewed, and give no witness.
    pub fn shortfall(&self) -> Option<(Vec<usize>, usize)> {
        let k = Some(self.output_states.len()).filter(|&k| k >= 2)?;
        let needed = known::needed_by_each_color(k as u64).0 as usize;
        let short: Vec<_> =
            (0..k).filter(|&color| self.output_states[color].len() < needed).collect();
        (!short.is_empty()).then_some((short, needed))
    }
}

/// Attacks a protocol. A limit of the budget is reported in [`Attack::limit`], not as an error.
pub fn attack(protocol: &AnyProtocol, method: Method, budget: &Budget) -> Result<Attack> {
    attack_metered(protocol, method, &budget.start())
}

pub(crate) fn attack_metered(
    protocol: &AnyProtocol,
    method: Method,
    meter: &Meter,
) -> Result<Attack> {
    ensure!(
        !protocol.is_labelling(),
        "`{}` numbers the colours and names no winner, so there is nothing to attack; \
         `verify` tests its own goal",
        protocol.name()
    );
    let mut attacker = Attacker { protocol, meter: meter.clone(), result: Attack::default() };
    if let Err(error) = attacker.run(method) {
        attacker.result.limit = Some(error.into_limit()?);
    }
    Ok(attacker.result)
}

struct Attacker<'a> {
    protocol: &'a AnyProtocol,
    meter: Meter,
    result: Attack,
}

impl Attacker<'_> {
    fn run(&mut self, method: Method) -> Result<()> {
        let table = self.tabulate()?;
        let finding = algebra::decide(self.protocol, &table, &self.meter)?;
        let collides = matches!(finding, Finding::Collision(_));
        match finding {
            Finding::Collision(collision) => self.adopt_collision(collision, Method::Algebra)?,
            Finding::Barrier(barrier) => self.adopt_claim(barrier, Method::Algebra)?,
            Finding::Nothing => {}
        }
        self.result.collision_exists = Some(collides);
        match method {
            Method::Paper => {
                let construction = Construction::predict(self.protocol.k(), &table, &self.meter)?;
                drop(table);
                // Without collisions, the construction can only end at an input that never agrees.
                let construct =
                    |this: &mut Self, meter: &Meter| this.construct(construction, meter);
                if collides {
                    construct(self, &self.meter.clone())
                } else {
                    self.briefly(construct)
                }
            }
            Method::Smallest if collides => self.search_smallest(&self.meter.clone(), true),
            Method::Auto if collides => {
                self.briefly(|this, meter| this.search_smallest(meter, false))
            }
            Method::Auto if self.result.witness.is_none() => self.briefly(Self::verify),
            _ => Ok(()),
        }
    }

    fn tabulate(&mut self) -> Result<Table> {
        let table = Table::of(self.protocol, &self.meter)?;
        let names = table.names()?;
        let named =
            |states: Vec<u32>| states.iter().map(|&state| names[state as usize].clone()).collect();
        self.result.output_states =
            table.output_states(self.protocol.k()).into_iter().map(named).collect();
        self.result.coverable_states = Some(table.len());
        Ok(table)
    }

    /// Runs a side search, for which using up its configurations is the normal end.
    fn briefly(&mut self, search: impl FnOnce(&mut Self, &Meter) -> Result<()>) -> Result<()> {
        match search(self, &self.meter.capped(SHORT_SEARCH)) {
            Err(Error::Limit(Limit::Configurations(_))) => Ok(()),
            other => other,
        }
    }

    fn search_smallest(&mut self, meter: &Meter, insist: bool) -> Result<()> {
        let (agents, collision) =
            smallest::find(self.protocol, &mut self.result.no_collision_up_to, meter)?;
        let padded = collision.witness(self.protocol).agents();
        if insist || self.result.witness.as_ref().is_none_or(|known| padded <= known.agents()) {
            self.adopt_collision(collision, Method::Smallest)?;
        }
        self.result.smallest_collision_agents = Some(agents);
        Ok(())
    }

    fn construct(&mut self, construction: Construction, meter: &Meter) -> Result<()> {
        match self.result.construction.insert(construction).carry_out(self.protocol, meter)? {
            Some(paper::Found::Collision(collision)) => {
                self.adopt_collision(collision, Method::Paper)
            }
            Some(paper::Found::NeverAgrees(trap)) => self.adopt_claim(trap, Method::Paper),
            None => Ok(()),
        }
    }

    fn verify(&mut self, meter: &Meter) -> Result<()> {
        const MOST_AGENTS: u64 = 100;
        let options = verify::Options { ties: Ties::Ignore, ..Default::default() };
        let outcome =
            verify::verify_metered(self.protocol, &Inputs::UpTo(MOST_AGENTS), &options, meter)?;
        self.result.verified_up_to = outcome.passed_up_to;
        match outcome.verdict {
            Verdict::Correct => Ok(()),
            Verdict::Refuted(failure) => self.adopt_claim(failure.witness.claim, Method::Auto),
            Verdict::Undecided(limit) => Err(limit.into()),
        }
    }

    fn adopt_collision(&mut self, collision: Collision, method: Method) -> Result<()> {
        self.adopt_claim(collision.witness(self.protocol).claim, method)?;
        self.result.collision = Some(collision);
        Ok(())
    }

    /// The only way into the result, so no witness gets there unchecked.
    fn adopt_claim(&mut self, claim: Claim, method: Method) -> Result<()> {
        let witness = Witness::against(self.protocol, claim);
        witness::confirm(self.protocol, &witness, &self.meter.renewed())?;
        (self.result.witness, self.result.found_by) = (Some(witness), Some(method));
        self.result.collision = None;
        Ok(())
    }
}
