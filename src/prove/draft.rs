//! The steps of a case as they are found, and their translation into the certificate.

use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::escapes::Escapes;
use super::group::Group;
use super::net::{Reaction, Set};
use super::tree::Tree;
use crate::certificate::{Ending, Step, TreeNode};

/// Steps, with the sets that they refer to by position.
#[derive(Default)]
pub struct Draft {
    pub steps: Vec<Step>,
    pub sets: IndexSet<Vec<usize>>,
}

impl Draft {
    pub fn number(&mut self, set: &Set) -> usize {
        self.sets.insert_full(set.ones().collect()).0
    }

    /// Writes the paths by which the checker rules the group out, unless it can already do so.
    pub fn justify(&mut self, group: Group, escapes: &mut Escapes) {
        escapes.missing_paths(group).into_iter().for_each(|(group, path)| self.path(group, &path));
    }

    fn path(&mut self, group: Group, meetings: &[Reaction]) {
        let meeting =
            |&Reaction { from: [a, b], to: [c, d] }: &Reaction| [a, b, c, d].map(usize::from);
        self.steps.push(Step::Path(states(group), meetings.iter().map(meeting).collect()));
    }

    /// Writes the step that forbids the states of a set. `rows` is the number of rows at the tree's
    /// root.
    pub fn absent(&mut self, set: &Set, tree: &Tree, rows: usize, escapes: &mut Escapes) {
        let step = Step::Absent { tree: self.flatten(tree, rows, escapes), set: self.number(set) };
        self.steps.push(step);
    }

    pub fn exclude(&mut self, group: Group, tree: &Tree, rows: usize, escapes: &mut Escapes) {
        let step = Step::Exclude { tree: self.flatten(tree, rows, escapes), group: states(group) };
        self.steps.push(step);
    }

    /// The tree's nodes in order. The paths that its patterns need become steps before it.
    fn flatten(&mut self, tree: &Tree, rows: usize, escapes: &mut Escapes) -> Vec<TreeNode> {
        let mut nodes = Vec::new();
        self.append(tree, &mut (0..rows).collect(), escapes, &mut nodes);
        nodes
    }

    /// Appends the nodes of a subtree. Dropped splits had rows during the search, so rows are
    /// renumbered: `kept` has the old position of each row that remains on the way here.
    fn append(
        &mut self,
        tree: &Tree,
        kept: &mut Vec<usize>,
        escapes: &mut Escapes,
        nodes: &mut Vec<TreeNode>,
    ) {
        let row = |position: usize| kept.partition_point(|&other| other < position);
        match tree {
            Tree::Split(position, set, least, subtrees) => {
                nodes.push(TreeNode::Split(self.number(set), *least));
                kept.push(*position);
                subtrees.iter().for_each(|subtree| self.append(subtree, kept, escapes, nodes));
                kept.pop();
            }
            Tree::Farkas(of_invariants, of_rows) => {
                let of_rows =
                    of_rows.iter().map(|&(position, multiplier)| (row(position), multiplier));
                nodes.push(TreeNode::Farkas(of_invariants.clone(), of_rows.collect()));
            }
            Tree::Pattern(demands, pattern) => {
                nodes.push(TreeNode::Pattern(demands.iter().copied().map(row).collect()));
                let _ = pattern.for_each_choice::<()>(Group::EMPTY, escapes, |escapes, group| {
                    self.justify(group, escapes);
                    ControlFlow::Continue(())
                });
            }
            Tree::Siphon(set, position) => {
                nodes.push(TreeNode::Siphon(self.number(set), row(*position)))
            }
            Tree::Trap(set, position) => {
                nodes.push(TreeNode::Trap(self.number(set), row(*position)))
            }
        }
    }

    /// Moves the sets that the steps still refer to into the certificate's list.
    pub fn finish(mut self, all_sets: &mut IndexSet<Vec<usize>>) -> Vec<Step> {
        renumber(&mut self.steps, &mut |set| {
            *set = all_sets.insert_full(self.sets[*set].clone()).0
        });
        self.steps
    }
}

fn states(group: Group) -> Vec<usize> {
    group.states().iter().map(|&state| state.into()).collect()
}

fn renumber(steps: &mut [Step], change: &mut impl FnMut(&mut usize)) {
    for step in steps {
        match step {
            Step::Rank(_) | Step::Path(..) => {}
            Step::Absent { set, tree } => {
                change(set);
                renumber_tree(tree, change);
            }
            Step::Exclude { tree, .. } => renumber_tree(tree, change),
            Step::Branch(set) => change(set),
            Step::Finish { endings, .. } => {
                for Ending { lead, steps, .. } in endings {
                    change(lead);
                    renumber(steps, change);
                }
            }
        }
    }
}

fn renumber_tree(tree: &mut [TreeNode], change: &mut impl FnMut(&mut usize)) {
    for node in tree {
        match node {
            TreeNode::Split(set, _) | TreeNode::Trap(set, _) | TreeNode::Siphon(set, _) => {
                change(set)
            }
            TreeNode::Farkas(..) | TreeNode::Pattern(_) => {}
        }
    }
}
