//! The engine `core`, against the exact chain and against the engine `agents`.

use itertools::Itertools;
use plurality_lab::simulate::{Engine, Options, Stop, Track, Trial, Until, simulate};
use plurality_lab::{AnyProtocol, Budget, Protocol};
use rand::RngExt;

use crate::engines::{SIGMAS, assert_chi_square, estimate, options, trials};
use crate::naive::{self, all_arcs, line_up};
use crate::support::{Folder, Plain, builtin, rng, votes};

/// A table whose state 2c + a has the core c and the answer a. Colour c starts with the core c.
fn with_answers(
    cores: usize,
    mut rule: impl FnMut(usize, usize) -> [(usize, Option<usize>); 2],
) -> Plain {
    let mut plain = Plain::new(2, 2 * cores, &[]);
    plain.inputs = vec![0, 3];
    for (c, d) in (0..cores).cartesian_product(0..cores) {
        let results = rule(c, d);
        for answers in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            plain.rules[2 * c + answers[0]][2 * d + answers[1]] =
                [0, 1].map(|side| 2 * results[side].0 + results[side].1.unwrap_or(answers[side]));
        }
    }
    plain
}

/// Strong agents of the two colours cancel, and each tells those that have cancelled.
fn majority() -> Plain {
    with_answers(3, |c, d| match (c, d) {
        (0, 1) => [(2, None); 2],
        (0 | 1, 2) => [(c, None), (2, Some(c))],
        _ => [(c, None), (d, None)],
    })
}

/// The same table, with its answer field declared.
struct Declared(Plain);

impl Protocol for Declared {
    type State = usize;

    fn colors(&self) -> usize {
        2
    }

    fn input(&self, color: usize) -> usize {
        self.0.inputs[color]
    }

    fn interact(&self, &a: &usize, &b: &usize) -> (usize, usize) {
        self.0.rules[a][b].into()
    }

    fn output(&self, state: &usize) -> Option<usize> {
        Some(state % 2)
    }

    fn name(&self, state: &usize) -> String {
        state.to_string()
    }

    fn with_answer(&self, state: &usize, color: usize) -> Option<usize> {
        Some(state / 2 * 2 + color)
    }
}

fn declared(plain: &Plain) -> AnyProtocol {
    AnyProtocol::new("declared", Declared(plain.clone())).unwrap()
}

#[test]
fn a_few_agents_follow_the_exact_chain() {
    let mut cases = vec![(majority().any(), majority(), 40)];
    for seed in 0..3 {
        let mut rng = rng(seed);
        let plain = with_answers(3, |c, d| {
            let is_moving = rng.random_bool(0.4) || c + d == 1;
            [c, d].map(|core| {
                let to = if is_moving { rng.random_range(0..3) } else { core };
                (to, rng.random_bool(0.4).then(|| rng.random_range(0..2)))
            })
        });
        cases.push((declared(&plain), plain, 9));
    }
    for (protocol, plain, limit) in cases {
        let exact = naive::endings(&plain, line_up(&plain, &[3, 2]), &all_arcs(5), limit);
        let played =
            trials(&protocol, &[3, 2], &options(Engine::Core, 10_000, Some(limit as f64 / 5.0)));
        assert!(played.iter().any(|trial| !trial.states_used_is_exact));
        assert_chi_square(&exact, &played, protocol.name());
    }
}

