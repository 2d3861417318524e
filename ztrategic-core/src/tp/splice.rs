//! Rules that turn one element of a sequence into none or several.

use std::any::{Any, TypeId};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

use super::basic::{Adhoc, Fail, fail};
use super::rule::Fire;
use super::splice_pointers::Splicer;
use super::strategy::Strategy;
use crate::engine::rewriting::{
    AnySequence, Deferred, Editor, Element, FocusMut, PlaceMut, RunMut, Site,
};
use crate::engine::{
    Context, Env, Habits, Listing, Name, Need, Profile, RuleType, Step, combinator,
};
use crate::node::{Cut, Loan, NodeMut, Pointees, Resize, cast, cast_mut};
use crate::zipper::Cursor;

combinator! {
    /// See [`splice`] and [`splice_z`].
    Splice<F; T, C, E> { rule: F, name: Name, arms: &'static [Name] }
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
    Splice::new(rule, Name::of::<F>(), &[])
}

/// Like [`splice`], for a rule that also takes a cursor on the element.
///
/// The rule sees every earlier splice in place, so each one takes time in proportion to the length
/// of the sequence. The other elements keep their ids and attribute values, except where the splice
/// could be undone, as under [`and_then`](Strategy::and_then): there the whole sequence is replaced.
pub fn splice_z<F, T, O, E>(rule: F) -> Splice<F, T, Cursor<'static>, E>
where
    F: FnMut(&T, Cursor<'_>) -> O,
    O: Elements<T, E>,
{
    Splice::new(rule, Name::of::<F>(), &[])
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

/// What a splicing rule makes of one element, and which of its arms does.
#[derive(Debug)]
pub enum Decision<T, E> {
    Declined,
    Replaced(Option<Name>, Replacement<T>),
    Raised(Option<Name>, E),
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

type MoveParts<T> = Box<dyn FnOnce(&mut T) -> Vec<T>>;

/// The elements that take the place of one.
pub enum Replacement<T> {
    Ready(Vec<T>),
    /// So many, which are made of the parts of the old one.
    Moving(usize, MoveParts<T>),
}

impl<T> fmt::Debug for Replacement<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").finish_non_exhaustive()
    }
}

impl<T: Any> Replacement<T> {
    fn len(&self) -> usize {
        match self {
            Self::Ready(items) => items.len(),
            Self::Moving(length, _) => *length,
        }
    }

    /// The new elements, given the old one.
    fn of(self, old: &mut T) -> Vec<T> {
        match self {
            Self::Ready(items) => items,
            Self::Moving(_, edit) => edit(old),
        }
    }
}

/// New elements that wait under `at_once`, and may never be used.
struct Undecided<T: Any>(Vec<T>, Editor);

impl<T: Any> Drop for Undecided<T> {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|item| self.1.discard(item));
    }
}

/// A splicing rule, with or without a cursor.
pub trait Expand<T, C, E> {
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E>;
}

impl<F: FnMut(&T) -> O, T: Any + Clone, O: Elements<T, E>, E> Expand<T, (), E> for F {
    #[inline]
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E> {
        Decision::of(self(item(site, index)), site)
    }
}

impl<F, T, O, E> Expand<T, Cursor<'static>, E> for F
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Elements<T, E>,
{
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Decision<T, E> {
        Decision::of(self(item(site, index), element(site, index)), site)
    }
}

/// The element at `index` if that is a `T`, and otherwise the node that it points to.
#[inline]
pub(super) fn item<'s, T: Any>(site: &'s Site<'_, AnySequence>, index: usize) -> &'s T {
    let (sequence, resize) = site.sequence();
    let item = (resize.item)(sequence.value, index);
    (item.downcast_ref()).unwrap_or_else(|| cast(resize.node_in(item).0.value))
}

/// What splices the sequence, if its elements are pointers to `T`.
fn pointees<T: Any>(resize: &Resize) -> Option<&'static Pointees> {
    (resize.pointees).filter(|_| (resize.element)() != TypeId::of::<T>())
}

fn length(site: &Site<'_, AnySequence>) -> usize {
    site.sequence().0.outline().1
}

