//! The second readings that a list of edges can have. Each is refused, with the flag that chooses.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::dialect::MARKS;
use super::headings::is_data;
use super::nodes::Nodes;
use crate::formats::count::looks_numeric;
use crate::formats::rows::{Delimiter, Row, Rows, pieces};
use crate::formats::source::Span;
use crate::model::{Network, Result, bail};

fn is_whole(cell: &str) -> bool {
    cell.parse::<i64>().is_ok()
}

/// Whether some name stands in both columns.
pub fn overlap(body: &[Row], [i, j]: [usize; 2]) -> bool {
    let names: FxHashSet<&str> = body.iter().map(|row| row.cell(i)).collect();
    body.iter().map(|row| row.cell(j)).any(|name| !name.is_empty() && names.contains(name))
}

/// Whether the two columns list a connected graph without loops.
fn is_plain_graph(body: &[Row], ends: [usize; 2]) -> bool {
    let mut names = IndexSet::new();
    let mut number = |name| names.insert_full(name).0 as u32;
    let edges = body.iter().map(|row| ends.map(|end| number(row.cell(end)))).collect_vec();
    edges.iter().all(|[u, v]| u != v)
        && Network::new(names.len() as u32, edges).unreachable_node().is_none()
}

/// Fails if a file without a header may be a matrix, or have something else in its first column.
pub fn ensure_ends_come_first(rows: &Rows, body: &[Row], columns: [usize; 3]) -> Result<()> {
    let [first, second, third] = columns;
    let column = |column: usize| body.iter().map(move |row| row.cell(column));
    let is_square = body.iter().all(|row| row.width() == body.len());
    if is_square && body.iter().enumerate().all(|(at, row)| row.cell(at).parse() == Ok(0.0)) {
        return Err(rows.error(
            &body[0],
            "this looks like an adjacency matrix, which is not read; write one edge on each line, \
             or say with --graph-columns 1,2 that each line is one",
        ));
    }
    let [first_is_whole, second_is_whole, third_is_whole] =
        columns.map(|at| column(at).all(is_whole));
    let has_text = |at: usize| {
        !column(at).any(|cell| cell.is_empty() || cell.starts_with('{') || looks_numeric(cell))
    };
    let may_be_index = if has_text(second) && has_text(third) {
        column(first).all(looks_numeric)
    } else if first_is_whole && second_is_whole && third_is_whole {
        let is_quoted = body.iter().all(|row| rows.literal(row).matches('"').count() == 2);
        let counts_rows = (0..2).any(|start| {
            column(first).map(str::parse).eq((start..).take(body.len()).map(Ok::<i64, _>))
        });
        // The edges of a weighted path or ring count the rows too.
        let is_chain = column(first).skip(1).zip(column(second)).all(|(next, last)| next == last);
        let others_make_a_graph = match counts_rows && !is_chain {
            true => overlap(body, [second, third]),
            false => {
                (counts_rows || !overlap(body, [first, second]))
                    && is_plain_graph(body, [second, third])
            }
        };
        let has_unit_weights = is_chain && column(third).all(|cell| cell == "1");
        is_quoted
            || (!has_unit_weights
                && rows.delimiter.byte().is_some()
                && body.len() > 1
                && others_make_a_graph)
    } else {
        !column(first).any(looks_numeric)
            && second_is_whole
            && third_is_whole
            && is_plain_graph(body, [second, third])
    };
    if may_be_index
        && column(first).all_unique()
        && column(first).next() != column(second).nth(1).filter(|_| !first_is_whole)
    {
        return Err(rows.error(
            &body[0],
            format!(
                "it is ambiguous whether the first column has nodes or labels the rows; \
                 choose with --graph-columns {},{} or {},{}",
                first + 1,
                second + 1,
                second + 1,
                third + 1
            ),
        ));
    }
    Ok(())
}

/// Watches the cells that follow an edge's own, which are dropped only if they cannot be names.
#[derive(Default)]
pub struct Trailing {
    /// The first row that has any.
    first_row: Option<Span>,
    /// The fewest and the most that a row has.
    counts: Option<[usize; 2]>,
    /// Whether one of them is anything but a whole number.
    has_other_than_whole: bool,
    /// Whether a word stands right after an edge's own cells, where it could continue a name.
    has_leading_word: bool,
    /// Some of the words, with their rows.
    words: Vec<(String, Span)>,
}

impl Trailing {
    const MOST_WORDS: usize = 10_000;

    /// The first `own` cells of a row are the edge's own.
    pub fn watch(&mut self, row: &Row, own: usize) {
        let is_remark = |cell: &str| cell.starts_with(['{', '#', '%']);
        let mut count = 0;
        for cell in
            (own..row.written_width()).map(|at| row.cell(at)).take_while(|cell| !is_remark(cell))
        {
            count += 1;
            if cell.is_empty() || is_whole(cell) {
                continue;
            }
            self.has_other_than_whole = true;
            if cell.parse::<f64>().is_err() && !looks_numeric(cell) {
                self.has_leading_word |= count == 1;
                if self.words.len() < Self::MOST_WORDS {
                    self.words.push((cell.to_owned(), row.span.clone()));
                }
            }
        }
        if count > 0 && self.first_row.is_none() && row.width() > own {
            self.first_row = Some(row.span.clone());
        }
        let [fewest, most] = self.counts.unwrap_or([count; 2]);
        self.counts = Some([fewest.min(count), most.max(count)]);
    }

