//! Rules that `rule!` refuses.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Exp {
    Num(i32),
    Add(Box<Exp>, Box<Exp>),
}

fn main() {
    tp::mono(rule! { Exp::Add(e, e) => e }).apply(&mut Exp::Num(1));
    let _ = rule! {};
    let _ = rule! { Exp::Add(&e, _) => e };
    let _ = rule! { Exp::Add(mut e, _) => e };
    let _ = rule! { Exp::Add(e, _) => return e };
    let _ = rule! { Exp::Num(n) => { println!("{n}"); } };
    let _ = rule! { #[inline] Exp::Add(e, _) => e };
    let _ = rule! { |_, z: Cursor| Exp::Add(e, _) => e };
    let _ = rule! { |_| -> Option<Exp> { Exp::Add(e, _) => e } };
}
