//! Simulations, and where they start.

use std::io;

use plurality_lab::formats::{PlacementFile, SavedRun, Source, is_file};
use plurality_lab::report::{self, Keep};
use plurality_lab::simulate::{self, Options, Track};
use plurality_lab::{AnyProtocol, Error, Limit, Result};
use pyo3::prelude::*;

use crate::control::Control;
use crate::errors::{call, choice};
use crate::inputs::{Colors, Graph, Votes};
use crate::protocol::Protocol;
use crate::results::{Cells, Figure, cells};

/// A first configuration that is not given by votes alone.
#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Start(Origin);

enum Origin {
    States(simulate::Start),
    Saved(SavedRun, Option<u64>),
    Placed(PlacementFile),
}

#[pymethods]
impl Start {
    #[staticmethod]
    fn open(py: Python, text: &str, trial: Option<u64>) -> PyResult<Self> {
        call(py, || match is_file(text) {
            true => Ok(Self(Origin::Saved(SavedRun::read(&Source::read(text)?)?, trial))),
            false => Ok(Self(Origin::States(text.parse()?))),
        })
    }

    #[staticmethod]
    fn of_states(py: Python, counts: Vec<(String, u64)>) -> PyResult<Self> {
        call(py, || Ok(Self(Origin::States(simulate::Start::of_states(counts)?))))
    }

    #[staticmethod]
    fn of_run(py: Python, json: &str, trial: Option<u64>) -> PyResult<Self> {
        call(py, || {
            Ok(Self(Origin::Saved(SavedRun::read(&Source::from_text("start", json)?)?, trial)))
        })
    }

    /// From rows of node and colour: those of the file, or else these.
    #[staticmethod]
    fn placed(
        py: Python,
        control: &Control,
        path: &str,
        rows: Option<&str>,
        graph: &Graph,
    ) -> PyResult<Self> {
        let source =
            || rows.map_or_else(|| Source::read(path), |rows| Source::from_text(path, rows));
        let read = |budget: &_| PlacementFile::read(&source()?, graph.listed.as_ref(), budget);
        Ok(Self(Origin::Placed(control.load(py, read)?)))
    }

    fn colors(&self) -> Option<Colors> {
        match &self.0 {
            Origin::States(_) => None,
            Origin::Saved(saved, _) => Some(Colors(saved.color_hint())),
            Origin::Placed(placed) => Some(Colors(placed.color_hint())),
        }
    }
}

impl Start {
    fn of(&self, protocol: &AnyProtocol) -> Result<simulate::Start> {
        match &self.0 {
            Origin::States(start) => Ok(start.clone()),
            Origin::Saved(saved, trial) => saved.continued(protocol, *trial),
            Origin::Placed(placed) => placed.start(protocol),
        }
    }
}

#[derive(FromPyObject)]
enum Beginning<'py> {
    Votes(Bound<'py, Votes>, Vec<u64>),
    Start(Bound<'py, Start>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SimulateFlags {
    seed: Option<u64>,
    trial: u64,
    trials: u64,
    until: String,
    max_time: Option<f64>,
    engine: String,
    ties: String,
    scheduler: String,
    placement: String,
    history: Option<String>,
}

impl SimulateFlags {
    fn options(&self, graph: plurality_lab::Graph) -> Result<Options> {
        let mut options = Options::default()
            .with_seed(self.seed.unwrap_or_else(Options::fresh_seed))
            .with_trials(self.trial..self.trial.saturating_add(self.trials))
            .with_until(choice("until", &self.until)?)
            .with_engine(choice("engine", &self.engine)?)
            .with_ties(choice("ties", &self.ties)?)
            .with_scheduler(choice("scheduler", &self.scheduler)?)
            .with_placement(choice("placement", &self.placement)?)
            .with_graph(graph);
        options.max_time = self.max_time;
        options.history = self.history.as_ref().map(|name| choice("history", name)).transpose()?;
        Ok(options)
    }
}

#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Simulation {
    protocol: AnyProtocol,
    starts: Vec<simulate::Start>,
    options: Options,
    /// Its file of trials can be read by one thread at a time.
    done: std::sync::Mutex<report::Simulation>,
}

impl Simulation {
    fn play(
        py: Python,
        control: &Control,
        protocol: AnyProtocol,
        starts: Vec<simulate::Start>,
        options: Options,
    ) -> PyResult<Self> {
        control.run(py, |budget| {
            let done = report::Simulation::run(&protocol, &starts, &options, Keep::Trials, budget)?;
            match done.cut_short_by() {
                None | Some(Error::Limit(Limit::Interrupted)) => {
                    Ok(Self { protocol, starts, options, done: done.into() })
                }
                Some(error) => Err(error.clone()),
            }
        })
    }

    fn read<T: Send>(
        &self,
        py: Python,
        look: impl FnOnce(&report::Simulation) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        Ok(py.detach(|| {
            look(&self.done.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
        })?)
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python,
        control: &Control,
        protocol: &Protocol,
        beginning: Beginning,
        graph: &Graph,
        flags: SimulateFlags,
    ) -> PyResult<Self> {
        let (protocol, options) = (&protocol.0, call(py, || flags.options(graph.connected()?))?);
        let starts = match &beginning {
            Beginning::Votes(votes, sizes) => {
                let votes = &votes.get().0;
                let inputs = control.load(py, |_| votes.inputs(protocol, sizes, &options.graph))?;
                inputs.into_iter().map(Into::into).collect()
            }
            Beginning::Start(start) => {
                let start = start.get();
                vec![call(py, || start.of(protocol))?]
            }
        };
        Self::play(py, control, protocol.clone(), starts, options)
    }

    /// The same runs again, with the usual history. To record one never changes a run.
    fn recorded(&self, py: Python, control: &Control) -> PyResult<Self> {
        let options = self.options.clone().with_history(Track::usual(&self.protocol));
        Self::play(py, control, self.protocol.clone(), self.starts.clone(), options)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        self.read(py, |done| {
            let mut json = Vec::new();
            done.write_json(&mut json)?;
            String::from_utf8(json).map_err(io::Error::other)
        })
    }

    fn to_text(&self, py: Python) -> PyResult<String> {
        self.read(py, |done| Ok(done.to_text()))
    }

    fn history(&self, py: Python) -> PyResult<Option<Cells>> {
        self.read(py, |done| Ok(done.history_sheet().as_ref().map(cells)))
    }

    fn figure(&self, py: Python) -> PyResult<Figure> {
        self.read(py, |done| Ok(Figure(done.figure(&self.protocol.title()))))
    }
}
