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
use crate::tree::{Explorer, SlotId};
use crate::zipper::Cursor;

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
        (self.heads.as_ref()).is_none_or(|all| all.iter().any(|&heads| heads::fit(heads, node)))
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
        mut explored: Option<&mut Paged<SlotId, bool>>,
    ) -> Vec<Task> {
        let (slot, mut found) = (z.slot(), Vec::new());
        let search = Search {
            routes: self.routes(z.tree, slot),
            scouts: true,
            mirrored: false,
            stack: Guard::here(),
        };
        let shadow = &mut *z.tree.shadow.borrow_mut();
        z.tree.nodes.explore(shadow, slot, &mut |explorer, node| {
            let mut finder = Finder {
                candidates: self,
                explorer,
                search,
                unit,
                explored: explored.as_deref_mut(),
                lead: Vec::new(),
                found: &mut found,
            };
            finder.visit(slot, &node);
        });
        found
    }
}

struct Finder<'f, 'e, 'n> {
    candidates: &'f Candidates,
    explorer: Explorer<'e, 'n>,
    search: Search,
    unit: SlotId,
    explored: Option<&'f mut Paged<SlotId, bool>>,
    lead: Vec<usize>,
    found: &'f mut Vec<Task>,
}

/// A finder among the children of a node.
struct Below<'b, 'f, 'e, 'n> {
    finder: &'b mut Finder<'f, 'e, 'n>,
    parent: (SlotId, &'b NodeRef<'n>),
}

impl<'n> Level<'n> for Below<'_, '_, '_, 'n> {
    #[inline]
    fn enters(&mut self, child: NodeRef<'n>, id: TypeId) -> bool {
        let Finder {
            candidates,
            search,
            lead,
            ..
        } = self.finder;
        let wants = |node: NodeRef<'_>| candidates.is_unit(node) || candidates.fits(node);
        search.enters(child, id, lead, &wants)
    }

    #[inline]
    fn visit(&mut self, index: usize, child: NodeRef<'n>, _: TypeId) -> bool {
        let (slot, child) = self.finder.explorer.child(self.parent, index, child);
        self.finder.visit(slot, &child);
        false
    }
}

impl<'n> Finder<'_, '_, 'n> {
    fn visit(&mut self, slot: SlotId, node: &NodeRef<'n>) {
        if self.search.stack.is_low() {
            return self.on_new_segment(slot, node);
        }
        if let Some(explored) = &mut self.explored
            && std::mem::replace(explored.entry(slot), true)
        {
            return;
        }
        // The end of a lead may be anywhere, but no node on the way is a candidate.
        if self.lead.is_empty() {
            let task = |work| Task(self.explorer.shadow.position(slot), work);
            if self.candidates.is_unit(*node) && slot != self.unit {
                return self.found.push(task(Work::Unit));
            }
            if self.candidates.fits(*node) {
                self.found.push(task(Work::Visit));
            }
        }
        let (search, parent) = (self.search, (slot, node));
        if self.explored.is_none() && !self.explorer.is_broken(slot) {
            let led = self.lead.pop();
            search.each(
                *node,
                led,
                Below {
                    finder: self,
                    parent,
                },
            );
            return;
        }
        self.visit_children(parent);
    }

    /// Goes to every child that can hold a candidate, without a scout.
    #[inline(never)]
    fn visit_children(&mut self, parent: (SlotId, &NodeRef<'n>)) {
        let routes = self.search.routes;
        for child in parent.1.children_for(routes) {
            if !routes.through.passes(child.node.id()) {
                let (slot, child) = self.explorer.child(parent, child.index, child.node);
                self.visit(slot, &child);
            }
        }
    }

    #[cold]
    fn on_new_segment(&mut self, slot: SlotId, node: &NodeRef<'n>) {
        self.search.stack = Guard::grow(&mut |inner| {
            self.search.stack = inner;
            self.visit(slot, node);
        });
    }
}
