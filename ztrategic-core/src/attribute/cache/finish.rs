//! Ending an evaluation in a tree that can change: its reads go from the stack to the graph.

use super::definition::Origin;
use super::directory::Header;
use super::graph::{MemoId, Source};
use super::stack::Frame;
use super::{AnyTree, invalidate};
use crate::tree::SlotId;

/// Ends the top frame of a tree that can change, and keeps its reads.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn finish(header: &Header, tree: &AnyTree<'_>, origin: Origin, is_read: bool) {
    let is_first = tree.cache.stack.pop_with(
        #[inline(always)]
        |frame, reads| {
            if frame.traits.reads_context {
                expose(tree, frame.question.slot);
            }
            let mut memos = header.memos.borrow_mut();
            let (memo, is_first) = match memos.entry(frame.question.row) {
                first @ None => {
                    let graph = &mut *tree.cache.graph.borrow_mut();
                    (
                        *first.insert(graph.add_clean(frame, header.role, origin, reads)),
                        true,
                    )
                }
                &mut Some(memo) => (renew(tree, memo, frame, origin, reads), false),
            };
            (is_read.then_some(Source::Memo(memo)), is_first)
        },
    );
    if !is_first {
        invalidate::flush(tree);
    }
}

#[inline(never)]
fn expose(tree: &AnyTree<'_>, slot: SlotId) {
    tree.shadow.borrow_mut().slots.expose(slot);
}

/// Keeps the reads of a memo that has been evaluated again, and makes it clean. A flush must follow.
#[inline(never)]
fn renew(
    tree: &AnyTree<'_>,
    memo: MemoId,
    frame: &Frame,
    origin: Origin,
    reads: &[Source],
) -> MemoId {
    let graph = &mut *tree.cache.graph.borrow_mut();
    let rank = graph.record(memo, frame.traits.with_origin(origin), reads);
    graph.confirm(memo, rank);
    memo
}

#[inline(always)]
pub(super) fn count(header: &Header, origin: Origin) {
    if origin != Origin::Copy {
        let counts = &mut *header.counts.borrow_mut();
        counts.evaluations += 1;
        if origin == Origin::Start {
            counts.starts += 1;
        }
    }
}
