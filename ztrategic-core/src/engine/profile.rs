//! What is known about a strategy before it runs: where it must run, and which types it looks at.

use std::any::TypeId;
use std::ops::BitOr;

use super::listing::Listing;
use crate::node::{NodeRef, Wanted};
use crate::zipper::Cursor;

/// Says whether a rule takes a cursor.
pub trait Context {
    /// Whether it does.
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
    /// None does, so the walk can be compiled for them.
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

    /// Stops the build, if it is evaluated as a constant.
    pub(crate) const fn refuse_for_shared_once(self) {
        assert!(
            !matches!(self, Self::Always),
            "`shared_once` cannot take a rule with a cursor, or a move sideways or up: \
             a shared node has a different context at each of its places"
        );
    }

    pub(crate) const fn is_never(self) -> bool {
        matches!(self, Self::Never)
    }
}

/// A set of things that a strategy may do.
#[derive(Clone, Copy, Debug)]
pub struct Habits(u8);

impl Habits {
    pub(crate) const NONE: Self = Self(0);
    /// It looks at something outside the subtree that it is applied to.
    pub(crate) const CONTEXT: Self = Self(1);
    /// It runs at places outside that subtree.
    pub(crate) const WANDERS: Self = Self(2);
    /// At a node of a type that it has no rule for, it goes on to the nodes below.
    pub(crate) const DESCENDS: Self = Self(4);
    /// It has a rule that cannot be tried without `&mut`.
    pub(crate) const IN_PLACE: Self = Self(8);

    #[inline(always)]
    pub(crate) const fn has(self, habit: Self) -> bool {
        self.0 & habit.0 != 0
    }

    #[inline(always)]
    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    #[inline(always)]
    pub(crate) fn without(self, habit: Self) -> Self {
        Self(self.0 & !habit.0)
    }
}

impl BitOr for Habits {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What a strategy or a query says about itself. The defaults claim nothing.
pub trait Profile {
    /// What the type says about [`needs_zipper`](Self::needs_zipper).
    const NEED: Need;

    /// All that it may do.
    fn habits(&self) -> Habits;

    /// Whether it looks at anything outside the subtree that it is applied to.
    #[inline]
    fn needs_zipper(&self) -> bool {
        self.habits().has(Habits::CONTEXT)
    }

    /// Lists the types that it has rules for, which are its *wanted* types.
    #[inline]
    fn rule_types(&self, _: &mut impl FnMut(TypeId)) {}

    /// Whether one of those rules may do anything at `node`. If not, the node is to it as one of an unwanted type.
    #[inline]
    fn wants(&self, _node: NodeRef<'_>) -> bool {
        true
    }

    /// Lists its rewrite rules, for a report.
    fn rules(&self, _: &mut dyn FnMut(Listing)) {}

    /// Whether it succeeds, doing nothing, on every subtree without a wanted type, or fails on all of
    /// them. `None` if that depends on the subtree.
    #[inline]
    fn idle(&self) -> Option<bool> {
        None
    }

    /// Whether there is any tree that it fails on.
    #[inline]
    fn can_fail(&self) -> bool {
        true
    }
}

impl<S: Profile> Wanted for S {
    #[inline(always)]
    fn wanted(&self, add: &mut impl FnMut(TypeId)) {
        self.rule_types(add);
    }
}

impl<S: Profile> Profile for &mut S {
    const NEED: Need = S::NEED;

    #[inline(always)]
    fn habits(&self) -> Habits {
        (**self).habits()
    }

    #[inline(always)]
    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        (**self).rule_types(add);
    }

    #[inline(always)]
    fn wants(&self, node: NodeRef<'_>) -> bool {
        (**self).wants(node)
    }

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        (**self).rules(add);
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        (**self).idle()
    }

    #[inline(always)]
    fn can_fail(&self) -> bool {
        (**self).can_fail()
    }
}

/// [`Profile`] as a trait object.
pub trait DynProfile {
    /// [`Profile::habits`], [`Profile::idle`] and [`Profile::can_fail`].
    fn summary(&self) -> (Habits, Option<bool>, bool);
    /// [`Profile::rule_types`].
    fn list_rule_types(&self, add: &mut dyn FnMut(TypeId));
    /// [`Profile::wants`].
    fn wants_node(&self, node: NodeRef<'_>) -> bool;

    /// [`Profile::rules`].
    fn list_rules(&self, add: &mut dyn FnMut(Listing));
}

impl<S: Profile> DynProfile for S {
    fn summary(&self) -> (Habits, Option<bool>, bool) {
        (self.habits(), self.idle(), self.can_fail())
    }

    fn list_rule_types(&self, mut add: &mut dyn FnMut(TypeId)) {
        self.rule_types(&mut add);
    }

