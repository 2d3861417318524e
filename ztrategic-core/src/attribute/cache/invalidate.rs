//! Discarding the values that an edit has made wrong, and marking those that it may have.

use super::AnyTree;
use super::definition::Role;
use super::graph::{Graph, Memo, MemoId, Source, State};
use super::stack::Traits;
use crate::node::Skipped;
use crate::tree::{Change, Flag, SlotId};

/// Follows an edit.
pub(super) fn observe(tree: &AnyTree<'_>, changes: &[Change]) {
    super::attempts::abandon(tree);
    let observers = (0..).map_while(|index| tree.cache.tables.observer(index));
    observers.for_each(|table| table.observe(tree, changes));
    {
        let (graph, shadow) = (&mut *tree.cache.graph.borrow_mut(), tree.shadow.borrow());
        // The tree reports a slot on the trail only once, and this one may have been read since.
        // The end of a higher-order attribute's tree is no change to the trail.
        let is_edit = changes
            .iter()
            .any(|change| !matches!(change, Change::Ended(_)));
        while let Some(slot) = graph.reread.get_or_insert_default().pop_if(|_| is_edit) {
            if shadow.trail.find(&shadow.slots, slot).is_some() {
                graph.condemn_readers(Source::Subtree(slot));
            }
        }
        changes.iter().for_each(|&change| condemn(graph, change));
    }
    conclude(tree);
}

/// Discards what has been noted as wrong for another reason than an edit.
pub(super) fn settle(tree: &mut AnyTree<'_>) {
    // The next edit reports any slot that is not on the trail yet.
    if let Some(reread) = &mut tree.cache.graph.get_mut().reread {
        let shadow = tree.shadow.get_mut();
        reread.retain(|&slot| shadow.trail.find(&shadow.slots, slot).is_some());
        reread.sort_unstable();
        reread.dedup();
    }
    conclude(tree);
    tree.publish();
}

#[inline]
fn conclude(tree: &AnyTree<'_>) {
    flush(tree);
    collect_garbage(tree);
    let graph = &mut *tree.cache.graph.borrow_mut();
    while let Some(graft) = graph.orphans.pop() {
        tree.shadow.borrow_mut().prune(graft);
    }
    graph.compact();
}

/// Notes what a change makes wrong.
#[inline]
fn condemn(graph: &mut Graph, change: Change) {
    let mut node = |slot: SlotId, is_wrong: fn(&Memo) -> bool| {
        graph.condemn_at(slot, is_wrong);
        graph.condemn_readers(Source::Shape(slot));
        graph.condemn_readers(Source::Elements(slot));
        graph.condemn_readers(Source::Subtree(slot));
        graph.condemn_readers(Source::Neighbours(slot));
        graph.condemn_field_readers(slot, Skipped::ALL);
    };
    match change {
        Change::Ended(slot) => node(slot, |_| true),
        // A survey has heard of the new node, if that matters to it.
        Change::Replaced(slot) => node(slot, |memo| memo.role != Role::Survey),
        Change::Moved(slot) => graph.condemn_at(slot, |memo| memo.traits.reads_context),
        Change::Renamed(slot) => graph.condemn_readers(Source::Shape(slot)),
        Change::Below(slot) => graph.condemn_readers(Source::Subtree(slot)),
        Change::Spliced(slot) => graph.condemn_readers(Source::Elements(slot)),
        Change::Beside(slot) => graph.condemn_readers(Source::Neighbours(slot)),
        Change::Skipped(slot, fields) => graph.condemn_field_readers(slot, fields),
        Change::New(..) => {}
    }
}

/// Makes the memos that have been noted as wrong dirty, and the ones to mark maybe dirty, with all that follows.
#[inline]
pub(crate) fn flush(tree: &AnyTree<'_>) {
    loop {
        let mut graph = tree.cache.graph.borrow_mut();
        if let Some(memo) = graph.wrong.pop() {
            drop(graph);
            make_dirty(tree, memo);
        } else if let Some(memo) = graph.to_mark.pop() {
            drop(graph);
            make_maybe_dirty(tree, memo);
        } else {
            return;
        }
    }
}

