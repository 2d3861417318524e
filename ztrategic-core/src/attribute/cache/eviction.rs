//! Freeing the values that nothing asks for any more.
//!
//! An attribute without a parameter has at most one value for each node. One with a parameter has a value for every
//! argument that was ever tried, such as each spelling of a name while someone types it. So when the cache has grown by a
//! quarter, it is marked and swept. What is kept is each value without an argument, each one that has been asked for since
//! the last time, and all that those have read.

use super::definition::Role;
use super::graph::{MemoId, Source, State};
use super::{AnyTree, Cache, invalidate};
use crate::arena::Paged;
use crate::hash::IdMap;

/// The cache may always grow by so many values, so that a small one forgets nothing.
const FEW: usize = 1024;

/// Frees what is unused, if that is due. It comes before an edit, while the values that this will discard have their reads.
#[inline]
pub(crate) fn trim(tree: &mut AnyTree<'_>) {
    let graph = tree.cache.graph.get_mut();
    if graph.limit.is_none_or(|limit| graph.len() > limit) {
        sweep(tree);
    }
}

#[cold]
fn sweep(tree: &mut AnyTree<'_>) {
    // Before the first edit, all has been asked for.
    if tree.cache.graph.get_mut().limit.is_some() {
        let unused = unused(tree);
        evict(tree, &unused);
    }
    let graph = tree.cache.graph.get_mut();
    graph.limit = Some(graph.len() + FEW.max(graph.len() / 4));
}

fn unused(tree: &AnyTree<'_>) -> Vec<MemoId> {
    let (mut open, mut candidates, mut groups) = (Vec::new(), Vec::new(), Vec::new());
    for table in tree.cache.tables.all() {
        groups.extend(table.groups(tree));
        let graph = &mut *tree.cache.graph.borrow_mut();
        for memo in table.header().all_memos() {
            // A survey may run ahead of need, so only the answers that have read it count.
            let was_asked = std::mem::take(&mut graph[memo].was_asked)
                && matches!(graph[memo].role, Role::Plain | Role::Cutoff);
            match was_asked || !table.has_argument() {
                true => open.push(memo),
                false => candidates.push(memo),
            }
        }
    }
    if candidates.is_empty() {
        return candidates;
    }
    let members = (0..).zip(&groups);
    let group_of: IdMap<MemoId, usize> = members
        .flat_map(|(group, memos)| memos.iter().map(move |&memo| (memo, group)))
        .collect();
    let (graph, mut is_used) = (tree.cache.graph.borrow(), Paged::<MemoId, bool>::default());
    while let Some(memo) = open.pop() {
        if !std::mem::replace(is_used.entry(memo), true) {
            open.extend(graph.reads(memo).filter_map(|source| match source {
                Source::Memo(source) => Some(source),
                _ => None,
            }));
            if let Some(&group) = group_of.get(&memo) {
                open.append(&mut groups[group]);
            }
        }
    }
    candidates.retain(|&memo| !is_used.get(memo));
    candidates
}

/// Removes these memos with their values. No other may have read them.
fn evict(tree: &mut AnyTree<'_>, memos: &[MemoId]) {
    let graph = tree.cache.graph.get_mut();
    for &memo in memos {
        graph[memo].state = State::Dirty;
        graph.drop_reads(memo);
        graph.frontier.demand.end_at(memo);
        graph.leave_frontier(memo);
    }
    graph.garbage.extend(memos);
    for &memo in memos {
        let graph = tree.cache.graph.get_mut();
        let question = graph[memo].question;
        // A survey's memo would stay for the sake of its worklist.
        if graph[memo].role == Role::Survey {
            graph[memo].role = Role::Plain;
        }
        tree.cache
            .tables
            .get(question.table)
            .evict(tree, question.row);
    }
    invalidate::settle(tree);
}

/// Frees every value.
pub(crate) fn clear(tree: &mut AnyTree<'_>) {
    // The trees of higher-order attributes have slots, which end as they do when their values are discarded.
    let tables = tree.cache.tables.all();
    let memos = Vec::from_iter(tables.flat_map(|table| table.header().all_memos()));
    evict(tree, &memos);
    let (inputs, earlier) = (std::mem::take(&mut tree.cache.inputs), tree.cache.stats());
    tree.cache = Cache {
        inputs,
        earlier,
        ..crate::tree::Observer::new(true)
    };
    // The trail may have been reported already.
    tree.cache.graph.get_mut().reread = Some(Vec::new());
}
