//! What generated code uses. Nothing here is part of the API.
//!
//! A macro does not know the types in a pattern. So several helpers pick a method by type at the
//! expansion site: an inherent method where it applies, and a trait's method otherwise.

mod declared;
mod fields;
mod fit;
mod keeping;
mod leaves;
mod lists;
mod locator;
mod matching;
mod naming;
mod placing;
#[cfg(feature = "syn")]
mod punctuated;
mod references;
mod rest;
mod results;
mod scrutinee;

pub use fields::*;
pub use fit::*;
pub use keeping::*;
pub use leaves::*;
pub use lists::*;
pub use locator::*;
pub use matching::*;
pub use naming::*;
pub use placing::*;
pub use references::*;
pub use rest::*;
pub use results::*;
pub use scrutinee::*;

pub use crate::engine::rewriting::{Kept, Rebuild, Way};
pub use crate::engine::{Name, Plan};
pub use crate::node::{
    As, Below, Closed, Depth, DescendMut, DescendRef, Described, Describes, Diff, Each, Everything,
    Field, Form, Has, HashLeaf, Items, Keys, Leaf, Listed, Loan, MapAccess, Member, Names, Next,
    NodeOf, Opaque, Production, Reaches, Resizable, Resize, Route, START, SeekMut, SeekRef,
    Sequence, Shape, Show, Skipped, TakeMut, TakeRef, Type, TypeSet, Untailored, VisitMut,
    VisitRef, WalkMut, WalkRef, Within, Zippable, cast, cast_mut, compare_elements,
    declared as containers, describing, element, elements, field_loan, meet_unknown,
};
pub use crate::tp::rule::{Raise, arms};
pub use crate::tp::splice_arms::splicing_arms;

/// The traits behind the methods that are picked by type.
pub mod fallbacks {
    pub use super::fields::InFieldAny as _;
    pub use super::keeping::{
        CopiedAny as _, DiscardAny as _, OpenAny as _, OpenNode as _, OwnedAny as _, TakeAny as _,
        TakeNode as _, UnboxAny as _,
    };
    pub use super::leaves::{HashedAny as _, PairAny as _, ShowAny as _, SpareAny as _};
    pub use super::lists::{
        AsListAny as _, AsListAnyMut as _, AsListBehind as _, AsListBehindMut as _,
    };
    pub use super::matching::{ComparedAny as _, Known as _, PeelAny as _, PeelAnyMut as _};
    pub use super::placing::PlacedAny as _;
    pub use super::results::{NewAny as _, ReboundAny as _};
}
