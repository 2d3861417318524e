//! What a chained attribute evaluates and depends on, and how deep it nests.

use std::cell::Cell;

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
enum Line {
    Text(usize),
    Section(Vec<Line>),
    Break,
}
use Line::{Break, Section, Text};

attr! {
    #[start(0)]
    #[after(offset_after)]
    chained fn offset(z, before) -> usize {
        Text(ref length) => before + length,
        Section(_) => 0,
        #[on_exit]
        Break => 0,
    }
}

/// The offset at `path`, and the evaluations that it takes.
fn ask(zipper: &mut Zipper<Vec<Line>>, path: &[usize]) -> (usize, u64) {
    zipper.root().reset_stats();
    let value = offset(zipper.cursor().descend(path).unwrap());
    (value, zipper.stats()["offset"].evaluations)
}

#[test]
fn a_restart_on_entry_cuts_off_all_that_came_before() {
    let [few, many] = [2, 500].map(|sections| {
        let mut zipper = Zipper::new(vec![Section(vec![Text(3); 5]); sections]);
        let (value, cold) = ask(&mut zipper, &[sections - 1, 0, 4]);
        assert_eq!(value, 12);

        zipper
            .descend([sections - 2, 0, 4])
            .unwrap()
            .set(Text(9))
            .unwrap();
        zipper
            .root()
            .splice(sections - 1..sections - 1, vec![Text(1)])
            .unwrap();
        assert_eq!(ask(&mut zipper, &[sections, 0, 4]), (12, 0));

        zipper
            .descend([sections, 0, 0])
            .unwrap()
            .set(Text(4))
            .unwrap();
        assert_eq!(ask(&mut zipper, &[sections, 0, 4]).0, 13);
        cold
    });
    assert_eq!(few, many);
}

#[test]
fn so_does_one_on_exit() {
    let [few, many] = [1, 5000].map(|n| {
        let mut zipper = Zipper::new([vec![Text(1); n], vec![Break, Text(2), Text(3)]].concat());
        let (value, cold) = ask(&mut zipper, &[n + 2]);
        assert_eq!(value, 2);

        zipper.child(n - 1).unwrap().set(Text(7)).unwrap();
        assert_eq!(ask(&mut zipper, &[n + 2]), (2, 0));
        assert_eq!(ask(&mut zipper, &[n]).0, n + 6);

        zipper.child(n).unwrap().set(Text(0)).unwrap();
        assert_eq!(offset_after(zipper.root().cursor()), n + 11);
        cold
    });
    assert_eq!(few, many);
}

#[test]
fn a_long_list_nests_no_deeper_than_a_shorter_one() {
    thread_local! {
        /// How many equations are waiting for the value that arrives, and the most that were.
        static WAITING: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    }
    fn wait(step: isize) -> bool {
        let (now, most) = WAITING.get();
        WAITING.set((now.wrapping_add_signed(step), most.max(now)));
        true
    }
    attr! {
        #[start(0)]
        chained fn number(z, before) -> usize {
            Text(_) if wait(1) => before + usize::from(wait(-1)),
        }
    }

    let [long, longer] = [2000, 20_000].map(|n| {
        WAITING.set((0, 0));
        let mut zipper = Zipper::new(vec![Text(0); n + 1]);
        assert_eq!(zipper.cursor().last_child().map(number), Some(n));
        zipper.child(0).unwrap().set(Break).unwrap();
        assert_eq!(zipper.root().cursor().last_child().map(number), Some(n - 1));
        assert!(zipper.stats()["number"].evaluations <= 10 * n as u64);
        WAITING.get().1
    });
    assert!(longer <= long && long < 1000, "{long} grew to {longer}");
}
