//! Evaluation without a memo, which must still notice a cycle.

use super::engine::{Computed, Origin, check_nesting};
use super::error::AttrError;
use super::table::{Definition, Table};
use crate::stack::deeper;
use crate::tree::{AnyTree, Uncached};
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
    let mut store = z.tree.store.borrow_mut();
    let evaluation = &mut store.evaluation;
    // The first calls need no record. If they are in a cycle, it comes round to them again.
    let is_listed = evaluation.unlisted == UNWATCHED || !evaluation.frames.is_empty();
    let is_outermost = !is_listed && evaluation.unlisted == 0;
    evaluation.unlisted += usize::from(!is_listed);
    drop(store);
    if is_listed {
        list(definition, &z, argument);
    }
    let call = RunningCall(z.tree, is_listed);
    let computed = if is_outermost {
        compute()
    } else {
        deeper(compute)
    };
    drop(call);
    let (value, origin) = computed?;
    // Only a zipper shows its counts.
    if z.tree.is_editable {
        count(definition, z.tree, origin);
    }
    Some(value)
}

/// Notes a call. Cycles are found by Brent's method: each call is compared with the one at the last
/// nesting that is a power of two.
#[inline(never)]
fn list<D: Definition>(definition: D, &z: &Cursor<'_>, argument: &D::Argument) {
    check_nesting(definition.name(), z);
    let slot = z.slot();
    let mut store = z.tree.store.borrow_mut();
    let table = Table::number(&mut store, definition);
    let (frames, nesting) = (
        store.evaluation.frames.len(),
        store.evaluation.uncached.len(),
    );
    let calls = &mut store.evaluation.uncached;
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
            drop(store);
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
    let store = &mut *tree.store.borrow_mut();
    let table = Table::number(store, definition);
    let counts = &mut store.graph.tables[usize::from(table)].counts;
    counts.evaluations += 1;
    counts.starts += u64::from(origin == Origin::Start);
}

/// A running call, and whether it is listed.
struct RunningCall<'a>(&'a AnyTree<'a>, bool);

impl Drop for RunningCall<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let evaluation = &mut self.0.store.borrow_mut().evaluation;
        if self.1 {
            evaluation.uncached.pop();
        } else {
            evaluation.unlisted -= 1;
        }
    }
}
