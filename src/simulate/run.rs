//! One trial, from its input to the reason why it stops.
//!
//! The engines pause at the same marks, and are chosen at the same moments, whether or not a
//! history is recorded. That is why recording does not change a seed's result.

use itertools::Itertools;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::agreement::Agreement;
use super::batch::Batch;
use super::history::Recorder;
use super::rules::{RunRules, Tabulated};
use super::samplers::Rng;
use super::scheduler::Pairs;
use super::stability::{Outlook, outlook};
use super::world::{Census, Stepper, World};
use super::{
    Engine, Layout, Options, Placement, Start, Stop, Trial, Until, agents, choice, sieve, skip,
};
use crate::model::{Answer, AnyProtocol, Goal, Meter, Network, Result, Ties, Votes};

/// Without a time limit from the user, a run also ends after this much effort, which is minutes of
/// work, provided that it has lasted [`PATIENT_TIME`].
const PATIENT_EFFORT: u64 = 100_000_000_000;
const PATIENT_TIME: u128 = 1_000;

/// Choosing engines may take one part in so many of the effort.
const CHOICE_SHARE: u64 = 40;

/// What all trials of a simulation share.
pub struct Setup<'a> {
    pub protocol: &'a AnyProtocol,
    pub start: &'a Start,
    pub options: &'a Options,
    pub network: Option<Network>,
    pub tabulated: Option<Tabulated>,
    /// The time limit, in interactions.
    pub limit: u128,
    pub meter: Meter,
}

/// A generator for each seed, population size and stream, independent of all others.
pub fn generator(seed: u64, agents: u64, stream: u64) -> Rng {
    let mixed = |value: u64| SplitMix64::seed_from_u64(value).next_u64();
    Rng::seed_from_u64(mixed(mixed(seed) ^ agents) ^ stream)
}

/// With one entry for each state, in order.
fn merged(census: Census) -> Census {
    census.into_iter().into_grouping_map().sum().into_iter().sorted().collect()
}

impl<'s> Setup<'s> {
    /// Without its graph and its table, which [`Self::prepare`] makes.
    pub fn new(
        protocol: &'s AnyProtocol,
        start: &'s Start,
        options: &'s Options,
        meter: &Meter,
    ) -> Self {
        // A limit from the user counts from the very beginning, and the default one from here.
        let earlier = if options.max_time.is_none() { start.clock.now } else { 0 };
        let (limit, meter) = (options.limit(start.agents).saturating_add(earlier), meter.clone());
        Self { protocol, start, options, network: None, tabulated: None, limit, meter }
    }

    pub fn prepare(&mut self) -> Result<()> {
        let agents = self.start.agents;
        // No trial has this stream, and all of them share the graph.
        let mut rng = generator(self.options.seed, agents, u64::MAX);
        self.network = self.options.graph.build(agents, &mut rng, &self.meter)?;
        self.tabulated = Tabulated::if_small(self.protocol, &self.colors(), agents, &self.meter)?;
        Ok(())
    }

    fn shared_bytes(&self) -> usize {
        self.network.as_ref().map_or(0, |network| size_of_val(network.edges()))
    }

    /// How many trials the memory budget lets run at once.
    pub fn room_for_trials(&self) -> u64 {
        let agents = self.start.agents;
        let may_keep_agents = self.options.needs_agents()
            || self.options.engine == Engine::Agents
            || (self.options.engine == Engine::Auto && agents <= choice::MOST_AGENTS);
        let is_watched = self.options.until == Until::Consensus;
        let matrix = self
            .tabulated
            .as_ref()
            .filter(|_| !is_watched)
            .map(|tabulated| &tabulated.matrix)
            .filter(|matrix| !matrix.is_random());
        let each = if may_keep_agents { agents::bytes(agents, matrix) } else { 0 };
        self.meter.room_for(self.shared_bytes() + each).max(1)
    }

    /// A trial that was stopped before its first interaction. It needs no preparation.
    pub fn unstarted(&self, index: u64) -> Result<Trial> {
        let (world, census) = self.input(index)?;
        Ok(self.outcome(index, Stop::Interrupted, &world, merged(census), None))
    }

    /// The colours whose input states are there at the start.
    fn colors(&self) -> Vec<usize> {
        match (&self.start.layout, &self.start.votes) {
            (Layout::Inputs | Layout::Placed(_), Some(votes)) => votes.present(),
            _ => Vec::new(),
        }
    }

