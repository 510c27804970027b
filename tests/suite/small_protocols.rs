//! The finite facts on which `docs/small-protocols.md` rests, read off the protocols' own tables.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use itertools::{Itertools, iproduct};
use plurality_lab::Budget;

use crate::support::{Folder, Plain, builtin};

/// A table, with each state's set as a bit mask.
struct Table {
    k: usize,
    plain: Plain,
    sets: Vec<u32>,
}

impl Table {
    fn of(name: &str, k: usize, params: &str) -> Self {
        let protocol = builtin(name, k, params);
        let set = |name: &String| {
            let members = name[1..].split_once('}').unwrap().0.split_terminator('.');
            members.map(|color| 1 << color.parse::<u32>().unwrap()).sum()
        };
        let sets = protocol.coverable_states(&Budget::default()).unwrap().iter().map(set).collect();
        Self { k, plain: Plain::of(&protocol), sets }
    }

    fn states(&self) -> std::ops::Range<usize> {
        0..self.sets.len()
    }

    fn output(&self, state: usize) -> usize {
        self.plain.outputs[state].unwrap()
    }

    /// The same for sums that are alike.
    fn sum(&self, sets: [u32; 2]) -> Vec<u32> {
        let counts = (0..self.k).map(|color| (sets[0] >> color & 1) + (sets[1] >> color & 1));
        let least = counts.clone().min().unwrap();
        counts.map(|count| count - least).collect()
    }

    fn after_a_meeting(&self, group: &[usize]) -> Vec<Vec<usize>> {
        after_a_move(group, |a, b| vec![self.plain.rules[a][b]])
    }

    /// What both proofs start from.
    fn assert_votes_against(&self) {
        for (color, &state) in self.plain.inputs.iter().enumerate() {
            assert_eq!(
                (self.sets[state], self.output(state)),
                ((1 << self.k) - 1 - (1 << color), color)
            );
        }
        for (a, b) in iproduct!(self.states(), self.states()) {
            assert_eq!(self.sets[a] >> self.output(a) & 1, 0);
            let sum = |pair: [usize; 2]| self.sum(pair.map(|state| self.sets[state]));
            assert_eq!(sum(self.plain.rules[a][b]), sum([a, b]));
        }
    }
}

/// The sorted groups that come from replacing two members.
fn after_a_move<T: Copy + Ord>(group: &[T], moves: impl Fn(T, T) -> Vec<[T; 2]>) -> Vec<Vec<T>> {
    let mut groups = Vec::new();
    for (a, b) in iproduct!(0..group.len(), 0..group.len()).filter(|(a, b)| a != b) {
        for result in moves(group[a], group[b]) {
            let mut next = group.to_vec();
            [next[a], next[b]] = result;
            groups.push(next.into_iter().sorted().collect());
        }
    }
    groups
}

/// All that `start` reaches, on demand: the lowest rank first, and otherwise breadth first.
fn reachable_by_rank<T: Clone + Eq + Hash>(
    start: T,
    next: impl Fn(&T) -> Vec<T>,
    rank: impl Fn(&T) -> usize,
) -> impl Iterator<Item = T> {
    let (mut seen, mut queue) = (HashSet::from([start.clone()]), BTreeMap::from([((0, 0), start)]));
    std::iter::from_fn(move || {
        let (_, current) = queue.pop_first()?;
        for found in next(&current) {
            if seen.insert(found.clone()) {
                queue.insert((rank(&found), seen.len()), found);
            }
        }
        Some(current)
    })
}

fn reachable<T: Clone + Eq + Hash>(
    start: T,
    next: impl Fn(&T) -> Vec<T>,
) -> impl Iterator<Item = T> {
    reachable_by_rank(start, next, |_| 0)
}

/// The number of lean groups, if each can come to output a colour that none of them is against.
fn lean_groups_that_find_a_free_color(table: &Table) -> Option<usize> {
    let union = |group: &[usize]| group.iter().fold(0, |union, &state| union | table.sets[state]);
    let is_lean = |group: &Vec<usize>| {
        let without = |at: usize| union(&group[..at]) | union(&group[at + 1..]);
        (0..group.len()).all(|at| without(at) != union(group))
    };
    // A part of a lean group is lean, so they all grow from nothing.
    let larger = |group: &Vec<usize>| {
        let later = table.states().filter(|state| group.last().is_none_or(|last| state > last));
        later.map(|state| [&group[..], &[state]].concat()).filter(is_lean).collect()
    };
    let mut good = HashSet::new();
    for lean in reachable(Vec::new(), larger).skip(1) {
        let has_found = |group: &Vec<usize>| {
            good.contains(group)
                || group.iter().any(|&state| union(group) >> table.output(state) & 1 == 0)
        };
        reachable(lean.clone(), |group| table.after_a_meeting(group)).find(has_found)?;
        good.insert(lean);
    }
    Some(good.len())
}

