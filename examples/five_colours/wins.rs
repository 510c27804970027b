//! The inputs that the first colour wins strictly, and the configurations that could write them.

use itertools::Itertools;

pub const MOST_AGENTS: usize = 7;

pub struct Win {
    pub agents: usize,
    /// By rival.
    pub deficits: Vec<i64>,
}

/// Every way to put the agents into so many places, in descending lexicographic order.
pub fn spreads(agents: usize, places: usize) -> Vec<Vec<i64>> {
    let counted = |chosen: Vec<usize>| {
        (0..places).map(|place| chosen.iter().filter(|&&at| at == place).count() as i64).collect()
    };
    (0..places).combinations_with_replacement(agents).map(counted).collect()
}

/// From two agents to [`MOST_AGENTS`].
pub fn wins(k: usize) -> Vec<Win> {
    let of_size = |agents| {
        spreads(agents, k).into_iter().map(move |votes| Win {
            agents,
            deficits: votes[1..].iter().map(|rival| votes[0] - rival).collect(),
        })
    };
    let all = (2..=MOST_AGENTS).flat_map(of_size);
    all.filter(|win| win.deficits.iter().all(|&deficit| deficit > 0)).collect()
}
