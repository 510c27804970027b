//! `plurality verify`.

use std::path::PathBuf;

use super::arguments::{BudgetArgs, EvidenceFile};
use super::console::Console;
use super::files::{GraphFileArgs, VotesFileArgs};
use super::subject::ProtocolArgs;
use super::{Exit, with_way_out};
use crate::formats::output::Claims;
use crate::formats::parse_count;
use crate::model::text::counted;
use crate::model::{AnyProtocol, Graph, Limit, Result};
use crate::report::story;
use crate::verify::{
    self, AnswerField, Failure, Fairness, Inputs, Options, Reductions, Ties, Verdict, Verification,
};
use crate::witness::Claim;

/// Decide whether a protocol is right on small inputs, by visiting every configuration
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality verify dmvr -k 3 --max-agents 6")]
#[group(skip)]
#[command(group = clap::ArgGroup::new("inputs").required(true))]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// One input: 4,3,2, or red=4,blue=3, or a file, or shares of a graph's nodes such as 60%,40%
    #[arg(long, value_name = "V", group = "inputs", allow_hyphen_values = true)]
    votes: Option<String>,
    /// Every input of at most this many agents
    #[arg(long, value_name = "N", group = "inputs", value_parser = parse_count)]
    max_agents: Option<u64>,
    /// What is assumed of the scheduler
    #[arg(long, value_enum, default_value_t)]
    fairness: Fairness,
    /// What is demanded on ties
    #[arg(long, value_enum, default_value_t)]
    ties: Ties,
    /// complete, ring, path, star, grid, random:DEGREE or an edge-list file; the votes are tried
    /// in every placement
    #[arg(long, value_name = "G", default_value = "complete")]
    graph: String,
    /// The seed of a random graph
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Visit fewer configurations for the same verdict: leave out the answer field, and inputs that
    /// are renamings of others
    #[arg(long)]
    reduce: bool,
    /// Write the witness of a failure to this JSON file
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    graph_file: GraphFileArgs,
    #[command(flatten)]
    votes_file: VotesFileArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let mut claims = Claims::default();
    let votes = match &args.votes {
        Some(text) => Some(args.votes_file.votes(text, &mut claims, console)?),
        None => args.votes_file.ensure_unused().map(|()| None)?,
    };
    let hint = votes.as_ref().map(|votes| votes.named.color_hint()).unwrap_or_default();
    let protocol = &args.protocol.load(hint, &mut claims, console)?;
    let graph = args.graph_file.graph(&args.graph, &mut claims, console)?;
    let inputs = match votes {
        Some(votes) => Inputs::One(votes.inputs(protocol, &[], &graph, console)?.remove(0)),
        None => Inputs::UpTo(args.max_agents.unwrap_or_default()),
    };
    let &Args { fairness, ties, seed, reduce, .. } = args;
    let options = Options { fairness, ties, graph, seed, reduce };
    let witness_file = EvidenceFile::claim("witness", args.witness.as_ref(), &mut claims)?;
    let result = verify::verify(protocol, &inputs, &options, &args.budget.budget(console, 300))?;
    let lines = text(protocol, &inputs, &options, &result)?;
    console.print(|| result.to_json(protocol), || lines)?;
    witness_file.save(
        result.failure().map(|failure| failure.witness.to_json()),
        protocol,
        console,
    )?;
    Ok(match result.verdict {
        Verdict::Correct => Exit::Yes,
        Verdict::Refuted(_) => Exit::No,
        Verdict::Undecided(limit) => limit.into(),
    })
}

