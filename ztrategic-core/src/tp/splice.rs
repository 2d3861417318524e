//! Rules that turn one element of a sequence into none or several.

use std::any::{Any, TypeId};

use super::basic::{Adhoc, Fail, fail};
use super::rule::Fire;
use super::strategy::Strategy;
use crate::engine::rewriting::{
    AnySequence, Cutter, Decision, PlaceMut, Replacement, RunMut, Serial, Site, Splices,
};
use crate::engine::{
    Context, Env, Habits, Listing, Name, Need, Profile, RuleType, Step, combinator,
};
use crate::node::{NodeMut, Resize};
use crate::zipper::Cursor;

combinator! {
    /// See [`splice`] and [`splice_z`].
    Splice<F; T, C, E> { rule: F, name: Name, arms: &'static [Name], serial: Serial }
}

/// At a sequence of `T`, replaces each element with the elements that `rule` returns for it, in linear
/// time. The new elements are not tried. Fails if `rule` declines them all, and at any other node.
///
/// That is every sequence that can change its length: `Vec`, `VecDeque`, a slice behind a `Box`, `Rc` or `Arc`,
/// `SmallVec`, `ThinVec`, `Punctuated`, and a [`Resizable`](crate::Resizable) one of your own. It is no array.
///
/// Its place is the list, so it fails at an element, and succeeds once for all of them:
///
/// | Under | A splice | To treat each element by itself |
/// |---|---|---|
/// | `choice` with a rule for `T` | is no alternative to that: the traversal tries each at its own place | make both arms of one splice |
/// | `once_*` | replaces every element that it can, in one list | have it decline after the first |
/// | `stop_td`, `some_td` | keeps the traversal from all of the list, also the elements that stay | use [`at_once`](super::at_once) |
/// | `stop_bu`, `some_bu` | is not tried on a list if the step has succeeded inside any element | use `full_bu`, with a guard |
/// | `when`, `on`, `memoised` or `par_each` for `T` | [cannot fire](super::Report::dead_rules) | test the element in `rule` |
///
/// Pointers are transparent, so a rule for `Plan` acts on a `Vec<Arc<Plan>>` too. Each node that it returns gets a
/// new pointer, and the other elements keep theirs. A rule for `Arc<Plan>` acts only on such lists, and can return
/// pointers that are shared.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let mut tree = ("counts", vec![0_usize, 1, 3]);
/// tp::full_td(tp::splice(|&n: &usize| (n != 1).then(|| vec![n; n]))).apply(&mut tree);
/// assert_eq!(tree.1, [1, 3, 3, 3]);
/// ```
pub fn splice<F, T, O, E>(rule: F) -> Splice<F, T, (), E>
where
    F: FnMut(&T) -> O,
    O: Elements<T, E>,
{
    Splice::new(rule, Name::of::<F>(), &[], Serial::default())
}

/// Like [`splice`], for a rule that also takes a cursor on the element.
///
/// The rule sees every earlier splice in place. All of them together take linear time, unless it reads
/// the whole of the sequence or of an ancestor, as with [`Cursor::get`]. The other elements keep their ids and attribute values, except where the splice
/// could be undone, as under [`and_then`](Strategy::and_then): there the whole sequence is replaced.
pub fn splice_z<F, T, O, E>(rule: F) -> Splice<F, T, Cursor<'static>, E>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    O: Elements<T, E>,
{
    Splice::new(rule, Name::of::<F>(), &[], Serial::default())
}

impl<F, T, C, E> Splice<F, T, C, E> {
    /// Names the rule, for reports, traces and errors.
    pub fn named(self, name: &'static str) -> Self {
        Self {
            name: Name::Given(name),
            ..self
        }
    }
}

/// What a splicing rule returns. It has no [`Flow`](crate::Flow), which concerns a whole node.
#[diagnostic::on_unimplemented(
    message = "a splicing rule cannot return `{Self}`",
    note = "return an `Option<Vec<{T}>>`, in a `Result` if the strategy is run with `try_apply`"
)]
pub trait Elements<T, E> {
    fn elements(self) -> Result<Option<Vec<T>>, E>;
}

impl<T, E> Elements<T, E> for Option<Vec<T>> {
    #[inline]
    fn elements(self) -> Result<Self, E> {
        Ok(self)
    }
}

impl<T, E> Elements<T, E> for Result<Option<Vec<T>>, E> {
    #[inline]
    fn elements(self) -> Self {
        self
    }
}

impl<T, E> Decision<T, E> {
    /// What a function has returned.
    #[inline]
    fn of(result: impl Elements<T, E>, site: &Site<'_, AnySequence>) -> Self {
        match result.elements() {
            Ok(Some(items)) if site.admits() => Self::Replaced(None, Replacement::Ready(items)),
            Ok(_) => Self::Declined,
            Err(error) => Self::Raised(None, error),
        }
    }
}

/// A splicing rule, with or without a cursor.
pub trait Expand<T, C, E> {
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E>;
}

impl<F: FnMut(&T) -> O, T: Any + Clone, O: Elements<T, E>, E> Expand<T, (), E> for F {
    #[inline]
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E> {
        Decision::of(self(site.item(index)), site)
    }
}

impl<F, T, O, E> Expand<T, Cursor<'static>, E> for F
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Elements<T, E>,
{
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E> {
        Decision::of(self(site.item(index), element(site, index)), site)
    }
}

