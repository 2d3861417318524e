//! Finding a node by its address.
//!
//! A search goes level by level and notes each node that it meets. The notes of a long one are kept as an index. If a
//! later part is not in that, the search is made again and goes at least twice as far, so that all searches from one
//! node together meet each node below it a few times.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::collections::VecDeque;

use super::erased::{NodeRef, Type};
use super::path::Path;
use super::pointers::Counted;
use super::routes::Routes;
use crate::hash::IdMap;

/// A search that meets no more nodes than this is not worth keeping.
const SHORT: usize = 16;

/// How many indexes are kept.
const LATEST: usize = 4;

/// Where a part is below a node.
pub(crate) enum Located {
    /// At a place whose address no other can have.
    Certain(Path),
    /// At one place of those that were searched.
    Once(Path),
    Nowhere,
    Twice,
}

/// The indexes that have been used last, the latest last. They hold for as long as no node moves or changes.
#[derive(Default)]
pub(crate) struct Addresses(Vec<Index>);

impl Addresses {
    /// Where `part` is at or below `root`, by way of the counted pointer at the address `field` if the tree has that.
    pub(crate) fn locate(
        &mut self,
        root: NodeRef<'_>,
        part: &dyn Any,
        field: Option<usize>,
    ) -> Located {
        let part = Part {
            address: Address::of(part, field),
            has_size: size_of_val(part) > 0,
        };
        let top = Address::of(root.value, None);
        if top.node == part.address.node {
            return Located::Certain(Path::default());
        }
        let is_for_root =
            |index: &Index| index.met[0].address == top && std::ptr::eq(index.ty, root.ty);
        let mut index = match self.0.iter().position(is_for_root) {
            Some(at) => self.0.remove(at),
            None => Index::new(root, part, 0),
        };
        let located = loop {
            match index.locate(part) {
                Some(located) => break located,
                None => index = Index::new(root, part, 2 * index.met.len()),
            }
        };
        if index.met.len() > SHORT {
            if self.0.len() == LATEST {
                self.0.remove(0);
            }
            self.0.push(index);
        }
        located
    }

    #[inline]
    pub(crate) fn forget(&mut self) {
        if !self.0.is_empty() {
            self.0.clear();
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Address {
    /// A node and its first field may differ only in their types.
    node: (usize, TypeId),
    /// That of the counted pointer which it is behind.
    field: Option<usize>,
}

impl Address {
    fn of(node: &dyn Any, field: Option<usize>) -> Self {
        let node = (std::ptr::from_ref(node).addr(), node.type_id());
        Self { node, field }
    }
}

/// What is searched for.
#[derive(Clone, Copy)]
struct Part {
    address: Address,
    has_size: bool,
}

/// A node that a search has met.
struct Met {
    address: Address,
    /// Where its parent is in the list of these, and its index under that parent.
    parent: usize,
    index: usize,
    /// Where its pointer points, if that is shared.
    shared: Option<usize>,
    is_below_shared: bool,
}

impl Met {
    /// Whether it is the part, behind the very pointer that was given.
    fn is_exactly(&self, part: Part) -> bool {
        self.address == part.address && part.address.field.is_some()
    }

    /// Whether it is the part, and no other place can be.
    fn is_certainly(&self, part: Part) -> bool {
        self.address.node == part.address.node
            && !self.is_below_shared
            && (self.is_exactly(part) || part.has_size && self.shared.is_none())
    }
}

/// The first levels of a subtree.
struct Index {
    /// That of the root.
    ty: &'static Type,
    /// In the order of the search, from the root on.
    met: Vec<Met>,
    /// How often each shared node has been met. Only the first time is it entered.
    times: IdMap<usize, usize>,
    is_whole: bool,
    /// The places in `met` by address. A search that is made only once needs none.
    sorted: OnceCell<Vec<usize>>,
}

impl Index {
    /// Searches until it is certain of `part`, and has met at `least` so many nodes.
    fn new(root: NodeRef<'_>, part: Part, least: usize) -> Self {
        let mut this = Self {
            ty: root.ty,
            met: vec![Met {
                address: Address::of(root.value, None),
                parent: 0,
                index: 0,
                shared: None,
                is_below_shared: false,
            }],
            times: IdMap::default(),
            is_whole: false,
            sorted: OnceCell::new(),
        };
        let (mut next, mut waiting, mut is_found) = (Some((0, root)), VecDeque::new(), false);
        while let Some((parent, node)) = next {
            let is_below_shared =
                this.met[parent].is_below_shared || this.met[parent].shared.is_some();
            for child in node.children_for(Routes::everywhere()) {
                let (at, shared) = (
                    this.met.len(),
                    child.pointer.and_then(Counted::shared_address),
                );
                this.met.push(Met {
                    address: Address::of(child.node.value, child.pointer.map(|it| it.field)),
                    parent,
                    index: child.index,
                    shared,
                    is_below_shared,
                });
                is_found |= this.met[at].is_certainly(part);
                if is_found && at >= least {
                    return this;
                }
                let times = shared.map(|address| {
                    this.times
                        .entry(address)
                        .and_modify(|times| *times += 1)
                        .or_insert(1)
                });
                if times.is_none_or(|times| *times == 1) {
                    waiting.push_back((at, child.node));
                }
            }
            next = waiting.pop_front();
        }
        this.is_whole = true;
        this
    }

    /// Where `part` is, unless the search has stopped too early to tell.
    fn locate(&self, part: Part) -> Option<Located> {
        let path = |at| Path::upwards(self.way_up(at).map(|node| node.index));
        let last = self.met.len() - 1;
        if self.met[last].is_certainly(part) {
            return Some(Located::Certain(path(last)));
        }
        let exact = (self.places(part.address).next()).filter(|&at| self.met[at].is_exactly(part));
        let mut places = self.places(Address {
            field: None,
            ..part.address
        });
        let Some(at) = exact.or_else(|| places.next()) else {
            return self.is_whole.then_some(Located::Nowhere);
        };
        if self.met[at].is_certainly(part) {
            return Some(Located::Certain(path(at)));
        }
        self.is_whole.then(|| {
            let is_repeated =
                |node: &Met| node.shared.is_some_and(|address| self.times[&address] > 1);
            // The pointer that was given stands for its own place, whoever else has its target.
            let mut way = self.way_up(at).skip(usize::from(exact.is_some()));
            if exact.is_none() && places.next().is_some() || way.any(is_repeated) {
                Located::Twice
            } else {
                Located::Once(path(at))
            }
        })
    }

    /// The places of the node at this address, from those behind its `field` on.
    fn places(&self, address: Address) -> impl Iterator<Item = usize> {
        let sorted = self.sorted.get_or_init(|| {
            let mut places = Vec::from_iter(0..self.met.len());
            places.sort_by_key(|&at| self.met[at].address);
            places
        });
        let start = sorted.partition_point(|&at| self.met[at].address < address);
        (sorted[start..].iter().copied())
            .take_while(move |&at| self.met[at].address.node == address.node)
    }

    /// The nodes from the one at `at` up to a child of the root.
    fn way_up(&self, at: usize) -> impl Iterator<Item = &Met> {
        let places = std::iter::successors(Some(at), |&at| Some(self.met[at].parent));
        places.take_while(|&at| at > 0).map(|at| &self.met[at])
    }
}
