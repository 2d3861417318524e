//! The read-only position, and the record of what is read through it.
//!
//! Every way to get a cursor inside an evaluation makes sure that the value is discarded if any *ancestor* of
//! its node is replaced. So moving up records only that the evaluation has done so, in case
//! a rewrite moves its own node. Testing a node's type, which its parent's constructor fixes, records
//! nothing.

use std::any::{Any, TypeId};
use std::fmt;
use std::hash::{Hash, Hasher};

use super::family::Family;
use super::position::At;
use crate::attribute::cache::{AnyTree, Cache, Inputs, Source};
use crate::node::{Constructors, Form, Label, NodeRef, Path, Zippable};
use crate::tree::{Block, NodeId, Root, SlotId, Tree};

/// A read-only position in a tree. Attributes and context rules receive one.
///
/// A cursor is `Copy`, and a move returns a new one, or `None` if there is no such node. It is not
/// tied to a node type: ask for one with [`get`](Self::get).
///
/// ```
/// use ztrategic::prelude::*;
///
/// let zipper = Zipper::new((1, vec!["a", "b"]));
/// let b = zipper.cursor().child(1).and_then(Cursor::last_child).unwrap();
/// assert_eq!(b.get(), Some(&"b"));
/// assert_eq!(b.left().unwrap().get(), Some(&"a"));
/// assert_eq!(b.path().to_string(), "/1/1");
/// assert_eq!(b.right(), None);
/// ```
///
/// # What an attribute depends on
///
/// Inside an attribute, every read is recorded, and an edit discards the values that read what it
/// changed. Moves, [`constructor`](Self::constructor), [`id`](Self::id) and [`resolve`](Self::resolve) read a node's shape,
/// which edits further down leave alone. [`lexeme`](Self::lexeme) reads one leaf.
/// [`get`](Self::get) reads the whole subtree, so prefer the others on large nodes.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub(crate) tree: &'a AnyTree<'a>,
    /// The node, of which only the shape may be read. For more, take [`node`](Self::node).
    pub(crate) shape: NodeRef<'a>,
    pub(crate) at: At<'a>,
}

impl<'a> Cursor<'a> {
    /// Calls `job` with a cursor on the root of a borrowed tree. Attribute values are cached until it
    /// returns. [`Inputs::scope`] does the same with inputs.
    ///
    /// The tree cannot change, so nothing records what an attribute reads. That takes less time and
    /// memory than a [`Zipper`](crate::Zipper).
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// attr! {
    ///     synthesized fn size(z) -> usize = 1 + z.children().map(size).sum::<usize>();
    /// }
    /// assert_eq!(Cursor::scope(&(1, vec![2, 3]), size), 5);
    /// ```
    pub fn scope<T: Zippable, R>(tree: &T, job: impl FnOnce(Cursor<'_>) -> R) -> R {
        Self::scope_with(tree, Inputs::new(), job)
    }

    pub(crate) fn scope_with<T: Zippable, R>(
        tree: &T,
        inputs: Inputs,
        job: impl FnOnce(Cursor<'_>) -> R,
    ) -> R {
        let mut tree = Tree::<Cache, _>::new(Root::Shared(NodeRef::of(tree)));
        tree.cache.inputs = inputs;
        let root = Cursor::new(&tree, SlotId::ROOT, false);
        root.tree.cache.stack.headroom.ensure(|| job(root))
    }

    /// The whole node. This records nothing.
    #[inline]
    pub(crate) fn node(&self) -> NodeRef<'a> {
        self.node_through(|_| true)
    }

    /// The node, with the whole of each child whose index `needed` accepts. This records nothing.
    #[inline(always)]
    pub(crate) fn node_through(&self, needed: impl FnOnce(usize) -> bool) -> NodeRef<'a> {
        if self.tree.cache.is_editable && self.way_to_break().is_some_and(needed) {
            let depth = self.at.depth(self.tree);
            (self.tree.nodes).mirrored(&mut self.tree.shadow.borrow_mut(), depth)
        } else {
            self.shape
        }
    }

    #[inline(always)]
    pub(crate) fn read_shape(&self) {
        if !self.is_covered() {
            self.read(Source::Shape);
        }
    }

    #[inline(always)]
    pub(crate) fn read(&self, source: fn(SlotId) -> Source) {
        if self.tree.cache.is_tracking() {
            self.tree.cache.read(source(self.slot()));
        }
    }

    /// Records a look inside the node, if it is a leaf. An update can change that and keep the shape.
    pub(crate) fn read_if_leaf(&self) {
        if self.shape.ty.is_leaf() {
            self.read(Source::Subtree);
        }
    }

