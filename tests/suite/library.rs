//! The library does what the command does, and gives the same results.

use plurality_lab::attack::{Method, attack};
use plurality_lab::formats::{self, NamedVotes, ProtocolOptions, Source};
use plurality_lab::report::{Check, Crossovers, Description, Keep, Simulation};
use plurality_lab::verify::{Inputs, verify};
use plurality_lab::witness::{self, Meeting, Reason, Run, Schedule, Witness};
use plurality_lab::{AnyProtocol, Budget, Error, FallibleProtocol, Result, RuleTable, simulate};
use proptest::prelude::*;

use crate::support::{Folder, Plain, builtin, in_repository, seeded, votes};

#[test]
fn results_are_the_commands_to_the_byte() -> Result<()> {
    let (folder, budget) = (Folder::new(), Budget::default());
    let printed = |arguments: &str| folder.run(&format!("{arguments} --json")).stdout;
    let cancel = builtin("cancel", 3, "");
    let found = attack(&cancel, Method::Auto, &budget)?;
    assert_eq!(found.to_json(&cancel), printed("attack cancel -k 3 --witness w.json --plot w.svg"));
    assert_eq!(found.figure(&cancel).unwrap().to_svg()?, folder.read("w.svg"));
    let witness = found.witness.unwrap();
    assert_eq!(witness.to_json(), folder.read("w.json"));
    assert_eq!(
        Check::of_witness(&cancel, &witness, None, &budget)?.to_json(),
        printed("check cancel w.json")
    );
    let verified = verify(&cancel, &Inputs::UpTo(3), &Default::default(), &budget)?;
    assert_eq!(verified.to_json(&cancel), printed("verify cancel -k 3 --max-agents 3"));
    assert_eq!(Description::of(&cancel, &budget)?.to_json(), printed("protocols cancel -k 3"));

    let crossovers = Crossovers::find(3..=4, None, &budget)?;
    assert_eq!(crossovers.to_json(), printed("bounds -k 3..4 --csv b.csv --plot b.svg"));
    assert_eq!(crossovers.sheet().to_csv(), folder.read("b.csv"));
    assert_eq!(crossovers.figure(&budget)?.to_svg()?, folder.read("b.svg"));

    let options = simulate::Options::default().with_seed(7).with_trials(0..3);
    let simulation =
        Simulation::run(&cancel, &[votes(&[4, 3, 2]).into()], &options, Keep::Trials, &budget)?;
    let (mut json, mut csv) = (Vec::new(), Vec::new());
    simulation.write_json(&mut json).and(simulation.write_csv(&mut csv)).unwrap();
    assert_eq!(
        json,
        printed("simulate cancel --votes 4,3,2 --seed 7 --trials 3 --csv s.csv").as_bytes()
    );
    assert_eq!(csv, folder.read("s.csv").as_bytes());
    Ok(())
}

#[test]
fn a_witness_with_named_votes_is_checked_as_it_was_saved() -> Result<()> {
    let (folder, budget) = (Folder::new(), Budget::default());
    folder.run("verify voter --votes zinc=2,amber=0,red=1 --witness w.json").expect(1, "");
    let saved = formats::read_witness(folder.path("w.json"))?.value;
    assert_eq!(witness::check(&builtin("voter", 3, ""), &saved, &budget)?, Ok(()));
    let options = ProtocolOptions::default().with_colors(saved.color_hint());
    assert_eq!(formats::open_protocol("voter", &options)?.value.colors(), ["zinc", "amber", "red"]);
    // A protocol's own names are never replaced, and too many names fit no protocol.
    let named = builtin("voter", 3, "").with_colors(["a", "b", "c"].map(String::from).into())?;
    for protocol in [named, builtin("voter", 2, "")] {
        let rejection = witness::check(&protocol, &saved, &budget)?.unwrap_err();
        assert_eq!(rejection.reason, Reason::UnknownColor);
    }
    let typed: NamedVotes = "no=1,yes=2".parse()?;
    let voter = builtin("voter", 3, "").adopting(&typed.color_hint())?;
    assert_eq!(typed.for_protocol(&voter)?.counts(), [1, 2, 0]);
    Ok(())
}

