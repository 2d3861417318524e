//! What is known about a strategy before it runs: where it must run, and which types it looks at.

use std::any::TypeId;

use super::step::Step;
use crate::node::{Filter, Types};
use crate::zipper::Cursor;

/// Says whether a rule takes a cursor.
pub trait Context {
    /// See the trait.
    const CONTEXT: bool;
}

impl Context for () {
    const CONTEXT: bool = false;
}

impl Context for Cursor<'static> {
    const CONTEXT: bool = true;
}

/// Whether the strategies of a type need a zipper.
#[derive(Clone, Copy, Debug)]
pub enum Need {
    /// None does, so they are dispatched statically.
    Never,
    /// Each has to be asked.
    Maybe,
    /// All do, so no static code is generated for them.
    Always,
}

impl Need {
    pub(crate) const fn when(context: bool) -> Self {
        if context { Self::Always } else { Self::Never }
    }

    pub(crate) const fn and(self, other: Self) -> Self {
        if self as u8 >= other as u8 {
            self
        } else {
            other
        }
    }

    pub(crate) const fn is_never(self) -> bool {
        matches!(self, Self::Never)
    }
}

/// See the module. The defaults claim nothing.
pub trait Profile {
    /// What the type says about [`needs_zipper`](Self::needs_zipper).
    const NEED: Need;

    /// Whether the strategy looks at anything outside the subtree that it is applied to.
    #[inline]
    fn needs_zipper(&self) -> bool {
        !Self::NEED.is_never()
    }

    /// Whether the strategy has a rule for this type.
    #[inline]
    fn wants(&self, _: TypeId) -> bool {
        true
    }

    /// Whether the strategy succeeds, doing nothing, on every subtree without a wanted type, or
    /// fails on all of them. `None` if that depends on the subtree.
    #[inline]
    fn idle(&self) -> Option<bool> {
        None
    }
}

impl<S: Profile> Profile for &mut S {
    const NEED: Need = S::NEED;

    #[inline]
    fn needs_zipper(&self) -> bool {
        (**self).needs_zipper()
    }

    #[inline(always)]
    fn wants(&self, id: TypeId) -> bool {
        (**self).wants(id)
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        (**self).idle()
    }
}

/// [`Profile`] as a trait object.
pub trait DynProfile {
    /// [`Profile::needs_zipper`].
    fn has_context(&self) -> bool;
    /// [`Profile::wants`].
    fn has_rule_for(&self, id: TypeId) -> bool;
    /// [`Profile::idle`].
    fn when_idle(&self) -> Option<bool>;
}

impl<S: Profile> DynProfile for S {
    fn has_context(&self) -> bool {
        self.needs_zipper()
    }

    fn has_rule_for(&self, id: TypeId) -> bool {
        self.wants(id)
    }

    fn when_idle(&self) -> Option<bool> {
        self.idle()
    }
}

/// Implements `Profile` and `Debug` for a type whose first field is a boxed [`DynProfile`].
macro_rules! boxed_profile {
    ([$($generics:tt)*] $boxed:ty) => {
        impl<$($generics)*> $crate::run::Profile for $boxed {
            const NEED: $crate::run::Need = $crate::run::Need::Maybe;

            fn needs_zipper(&self) -> bool {
                self.0.has_context()
            }

            fn wants(&self, id: std::any::TypeId) -> bool {
                self.0.has_rule_for(id)
            }

            fn idle(&self) -> Option<bool> {
                self.0.when_idle()
            }
        }

        impl<$($generics)*> std::fmt::Debug for $boxed {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct("Boxed").finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use boxed_profile;

/// The items of `Profile` for a strategy that runs those in these fields.
///
/// With `idle`, it is idle as its one part is. With `only T`, it runs that part on nodes of type
/// `T` and fails on others. Otherwise `idle` is left to the caller.
macro_rules! made_of {
    ($part:ty: $field:tt, idle) => {
        made_of!($part: $field);

        #[inline(always)]
        fn idle(&self) -> Option<bool> {
            self.$field.idle()
        }
    };
    ($part:ty: $field:tt, only $node:ty) => {
        made_of!(@need $part: $field);

        #[inline(always)]
        fn wants(&self, id: std::any::TypeId) -> bool {
            id == std::any::TypeId::of::<$node>()
        }

        #[inline(always)]
        fn idle(&self) -> Option<bool> {
            Some(false)
        }
    };
    (@need $($part:ty: $field:tt),*) => {
        const NEED: $crate::run::Need = $crate::run::Need::Never$(.and(<$part>::NEED))*;

        #[inline]
        fn needs_zipper(&self) -> bool {
            false $(|| self.$field.needs_zipper())*
        }
    };
    ($($part:ty: $field:tt),*) => {
        made_of!(@need $($part: $field),*);

        #[inline(always)]
        fn wants(&self, _id: std::any::TypeId) -> bool {
            false $(|| self.$field.wants(_id))*
        }
    };
}
pub(crate) use made_of;

/// Declares the type of a combinator. The parameters after `;` are phantom: they add no bounds to
/// `Clone`, `Send` or `Sync`.
macro_rules! combinator {
    ($(#[$doc:meta])* $name:ident<$($part:ident),* $(; $($phantom:ident),*)?> { $($field:ident: $type:ty),* $(,)? }) => {
        $(#[$doc])*
        #[must_use = "a strategy does nothing until it is applied"]
        pub struct $name<$($part,)* $($($phantom),*)?> {
            $($field: $type,)*
            types: std::marker::PhantomData<fn() -> ($($($phantom,)*)?)>,
        }

        impl<$($part,)* $($($phantom),*)?> $name<$($part,)* $($($phantom),*)?> {
            #[inline]
            pub(crate) fn new($($field: $type),*) -> Self {
                Self { $($field,)* types: std::marker::PhantomData }
            }
        }

        impl<$($part: Clone,)* $($($phantom),*)?> Clone for $name<$($part,)* $($($phantom),*)?> {
            fn clone(&self) -> Self {
                Self::new($(self.$field.clone()),*)
            }
        }

        impl<$($part,)* $($($phantom),*)?> std::fmt::Debug for $name<$($part,)* $($($phantom),*)?> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use combinator;

/// Two strategies that both run at a place, and succeed if either does.
#[derive(Clone)]
pub(crate) struct Pair<A, B>(pub(crate) A, pub(crate) B);

impl<A: Profile, B: Profile> Profile for Pair<A, B> {
    made_of!(A: 0, B: 1);

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(self.0.idle()? | self.1.idle()?)
    }
}

/// Lets a traversal pass by the subtrees on which its strategy is idle.
pub(crate) struct Skipper {
    filter: Filter,
}

impl Skipper {
    #[inline]
    pub(crate) fn new(root: fn(&mut Types)) -> Self {
        Self {
            filter: Filter::new(root),
        }
    }

    /// The result that `strategy` would give at every node of a subtree, if there is no need to go
    /// there. For a type that is known statically, all but the look-up in the filter folds away.
    #[inline(always)]
    pub(crate) fn skip(&mut self, strategy: &impl Profile, id: TypeId, leaf: bool) -> Option<Step> {
        if strategy.wants(id) {
            return None;
        }
        let succeeds = strategy.idle()?;
        (leaf || self.filter.passes_by(id, |id| strategy.wants(id)))
            .then(|| Step::FAILED.or_succeed(succeeds))
    }
}
