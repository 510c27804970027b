//! Reads a protocol table.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Loaded;
use super::document::{self, Element, Name, Object, Syntax};
use super::rule_text::{self, Fault};
use super::source::{Source, Span};
use crate::model::text::{counted, grouped, suggestion};
use crate::model::{
    AnyProtocol, Error, Pair, Probability, RandomRules, Result, RuleTable, StateId, States, limits,
};

/// The newest version of the table format, which adds random rules to version 1.
pub const FORMAT: u64 = 2;

const MOST_STATES: usize = 1_000_000;
const WHAT: &str = "a protocol table";
const KEYS: [&str; 7] = ["format", "colors", "input", "output", "undecided", "order", "rules"];

pub fn read(source: &Source, syntax: Syntax) -> Result<Loaded<AnyProtocol>> {
    let table = document::parse(source, syntax, |root| {
        root.ensure_format(WHAT, FORMAT)?;
        let record = root.record(WHAT, &KEYS)?;
        let mut reader = TableReader {
            source,
            colors: IndexSet::new(),
            states: States::default(),
            declared_at: Vec::new(),
        };
        reader.read_colors(record.required("colors")?)?;
        reader.read_states(&record)?;
        let inputs = reader.read_inputs(record.required("input")?)?;
        let is_symmetric = is_symmetric(&record)?;
        let (random, certain): (Vec<_>, Vec<_>) =
            record.required("rules")?.list("rules")?.into_iter().partition(Element::is_object);
        let rules = reader.read_rules(&certain)?;
        let random_rules = reader.read_random_rules(&random, &rules)?;
        let colors = reader.colors.into_iter().collect();
        let mut table = RuleTable { colors, states: reader.states, inputs, rules, random_rules };
        if is_symmetric {
            table.mirror();
        }
        Ok(table)
    })?;
    let mut warnings = source.warnings.clone();
    let never = table.uncoverable();
    if !never.is_empty() {
        let more = if never.len() > 10 { ", …" } else { "" };
        let (count, names) = (counted(never.len(), "state"), never.iter().take(10).join("`, `"));
        warnings
            .push(format!("`{}` has {count} that can never occur: `{names}`{more}", source.name));
    }
    Ok(Loaded { value: table.into_protocol(&source.name)?, warnings })
}

fn is_symmetric(record: &Object) -> Result<bool> {
    const ORDERS: [&str; 2] = ["symmetric", "directed"];
    let Some(order) = record.optional("order") else { return Ok(true) };
    let text = order.text("`symmetric` or `directed`")?.trim().to_lowercase();
    if !ORDERS.contains(&text.as_str()) {
        return Err(
            order.error(format!("there is no order `{text}`; {}", suggestion(&text, ORDERS)))
        );
    }
    Ok(text == ORDERS[0])
}

struct TableReader<'a> {
    source: &'a Source,
    colors: IndexSet<String>,
    states: States,
    declared_at: Vec<Span>,
}