#[test]
fn in_swift_every_lean_group_finds_a_free_color() {
    for k in 2..=6 {
        let table = Table::of("swift", k, "");
        table.assert_votes_against();
        let groups = lean_groups_that_find_a_free_color(&table).unwrap();
        assert!(k < 6 || groups == 52_646, "{groups}");
        for (a, b) in iproduct!(table.states(), table.states()) {
            let spreads =
                table.plain.rules[a][b].iter().all(|&new| table.output(new) == table.output(a));
            assert!(spreads || table.sets[b] >> table.output(a) & 1 == 1);
        }
    }
    assert_eq!(lean_groups_that_find_a_free_color(&Table::of("swift", 5, "sets=none")), None);
}

/// Whether each of the three facts holds.
fn facts_of_cone(table: &Table) -> [bool; 3] {
    let pairs = table.states().combinations_with_replacement(2);
    let classes = pairs.into_group_map_by(|pair| table.sum([0, 1].map(|at| table.sets[pair[at]])));
    let (mut mixed_pairs_roam, mut fixed_pairs_are_alone) = (true, true);
    let mut trades = HashMap::new();
    for (sum, class) in &classes {
        for pair in class {
            let reached = reachable(pair.clone(), |pair| table.after_a_meeting(pair)).count();
            let is_fixed = |&state: &usize| {
                table.sets.iter().filter(|&&set| set == table.sets[state]).count() == 1
            };
            if table.output(pair[0]) != table.output(pair[1]) {
                mixed_pairs_roam &= reached == class.len();
            } else {
                assert_eq!(reached, 1, "a pure pair does nothing");
                fixed_pairs_are_alone &= class.len() == 1 || !pair.iter().all(is_fixed);
            }
        }
        let sets = class.iter().map(|pair| [0, 1].map(|at| table.sets[pair[at]]));
        trades.insert(sum, sets.unique().collect_vec());
    }
    let traded = |group: &Vec<u32>| after_a_move(group, |s, t| trades[&table.sum([s, t])].clone());
    let layers_suit_each_member = (0..table.k).powerset().all(|colors| {
        let start = colors
            .iter()
            .map(|&color| table.sets[table.plain.inputs[color]])
            .sorted()
            .collect_vec();
        colors.iter().all(|&winner| {
            let allowing = table.states().filter(|&state| table.output(state) == winner);
            let allowing = allowing.map(|state| table.sets[state]).collect_vec();
            let others =
                |sets: &Vec<u32>| sets.iter().filter(|set| !allowing.contains(set)).count();
            reachable_by_rank(start.clone(), traded, others).any(|sets| others(&sets) == 0)
        })
    });
    [mixed_pairs_roam, fixed_pairs_are_alone, layers_suit_each_member]
}

#[test]
fn the_three_facts_of_cone_hold_but_not_with_fewer_sets() {
    for k in 2..=8 {
        let table = Table::of("cone", k, "");
        table.assert_votes_against();
        assert_eq!(facts_of_cone(&table), [true; 3], "k = {k}");
    }
    assert_ne!(facts_of_cone(&Table::of("cone", 5, "sets=12")), [true; 3]);
}

#[test]
fn other_sets_are_a_candidate_and_bad_ones_are_refused() {
    let folder = Folder::new();
    let described = folder.run("protocols cone -k 9 --param sets=12,3.4 --json").json();
    assert!(described["guarantee"].is_null() && described["nominal_states"].is_null());
    folder.run("protocols swift -k 5 --param sets=01").expect(0, "nothing vouches");
    for (arguments, cause) in [
        ("swift -k 7", "no family of sets is known"),
        ("swift -k 3 --param sets=012", "leaves no output"),
        ("swift -k 3 --param sets=13", "below 3"),
        ("swift -k 64 --param sets=none,0.1,x", "is not a set"),
        ("cone -k 4 --param sets=01", "offset 0"),
        ("cone -k 65 --param sets=none", "at most 64"),
        ("crown -k 2 --param omit=alarms", "alarm"),
    ] {
        folder.run(&format!("export {arguments}")).expect(2, cause);
    }
}
