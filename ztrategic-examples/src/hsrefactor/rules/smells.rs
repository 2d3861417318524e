//! The paper's smell eliminator.

use ztrategic::prelude::*;

use super::log::Smell::{JoinList, NullList, RedundantBoolean, RedundantIf};
use super::log::{Log, Rule, Smell};
use crate::hsrefactor::names::scope::{Unit, hidden, not_preludes};
use crate::hsrefactor::names::typing::{OpenTypes, is_condition};
use crate::hsrefactor::syntax::ast::Exp::{App, Chain, Con, If, Infix, List, Lit, Var};
use crate::hsrefactor::syntax::ast::{At, Exp, Fixity, Link};

const FIXES_TYPE: &str = "it may be all that fixes its operand's type";
const RESTRICTED: &str = "a binding without a signature may need it to fix a type, \
    under the monomorphism restriction";
const OVERLOADED: &str = "under OverloadedLists, brackets need not mean a list";
/// The instance's `null`, written or default, could then call itself.
const MAY_LOOP: &str = "this module's `Foldable` instance may depend on it";

/// Rewrites the `chosen` smells until none is left.
pub fn eliminate(unit: &mut Unit, chosen: &[Smell], log: &Log<'_>) {
    // `names` are those that a rule matches or introduces, and `risk` is a reason to hold back.
    let fires = |smell, names: &[&str], risk: Option<&str>, at: &At, z: Cursor<'_>| {
        if !chosen.contains(&smell) {
            return false;
        }
        match hidden(z, names).as_deref().or(risk) {
            Some(why) => skip(log, smell, at, why),
            None => return log.fires(Rule::Smell(smell), at),
        }
        false
    };
    let types = OpenTypes::new(unit);
    let open = |exp: &Exp| {
        let restricted = || types.is_restricted(exp).then_some(RESTRICTED);
        types.has(exp).then_some(FIXES_TYPE).or_else(restricted)
    };
    let lists = unit
        .0
        .extensions
        .has("OverloadedLists")
        .then_some(OVERLOADED);
    let open_bool = |exp: &Exp, z: Cursor<'_>| open(exp).filter(|_| !is_condition(z));
    let cyclic = unit.0.has_foldable().then_some(MAY_LOOP);
    let var = |name: &str| Var(name.into(), At::nowhere());

    let smells = rule! { |_, z| {
        Infix(List([x], _), "++", xs, at) if fires(JoinList, &["++"], lists, at, z)
            => Infix(x, ":", xs, at.operator(Fixity::CONS)),

        Infix(App(Var("length", _), xs, _), "==", Lit("0", _), at)
        | Infix(Lit("0", _), "==", App(Var("length", _), xs, _), at)
            if fires(NullList, &["length", "==", "null"], cyclic, at, z)
            => App(var("null"), xs, at.rebuilt()),
        Infix(xs, "==", List([], _), at) | Infix(List([], _), "==", xs, at)
            if fires(NullList, &["==", "null"], lists.or_else(|| open(xs)), at, z)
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

    let chains = tu::query! { Chain(links, _) => links };
    tu::full_td(chains).for_each(&*unit, |links| note_ungrouped(links, chosen, log));
}

fn skip(log: &Log<'_>, smell: Smell, at: &At, why: &str) {
    log.note(at, format!("{} is skipped here: {why}", Rule::Smell(smell)));
}

/// Notes what would be a smell if an operator in it, or next to it, had a suitable fixity.
fn note_ungrouped(links: &[Link], chosen: &[Smell], log: &Log<'_>) {
    for (index, window) in links.windows(3).enumerate() {
        let [
            Link::Operand(a),
            Link::Operator(operator, _),
            Link::Operand(b),
        ] = window
        else {
            continue;
        };
        let is_length =
            |exp: &Exp| matches!(exp, App(f, ..) if matches!(&**f, Var(it, _) if it == "length"));
        let compared = |constant: &Exp, other: &Exp| match constant {
            List(items, _) if items.is_empty() => Some(NullList),
            Lit(zero, _) if zero == "0" && is_length(other) => Some(NullList),
            Con(name, _) if name == "True" || name == "False" => Some(RedundantBoolean),
            _ => None,
        };
        let smell = match (a, &**operator) {
            (List(items, _), "++") if items.len() == 1 => Some(JoinList),
            (_, "==") => compared(a, b).or_else(|| compared(b, a)),
            _ => None,
        };
        let near = [index + 1, index.saturating_sub(1), index + 3].into_iter();
        let unknown = near
            .filter_map(|at| links.get(at))
            .find_map(|link| match link {
                Link::Operator(name, At { fixity: None, .. }) => Some(name),
                _ => None,
            });
        if let Some((smell, name)) = smell.filter(|it| chosen.contains(it)).zip(unknown) {
            let why = match name == operator {
                true => not_preludes(name),
                false => format!("the fixity of `{name}` is not known"),
            };
            skip(log, smell, &At::new(a.at().outer), &why);
        }
    }
}
