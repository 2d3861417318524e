//! What a query can be applied to, and the choice of spot.

use super::sink::Sink;
use super::spot::{Ask, Env, Typed};
use super::view::{Origin, View};
use crate::node::{NodeRef, Zippable, is_small};
use crate::run::Step;
use crate::zipper::{Cursor, Zipper};

/// What a query reads: `&tree` for any [`Zippable`] tree, `&zipper` for its focus, or a [`Cursor`].
///
/// Inside an attribute, apply queries to a cursor. What they read then counts as read by the
/// attribute.
#[diagnostic::on_unimplemented(
    message = "a query cannot be applied to `{Self}`",
    note = "pass `&tree` for a tree that derives `Zippable`, `&zipper`, or a `Cursor`"
)]
pub trait Subject<'t>: Start<'t> {}

#[diagnostic::do_not_recommend]
impl<'t, T: Zippable> Subject<'t> for &'t T {}
impl<'t, T: Zippable> Subject<'t> for &'t Zipper<T> {}
impl<'t> Subject<'t> for Cursor<'t> {}

/// The method of [`Subject`], which seals it.
pub trait Start<'t> {
    /// Runs `query` in the cheapest spot that serves it.
    fn start<Q: Ask<'t>>(self, query: &mut Q, sink: &mut impl Sink<Q::Item>, env: &mut Env)
    -> Step;
}

impl<'t, T: Zippable> Start<'t> for &'t T {
    #[inline]
    fn start<Q: Ask<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        // The function is chosen inside a constant, so the others are never instantiated.
        let ask: fn(&'t T, &mut Q, &mut _, &mut Env) -> Step = const {
            match (Q::NEED.is_never(), is_small::<T>()) {
                (true, true) => typed,
                (true, false) => bare,
                (false, _) => where_needed,
            }
        };
        ask(self, query, sink, env)
    }
}

#[inline]
fn typed<'t, T: Zippable, Q: Ask<'t>>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    query.ask(Typed::new(T::__node(tree)), sink, env)
}

fn bare<'t, T: Zippable, Q: Ask<'t>>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    query.ask(&View::bare(NodeRef::of(tree)), sink, env)
}

fn where_needed<'t, T: Zippable, Q: Ask<'t>>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    if !query.needs_zipper() {
        return bare(tree, query, sink, env);
    }
    let root = NodeRef::of(tree);
    Cursor::scope(tree, |cursor| {
        query.ask(&View::new(root, cursor, &Origin::Root(root)), sink, env)
    })
}

impl<'t, T: Zippable> Start<'t> for &'t Zipper<T> {
    fn start<Q: Ask<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.cursor().start(query, sink, env)
    }
}

impl<'t> Start<'t> for Cursor<'t> {
    fn start<Q: Ask<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        query.ask(
            &View::new(self.node(), self, &Origin::Cursor(self)),
            sink,
            env,
        )
    }
}
