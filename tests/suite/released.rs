//! A program written against the release 1a3aa62, which uses all of its public API, flags and JSON
//! fields. It must compile and pass unchanged: add a file for a later release, and never edit this.

#![allow(deprecated, clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indexmap::IndexMap;
use num_bigint::{BigInt, BigUint};
use plurality_lab::attack::{Attack, Collision, Construction, Method};
use plurality_lab::bounds::{Count, Crossover, Magnitude, Point, combinatorics};
use plurality_lab::formats::{Loaded, NamedVotes};
use plurality_lab::protocols::{Builtin, Family, Params};
use plurality_lab::simulate::{
    Engine, History, Placement, Sample, Scheduler, Spread, Stop, Summary, Track, Trial,
};
use plurality_lab::verify::{Failure, Fairness, Inputs, Ties, Verdict, Verification};
use plurality_lab::witness::{
    Claim, Counts, Meeting, Reason, Rejection, Run, Schedule, Step, Witness,
};
// A glob import turns a new trait with a clashing method into an error here.
use plurality_lab::*;
use serde::Serialize;

/// Each type has all of the bounds.
macro_rules! implement {
    ([$($bounds:tt)*]: $($type:ty),* $(,)?) => {{
        fn has<T: $($bounds)*>() {}
        $(has::<$type>();)*
    }};
}

/// The type has these public fields, of these types.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),* $(,)? }) => {
        let _ = |value: &mut $type| { $(let _: &mut $field_type = &mut value.$field;)* };
    };
}

/// The variants keep their numbers, which a program can see through `as`.
macro_rules! numbered {
    ($type:ident: $($variant:ident)*) => {
        assert!([$($type::$variant as usize),*].into_iter().eq(0..[$($type::$variant),*].len()));
    };
}

struct Minimal;
struct Complete;

macro_rules! required_methods {
    () => {
        type State = usize;
        fn colors(&self) -> usize {
            2
        }
        fn input(&self, color: usize) -> usize {
            color
        }
        fn interact(&self, a: &usize, _: &usize) -> (usize, usize) {
            (*a, *a)
        }
        fn output(&self, state: &usize) -> Option<usize> {
            Some(*state)
        }
        fn name(&self, state: &usize) -> String {
            state.to_string()
        }
    };
}

impl Protocol for Minimal {
    required_methods!();
}

impl Protocol for Complete {
    required_methods!();
    fn parse(&self, name: &str) -> Option<usize> {
        name.parse().ok()
    }
    fn validate(&self, _: &usize) -> Result<()> {
        Ok(())
    }
    fn label(&self, &color: &usize) -> Option<Label> {
        Some(Label { color, value: 0 })
    }
    fn roles(&self, _: &usize) -> Vec<&'static str> {
        vec!["voter"]
    }
}

