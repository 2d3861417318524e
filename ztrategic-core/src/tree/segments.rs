//! The owner of a tree, which a running strategy may take apart along the trail.
//!
//! An edit needs `&mut` from an owner downwards, so in one piece it would cost the depth of the
//! tree. Instead, every few dozen levels of a deep trail a subtree is moved out, with a placeholder
//! left behind, and an edit descends from the last such *break*. Breaks are mended as the walk
//! returns, and all of them before the run ends, also in a panic.
//!
//! Moves and shapes can be read across a break. The whole of a node above one cannot, and mending
//! is impossible while a rule holds references. Such a read is served from a *mirror*, a mended
//! clone of the tree. That happens at most once, because the tree is then never broken again.

use std::any::Any;
use std::cell::OnceCell;

use super::grafts::Grafts;
use super::shadow::Shadow;
use crate::node::{Deep, NodeBox, NodeMut, NodeRef, Pointers, Rooted, Sought, clone_deep};

/// The levels between two breaks, where the types allow. Shallower trails are not broken.
pub(super) const SPAN: usize = 24;

/// How the tree is held.
pub(crate) enum Root<'a> {
    Owned(Box<dyn Rooted>),
    Unique(&'a mut dyn Rooted),
    Shared(NodeRef<'a>),
}

pub(crate) struct Owner<'a> {
    pub(super) root: Root<'a>,
    pub(super) grafts: Grafts,
    /// The subtree at each break.
    segments: Vec<NodeBox>,
    mirror: OnceCell<Deep<NodeBox>>,
    was_mirrored: bool,
}

impl<'a> Owner<'a> {
    pub(super) fn new(root: Root<'a>) -> Self {
        Self {
            root,
            grafts: Grafts::default(),
            segments: Vec::new(),
            mirror: OnceCell::new(),
            was_mirrored: false,
        }
    }

    /// The tree with any pointer that it is behind. There must be no breaks.
    pub(super) fn whole(&self) -> &dyn Any {
        match &self.root {
            Root::Owned(tree) => &**tree,
            Root::Unique(tree) => &**tree,
            Root::Shared(node) => node.value,
        }
    }

    /// Swaps the whole of an owned tree with `other`. There must be no breaks.
    pub(super) fn exchange(&mut self, other: &mut dyn Any) {
        let Root::Owned(tree) = &mut self.root else {
            unreachable!("only a zipper takes a new tree")
        };
        tree.exchange(other);
    }

