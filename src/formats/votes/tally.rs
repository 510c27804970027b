//! Reads the rows of a votes file: names its colours, and hands their counts to the ledger.

use foldhash::fast::FixedState;
use indexmap::IndexMap;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use super::context::{self, Context};
use super::layout::{self, VoteLayout};
use super::ledger::Ledger;
use super::vocabulary::{heading, is_lead, is_statistic, is_total};
use super::{NamedVotes, VoteOptions, VotesFile, bare};
use crate::formats::Loaded;
use crate::formats::count::parse_local_count;
use crate::formats::rows::{Delimiter, Reading, Row, Rows};
use crate::formats::source::{Source, Span, name_fault};
use crate::model::text::grouped;
use crate::model::{Error, Result, ensure, limits};

pub fn read(rows: &Rows, options: &VoteOptions) -> Result<Loaded<VotesFile>> {
    let head = rows.head()?;
    ensure!(!head.is_empty(), "`{}` has no votes", rows.source.name);
    let is_plain = options.columns.is_empty() && options.filters.is_empty();
    if is_plain && rows.delimiter != Delimiter::FirstSpace && bare::is_across(&head) {
        return read_across(rows, &head, options);
    }
    let layout = layout::detect(rows, &head, options)?;
    let mut context = Context::new(rows, &head, &layout, options)?;
    let mut tally = Tally::new(
        rows,
        Ledger::new(rows.source, context::levels(&head, &layout, options)),
        options,
    );
    for title in &head[..layout.titles] {
        tally.warn(&title.span, "skipped this line as a title");
    }
    // A fault in a row waits until the end, since it may be in a race that the user does not want.
    let mut added = Ok(());
    rows.for_each(layout.titles + usize::from(layout.has_header), |row| {
        if row.width() > layout.width {
            let message =
                "this row has more cells than the others; quote a name or a count that has a comma";
            return Err(rows.error(row, message));
        } else if context.keeps(row)? && added.is_ok() {
            added = tally.add_row(&layout, row);
        }
        Ok(())
    })?;
    added?;
    context.finish()?;
    if let (false, Some(1)) = (layout.has_header, tally.ballots.first()) {
        let name = tally.colors.names()[0];
        let doubt = format!("counted `{name}` as a ballot; if it is a header, call it `colour`");
        tally.warn(&head[0].span, &doubt);
    }
    let format = match (rows.delimiter, layout.count) {
        (Delimiter::FirstSpace, _) => "`uniq -c`",
        (_, Some(_)) => "counts",
        (_, None) => "ballots",
    };
    let header = layout.has_header.then(|| &head[layout.titles]);
    let reading = Reading::new(rows, format, header, layout.color.into_iter().chain(layout.count));
    tally.finish(reading, layout.color.is_some())
}

fn read_across(rows: &Rows, head: &[Row], options: &VoteOptions) -> Result<Loaded<VotesFile>> {
    let mut tally = Tally::new(rows, Ledger::new(rows.source, Vec::new()), options);
    let (counts, is_named) = (&head[head.len() - 1], head.len() > 1);
    for column in 0..counts.width() {
        let count = tally.count(counts, column)?;
        let name = if is_named { head[0].cell(column).to_owned() } else { column.to_string() };
        tally.add_count(&name, count, &head[0])?;
    }
    tally.finish(Reading::new(rows, "a row of counts", None, []), is_named)
}

/// The colours of a file, in the order in which they first appear.
pub struct Colors<'a> {
    source: &'a Source,
    /// Where each name first appears, and its skeleton.
    known: IndexMap<String, (Span, String), FixedState>,
}

/// What is left of a name without the differences that are more likely slips than intent.
fn skeleton(name: &str) -> String {
    let folded = name.nfkc().collect::<String>().to_lowercase();
    folded.trim_end_matches('.').split_whitespace().join(" ")
}

impl<'a> Colors<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, known: IndexMap::default() }
    }

    pub fn names(&self) -> Vec<&str> {
        self.known.keys().map(String::as_str).collect()
    }

    /// Numbers a colour that must be new.
    pub fn admit(&mut self, name: &str, span: &Span) -> Result<usize> {
        let refuse = |message: String| Err(self.source.error(span.clone(), message));
        let folded = skeleton(name);
        if let Some(fault) = name_fault(name) {
            return refuse(format!(
                "the colour on this row is not valid: {fault}; mend the row, or leave it out with \
                 --where COLUMN!=VALUE"
            ));
        } else if let Some((other, (first, _))) =
            self.known.iter().find(|(_, known)| known.1 == folded)
        {
            let message = format!(
                "it is ambiguous whether `{name}` and `{other}` are one colour; \
                 spell them alike, or more differently"
            );
            let places = [(span.clone(), "again"), (first.clone(), "first")];
            return Err(self.source.error_with(&message, places));
        } else if self.known.len() == limits::COLORS {
            return refuse(format!("the limit is {} colours", grouped(limits::COLORS)));
        }
        Ok(self.known.insert_full(name.to_owned(), (span.clone(), folded)).0)
    }
}

