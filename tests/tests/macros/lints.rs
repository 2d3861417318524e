//! Generated code raises no lint. This module is public, so that the lints for an API apply.

#![deny(
    warnings,
    missing_docs,
    missing_debug_implementations,
    unreachable_pub,
    unused,
    unused_qualifications,
    unused_results
)]
#![deny(rust_2018_idioms, clippy::all, clippy::pedantic, clippy::nursery)]

use std::rc::Rc;

use ztrategic::prelude::*;

/// A program.
#[derive(Clone, Debug, PartialEq, Eq, Zippable, Attributable)]
#[attributable(grammar(Exp, Spanned<Exp>, Never, Unit))]
pub struct Program {
    /// Its parts.
    pub parts: Vec<Spanned<Exp>>,
    #[zippable(leaf)]
    version: u8,
}

/// A node with its offset.
#[derive(Clone, Debug, PartialEq, Eq, Zippable, Attributable)]
pub struct Spanned<T>(pub T, #[zippable(skip)] pub usize);

/// Nothing.
#[derive(Clone, Debug, PartialEq, Eq, Zippable, Attributable)]
#[expect(clippy::empty_enums, reason = "the derives have to take one")]
pub enum Never {}

/// One thing.
#[derive(Clone, Debug, PartialEq, Eq, Zippable, Attributable)]
pub struct Unit;

/// A leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Zippable, Attributable)]
#[zippable(leaf)]
pub enum Sign {
    /// Keeps.
    Plus,
    /// Negates.
    Minus,
}

/// An expression.
#[derive(Clone, Debug, PartialEq, Eq, Zippable, Attributable)]
pub enum Exp {
    /// A number.
    Num(i64),
    /// A signed expression.
    Signed(Sign, Rc<Self>),
    /// A call.
    Call(String, Vec<Self>, bool),
    /// The rest.
    #[deprecated = "only generated code names it"]
    Other(Option<Never>, Unit),
}

attr! {
    /// The value.
    pub synthesized fn value(z) -> Option<i64> {
        Exp::Num(ref n) => Some(*n),
        Exp::Signed(Sign::Plus, e) | Exp::Call("id", [e], ..) | Spanned::<Exp>(e, ..) => value(e),
        Exp::Signed(_, e) => {
            let inner = value(e)?;
            Some(-inner)
        }
        Exp::Call(_, [first, ..], true) if z.depth() > 0 => value(first),
        _ => None,
    }

    /// The calls of a function.
    #[combine]
    pub synthesized fn calls(z, name: &str, least: usize, prefix: String) -> Vec<String> {
        Exp::Call(ref called, arguments, _) if called == name && arguments.child_count() >= least => vec![prefix + name],
    }

    /// The number of nodes of a type.
    #[combine(0, usize::max)]
    pub synthesized fn deepest<T: 'static>(z) -> usize {
        _: T => z.depth(),
    }

    /// The call around a node.
    #[start(None)]
    pub inherited fn caller(z) -> Option<Cursor> {
        arguments in call @ Exp::Call(_, arguments, ..) => Some(call),
    }

    /// The numbers before a node.
    #[start(0)]
    #[after(numbers_after)]
    pub chained fn numbers_before(z, count) -> usize {
        Exp::Num(..) => count + 1,
        #[on_exit]
        Program { .. } => count * 10,
    }

    /// The numbers that a call is given.
    pub collection fn given(z) -> Vec<i64> {
        Exp::Num(ref n) => vec![*n] for caller(z),
    }

    /// The value as a tree.
    pub higher_order fn folded(z) -> Exp = Exp::Num(value(z).unwrap_or(0));

    /// A fixed point.
    #[circular(false)]
    #[rounds(5)]
    pub synthesized fn settles(z) -> bool = settles(z) || z.depth() == 0;
}

/// Simplifies expressions.
#[must_use]
pub fn simplify() -> impl Strategy {
    tp::mono(rule! {
        Exp::Signed(Sign::Plus, e) | Exp::Call("id", [e], ..) => e,
        Exp::Signed(Sign::Minus, Exp::Num(n)) => Exp::Num(n.checked_neg()?),
        Exp::Call(name, [Exp::Num(0), rest @ ..], pure) if *pure => Exp::Call(name, rest, pure),
        Exp::Call("twice", [e], pure) => if *pure { Exp::Call("sum", vec![e, e], true) },
        Exp::Call("more", [first, rest @ ..], ..) => {
            let name = format!("more{}", rest.len());
            Exp::Call(name, vec![..rest, first], false)
        }
    })
    .adhoc(rule! { |_, z| Exp::Signed(..) => Exp::Num(value(z)?) })
    .adhoc(rule! { Program { parts, version: 0 } => Program { parts, version: 1 } })
}

#[test]
fn the_code_that_the_lints_accept_runs() {
    let call = Exp::Call(
        "twice".into(),
        vec![Exp::Signed(Sign::Minus, Rc::new(Exp::Num(1)))],
        true,
    );
    let mut zipper = Zipper::new(Program {
        parts: vec![Spanned(call, 0)],
        version: 0,
    });
    assert_eq!(
        tp::innermost(simplify()).apply(&mut zipper),
        Outcome::Changed
    );
    let (root, call) = (zipper.cursor(), zipper.cursor().descend([0, 0, 0]).unwrap());
    assert_eq!(calls(root, "sum", 2, "a ".into()), ["a sum"]);
    assert_eq!(
        (numbers_after(root), deepest::<i64>(root), settles(root)),
        (20, 6, true)
    );
    assert_eq!((given(call), value(folded(call))), (vec![-1, -1], Some(-1)));
}
