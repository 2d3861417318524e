//! The paper's smell eliminator.

use ztrategic::prelude::*;

use super::log::Smell::{JoinList, NullList, RedundantBoolean, RedundantIf};
use super::log::{Log, Rule, Smell};
use crate::hsrefactor::names::scope::{Unit, globals, prelude};
use crate::hsrefactor::syntax::ast::Exp::{App, Con, If, Infix, List, Lit, Var};
use crate::hsrefactor::syntax::ast::{At, Exp, Fixity};

/// Rewrites the `chosen` smells until none is left.
pub fn eliminate(unit: &mut Unit, chosen: &[Smell], log: &Log<'_>) {
    // `names` are those that a rule matches or introduces.
    let fires = |smell, names: &[&str], at: &At, z: Cursor<'_>| {
        chosen.contains(&smell) && prelude(z, names) && log.fires(Rule::Smell(smell), at)
    };
    let var = |name: &str| Var(name.into(), At::nowhere());

    let smells = rule! { |_, z| {
        Infix(List([x], _), "++", xs, at) if plain_lists(z) && fires(JoinList, &["++"], at, z)
            => Infix(x, ":", xs, at.operator(Fixity::CONS)),

        Infix(App(Var("length", _), xs, _), "==", Lit("0", _), at)
        | Infix(Lit("0", _), "==", App(Var("length", _), xs, _), at)
            if fires(NullList, &["length", "==", "null"], at, z)
            => App(var("null"), xs, at.rebuilt()),
        Infix(xs, "==", List([], _), at) | Infix(List([], _), "==", xs, at)
            if plain_lists(z) && has_own_type(xs, z) && fires(NullList, &["==", "null"], at, z)
            => App(var("null"), xs, at.rebuilt()),

        Infix(b, "==", Con("True", _), at) | Infix(Con("True", _), "==", b, at)
            if has_own_type(b, z) && fires(RedundantBoolean, &["==", "True"], at, z)
            => b,
        Infix(b, "==", Con("False", _), at) | Infix(Con("False", _), "==", b, at)
            if fires(RedundantBoolean, &["==", "False", "not"], at, z)
            => App(var("not"), b, at.rebuilt()),

        If(b, Con("True", _), Con("False", _), at)
            if has_own_type(b, z) && fires(RedundantIf, &["True", "False"], at, z)
            => b,
        If(b, Con("False", _), Con("True", _), at)
            if fires(RedundantIf, &["True", "False", "not"], at, z)
            => App(var("not"), b, at.rebuilt()),
    }};
    tp::innermost(tp::mono(smells)).apply(unit);
}

/// Whether list syntax means lists.
fn plain_lists(z: Cursor<'_>) -> bool {
    !globals(z).extensions.has("OverloadedLists")
}

/// False where only the smell itself says what type `exp` has, as in `read s == True`.
fn has_own_type(exp: &Exp, z: Cursor<'_>) -> bool {
    const ANY_RESULT: [&str; 8] = [
        "maxBound", "mconcat", "mempty", "minBound", "pure", "read", "return", "toEnum",
    ];
    match exp {
        App(function, ..) => has_own_type(function, z),
        Infix(function, operator, ..) if matches!(&**operator, "$" | ".") => {
            has_own_type(function, z)
        }
        Var(name, _) => !(ANY_RESULT.contains(&&**name) && prelude(z, &[name])),
        Lit(text, _) => !(text.starts_with('"') && globals(z).extensions.has("OverloadedStrings")),
        _ => true,
    }
}
