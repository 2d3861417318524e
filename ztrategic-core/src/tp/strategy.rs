//! The methods that every strategy has.

use std::any::Any;
use std::convert::Infallible;
use std::hash::Hash;
use std::marker::PhantomData;

use super::backtrack::AndThen;
use super::basic::Adhoc;
use super::boxed::{Boxed, BoxedSync};
use super::compose::{Choice, Fallible, Seq};
use super::layer::Below;
use super::memoised::Memoised;
use super::monitored::Monitored;
use super::report::Outcome;
use super::restrict::{NotInto, When, WhenZ};
use super::rule::{Checked, Rule, WithCursor};
use super::shared_once::SharedOnce;
use super::variants::Variants;
use crate::engine::rewriting::{RunMut, Target};
use crate::engine::{Env, Name, NoError, RuleError, Verdict};
use crate::node::Zippable;
use crate::zipper::Cursor;

/// A type-preserving strategy: a way to rewrite a tree.
///
/// Build one with the functions of [`tp`](crate::tp) and the methods here. `E` is the error type of
/// its rules; write `impl Strategy` for one whose rules return none. The trait is sealed.
///
/// A strategy [fails, succeeds without a change, or changes the tree](Outcome). One that fails
/// leaves the tree exactly as it was. An `Err` or a panic in a rule ends the run; the tree is whole
/// and holds the rewrites made so far.
#[doc(alias = "TP")]
#[diagnostic::on_unimplemented(
    message = "this is not a rewriting strategy with error type `{E}`",
    label = "not a strategy",
    note = "to use a rule as a strategy, wrap it in `tp::mono(..)`, or a function that takes a cursor in `tp::mono_z(..)`",
    note = "to use a strategy without errors among rules that return a `Result`, call `.fallible()` on it",
    note = "if a rule returns a `Result`, run the strategy with `try_apply`"
)]
pub trait Strategy<E = Infallible>: RunMut + Sized {
    /// Runs the strategy on a tree, or at the focus of a zipper.
    #[doc(alias = "applyTP")]
    #[inline]
    fn apply(&mut self, target: &mut impl Target) -> Outcome
    where
        Infallible: NoError<E>,
    {
        Outcome::of(target.run_fastest(self, &mut Env::new()))
    }

    /// Like [`apply`](Self::apply), for rules that return a `Result`.
    ///
    /// # Errors
    /// The first error of a rule, with its place.
    ///
    /// Nothing is undone after an error or a panic, so the rewrites inside an unfinished [`and_then`](Self::and_then),
    /// [`test`](super::test()) or [`not`](super::not) stay too. If a `Clone` panics while a rule moves the parts of a
    /// node, that one rewrite is not made.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut tree = vec![4, 0, 2];
    /// let invert = |n: &i32| 8_i32.checked_div(*n).map(Some).ok_or("division by zero");
    /// let error = tp::full_td(tp::mono(invert).named("invert")).try_apply(&mut tree).unwrap_err();
    /// assert_eq!(error.to_string(), "rule `invert` failed at /1: division by zero");
    /// assert_eq!(tree, [2, 0, 2]);
    /// ```
    fn try_apply(&mut self, target: &mut impl Target) -> Result<Outcome, RuleError<E>>
    where
        E: 'static,
    {
        let mut env = Env::new();
        let step = target.run_fastest(self, &mut env);
        env.raised
            .map_or(Ok(Outcome::of(step)), |raised| Err(raised.into_error()))
    }

    /// Prepares runs that count how often each rule fires, and can be traced and limited.
    /// Unmonitored runs pay nothing for this.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let halve = || tp::repeat(tp::mono(|n: &u32| (n % 2 == 0).then_some(n / 2)).named("halve"));
    /// let report = halve().monitored().traced().apply(&mut 6_u32)?;
    /// assert_eq!(report.fired("halve"), 1);
    /// assert_eq!(report.trace().to_string(), "halve at /\n  - 6\n  + 3\n");
    ///
    /// let error = halve().monitored().limit(100).apply(&mut 0_u32).unwrap_err();
    /// assert_eq!(error.to_string(), "more than 100 rewrites; still firing: `halve`");
    /// # Ok::<(), tp::StepLimit>(())
    /// ```
    fn monitored(self) -> Monitored<Self, E> {
        Monitored::new(self, None, false, ())
    }