    /// The agents, in the order in which the start has them.
    fn input(&self, index: u64) -> Result<(World<'_>, Census)> {
        let (&Start { agents, clock, .. }, colors) = (self.start, self.colors());
        // A run that continues must not repeat the draws that have led to its start.
        let past = if clock.now == 0 { 0 } else { generator(0, clock.now as u64, 0).next_u64() };
        let rng = generator(self.options.seed ^ past, agents, index);
        let mut coins = rng.clone();
        coins.jump();
        let counts = match (&self.start.layout, &self.start.votes) {
            (Layout::States(counts), _) => counts.iter().map(|&(_, count)| count).collect_vec(),
            (_, votes) => votes.iter().flat_map(Votes::counts).copied().collect(),
        };
        let counts = counts.into_iter().filter(|&count| count > 0).collect_vec();
        let known = if colors.is_empty() { counts.len() } else { 0 };
        let (rules, inputs) =
            RunRules::new(self.protocol, self.tabulated.as_ref(), &colors, known, coins)?;
        let census: Census = match &self.start.layout {
            Layout::Inputs => inputs.into_iter().zip(counts).collect(),
            Layout::States(_) => (0..).zip(counts).collect(),
            Layout::Placed(by_node) => {
                let input = |color: &usize| inputs[colors.partition_point(|other| other < color)];
                by_node.iter().map(|color| (input(color), 1)).collect()
            }
        };
        let mut world = World::new(rules, rng, agents, clock);
        if self.options.until == Until::Consensus {
            world
                .agreement
                .insert(Agreement::new(self.protocol.k(), agents))
                .recount(&world.rules, &census);
        }
        Ok((world, census))
    }

    pub fn trial(&self, index: u64) -> Result<Trial> {
        let (mut world, mut census) = self.input(index)?;
        // Colours may share an input state. Only an array of agents can keep them apart.
        let asked = if self.options.needs_agents() { Engine::Agents } else { self.options.engine };
        if asked != Engine::Agents {
            census = merged(census);
        }
        let engine = choice::choose(asked, None, &world, &census);
        let stepper = self.stepper(engine, &mut world, &census)?;
        let recorder = self.options.history.map(Recorder::new);
        let mut run = Playing { setup: self, world, asked, engine, stepper, recorder };
        let stop = run.play()?;
        run.stepper.finish(&mut run.world);
        Ok(self.outcome(index, stop, &run.world, run.stepper.census(&run.world), run.recorder))
    }

    fn stepper<'a>(
        &'a self,
        engine: Engine,
        world: &mut World<'a>,
        census: &Census,
    ) -> Result<Box<dyn Stepper + 'a>> {
        match engine {
            Engine::Skip => skip::start(world, census),
            Engine::Sieve => {
                sieve::start(world, census).map_or_else(|| skip::start(world, census), Ok)
            }
            Engine::Batch => Ok(Box::new(Batch::new(census))),
            Engine::Agents | Engine::Auto => {
                self.meter.hold(
                    self.shared_bytes()
                        + agents::bytes(world.agents, agents::narrowing_matrix(world)),
                )?;
                let shuffle = self.options.needs_agents()
                    && self.options.placement == Placement::Random
                    && !matches!(self.start.layout, Layout::Placed(_));
                let pairs = Pairs::new(self.options.scheduler, self.network.as_ref(), world.agents);
                agents::start(world, census, pairs, shuffle)
            }
        }
    }

    fn outcome(
        &self,
        index: u64,
        stop: Stop,
        world: &World,
        census: Census,
        recorder: Option<Recorder>,
    ) -> Trial {
        let Setup { protocol, start, options, .. } = self;
        let catalog = world.rules.catalog();
        let census = census.into_iter().sorted().collect_vec();
        let interactions = if stop == Stop::Silent { world.last_change } else { world.now };
        let answer = Answer::of(catalog, &census.iter().map(|&(state, _)| state).collect_vec());
        let is_right = |votes: &Votes| {
            let is_free = options.ties == Ties::Ignore
                && !protocol.is_labelling()
                && votes.winners().len() > 1;
            let goal = Goal::new(protocol, votes, options.ties);
            is_free || answer.as_ref().is_some_and(|answer| goal.accepts(answer))
        };
        let mut outputs = vec![0; protocol.k()];
        for &(state, count) in &census {
            if let Some(color) = catalog.output(state) {
                outputs[color] += count;
            }
        }
        Trial {
            index,
            stop,
            interactions,
            time: interactions as f64 / world.agents as f64,
            converged: world.converged as f64 / world.agents as f64,
            converged_error: world.converged_error as f64 / world.agents as f64,
            correct: start.votes().is_some_and(is_right),
            consensus: outputs.iter().position(|&count| count == world.agents),
            labels: census
                .iter()
                .filter_map(|&(state, _)| catalog.label(state))
                .sorted()
                .dedup()
                .collect(),
            outputs,
            states: census.iter().map(|&(state, count)| (catalog.name(state), count)).collect(),
            states_used: world.rules.used.iter().filter(|&&used| used).count(),
            history: recorder
                .map(|recorder| recorder.finish(interactions, census, catalog, protocol.colors())),
        }
    }
}

