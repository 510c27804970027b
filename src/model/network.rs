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
        edges.iter_mut().for_each(|edge| *edge = [edge[0].min(edge[1]), edge[0].max(edge[1])]);
        edges.sort_unstable_by_key(|&[u, v]| u64::from(u) << 32 | u64::from(v));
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
        self.first_in_component().into_iter().find(|&first| first != 0)
    }

    /// For each node, the smallest node that a path joins it to.
    pub fn first_in_component(&self) -> Vec<u32> {
        let mut parents = (0..self.nodes).collect_vec();
        for edge in &self.edges {
            let [u, v] = edge.map(|node| find_root(&mut parents, node));
            parents[u.max(v) as usize] = u.min(v);
        }
        // A parent is never larger than its child, so it is finished first.
        for node in 0..parents.len() {
            parents[node] = parents[parents[node] as usize];
        }
        parents
    }
}

fn find_root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}
