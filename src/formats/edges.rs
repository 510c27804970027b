//! Reads an edge list, as NetworkX, SNAP and spreadsheets write them.

use std::path::Path;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Loaded;
use super::count::looks_numeric;
use super::source::Source;
use crate::model::text::counted;
use crate::model::{Graph, Network, Result, bail, ensure};

/// A title or a header must stand within this many lines of the top.
const PREAMBLE: usize = 10;

const HEADINGS: [[&str; 2]; 9] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["fromnodeid", "tonodeid"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["id1", "id2"],
    ["start", "end"],
];

/// Reads a connected graph with one edge on each line. Direction and weights are ignored.
///
/// Nodes are numbered in numerical order if all names are numbers, and else as they first appear.
pub fn read_edges(path: impl AsRef<Path>) -> Result<Loaded<Graph>> {
    let source = Source::read(path.as_ref())?;
    let mut warnings = source.warnings.clone();
    let lines = source
        .text
        .lines()
        .filter(|line| !line.starts_with("sep=") && fields(line).next().is_some());
    let head = lines.clone().take(2 * PREAMBLE).collect_vec();
    let preamble = preamble(&head);
    for line in head[..preamble].iter().filter(|line| !is_heading(line)) {
        warnings.push(source.remark(&source.span_of(line), "skipped this line as a title"));
    }
    let mut nodes: IndexSet<&str, FxBuildHasher> = IndexSet::default();
    // Under a header with more columns, the rest of a line is whatever that says.
    let is_table =
        head[..preamble].last().is_some_and(|line| is_heading(line) && fields(line).count() > 2);
    let (mut edges, mut columns) = (Vec::new(), None);
    for line in lines.skip(preamble) {
        let fault = |message| Err(source.error(source.span_of(line), message));
        let mut fields = fields(line);
        let Some(ends) = fields.next_array::<2>() else {
            return fault("an edge needs two nodes, as in `0 1`");
        };
        let weights = fields.clone().count();
        let is_regular =
            *columns.get_or_insert(weights) == weights && weights <= 2 && fields.all(looks_numeric);
        if !is_regular && !is_table {
            return fault(
                "expected two nodes here, and a weight on every line or on none; put each edge on its own line",
            );
        }
        nodes.try_reserve(2).map_err(|_| crate::model::Limit::SystemMemory)?;
        edges.try_reserve(1)?;
        edges.push(ends.map(|name| nodes.insert_full(name).0 as u32));
    }
    let may_be_edge = |line: &&&str| {
        let mut fields = fields(line);
        let ends = fields.next_array::<2>();
        ends.is_some_and(|ends| ends.iter().any(|&end| nodes.contains(end)))
            && fields.all(looks_numeric)
    };
    if let Some(line) = head[..preamble].iter().find(may_be_edge) {
        return Err(source.error(
            source.span_of(line),
            "it is ambiguous whether this line is an edge; make `source,target` the first line",
        ));
    }
    ensure!(
        nodes.len() >= 2,
        "`{}` has no edge between two nodes; write one on each line, as in `0 1`",
        source.name
    );
    if columns > Some(0) || source.text.contains("'weight'") {
        warnings.push(format!(
            "`{}` has weights or other columns, which are ignored: all edges are equally likely",
            source.name
        ));
    }
    let loops = edges.iter().filter(|[u, v]| u == v).count();
    if loops > 0 {
        warnings.push(format!(
            "ignored {} in `{}`: no agent meets itself",
            counted(loops, "loop"),
            source.name
        ));
    }
    let names = in_numerical_order(nodes, &mut edges);
    let network = Network::new(names.len() as u32, edges);
    if let Some(node) = network.unreachable_node() {
        bail!(
            "the graph in `{}` is not connected: no path leads from node `{}` to node `{}`; \
             add an edge, or keep one component",
            source.name,
            names[0],
            names[node as usize]
        );
    }
    Ok(Loaded { value: Graph::Edges(network.edges().into()), warnings })
}

/// The nodes' names, after renumbering the edges if every name is a number.
fn in_numerical_order<'a>(
    nodes: IndexSet<&'a str, FxBuildHasher>,
    edges: &mut [[u32; 2]],
) -> Vec<&'a str> {
    let names = nodes.into_iter().collect_vec();
    let Ok(values) = names.iter().map(|name| name.parse::<i64>()).collect::<Result<Vec<_>, _>>()
    else {
        return names;
    };
    let order = (0..names.len()).sorted_by_key(|&node| values[node]).collect_vec();
    let mut ranks = vec![0; order.len()];
    (0..).zip(&order).for_each(|(rank, &node)| ranks[node] = rank);
    edges.as_flattened_mut().iter_mut().for_each(|node| *node = ranks[*node as usize]);
    order.into_iter().map(|node| names[node]).collect()
}

/// The fields of a line, up to a comment or NetworkX's `{…}`. Quotes and brackets hold one together.
fn fields(line: &str) -> impl Iterator<Item = &str> + Clone {
    let is_separator = |c: char| c.is_whitespace() || c == ',' || c == ';' || c == '|';
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_separator);
        let (field, after) = match rest.chars().next()? {
            '#' | '%' | '{' => return None,
            '"' => rest[1..].split_once('"').unwrap_or((&rest[1..], "")),
            '(' => rest.split_at(rest.find(')').map_or(rest.len(), |at| at + 1)),
            _ => rest.split_at(rest.find(is_separator).unwrap_or(rest.len())),
        };
        rest = after;
        Some(field.trim())
    })
    .filter(|field| !field.is_empty())
}

fn is_heading(line: &str) -> bool {
    let folded = |field: &str| field.to_lowercase().replace(['_', ' ', '-'], "");
    let ends = fields(line).map(folded).next_array::<2>();
    ends.is_some_and(|[a, b]| HEADINGS.contains(&[&a, &b]) || HEADINGS.contains(&[&b, &a]))
}

/// The number of lines down to a known header, or else of those that cannot be edges because all
/// later nodes are numbers.
fn preamble(head: &[&str]) -> usize {
    if let Some(heading) = head.iter().take(PREAMBLE).position(|line| is_heading(line)) {
        return heading + 1;
    }
    let is_numbered = |line: &&str| fields(line).take(2).all(looks_numeric);
    let first_edge = head.iter().position(is_numbered).unwrap_or(0);
    let is_title = |line: &&str| fields(line).count() != 2 || !fields(line).any(looks_numeric);
    if head[..first_edge].iter().all(is_title) && head[first_edge..].iter().all(is_numbered) {
        first_edge
    } else {
        0
    }
}
