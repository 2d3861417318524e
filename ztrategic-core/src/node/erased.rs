//! Nodes whose type is known only at run time.

use std::any::{Any, TypeId};
use std::fmt;

use super::shape::{Form, Keys, Production, Shape, Show, Types, Value, Visit, VisitMut, Zippable};

/// [`Shape`] as a trait object.
pub trait Node: Value {
    fn id(&self) -> TypeId;
    fn outline(&self) -> (&'static Production, usize);
    fn types_below(&self) -> fn(&mut Types);
    fn directory(&self) -> Option<Box<dyn Any>>;
    fn nth(&self, index: usize, keys: Keys<'_>) -> Option<NodeRef<'_>>;
    /// The address of a child that is behind a shared pointer.
    fn nth_shared(&self, index: usize, keys: Keys<'_>) -> Option<usize>;
    fn nth_mut(&mut self, index: usize, keys: Keys<'_>, unshare: bool) -> Option<NodeMut<'_>>;
    fn boxed(&self) -> Box<dyn Node>;
    /// Moves the node out, if its type has a placeholder to leave behind.
    fn detach(&mut self) -> Option<Box<dyn Node>>;
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl<T: Shape> Node for T {
    fn id(&self) -> TypeId {
        TypeId::of::<T>()
    }

    fn outline(&self) -> (&'static Production, usize) {
        (self.production(), self.arity())
    }

    fn types_below(&self) -> fn(&mut Types) {
        T::child_types
    }

    fn directory(&self) -> Option<Box<dyn Any>> {
        self.keys()
    }

    fn nth(&self, index: usize, keys: Keys<'_>) -> Option<NodeRef<'_>> {
        self.pick(index, keys).node
    }

    fn nth_shared(&self, index: usize, keys: Keys<'_>) -> Option<usize> {
        let Pick { node, shared } = self.pick(index, keys);
        node.filter(|_| shared).map(NodeRef::address)
    }

    fn nth_mut(&mut self, index: usize, keys: Keys<'_>, unshare: bool) -> Option<NodeMut<'_>> {
        let mut pick = PickMut {
            node: None,
            unshare,
        };
        self.child_mut(index, keys, &mut pick);
        pick.node
    }

    fn boxed(&self) -> Box<dyn Node> {
        Box::new(self.clone())
    }

    fn detach(&mut self) -> Option<Box<dyn Node>> {
        Some(Box::new(std::mem::replace(self, T::__placeholder()?)))
    }

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(f)
    }
}

struct Pick<'t> {
    node: Option<NodeRef<'t>>,
    shared: bool,
}

trait PickChild: Shape {
    #[inline]
    fn pick(&self, index: usize, keys: Keys<'_>) -> Pick<'_> {
        let mut pick = Pick {
            node: None,
            shared: false,
        };
        self.child(index, keys, &mut pick);
        pick
    }
}

impl<T: Shape> PickChild for T {}

impl<'t> Visit<'t> for Pick<'t> {
    #[inline]
    fn node<F: Zippable>(&mut self, _: usize, field: &'t F) -> bool {
        self.node = Some(NodeRef::Node(F::__node(field)));
        self.shared = F::__is_shared(field);
        true
    }

    #[inline]
    fn leaf<L: Value + Clone>(&mut self, _: usize, field: &'t L, show: Show) -> bool {
        self.node = Some(NodeRef::Leaf(field, show));
        true
    }
}

struct PickMut<'t> {
    node: Option<NodeMut<'t>>,
    unshare: bool,
}

impl<'t> VisitMut<'t> for PickMut<'t> {
    #[inline]
    fn node<F: Zippable>(&mut self, _: usize, field: &'t mut F) -> bool {
        if self.unshare || !F::__is_shared(field) {
            self.node = Some(NodeMut::Node(F::__node_mut(field)));
        }
        true
    }

    #[inline]
    fn leaf<L: Value + Clone>(&mut self, _: usize, field: &'t mut L, show: Show) -> bool {
        self.node = Some(NodeMut::Leaf(field, show));
        true
    }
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
    pub(crate) fn value(self) -> &'t dyn Value {
        match self {
            Self::Node(node) => node,
            Self::Leaf(value, _) => value,
        }
    }

    #[inline]
    pub(crate) fn get<T: Any>(self) -> Option<&'t T> {
        (self.value() as &dyn Any).downcast_ref()
    }

    #[inline]
    pub(crate) fn id(self) -> TypeId {
        match self {
            Self::Node(node) => node.id(),
            Self::Leaf(value, _) => (value as &dyn Any).type_id(),
        }
    }

    fn address(self) -> usize {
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
            Self::Node(node) => node.types_below(),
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
        match self {
            Self::Node(node) => node.nth(index, keys),
            Self::Leaf(..) => None,
        }
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let (production, arity) = self.outline();
        let keys = self.keys(production.form);
        (0..arity).filter_map(move |index| self.child(index, keys.as_deref()))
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

    #[inline]
    pub(crate) fn value(self) -> &'t mut dyn Value {
        match self {
            Self::Node(node) => node,
            Self::Leaf(value, _) => value,
        }
    }

    /// The node, which the caller knows to be a `T`.
    #[inline]
    pub(crate) fn typed<T: Any>(self) -> &'t mut T {
        (self.value() as &mut dyn Any)
            .downcast_mut()
            .expect("a position keeps its type")
    }

    /// Without `unshare`, a child behind a shared pointer is out of reach.
    #[inline]
    pub(crate) fn child(self, index: usize, keys: Keys<'_>, unshare: bool) -> Option<Self> {
        match self {
            Self::Node(node) => node.nth_mut(index, keys, unshare),
            Self::Leaf(..) => None,
        }
    }
}

/// A whole tree, which may be behind a pointer.
pub(crate) trait Rooted: Any {
    fn root(&self) -> NodeRef<'_>;
    fn root_mut(&mut self, unshare: bool) -> Option<NodeMut<'_>>;
}

impl<T: Zippable> Rooted for T {
    fn root(&self) -> NodeRef<'_> {
        NodeRef::of(self)
    }

    fn root_mut(&mut self, unshare: bool) -> Option<NodeMut<'_>> {
        (unshare || !T::__is_shared(self)).then(|| NodeMut::Node(T::__node_mut(self)))
    }
}
