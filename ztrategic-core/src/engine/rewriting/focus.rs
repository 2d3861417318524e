//! The place whose type is known only at run time.

use super::shared::Shared;
use super::zipped::Zipped;
use crate::node::{NodeMut, NodeRef, Type};

/// A node of any type that can be rewritten. Unlike a typed place it can undo, and be monitored.
#[derive(Debug)]
pub enum FocusMut<'a> {
    /// Without context.
    Direct(NodeMut<'a>),
    /// Without context, below a pointer that something else holds too.
    Shared(Shared<'a>),
    /// With context.
    Zipped(Zipped<'a>),
}

impl<'a> FocusMut<'a> {
    #[inline(always)]
    pub(crate) fn node(&self) -> NodeRef<'_> {
        match self {
            Self::Direct(node) => node.as_ref(),
            Self::Shared(place) => place.node(),
            Self::Zipped(place) => place.node(),
        }
    }

    #[inline]
    pub(super) fn node_type(&self) -> &'static Type {
        match self {
            Self::Direct(node) => node.ty,
            Self::Shared(place) => place.old.ty,
            Self::Zipped(place) => place.ty,
        }
    }

    #[inline]
    pub(super) fn reborrow(&mut self) -> FocusMut<'_> {
        match self {
            Self::Direct(node) => FocusMut::Direct(node.reborrow()),
            Self::Shared(place) => FocusMut::Shared(place.reborrow()),
            Self::Zipped(place) => FocusMut::Zipped(place.reborrow()),
        }
    }

    /// The node to change, or the zipper to change it in. If the change `may_be_undone`, what was shared is kept.
    #[inline]
    pub(super) fn access(&mut self, may_be_undone: bool) -> Result<NodeMut<'_>, &mut Zipped<'a>> {
        match self {
            Self::Direct(node) => Ok(node.reborrow()),
            Self::Shared(place) => Ok(place.copy.make(may_be_undone)),
            Self::Zipped(place) => Err(place),
        }
    }

    pub(crate) fn zipped(&mut self) -> &mut Zipped<'a> {
        match self {
            Self::Zipped(place) => place,
            _ => unreachable!("a strategy that needs a zipper runs in one"),
        }
    }
}
