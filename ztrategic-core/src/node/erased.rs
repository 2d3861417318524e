//! Nodes whose type is known only at run time.

use std::any::{Any, TypeId, type_name};
use std::{fmt, mem};

use super::adaptor::{As, Shape, Zippable};
use super::diff::HashLeaf;
use super::maps::{Keys, MapAccess};
use super::pointers::Counted;
use super::production::Production;
use super::routes::{RouteMap, Routes};
use super::seek::{Pointers, SeekMut, SeekRef, Sought};
use super::sequences::Resize;
use super::walk::{Course, ReceiverMut, ReceiverRef, WalkMut, WalkRef};

/// Prints a leaf.
pub type Show = fn(&dyn Any, &mut fmt::Formatter<'_>) -> fmt::Result;

/// The type of [`relocate`].
type Relocate = fn(&mut dyn Any, Option<&mut dyn Any>) -> Option<Box<dyn Any>>;

/// A node type's [`Shape`], as a table of functions.
///
/// A trait object would not do: one for the type of another crate has to forward to the adaptor, through the
/// generic function that the `adaptor` module rules out.
///
/// Each function here, and each generic one that it calls, is compiled for every type of a grammar. So they are
/// few, and spell out what `?` or `expect` would add to that.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub(crate) id: TypeId,
    pub(crate) size: usize,
    /// One type can have several shapes, such as a leaf in one field and a node in another.
    pub(super) shape: TypeId,
    pub(crate) name: fn() -> &'static str,
    pub(crate) child_types: fn(&mut dyn FnMut(&'static Type)),
    pub(super) show: Option<Show>,
    pub(super) hash: Option<HashLeaf>,
    pub(super) unknown: Option<Show>,
    pub(super) map: Option<&'static MapAccess>,
    pub(crate) resize: Option<&'static Resize>,
    pub(super) fields: (usize, usize),
    pub(crate) is_container: bool,
    pub(crate) hides: bool,
    /// Whether the values are of another type, which has the same children.
    pub(crate) is_stand_in: bool,
    pub(crate) outline: fn(&dyn Any) -> (&'static Production, usize),
    pub(crate) walk: for<'t> fn(&'t dyn Any, &mut WalkRef<'t, '_>) -> bool,
    walk_mut: fn(&mut dyn Any, &mut WalkMut<'_>) -> bool,
    pub(crate) child: for<'t> fn(&'t dyn Any, &mut SeekRef<'t>, Keys<'_>) -> bool,
    child_mut: for<'t> fn(&'t mut dyn Any, &mut SeekMut<'t>, Keys<'_>) -> bool,
    pub(crate) duplicate: fn(&dyn Any) -> Box<dyn Any>,
    relocate: Relocate,
    /// Its [`Moves`].
    moves: &'static (dyn Any + Send + Sync),
}

/// The ways to get a `T` out of its place, for code that knows the type and not its adaptor.
pub(crate) struct Moves<T> {
    pub(crate) placeholder: fn() -> Option<T>,
    pub(crate) take: fn(&mut T) -> T,
}

impl Type {
    /// The table of `T` under the adaptor `A`.
    #[must_use]
    pub const fn of<A: Shape<T>, T: Clone + 'static>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            size: size_of::<T>(),
            shape: TypeId::of::<A>(),
            name: type_name::<T>,
            child_types: A::child_types,
            show: A::SHOW,
            hash: A::HASH,
            unknown: A::UNKNOWN,
            map: A::MAP,
            resize: A::RESIZE,
            fields: A::FIELDS,
            is_container: A::CONTAINER,
            hides: A::HIDES,
            is_stand_in: false,
            outline: A::outline,
            walk: A::walk,
            walk_mut: A::walk_mut,
            child: A::child,
            child_mut: A::child_mut,
            duplicate: duplicate::<T>,
            relocate: relocate::<A, T>,
            moves: &const {
                Moves::<T> {
                    placeholder: A::placeholder,
                    take: A::take,
                }
            },
        }
    }

    /// `T` is this type.
    #[inline(always)]
    pub(crate) fn moves<T: Any>(&self) -> &'static Moves<T> {
        cast(self.moves)
    }
}

