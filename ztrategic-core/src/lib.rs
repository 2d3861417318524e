//! Rewrite and analyse an AST, your own or another crate's, without writing visitors.
//!
//! **Strategies** say where rules apply, **attributes** say what is known at each node, and one zipper
//! carries both. Rules can read attributes and attributes can run queries. An attribute's values are
//! cached, and a rewrite discards only those that read what it changed. Your tree stays your own plain
//! structs and enums.
//!
//! ```
//! use ztrategic::prelude::*;
//!
//! #[derive(Clone, Debug, PartialEq, Zippable)]
//! enum Exp {
//!     Num(i64),
//!     Var(String),
//!     Add(Box<Exp>, Box<Exp>),
//!     Let(String, Box<Exp>, Box<Exp>),
//! }
//! use Exp::*;
//!
//! attr! {
//!     /// The expression that defines `name` here. It is cached, and kept right through rewrites.
//!     #[start(None)]
//!     inherited fn definition(z, name: &str) -> Option<Cursor> {
//!         body in Let(ref bound, value, body) if bound == name => Some(value),
//!     }
//! }
//!
//! fn main() {
//!     let simplify = rule! { |_, z|
//!         Add(Num(a), Num(b)) => Num(a + b),
//!         Var(name) if let Num(n) = definition(z, name)?.get()? => Num(*n),
//!         Let(_, _, Num(n)) => Num(n),
//!     };
//!
//!     // let x = 1 + 2 in x + x
//!     let x = || Box::new(Var("x".into()));
//!     let mut exp = Let("x".into(), Add(Num(1).into(), Num(2).into()).into(), Add(x(), x()).into());
//!     tp::innermost(simplify).apply(&mut exp);
//!     assert_eq!(exp, Num(6));
//! }
//! ```
//!
//! | To | See |
//! |---|---|
//! | make your types nodes | [`Zippable`](macro@Zippable), and for constructor enums and accessors, [`Attributable`](macro@Attributable) |
//! | work on another crate's tree | the features `syn` and `serde_json`, or [`describe!`] |
//! | write rewrite rules | [`rule!`], or any function that is a [`Rule`](tp::Rule) |
//! | apply them | [`tp`] and [`Strategy`](tp::Strategy) |
//! | gather results | [`tu`] and [`Query`](tu::Query) |
//! | define attributes | [`attr!`] |
//! | look around a node | [`Cursor`] |
//! | edit by hand, or keep attribute values between runs | [`Zipper`] |
//! | take in a new parse, set options, cancel | [`Zipper::update`], [`Zipper::set_input`], [`CancelToken`] |
//! | count, trace or limit rewrites | [`Strategy::monitored`](tp::Strategy::monitored) |
//!
//! The [`prelude`] is enough for the common case.
//!
//! # Limits
//!
//! Node types are `Clone + 'static`. Where the platform lets a program switch stacks, as Linux, macOS and
//! Windows do, nothing here overflows the stack on a deep tree. Your types' own `Clone` and `Drop` still
//! recurse; see [`drop_deep`].
//!
//! A zipper holds fewer than 2<sup>32</sup> each of
//! nodes, cached values and dependencies.
//!
//! # Cargo features
//!
//! None is on by default. `smallvec` (version 1), `smallvec2`, `indexmap` and `thin-vec` make those crates'
//! containers nodes. `syn` (version 3) and `serde_json` make those crates' trees `Zippable`. `rayon` adds
//! `Strategy::par_each`.
//!
//! # Credit
//!
//! This implements "Zipping Strategies and Attribute Grammars", by J. N. Macedo, M. Viera and J. Saraiva.
//! The paper's names work in the search of these pages.

#![forbid(unsafe_code)]

mod arena;
pub mod attribute;
mod cancel;
mod engine;
mod foreign;
mod hash;
mod macros;
mod monoid;
mod node;
mod stack;
mod support;
pub mod tp;
mod tree;
pub mod tu;
mod zipper;

pub use attribute::cache::{Counts, Inputs, Stats};
pub use cancel::{CancelToken, Cancelled};
pub use engine::{Flow, RuleError, WithInputs};
pub use macros::{Attributable, Zippable};
pub use monoid::Monoid;
pub use node::{
    Attributable, Constructors, Described, Describes, Path, Resizable, Sequence, Zippable,
    drop_deep,
};
pub use tree::NodeId;
pub use zipper::{Ancestors, Children, Cursor, Descendants, EditError, MoveError, Zipper};

/// Everything that the common case needs: `use ztrategic::prelude::*;`.
pub mod prelude {
    pub use crate::tp::{Outcome, Strategy};
    pub use crate::tu::Query;
    // These keep the methods in scope where a grammar has a `Query` or a `Strategy` of its own.
    pub use crate::{Attributable, Cursor, Flow, NodeId, Zippable, Zipper, attr, rule, tp, tu};
    pub use crate::{tp::Strategy as _, tu::Query as _};
}

#[doc(hidden)]
pub mod __private {
    pub use crate::__as_itself as as_itself;
    pub use crate::support::*;
    pub use ztrategic_derive::{
        an_equation_sees_no_local_so_pass_a_parameter_or_set_an_input, attr, describe, rule,
    };
}
