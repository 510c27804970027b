//! A small collision, agent by agent: the two runs come from both sides, and meet in the middle.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::attack::Collision;
use crate::formats::sheet::{Record, Sheet, row};
use crate::model::AnyProtocol;
use crate::plot::{Axis, Color, Line, Panel, Scale, Series, palette};
use crate::witness::{self, Counts, Run, Step};

const MOST_AGENTS: usize = 12;
const MOST_STEPS: usize = 12;

/// The characters that fit across the panel.
const WIDTH: usize = 96;

const PARTS: [&str; 2] = ["run 1", "run 2"];

/// Each agent's state, and whether it has just met another.
type Moment = Vec<(String, bool)>;

/// One agent for each vote, unless they are too many.
fn at_the_start(protocol: &AnyProtocol, votes: &Counts) -> Option<Moment> {
    let (mut catalog, mut agents) = (protocol.catalog(), Moment::new());
    for (color, name) in protocol.colors().iter().enumerate() {
        let count = votes.get(name).map_or(Some(0), ToPrimitive::to_usize)?;
        let state = catalog.input(color).ok().filter(|_| count <= MOST_AGENTS)?;
        agents.resize(agents.len() + count, (catalog.name(state), false));
    }
    Some(agents)
}

/// The agents are in the order of their last states, so that two runs to one end line up.
fn moments(protocol: &AnyProtocol, run: &Run) -> Option<Vec<Moment>> {
    let mut moments = vec![at_the_start(protocol, &run.input)?];
    let pairs = run.steps.iter().map(Step::named).collect_vec();
    if pairs.len() > MOST_STEPS {
        return None;
    }
    for (step, results) in run.steps.iter().zip(witness::results_of(protocol, &pairs).ok()?) {
        for _ in 0..step.times.to_usize().filter(|&times| times <= MOST_STEPS)? {
            let mut next =
                moments.last()?.iter().map(|(state, _)| (state.clone(), false)).collect_vec();
            for (before, after) in step.pair.iter().zip(&results) {
                *next.iter_mut().find(|(state, has_met)| state == before && !has_met)? =
                    (after.clone(), true);
            }
            moments.push(next);
        }
    }
    let last = moments.last()?;
    let order = (0..last.len()).sorted_by_key(|&agent| &last[agent].0).collect_vec();
    Some(
        moments.iter().map(|all| order.iter().map(|&agent| all[agent].clone()).collect()).collect(),
    )
}

/// The sheet's rows for each agent after each step, with the padding last. There are none if the
/// collision is too large to draw that way.
pub fn rows(protocol: &AnyProtocol, collision: &Collision) -> Option<Vec<Vec<String>>> {
    let padding = at_the_start(protocol, &collision.padding)?;
    let [first, second] = collision.runs.each_ref().map(|run| moments(protocol, run));
    let runs = [first?, second?];
    let cells = || runs.iter().flatten().flatten().chain(&padding);
    let longest = cells().map(|(state, _)| state.chars().count()).max()?.max("step 10".len());
    let columns = runs[0].len() + runs[1].len() + 1;
    if runs[0][0].len() + padding.len() > MOST_AGENTS || columns * (longest + 1) > WIDTH {
        return None;
    }
    let mut rows = Vec::new();
    for (part, run) in PARTS.iter().zip(&runs) {
        for (step, moment) in run.iter().enumerate() {
            for (agent, (state, has_met)) in moment.iter().chain(&padding).enumerate() {
                let role = match agent < moment.len() {
                    true if *has_met => "meets",
                    true => "waits",
                    false => "padding",
                };
                rows.push(row![protocol.name(), part, state, 1, step, agent, role]);
            }
        }
    }
    Some(rows)
}

/// `None` if the sheet has no such rows.
pub fn panel(sheet: &Sheet, winners: [&str; 2]) -> Option<Panel> {
    let last =
        |part, column| sheet.having("part", part).map(|cell| cell.number(column) as usize).max();
    let ([first, second], agents) =
        (PARTS.map(|part| last(part, "step")), last(PARTS[0], "agent")? + 1);
    let (first, second) = (first?, second?);
    // Names run from the right, so the second run has the low positions.
    let middle = (second + 1) as f64;
    let centre = |cell: &Record| {
        let step = cell.number("step");
        let x =
            if cell.text("part") == PARTS[0] { middle + 1.0 + first as f64 - step } else { step };
        (x, cell.number("agent"))
    };
    let cells = |role: &str, legend: &str, color: Color| {
        let own = || sheet.having("role", role);
        let corners = |(x, y): (f64, f64)| [(x - 0.47, y - 0.42), (x + 0.47, y + 0.42)];
        Series::new(legend, color.pale(), [])
            .boxes(own().map(|cell| corners(centre(&cell))))
            .captions(own().map(|cell| (centre(&cell), cell.text("name").to_owned())))
    };
    let equal_signs = (0..agents).map(|agent| ((middle, agent as f64), "=".to_owned()));
    let bottom = agents as f64 - 0.5;
    let frame = [(-1.5, -0.5), (1.5, -0.5), (1.5, bottom), (-1.5, bottom), (-1.5, -0.5)];
    let step_name =
        |input: &str, step| if step == 0 { input.into() } else { format!("step {step}") };
    let columns = itertools::chain!(
        (0..=second).map(|step| step_name("input 2", step)),
        [String::new()],
        (0..=first).rev().map(|step| step_name("input 1", step))
    );
    Some(Panel {
        title: format!(
            "{} wins input 1, on the left, and {} wins input 2, on the right",
            winners[0], winners[1]
        ),
        x: Axis::new(
            "the two runs, each from its input to the middle",
            Scale::Names(columns.collect()),
        ),
        y: Axis::new("agent", Scale::Names((1..=agents).map(|agent| agent.to_string()).collect())),
        series: vec![
            cells("meets", "has just met", palette::BLUE),
            cells("waits", "waits", palette::GREY),
            cells("padding", "padding, the same in both", palette::ORANGE),
            Series::new("one configuration", palette::GREEN, frame.map(|(x, y)| (middle + x, y)))
                .line(Line::Solid)
                .captions(equal_signs),
        ],
    })
}
