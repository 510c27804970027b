//! The families of interaction graphs, and how a member is built.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use rustc_hash::FxHashSet;

use super::network::{Edge, Network};
use super::text::grouped;
use super::{Meter, Result, bail, ensure, limits};

/// A connected, undirected interaction graph, or a family with one graph for each size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Graph {
    /// Everyone can meet everyone.
    #[default]
    Complete,
    /// A cycle.
    Ring,
    /// A line.
    Path,
    /// Node 0 in the centre.
    Star,
    /// Rows of ⌈√n⌉ nodes, of which the last may be short, without wrap-around.
    Grid,
    /// A random connected graph in which every node has this degree.
    Random(u32),
    /// One graph on the nodes `0..n`. Loops and repeated edges are ignored.
    Edges(Arc<[[u32; 2]]>),
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Graph::Complete => f.write_str("complete"),
            Graph::Ring => f.write_str("ring"),
            Graph::Path => f.write_str("path"),
            Graph::Star => f.write_str("star"),
            Graph::Grid => f.write_str("grid"),
            Graph::Random(degree) => write!(f, "random:{degree}"),
            Graph::Edges(_) => f.write_str("edge list"),
        }
    }
}

impl Graph {
    /// Fails unless the family has a member with this many nodes.
    pub(crate) fn ensure_size(&self, agents: u64) -> Result<()> {
        let edges = match self {
            Graph::Complete => 0,
            Graph::Ring | Graph::Path | Graph::Star => agents,
            Graph::Grid => agents.saturating_mul(2),
            &Graph::Random(degree) => {
                let degree = u64::from(degree);
                ensure!(
                    degree < agents && (degree >= 2 || degree + 1 == agents),
                    "no connected graph on {agents} nodes has degree {degree} everywhere; \
                     choose a degree of at least 2 and below the number of agents"
                );
                ensure!(
                    degree % 2 == 0 || agents.is_multiple_of(2),
                    "no graph on {agents} nodes has degree {degree} everywhere; \
                     make the degree or the number of agents even"
                );
                agents.saturating_mul(degree) / 2
            }
            Graph::Edges(edges) => {
                let nodes = edges.iter().flatten().max().map_or(0, |&last| u64::from(last) + 1);
                ensure!(
                    nodes == agents,
                    "the graph has {nodes} nodes, but the votes have {agents} agents; \
                     give one vote for each node"
                );
                agents - 1
            }
        };
        let most =
            if matches!(self, Graph::Random(_)) { limits::RANDOM_EDGES } else { limits::EDGES };
        ensure!(
            edges <= most,
            "the graph would have about {} edges, and the limit is {}; \
             use fewer agents or the complete graph",
            grouped(edges),
            grouped(most)
        );
        Ok(())
    }

    /// The member with this many nodes, or `None` for the complete graph, which needs no edges.
    pub(crate) fn build(
        &self,
        agents: u64,
        rng: &mut impl Rng,
        meter: &Meter,
    ) -> Result<Option<Network>> {
        self.ensure_size(agents)?;
        let n = agents as u32;
        let edges = match self {
            Graph::Complete => return Ok(None),
            Graph::Ring => (0..n).map(|node| [node, (node + 1) % n]).collect(),
            Graph::Path => (1..n).map(|node| [node - 1, node]).collect(),
            Graph::Star => (1..n).map(|node| [0, node]).collect(),
            Graph::Grid => grid(n),
            &Graph::Random(degree) => random_regular(n, degree, rng, meter)?,
            Graph::Edges(edges) => edges.to_vec(),
        };
        let network = Network::new(n, edges);
        if let Some(node) = network.unreachable_node() {
            bail!("the graph is not connected: no path leads from node 0 to node {node}");
        }
        Ok(Some(network))
    }
}

fn grid(n: u32) -> Vec<Edge> {
    let width = (n - 1).isqrt() + 1;
    let across = (1..n).filter(|node| node % width != 0).map(|node| [node - 1, node]);
    across.chain((width..n).map(|node| [node - width, node])).collect()
}

/// A circulant graph on shuffled nodes, mixed by edge switches, which keep every degree. The
/// result is close to uniform, and unlike random pairing the method works at any density.
fn random_regular(n: u32, degree: u32, rng: &mut impl Rng, meter: &Meter) -> Result<Vec<Edge>> {
    let sorted = |u: u32, v: u32| [u.min(v), u.max(v)];
    let mut order = (0..n).collect_vec();
    order.shuffle(rng);
    let around = (0..n).cartesian_product(1..=degree / 2).map(|(i, step)| (i, (i + step) % n));
    let opposite = (0..degree % 2 * (n / 2)).map(|i| (i, i + n / 2));
    let ends = around.chain(opposite);
    let mut edges = ends.map(|(i, j)| sorted(order[i as usize], order[j as usize])).collect_vec();
    // Every connected graph of degree 2 is a ring, and switches would mostly cut it apart.
    if degree <= 2 {
        return Ok(edges);
    }
    let mut present: FxHashSet<Edge> = edges.iter().copied().collect();
    // Each edge is then picked eight times on average, and more often in a small graph.
    let switches = 4 * edges.len() as u64 + 1_000;
    loop {
        for done in 0..switches {
            if done % 65_536 == 0 {
                meter.tick("edge switches", done, Some(switches))?;
            }
            let [i, j] = [(); 2].map(|()| rng.random_range(0..edges.len()));
            let ([a, b], [c, d]) = (edges[i], edges[j]);
            let (c, d) = if rng.random() { (c, d) } else { (d, c) };
            let switched = [sorted(a, c), sorted(b, d)];
            if switched.iter().all(|edge| edge[0] != edge[1] && !present.contains(edge)) {
                present.remove(&edges[i]);
                present.remove(&edges[j]);
                present.extend(switched);
                [edges[i], edges[j]] = switched;
            }
        }
        if Network::new(n, edges.clone()).unreachable_node().is_none() {
            return Ok(edges);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn build(graph: &Graph, agents: u64) -> Result<Vec<Edge>> {
        let network = graph.build(
            agents,
            &mut Xoshiro256PlusPlus::seed_from_u64(agents),
            &crate::Budget::default().start(),
        )?;
        Ok(network.unwrap().edges().to_vec())
    }

    #[test]
    fn named_graphs_have_their_edges() {
        assert_eq!(build(&Graph::Ring, 2).unwrap(), [[0, 1]]);
        assert_eq!(build(&Graph::Ring, 4).unwrap(), [[0, 1], [0, 3], [1, 2], [2, 3]]);
        assert_eq!(build(&Graph::Path, 3).unwrap(), [[0, 1], [1, 2]]);
        assert_eq!(build(&Graph::Star, 3).unwrap(), [[0, 1], [0, 2]]);
        assert_eq!(build(&Graph::Grid, 5).unwrap(), [[0, 1], [0, 3], [1, 2], [1, 4], [3, 4]]);
    }

    #[test]
    fn random_graphs_are_regular_wherever_one_exists() {
        for (n, degree) in (2..14).cartesian_product(0..15) {
            let exists = degree < n && n * degree % 2 == 0 && (degree >= 2 || degree + 1 == n);
            let edges = build(&Graph::Random(degree), n.into());
            assert_eq!(edges.is_ok(), exists, "{n} nodes of degree {degree}");
            for (_, count) in edges.iter().flatten().flatten().counts() {
                assert_eq!(count, degree as usize);
            }
        }
    }

    #[test]
    fn a_disconnected_graph_is_refused() {
        let error = build(&Graph::Edges([[0, 1], [2, 3]].into()), 4).unwrap_err();
        assert!(error.to_string().contains("not connected"));
    }
}
