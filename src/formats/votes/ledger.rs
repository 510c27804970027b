//! Adds up the counts of each colour over places, so that every vote counts once.
//!
//! A *level* is a way to divide the votes, such as by county or by precinct. A *place* has a value
//! at each level. A row that leaves a level or its colour *open*, with `Total` or with nothing, may
//! repeat the votes of others. It is skipped if it equals their sum, and refused if it does not.

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::is_total_of_places;
use crate::formats::rows::Row;
use crate::formats::source::{Source, Span};
use crate::model::text::grouped;
use crate::model::{Error, Meter, Result};

/// The value of a level or a colour that is left open.
const OPEN: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LevelKind {
    Place,
    Party,
    /// Words under an unknown heading.
    Unknown,
    /// Numbers under unknown headings. They tell rows apart, but may be mere percentages.
    Numbers,
}

pub struct Level {
    pub title: String,
    pub columns: Vec<usize>,
    pub kind: LevelKind,
    /// Whether the user has listed the values that count.
    is_picked: bool,
    /// Each has the cells of all the columns, on lines of their own.
    values: IndexSet<Box<str>, FixedState>,
    /// By value.
    says_total: Vec<bool>,
}

impl Level {
    pub fn new(title: String, column: usize, kind: LevelKind, is_picked: bool) -> Self {
        Self {
            title,
            columns: vec![column],
            kind,
            is_picked,
            values: IndexSet::default(),
            says_total: Vec::new(),
        }
    }

    fn number(&mut self, row: &Row) -> u32 {
        let cells = self.columns.iter().map(|&column| row.cell(column));
        let value = cells.clone().filter(|cell| !cell.is_empty()).join("\n");
        let (number, is_new) = self.values.insert_full(value.into());
        if is_new {
            self.says_total
                .push(cells.clone().any(|cell| cell.len() > 2 && is_total_of_places(cell)));
        }
        number as u32
    }

    fn first_cell(&self, value: u32) -> &str {
        self.values[value as usize].lines().next().unwrap_or_default()
    }

    /// The value by which a row is matched with others. `Elm Total` stands for `Elm`.
    fn key(&self, value: u32) -> u32 {
        let text = &self.values[value as usize];
        if self.kind == LevelKind::Numbers || text.is_empty() {
            OPEN
        } else if self.says_total[value as usize] {
            let named = text.rsplit_once(' ').and_then(|(name, _)| self.values.get_index_of(name));
            named.map_or(OPEN, |value| value as u32)
        } else {
            value
        }
    }
}

struct Posting {
    place: u32,
    color: u32,
    count: u64,
    span: Span,
    /// Whether it equals the sum of the rows since the last total, or of all rows so far.
    closes_block: bool,
}

/// The sums of the rows that do not say that they are totals.
#[derive(Default)]
struct Running {
    so_far: FxHashMap<u32, u128>,
    in_block: FxHashMap<u32, u128>,
    is_block_closed: bool,
}

impl Running {
    fn add(&mut self, color: u32, count: u64) {
        if std::mem::take(&mut self.is_block_closed) {
            self.in_block.clear();
        }
        for sums in [&mut self.so_far, &mut self.in_block] {
            [color, OPEN]
                .into_iter()
                .for_each(|key| *sums.entry(key).or_default() += u128::from(count));
        }
    }

    fn is_closed_by(&mut self, color: u32, count: u64) -> bool {
        self.is_block_closed = true;
        [&self.so_far, &self.in_block].iter().any(|sums| sums.get(&color) == Some(&count.into()))
    }
}

pub struct Ledger<'a> {
    source: &'a Source,
    levels: Vec<Level>,
    places: IndexSet<Vec<u32>, FixedState>,
    /// The last row with a place, and that place. Most rows have the place of the one before.
    last: Option<(Row, u32)>,
    entries: Vec<Posting>,
    running: Running,
}

pub struct Sums {
    /// By colour.
    pub counts: Vec<u128>,
    pub summed_over: Vec<String>,
    pub totals_skipped: usize,
    pub warnings: Vec<String>,
}

impl<'a> Ledger<'a> {
    pub fn new(source: &'a Source, levels: Vec<Level>) -> Self {
        let (places, last, entries, running) = Default::default();
        Self { source, levels, places, last, entries, running }
    }

    fn place(&mut self, row: &Row) -> u32 {
        let mut columns = self.levels.iter().flat_map(|level| &level.columns);
        match &self.last {
            Some((last, place)) if columns.all(|&at| last.cell(at) == row.cell(at)) => *place,
            _ => {
                let values = self.levels.iter_mut().map(|level| level.number(row)).collect();
                let place = self.places.insert_full(values).0 as u32;
                self.last.insert((row.clone(), place)).1
            }
        }
    }

    fn is_total_of_places(&self, place: u32) -> bool {
        let mut values = self.levels.iter().zip(&self.places[place as usize]);
        values.any(|(level, &value)| level.says_total[value as usize])
    }

