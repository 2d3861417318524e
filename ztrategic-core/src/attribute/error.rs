//! Mistakes in an attribute grammar, and catching them.

use std::fmt::{self, Write};
use std::panic;

use super::cache::Role;
use crate::node::Path;
use crate::tree::SlotId;
use crate::zipper::Cursor;

/// Panics with a message. `attr!` gives one that does so at the attribute's name.
pub(super) type Raise = fn(&str) -> !;

/// How many links of a cycle, and how many steps of a path, a message shows at each end.
const SHOWN: usize = 12;

/// A mistake in an attribute grammar, found while evaluating it.
///
/// An attribute is a plain function, so it reports these by panicking with this error's message. What is printed for a missing
/// equation also says who has asked, and what to do.
/// [`Cursor::catch`] returns the error instead. Either way the zipper stays usable and correct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrError {
    kind: AttrErrorKind,
    attribute: &'static str,
    path: Path,
    message: String,
}

/// The kinds of [`AttrError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttrErrorKind {
    /// No equation applies at the node.
    MissingEquation,
    /// The attribute needs its own value, and nothing in the cycle allows that.
    Cycle,
    /// A circular attribute still changed in its last round.
    NoFixpoint,
    /// Evaluations nest deeper than the size of the tree can explain: 262,144 levels and 16 more
    /// for each node reached, up to 16,777,216.
    TooDeep,
    /// A pattern gives a plain name, which stands for a cursor, to something that is no node: a
    /// skipped field, or a part of a leaf.
    NoCursor,
}

impl AttrError {
    /// What went wrong.
    #[must_use]
    pub fn kind(&self) -> AttrErrorKind {
        self.kind
    }