    /// The root, or the node at the `count`th break.
    #[inline]
    pub(super) fn piece(&self, count: usize) -> NodeRef<'_> {
        match (count.checked_sub(1), &self.root) {
            (Some(last), _) => self.segments[last].as_ref(),
            (None, Root::Owned(tree)) => tree.root(),
            (None, Root::Unique(tree)) => tree.root(),
            (None, Root::Shared(node)) => *node,
        }
    }

    /// The last piece.
    #[inline]
    fn top(&mut self, pointers: Pointers) -> Option<Sought<'_>> {
        Some(match (self.segments.last_mut(), &mut self.root) {
            (Some(segment), _) => Sought::Node(segment.as_mut()),
            (None, Root::Owned(tree)) => tree.root_mut(pointers),
            (None, Root::Unique(tree)) => tree.root_mut(pointers),
            (None, Root::Shared(_)) => return None,
        })
    }

    /// The node at `depth` on the trail, from the last piece. Without `unshare`, a shared pointer on
    /// the way puts it out of reach.
    #[inline(always)]
    fn reach(&mut self, shadow: &Shadow, depth: usize, unshare: bool) -> Option<NodeMut<'_>> {
        let top = self.top(following(unshare))?.node()?;
        descend(top, shadow, shadow.trail.base()..depth, unshare)
    }

    /// The first shared pointer on the trail, as one more owner, and its depth. None is above a break.
    pub(super) fn shared_pointer(
        &mut self,
        shadow: &mut Shadow,
    ) -> Option<(usize, Box<dyn Rooted>)> {
        if self.mirror.get().is_some() {
            self.mend(shadow, 0);
        }
        let (mut found, mut depth) = (self.top(Pointers::IfShared)?, shadow.trail.base());
        loop {
            match found {
                Sought::Pointer(pointer) => return Some((depth, pointer.duplicate())),
                Sought::Node(_) if depth == shadow.trail.depth() => return None,
                Sought::Node(node) => found = step(node, shadow, depth, Pointers::IfShared)?,
            }
            depth += 1;
        }
    }

    /// The counted pointer that the tip of the trail is behind.
    pub(super) fn pointer(&mut self, shadow: &mut Shadow) -> Option<&mut dyn Rooted> {
        let Some(above) = shadow.trail.depth().checked_sub(1) else {
            return self.top(Pointers::Always)?.pointer();
        };
        self.mend(shadow, above);
        step(
            self.reach(shadow, above, true)?,
            shadow,
            above,
            Pointers::Always,
        )?
        .pointer()
    }

    /// The tip of the trail, for an edit.
    #[inline]
    pub(super) fn tip(&mut self, shadow: &mut Shadow, unshare: bool) -> Option<NodeMut<'_>> {
        if self.mirror.get().is_some() {
            self.mend(shadow, 0);
        }
        shadow.trail.may_break &= !self.was_mirrored;
        while shadow.trail.may_break
            && shadow.trail.slots.len() >= shadow.trail.base() + 2 * SPAN
            && self.add_break(shadow, unshare).is_some()
        {}
        self.reach(shadow, shadow.trail.depth(), unshare)
    }

    /// Breaks at the first node with a placeholder that is a span below the last break and has a slot.
    #[cold]
    fn add_break(&mut self, shadow: &mut Shadow, unshare: bool) -> Option<()> {
        let start = shadow.trail.base() + SPAN;
        let mut node = self.reach(shadow, start, unshare)?;
        for depth in start..shadow.trail.slots.len() {
            if let Some(segment) = node.reborrow().vacate() {
                self.segments.push(segment);
                shadow.trail.breaks.push(depth);
                return Some(());
            }
            node = descend(node, shadow, depth..depth + 1, unshare)?;
        }
        None
    }

    /// Breaks at the tip, with what `stand_in` makes of the node for a piece. Returns whether it could.
    pub(super) fn stand_in(
        &mut self,
        shadow: &mut Shadow,
        stand_in: impl FnOnce(NodeBox) -> NodeBox,
    ) -> bool {
        let node = self
            .tip(shadow, true)
            .filter(|_| shadow.trail.may_break)
            .and_then(NodeMut::vacate);
        let Some(node) = node else { return false };
        self.segments.push(stand_in(node));
        shadow.trail.breaks.push(shadow.trail.depth());
        true
    }

    /// Mends that break, with the `real` node.
    pub(super) fn end_stand_in(
        &mut self,
        shadow: &mut Shadow,
        real: impl FnOnce(NodeBox) -> NodeBox,
    ) {
        let (at, piece) = shadow
            .trail
            .breaks
            .pop()
            .zip(self.segments.pop())
            .expect("there is a stand-in");
        let mut real = real(piece);
        self.reach(shadow, at, true)
            .expect("a break can be reached")
            .exchange(&mut *real.value);
    }

    pub(super) fn has_mirror(&self) -> bool {
        self.mirror.get().is_some()
    }

    /// Puts back the subtrees that were moved out deeper than `depth`.
    pub(super) fn mend(&mut self, shadow: &mut Shadow, mut depth: usize) {
        if self.mirror.take().is_some() {
            (self.was_mirrored, depth) = (true, 0);
        }
        while let Some(at) = shadow.trail.breaks.pop_if(|at| *at > depth) {
            let mut segment = self.segments.pop().expect("each break has a segment");
            self.reach(shadow, at, true)
                .expect("a break can be reached")
                .exchange(&mut *segment.value);
        }
    }

    /// The root of a mended clone of the tree.
    #[cold]
    pub(super) fn mirror(&self, shadow: &Shadow) -> NodeRef<'_> {
        let copy = |count| {
            let piece = self.piece(count);
            clone_deep(piece, || piece.duplicate())
        };
        let breaks = &shadow.trail.breaks;
        let mend = |mut lower: NodeBox, count: usize| {
            let (mut upper, top) = (
                copy(count),
                count.checked_sub(1).map_or(0, |last| breaks[last]),
            );
            let hole = descend(upper.as_mut(), shadow, top..breaks[count], true);
            hole.expect("a break can be reached")
                .exchange(&mut *lower.value);
            upper
        };
        let whole = || Deep::new((0..breaks.len()).rev().fold(copy(breaks.len()), mend));
        self.mirror.get_or_init(whole).as_ref()
    }
}

/// Follows the trail from `node`, which is at the start of `depths`, to their end.
#[inline(always)]
fn descend<'n>(
    mut node: NodeMut<'n>,
    shadow: &Shadow,
    depths: std::ops::Range<usize>,
    unshare: bool,
) -> Option<NodeMut<'n>> {
    for depth in depths {
        node = step(node, shadow, depth, following(unshare))?.node()?;
    }
    Some(node)
}

/// What is on the trail below `node`, which is at `depth`.
#[inline(always)]
fn step<'n>(
    node: NodeMut<'n>,
    shadow: &Shadow,
    depth: usize,
    pointers: Pointers,
) -> Option<Sought<'n>> {
    let has_maps = !shadow.keys.is_empty();
    let keys = has_maps
        .then(|| shadow.keys.get(&shadow.trail.slot_at(depth)?))
        .flatten();
    node.child(
        shadow.trail.steps[depth].index as usize,
        keys.map(|keys| &**keys),
        pointers,
    )
}

#[inline(always)]
fn following(unshare: bool) -> Pointers {
    if unshare {
        Pointers::Unshare
    } else {
        Pointers::IfShared
    }
}
