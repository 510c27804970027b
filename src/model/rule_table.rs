//! A protocol that is given by a list of its states and rules.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::text::suggestion;
use super::{AnyProtocol, Error, Meter, Pair, Protocol, Result, StateId, Table, ensure};

/// Each state's name and output. Its position is its number.
pub(crate) type States = IndexMap<String, Option<usize>, FxBuildHasher>;

/// A protocol as plain data, with names for its states and colours.
///
/// [`AnyProtocol::tabulate`] gives the table of any small protocol. One can also be built by hand:
///
/// ```
/// use plurality_lab::{Budget, RuleTable};
///
/// let mut table = RuleTable::new();
/// table.add_color("red", "R")?.add_color("blue", "B")?.add_state("undecided", None)?;
/// table.add_rule(["R", "B"], ["R", "undecided"])?.add_rule(["R", "undecided"], ["R", "R"])?;
/// table.mirror();
/// let protocol = table.into_protocol("red wins")?;
///
/// let again = protocol.tabulate(&Budget::default())?;
/// assert_eq!(again.result(["B", "R"]), Some(["undecided", "R"]));
/// assert_eq!(again.states().last(), Some(("undecided", None)));
/// # Ok::<(), plurality_lab::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct RuleTable {
    pub(crate) colors: Vec<String>,
    pub(crate) states: States,
    /// By colour.
    pub(crate) inputs: Vec<StateId>,
    pub(crate) rules: FxHashMap<Pair, Pair>,
}

