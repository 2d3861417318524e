//! Evaluation without a memo, which must still notice a cycle.

use super::cache::{AnyTree, Computed, Definition, Origin, Uncached, check_nesting};
use super::error::AttrError;
use crate::zipper::Cursor;

/// The nesting below which no cycle is looked for.
const UNWATCHED: usize = 16;

/// Runs `compute`, which returns the value if an equation applies.
#[inline(always)]
pub(super) fn uncached<D: Definition>(
    definition: D,
    z: Cursor<'_>,
    argument: &D::Argument,
    compute: impl FnOnce() -> Option<Computed<D::Value>>,
) -> Option<D::Value> {
    crate::cancel::poll();
    let stack = &z.tree.cache.stack;
    // The first calls need no record. If they are in a cycle, it comes round to them again.
    let is_listed = stack.unlisted.get() == UNWATCHED || stack.depth() > 0;
    let is_outermost = !is_listed && stack.unlisted.get() == 0;
    stack
        .unlisted
        .update(|unlisted| unlisted + usize::from(!is_listed));
    if is_listed {
        list(definition, &z, argument);
    }
    let call = RunningCall(z.tree, is_listed);
    let computed = if is_outermost {
        compute()
    } else {
        stack.headroom.ensure(compute)
    };
    drop(call);
    let (value, origin) = computed?;
    // Only a zipper shows its counts.
    if z.tree.cache.is_editable {
        count(definition, z.tree, origin);
    }
    Some(value)
}

/// Notes a call. Cycles are found by Brent's method: each call is compared with the one at the last
/// nesting that is a power of two.
#[inline(never)]
fn list<D: Definition>(definition: D, &z: &Cursor<'_>, argument: &D::Argument) {
    check_nesting(definition.name(), &z);
    let (slot, cache) = (z.slot(), &z.tree.cache);
    let (table, frames) = (
        cache.tables.of(definition).header.id,
        cache.stack.depth() as usize,
    );
    let mut calls = cache.stack.uncached.borrow_mut();
    let nesting = calls.len();
    if nesting > UNWATCHED {
        let mark = 1 << (nesting - 1).ilog2();
        let earlier = &calls[mark];
        if (earlier.table, earlier.slot, earlier.frames) == (table, slot, frames)
            && earlier
                .argument
                .as_ref()
                .and_then(|earlier| earlier.downcast_ref())
                == Some(argument)
        {
            drop(calls);
            AttrError::cycle(z, frames, Some(mark)).raise(z);
        }
    }
    let kept = (nesting >= UNWATCHED && nesting.is_power_of_two())
        .then(|| Box::new(argument.clone()) as _);
    calls.push(Uncached {
        table,
        slot,
        frames,
        argument: kept,
    });
}

#[inline(never)]
fn count<D: Definition>(definition: D, tree: &AnyTree<'_>, origin: Origin) {
    let counts = &mut *tree.cache.tables.of(definition).header.counts.borrow_mut();
    counts.evaluations += 1;
    counts.starts += u64::from(origin == Origin::Start);
}

/// A running call, and whether it is listed.
struct RunningCall<'a>(&'a AnyTree<'a>, bool);

impl Drop for RunningCall<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let stack = &self.0.cache.stack;
        if self.1 {
            stack.uncached.borrow_mut().pop();
        } else {
            stack.unlisted.update(|unlisted| unlisted - 1);
        }
    }
}
