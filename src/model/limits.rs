//! The sizes past which input is refused. `docs/limits.md` lists them for users.

/// Colours of a protocol.
pub const COLORS: usize = 1_000;

/// Agents in an input. It is below 2⁵³, so every count is exact as an `f64` and in JSON.
pub const AGENTS: u64 = 9_000_000_000_000_000;

/// Coverable states of a protocol that is tabulated in full.
pub const TABLE_STATES: usize = 12_000;

/// Rules of a protocol that is tabulated in full, at eight bytes each.
pub const TABLE_RULES: usize = 1 << 25;

/// States that one job may meet.
pub const MET_STATES: usize = 1 << 24;

/// Edges of a graph that is held in memory.
pub const EDGES: u64 = 50_000_000;

/// Edges of a random graph, each of which is also kept in a hash set and switched several times.
pub const RANDOM_EDGES: u64 = 5_000_000;

/// The outcomes that a protocol may list for one pair.
pub const OUTCOMES: usize = 1_000;
