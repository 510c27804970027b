//! Adds up the rows of a votes file.

use indexmap::IndexMap;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use super::NamedVotes;
use super::layout::{self, Layout};
use super::vocabulary::{heading, is_total};
use crate::formats::Loaded;
use crate::formats::count::parse_local_count;
use crate::formats::rows::{Row, rows};
use crate::formats::source::{Source, Span, name_fault};
use crate::model::text::grouped;
use crate::model::{Result, ensure, limits};

/// The layout is worked out from this many rows, and the rest are streamed.
const HEAD: usize = 200;

pub fn read(source: &Source) -> Result<Loaded<NamedVotes>> {
    if let Some(line) = source.text.lines().find(|line| line.len() > 1 << 20) {
        return Err(
            source.error(source.span_of(line), "this line is longer than the limit of 1 MB")
        );
    }
    let (delimiter, mut rest) = rows(source);
    let head = rest.by_ref().take(HEAD).collect_vec();
    ensure!(!head.is_empty(), "`{}` has no votes", source.name);
    let is_unclosed = |row: &&Row| {
        source.text[row.span.clone()].contains('\n')
            && source.text[row.span.clone()].matches('"').count() % 2 == 1
    };
    if let Some(row) = head.iter().find(is_unclosed) {
        return Err(source.error(row.span.clone(), "a quotation mark on this row is never closed"));
    }
    // Spreadsheets write semicolons where the comma is the decimal mark.
    let point = if delimiter == b';' { ',' } else { '.' };
    let mut tally =
        Tally { source, point, warnings: source.warnings.clone(), colors: IndexMap::new() };
    if layout::is_across(&head) {
        return tally.across(&head);
    }
    let layout = layout::detect(source, &head)?;
    for title in &head[..layout.titles] {
        tally.warn(&title.span, "skipped this line as a title");
    }
    let votes = head.into_iter().skip(layout.titles + usize::from(layout.has_header)).chain(rest);
    votes.into_iter().try_for_each(|row| tally.add_row(&layout, &row))?;
    if let (false, None, Some((name, first))) =
        (layout.has_header, layout.count, tally.colors.first())
        && first.count == 1
    {
        let (span, doubt) = (
            first.span.clone(),
            format!("counted `{name}` as a ballot; if it is a header, call it `colour`"),
        );
        tally.warn(&span, &doubt);
    }
    tally.finish(layout.color.is_some())
}

struct Color {
    count: u64,
    /// Where it first appears.
    span: Span,
    skeleton: String,
}

/// What is left of a name without the differences that are more likely slips than intent.
fn skeleton(name: &str) -> String {
    let folded = name.nfkc().collect::<String>().to_lowercase();
    folded.trim_end_matches('.').split_whitespace().join(" ")
}

struct Tally<'a> {
    source: &'a Source,
    point: char,
    warnings: Vec<String>,
    colors: IndexMap<String, Color>,
}

impl Tally<'_> {
    fn warn(&mut self, span: &Span, message: &str) {
        self.warnings.push(self.source.remark(span, message));
    }

    fn count(&mut self, row: &Row, column: usize) -> Result<u64> {
        let text = row.cell(column);
        if text.is_empty() {
            return Err(self
                .source
                .error(row.span.clone(), "this row has no count; write 0 for none"));
        }
        let count = parse_local_count(text, self.point)
            .map_err(|fault| self.source.error(row.span.clone(), fault))?;
        if parse_local_count(text, '.').is_err() {
            self.warn(
                &row.span,
                &format!("read `{text}` as {count}, since the file has semicolons"),
            );
        }
        Ok(count)
    }

    fn across(mut self, head: &[Row]) -> Result<Loaded<NamedVotes>> {
        let counts = &head[head.len() - 1];
        for column in 0..counts.cells.len() {
            let count = self.count(counts, column)?;
            let name =
                if head.len() == 1 { column.to_string() } else { head[0].cell(column).to_owned() };
            self.add_count(&name, count, &head[0].span)?;
        }
        self.finish(head.len() > 1)
    }

    fn add_row(&mut self, layout: &Layout, row: &Row) -> Result<()> {
        if row.cells.len() > layout.width {
            let message =
                "this row has more cells than the others; quote a name or a count that has a comma";
            return Err(self.source.error(row.span.clone(), message));
        }
        let name = layout.color.map_or_else(
            || self.colors.len().to_string().into(),
            |c| std::borrow::Cow::from(row.cell(c)),
        );
        if let Some(column) = layout.count {
            let count = self.count(row, column)?;
            return self.add_count(&name, count, &row.span);
        }
        if let Some(color) = self.colors.get_mut(name.as_ref()) {
            color.count += 1;
            return Ok(());
        } else if name.len() > 1 && heading(&name).is_some() {
            let message = format!(
                "`{name}` looks like a header among the ballots; remove it, or rename the colour"
            );
            return Err(self.source.error(row.span.clone(), message));
        }
        self.add_color(&name, 1, &row.span)
    }

    fn add_count(&mut self, name: &str, count: u64, span: &Span) -> Result<()> {
        let sum: u128 = self.colors.values().map(|color| u128::from(color.count)).sum();
        if is_total(name) {
            if sum != count.into() {
                let message = format!(
                    "`{name}` looks like a total, but the counts before it add up to {sum}; remove it"
                );
                return Err(self.source.error(span.clone(), message));
            }
            self.warn(span, "skipped the total");
            return Ok(());
        } else if self.colors.len() >= 2 && count >= 20 && sum == count.into() {
            self.warn(
                span,
                &format!(
                    "counted `{name}` as a colour, though it equals the sum of those before it"
                ),
            );
        }
        self.add_color(name, count, span)
    }

    fn add_color(&mut self, name: &str, count: u64, span: &Span) -> Result<()> {
        if let Some(fault) = name_fault(name) {
            return Err(self
                .source
                .error(span.clone(), format!("the colour on this row is not valid: {fault}")));
        }
        let folded = skeleton(name);
        if let Some((other, first)) = self.colors.iter().find(|(_, other)| other.skeleton == folded)
        {
            let message = match other == name {
                true => format!(
                    "the colour `{name}` has two counts; add them up, or head a file of ballots `id,colour`"
                ),
                false => format!(
                    "it is ambiguous whether `{name}` and `{other}` are one colour; spell them alike, or more differently"
                ),
            };
            return Err(self
                .source
                .error_with(&message, [(span.clone(), "again"), (first.span.clone(), "first")]));
        } else if self.colors.len() == limits::COLORS {
            return Err(self
                .source
                .error(span.clone(), format!("the limit is {} colours", grouped(limits::COLORS))));
        }
        self.colors.insert(name.to_owned(), Color { count, span: span.clone(), skeleton: folded });
        Ok(())
    }

    fn finish(self, is_named: bool) -> Result<Loaded<NamedVotes>> {
        let (names, counts) =
            self.colors.into_iter().map(|(name, color)| (name, color.count)).unzip();
        Ok(Loaded {
            value: NamedVotes { colors: is_named.then_some(names), counts },
            warnings: self.warnings,
        })
    }
}
