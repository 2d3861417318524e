//! The traits that `#[derive(Zippable)]` implements.

use std::any::{Any, TypeId, type_name};
use std::{fmt, mem};

use super::erased::Parent;
use super::reach::{Depth, TypeSet};

/// A type that can be a node of a tree, or a pointer to one.
///
/// Implement it with [`#[derive(Zippable)]`](macro@crate::Zippable); its items are internal.
///
/// | Type | In a tree |
/// |---|---|
/// | a derived struct or enum | a node whose children are its fields, in order |
/// | `Box`, `Rc`, `Arc` | transparent: the node is what they point to |
/// | `Vec`, `VecDeque`, arrays, boxed slices, `Option`, `Result`, tuples | a node whose children are its elements |
/// | `BTreeMap`, `HashMap` | a node whose children are its values |
/// | numbers, `bool`, `char`, strings, `()`, `PhantomData` | a leaf |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Zippable`, so it cannot be a node of a tree",
    label = "not `Zippable`",
    note = "add `#[derive(Zippable)]` to the type, or mark the field `#[zippable(leaf)]` to visit \
            it without looking inside, or `#[zippable(skip)]` to leave it out"
)]
pub trait Zippable: Clone + 'static {
    // None of these take `self`, so they never compete with a user's methods.

    /// The type behind any pointers.
    #[doc(hidden)]
    type Node: Shape;

    /// The derived types that a field of this type holds, as nested tuples of `Member`.
    #[doc(hidden)]
    type Members;

    /// The derived types that it holds, down to some depth.
    #[doc(hidden)]
    type Reach<D: Depth>: TypeSet;

    #[doc(hidden)]
    const MAY_SHARE: bool = false;

    #[doc(hidden)]
    fn __node(this: &Self) -> &Self::Node;

    /// Unshares any pointer on the way.
    #[doc(hidden)]
    fn __node_mut(this: &mut Self) -> &mut Self::Node;

    #[doc(hidden)]
    #[inline]
    fn __is_shared(_: &Self) -> bool {
        false
    }

    /// A value that costs no allocation, to leave behind when moving out of a `&mut Self`.
    #[doc(hidden)]
    #[inline]
    fn __placeholder() -> Option<Self> {
        None
    }

    /// Moves the value out if the type allows, and clones it otherwise.
    #[doc(hidden)]
    #[inline]
    fn __take(this: &mut Self) -> Self {
        match Self::__placeholder() {
            Some(placeholder) => mem::replace(this, placeholder),
            None => this.clone(),
        }
    }
}

/// Access to the children of a node.
pub trait Shape: Zippable + Parent {
    /// Whether no value of the type has children.
    const LEAF: bool = false;

    /// Describes the constructor of this value.
    fn production(&self) -> &'static Production;

    /// Lists the types that a child of any value can have.
    #[inline]
    fn child_types(_: &mut Types) {}

    /// Offers each child, left to right, until the visitor stops. Returns whether it did.
    #[inline]
    fn children<'t, V: Visit<'t>>(&'t self, _: &mut V) -> bool {
        false
    }

    /// Like [`children`](Self::children).
    #[inline]
    fn children_mut<V: VisitMut>(&mut self, _: &mut V) -> bool {
        false
    }

    /// The number of children.
    #[inline]
    fn arity(&self) -> usize {
        self.production().fields.len()
    }

    /// For a map, its keys in order. They make [`Parent::child`] a look-up instead of a scan.
    #[inline]
    fn keys(&self) -> Option<Box<dyn Any>> {
        None
    }

    /// Prints a leaf.
    #[inline]
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// What [`Shape::keys`] returned for the same node, if the caller has it.
pub type Keys<'a> = Option<&'a dyn Any>;

/// Prints a field that is marked as a leaf.
pub type Show = fn(&dyn Any, &mut fmt::Formatter<'_>) -> fmt::Result;

/// Receives children. Each method returns whether to stop.
pub trait Visit<'t> {
    /// A child with a shape of its own.
    fn node<F: Zippable>(&mut self, index: usize, field: &'t F) -> bool;

    /// A field that is marked as a leaf.
    fn leaf<L: Value + Clone>(&mut self, index: usize, field: &'t L, show: Show) -> bool;
}

/// Like [`Visit`].
pub trait VisitMut {
    /// A child with a shape of its own.
    fn node<F: Zippable>(&mut self, index: usize, field: &mut F) -> bool;

    /// A field that is marked as a leaf.
    fn leaf<L: Value + Clone>(&mut self, index: usize, field: &mut L, show: Show) -> bool;
}

/// What a field that is marked as a leaf can do.
pub trait Value: Any {
    /// The name of the type, for messages.
    fn type_name(&self) -> &'static str;

    /// A boxed clone.
    fn duplicate(&self) -> Box<dyn Any>;

    /// Swaps with `other`, which has the same type.
    fn exchange(&mut self, other: &mut dyn Any);
}

impl<T: Any + Clone> Value for T {
    fn type_name(&self) -> &'static str {
        type_name::<T>()
    }

    fn duplicate(&self) -> Box<dyn Any> {
        Box::new(self.clone())
    }

    fn exchange(&mut self, other: &mut dyn Any) {
        mem::swap(
            self,
            other.downcast_mut().expect("a position keeps its type"),
        );
    }
}

/// One constructor of a type.
#[derive(Debug)]
pub struct Production {
    /// Tells derived types apart, and is the same for every instance of a generic type.
    pub family: u64,
    /// The position among the type's constructors.
    pub index: usize,
    /// The enum that it belongs to, or nothing.
    pub owner: &'static str,
    /// Its own name.
    pub name: &'static str,
    /// The name or number of each field that is a child.
    pub fields: &'static [&'static str],
    /// The name or number of each field that is marked as a leaf or skipped.
    pub closed: &'static [&'static str],
    /// How it holds its children.
    pub form: Form,
}

impl Production {
    /// The production of every built-in leaf.
    pub const LEAF: &'static Self = &Self::built_in("", &[], Form::Leaf);
    /// The production of every sequence.
    pub const SEQUENCE: &'static Self = &Self::built_in("", &[], Form::Sequence);

    pub(super) const fn built_in(
        name: &'static str,
        fields: &'static [&'static str],
        form: Form,
    ) -> Self {
        Self {
            family: 0,
            index: 0,
            owner: "",
            name,
            fields,
            closed: &[],
            form,
        }
    }

    /// The family of the type that `description` spells out: its FNV-1a hash.
    pub const fn family(description: &str) -> u64 {
        let mut bytes = description.as_bytes();
        let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
        while let [byte, rest @ ..] = bytes {
            hash = (hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            bytes = rest;
        }
        hash
    }
}

/// How a node holds its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// It has none.
    Leaf,
    /// In numbered fields.
    Positional,
    /// In named fields.
    Named,
    /// As any number of elements.
    Sequence,
    /// As the values of a map.
    Map,
}

/// A list of types, each with the function that lists its children's.
#[derive(Debug, Default)]
pub struct Types(pub(super) Vec<(TypeId, ChildTypes)>);

type ChildTypes = fn(&mut Types);

impl Types {
    /// Adds the type of a field that is marked as a leaf.
    #[inline]
    pub fn leaf<L: Any>(&mut self) {
        self.add(TypeId::of::<L>(), Self::none);
    }

    pub(crate) fn none(&mut self) {}

    /// Adds the type of a node, with its [`Shape::child_types`].
    pub fn add(&mut self, id: TypeId, children: fn(&mut Self)) {
        self.0.push((id, children));
    }
}