/// Compares the means of the measures and of all their products, between the two engines.
fn assert_same_law(
    protocol: &AnyProtocol,
    counts: &[u64],
    options: Options,
    measure: impl Fn(&Trial) -> Vec<f64>,
) {
    let [these, those] = [Engine::Core, Engine::Agents].map(|engine| {
        let played =
            trials(protocol, counts, &options.clone().with_engine(engine).with_seed(engine as u64));
        assert!(played.iter().all(|trial| trial.converged_error == 0.0));
        played.iter().map(&measure).collect_vec()
    });
    let width = these[0].len();
    let centres = (0..width).map(|at| estimate(these.iter().chain(&those).map(|row| row[at])).0);
    let centres = centres.collect_vec();
    for factors in (1..=2).flat_map(|size| (0..width).combinations_with_replacement(size)) {
        let product =
            |row: &Vec<f64>| factors.iter().map(|&at| row[at] - centres[at]).product::<f64>();
        let [a, b] = [&these, &those].map(|rows| estimate(rows.iter().map(product)));
        let allowed = SIGMAS * (a.1 + b.1).sqrt() + 1e-9;
        assert!(
            (a.0 - b.0).abs() < allowed,
            "{} {factors:?}: {a:?} against {b:?}",
            protocol.name()
        );
    }
}

/// Both times, the time between them, and the agents that output the first colour in mid-run.
fn times_and_outputs(moments: [f64; 2]) -> impl Fn(&Trial) -> Vec<f64> {
    move |trial| {
        let samples = &trial.history.as_ref().unwrap().samples;
        let at =
            |time: f64| samples.iter().rfind(|sample| sample.time <= time).unwrap().count(0) as f64;
        let lag = (trial.time - trial.converged).ln_1p();
        vec![
            trial.time.ln(),
            trial.converged.ln(),
            lag,
            trial.outputs[0] as f64,
            at(moments[0]),
            at(moments[1]),
        ]
    }
}

fn assert_hundreds_agree(runs: u64) {
    let recorded =
        |runs, max_time| options(Engine::Auto, runs, max_time).with_history(Track::Outputs);
    // Every engine has the same marks, and keeps the same ones, as long as they are few.
    let (majority, tournament) = (majority().any(), builtin("tournament", 3, ""));
    assert_same_law(
        &majority,
        &[160, 140],
        recorded(4 * runs, None),
        times_and_outputs([8.0, 9.0]),
    );
    assert_same_law(
        &tournament,
        &[70, 80, 50],
        recorded(2 * runs, Some(12.0)),
        times_and_outputs([3.0, 3.5]),
    );
    let general = builtin("general", 2, "");
    assert_same_law(
        &general,
        &[55, 65],
        recorded(runs, Some(60.0)),
        times_and_outputs([20.0, 21.0]),
    );
    // These have too many states for a table, and the links of former leaders are remnants.
    let remnants = |trial: &Trial| {
        let with = |parts: [&str; 2]| {
            let states =
                trial.states.iter().filter(|(name, _)| parts.iter().all(|it| name.contains(it)));
            states.map(|(_, count)| *count as f64).sum()
        };
        [["plain", "pre"], ["suc", "d0"], ["pre", "ans0"], ["lead", ""], ["<0>", ""]]
            .map(with)
            .into()
    };
    assert_same_law(
        &builtin("clique", 3, ""),
        &[160, 140, 100],
        options(Engine::Auto, runs, Some(25.0)),
        remnants,
    );
    let times = |trial: &Trial| vec![trial.time.ln(), (trial.time - trial.converged).ln_1p()];
    assert_same_law(&builtin("clique", 2, ""), &[55, 45], options(Engine::Auto, runs, None), times);
}

#[test]
fn hundreds_of_agents_have_the_law_of_the_plain_engine() {
    assert_hundreds_agree(40);
}

#[test]
#[ignore = "slow"]
fn they_have_it_over_many_more_trials() {
    assert_hundreds_agree(200);
}

#[test]
fn recording_changes_no_run_and_a_history_ends_where_the_run_does() {
    let clique = builtin("clique", 3, "");
    for (engine, max_time) in
        [(Engine::Core, Some(150.0)), (Engine::Core, None), (Engine::Auto, None)]
    {
        let plain = options(engine, 2, max_time);
        let unrecorded = trials(&clique, &[240, 210, 150], &plain);
        for (mut trial, other) in
            trials(&clique, &[240, 210, 150], &plain.with_history(Track::Outputs))
                .into_iter()
                .zip(unrecorded)
        {
            let samples = trial.history.take().unwrap().samples;
            assert_eq!(trial, other);
            assert!(max_time.is_some() || (trial.stop == Stop::Silent && trial.correct));
            let later = samples.iter().filter(|sample| sample.time >= trial.converged);
            assert!(later.map(|sample| &sample.counts).all_equal());
        }
    }
}