fn duplicate<T: Clone + 'static>(node: &dyn Any) -> Box<dyn Any> {
    Box::new(cast::<T>(node).clone())
}

/// Swaps `node` with `other`, or without one boxes it, if its type has a placeholder to leave behind.
fn relocate<A: Shape<T>, T: Clone + 'static>(
    node: &mut dyn Any,
    other: Option<&mut dyn Any>,
) -> Option<Box<dyn Any>> {
    let node = cast_mut::<T>(node);
    if let Some(other) = other {
        mem::swap(node, cast_mut(other));
    } else if let Some(placeholder) = A::placeholder() {
        return Some(Box::new(mem::replace(node, placeholder)));
    }
    None
}

/// A node that the caller knows to be a `T`.
#[inline]
#[must_use]
pub fn cast<T: Any>(node: &dyn Any) -> &T {
    match node.downcast_ref() {
        Some(node) => node,
        None => changed_type(),
    }
}

/// Like [`cast`].
#[inline]
pub fn cast_mut<T: Any>(node: &mut dyn Any) -> &mut T {
    match node.downcast_mut() {
        Some(node) => node,
        None => changed_type(),
    }
}

#[cold]
fn changed_type() -> ! {
    unreachable!("a position keeps its type")
}

/// A shared reference to any node.
#[derive(Clone, Copy)]
pub struct NodeRef<'t> {
    pub(crate) value: &'t dyn Any,
    pub(crate) ty: &'static Type,
}

impl<'t> NodeRef<'t> {
    #[inline]
    pub(crate) fn of<T: Zippable>(tree: &'t T) -> Self {
        Self::within::<T::Adaptor, T>(tree)
    }

    /// The node in a field.
    #[inline]
    pub(super) fn within<A: As<F>, F>(field: &'t F) -> Self {
        Self {
            value: A::node(field),
            ty: A::NODE,
        }
    }

    #[inline]
    pub(crate) fn get<T: Any>(self) -> Option<&'t T> {
        // The size is read without a call, and tells most types apart.
        (size_of_val(self.value) == size_of::<T>()).then(|| self.value.downcast_ref())?
    }

    #[inline]
    pub(crate) fn id(self) -> TypeId {
        self.ty.id
    }

    pub(crate) fn type_name(self) -> &'static str {
        (self.ty.name)()
    }

    /// A clone. On a deep tree, call it through [`clone_deep`](super::clone_deep).
    pub(crate) fn duplicate(self) -> NodeBox {
        NodeBox {
            value: (self.ty.duplicate)(self.value),
            ty: self.ty,
        }
    }

    /// The production and the number of children.
    #[inline]
    pub(crate) fn outline(self) -> (&'static Production, usize) {
        (self.ty.outline)(self.value)
    }

    /// For a map, its keys in order. They make reaching a child a look-up instead of a scan.
    #[inline]
    pub(crate) fn keys(self) -> Option<Box<dyn Any>> {
        self.ty.map.map(|map| (map.keys)(self.value))
    }

    /// For a map, the key of the child at `index`.
    pub(crate) fn key(self, index: usize, keys: Keys<'_>) -> Option<&'t dyn Any> {
        (self.ty.map?.key)(self.value, index, keys)
    }

    #[inline(always)]
    pub(crate) fn child(self, index: usize, keys: Keys<'_>) -> Option<Self> {
        Some(
            self.child_from(index, keys, &Routes::everywhere().through)?
                .node,
        )
    }

    /// The first child from `index` on that is not a leaf which `routes` pass by.
    #[inline(always)]
    pub(crate) fn child_from(
        self,
        index: usize,
        keys: Keys<'_>,
        routes: &'static RouteMap,
    ) -> Option<Found<'t>> {
        let mut seek = SeekRef::passing(index, routes);
        if !self.seek(&mut seek, keys) {
            return None;
        }
        // Each part is read as it was written. One wide read of two fresh writes stalls the processor.
        let NodeRef { value, ty } = seek.node;
        Some(Found {
            node: NodeRef { value, ty },
            index: seek.index,
            end: seek.end as usize,
            pointer: seek.pointer(),
        })
    }

    /// Returns whether `seek` has found a child.
    #[inline(always)]
    pub(crate) fn seek(self, seek: &mut SeekRef<'t>, keys: Keys<'_>) -> bool {
        (self.ty.child)(self.value, seek, keys)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.children_for(Routes::everywhere())
            .map(|child| child.node)
    }

    /// The children, without the leaves that `routes` pass by.
    pub(crate) fn children_for(self, routes: &'static Routes) -> impl Iterator<Item = Found<'t>> {
        let (keys, mut next) = (self.keys(), 0);
        std::iter::from_fn(move || {
            let child = self.child_from(next, keys.as_deref(), &routes.through)?;
            next = child.index + 1;
            Some(child)
        })
    }

    /// Hands `receiver` the nearest nodes below this one that `course` calls for. Returns whether it stopped.
    #[inline(always)]
    pub(crate) fn walk(self, course: Course, receiver: &mut dyn ReceiverRef<'t>) -> bool {
        self.resume(&mut WalkRef { course, receiver })
    }

    /// Goes on with a walk, at the children of this node.
    #[inline(always)]
    pub(super) fn resume(self, walk: &mut WalkRef<'t, '_>) -> bool {
        (self.ty.walk)(self.value, walk)
    }
}

