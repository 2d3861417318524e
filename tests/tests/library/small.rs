//! Small trees and small stacks, where the cost of starting a run is all the cost.

use allocation_counter::measure;
use ztrategic::prelude::*;
use ztrategic_tests::grammar::size;
use ztrategic_tests::tree::Exp::{self, Neg, Num};
use ztrategic_tests::tree::{add, neg};

#[derive(Clone, Zippable)]
#[zippable(dispatch = "dynamic")]
struct Large(Exp);

#[test]
fn a_run_without_context_allocates_nothing() {
    fn allocations(mut tree: impl Zippable) -> u64 {
        let counts = measure(|| {
            let step = || tp::mono(|n: &i64| (*n == 1).then_some(2));
            assert_eq!(tp::full_td(step()).apply(&mut tree), Outcome::Changed);
            tp::innermost(step().adhoc(rule! { Neg(Num(n)) => Num(-n) })).apply(&mut tree);
            tp::full_bu(tp::mono(|_: &mut Exp| false))
                .mirrored()
                .apply(&mut tree);
            assert_eq!(tu::full_td(tu::mono(|n: &i64| Some(*n))).apply(&tree), 3);
        });
        counts.count_total
    }
    let exp = || add(add(Num(1), neg(Num(3))), Num(4));
    assert_eq!((allocations(exp()), allocations(Large(exp()))), (0, 0));
}

#[test]
fn a_small_thread_runs_a_shallow_tree_on_its_own_stack() {
    fn position() -> usize {
        let marker = 0_u8;
        std::ptr::from_ref(std::hint::black_box(&marker)).addr()
    }

    attr! {
        synthesized fn stack(z) -> usize = position();
    }

    const STACK: usize = 256 << 10;
    let job = || {
        let (start, mut seen) = (position(), Vec::new());
        let mut tree = neg(Num(1));
        let note = |_: &i64| {
            seen.push(position());
            None
        };
        tp::full_td(tp::mono(note)).apply(&mut tree);
        seen.extend(tu::full_td(tu::mono(|_: &i64| Some(position()))).first(&tree));
        seen.push(Cursor::scope(&tree, stack));
        assert_eq!(
            Vec::from_iter(seen.iter().map(|at| at.abs_diff(start) < STACK)),
            [true; 3]
        );

        let deep = (0..20_000).fold(Num(1), |e, _| neg(e));
        assert_eq!(Cursor::scope(&deep, size), 20_002);
        ztrategic::drop_deep(deep);
    };
    let thread = std::thread::Builder::new().stack_size(STACK);
    thread.spawn(job).unwrap().join().unwrap();
}