    fn wants_node(&self, node: NodeRef<'_>) -> bool {
        self.wants(node)
    }

    fn list_rules(&self, add: &mut dyn FnMut(Listing)) {
        self.rules(add);
    }
}

/// Implements `Profile` and `Debug` for a type whose first field is a boxed [`DynProfile`].
macro_rules! boxed_profile {
    ([$($generics:tt)*] $boxed:ty) => {
        impl<$($generics)*> $crate::engine::Profile for $boxed {
            const NEED: $crate::engine::Need = $crate::engine::Need::Maybe;

            fn habits(&self) -> $crate::engine::Habits {
                self.0.summary().0
            }

            fn rule_types(&self, add: &mut impl FnMut(std::any::TypeId)) {
                self.0.list_rule_types(add);
            }

            fn wants(&self, node: $crate::node::NodeRef<'_>) -> bool {
                self.0.wants_node(node)
            }

            fn rules(&self, add: &mut dyn FnMut($crate::engine::Listing)) {
                self.0.list_rules(add);
            }

            fn idle(&self) -> Option<bool> {
                self.0.summary().1
            }

            fn can_fail(&self) -> bool {
                self.0.summary().2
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
/// | Form | The strategy |
/// |---|---|
/// | `A: a, B: b` | runs its parts at its own place or below; `idle` is left to the caller |
/// | `A: a, B: b; DESCENDS` | the same, with these habits of its own |
/// | `here A: a, B: b` | the same, and runs them only at its own place |
/// | `A: a, same` | gives the results of its one part |
/// | `A: a, only T` | runs that part on nodes of type `T`, and fails on others; a habit may follow |
/// | `A: a, only T, each U` | the same, but runs it on their children, which have the type `U` |
macro_rules! made_of {
    (@parts $listed:path, [$($field:tt),*] $(; $($habit:ident),*)?) => {
        #[inline(always)]
        fn habits(&self) -> $crate::engine::Habits {
            $crate::engine::Habits::NONE $($(| $crate::engine::Habits::$habit)*)? $(| self.$field.habits())*
        }

        #[inline(always)]
        fn rule_types(&self, _add: &mut impl FnMut(std::any::TypeId)) {
            $(self.$field.rule_types(_add);)*
        }

        #[inline(always)]
        fn wants(&self, _node: $crate::node::NodeRef<'_>) -> bool {
            false $(|| self.$field.wants(_node))*
        }

        fn rules(&self, _add: &mut dyn FnMut($crate::engine::Listing)) {
            $(self.$field.rules(&mut |rule| _add($listed(rule)));)*
        }
    };
    (here $($part:ty: $field:tt),*) => {
        const NEED: $crate::engine::Need = $crate::engine::Need::Never$(.and(<$part>::NEED))*;

        made_of!(@parts std::convert::identity, [$($field),*]);
    };
    ($part:ty: $field:tt, same) => {
        made_of!(here $part: $field);

        #[inline(always)]
        fn idle(&self) -> Option<bool> {
            self.$field.idle()
        }

        #[inline(always)]
        fn can_fail(&self) -> bool {
            self.$field.can_fail()
        }
    };
    ($part:ty: $field:tt, only $node:ty $(, each $child:ty)? $(; $habit:ident)?) => {
        const NEED: $crate::engine::Need =
            <$part>::NEED$(.and($crate::engine::Need::when($crate::engine::Habits::$habit.has($crate::engine::Habits::CONTEXT))))?;

        #[inline(always)]
        fn habits(&self) -> $crate::engine::Habits {
            self.$field.habits().without($crate::engine::Habits::DESCENDS) $(| $crate::engine::Habits::$habit)?
        }

        #[inline(always)]
        fn rule_types(&self, add: &mut impl FnMut(std::any::TypeId)) {
            add(std::any::TypeId::of::<$node>());
        }

        fn rules(&self, add: &mut dyn FnMut($crate::engine::Listing)) {
            let wanders = self.$field.habits().has($crate::engine::Habits::WANDERS);
            self.$field.rules(&mut |rule| {
                add(rule$(.restricted::<$child>(wanders).moved())?.restricted::<$node>(wanders));
            });
        }

        #[inline(always)]
        fn idle(&self) -> Option<bool> {
            Some(false)
        }
    };
    ($($part:ty: $field:tt),* $(; $($habit:ident),*)?) => {
        const NEED: $crate::engine::Need =
            $crate::engine::Need::when(false $($(|| $crate::engine::Habits::$habit.has($crate::engine::Habits::CONTEXT))*)?)$(.and(<$part>::NEED))*;

        made_of!(@parts $crate::engine::Listing::moved, [$($field),*] $(; $($habit),*)?);
    };
}
pub(crate) use made_of;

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
