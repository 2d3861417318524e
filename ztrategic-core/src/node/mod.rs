//! The shape of a user's tree: what a node is, and how its children are reached.

mod containers;
mod deep;
mod erased;
mod filter;
mod grammar;
mod leaves;
mod path;
mod reach;
mod render;
mod shape;

pub use containers::{Sequence, sequence};
pub use deep::drop_deep;
pub(crate) use deep::{DeepBox, clone_deep};
pub use erased::{Marked, MarkedMut, Node, NodeRef, Parent, node, node_mut};
pub(crate) use erased::{NodeMut, Rooted};
pub use filter::Filter;
pub use grammar::{Attributable, Closed, Constructors, Field, Has, Listed, Member};
pub use path::Path;
pub(crate) use reach::is_small;
pub use reach::{Depth, Everything, Reaches, TypeSet, Within};
pub(crate) use render::{Label, Term, short_type_name};
pub use shape::{Form, Keys, Production, Shape, Show, Types, Value, Visit, VisitMut, Zippable};