pub(super) fn element<'s>(site: &'s Site<'_, AnySequence>, index: usize) -> Cursor<'s> {
    site.cursor()
        .child(index)
        .expect("the index is within the sequence")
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
        let Some(mut site) = Site::of_elements::<T>(place, env) else {
            return Step::FAILED;
        };
        site.name = self.name;
        try_each(&mut site, C::CONTEXT, |site, index| {
            crate::cancel::poll();
            self.rule.expand(site, index)
        })
    }
}

/// Tries `expand` on each element. With `context`, it can see the splices that it has asked for.
fn try_each<T: Any + Clone, E: 'static>(
    site: &mut Site<'_, AnySequence>,
    context: bool,
    mut expand: impl FnMut(&Site<'_, AnySequence>, usize) -> Decision<T, E>,
) -> Step {
    // Splices wait and are made together, unless something could tell the difference.
    let one_by_one = context || site.is_monitored();
    let (mut total, mut waiting, mut index) = (Step::FAILED, Vec::new(), 0);
    let mut end = length(site);
    while index < end && !total.halts() {
        let mut width = 1;
        let decision = match catch_unwind(AssertUnwindSafe(|| expand(site, index))) {
            Ok(decision) => decision,
            Err(panic) => {
                if !waiting.is_empty() {
                    _ = make(site, None, waiting);
                }
                resume_unwind(panic)
            }
        };
        match decision {
            Decision::Declined => {}
            Decision::Replaced(arm, Replacement::Ready(items)) if site.defers() => {
                let (new, make) = (Undecided(items, site.editor()), make_deferred::<T>);
                total |= site.defer(arm, Box::new(new), Some(Element { index, make }));
            }
            Decision::Replaced(arm, new) if one_by_one => {
                (width, end) = (new.len(), end + new.len() - 1);
                total |= make(site, arm, vec![(index, new)]);
            }
            Decision::Replaced(_, new) => waiting.push((index, new)),
            Decision::Raised(arm, error) => {
                total |= site.raise_below(arm, Some(moved(index, &waiting)), error);
            }
        }
        index += width;
    }
    if waiting.is_empty() {
        site.settle(total)
    } else {
        total | make(site, None, waiting)
    }
}

/// Where the element at `index` will be after these splices before it.
fn moved<T: Any>(index: usize, splices: &[(usize, Replacement<T>)]) -> usize {
    index + splices.iter().map(|(_, items)| items.len()).sum::<usize>() - splices.len()
}

/// [`Element::make`] for a sequence of `T`.
fn make_deferred<T: Any + Clone>(
    focus: &mut FocusMut<'_>,
    env: &mut Env,
    splices: Vec<Deferred>,
) -> Step {
    let mut site = Site::of_elements::<T>(focus, env).expect("a position keeps its type");
    let splices = splices.into_iter().filter_map(|mut splice| {
        let items = mem::take(&mut splice.new.downcast_mut::<Undecided<T>>()?.0);
        Some((
            splice.rule,
            (splice.element?.index, Replacement::Ready(items)),
        ))
    });
    if !site.is_monitored() {
        return make(&mut site, None, splices.map(|(_, splice)| splice).collect());
    }
    let (mut total, before) = (Step::FAILED, length(&site));
    for (rule, (index, items)) in splices {
        let index = index + length(&site) - before;
        site.name = rule;
        total |= make(&mut site, None, vec![(index, items)]);
        if total.halts() {
            break;
        }
    }
    total
}

/// Replaces the element at each index with its items.
fn make<T: Any + Clone>(
    site: &mut Site<'_, AnySequence>,
    arm: Option<Name>,
    mut splices: Vec<(usize, Replacement<T>)>,
) -> Step {
    let cuts = splices.iter().map(|(index, new)| cut(*index, new.len()));
    let (cuts, resize) = (Vec::from_iter(cuts), site.sequence().1);
    let editor = site.editor();
    site.splice(arm, &cuts, &mut |sequence| {
        (resize.edit)(sequence.value, &mut |elements, made| {
            let Some(pointees) = pointees::<T>(resize) else {
                return put(cast_mut(elements), &mut splices, made, editor);
            };
            let mut splicer = Splicer::new(elements, pointees, made, editor);
            for (index, new) in splices.drain(..) {
                splicer.replace(index, new);
            }
        });
    })
}

