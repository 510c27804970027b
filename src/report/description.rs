//! What `plurality protocols` says about protocols.

use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::formats::json;
use crate::model::{AnyProtocol, Budget, Error, Limit, Result, Table};
use crate::protocols::{self, Builtin, Family, Guarantee};

fn guarantee_json(guarantee: Guarantee) -> Value {
    json!({
        "fairness": guarantee.fairness(),
        "needs_order": guarantee.needs_order,
        "ties": guarantee.ties,
        "fast": guarantee.is_fast,
        "standing": guarantee.standing,
    })
}

fn builtin_json(builtin: &Builtin) -> Value {
    let family = match builtin.family {
        Family::Paper => "paper",
        Family::Correct => "correct",
        Family::Candidate => "candidate",
    };
    json!({
        "name": builtin.name,
        "family": family,
        "formula": builtin.states,
        "summary": builtin.summary,
        "params": builtin.params,
    "guarantee": builtin.guarantee.map(guarantee_json),
    })
}

/// The document of `plurality protocols --json`.
#[doc(hidden)]
pub fn builtins_to_json() -> String {
    json::document(&protocols::all().iter().map(builtin_json).collect::<Value>())
}

impl Builtin {
    /// The document of `plurality protocols NAME --json`.
    pub fn to_json(&self) -> String {
        json::document(&builtin_json(self))
    }
}

/// The size of one protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    protocol: AnyProtocol,
    /// The built-in of that name, if there is one.
    pub builtin: Option<&'static Builtin>,
    /// The built-in's guarantee, unless it has parameters, which void it.
    pub(crate) guarantee: Option<Guarantee>,
    /// The number of states by that built-in's formula.
    pub nominal_states: Option<BigUint>,
    /// The coverable states and the number of rules between them, unless there are too many.
    pub table: Result<(Vec<String>, usize), Limit>,
}

impl Description {
    /// Tabulates the protocol if it can.
    pub fn of(protocol: &AnyProtocol, budget: &Budget) -> Result<Self> {
        let table = match Table::of(protocol, &budget.start()) {
            Ok(table) => Ok((table.names()?, table.rules.len())),
            Err(Error::Limit(limit @ (Limit::States(_) | Limit::Rules(_)))) => Err(limit),
            Err(error) => return Err(error),
        };
        let builtin = protocols::find(protocol.name()).ok();
        let as_defined = builtin.filter(|_| protocol.params().is_empty());
        let guarantee = as_defined.and_then(|builtin| builtin.guarantee);
        // Any other parameter can add states.
        let counted = builtin.filter(|builtin| {
            as_defined.is_some() || (builtin.params == ["omit"] && builtin.omits_without_new_states)
        });
        let nominal_states = counted.and_then(|builtin| builtin.nominal_states(protocol.k()));
        Ok(Self { protocol: protocol.clone(), builtin, guarantee, nominal_states, table })
    }

    /// The document of `plurality protocols NAME -k K --json`.
    pub fn to_json(&self) -> String {
        let (protocol, table) = (&self.protocol, self.table.as_ref().ok());
        let mut content =
            self.builtin.map_or_else(|| json!({"name": protocol.name()}), builtin_json);
        content["guarantee"] = json!(self.guarantee.map(guarantee_json));
        content["k"] = json!(protocol.k());
        content["colors"] = json!(protocol.colors());
        content["nominal_states"] = json!(self.nominal_states.as_ref().map(ToString::to_string));
        content["coverable_states"] = json!(table.map(|(states, _)| states.len()));
        content["rules"] = json!(table.map(|(_, rules)| rules));
        json::document(&content)
    }
}
