//! One trial, from its input to the reason why it stops.
//!
//! A *mark* is a moment at which a history may take a sample. The engines pause at the same marks,
//! and are chosen at the same moments, whether or not a history is recorded. That is why recording
//! does not change a seed's result.

use super::cores::{self, Cores, Field};
use super::history::Recorder;
use super::patience::Patience;
use super::setup::Setup;
use super::stability::{self, Outlook, outlook};
use super::watch::Watch;
use super::world::{Stepper, World, merged};
use super::{Engine, Stop, Trial, Until, choice};
use crate::model::{Census, Error, Limit, Result};

/// Choosing engines may take one part in so many of the effort.
const CHOICE_SHARE: u64 = 40;

pub fn trial(setup: &Setup, index: u64) -> Result<Trial> {
    let (mut world, mut census) = setup.input(index)?;
    // Colours may share an input state. Only an array of agents can keep them apart.
    let asked = if setup.options.needs_agents() { Engine::Agents } else { setup.options.engine };
    if asked != Engine::Agents {
        census = merged(census);
    }
    let (engine, cost) = choice::choose(asked, None, &world, &census);
    let may_play_cores = asked == Engine::Core || (asked == Engine::Auto && may_try_cores(setup));
    let mut run = Playing {
        setup,
        stepper: setup.stepper(engine, &mut world, &census)?,
        recorder: setup.options.history.map(|track| Recorder::new(track, setup.moments.clone())),
        next_mark: 0,
        next_outlook: if setup.options.until == Until::Stable {
            0
        } else {
            4 * u128::from(world.agents)
        },
        next_choice: 0,
        next_cores: may_play_cores.then_some(if asked == Engine::Core {
            0
        } else {
            cores::SETTLING_COST.saturating_mul(world.agents)
        }),
        field: None,
        has_skipped_answers: false,
        patience: Patience::new(world.agents),
        world,
        asked,
        engine,
        cost,
    };
    let stop = run.play()?;
    run.stepper.finish(&mut run.world);
    let census = run.stepper.census(&run.world);
    let mut trial = setup.outcome(index, stop, &run.world, census, run.recorder);
    if setup.options.keep_nodes {
        let name = |state| run.world.rules.catalog().name(state);
        trial.nodes = run.stepper.nodes(&run.world).map(|all| all.into_iter().map(name).collect());
    }
    if let Some(field) = run.field.filter(|_| run.has_skipped_answers) {
        trial.states_used += field.unseen(&run.world.rules.used);
        trial.states_used_is_exact = false;
    }
    Ok(trial)
}

struct Playing<'a> {
    setup: &'a Setup<'a>,
    world: World<'a>,
    asked: Engine,
    /// The engine that plays whole states, with its nominal nanoseconds for each interaction.
    engine: Engine,
    cost: f64,
    stepper: Box<dyn Stepper + 'a>,
    recorder: Option<Recorder>,
    /// The interactions at which the engines next pause, and at which stability is next tested.
    next_mark: u128,
    next_outlook: u128,
    /// The efforts at which the engine is next chosen, and at which `core` is next tried, if ever.
    next_choice: u64,
    next_cores: Option<u64>,
    field: Option<Field>,
    /// Whether `core` has played, so that some states may have been used unseen.
    has_skipped_answers: bool,
    patience: Patience,
}