    pub fn ensure_no_names(&self, rows: &Rows, nodes: &Nodes, has_header: bool) -> Result<()> {
        let Some(first_row) = &self.first_row else { return Ok(()) };
        let is_ragged = self.counts.is_some_and(|[fewest, most]| fewest < most);
        let is_spaced = rows.delimiter.byte().is_none();
        let node_among_words = self.words.iter().find(|(word, _)| nodes.contains(word.as_str()));
        let may_be_names = if nodes.iter().all(looks_numeric) {
            // A list of neighbours.
            is_ragged && !self.has_other_than_whole && !has_header
        } else {
            node_among_words.is_some()
                || (self.has_leading_word && (is_spaced || is_ragged || has_header))
                || (is_ragged && is_spaced)
        };
        if !may_be_names {
            return Ok(());
        }
        let word = node_among_words.or(self.words.first());
        Err(rows.source.error(
            word.map_or(first_row, |(_, row)| row).clone(),
            "it is ambiguous whether the rest of this line names nodes; quote names that have \
             blanks or commas, and put each edge on its own line, or ignore the rest with \
             --graph-columns 1,2",
        ))
    }
}

/// Fails if a row that was skipped as a title or a header has the name of a node.
pub fn ensure_no_edge(
    rows: &Rows,
    row: &Row,
    is_header: bool,
    ends: [usize; 2],
    nodes: &Nodes,
) -> Result<()> {
    let mut others = (0..row.width()).filter(|column| !ends.contains(column));
    if ends.iter().all(|&end| !row.cell(end).is_empty())
        && ends.iter().any(|&end| nodes.contains(row.cell(end)))
        && !(is_header && others.any(|column| is_data(row.cell(column))))
    {
        return Err(rows.error(
            row,
            "it is ambiguous whether this line is an edge; give --graph-columns the headings if \
             it is a header, and the columns' numbers if it is an edge",
        ));
    }
    Ok(())
}

/// A name with its letters and its runs of digits made alike.
fn shape(name: &str) -> String {
    let kind = |c: char| {
        if c.is_ascii_digit() {
            '0'
        } else if c.is_alphabetic() {
            'a'
        } else {
            c
        }
    };
    name.chars().map(kind).dedup_by(|a, b| (*a, *b) == ('0', '0')).collect()
}

/// Fails if the first row, which was read as an edge, may be a header or state the graph's size.
pub fn ensure_first_is_edge(
    rows: &Rows,
    first: &Row,
    nodes: &Nodes,
    edges: &[[u32; 2]],
) -> Result<()> {
    let [ends, rest @ ..] = edges else { return Ok(()) };
    let [a, b] = ends.map(|node| &*nodes.names[node as usize]);
    let is_new = ends.map(|end| !rest.as_flattened().contains(&end));
    let other_nodes = nodes.len().saturating_sub(is_new.iter().filter(|&&is_new| is_new).count());
    if a.parse() == Ok(other_nodes) && b.parse() == Ok(rest.len()) && rest.len() > other_nodes {
        return Err(rows.error(
            first,
            "it is ambiguous whether this line is an edge or counts the nodes and the edges; \
             remove it, or say with --graph-columns 1,2 that it is an edge",
        ));
    }
    let is_like_the_rest =
        || [a, b].into_iter().all(looks_numeric) || nodes.iter().map(shape).all_equal();
    if let (Some([other, _]), [true, true], false) = (rest.first(), is_new, is_like_the_rest()) {
        return Err(rows.error(
            first,
            format!(
                "it is ambiguous whether this line is a header; as an edge, it leaves the graph not \
                 connected: no path leads from node `{a}` to node `{}`; choose with \
                 --graph-columns '{a},{b}' for a header, or --graph-columns 1,2 for an edge",
                nodes.names[*other as usize]
            ),
        ));
    }
    Ok(())
}

/// Fails on a name that is more likely a slip of the reading, or of the program that wrote the file.
pub fn ensure_real_names(rows: &Rows, nodes: &Nodes) -> Result<()> {
    let file = &rows.source.name;
    let is_numbered = 2 * nodes.iter().filter(|name| looks_numeric(name)).count() > nodes.len();
    for name in nodes.iter().filter(|name| !is_whole(name)) {
        let remark = name.match_indices(MARKS).find(|(at, _)| name[..*at].ends_with(' '));
        let twin = name.strip_suffix(".0").or(remark.map(|(at, _)| name[..at].trim_end()));
        if let Some(twin) = twin.filter(|&twin| nodes.contains(twin)) {
            bail!(
                "it is ambiguous whether `{name}` and `{twin}` in `{file}` are one node; spell \
                 them alike, or take every name as it stands with --graph-columns"
            );
        }
        let is_arrow = name.chars().all(|c| "-<>=→↔–".contains(c));
        let is_gap = is_numbered && ["NA", "NaN", "nan", "null", "NULL", "None"].contains(&name);
        let starts_as_node = || {
            pieces(name, Delimiter::Mixed)
                .next_array()
                .is_some_and(|[start, _]| nodes.contains(start))
        };
        if is_arrow || is_gap || (is_numbered && starts_as_node()) {
            bail!(
                "it is ambiguous whether `{name}` in `{file}` is a node; mend its line, \
                 or name the columns of the two ends with --graph-columns"
            );
        }
    }
    Ok(())
}
