//! Nodes whose type is known only at run time.

use std::any::{Any, TypeId, type_name};
use std::{fmt, mem};

use super::shape::{Form, Keys, Production, Shape, Show, Types, Value, Zippable};

/// One child of a node, with its type erased.
///
/// Each type has these methods, and [`Shape::child_types`], written out, with no generic function
/// between it and its children. Otherwise a long chain of types would nest that function deeper
/// than rustc instantiates.
///
/// A field that is marked as a leaf is left in the last argument, and the result is `None`. The
/// usual result then fits in registers; one that comes back through memory stalls every step down.
pub trait Parent {
    /// The child at `index`. Sets `shared` if it is behind a shared pointer.
    fn child<'t>(
        &'t self,
        _index: usize,
        _: Keys<'_>,
        _shared: &mut bool,
        _: &mut Marked<'t>,
    ) -> Option<&'t dyn Node> {
        None
    }

    /// The child at `index`. Without `unshare`, one behind a shared pointer is out of reach.
    fn child_mut<'t>(
        &'t mut self,
        _index: usize,
        _: Keys<'_>,
        _unshare: bool,
        _: &mut MarkedMut<'t>,
    ) -> Option<&'t mut dyn Node> {
        None
    }
}

/// Room for a field that is marked as a leaf.
pub type Marked<'t> = Option<(&'t dyn Value, Show)>;

/// Like [`Marked`].
pub type MarkedMut<'t> = Option<(&'t mut dyn Value, Show)>;

/// The node in a field, for [`Parent::child`].
#[inline]
pub fn node<'t, F: Zippable>(field: &'t F, shared: &mut bool) -> &'t F::Node {
    if F::MAY_SHARE {
        *shared = F::__is_shared(field);
    }
    F::__node(field)
}

/// The node in a field, for [`Parent::child_mut`].
#[inline]
pub fn node_mut<F: Zippable>(field: &mut F, unshare: bool) -> Option<&mut F::Node> {
    if F::MAY_SHARE && !unshare && F::__is_shared(field) {
        return None;
    }
    Some(F::__node_mut(field))
}

/// [`Shape`] as a trait object.
///
/// Every method here, and every generic function that one calls, is compiled for each node type of
/// a user's grammar. So they are few, and spell out what `?` or `expect` would add to that.
pub trait Node: Any + Parent {
    /// The production and the number of children.
    fn outline(&self) -> (&'static Production, usize);
    /// What is known of the type.
    fn info(&self) -> &'static Info;
    /// [`Shape::keys`].
    fn directory(&self) -> Option<Box<dyn Any>>;
    /// A clone.
    fn boxed(&self) -> Box<dyn Node>;
    /// Swaps with `other`, which has the same type. Without one, moves the node out if its type has
    /// a placeholder to leave behind.
    fn exchange(&mut self, other: Option<&mut dyn Any>) -> Option<Box<dyn Node>>;
}

/// What is the same for all nodes of a type.
#[derive(Debug)]
pub struct Info {
    name: fn() -> &'static str,
    child_types: fn(&mut Types),
    show: Option<Show>,
}

impl<T: Shape> Node for T {
    fn outline(&self) -> (&'static Production, usize) {
        (self.production(), self.arity())
    }

    fn info(&self) -> &'static Info {
        &const {
            Info {
                name: type_name::<T>,
                child_types: T::child_types,
                show: if T::LEAF { Some(show::<T>) } else { None },
            }
        }
    }

    fn directory(&self) -> Option<Box<dyn Any>> {
        self.keys()
    }

    fn boxed(&self) -> Box<dyn Node> {
        Box::new(self.clone())
    }

    fn exchange(&mut self, other: Option<&mut dyn Any>) -> Option<Box<dyn Node>> {
        if let Some(other) = other {
            let Some(other) = other.downcast_mut() else {
                changed_type()
            };
            mem::swap(self, other);
        } else if let Some(mut placeholder) = T::__placeholder() {
            mem::swap(self, &mut placeholder);
            return Some(Box::new(placeholder));
        }
        None
    }
}

fn show<T: Shape>(leaf: &dyn Any, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    leaf.downcast_ref::<T>().map_or(Ok(()), |leaf| leaf.show(f))
}

#[cold]
fn changed_type() -> ! {
    unreachable!("a position keeps its type")
}

