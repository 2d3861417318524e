//! An update compares trees of any depth, behind every kind of pointer.

use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::drop_deep;
use ztrategic::prelude::*;

use crate::{DEPTH, on_a_small_stack};

#[derive(Clone, Zippable)]
enum Deep {
    Boxed(Box<Deep>),
    Shared(Rc<Deep>),
    List(Vec<Deep>),
    Map(BTreeMap<u8, Deep>),
    End(u32),
}

attr! {
    #[combine]
    synthesized fn sum(z) -> u32 {
        Deep::End(ref n) => *n,
    }
}

#[test]
fn a_change_at_the_bottom_is_found() {
    let levels: [fn(Deep) -> Deep; 5] = [
        |deep| Deep::Boxed(deep.into()),
        |deep| Deep::Shared(deep.into()),
        |deep| Deep::List(vec![deep]),
        |deep| Deep::List(vec![Deep::End(0), deep, Deep::End(0)]),
        |deep| Deep::Map([(0, deep)].into()),
    ];
    for level in levels {
        on_a_small_stack(move || {
            let chain = |n| (0..DEPTH / 4).fold(Deep::End(n), |deep, _| level(deep));
            let mut zipper = Zipper::new(chain(1));
            for n in [1, 2, 2] {
                drop_deep(zipper.update(chain(n)));
                assert_eq!(sum(zipper.cursor()), n);
            }
        });
    }
}
