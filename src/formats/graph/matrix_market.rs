//! Reads MatrixMarket's coordinate format. It declares its size, so a node needs no edge to count.

use itertools::Itertools;

use super::{GraphOptions, Listing, Names};
use crate::formats::rows::{Reading, Row, Rows};
use crate::model::text::{counted, grouped};
use crate::model::{Result, ensure, limits};

pub fn read(rows: &Rows, options: &GraphOptions) -> Result<Listing> {
    let file = &rows.source.name;
    let is_first_two = |columns: &[String; 2]| columns.iter().sorted().eq(["1", "2"]);
    ensure!(
        options.columns.as_ref().is_none_or(is_first_two) && !options.bipartite,
        "`{file}` is MatrixMarket, whose ends are the columns 1 and 2; leave out --graph-columns \
         and --bipartite"
    );
    let head = rows.head()?;
    ensure!(!head.is_empty(), "`{file}` has no line with the size of its matrix");
    let (nodes, entries) = size(rows, &head[0])?;
    let (mut edges, mut has_weights) = (Vec::new(), false);
    rows.for_each(1, |row| {
        let node = |column: usize| {
            let number = row.cell(column).parse::<u32>().ok().filter(|n| (1..=nodes).contains(n));
            let fault = || format!("an entry starts with two numbers from 1 to {}", grouped(nodes));
            number.map(|number| number - 1).ok_or_else(|| rows.error(row, fault()))
        };
        let edge = [node(0)?, node(1)?];
        has_weights |= row.width() > 2;
        let is_zero = row.width() > 2 && row.cells().skip(2).all(|value| value.parse() == Ok(0.0));
        if is_zero && edge[0] != edge[1] && options.columns.is_none() {
            return Err(rows.error(
                row,
                "it is ambiguous whether an entry of 0 is an edge; remove such entries, \
                 or count them with --graph-columns 1,2",
            ));
        }
        edges.try_reserve(1)?;
        edges.push(edge);
        Ok(())
    })?;
    if edges.len() as u64 != entries {
        let found = counted(edges.len(), "line");
        let message =
            format!("this line promises {} entries, and {found} follow", grouped(entries));
        return Err(rows.error(&head[0], message));
    }
    let reading = Reading { delimiter: None, ..Reading::new(rows, "MatrixMarket", None, [0, 1]) };
    Ok(Listing { names: Names::Counted(nodes), edges, has_weights, reading, warnings: Vec::new() })
}

/// The numbers of nodes and of entries.
fn size(rows: &Rows, line: &Row) -> Result<(u32, u64)> {
    let numbers: Option<Vec<u64>> = line.cells().map(|cell| cell.parse().ok()).collect();
    let fault = match numbers.as_deref() {
        Some(&[height, width, _]) if height != width => {
            "the matrix is not square, so it is not the adjacency matrix of a graph".into()
        }
        Some(&[nodes, _, _]) if nodes > limits::EDGES => {
            format!("the limit is {} nodes", grouped(limits::EDGES))
        }
        Some(&[nodes, _, entries]) => return Ok((nodes as u32, entries)),
        _ => "expected the numbers of rows, columns and entries here; \
              of MatrixMarket, only the `coordinate` format is read"
            .to_owned(),
    };
    Err(rows.error(line, fault))
}
