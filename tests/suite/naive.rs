//! Slow and obvious algorithms to compare with. Components come from petgraph.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::{dijkstra, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Reversed};
use plurality_lab::verify::Ties;

use crate::support::{Plain, inputs};

pub type Arc = [usize; 2];

pub fn all_arcs(agents: usize) -> Vec<Arc> {
    (0..agents).permutations(2).map(|pair| [pair[0], pair[1]]).collect()
}

/// The agents' states for some votes, colour by colour.
pub fn line_up(plain: &Plain, votes: &[u64]) -> Vec<usize> {
    votes
        .iter()
        .zip(&plain.inputs)
        .flat_map(|(&count, &state)| vec![state; count as usize])
        .collect()
}

/// Every reachable configuration, with an edge for every meeting, null ones too.
pub struct Space {
    pub configurations: IndexSet<Vec<usize>>,
    graph: DiGraph<(), Arc>,
    pub ties: Ties,
    roots: usize,
    arcs: usize,
}

impl Space {
    pub fn new(plain: &Plain, roots: Vec<Vec<usize>>, arcs: &[Arc], anonymous: bool) -> Self {
        let canonical = |states: Vec<usize>| {
            if anonymous { states.into_iter().sorted().collect() } else { states }
        };
        let mut configurations: IndexSet<_> = roots.into_iter().map(canonical).collect();
        let (roots, mut edges, mut from) = (configurations.len(), Vec::new(), 0);
        while from < configurations.len() {
            for &[u, v] in arcs {
                for (_, result) in plain.results(configurations[from][u], configurations[from][v]) {
                    let mut next = configurations[from].clone();
                    [next[u], next[v]] = result;
                    edges.push((
                        from as u32,
                        configurations.insert_full(canonical(next)).0 as u32,
                        [u, v],
                    ));
                }
            }
            from += 1;
        }
        Self {
            configurations,
            graph: DiGraph::from_edges(edges),
            ties: Ties::Agree,
            roots,
            arcs: arcs.len(),
        }
    }

    pub fn anonymous(plain: &Plain, votes: &[u64]) -> Self {
        let agents = line_up(plain, votes);
        Self::new(plain, vec![agents.clone()], &all_arcs(agents.len()), true)
    }

    fn is_right(&self, plain: &Plain, votes: &[u64], component: &[NodeIndex]) -> bool {
        let states = component.iter().flat_map(|node| &self.configurations[node.index()]);
        let Ok(output) = states.map(|&state| plain.outputs[state]).all_equal_value() else {
            return false;
        };
        let winners = (0..votes.len()).max_set_by_key(|&color| votes[color]);
        match (self.ties, output) {
            (Ties::Report, _) if winners.len() > 1 => output.is_none(),
            (_, None) => false,
            (Ties::First, Some(color)) => winners.iter().min() == Some(&color),
            (Ties::Last, Some(color)) => winners.iter().max() == Some(&color),
            (_, Some(color)) => winners.contains(&color),
        }
    }

    fn inner_arcs(&self, component: &[NodeIndex]) -> Vec<Arc> {
        let members: HashSet<_> = component.iter().collect();
        let edges = component.iter().flat_map(|&node| self.graph.edges(node));
        edges.filter(|edge| members.contains(&edge.target())).map(|edge| *edge.weight()).collect()
    }

    fn distance_to(&self, targets: &[NodeIndex]) -> Option<u64> {
        let from = |root| {
            let distances = dijkstra(&self.graph, NodeIndex::new(root), None, |_| 1);
            targets.iter().filter_map(|node| distances.get(node).copied()).min()
        };
        (0..self.roots).filter_map(from).min()
    }

    /// The fewest steps to a configuration that can reach no right bottom component.
    pub fn steps_to_trap(&self, plain: &Plain, votes: &[u64]) -> Option<u64> {
        let mut backwards = Dfs::empty(Reversed(&self.graph));
        for component in kosaraju_scc(&self.graph) {
            let edges = component.iter().flat_map(|&node| self.graph.edges(node)).count();
            let is_bottom = self.inner_arcs(&component).len() == edges;
            if is_bottom && self.is_right(plain, votes, &component) {
                backwards.stack.push(component[0]);
            }
        }
        let safe: HashSet<_> =
            std::iter::from_fn(|| backwards.next(Reversed(&self.graph))).collect();
        self.distance_to(
            &self.graph.node_indices().filter(|node| !safe.contains(node)).collect_vec(),
        )
    }

    /// The fewest steps to a wrong component that has every arc inside it.
    pub fn steps_to_fair_cycle(&self, plain: &Plain, votes: &[u64]) -> Option<u64> {
        let is_fair =
            |component: &Vec<_>| self.inner_arcs(component).iter().unique().count() == self.arcs;
        let components = kosaraju_scc(&self.graph).into_iter().filter(is_fair);
        self.distance_to(
            &components.filter(|c| !self.is_right(plain, votes, c)).flatten().collect_vec(),
        )
    }
}

/// The least size, up to `most`, at which two inputs reach one configuration.
pub fn least_collision(plain: &Plain, most: u64) -> Option<u64> {
    (2..=most).find(|&agents| {
        let spaces = inputs(agents, plain.inputs.len())
            .into_iter()
            .map(|votes| Space::anonymous(plain, &votes));
        !spaces.flat_map(|space| space.configurations).all_unique()
    })
}

/// A multiset of states and, if it is silent, the interaction that made it so.
pub type Ending = (Vec<usize>, Option<u64>);

/// The exact distribution of a run's end, with a limit on its interactions.
pub fn endings(
    plain: &Plain,
    start: Vec<usize>,
    arcs: &[Arc],
    limit: u64,
) -> BTreeMap<Ending, f64> {
    let sorted = |states: &[usize]| states.iter().copied().sorted().collect_vec();
    let pairs = all_arcs(start.len());
    let is_complete = arcs.len() == pairs.len();
    let is_silent = |states: &[usize]| {
        let pair = |&[u, v]: &Arc| [states[u], states[v]];
        let results =
            |[a, b]: [usize; 2]| plain.results(a, b).into_iter().map(move |(_, to)| ([a, b], to));
        pairs.iter().map(pair).flat_map(results).all(|(from, to)| sorted(&to) == sorted(&from))
            || arcs.iter().map(pair).flat_map(results).all(|(from, to)| to == from)
    };
    let (mut running, mut ended) = (BTreeMap::from([(start, 1.0)]), BTreeMap::new());
    for time in 0..=limit {
        for (states, chance) in std::mem::take(&mut running) {
            if is_silent(&states) || time == limit {
                *ended.entry((sorted(&states), is_silent(&states).then_some(time))).or_default() +=
                    chance;
                continue;
            }
            for &[u, v] in arcs {
                for (twelfths, result) in plain.results(states[u], states[v]) {
                    let mut next = states.clone();
                    [next[u], next[v]] = result;
                    *running.entry(if is_complete { sorted(&next) } else { next }).or_default() +=
                        chance * twelfths as f64 / 12.0 / arcs.len() as f64;
                }
            }
        }
    }
    ended
}
