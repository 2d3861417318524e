//! From a reference into a node to the cursor on that part.

use std::any::{Any, type_name};

use super::cursor::Cursor;
use crate::hash::IdMap;
use crate::node::{As, Counted, Found, NodeRef, Path, Routes, Zippable, short_type_name};

impl Cursor<'_> {
    /// The cursor on `part`, which is a reference into this node, such as a variable of a rule's
    /// pattern. A pointer stands for the node behind it.
    ///
    /// In [`rule!`](crate::rule), `z.of(variable)` goes straight to where the pattern found the
    /// variable. Any other part is searched for by its address, level by level. For a part of a
    /// [described](crate::describe) type, use [`of_node`](Self::of_node).
    ///
    /// # Panics
    /// If `part` is no node at or below this one, being a clone or a skipped field. Also if a search
    /// finds it at two places, behind a shared pointer: then take [`children`](Self::children).
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut tree = (7, Some(0_usize));
    /// let depth = rule! { |_: (i32, Option<usize>), z| (n, Some(x)) => (n, Some(z.of(x).depth())) };
    /// tp::mono(depth).apply(&mut tree);
    /// assert_eq!(tree, (7, Some(2)));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn of<T: Zippable>(self, part: &T) -> Self {
        self.of_node(T::Adaptor::node(part))
    }

    /// Like [`of`](Self::of), for a part of any type. It must be the node itself, and not a pointer to it.
    ///
    /// # Panics
    /// As `of` does.
    #[must_use]
    #[track_caller]
    pub fn of_node<T: Any>(self, part: &T) -> Self {
        let found = match locate(self.shape(), part) {
            Search::Nowhere => locate(self.node(), part),
            found => found,
        };
        let problem = match found {
            Search::At(path) => return self.descend(path).expect("the search has come this way"),
            Search::Nowhere => "is no node at or below",
            Search::Twice => "is shared, and stands at several places below",
        };
        panic!(
            "this `{}` {problem} {self:?}",
            short_type_name(type_name::<T>())
        )
    }
}

enum Search {
    At(Path),
    Nowhere,
    Twice,
}

/// A node that the search has met.
struct Met<'t> {
    node: NodeRef<'t>,
    /// Where its parent is in the list of these, and its index under that parent.
    parent: usize,
    index: usize,
    /// Where its pointer points, if that is shared.
    shared: Option<usize>,
}

fn locate<T: Any>(root: NodeRef<'_>, part: &T) -> Search {
    let is_part = |node: NodeRef<'_>| node.get().is_some_and(|node: &T| std::ptr::eq(node, part));
    let mut met = vec![Met {
        node: root,
        parent: 0,
        index: 0,
        shared: None,
    }];
    // How often each shared node has been met. Only the first time is it entered.
    let mut times: IdMap<usize, usize> = IdMap::default();
    let mut way: Option<Vec<usize>> = is_part(root).then(Vec::new);
    let mut next = 0;
    // A part with no shared pointer above it has one place, so the search can end there.
    let mut is_certain = way.is_some();
    while !is_certain && next < met.len() {
        for Found {
            index,
            node,
            pointer,
        } in met[next].node.children_for(Routes::everywhere())
        {
            let shared = pointer.and_then(Counted::shared_address);
            if let Some(address) = shared
                && *times
                    .entry(address)
                    .and_modify(|times| *times += 1)
                    .or_insert(1)
                    > 1
            {
                continue;
            }
            met.push(Met {
                node,
                parent: next,
                index,
                shared,
            });
            if way.is_none() && is_part(node) {
                let up = std::iter::successors(Some(met.len() - 1), |&at| Some(met[at].parent));
                let up = way.insert(up.take_while(|&at| at > 0).collect());
                is_certain = up.iter().all(|&at| met[at].shared.is_none());
            }
            if is_certain {
                break;
            }
        }
        next += 1;
    }
    match way {
        None => Search::Nowhere,
        Some(way)
            if way
                .iter()
                .any(|&at| met[at].shared.is_some_and(|address| times[&address] > 1)) =>
        {
            Search::Twice
        }
        Some(way) => Search::At(Path::upwards(way.into_iter().map(|at| met[at].index))),
    }
}
