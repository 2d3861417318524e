//! A rule of every form, for [`Exp`]. Each notes its calls, and any mix of them comes to an end.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hasher};
use std::mem;

use ztrategic::prelude::*;

use crate::grammar::{LOCAL_PROBES, PROBES};
use crate::interruption;
use crate::random::Random;
use crate::tree::Exp::{self, Add, Let, List, Maybe, Neg, Nil, Num, Shared, Table, Var};
use crate::tree::{add, bind, neg};

/// The rules. Each is the function of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the functions have the docs")]
pub enum Rule {
    Fold,
    Unwrap,
    Arms,
    Halve,
    Untag,
    Flatten,
    Prune,
    Reject,
    Copy,
    Dedup,
    Observe,
    Inspect,
}

/// One call of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// The rule.
    pub rule: Rule,
    /// A [sketch](Exp::sketch) of its argument, or a hash of what it observed.
    pub node: i64,
    /// Whether it rewrote the node.
    pub fired: bool,
}

thread_local! {
    static CALLS: RefCell<Vec<Call>> = const { RefCell::new(Vec::new()) };
}

/// The calls on this thread since the last time that they were taken.
pub fn take_calls() -> Vec<Call> {
    CALLS.take()
}

fn note<T>(rule: Rule, node: i64, result: Option<T>) -> Option<T> {
    let fired = result.is_some();
    CALLS.with_borrow_mut(|calls| calls.push(Call { rule, node, fired }));
    interruption::count(fired);
    result
}

/// The error of every strategy here.
pub type Refusal = &'static str;

/// The rules as plain functions.
pub mod plain {
    use super::*;

    /// Adds two numbers, or negates one.
    pub fn fold(exp: &Exp) -> Option<Exp> {
        let new = match exp {
            Add(a, b) => match (&**a, &**b) {
                (Num(a), Num(b)) => Some(Num(a + b)),
                _ => None,
            },
            Neg(a) => match **a {
                Num(a) => Some(Num(-a)),
                _ => None,
            },
            _ => None,
        };
        note(Rule::Fold, exp.sketch(3), new)
    }

    /// Removes a container around one expression.
    pub fn unwrap(exp: &mut Exp) -> bool {
        let sketch = exp.sketch(3);
        let inner = match exp {
            Maybe(Some(inner)) => Some(mem::replace(&mut **inner, Nil)),
            List(items) if items.len() == 1 => items.pop(),
            Shared(inner) if matches!(**inner, Num(_)) => Some((**inner).clone()),
            _ => None,
        };
        let inner = note(Rule::Unwrap, sketch, inner);
        inner.map(|inner| *exp = inner).is_some()
    }

    /// What [`super::arms`] does.
    pub fn arms(exp: &Exp) -> Option<Exp> {
        let new = arms_result(exp);
        note(Rule::Arms, exp.sketch(3), new)
    }