impl Playing<'_> {
    fn play(&mut self) -> Result<Stop> {
        loop {
            if let Some(stop) = self.reason_to_stop()? {
                return Ok(stop);
            }
            if self.world.now >= self.next_outlook {
                self.schedule_outlook();
                let outlook = self.outlook()?;
                if self.ends_the_run(outlook) {
                    let is_silent = self.stepper.is_silent(&mut self.world, true)?;
                    return Ok(if is_silent { Stop::Silent } else { Stop::Stable });
                }
            }
            if self.passes_mark()
                && let Some(recorder) = &mut self.recorder
            {
                recorder.offer(self.world.now, || Ok(self.stepper.census(&self.world)))?;
            }
            let may_switch = matches!(self.asked, Engine::Auto | Engine::Batch | Engine::Core);
            if may_switch && self.world.effort >= self.next_choice {
                self.reconsider()?;
            }
            if self.next_cores.is_none_or(|effort| self.world.effort < effort) {
                self.stepper.advance(&mut self.world, self.next_mark)?;
            } else if let Some(stop) = self.try_cores()? {
                return Ok(stop);
            }
        }
    }

    /// Whether the run is at a mark. If so, the next one is set.
    fn passes_mark(&mut self) -> bool {
        let (now, limit) = (self.world.now, self.setup.limit);
        let is_at_mark = now >= self.next_mark;
        if is_at_mark {
            let least_stride = u128::from(self.world.agents / 32).min(limit / 128).max(1);
            self.next_mark = now.saturating_add(least_stride.max(now / 100)).min(limit);
            self.next_mark = self.next_mark.min(self.next_moment().unwrap_or(limit));
        }
        is_at_mark
    }

    /// The next of the times that the history must have.
    fn next_moment(&self) -> Option<u128> {
        let moments = &self.setup.moments;
        moments.get(moments.partition_point(|&(moment, _)| moment <= self.world.now)).map(|at| at.0)
    }

    fn schedule_outlook(&mut self) {
        let now = self.world.now;
        self.next_outlook = now.saturating_add(match self.setup.options.until {
            Until::Stable => (now / 16).max((self.world.agents / 8).into()),
            _ => now.saturating_mul(3),
        });
    }

    fn ends_the_run(&self, outlook: Outlook) -> bool {
        let needs_states = self.next_moment().is_some()
            || self.world.watch.as_ref().is_some_and(|watch| !watch.is_about_outputs());
        match self.setup.options.until {
            Until::Stable => outlook != Outlook::Unknown,
            _ => outlook == Outlook::StableAndRestless && !needs_states,
        }
    }

    fn time(&self) -> u128 {
        self.world.now / u128::from(self.world.agents)
    }

    /// Whether the time limit is reached, or else the limit on work that stands in for one.
    fn is_late(&self, playing: Option<&Cores>) -> bool {
        let is_given_up = match playing {
            Some(cores) => self.patience.ends_cores(self.time(), cores.effort()),
            None => self.patience.ends_others(self.time(), self.world.effort),
        };
        self.world.now >= self.setup.limit || (self.setup.options.max_time.is_none() && is_given_up)
    }

    /// Reports progress, and fails if the run must stop now.
    fn report_progress(&self) -> Result<(), Limit> {
        let Setup { options, meter, .. } = self.setup;
        let total = options.max_time.map(|time| time as u64);
        match options.trials.end - options.trials.start {
            1 => meter.tick("units of parallel time", self.time() as u64, total),
            _ => meter.check(),
        }
    }

    fn reason_to_stop(&mut self) -> Result<Option<Stop>> {
        let Setup { options, meter, .. } = self.setup;
        meter.hold(self.world.rules.catalog().bytes())?;
        let (is_late, reported) = (self.is_late(None), self.report_progress());
        Ok(if let Some(stop) = self.world.watch.as_ref().and_then(Watch::stop) {
            Some(stop)
        } else if self.stepper.is_silent(&mut self.world, is_late || reported.is_err())? {
            Some(Stop::Silent)
        } else if is_late {
            let may_be_stable = (options.max_time.is_none() && self.next_moment().is_none())
                || options.until == Until::Stable;
            let is_stable = may_be_stable && self.outlook()? != Outlook::Unknown;
            Some(if is_stable { Stop::Stable } else { Stop::Time })
        } else {
            reported.is_err().then_some(Stop::Interrupted)
        })
    }

    fn outlook(&mut self) -> Result<Outlook> {
        let census = self.stepper.census(&self.world);
        outlook(&mut self.world.rules, &census)
    }

    /// Switches engines if that pays.
    fn reconsider(&mut self) -> Result<()> {
        let census = self.stepper.census(&self.world);
        let (engine, cost) = choice::choose(self.asked, Some(self.engine), &self.world, &census);
        if engine != self.engine {
            self.stepper.finish(&mut self.world);
            self.stepper = self.setup.stepper(engine, &mut self.world, &census)?;
        }
        (self.engine, self.cost) = (engine, cost);
        let effort = choice::effort(&self.world, engine, census.len());
        self.next_choice = self.world.effort + CHOICE_SHARE * effort;
        Ok(())
    }

    /// Plays the cores alone if that is asked for or pays, and for as long as it does.
    fn try_cores(&mut self) -> Result<Option<Stop>> {
        let census = self.stepper.census(&self.world);
        if self.asked == Engine::Auto {
            self.next_cores = Some(self.world.effort + self.world.effort / 2);
            if !choice::can_afford_field(&self.world) {
                return Ok(None);
            }
        }
        let field =
            self.field.take().map_or_else(|| self.setup.field(&mut self.world, &census), Ok);
        let played = match field {
            Ok(mut field) => {
                let played = self.play_cores(&mut field, &census);
                self.field = Some(field);
                played
            }
            Err(obstacle) => Ok(Some(obstacle)),
        };
        match played {
            Ok(None) => Ok(None),
            Ok(Some(Error::Limit(Limit::Interrupted | Limit::Time(_)))) => {
                Ok(Some(Stop::Interrupted))
            }
            // `auto` goes on without the cores. If the obstacle is the protocol's own error, it
            // comes again when such a meeting happens.
            Ok(Some(_)) if self.asked == Engine::Auto => {
                self.next_cores = None;
                Ok(None)
            }
            Ok(Some(error)) | Err(error) => Err(error),
        }
    }

    /// Plays a stretch with the engine `core`, unless `auto` expects no gain. Returns what has kept
    /// the cores from going on, if anything. Unless that ends the run, another engine has whole
    /// states again afterwards.
    fn play_cores(&mut self, field: &mut Field, census: &Census) -> Result<Option<Error>> {
        let (meter, began, is_asked) =
            (&self.setup.meter, self.world.now, self.asked == Engine::Core);
        if !is_asked {
            match cores::forecast(field, &mut self.world, census) {
                Ok(costs) if choice::cores_pay(costs, &self.world, self.cost) => {}
                other => return Ok(other.err()),
            }
        }
        let mut cores = match Cores::start(field, &mut self.world, census) {
            Ok(cores) => cores,
            Err(obstacle) => return Ok(Some(obstacle)),
        };
        self.stepper.finish(&mut self.world);
        self.has_skipped_answers = true;
        let ending = loop {
            cores.advance(&mut self.world, self.next_mark)?;
            // `auto` may lose as much as it has spent so far, and then gives the cores up.
            let allowance = self.world.effort as f64 + self.cost * (self.world.now - began) as f64;
            let is_behind = !is_asked && cores.effort() as f64 > allowance;
            if let Some(fault) = cores.fault() {
                break Err(fault.clone());
            } else if is_behind || cores.are_silent(&mut self.world) || self.is_late(Some(&cores)) {
                break Ok(());
            }
            match self.pause_cores(&mut cores) {
                Ok(true) => {}
                other => break other.map(drop),
            }
        };
        if is_asked && cores.fault().is_some() {
            return Ok(ending.err());
        }
        let revise = |time, census| self.recorder.iter_mut().for_each(|r| r.revise(time, &census));
        let settled = cores.settle(&mut self.world, meter, revise);
        let (census, interruption) = match settled {
            Ok(census) => (cores.play_faulty_meeting(&mut self.world, census)?, None),
            Err(limit @ Error::Limit(_)) => (cores.settle_in_haste(&mut self.world)?, Some(limit)),
            Err(error) => return Err(error),
        };
        self.patience.spend_on_cores(cores.effort());
        if cores.are_silent(&mut self.world) {
            self.next_cores = None;
            self.patience.renew(self.world.effort);
        }
        (self.engine, self.cost) = choice::choose(self.asked, None, &self.world, &census);
        self.stepper = self.setup.stepper(self.engine, &mut self.world, &census)?;
        Ok(interruption.or(ending.err()))
    }

    /// Does at a pause of the cores what [`Self::play`] does at others. Returns whether they can go
    /// on without all the answers.
    fn pause_cores(&mut self, cores: &mut Cores) -> Result<bool> {
        let meter = &self.setup.meter;
        self.report_progress()?;
        meter.hold(self.world.rules.catalog().bytes() + cores.bytes())?;
        if self.world.now >= self.next_outlook {
            // These are only some of the states to come, and more can only make the outlook worse.
            if let Some(states) = cores.writable_states(&mut self.world, stability::MOST_STATES)
                && let at_best = outlook(&mut self.world.rules, &states)?
                && self.ends_the_run(at_best)
            {
                return Ok(false);
            }
            self.schedule_outlook();
        }
        if self.passes_mark() {
            cores.mark();
            if let Some(recorder) = &mut self.recorder {
                recorder.offer(self.world.now, || cores.sample(&mut self.world, meter))?;
            }
        }
        Ok(true)
    }
}

/// Whether `auto` considers `core` for a run. In a short one, drawing the answers takes longer than
/// playing them.
fn may_try_cores(setup: &Setup) -> bool {
    const LEAST_TIME: u128 = 20_000;
    let (agents, length) =
        (setup.start.agents, setup.limit - setup.start.clock.now.min(setup.limit));
    !setup.options.is_watched()
        && (300..=cores::MOST_AGENTS).contains(&agents)
        && length >= LEAST_TIME * u128::from(agents)
}
