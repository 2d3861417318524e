//! Running a type's own recursive `Drop` and `Clone` on a stack that is large enough for its tree.

use std::any::Any;

use super::adaptor::Zippable;
use super::erased::{Found, NodeBox, NodeRef, Type};
use super::pointers::{Counted, Rooted};
use super::routes::Routes;
use super::walk::{Course, Next, Receiver, ReceiverRef};
use crate::hash::IdMap;
use crate::stack::{Guard, deeper, with_room};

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
    let rooted: &dyn Rooted = &tree;
    with_room(room_to_drop(rooted.root(), rooted.counted()), || drop(tree));
}

/// A value that is measured when it is dropped, as by [`drop_deep`].
pub(crate) struct Deep<T: Measured>(Option<T>);

/// What [`Deep`] can hold.
pub(crate) trait Measured {
    fn room(&self) -> usize;
}

impl Measured for NodeBox {
    fn room(&self) -> usize {
        room_to_drop(self.as_ref(), None)
    }
}

impl Measured for Box<dyn Rooted> {
    fn room(&self) -> usize {
        room_to_drop(self.root(), self.counted())
    }
}

impl<T: Measured> Deep<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Some(value))
    }

    pub(crate) fn into_inner(mut self) -> T {
        self.0.take().expect("the value stays until the drop")
    }
}

impl<T: Measured> std::ops::Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("the value stays until the drop")
    }
}

impl<T: Measured> std::ops::DerefMut for Deep<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("the value stays until the drop")
    }
}

impl<T: Measured> Drop for Deep<T> {
    fn drop(&mut self) {
        if let Some(value) = self.0.take() {
            with_room(value.room(), || drop(value));
        }
    }
}

impl Deep<NodeBox> {
    /// A clone of `node`, however deep.
    pub(crate) fn copy_of(node: NodeRef<'_>) -> Self {
        Self::new(clone_deep(node, || node.duplicate()))
    }

    /// Swaps with `other`, which has the same type.
    pub(crate) fn exchange(&mut self, other: &mut dyn Any) {
        self.as_mut().exchange(other);
    }
}

/// Runs `clone`, which clones `node`, with room for the depth of `node`.
pub(crate) fn clone_deep<R>(node: NodeRef<'_>, clone: impl FnOnce() -> R) -> R {
    with_room(room_to_clone(node), clone)
}

/// The stack that a clone of `node` takes.
pub(crate) fn room_to_clone(node: NodeRef<'_>) -> usize {
    Recursion::Clone.room(node, 0)
}

/// The stack that is enough to hash, compare, clone or drop `node`, whoever shares its parts.
pub(crate) fn room_to_read(node: NodeRef<'_>) -> usize {
    Recursion::Read.room(node, 0)
}

/// The stack that a drop of `node` takes, where it is behind `pointer`.
pub(crate) fn room_to_drop(node: NodeRef<'_>, pointer: Option<Counted>) -> usize {
    let mut job = Recursion::Drop(IdMap::default());
    if job.follows(pointer) {
        job.room(node, 0)
    } else {
        0
    }
}

/// Whether a drop of `node` would take at most `bytes` of stack even if its nodes formed one chain. For the few nodes
/// that a rewrite commonly discards, this is much quicker than [`room_to_drop`].
#[inline]
pub(crate) fn is_light(node: NodeRef<'_>, bytes: usize) -> bool {
    /// The bytes that are left.
    struct Scale(usize);

    impl Receiver for Scale {}

    impl ReceiverRef<'_> for Scale {
        fn whole(&mut self, _: usize, _: &dyn Any, _: &'static Type) -> bool {
            true
        }

        #[inline]
        fn arrive(&mut self, _: usize, value: &dyn Any, ty: &'static Type) -> Next {
            self.0 = self.0.saturating_sub(drop_level(NodeRef { value, ty }));
            if self.0 > LEAF_DROP {
                Next::Below
            } else {
                Next::Stop
            }
        }
    }

    let course = Course {
        routes: &Routes::to_parents().through,
        stack: Guard::OFF,
        mirrored: false,
    };
    let mut scale = Scale(bytes);
    scale.arrive(0, node.value, node.ty) == Next::Below && !node.walk(course, &mut scale)
}

/// The stack that the drop of a leaf takes. Its size does not matter, so a drop does not look for leaves.
const LEAF_DROP: usize = 512;

/// [`Recursion::level`] for a drop.
#[inline(always)]
fn drop_level(node: NodeRef<'_>) -> usize {
    384 + size_of_val(node.value) + 16 * node.ty.fields.0
}

/// The recursion whose stack is measured.
enum Recursion {
    Clone,
    Read,
    /// With the number of times that each shared pointer has been met.
    Drop(IdMap<usize, usize>),
}

#[inline(never)]
fn is_last_owner(
    met: &mut IdMap<usize, usize>,
    Counted {
        address, owners, ..
    }: Counted,
) -> bool {
    *met.entry(address).and_modify(|met| *met += 1).or_insert(1) >= owners
}

impl Recursion {
    /// Whether the recursion goes on to a child. A clone ends at a counted pointer, and a drop goes on from the
    /// last of its owners. So neither is measured further than it runs.
    #[inline(always)]
    fn follows(&mut self, pointer: Option<Counted>) -> bool {
        match (self, pointer) {
            (_, None) | (Self::Read, _) => true,
            (Self::Clone, Some(_)) => false,
            (Self::Drop(met), Some(pointer)) => !pointer.is_shared() || is_last_owner(met, pointer),
        }
    }

    /// The stack that one level takes in an unoptimised build, with a wide margin. There, each field of each
    /// constructor has room of its own.
    fn level(&self, node: NodeRef<'_>) -> usize {
        let (size, (fields, bytes)) = (size_of_val(node.value), node.ty.fields);
        match self {
            Self::Clone | Self::Read => 768 + 16 * size + 64 * fields + 2 * bytes,
            Self::Drop(_) => drop_level(node),
        }
    }

    fn room(&mut self, node: NodeRef<'_>, depth: usize) -> usize {
        /// The levels between two checks of the measurement's own stack.
        const LEVELS: usize = 8;

        let (routes, mut below) = match self {
            Self::Clone | Self::Read => (Routes::everywhere(), 0),
            Self::Drop(_) => (Routes::nowhere(), LEAF_DROP),
        };
        if !node.ty.is_leaf() {
            for Found {
                node: child,
                pointer,
                ..
            } in node.children_for(routes)
            {
                below = below.max(if !self.follows(pointer) {
                    0
                } else if child.ty.is_leaf() {
                    self.level(child)
                } else if depth % LEVELS == LEVELS - 1 {
                    self.deeper(child, depth + 1)
                } else {
                    self.room(child, depth + 1)
                });
            }
        }
        self.level(node).saturating_add(below)
    }

    #[cold]
    #[inline(never)]
    fn deeper(&mut self, node: NodeRef<'_>, depth: usize) -> usize {
        deeper(|| self.room(node, depth))
    }
}
