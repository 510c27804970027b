//! One concrete interaction graph.

use itertools::{Either, Itertools};

pub(super) type Edge = [u32; 2];

/// One graph without loops, each edge listed once.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    nodes: u32,
    edges: Vec<Edge>,
}

impl Network {
    pub fn new(nodes: u32, mut edges: Vec<Edge>) -> Self {
        edges.retain(|[u, v]| u != v);
        edges.iter_mut().for_each(|edge| edge.sort_unstable());
        edges.sort_unstable();
        edges.dedup();
        Self { nodes, edges }
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The ordered pairs that can meet in `network`, or else in the complete graph on `nodes`.
    pub fn arcs(network: Option<&Self>, nodes: u32) -> impl Iterator<Item = Edge> + Clone {
        match network {
            Some(network) => {
                Either::Left(network.edges.iter().flat_map(|&[u, v]| [[u, v], [v, u]]))
            }
            None => Either::Right(
                (0..nodes).cartesian_product(0..nodes).filter(|(u, v)| u != v).map(Edge::from),
            ),
        }
    }

    /// A node that no path joins to node 0.
    pub fn unreachable_node(&self) -> Option<u32> {
        let mut parents = (0..self.nodes).collect_vec();
        for edge in &self.edges {
            let [u, v] = edge.map(|node| find_root(&mut parents, node));
            parents[u.max(v) as usize] = u.min(v);
        }
        (0..self.nodes).find(|&node| find_root(&mut parents, node) != 0)
    }
}

fn find_root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}