fn not_a_color(source: &Source, name: &str, span: &Span) -> Error {
    let message = format!(
        "`{name}` counts something other than a colour's votes; remove such rows, \
         or leave them out with --where 'COLUMN!={name}'"
    );
    source.error(span.clone(), message)
}

struct Tally<'a> {
    rows: &'a Rows<'a>,
    /// Whether the user has named the columns, and so vouches for what they hold.
    is_chosen: bool,
    colors: Colors<'a>,
    /// By colour, in a file of ballots.
    ballots: Vec<u128>,
    ledger: Ledger<'a>,
    has_read_decimal_comma: bool,
    warnings: Vec<String>,
}

impl<'a> Tally<'a> {
    fn new(rows: &'a Rows, ledger: Ledger<'a>, options: &VoteOptions) -> Self {
        Self {
            rows,
            is_chosen: !options.columns.is_empty(),
            colors: Colors::new(rows.source),
            ballots: Vec::new(),
            ledger,
            has_read_decimal_comma: false,
            warnings: rows.source.warnings.clone(),
        }
    }

    fn warn(&mut self, span: &Span, message: &str) {
        self.warnings.push(self.rows.source.remark(span, message));
    }

    fn count(&mut self, row: &Row, column: usize) -> Result<u64> {
        let text = row.cell(column);
        if let Ok(count) = text.parse() {
            return Ok(count);
        } else if text.is_empty() {
            return Err(self.rows.error(row, "this row has no count; write 0 for none"));
        }
        // Spreadsheets write semicolons where the comma is the decimal mark.
        let point = if self.rows.delimiter == Delimiter::Semicolon { ',' } else { '.' };
        let count = parse_local_count(text, point).map_err(|fault| self.rows.error(row, fault))?;
        if !self.has_read_decimal_comma && parse_local_count(text, '.').is_err() {
            self.has_read_decimal_comma = true;
            self.warn(
                &row.span,
                &format!("read `{text}` as {count}, since the file has semicolons"),
            );
        }
        Ok(count)
    }

    fn add_row(&mut self, layout: &VoteLayout, row: &Row) -> Result<()> {
        let Some(column) = layout.count else {
            return self.add_ballot(layout.color.map_or("", |color| row.cell(color)), row);
        };
        let count = self.count(row, column)?;
        match layout.color {
            Some(color) => self.add_count(row.cell(color), count, row),
            None => self.add_count(&self.colors.known.len().to_string(), count, row),
        }
    }

    fn add_ballot(&mut self, name: &str, row: &Row) -> Result<()> {
        if let Some(color) = self.colors.known.get_index_of(name) {
            self.ballots[color] += 1;
            return Ok(());
        } else if !self.is_chosen && name.len() > 1 && heading(name).is_some() {
            let doubt = format!("`{name}` looks like a header among the ballots");
            return Err(layout::unclear(self.rows, row, &doubt));
        }
        self.colors.admit(name, &row.span)?;
        self.ballots.push(1);
        Ok(())
    }

    fn add_count(&mut self, name: &str, count: u64, row: &Row) -> Result<()> {
        let color = match self.colors.known.get_index_of(name) {
            Some(color) => Some(color),
            None if is_statistic(name) => {
                return Err(not_a_color(self.rows.source, name, &row.span));
            }
            None if is_total(name) || (name.is_empty() && self.ledger.says_total(row)) => None,
            None => Some(self.colors.admit(name, &row.span)?),
        };
        self.ledger.add(row, color, count)
    }

    fn finish(mut self, reading: Reading, is_named: bool) -> Result<Loaded<VotesFile>> {
        let (source, names) = (self.rows.source, self.colors.names());
        let mut sums = self.ledger.close(&names, self.rows.meter)?;
        self.warnings.append(&mut sums.warnings);
        let counts = if self.ballots.is_empty() { sums.counts } else { self.ballots };
        let candidates = counts.iter().zip(&names).filter(|(_, name)| !is_lead(name));
        let lead = candidates
            .map(|(count, _)| count)
            .k_largest(2)
            .next_array()
            .map(|[first, second]| first - second);
        let mut before = 0;
        for (color, (&count, (name, (span, _)))) in
            counts.iter().zip(&self.colors.known).enumerate()
        {
            if color >= 2 && is_lead(name) && Some(count) == lead {
                return Err(not_a_color(source, name, span));
            } else if color >= 2 && count >= 20 && count == before {
                let doubt = format!(
                    "counted `{name}` as a colour, though it equals the sum of those before it"
                );
                self.warnings.push(source.remark(span, &doubt));
            }
            before += count;
        }
        let too_many = |_| {
            Error::Input(format!("the votes in `{}` are past the limit for any count", source.name))
        };
        let counts = counts.into_iter().map(u64::try_from).try_collect().map_err(too_many)?;
        let colors = is_named.then(|| names.into_iter().map(str::to_owned).collect());
        let value = VotesFile {
            votes: NamedVotes { colors, counts },
            reading,
            summed_over: sums.summed_over,
            totals_skipped: sums.totals_skipped,
        };
        Ok(Loaded { value, warnings: self.warnings })
    }
}
