//! Five colours need eight output states each, and so 40 in all: the computation behind Theorem 9
//! of `docs/lower-bounds.md`, which defines the terms used here.
//!
//! Run it with `cargo run --release --example five_colours`. It uses whole numbers only, and
//! nothing from the library. It fails unless both searches leave nothing for five colours, and
//! something for four, where such a protocol exists.

mod echelon;
mod whole_space;
mod wins;
mod within_a_hyperplane;

use std::process::ExitCode;

use itertools::Itertools;

/// Whether a colour's k + `extra` states could all be in L.
fn whole_space_survives(k: usize, extra: usize) -> bool {
    let candidates = whole_space::candidates_after_each_win(k, extra);
    println!("  L is everything, with {} states:", k + extra);
    let first = candidates.iter().take(8).join(", ");
    println!("    candidates after each of the first wins: {first}");
    let left = candidates.last().copied().unwrap_or(1);
    println!("    left after {} wins: {left}", candidates.len());
    left > 0
}

/// Whether a colour could have k + 2 states that are not all in L.
fn hyperplane_survives(k: usize) -> bool {
    let found = within_a_hyperplane::search(k);
    println!("  L is less, with {} states:", k + 2);
    println!("    ways to choose z, z₁, …: {}", found.orbits.iter().join(", "));
    let sizes = found.by_first_failure.iter().map(|(agents, ways)| format!("{ways} at {agents}"));
    println!("    that first fail to write a win, by its agents: {}", sizes.format(", "));
    println!("    hyperplanes: {}, of which {} pass", found.hyperplanes, found.passing);
    println!("    odd states in each way that writes all wins: {:?}", found.odd_states);
    found.passing > 0 || found.odd_states.iter().any(|&odd| odd <= 2)
}

fn main() -> ExitCode {
    println!("The control, k = 4");
    let control = [whole_space_survives(4, 1), hyperplane_survives(4)];
    println!("k = 5");
    let five = [whole_space_survives(5, 2), hyperplane_survives(5)];
    if control != [true; 2] || five != [false; 2] {
        println!("The computation does not give the bound.");
        return ExitCode::FAILURE;
    }
    println!("No colour of five can do with 7 output states, so 40 states are needed.");
    ExitCode::SUCCESS
}
