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
///
/// Cycles are found by Brent's method: each call is compared with the one at the last nesting that
/// is a power of two.
pub(super) fn uncached<D: Definition>(
    definition: D,
    z: Cursor<'_>,
    argument: &D::Argument,
    compute: impl FnOnce() -> Option<Computed<D::Value>>,
) -> Option<D::Value> {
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
    drop(store);

    let _call = Call(z.tree);
    let (value, origin) = deeper(compute)?;
    let mut store = z.tree.store.borrow_mut();
    let counts = &mut store.graph.tables[usize::from(table)].counts;
    counts.evaluations += 1;
    counts.starts += u64::from(origin == Origin::Start);
    drop(store);
    Some(value)
}

struct Call<'a>(&'a AnyTree<'a>);

impl Drop for Call<'_> {
    fn drop(&mut self) {
        self.0.store.borrow_mut().evaluation.uncached.pop();
    }
}
