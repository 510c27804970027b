//! A protocol that is given by a list of its rules.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{Pair, Protocol, StateId};

/// Each state's name and output. Its position is its number.
pub type States = IndexMap<String, Option<usize>, FxBuildHasher>;

pub struct Listed {
    pub states: States,
    pub inputs: Vec<StateId>,
    pub rules: FxHashMap<Pair, Pair>,
}

impl Listed {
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
        self.states
            .keys()
            .zip(is_covered)
            .filter(|(_, is_covered)| !is_covered)
            .map(|(name, _)| name.as_str())
            .collect()
    }
}

impl Protocol for Listed {
    type State = StateId;

    fn colors(&self) -> usize {
        self.inputs.len()
    }

    fn input(&self, color: usize) -> StateId {
        self.inputs[color]
    }

    fn interact(&self, &a: &StateId, &b: &StateId) -> (StateId, StateId) {
        self.rules.get(&[a, b]).map_or((a, b), |&to| to.into())
    }

    fn output(&self, &state: &StateId) -> Option<usize> {
        self.states[state as usize]
    }

    fn name(&self, &state: &StateId) -> String {
        self.states.keys()[state as usize].clone()
    }

    fn parse(&self, name: &str) -> Option<StateId> {
        self.states.get_index_of(name).map(|state| state as StateId)
    }
}