#[test]
fn every_kind_of_witness_can_be_built_saved_and_told() -> Result<()> {
    let voter = builtin("voter", 2, "");
    let misled =
        Run::new([("c0", 2_u32), ("c1", 1)]).then(["V1", "V0"], 1_u32).then(["V1", "V0"], 1_u32);
    let path = Schedule::new(["c0", "c0", "c1"], Some(vec![[0, 1], [1, 2]]));
    let blinker = Plain::new(2, 2, &[[0, 0, 1, 1], [1, 1, 0, 0]]).any();
    let blinks = vec![Meeting::new([0, 1], ["0", "0"]), Meeting::new([1, 0], ["1", "1"])];
    for (protocol, built, told) in [
        (&voter, Witness::trap(misled.clone()), "2 ×  V1 + V0 → V1 + V1"),
        (
            &voter,
            Witness::collision([misled.clone(), Run::new([("c1", 3_u32)])]),
            "with the winner c1, is there",
        ),
        (
            &voter,
            Witness::graph_trap(path.then([2, 1], ["V1", "V0"]).then([1, 0], ["V1", "V0"])),
            "agents 1, 0:",
        ),
        (&blinker, Witness::fair_cycle(Schedule::new(["c0", "c0"], None), blinks), "1 + 1 → 0 + 0"),
        (
            &Plain::new(2, 2, &[]).any(),
            Witness::barrier([("c0", 2_u32), ("c1", 1)], [("0", 0), ("1", -1)]),
            "1: -1",
        ),
    ] {
        let built = built.with_colors(["c0", "c1"]);
        assert_eq!(witness::check(protocol, &built, &Budget::default())?, Ok(()));
        assert_eq!(serde_json::from_str::<Witness>(&built.to_json()).unwrap(), built);
        let story = built.story(protocol)?;
        assert!(story.contains(told), "{story}");
        let without_results = story.lines().map(|line| line.split(" → ").next().unwrap());
        assert!(built.to_string().lines().eq(without_results), "{built}");
    }
    let shown = |counts: &witness::Counts| format!("{counts:?}");
    let course: Vec<String> = witness::replay(&voter, &misled)?.iter().map(shown).collect();
    assert_eq!(course, [r#"{"V0": 2, "V1": 1}"#, r#"{"V1": 3}"#]);
    assert!(witness::replay(&voter, &misled.then(["V0", "V1"], 1_u32)).is_err());
    Ok(())
}

#[test]
fn a_table_shows_the_protocol_and_makes_it_again() {
    seeded(100, Plain::arbitrary(2..=4, |_| 1..=9), |plain| {
        let (protocol, budget) = (plain.any(), Budget::default());
        let (table, mut copy) = (protocol.tabulate(&budget)?, RuleTable::new());
        for (color, input) in table.colors() {
            copy.add_color(color, input)?;
        }
        for (state, output) in table.states() {
            let expected = plain.outputs[state.parse::<usize>()?].map(|color| format!("c{color}"));
            prop_assert_eq!(output, expected.as_deref());
            copy.add_state(state, output)?;
        }
        for rule in table.rules() {
            let [from, to] =
                [rule.from, rule.to].map(|pair| pair.map(|name| name.parse::<usize>().unwrap()));
            prop_assert_eq!(plain.rules[from[0]][from[1]], to);
            copy.add_rule(rule.from, rule.to)?;
        }
        let copy = copy.into_protocol("copy")?;
        prop_assert_eq!(formats::export(&copy, &budget)?, formats::export(&protocol, &budget)?);
        Ok(())
    });
    let mut table = RuleTable::new();
    table.add_color("red", "Red").unwrap().add_rule(["Red"; 2], ["Red"; 2]).unwrap();
    let fault = |result: Result<&mut RuleTable>| result.unwrap_err().to_string();
    assert!(fault(table.add_rule(["Red", "Rde"], ["Red"; 2])).contains("did you mean `Red`?"));
    assert!(fault(table.add_state("x", Some("blue"))).contains("no colour `blue`"));
    table.add_state("x", None).unwrap();
    assert!(fault(table.add_rule(["Red"; 2], ["x"; 2])).contains("two different rules"));
}

#[test]
fn a_script_is_read_from_a_string() -> Result<()> {
    let text = std::fs::read_to_string(in_repository("examples/duel.rhai")).unwrap();
    let options = ProtocolOptions::default().with_k(3).with_travel(true);
    let duel = formats::parse_protocol(&Source::from_text("duel.rhai", text)?, &options)?.value;
    assert_eq!(duel.title(), "duel.rhai --travel (k = 3)");
    assert_eq!(duel.tabulate(&Budget::default())?.states().len(), 6);
    Ok(())
}

/// Counts up, and fails at its ceiling.
struct Overflowing(u32);

impl FallibleProtocol for Overflowing {
    type State = u32;

    fn colors(&self) -> usize {
        2
    }

    fn input(&self, color: usize) -> Result<u32> {
        Ok(color as u32)
    }

    fn interact(&self, &a: &u32, &b: &u32) -> Result<(u32, u32)> {
        if a.max(b) == self.0 { Err(Error::custom(std::fmt::Error)) } else { Ok((a.max(b) + 1, b)) }
    }

    fn output(&self, _: &u32) -> Option<usize> {
        None
    }

    fn name(&self, state: &u32) -> String {
        state.to_string()
    }
}

#[test]
fn the_error_of_a_rule_comes_back_from_every_job() {
    // The higher ceiling is past what a simulation or a search tabulates.
    for ceiling in [5, 2_000] {
        let protocol = AnyProtocol::fallible("overflowing", Overflowing(ceiling)).unwrap();
        let (input, budget) = (votes(&[2, 1]), Budget::default());
        let mut errors = vec![
            attack(&protocol, Method::Auto, &budget).err(),
            verify(&protocol, &Inputs::One(input.clone()), &Default::default(), &budget).err(),
        ];
        for engine in crate::engines::ENGINES {
            let options = simulate::Options::default().with_engine(engine);
            errors.push(simulate::simulate(&protocol, &input, &options, &budget).err());
        }
        let is_own = |error: &Error| error.downcast_ref::<std::fmt::Error>().is_some();
        assert!(errors.iter().all(|error| error.as_ref().is_some_and(is_own)), "{errors:?}");
    }
}
