//! Works out from a file's first rows which column holds what. It refuses rather than guesses.

use itertools::Itertools;

use super::vocabulary::{Heading, heading, is_total, may_be_title};
use crate::formats::count::looks_numeric;
use crate::formats::rows::Row;
use crate::formats::source::Source;
use crate::model::Result;

/// A header must stand within this many rows of the top.
const PREAMBLE: usize = 10;

const WAY_OUT: &str = "put the header `colour,count` above counts, or `colour` above ballots";

pub struct Layout {
    /// The number of title rows, which come before any header.
    pub titles: usize,
    pub has_header: bool,
    /// The most cells that a row may have.
    pub width: usize,
    /// Without a count each row is a ballot, and without a colour the counts are in order.
    pub color: Option<usize>,
    pub count: Option<usize>,
}

/// Whether the file is a row of counts, alone or under a row of colours.
pub fn is_across(head: &[Row]) -> bool {
    let is_counts =
        |row: &Row| row.cells.len() > 1 && row.cells.iter().all(|cell| looks_numeric(cell));
    let is_color =
        |cell: &String| !looks_numeric(cell) && (heading(cell).is_none() || is_total(cell));
    match head {
        [counts] => is_counts(counts),
        [colors, counts] => {
            is_counts(counts)
                && colors.cells.len() == counts.cells.len()
                && colors.cells.iter().all(is_color)
                && !is_total(colors.cell(0))
        }
        _ => false,
    }
}

/// `head` is not empty.
pub fn detect(source: &Source, head: &[Row]) -> Result<Layout> {
    let usual_width =
        head[head.len() / 2..].iter().map(|row| row.filled().count()).min().unwrap_or(1);
    let is_header = |row: &Row| {
        // A lone word that comes again, like the `n` of `y` and `n`, is a ballot.
        let is_unique = || head.iter().filter(|other| other.cells == row.cells).count() == 1;
        row.cells.len() >= usual_width
            && !row.filled().any(looks_numeric)
            && row.filled().any(|cell| heading(cell).is_some())
            && (row.filled().count() > 1
                || (is_unique() && !row.filled().any(|cell| cell.eq_ignore_ascii_case("n"))))
    };
    let candidates = &head[..PREAMBLE.min(head.len() - 1)];
    let first = candidates.iter().position(is_header);
    // A title such as `Votes` may look like a header too.
    let header = first.map(|first| {
        first + candidates[first + 1..].iter().take_while(|row| is_header(row)).count()
    });
    match header {
        Some(at) => {
            let layout = with_header(source, &head[at], &head[at + 1..])?;
            let is_vote = |row: &&Row| match layout.count {
                Some(count) => looks_numeric(row.cell(count)),
                None => {
                    row.cells.len() == layout.width && !row.filled().any(may_be_title)
                        || head[at..].iter().any(|vote| vote.cells == row.cells)
                }
            };
            if let Some(vote) = head[..at].iter().find(is_vote) {
                return Err(source.error(
                    vote.span.clone(),
                    "this looks like a vote above the header; move it below, or remove it",
                ));
            }
            Ok(Layout { titles: at, ..layout })
        }
        None if usual_width == 1 && head.iter().skip(1).all(|row| row.filled().count() == 1) => {
            bare_ballots(source, head)
        }
        None => bare_counts(source, head),
    }
}

/// By majority, so that one bad count is reported as that.
fn is_numeric(rows: &[Row], column: usize) -> bool {
    2 * rows.iter().filter(|row| looks_numeric(row.cell(column))).count() >= rows.len()
}

