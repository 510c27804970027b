//! What a meeting does to the rest of a state and to its answer, as `with_answer` tells them apart.

use super::FallibleProtocol;

/// What a meeting does to one agent, whatever the two answers are.
#[derive(Clone, Copy)]
pub(crate) struct Fate<State> {
    /// The agent's new state, with the answer 0.
    pub state: State,
    /// The answer that it gets, unless it keeps its own.
    pub written: Option<usize>,
}

/// The fates of two agents, if the meeting is certain and gives them on all these pairs of answers.
#[inline(always)]
pub(super) fn fates<P: FallibleProtocol>(
    protocol: &P,
    [a, b]: [&P::State; 2],
    answers: &[[usize; 2]],
) -> Option<[Fate<P::State>; 2]> {
    let meet = |[x, y]: [usize; 2]| {
        let (a, b) = (protocol.with_answer(a, x)?, protocol.with_answer(b, y)?);
        let Ok(None) = protocol.outcomes(&a, &b) else { return None };
        let (c, d) = protocol.interact(&a, &b).ok()?;
        Some(([protocol.output(&c)?, protocol.output(&d)?], [c, d]))
    };
    let (first, results) = meet(*answers.first()?)?;
    let rests = [protocol.with_answer(&results[0], 0)?, protocol.with_answer(&results[1], 0)?];
    let (mut is_kept, mut is_fixed) = ([true; 2], [true; 2]);
    let mut fits = |old: [usize; 2], (new, results): ([usize; 2], [P::State; 2])| {
        (0..2).all(|side| {
            is_kept[side] &= new[side] == old[side];
            is_fixed[side] &= new[side] == first[side];
            protocol.with_answer(&rests[side], new[side]).as_ref() == Some(&results[side])
        })
    };
    let is_alike = fits(answers[0], (first, results))
        && answers[1..].iter().all(|&old| meet(old).is_some_and(|met| fits(old, met)));
    let fate = |side: usize, state| {
        let written = (!is_kept[side]).then_some(first[side]);
        (is_alike && (is_kept[side] || is_fixed[side])).then_some(Fate { state, written })
    };
    let [c, d] = rests;
    Some([fate(0, c)?, fate(1, d)?])
}
