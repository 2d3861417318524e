//! Finding out whether a value that is in doubt is still right.
//!
//! A check goes through a memo's reads in their order and stops at the first that has changed. So it
//! evaluates only what a fresh evaluation would. The one exception is in [`run_ahead`].

use std::panic::{self, AssertUnwindSafe};

use super::AnyTree;
use super::arena::{EdgeId, MemoId, SlotId};
use super::graph::{Mark, Role, Source, State};
use super::store::Store;
use crate::stack::deeper;

/// Suspicion from a survey may reach so many readers more than it has errands.
const FAN_OUT: usize = 32;

/// Leaves a memo that was done, suspect or failed either right as it is, or stale.
pub(crate) fn revalidate<'a>(tree: &'a AnyTree<'a>, memo: MemoId) {
    let (state, rank) = standing(tree, memo);
    let is_doubted = match state {
        State::Done | State::Failed => rank >= tree.store.borrow().suspicion.horizon,
        state => state == State::Suspect,
    };
    if is_doubted {
        let _checking = MayDeclare::start(tree);
        without_frame(tree, || {
            settle(tree, rank, Some(memo));
            check(tree, memo);
        });
    }
}

/// The memos that a check goes through have no frames, and any of them may declare a cycle. While
/// this lives, a cycle that leads back to an earlier frame counts as declared. So it is gone round
/// once more, and then those memos are evaluated.
struct MayDeclare<'a>(&'a AnyTree<'a>, Option<u32>);

impl<'a> MayDeclare<'a> {
    fn start(tree: &'a AnyTree<'a>) -> Self {
        let evaluation = &mut tree.store.borrow_mut().evaluation;
        let (top, next) = (evaluation.frames.last_mut(), evaluation.started + 1);
        Self(
            tree,
            top.map(|top| std::mem::replace(&mut top.declared, next)),
        )
    }
}

impl Drop for MayDeclare<'_> {
    fn drop(&mut self) {
        let evaluation = &mut self.0.store.borrow_mut().evaluation;
        if let Some((top, declared)) = evaluation.frames.last_mut().zip(self.1) {
            top.declared = declared;
        }
    }
}

/// Runs `job`, which evaluates memos that nothing reads. If it fails, the cause is then unknown to
/// the running frame, which may catch that, so the frame depends on the whole tree.
pub(crate) fn without_frame<'a, R>(tree: &'a AnyTree<'a>, job: impl FnOnce() -> R) -> R {
    struct Failure<'a>(&'a AnyTree<'a>);

    impl Drop for Failure<'_> {
        fn drop(&mut self) {
            (self.0.store.borrow_mut()).read(Source::Subtree(SlotId::ROOT));
        }
    }

    let failure = Failure(tree);
    let result = deeper(job);
    std::mem::forget(failure);
    result
}

fn standing(tree: &AnyTree<'_>, memo: MemoId) -> (State, u32) {
    let memo = &tree.store.borrow().graph.memos[memo];
    (memo.state, memo.order)
}

fn rerun<'a>(tree: &'a AnyTree<'a>, memo: MemoId) {
    let rerun = tree.store.borrow_mut().graph.table_of(memo).rerun;
    rerun(tree, memo);
}

/// Clears the frontier up to the rank `limit`, or until suspicion has reached the memo `asked`.
pub(crate) fn settle<'a>(tree: &'a AnyTree<'a>, limit: u32, asked: Option<MemoId>) {
    let is_unaware = |memo| matches!(standing(tree, memo).0, State::Done | State::Failed);
    while tree.store.borrow().suspicion.horizon <= limit && asked.is_none_or(is_unaware) {
        let mut store = tree.store.borrow_mut();
        let (first, is_alone) = {
            let mut waiting = store.suspicion.up_to(limit);
            let Some(first) = waiting.next() else { return };
            (first, waiting.next().is_none())
        };
        let state = store.graph.memos[first].state;
        let is_survey = store.graph.table_of(first).role == Role::Survey;
        // All else that `asked` rests on is as it was, so a fresh evaluation would come here too.
        let is_needed = is_alone
            && matches!(state, State::Suspect | State::Stale)
            && asked.is_some_and(|asked| store.suspicion.thread.leads(asked, first));
        let is_ahead =
            is_survey && state == State::Suspect && is_worth_running_ahead(&store, first);
        drop(store);
        if is_ahead {
            run_ahead(tree, first);
        } else if is_needed && is_survey {
            rerun(tree, first);
        } else if is_needed {
            deeper(|| check(tree, first));
            refresh(tree, first);
        }
        tree.store.borrow_mut().spread(first);
    }
}

