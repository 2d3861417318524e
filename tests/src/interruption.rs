//! The [rules](crate::rules) again, in forms that end the run at a chosen call.

use std::cell::Cell;
use std::panic::resume_unwind;

use ztrategic::prelude::*;

use crate::rules::{Refusal, Rule, asking, plain};
use crate::tree::Exp::{self, Add, Let, List, Neg, Nil, Num, Shared, Var};

/// The call that ends a run, and how.
#[derive(Clone, Copy, Debug)]
pub struct Interruption {
    /// The number of calls before it.
    pub after: usize,
    /// Whether only the calls that rewrite are counted.
    pub only_firing: bool,
    /// Whether the rule panics. Otherwise it returns an error.
    pub panics: bool,
}

thread_local! {
    static PLANNED: Cell<Option<Interruption>> = const { Cell::new(None) };
    static DUE: Cell<Option<Interruption>> = const { Cell::new(None) };
}

impl Interruption {
    /// Runs `job` with this interruption ahead.
    pub fn during<R>(self, job: impl FnOnce() -> R) -> R {
        PLANNED.set(Some(self));
        let result = job();
        PLANNED.set(None);
        DUE.set(None);
        result
    }
}

pub(crate) fn count(fired: bool) {
    if let Some(planned) = PLANNED
        .get()
        .filter(|planned| fired || !planned.only_firing)
    {
        let after = planned.after.checked_sub(1);
        PLANNED.set(after.map(|after| Interruption { after, ..planned }));
        DUE.set(after.is_none().then_some(planned));
    }
}

/// Whether the last call is the one to end the run.
pub(crate) fn is_due() -> bool {
    DUE.get().is_some()
}

/// The result of the last call, unless that is to end the run.
fn checked<T>(result: T) -> Result<T, Refusal> {
    match DUE.get() {
        Some(Interruption { panics: true, .. }) => resume_unwind(Box::new(())),
        Some(_) => Err("interrupted"),
        None => Ok(result),
    }
}

fn in_place<T: Clone>(node: &mut T, rule: fn(&mut T) -> bool) -> Result<bool, Refusal> {
    let mut new = node.clone();
    let fired = checked(rule(&mut new))?;
    if fired {
        *node = new;
    }
    Ok(fired)
}

macro_rules! strategies {
    ($($variant:ident $name:ident = $strategy:expr;)*) => {
        $(
            #[doc = concat!("[`rules::", stringify!($name), "`](crate::rules::", stringify!($name), ").")]
            pub fn $name() -> impl Strategy<Refusal> {
                $strategy
            }
        )*

        /// Any of them, for [`Plan::build_with`](crate::plan::Plan::build_with).
        pub fn leaf(rule: Rule) -> tp::Boxed<'static, Refusal> {
            match rule {
                $(Rule::$variant => $name().boxed(),)*
            }
        }
    };
}

strategies! {
    Observe observe = tp::mono_z(|exp: &Exp, z| checked(asking(Rule::Observe)(exp, z)));
    Inspect inspect = tp::mono_z(|exp: &Exp, z| checked(asking(Rule::Inspect)(exp, z)));
    Fold fold = tp::mono(|exp: &Exp| checked(plain::fold(exp)));
    Unwrap unwrap = tp::mono(|exp: &mut Exp| in_place(exp, plain::unwrap));
    Arms arms = tp::mono(rule! { |exp| -> Result<_, Refusal> {
        _ if checked(plain::arms(exp)).map(|_| false)? => Nil,
        Neg(Neg(a)) => a,
        Neg(Let(name, value, body)) => Let(name, value, Neg(body)),
        Add(a, Num(0)) | Add(Num(0), a) => a,
        Add(Neg(a), Neg(b)) => Neg(Add(a, b)),
        Add(Shared(a), Var(_)) => Neg(a),
        List([Var(_), rest @ ..]) => List(vec![..rest]),
    }});
    Halve halve = tp::mono(|n: &mut i64| in_place(n, plain::halve));
    Untag untag = tp::mono(|tag: &u8| checked(plain::untag(tag)));
    Flatten flatten = tp::splice(|exp: &Exp| checked(plain::flatten(exp)));
    Prune prune = tp::mono(|exp: &Exp| checked(plain::prune(exp)));
    Reject reject = tp::mono(|n: &i64| checked(plain::reject(n))?);
    Copy copy = tp::mono_z(|exp: &Exp, z| checked(plain::copy(exp, z.right().and_then(Cursor::get), z.depth())));
    Dedup dedup = tp::splice_z(|exp: &Exp, z| checked(plain::dedup(exp, z.left().and_then(Cursor::get))));
}
