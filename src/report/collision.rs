//! A picture of a witness: for a collision, its two inputs, their padding and what they share.

use itertools::Itertools;
use num_bigint::BigUint;

use crate::attack::{self, Attack, Method};
use crate::bounds::Magnitude;
use crate::formats::sheet::{Record, Sheet, row};
use crate::model::{AnyProtocol, Budget, Result};
use crate::plot::{Axis, Figure, Panel, Scale, Series, palette};
use crate::protocols::{self, Params};
use crate::witness::{Claim, Counts};

const MOST_BARS: usize = 12;

/// Empty if the attack found no witness.
pub fn sheet(protocol: &AnyProtocol, result: &Attack) -> Sheet {
    let mut sheet = Sheet::new(["protocol", "part", "name", "value"]);
    let mut add = |part: &str, counts: &Counts| {
        for (name, count) in counts.iter().filter(|(_, count)| **count != BigUint::ZERO) {
            sheet.push(row![protocol.name(), part, name, count]);
        }
    };
    if let Some(collision) = &result.collision {
        add("input 1", &collision.runs[0].input);
        add("input 2", &collision.runs[1].input);
        add("padding", &collision.padding);
        add("shared", &collision.shared);
    } else if let Some(witness) = &result.witness {
        add("input 1", witness.inputs()[0]);
        if let Claim::Barrier { weights, .. } = &witness.claim {
            weights.iter().for_each(|(state, weight)| {
                sheet.push(row![protocol.name(), "weight", state, weight])
            });
        }
    }
    sheet
}

pub fn study(budget: &Budget) -> Result<Sheet> {
    let protocol = protocols::build("doubling", 5, &Params::default())?;
    let result = attack::attack(&protocol, Method::Auto, budget)?;
    result.limit.map_or_else(|| Ok(sheet(&protocol, &result)), |limit| Err(limit.into()))
}

/// Values past the range of `f64` are drawn in units of a power of ten.
struct Unit {
    exponent: f64,
}

impl Unit {
    fn for_values(sheet: &Sheet) -> Self {
        let digits = sheet.records().map(|record| record.text("value").len()).max().unwrap_or(0);
        Self { exponent: if digits > 15 { digits as f64 - 2.0 } else { 0.0 } }
    }

    fn value(&self, record: Record) -> f64 {
        let text = record.text("value");
        let size =
            Magnitude::from(text.trim_start_matches('-').parse::<BigUint>().unwrap_or_default());
        let scaled = 10_f64.powf(size.log10() - self.exponent);
        if self.exponent == 0.0 {
            record.number("value")
        } else {
            scaled.copysign(if text.starts_with('-') { -1.0 } else { 1.0 })
        }
    }

    fn axis(&self, label: &str) -> Axis {
        let label = if self.exponent == 0.0 {
            label.into()
        } else {
            format!("{label} (units of 1e{})", self.exponent)
        };
        Axis::new(label, Scale::Whole).covering([0.0])
    }
}

pub fn figure(sheet: &Sheet) -> Figure {
    let unit = Unit::for_values(sheet);
    let value = |part, name: &str| {
        sheet.having("part", part).find(|r| r.text("name") == name).map_or(0.0, |r| unit.value(r))
    };
    // The names with the largest values, and a remark if that is not all of them.
    let names_in = |parts: &[&str]| {
        let records = sheet.records().filter(|record| parts.contains(&record.text("part")));
        let by_size =
            records.sorted_by(|a, b| unit.value(*b).abs().total_cmp(&unit.value(*a).abs()));
        let all = by_size.map(|record| record.text("name").to_owned()).unique().collect_vec();
        let remark = if all.len() > MOST_BARS {
            format!(" ({MOST_BARS} of {})", all.len())
        } else {
            String::new()
        };
        (
            all.into_iter()
                .take(MOST_BARS)
                .sorted_by_key(|name| (name.len(), name.clone()))
                .collect_vec(),
            remark,
        )
    };
    let bars = |label, color, names: &[String], ends: &dyn Fn(&str) -> (f64, f64)| {
        let rows = (0..).map(f64::from).zip(names.iter().map(|name| ends(name)));
        let boxes = rows
            .filter(|(_, (from, to))| from != to)
            .map(|(row, (from, to))| [(from, row - 0.35), (to, row + 0.35)]);
        Series::new(label, color, []).boxes(boxes)
    };
    let names_axis = |label: &str, names: &[String]| {
        Axis::new(label, Scale::Names(names.to_vec())).covering([-0.5, names.len() as f64 - 0.5])
    };
    let (colors, more_colors) = names_in(&["input 1", "input 2", "padding"]);
    let totals = |part| colors.iter().map(move |name| value(part, name) + value("padding", name));
    let widest = totals("input 1").chain(totals("input 2")).fold(0.0, f64::max);
    let input = |part| {
        let exact = |part, name: &str| {
            sheet
                .having("part", part)
                .find(|r| r.text("name") == name)?
                .text("value")
                .parse::<BigUint>()
                .ok()
        };
        let winner = colors.iter().max_by_key(|name| {
            exact(part, name).unwrap_or_default() + exact("padding", name).unwrap_or_default()
        });
        Panel {
            title: format!("{part}: {} wins{more_colors}", winner.map_or("", String::as_str)),
            x: unit.axis("agents").covering([0.0, widest]),
            y: names_axis("colour", &colors),
            series: vec![
                bars("input", palette::BLUE, &colors, &|name| (0.0, value(part, name))),
                bars("padding, the same in both", palette::ORANGE, &colors, &|name| {
                    (value(part, name), value(part, name) + value("padding", name))
                }),
            ],
        }
    };
    let by_state = |part, title, label, axis| {
        let (states, more) = names_in(&[part]);
        let series = vec![bars(label, palette::GREEN, &states, &|name| (0.0, value(part, name)))];
        Panel {
            title: format!("{title}{more}"),
            x: unit.axis(axis),
            y: names_axis("state", &states),
            series,
        }
    };
    let has = |part| sheet.having("part", part).next().is_some();
    let (kind, note, panels) = if has("shared") {
        let shared = by_state(
            "shared",
            "both reach this",
            "the shared configuration, without the padding",
            "agents",
        );
        (
            "collision",
            "Two inputs reach one configuration. With the padding their winners differ, so what follows is wrong for one.",
            vec![input("input 1"), shared, input("input 2")],
        )
    } else if has("weight") {
        let weights = by_state("weight", "weights", "weight of one agent", "weight");
        (
            "barrier",
            "The input's weight is negative and no rule adds any, but a consensus on its winner weighs at least 0.",
            vec![input("input 1"), weights],
        )
    } else {
        (
            "trap",
            "From this input, a run can lose every way to a stable consensus on the winner.",
            vec![input("input 1")],
        )
    };
    let protocol = sheet.records().next().map_or("", |record| record.text("protocol"));
    Figure {
        title: format!("A {kind} of {protocol}"),
        notes: vec![note.into()],
        rows: vec![panels],
    }
}
