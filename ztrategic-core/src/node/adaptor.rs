//! The traits that give a type its place in a tree.
//!
//! The shape of a node comes from an *adaptor*, a second type that mirrors the field's. That is how a type
//! of another crate, for which a user can implement nothing of ours, gets one.
//!
//! | Field | Adaptor |
//! |---|---|
//! | a derived type | the type itself |
//! | a described type | its description |
//! | a leaf | [`Leaf`](super::Leaf) |
//! | `Vec<(Sym, Stmt)>` | `Each<(Leaf<_>, Stmt)>` |
//!
//! The methods that lead from one type to the next are written out for each type, with no generic function
//! between them. A long chain of types would nest that function deeper than rustc instantiates.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::mem;

use super::diff::{Diff, HashLeaf};
use super::erased::{Show, Type, cast, cast_mut};
use super::maps::{Keys, MapAccess};
use super::pointees::Pointees;
use super::production::Production;
use super::reach::{Depth, TypeSet};
use super::seek::{SeekMut, SeekRef};
use super::sequences::Resize;
use super::visit::{DescendMut, DescendRef, VisitMut, VisitRef};
use super::walk::{WalkMut, WalkRef};

/// A type that can be a node of a tree, or a pointer to one.
///
/// Implement it with [`#[derive(Zippable)]`](macro@crate::Zippable); its items are internal. For the types
/// of another crate, see [`describe!`](crate::describe).
///
/// | Type | In a tree |
/// |---|---|
/// | a derived struct or enum | a node whose children are its fields, in order |
/// | `Box`, `Rc`, `Arc` | transparent: the node is what they point to |
/// | `Vec`, `VecDeque`, arrays, slices behind those pointers, `Option`, `Result`, tuples | a node whose children are its elements |
/// | `BTreeMap`, `HashMap` | a node whose children are its values, and not its keys |
/// | numbers, `bool`, `char`, strings, `()`, `PhantomData` | a leaf |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Zippable`, so it cannot be a node of a tree",
    label = "not `Zippable`",
    note = "if `{Self}` is yours, add `#[derive(Zippable)]` to it",
    note = "to visit it without looking inside, put `#[zippable(leaf({Self}))]` on the field or on the \
            type that has the field, or `leaf(T)` on a generic type of yours that holds it",
    note = "to leave the field out, mark it `#[zippable(skip)]`",
    note = "if it is syntax from another crate, see `ztrategic::describe!`; once described, pass the description's \
            `view(..)` of the tree, and find a part with `z.of_node(..)`"
)]
pub trait Zippable: Clone + 'static {
    /// What gives it its shape.
    #[doc(hidden)]
    type Adaptor: As<Self>;

    /// The derived types that a field of this type holds, as nested tuples of `Member`.
    #[doc(hidden)]
    type Members;

    /// The derived types that it holds, down to some depth.
    #[doc(hidden)]
    type Reach<D: Depth>: TypeSet;
}

/// The type of the node in a field of type `F`, behind any pointers.
pub type NodeOf<F> = <<F as Zippable>::Adaptor as As<F>>::Node;

/// The adaptor of that node.
pub(crate) type ShapeOf<F> = <<F as Zippable>::Adaptor as As<F>>::Shape;

