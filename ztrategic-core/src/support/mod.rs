//! What generated code uses. Nothing here is part of the API.
//!
//! A macro does not know the types in a pattern. So several helpers pick a method by type at the
//! expansion site: an inherent method where it applies, and a trait's method otherwise.

mod build;
mod fit;
mod matching;
mod naming;
mod subject;
mod trail;

pub use build::*;
pub use fit::*;
pub use matching::*;
pub use naming::*;
pub use subject::*;
pub use trail::*;

pub use crate::engine::rewriting::Site;
pub use crate::engine::{Name, Plan, Step};
pub use crate::node::{
    As, Closed, Depth, Described, Describes, Each, Everything, Field, Form, Has, Items, Keys, Leaf,
    Listed, Member, NodeOf, Opaque, Production, Reaches, Resizable, Resize, Route, SeekMut,
    SeekRef, Sequence, Shape, Show, Type, TypeSet, VisitMut, VisitRef, WalkMut, WalkRef, Within,
    Zippable, cast, cast_mut, describing, element, elements,
};
pub use crate::tp::rule::{Raise, arms};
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