    /// The children, with a record of having counted them.
    #[inline(always)]
    pub(crate) fn family(&self) -> Family<'a> {
        let family = self.unread_children();
        if family.block.has_elements() {
            self.tree.cache.read(Source::Elements(family.slot));
        } else if !self.is_covered() {
            self.tree.cache.read(Source::Shape(family.slot));
        }
        family
    }

    /// The parent and the index under it. Only a splice or an update can change an index.
    #[inline]
    fn seat(self) -> Option<(At<'a>, usize)> {
        seat(self.tree, self.at)
    }

    /// The number of children.
    #[inline]
    #[must_use]
    pub fn child_count(self) -> usize {
        if self.tree.cache.is_tracking() {
            self.family().block.arity()
        } else {
            self.shape.outline().1
        }
    }

    /// The child at `index`, counted from 0.
    #[doc(alias = ".$")]
    #[must_use]
    pub fn child(self, index: usize) -> Option<Self> {
        self.family().get(index)
    }

    /// The leftmost child.
    #[must_use]
    pub fn first_child(self) -> Option<Self> {
        self.child(0)
    }

    /// The rightmost child.
    #[doc(alias = "down")]
    #[must_use]
    pub fn last_child(self) -> Option<Self> {
        let family = self.family();
        family.get(family.block.arity().checked_sub(1)?)
    }

    /// The parent. For the root of a higher-order attribute's tree, that is the node that made it.
    #[doc(alias = "up")]
    #[inline]
    #[must_use]
    pub fn parent(self) -> Option<Self> {
        self.tree.cache.read_context();
        Some(Self::located(self.tree, self.at.parent(self.tree)?))
    }

    /// The root of the whole tree.
    #[inline]
    #[must_use]
    pub fn root(self) -> Self {
        self.tree.cache.read_context();
        Self::new(self.tree, SlotId::ROOT, true)
    }

    /// The sibling just before this node.
    #[must_use]
    pub fn left(self) -> Option<Self> {
        self.neighbour(-1)
    }

    /// The sibling just after this node.
    #[must_use]
    pub fn right(self) -> Option<Self> {
        self.neighbour(1)
    }

    /// Unlike [`sibling`](Self::sibling), this is not affected by a splice further away.
    fn neighbour(self, offset: isize) -> Option<Self> {
        let (tree, index) = (self.tree, self.at.index(self.tree)?);
        let siblings = Self::located(tree, self.at.parent(tree)?).unread_children();
        if siblings.block.has_elements() {
            self.read(Source::Neighbours);
        }
        siblings.get(index.checked_add_signed(offset)?)
    }

    /// The sibling `offset` places to the right, or to the left if it is negative.
    #[doc(alias(".$<", ".$>"))]
    #[must_use]
    pub fn sibling(self, offset: isize) -> Option<Self> {
        let (parent, index) = self.seat()?;
        Self::located(self.tree, parent).child(index.checked_add_signed(offset)?)
    }

    /// The node that the child indices of `path` lead to from this one.
    #[must_use]
    pub fn descend(self, path: impl AsRef<[usize]>) -> Option<Self> {
        path.as_ref()
            .iter()
            .try_fold(self, |node, &index| node.child(index))
    }

    /// Which child of its parent this is. A root has no index.
    #[must_use]
    pub fn index(self) -> Option<usize> {
        self.seat().map(|(_, index)| index)
    }

    /// The key under which this node stands in its parent, if that is a map whose keys are `K`s.
    ///
    /// ```
    /// use std::collections::BTreeMap;
    /// use ztrategic::prelude::*;
    ///
    /// let ages = BTreeMap::from([("ann", 41), ("bo", 7)]);
    /// let names = tu::mono_z(|&age: &i32, z| z.key::<&str>().copied().filter(|_| age < 18));
    /// assert_eq!(tu::full_td(names).collect::<Vec<_>>(&ages), ["bo"]);
    /// ```
    #[must_use]
    pub fn key<K: Any>(self) -> Option<&'a K> {
        let (parent, index) = self.seat()?;
        let map = Some(Self::located(self.tree, parent)).filter(|map| map.shape.ty.is_map())?;
        let (slot, shadow) = (map.slot(), &mut *self.tree.shadow.borrow_mut());
        map.shape
            .key(index, Some(shadow.keys(slot, map.shape)))?
            .downcast_ref()
    }

    /// The number of ancestors.
    #[inline]
    #[must_use]
    pub fn depth(self) -> usize {
        self.tree.cache.read_context();
        self.at.depth(self.tree)
    }

    /// The way here from the root. In a higher-order attribute's tree it starts at that tree's root.
    #[must_use]
    pub fn path(self) -> Path {
        Path::upwards(
            std::iter::successors(self.seat(), |&(parent, _)| seat(self.tree, parent))
                .map(|(_, index)| index),
        )
    }

    /// The identity of this node, to store in an attribute's value or across edits.
    #[inline]
    #[must_use]
    pub fn id(self) -> NodeId {
        let slot = self.slot();
        self.tree.cache.read_context();
        self.read_shape();
        self.tree.shadow.borrow_mut().id(slot)
    }

    /// The node with this identity, unless it was rewritten away or belongs to another tree.
    #[inline]
    #[must_use]
    pub fn resolve(self, id: NodeId) -> Option<Self> {
        Some(Self::new(self.tree, self.slot_of(id)?, true))
    }

    /// The slot that [`resolve`](Self::resolve) goes to.
    #[inline]
    pub(crate) fn slot_of(&self, id: NodeId) -> Option<SlotId> {
        let slot = self.tree.shadow.borrow().resolve(id);
        // An undo can bring a node back, anywhere.
        (self.tree.cache).read(slot.map_or(Source::Subtree(SlotId::ROOT), Source::Shape));
        slot
    }

    /// Whether the node is a `T`.
    #[inline]
    #[must_use]
    pub fn is<T: Any>(self) -> bool {
        self.shape.id() == TypeId::of::<T>()
    }

    /// The node, if it is a `T`. Pointers are transparent: ask for `Exp`, not `Box<Exp>`.
    #[doc(alias = "getHole")]
    #[inline]
    #[must_use]
    pub fn get<T: Any>(self) -> Option<&'a T> {
        let node = self.node_through(|_| self.is::<T>()).get()?;
        self.read(Source::Subtree);
        Some(node)
    }

    /// The first child that is a `T`, such as the name in a declaration, or else the node itself if
    /// it is one. Only that child is read.
    #[must_use]
    pub fn lexeme<T: Any>(self) -> Option<&'a T> {
        let family = self.tree.cache.is_tracking().then(|| self.family());
        let Some((index, child)) = first_child_of(self.shape, TypeId::of::<T>()) else {
            return self.get();
        };
        if self.way_to_break() == Some(index) {
            return self.child(index)?.get();
        }
        if let Some(family) = family {
            self.tree.cache.read(Source::Subtree(family.slot(index)));
        }
        child.get()
    }

    /// The node's constructor, as a variant of the enum of its type or of its grammar. Any other
    /// node, such as a `Vec` or a `String`, gives `None`.
    ///
    /// See [`#[derive(Attributable)]`](macro@crate::Attributable) for the enums.
    #[must_use]
    pub fn constructor<C: Constructors>(self) -> Option<C> {
        self.read_shape();
        C::__of(self.shape.outline().0)
    }

    /// The node without its children, for messages.
    pub(crate) fn label(self) -> Label<'a> {
        self.read_shape();
        self.read_if_leaf();
        Label(self.shape)
    }
}

