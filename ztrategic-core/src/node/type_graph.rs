//! Which types can occur below which.

use std::hash::{Hash, Hasher};

use super::erased::Type;
use crate::hash::IdHasher;

/// A set of types, by open addressing, with a flag for each.
type TypeFlags = [Option<(&'static Type, bool)>];

/// The set for a grammar of up to half as many types and containers stays on the stack.
const SMALL: usize = 256;

/// Calls `visit` on each type at or below `root`.
pub(crate) fn each_type(root: &'static Type, visit: &mut dyn FnMut(&'static Type)) {
    with_holders(root, &|_| true, visit);
}

/// Calls `visit` on each type at or below `root` that is `wanted`, or can hold one that is.
pub(crate) fn with_holders(
    root: &'static Type,
    wanted: &dyn Fn(&'static Type) -> bool,
    visit: &mut dyn FnMut(&'static Type),
) {
    let (mut small, mut large) = ([None; SMALL], Vec::new());
    let mut set: &mut TypeFlags = &mut small;
    while !gather(root, set) {
        large = vec![None; (4 * large.len()).max(4 * SMALL)];
        set = &mut large;
    }
    for (ty, holds) in set.iter_mut().flatten() {
        *holds = wanted(ty);
    }
    // A sweep over the set settles at least one more level, and real grammars take about ten.
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for place in 0..set.len() {
            if let Some((ty, mut holds @ false)) = set[place] {
                (ty.child_types)(&mut |child| {
                    holds |= set[find(set, child)].is_some_and(|(_, holds)| holds)
                });
                set[place] = Some((ty, holds));
                is_settled &= !holds;
            }
        }
    }
    for &(ty, _) in set.iter().flatten().filter(|(_, holds)| *holds) {
        visit(ty);
    }
}

impl Type {
    /// Whether the two are one type with one shape.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.is_copy_of(other)
    }

    /// The table of a generic type may stand at several addresses.
    #[inline(never)]
    fn is_copy_of(&self, other: &Self) -> bool {
        self.id == other.id && self.shape == other.shape
    }

    /// Whether it is a leaf by a mark, or a standard one.
    pub(crate) fn is_leaf(&self) -> bool {
        self.show.is_some()
    }

    #[inline(always)]
    pub(crate) fn is_map(&self) -> bool {
        self.map.is_some()
    }

    /// Whether it is the standard library's, and so no more than its children.
    pub(crate) fn is_standard(&self) -> bool {
        ["alloc::", "core::", "std::", "("]
            .iter()
            .any(|start| (self.name)().starts_with(start))
    }

    /// One of the types that its children can have.
    pub(crate) fn child_type(&self, index: usize) -> Option<&'static Self> {
        let (mut found, mut count) = (None, 0);
        (self.child_types)(&mut |child| {
            found = found.or((count == index).then_some(child));
            count += 1;
        });
        found
    }

    /// Whether a value is certain to have the same nodes under both shapes. Each mark makes a shape of its own, so
    /// the library's containers are compared by what they hold.
    pub(crate) fn is_walked_like(&self, other: &Self) -> bool {
        let mut pairs = (0..).map(|index| (self.child_type(index), other.child_type(index)));
        let mut is_unlike = || {
            pairs
                .find(|pair| !matches!(pair, (Some(one), Some(other)) if one.is_walked_like(other)))
        };
        self.is(other)
            || (self.id == other.id
                && (self.is_leaf() && other.is_leaf()
                    || self.is_standard() && matches!(is_unlike(), Some((None, None)))))
    }
}

/// Puts the types at and below `root` in an empty set. Returns whether they fit.
fn gather(root: &'static Type, set: &mut TypeFlags) -> bool {
    set[find(set, root)] = Some((root, false));
    let (mut types, mut listed) = (1, 0);
    while listed < types {
        for place in 0..set.len() {
            let Some((ty, false)) = set[place] else {
                continue;
            };
            (set[place], listed) = (Some((ty, true)), listed + 1);
            (ty.child_types)(&mut |child| {
                let place = find(set, child);
                if set[place].is_none() && 2 * types <= set.len() {
                    (set[place], types) = (Some((child, false)), types + 1);
                }
            });
            if 2 * types > set.len() {
                return false;
            }
        }
    }
    true
}

/// Where `ty` is in the set, or would go.
fn find(set: &TypeFlags, ty: &Type) -> usize {
    let (id, shape, mut hasher) = (ty.id, ty.shape, IdHasher::default());
    id.hash(&mut hasher);
    let mut place = hasher.finish() as usize % set.len();
    while set[place].is_some_and(|(other, _)| other.id != id || other.shape != shape) {
        place = (place + 1) % set.len();
    }
    place
}
