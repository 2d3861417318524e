//! Below a pointer that something else holds too, as after keeping a cheap copy of a tree.

use std::cell::Cell;
use std::rc::Rc;

use ztrategic::drop_deep;
use ztrategic::prelude::*;

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
}

#[derive(Debug, PartialEq, Zippable)]
enum Exp {
    Num(i64),
    Neg(Box<Exp>),
    Add(Rc<Exp>, Rc<Exp>),
}
use Exp::*;

impl Clone for Exp {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        match self {
            Num(n) => Num(*n),
            Neg(e) => Neg(e.clone()),
            Add(a, b) => Add(a.clone(), b.clone()),
        }
    }
}

fn chain(length: usize) -> Rc<Exp> {
    (0..length).fold(Rc::new(Num(0)), |e, _| Add(e, Num(1).into()).into())
}

fn step() -> impl Strategy {
    tp::mono(rule! { Num(99) => Num(0) })
}

#[test]
fn a_pass_that_changes_nothing_clones_nothing_and_does_not_overflow() {
    let passes: [fn(&mut Rc<Exp>); 8] = [
        |tree| _ = tp::full_td(step()).apply(tree),
        |tree| _ = tp::full_bu(step()).mirrored().apply(tree),
        |tree| _ = tp::innermost(step()).apply(tree),
        |tree| _ = tp::outermost(step()).apply(tree),
        |tree| _ = tp::once_td(step().boxed()).apply(tree),
        |tree| _ = tp::full_td(step()).monitored().apply(tree),
        |tree| _ = tp::full_td(step()).and_then(tp::fail()).apply(tree),
        |tree| _ = tp::full_td(step().adhoc_z(|_: &Exp, _| None)).apply(tree),
    ];
    let boxes = Rc::new((0..30_000).fold(Num(0), |e, _| Neg(e.into())));
    for snapshot in [chain(30_000), boxes] {
        for (index, pass) in passes.into_iter().enumerate() {
            let mut tree = snapshot.clone();
            pass(&mut tree);
            assert!(Rc::ptr_eq(&tree, &snapshot), "pass {index}");
            assert_eq!(CLONES.get(), 0, "pass {index}");
        }
        drop_deep(snapshot);
    }
}

#[test]
fn a_rewrite_clones_only_the_way_to_it() {
    let snapshot = Rc::new(Add(chain(100), Add(Num(99).into(), chain(100)).into()));
    let mut tree = snapshot.clone();
    tp::full_td(step()).apply(&mut tree);
    assert!(CLONES.get() <= 3, "{} clones", CLONES.get());
    assert_eq!(
        *tree,
        Add(chain(100), Add(Num(0).into(), chain(100)).into())
    );
    assert_eq!(
        *snapshot,
        Add(chain(100), Add(Num(99).into(), chain(100)).into())
    );
}

#[test]
fn an_undone_rewrite_leaves_shared_what_was_shared() {
    let rewrites: [fn() -> tp::Boxed<'static>; 5] = [
        || tp::full_td(tp::mono(|n: &i64| Some(n + 1))).boxed(),
        || {
            tp::innermost(tp::mono(
                rule! { Add(Num(a), Num(b)) => Num(a + b), Neg(e) => e },
            ))
            .boxed()
        },
        || tp::full_bu(tp::mono(|n: &mut i64| (*n += 1, true).1)).boxed(),
        || {
            tp::mono(|n: &mut i64| (*n += 1, true).1)
                .at([1, 0, 0, 0])
                .boxed()
        },
        || tp::full_bu(tp::mono_z(|_: &i64, z| z.depth().try_into().ok())).boxed(),
    ];
    let one = Rc::new(Num(1));
    let two = Rc::new(Neg(Add(one.clone(), one.clone()).into()));
    for (index, rewrite) in rewrites.into_iter().enumerate() {
        let undone = [
            rewrite().and_then(tp::fail()).boxed(),
            tp::test(rewrite()).boxed(),
        ];
        for mut undone in undone {
            let mut tree = Add(two.clone(), two.clone());
            let mut zipper = Zipper::new(tree.clone());
            undone.apply(&mut tree);
            undone.apply(&mut zipper);
            for tree in [&tree, zipper.tree()] {
                let is_shared =
                    matches!(tree, Add(a, b) if Rc::ptr_eq(a, &two) && Rc::ptr_eq(b, &two));
                assert!(is_shared, "rewrite {index}");
            }
            assert_eq!(
                rewrite().apply(&mut tree),
                Outcome::Changed,
                "rewrite {index}"
            );
        }
    }
    assert_eq!(*two, Neg(Add(Num(1).into(), Num(1).into()).into()));
}