    fn arms_result(exp: &Exp) -> Option<Exp> {
        let copy = |exp: &Exp| exp.clone();
        Some(match exp {
            Neg(inner) => match &**inner {
                Neg(a) => copy(a),
                Let(name, value, body) => bind(*name, copy(value), neg(copy(body))),
                _ => return None,
            },
            Add(a, b) => match (&**a, &**b) {
                (a, Num(0)) | (Num(0), a) => copy(a),
                (Neg(a), Neg(b)) => neg(add(copy(a), copy(b))),
                (Shared(a), Var(_)) => neg(copy(a)),
                _ => return None,
            },
            List(items) => match &items[..] {
                [Var(_), rest @ ..] => List(rest.to_vec()),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Halves an even number.
    pub fn halve(n: &mut i64) -> bool {
        let half = note(Rule::Halve, *n, (*n != 0 && *n % 2 == 0).then_some(*n / 2));
        half.map(|half| *n = half).is_some()
    }

    /// Counts a large tag down.
    pub fn untag(&tag: &u8) -> Option<u8> {
        note(Rule::Untag, tag.into(), (tag > 5).then(|| tag - 1))
    }

    /// In a list, drops a zero and spreads a list.
    pub fn flatten(exp: &Exp) -> Option<Vec<Exp>> {
        let items = match exp {
            Num(0) | Nil => Some(Vec::new()),
            List(items) => Some(items.clone()),
            _ => None,
        };
        note(Rule::Flatten, exp.sketch(3), items)
    }

    /// Skips what is below a table, and below the body that it puts in the place of a `let a`.
    pub fn prune(exp: &Exp) -> Flow<Option<Exp>> {
        let note = |new| note(Rule::Prune, exp.sketch(3), new);
        match exp {
            Table(_) => Flow::Skip(note(None)),
            Let('a', _, body) => Flow::Skip(note(Some((**body).clone()))),
            _ => Flow::Descend(note(None)),
        }
    }

    /// Turns five into four, and refuses seven.
    pub fn reject(&n: &i64) -> Result<Option<i64>, Refusal> {
        let new = note(Rule::Reject, n, (n == 5).then_some(4));
        if n == 7 { Err("seven") } else { Ok(new) }
    }

    /// Replaces a variable by the number to its right, plus its depth.
    pub fn copy(exp: &Exp, right: Option<&Exp>, depth: usize) -> Option<Exp> {
        let new = match (exp, right) {
            (Var(_), Some(Num(n))) => Some(Num(n + depth as i64)),
            _ => None,
        };
        note(Rule::Copy, exp.sketch(3), new)
    }

    /// In a list, drops a number that follows a number.
    pub fn dedup(exp: &Exp, left: Option<&Exp>) -> Option<Vec<Exp>> {
        let drops = matches!((left, exp), (Some(Num(_)), Num(_)));
        note(Rule::Dedup, exp.sketch(3), drops.then(Vec::new))
    }

    /// For a few of all nodes, the source of a question to ask there.
    pub fn curiosity(exp: &Exp, depth: usize) -> Option<Random> {
        let mut random = Random::new((exp.sketch(2) as u64) ^ ((depth as u64) << 32));
        random
            .one_in(if depth < 4 { 4 } else { 16 })
            .then_some(random)
    }

    /// Notes the value of an attribute here, at an ancestor, or at a child of one.
    pub fn ask(rule: Rule, mut random: Random, z: Cursor<'_>) {
        let count = if rule == Rule::Observe {
            LOCAL_PROBES
        } else {
            PROBES.len()
        };
        let levels = random.pick(&[0, 1, 2, 30, 60, 1000]);
        let above = z.ancestors().take(levels).last().unwrap_or(z);
        let there = above.child(random.below(5)).unwrap_or(above);
        let mut hasher = DefaultHasher::new();
        hasher.write(random.pick(&PROBES[..count]).1(there).as_bytes());
        note(rule, hasher.finish() as i64, None::<()>);
    }
}

macro_rules! strategies {
    ($($(#[$doc:meta])* $name:ident = $strategy:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name() -> impl Strategy<Refusal> {
            $strategy.named(stringify!($name))
        }
    )*};
}

fn note_arms(exp: &Exp) -> bool {
    plain::arms(exp);
    false
}

pub(crate) fn asking(rule: Rule) -> impl FnMut(&Exp, Cursor<'_>) -> Option<Exp> {
    move |exp, z| {
        plain::ask(rule, plain::curiosity(exp, z.depth())?, z);
        None
    }
}

strategies! {
    /// A rule that asks attributes which read shapes and leaves, and declines.
    observe = tp::mono_z(asking(Rule::Observe));
    /// A rule that asks any attribute, and declines.
    inspect = tp::mono_z(asking(Rule::Inspect));
    /// A rule that returns a new node.
    fold = tp::mono(plain::fold);
    /// A rule that works in place.
    unwrap = tp::mono(plain::unwrap);
    /// A `rule!` that carries subterms over: alone, under new nodes, and out of a shared pointer.
    arms = tp::mono(rule! { |exp| {
        _ if note_arms(exp) => Nil,
        Neg(Neg(a)) => a,
        Neg(Let(name, value, body)) => Let(name, value, Neg(body)),
        Add(a, Num(0)) | Add(Num(0), a) => a,
        Add(Neg(a), Neg(b)) => Neg(Add(a, b)),
        Add(Shared(a), Var(_)) => Neg(a),
        List([Var(_), rest @ ..]) => List(vec![..rest]),
    }});
    /// A rule that works in place on a leaf.
    halve = tp::mono(plain::halve);
    /// A rule for a type that no expression is below.
    untag = tp::mono(plain::untag);
    /// A splicing rule.
    flatten = tp::splice(plain::flatten);
    /// A rule that skips.
    prune = tp::mono(plain::prune);
    /// A rule with an error.
    reject = tp::mono(plain::reject);
    /// A context rule, which a rewrite further right can enable.
    copy = tp::mono_z(|exp: &Exp, z| plain::copy(exp, z.right().and_then(Cursor::get), z.depth()));
    /// A splicing context rule.
    dedup = tp::splice_z(|exp: &Exp, z| plain::dedup(exp, z.left().and_then(Cursor::get)));
}
