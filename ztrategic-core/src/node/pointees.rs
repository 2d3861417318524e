//! Splicing a `Vec`, for code that knows only the type of the nodes in it, which may be behind pointers.

use std::any::{Any, TypeId};
use std::mem;

use super::adaptor::As;
use super::deep::room_to_drop;
use super::erased::cast_mut;
use super::seek::{Pointers, SeekMut, Sought};
use super::sequences::{Cut, Resize};
use crate::stack::with_room;

/// The node in an element.
pub(crate) enum Pointee<'p> {
    Unique(&'p mut dyn Any),
    Shared(&'p dyn Any),
}

/// The functions for one type of element. The first argument is the `Vec` of them that [`Resize`] lends out.
#[derive(Debug)]
pub struct Pointees {
    /// [`Resize::of_elements`] for the type of the nodes.
    pub(super) elements: TypeId,
    /// The node at an index below the length.
    pub(crate) node: fn(&mut dyn Any, usize) -> Pointee<'_>,
    splice: Splice,
}

/// Makes the cuts with what another `Vec` has, elements or nodes, and returns the old elements.
type Splice = fn(&mut dyn Any, &[Cut], &mut dyn Any) -> Box<dyn Elements>;

impl Pointees {
    /// For pointers of type `P`, with the adaptor `A`.
    pub(super) const fn of<A: As<P>, P: Any>() -> Self {
        Self {
            elements: Resize::of_elements::<A::Node>(),
            node: node::<A, P>,
            splice: |list, cuts, new| match new.downcast_mut::<Vec<A::Node>>() {
                Some(nodes) => splice::<P>(
                    list,
                    cuts,
                    &mut Vec::from_iter(nodes.drain(..).map(A::holding)),
                ),
                None => splice::<P>(list, cuts, new),
            },
        }
    }

    /// For the elements of a sequence, to code that takes them for `T`s.
    pub(crate) fn within<T: Any>(resize: &Resize) -> &'static Self {
        match resize.pointees {
            Some(pointees) if resize.element != TypeId::of::<T>() => pointees,
            _ => {
                &const {
                    Self {
                        elements: Resize::of_elements::<T>(),
                        node: |list, index| Pointee::Unique(&mut cast_mut::<Vec<T>>(list)[index]),
                        splice: splice::<T>,
                    }
                }
            }
        }
    }

    /// Makes the `cuts` in `list`, with the nodes in the `Vec` `new`. With a `gauge`, what goes may be of any depth.
    pub(crate) fn splice(
        &'static self,
        list: &mut dyn Any,
        cuts: &[Cut],
        new: &mut dyn Any,
        gauge: Option<&'static Resize>,
    ) -> Removed {
        Removed {
            elements: (self.splice)(list, cuts, new),
            pointees: self,
            gauge,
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

fn splice<P: Any>(list: &mut dyn Any, cuts: &[Cut], new: &mut dyn Any) -> Box<dyn Elements> {
    let (list, mut new) = (cast_mut::<Vec<P>>(list), cast_mut::<Vec<P>>(new).drain(..));
    if let [cut] = cuts {
        return Box::new(Vec::from_iter(list.splice(cut.range.clone(), new)));
    }
    let (mut old, mut gone, mut next) = (mem::take(list).into_iter(), Vec::new(), 0);
    list.reserve(old.len() + new.len());
    for Cut { range, inserted } in cuts {
        list.extend(old.by_ref().take(range.start - next));
        gone.extend(old.by_ref().take(range.len()));
        list.extend(new.by_ref().take(*inserted));
        next = range.end;
    }
    list.extend(old);
    Box::new(gone)
}

trait Elements: Any {
    /// Drops each with the stack that it needs.
    fn drop_deep(&mut self, resize: &Resize);
}

impl<P: Any> Elements for Vec<P> {
    fn drop_deep(&mut self, resize: &Resize) {
        for element in self.drain(..) {
            let (node, pointer) = resize.node_in(&element);
            with_room(room_to_drop(node, pointer), || drop(element));
        }
    }
}

/// The elements that a splice has taken out.
pub(crate) struct Removed {
    elements: Box<dyn Elements>,
    pointees: &'static Pointees,
    gauge: Option<&'static Resize>,
}

impl Removed {
    /// Undoes the splice, whose `cuts` these were.
    pub(crate) fn put_back(mut self, list: &mut dyn Any, cuts: &[Cut]) {
        let inverse = Vec::from_iter(Cut::inverse(cuts));
        self.pointees
            .splice(list, &inverse, &mut *self.elements, self.gauge);
    }
}

impl Drop for Removed {
    fn drop(&mut self) {
        if let Some(resize) = self.gauge {
            self.elements.drop_deep(resize);
        }
    }
}
