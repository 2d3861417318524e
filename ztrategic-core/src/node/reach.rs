//! Choosing, at compile time, how a pass without context walks a tree.
//!
//! Only the optimiser makes a walk for one pass faster than the shared one, so other builds have none unless the root
//! asks for it.
//!
//! A typed traversal compiles the whole strategy for each node type. For a large grammar that takes long, and rustc
//! gives up on instantiations that nest 128 deep. So the derived types that a tree can hold are estimated. Constants
//! cannot be cyclic as grammars are, so the estimate looks a fixed number of levels down, which are counted in types.
//!
//! Tests force a walk in any build with `cfg(walk)`. The typed one is still kept from a large grammar, which gets what
//! it gets in an optimised build.

use std::marker::PhantomData;

use super::adaptor::Zippable;

/// The most bits of a small grammar. With collisions, that is about three dozen types.
const MOST: u32 = 32;

pub(super) type Four<D> = Deeper<Deeper<Deeper<Deeper<D>>>>;

/// Whether passes are optimised. A dev build may optimise this crate and not the user's, and keeps debug assertions.
pub(super) const OPTIMISED: bool = cfg!(all(optimised, not(debug_assertions)));

/// Whether a pass gets a walk of its own.
const OWN_WALKS: bool = OPTIMISED || cfg!(any(walk = "typed", walk = "tailored"));

#[cfg(any(walk = "typed", all(optimised, not(debug_assertions))))]
type Sight = Four<Four<Four<Here>>>;
#[cfg(not(any(walk = "typed", all(optimised, not(debug_assertions)))))]
type Sight = Here;

/// The bit that `dispatch = "dynamic"` sets, and no type.
const UNTAILORED: u128 = 1 << 127;

/// How a pass is compiled.
#[derive(Clone, Copy)]
pub(crate) enum Dispatch {
    /// All of it for each type.
    Typed,
    /// With a walk of its own.
    Tailored,
    /// With the walk that all passes share.
    Shared,
}

impl Dispatch {
    /// The fastest for a tree of type `T`. It is typed if that holds few types, all of them within sight.
    pub(crate) const fn of<T: Zippable>() -> Self {
        let (seen, further) = (<T::Reach<Sight>>::BITS, <T::Reach<Deeper<Sight>>>::BITS);
        let is_small = further == 0 || OWN_WALKS && seen.count_ones() <= MOST && seen == further;
        if cfg!(walk = "shared") {
            Self::Shared
        } else if is_small && !cfg!(walk = "tailored") {
            Self::Typed
        } else if OWN_WALKS && further & UNTAILORED == 0 {
            Self::Tailored
        } else {
            Self::Shared
        }
    }

    /// The same for a run with a monitor, which a typed place cannot tell.
    pub(crate) const fn watched(self) -> Self {
        match self {
            Self::Typed | Self::Tailored if OWN_WALKS => Self::Tailored,
            _ => Self::Shared,
        }
    }
}

/// A set of derived types, in which each sets one bit.
pub trait TypeSet {
    /// The bits of its types.
    const BITS: u128;
}

impl TypeSet for () {
    const BITS: u128 = 0;
}

impl<A: TypeSet, B: TypeSet> TypeSet for (A, B) {
    const BITS: u128 = A::BITS | B::BITS;
}

/// The set of all types.
#[derive(Debug)]
pub struct Everything;

impl TypeSet for Everything {
    const BITS: u128 = !UNTAILORED;
}

/// The set of a type that asks for the shared walk.
#[derive(Debug)]
pub struct Untailored;

impl TypeSet for Untailored {
    const BITS: u128 = u128::MAX;
}

/// The derived type `T`, and those up to `D` levels below it.
#[derive(Debug)]
pub struct Within<T, D>(PhantomData<(T, D)>);

/// What the derive says about [`Within`].
pub trait Reaches<D> {
    /// The type's `Production::family`.
    const FAMILY: u64;
    /// The union of [`Depth::Below`] for its children.
    const BELOW: u128;
}

impl<T: Reaches<D>, D> TypeSet for Within<T, D> {
    const BITS: u128 = 1 << ((T::FAMILY ^ T::FAMILY >> 32) % 127) | T::BELOW;
}

/// How many more levels to look at.
pub trait Depth {
    /// The types in a field of type `F`, as far as that goes.
    type Below<F: Zippable>: TypeSet;
}

/// No more levels.
#[derive(Debug)]
pub struct Here;

/// One level more than `D`.
#[derive(Debug)]
pub struct Deeper<D>(PhantomData<D>);

impl Depth for Here {
    type Below<F: Zippable> = ();
}

impl<D: Depth> Depth for Deeper<D> {
    type Below<F: Zippable> = F::Reach<D>;
}
