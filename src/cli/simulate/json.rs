//! A simulation as JSON.

use indexmap::IndexMap;
use serde::Serialize;

use crate::model::AnyProtocol;
use crate::report::trials::Batch;
use crate::simulate::{Summary, Trial};

#[derive(Serialize)]
pub struct Document<'a> {
    protocol: &'a str,
    k: usize,
    seed: u64,
    partial: bool,
    inputs: Vec<Input<'a>>,
    trials: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Input<'a> {
    agents: u64,
    votes: IndexMap<&'a str, u64>,
    winners: Vec<&'a str>,
    summary: Option<Summary>,
}

#[derive(Serialize)]
struct Row<'a> {
    trial: u64,
    agents: u64,
    stop: &'a str,
    time: f64,
    interactions: u128,
    consensus: Option<&'a str>,
    correct: bool,
    outputs: IndexMap<&'a str, u64>,
    states: IndexMap<&'a str, u64>,
    states_used: usize,
}

pub fn document<'a>(
    protocol: &'a AnyProtocol,
    seed: u64,
    batches: &'a [Batch],
    partial: bool,
) -> Document<'a> {
    let name = |color: usize| protocol.colors()[color].as_str();
    let by_color =
        |counts: &[u64]| (0..counts.len()).map(name).zip(counts.iter().copied()).collect();
    let input = |Batch { votes, trials }: &Batch| Input {
        agents: votes.agents(),
        votes: by_color(votes.counts()),
        winners: votes.winners().into_iter().map(name).collect(),
        summary: Summary::of(trials),
    };
    let row = |agents, trial: &'a Trial| Row {
        trial: trial.index,
        agents,
        stop: trial.stop.name(),
        time: trial.time,
        interactions: trial.interactions,
        consensus: trial.consensus.map(name),
        correct: trial.correct,
        outputs: by_color(&trial.outputs),
        states: trial.states.iter().map(|(state, count)| (state.as_str(), *count)).collect(),
        states_used: trial.states_used,
    };
    let rows = batches
        .iter()
        .flat_map(|batch| batch.trials.iter().map(move |trial| row(batch.votes.agents(), trial)));
    let inputs = batches.iter().map(input).collect();
    Document {
        protocol: protocol.name(),
        k: protocol.k(),
        seed,
        partial,
        inputs,
        trials: rows.collect(),
    }
}