/// A shared reference to any node.
#[derive(Clone, Copy)]
pub enum NodeRef<'t> {
    /// A node with a shape.
    Node(&'t dyn Node),
    /// A field that is marked as a leaf.
    Leaf(&'t dyn Value, Show),
}

impl<'t> NodeRef<'t> {
    pub(crate) fn of<T: Zippable>(tree: &'t T) -> Self {
        Self::Node(T::__node(tree))
    }

    #[inline]
    pub(crate) fn value(self) -> &'t dyn Any {
        match self {
            Self::Node(node) => node,
            Self::Leaf(value, _) => value,
        }
    }

    #[inline]
    pub(crate) fn get<T: Any>(self) -> Option<&'t T> {
        self.value().downcast_ref()
    }

    #[inline]
    pub(crate) fn id(self) -> TypeId {
        match self {
            Self::Node(node) => Any::type_id(node),
            Self::Leaf(value, _) => (value as &dyn Any).type_id(),
        }
    }

    pub(crate) fn type_name(self) -> &'static str {
        match self {
            Self::Node(node) => (node.info().name)(),
            Self::Leaf(value, _) => value.type_name(),
        }
    }

    /// What prints the node, if it has no children.
    pub(super) fn show(self) -> Option<Show> {
        match self {
            Self::Node(node) => node.info().show,
            Self::Leaf(_, show) => Some(show),
        }
    }

    pub(crate) fn duplicate(self) -> Box<dyn Any> {
        match self {
            Self::Node(node) => node.boxed(),
            Self::Leaf(value, _) => value.duplicate(),
        }
    }

    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.value()).addr()
    }

    /// The production and the number of children.
    #[inline]
    pub(crate) fn outline(self) -> (&'static Production, usize) {
        match self {
            Self::Node(node) => node.outline(),
            Self::Leaf(..) => (Production::LEAF, 0),
        }
    }

    pub(crate) fn types_below(self) -> fn(&mut Types) {
        match self {
            Self::Node(node) => node.info().child_types,
            Self::Leaf(..) => Types::none,
        }
    }

    /// What makes reaching each child of a node with this form take constant or logarithmic time.
    #[inline]
    pub(crate) fn keys(self, form: Form) -> Option<Box<dyn Any>> {
        match self {
            Self::Node(node) if form == Form::Map => node.directory(),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn child(self, index: usize, keys: Keys<'_>) -> Option<Self> {
        self.child_and_sharing(index, keys, &mut false)
    }

    #[inline(always)]
    fn child_and_sharing(self, index: usize, keys: Keys<'_>, shared: &mut bool) -> Option<Self> {
        let (Self::Node(node), mut marked) = (self, None) else {
            return None;
        };
        match node.child(index, keys, shared, &mut marked) {
            Some(child) => Some(Self::Node(child)),
            None => marked.map(|(value, show)| Self::Leaf(value, show)),
        }
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.children_and_sharing().map(|(child, _)| child)
    }

    /// Each child, and whether it is behind a shared pointer.
    pub(crate) fn children_and_sharing(self) -> impl Iterator<Item = (Self, bool)> {
        let (production, arity) = self.outline();
        let keys = self.keys(production.form);
        (0..arity).filter_map(move |index| {
            let mut is_shared = false;
            Some((
                self.child_and_sharing(index, keys.as_deref(), &mut is_shared)?,
                is_shared,
            ))
        })
    }
}

/// A unique reference to any node.
pub enum NodeMut<'t> {
    /// A node with a shape.
    Node(&'t mut dyn Node),
    /// A field that is marked as a leaf.
    Leaf(&'t mut dyn Value, Show),
}

impl<'t> NodeMut<'t> {
    #[inline]
    pub(crate) fn as_ref(&self) -> NodeRef<'_> {
        match self {
            Self::Node(node) => NodeRef::Node(&**node),
            Self::Leaf(value, show) => NodeRef::Leaf(&**value, *show),
        }
    }

    #[inline]
    pub(crate) fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            Self::Node(node) => NodeMut::Node(&mut **node),
            Self::Leaf(value, show) => NodeMut::Leaf(&mut **value, *show),
        }
    }

    /// Swaps with `other`, which has the same type.
    pub(crate) fn exchange(self, other: &mut dyn Any) {
        match self {
            Self::Node(node) => drop(node.exchange(Some(other))),
            Self::Leaf(value, _) => value.exchange(other),
        }
    }

    /// The node, which the caller knows to be a `T`.
    #[inline]
    pub(crate) fn typed<T: Any>(self) -> &'t mut T {
        self.value()
            .downcast_mut()
            .unwrap_or_else(|| changed_type())
    }

    #[inline]
    pub(crate) fn value(self) -> &'t mut dyn Any {
        match self {
            Self::Node(node) => node,
            Self::Leaf(value, _) => value,
        }
    }

    /// Without `unshare`, a child behind a shared pointer is out of reach.
    #[inline(always)]
    pub(crate) fn child(self, index: usize, keys: Keys<'_>, unshare: bool) -> Option<Self> {
        let (Self::Node(node), mut marked) = (self, None) else {
            return None;
        };
        match node.child_mut(index, keys, unshare, &mut marked) {
            Some(child) => Some(Self::Node(child)),
            None => marked.map(|(value, show)| Self::Leaf(value, show)),
        }
    }
}

/// A whole tree, which may be behind a pointer.
pub(crate) trait Rooted: Any {
    fn root(&self) -> &dyn Node;
    fn root_mut(&mut self, unshare: bool) -> Option<&mut dyn Node>;
}

impl<T: Zippable> Rooted for T {
    fn root(&self) -> &dyn Node {
        T::__node(self)
    }

    fn root_mut(&mut self, unshare: bool) -> Option<&mut dyn Node> {
        Some(node_mut(self, unshare)?)
    }
}
