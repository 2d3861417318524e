//! `rule!`, and its siblings for splices and queries.
//!
//! An arm runs in two phases. The first has a shared reference: it matches, tests the guard, and
//! computes every part of the result that could fail or panic. The second has a unique one, and only
//! moves the kept subterms into constructors. So a failed match clones nothing, and a panic leaves
//! the tree whole. Where a subterm cannot move and its clone panics, those that have moved go back.
//!
//! Syntax only suggests what is a constructor, what is kept and what is normal already. The generated
//! code checks each suggestion, and where one fails, does the slower thing that is right.
//!
//! | Suggestion | Check | Otherwise |
//! |---|---|---|
//! | a capitalised call is a constructor | the type of the function | the second phase runs on a copy |
//! | `Box::new` is the standard one | its signature | the same |
//! | a name is the pattern's variable | after a macro or an item, its type and address | its value is used |
//! | what is kept has been normalised | its routes, on the real nodes | `innermost` walks it again |

mod body;
mod branches;
mod build;
mod exits;
mod expand;
mod input;
mod lists;
mod moves;
mod piece;
mod read;
mod reuse;
mod routes;
mod scope;

pub(crate) use expand::expand;
