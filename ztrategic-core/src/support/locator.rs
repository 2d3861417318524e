//! What the equations of `attr!` and the typed accessors read from a zipper.

use std::any::Any;

use crate::attribute::AttrError;
use crate::node::{As, Form, Zippable};
use crate::stack::out_of_line;
use crate::tree::{NodeId, Source};
use crate::zipper::Cursor;

/// How far a pattern of `attr!` has got. It records what the pattern reads.
///
/// A step into a field is taken only when something needs the cursor there. Most fields are only
/// looked at, through the reference that the pattern has.
#[derive(Clone, Copy, Debug)]
pub struct Locator<'a> {
    node: Cursor<'a>,
    rest: Onward,
}

/// The way on from a locator's node.
#[derive(Clone, Copy, Debug)]
enum Onward {
    None,
    Field(&'static str),
    /// Into a leaf or a skipped field, which change only with the node itself.
    Inside,
}

/// Which child the field `name` of `node` is.
#[inline(always)]
fn field_index(node: Cursor<'_>, name: &str) -> Option<usize> {
    let production = node.shape().outline().0;
    // In a container of the user's own, any field may hold any of the children.
    if production.form == Form::Sequence {
        node.read(Source::Subtree);
    }
    // Names are short, and mostly differ at their first byte.
    let is_it = |field: &&str| field.len() == name.len() && field.bytes().eq(name.bytes());
    production.fields.iter().position(is_it)
}

impl<'a> Locator<'a> {
    /// At the start of a pattern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn new(node: Cursor<'a>) -> Self {
        Self {
            node,
            rest: Onward::None,
        }
    }

    /// The cursor that the pattern has come to, or else the node that it is inside.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn arrive(self) -> Result<Cursor<'a>, Cursor<'a>> {
        match self.rest {
            Onward::None => Ok(self.node),
            Onward::Field(name) => {
                let node = self.node;
                match out_of_line(move || Some(node.child(field_index(node, name)?)?.slot())) {
                    Some(slot) => Ok(Cursor::new(node.tree, slot, false)),
                    None => Err(node),
                }
            }
            Onward::Inside => Err(self.node),
        }
    }

    /// Whether the pattern has come to `z`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn is_at(self, z: Cursor<'a>) -> bool {
        let node = self.node;
        match self.rest {
            Onward::None => node == z,
            Onward::Field(name) => out_of_line(move || {
                field_index(node, name).is_some_and(|index| z.ordinal() == Some(index))
                    && z.up() == Some(node)
            }),
            Onward::Inside => false,
        }
    }

    /// Whether `z` is among the [`cursors`](Self::cursors).
    #[must_use]
    pub fn is_around(self, z: Cursor<'a>, before: usize, after: usize) -> bool {
        z.parent().is_some_and(|parent| {
            self.is_at(parent)
                && (z.index())
                    .is_some_and(|index| index >= before && index + after < parent.child_count())
        })
    }

    /// Records a read of the constructor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_shape(self) {
        if !(matches!(self.rest, Onward::None) && self.node.is_covered()) {
            self.record(|(Ok(node) | Err(node))| node.read_shape());
        }
    }

    /// Records a read of a sequence's length.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_length(self) {
        self.record(|(Ok(node) | Err(node))| _ = node.child_count());
    }

    /// Records a read of everything here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_value(self) {
        self.record(|here| _ = here.map(|node| node.read(Source::Subtree)));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn record(self, read: impl FnOnce(Result<Cursor<'a>, Cursor<'a>>)) {
        if self.node.tree.is_tracking() {
            out_of_line(move || read(self.arrive()));
        }
    }

    /// Goes on into a field.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn field(self, name: &'static str) -> Self {
        match self.arrive() {
            Ok(node) => Self {
                node,
                rest: Onward::Field(name),
            },
            Err(node) => Self::inside(node),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inside(node: Cursor<'a>) -> Self {
        Self {
            node,
            rest: Onward::Inside,
        }
    }

    /// Goes on into the numbered field that is `back` places before the last.
    #[must_use]
    pub fn field_from_end(self, back: usize) -> Self {
        let (Ok(node) | Err(node)) = self.arrive();
        let production = node.shape().outline().0;
        self.field(production.field_from_end(back).unwrap_or(""))
    }

    /// Goes on into a child.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn element(self, index: usize) -> Self {
        let child = self.arrive().and_then(|node| node.child(index).ok_or(node));
        child.map_or_else(Self::inside, Self::new)
    }

    /// `z.of(part)`, where the locator leads from `z` to a variable called as `part` is. The user's own
    /// variable may have hidden that one, so the address decides.
    #[must_use]
    #[track_caller]
    pub fn of<T: Zippable>(self, z: Cursor<'a>, part: &T) -> Cursor<'a> {
        let wanted = T::Adaptor::node(part);
        match self.arrive() {
            Ok(here)
                if here
                    .shape()
                    .get()
                    .is_some_and(|node| std::ptr::eq(node, wanted)) =>
            {
                here
            }
            _ => z.of(part),
        }
    }

    /// The cursor for the binding `name`.
    ///
    /// # Panics
    /// With an [`AttrError`], if the binding is not on a node.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    #[track_caller]
    pub fn cursor(self, name: &str) -> Cursor<'a> {
        match self.arrive() {
            Ok(here) => here,
            Err(around) => AttrError::no_cursor(name, around),
        }
    }

    /// The cursors for the binding `name`, on the elements of a sequence but for some at its ends.
    #[must_use]
    #[track_caller]
    pub fn cursors(self, name: &str, before: usize, after: usize) -> Vec<Cursor<'a>> {
        self.cursor(name)
            .children()
            .skip(before)
            .rev()
            .skip(after)
            .rev()
            .collect()
    }
}

/// The value of a reference attribute, as the user sees it.
pub trait Reference<'a> {
    /// The same, without a lifetime.
    type Stored;

    /// For the cache.
    fn store(self) -> Self::Stored;

    /// From the cache. The value has read the shape of its node, so that node exists.
    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self;
}

impl<'a> Reference<'a> for Cursor<'a> {
    type Stored = NodeId;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self) -> NodeId {
        self.id()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(stored: NodeId, z: Self) -> Self {
        z.resolve(stored)
            .expect("a cached reference is to a node that exists")
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Option<R> {
    type Stored = Option<R::Stored>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self) -> Self::Stored {
        self.map(R::store)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self {
        stored.map(|stored| R::load(stored, z))
    }
}

impl<'a, R: Reference<'a>> Reference<'a> for Vec<R> {
    type Stored = Vec<R::Stored>;

    fn store(self) -> Self::Stored {
        self.into_iter().map(R::store).collect()
    }

    fn load(stored: Self::Stored, z: Cursor<'a>) -> Self {
        stored
            .into_iter()
            .map(|stored| R::load(stored, z))
            .collect()
    }
}

/// The node, if it is a `T` with the constructor at this index. Only then is all of it read.
#[inline]
#[must_use]
pub fn typed<T: Any>(z: Cursor<'_>, production: usize) -> Option<&T> {
    z.read_shape();
    (z.is::<T>() && z.shape().outline().0.index == production)
        .then(|| z.get())
        .flatten()
}