/// An adaptor for fields of type `F`.
#[diagnostic::on_unimplemented(
    message = "a mark cannot reach the types inside `{F}`",
    label = "not one of the library's containers",
    note = "`leaf(..)` sees through pointers, options, tuples, sequences and maps; for another \
            crate's container, mark the whole field `leaf`, or see `ztrategic::describe!`"
)]
pub trait As<F>: 'static {
    /// The type behind any pointers.
    type Node: Clone + 'static;

    /// The adaptor of that type.
    type Shape: Shape<Self::Node>;

    /// The [`Shape::TYPE`] of the node.
    const NODE: &'static Type = <Self::Shape as Shape<Self::Node>>::TYPE;

    /// Whether a description skips all that it holds, so that a field of this type is no child.
    const SKIPPED: bool = false;

    /// Whether the node is behind an `Rc` or an `Arc`.
    const COUNTED: bool = false;

    /// What splices a sequence of such fields, if they are not the nodes themselves.
    const POINTEES: Option<&'static Pointees> = None;

    /// The node in a field.
    fn node(field: &F) -> &Self::Node;

    /// A field with this node, behind new pointers if it has any.
    fn holding(node: Self::Node) -> F
    where
        F: 'static,
    {
        let field = cast_mut::<Option<F>>(&mut Some(node)).take();
        field.expect("it has just been put there")
    }

    /// Hands the node in a field, which is the child at `index`, to `visitor`. Returns whether that stops.
    fn offer<'t, V: VisitRef<'t>>(field: &'t F, index: usize, visitor: &mut V) -> bool;

    /// Like [`offer`](Self::offer).
    fn offer_mut<'t, V: VisitMut<'t>>(field: &'t mut F, index: usize, visitor: &mut V) -> bool;

    /// Notes how the nodes in two fields differ, of which `new` is the child at `index`. Returns whether to go on.
    #[inline]
    fn compare(_old: &F, _new: &F, index: usize, diff: &mut Diff) -> bool {
        diff.replaced(index, TypeId::of::<Self::Node>)
    }

    /// Whether something else holds a pointer on the way to the node.
    #[inline]
    fn is_shared(_: &F) -> bool {
        false
    }

    /// A value that costs no allocation, to leave behind when moving out of a field.
    #[inline]
    fn placeholder() -> Option<F> {
        None
    }

    /// Moves the value out if the type allows, and clones it otherwise.
    #[inline]
    fn take(field: &mut F) -> F
    where
        F: Clone,
    {
        match Self::placeholder() {
            Some(placeholder) => mem::replace(field, placeholder),
            None => field.clone(),
        }
    }
}

/// An adaptor for nodes of type `T`: it knows their children.
///
/// The methods that take `dyn Any` are given a `T`.
pub trait Shape<T: Clone + 'static>: As<T> + Sized {
    /// All of this trait, for code that does not know `T`.
    const TYPE: &'static Type = &Type::of::<Self, T>();

    /// Whether no value of the type has children.
    const LEAF: bool = false;

    /// Whether it is a generic container, which cannot hold itself without some other type between.
    const CONTAINER: bool = false;

    /// Whether a value may hold a subtree where no walk finds it.
    const HIDES: bool = false;

    /// What prints a value, for a type whose productions are those of leaves.
    const SHOW: Option<Show> = None;

    /// What hashes a value, for a leaf that is known to be no span.
    const HASH: Option<HashLeaf> = None;

    /// What prints a value, for an enum that may have variants which its description lacks.
    const UNKNOWN: Option<Show> = None;

    /// What reaches the entries, for a map.
    const MAP: Option<&'static MapAccess> = None;

    /// What changes the length, for a sequence that can.
    const RESIZE: Option<&'static Resize> = None;

    /// The number of fields of all constructors together, and the sum of their sizes. The stack that the
    /// type's own `Clone` and `Drop` take grows with these.
    const FIELDS: (usize, usize) = (0, 0);

    /// The constructor of a value.
    fn production(node: &T) -> &'static Production;

    /// That and the number of children.
    fn outline(node: &dyn Any) -> (&'static Production, usize) {
        let production = Self::production(cast(node));
        (production, production.fields.len())
    }

    /// Whether this is an empty sequence or a `None`.
    #[inline]
    fn is_empty(_: &T) -> bool {
        false
    }

    /// Lists the types that a child of any value can have.
    fn child_types(_: &mut dyn FnMut(&'static Type)) {}

    /// Offers each child, in the visitor's order, until it stops. Returns whether it did.
    #[inline]
    fn children<'t, V: VisitRef<'t>>(_: &'t T, _: &mut V) -> bool {
        false
    }

    /// Like [`children`](Self::children).
    #[inline]
    fn children_mut<'t, V: VisitMut<'t>>(_: &'t mut T, _: &mut V) -> bool {
        false
    }

    /// For a derived type, all that a walk does at and below the child at this index.
    fn visit<'t, V: DescendRef<'t>>(_: &mut V, _: usize, _: &'t T, _: &'static Type) -> bool {
        false
    }

    /// Like [`visit`](Self::visit).
    fn visit_mut<V: DescendMut>(_: &mut V, _: usize, _: &mut T, _: &'static Type) -> bool {
        false
    }

    /// [`visit`](Self::visit), compiled once for all queries.
    fn enter<'t>(_: &mut WalkRef<'t, '_>, _: usize, _: &'t T, _: &'static Type) -> bool {
        false
    }

    /// [`visit_mut`](Self::visit_mut), compiled once for all strategies.
    fn enter_mut(_: &mut WalkMut<'_>, _: usize, _: &mut T, _: &'static Type) -> bool {
        false
    }

    /// [`children`](Self::children), compiled once for all queries.
    fn walk<'t>(_: &'t dyn Any, _: &mut WalkRef<'t, '_>) -> bool {
        false
    }

    /// [`children_mut`](Self::children_mut), compiled once for all strategies.
    fn walk_mut(_: &mut dyn Any, _: &mut WalkMut<'_>) -> bool {
        false
    }

    /// Offers at least the child that is sought, in constant or logarithmic time.
    fn child<'t>(_: &'t dyn Any, _: &mut SeekRef<'t>, _: Keys<'_>) -> bool {
        false
    }

    /// Like [`child`](Self::child).
    fn child_mut<'t>(_: &'t mut dyn Any, _: &mut SeekMut<'t>, _: Keys<'_>) -> bool {
        false
    }
}

/// The adaptor of a pointer or a container, whose contents have the adaptor `A`.
#[derive(Debug)]
pub struct Each<A>(PhantomData<A>);

