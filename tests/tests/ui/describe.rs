//! Descriptions that do not match their crate, and misuses of one.

use ztrategic::prelude::*;

mod other {
    #[derive(Clone)]
    pub struct NewField {
        pub old: i32,
        pub new: i32,
    }

    #[derive(Clone)]
    pub enum NewVariant {
        Old(i32),
        New,
    }

    #[derive(Clone)]
    pub struct Unlisted;
}

ztrategic::describe! {
    description Stale;

    struct other::NewField { old: i32 }
    enum other::NewVariant { Old(i32) }
}

ztrategic::describe! {
    struct other::Unlisted;
}

fn main() {
    tp::id().apply(Stale::view_mut(&mut other::Unlisted));
}
