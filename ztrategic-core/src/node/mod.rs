//! The shape of a user's tree: what a node is, and how its children are reached.

mod adaptor;
mod addresses;
mod captions;
mod containers;
pub mod declared;
mod deep;
mod described;
mod diff;
mod erased;
mod grammar;
mod leaves;
pub(crate) mod lists;
mod loan;
pub(crate) mod maps;
mod one_line;
mod path;
mod pointees;
mod pointers;
mod production;
mod reach;
mod render;
mod routes;
mod search;
mod seek;
mod separators;
mod sequences;
mod tailored;
mod type_graph;
mod unknown;
mod visit;
mod walk;

#[cfg(any(feature = "serde_json", feature = "syn"))]
pub(crate) use adaptor::erased_walks;
pub use adaptor::{As, Each, NodeOf, Shape, Zippable};
pub(crate) use adaptor::{ShapeOf, container_not_taken, nested, own_node};
#[cfg(feature = "syn")]
pub(crate) use adaptor::{built_in, each};
pub(crate) use addresses::{Addresses, Located};
pub(crate) use captions::captions;
pub use deep::drop_deep;
pub(crate) use deep::{Deep, LITTLE, clone_deep, room_to_clone, room_to_drop, room_to_read};
pub use described::{Described, Describes, describing};
pub use diff::{Diff, HashLeaf, Skipped};
pub(crate) use diff::{Difference, Sources};
pub(crate) use erased::{Found, NodeBox};
pub use erased::{NodeMut, NodeRef, Show, Type, cast, cast_mut};
pub use grammar::{Attributable, Closed, Constructors, Field, Has, Items, Listed, Member};
pub(crate) use leaves::standard_equal;
pub use leaves::{Leaf, Opaque};
pub use loan::{Loan, field_loan};
pub(crate) use loan::{put_each, take_each};
pub use maps::{Keys, MapAccess};
pub(crate) use one_line::OneLine;
pub use path::Path;
pub(crate) use pointees::{Pointee, Pointees, Removed};
pub(crate) use pointers::Counted;
pub use pointers::Rooted;
pub use production::{Form, Names, Production};
pub(crate) use reach::Dispatch;
pub use reach::{Depth, Everything, Reaches, TypeSet, Untailored, Within};
pub(crate) use render::{Label, Term, short_type_name};
pub use routes::Wanted;
pub(crate) use routes::{RouteMap, Routes};
pub(crate) use search::{Level, Search, Sighting};
pub(crate) use seek::{Pointers, Sought};
pub use seek::{SeekMut, SeekRef};
pub(crate) use separators::separated;
#[cfg(feature = "syn")]
pub(crate) use separators::separated_after;
#[cfg(feature = "syn")]
pub(crate) use sequences::lend;
pub(crate) use sequences::{Cut, elements_mut};
pub use sequences::{Resizable, Resize, Sequence, compare_elements, element, elements};
pub(crate) use tailored::{Known, Tailored};
pub(crate) use type_graph::each_type;
pub use unknown::{UnknownVariant, meet_unknown};
pub(crate) use visit::offer_apart;
pub use visit::{
    Below, ByCall, DescendMut, DescendRef, Route, TakeMut, TakeRef, Visit, VisitMut, VisitRef,
};
pub(crate) use walk::{Course, Receiver, ReceiverMut, ReceiverRef};
pub use walk::{Next, START, WalkMut, WalkRef};