    /// Every tree that this step can make of `tree`: at each node, top-down and left to right, under each choice
    /// among its alternatives. Call it on the step, not on a traversal.
    ///
    /// The alternatives are those of [`choice`](Self::choice) and [`adhoc`](Self::adhoc), the arms of a `rule!`,
    /// and the elements that a splice matches. Any that succeeds may be taken, and not only the first. All else runs
    /// as usual, and so does what is inside [`test`](super::test()) and [`not`](super::not).
    ///
    /// The step is run again for each choice, so whether a rule matches must not depend on its state. Two choices
    /// may give equal trees. Choices multiply under `seq`, `repeat` and traversals, so normalise each variant
    /// afterwards, and not in the step.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mutate = tp::mono(|n: &i32| Some(n - 1)).adhoc(|n: &i32| Some(n + 1));
    /// let mutants: Vec<_> = mutate.variants(&(10, 20)).map(|variant| variant.tree).collect();
    /// assert_eq!(mutants, [(11, 20), (9, 20), (10, 21), (10, 19)]);
    /// ```
    fn variants<T: Zippable>(self, tree: &T) -> Variants<Self, T>
    where
        Infallible: NoError<E>,
    {
        Variants::new(self, tree)
    }

    /// Tries `rule`. If the node has another type, or the rule declines, runs `self`.
    ///
    /// So in a chain of these, the rule that is added last is tried first.
    #[doc(alias = "adhocTP")]
    fn adhoc<R: Rule<M, E>, M>(self, rule: R) -> Adhoc<Self, Checked<R, M>, M, E> {
        Adhoc::new(self, rule, Name::of::<R>())
    }

