use ztrategic::prelude::*;

fn main() {
    tp::full_td(tp::mono(|n: &usize, z| Some(n + Cursor::depth(z)))).apply(&mut vec![1_usize]);
}
