//! The evaluations that are in progress, and what they have read so far.

use std::any::Any;
use std::cell::{Cell, Ref, RefCell};
use std::panic::{self, AssertUnwindSafe};

use super::definition::Origin;
use super::directory::TableId;
use super::graph::Source;
use super::rows::RowId;
use crate::arena::narrow;
use crate::hash::IdMap;
use crate::stack::Headroom;
use crate::tree::SlotId;

/// One attribute at one node, for one argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    pub(crate) slot: SlotId,
    pub(crate) row: RowId,
    pub(crate) table: TableId,
}

/// What is known of an evaluation beside its reads.
#[derive(Clone, Copy, Default)]
#[repr(align(4))] // It is copied as one word.
pub(super) struct Traits {
    /// It may depend on itself.
    pub(super) declares: bool,
    /// It has read what moving its node would change.
    pub(super) reads_context: bool,
    /// Its reads cannot be gone through one by one: it is in a cycle, or catches errors.
    pub(super) is_unverifiable: bool,
    /// An equation gave its value, as opposed to copying. This is known once it has ended.
    pub(super) is_evaluated: bool,
}

impl Traits {
    #[inline(always)]
    pub(super) fn with_origin(self, origin: Origin) -> Self {
        Self {
            is_evaluated: origin != Origin::Copy,
            ..self
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) question: Question,
    /// Where its reads begin.
    pub(super) reads: u32,
    pub(super) traits: Traits,
}

/// An evaluation in progress that has no row. What it reads counts for the frame around it.
pub(crate) struct Uncached {
    pub(crate) table: TableId,
    pub(crate) slot: SlotId,
    /// How many frames were running when it started.
    pub(crate) frames: usize,
    /// Its argument, if later ones are compared with this one to find a cycle.
    pub(crate) argument: Option<Box<dyn Any>>,
}

/// A frame with more reads than this has them searched for repeats, so that a loop takes no memory for each turn.
pub(super) const FEW_READS: usize = 64;

#[derive(Default)]
struct Frames {
    /// Those beyond the depth of the stack have ended.
    frames: Vec<Frame>,
    /// The reads of all frames, each in the order in which it made them.
    reads: Vec<Source>,
}

impl Frames {
    /// Adds a read to the frame at `depth`, which is the top one, if there is any.
    #[inline(always)]
    fn add(&mut self, depth: u32, source: Source) {
        if depth == 0 {
            return;
        }
        if self.reads.len() == self.reads.capacity() {
            return self.add_with_more_room(depth, source);
        }
        self.reads.push(source);
    }

    #[cold]
    fn add_with_more_room(&mut self, depth: u32, source: Source) {
        let start = self.frames[depth as usize - 1].reads as usize;
        if self.reads.len() - start > FEW_READS {
            let (mut seen, own) = (IdMap::default(), self.reads.split_off(start));
            seen.reserve(own.len());
            (self.reads).extend(
                own.into_iter()
                    .filter(|&source| seen.insert(source, ()).is_none()),
            );
        }
        self.reads.reserve(self.reads.len().max(FEW_READS));
        narrow(self.reads.capacity());
        self.reads.push(source);
    }
}

/// The *depth* of a frame is one more than the number below it.
#[derive(Default)]
pub(crate) struct Stack {
    depth: Cell<u32>,
    running: RefCell<Frames>,
    pub(crate) headroom: Headroom,
    pub(crate) uncached: RefCell<Vec<Uncached>>,
    /// How many more uncached attributes are running, which are not in that list.
    pub(crate) unlisted: Cell<usize>,
    /// How many callers are waiting to catch an error.
    catchers: Cell<usize>,
    /// The depth at which the innermost verification began. What that evaluates lacks its readers' frames.
    pub(super) verifier: Cell<u32>,
    /// While a survey runs ahead of need, the depth of the last frame that has nothing to do with it.
    pub(super) barrier: Cell<u32>,
}

impl Stack {
    /// The number of frames.
    #[inline(always)]
    pub(crate) fn depth(&self) -> u32 {
        self.depth.get()
    }

    #[inline(always)]
    pub(crate) fn frames(&self) -> Ref<'_, [Frame]> {
        Ref::map(self.running.borrow(), |running| {
            &running.frames[..self.depth() as usize]
        })
    }

