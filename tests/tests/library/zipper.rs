//! Moving and editing by hand, and looking around with a cursor.

use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic::{MoveError, Path};
use ztrategic_tests::grammar::{expansion, sum};
use ztrategic_tests::tree::Exp::{self, List, Num, Shared, Var};
use ztrategic_tests::tree::{ExpConstructor, add, bind, neg};

use crate::panic_message;

/// `let a = 1 in [2, -a, 3]`
fn sample() -> Exp {
    bind('a', Num(1), List(vec![Num(2), neg(Var('a')), Num(3)]))
}

fn paths<'a>(cursors: impl Iterator<Item = Cursor<'a>>) -> String {
    let paths: Vec<_> = cursors.map(|z| z.path().to_string()).collect();
    paths.join(" ")
}

#[test]
fn moves_chain() -> Result<(), MoveError> {
    let mut zipper = Zipper::from(sample());
    assert_eq!((zipper.index(), zipper.depth()), (None, 0));
    assert_eq!(zipper.first_child()?.get(), Some(&'a'));
    assert_eq!(zipper.right()?.get(), Some(&Num(1)));
    assert_eq!(
        zipper.parent()?.last_child()?.child(0)?.last_child()?.get(),
        Some(&Num(3))
    );
    assert_eq!(zipper.sibling(-2)?.sibling(0)?.get(), Some(&Num(2)));
    assert_eq!(
        zipper.sibling(2)?.left()?.descend([0, 0])?.get(),
        Some(&'a')
    );
    assert_eq!((zipper.index(), zipper.depth()), (Some(0), 5));
    assert_eq!(zipper.path().to_string(), "/2/0/1/0/0");
    assert_eq!(zipper.tree(), &sample());
    assert_eq!(zipper.root().get(), Some(&sample()));
    Ok(())
}

#[test]
fn an_impossible_move_says_why_and_stays() {
    let mut zipper = Zipper::new(sample());
    assert_eq!(zipper.parent().err(), Some(MoveError::NoParent));
    assert_eq!(zipper.sibling(0).err(), Some(MoveError::NoSibling));
    assert_eq!(zipper.child(usize::MAX).err(), Some(MoveError::NoChild));
    assert_eq!(zipper.descend([2, 0, 3]).err(), Some(MoveError::NoChild));
    assert_eq!(zipper.depth(), 0);

    zipper.child(0).unwrap();
    assert_eq!(zipper.first_child().err(), Some(MoveError::NoChild));
    assert_eq!(zipper.last_child().err(), Some(MoveError::NoChild));
    for offset in [-1, 3, isize::MIN, isize::MAX] {
        assert_eq!(zipper.sibling(offset).err(), Some(MoveError::NoSibling));
    }
    assert_eq!(*zipper.path(), [0]);
    assert_eq!(
        MoveError::NoParent.to_string(),
        "the focus is the root, which has no parent"
    );
}

#[test]
fn edits_replace_the_focus() {
    let mut zipper = Zipper::new((1, 2));
    zipper.child(1).unwrap();
    assert_eq!(zipper.set(3), Ok(2));
    assert_eq!(zipper.trans(|n: &i32| n * 2), Ok(()));
    assert_eq!(zipper.try_trans(|n: &i32| Ok::<_, ()>(n + 1)), Ok(Ok(())));
    assert_eq!(zipper.try_trans(|_: &i32| Err("no")), Ok(Err("no")));
    assert_eq!(zipper.edit(|n: &mut i32| std::mem::replace(n, 8)), Ok(7));
    assert_eq!(
        format!("{zipper:?}"),
        "Zipper { focus: 8 at /1, tree: (1, 8) }"
    );
    assert_eq!(zipper.into_tree(), (1, 8));
}

#[test]
fn an_edit_that_does_not_fit_names_the_types_and_returns_the_value() {
    let mut zipper = Zipper::new(sample());
    zipper.descend([2, 0]).unwrap();
    let message = "the focus at /2/0 has type `Vec<Exp>`, not `Exp`";
    let error = zipper.set(Num(9)).unwrap_err();
    assert_eq!(
        (error.to_string(), error.into_value()),
        (message.into(), Num(9))
    );
    assert_eq!(zipper.trans(Exp::clone).unwrap_err().to_string(), message);
    assert_eq!(
        zipper.edit(|_: &mut Exp| ()).unwrap_err().to_string(),
        message
    );
    assert_eq!(
        zipper.try_trans(|_: &Exp| Err(())).unwrap_err().to_string(),
        message
    );

    let error = zipper.splice(2..4, vec![Num(9)]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the range 2..4 is not within the 3 elements of Vec<Exp> at /2/0"
    );
    assert_eq!(error.into_value(), [Num(9)]);
    assert_eq!(zipper.splice(0..0, vec![9]).unwrap_err().into_value(), [9]);
    assert_eq!(zipper.tree(), &sample());
}

#[test]
fn an_id_follows_its_node_until_that_is_replaced() {
    let mut zipper = Zipper::new(sample());
    let list = zipper.descend([2, 0]).unwrap().cursor();
    let [own, two, minus] = [list, list.child(0).unwrap(), list.child(1).unwrap()].map(Cursor::id);
    assert_eq!(zipper.splice(0..1, vec![Num(7), Num(8)]), Ok(vec![Num(2)]));
    assert_eq!(zipper.resolve(two).err(), Some(MoveError::NoNode));
    assert_eq!(*zipper.resolve(minus).unwrap().path(), [2, 0, 2]);

    zipper.child(0).unwrap().set(Num(0)).unwrap();
    zipper.resolve(minus).unwrap().trans(Exp::clone).unwrap();
    assert_eq!(zipper.resolve(minus).err(), Some(MoveError::NoNode));
    assert_eq!(*zipper.resolve(own).unwrap().path(), [2, 0]);
}

