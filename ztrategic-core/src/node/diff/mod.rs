//! Comparing two trees of one type, node by node.
//!
//! [`As::compare`] is written for each type, as a derived `==` is, and notes where the trees differ. It writes nothing
//! where they agree. Only the elements of a sequence have to be paired first: those at its ends by a *probe*, which is the
//! same comparison given up at the first difference that matters, and the others by their fingerprints.

mod alignment;
mod fingerprint;

use std::any::TypeId;
use std::ops::Range;

use self::alignment::{Key, Side};
use self::fingerprint::Fingerprints;
pub use self::fingerprint::HashLeaf;
use super::adaptor::As;
use super::erased::NodeRef;
use crate::arena::narrow;
use crate::hash::IdMap;
use crate::stack::Guard;

/// A probe that fails is work lost. So below this many of them there are no more, and no node is compared more often.
const MOST_FAILED_PROBES: u32 = 8;

/// Some of a constructor's fields that are no children, by their place in `Production::closed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Skipped(u16);

impl Skipped {
    /// None of them.
    pub const NONE: Self = Self(0);
    /// All of them.
    pub const ALL: Self = Self(u16::MAX);

    /// The one at `place`. The sixteenth stands for all later ones too.
    #[inline]
    #[must_use]
    pub const fn at(place: usize) -> Self {
        Self(1 << if place < 15 { place } else { 15 })
    }

