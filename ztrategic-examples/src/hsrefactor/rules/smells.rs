//! The paper's smell eliminator.

use ztrategic::prelude::*;

use super::log::Smell::{JoinList, NullList, RedundantBoolean, RedundantIf};
use super::log::{Log, Rule, Smell};
use crate::hsrefactor::names::scope::{Unit, globals, prelude};
use crate::hsrefactor::names::typing::{OpenTypes, is_condition};
use crate::hsrefactor::syntax::ast::Exp::{App, Con, If, Infix, List, Lit, Var};
use crate::hsrefactor::syntax::ast::{At, Exp, Fixity};

const FIXES_TYPE: &str = "it may be all that fixes its operand's type";
/// The instance's `null`, written or default, could then call itself.
const MAY_LOOP: &str = "this module's `Foldable` instance may depend on it";

/// Rewrites the `chosen` smells until none is left.
pub fn eliminate(unit: &mut Unit, chosen: &[Smell], log: &Log<'_>) {
    // `names` are those that a rule matches or introduces, and `risk` is a reason to hold back.
    let fires = |smell, names: &[&str], risk: Option<&str>, at: &At, z: Cursor<'_>| {
        let rule = Rule::Smell(smell);
        let applies = chosen.contains(&smell) && prelude(z, names);
        if let Some(why) = risk.filter(|_| applies) {
            log.note(at, format!("{rule} is skipped here: {why}"));
        }
        applies && risk.is_none() && log.fires(rule, at)
    };
    let open_types = OpenTypes::new(unit);
    let open = |exp: &Exp| open_types.has(exp).then_some(FIXES_TYPE);
    let open_bool = |exp: &Exp, z: Cursor<'_>| open(exp).filter(|_| !is_condition(z));
    let cyclic = unit.0.has_foldable().then_some(MAY_LOOP);
    let var = |name: &str| Var(name.into(), At::nowhere());

    let smells = rule! { |_, z| {
        Infix(List([x], _), "++", xs, at) if plain_lists(z) && fires(JoinList, &["++"], None, at, z)
            => Infix(x, ":", xs, at.operator(Fixity::CONS)),

        Infix(App(Var("length", _), xs, _), "==", Lit("0", _), at)
        | Infix(Lit("0", _), "==", App(Var("length", _), xs, _), at)
            if fires(NullList, &["length", "==", "null"], cyclic, at, z)
            => App(var("null"), xs, at.rebuilt()),
        Infix(xs, "==", List([], _), at) | Infix(List([], _), "==", xs, at)
            if plain_lists(z) && fires(NullList, &["==", "null"], open(xs), at, z)
            => App(var("null"), xs, at.rebuilt()),

        Infix(b, "==", Con("True", _), at) | Infix(Con("True", _), "==", b, at)
            if fires(RedundantBoolean, &["==", "True"], open_bool(b, z), at, z)
            => b,
        Infix(b, "==", Con("False", _), at) | Infix(Con("False", _), "==", b, at)
            if fires(RedundantBoolean, &["==", "False", "not"], None, at, z)
            => App(var("not"), b, at.rebuilt()),

        If(b, Con("True", _), Con("False", _), at)
            if fires(RedundantIf, &["True", "False"], open_bool(b, z), at, z)
            => b,
        If(b, Con("False", _), Con("True", _), at)
            if fires(RedundantIf, &["True", "False", "not"], None, at, z)
            => App(var("not"), b, at.rebuilt()),
    }};
    tp::innermost(tp::mono(smells)).apply(unit);
}

/// Whether list syntax means lists.
fn plain_lists(z: Cursor<'_>) -> bool {
    !globals(z).extensions.has("OverloadedLists")
}
