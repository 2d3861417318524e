//! Values that equations and rules can read, and that are no part of the tree.

use std::any::{Any, TypeId, type_name};
use std::cell::RefCell;
use std::fmt;
use std::num::NonZeroU32;
use std::rc::Rc;

use super::graph::Source;
use super::{AnyTree, invalidate};
use crate::arena::{Id, ids};
use crate::zipper::Cursor;

ids! {
    /// The type of an input that has been asked for.
    InputId
}

/// What a value reads that may rest on any input.
pub(super) const ANY_INPUT: Source = Source::Input(InputId(NonZeroU32::MIN));

/// Values for [`Cursor::input`], at most one of each type: options, a catalogue, facts from other files.
///
/// A zipper has its own, which [`Zipper::set_input`](crate::Zipper::set_input) changes. This type is for a tree that is in no
/// zipper.
///
/// ```
/// use ztrategic::{Inputs, prelude::*};
///
/// struct Limit(i32);
///
/// let inputs = Inputs::new().with(Limit(5));
/// let over = |&n: &i32, z: Cursor<'_>| z.input().map(|&Limit(limit)| limit).filter(|&limit| n > limit);
///
/// let mut tree = vec![3, 8];
/// assert_eq!(tu::full_td(tu::mono_z(over)).count(inputs.view(&tree)), 1);
/// tp::full_td(tp::mono_z(over)).apply(&mut inputs.view_mut(&mut tree));
/// assert_eq!(tree, [3, 5]);
/// assert!(inputs.scope(&tree, |z| z.input::<Limit>().is_some()));
/// ```
#[derive(Clone, Default)]
pub struct Inputs(Vec<(&'static str, Rc<dyn Any>)>);

impl Inputs {
    /// None.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// With `value`, in place of any other of its type.
    #[must_use]
    pub fn with<T: Any>(mut self, value: T) -> Self {
        self.set(value);
        self
    }

    fn set<T: Any>(&mut self, value: T) {
        let input = (type_name::<T>(), Rc::new(value) as Rc<dyn Any>);
        match self.0.iter_mut().find(|(_, known)| known.is::<T>()) {
            Some(known) => *known = input,
            None => self.0.push(input),
        }
    }

    fn get<T: Any>(&self) -> Option<&T> {
        self.0.iter().find_map(|(_, value)| value.downcast_ref())
    }
}

impl fmt::Debug for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_set().entries(self.0.iter().map(|(name, _)| name))).finish()
    }
}

/// The types of the inputs that have been asked for, whether or not they were there.
#[derive(Default)]
pub(super) struct InputTypes(RefCell<Vec<TypeId>>);

impl InputTypes {
    fn source(&self, id: TypeId) -> Source {
        let asked = &mut *self.0.borrow_mut();
        let index = asked.iter().position(|&known| known == id);
        let index = index.unwrap_or_else(|| {
            asked.push(id);
            asked.len() - 1
        });
        Source::Input(InputId::at(index + 1))
    }
}

impl<'a> Cursor<'a> {
    /// The input of type `T`, if one has been [set](crate::Zipper::set_input) or [given](Inputs).
    ///
    /// An attribute that asks depends on the answer, also if that is `None`.
    #[must_use]
    pub fn input<T: Any>(self) -> Option<&'a T> {
        let cache = &self.tree.cache;
        if cache.is_tracking() {
            cache.read(cache.input_types.source(TypeId::of::<T>()));
        }
        cache.inputs.get()
    }
}

/// Sets an input, and discards its readers.
pub(crate) fn set_input<T: Any>(tree: &mut AnyTree<'_>, value: T) {
    // The readers go first, since dropping the old value may panic.
    let source = tree.cache.input_types.source(TypeId::of::<T>());
    for source in [source, ANY_INPUT] {
        tree.cache.graph.get_mut().condemn_readers(source);
    }
    invalidate::settle(tree);
    tree.cache.inputs.set(value);
}