    /// The name of the attribute.
    #[must_use]
    pub fn attribute(&self) -> &'static str {
        self.attribute
    }

    /// Where it was asked for.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn new(kind: AttrErrorKind, attribute: &'static str, z: Cursor<'_>, message: String) -> Self {
        Self {
            kind,
            attribute,
            path: z.path(),
            message,
        }
    }

    #[cold]
    fn missing(attribute: &'static str, z: Cursor<'_>, inherited: bool) -> Self {
        let rest = if inherited {
            ", or for any ancestor"
        } else {
            ""
        };
        let message = format!(
            "attribute `{attribute}` has no equation for {}{rest}",
            describe(z)
        );
        Self::new(AttrErrorKind::MissingEquation, attribute, z, message)
    }

    #[cold]
    pub(super) fn no_fixpoint(attribute: &'static str, z: Cursor<'_>, rounds: u32) -> Self {
        let message = format!(
            "attribute `{attribute}` for {} reached no fixed point in {rounds} rounds; \
             make its equations monotone, or raise `#[rounds(..)]`",
            describe(z)
        );
        Self::new(AttrErrorKind::NoFixpoint, attribute, z, message)
    }

    #[cold]
    pub(super) fn too_deep(attribute: &'static str, z: Cursor<'_>, nesting: usize) -> Self {
        let message = format!(
            "attribute `{attribute}` for {} is nested {nesting} evaluations deep; \
             its recursion seems to have no end",
            describe(z)
        );
        Self::new(AttrErrorKind::TooDeep, attribute, z, message)
    }

    /// Fails the running attribute, whose pattern binds `name` inside the node at `z`.
    #[cold]
    pub(crate) fn no_cursor(name: &str, z: Cursor<'_>) -> ! {
        let attribute = {
            let cache = &z.tree.cache;
            let (frames, calls) = (cache.stack.frames(), cache.stack.uncached.borrow());
            let table = match calls.last().filter(|call| call.frames == frames.len()) {
                Some(call) => Some(call.table),
                None => (frames.last()).map(|frame| frame.question.table),
            };
            table.map_or("", |table| cache.tables.header_of(table).name)
        };
        let message = format!(
            "in attribute `{attribute}`, `{name}` is in a skipped field or inside a leaf of {}, \
             so it has no cursor; write `ref {name}`",
            describe(z)
        );
        Self::new(AttrErrorKind::NoCursor, attribute, z, message).raise(z)
    }

    /// The cycle that starts at the frame `first`, or at the uncached call `first_uncached`.
    #[cold]
    pub(super) fn cycle(z: Cursor<'_>, first: usize, first_uncached: Option<usize>) -> Self {
        let mut chain: Vec<(usize, &'static str, SlotId)> = {
            let cache = &z.tree.cache;
            let (frames, calls) = (cache.stack.frames(), cache.stack.uncached.borrow());
            let header = |table| cache.tables.header_of(table);
            let cached = (frames
                .iter()
                .map(|frame| frame.question)
                .zip(1..)
                .skip(first))
            .filter(|(question, _)| header(question.table).role != Role::Survey)
            .map(|(question, depth)| (depth, header(question.table).name, question.slot));
            let from = first_uncached
                .unwrap_or_else(|| calls.partition_point(|call| call.frames <= first));
            let uncached = calls[from..]
                .iter()
                .map(|call| (call.frames, header(call.table).name, call.slot));
            cached.chain(uncached).collect()
        };
        chain.sort_by_key(|&(frames, ..)| frames);
        chain.push(chain[0]);

        let attribute = chain[0].1;
        let mut message = format!("attribute `{attribute}` depends on itself:");
        let hidden = SHOWN..chain.len().saturating_sub(SHOWN);
        for (index, &(_, name, slot)) in chain.iter().enumerate() {
            if !hidden.contains(&index) {
                _ = write!(
                    message,
                    "\n  `{name}` for {}",
                    describe(Cursor::new(z.tree, slot, true))
                );
            } else if index == hidden.start {
                _ = write!(message, "\n  ... {} more", hidden.len());
            }
        }
        message.push_str(
            "\ngive a cached attribute in the cycle `#[on_cycle(..)]` or `#[circular(..)]`",
        );
        Self::new(AttrErrorKind::Cycle, attribute, z, message)
    }

    /// Fails for want of an equation. The panic, which `raise` makes, also says who has asked and what to do.
    #[cold]
    pub(super) fn no_equation(
        attribute: &'static str,
        z: Cursor<'_>,
        inherited: bool,
        raise: Raise,
    ) -> ! {
        let (cache, error) = (&z.tree.cache, Self::missing(attribute, z, inherited));
        if cache.stack.is_catching() {
            error.raise(z);
        }
        let askers = {
            let name = |table| cache.tables.header_of(table).name;
            let (frames, calls) = (cache.stack.frames(), cache.stack.uncached.borrow());
            let cached = (frames.iter().zip(1..))
                .map(|(frame, depth)| (depth, name(frame.question.table), frame.question.slot));
            let uncached = calls
                .iter()
                .map(|call| (call.frames, name(call.table), call.slot));
            Vec::from_iter(cached.chain(uncached))
        };
        // The question itself may be running, and an inherited one is at each node on its way up.
        let is_other = |&&(_, name, slot): &&(usize, &str, SlotId)| {
            !name.is_empty() && (name != attribute || !inherited && slot != z.slot())
        };
        let asker = askers
            .iter()
            .filter(is_other)
            .max_by_key(|&&(depth, ..)| depth);
        let asker = asker.map_or_else(String::new, |&(_, name, slot)| {
            format!(
                "\n  asked by `{name}` for {}",
                describe(Cursor::new(z.tree, slot, true))
            )
        });
        let remedy = match inherited {
            true => {
                "give it its value at the root with `#[start(..)]`, or add an equation above this node"
            }
            false => {
                "add an equation for it, or `_ => ..` for all other nodes, or `#[combine]` to gather from the children"
            }
        };
        // That is what is printed. The payload is the error's own message, which callers compare.
        let Err(_) = panic::catch_unwind(|| raise(&format!("{error}{asker}\n{remedy}")));
        panic::resume_unwind(Box::new(error.message))
    }

    #[cold]
    pub(super) fn raise(self, z: Cursor<'_>) -> ! {
        if z.tree.cache.stack.is_catching() {
            // This unwinds without the panic hook, so a caught error prints nothing.
            panic::resume_unwind(Box::new(self));
        }
        panic!("{self}")
    }
}

fn describe(z: Cursor<'_>) -> String {
    let path = z.path();
    if path.len() <= 4 * SHOWN {
        return format!("{} at {path}", z.label());
    }
    let [start, end] =
        [&path[..SHOWN], &path[path.len() - SHOWN..]].map(|part| Path::from(part.to_vec()));
    format!("{} at {start}/...{end} (depth {})", z.label(), path.len())
}

impl fmt::Display for AttrError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for AttrError {}

impl Cursor<'_> {
    /// Asks for an attribute here, and returns a mistake in the grammar instead of panicking.
    ///
    /// Any other panic passes through. This needs panics to unwind, as they do by default.
    ///
    /// # Errors
    /// See [`AttrErrorKind`].
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// attr! {
    ///     synthesized fn first(z) -> i32 {
    ///         Some::<i32>(ref n) => *n,
    ///     }
    /// }
    ///
    /// let error = Zipper::new(None::<i32>).cursor().catch(first).unwrap_err();
    /// assert_eq!(error.to_string(), "attribute `first` has no equation for None at /");
    /// ```
    pub fn catch<V>(self, attribute: impl FnOnce(Self) -> V) -> Result<V, AttrError> {
        let result = self.tree.cache.catching(|| attribute(self));
        result.map_err(|payload| {
            *payload
                .downcast()
                .unwrap_or_else(|other| panic::resume_unwind(other))
        })
    }
}
