//! What is kept so that rewrites can be undone.

use std::any::Any;

use super::shared::HeldPointer;
use crate::node::{Cut, Deep, Loan, NodeBox, NodeMut, Pointers, Removed};
use crate::tree::{Hop, Move, SlotId, Stash};

/// What undoes the rewrites of the open transactions.
#[derive(Default)]
pub(crate) struct Journal {
    pub(in crate::engine) undo: Undo,
    pub(super) entries: Vec<Entry>,
    /// The sequence in a zipper that the innermost transaction has last spliced, and the number of entries after that.
    pub(super) spliced: Option<(SlotId, usize)>,
}

/// What a rewrite must keep.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Undo {
    /// No transaction is open, or a copy further up serves it.
    #[default]
    Nothing,
    /// In a zipper below such a copy: the old ids.
    Shadows,
    /// What has changed too, and any pointer that was shared on the way to it.
    Everything,
}

/// One thing to undo.
pub(super) enum Entry {
    /// A node has changed. In a zipper it has a slot, and otherwise the entries after this one lead to it.
    Node(Option<SlotId>, Old),
    /// So has the shadow below a node.
    Shadow(Box<Stash>),
    /// The entries from `start` up to this one were made in child `index`.
    Child { index: usize, start: usize },
    /// Child `index` was behind this shared pointer.
    ChildPointer { index: usize, old: HeldPointer },
    /// The node in `slot` was behind this shared pointer.
    Pointer { slot: SlotId, old: HeldPointer },
}

/// What it takes to make a changed node what it was.
pub(super) enum Old {
    /// The old node, with a placeholder for each subterm that has moved to the new one.
    Node(Deep<NodeBox>, Vec<&'static Move>),
    /// The elements that these cuts have removed.
    Elements(Vec<Cut>, Removed),
}

impl Old {
    /// A copy of `node` without the subterms that will make these `moves`, as far as a clone would go into them.
    pub(super) fn without(
        moves: impl Iterator<Item = &'static Move>,
        node: &mut NodeMut<'_>,
    ) -> Self {
        let mut loan = Loan::new(node, Vec::<(&Move, NodeBox)>::new(), |node, parts| {
            for (moved, mut part) in parts {
                part_of(node.reborrow(), moved.from).exchange(&mut *part.value);
            }
        });
        let (node, parts) = loan.parts();
        for moved in moves {
            let part = Hop::follow(node.reborrow(), moved.from, Pointers::Always);
            parts.extend(
                part.filter(|part| !part.ty.is_leaf())
                    .and_then(NodeMut::vacate)
                    .map(|part| (moved, part)),
            );
        }
        Self::Node(
            Deep::copy_of(node.as_ref()),
            parts.iter().map(|part| part.0).collect(),
        )
    }

    pub(super) fn restore(self, mut node: NodeMut<'_>) {
        match self {
            Self::Node(mut old, moves) => {
                for moved in moves {
                    part_of(old.as_mut(), moved.from)
                        .exchange(part_of(node.reborrow(), moved.to).value);
                }
                old.exchange(node.value);
            }
            Self::Elements(cuts, removed) => {
                let mut removed = Some(removed);
                let mut edit = |list: &mut dyn Any, _: &mut Vec<Cut>| {
                    removed.take().map_or((), |it| it.put_back(list, &cuts))
                };
                (node.ty.resize.expect("it has been spliced").edit)(node.value, &mut edit);
            }
        }
    }
}

fn part_of<'n>(node: NodeMut<'n>, hops: &[Hop]) -> NodeMut<'n> {
    Hop::follow(node, hops, Pointers::Unshare)
        .expect("a subterm that has moved is where the arm has put it")
}