/// The items of [`As`] for a leaf or a container, which is its own node.
macro_rules! own_node {
    ($node:ty) => {
        $crate::node::own_node!($node, Apart);
    };
    ($node:ty, $below:ident) => {
        type Node = $node;
        type Shape = Self;

        #[inline]
        fn node(field: &$node) -> &$node {
            field
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn offer<'t, V: $crate::node::VisitRef<'t>>(node: &'t $node, index: usize, visitor: &mut V) -> bool {
            $crate::node::own_node!(@offer $node, $below, children(node, index, visitor))
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn offer_mut<'t, V: $crate::node::VisitMut<'t>>(node: &'t mut $node, index: usize, visitor: &mut V) -> bool {
            $crate::node::own_node!(@offer $node, $below, children_mut(node, index, visitor))
        }
    };
    (@offer $type:ty, $below:ident, $children:ident($node:ident, $index:ident, $visitor:ident)) => {{
        use $crate::node::{Below, Route, Shape};
        let childless = <Self as Shape<$type>>::LEAF || V::DESCENDS && <Self as Shape<$type>>::is_empty($node);
        let below = if childless { Below::Nothing } else { Below::$below };
        let stops = match $visitor.route($index, std::any::TypeId::of::<$type>(), below) {
            Route::Pass => false,
            Route::Through if V::DESCENDS => Self::$children($node, $visitor),
            _ if !V::TAILORED || <Self as Shape<$type>>::LEAF => {
                $visitor.call::<Self, $type>($index, $node, <Self as Shape<$type>>::TYPE)
            }
            _ => $crate::node::container_not_taken(),
        };
        stops && $visitor.stopped_in($index)
    }};
}
pub(crate) use own_node;

#[cold]
pub(crate) fn container_not_taken() -> ! {
    unreachable!("a pass with a rule for a container has no tailored walk")
}

/// The items of [`As`] that leave a derived type to its own adaptor.
#[doc(hidden)]
#[macro_export]
macro_rules! __as_itself {
    ($node:ty) => {
        type Node = $node;
        type Shape = $node;

        #[inline]
        fn node<'__t>(__node: &'__t $node) -> &'__t $node {
            __node
        }

        #[inline]
        fn offer<'__t, __V: $crate::__private::VisitRef<'__t>>(
            __node: &'__t $node,
            __index: ::core::primitive::usize,
            __visitor: &mut __V,
        ) -> ::core::primitive::bool {
            <$node as $crate::__private::As<$node>>::offer(__node, __index, __visitor)
        }

        #[inline]
        fn offer_mut<'__t, __V: $crate::__private::VisitMut<'__t>>(
            __node: &'__t mut $node,
            __index: ::core::primitive::usize,
            __visitor: &mut __V,
        ) -> ::core::primitive::bool {
            <$node as $crate::__private::As<$node>>::offer_mut(__node, __index, __visitor)
        }

        #[inline]
        fn compare(
            __old: &$node,
            __new: &$node,
            __index: ::core::primitive::usize,
            __diff: &mut $crate::__private::Diff,
        ) -> ::core::primitive::bool {
            <$node as $crate::__private::As<$node>>::compare(__old, __new, __index, __diff)
        }

        #[inline]
        fn placeholder() -> ::core::option::Option<$node> {
            <$node as $crate::__private::As<$node>>::placeholder()
        }

        #[inline]
        fn take(__node: &mut $node) -> $node {
            <$node as $crate::__private::As<$node>>::take(__node)
        }
    };
}

/// The items of [`Shape`] that walk a `dyn Any`.
macro_rules! erased_walks {
    ($node:ty) => {
        fn walk<'t>(node: &'t dyn std::any::Any, walk: &mut $crate::node::WalkRef<'t, '_>) -> bool {
            Self::children($crate::node::cast::<$node>(node), walk)
        }

        fn walk_mut(node: &mut dyn std::any::Any, walk: &mut $crate::node::WalkMut<'_>) -> bool {
            Self::children_mut($crate::node::cast_mut::<$node>(node), walk)
        }
    };
}
pub(crate) use erased_walks;

/// A list of types as nested pairs.
macro_rules! nested {
    () => { () };
    ($first:ty $(, $rest:ty)*) => { ($first, $crate::node::nested!($($rest),*)) };
}
pub(crate) use nested;

/// Makes a type `Zippable` and known to every description. The macro `$adaptor` makes its adaptor from those
/// of the types that it holds.
macro_rules! built_in {
    ([$($generics:tt)*] $node:ty, holds: [$($held:ident)*], $adaptor:ident) => {
        impl<$($held: $crate::node::Zippable,)* $($generics)*> $crate::node::Zippable for $node {
            type Adaptor = $adaptor!($($held::Adaptor),*);
            type Members = $crate::node::nested!($($held::Members),*);
            type Reach<Levels: $crate::node::Depth> = $crate::node::nested!($($held::Reach<Levels>),*);
        }

        #[diagnostic::do_not_recommend]
        impl<Description, $($held: Clone + 'static,)* $($generics)*> $crate::node::Describes<$node> for Description
        where
            $(Description: $crate::node::Describes<$held>,)*
        {
            type Adaptor = $adaptor!($(<Description as $crate::node::Describes<$held>>::Adaptor),*);
        }
    };
}
pub(crate) use built_in;

/// The adaptor of a container of one type.
macro_rules! each {
    ($adaptor:ty) => { $crate::node::Each<$adaptor> };
}
pub(crate) use each;
