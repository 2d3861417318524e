//! Results that `rule!`, `splice!` and `query!` refuse.

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
pub enum Source {
    Table { name: String, alias: String },
    Join(Box<Source>, Box<Source>),
    Pairs(((u8, u8), (u8, u8))),
    Maybe(Option<Box<Source>>),
}
use Source::*;

fn two_matches() -> impl Strategy {
    tp::mono(rule! { Join(Table { .. }, Table { .. }) => Table { name: "a", .. } })
}

fn two_numbered_matches() -> impl Strategy {
    tp::mono(rule! { Join(Join(x, ..), ..) => Join(x, ..) })
}

fn two_tuples() -> impl Strategy {
    tp::mono(rule! { Pairs(((0, _), _)) => Pairs(((1, ..), (2, 2))) })
}

fn no_match() -> impl Strategy {
    tp::mono(rule! { Join(..) => Table { name: "a", .. } })
}

fn one_alternative() -> impl Strategy {
    tp::mono(rule! { Maybe(Some(Table { .. } | Join(..))) => Table { name: "a", .. } })
}

fn unknown_variant() -> impl Strategy {
    tp::mono(rule! { Maybe(Nothing) => Pairs(((0, 0), (0, 0))) })
}

fn no_sequence() -> impl Strategy {
    tp::mono(rule! { Maybe([_]) => Maybe(None) })
}

fn no_list() -> impl Strategy {
    tp::splice! { Maybe(Some(source)) => source }
}

fn no_end() {
    let _ = tp::splice! { Maybe(None) => { println!(); } };
    let _ = tu::query! { Maybe(None) => { println!(); } };
}

fn named_query() {
    let _ = tu::query! { #[name = "none"] Maybe(None) => 1 };
}

fn main() {}
