//! Which types can occur below which.

use std::hash::{Hash, Hasher};

use super::erased::Type;
use crate::hash::IdHasher;

/// A set of types, by open addressing, with a flag for each.
type TypeFlags = [Option<(&'static Type, bool)>];

/// The set for a grammar of up to half as many types and containers stays on the stack.
const SMALL: usize = 256;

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
    let (id, shape, mut hasher) = ((ty.id)(), (ty.shape)(), IdHasher::default());
    id.hash(&mut hasher);
    let mut place = hasher.finish() as usize % set.len();
    while set[place].is_some_and(|(other, _)| (other.id)() != id || (other.shape)() != shape) {
        place = (place + 1) % set.len();
    }
    place
}