/// The site of a splice, if the node is a resizable sequence of `T`, or of pointers to it.
#[inline]
fn site_of<'s, T: Any>(
    place: &'s mut impl PlaceMut,
    env: &'s mut Env,
) -> Option<Site<'s, AnySequence>> {
    let fits = place.ty().is_spliced(|id| id == Resize::of_elements::<T>());
    fits.then(|| Site::focused(place.focus(), env))
}

pub(super) fn element<'s>(site: &'s Site<'_, AnySequence>, index: usize) -> Cursor<'s> {
    site.cursor().unread_children().at(index)
}

impl<F: Expand<T, C, E>, T: Any + Clone, C: Context, E: 'static> Strategy<E>
    for Splice<F, T, C, E>
{
}

impl<F: Expand<T, C, E>, T: Any, C: Context, E> Profile for Splice<F, T, C, E> {
    const NEED: Need = Need::when(C::CONTEXT);

    #[inline(always)]
    fn habits(&self) -> Habits {
        Habits::CONTEXT.when(C::CONTEXT)
    }

    #[inline(always)]
    fn rule_types(&self, add: &mut impl FnMut(TypeId)) {
        add(Resize::of_elements::<T>());
    }

    fn rules(&self, add: &mut dyn FnMut(Listing)) {
        add(Listing::new(self.name, self.arms, RuleType::element::<T>()));
    }

    #[inline(always)]
    fn idle(&self) -> Option<bool> {
        Some(false)
    }
}

impl<F: Expand<T, C, E>, T: Any + Clone, C: Context, E: 'static> RunMut for Splice<F, T, C, E> {
    #[inline]
    fn run<P: PlaceMut>(&mut self, place: &mut P, env: &mut Env) -> Step {
        let Some(mut site) = site_of::<T>(place, env) else {
            return Step::FAILED;
        };
        site.name = self.name;
        Splices::try_each(&mut site, (&mut self.serial, C::CONTEXT), |site, index| {
            self.rule.expand(site, index)
        })
    }
}

/// Like [`splice`], for a rule that moves the new elements out of the old one instead of cloning
/// them. If it declines, it must leave the element as it was.
///
/// This is one in-place rule on the whole sequence: it fires once for all elements, and in a zipper
/// they all count as replaced. A node behind a shared pointer is tried on a clone.
///
/// ```
/// use ztrategic::prelude::*;
///
/// #[derive(Clone, Debug, PartialEq, Zippable)]
/// enum Stmt { Print(i32), Block(Vec<Stmt>) }
/// use Stmt::{Block, Print};
///
/// let flatten = |s: &mut Stmt| if let Block(inner) = s { Some(std::mem::take(inner)) } else { None };
/// let mut body = vec![Block(vec![Print(1), Block(vec![Print(2)])]), Print(3)];
/// tp::full_bu(tp::splice_mut(flatten)).apply(&mut body);
/// assert_eq!(body, [Print(1), Print(2), Print(3)]);
/// ```
pub fn splice_mut<F, T, O, E>(rule: F) -> Adhoc<Fail<E>, InPlace<F, T>, (), E>
where
    F: FnMut(&mut T) -> O,
    O: Elements<T, E>,
{
    Adhoc::new(fail(), InPlace::new(rule), Name::of::<F>())
}

combinator! {
    /// The rule of [`splice_mut`].
    InPlace<F; T> { rule: F }
}

impl<F: FnMut(&mut T) -> O, T: Any + Clone, O: Elements<T, E>, E: 'static> Fire<(), E>
    for InPlace<F, T>
{
    type Node = AnySequence;
    const IN_PLACE: bool = true;

    #[inline(always)]
    fn wanted() -> TypeId {
        Resize::of_elements::<T>()
    }

    fn listing(&self, name: Name) -> Listing {
        Listing::new(name, &[], RuleType::element::<T>())
    }

    #[inline]
    fn site<'s>(place: &'s mut impl PlaceMut, env: &'s mut Env) -> Option<Site<'s, AnySequence>> {
        site_of::<T>(place, env)
    }

    fn fire(&mut self, site: &mut Site<'_, AnySequence>) -> Step {
        let editor = site.editor();
        if site.defers() {
            return Splices::try_each(site, (&mut Serial::default(), false), |site, index| {
                let mut copy = editor.copy(site.item::<T>(index));
                let decision = Decision::of((self.rule)(&mut copy), site);
                editor.discard(copy);
                decision
            });
        }
        let (mut failure, mut fired, (sequence, resize)) = (None, false, site.sequence());
        let length = sequence.outline().1;
        let step = site.attempt_erased::<E>(&mut |sequence: NodeMut<'_>| {
            (resize.edit)(sequence.value, &mut |elements, made| {
                let mut cutter = Cutter::new(elements, resize, made, editor);
                for index in 0..length {
                    crate::cancel::poll();
                    match cutter.edit(index, false, &mut self.rule).elements() {
                        Ok(Some(items)) => {
                            cutter.replace(index, items);
                            fired = true;
                        }
                        Ok(None) => {}
                        Err(error) => return failure = Some((cutter.moved(index), error)),
                    }
                }
            });
            Ok((fired, false))
        });
        failure.map_or(step, |(index, error)| {
            step | site.raise_below(None, Some(index), error)
        })
    }
}