    /// Like [`adhoc`](Self::adhoc), for a rule that also takes a cursor on the node, through which
    /// it can read attributes. It sees the whole tree, with every earlier rewrite in place.
    #[doc(alias = "adhocTPZ")]
    fn adhoc_z<F, T, O>(self, rule: F) -> Adhoc<Self, WithCursor<F, T>, (), E>
    where
        F: FnMut(&T, Cursor<'_>) -> O,
        T: Any + Clone,
        O: Verdict<E, Core = Option<T>>,
    {
        Adhoc::new(self, WithCursor::new(rule), Name::of::<F>())
    }

    /// Runs `self` and then `next`, and skips one that fails. Fails only if both do.
    #[doc(alias = "seqTP")]
    fn seq<S: Strategy<E>>(self, next: S) -> Seq<Self, S> {
        Seq::new(self, next)
    }

    /// Runs `self`, and if it fails, `other`.
    #[doc(alias("choiceTP", "<+"))]
    fn choice<S: Strategy<E>>(self, other: S) -> Choice<Self, S> {
        Choice::new(self, other)
    }

    /// Runs `self` and then `next`. Both must succeed, or what `self` did is undone and this fails.
    ///
    /// If `next` can fail or the run has a step limit, it keeps what each rewrite has discarded, and
    /// what a splice has removed. An in-place rule says that it fired only when the node has changed, so a traversal
    /// with one copies its subtree once. Such a rule that is `self` itself is tried on a copy each time;
    /// [`when`](Self::when) spares those that it would decline.
    fn and_then<S: Strategy<E>>(self, next: S) -> AndThen<Self, S> {
        AndThen::new(self, next)
    }

    /// Runs only on nodes of type `T`, and fails on others.
    fn on<T: Any + Clone>(self) -> When<Self, fn(&T) -> bool, T> {
        When::new(self, |_| true)
    }

    /// Runs only on nodes of type `T` for which `condition` holds, and fails on others.
    ///
    /// The place of a [splice](super::splice()) is the list, so it cannot fire if `T` is the type of its elements.
    /// Test those in the splice itself.
    fn when<F: FnMut(&T) -> bool, T: Any + Clone>(self, condition: F) -> When<Self, F, T> {
        When::new(self, condition)
    }

    /// Like [`when`](Self::when), for a condition that also takes a cursor, through which it can read attributes.
    ///
    /// After [`and_then`](Self::and_then), it keeps a rewrite only if something holds of the result:
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let is_sorted = tp::id().when_z(|n: &i32, z| z.right().is_none_or(|next| next.get() >= Some(n)));
    /// let mut numbers = vec![1, 3, 4];
    /// tp::full_td(tp::mono(|n: &i32| Some(n * 2)).and_then(is_sorted)).apply(&mut numbers);
    /// assert_eq!(numbers, [2, 3, 8]);
    /// ```
    fn when_z<F: FnMut(&T, Cursor<'_>) -> bool, T: Any + Clone>(
        self,
        condition: F,
    ) -> WhenZ<Self, F, T> {
        WhenZ::new(self, condition)
    }

    /// Keeps `self` from going below a `T`, whichever way it travels. It still runs at that node, which to it has no
    /// children. A rule there, or above, sees all of it.
    ///
    /// That holds for the node where it starts too. To cover one `T` and no others below it, start at its children, with
    /// [`some`](super::some).
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut tree = (1, Some(2), vec![3]);
    /// tp::full_bu(tp::mono(|n: &i32| Some(-n))).not_into::<Option<i32>>().apply(&mut tree);
    /// assert_eq!(tree, (-1, Some(2), vec![-3]));
    /// ```
    fn not_into<T: Any>(self) -> NotInto<Self, T> {
        NotInto::new(self)
    }

    /// Runs on the subtree that the child indices of `path` lead to. Fails if there is none.
    fn at(self, path: impl AsRef<[usize]>) -> Below<Self> {
        Below::new(self, path.as_ref().to_vec(), false)
    }

    /// Like [`on`](Self::on), but remembers its result for each subtree, so equal subtrees are
    /// rewritten once for as long as this strategy lives.
    ///
    /// Each new subtree is hashed and cloned, so use it around rewrites that cost more than that.
    /// The rules must have no state. A strategy that looks at context is run every time. In a
    /// report, a reused result is the rule `memoised`.
    ///
    /// What `Eq` ignores, such as spans, is copied from the first of the equal subtrees.
    fn memoised<T: Any + Clone + Eq + Hash>(self) -> Memoised<Self, T> {
        Memoised::new(self)
    }

    /// Makes each traversal in `self` visit a node behind a shared `Rc` or `Arc` once, and give all its places
    /// the result. What was shared stays shared, and a graph takes the time of its distinct nodes.
    ///
    /// ```
    /// use std::rc::Rc;
    /// use ztrategic::prelude::*;
    ///
    /// #[derive(Clone, Zippable)]
    /// enum Exp { Num(u64), Add(Rc<Exp>, Rc<Exp>) }
    /// use Exp::{Add, Num};
    ///
    /// let mut exp = (0..40).fold(Rc::new(Num(1)), |e, _| Rc::new(Add(e.clone(), e)));
    /// tp::full_bu(tp::mono(rule! { Add(Num(a), Num(b)) => Num(a + b) })).shared_once().apply(&mut exp);
    /// assert!(matches!(*exp, Num(n) if n == 1 << 40));
    /// ```
    ///
    /// A rule fires once for all places, so one that takes a cursor stops the build. Behind [`boxed`](Self::boxed)
    /// it cannot be seen, and every place is visited, as it is by `all`, `one`, `some` and what
    /// [`recursive`](super::recursive) makes of those. `outermost` finishes a child before it tries the parent
    /// again. In a zipper, the whole focus counts as replaced.
    #[doc(alias("dag", "sharing"))]
    fn shared_once(self) -> SharedOnce<Self> {
        SharedOnce::new(self)
    }

    /// At a `Vec<T>`, runs clones of `self` on the elements in parallel, and succeeds. Fails at any
    /// other node. Needs the `rayon` feature.
    ///
    /// In a zipper, in a monitored run, and where it could be undone, it takes the elements in
    /// order on one thread. The result is the same.
    #[cfg(feature = "rayon")]
    fn par_each<T: Zippable + Send>(self) -> super::parallel::ParEach<Self, T>
    where
        Self: Clone + Send + Sync,
        Infallible: NoError<E>,
    {
        super::parallel::ParEach::new(self)
    }

    /// Lets a strategy without errors be combined with rules whose error type is `F`.
    fn fallible<F>(self) -> Fallible<Self, F>
    where
        Infallible: NoError<E>,
    {
        Fallible::new(self)
    }

    /// Borrows the strategy, so that it can be part of another and be used again afterwards.
    fn by_ref(&mut self) -> &mut Self {
        self
    }

    /// Erases the strategy's type, to keep it in a field or a list. It is then dispatched
    /// dynamically.
    fn boxed<'a>(self) -> Boxed<'a, E>
    where
        Self: 'a,
    {
        Boxed(Box::new(self), PhantomData)
    }

    /// Like [`boxed`](Self::boxed), for a strategy that goes to other threads. A strategy is `Send` and `Sync` if its
    /// rules are, and this keeps that.
    fn boxed_sync<'a>(self) -> BoxedSync<'a, E>
    where
        Self: Send + Sync + 'a,
    {
        BoxedSync(Box::new(self), PhantomData)
    }
}

impl<S: Strategy<E>, E> Strategy<E> for &mut S {}
