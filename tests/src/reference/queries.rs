//! The traversals of queries, by plain recursion.

use std::any::Any;

use crate::plan::Traversal::{self, *};
use crate::tree::{arity, child};

/// What a traversal of this `kind` gathers with `ask`, at and below `node`.
pub fn gather<T>(
    (kind, mirrored): (Traversal, bool),
    node: &dyn Any,
    ask: &impl Fn(&dyn Any) -> Option<T>,
) -> Vec<T> {
    let is_top_down = matches!(kind, FullTd | OnceTd | StopTd | SomeTd);
    let (is_full, is_once) = (
        matches!(kind, FullTd | FullBu),
        matches!(kind, OnceTd | OnceBu),
    );
    let mut found = Vec::from_iter(is_top_down.then(|| ask(node)).flatten());
    if !is_full && !found.is_empty() {
        return found;
    }
    let mut children = Vec::from_iter((0..arity(node)).filter_map(|index| child(node, index)));
    if mirrored {
        children.reverse();
    }
    for child in children {
        if !is_once || found.is_empty() {
            found.extend(gather((kind, mirrored), child, ask));
        }
    }
    if !is_top_down && (is_full || found.is_empty()) {
        found.extend(ask(node));
    }
    found
}
