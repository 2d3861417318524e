//! The cache of attribute values, and what keeps it right through edits.
//!
//! | File | Job |
//! |---|---|
//! | `definition` | what the cache needs to know of an attribute |
//! | `table`, `rows`, `directory` | the values of one attribute, and all tables of a tree |
//! | `request`, `fetch`, `stack` | answering a question, and the evaluations in progress |
//! | `cycles` | values that depend on themselves |
//! | `graph`, `finish` | who has read what. A borrowed tree has none of this, or of what follows. |
//! | `invalidate` | discarding what an edit has made wrong, and marking what it may have |
//! | `frontier`, `verify` | finding out whether a value that may be wrong is still right |
//! | `inputs` | what equations read that is no part of the tree |
//! | `eviction` | freeing what nothing asks for any more |
//! | `attempts`, `declines` | what a strategy, or a splice, has read where it declined |
//!
//! `docs/architecture.md` has the argument that no value is ever stale.

mod attempts;
mod cycles;
mod declines;
mod definition;
mod directory;
mod eviction;
mod fetch;
mod finish;
mod frontier;
mod graph;
mod hasher;
mod inputs;
mod invalidate;
mod request;
mod rows;
mod stack;
mod stats;
mod table;
mod verify;

use std::cell::{Cell, RefCell};

use crate::tree::{Change, Nodes, Observer, Tree};

pub(crate) use attempts::Attempts;
pub(crate) use declines::{Declines, Key};
pub use definition::Argument;
pub(super) use definition::{
    ByEquation, Computed, Cycle, Definition, Equal, Origin, Role, address,
};
pub(crate) use eviction::{clear, trim};
pub(super) use fetch::{ask, ask_in, cached, check_nesting, ensure};
pub(super) use frontier::TOP_RANK;
pub(super) use graph::MemoId;
pub(crate) use graph::Source;
pub(super) use hasher::KeyMap;
pub use inputs::Inputs;
pub(crate) use inputs::set_input;
pub(super) use invalidate::flush;
pub(super) use request::{Asked, Cloned, Seen};
pub(super) use rows::{Index, RowId};
pub(super) use stack::{Question, Uncached};
pub use stats::{Counts, Stats};
pub(super) use table::Table;
pub(super) use verify::{propagate, speculate, unrecorded};

/// A tree with its attribute values, however it is held.
pub(crate) type AnyTree<'a> = Tree<Cache, dyn Nodes + 'a>;

pub(crate) struct Cache {
    /// Whether the tree can change. If not, no read is recorded.
    pub(crate) is_editable: bool,
    pub(super) tables: directory::Directory,
    pub(crate) stack: stack::Stack,
    cycles: cycles::Cycles,
    graph: RefCell<graph::Graph>,
    /// How many strategies are keeping a record of [`Attempts`].
    attempts: Cell<usize>,
    has_declines: Cell<bool>,
    pub(super) inquiry: super::higher_order::Inquiry,
    pub(crate) inputs: Inputs,
    input_types: inputs::InputTypes,
    /// The counts of tables that are gone.
    earlier: Stats,
}

impl Observer for Cache {
    #[inline]
    fn new(is_editable: bool) -> Self {
        Self {
            is_editable,
            tables: directory::Directory::default(),
            stack: stack::Stack::default(),
            cycles: cycles::Cycles::default(),
            graph: RefCell::default(),
            attempts: Cell::new(0),
            has_declines: Cell::new(false),
            inquiry: Default::default(),
            inputs: Inputs::default(),
            input_types: inputs::InputTypes::default(),
            earlier: Stats::default(),
        }
    }

    fn observe(tree: &AnyTree<'_>, changes: &[Change]) {
        invalidate::observe(tree, changes);
    }
}

impl Cache {
    /// Whether reads matter: an attribute is being evaluated, and an edit could discard its value.
    #[inline(always)]
    pub(crate) fn is_tracking(&self) -> bool {
        self.is_editable && self.stack.depth() > 0
    }

    /// Records that the attribute being evaluated, if any, has read `source`.
    #[inline(always)]
    pub(crate) fn read(&self, source: Source) {
        if self.is_editable {
            self.stack.read(source);
        }
    }

    /// Records that it has read what moving its node would change: an ancestor, a depth, a path or an id.
    #[inline(always)]
    pub(crate) fn read_context(&self) {
        if self.is_editable {
            self.stack.note(|traits| traits.reads_context = true);
        }
    }

    /// Runs `job`, whose values the running attribute hears of in another way than by having read them.
    pub(super) fn without_reads(&self, job: impl FnOnce()) {
        self.stack.without_reads(job);
    }

    /// Hands over a higher-order attribute's tree whose value is gone, for the next edit to remove.
    pub(super) fn orphan(&self, graft: crate::tree::SlotId) {
        self.graph.borrow_mut().orphans.push(graft);
    }

    /// Runs `job`, which catches the errors of attributes.
    pub(super) fn catching<R>(&self, job: impl FnOnce() -> R) -> std::thread::Result<R> {
        // Verifying the running attribute would evaluate what it has read out of reach of this call.
        if self.is_tracking() {
            self.stack.note(|traits| traits.is_unverifiable = true);
            self.graph.borrow_mut().frontier.demand.forsake();
        }
        self.stack.catching(job)
    }
}