fn text(
    protocol: &AnyProtocol,
    inputs: &Inputs,
    options: &Options,
    result: &Verification,
) -> Result<Vec<String>> {
    let title = protocol.title();
    let largest = result.passed_up_to.unwrap_or_default();
    let sizes = match options.graph {
        Graph::Edges(_) => format!("{largest} agents, the size of the graph"),
        Graph::Random(_) => format!("up to {largest} agents for which the graph exists"),
        _ => format!("up to {largest} agents"),
    };
    let mut lines = match (&result.verdict, inputs) {
        (Verdict::Correct, _) if result.inputs_passed == 0 => {
            vec![format!(
                "{title}: correct, but only because `--ties ignore` demands nothing of a tie."
            )]
        }
        (Verdict::Correct, Inputs::One(votes)) => {
            vec![format!("{title}: correct on the input {votes}.")]
        }
        (Verdict::Correct, Inputs::UpTo(_)) => vec![
            format!(
                "{title}: correct on all {} of {sizes}.",
                counted(result.inputs_passed, "input")
            ),
            "That proves nothing for larger ones.".into(),
        ],
        (Verdict::Refuted(failure), _) => [
            vec![format!("{title}: refuted on the input {}.", failure.votes), String::new()],
            explain(protocol, failure)?,
        ]
        .concat(),
        (Verdict::Undecided(Limit::Interrupted), _) => {
            vec![format!("{title}: undecided, because it was interrupted. This result is partial.")]
        }
        (&Verdict::Undecided(limit), _) => {
            vec![format!("{title}: undecided, because {}.", with_way_out(limit))]
        }
    };
    if result.passed_up_to.is_some() && !matches!(result.verdict, Verdict::Correct) {
        lines.push(format!("It is right on every input of {sizes}."));
    }
    let fairness = if options.fairness == Fairness::Weak { "weak" } else { "global" };
    let goal = match options.ties {
        _ if protocol.is_labelling() => "the goal is a labelling",
        ties => ties.phrase(),
    };
    let graph = match &options.graph {
        Graph::Complete => "complete graph".into(),
        Graph::Random(_) => {
            format!("every placement on {} with seed {}", options.graph, options.seed)
        }
        graph => format!("every placement on the {graph}"),
    };
    lines.push(format!(
        "Explored {}: {fairness} fairness; {graph}; {goal}.",
        counted(result.configurations, "configuration")
    ));
    lines.extend(result.reductions.iter().flat_map(relied_on));
    Ok(lines)
}

fn relied_on(reductions: &Reductions) -> Vec<String> {
    let source = match reductions.answer_field {
        Some(AnswerField::Declared) => "that the protocol declares",
        _ => "that was found in the table",
    };
    let uses = [
        (reductions.without_answers, format!("searched without the answer field {source}")),
        (reductions.by_renaming, "settled by renaming the colours of another".into()),
        (reductions.in_full, "searched in full".into()),
    ];
    let heading = match reductions.without_answers + reductions.by_renaming {
        0 => return vec!["No reduction was relied on.".into()],
        _ => "Reductions, each checked on every pair of states that its search met:".into(),
    };
    let uses = uses.into_iter().filter(|(inputs, _)| *inputs > 0);
    let lines = uses.map(|(inputs, how)| format!("  {} {how}", counted(inputs, "input")));
    [heading].into_iter().chain(lines).collect()
}

fn explain(protocol: &AnyProtocol, failure: &Failure) -> Result<Vec<String>> {
    let claim = &failure.witness.claim;
    let is_tie = failure.votes.winners().len() > 1 && !protocol.is_labelling();
    let mut lines = story::witness(Some(protocol), &failure.witness)?;
    // A trap without steps shows nothing by itself.
    let is_bare = match claim {
        Claim::Trap(run) => run.steps.is_empty(),
        Claim::GraphTrap(schedule) => schedule.steps.is_empty(),
        _ => false,
    };
    if is_bare {
        let (_, example) = story::steps(Some(protocol), &failure.to_ending)?;
        lines.extend((!example.is_empty()).then(|| "For example:".into()));
        lines.extend(example);
    }
    lines.push(story::ending(&failure.ending));
    lines.push(String::new());
    let length = match claim {
        Claim::FairCycle { .. } => "No shorter schedule leads to such a cycle",
        _ if failure.is_shortest => "No witness for this input is shorter",
        _ => "A shorter one may exist, but was too costly to find or to check",
    };
    lines.push(format!("The independent checker accepts the witness. {length}."));
    lines.extend(is_tie.then(|| {
        "This input is a tie. If you demand nothing on ties, use `--ties ignore`.".into()
    }));
    Ok(lines)
}