/// The first child of `node` with the type `id`, and its index.
#[inline]
fn first_child_of(node: NodeRef<'_>, id: TypeId) -> Option<(usize, NodeRef<'_>)> {
    let children = (0..).map_while(|index| Some((index, node.child(index, None)?)));
    // The children of a sequence or a map all have one type.
    let is_uniform = || matches!(node.outline().0.form, Form::Sequence | Form::Map);
    children
        .take_while(|&(index, _)| index != 1 || !is_uniform())
        .find(|(_, child)| child.id() == id)
}

/// See [`Cursor::seat`].
#[inline]
fn seat<'a>(tree: &'a AnyTree<'a>, at: At<'a>) -> Option<(At<'a>, usize)> {
    tree.cache.read_context();
    let (index, parent) = (at.index(tree)?, at.parent(tree)?);
    if tree.cache.is_tracking() {
        at.slot(tree);
        let parent = parent.slot(tree);
        if (tree.shadow.borrow().slots[parent].children()).is_some_and(Block::has_elements) {
            tree.cache.read(Source::Elements(parent));
        }
    }
    Some((parent, index))
}

/// Cursors are equal when they are at the same position of the same tree.
impl PartialEq for Cursor<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self.tree, other.tree) && self.is_at(other.at)
    }
}

impl Eq for Cursor<'_> {}

impl Hash for Cursor<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.slot().hash(state);
    }
}

/// Shows the constructor and the path: `Exp::Add at /0/1`.
impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.label(), self.path())
    }
}
