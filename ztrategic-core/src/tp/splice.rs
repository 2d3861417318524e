//! Rules that turn one element of a sequence into none or several.

use std::any::{Any, TypeId};
use std::mem;

use super::basic::{Adhoc, Fail, fail};
use super::rule::Fire;
use super::strategy::Strategy;
use crate::engine::rewriting::{AnySequence, Deferred, Element, FocusMut, PlaceMut, RunMut, Site};
use crate::engine::{Context, Env, Habits, Name, Need, Profile, Step, combinator};
use crate::node::{Cut, NodeMut, Resize, cast, cast_mut, clone_deep};
use crate::zipper::Cursor;

combinator! {
    /// See [`splice`] and [`splice_z`].
    Splice<F; T, C, E> { rule: F, name: Name }
}

/// At a sequence of `T`, replaces each element with the elements that `rule` returns for it, in linear
/// time. The new elements are not tried. Fails if `rule` declines them all, and at any other node.
///
/// That is every sequence that can change its length: `Vec`, `VecDeque`, a slice behind a `Box`, `Rc` or `Arc`,
/// `SmallVec`, `ThinVec`, `Punctuated`, and a [`Resizable`](crate::Resizable) one of your own. It is no array.
///
/// `T` is the type of the elements as it is written, so `Box<Stmt>` for a `Vec<Box<Stmt>>`.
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
    Splice::new(rule, Name::of::<F>())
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
    Splice::new(rule, Name::of::<F>())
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

/// A splicing rule, with or without a cursor.
pub trait Expand<T, C, E> {
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Result<Option<Vec<T>>, E>;
}

impl<F: FnMut(&T) -> O, T: Any + Clone, O: Elements<T, E>, E> Expand<T, (), E> for F {
    #[inline]
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Result<Option<Vec<T>>, E> {
        self(item(site, index)).elements()
    }
}

impl<F, T, O, E> Expand<T, Cursor<'static>, E> for F
where
    F: FnMut(&T, Cursor<'_>) -> O,
    T: Any + Clone,
    O: Elements<T, E>,
{
    fn expand(&mut self, site: &Site<'_, AnySequence>, index: usize) -> Result<Option<Vec<T>>, E> {
        self(item(site, index), element(site, index)).elements()
    }
}

/// The element at `index`, with its pointers.
#[inline]
fn item<'s, T: Any>(site: &'s Site<'_, AnySequence>, index: usize) -> &'s T {
    let (sequence, resize) = site.sequence();
    cast((resize.item)(sequence.value, index))
}

fn length(site: &Site<'_, AnySequence>) -> usize {
    site.sequence().0.outline().1
}

fn element<'s>(site: &'s Site<'_, AnySequence>, index: usize) -> Cursor<'s> {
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
            self.rule.expand(site, index)
        })
    }
}

/// Tries `expand` on each element. With `context`, it can see the splices that it has asked for.
fn try_each<T: Any + Clone, E: 'static>(
    site: &mut Site<'_, AnySequence>,
    context: bool,
    mut expand: impl FnMut(&Site<'_, AnySequence>, usize) -> Result<Option<Vec<T>>, E>,
) -> Step {
    // Splices wait and are made together, unless something could tell the difference.
    let one_by_one = context || site.is_monitored();
    let (mut total, mut waiting, mut index) = (Step::FAILED, Vec::new(), 0);
    let mut end = length(site);
    while index < end && !total.halts() {
        let mut width = 1;
        match expand(site, index) {
            Ok(Some(_)) if !site.admits() => {}
            Ok(Some(items)) if site.defers() => {
                let make = make_deferred::<T>;
                total |= site.defer(None, Box::new(items), Some(Element { index, make }));
            }
            Ok(Some(items)) if one_by_one => {
                (width, end) = (items.len(), end + items.len() - 1);
                total |= make(site, vec![(index, items)]);
            }
            Ok(items) => waiting.extend(items.map(|items| (index, items))),
            Err(error) => total |= site.raise_below(None, Some(moved(index, &waiting)), error),
        }
        index += width;
    }
    if waiting.is_empty() {
        total
    } else {
        total | make(site, waiting)
    }
}