fn make_dirty(tree: &AnyTree<'_>, id: MemoId) {
    let mut graph = tree.cache.graph.borrow_mut();
    let Memo {
        question,
        state,
        role,
        traits: Traits { is_evaluated, .. },
        ..
    } = graph[id];
    let has_ended = tree.shadow.borrow().slots[question.slot].is(Flag::Ended);
    if state == State::Dirty && !has_ended {
        return;
    }
    graph[id].state = State::Dirty;
    graph.drop_reads(id);
    graph.frontier.demand.end_at(id);
    let is_kept =
        !has_ended && (role == Role::Survey || role == Role::Cutoff && graph.has_readers(id));
    if !is_kept {
        graph.leave_frontier(id);
        graph.condemn_readers(Source::Memo(id));
        graph.garbage.push(id);
    } else if state == State::Clean {
        graph.warn_readers(id);
    }
    drop(graph);

    let table = tree.cache.tables.get(question.table);
    let had_value = !is_kept && table.discard(tree, question.row);
    // A survey has no value to compare, so it counts at once.
    let is_lost = if role == Role::Survey {
        state == State::Clean
    } else {
        had_value
    };
    if is_lost && is_evaluated {
        table.header().counts.borrow_mut().invalidations += 1;
    }
    if state == State::Clean && !has_ended && matches!(role, Role::Watched | Role::Survey) {
        table.may_be_wrong(tree, question);
    }
}

fn make_maybe_dirty(tree: &AnyTree<'_>, id: MemoId) {
    let mut graph = tree.cache.graph.borrow_mut();
    let Memo {
        question,
        state,
        role,
        traits,
        ..
    } = graph[id];
    if state != State::Clean {
        return;
    }
    if traits.is_unverifiable {
        return graph.wrong.push(id);
    }
    graph[id].state = State::MaybeDirty;
    graph.warn_readers(id);
    drop(graph);
    if role == Role::Watched {
        tree.cache
            .tables
            .get(question.table)
            .may_be_wrong(tree, question);
    }
}

/// Acts on how the new value of a dirty memo compares with its old one. A flush must follow.
pub(super) fn compared(tree: &AnyTree<'_>, memo: MemoId, is_same: bool) {
    let graph = &mut *tree.cache.graph.borrow_mut();
    let Memo {
        question,
        role,
        traits: Traits { is_evaluated, .. },
        ..
    } = graph[memo];
    let counts = &mut *tree
        .cache
        .tables
        .header_of(question.table)
        .counts
        .borrow_mut();
    if is_same {
        counts.unchanged += u64::from(is_evaluated && role != Role::Survey);
    } else {
        counts.invalidations += u64::from(is_evaluated);
        graph.leave_frontier(memo);
        graph.condemn_readers(Source::Memo(memo));
    }
}

/// Removes the memos that have no value. No question may be running, since it could be holding one.
#[inline]
pub(super) fn collect_garbage(tree: &AnyTree<'_>) {
    loop {
        let mut graph = tree.cache.graph.borrow_mut();
        let Some(memo) = graph.garbage.pop() else {
            return;
        };
        let Memo { question, role, .. } = graph[memo];
        // A survey keeps its worklist for as long as its slot lives.
        let is_needed =
            role == Role::Survey && !tree.shadow.borrow().slots[question.slot].is(Flag::Ended);
        if !graph.exists(memo) || graph[memo].state != State::Dirty || is_needed {
            continue;
        }
        drop(graph);
        if tree.cache.tables.get(question.table).vacate(tree, question) {
            tree.cache.graph.borrow_mut().remove(memo);
            flush(tree);
        }
    }
}
