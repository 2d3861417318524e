//! Attribute values that point at nodes, and the typed accessors of `Attributable`.

use std::any::Any;
use std::collections::HashSet;
use std::hash::Hash;
use std::marker::PhantomData;

use crate::stack::out_of_line;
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
        debug_assert!(
            z.tree.shadow.borrow().resolve(stored).is_some(),
            "a cached reference is to a node that exists"
        );
        Cursor::new(z.tree, stored.slot(), true)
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

    // A list mostly has one node. Inlined, `vec![z]` then takes one allocation and not two.
    #[inline]
    fn store(self) -> Self::Stored {
        match <[R; 1]>::try_from(self) {
            Ok([one]) => vec![one.store()],
            Err(all) => out_of_line(|| all.into_iter().map(R::store).collect()),
        }
    }

    #[inline]
    fn load(stored: &Self::Stored, z: &Cursor<'a>) -> Self {
        match &stored[..] {
            [one] => vec![R::load(one, z)],
            all => out_of_line(|| all.iter().map(|stored| R::load(stored, z)).collect()),
        }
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
pub fn solve<A, V>(
    z: &Cursor<'_>,
    arguments: &A,
    equations: impl FnOnce(&Cursor<'_>, &A) -> Option<V>,
) -> Option<V> {
    equations(z, arguments)
}

/// The first of each of the keys.
#[must_use]
pub fn distinct<K: Clone + Eq + Hash>(mut keys: Vec<K>) -> Vec<K> {
    let mut seen = HashSet::new();
    keys.retain(|key| seen.insert(key.clone()));
    keys
}

/// Panics at the place of its caller.
#[cold]
#[track_caller]
pub fn raise(message: &str) -> ! {
    panic!("{message}")
}

/// `Value::<fn(&()) -> V>::NEW.with_lifetime()` is a warning if `V` leaves a lifetime out.
#[derive(Debug)]
pub struct Value<F>(PhantomData<F>);

impl<F> Value<F> {
    /// The only one.
    pub const NEW: Self = Self(PhantomData);
}

impl<V> Value<fn(&()) -> V> {
    /// It does not.
    #[inline(always)]
    pub fn with_lifetime(self) {}
}

/// What [`Value`] does where it does.
pub trait ValueAny: Sized {
    /// Warns.
    #[deprecated = "a cached value cannot hold a cursor; keep a `NodeId`, from `z.id()`, and return to the node with \
                    `z.resolve(id)`. If this type holds none, write its lifetime as `'static`"]
    fn with_lifetime(self) {}
}

impl<F> ValueAny for Value<F> {}

/// `<fn(&'static ()) -> V as Returns>::Value` is `V`, with `'static` for each lifetime that it leaves out.
pub trait Returns {
    /// That type.
    type Value;
}

impl<V> Returns for fn(&'static ()) -> V {
    type Value = V;
}
