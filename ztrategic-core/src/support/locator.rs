//! What the patterns of `attr!` read from a zipper.
//!
//! A cursor is several words, so all this holds references to cursors, and the generated code has the cursors in its
//! own variables.

use super::rest::LazyRest;
use crate::attribute::AttrError;
use crate::attribute::cache::Source;
use crate::node::{As, Form, Skipped, Zippable};
use crate::tree::{Layout, SlotId};
use crate::zipper::{Cursor, Family};

/// How far a pattern of `attr!` has got. It records what the pattern reads.
///
/// A step down is taken only when something needs the cursor there. Most fields are only looked at, through the
/// reference that the pattern has.
#[derive(Clone, Copy, Debug)]
pub struct Locator<'s, 'a> {
    node: &'s Cursor<'a>,
    rest: Onward,
    /// Whether that leads to the node's only field.
    is_only: bool,
}

/// The way on from a locator's node.
#[derive(Clone, Copy, Debug)]
enum Onward {
    None,
    Field(&'static str),
    Element(usize),
    /// Into a leaf or a skipped field, whose read is on record, or to where nothing needs it.
    Inside,
}

/// Where a locator puts a cursor that it makes on its way.
pub type Room<'a> = Option<Cursor<'a>>;

/// The cursor that a pattern has come to, or else the node that it is inside.
pub(super) type Arrival<'s, 'a> = Result<&'s Cursor<'a>, &'s Cursor<'a>>;

/// Which child the field `name` of `node` is.
fn field_index(node: &Cursor<'_>, name: &str) -> Option<usize> {
    let production = node.shape.outline().0;
    // In a container of the user's own, any field may hold any of the children.
    if production.form == Form::Sequence {
        node.read(Source::Subtree);
    }
    // Names are short, and mostly differ at their first byte.
    let is_it = |field: &&str| field.len() == name.len() && field.bytes().eq(name.bytes());
    production.fields.iter().position(is_it)
}

/// The children of `node`, and which of them the field `name` is. The pattern has read the constructor, and this records
/// a read of a skipped field.
#[inline(always)]
fn among<'a>(node: &Cursor<'a>, name: &str) -> Option<(Family<'a>, usize)> {
    let family = node.unread_children();
    let index = match (family.block.layout, name.as_bytes()) {
        (Layout::Numbered, [digit @ b'0'..=b'9']) => usize::from(digit - b'0'),
        _ => field_index(node, name).or_else(|| read_skipped(node, name))?,
    };
    (index < family.block.arity()).then_some((family, index))
}

/// Records a read of a field that is no child, and so has no index.
#[inline(never)]
fn read_skipped(node: &Cursor<'_>, name: &str) -> Option<usize> {
    if node.tree.cache.is_tracking() {
        let closed = node.shape.outline().0.closed;
        let place = closed.iter().position(|&field| field == name);
        let fields = place.map_or(Skipped::ALL, Skipped::at);
        node.tree.cache.read(Source::Skipped(node.slot(), fields));
    }
    None
}

#[inline(never)]
fn field_cursor<'a>(node: &Cursor<'a>, name: &str) -> Option<Cursor<'a>> {
    among(node, name).map(|(family, index)| family.at(index))
}

/// Records a read of a field.
#[inline(never)]
fn read_field(node: &Cursor<'_>, name: &str, source: fn(SlotId) -> Source) {
    if let Some((family, index)) = among(node, name) {
        node.tree.cache.read(source(family.slot(index)));
    }
}

/// Whether `z` is the child of `node` at `index`.
#[inline(never)]
fn is_child(z: &Cursor<'_>, node: &Cursor<'_>, index: Option<usize>) -> bool {
    index.is_some()
        && z.at.index(z.tree) == index
        && z.at.parent(z.tree).is_some_and(|parent| node.is_at(parent))
}

impl<'s, 'a> Locator<'s, 'a> {
    /// At the start of a pattern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn new(node: &'s Cursor<'a>) -> Self {
        Self {
            node,
            rest: Onward::None,
            is_only: false,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn arrive(self, room: &'s mut Room<'a>) -> Arrival<'s, 'a> {
        *room = match self.rest {
            Onward::None => return Ok(self.node),
            Onward::Inside => return Err(self.node),
            Onward::Field(name) => field_cursor(self.node, name),
            Onward::Element(index) => self.node.child(index),
        };
        room.as_ref().ok_or(self.node)
    }

    /// Goes on from where the locator has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(arrival: Arrival<'s, 'a>, rest: Onward) -> Self {
        match arrival {
            Ok(node) => Self {
                node,
                rest,
                is_only: false,
            },
            Err(node) => Self {
                node,
                rest: Onward::Inside,
                is_only: false,
            },
        }
    }

