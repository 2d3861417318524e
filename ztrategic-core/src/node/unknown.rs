//! Finds the variants that a `non_exhaustive` enum has and its description has not.
//!
//! A walk only counts those that it comes to. Where a description is complete, that is dead code and costs nothing.

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Write};

use super::erased::{NodeRef, Show};
use super::path::Path;
use super::production::Production;
use super::routes::Routes;
use super::type_graph::each_type;

thread_local! {
    static MET: Cell<u64> = const { Cell::new(0) };
}

/// Hears that a walk has come to one.
#[cold]
pub fn meet_unknown() {
    MET.set(MET.get() + 1);
}

/// A variant that the tree has and its [description](crate::describe) does not list. Nothing inside it is visited.
///
/// It displays as `TYPE::VARIANT at PATH is not in its description, and was not entered`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownVariant {
    /// The name of the enum, with its modules.
    pub ty: &'static str,
    /// Its own name, if the enum has `Debug`. If not, this stands for all unknown variants of the enum.
    pub name: Option<String>,
    /// The way to its first occurrence, from the node that the strategy was applied to.
    pub path: Path,
}

impl fmt::Display for UnknownVariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (ty, name, path) = (self.ty, self.name.as_deref().unwrap_or("_"), &self.path);
        write!(
            f,
            "{ty}::{name} at {path} is not in its description, and was not entered"
        )
    }
}

impl UnknownVariant {
    /// How often the walks of this thread have come to one.
    #[inline]
    pub(crate) fn met() -> u64 {
        MET.get()
    }

    /// Those at or below `root`, sorted by name. Unless they are `expected`, or `root` is one, none is searched for.
    pub(crate) fn below(root: NodeRef<'_>, expected: bool) -> Vec<Self> {
        if !expected && !is_unknown(root) {
            return Vec::new();
        }
        let mut can_hold_any = false;
        each_type(root.ty, &mut |ty| can_hold_any |= ty.unknown.is_some());
        if !can_hold_any {
            return Vec::new();
        }
        let (mut found, mut shared) = (BTreeMap::new(), HashSet::new());
        // The children that are left at each level, and the index of the one that is being searched.
        let mut open = Vec::new();
        let mut next = Some(root);
        while let Some(node) = next.take() {
            if let Some(show) = node.ty.unknown
                && is_unknown(node)
            {
                let path = || Path::upwards(open.iter().rev().map(|&(_, index)| index));
                found
                    .entry((node.type_name(), name(node, show)))
                    .or_insert_with(path);
            }
            open.push((node.children_for(Routes::everywhere()), 0));
            while next.is_none()
                && let Some((children, index)) = open.last_mut()
            {
                let mut new = children.filter(|child| {
                    let address = child.pointer.and_then(|pointer| pointer.shared_address());
                    address.is_none_or(|address| shared.insert(address))
                });
                match new.next() {
                    Some(child) => (*index, next) = (child.index, Some(child.node)),
                    None => drop(open.pop()),
                }
            }
        }
        let found = found.into_iter();
        found
            .map(|((ty, name), path)| Self { ty, name, path })
            .collect()
    }
}

fn is_unknown(node: NodeRef<'_>) -> bool {
    node.ty.unknown.is_some() && node.outline().0.name == Production::UNDESCRIBED.name
}

/// The name with which the node's `Debug` starts. The rest is not printed.
fn name(node: NodeRef<'_>, show: Show) -> Option<String> {
    struct Start(String);

    impl Write for Start {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let end = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
            self.0.push_str(&text[..end.unwrap_or(text.len())]);
            end.map_or(Ok(()), |_| Err(fmt::Error))
        }
    }

    let mut start = Start(String::new());
    _ = write!(start, "{}", fmt::from_fn(|f| show(node.value, f)));
    let name = start.0.rsplit(':').next();
    name.filter(|name| !name.is_empty()).map(String::from)
}
