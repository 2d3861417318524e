//! What generated code uses. Nothing here is part of the API.
//!
//! A macro does not know the types in a pattern. So several helpers pick a method by type at the
//! expansion site: an inherent method where it applies, and a trait's method otherwise.

mod build;
mod fit;
mod matching;
mod naming;
mod trail;

pub use build::*;
pub use fit::*;
pub use matching::*;
pub use naming::*;
pub use trail::*;

pub use crate::node::{
    Closed, Depth, Everything, Field, Form, Has, Keys, Listed, Marked, MarkedMut, Member, Node,
    Parent, Production, Reaches, Shape, TypeSet, Types, Visit, VisitMut, Within, Zippable, node,
    node_mut, sequence,
};
pub use crate::run::{Name, Plan, Step};
pub use crate::tp::rule::{Raise, arms};
pub use crate::tp::site::Site;
pub use crate::tree::{Hop, Move};

/// The traits behind the methods that are picked by type.
pub mod fallbacks {
    pub use super::build::{
        CarryAny as _, CarryNode as _, CopiedAny as _, OpenAny as _, OpenNode as _, OwnedAny as _,
        SpareAny as _,
    };
    pub use super::matching::{
        ComparedAny as _, Known as _, PeelAny as _, PeelAnyMut as _, ShowAny as _,
        TraversesAny as _,
    };
}
