//! Finding the nodes that a survey has to visit.

use std::any::TypeId;
use std::cell::OnceCell;

use super::survey::{Task, Work};
use super::units::Units;
use crate::arena::Paged;
use crate::attribute::cache::AnyTree;
use crate::attribute::heads::{self, Heads};
use crate::node::{Level, NodeRef, Routes, Search, Wanted};
use crate::stack::Guard;
use crate::tree::SlotId;
use crate::zipper::{Cursor, Link};

/// The nodes whose constructor one of the equations begins with, and the units.
pub(crate) struct Candidates {
    /// Those of the collection and of the attributes that it includes. Without them, every node is a candidate.
    heads: Option<Vec<Heads>>,
    within: Option<TypeId>,
    /// The ways to them in the main tree, once that or another tree has been searched.
    pub(super) routes: OnceCell<&'static Routes>,
}

impl Wanted for Candidates {
    fn wanted(&self, add: &mut impl FnMut(TypeId)) {
        let heads = self
            .heads
            .iter()
            .flatten()
            .flat_map(|&heads| heads::list(heads));
        heads.map(|(id, _)| id).chain(self.within).for_each(add);
    }
}

impl Candidates {
    pub(super) fn new(own: Option<Heads>, units: &Units) -> Self {
        let included = units.included.iter().map(|expansion| expansion.heads);
        Self {
            heads: included.chain([own]).collect(),
            within: units.within,
            routes: OnceCell::new(),
        }
    }

    #[inline]
    fn is_unit(&self, node: NodeRef<'_>) -> bool {
        self.within.is_some_and(|within| node.id() == within)
    }

    #[inline]
    fn fits(&self, node: NodeRef<'_>) -> bool {
        (self.heads.as_ref())
            .is_none_or(|all| all.iter().any(|&heads| heads::fit(heads, node.value)))
    }

    fn routes(&self, tree: &AnyTree<'_>, slot: SlotId) -> &'static Routes {
        let from = |root| match self.heads {
            Some(_) => Routes::to(self, tree.node(root).ty),
            None => Routes::everywhere(),
        };
        let (main, root) = (
            *self.routes.get_or_init(|| from(SlotId::ROOT)),
            tree.shadow.borrow_mut().own_root(slot),
        );
        if root == SlotId::ROOT {
            main
        } else {
            from(root)
        }
    }

    /// The tasks for the candidates at and below `z`, in tree order. A unit other than `unit` is not entered.
    ///
    /// The first search of a unit gives slots only to the ways to candidates. A later one, after an edit, has the set
    /// of slots that are `explored` and adds to it, so that what rules move about is not searched again and again.
    pub(super) fn find(
        &self,
        z: Cursor<'_>,
        unit: SlotId,
        explored: Option<&mut Paged<SlotId, bool>>,
    ) -> Vec<Task> {
        let mut finder = Finder {
            candidates: self,
            search: Search {
                routes: self.routes(z.tree, z.slot()),
                scouts: true,
                mirrored: false,
                stack: Guard::here(),
            },
            unit,
            explored,
            lead: Vec::new(),
            found: Vec::new(),
        };
        finder.visit(&z);
        finder.found
    }
}

struct Finder<'f> {
    candidates: &'f Candidates,
    search: Search,
    unit: SlotId,
    explored: Option<&'f mut Paged<SlotId, bool>>,
    lead: Vec<usize>,
    found: Vec<Task>,
}

/// A finder among the children of a node.
struct Below<'b, 'f> {
    finder: &'b mut Finder<'f>,
    parent: &'b Cursor<'b>,
    depth: usize,
}

impl<'t> Level<'t> for Below<'_, '_> {
    #[inline]
    fn enters(&mut self, child: NodeRef<'t>) -> bool {
        let Finder { candidates, search, lead, .. } = self.finder;
        let wants = |node: NodeRef<'_>| candidates.is_unit(node) || candidates.fits(node);
        search.enters(child, child.id(), lead, &wants)
    }

    #[inline]
    fn visit(&mut self, index: usize, child: NodeRef<'t>) -> bool {
        let link = Link::new(child, self.parent.at, index, self.depth);
        self.finder.visit(&link.cursor(self.parent.tree));
        false
    }
}

impl Finder<'_> {
    fn visit(&mut self, z: &Cursor<'_>) {
        if self.search.stack.is_low() {
            return self.on_new_segment(z);
        }
        if let Some(explored) = &mut self.explored
            && std::mem::replace(explored.entry(z.slot()), true)
        {
            return;
        }
        let (candidates, node) = (self.candidates, z.shape);
        // The end of a lead may be anywhere, but no node on the way is a candidate.
        if self.lead.is_empty() {
            if candidates.is_unit(node) && z.slot() != self.unit {
                return self.found.push(Task::new(z.tree, z.slot(), Work::Unit));
            }
            if candidates.fits(node) {
                self.found.push(Task::new(z.tree, z.slot(), Work::Visit));
            }
        }
        if self.explored.is_none() && z.way_to_break().is_none() {
            let (search, led, depth) = (self.search, self.lead.pop(), z.at.depth(z.tree) + 1);
            search.each(node, led, Below { finder: self, parent: z, depth });
            return;
        }
        let routes = self.search.routes;
        for child in node
            .children_for(routes)
            .filter(|child| !routes.through.passes(child.node.id()))
        {
            self.visit(&z.unread_children().at(child.index));
        }
    }

    #[cold]
    fn on_new_segment(&mut self, z: &Cursor<'_>) {
        let outer = self.search.stack;
        Guard::grow(&mut |inner| {
            self.search.stack = inner;
            self.visit(z);
        });
        self.search.stack = outer;
    }
}
