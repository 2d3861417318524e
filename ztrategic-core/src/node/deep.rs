//! Running a type's own recursive `Drop` and `Clone` on a stack that is large enough for its tree.

use std::any::Any;

use super::adaptor::Zippable;
use super::erased::{NodeBox, NodeRef, Type};
use super::pointers::{Counted, Rooted};
use super::reach::OPTIMISED;
use super::routes::Routes;
use super::walk::{Course, Next, Receiver, ReceiverRef};
use crate::hash::IdMap;
use crate::stack::{Guard, with_room};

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
///
/// # When it is needed
///
/// Where the library calls a type's own `Clone` or `Drop`, it measures the subtree first and makes room, also on a small
/// thread.
///
/// | Who drops it | What |
/// |---|---|
/// | the library, at any depth | a `Zipper`; whatever a rewrite, a splice or `at_once` discards in one; the copies that it makes itself |
/// | your type's own `Drop` | a bare tree, unless you pass it to `drop_deep`; a subterm that a rule without a cursor discards in a bare tree; a node that the library hands back; whatever your own rule overwrites or drops |
///
/// # Platforms
///
/// The room comes from the `stacker` crate, for this function and for all traversals, rules and attributes.
///
/// | Platform | Depth |
/// |---|---|
/// | Linux, macOS, Windows, FreeBSD, OpenBSD and others where stacker knows the thread's stack | any that fits in memory; tested on Linux |
/// | wasm32, Android, iOS and others where it does not | a run assumes that 64 KB are free where it starts, and goes on in the heap beyond that. On wasm32 the engine's own call stack still limits the depth. |
/// | where stacker cannot switch stacks | that of the thread's stack |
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
    room(node, || Recursion::Clone)
}

/// The stack that is enough to hash, compare, clone or drop `node`, whoever shares its parts.
pub(crate) fn room_to_read(node: NodeRef<'_>) -> usize {
    room(node, || Recursion::Read)
}

/// The stack that a drop of `node` takes, where it is behind `pointer`.
pub(crate) fn room_to_drop(node: NodeRef<'_>, pointer: Option<Counted>) -> usize {
    if pointer.is_some_and(Counted::is_shared) || node.ty.is_leaf() {
        return 0;
    }
    room(node, || Recursion::Drop(IdMap::default()))
}

/// The stack that is left to any job without a check.
pub(crate) const LITTLE: usize = 8 << 10;

/// Most subtrees are so small that the sum of all their levels will do, which is the quicker measure.
fn room(node: NodeRef<'_>, job: fn() -> Recursion) -> usize {
    let mut gauge = Gauge {
        job: job(),
        stack: Guard::OFF,
        is_exact: false,
        now: 0,
        most: 0,
    };
    if gauge.whole(0, node.value, node.ty) {
        gauge = Gauge {
            job: job(),
            stack: Guard::here(),
            is_exact: true,
            now: 0,
            most: 0,
        };
        gauge.whole(0, node.value, node.ty);
    }
    gauge.most.max(gauge.now) + LEAF
}

/// The stack that a leaf takes. A measure does not look for leaves.
const LEAF: usize = 1 << 10;

/// The recursion whose stack is measured.
enum Recursion {
    Clone,
    Read,
    /// With the number of times that each shared pointer has been met.
    Drop(IdMap<usize, usize>),
}

/// Adds up the frames of a recursion.
struct Gauge {
    job: Recursion,
    stack: Guard,
    /// Whether a level is taken off again. If not, it gives up when the sum is no longer small.
    is_exact: bool,
    now: usize,
    most: usize,
}

impl Gauge {
    /// The stack that one level takes, with a wide margin. Unoptimised, each field of each constructor has room of its
    /// own, several times over.
    #[inline]
    fn level(&self, value: &dyn Any, ty: &Type) -> usize {
        let (size, (fields, bytes)) = (size_of_val(value), ty.fields);
        match self.job {
            Recursion::Drop(_) => 384 + size + 16 * fields,
            _ if OPTIMISED => 384 + 8 * size + 8 * fields + bytes,
            _ => 768 + 16 * size + 64 * fields + 2 * bytes,
        }
    }
}

impl Receiver for Gauge {}

impl ReceiverRef<'_> for Gauge {
    #[inline]
    fn whole(&mut self, index: usize, value: &dyn Any, ty: &'static Type) -> bool {
        if self.stack.is_low() {
            self.stack = Guard::grow(&mut |inner| {
                self.stack = inner;
                self.whole(index, value, ty);
            });
            return false;
        }
        let (routes, stack) = (&Routes::to_parents().through, self.stack);
        let course = Course {
            routes,
            stack,
            mirrored: false,
            asks: true,
        };
        self.arrive(index, value, ty) == Next::Stop
            || NodeRef { value, ty }.walk(course, self)
            || self.is_exact && self.leave(value, ty)
    }

    #[inline]
    fn arrive(&mut self, _: usize, value: &dyn Any, ty: &'static Type) -> Next {
        self.now += self.level(value, ty);
        match self.is_exact {
            true => Next::BelowAndBack,
            false if self.now < 4 * LITTLE => Next::Below,
            false => Next::Stop,
        }
    }

    fn leave(&mut self, value: &dyn Any, ty: &'static Type) -> bool {
        (self.most, self.now) = (self.most.max(self.now), self.now - self.level(value, ty));
        false
    }

    /// A clone ends at a counted pointer, and a drop goes on from the last of its owners.
    fn follows(
        &mut self,
        Counted {
            address, owners, ..
        }: Counted,
    ) -> bool {
        match &mut self.job {
            Recursion::Clone => false,
            Recursion::Read => true,
            Recursion::Drop(met) => {
                owners == 1
                    || *met.entry(address).and_modify(|met| *met += 1).or_insert(1) >= owners
            }
        }
    }
}