    /// With the one at `place`, unless it is known to be `equal`.
    #[inline]
    #[must_use]
    pub const fn unless(self, equal: Option<bool>, place: usize) -> Self {
        match equal {
            Some(true) => self,
            _ => Self(self.0 | Self::at(place).0),
        }
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// For each child of a new sequence or map, the index of the old one that it agrees with.
pub(crate) type Sources = [Option<u32>];

/// Gives the id of a node's type.
type Id = fn() -> TypeId;

/// How a node differs.
#[derive(Clone, Copy)]
pub(crate) enum Difference {
    /// It has another constructor, or is another leaf, of this type.
    Replaced(Id),
    /// It is an equal leaf, but may differ in what its `==` ignores.
    Renewed,
    /// It agrees. The entries from `start` on are about what is below it.
    Inside {
        start: u32,
        skipped: Skipped,
        /// If its children have come, gone or moved, the index in [`Diff::orders`].
        order: Option<u32>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tolerance {
    /// A probe from the front, where nothing has moved yet. Only skipped fields may differ.
    Least,
    /// A probe from the back. Leaves that may be spans can differ too.
    Spans,
    /// No probe.
    Anything,
}

/// A comparison, and the differences that it has found. Its methods return whether to go on.
pub struct Diff {
    /// Each node that differs, after those below it, with its index in the new tree.
    pub(crate) entries: Vec<(u32, Difference)>,
    /// Each with the type of its sequence or map.
    pub(crate) orders: Vec<(Box<Sources>, Id)>,
    tolerance: Tolerance,
    failed_probes: u32,
    stack: Guard,
    fingerprints: Fingerprints,
}

/// Compares the old element at the first index with the new one at the second.
type ComparePair<'c> = &'c dyn Fn(&mut Diff, usize, usize) -> bool;

impl Diff {
    pub(crate) fn of<A: As<F>, F>(old: &F, new: &F) -> Self {
        let mut diff = Self {
            entries: Vec::new(),
            orders: Vec::new(),
            tolerance: Tolerance::Anything,
            failed_probes: 0,
            stack: Guard::here(),
            fingerprints: Fingerprints::default(),
        };
        A::compare(old, new, 0, &mut diff);
        diff
    }

    /// Comes before the children of a node, and gives what [`leave`](Self::leave) needs.
    #[inline]
    #[must_use]
    pub fn enter(&self) -> usize {
        self.entries.len()
    }

    /// Comes after the children of a node that agrees, but for these `skipped` fields.
    #[inline]
    pub fn leave(&mut self, index: usize, start: usize, skipped: Skipped) -> bool {
        if self.entries.len() != start || skipped != Skipped::NONE {
            self.inside(index, start, skipped, None);
        }
        true
    }

    #[inline(never)]
    fn inside(&mut self, index: usize, start: usize, skipped: Skipped, order: Option<u32>) {
        let start = narrow(start);
        let difference = Difference::Inside {
            start,
            skipped,
            order,
        };
        self.entries.push((index as u32, difference));
    }

    /// Notes a node of the type `id` that does not agree.
    pub fn replaced(&mut self, index: usize, id: Id) -> bool {
        self.note(index, Difference::Replaced(id), Tolerance::Anything)
    }

    #[inline(never)]
    fn note(&mut self, index: usize, difference: Difference, needs: Tolerance) -> bool {
        self.entries.push((index as u32, difference));
        self.tolerance >= needs
    }

    /// Compares two leaves of the type `id`, given whether they are `equal`, if they can tell.
    #[inline]
    pub fn leaf(
        &mut self,
        index: usize,
        id: Id,
        equal: Option<bool>,
        is_exact: bool,
        may_be_span: bool,
    ) -> bool {
        let (difference, needs) = match equal {
            Some(true) if is_exact => return true,
            Some(true) => (Difference::Renewed, Tolerance::Least),
            None => (Difference::Replaced(id), Tolerance::Least),
            Some(false) if may_be_span => (Difference::Replaced(id), Tolerance::Spans),
            Some(false) => (Difference::Replaced(id), Tolerance::Anything),
        };
        self.note(index, difference, needs)
    }

    /// Whether two fields with the adaptor `A` are the same. Nothing is noted.
    pub fn is_same<A: As<F>, F>(&mut self, old: &F, new: &F) -> bool {
        let start = self.enter();
        let is_same = A::compare(old, new, 0, self) && self.enter() == start;
        self.entries.truncate(start);
        is_same
    }

    /// Runs `job`, which follows a pointer, with room on the stack.
    #[inline]
    pub(super) fn deeper(&mut self, job: impl Fn(&mut Self) -> bool + Copy) -> bool {
        if self.stack.is_low() {
            self.on_new_segment(&{ job })
        } else {
            job(self)
        }
    }

    #[cold]
    fn on_new_segment(&mut self, job: &dyn Fn(&mut Self) -> bool) -> bool {
        let (outer, mut goes_on) = (self.stack, false);
        Guard::grow(&mut |inner| {
            self.stack = inner;
            goes_on = job(self);
        });
        self.stack = outer;
        goes_on
    }

    /// Compares two sequences of these `lengths`, whose elements have the adaptor `A`. `skipped` is whether they may
    /// differ in more than their elements.
    #[inline]
    pub fn sequences<'t, A: As<T>, T: 't, S: 'static>(
        &mut self,
        index: usize,
        [old, new]: [&'t S; 2],
        lengths: [usize; 2],
        item: impl Fn(&'t S, usize) -> &'t T + Copy,
        skipped: Skipped,
    ) -> bool {
        let pair = move |diff: &mut Self, i, j| A::compare(item(old, i), item(new, j), j, diff);
        let start = self.enter();
        if lengths[0] == lengths[1] && self.tolerance != Tolerance::Anything && !self.stack.is_low()
        {
            for element in 0..lengths[0] {
                if !pair(self, element, element) {
                    return false;
                }
            }
            return self.leave(index, start, skipped);
        }
        let node = move |side, i| NodeRef::within::<A, T>(item([old, new][side as usize], i));
        self.align((index, TypeId::of::<S>, skipped), lengths, &{ pair }, &node)
    }

    /// Compares two sequences in any case.
    fn align<'t>(
        &mut self,
        place @ (index, id, skipped): (usize, Id, Skipped),
        lengths @ [before, after]: [usize; 2],
        pair: ComparePair<'_>,
        node: &dyn Fn(Side, usize) -> NodeRef<'t>,
    ) -> bool {
        if self.stack.is_low() {
            return self.on_new_segment(&|diff| diff.align(place, lengths, pair, node));
        }
        let start = self.enter();
        if self.tolerance != Tolerance::Anything || before == after && before <= 1 {
            return before == after
                && (0..before).all(|element| pair(self, element, element))
                && self.leave(index, start, skipped);
        }
        let (failed_probes, mut middle) = (self.failed_probes, [0..before, 0..after]);
        if failed_probes < MOST_FAILED_PROBES {
            self.failed_probes += u32::from(!self.probe_ends(&mut middle, pair));
        }
        let [old, new] = middle.clone();
        let pairs = alignment::pairs(middle, &mut |key, side, i| match key {
            Key::Address => std::ptr::from_ref(node(side, i).value).addr() as u64,
            Key::Whole => self.fingerprints.of(node(side, i)).whole,
            Key::Name => self.fingerprints.of(node(side, i)).name.unwrap_or(0),
        });
        pairs.iter().for_each(|&[i, j]| _ = pair(self, i, j));
        self.failed_probes = failed_probes;
        if before == after && pairs.len() == old.len() {
            return self.leave(index, start, skipped);
        }
        let kept = |range: Range<usize>| range.map(|i| Some(i as u32));
        let mut sources = Vec::from_iter(
            kept(0..old.start)
                .chain(new.map(|_| None))
                .chain(kept(old.end..before)),
        );
        (pairs.into_iter()).for_each(|[i, j]| sources[j] = Some(i as u32));
        self.rearranged((index, id, skipped), start, sources)
    }

    /// Compares the elements at the ends for as long as they are alike, and takes them from the ranges. Returns whether
    /// every probe has held.
    fn probe_ends(&mut self, [old, new]: &mut [Range<usize>; 2], pair: ComparePair<'_>) -> bool {
        let mut has_failed = false;
        for tolerance in [Tolerance::Least, Tolerance::Spans] {
            self.tolerance = tolerance;
            while alignment::has_choice(old, new) {
                let (start, mut rest) = (self.enter(), (old.clone(), new.clone()));
                let ends = match tolerance {
                    Tolerance::Least => rest.0.next().zip(rest.1.next()),
                    _ => rest.0.next_back().zip(rest.1.next_back()),
                };
                if !ends.is_some_and(|(i, j)| pair(self, i, j)) {
                    self.entries.truncate(start);
                    has_failed = true;
                    break;
                }
                (*old, *new) = rest;
            }
        }
        self.tolerance = Tolerance::Anything;
        !has_failed
    }

    fn rearranged(
        &mut self,
        (index, id, skipped): (usize, Id, Skipped),
        start: usize,
        sources: Vec<Option<u32>>,
    ) -> bool {
        self.inside(index, start, skipped, Some(narrow(self.orders.len())));
        self.orders.push((sources.into(), id));
        true
    }

    /// Compares two maps, whose values have the adaptor `A`, by key. `find` gives a map's own key for an equal one.
    /// `skipped` is whether they may differ in more than their entries, and `is_exact` whether equal keys are the same.
    pub fn maps<'t, A: As<V>, K: PartialEq + 't, V: 't, M: 'static, I>(
        &mut self,
        index: usize,
        [old, new]: [&'t M; 2],
        entries: fn(&'t M) -> I,
        find: fn(&'t M, &K) -> Option<&'t K>,
        more @ (skipped, is_exact): (Skipped, bool),
    ) -> bool
    where
        I: Iterator<Item = (&'t K, &'t V)>,
    {
        if self.stack.is_low() {
            return self.on_new_segment(&|diff| {
                diff.maps::<A, K, V, M, I>(index, [old, new], entries, find, more)
            });
        }
        let (start, keys) = (self.enter(), |map| entries(map).map(|(key, _)| key));
        if keys(old).eq(keys(new)) {
            let mut pairs = entries(old).zip(entries(new)).enumerate();
            return pairs.all(|(j, ((_, old), (_, new)))| A::compare(old, new, j, self))
                && if is_exact {
                    self.leave(index, start, skipped)
                } else {
                    // This discards what has read a key.
                    let sources = keys(new).zip(0..).map(|(_, i)| Some(i)).collect();
                    self.rearranged((index, TypeId::of::<M>, skipped), start, sources)
                };
        }
        let address = |key: &K| std::ptr::from_ref(key).addr();
        let known = entries(old).zip(0..);
        let mut known = IdMap::from_iter(known.map(|((key, value), i)| (address(key), (i, value))));
        let mut sources = Vec::new();
        for (j, (key, value)) in entries(new).enumerate() {
            let source = find(old, key).and_then(|key| known.remove(&address(key)));
            if source.is_some_and(|(_, old)| !A::compare(old, value, j, self)) {
                return false;
            }
            sources.push(source.map(|(i, _)| i));
        }
        let has_same_keys = known.is_empty() && sources.iter().all(Option::is_some);
        (has_same_keys || self.tolerance == Tolerance::Anything)
            && self.rearranged((index, TypeId::of::<M>, skipped), start, sources)
    }
}

impl std::fmt::Debug for Diff {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Diff").finish_non_exhaustive()
    }
}
