use insta::assert_snapshot;

use super::syntax::{Constructor, ExpConstructor, ListConstructor};
use super::*;

#[test]
fn the_zipper_finds_and_edits() {
    let mut t1 = Zipper::new(p());
    assert_snapshot!(sum_b_zero(t1.cursor()).unwrap(), @"b + 0");
    incr_c(&mut t1).unwrap();
    assert_snapshot!(t1.tree(), @"let a = b + 0; c = 3; b = (let c = 3 in c + c) in (a + 7) - c");
}

#[test]
fn each_optimiser_goes_further() {
    assert_snapshot!(after(opt, p()), @"let a = b; c = 2; b = (let c = 3 in c + c) in (a + 7) - c");
    assert_snapshot!(after(opt1, p()), @"let a = b; c = 2; b = (let c = 3 in c + c) in (a + 7) + -c");
    assert_snapshot!(after(opt2, Root(p())).0, @"let a = b; c = 2; b = (let c = 3 in 6) in (b + 7) + -2");
}

#[test]
fn names_come_in_traversal_order() {
    assert_eq!(names(&p()), ["a", "c", "b", "c"]);
    assert_eq!(names_bottom_up(&p()), ["c", "b", "c", "a"]);
}

#[test]
fn the_attribute_and_the_strategy_find_the_same_errors() {
    for (program, expected) in [(p(), &[][..]), (let_with_errors(), &["b", "b", "z", "c"])] {
        let zipper = Zipper::new(Root(program));
        assert_eq!(errors(zipper.cursor()), expected);
        assert_eq!(errors_by_strategy(zipper.tree()), expected);
    }
}

#[test]
fn the_attributes_of_p() {
    let list = |env: Env| Vec::from_iter(env.iter().map(|(name, _)| name.as_str())).join(" ");
    let declares = |z: Cursor<'_>| z.is::<Let>() || z.is::<List>();
    let zipper = Zipper::new(Root(p()));
    let decorated = (zipper.cursor().decorated())
        .attribute("lev", Cursor::is::<Let>, lev)
        .attribute("dcli", declares, |z| list(dcli(z)))
        .attribute("dclo", declares, |z| list(dclo(z)))
        .attribute("env", |z| Exp::lexeme_var(z).is_some(), |z| list(env(z)));
    assert_snapshot!(decorated);
}

#[test]
fn the_derive_writes_the_appendix() {
    let zipper = Zipper::new(Root(p()));
    let a = zipper.cursor().descend([0, 0]).unwrap();
    assert_eq!(
        a.constructor(),
        Some(Constructor::List(ListConstructor::Assign))
    );
    assert_eq!(a.child(1).unwrap().constructor(), Some(ExpConstructor::Add));
    assert_eq!(a.lexeme::<String>().unwrap(), "a");
    assert_snapshot!(List::lexeme_assign(a).unwrap().1, @"b + 0");
}
