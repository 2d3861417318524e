//! Definitions that `attr!` refuses. The functions are still declared, so their callers compile.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Exp {
    Num(i32),
    Add(Box<Exp>, Box<Exp>),
}

attr! {
    fn no_kind(z) -> i32 = 0;

    #[start(0)]
    inherit fn unknown_kind(z) -> i32 = 0;

    synthesized fn typed_cursor(z: Cursor<'_>) -> i32 = 0;

    synthesized fn untyped_parameter(z, name) -> i32 = 0;

    #[start(0)]
    synthesized fn wrong_option(z) -> i32 = 0;

    #[circular(0)]
    #[uncached]
    synthesized fn two_options(z) -> i32 = 0;

    #[circular]
    synthesized fn no_value(z) -> i32 = 0;

    #[rounds(3)]
    synthesized fn rounds_alone(z) -> i32 = 0;

    #[combine(0)]
    synthesized fn half_a_fold(z) -> i32 = 0;

    chained fn no_start(z, count) -> i32 = count;

    #[start(0)]
    chained fn nothing_arrives(z) -> i32 = 0;

    inherited fn no_parent(z, outer) -> i32 = outer;

    collection fn no_target(z) -> i32 {
        Exp::Num(_) => 1,
    }

    inherited fn unbound_child(z) -> i32 {
        left in Exp::Add(_, right) => 1,
    }

    synthesized fn half_bound(z) -> i32 {
        Exp::Add(e, _) | Exp::Num(_) => 1,
    }

    synthesized fn function_body(z) -> usize {
        z.depth()
    }

    synthesized fn cursor_in_a_result(z) -> Result<Cursor, ()> = Ok(z);

    synthesized fn cursor_as_a_parameter(z, other: Cursor) -> bool = z == other;
}

fn main() {
    let zipper = Zipper::new(Exp::Num(1));
    let z = zipper.cursor();
    let _ = no_kind(z) + unknown_kind(z) + typed_cursor(z) + untyped_parameter(z, 1) + no_start(z);
}