fn cut(index: usize, inserted: usize) -> Cut {
    let range = index..index + 1;
    Cut { range, inserted }
}

/// Makes the splices, and lists them in `made`.
fn put<T: Any>(
    elements: &mut Vec<T>,
    splices: &mut Vec<(usize, Replacement<T>)>,
    made: &mut Vec<Cut>,
    editor: Editor,
) {
    // A move may clone a part. If that panics, the splices before it are still made.
    let ready = Vec::with_capacity(splices.len());
    let mut loan = Loan::new(elements, ready, |elements, ready| {
        put_ready(elements, ready, editor)
    });
    let (elements, ready) = loan.parts();
    for (index, new) in splices.drain(..) {
        let items = new.of(&mut elements[index]);
        made.push(cut(index, items.len()));
        ready.push((index, items));
    }
}

fn put_ready<T: Any>(elements: &mut Vec<T>, mut splices: Vec<(usize, Vec<T>)>, editor: Editor) {
    if splices.len() <= 1 {
        if let Some((index, items)) = splices.pop() {
            elements
                .splice(index..=index, items)
                .for_each(|old| editor.discard(old));
        }
        return;
    }
    let mut splices = splices.into_iter().peekable();
    for (index, element) in mem::take(elements).into_iter().enumerate() {
        match splices.next_if(|(at, _)| *at == index) {
            Some((_, items)) => {
                elements.extend(items);
                editor.discard(element);
            }
            None => elements.push(element),
        }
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
        Site::of_elements::<T>(place, env)
    }

    fn fire(&mut self, site: &mut Site<'_, AnySequence>) -> Step {
        /// Makes the splices when dropped, so that a panic leaves no emptied element behind.
        struct Waiting<'v, T: Any>(
            &'v mut Vec<T>,
            Vec<(usize, Replacement<T>)>,
            &'v mut Vec<Cut>,
            Editor,
        );

        impl<T: Any> Drop for Waiting<'_, T> {
            fn drop(&mut self) {
                put(self.0, &mut self.1, self.2, self.3);
            }
        }

        let editor = site.editor();
        if site.defers() {
            return try_each(site, false, |site, index| {
                crate::cancel::poll();
                let mut copy = editor.copy(item::<T>(site, index));
                let decision = Decision::of((self.rule)(&mut copy), site);
                editor.discard(copy);
                decision
            });
        }
        let (mut failure, mut fired, resize) = (None, false, site.sequence().1);
        let length = length(site);
        let mut edit = |elements: &mut dyn Any, made: &mut Vec<Cut>| {
            if let Some(pointees) = pointees::<T>(resize) {
                let mut splicer = Splicer::new(elements, pointees, made, editor);
                for index in 0..length {
                    crate::cancel::poll();
                    match splicer.edit(index, &mut self.rule).elements() {
                        Ok(Some(items)) => splicer.replace(index, Replacement::Ready(items)),
                        Ok(None) => {}
                        Err(error) => {
                            failure = Some((splicer.moved(index), error));
                            break;
                        }
                    }
                }
                drop(splicer);
                return !made.is_empty();
            }
            let mut waiting = Waiting(cast_mut::<Vec<T>>(elements), Vec::new(), made, editor);
            for (index, element) in waiting.0.iter_mut().enumerate() {
                crate::cancel::poll();
                match (self.rule)(element).elements() {
                    Ok(items) => waiting
                        .1
                        .extend(items.map(|items| (index, Replacement::Ready(items)))),
                    Err(error) => {
                        failure = Some((moved(index, &waiting.1), error));
                        break;
                    }
                }
            }
            !waiting.1.is_empty()
        };
        let step = site.attempt_erased::<E>(&mut |sequence: NodeMut<'_>| {
            (resize.edit)(sequence.value, &mut |elements, made| {
                fired = edit(elements, made)
            });
            Ok((fired, false))
        });
        failure.map_or(step, |(index, error)| {
            step | site.raise_below(None, Some(index), error)
        })
    }
}
