use ztrategic::prelude::*;

fn main() {
    let zipper = Zipper::new(vec![1]);
    std::thread::spawn(move || zipper.depth());
}
