//! A long sequence in the middle of splices that rules can see.
//!
//! To make each at once would move all later elements. So the sequence is taken out of the tree, as at a break, and a
//! [`Gap`] stands in for it: the old elements where they were, and the new ones beside them. A cursor moves in that as
//! in the real thing. Whatever reads the whole of it gets a mirror, and after that splices are made at once.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

use super::{Nodes, Observer, Tree};
use crate::node::{
    Cut, NodeBox, NodeRef, Pointees, Production, Removed, Resize, Type, cast, cast_mut,
};

/// What stands in for a sequence.
pub(crate) struct Gap {
    pub(crate) list: NodeBox,
    /// The splices so far, by the old indices.
    pub(crate) cuts: Vec<Cut>,
    /// The elements up to the last splice.
    order: Vec<Element>,
    new: Box<dyn NewElements>,
    pointees: &'static Pointees,
}

#[derive(Clone, Copy)]
enum Element {
    Old(usize),
    New(usize),
}

/// A `Vec` of nodes, or of pointers to them.
trait NewElements: Any {
    fn nth(&self, index: usize) -> &dyn Any;
    fn duplicate(&self) -> Box<dyn Any>;
}

impl<T: Any + Clone> NewElements for Vec<T> {
    fn nth(&self, index: usize) -> &dyn Any {
        &self[index]
    }

    fn duplicate(&self) -> Box<dyn Any> {
        Box::new(self.clone())
    }
}

impl Gap {
    fn resize(&self) -> &'static Resize {
        self.list.ty.resize.expect("it is being spliced")
    }

    /// Where an element after the last splice is in the old list.
    pub(crate) fn old_index(&self, index: usize) -> usize {
        index - self.order.len() + self.cuts.last().map_or(0, |cut| cut.range.end)
    }

    /// Replaces the element at `index`, which is after the last splice.
    pub(crate) fn push<T: Any>(&mut self, index: usize, items: Vec<T>) {
        let (next, old) = (self.old_index(self.order.len()), self.old_index(index));
        let new = cast_mut::<Vec<T>>(&mut *self.new);
        self.order.extend((next..old).map(Element::Old));
        self.order
            .extend((new.len()..new.len() + items.len()).map(Element::New));
        self.cuts.push(Cut::at(old, items.len()));
        new.extend(items);
    }

    fn len(&self) -> usize {
        self.order.len() + self.list.as_ref().outline().1 - self.old_index(self.order.len())
    }

    fn child(&self, index: usize) -> Option<NodeRef<'_>> {
        match self
            .order
            .get(index)
            .copied()
            .unwrap_or_else(|| Element::Old(self.old_index(index)))
        {
            Element::Old(index) => self.list.as_ref().child(index, None),
            Element::New(index) => Some(match self.new.nth(index) {
                value if value.type_id() == self.resize().element => self.resize().node_in(value).0,
                value => NodeRef {
                    value,
                    ty: self.list.ty.child_type(0)?,
                },
            }),
        }
    }

    /// Makes the splices in `list`, which is the old one or a clone of it.
    fn apply(
        list: &mut NodeBox,
        cuts: &[Cut],
        new: &mut dyn Any,
        pointees: &'static Pointees,
    ) -> Option<Removed> {
        let (mut removed, resize) = (None, list.ty.resize?);
        (resize.edit)(&mut *list.value, &mut |elements, made| {
            made.extend_from_slice(cuts);
            removed = Some(pointees.splice(elements, cuts, new, Some(resize)));
        });
        removed
    }

    /// The type of a gap in a sequence of the type `real`. There is one for each, which the process keeps.
    fn type_for(real: &'static Type) -> &'static Type {
        static TYPES: Mutex<Vec<&'static Type>> = Mutex::new(Vec::new());
        let mut types = TYPES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = types.iter().find(|ty| ty.is(real)) {
            return known;
        }
        let mut ty = *real;
        ty.is_stand_in = true;
        ty.outline = |gap| (Production::SEQUENCE, cast::<Self>(gap).len());
        ty.child = |gap, seek, _| {
            cast::<Self>(gap)
                .child(seek.index)
                .map(|node| seek.node = node)
                .is_some()
        };
        ty.walk = |gap, walk| walk.each((0..).map_while(|index| cast::<Self>(gap).child(index)));
        ty.duplicate = |gap| {
            let Self {
                list,
                cuts,
                new,
                pointees,
                ..
            } = cast(gap);
            let mut list = list.as_ref().duplicate();
            Self::apply(&mut list, cuts, &mut *new.duplicate(), pointees);
            list.value
        };
        types.push_mut(Box::leak(Box::new(ty)))
    }
}

impl<O: Observer> Tree<O, dyn Nodes + '_> {
    /// Puts a gap for new `T`s in place of the sequence at the tip, which has just been spliced. Returns whether it could.
    pub(crate) fn open_gap<T: Any + Clone>(&mut self, pointees: &'static Pointees) -> bool {
        let depth = self.shadow.get_mut().trail.depth();
        let (slot, mut is_open) = (self.slot_along(depth), false);
        self.nodes
            .open(self.shadow.get_mut(), &mut |owner, shadow| {
                is_open = owner.stand_in(shadow, |list| NodeBox {
                    ty: Gap::type_for(list.ty),
                    value: Box::new(Gap {
                        list,
                        cuts: Vec::new(),
                        order: Vec::new(),
                        new: Box::new(Vec::<T>::new()),
                        pointees,
                    }),
                });
                shadow.slots.gapped = is_open.then_some(slot);
            });
        is_open
    }

    /// Lets `edit` make one `cut` in the gap. There must be no mirror.
    pub(crate) fn splice_gap(&mut self, cut: Cut, edit: &mut dyn FnMut(&mut Gap)) {
        self.reach(true, &mut |node, shadow| {
            let ty = node.ty;
            edit(node.typed());
            shadow.spliced(ty, std::slice::from_ref(&cut));
        });
    }

    /// Makes the splices of the gap in the real sequence, and puts that back. Returns what undoes them.
    pub(crate) fn close_gap(&mut self) -> (Vec<Cut>, Option<Removed>) {
        let mut undo = (Vec::new(), None);
        self.nodes
            .open(self.shadow.get_mut(), &mut |owner, shadow| {
                shadow.slots.close_gap();
                owner.end_stand_in(shadow, |gap| {
                    let Gap {
                        mut list,
                        cuts,
                        mut new,
                        pointees,
                        ..
                    } = *gap.value.downcast().expect("a gap is open");
                    undo.1 = Gap::apply(&mut list, &cuts, &mut *new, pointees);
                    undo.0 = cuts;
                    list
                });
            });
        undo
    }
}
