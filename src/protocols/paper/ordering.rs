//! P_o: the agents number the colours, using only tests for equality.
//!
//! Each colour elects a leader, and the leaders elect a root. The other leaders walk along the list
//! that starts at the root and join its end. A colour's label is its leader's place in that list.
//! The numbers in the comments are those of the paper's rules.

use super::label_bits;
use super::repairs::Repairs;
use crate::model::{Label, Protocol, Result};
use crate::protocols::Params;

pub struct Ordering {
    k: usize,
    label_mask: u8,
    repairs: Repairs,
}

/// An agent's state in P_o. `pre` and `suc` link to the colours before and after it in the list. A
/// link that names the agent's own colour stands for no link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ListMember {
    pub color: u8,
    pub label: u8,
    pub leader: bool,
    pub root: bool,
    pub pre: u8,
    pub suc: u8,
}

impl ListMember {
    fn clear(&mut self) {
        *self = ListMember { label: 0, root: false, pre: self.color, suc: self.color, ..*self };
    }

    /// Without the links that it has left over, if it is no longer a leader. No rule reads those.
    pub fn bare(self) -> Self {
        if self.leader { self } else { Self { pre: self.color, suc: self.color, ..self } }
    }

    fn has_pre(&self) -> bool {
        self.pre != self.color
    }

    fn has_suc(&self) -> bool {
        self.suc != self.color
    }
}

impl Ordering {
    pub fn new(k: usize, params: &Params) -> Result<Self> {
        let label_mask = ((1_usize << label_bits(k)?) - 1) as u8;
        Ok(Self { k, label_mask, repairs: Repairs::new(params)? })
    }

    #[inline(always)]
    pub fn meet(&self, a: &mut ListMember, b: &mut ListMember) {
        if !a.leader {
            return;
        }
        if a.color == b.color {
            if !b.leader {
                b.label = a.label; // 2
            } else if !a.root || b.root {
                (a.leader, a.root) = (false, false); // 1
            }
        } else if b.leader {
            match (a.root, b.root) {
                (true, true) => a.clear(), // 3
                (false, _) if !a.has_pre() && a.suc == b.color && !b.has_pre() => a.clear(), // 4
                (true, false) => self.root_meets_leader(a, b),
                (false, false) => self.leaders_meet(a, b),
                (false, true) => {
                    if self.repairs.root_unlinked && a.has_pre() && a.suc == b.color {
                        a.suc = a.color;
                    }
                }
            }
        }
    }

    fn root_meets_leader(&self, root: &mut ListMember, b: &mut ListMember) {
        let claims_b = root.suc == b.color;
        if !root.has_suc() || (claims_b && (b.pre != root.color || b.label != 1)) {
            (b.label, b.pre, b.suc) = (1, root.color, b.color); // 5
            root.suc = b.color;
        } else if self.repairs.root_evicts && b.pre == root.color && !claims_b {
            b.clear();
        } else if !self.repairs.free_followers || (!b.has_pre() && !b.has_suc()) {
            b.suc = root.suc; // 6; the printed test, that the root has no predecessor, always holds
        }
    }

    fn leaders_meet(&self, a: &mut ListMember, b: &mut ListMember) {
        let (forward, backward) = (a.suc == b.color, b.pre == a.color);
        let next = |label: u8| label.wrapping_add(1) & self.label_mask;
        if a.has_pre() && forward && !backward {
            a.suc = a.color; // 7
        } else if backward && (!a.has_pre() || !forward) {
            b.clear(); // 8
        } else if a.has_pre() && forward && backward && next(a.label) != b.label {
            a.suc = a.color; // 9
            b.clear();
        } else if !a.has_pre() && forward {
            if b.has_suc() {
                a.suc = b.suc; // 10
            } else {
                (a.label, a.pre, a.suc) = (next(b.label), b.color, a.color); // 11
                b.suc = a.color;
            }
        }
    }
}

impl Protocol for Ordering {
    type State = ListMember;

    fn colors(&self) -> usize {
        self.k
    }

    fn input(&self, color: usize) -> ListMember {
        let color = color as u8;
        ListMember { color, label: 0, leader: true, root: true, pre: color, suc: color }
    }

    fn interact(&self, &(mut a): &ListMember, &(mut b): &ListMember) -> (ListMember, ListMember) {
        self.meet(&mut a, &mut b);
        (a, b)
    }

    fn output(&self, _: &ListMember) -> Option<usize> {
        None
    }

    /// `lead1:d2:pre0` is the leader of colour 1, with label 2, after colour 0 and before none.
    fn name(&self, node: &ListMember) -> String {
        let rank = match (node.root, node.leader) {
            (true, _) => "root",
            (_, true) => "lead",
            _ => "plain",
        };
        let link = |kind, to| if to == node.color { String::new() } else { format!(":{kind}{to}") };
        let (pre, suc) = (link("pre", node.pre), link("suc", node.suc));
        format!("{rank}{}:d{}{pre}{suc}", node.color, node.label)
    }

    fn parse(&self, name: &str) -> Option<ListMember> {
        let field = |key: &str, end: usize| {
            super::number_below(name.split(':').find_map(|part| part.strip_prefix(key))?, end)
        };
        let color = ["root", "lead", "plain"].iter().find_map(|rank| field(rank, self.k))?;
        let [pre, suc] = ["pre", "suc"].map(|link| field(link, self.k).unwrap_or(color));
        let label = field("d", usize::from(self.label_mask) + 1)?;
        let (root, leader) = (name.starts_with("root"), !name.starts_with("plain"));
        Some(ListMember { color, label, leader, root, pre, suc })
            .filter(|node| self.name(node) == name)
    }

    fn label(&self, node: &ListMember) -> Option<Label> {
        Some(Label { color: node.color.into(), value: node.label.into() })
    }

    fn roles(&self, node: &ListMember) -> Vec<&'static str> {
        let roles = [(node.leader, "leader"), (node.root, "root")];
        roles.into_iter().filter_map(|(plays, role)| plays.then_some(role)).collect()
    }
}

#[test]
fn no_rule_reads_or_changes_the_links_of_an_agent_that_is_or_becomes_no_leader() {
    let ranks = [(true, true), (true, false), (false, false)];
    let members = itertools::iproduct!(0..4, 0..4, ranks, 0..4, 0..4).map(
        |(color, label, (leader, root), pre, suc)| ListMember {
            color,
            label,
            leader,
            root,
            pre,
            suc,
        },
    );
    let omissions = super::REPAIRS.map(|repair| Params::default().with("omit", repair));
    for params in [Params::default()].iter().chain(&omissions) {
        let ordering = Ordering::new(4, params).unwrap();
        for (a, b) in itertools::iproduct!(members.clone(), members.clone()) {
            let ((c, d), (x, y)) =
                (ordering.interact(&a, &b), ordering.interact(&a.bare(), &b.bare()));
            assert!((c.bare(), d.bare()) == (x.bare(), y.bare()));
            for (old, new) in [(a, c), (b, d)] {
                assert!(new.leader || (new.pre, new.suc) == (old.pre, old.suc));
            }
        }
    }
}
