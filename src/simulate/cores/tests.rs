//! The parts of the engine against exact counts and the exact chain. A whole run of so few agents
//! would never use the pass backwards, nor cold agents.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};

use super::crowd::Crowd;
use super::grid::Grid;
use super::*;
use crate::model::{AnyProtocol, Budget, Protocol};
use crate::simulate::rules::RunRules;
use crate::simulate::samplers::testing::assert_fits;

/// A kind from 0 to 2, an answer, and a remnant, which is 1 only for the agents of the input 1.
type State = (u8, u8, u8);

/// Meetings write to one agent, to both or to none.
struct Scribbling;

impl Protocol for Scribbling {
    type State = State;

    fn colors(&self) -> usize {
        2
    }

    fn input(&self, color: usize) -> State {
        (color.min(1) as u8, color.min(1) as u8, color as u8 % 2)
    }

    fn interact(&self, &(a, x, r): &State, &(b, y, s): &State) -> (State, State) {
        let ((a, x), (b, y)) = match (a, b) {
            (1, 1) => ((1, x), (2, 0)),
            (2, 2) => ((1, x), (0, y)),
            (2, 0) => ((2, 1), (0, 1)),
            (0, 1) => ((0, x), (1, 0)),
            (1, 2) => ((2, x), (1, y)),
            _ => ((a, x), (b, y)),
        };
        ((a, x, r), (b, y, s))
    }

    fn output(&self, state: &State) -> Option<usize> {
        Some(state.1.into())
    }

    fn name(&self, (kind, answer, remnant): &State) -> String {
        format!("{kind}{answer}{remnant}")
    }

    fn with_answer(&self, state: &State, color: usize) -> Option<State> {
        Some((state.0, color as u8, state.2))
    }
}

type Agents = Vec<State>;

/// The joint law of the agents at two times.
fn exact(start: Agents, [first, second]: [u128; 2]) -> BTreeMap<[Agents; 2], f64> {
    let (n, mut law) = (start.len(), BTreeMap::from([([Vec::new(), start], 1.0)]));
    for time in 1..=second {
        for ([earlier, agents], chance) in std::mem::take(&mut law) {
            for (i, j) in iproduct!(0..n, 0..n).filter(|(i, j)| i != j) {
                let mut next = agents.clone();
                (next[i], next[j]) = Scribbling.interact(&agents[i], &agents[j]);
                next.sort();
                let earlier = if time == first { next.clone() } else { earlier.clone() };
                *law.entry([earlier, next]).or_default() += chance / (n * (n - 1)) as f64;
            }
        }
    }
    law
}

#[test]
fn the_answers_at_two_marks_have_their_exact_joint_law() {
    let protocol =
        AnyProtocol::with_remnants("scribbling", Scribbling, |&(kind, x, _)| (kind, x, 0));
    let (protocol, meter) = (protocol.unwrap(), Budget::default().start());
    // Short gaps are played meeting by meeting, and long ones by jumps.
    for ([zeros, ones], times) in [([1, 4], [2, 4]), ([4, 1], [14, 26]), ([4, 2], [16, 18])] {
        let law = exact(
            [vec![(0, 0, 0); zeros], vec![(1, 1, 0)], vec![(1, 1, 1); ones - 1]].concat(),
            times,
        );
        let (cases, chances): (Vec<_>, Vec<_>) = law.into_iter().unzip();
        assert_fits(&format!("{zeros},{ones}"), &chances, |rng| {
            let (rules, inputs) =
                RunRules::new(&protocol, None, &[0, 1, 2], 0, rng.clone()).unwrap();
            let rng = generator(rng.next_u64(), 0, 0);
            let mut world = World::new(rules, rng, (zeros + ones) as u64, Default::default());
            let census = inputs.into_iter().zip([zeros as u64, ones as u64 - 1, 1]);
            let (mut field, census) =
                (Field::declared(2, 8), census.filter(|it| it.1 > 0).collect());
            let mut cores = Cores::start(&mut field, &mut world, &census).unwrap();
            let drawn = times.map(|time| {
                cores.advance(&mut world, time).unwrap();
                cores.mark();
                let census = cores.sample(&mut world, &meter).unwrap();
                let agents = census.into_iter().flat_map(|(state, count)| {
                    let name = world.rules.catalog().name(state).into_bytes();
                    vec![(name[0] - b'0', name[1] - b'0', name[2] - b'0'); count as usize]
                });
                agents.sorted().collect_vec()
            });
            cases.binary_search(&drawn).unwrap()
        });
    }
}

