//! Synthesized and inherited attributes.

use std::fmt;

use super::engine::{Computed, Cycle, Origin, ask, ask_with};
use super::error::AttrError;
use super::table::{Argument, Definition, Equal, Table, address};
use super::uncached::uncached;
use crate::zipper::Cursor;

/// The rounds that a circular attribute may take unless it states another number.
pub const DEFAULT_ROUNDS: u32 = 10_000;

/// An inherited value is copied into the cache at every so many levels. That bounds the walk up to
/// the equation, without a memo at each node on the way.
const COPY_EVERY: usize = 16;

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
    equations: fn(Cursor<'_>, &A) -> Option<V>,
    inherited: bool,
    applies: fn(Cursor<'_>) -> bool,
    start: Option<fn(Cursor<'_>, &A) -> V>,
    cycle: Cycle<A, V>,
    equal: Option<Equal<V>>,
    cached: bool,
}

impl<V: Clone + 'static, A: Argument> Attribute<V, A> {
    /// An attribute for which a node without an equation is an error.
    pub const fn synthesized(
        name: &'static str,
        equations: fn(Cursor<'_>, &A) -> Option<V>,
    ) -> Self {
        Self {
            name,
            equations,
            inherited: false,
            applies: |_| true,
            start: None,
            cycle: Cycle::Forbidden,
            equal: None,
            cached: true,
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
    // The description is a constant, so where this is inlined only one branch is left.
    #[inline(always)]
    pub fn with(&'static self, z: Cursor<'_>, argument: A) -> V {
        match (self.cached || self.cycle.is_allowed(), self.inherited) {
            (true, false) => ask(self, z, argument),
            (true, true) => self.inherit(z, z, argument),
            (false, false) => uncached(self, z, &argument, || {
                Some(((self.equations)(z, &argument)?, Origin::Equation))
            })
            .unwrap_or_else(|| self.missing(z)),
            (false, true) => self.inherit_without_cache(z, &argument),
        }
    }

    fn inherit(&'static self, asked: Cursor<'_>, mut z: Cursor<'_>, argument: A) -> V {
        let mut declares = self.cycle.is_allowed();
        let table = Table::number(&mut z.tree.store.borrow_mut(), self);
        // What the patterns read must be recorded for each attribute that asks.
        let bit = u64::from(!z.tree.is_tracking()).unbounded_shl(table.into());
        if !z.stops(bit, self.applies) {
            // `parent` and `depth` would record this again at every level.
            z.read_context();
            let mut left = z.level() % COPY_EVERY;
            while let Some(parent) = z.up() {
                if left == 0 {
                    declares = false;
                    break;
                }
                (z, left) = (parent, left - 1);
                if z.stops(bit, self.applies) {
                    break;
                }
            }
        }
        ask_with(self, table, declares, z, argument, &|z, argument| {
            self.define_or_copy(asked, z, argument)
        })
    }

    fn define_or_copy(
        &'static self,
        asked: Cursor<'_>,
        z: Cursor<'_>,
        argument: &A,
    ) -> Computed<V> {
        match ((self.equations)(z, argument), z.parent()) {
            (Some(value), _) => (value, Origin::Equation),
            (None, Some(parent)) => (self.inherit(asked, parent, argument.clone()), Origin::Copy),
            (None, None) => (self.at_root(asked, z, argument), Origin::Start),
        }
    }

    fn inherit_without_cache(&'static self, asked: Cursor<'_>, argument: &A) -> V {
        let mut z = asked;
        loop {
            let parent = z.parent();
            let value = uncached(self, z, argument, || match (self.equations)(z, argument) {
                None if parent.is_none() => Some((self.at_root(asked, z, argument), Origin::Start)),
                value => Some((value?, Origin::Equation)),
            });
            match value {
                Some(value) => return value,
                None => z = parent.expect("the root has a value"),
            }
        }
    }

    fn at_root(&self, asked: Cursor<'_>, root: Cursor<'_>, argument: &A) -> V {
        self.start.unwrap_or_else(|| self.missing(asked))(root, argument)
    }

    #[cold]
    fn missing(&self, z: Cursor<'_>) -> ! {
        AttrError::missing(self.name, z, self.inherited).raise(z)
    }
}

impl<V: Clone + 'static, A: Argument> Definition for &'static Attribute<V, A> {
    type Argument = A;
    type Value = V;
    type Shared = ();

    fn address(self) -> usize {
        address(self)
    }

    fn name(self) -> &'static str {
        self.name
    }

    fn has_cutoff(self) -> bool {
        self.equal.is_some()
    }

    fn is_same(self, old: &V, new: &V) -> bool {
        self.equal.is_some_and(|equal| equal(old, new))
    }

    fn cycle(self) -> Cycle<A, V> {
        self.cycle
    }

    fn compute(self, z: Cursor<'_>, argument: &A) -> Computed<V> {
        if self.inherited {
            return self.define_or_copy(z, z, argument);
        }
        let value = (self.equations)(z, argument).unwrap_or_else(|| self.missing(z));
        (value, Origin::Equation)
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
