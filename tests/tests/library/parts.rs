//! `Cursor::of`, where one address stands for several places.

use std::rc::Rc;
use std::sync::Arc;

use ztrategic::prelude::*;

use crate::panic_message;

#[derive(Clone, Zippable)]
struct Unit;

#[derive(Clone, Zippable)]
enum Plan {
    Scan(u8),
    Join(Join),
}

#[derive(Clone, Zippable)]
struct Join {
    left: Arc<Plan>,
    right: Arc<Plan>,
}

fn self_join(input: Plan) -> Join {
    let left = Arc::new(input);
    Join {
        right: left.clone(),
        left,
    }
}

/// The path of `part`, which is the same in a borrowed tree and in a zipper.
fn path<T: Zippable, P: Zippable>(tree: T, part: impl Fn(&T) -> &P) -> String {
    let borrowed = Cursor::scope(&tree, |z| z.of(part(&tree)).path());
    let zipper = Zipper::new(tree);
    assert_eq!(zipper.cursor().of(part(zipper.tree())).path(), borrowed);
    borrowed.to_string()
}

#[test]
fn each_pointer_of_a_self_join_has_its_own_cursor() {
    assert_eq!(path(self_join(Plan::Scan(0)), |join| &join.left), "/0");
    assert_eq!(path(self_join(Plan::Scan(0)), |join| &join.right), "/1");
}

#[test]
fn so_has_a_pointer_in_a_list_in_a_box_or_to_a_slice() {
    let shared = Rc::new(1);
    assert_eq!(path(vec![shared.clone(); 3], |list| &list[2]), "/2");
    assert_eq!(
        path(vec![Box::new(shared.clone()); 3], |list| &list[1]),
        "/1"
    );
    assert_eq!(
        path(vec![Box::new(shared.clone()); 3], |list| &*list[1]),
        "/1"
    );
    assert_eq!(
        path([(); 3].map(|()| Rc::new(shared.clone())), |list| &list[1]),
        "/1"
    );
    let unit = Rc::new(Unit);
    assert_eq!(path(vec![unit; 3], |list| &list[1]), "/1");

    let slice = Rc::<[u8]>::from([1, 2]);
    let slices = vec![slice; 3];
    assert_eq!(path(slices.clone(), |list| &list[2]), "/2");
    assert_eq!(
        Cursor::scope(&slices, |z| z.of_node(&slices[1]).index()),
        Some(1)
    );
}

#[test]
fn a_rule_finds_the_pointers_of_each_join_that_it_comes_to() {
    let mut plan = Plan::Join(self_join(Plan::Join(self_join(Plan::Scan(0)))));
    let mut paths = Vec::new();
    let note = |join: &Join, z: Cursor<'_>| {
        paths.push(z.of(&join.right).path().to_string());
        None
    };
    tp::full_td(tp::mono_z(note)).apply(&mut plan);
    assert_eq!(paths, ["/0/1", "/0/0/0/1", "/0/1/0/1"]);
}

#[test]
fn a_pointer_inside_a_node_that_stands_twice_is_refused() {
    let inner = Rc::new(self_join(Plan::Scan(0)));
    let twice = panic_message(|| path(vec![inner.clone(); 2], |list| &list[1].right));
    assert!(twice.contains("stands at several places"), "{twice}");
    assert_eq!(path(vec![inner.clone()], |list| &list[0].right), "/0/1");
}

#[test]
fn a_node_behind_two_different_shared_pointers_is_refused() {
    let node = Rc::new(1);
    let pointers = [(); 2].map(|()| Rc::new(node.clone()));
    let twice = panic_message(|| path(pointers.clone(), |list| &**list[1]));
    assert!(twice.contains("stands at several places"), "{twice}");
}

#[test]
fn siblings_without_size_are_not_taken_for_each_other() {
    for message in [
        panic_message(|| path((Unit, Unit), |pair| &pair.1)),
        panic_message(|| path(vec![Unit; 3], |list| &list[2])),
        panic_message(|| path((vec![Unit], Box::new(Unit)), |pair| &pair.1)),
    ] {
        assert!(message.starts_with("this `Unit` has no size"), "{message}");
    }
    assert_eq!(path((1, Unit, ()), |triple| &triple.1), "/1");
}

#[test]
fn a_variable_without_size_has_its_own_cursor() {
    let indices = tu::query! { |_: (Unit, Unit), z| (a, b) => (z.of(a).index(), z.of(b).index()) };
    assert_eq!(
        tu::full_td(indices).collect::<Vec<_>>(&(Unit, Unit)),
        [(Some(0), Some(1))]
    );
}
