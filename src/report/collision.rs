//! A picture of a witness. A collision that is too large for `lanes.rs` is shown as bars: its two
//! inputs, their padding and what they share.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::lanes;
use crate::attack::{self, Attack, Method};
use crate::formats::sheet::{Sheet, row};
use crate::model::{AnyProtocol, Budget, Result};
use crate::plot::{Axis, Color, Figure, Panel, Scale, Series, palette};
use crate::protocols::{self, Params};
use crate::witness::{Claim, Counts};

const MOST_BARS: usize = 12;

/// Longer values are drawn in units of a power of ten, and not written beside their bars.
const MOST_DIGITS: usize = 9;

/// Empty if the attack found no witness.
pub fn sheet(protocol: &AnyProtocol, result: &Attack) -> Sheet {
    let mut sheet = Sheet::new(["protocol", "part", "name", "value", "step", "agent", "role"]);
    let mut add = |part: &str, counts: &Counts| {
        for (name, count) in counts.iter().filter(|(_, count)| !count.is_zero()) {
            sheet.push(row![protocol.name(), part, name, count, "", "", ""]);
        }
    };
    if let Some(collision) = &result.collision {
        add("input 1", &collision.runs[0].input);
        add("input 2", &collision.runs[1].input);
        add("padding", &collision.padding);
        add("shared", &collision.shared);
        lanes::rows(protocol, collision).into_iter().flatten().for_each(|row| sheet.push(row));
    } else if let Some(witness) = &result.witness {
        add("input 1", witness.inputs()[0]);
        if let Claim::Barrier { weights, .. } = &witness.claim {
            for (state, weight) in weights {
                sheet.push(row![protocol.name(), "weight", state, weight, "", "", ""]);
            }
        }
    }
    sheet
}

pub fn study(budget: &Budget) -> Result<Sheet> {
    let protocol = protocols::build("doubling", 5, &Params::default())?;
    let result = attack::attack(&protocol, Method::Auto, budget)?;
    result.limit.map_or_else(|| Ok(sheet(&protocol, &result)), |limit| Err(limit.into()))
}

/// A part of the sheet, with its entry in the legend.
type Layer<'a> = (&'a str, &'a str, Color);

struct Bars<'a> {
    sheet: &'a Sheet,
    /// The exponent of the unit.
    exponent: u32,
}

impl Bars<'_> {
    fn value(&self, part: &str, name: &str) -> BigInt {
        let record = self.sheet.having("part", part).find(|record| record.text("name") == name);
        record.and_then(|record| record.text("value").parse().ok()).unwrap_or_default()
    }

    fn length(&self, value: &BigInt) -> f64 {
        (value * 1000_i32 / BigInt::from(10).pow(self.exponent)).to_f64().unwrap_or(0.0) / 1000.0
    }

    /// The names in these parts, from the largest value down.
    fn names(&self, parts: &[&str]) -> Vec<&str> {
        let records = self.sheet.records().filter(|record| parts.contains(&record.text("part")));
        let by_size = records.sorted_by_cached_key(|record| {
            record.text("value").parse().ok().map(|value: BigInt| -value.abs())
        });
        by_size.map(|record| record.text("name")).unique().collect()
    }

    /// One bar for each of the first names, with the layers end to end.
    fn panel(&self, title: &str, [x, y]: [&str; 2], names: &[&str], layers: &[Layer]) -> Panel {
        let shown =
            names.iter().take(MOST_BARS).sorted_by_key(|name| (name.len(), **name)).collect_vec();
        let mut ends = vec![0.0; shown.len()];
        let series = layers.iter().map(|&(part, legend, color)| {
            let boxes = (0..shown.len()).filter_map(|at| {
                let (start, row) = (ends[at], at as f64);
                let value = Some(self.value(part, shown[at])).filter(|value| !value.is_zero())?;
                ends[at] += self.length(&value);
                Some([(start, row - 0.35), (ends[at], row + 0.35)])
            });
            Series::new(legend, color, []).boxes(boxes)
        });
        let label = |name: &&&str| {
            let total: BigInt = layers.iter().map(|(part, ..)| self.value(part, name)).sum();
            if self.exponent == 0 { format!("{name}: {total}") } else { name.to_string() }
        };
        let unit = if self.exponent == 0 {
            String::new()
        } else {
            format!(" (units of 1e{})", self.exponent)
        };
        let more = if names.len() > MOST_BARS {
            format!(" ({MOST_BARS} of {})", names.len())
        } else {
            String::new()
        };
        Panel {
            title: format!("{title}{more}"),
            x: Axis::new(format!("{x}{unit}"), Scale::Whole).covering([0.0]),
            y: Axis::new(y, Scale::Names(shown.iter().map(label).collect()))
                .covering([-0.5, shown.len() as f64 - 0.5]),
            series: series.collect(),
        }
    }

    fn colors(&self) -> Vec<&str> {
        self.names(&["input 1", "input 2", "padding"])
    }

    fn winner(&self, part: &str) -> &str {
        let votes = |name: &&str| self.value(part, name) + self.value("padding", name);
        self.colors().into_iter().max_by_key(votes).unwrap_or_default()
    }

    fn input(&self, part: &str) -> Panel {
        let layers = [
            (part, "input", palette::BLUE),
            ("padding", "padding, the same in both", palette::ORANGE),
        ];
        self.panel(
            &format!("{part}: {} wins", self.winner(part)),
            ["agents", "colour"],
            &self.colors(),
            &layers,
        )
    }

    fn by_state(&self, part: &str, title: &str, legend: &str, axis: &str) -> Panel {
        self.panel(title, [axis, "state"], &self.names(&[part]), &[(part, legend, palette::GREEN)])
    }
}

pub fn figure(sheet: &Sheet) -> Figure {
    let digits = sheet.records().map(|record| record.text("value").len()).max().unwrap_or(0);
    let bars = Bars { sheet, exponent: if digits > MOST_DIGITS { digits as u32 - 2 } else { 0 } };
    let mut panels = vec![bars.input("input 1")];
    let has = |part| sheet.having("part", part).next().is_some();
    let (kind, note) = if has("shared") {
        panels.push(bars.by_state(
            "shared",
            "both reach this",
            "the shared configuration, without the padding",
            "agents",
        ));
        panels.push(bars.input("input 2"));
        if let Some(lanes) =
            lanes::panel(sheet, ["input 1", "input 2"].map(|part| bars.winner(part)))
        {
            panels = vec![lanes];
        }
        (
            "collision",
            "Two inputs reach one configuration. With the padding their winners differ, so what \
             follows is wrong for one.",
        )
    } else if has("weight") {
        panels.push(bars.by_state("weight", "weights", "weight of one agent", "weight"));
        (
            "barrier",
            "The input's weight is negative and no rule adds any, but a consensus on its winner \
             weighs at least 0.",
        )
    } else {
        ("trap", "From this input, a run can lose every way to a stable consensus on the winner.")
    };
    let protocol = sheet.records().next().map_or("", |record| record.text("protocol"));
    Figure {
        title: format!("A {kind} of {protocol}"),
        notes: vec![note.into()],
        rows: vec![panels],
    }
}