/// If a memo is stale, lets its readers know whether it has changed.
fn refresh<'a>(tree: &'a AnyTree<'a>, memo: MemoId) {
    let mut store = tree.store.borrow_mut();
    let entry = &store.graph.memos[memo];
    match entry.state {
        State::Stale if entry.is(Mark::Valued) => {
            drop(store);
            rerun(tree, memo);
        }
        State::Stale => store.announce_change(memo),
        _ => {}
    }
}

/// A suspect memo whose reads are being gone through.
struct Checking {
    memo: MemoId,
    /// Where its reads start in the list of those that are left.
    base: usize,
    /// The highest rank among those that have passed.
    rank: u32,
}

/// Makes a memo that is suspect done or stale.
fn check<'a>(tree: &'a AnyTree<'a>, memo: MemoId) {
    let (mut open, mut reads) = (Vec::new(), Vec::new());
    enter(&mut tree.store.borrow_mut(), memo, &mut open, &mut reads);
    while let Some(top) = open.last_mut() {
        let mut store = tree.store.borrow_mut();
        if store.graph.memos[top.memo].state != State::Suspect {
            reads.truncate(top.base);
            open.pop();
            continue;
        }
        let Some(&(edge, source)) = reads[top.base..].last() else {
            store.graph.table_of(top.memo).counts.kept += 1;
            store.confirm(top.memo, top.rank);
            continue;
        };
        let (reader, is_survey) = (top.memo, store.graph.table_of(source).role == Role::Survey);
        let entry = &store.graph.memos[source];
        let (state, rank, is_valued) = (entry.state, entry.order, entry.is(Mark::Valued));
        match state {
            State::Done if store.is_trusted(source) => {
                store.graph.trust(edge);
                top.rank = top.rank.max(rank);
                reads.pop();
            }
            State::Done => {
                drop(store);
                deeper(|| settle(tree, rank, Some(source)));
            }
            State::Suspect if !is_survey => {
                store.suspicion.thread.follow(reader, source);
                enter(&mut store, source, &mut open, &mut reads);
            }
            State::Suspect | State::Stale if is_survey || is_valued => {
                store.suspicion.thread.follow(reader, source);
                drop(store);
                rerun(tree, source);
                if standing(tree, source).0 != State::Done
                    && standing(tree, reader).0 == State::Suspect
                {
                    tree.store.borrow_mut().outdate(reader);
                }
            }
            _ => store.outdate(reader),
        }
    }
}

fn enter(
    store: &mut Store,
    memo: MemoId,
    open: &mut Vec<Checking>,
    reads: &mut Vec<(EdgeId, MemoId)>,
) {
    if store.graph.memos[memo].state == State::Suspect {
        store.graph.table_of(memo).counts.checked += 1;
        let base = reads.len();
        open.push(Checking {
            memo,
            base,
            rank: 0,
        });
        reads.extend(store.graph.memos_read(memo));
    }
}

fn is_worth_running_ahead(store: &Store, survey: MemoId) -> bool {
    let errands = store.watches.errands(store.watches.of_survey(survey));
    cfg!(panic = "unwind") && store.fans_out(survey, errands + FAN_OUT)
}

/// Brings a survey up to date before it is certain to be needed, since that is less work than casting
/// doubt on all that it serves. A failure is dropped: it comes again if the survey is needed.
fn run_ahead<'a>(tree: &'a AnyTree<'a>, survey: MemoId) {
    let outer = {
        let evaluation = &mut tree.store.borrow_mut().evaluation;
        evaluation.catchers += 1;
        std::mem::replace(&mut evaluation.barrier, evaluation.started)
    };
    _ = panic::catch_unwind(AssertUnwindSafe(|| rerun(tree, survey)));
    let evaluation = &mut tree.store.borrow_mut().evaluation;
    evaluation.catchers -= 1;
    evaluation.barrier = outer;
}

/// Ends what runs ahead if it has met an evaluation that was in progress before. It did not come
/// from there, so that is no cycle.
pub(crate) fn check_barrier(tree: &AnyTree<'_>, memo: MemoId) {
    let (state, frame) = standing(tree, memo);
    if matches!(state, State::Running | State::Provisional)
        && frame <= tree.store.borrow().evaluation.barrier
    {
        panic::resume_unwind(Box::new(()));
    }
}