    /// Whether the row says that it adds up several places.
    pub fn says_total(&mut self, row: &Row) -> bool {
        let place = self.place(row);
        self.is_total_of_places(place)
    }

    /// Without a colour, the row is a total over all colours.
    pub fn add(&mut self, row: &Row, color: Option<usize>, count: u64) -> Result<()> {
        let (place, color) = (self.place(row), color.map_or(OPEN, |color| color as u32));
        let is_total = color == OPEN || self.is_total_of_places(place);
        let closes_block = is_total && self.running.is_closed_by(color, count);
        if !is_total {
            self.running.add(color, count);
        }
        self.entries.try_reserve(1)?;
        self.entries.push(Posting { place, color, count, span: row.span.clone(), closes_block });
        Ok(())
    }

    pub fn close(&self, colors: &[&str], meter: &Meter) -> Result<Sums> {
        let mut warnings = Vec::new();
        let counted = self.without_totals(&mut warnings, meter)?;
        self.ensure_no_repeats(&counted, colors)?;
        let mut counts = vec![0; colors.len()];
        counted.iter().for_each(|entry| counts[entry.color as usize] += u128::from(entry.count));
        let is_summed = counted.len() > colors.len();
        let mut summed_over = Vec::new();
        for (index, level) in self.levels.iter().enumerate() {
            meter.check()?;
            let parts = Parts::new(self, &counted, index);
            if level.kind == LevelKind::Place || (level.kind == LevelKind::Unknown && is_summed) {
                parts.ensure_one_race(&counts, colors)?;
                parts.ensure_no_hidden_total(&counts)?;
            } else if level.kind == LevelKind::Party && parts.may_be_primaries() {
                parts.ensure_one_race(&counts, colors)?;
            }
            if parts.sums.keys().map(|&(_, color)| color).duplicates().next().is_some() {
                summed_over.push((level.kind, level.title.clone()));
            }
        }
        let needs_numbers = summed_over.iter().all(|(kind, _)| *kind == LevelKind::Numbers);
        summed_over.retain(|(kind, _)| needs_numbers || *kind != LevelKind::Numbers);
        let summed_over = summed_over.into_iter().map(|(_, title)| title).collect();
        Ok(Sums {
            counts,
            summed_over,
            totals_skipped: self.entries.len() - counted.len(),
            warnings,
        })
    }

    /// The entries that count. Those that leave less open are settled first, so that a grand total
    /// is compared with all that counts, and with nothing twice.
    fn without_totals(&self, warnings: &mut Vec<String>, meter: &Meter) -> Result<Vec<&Posting>> {
        let keys = self.places.iter().map(|values| {
            self.levels.iter().zip(values).map(|(level, &value)| level.key(value)).collect_vec()
        });
        let keys = keys.collect_vec();
        let open_levels = keys.iter().map(|key| {
            key.iter().rev().fold(0_u32, |set, &value| set << 1 | u32::from(value == OPEN))
        });
        let open_levels = open_levels.collect_vec();
        let openness = |entry: &&Posting| {
            let levels = open_levels[entry.place as usize];
            (entry.color == OPEN, levels.count_ones(), self.is_total_of_places(entry.place), levels)
        };
        let groups = self.entries.iter().into_group_map_by(openness);
        let mut counted: Vec<&Posting> = Vec::new();
        for ((is_color_open, _, says_total, open), group) in
            groups.into_iter().sorted_by_key(|group| group.0)
        {
            meter.check()?;
            let project = |entry: &Posting| {
                let values = keys[entry.place as usize].iter().enumerate();
                let closed =
                    values.filter(|(level, _)| open >> level & 1 == 0).map(|(_, &value)| value);
                (closed.collect_vec(), if is_color_open { OPEN } else { entry.color })
            };
            let mut sums: FxHashMap<_, u128> = FxHashMap::default();
            counted.iter().for_each(|entry| {
                *sums.entry(project(entry)).or_default() += u128::from(entry.count)
            });
            let is_all_known = self.levels.iter().all(|level| level.kind != LevelKind::Unknown);
            let mut has_warned = false;
            for entry in group {
                let sum = if sums.is_empty() { None } else { sums.get(&project(entry)).copied() };
                match sum {
                    _ if entry.closes_block => {}
                    Some(sum) if sum == entry.count.into() => {}
                    None if is_color_open && entry.count == 0 => {}
                    None if !is_color_open && !says_total => counted.push(entry),
                    None if !is_color_open && is_all_known => {
                        if !std::mem::replace(&mut has_warned, true) {
                            let message = "counted totals such as this, whose parts the file lacks";
                            warnings.push(self.source.remark(&entry.span, message));
                        }
                        counted.push(entry);
                    }
                    _ => return Err(self.wrong_total(entry, sum.unwrap_or(0))),
                }
            }
        }
        Ok(counted)
    }

