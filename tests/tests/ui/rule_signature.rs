//! Functions that are no rules.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub struct Exp(i32);

fn by_value(e: Exp) -> Option<Exp> {
    Some(e)
}

fn total(e: &Exp) -> Exp {
    e.clone()
}

fn other_type(e: &Exp) -> Option<i32> {
    Some(e.0)
}

fn with_cursor(_: &Exp, _: Cursor<'_>) -> Option<Exp> {
    None
}

fn without_cursor(_: &Exp) -> Option<Exp> {
    None
}

fn main() {
    let _ = tp::id::<()>().adhoc(by_value);
    let _ = tp::id::<()>().adhoc(total);
    let _ = tp::id::<()>().adhoc(other_type);
    let _ = tp::id::<()>().adhoc(with_cursor);
    let _ = tp::id::<()>().adhoc_z(without_cursor);
    tp::full_td(tp::mono(total)).apply(&mut Exp(1));
}