impl TableReader<'_> {
    fn read_colors(&mut self, list: Element) -> Result<()> {
        let items = list.list("colour names")?;
        AnyProtocol::ensure_k(items.len()).map_err(|error| list.error(error.to_string()))?;
        for item in items {
            let name = item.name("a colour's name")?;
            if !self.colors.insert(name.text.to_string()) {
                return Err(item.error(format!("the colour `{}` is listed twice", name.text)));
            }
        }
        Ok(())
    }

    fn color(&self, Name { text, span }: &Name) -> Result<usize> {
        self.colors.get_index_of(text.as_ref()).ok_or_else(|| {
            let hint = match KEYS.contains(&text.as_ref()) {
                true => {
                    "in TOML, a key of the table itself must stand above the first [section]".into()
                }
                false => suggestion(text, &self.colors),
            };
            self.source.error(span.clone(), format!("`{text}` is not in `colors`; {hint}"))
        })
    }

    fn read_states(&mut self, record: &Object) -> Result<()> {
        for (color, states) in record.required("output")?.entries("the states of each colour")? {
            self.declare(states, Some(self.color(&color)?))?;
        }
        record.optional("undecided").map_or(Ok(()), |states| self.declare(states, None))
    }

    fn declare(&mut self, states: Element, output: Option<usize>) -> Result<()> {
        for item in if states.is_list() { states.list("state names")? } else { vec![states] } {
            let Name { text, span } = item.name("a state's name")?;
            if let (state, Some(earlier)) = self.states.insert_full(text.to_string(), output) {
                let fault = if earlier == output { "is listed twice" } else { "has two outputs" };
                let message =
                    format!("the state `{text}` {fault}; list it once, in `output` or `undecided`");
                return Err(self.source.error_with(
                    &message,
                    [(span, "again"), (self.declared_at[state].clone(), "first")],
                ));
            } else if self.states.len() > MOST_STATES {
                return Err(item.error(format!(
                    "a table can have at most {} states, the limit",
                    grouped(MOST_STATES)
                )));
            }
            self.declared_at.push(span);
        }
        Ok(())
    }

    fn undeclared(&self, name: &str, span: Span) -> Error {
        let hint = suggestion(name, self.states.keys());
        self.source.error(
            span,
            format!("the state `{name}` is not declared in `output` or `undecided`; {hint}"),
        )
    }

    fn state(&self, node: Element) -> Result<StateId> {
        let Name { text, span } = node.name("a state's name")?;
        self.states
            .get_index_of(text.as_ref())
            .map(|state| state as StateId)
            .ok_or_else(|| self.undeclared(&text, span))
    }

    fn read_inputs(&self, inputs: Element) -> Result<Vec<StateId>> {
        let mut by_color = vec![None; self.colors.len()];
        for (color, state) in inputs.entries("the input state of each colour")? {
            by_color[self.color(&color)?] = Some(self.state(state)?);
        }
        let missing = |color| {
            inputs.error(format!("the colour `{color}` has no input state; add it to `input`"))
        };
        by_color
            .into_iter()
            .zip(&self.colors)
            .map(|(state, color)| state.ok_or_else(|| missing(color)))
            .collect()
    }

    fn read_rules(&self, items: &[Element]) -> Result<FxHashMap<Pair, Pair>> {
        let mut rules = FxHashMap::default();
        rules.try_reserve(items.len())?;
        for &item in items {
            let [from, to] = self.rule(item)?;
            if *rules.entry(from).or_insert(to) != to {
                let first =
                    items.iter().find(|&&other| self.rule(other).is_ok_and(|rule| rule[0] == from));
                let message = format!(
                    "there are two different rules for the pair `{}`; keep one",
                    self.names(&from).join(" ")
                );
                return Err(self.source.error_with(
                    &message,
                    [(item.span(), "this one"), (first.unwrap_or(&item).span(), "and this one")],
                ));
            }
        }
        Ok(rules)
    }

    fn read_random_rules(
        &self,
        items: &[Element],
        certain: &FxHashMap<Pair, Pair>,
    ) -> Result<RandomRules> {
        let (mut rules, mut last_items) = (RandomRules::default(), IndexMap::new());
        for item in items {
            let record = item.record("a random rule", &["rule", "p"])?;
            let ([from, to], p) = (self.rule(record.required("rule")?)?, record.required("p")?);
            let text = p.text("a number").unwrap_or_else(|_| p.literal().into());
            let probability = Probability::unchecked(&text).map_err(|fault| p.error(fault))?;
            let outcomes = rules.entry(from).or_default();
            outcomes.push((probability, to));
            if outcomes.len() > limits::OUTCOMES {
                let most = grouped(limits::OUTCOMES);
                return Err(item.error(format!("a pair can have at most {most} rules, the limit")));
            }
            last_items.insert(from, p);
        }
        let one = Probability::new(1, 1)?;
        for (from, item) in last_items {
            let has_certain_rule = certain.contains_key(&from);
            let all = rules[&from]
                .iter()
                .map(|outcome| &outcome.0)
                .chain(has_certain_rule.then_some(&one));
            if let Some(fault) = Probability::fault(all) {
                let hint = if has_certain_rule { "; its rule without `p` counts as 1" } else { "" };
                let pair = self.names(&from).join(" ");
                return Err(
                    item.error(format!("the probabilities for the pair `{pair}` {fault}{hint}"))
                );
            }
        }
        rules.retain(|from, _| !certain.contains_key(from));
        Ok(rules)
    }

    fn names(&self, states: &[StateId]) -> Vec<String> {
        states.iter().map(|&state| self.states.keys()[state as usize].clone()).collect()
    }

    fn rule(&self, item: Element) -> Result<[Pair; 2]> {
        if item.is_list() {
            let [a, b, c, d] = item.tuple("four state names")?.map(|name| self.state(name));
            return Ok([[a?, b?], [c?, d?]]);
        }
        let text = item.text("a rule such as \"A B -> C D\"")?;
        rule_text::parse(&text, &self.states).map_err(|fault| match fault {
            Fault::Shape => {
                item.error("a rule has two states, an arrow and two states, as in `A B -> C D`")
            }
            Fault::Undeclared(name) => self.undeclared(name, item.span()),
            Fault::Ambiguous(readings) => {
                let [one, other] = readings.map(|rule| self.names(rule.as_flattened()));
                item.error(format!("this rule is ambiguous; write it as {one:?} or as {other:?}"))
            }
        })
    }
}
