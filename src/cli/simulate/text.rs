//! A simulation in words.

use itertools::Itertools;

use crate::formats::sheet::row;
use crate::model::text::{counted, grouped, shortened, some_of, table};
use crate::model::{AnyProtocol, Graph, Votes};
use crate::protocols::{self, Family};
use crate::report::{Simulation, story};
use crate::simulate::{Options, Placement, Scheduler, Stop, Summary, Trial};
use crate::witness::by_color;

pub fn lines(protocol: &AnyProtocol, options: &Options, simulation: &Simulation) -> Vec<String> {
    let mut terms = vec![protocol.title(), format!("seed {}", options.seed)];
    if options.graph != Graph::Complete {
        let placement =
            if options.placement == Placement::Random { "at random" } else { "in blocks" };
        terms.push(
            format!("on the {} with the votes placed {placement}", options.graph)
                .replace("the random", "random"),
        );
    }
    terms.extend((options.scheduler == Scheduler::RoundRobin).then(|| "round robin".into()));
    let (summaries, trial) = (simulation.summaries(), simulation.only_trial());
    let mut rows = match (&summaries[..], trial) {
        ([(votes, _)], Some(trial)) => [input(protocol, votes), outcome(protocol, trial)].concat(),
        ([(votes, summary)], None) => {
            [input(protocol, votes), summary.as_ref().map(statistics).unwrap_or_default()].concat()
        }
        _ => Vec::new(),
    };
    rows.push(states(protocol, simulation.states_used(), trial.is_none()));
    let mut lines = vec![terms.join(", ")];
    if summaries.len() > 1 {
        lines.extend(sweep(protocol, &summaries));
    }
    lines.extend(table("<<", &rows));
    if summaries.iter().flat_map(|(_, summary)| summary).any(|summary| summary.unsettled > 0) {
        let whose = if options.max_time.is_some() { "The" } else { "The default" };
        lines.push(format!(
            "{whose} time limit ended a run before it settled, so its result is \
         not final; see --max-time."
        ));
    }
    lines.extend(simulation.cut_short_by().map(|_| "Interrupted: this result is partial.".into()));
    lines
}

fn time(time: f64) -> String {
    if time >= 1e3 {
        grouped(format!("{time:.0}"))
    } else if time >= 0.01 || time == 0.0 {
        format!("{time:.3}")
    } else {
        format!("{time:.3e}")
    }
}

fn input(protocol: &AnyProtocol, votes: &Votes) -> Vec<Vec<String>> {
    let counts = by_color(protocol, votes.counts());
    let mut rows = vec![row![
        "Input",
        format!("{} ({} agents)", story::counts(&counts), grouped(votes.agents()))
    ]];
    rows.extend((!protocol.is_labelling()).then(|| row!["True winner", story::winner(&counts)]));
    rows
}

fn outcome(protocol: &AnyProtocol, trial: &Trial) -> Vec<Vec<String>> {
    let says = match trial.consensus {
        _ if protocol.is_labelling() => {
            let labels = trial
                .labels
                .iter()
                .map(|label| format!("{} → {}", protocol.colors()[label.color], label.value));
            format!("labels {}", some_of(labels.collect(), 16))
        }
        Some(color) => format!("consensus on {}", protocol.colors()[color]),
        None if trial.outputs.iter().all(|&count| count == 0) => "no agent has an output".into(),
        None => format!(
            "no consensus; the outputs are {}",
            story::counts(&by_color(protocol, &trial.outputs))
        ),
    };
    let judgement = match (trial.stop.is_settled(), trial.correct) {
        (true, true) => "correct",
        (true, false) => "wrong",
        (false, _) => "not settled",
    };
    let ending = match trial.stop {
        Stop::Silent => "silent at",
        Stop::Stable => "stable by",
        Stop::Time => "stopped at",
        Stop::Interrupted => "interrupted at",
    };
    let when = format!(
        "{ending} parallel time {} ({})",
        time(trial.time),
        counted(trial.interactions, "interaction")
    );
    vec![row!["Result", format!("{says}: {judgement}")], row!["Time", when]]
}

fn success(summary: &Summary) -> String {
    let [low, high] = summary.success_interval.map(|share| 100.0 * share);
    format!("{:.1}% ({low:.1}–{high:.1}%)", 100.0 * summary.success_rate)
}

fn statistics(summary: &Summary) -> Vec<Vec<String>> {
    let Summary { trials, successes, unsettled, .. } = *summary;
    let [right, wrong, open] = [successes, trials - successes - unsettled, unsettled].map(grouped);
    let mut rows = vec![
        row![
            "Trials",
            format!("{}: {right} correct, {wrong} wrong, {open} not settled", grouped(trials))
        ],
        row!["Success rate", format!("{}, with its 95% confidence interval", success(summary))],
    ];
    if let Some(spread) = &summary.time {
        let quantiles = [
            ("5%", spread.q05),
            ("25%", spread.q25),
            ("median", spread.median),
            ("75%", spread.q75),
            ("95%", spread.q95),
        ];
        rows.push(row![
            "Time to settle",
            format!("mean {}, standard error {}", time(spread.mean), time(spread.standard_error))
        ]);
        rows.push(row![
            "Quantiles",
            quantiles.iter().map(|(name, value)| format!("{name} {}", time(*value))).join("; ")
        ]);
    }
    rows
}

fn sweep(protocol: &AnyProtocol, summaries: &[(&Votes, Option<Summary>)]) -> Vec<String> {
    let mut rows =
        vec![row!["agents", "winner", "trials", "success (95% CI)", "mean time", "median", "95%"]];
    for (votes, summary) in
        summaries.iter().filter_map(|(votes, summary)| Some((votes, summary.as_ref()?)))
    {
        let winner = story::winner(&by_color(protocol, votes.counts()));
        let times =
            summary.time.as_ref().map(|spread| [spread.mean, spread.median, spread.q95].map(time));
        let times = times.map_or(row!["–", "–", "–"], Vec::from);
        rows.push(
            [
                row![grouped(votes.agents()), winner, grouped(summary.trials), success(summary)],
                times,
            ]
            .concat(),
        );
    }
    table("><>>>>>", &rows)
}

fn states(protocol: &AnyProtocol, used: usize, has_many_trials: bool) -> Vec<String> {
    let k = protocol.k();
    let mut text =
        format!("{}{}", grouped(used), if has_many_trials { " at most in one trial" } else { "" });
    if let Some((builtin, nominal)) = protocols::find(protocol.name())
        .ok()
        .and_then(|builtin| Some((builtin, builtin.nominal_states(k)?)))
    {
        let is_paper = builtin.family == Family::Paper;
        let whose = if is_paper { "the paper's" } else { "its" };
        text += &format!("; {whose} nominal count is {}", shortened(nominal));
        if is_paper {
            text += &format!(" ({} at k = {})", builtin.states, k.next_power_of_two());
        }
    }
    row!["States used", text]
}