fn with_header(source: &Source, header: &Row, rows: &[Row]) -> Result<Layout> {
    let width = header.cells.len();
    let unclear = || {
        source.error(
            header.span.clone(),
            format!("it is ambiguous what these columns hold; {WAY_OUT}"),
        )
    };
    // An empty heading is the row number that pandas and R write.
    let columns = (0..width).filter(|&column| !header.cell(column).is_empty());
    let find = |wanted: Option<Heading>, numeric: Option<bool>, taken: Option<usize>| {
        let fits = |&column: &usize| {
            heading(header.cell(column)) == wanted
                && Some(column) != taken
                && numeric.is_none_or(|n| n == is_numeric(rows, column))
        };
        columns.clone().filter(fits).at_most_one().map_err(|_| unclear())
    };
    let first_of = |options: &[(Option<Heading>, Option<bool>)], taken| {
        options
            .iter()
            .map(|&(wanted, numeric)| find(wanted, numeric, taken))
            .find(|found| !matches!(found, Ok(None)))
            .unwrap_or(Ok(None))
    };
    let (color, count, votes) = (Some(Heading::Color), Some(Heading::Count), Some(Heading::Votes));
    let name = Some(Heading::Name);
    let color_column = first_of(
        &[
            (color, Some(false)),
            (color, None),
            (votes, Some(false)),
            (name, None),
            (None, Some(false)),
        ],
        None,
    )?;
    let count_column = match color_column {
        Some(_) => first_of(
            &[(count, None), (votes, Some(true)), (color, Some(true)), (None, Some(true))],
            color_column,
        )?,
        None => Some(find(count, None, None)?.ok_or_else(unclear)?),
    };
    let is_by_name = color_column.is_some_and(|column| heading(header.cell(column)) == name);
    if is_by_name && count_column.is_none() && find(None, None, None)?.is_some() {
        return Err(unclear());
    }
    Ok(Layout { titles: 0, has_header: true, width, color: color_column, count: count_column })
}

fn bare_ballots(source: &Source, head: &[Row]) -> Result<Layout> {
    let last = &head[head.len() - 1];
    let column = last.cells.len() - 1;
    let refuse = |row: &Row, why: &str| {
        Err(source.error(row.span.clone(), format!("this is ambiguous: {why}; {WAY_OUT}")))
    };
    if is_numeric(head, column) {
        return refuse(last, "a lone column of numbers may be counts or ballots");
    }
    let ballots = head.iter().map(|row| row.cell(column));
    let ends_in_count =
        |cell: &str| cell.rsplit_once([' ', '=', ':']).is_some_and(|(_, end)| looks_numeric(end));
    if ends_in_count(last.cell(column)) && ballots.clone().all_unique() {
        return refuse(last, "it may be a ballot, or a colour and a count that lack a comma");
    }
    let first = head[0].cell(column);
    if may_be_title(first)
        && !ballots.skip(1).any(|other| {
            other == first || other.split(' ').count() >= first.split(' ').count().max(2)
        })
    {
        return refuse(&head[0], "it may be a title or a ballot");
    }
    Ok(Layout { titles: 0, has_header: false, width: column + 1, color: Some(column), count: None })
}

fn bare_counts(source: &Source, head: &[Row]) -> Result<Layout> {
    let is_title = |row: &&Row| {
        !row.filled().any(looks_numeric) && row.filled().exactly_one().is_ok_and(may_be_title)
    };
    let titles = head.iter().take(PREAMBLE.min(head.len() - 1)).take_while(is_title).count();
    let rows = &head[titles..];
    let filled =
        |row: &Row| row.cells.iter().positions(|cell| !cell.is_empty()).collect_array::<2>();
    let unclear = || {
        source.error(
            rows[0].span.clone(),
            format!("it is ambiguous which column is the colour and which the count; {WAY_OUT}"),
        )
    };
    let [left, right] = rows.iter().find_map(filled).ok_or_else(unclear)?;
    let (color, count) = match (is_numeric(rows, left), is_numeric(rows, right)) {
        (false, true) => (left, right),
        (true, false) => (right, left),
        _ => return Err(unclear()),
    };
    // As in `candidate,2024`, a column of counts may be headed by a number.
    let is_heading = rows[0].cell(color).len() > 1
        && matches!(
            heading(rows[0].cell(color)),
            Some(Heading::Color | Heading::Name | Heading::Votes)
        );
    if is_heading {
        return Err(source.error(
            rows[0].span.clone(),
            format!("it is ambiguous whether this row is a header; {WAY_OUT}"),
        ));
    } else if !looks_numeric(rows[0].cell(count)) {
        return Err(source.error(
            rows[0].span.clone(),
            format!("this row is neither a known header nor a colour with a count; {WAY_OUT}"),
        ));
    }
    Ok(Layout {
        titles,
        has_header: false,
        width: right + 1,
        color: Some(color),
        count: Some(count),
    })
}