#[test]
fn a_protocol_that_it_cannot_play_is_refused_with_the_reason_and_auto_plays_it() {
    let (mut acting, mut copying) = (majority(), majority());
    acting.rules[4][5] = [0, 5];
    copying.rules[4][5] = [4, 4];
    copying.rules[5][4] = [5, 5];
    let coins = Plain { coins: [([0, 3], vec![(6, [4, 5])])].into(), ..majority() };
    for (protocol, until, reason) in [
        (declared(&acting), Until::Silent, "the answers act on the rest of the state"),
        (declared(&copying), Until::Silent, "a new answer depends on the old ones"),
        (builtin("undecided", 2, ""), Until::Silent, "no two states differ only in an answer"),
        (builtin("ordering", 2, ""), Until::Silent, "cannot apply"),
        (coins.any(), Until::Silent, "random rules"),
        (majority().any(), Until::Consensus, "needs every answer"),
    ] {
        let run = |engine| {
            let options = options(engine, 1, None).with_until(until);
            simulate(&protocol, &votes(&[330, 270]), &options, &Budget::default())
        };
        let refusal = run(Engine::Core).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
        assert_ne!(run(Engine::Auto).unwrap()[0].stop, Stop::Time, "{reason}");
    }
}

/// Two agents in the core 0 that give the same answer go on to the core 1.
struct Agreeing;

impl Protocol for Agreeing {
    type State = [usize; 2];

    fn colors(&self) -> usize {
        600
    }

    fn input(&self, color: usize) -> [usize; 2] {
        [0, color]
    }

    fn interact(&self, &a: &[usize; 2], &b: &[usize; 2]) -> ([usize; 2], [usize; 2]) {
        if a == b { ([1, a[1]], [1, b[1]]) } else { (a, b) }
    }

    fn output(&self, state: &[usize; 2]) -> Option<usize> {
        Some(state[1])
    }

    fn name(&self, [core, answer]: &[usize; 2]) -> String {
        format!("{core}/{answer}")
    }

    fn with_answer(&self, state: &[usize; 2], color: usize) -> Option<[usize; 2]> {
        Some([state[0], color])
    }
}

#[test]
fn answers_that_act_only_when_equal_are_noticed_among_many_colours() {
    let (protocol, options) =
        (AnyProtocol::new("agreeing", Agreeing).unwrap(), options(Engine::Core, 1, None));
    let refusal = simulate(&protocol, &votes(&[2; 600]), &options, &Budget::default()).unwrap_err();
    assert!(refusal.to_string().contains("the answers act on the rest"), "{refusal}");
}

#[test]
fn the_command_picks_it_and_keeps_a_time_limit() {
    let folder = Folder::new();
    folder
        .run("simulate clique --votes 4000,3500,2500 --seed 1")
        .expect(0, "States used  at least");
    folder
        .run("simulate general --votes 3,2 --graph ring --engine core")
        .expect(2, "complete graph");
    for engine in ["core", "agents"] {
        let command = format!(
            "simulate clique --votes 4e5,3e5,2e5 --engine {engine} --time-limit 0.2 --json"
        );
        let json = folder.run(&command).expect(3, "raise --time-limit").json();
        let outputs = json["trials"][0]["outputs"].as_object().unwrap().values();
        assert_eq!(outputs.map(|count| count.as_u64().unwrap()).sum::<u64>(), 900_000);
        assert!(json["partial"] == true && json["trials"][0]["stop"] == "interrupted");
    }
}
