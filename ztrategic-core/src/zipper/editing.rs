//! The zipper: owning a tree, and editing it at the focus.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;
use std::ops::{Bound, Range, RangeBounds};
use std::{fmt, mem};

use super::cursor::Cursor;
use super::error::EditError;
use crate::attribute::cache::{AnyTree, Cache, Stats, trim};
use crate::node::{
    Cut, NodeRef, Resize, Zippable, cast_mut, clone_deep, drop_deep, room_to_drop, short_type_name,
};
use crate::stack::with_room;
use crate::tree::{Held, Nodes, Root, SlotId, Tree};

/// A tree with a focus, and the cache of its attribute values.
///
/// Keep a tree in a zipper to edit it by hand, or to keep attribute values across questions and
/// rewrites. Strategies and queries apply at the focus.
///
/// A move takes constant time. It returns the zipper for the next move, or an error if it is
/// impossible, and then the focus stays. An edit discards only the attribute values that read what
/// it changed.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let mut zipper = Zipper::new((1, vec![2, 3]));
/// zipper.child(1)?.last_child()?.trans(|n: &i32| n * 10)?;
/// assert!(zipper.right().is_err());
/// assert_eq!(zipper.left()?.set(7)?, 2);
/// assert_eq!(zipper.into_tree(), (1, vec![7, 30]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Attribute values may be `Rc`s, so a zipper stays on its thread. The tree inside need not.
pub struct Zipper<T: Zippable> {
    inner: Box<dyn ZipperStaysOnItsThread>,
    root: PhantomData<fn() -> T>,
}

/// What a zipper holds. Behind this trait, sending a zipper is one short error that has the trait's name in it.
trait ZipperStaysOnItsThread {
    fn get(&self) -> &Owned;

    fn get_mut(&mut self) -> &mut Owned;
}

type Owned = Tree<Cache, Held<'static>>;

impl ZipperStaysOnItsThread for Owned {
    fn get(&self) -> &Owned {
        self
    }

    fn get_mut(&mut self) -> &mut Owned {
        self
    }
}

impl<T: Zippable> Zipper<T> {
    /// A zipper with its focus on the root of `tree`.
    #[doc(alias = "toZipper")]
    #[must_use]
    pub fn new(tree: T) -> Self {
        Self {
            inner: Box::new(Owned::new(Root::Owned(Box::new(tree)))),
            root: PhantomData,
        }
    }

    /// The tree, with every edit in place.
    #[doc(alias = "fromZipper")]
    #[must_use]
    pub fn into_tree(mut self) -> T {
        self.take().expect("a zipper owns a `T`")
    }

    fn take(&mut self) -> Option<T> {
        let Root::Owned(tree) = self.inner.get_mut().nodes.take()? else {
            return None;
        };
        (tree as Box<dyn Any>).downcast().ok().map(|tree| *tree)
    }

    /// The whole tree, wherever the focus is.
    #[must_use]
    pub fn tree(&self) -> &T {
        self.inner
            .get()
            .nodes
            .whole()
            .downcast_ref()
            .expect("a zipper owns a `T`")
    }