/// Where the element at `index` will be after these splices before it.
fn moved<T>(index: usize, splices: &[(usize, Vec<T>)]) -> usize {
    index + splices.iter().map(|(_, items)| items.len()).sum::<usize>() - splices.len()
}

/// [`Element::make`] for a sequence of `T`.
fn make_deferred<T: Any + Clone>(
    focus: &mut FocusMut<'_>,
    env: &mut Env,
    splices: Vec<Deferred>,
) -> Step {
    let mut site = Site::of_elements::<T>(focus, env).expect("a position keeps its type");
    let splices = splices.into_iter().filter_map(
        |Deferred {
             rule, new, element, ..
         }| { Some((rule, (element?.index, *new.downcast::<Vec<T>>().ok()?))) },
    );
    if !site.is_monitored() {
        return make(&mut site, splices.map(|(_, splice)| splice).collect());
    }
    let (mut total, before) = (Step::FAILED, length(&site));
    for (rule, (index, items)) in splices {
        let index = index + length(&site) - before;
        site.name = rule;
        total |= make(&mut site, vec![(index, items)]);
        if total.halts() {
            break;
        }
    }
    total
}

/// Replaces the element at each index with its items.
fn make<T: Any + Clone>(
    site: &mut Site<'_, AnySequence>,
    mut splices: Vec<(usize, Vec<T>)>,
) -> Step {
    let (cuts, resize) = (Vec::from_iter(cuts(&splices)), site.sequence().1);
    site.splice(&cuts, &mut |sequence| {
        (resize.edit)(sequence.value, &mut |elements, made| {
            put(cast_mut(elements), &mut splices, made)
        });
    })
}

fn cuts<T>(splices: &[(usize, Vec<T>)]) -> impl Iterator<Item = Cut> {
    splices.iter().map(|(index, items)| Cut {
        range: *index..index + 1,
        inserted: items.len(),
    })
}

/// Makes the splices, and lists them in `made`.
fn put<T>(elements: &mut Vec<T>, splices: &mut Vec<(usize, Vec<T>)>, made: &mut Vec<Cut>) {
    made.extend(cuts(splices));
    match &mut splices[..] {
        [] => {}
        [(index, items)] => drop(elements.splice(*index..=*index, mem::take(items))),
        _ => {
            let mut splices = splices.drain(..).peekable();
            for (index, element) in mem::take(elements).into_iter().enumerate() {
                match splices.next_if(|(at, _)| *at == index) {
                    Some((_, items)) => elements.extend(items),
                    None => elements.push(element),
                }
            }
        }
    }
}

/// Like [`splice`], for a rule that moves the new elements out of the old one instead of cloning
/// them. If it declines, it must leave the element as it was.
///
/// This is one in-place rule on the whole sequence: it fires once for all elements, and in a zipper
/// they all count as replaced.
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

    #[inline]
    fn site<'s>(place: &'s mut impl PlaceMut, env: &'s mut Env) -> Option<Site<'s, AnySequence>> {
        Site::of_elements::<T>(place, env)
    }

    fn fire(&mut self, site: &mut Site<'_, AnySequence>) -> Step {
        /// Makes the splices when dropped, so that a panic leaves no emptied element behind.
        struct Waiting<'v, T>(&'v mut Vec<T>, Vec<(usize, Vec<T>)>, &'v mut Vec<Cut>);

        impl<T> Drop for Waiting<'_, T> {
            fn drop(&mut self) {
                put(self.0, &mut self.1, self.2);
            }
        }

        if site.defers() {
            return try_each(site, false, |site, index| {
                let mut copy = clone_deep(element(site, index).node(), || {
                    item::<T>(site, index).clone()
                });
                (self.rule)(&mut copy).elements()
            });
        }
        let (mut failure, mut fired, resize) = (None, false, site.sequence().1);
        let mut edit = |elements: &mut dyn Any, made: &mut Vec<Cut>| {
            let mut waiting = Waiting(cast_mut::<Vec<T>>(elements), Vec::new(), made);
            for (index, element) in waiting.0.iter_mut().enumerate() {
                match (self.rule)(element).elements() {
                    Ok(items) => waiting.1.extend(items.map(|items| (index, items))),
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
