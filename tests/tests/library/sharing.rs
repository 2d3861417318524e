//! What a query planner meets: subtrees that stand at several places, and rules that can fail.

use std::sync::Arc;

use ztrategic::prelude::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Plan {
    Scan(u8),
    Join(Arc<Plan>, Arc<Plan>),
    Union(Vec<Arc<Plan>>),
}
use Plan::{Join, Scan, Union};

fn self_join() -> Plan {
    let table = Arc::new(Scan(0));
    Join(table.clone(), table)
}

#[test]
fn a_variable_on_a_shared_node_has_its_own_cursor() {
    let mut paths = Vec::new();
    let note = rule! { |_, z| Join(left, right) => {
        paths = vec![z.of(left).path().to_string(), format!("{}", z.of(right).path())];
        left
    }};
    tp::mono(note).apply(&mut self_join());
    assert_eq!(paths, ["/0", "/1"]);
}

#[test]
fn a_variable_that_is_hidden_is_searched_for() {
    let mut plan = Join(Arc::new(Scan(0)), Arc::new(Scan(1)));
    let index = rule! { |_, z| Join(_left, right) => {
        let _left = right;
        Scan(u8::try_from(z.of(_left).index()?).ok()?)
    }};
    tp::mono(index).apply(&mut plan);
    assert_eq!(plan, Scan(1));
}

#[test]
fn a_pointer_stands_for_its_node() {
    let elsewhere = Arc::new(Scan(1));
    let zipper = Zipper::new(Union(vec![Arc::new(Scan(0)), elsewhere.clone()]));
    assert_eq!(zipper.cursor().of(&elsewhere).path().to_string(), "/0/1");
}

#[test]
#[should_panic(
    expected = "this `u8` is shared, and stands at several places below Plan::Join at /"
)]
fn a_search_refuses_to_choose_between_two_places() {
    let zipper = Zipper::new(self_join());
    let root = zipper.cursor();
    _ = root.of(root.descend([1, 0]).unwrap().get::<u8>().unwrap());
}

#[test]
fn one_equation_serves_several_children() {
    attr! {
        #[start(0)]
        inherited fn joins(z, outer) -> usize {
            left | right in Join(left, right) => outer + 1,
        }
    }
    let zipper = Zipper::new(Join(Arc::new(Scan(0)), Arc::new(self_join())));
    let at = |path: &[usize]| joins(zipper.cursor().descend(path).unwrap());
    assert_eq!([at(&[]), at(&[0]), at(&[1]), at(&[1, 1])], [0, 1, 1, 2]);
}

#[test]
fn an_arm_can_end_the_run_in_either_spelling() {
    let check = rule! { |_| -> Result<_, String> {
        Scan(0) => Err("none")?,
        Scan(n) => if *n > 9 { return Err(format!("table {n}")) } else { Scan(n + 1) },
    }};
    let mut check = tp::mono(check);
    let results = [0, 10, 1].map(|n| check.try_apply(&mut Scan(n)).map_err(|error| error.error));
    assert_eq!(
        results,
        [
            Err("none".into()),
            Err("table 10".into()),
            Ok(Outcome::Changed)
        ]
    );
}

#[test]
fn a_query_that_can_fail_collects() {
    let small = |n: &u8| if *n < 9 { Ok(Some(*n)) } else { Err("large") };
    let ask = |tree: &(u8, u8)| {
        tu::full_td(tu::mono(small))
            .try_collect::<Vec<_>>(tree)
            .map_err(|error| error.path.to_string())
    };
    assert_eq!(
        (ask(&(1, 2)), ask(&(1, 9))),
        (Ok(vec![1, 2]), Err("/1".into()))
    );
}

#[test]
fn at_once_takes_any_step() {
    let scan = |n| Arc::new(Scan(n));
    let mut plan = (Join(scan(1), scan(2)), 5_usize, vec![1_i32, 2]);
    let step =
        tp::mono(rule! { |_, z| Join(a, b) if z.right()?.get() == Some(&5_usize) => Join(b, a) })
            .adhoc_z(|_: &usize, z| z.left()?.descend([0, 0])?.get().map(|&n: &u8| n.into()))
            .choice(tp::splice_z(|&n: &i32, z| {
                Some(vec![n; z.parent()?.child_count()])
            }));
    let report = tp::at_once(step)
        .monitored()
        .traced()
        .apply(&mut plan)
        .unwrap();
    assert_eq!(plan, (Join(scan(2), scan(1)), 1, vec![1, 1, 2, 2]));
    assert_eq!(report.trace().len(), 4);
}
