//! Synthesized and inherited attributes.

use std::fmt;

use super::cache::{
    Argument, Asked, ByEquation, Cloned, Computed, Cycle, Definition, Equal, Origin, Role, address,
    ask_in,
};
use super::error::{AttrError, Raise};
use super::heads::Heads;
use super::inherited::Sites;
use super::uncached::uncached;
use crate::zipper::Cursor;

/// The rounds that a circular attribute may take unless it states another number.
pub const DEFAULT_ROUNDS: u32 = 10_000;

/// The equations of an attribute, which give `None` where none applies.
pub(super) enum Equations<V, A> {
    Plain(fn(Cursor<'_>, &A) -> Option<V>),
    /// Those that `attr!` writes for a cached attribute. They know that their node is covered, and copy no cursor.
    Lean(fn(&Cursor<'_>, &A) -> Option<V>),
}

impl<V, A> Equations<V, A> {
    #[inline(always)]
    pub(super) fn at(&self, z: &Cursor<'_>, argument: &A) -> Option<V> {
        match self {
            Self::Plain(equations) => equations(*z, argument),
            Self::Lean(equations) => equations(z, argument),
        }
    }
}

/// A synthesized or inherited attribute with values of type `V` and a parameter of type `A`.
///
/// Its equations are one function, which returns `None` where none applies. It must depend on
/// nothing but the cursor and the argument.
///
/// ```
/// use ztrategic::attribute::Attribute;
/// use ztrategic::prelude::*;
///
/// /// How many `Vec`s of numbers are around a node, plus an offset.
/// static NESTING: Attribute<usize, usize> = Attribute::inherited("nesting", |z, &offset| {
///     let parent = z.parent().filter(|parent| parent.is::<Vec<i32>>())?;
///     Some(NESTING.with(parent, offset) + 1)
/// })
/// .start(|_, &offset| offset);
///
/// let zipper = Zipper::new((1, vec![2]));
/// assert_eq!(NESTING.with(zipper.cursor().descend([1, 0]).unwrap(), 10), 11);
/// ```
#[must_use]
pub struct Attribute<V, A = ()> {
    name: &'static str,
    pub(super) equations: Equations<V, A>,
    inherited: bool,
    pub(super) applies: fn(Cursor<'_>) -> bool,
    heads: Option<Heads>,
    pub(super) start: Option<fn(Cursor<'_>, &A) -> V>,
    pub(super) cycle: Cycle<A, V>,
    equal: Option<Equal<V>>,
    cached: bool,
    raise: Raise,
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// An attribute for which a node without an equation is an error.
    pub const fn synthesized(
        name: &'static str,
        equations: fn(Cursor<'_>, &A) -> Option<V>,
    ) -> Self {
        Self {
            name,
            equations: Equations::Plain(equations),
            inherited: false,
            applies: |_| true,
            heads: None,
            start: None,
            cycle: Cycle::Forbidden,
            equal: None,
            cached: true,
            raise: |message| panic!("{message}"),
        }
    }

    /// [`synthesized`](Self::synthesized), for equations that are never run uncached.
    #[doc(hidden)]
    pub const fn __synthesized(
        name: &'static str,
        equations: fn(&Cursor<'_>, &A) -> Option<V>,
    ) -> Self {
        Self {
            equations: Equations::Lean(equations),
            ..Self::synthesized(name, |_, _| None)
        }
    }

    /// An attribute for which a node without an equation has its parent's value.
    pub const fn inherited(name: &'static str, equations: fn(Cursor<'_>, &A) -> Option<V>) -> Self {
        Self {
            inherited: true,
            ..Self::synthesized(name, equations)
        }
    }

    /// Gives an inherited attribute its value at the root, if no equation applies there.
    pub const fn start(self, start: fn(Cursor<'_>, &A) -> V) -> Self {
        Self {
            start: Some(start),
            ..self
        }
    }

    /// Promises that an inherited attribute has no equation where `applies` is false. Such nodes
    /// then need no entry in the cache.
    pub const fn only_where(self, applies: fn(Cursor<'_>) -> bool) -> Self {
        Self { applies, ..self }
    }

    /// Promises that an inherited attribute has no patterns but those with these heads.
    #[doc(hidden)]
    pub const fn __heads(self, heads: Heads) -> Self {
        Self {
            heads: Some(heads),
            ..self
        }
    }

    /// Says how to panic for a missing equation.
    #[doc(hidden)]
    pub const fn __raising(self, raise: Raise) -> Self {
        Self { raise, ..self }
    }

    /// Gives the attribute this value wherever it depends on itself.
    pub const fn on_cycle(self, value: fn(Cursor<'_>, &A) -> V) -> Self {
        Self {
            cycle: Cycle::Value(value),
            ..self
        }
    }

    /// Lets the attribute depend on itself. A cycle is iterated from `start` until nothing changes,
    /// for at most `rounds` rounds.
    pub const fn circular(self, start: fn(Cursor<'_>, &A) -> V, rounds: u32) -> Self
    where
        V: PartialEq,
    {
        Self {
            cycle: Cycle::Fixpoint {
                start,
                equal: V::eq,
                rounds,
            },
            ..self
        }
    }

    /// Compares a value that is evaluated again with the one before. If they are equal, what read it
    /// stays cached.
    pub const fn cutoff(self) -> Self
    where
        V: PartialEq,
    {
        Self {
            equal: Some(V::eq),
            ..self
        }
    }

    /// Evaluates the attribute each time that it is asked for. One that allows cycles stays cached.
    pub const fn uncached(self) -> Self {
        Self {
            cached: false,
            ..self
        }
    }

    /// The value at `z` for `argument`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the grammar has a mistake.
    #[inline(always)]
    pub fn with(&'static self, z: Cursor<'_>, argument: A) -> V {
        self.__with(&z, argument)
    }

    /// The same, without a copy of the cursor.
    // The description is a constant, so where this is inlined only one branch is left.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __with(&'static self, z: &Cursor<'_>, argument: A) -> V {
        match (self.cached || self.cycle.is_allowed(), self.inherited) {
            (true, false) => self.synthesize(z, argument),
            (true, true) => self.inherit(z, z, argument),
            (false, false) => uncached(self, *z, &argument, || {
                Some((self.equations.at(z, &argument)?, Origin::Equation))
            })
            .unwrap_or_else(|| self.missing(*z)),
            (false, true) => self.inherit_without_cache(*z, &argument),
        }
    }

    /// The description is a constant, so where this is inlined the equations are called directly.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn synthesize(&'static self, z: &Cursor<'_>, argument: A) -> V {
        let (table, declares) = (z.tree.cache.tables.of(self), self.cycle.is_allowed());
        let compute = move |z: &Cursor<'_>, argument: &A| (self.define(z, argument), ByEquation);
        ask_in(
            table,
            Asked::declaring(declares),
            z,
            argument,
            compute,
            Cloned,
        )
    }

    #[inline(always)]
    fn define(&self, z: &Cursor<'_>, argument: &A) -> V {
        let value = match self.equations {
            Equations::Plain(equations) => equations(z.covering(true), argument),
            Equations::Lean(equations) => equations(z, argument),
        };
        value.unwrap_or_else(|| self.missing(*z))
    }

    #[cold]
    pub(super) fn missing(&self, z: Cursor<'_>) -> ! {
        AttrError::no_equation(self.name, z, self.inherited, self.raise)
    }
}

impl<V: Clone + 'static, A: Argument> Definition for &'static Attribute<V, A> {
    type Argument = A;
    type Value = V;
    type Shared = Sites;

    fn address(self) -> usize {
        address(self, 0)
    }

    fn name(self) -> &'static str {
        self.name
    }

    fn shared(self) -> Sites {
        Sites::new(self.heads)
    }

    fn role(self) -> Role {
        Role::cutting_off(self.equal.is_some())
    }

    fn is_same(self, old: &V, new: &V) -> bool {
        self.equal.is_some_and(|equal| equal(old, new))
    }

    fn cycle(self) -> Cycle<A, V> {
        self.cycle
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<V> {
        if self.inherited {
            return self.define_or_copy(&z, z, argument);
        }
        (self.define(&z, argument), Origin::Equation)
    }
}

impl<V: Clone + 'static> Attribute<V> {
    /// The value at `z`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the grammar has a mistake.
    #[inline]
    pub fn at(&'static self, z: Cursor<'_>) -> V {
        self.with(z, ())
    }
}

impl<V, A> fmt::Debug for Attribute<V, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Attribute").field(&self.name).finish()
    }
}
