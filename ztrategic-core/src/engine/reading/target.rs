//! What a query can be applied to, and the choice of place.

use super::focus::{FocusRef, Lender};
use super::place::{RunRef, TypedRef};
use super::sink::Sink;
use crate::attribute::cache::Inputs;
use crate::engine::{Env, Step};
use crate::node::{As, Dispatch, NodeRef, ShapeOf, Zippable};
use crate::zipper::{Cursor, Zipper};

/// What a query reads: `&tree` for any [`Zippable`] tree, `&zipper` for its focus, or a [`Cursor`].
///
/// Inside an attribute, apply queries to a cursor. What they read then counts as read by the
/// attribute.
#[diagnostic::on_unimplemented(
    message = "a query cannot be applied to `{Self}`",
    note = "pass `&tree` for a tree that derives `Zippable`, `&zipper`, or a `Cursor`",
    note = "for a described tree, pass the description's `view(&tree)`"
)]
pub trait Subject<'t>: StartRef<'t> {}

#[diagnostic::do_not_recommend]
impl<'t, T: Zippable> Subject<'t> for &'t T {}
impl<'t, T: Zippable> Subject<'t> for &'t Zipper<T> {}
impl<'t> Subject<'t> for Cursor<'t> {}

/// The method of [`Subject`], which seals it.
pub trait StartRef<'t> {
    /// Runs `query` in the cheapest place that serves it.
    fn start<Q: RunRef<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step;
}

impl<'t, T: Zippable> StartRef<'t> for &'t T {
    #[inline]
    fn start<Q: RunRef<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        // The function is chosen inside a constant, so the others are never instantiated.
        let ask: fn(&'t T, &mut Q, &mut _, &mut Env) -> Step = const {
            match (Q::NEED.is_never(), Dispatch::of::<T>()) {
                (true, Dispatch::Typed) => typed::<_, _, false>,
                (true, Dispatch::Tailored) => typed::<_, _, true>,
                (true, Dispatch::Shared) => bare,
                (false, _) => where_needed,
            }
        };
        ask(self, query, sink, env)
    }
}

#[inline]
fn typed<'t, T: Zippable, Q: RunRef<'t>, const TOP: bool>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    let root = TypedRef::<_, ShapeOf<T>, TOP>::new(T::Adaptor::node(tree), 0);
    query.ask(root, sink, env)
}

fn bare<'t, T: Zippable, Q: RunRef<'t>>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    query.ask(NodeRef::of(tree), sink, env)
}

fn where_needed<'t, T: Zippable, Q: RunRef<'t>>(
    tree: &'t T,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    if !query.needs_zipper() {
        return bare(tree, query, sink, env);
    }
    in_scope(tree, Inputs::new(), query, sink, env)
}

/// Runs with a cache that is made for this run.
#[inline]
pub(in crate::engine) fn in_scope<'t, T: Zippable, Q: RunRef<'t>>(
    tree: &'t T,
    inputs: Inputs,
    query: &mut Q,
    sink: &mut impl Sink<Q::Item>,
    env: &mut Env,
) -> Step {
    let root = NodeRef::of(tree);
    Cursor::scope_with(tree, inputs, |cursor| {
        query.ask(&FocusRef::new(root, cursor, &Lender::Root(root)), sink, env)
    })
}

impl<'t, T: Zippable> StartRef<'t> for &'t Zipper<T> {
    fn start<Q: RunRef<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        self.cursor().start(query, sink, env)
    }
}

impl<'t> StartRef<'t> for Cursor<'t> {
    fn start<Q: RunRef<'t>>(
        self,
        query: &mut Q,
        sink: &mut impl Sink<Q::Item>,
        env: &mut Env,
    ) -> Step {
        let origin = Lender::Cursor(self);
        let focus = FocusRef::new(self.node(), self, &origin);
        if query.needs_zipper() || focus.is_tracked() {
            return (self.tree.cache.stack.headroom).ensure(|| query.ask(&focus, sink, env));
        }
        focus.without_context(env, |focus, env| query.ask(focus, sink, env))
    }
}
