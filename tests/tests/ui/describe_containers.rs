//! Containers that are declared wrongly.

#[derive(Clone)]
pub struct List(Vec<u8>);

ztrategic::describe! {
    description NoElement;
    sequence List { iter, iter_mut }
}

ztrategic::describe! {
    description Unknown;
    sequence List of u8 { iter, iter_mut, insert }
}

ztrategic::describe! {
    description OnlyShared;
    sequence List of u8 { iter, len, get }
}

ztrategic::describe! {
    description OnlyGrows;
    sequence List of u8 { iter, iter_mut, push }
}

ztrategic::describe! {
    description NoKey;
    map List of u8 => u8 { keys, values, values_mut, get: |map| map.0.first(), get_mut }
}

fn main() {}