#[test]
fn types_keep_their_traits_and_variants() {
    implement!([Clone + Debug + Send + Sync + Unpin]: AnyProtocol, Budget);
    implement!([Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: Builtin);
    implement!([Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]:
        Error, Graph, Label, Limit, Progress, Votes, Attack, Collision, Construction, Method, Count,
        Crossover, Magnitude, Point, Loaded<Graph>, NamedVotes, Family, Params, Engine, History,
        simulate::Options, Placement, Sample, Scheduler, Spread, Stop, Summary, Track, Trial,
        Failure, Fairness, Inputs, verify::Options, Ties, Verdict, Verification, Claim, Meeting,
        Reason, Rejection, Run, Schedule, Step, Witness);
    implement!([Copy]: Progress);
    implement!([Copy + Eq]: Limit, Family, Stop);
    implement!([Copy + Eq + clap::ValueEnum]:
        Method, Engine, Placement, Scheduler, Track, Fairness, Ties);
    implement!([Copy + Eq + Hash]: Count, Reason);
    implement!([Copy + Ord + Hash]: Label);
    implement!([Eq + Hash]: Votes);
    implement!([Eq]: Error, Graph, NamedVotes, Params, Rejection);
    implement!([PartialEq]: History, Sample, Spread, Summary, Trial);
    implement!([Eq + Serialize]: Claim, Meeting, Run, Schedule, Step, Witness, Method, Reason);
    implement!([Serialize]: Spread, Summary);
    implement!([Default]: Budget, Graph, Attack, Method, Params, Engine, History, simulate::Options,
        Placement, Scheduler, Fairness, Ties, verify::Options);
    implement!([Display]: Graph, Votes, Magnitude, Params);
    implement!([std::error::Error]: Error, Limit, Rejection);
    implement!([std::str::FromStr<Err = Error>]: NamedVotes, Params);
    implement!([From<Limit> + From<std::collections::TryReserveError>]: Error);
    implement!([From<BigUint>]: Magnitude);

    numbered!(Method: Auto Algebra Smallest Paper);
    numbered!(Count: Paper Exact Sharp);
    numbered!(Family: Paper Correct Candidate);
    numbered!(Engine: Auto Agents Skip Batch);
    numbered!(Placement: Random Blocks);
    numbered!(Scheduler: Random RoundRobin);
    numbered!(Stop: Silent Stable Time Interrupted);
    numbered!(Track: Outputs States Roles);
    numbered!(Fairness: Global Weak);
    numbered!(Ties: Agree Ignore);
    numbered!(Reason: UnknownColor UnknownState TooFewAgents WrongGoal NoStrictWinner SameWinner
        StepNotEnabled DifferentEnds InputNotWeighted InputNotNegative NotClosed RuleAddsWeight
        NegativeWinnerState TrapHasExit PlacementMismatch BadGraph NotAnEdge CycleNotClosed
        CycleNotFair CycleIsRight);
    let _: [fn(String) -> Error; 2] = [Error::Input, Error::Internal];
    let _ = [
        Limit::Time(Duration::ZERO),
        Limit::Memory(1_u64),
        Limit::SystemMemory,
        Limit::Interrupted,
    ]
    .map(Error::Limit);
    let _ = [Limit::Configurations(1_u64), Limit::States(1_usize), Limit::Rules(1_usize)];
    let _ = [Graph::Complete, Graph::Ring, Graph::Path, Graph::Star, Graph::Grid];
    let _ = [Graph::Random(3_u32), Graph::Edges(Arc::<[[u32; 2]]>::from([[0, 1]]))];
    let _ = |point: Point| [Crossover::At(point), Crossover::Never, Crossover::NotDefined("")];
    let _ = |votes: Votes| [Inputs::One(votes), Inputs::UpTo(2_u64)];
    let _ = |failure: Box<Failure>, limit| {
        [Verdict::Correct, Verdict::Refuted(failure), Verdict::Undecided(limit)]
    };
    let _ = |run: Run, schedule: Schedule| [Claim::Trap(run), Claim::GraphTrap(schedule)];
    let _ = |claim: Claim| match claim {
        Claim::Collision { runs, .. } => drop::<[Run; 2]>(runs),
        Claim::Barrier { input, weights, .. } => {
            drop::<(Counts, IndexMap<String, BigInt>)>((input, weights))
        }
        Claim::FairCycle { approach, cycle, .. } => {
            drop::<(Schedule, Vec<Meeting>)>((approach, cycle))
        }
        _ => {}
    };
}

#[test]
fn structures_keep_their_fields() {
    fields!(Attack {
        witness: Option<Witness>,
        found_by: Option<Method>,
        collision: Option<Collision>,
        collision_exists: Option<bool>,
        smallest_collision_agents: Option<u64>,
        no_collision_up_to: Option<u64>,
        verified_up_to: Option<u64>,
        coverable_states: Option<usize>,
        output_states: Vec<Vec<String>>,
        construction: Option<Construction>,
        limit: Option<Limit>,
    });
    fields!(Collision { runs: [Run; 2], shared: Counts, padding: IndexMap<String, BigUint> });
    fields!(Construction { color: usize, found_x: Option<u64>, cleared_x: Option<u64> });
    fields!(Construction { exact_x: Option<BigUint>, paper_x: Option<BigUint> });
    fields!(Point { size: BigUint, inputs: Magnitude, configurations: Magnitude });
    fields!(Loaded<Graph> { value: Graph, warnings: Vec<String> });
    fields!(NamedVotes { colors: Option<Vec<String>>, counts: Vec<u64> });
    fields!(Builtin { name: &str, family: Family, states: &str, summary: &str });
    fields!(Builtin { params: &[&str], fixed_k: Option<usize> });
    fields!(Progress { unit: &str, done: u64, total: Option<u64> });
    fields!(simulate::Options { seed: u64, trials: Range<u64>, max_time: Option<f64> });
    fields!(simulate::Options { engine: Engine, graph: Graph, placement: Placement });
    fields!(simulate::Options { scheduler: Scheduler, history: Option<Track> });
    fields!(Trial { index: u64, stop: Stop, interactions: u128, time: f64, correct: bool });
    fields!(Trial { consensus: Option<usize>, outputs: Vec<u64>, labels: Vec<Label> });
    fields!(Trial { states: Vec<(String, u64)>, states_used: usize, history: Option<History> });
    fields!(History { series: Vec<String>, samples: Vec<Sample> });
    fields!(Sample { interactions: u128, time: f64, counts: Vec<(usize, u64)> });
    fields!(Summary { trials: u64, successes: u64, unsettled: u64, success_rate: f64 });
    fields!(Summary { success_interval: [f64; 2], time: Option<Spread> });
    fields!(Spread { mean: f64, standard_error: f64, q05: f64, q25: f64, median: f64 });
    fields!(Spread { q75: f64, q95: f64 });
    fields!(verify::Options { fairness: Fairness, ties: Ties, graph: Graph, seed: u64 });
    fields!(Verification { verdict: Verdict, configurations: u64, inputs_passed: u64 });
    fields!(Verification { passed_up_to: Option<u64> });
    fields!(Failure { votes: Votes, witness: Witness, is_shortest: bool, ending: Counts });
    fields!(Witness { claim: Claim, colors: Option<Vec<String>> });
    fields!(Run { input: Counts, steps: Vec<Step> });
    fields!(Step { pair: [String; 2], times: BigUint });
    fields!(Schedule { input: Counts, agents: Vec<String>, steps: Vec<Meeting> });
    fields!(Schedule { edges: Option<Vec<[usize; 2]>> });
    fields!(Meeting { agents: [usize; 2], pair: [String; 2] });
    fields!(Rejection { reason: Reason, detail: String });
    let Label { color, value } = Label { color: 1_usize, value: 2_usize };
    assert_eq!((color, value), (1, 2));
}

#[test]
fn functions_keep_their_signatures() -> Result<(), Error> {
    type Job<A, T> = fn(&AnyProtocol, A, &Budget) -> Result<T>;
    let _: Job<Method, Attack> = attack::attack;
    let _: Job<&Witness, Result<(), Rejection>> = witness::check;
    let _: fn(&AnyProtocol, &Inputs, &verify::Options, &Budget) -> Result<Verification> =
        verify::verify;
    let _: fn(&AnyProtocol, &Votes, &simulate::Options, &Budget) -> Result<Vec<Trial>> =
        simulate::simulate;
    let _: fn(Count, u64, u64, &Budget) -> Result<Crossover> = bounds::crossover;
    let _: fn(Count, u64, u64, &BigUint) -> Result<Point> = bounds::evaluate;
    let _: [fn(&BigUint, u64) -> BigUint; 2] =
        [combinatorics::binomial, combinatorics::balls_in_bins];
    let _: fn(u64, u64) -> BigUint = combinatorics::strict_wins;
    let _: (fn(Count) -> &'static str, fn(Count, &BigUint) -> BigUint) =
        (Count::name, Count::agents);
    let _: fn(&Crossover) -> Option<&BigUint> = Crossover::size;
    let _: fn(&Magnitude) -> Option<&BigUint> = Magnitude::exact;
    let _: fn(&Magnitude) -> f64 = Magnitude::log10;
    let _: fn() -> ExitCode = cli::run;
    let _: fn(&AnyProtocol, &Budget) -> Result<String> = formats::export;
    let _: fn(&NamedVotes, &AnyProtocol) -> Result<Votes> = NamedVotes::for_protocol;
    let _: fn() -> &'static [Builtin] = protocols::all;
    let _: fn(&str) -> Result<&'static Builtin> = protocols::find;
    let _: fn(&str, usize, &Params) -> Result<AnyProtocol> = protocols::build;
    let _: fn(&Builtin, usize) -> Option<BigUint> = Builtin::nominal_states;
    let _: (fn(Stop) -> &'static str, fn(Stop) -> bool) = (Stop::name, Stop::is_settled);
    let _: fn(&Sample, usize) -> u64 = Sample::count;
    let _: fn(&[Trial]) -> Option<Summary> = Summary::of;
    let _: fn(&Witness) -> Vec<&Counts> = Witness::inputs;
    let _: fn(&Witness) -> BigUint = Witness::agents;

    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let _: Loaded<Graph> = formats::read_edges(root.join("examples/kite.edges"))?;
    let _: Loaded<NamedVotes> = formats::read_votes(root.join("examples/votes.csv"))?;
    let _: Loaded<Witness> = formats::read_witness(root.join("tests/samples/format-1/trap.json"))?;
    let table = root.join("tests/samples/format-1/table.toml");
    let _: Loaded<AnyProtocol> = formats::read_protocol(table, None::<usize>, &Params::default())?;
    assert_eq!(Params::default().with("levels", 2), "levels=2".parse()?);

    let budget: Budget = Budget::default()
        .with_time(Duration::from_secs(600))
        .with_memory(1_u64 << 30)
        .with_configurations(1_000_u64)
        .with_cancel(Arc::new(AtomicBool::new(false)))
        .with_progress(|_: Progress<'_>| ());
    assert_eq!((Minimal.interact(&0, &1), Minimal.colors(), Minimal.input(1)), ((0, 0), 2, 1));
    assert!(AnyProtocol::new(String::from("complete"), Complete)?.is_labelling());
    let protocol = AnyProtocol::new::<Minimal>("minimal", Minimal)?;
    let protocol: AnyProtocol = protocol.with_colors(vec!["a".into(), "b".into()])?.travelling();
    let seen: (&str, usize, &[String]) = (protocol.name(), protocol.k(), protocol.colors());
    assert_eq!(seen, ("minimal", 2, &["a".to_owned(), "b".to_owned()][..]));
    assert_eq!(protocol.coverable_states(&budget)?, ["0".to_owned(), "1".to_owned()]);
    let votes: Votes = Votes::new([2, 1])?.scaled_to(6_u64)?;
    let seen: (&[u64], u64, Vec<usize>) = (votes.counts(), votes.agents(), votes.winners());
    assert_eq!(seen, (&[4, 2][..], 6, vec![0]));
    Ok(())
}

/// A command, its exit code, and the JSON pointers that it prints.
const COMMANDS: [(&str, i32, &str); 11] = [
    (
        "bounds -k 3..4 --states 5 --csv b.csv --plot b.svg --threads 1",
        0,
        "0/k 0/states 0/paper_x 0/exact_x 0/sharp_n 0/partial",
    ),
    (
        "attack doubling -k 3 --param levels=1 --travel --method paper --witness w.json --plot \
         w.png \
         --time-limit 600 --memory-limit 1GB --max-configurations 1e6",
        0,
        "protocol k refuted collision_exists smallest_collision_agents no_collision_up_to \
         verified_up_to found_by coverable_states output_states/c0 limit partial witness/format \
         witness/kind witness/colors construction/color construction/found_x \
         construction/cleared_x \
         construction/exact_x construction/paper_x",
    ),
    (
        "check doubling w.json -k 3 --param levels=1 --travel --time-limit 600 --memory-limit 1GB \
         --max-configurations 1e6",
        0,
        "valid reason detail",
    ),
    (
        "verify voter --votes a=2,b=2 --fairness weak --ties agree --graph random:2 --seed 1 \
         --witness v.json --time-limit 600 --memory-limit 1GB --max-configurations 1e6",
        1,
        "protocol k verdict configurations inputs_passed passed_up_to failing_votes limit partial \
         witness",
    ),
    ("verify cancel -k 2 --max-agents 3 --fairness global --ties ignore --travel", 0, "verdict"),
    (
        "simulate cancel --votes 3,2 --seed 1 --trials 2 --trial 1 --sizes 5,10 --max-time 900 \
         --engine skip --csv s.csv --plot s.svg",
        0,
        "protocol k seed partial inputs/0/agents inputs/0/votes/c0 inputs/0/winners/0 \
         inputs/0/summary/trials inputs/0/summary/successes inputs/0/summary/unsettled \
         inputs/0/summary/success_rate inputs/0/summary/success_interval/1 \
         inputs/0/summary/time/mean inputs/0/summary/time/standard_error inputs/0/summary/time/q05 \
         inputs/0/summary/time/q25 inputs/0/summary/time/median inputs/0/summary/time/q75 \
         inputs/0/summary/time/q95 trials/3/trial trials/0/agents trials/0/stop trials/0/time \
         trials/0/interactions trials/0/consensus trials/0/correct trials/0/outputs/c0 \
         trials/0/states trials/0/states_used",
    ),
    (
        "simulate voter --votes 3,2 --graph ring --placement blocks --scheduler round-robin \
         --history states --csv h.csv",
        0,
        "trials/0",
    ),
    ("protocols", 0, "0/name 0/family 0/formula 0/summary 0/params"),
    ("protocols circles", 0, "name family formula summary params"),
    ("protocols circles -k 2", 0, "name k colors nominal_states coverable_states rules"),
    ("export cancel -k 2", 0, "format colors input output undecided order rules"),
];

#[test]
fn commands_keep_their_flags_and_json_fields() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_plurality"));
        command.args(arguments.split(' ')).current_dir(&folder).output().unwrap()
    };
    for (arguments, exit, pointers) in COMMANDS {
        let output = run(&format!("{arguments} --json"));
        assert_eq!(output.status.code(), Some(exit), "{arguments}");
        let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        for pointer in pointers.split(' ') {
            assert!(json.pointer(&format!("/{pointer}")).is_some(), "{arguments}: {pointer}");
        }
    }
    for arguments in ["report --out x --help", "completions bash"] {
        assert!(run(arguments).status.success(), "{arguments}");
    }
    let names = "ordering tournament clique general circles dmvr complement voter undecided cancel \
                 doubling random";
    assert!(names.split(' ').all(|name| protocols::find(name).is_ok()));
}
