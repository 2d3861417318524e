//! Attribute values that point at nodes, and the typed accessors of `Attributable`.

use std::any::Any;

use crate::tree::NodeId;
use crate::zipper::Cursor;

/// The value of a reference attribute, as the user sees it.
pub trait Reference<'a> {
    /// The same, without a lifetime.
    type Stored;

    /// For the cache.
    fn store(self) -> Self::Stored;

    /// From the cache. The value has read the shape of its node, so that node exists, and the cursor is covered.
    fn load(stored: &Self::Stored, z: &Cursor<'a>) -> Self;
}

impl<'a> Reference<'a> for Cursor<'a> {
    type Stored = NodeId;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self) -> NodeId {
        self.id()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&stored: &NodeId, z: &Self) -> Self {
        let slot = z.tree.shadow.borrow().resolve(stored);
        Cursor::new(
            z.tree,
            slot.expect("a cached reference is to a node that exists"),
            true,
        )
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Option<R> {
    type Stored = Option<R::Stored>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self) -> Self::Stored {
        self.map(R::store)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(stored: &Self::Stored, z: &Cursor<'a>) -> Self {
        stored.as_ref().map(|stored| R::load(stored, z))
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Vec<R> {
    type Stored = Vec<R::Stored>;

    fn store(self) -> Self::Stored {
        // `collect` would shrink the allocation in place, which takes longer.
        let mut stored = Vec::with_capacity(self.len());
        self.into_iter().for_each(|reference| stored.push(reference.store()));
        stored
    }

    #[inline]
    fn load(stored: &Self::Stored, z: &Cursor<'a>) -> Self {
        let mut loaded = Self::with_capacity(stored.len());
        stored
            .iter()
            .for_each(|stored| loaded.push(R::load(stored, z)));
        loaded
    }
}

/// The node, if it is a `T` with the constructor at this index. Only then is all of it read.
#[inline]
#[must_use]
pub fn typed<T: Any>(z: Cursor<'_>, production: usize) -> Option<&T> {
    z.read_shape();
    (z.is::<T>() && z.shape.outline().0.index == production)
        .then(|| z.get())
        .flatten()
}

/// The cursor that a [lean](crate::attribute::Attribute::__synthesized) equation sees.
#[cfg_attr(not(debug_assertions), inline(always))]
#[must_use]
pub fn own<'a>(z: &Cursor<'a>) -> Cursor<'a> {
    z.covering(true)
}

/// Calls lean `equations`, whose types this tells.
#[inline(always)]
pub fn solve<A, V>(z: &Cursor<'_>, arguments: &A, equations: impl FnOnce(&Cursor<'_>, &A) -> Option<V>) -> Option<V> {
    equations(z, arguments)
}