    fn wrong_total(&self, entry: &Posting, sum: u128) -> Error {
        let message = format!(
            "this row looks like a total, but the rows that it covers add up to {}; remove it, \
             or choose among the rows with --where COLUMN=VALUE or COLUMN!=VALUE",
            grouped(sum)
        );
        self.source.error(entry.span.clone(), message)
    }

    fn ensure_no_repeats(&self, counted: &[&Posting], colors: &[&str]) -> Result<()> {
        let key = |entry: &Posting| (entry.place, entry.color);
        let mut seen = FxHashSet::default();
        let Some(again) = counted.iter().find(|entry| !seen.insert(key(entry))) else {
            return Ok(());
        };
        let first = counted.iter().find(|entry| key(entry) == key(again)).unwrap_or(again);
        Err(self.source.error_with(
            &format!(
                "the colour `{}` has two counts, and no column is known to say that they are from \
                 different places; pick one race with --where COLUMN=VALUE, or name the columns \
                 with --vote-columns COLOUR[,COUNT] to add up rows that differ in any other",
                colors[again.color as usize]
            ),
            [(again.span.clone(), "again"), (first.span.clone(), "first")],
        ))
    }
}

/// The votes of each colour, divided by the values of one level.
struct Parts<'a> {
    source: &'a Source,
    level: &'a Level,
    /// By value and colour.
    sums: FxHashMap<(u32, u32), u128>,
    /// Each value that counts, in the order of the file, with its first row and its colours.
    parts: Vec<(u32, &'a Span, Vec<u32>)>,
}

impl<'a> Parts<'a> {
    fn new(ledger: &'a Ledger, counted: &[&'a Posting], index: usize) -> Self {
        let level = &ledger.levels[index];
        let (mut sums, mut parts) = (FxHashMap::default(), vec![None; level.values.len()]);
        for entry in counted {
            let value = ledger.places[entry.place as usize][index];
            let (_, _, colors) =
                parts[value as usize].get_or_insert((value, &entry.span, Vec::new()));
            *sums.entry((value, entry.color)).or_insert_with(|| {
                colors.push(entry.color);
                0
            }) += u128::from(entry.count);
        }
        Self { source: ledger.source, level, sums, parts: parts.into_iter().flatten().collect() }
    }

    /// A district is a race of its own if it has a contest, and its leader never meets the winner.
    fn ensure_one_race(&self, counts: &[u128], names: &[&str]) -> Result<()> {
        let Some(winner) = counts.iter().position_max().map(|color| color as u32) else {
            return Ok(());
        };
        let with_winner = self.parts.iter().filter(|(.., colors)| colors.contains(&winner));
        let rivals: FxHashSet<u32> = with_winner.flat_map(|(.., colors)| colors).copied().collect();
        for (value, span, colors) in self.parts.iter().filter(|(.., colors)| colors.len() > 1) {
            let leader = colors.iter().max_by_key(|&&color| self.sums[&(*value, color)]);
            if let Some(&leader) = leader.filter(|leader| !rivals.contains(leader)) {
                let (title, value) = (&self.level.title, self.level.first_cell(*value));
                let [leader, winner] = [leader, winner].map(|color| names[color as usize]);
                return Err(self.source.error(
                    (*span).clone(),
                    format!(
                        "the file has several races: `{leader}` and `{winner}` never share a \
                         `{title}`; pick one, as with --where '{title}={value}'"
                    ),
                ));
            }
        }
        Ok(())
    }

    /// A part that has exactly half of every colour's votes may be the sum of the others.
    fn ensure_no_hidden_total(&self, counts: &[u128]) -> Result<()> {
        /// Smaller counts agree by chance.
        const LEAST_VOTES: u128 = 40;
        let has_half = |(value, _, colors): &&(u32, &Span, Vec<u32>)| {
            colors.len() == counts.len()
                && colors
                    .iter()
                    .all(|&color| 2 * self.sums[&(*value, color)] == counts[color as usize])
        };
        let is_telling = !self.level.is_picked
            && self.parts.len() > 2
            && counts.iter().sum::<u128>() >= LEAST_VOTES;
        let Some(&(value, span, _)) = self.parts.iter().find(has_half).filter(|_| is_telling)
        else {
            return Ok(());
        };
        let (title, value) = (&self.level.title, self.level.first_cell(value));
        Err(self.source.error(
            span.clone(),
            format!(
                "it is ambiguous whether this is a total: `{value}` has as many votes as every \
                 other \
                 `{title}` together; leave it out with --where '{title}!={value}', or list those \
                 that count with one --where '{title}=VALUE' each"
            ),
        ))
    }

    /// Whether every party has several colours, and some colour, like `Write-ins`, is in several.
    fn may_be_primaries(&self) -> bool {
        let colors = self.parts.iter().flat_map(|(.., colors)| colors);
        self.parts.iter().all(|(.., colors)| colors.len() > 1) && !colors.into_iter().all_unique()
    }
}
