//! The layouts of votes that need no header.

use itertools::Itertools;

use super::layout::{VoteLayout, has_numbers, unclear};
use super::vocabulary::{Heading, heading, is_total, may_be_title};
use crate::formats::count::looks_numeric;
use crate::formats::rows::{Delimiter, PREAMBLE, Row, Rows};
use crate::model::Result;

/// Whether the file is a row of counts, alone or under a row of colours.
pub fn is_across(head: &[Row]) -> bool {
    let is_counts = |row: &Row| row.width() > 1 && row.cells().all(looks_numeric);
    let is_color = |cell: &str| !looks_numeric(cell) && (heading(cell).is_none() || is_total(cell));
    match head {
        [counts] => is_counts(counts),
        [colors, counts] => {
            is_counts(counts)
                && colors.width() == counts.width()
                && colors.cells().all(is_color)
                && !is_total(colors.cell(0))
        }
        _ => false,
    }
}

/// `head` is not empty.
pub fn detect(rows: &Rows, head: &[Row]) -> Result<VoteLayout> {
    if rows.delimiter == Delimiter::FirstSpace {
        from_uniq(rows, head)
    } else if head.iter().skip(usize::from(head.len() > 1)).all(|row| row.filled().count() == 1) {
        ballots(rows, head)
    } else {
        counts(rows, head)
    }
}

fn from_uniq(rows: &Rows, head: &[Row]) -> Result<VoteLayout> {
    let is_header =
        |row: &&Row| row.cell(0) == "1" && row.cell(1).len() > 1 && heading(row.cell(1)).is_some();
    match head.iter().find(is_header) {
        Some(row) => Err(unclear(rows, row, "it is ambiguous whether this line counts a header")),
        None => Ok(VoteLayout {
            titles: 0,
            has_header: false,
            width: 2,
            color: Some(1),
            count: Some(0),
        }),
    }
}

fn ballots(rows: &Rows, head: &[Row]) -> Result<VoteLayout> {
    let last = &head[head.len() - 1];
    let column = last.width() - 1;
    let refuse =
        |row: &Row, why: &str| Err(unclear(rows, row, &format!("this is ambiguous: {why}")));
    if has_numbers(head, column) {
        return refuse(last, "a lone column of numbers may be counts or ballots");
    }
    let ballots = head.iter().map(|row| row.cell(column));
    let has_count = |cell: &str| {
        let mut parts = cell.split([' ', '=', ':']).filter(|part| part.len() < cell.len());
        [parts.next(), parts.next_back()].into_iter().flatten().any(looks_numeric)
    };
    if has_count(last.cell(column)) && ballots.clone().all_unique() {
        return refuse(last, "it may be a ballot, or a colour and a count that lack a comma");
    }
    let first = head[0].cell(column);
    let is_like_first =
        |other: &str| other == first || other.split(' ').count() >= first.split(' ').count().max(2);
    if may_be_title(first) && !ballots.skip(1).any(is_like_first) {
        return refuse(&head[0], "it may be a title or a ballot");
    }
    Ok(VoteLayout {
        titles: 0,
        has_header: false,
        width: column + 1,
        color: Some(column),
        count: None,
    })
}

fn counts(rows: &Rows, head: &[Row]) -> Result<VoteLayout> {
    let is_title = |row: &&Row| {
        !row.filled().any(looks_numeric) && row.filled().exactly_one().is_ok_and(may_be_title)
    };
    let titles = head.iter().take(PREAMBLE.min(head.len() - 1)).take_while(is_title).count();
    let body = &head[titles..];
    let refuse = |doubt: &str| Err(unclear(rows, &body[0], doubt));
    let two_cells = |row: &Row| row.cells().positions(|cell| !cell.is_empty()).collect_array::<2>();
    let (color, count) = match body.iter().find_map(two_cells) {
        Some([left, right]) if !has_numbers(body, left) && has_numbers(body, right) => {
            (left, right)
        }
        Some([left, right]) if has_numbers(body, left) && !has_numbers(body, right) => {
            (right, left)
        }
        _ => return refuse("it is ambiguous which column is the colour and which the count"),
    };
    // As in `candidate,2024`, a column of counts may be headed by a number.
    let first = body[0].cell(color);
    let heads_colors = matches!(
        heading(first),
        Some(Heading::Color | Heading::Group | Heading::Name | Heading::Votes)
    );
    if first.len() > 1 && heads_colors {
        return refuse("it is ambiguous whether this row is a header");
    } else if !looks_numeric(body[0].cell(count)) {
        return refuse("this row is neither a known header nor a colour with a count");
    }
    let width = color.max(count) + 1;
    Ok(VoteLayout { titles, has_header: false, width, color: Some(color), count: Some(count) })
}
