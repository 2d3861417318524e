//! From a reference into a node to the cursor on that part.

use std::any::{Any, type_name};

use super::cursor::Cursor;
use crate::hash::IdMap;
use crate::node::{As, Counted, Found, NodeRef, Path, Rooted, Routes, Zippable, short_type_name};

impl Cursor<'_> {
    /// The cursor on `part`, which is a reference into this node, such as a variable of a rule's
    /// pattern. A pointer stands for the node behind it. An `Rc` or `Arc` in the tree stands for its own
    /// place, also if another points to the same node.
    ///
    /// In [`rule!`](crate::rule), `z.of(variable)` goes straight to where the pattern found the
    /// variable. Any other part is searched for by its address, level by level. For a part of a
    /// [described](crate::describe) type, use [`of_node`](Self::of_node).
    ///
    /// # Panics
    /// If `part` is no node at or below this one, being a clone or a skipped field. Also if a search
    /// finds its address at two places, because it is behind a shared pointer or has no size: then take
    /// [`children`](Self::children).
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
        let pointer = <dyn Rooted>::counted(part).map(|pointer| pointer.field);
        self.find(T::Adaptor::node(part), pointer)
    }

    /// Like [`of`](Self::of), for a part of any type. It must be the node itself, and not a pointer to it.
    ///
    /// # Panics
    /// As `of` does.
    #[must_use]
    #[track_caller]
    pub fn of_node<T: Any>(self, part: &T) -> Self {
        // A shared slice is a node and a pointer at once.
        self.find(part, Some(std::ptr::from_ref(part).addr()))
    }

    /// The cursor on `part`, by way of the counted pointer at the address `field` if the tree has that.
    #[track_caller]
    fn find<T: Any>(self, part: &T, field: Option<usize>) -> Self {
        let mut found = locate(self.shape, part, field);
        if !matches!(found, Search::Certain(_)) && self.way_to_break().is_some() {
            found = match locate(self.node(), part, field) {
                Search::Nowhere => found,
                in_whole => in_whole,
            };
        }
        let problem = match found {
            Search::Certain(path) | Search::Once(path) => {
                return self.descend(path).expect("the search has come this way");
            }
            Search::Nowhere => "is no node at or below",
            Search::Twice if size_of::<T>() == 0 => {
                "has no size, and its address is that of several nodes below"
            }
            Search::Twice => "is shared, and stands at several places below",
        };
        panic!(
            "this `{}` {problem} {self:?}",
            short_type_name(type_name::<T>())
        )
    }
}

enum Search {
    /// At a place whose address no other can have.
    Certain(Path),
    /// At one place of those that were searched.
    Once(Path),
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

/// The nodes from the one at `at` up to a child of the root.
fn way_up<'m, 't>(met: &'m [Met<'t>], at: usize) -> impl Iterator<Item = &'m Met<'t>> {
    let places = std::iter::successors(Some(at), |&at| Some(met[at].parent));
    places.take_while(|&at| at > 0).map(|at| &met[at])
}

fn locate<T: Any>(root: NodeRef<'_>, part: &T, field: Option<usize>) -> Search {
    let is_part = |node: NodeRef<'_>| node.get().is_some_and(|node: &T| std::ptr::eq(node, part));
    let path = |met: &[Met<'_>], at| Path::upwards(way_up(met, at).map(|node| node.index));
    let mut met = vec![Met {
        node: root,
        parent: 0,
        index: 0,
        shared: None,
    }];
    if is_part(root) {
        return Search::Certain(path(&met, 0));
    }
    // How often each shared node has been met. Only the first time is it entered.
    let mut times: IdMap<usize, usize> = IdMap::default();
    // Where the part has been met, and where through the very pointer that was given.
    let (mut places, mut exact) = (Vec::new(), None);
    let mut next = 0;
    while next < met.len() {
        for Found {
            index,
            node,
            pointer,
        } in met[next].node.children_for(Routes::everywhere())
        {
            let is_exact = is_part(node) && pointer.is_some_and(|it| Some(it.field) == field);
            let shared = pointer
                .and_then(Counted::shared_address)
                .filter(|_| !is_exact);
            if let Some(address) = shared
                && *times
                    .entry(address)
                    .and_modify(|times| *times += 1)
                    .or_insert(1)
                    > 1
            {
                continue;
            }
            let at = met.len();
            met.push(Met {
                node,
                parent: next,
                index,
                shared,
            });
            if is_part(node) {
                let has_own_address = is_exact || size_of::<T>() > 0;
                if has_own_address && way_up(&met, at).all(|node| node.shared.is_none()) {
                    return Search::Certain(path(&met, at));
                }
                places.push(at);
                exact = exact.or(is_exact.then_some(at));
            }
        }
        next += 1;
    }
    let is_repeated = |node: &Met<'_>| node.shared.is_some_and(|address| times[&address] > 1);
    match (exact, &places[..]) {
        (None, []) => Search::Nowhere,
        (Some(at), _) | (None, &[at]) if !way_up(&met, at).any(is_repeated) => {
            Search::Once(path(&met, at))
        }
        _ => Search::Twice,
    }
}