struct Playing<'a> {
    setup: &'a Setup<'a>,
    world: World<'a>,
    asked: Engine,
    engine: Engine,
    stepper: Box<dyn Stepper + 'a>,
    recorder: Option<Recorder>,
}

impl Playing<'_> {
    fn play(&mut self) -> Result<Stop> {
        let (agents, limit) = (u128::from(self.world.agents), self.setup.limit);
        let least_stride = (agents / 32).min(limit / 128).max(1);
        let is_eager = self.setup.options.until == Until::Stable;
        let (mut next_mark, mut next_choice) = (0, 0);
        let mut next_outlook = if is_eager { 0 } else { 4 * agents };
        loop {
            let now = self.world.now;
            if let Some(stop) = self.reason_to_stop()? {
                return Ok(stop);
            }
            if now >= next_outlook {
                next_outlook = now.saturating_add(if is_eager {
                    (now / 16).max(agents / 8)
                } else {
                    now.saturating_mul(3)
                });
                let outlook = self.outlook()?;
                if outlook == Outlook::StableAndRestless || (is_eager && outlook == Outlook::Stable)
                {
                    let is_silent = self.stepper.is_silent(&mut self.world, true)?;
                    return Ok(if is_silent { Stop::Silent } else { Stop::Stable });
                }
            }
            if now >= next_mark {
                next_mark = now.saturating_add(least_stride.max(now / 100)).min(limit);
                if let Some(recorder) = &mut self.recorder {
                    recorder.offer(now, || self.stepper.census(&self.world));
                }
            }
            if matches!(self.asked, Engine::Auto | Engine::Batch)
                && self.world.effort >= next_choice
            {
                next_choice = self.world.effort + CHOICE_SHARE * self.reconsider()?;
            }
            self.stepper.advance(&mut self.world, next_mark)?;
        }
    }

    fn reason_to_stop(&mut self) -> Result<Option<Stop>> {
        let Setup { options, limit, meter, .. } = self.setup;
        let time = self.world.now / u128::from(self.world.agents);
        meter.hold(self.world.rules.catalog().bytes())?;
        let is_default = options.max_time.is_none();
        let is_late = self.world.now >= *limit
            || (is_default && self.world.effort > PATIENT_EFFORT && time >= PATIENT_TIME);
        let watched = match options.trials.end - options.trials.start {
            1 => meter.tick(
                "units of parallel time",
                time as u64,
                options.max_time.map(|time| time as u64),
            ),
            _ => meter.check(),
        };
        Ok(if self.world.headroom() == 0 {
            Some(Stop::Consensus)
        } else if self.stepper.is_silent(&mut self.world, is_late || watched.is_err())? {
            Some(Stop::Silent)
        } else if is_late {
            Some(
                if (is_default || options.until == Until::Stable)
                    && self.outlook()? != Outlook::Unknown
                {
                    Stop::Stable
                } else {
                    Stop::Time
                },
            )
        } else {
            watched.is_err().then_some(Stop::Interrupted)
        })
    }

    fn outlook(&mut self) -> Result<Outlook> {
        let census = self.stepper.census(&self.world);
        outlook(&mut self.world.rules, &census)
    }

    /// Switches engines if that pays. Returns the effort of the next such choice.
    fn reconsider(&mut self) -> Result<u64> {
        let census = self.stepper.census(&self.world);
        let engine = choice::choose(self.asked, Some(self.engine), &self.world, &census);
        if engine != self.engine {
            self.stepper.finish(&mut self.world);
            (self.stepper, self.engine) =
                (self.setup.stepper(engine, &mut self.world, &census)?, engine);
        }
        Ok(choice::effort(&self.world, engine, census.len()))
    }
}
