//! Votes and graphs, from files or from memory.

use plurality_lab::formats::{
    GivenVotes, GraphFile, GraphOptions, NamedVotes, Source, VoteOptions, VotesFile, is_file,
};
use plurality_lab::{ColorHint, Result};
use pyo3::prelude::*;

use crate::control::Control;
use crate::errors::call;

/// What votes, a start or evidence say about the colours of their protocol.
#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Colors(pub ColorHint);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct VoteFlags {
    vote_columns: Vec<String>,
    vote_delimiter: Option<String>,
    filters: Vec<String>,
}

impl VoteFlags {
    fn options(self) -> Result<VoteOptions> {
        let filters = self.filters.iter().map(|filter| filter.parse()).collect::<Result<_>>()?;
        let mut options =
            VoteOptions::default().with_columns(self.vote_columns).with_filters(filters);
        options.delimiter = self.vote_delimiter.map(|name| name.parse()).transpose()?;
        Ok(options)
    }
}

#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Votes(pub GivenVotes);

#[pymethods]
impl Votes {
    #[staticmethod]
    fn open(py: Python, control: &Control, text: &str, flags: VoteFlags) -> PyResult<Self> {
        control.load(py, |budget| GivenVotes::open(text, &flags.options()?, budget)).map(Self)
    }

    #[staticmethod]
    fn of(
        py: Python,
        counts: Vec<u64>,
        names: Option<Vec<String>>,
        flags: VoteFlags,
    ) -> PyResult<Self> {
        call(py, || {
            flags.options()?.ensure_unused()?;
            let named = match names {
                Some(names) => NamedVotes::by_name(names.into_iter().zip(counts))?,
                None => NamedVotes::in_order(counts),
            };
            Ok(Self(named.into()))
        })
    }

    #[staticmethod]
    fn inspect(py: Python, control: &Control, path: &str, flags: VoteFlags) -> PyResult<String> {
        let read = |budget: &_| VotesFile::read(&Source::read(path)?, &flags.options()?, budget);
        Ok(control.load(py, read)?.to_json())
    }

    fn colors(&self) -> Colors {
        Colors(self.0.color_hint())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct GraphFlags {
    graph_columns: Option<[String; 2]>,
    graph_delimiter: Option<String>,
    largest_component: bool,
    bipartite: bool,
}

impl GraphFlags {
    fn options(self) -> Result<GraphOptions> {
        let mut options = GraphOptions::default().with_largest_component(self.largest_component);
        (options.columns, options.bipartite) = (self.graph_columns, self.bipartite);
        options.delimiter = self.graph_delimiter.map(|name| name.parse()).transpose()?;
        Ok(options)
    }
}

/// A family of graphs, or one graph with names for its nodes, which need not be connected.
#[pyclass(frozen, module = "plurality_lab._core")]
pub struct Graph {
    family: plurality_lab::Graph,
    pub listed: Option<GraphFile>,
}

impl From<GraphFile> for Graph {
    fn from(listed: GraphFile) -> Self {
        Self { family: Default::default(), listed: Some(listed) }
    }
}

impl Graph {
    pub fn connected(&self) -> Result<plurality_lab::Graph> {
        self.listed.as_ref().map_or_else(|| Ok(self.family.clone()), GraphFile::connected)
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn open(py: Python, control: &Control, text: &str, flags: GraphFlags) -> PyResult<Self> {
        match text.parse() {
            Err(_) if is_file(text) => {
                let read =
                    |budget: &_| GraphFile::read(&Source::read(text)?, &flags.options()?, budget);
                control.load(py, read).map(Self::from)
            }
            family => call(py, || {
                flags.options()?.ensure_unused()?;
                Ok(Self { family: family?, listed: None })
            }),
        }
    }

    #[staticmethod]
    fn of(
        py: Python,
        control: &Control,
        nodes: Vec<String>,
        edges: Vec<[u32; 2]>,
        flags: GraphFlags,
    ) -> PyResult<Self> {
        let read = |_: &_| GraphFile::from_edges("graph", nodes, edges, &flags.options()?);
        control.load(py, read).map(Self::from)
    }

    fn inspect(&self) -> Option<String> {
        self.listed.as_ref().map(GraphFile::to_json)
    }
}