    /// Takes the step that is still to be taken, for a level of the pattern that has several ways on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn enter(self, room: &'s mut Room<'a>) -> Self {
        Self::step(self.arrive(room), Onward::None)
    }

    /// The same for a level that binds no cursor at or below it: it goes no further unless reads are recorded.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn enter_for_reads(self, room: &'s mut Room<'a>) -> Self {
        if self.is_tracking() {
            self.enter(room)
        } else {
            Self::step(Err(self.node), Onward::None)
        }
    }

    /// Where a locator is that has [entered](Self::enter).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn level(self) -> Arrival<'s, 'a> {
        if matches!(self.rest, Onward::None) {
            Ok(self.node)
        } else {
            Err(self.node)
        }
    }

    /// Goes on into a field of the level that it has entered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn field(self, name: &'static str) -> Self {
        Self::step(self.level(), Onward::Field(name))
    }

    /// The same for a constructor that has no other.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn only_field(self, name: &'static str) -> Self {
        Self {
            is_only: true,
            ..self.field(name)
        }
    }

    /// The same for the numbered field that is `back` places before the last.
    #[must_use]
    pub fn field_from_end(self, back: usize) -> Self {
        let production = self.node.shape.outline().0;
        self.field(production.field_from_end(back).unwrap_or(""))
    }

    /// The same for a child.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn element(self, index: usize) -> Self {
        Self::step(self.level(), Onward::Element(index))
    }

    /// Whether the pattern has come to `z`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn is_at(self, z: &Cursor<'a>) -> bool {
        match self.rest {
            Onward::None => self.node.is_at(z.at),
            Onward::Field(name) => is_child(z, self.node, field_index(self.node, name)),
            Onward::Element(index) => is_child(z, self.node, Some(index)),
            Onward::Inside => false,
        }
    }

    /// Whether `z` is among the [`cursors`](Self::cursors).
    #[must_use]
    pub fn is_around(self, z: &Cursor<'a>, before: usize, after: usize) -> bool {
        z.parent().is_some_and(|parent| {
            self.is_at(&parent)
                && (z.index())
                    .is_some_and(|index| index >= before && index + after < parent.child_count())
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_tracking(self) -> bool {
        self.node.tree.cache.is_tracking()
    }

    /// Records a read of the node that the pattern has come to, unless it is inside one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(self, source: fn(SlotId) -> Source) {
        match self.rest {
            Onward::Field(name) if self.is_tracking() => read_field(self.node, name, source),
            Onward::Element(index) if self.is_tracking() => {
                _ = self.node.child(index).map(|child| child.read(source))
            }
            Onward::None => self.node.read(source),
            _ => {}
        }
    }

    /// Records a read of the constructor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_shape(self) {
        match self.rest {
            Onward::None | Onward::Inside => self.node.read_shape(),
            Onward::Field(_) | Onward::Element(_) => self.read(Source::Shape),
        }
    }

    /// Records a read of the length of the sequence that it has entered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_length(self) {
        if self.is_tracking() {
            _ = self.node.child_count();
            self.node.read_if_leaf();
        }
    }

    /// Records a read of everything here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_value(self) {
        match self.rest {
            // The node is as good as its only field, which then needs no slot.
            Onward::Field(_) if self.is_only => self.node.read(Source::Subtree),
            _ => self.read(Source::Subtree),
        }
    }

    /// `z.of(part)`, where the locator leads from `z` to a variable called as `part` is. The user's own
    /// variable may have hidden that one, so the address decides.
    #[must_use]
    #[track_caller]
    pub fn of<T: Zippable>(self, z: Cursor<'a>, part: &T) -> Cursor<'a> {
        let (wanted, mut room) = (T::Adaptor::node(part), None);
        match Locator::arrive(self, &mut room) {
            Ok(here)
                if here
                    .shape
                    .get()
                    .is_some_and(|node| std::ptr::eq(node, wanted)) =>
            {
                *here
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
        match Locator::arrive(self, &mut None) {
            Ok(here) => *here,
            Err(around) => AttrError::no_cursor(name, *around),
        }
    }

    /// The cursors for the binding `name`, on the elements of a sequence but for some at its ends.
    #[must_use]
    #[track_caller]
    pub fn cursors(self, name: &str, before: usize, after: usize) -> Vec<Cursor<'a>> {
        self.rest(name, before, after).to_vec()
    }

    /// The same, for an equation that looks only at their number and at single ones.
    #[must_use]
    #[track_caller]
    pub fn rest(self, name: &str, before: usize, after: usize) -> LazyRest<'a> {
        LazyRest::new(self.cursor(name).children(), before, after)
    }
}
