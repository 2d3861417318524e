//! Finding out whether a value that may be dirty is still right.
//!
//! A verification goes through a memo's reads in their order and stops at the first that has changed. So it evaluates
//! only what a fresh evaluation would. The one exception is in [`run_ahead`].

use super::AnyTree;
use super::definition::Role;
use super::graph::{Memo, MemoId, Source, State};
use super::inputs::ANY_INPUT;
use super::invalidate::flush;
use crate::tree::SlotId;

/// Marking from a survey may reach so many readers more than it has work to do.
const FAN_OUT: usize = 32;

/// Whether a memo is right. If not, it is left dirty.
pub(super) fn is_right(tree: &AnyTree<'_>, memo: MemoId) -> bool {
    let (state, rank) = standing(tree, memo);
    if state != State::Dirty && !tree.cache.graph.borrow().is_trusted(memo) {
        verifying(tree, || {
            mark_up_to(tree, rank, Some(memo));
            verify(tree, memo);
        });
    }
    standing(tree, memo).0 == State::Clean
}

/// Clears the frontier up to the rank `limit`, so that every clean memo up to that rank is right.
pub(crate) fn propagate(tree: &AnyTree<'_>, limit: u32) {
    if tree.cache.graph.borrow().frontier.lowest <= limit {
        verifying(tree, || mark_up_to(tree, limit, None));
    }
}

/// Runs `job`, which evaluates values that the running frame does not read. If it fails, that frame cannot know why
/// and may catch it, so the frame then depends on the whole tree and on every input.
pub(crate) fn unrecorded<R>(tree: &AnyTree<'_>, job: impl FnOnce() -> R) -> R {
    struct Failure<'t, 'a>(&'t AnyTree<'a>);
    impl Drop for Failure<'_, '_> {
        fn drop(&mut self) {
            self.0.cache.read(Source::Subtree(SlotId::ROOT));
            self.0.cache.read(ANY_INPUT);
        }
    }
    let failure = Failure(tree);
    let result = job();
    std::mem::forget(failure);
    result
}

fn verifying(tree: &AnyTree<'_>, job: impl FnOnce()) {
    struct Restore<'c>(&'c std::cell::Cell<u32>, u32);
    impl Drop for Restore<'_> {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }
    let stack = &tree.cache.stack;
    let _restore = Restore(&stack.verifier, stack.verifier.replace(stack.depth()));
    unrecorded(tree, || stack.headroom.ensure(job));
}

fn standing(tree: &AnyTree<'_>, memo: MemoId) -> (State, u32) {
    let memo = &tree.cache.graph.borrow()[memo];
    (memo.state, memo.rank)
}

/// If a memo is dirty and has an old value, lets its readers know whether that has changed.
fn refresh(tree: &AnyTree<'_>, memo: MemoId) {
    let Memo {
        question,
        state,
        traits,
        ..
    } = tree.cache.graph.borrow()[memo];
    if state == State::Dirty {
        (tree.cache.tables.get(question.table)).refresh(tree, question, traits.declares);
    }
}

/// Clears the frontier up to the rank `limit`, or until the memo `asked` has been marked.
fn mark_up_to(tree: &AnyTree<'_>, limit: u32, asked: Option<MemoId>) {
    while asked.is_none_or(|asked| standing(tree, asked).0 == State::Clean) {
        let graph = tree.cache.graph.borrow();
        let (first, is_alone) = {
            let mut waiting = graph.frontier.up_to(limit);
            let Some(first) = waiting.next() else { return };
            (first, waiting.next().is_none())
        };
        // All else that `asked` rests on is as it was, so a fresh evaluation would come here too.
        let is_needed =
            is_alone && asked.is_some_and(|asked| graph.frontier.demand.leads(asked, first));
        drop(graph);
        if is_worth_running_ahead(tree, first) {
            run_ahead(tree, first);
        } else if is_needed {
            tree.cache.stack.headroom.ensure(|| verify(tree, first));
            refresh(tree, first);
        }
        tree.cache.graph.borrow_mut().spread(first);
        flush(tree);
    }
}

/// A memo whose reads are being gone through.
struct Open {
    memo: MemoId,
    /// How many of them have passed, and the highest rank among those.
    passed: usize,
    rank: u32,
}

/// Makes a memo that is maybe dirty clean or dirty.
fn verify(tree: &AnyTree<'_>, memo: MemoId) {
    let counts = |memo: &Memo| {
        tree.cache
            .tables
            .header_of(memo.question.table)
            .counts
            .borrow_mut()
    };
    let mut open = Vec::new();
    let enter = |open: &mut Vec<Open>, memo: MemoId, entry: &Memo| {
        if entry.state == State::MaybeDirty {
            counts(entry).checked += 1;
            open.push(Open {
                memo,
                passed: 0,
                rank: 0,
            });
        }
    };
    enter(&mut open, memo, &tree.cache.graph.borrow()[memo]);
    while let Some(top) = open.last_mut() {
        let (reader, mut graph) = (top.memo, tree.cache.graph.borrow_mut());
        if graph[reader].state != State::MaybeDirty {
            open.pop();
            continue;
        }
        let Some(source) = graph.next_unsure(reader, &mut top.passed, &mut top.rank) else {
            counts(&graph[reader]).kept += 1;
            graph.confirm(reader, top.rank);
            graph.unmark(reader);
            drop(graph);
            flush(tree);
            continue;
        };
        let Memo { state, rank, .. } = graph[source];
        if state != State::Clean {
            graph.frontier.demand.follow(reader, source);
        }
        enter(&mut open, source, &graph[source]);
        drop(graph);
        match state {
            State::Clean => tree
                .cache
                .stack
                .headroom
                .ensure(|| mark_up_to(tree, rank, Some(source))),
            State::MaybeDirty => {}
            State::Dirty => {
                refresh(tree, source);
                // It is in a cycle that is being solved, and so is all that is open.
                if standing(tree, source).0 == State::Dirty
                    && standing(tree, reader).0 == State::MaybeDirty
                {
                    (tree.cache.graph.borrow_mut().wrong).extend(open.iter().map(|open| open.memo));
                    flush(tree);
                }
            }
        }
    }
}

fn is_worth_running_ahead(tree: &AnyTree<'_>, memo: MemoId) -> bool {
    let Memo { question, role, .. } = tree.cache.graph.borrow()[memo];
    cfg!(panic = "unwind") && role == Role::Survey && {
        let backlog = tree.cache.tables.get(question.table).backlog(question.row);
        tree.cache
            .graph
            .borrow_mut()
            .fans_out(memo, backlog + FAN_OUT)
    }
}

/// Brings a survey up to date before it is certain to be needed, since that is less work than marking all that it
/// serves.
fn run_ahead(tree: &AnyTree<'_>, survey: MemoId) {
    speculate(tree, || refresh(tree, survey));
}

/// Runs a `job` that evaluates what may not be needed, and returns whether it has succeeded. A failure is dropped: it
/// comes again if the value is needed.
pub(crate) fn speculate(tree: &AnyTree<'_>, job: impl FnOnce()) -> bool {
    let stack = &tree.cache.stack;
    let (outer, mut is_done) = (stack.barrier.replace(stack.depth()), false);
    stack.without_reads(|| is_done = stack.catching(job).is_ok());
    stack.barrier.set(outer);
    crate::cancel::poll();
    is_done
}