#[test]
fn an_id_means_nothing_in_another_tree_and_a_zipper_stays_out_of_attribute_values() {
    let [mut zipper, other] = [sample(), sample()].map(Zipper::new);
    assert_ne!(zipper.cursor().id(), other.cursor().id());
    assert_ne!(zipper.cursor(), other.cursor());
    assert_eq!(other.cursor().resolve(zipper.cursor().id()), None);

    let made = expansion(zipper.cursor()).id();
    assert_eq!(
        zipper.cursor().resolve(made),
        Some(expansion(zipper.cursor()))
    );
    assert_eq!(zipper.resolve(made).err(), Some(MoveError::NoNode));
}

#[test]
fn a_cursor_iterates_around_itself() {
    let zipper = Zipper::new(sample());
    let list = zipper.cursor().descend([2, 0]).unwrap();
    assert_eq!(paths(list.children().rev()), "/2/0/2 /2/0/1 /2/0/0");
    assert_eq!(
        (list.children().len(), list.children().nth(2)),
        (3, list.last_child())
    );
    assert_eq!(paths(list.ancestors()), "/2 /");
    assert_eq!(
        paths(list.child(1).unwrap().descendants()),
        "/2/0/1/0 /2/0/1/0/0"
    );
    assert_eq!(list.combine(|z| vec![sum(z)]), [2, 0, 3]);

    let name = list.descend([1, 0, 0]).unwrap();
    assert_eq!(
        (name.ancestor::<Vec<Exp>>(), name.ancestor::<Exp>()),
        (Some(list), name.parent())
    );
    assert_eq!((name.ancestor::<char>(), name.first_child()), (None, None));
    assert_eq!(name.root(), zipper.cursor());
}

#[test]
fn a_cursor_reads_by_type() {
    let zipper = Zipper::new(sample());
    let (root, one) = (zipper.cursor(), zipper.cursor().child(1).unwrap());
    assert!(one.is::<Exp>() && !one.is::<Box<Exp>>());
    assert_eq!((one.get::<i64>(), one.lexeme()), (None, Some(&1_i64)));
    assert_eq!(
        (root.lexeme(), root.lexeme(), root.lexeme::<u8>()),
        (Some(&'a'), Some(&Num(1)), None)
    );
    assert_eq!(one.child(0).unwrap().lexeme(), Some(&1_i64));
    assert_eq!(root.constructor(), Some(ExpConstructor::Let));
    assert_eq!(root.child(0).unwrap().constructor::<ExpConstructor>(), None);
    assert_eq!(format!("{one:?}"), "Exp::Num at /1");
}

#[test]
fn a_cursor_finds_a_part_by_its_reference() {
    let zipper = Zipper::new((1, vec![1, 1]));
    assert_eq!(*zipper.cursor().of(&zipper.tree().1[1]).path(), [1, 1]);
    assert!(
        panic_message(|| zipper.cursor().of(&1)).starts_with("this `i32` is no node at or below")
    );
}

#[test]
fn a_replaced_map_is_entered_by_its_new_keys() {
    let mut zipper = Zipper::new(BTreeMap::from([('a', 1), ('b', 2)]));
    assert_eq!(zipper.last_child().unwrap().get(), Some(&2));
    zipper
        .root()
        .set(BTreeMap::from([('b', 3), ('c', 4)]))
        .unwrap();
    assert_eq!(zipper.last_child().unwrap().set(5), Ok(4));
}

#[test]
fn paths_sort_top_down() {
    let mut paths = [vec![1], vec![0, 2], vec![], vec![0]].map(Path::from);
    paths.sort();
    assert_eq!(
        paths.map(|path| path.to_string()),
        ["/", "/0", "/0/2", "/1"]
    );
}

#[test]
fn an_edit_unshares_only_its_own_way() {
    let shared = Rc::new(Num(1));
    let mut zipper = Zipper::new(add(Shared(shared.clone()), Shared(shared.clone())));
    zipper.descend([1, 0, 0]).unwrap().set('x').unwrap_err();
    assert_eq!(Rc::strong_count(&shared), 3);
    zipper.set(2_i64).unwrap();
    assert_eq!(Rc::strong_count(&shared), 2);
    assert_eq!(
        zipper.tree(),
        &add(Shared(Num(1).into()), Shared(Num(2).into()))
    );
}

#[test]
fn a_panic_half_way_through_an_edit_leaves_no_stale_value() {
    let mut zipper = Zipper::new(sample());
    assert_eq!(sum(zipper.cursor()), 6);
    let message = panic_message(|| {
        zipper.child(2).unwrap().edit(|body: &mut Exp| {
            *body = Num(10);
            panic!("half way")
        })
    });
    assert_eq!((&*message, sum(zipper.root().cursor())), ("half way", 11));
}

#[test]
fn a_clone_has_the_same_focus_and_goes_its_own_way() {
    let mut zipper = Zipper::new((1, vec![2, 3]));
    let id = zipper.descend([1, 1]).unwrap().cursor().id();
    let mut clone = zipper.clone();
    assert_eq!(clone.cursor().resolve(id), None);
    assert_eq!(clone.set(9).unwrap(), 3);
    assert_eq!(
        (zipper.tree(), clone.tree()),
        (&(1, vec![2, 3]), &(1, vec![2, 9]))
    );
}

#[test]
fn cursors_on_one_node_are_one_key() {
    let parents = Cursor::scope(&(1, vec![2, 3]), |root| {
        let parents = root.descendants().filter_map(Cursor::parent);
        parents.collect::<std::collections::HashSet<_>>().len()
    });
    assert_eq!(parents, 2);
}
