//! Which pairs of kinds *react*, so that their meeting is not quiet, among the *members*: the kinds
//! that have been worth asking about.

use super::field::Kind;

/// The nominal nanoseconds of asking about two kinds, in both orders.
pub const LINK_COST: u64 = 60;

/// The nominal nanoseconds that a plan takes for each reaction, and for each agent that it lists.
pub const LISTING_COST: u64 = 6;

/// Whether listing so many agents, even once, costs more than linking their kind to so many others.
pub fn is_too_large_to_list(count: u64, members: usize) -> bool {
    LISTING_COST * count >= LINK_COST * members.max(1_024) as u64
}

/// A member is dropped when it has been absent at so many plans in a row.
const MOST_ABSENCES: u8 = 12;

#[derive(Clone, Copy, PartialEq)]
pub struct Member {
    pub kind: Kind,
    pub absences: u8,
}

/// Invariant: the order of the members fixes that of the reactions, whoever else has come and gone.
#[derive(Default)]
pub struct Links {
    pub members: Vec<Member>,
    /// The ordered pairs of members, by their positions, whose meeting is not quiet.
    pub reactions: Vec<[u32; 2]>,
}

impl Links {
    pub fn admit(&mut self, member: Member, is_quiet: &impl Fn([Kind; 2]) -> bool) {
        let new = self.members.len() as u32;
        self.members.push(member);
        let pairs = (0..new).flat_map(|old| [[old, new], [new, old]]).chain([[new, new]]);
        let kinds = |pair: [u32; 2]| pair.map(|at| self.members[at as usize].kind);
        self.reactions.extend(pairs.filter(|&pair| !is_quiet(kinds(pair))));
    }

    /// Counts the absences, and drops the members that have had too many, once they are several.
    pub fn call_the_roll(&mut self, is_present: impl Fn(Kind) -> bool) {
        for Member { kind, absences } in &mut self.members {
            *absences = if is_present(*kind) { 0 } else { absences.saturating_add(1) };
        }
        let stays = |member: &Member| member.absences < MOST_ABSENCES;
        if self.members.iter().filter(|member| !stays(member)).count() <= self.members.len() / 8 {
            return;
        }
        let mut next = 0..;
        let positions: Vec<_> =
            self.members.iter().map(|it| stays(it).then(|| next.next())?).collect();
        self.members.retain(stays);
        let moved = |[a, b]: [u32; 2]| Some([positions[a as usize]?, positions[b as usize]?]);
        self.reactions = self.reactions.iter().copied().filter_map(moved).collect();
    }
}
