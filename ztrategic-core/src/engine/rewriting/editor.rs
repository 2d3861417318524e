//! Moving, cloning and dropping the parts of a node, whatever their depth and whoever gives them their shape.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::mem::{self, needs_drop};

use super::rebuild::Way;
use crate::hash::IdMap;
use crate::node::{
    Counted, LITTLE, NodeRef, Resize, Routes, Type, each_type, room_to_clone, room_to_drop,
};
use crate::stack::with_room;

/// Handles the values inside a node that is being rewritten.
///
/// A described type implements nothing of ours, so its shape is found among the types below the node's. A value
/// whose type is not there is in a leaf or a skipped field, and is left to its own `Clone` and `Drop`.
#[derive(Clone, Copy, Debug)]
pub struct Editor {
    node: &'static Type,
    /// Whether what is discarded is measured first. Otherwise it is dropped as by an assignment.
    measures_drops: bool,
}

/// What a grammar knows about a type.
#[derive(Clone, Copy)]
enum InGrammar {
    Node(&'static Type),
    /// It is a pointer, and this sequence has such elements.
    Element(&'static Resize),
}

thread_local! {
    /// By the address of a node's type, and a type that may be below it.
    static KNOWN: RefCell<IdMap<(usize, TypeId), Option<InGrammar>>> = RefCell::default();
}

impl Editor {
    #[inline(always)]
    pub(super) fn new(node: &'static Type, measures_drops: bool) -> Self {
        Self {
            node,
            measures_drops,
        }
    }

    #[inline(always)]
    pub(crate) fn measuring_drops(self) -> Self {
        Self::new(self.node, true)
    }

    /// Moves a value out if its type has something to leave behind, and clones it otherwise.
    #[inline]
    pub fn take<T: Any + Clone>(self, value: &mut T) -> T {
        match needs_drop::<T>().then(|| self.known(TypeId::of::<T>())) {
            Some(Some(InGrammar::Node(ty))) => (ty.moves().take)(value),
            _ => self.copy(value),
        }
    }

    /// Moves a value out whole, with its skipped fields, if its type has a placeholder.
    #[inline(always)]
    pub fn vacate<T: Any>(self, value: &mut T) -> Option<T> {
        let InGrammar::Node(ty) = self.known(TypeId::of::<T>())? else {
            return None;
        };
        Some(mem::replace(value, (ty.moves().placeholder)()?))
    }

    /// Moves the elements out of a sequence, if it is a node that can change its length.
    pub(crate) fn drain<T: Any>(self, sequence: &mut dyn Any) -> Option<Vec<T>> {
        let InGrammar::Node(ty) = self.known((*sequence).type_id())? else {
            return None;
        };
        let mut taken = None;
        (ty.resize?.edit)(sequence, &mut |items, _| {
            taken = items.downcast_mut().map(mem::take);
        });
        taken
    }

    /// A clone.
    #[inline]
    pub fn copy<T: Any + Clone>(self, value: &T) -> T {
        if is_flat::<T>() {
            return value.clone();
        }
        with_room(self.room_to_clone(value), || value.clone())
    }

    /// The stack that a clone of `value` takes.
    pub(crate) fn room_to_clone(self, value: &dyn Any) -> usize {
        match self.node_in(value) {
            Some((node, None)) => room_to_clone(node),
            _ => 0,
        }
    }

    /// Drops what a rewrite has left over.
    #[inline(always)]
    pub fn discard<T: Any>(self, value: T) {
        if self.measures_drops
            && !is_flat::<T>()
            && let Some(room) = self.room_to_drop(&value)
        {
            with_room(room, || drop(value));
        }
    }

    pub(super) fn measures_drops(self) -> bool {
        self.measures_drops
    }

    /// Assigns `new`, and discards the old value.
    #[inline(always)]
    pub fn replace<T: Any>(self, place: &mut T, new: T) {
        if self.measures_drops {
            self.discard(mem::replace(place, new));
        } else {
            *place = new;
        }
    }

    /// The stack that a drop of `value` takes, unless that is certain to be little.
    fn room_to_drop(self, value: &dyn Any) -> Option<usize> {
        let (node, pointer) = self.node_in(value)?;
        Some(room_to_drop(node, pointer)).filter(|&room| room > LITTLE)
    }

    /// Whether the node's fields other than the `kept` ones need no [`discard`](Self::discard).
    #[inline(always)]
    pub fn is_shallow_besides(self, node: &dyn Any, kept: &[Way]) -> bool {
        !self.measures_drops || self.has_shallow_others(node, kept)
    }

    fn has_shallow_others(self, value: &dyn Any, kept: &[Way]) -> bool {
        let Some((node, _)) = self.node_in(value) else {
            return true;
        };
        let production = node.outline().0;
        let is_kept = |index| {
            let name = production.fields.get(index).copied();
            name.is_some() && kept.iter().any(|way| way.field(production) == name)
        };
        node.children_for(Routes::nowhere())
            .all(|child| is_kept(child.index) || room_to_drop(child.node, child.pointer) <= LITTLE)
    }

    /// The node that `value` is or points to, and the counted pointer that it is behind.
    fn node_in(self, value: &dyn Any) -> Option<(NodeRef<'_>, Option<Counted>)> {
        match self.known(value.type_id())? {
            InGrammar::Node(ty) => Some((NodeRef { value, ty }, None)),
            InGrammar::Element(resize) => Some(resize.node_in(value)),
        }
    }

    #[inline]
    fn known(self, id: TypeId) -> Option<InGrammar> {
        if self.node.id == id {
            return Some(InGrammar::Node(self.node));
        }
        self.known_below(id)
    }

    fn known_below(self, id: TypeId) -> Option<InGrammar> {
        let key = (std::ptr::from_ref(self.node).addr(), id);
        let search = || search(self.node, id);
        KNOWN
            .try_with(|known| *known.borrow_mut().entry(key).or_insert_with(search))
            .unwrap_or_else(|_| search())
    }
}

/// Whether no value of the type holds a node.
#[inline(always)]
fn is_flat<T: Any>() -> bool {
    !needs_drop::<T>() || TypeId::of::<T>() == TypeId::of::<String>()
}

/// A type that is a leaf in one field and has children in another is known by the latter.
#[cold]
fn search(root: &'static Type, id: TypeId) -> Option<InGrammar> {
    let (mut node, mut element) = (None, None);
    each_type(root, &mut |ty| {
        if ty.id == id && node.is_none_or(Type::is_leaf) {
            node = Some(ty);
        }
        element = element.or(ty.resize.filter(|resize| resize.element == id));
    });
    node.map(InGrammar::Node)
        .or(element.map(InGrammar::Element))
}