    /// The question of the top frame.
    #[inline(always)]
    pub(crate) fn question(&self) -> Question {
        self.top().question
    }

    #[inline(always)]
    pub(super) fn top(&self) -> Frame {
        self.running.borrow().frames[self.depth().wrapping_sub(1) as usize]
    }

    /// Starts a frame at the next `depth`.
    #[inline(always)]
    pub(super) fn push(&self, question: Question, declares: bool, depth: u32) {
        let frame = |reads: &[Source]| Frame {
            question,
            reads: reads.len() as u32,
            traits: Traits {
                declares,
                ..Traits::default()
            },
        };
        self.depth.set(depth);
        let mut running = self.running.borrow_mut();
        let Frames { frames, reads } = &mut *running;
        if let Some(ended) = frames.get_mut(depth as usize - 1) {
            return *ended = frame(reads);
        }
        let frame = frame(reads);
        drop(running);
        self.extend(frame);
    }

    #[cold]
    fn extend(&self, frame: Frame) {
        self.running.borrow_mut().frames.push(frame);
    }

    /// Ends the top frame, which is at `depth`. Its reads become those of the frame below.
    #[inline(always)]
    pub(super) fn pop(&self, depth: u32) {
        self.depth.set(depth - 1);
    }

    /// Ends the top frame, and hands it to `keep` with its reads. The frame below reads the source that `keep` returns.
    #[inline(always)]
    pub(super) fn pop_with<R>(
        &self,
        keep: impl FnOnce(&Frame, &[Source]) -> (Option<Source>, R),
    ) -> R {
        let (running, below) = (&mut *self.running.borrow_mut(), self.depth() - 1);
        self.depth.set(below);
        let Frames { frames, reads } = running;
        let frame = &frames[below as usize];
        let start = frame.reads as usize;
        let (source, result) = keep(frame, &reads[start..]);
        running.reads.truncate(start);
        if let Some(source) = source {
            running.add(below, source);
        }
        result
    }

    /// Ends the top frame, which has failed. Whatever catches that depends on all that led to it.
    pub(super) fn pop_failed(&self) {
        let Frames { frames, reads } = &mut *self.running.borrow_mut();
        self.pop(self.depth());
        let failed = frames[self.depth() as usize];
        match frames[..self.depth() as usize].last_mut() {
            Some(caller) => {
                caller.traits.reads_context |= failed.traits.reads_context;
                reads.push(Source::Shape(failed.question.slot));
            }
            None => reads.clear(),
        }
    }

    /// Adds a read to the top frame, if there is one.
    #[inline(never)]
    pub(super) fn read(&self, source: Source) {
        self.read_in_line(source);
    }

    #[inline(always)]
    pub(super) fn read_in_line(&self, source: Source) {
        if self.depth() > 0 {
            self.running.borrow_mut().add(self.depth(), source);
        }
    }

    /// Changes the traits of the top frame, if there is one.
    #[inline(always)]
    pub(super) fn note(&self, change: impl FnOnce(&mut Traits)) {
        if let Some(top) = self.depth().checked_sub(1) {
            change(&mut self.running.borrow_mut().frames[top as usize].traits);
        }
    }

    /// Runs `job`, and then forgets what that has added to the reads of the top frame.
    pub(super) fn without_reads(&self, job: impl FnOnce()) {
        let before = self.running.borrow().reads.len();
        job();
        self.running.borrow_mut().reads.truncate(before);
    }

    /// Whether a frame above the one at `depth` may depend on itself.
    pub(super) fn is_declared_above(&self, depth: u32) -> bool {
        (self.frames()[depth as usize..].iter().rev()).any(|frame| frame.traits.declares)
    }

    pub(super) fn catching<R>(&self, job: impl FnOnce() -> R) -> std::thread::Result<R> {
        self.catchers.update(|catchers| catchers + 1);
        let result = panic::catch_unwind(AssertUnwindSafe(job));
        self.catchers.update(|catchers| catchers - 1);
        result
    }

    pub(crate) fn is_catching(&self) -> bool {
        self.catchers.get() > 0
    }
}
