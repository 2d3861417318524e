//! Descriptions of what their crate does not have.

mod other {
    #[derive(Clone)]
    pub struct LostField {
        pub kept: i32,
    }

    #[derive(Clone)]
    pub enum LostVariant {
        Kept(i32),
    }

    #[derive(Clone)]
    pub struct OtherType(pub i64);
}

ztrategic::describe! {
    description Stale;

    struct other::LostField { kept: i32, lost: i32 }
    enum other::LostVariant { Kept(i32), Lost(i32) }
    struct other::OtherType(i32);
    struct other::LostType(i32);
}

fn main() {}
