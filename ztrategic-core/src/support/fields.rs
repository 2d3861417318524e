//! Turning the fields that a pattern has in hand into cursors.
//!
//! One level of a pattern has one constructor. So for a given type, the number of children, which of them each field
//! is and what type it has are constants. They are found out the first time, and a cursor then takes an addition.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use super::locator::{Arrival, Locator};
use crate::attribute::AttrError;
use crate::node::{NodeRef, Type};
use crate::tree::{Outline, Shadow, SlotId};
use crate::zipper::{At, Cursor};

/// The `N` fields that one level of a pattern binds to plain names.
#[derive(Debug)]
pub struct Fields<const N: usize> {
    /// The name of each field, and that of its binding.
    names: [(&'static str, &'static str); N],
    /// For the first type that the pattern has met. A field that is no node, or not the one in hand, makes it `None`.
    known: OnceLock<Option<Known<N>>>,
}

#[derive(Debug)]
struct Known<const N: usize> {
    outline: Outline,
    /// The index and the type of each.
    children: [(u32, &'static Type); N],
}

impl<const N: usize> Fields<N> {
    /// Nothing is known yet.
    #[must_use]
    pub const fn new(names: [(&'static str, &'static str); N]) -> Self {
        Self {
            names,
            known: OnceLock::new(),
        }
    }

    /// The cursors on these fields of the node at `level`, whose `values` the pattern has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn cursors<'a>(&self, level: Locator<'_, 'a>, values: [&'a dyn Any; N]) -> [Cursor<'a>; N] {
        let level @ (Ok(parent) | Err(parent)) = level.level();
        let (tree, mut found) = (parent.tree, [(parent.shape, SlotId::ROOT); N]);
        if let (Ok(_), Some(Some(known))) = (level, self.known.get())
            && known.outline.ty.is(parent.shape.ty)
            && let Some(first) = first_field(&tree.shadow, parent.slot(), &known.outline)
        {
            for (field, value) in values.into_iter().enumerate() {
                let (index, ty) = known.children[field];
                found[field] = (NodeRef { value, ty }, first.after(index));
            }
        } else {
            // The copies keep the values of the usual case out of memory.
            let cursors = self.one_by_one(level, std::array::from_fn(|field| values[field]));
            for field in 0..N {
                let Cursor {
                    shape: NodeRef { value, ty },
                    ..
                } = cursors[field];
                found[field] = (NodeRef { value, ty }, cursors[field].slot());
            }
        }
        std::array::from_fn(|field| Cursor {
            tree,
            shape: found[field].0,
            at: At::in_slot(found[field].1),
        })
    }

    #[cold]
    #[inline(never)]
    fn one_by_one<'a>(&self, level: Arrival<'_, 'a>, values: [&'a dyn Any; N]) -> [Cursor<'a>; N] {
        let parent = level.unwrap_or_else(|around| AttrError::no_cursor(self.names[0].1, *around));
        let cursors = self
            .names
            .map(|(field, binding)| Locator::new(parent).field(field).cursor(binding));
        if !parent.tree.shadow.borrow().trail.has_breaks() {
            self.known.get_or_init(|| {
                let is_in_hand = |(cursor, value): (&Cursor<'_>, &dyn Any)| {
                    std::ptr::addr_eq(cursor.shape.value, value)
                        && cursor.shape.id() == value.type_id()
                };
                let index =
                    |cursor: Cursor<'_>| cursor.at.index(cursor.tree).unwrap_or_default() as u32;
                cursors.iter().zip(values).all(is_in_hand).then(|| Known {
                    outline: Outline::of(&parent.shape),
                    children: cursors.map(|cursor| (index(cursor), cursor.shape.ty)),
                })
            });
        }
        cursors
    }
}

/// The slot of the first field of the node in `slot`. With breaks in the tree there is none, since a field may then
/// hold a placeholder.
#[cfg_attr(not(debug_assertions), inline(always))]
fn first_field(shadow: &RefCell<Shadow>, slot: SlotId, outline: &Outline) -> Option<SlotId> {
    let usual = shadow.try_borrow_mut().ok();
    let usual = usual.and_then(|mut shadow| first_new_field(&mut shadow, slot, outline));
    usual.or_else(|| any_first_field(shadow, slot, outline))
}

#[inline(never)]
fn first_new_field(shadow: &mut Shadow, slot: SlotId, outline: &Outline) -> Option<SlotId> {
    (!shadow.trail.has_breaks()).then(|| shadow.slots.first_new_field(slot, outline))?
}

#[inline(never)]
fn any_first_field(shadow: &RefCell<Shadow>, slot: SlotId, outline: &Outline) -> Option<SlotId> {
    let shadow = &mut *shadow.borrow_mut();
    (!shadow.trail.has_breaks()).then(|| shadow.slots.first_field(slot, outline))
}

/// `InField(reference).node()` is the node in a field, if that is behind at most one pointer.
#[derive(Debug)]
pub struct InField<'a, T>(pub &'a T);

macro_rules! pointers {
    ($($pointer:ident)*) => {$(
        impl<'a, T: Any> InField<'a, $pointer<T>> {
            /// The target.
            #[inline(always)]
            #[must_use]
            pub fn node(self) -> &'a dyn Any {
                &**self.0
            }
        }
    )*};
}
pointers!(Box Rc Arc);

/// What [`InField`] does where there is no pointer to a sized type.
pub trait InFieldAny<'a> {
    /// The field itself.
    fn node(self) -> &'a dyn Any;
}

impl<'a, T: Any> InFieldAny<'a> for InField<'a, T> {
    #[inline(always)]
    fn node(self) -> &'a dyn Any {
        self.0
    }
}
