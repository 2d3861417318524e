//! Splicing a sequence of pointers, for code that knows only the type of the nodes that they point to.

use std::any::{Any, TypeId};
use std::mem;

use super::adaptor::As;
use super::erased::cast_mut;
use super::seek::{Pointers, SeekMut, Sought};
use super::sequences::{Cut, Resize};
use crate::stack::with_room;

/// The node behind a pointer.
pub(crate) enum Pointee<'p> {
    Unique(&'p mut dyn Any),
    Shared(&'p dyn Any),
}

/// Gives the stack that the drop of a pointer takes.
type Room<'r> = dyn Fn(&dyn Any) -> usize + 'r;

/// The functions for one type of pointer. The first argument is the `Vec` of them that [`Resize`] lends out.
#[derive(Debug)]
pub struct Pointees {
    /// [`Resize::of_elements`] for the type of the nodes.
    pub(super) elements: fn() -> TypeId,
    /// The node at an index below the length.
    pub(crate) node: fn(&mut dyn Any, usize) -> Pointee<'_>,
    /// Makes the cuts with new pointers to the nodes in another `Vec`. The other pointers are only moved.
    pub(crate) splice: fn(&mut dyn Any, &[Cut], &mut dyn Any, &Room<'_>),
}

impl Pointees {
    /// For pointers of type `P`, with the adaptor `A`.
    pub(super) const fn of<A: As<P>, P: Any>() -> Self {
        Self {
            elements: Resize::of_elements::<A::Node>,
            node: node::<A, P>,
            splice: splice::<A, P>,
        }
    }
}

fn node<A: As<P>, P: Any>(pointers: &mut dyn Any, index: usize) -> Pointee<'_> {
    let pointer = &mut cast_mut::<Vec<P>>(pointers)[index];
    if A::is_shared(pointer) {
        return Pointee::Shared(A::node(pointer));
    }
    let mut seek = SeekMut::new(0, Pointers::Unshare);
    A::offer_mut(pointer, 0, &mut seek);
    let node = seek.found.and_then(Sought::node);
    Pointee::Unique(node.expect("a pointer has a node").value)
}

fn splice<A: As<P>, P: Any>(
    pointers: &mut dyn Any,
    cuts: &[Cut],
    nodes: &mut dyn Any,
    room: &Room<'_>,
) {
    let pointers = cast_mut::<Vec<P>>(pointers);
    let mut new = cast_mut::<Vec<A::Node>>(nodes).drain(..).map(A::holding);
    let (mut old, mut gone, mut next) = (mem::take(pointers).into_iter(), Vec::new(), 0);
    pointers.reserve(old.len() + new.len());
    for Cut { range, inserted } in cuts {
        pointers.extend(old.by_ref().take(range.start - next));
        gone.extend(old.by_ref().take(range.len()));
        pointers.extend(new.by_ref().take(*inserted));
        next = range.end;
    }
    pointers.extend(old);
    for pointer in gone {
        with_room(room(&pointer), || drop(pointer));
    }
}
