//! A protocol of any state type, with names for its colours.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::catalog::{Bare, Interner};
use super::fallible::Infallible;
use super::text::{grouped, suggestion};
use super::{Catalog, ColorHint, FallibleProtocol, Protocol, Result, Votes, bail, ensure, limits};

/// What every job takes: a built-in, a loaded file, or your own [`Protocol`]. Clones are cheap.
#[derive(Clone)]
pub struct AnyProtocol {
    name: String,
    /// The parameters as `--param` would give them, or empty.
    params: String,
    colors: Arc<[String]>,
    names_its_colors: bool,
    travels: bool,
    /// Whether travelling is an option that was chosen, and not part of the definition.
    shows_travel: bool,
    labels: bool,
    is_costly: bool,
    new_catalog: Arc<dyn Fn(bool) -> Box<dyn Catalog> + Send + Sync>,
}

impl fmt::Debug for AnyProtocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyProtocol")
            .field("name", &self.name)
            .field("colors", &self.colors)
            .finish_non_exhaustive()
    }
}

impl AnyProtocol {
    /// Wraps a protocol and names its colours `c0`, `c1`, ….
    pub fn new<P: Protocol>(name: impl Into<String>, protocol: P) -> Result<Self> {
        Self::fallible(name, Infallible(protocol))
    }

    /// As [`Self::new`], for a protocol whose rule can fail.
    pub fn fallible<P: FallibleProtocol>(name: impl Into<String>, protocol: P) -> Result<Self> {
        Self::wrapping(name, protocol, Clone::clone)
    }

    /// As [`Self::new`], for a protocol whose states have *remnants*: parts that no rule reads or
    /// changes any more. `bare` gives a state without them. The simulator trusts it further than
    /// it can check, so it is only for built-in protocols, whose tests try it on every pair.
    pub(crate) fn with_remnants<P: Protocol>(
        name: &str,
        protocol: P,
        bare: Bare<P::State>,
    ) -> Result<Self> {
        Self::wrapping(name, Infallible(protocol), bare)
    }

    fn wrapping<P: FallibleProtocol>(
        name: impl Into<String>,
        protocol: P,
        bare: Bare<P::State>,
    ) -> Result<Self> {
        let k = protocol.colors();
        // One colour is enough for a simulation from given states, as of a leader election.
        Self::ensure_k(if k == 1 { 2 } else { k })?;
        let protocol = Arc::new(protocol);
        Ok(Self {
            name: name.into(),
            colors: (0..k).map(|color| format!("c{color}")).collect(),
            params: String::new(),
            names_its_colors: false,
            travels: false,
            shows_travel: false,
            is_costly: false,
            labels: protocol.label(&protocol.input(0)?).is_some(),
            new_catalog: Arc::new(move |travels| {
                Box::new(Interner::new(Arc::clone(&protocol), travels, bare))
            }),
        })
    }

    pub(crate) fn ensure_k(k: usize) -> Result<()> {
        ensure!(k >= 2, "k is {k}, but the plurality problem needs at least 2 colours");
        let limit = grouped(limits::COLORS);
        ensure!(k <= limits::COLORS, "k is {k}, and the limit is {limit} colours");
        Ok(())
    }

    /// Fails if it has one colour, so that the plurality problem says nothing of it.
    pub(crate) fn ensure_several_colors(&self) -> Result<()> {
        ensure!(
            self.k() > 1,
            "`{}` has one colour, but the plurality problem needs at least 2 colours; it can only \
             be simulated, from a start of given states",
            self.name
        );
        Ok(())
    }

    /// Renames the colours.
    pub fn with_colors(mut self, names: Vec<String>) -> Result<Self> {
        let (k, given) = (self.k(), names.len());
        ensure!(given == k, "`{}` has {k} colours, but {given} are named", self.name);
        if let Some(repeated) = names.iter().duplicates().next() {
            bail!("the colour `{repeated}` is named twice");
        }
        (self.colors, self.names_its_colors) = (names.into(), true);
        Ok(self)
    }

    /// Takes the names of its first colours from votes or a witness, unless it names its own.
    pub fn adopting(self, hint: &ColorHint) -> Result<Self> {
        let Some(names) = hint.names.as_ref().filter(|_| !self.names_its_colors) else {
            return Ok(self);
        };
        let all = names.iter().chain(self.colors.iter().skip(names.len())).cloned().collect();
        self.with_colors(all)
    }

    /// Records the parameters that it was built with, for its title. Any travelling so far becomes
    /// part of its definition, and is not shown there.
    pub(crate) fn built_with(mut self, params: impl fmt::Display) -> Self {
        (self.params, self.shows_travel) = (params.to_string(), false);
        self
    }

    /// The same protocol, except that two agents that meet first exchange their states,
    /// which then travel. If it is correct on the complete graph under weak fairness, this is
    /// correct on every connected graph under global fairness.
    #[must_use]
    pub fn travelling(mut self) -> Self {
        (self.travels, self.shows_travel) = (true, true);
        self
    }

    /// Says that each new pair of states takes microseconds, as in a script, and is then
    /// remembered. A short simulation does not tabulate such a protocol first.
    #[must_use]
    pub fn costly(mut self) -> Self {
        self.is_costly = true;
        self
    }

    pub(crate) fn is_costly(&self) -> bool {
        self.is_costly
    }

    /// The protocol's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn params(&self) -> &str {
        &self.params
    }

    pub(crate) fn travels(&self) -> bool {
        self.travels
    }

    /// The same protocol, with catalogs that begin with the states of this one.
    pub(crate) fn knowing(&self, catalog: Box<dyn Catalog>) -> Self {
        let all = (0..catalog.len() as u32).collect_vec();
        Self { new_catalog: Arc::new(move |_| catalog.with_only(&all)), ..self.clone() }
    }

    /// The arguments that name it on the command line, without k: `doubling --param levels=2`.
    pub(crate) fn arguments(&self) -> String {
        let params = if self.params.is_empty() { "" } else { " --param " };
        let travel = if self.shows_travel { " --travel" } else { "" };
        format!("{}{params}{}{travel}", self.name, self.params)
    }

    /// Its name with its parameters and k, such as `doubling --param levels=2 (k = 5)`.
    pub fn title(&self) -> String {
        format!("{} (k = {})", self.arguments(), self.k())
    }

    /// The number of colours.
    pub fn k(&self) -> usize {
        self.colors.len()
    }

    /// The names of the colours.
    pub fn colors(&self) -> &[String] {
        &self.colors
    }

    pub(crate) fn color_named(&self, name: &str) -> Result<usize> {
        let Some(color) = self.colors.iter().position(|color| color == name) else {
            bail!("`{}` has no colour `{name}`; {}", self.name, suggestion(name, self.colors()));
        };
        Ok(color)
    }

    /// Whether the goal is to number the colours, as in `ordering`, rather than to agree on one.
    pub fn is_labelling(&self) -> bool {
        self.labels
    }

    pub(crate) fn catalog(&self) -> Box<dyn Catalog> {
        (self.new_catalog)(self.travels)
    }

    /// Fails unless there is one count for each colour.
    pub(crate) fn ensure_fits(&self, votes: &Votes) -> Result<()> {
        let (k, given) = (self.k(), votes.counts().len());
        ensure!(
            given == k,
            "`{}` has {k} colours here, but the votes have {given} counts; \
             give one count for each colour, with 0 for an absent one",
            self.name
        );
        Ok(())
    }
}