/// A child of some node.
#[derive(Clone, Copy)]
pub(crate) struct Found<'t> {
    pub(crate) index: usize,
    pub(crate) node: NodeRef<'t>,
    /// No sibling has this index or a higher one.
    pub(crate) end: usize,
    /// The counted pointer that it is behind, if any.
    pub(crate) pointer: Option<Counted>,
}

/// A unique reference to any node.
pub struct NodeMut<'t> {
    pub(crate) value: &'t mut dyn Any,
    pub(crate) ty: &'static Type,
}

impl<'t> NodeMut<'t> {
    #[inline]
    pub(crate) fn as_ref(&self) -> NodeRef<'_> {
        NodeRef {
            value: self.value,
            ty: self.ty,
        }
    }

    #[inline]
    pub(crate) fn reborrow(&mut self) -> NodeMut<'_> {
        NodeMut {
            value: self.value,
            ty: self.ty,
        }
    }

    /// Swaps with `other`, which has the same type.
    pub(crate) fn exchange(self, other: &mut dyn Any) {
        (self.ty.relocate)(self.value, Some(other));
    }

    /// Moves the node out, if its type has a placeholder to leave behind.
    pub(crate) fn vacate(self) -> Option<NodeBox> {
        Some(NodeBox {
            value: (self.ty.relocate)(self.value, None)?,
            ty: self.ty,
        })
    }

    /// The node, which the caller knows to be a `T`.
    #[inline]
    pub(crate) fn typed<T: Any>(self) -> &'t mut T {
        cast_mut(self.value)
    }

    #[inline(always)]
    pub(crate) fn child(
        self,
        index: usize,
        keys: Keys<'_>,
        pointers: Pointers,
    ) -> Option<Sought<'t>> {
        let mut seek = SeekMut::new(index, pointers);
        (self.ty.child_mut)(self.value, &mut seek, keys);
        seek.found
    }

    /// Like [`NodeRef::walk`].
    #[inline(always)]
    pub(crate) fn walk(self, course: Course, receiver: &mut dyn ReceiverMut) -> bool {
        self.resume(&mut WalkMut { course, receiver })
    }

    #[inline(always)]
    pub(super) fn resume(self, walk: &mut WalkMut<'_>) -> bool {
        (self.ty.walk_mut)(self.value, walk)
    }
}

/// Any node, owned.
pub(crate) struct NodeBox {
    pub(crate) value: Box<dyn Any>,
    pub(crate) ty: &'static Type,
}

impl NodeBox {
    #[inline]
    pub(crate) fn as_ref(&self) -> NodeRef<'_> {
        NodeRef {
            value: &*self.value,
            ty: self.ty,
        }
    }

    #[inline]
    pub(crate) fn as_mut(&mut self) -> NodeMut<'_> {
        NodeMut {
            value: &mut *self.value,
            ty: self.ty,
        }
    }
}