/// What a meeting of an initiator and a responder turns them into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition<'a> {
    /// Their states before.
    pub from: [&'a str; 2],
    /// Their states after.
    pub to: [&'a str; 2],
}

impl RuleTable {
    /// A table without colours or states.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a colour with its input state. If that state is new, it outputs the colour.
    pub fn add_color(&mut self, name: &str, input: &str) -> Result<&mut Self> {
        ensure!(
            !self.colors.iter().any(|color| color == name),
            "the colour `{name}` is added twice"
        );
        let state = self.states.entry(input.into());
        self.inputs.push(state.index() as StateId);
        state.or_insert(Some(self.colors.len()));
        self.colors.push(name.into());
        Ok(self)
    }

    /// Adds a state that outputs this colour or none, or changes the output of a known state.
    pub fn add_state(&mut self, name: &str, output: Option<&str>) -> Result<&mut Self> {
        let color = |name: &str| {
            let unknown =
                || format!("there is no colour `{name}`; {}", suggestion(name, &self.colors));
            self.colors
                .iter()
                .position(|color| color == name)
                .ok_or_else(|| Error::Input(unknown()))
        };
        let output = output.map(color).transpose()?;
        self.states.insert(name.into(), output);
        Ok(self)
    }

    /// Adds the rule for an initiator and a responder. All four states must have been added.
    pub fn add_rule(&mut self, from: [&str; 2], to: [&str; 2]) -> Result<&mut Self> {
        let number = |name: &str| {
            let unknown =
                || format!("there is no state `{name}`; {}", suggestion(name, self.states.keys()));
            self.number(name).ok_or_else(|| Error::Input(unknown()))
        };
        let (pair, result) =
            ([number(from[0])?, number(from[1])?], [number(to[0])?, number(to[1])?]);
        ensure!(
            *self.rules.entry(pair).or_insert(result) == result,
            "there are two different rules for the pair `{}`; keep one",
            from.join(" ")
        );
        Ok(self)
    }

    /// Lets each rule serve its two agents in the other order too, unless that pair has its own.
    pub fn mirror(&mut self) -> &mut Self {
        for ([a, b], [c, d]) in self.rules.iter().map(|(&from, &to)| (from, to)).collect_vec() {
            self.rules.entry([b, a]).or_insert([d, c]);
        }
        self
    }

    /// The protocol that the table defines, for any job.
    pub fn into_protocol(self, name: impl Into<String>) -> Result<AnyProtocol> {
        let colors = self.colors.clone();
        AnyProtocol::new(name, Listed(self))?.with_colors(colors)
    }

    fn number(&self, name: &str) -> Option<StateId> {
        self.states.get_index_of(name).map(|state| state as StateId)
    }

    fn name(&self, state: StateId) -> &str {
        self.states.get_index(state as usize).map_or("", |(name, _)| name)
    }

    /// Each colour with its input state.
    pub fn colors(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.colors
            .iter()
            .zip(&self.inputs)
            .map(|(color, &state)| (color.as_str(), self.name(state)))
    }

    /// Each state with the colour that it outputs.
    pub fn states(&self) -> impl ExactSizeIterator<Item = (&str, Option<&str>)> {
        let states = self.states.iter();
        states
            .map(|(name, output)| (name.as_str(), output.map(|color| self.colors[color].as_str())))
    }

    /// The meetings that change some agent, in the order of the states.
    pub fn rules(&self) -> impl Iterator<Item = Transition<'_>> {
        let changing = self.rules.iter().filter(|(from, to)| from != to).sorted_unstable();
        changing.map(|(from, to)| Transition {
            from: from.map(|state| self.name(state)),
            to: to.map(|state| self.name(state)),
        })
    }

    /// What a meeting leads to, or `None` if one of the names is not a state.
    pub fn result(&self, [a, b]: [&str; 2]) -> Option<[&str; 2]> {
        let pair = [self.number(a)?, self.number(b)?];
        let result = self.rules.get(&pair).copied().unwrap_or(pair);
        Some(result.map(|state| self.name(state)))
    }

    pub(crate) fn of(protocol: &AnyProtocol, meter: &Meter) -> Result<Self> {
        const BYTES_PER_RULE: usize = 48;
        let table = Table::of(protocol, meter)?;
        meter.hold(table.rules.len() * BYTES_PER_RULE)?;
        let outputs = table.states().map(|state| table.catalog.output(state));
        Ok(Self {
            colors: protocol.colors().to_vec(),
            states: table.names()?.into_iter().zip(outputs).collect(),
            rules: table.rules.iter().map(|rule| (rule.from(), rule.to())).collect(),
            inputs: table.inputs,
        })
    }

    /// The states that no run can have, in time linear in the number of rules.
    pub fn uncoverable(&self) -> Vec<&str> {
        let mut rules_of = vec![Vec::new(); self.states.len()];
        for from in self.rules.keys() {
            from.iter().for_each(|&state| rules_of[state as usize].push(from));
        }
        let (mut is_covered, mut pending) = (vec![false; self.states.len()], self.inputs.clone());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_covered[state as usize], true) {
                let enabled = rules_of[state as usize]
                    .iter()
                    .filter(|from| from.iter().all(|&s| is_covered[s as usize]));
                pending.extend(
                    enabled.flat_map(|&from| self.rules[from]).filter(|&s| !is_covered[s as usize]),
                );
            }
        }
        let states = (0..).zip(is_covered);
        states.filter(|(_, is_covered)| !is_covered).map(|(state, _)| self.name(state)).collect()
    }
}

/// Keeps the numbering of states out of the table's public face.
struct Listed(RuleTable);

impl Protocol for Listed {
    type State = StateId;

    fn colors(&self) -> usize {
        self.0.inputs.len()
    }

    fn input(&self, color: usize) -> StateId {
        self.0.inputs[color]
    }

    fn interact(&self, &a: &StateId, &b: &StateId) -> (StateId, StateId) {
        self.0.rules.get(&[a, b]).map_or((a, b), |&to| to.into())
    }

    fn output(&self, &state: &StateId) -> Option<usize> {
        self.0.states[state as usize]
    }

    fn name(&self, &state: &StateId) -> String {
        self.0.name(state).to_owned()
    }

    fn parse(&self, name: &str) -> Option<StateId> {
        self.0.number(name)
    }
}