#[test]
fn remnants_that_act_are_noticed() {
    let wrong = |&(kind, x, remnant): &State| (kind.max(1), x, remnant);
    let protocol = AnyProtocol::with_remnants("scribbling", Scribbling, wrong).unwrap();
    let (rules, inputs) = RunRules::new(&protocol, None, &[0, 1], 0, generator(1, 0, 0)).unwrap();
    let mut world = World::new(rules, generator(2, 0, 0), 100, Default::default());
    let (mut field, census) = (Field::declared(2, 100), vec![(inputs[0], 50), (inputs[1], 50)]);
    let outcome =
        Cores::start(&mut field, &mut world, &census).unwrap().advance(&mut world, 10_000);
    assert!(outcome.unwrap_err().to_string().contains("remnants"));
}

#[test]
fn each_pair_of_agents_that_reacts_is_a_candidate_once_while_counts_drift() {
    let protocol =
        AnyProtocol::with_remnants("scribbling", Scribbling, |&(kind, x, _)| (kind, x, 0));
    let (protocol, mut rng) = (protocol.unwrap(), generator(1, 0, 0));
    let (mut rules, inputs) = RunRules::new(&protocol, None, &[0, 1], 0, rng.clone()).unwrap();
    let mut field = Field::declared(2, 80);
    let cores = inputs.iter().map(|&state| field.split(&mut rules, state).unwrap().0).collect_vec();
    cores.iter().for_each(|&core| field.note_used(core));
    let kinds = cores.iter().map(|&core| field.kind(core)).collect_vec();
    let third = field.result(&mut rules, [kinds[1]; 2]).unwrap().unwrap()[1];
    let mut counts = BTreeMap::from([(kinds[0], 30), (kinds[1], 47), (third, 3)]);
    let mut crowd =
        Crowd::new(&counts.clone().into_iter().collect_vec(), Default::default(), field.len());
    let (with, mut mixed) = (Rules { field: &mut field, rules: &mut rules }, 0);
    for step in 0..200 {
        if step % 20 == 0 {
            crowd.plan(u64::MAX, &with);
        }
        let grid = Grid::of(&crowd);
        let pairs = (0..grid.candidates())
            .filter_map(|point| grid.pair(point, &mut crowd, &mut rng, &with));
        let pairs = pairs.map(|(pair, _)| pair).collect_vec();
        let found = pairs.iter().counts_by(|pair| pair.map(|(kind, _)| kind));
        for ((&a, m), (&b, n)) in iproduct!(&counts, &counts) {
            let existing = m * n - m * u64::from(a == b);
            assert!(
                with.is_quiet()([a, b]) || found.get(&[a, b]).map_or(0, |&n| n as u64) == existing
            );
        }
        mixed += u32::from(crowd.hot.len() > 1 && grid.cold_pairs > 0);
        // Any two agents get any two kinds.
        let pair = pairs[below(&mut rng, pairs.len() as u64) as usize];
        let to = [(); 2].map(|()| [kinds[0], kinds[1], third][below(&mut rng, 3) as usize]);
        crowd.replace(pair, to);
        to.iter().for_each(|kind| *counts.entry(*kind).or_default() += 1);
        pair.iter().for_each(|(kind, _)| *counts.entry(*kind).or_default() -= 1);
    }
    assert!(mixed > 20, "hot and cold pairs must occur together");
}
