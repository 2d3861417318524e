use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
enum Exp {
    Num(i64),
    Var(String),
    Let(String, Box<Exp>, Box<Exp>),
}
use Exp::*;

#[derive(Clone)]
enum Ty<'a> {
    Int,
    Class(Cursor<'a>),
}

attr! {
    synthesized fn shadowed(z) -> i64 {
        Let(..) => 0,
        Let(_, Num(_), _) => 1,
        _ => 2,
        Var(_) => 3,
    }

    #[start(0)]
    inherited fn without_in(z, outer) -> usize {
        Let(_, _, body) => outer + 1,
    }

    synthesized fn without_ref(z) -> i64 {
        Num(n) => n + 1,
    }

    synthesized fn with_a_cursor(z) -> Ty {
        Var(_) => Ty::Class(z),
        _ => Ty::Int,
    }

    #[exhaustive(Exp)]
    synthesized fn partly_covered(z) -> bool {
        Exp::Num(_) | Exp::Var(_) => true,
        Exp::Let(_, Num(_) | Var(_), _) => false,
    }
}

fn main() {
    let limit = 3;
    attr! {
        synthesized fn captures(z) -> bool {
            Num(ref n) => *n > limit,
        }
    }
    let _ = rule! {
        Let(_, _, body) => body,
        Let(_, Num(n), _) => Num(n),
    };
}