    /// A cursor on the focus: the way to ask for attributes and to look around.
    #[must_use]
    pub fn cursor(&self) -> Cursor<'_> {
        let tree = self.inner.get();
        let focus = tree.shadow.borrow().anchors.focus;
        Cursor::new(tree, focus, false)
    }

    /// The tree and the focus, for an edit.
    pub(crate) fn parts(&mut self) -> (&mut AnyTree<'_>, SlotId) {
        let tree = self.inner.get_mut();
        trim(tree);
        let focus = tree.shadow.get_mut().anchors.focus;
        (tree, focus)
    }

    pub(super) fn focus_on(&mut self, slot: SlotId) -> &mut Self {
        self.inner.get_mut().shadow.get_mut().anchors.focus = slot;
        self
    }

    /// The focus, if it is an `N`.
    #[doc(alias = "getHole")]
    #[must_use]
    pub fn get<N: Any>(&self) -> Option<&N> {
        self.cursor().get()
    }

    /// Replaces the focus and returns the old node.
    ///
    /// # Errors
    /// The focus is not an `N`.
    #[doc(alias = "setHole")]
    pub fn set<N: Any>(&mut self, mut node: N) -> Result<N, EditError<N>> {
        match self.edit(|old| mem::swap(old, &mut node)) {
            Ok(()) => Ok(node),
            Err(EditError { message, .. }) => Err(EditError {
                message,
                value: node,
            }),
        }
    }

    /// Replaces the focus with what `transform` makes of it.
    ///
    /// # Errors
    /// The focus is not an `N`.
    pub fn trans<N: Any>(&mut self, transform: impl FnOnce(&N) -> N) -> Result<(), EditError> {
        let new = transform(self.focus_as()?);
        self.assign(new)
    }

    /// Like [`trans`](Self::trans), for a transformation that can fail. Its result is the inner one,
    /// and if it fails, nothing changes.
    ///
    /// # Errors
    /// The focus is not an `N`.
    #[doc(alias = "transM")]
    pub fn try_trans<N: Any, E>(
        &mut self,
        transform: impl FnOnce(&N) -> Result<N, E>,
    ) -> Result<Result<(), E>, EditError> {
        match transform(self.focus_as()?) {
            Ok(new) => self.assign(new).map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }

    /// Changes the focus in place. It counts as replaced, with all that is below it.
    ///
    /// # Errors
    /// The focus is not an `N`.
    pub fn edit<N: Any, R>(&mut self, edit: impl FnOnce(&mut N) -> R) -> Result<R, EditError> {
        let shadow = self.inner.get_mut().shadow.get_mut();
        if shadow.slots.type_id(shadow.anchors.focus) != Some(TypeId::of::<N>()) {
            self.focus_as::<N>()?;
        }
        let (tree, focus) = self.parts();
        let (mut edit, mut result) = (Some(edit), None);
        tree.aim(focus);
        tree.replace(false, &mut |node| {
            result = edit.take().map(|edit| edit(node.typed()))
        });
        Ok(result.expect("the focus can be reached"))
    }

    /// In the sequence at the focus, puts `items` in place of the elements in `range`, and returns
    /// those. The other elements keep their ids and attribute values.
    ///
    /// # Errors
    /// The focus is not a sequence of `N` that can change its length, or `range` is not within it.
    pub fn splice<N: Any>(
        &mut self,
        range: impl RangeBounds<usize>,
        mut items: Vec<N>,
    ) -> Result<Vec<N>, EditError<Vec<N>>> {
        let focus = self.cursor().shape;
        let resize = focus
            .ty
            .resize
            .filter(|resize| resize.elements == Resize::of_elements::<N>());
        let Some(resize) = resize else {
            let message = self.mismatch::<Vec<N>>().message;
            return Err(EditError {
                message,
                value: items,
            });
        };
        let length = focus.outline().1;
        let range = half_open(range, length);
        if range.start > range.end || range.end > length {
            let focus = self.cursor();
            let message =
                format!("the range {range:?} is not within the {length} elements of {focus:?}");
            return Err(EditError {
                message,
                value: items,
            });
        }
        let cut = Cut {
            range,
            inserted: items.len(),
        };
        let (tree, focus) = self.parts();
        tree.aim(focus);
        tree.splice(std::slice::from_ref(&cut), &mut |node| {
            (resize.edit)(node.value, &mut |elements, cuts| {
                let new = mem::take(&mut items);
                items = cast_mut::<Vec<N>>(elements)
                    .splice(cut.range.clone(), new)
                    .collect();
                cuts.push(cut.clone());
            });
        });
        Ok(items)
    }

    /// Replaces the focus, and drops the old one however deep it is.
    fn assign<N: Any>(&mut self, new: N) -> Result<(), EditError> {
        let ty = self.cursor().shape.ty;
        let old = self.edit(|old| mem::replace(old, new))?;
        with_room(room_to_drop(NodeRef { value: &old, ty }, None), || {
            drop(old)
        });
        Ok(())
    }

    fn focus_as<N: Any>(&self) -> Result<&N, EditError> {
        self.get().ok_or_else(|| self.mismatch::<N>())
    }

    fn mismatch<N>(&self) -> EditError {
        let focus = self.cursor();
        let [found, wanted] = [focus.node().type_name(), type_name::<N>()].map(short_type_name);
        let message = format!(
            "the focus at {} has type `{found}`, not `{wanted}`",
            focus.path()
        );
        EditError { message, value: () }
    }

    /// The hits, evaluations and invalidations of each attribute, since the zipper was made or
    /// [`reset_stats`](Self::reset_stats) was called.
    #[must_use]
    pub fn stats(&self) -> Stats {
        self.inner.get().cache.stats()
    }

    /// Sets every count to zero. Cached values stay.
    pub fn reset_stats(&mut self) {
        self.inner.get_mut().cache.reset_stats();
    }
}

fn half_open(range: impl RangeBounds<usize>, length: usize) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => length,
    };
    start..end
}

/// A clone has the same focus in a clone of the tree, with the same inputs, no cached values and ids of its own.
impl<T: Zippable> Clone for Zipper<T> {
    fn clone(&self) -> Self {
        let mut clone = Self::new(clone_deep(NodeRef::of(self.tree()), || self.tree().clone()));
        clone.inner.get_mut().cache.inputs = self.inner.get().cache.inputs.clone();
        clone
            .descend(self.cursor().path())
            .expect("a clone has the same shape");
        clone
    }
}

impl<T: Zippable> From<T> for Zipper<T> {
    fn from(tree: T) -> Self {
        Self::new(tree)
    }
}

impl<T: Zippable> Drop for Zipper<T> {
    fn drop(&mut self) {
        if let Some(tree) = self.take() {
            drop_deep(tree);
        }
    }
}

impl<T: Zippable> fmt::Debug for Zipper<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let focus = self.cursor();
        f.debug_struct("Zipper")
            .field("focus", &focus)
            .field("tree", &focus.root().node())
            .finish()
    }
}
