//! The clones and the drops that the library makes itself.

use std::rc::Rc;

use ztrategic::drop_deep;
use ztrategic::prelude::*;

use crate::{DEPTH, on_a_small_stack};

#[derive(Clone, PartialEq, Eq, Hash, Zippable)]
enum Exp {
    Num(i32),
    Neg(Box<Exp>),
    Mul(Box<Exp>, Box<Exp>),
    Shared(Rc<Exp>),
    List(Vec<Exp>),
}
use Exp::*;

fn deep() -> Exp {
    (0..DEPTH).fold(Num(7), |e, _| Neg(e.into()))
}

fn times(factor: i32) -> Exp {
    Mul(deep().into(), Num(factor).into())
}

fn sevens(tree: &impl Zippable) -> usize {
    tu::full_td(tu::query! { Num(7) => () }).count(tree)
}

#[allow(non_snake_case)]
fn Product(x: Box<Exp>, y: Box<Exp>) -> Exp {
    Mul(y, x)
}

macro_rules! in_a_zipper {
    ($($name:ident: $tree:expr, $strategy:expr, $sevens:literal;)*) => {$(
        #[test]
        fn $name() {
            on_a_small_stack(|| {
                let mut zipper = Zipper::new($tree);
                assert_eq!(($strategy.apply(&mut zipper), sevens(zipper.tree())), (Outcome::Changed, $sevens));
            });
        }
    )*};
}

in_a_zipper! {
    discarded_whole: times(0), tp::mono(rule! { Mul(_, Num(0)) => Num(0) }), 0;
    discarded_by_a_function: times(0), tp::mono(|_: &Exp| Some(Num(0))), 0;
    discarded_beside_a_kept_subterm: times(0), tp::mono(rule! { Mul(_, e) => e }), 0;
    discarded_beside_a_kept_box: times(0), tp::mono(rule! { Mul(_, e) => Neg(e) }), 0;
    discarded_from_a_field: times(0), tp::mono(rule! { Mul(..) => Mul(Num(1), ..) }), 0;
    discarded_behind_a_pointer: Shared(deep().into()), tp::mono(rule! { Shared(..) => Shared(Num(1), ..) }), 0;
    discarded_from_a_list: List(vec![deep(), Num(1)]), tp::mono(rule! { List([_, rest @ ..]) => List(rest) }), 0;
    spliced_out: vec![deep()], tp::splice(|_: &Exp| Some(vec![])), 0;
    spliced_out_of_pointers: vec![Box::new(deep()), Box::new(deep())], tp::splice(|_: &Exp| Some(vec![])), 0;
    spliced_out_in_place: vec![Box::new(deep()), Box::new(deep())], tp::splice_mut(|_: &mut Box<Exp>| Some(vec![])), 0;
    spliced_out_beside_a_kept_subterm: vec![times(0)], tp::splice! { Mul(_, e) => [e] }, 0;
    kept_at_once: times(1), tp::at_once(tp::mono(rule! { Mul(e, Num(1)) => e })), 1;
    spliced_at_once: vec![times(1)], tp::at_once(tp::splice! { Mul(e, _) => [e] }), 1;
    overruled_at_once: times(1), tp::at_once(tp::mono(rule! { Mul(e, _) => e }).seq(tp::mono(rule! { Mul(_, e) => e }))), 0;
    splice_overruled_at_once: vec![times(1)], tp::at_once(tp::splice! { Mul(e, _) => [e] }.seq(tp::splice! { Mul(..) => [] })), 0;
}

macro_rules! in_a_bare_tree {
    ($($name:ident: $tree:expr, $strategy:expr, $sevens:literal;)*) => {$(
        #[test]
        fn $name() {
            on_a_small_stack(|| {
                let mut tree = $tree;
                // It shares what is behind a counted pointer.
                let other = if let Shared(pointer) = &tree { Some(pointer.clone()) } else { None };
                assert_eq!(($strategy.apply(&mut tree), sevens(&tree)), (Outcome::Changed, $sevens));
                drop_deep((tree, other));
            });
        }
    )*};
}

in_a_bare_tree! {
    kept_twice: times(2), tp::mono(rule! { Mul(e, Num(2)) => Mul(e, e) }), 2;
    a_list_kept_twice: List(vec![deep()]), tp::mono(rule! { List([rest @ ..]) => List([..rest, ..rest]) }), 2;
    passed_to_a_function: times(2), tp::mono(rule! { Mul(x, y) => Product(x, y) }), 1;
    moved_from_behind_a_shared_pointer: Shared(deep().into()), tp::mono(rule! { Shared(Neg(e)) => e }), 1;
    unshared: Shared(deep().into()), tp::mono(rule! { Shared(e) => Neg(e) }), 1;
    edited_below_a_shared_pointer: Shared(deep().into()), tp::once_bu(tp::mono(|_: &i32| Some(0))), 0;
}

#[test]
fn memoised() {
    on_a_small_stack(|| {
        let mut tree = vec![times(1), times(1), times(2), Num(1), Num(2), Num(3)];
        let mut step = tp::mono(rule! { Mul(e, Num(1)) => e }).memoised::<Exp>();
        let report = tp::all(tp::attempt(step.by_ref()))
            .monitored()
            .apply(&mut tree)
            .unwrap();
        assert_eq!((report["memoised"], sevens(&tree)), (1, 3));
        drop((step.clone(), step));
        drop_deep(tree);
    });
}

#[test]
fn replaced_by_hand() {
    on_a_small_stack(|| {
        let mut zipper = Zipper::new(deep());
        zipper.trans(|_: &Exp| Num(0)).unwrap();
        assert_eq!(sevens(zipper.tree()), 0);
    });
}

/// The frame of a derived `Clone` grows with the number of fields in all variants.
#[test]
fn an_enum_with_many_variants() {
    macro_rules! wide {
        ($($variant:ident)*) => {
            #[derive(Clone, Zippable)]
            #[allow(dead_code)]
            enum Wide { End, Not(Box<Wide>), $($variant(String, Vec<Wide>, Option<Box<Wide>>)),* }
        };
    }
    wide!(A B C D E F G H I J K L M N O P Q R S T U V W X Y Z);
    on_a_small_stack(|| {
        let mut zipper = Zipper::new((0..10_000).fold(Wide::End, |e, _| Wide::Not(e.into())));
        let strip = tp::mono(rule! { Wide::Not(e) => e });
        assert_eq!(tp::test(strip).apply(&mut zipper), Outcome::Unchanged);
        assert_eq!(zipper.clone().cursor().descendants().count(), 10_000);
    });
}
