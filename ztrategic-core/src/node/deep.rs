//! Running a type's own recursive `Drop` and `Clone` on a stack that is large enough for its tree.

use std::any::Any;

use super::erased::{NodeRef, Rooted};
use super::shape::Zippable;
use crate::hash::IdMap;
use crate::stack::{deeper, with_room};

/// Drops a tree of any depth.
///
/// The `Drop` that Rust generates for a recursive type recurses, and overflows the stack some tens
/// of thousands of levels down. This measures the tree and drops it on a stack that fits. A
/// [`Zipper`](crate::Zipper) does so by itself.
///
/// ```
/// use ztrategic::{Zippable, drop_deep};
///
/// #[derive(Clone, Zippable)]
/// struct Chain(Option<Box<Chain>>);
///
/// drop_deep((0..200_000).fold(Chain(None), |rest, _| Chain(Some(Box::new(rest)))));
/// ```
pub fn drop_deep<T: Zippable>(tree: T) {
    with_room(room(NodeRef::of(&tree), DROP), || drop(tree));
}

/// A node of any type that is dropped as by [`drop_deep`].
pub(crate) struct DeepBox {
    value: Option<Box<dyn Any>>,
    room: usize,
}

impl DeepBox {
    /// A box for a value that is as deep as `like`.
    pub(crate) fn empty(like: NodeRef<'_>) -> Self {
        Self {
            value: None,
            room: room(like, DROP),
        }
    }

    pub(crate) fn fill(mut self, value: Box<dyn Any>) -> Self {
        self.value = Some(value);
        self
    }

    pub(crate) fn of(node: Box<dyn Rooted>) -> Self {
        Self {
            room: room(NodeRef::Node(node.root()), DROP),
            value: Some(node),
        }
    }

    pub(crate) fn get_mut(&mut self) -> &mut dyn Any {
        self.value
            .as_deref_mut()
            .expect("the value stays until the drop")
    }
}

impl Drop for DeepBox {
    fn drop(&mut self) {
        with_room(self.room, || self.value = None);
    }
}

/// Runs `clone`, which clones `node`, with room for the depth of `node`.
pub(crate) fn clone_deep<R>(node: NodeRef<'_>, clone: impl FnOnce() -> R) -> R {
    with_room(room(node, CLONE), clone)
}

/// The stack that one level takes in an unoptimised build, with a wide margin.
#[derive(Clone, Copy)]
struct Frame {
    fixed: usize,
    copies_of_node: usize,
}

const DROP: Frame = Frame {
    fixed: 384,
    copies_of_node: 1,
};
const CLONE: Frame = Frame {
    fixed: 768,
    copies_of_node: 16,
};

fn room(node: NodeRef<'_>, frame: Frame) -> usize {
    measure(node, frame, &mut IdMap::default())
}

/// `shared` holds the results for shared subtrees, so each is walked once.
fn measure(node: NodeRef<'_>, frame: Frame, shared: &mut IdMap<usize, usize>) -> usize {
    let own = frame.fixed + frame.copies_of_node * size_of_val(node.value());
    let below = node.children_and_sharing().map(|(child, is_shared)| {
        let address = is_shared.then(|| child.address());
        if let Some(&known) = address.and_then(|address| shared.get(&address)) {
            return known;
        }
        let room = deeper(|| measure(child, frame, shared));
        shared.extend(address.map(|address| (address, room)));
        room
    });
    own.saturating_add(below.max().unwrap_or(0))
}
