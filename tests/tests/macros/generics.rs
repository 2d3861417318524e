//! Generic types, and the bounds that the derives infer.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::marker::PhantomData;

use ztrategic::prelude::*;

use crate::harness::{at_root, b, int, normalises, reaches};

#[test]
fn parameters_with_bounds_defaults_and_where_clauses() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar())]
    enum Tree<K: Ord + Copy, V = i32>
    where
        V: Debug,
    {
        Tip,
        Fork(Box<Tree<K, V>>, K, V, Box<Self>),
    }
    use Tree::*;
    attr! {
        synthesized fn keys<K: Ord + Copy + 'static>(z) -> Vec<K> {
            Tip: Tree<K> => Vec::new(),
            Fork(left, ref key, _, right): Tree<K> => [keys(left), vec![*key], keys(right)].concat(),
        }
    }
    fn tree(first: i32, second: i32) -> Tree<char> {
        Fork(b(Fork(b(Tip), 'a', first, b(Tip))), 'b', second, b(Tip))
    }
    fn rotate<K: Zippable + Ord + Copy, V: Zippable + Debug>() -> impl Strategy {
        tp::mono(
            rule! { |_: Tree<K, V>| Fork(Fork(a, k, v, b), l, w, c) => Fork(a, k, v, Fork(b, l, w, c)) },
        )
    }

    reaches(2, |n| tree(n(1), n(2)));
    assert_eq!(at_root(tree(1, 2), keys::<char>), ['a', 'b']);
    assert_eq!(
        at_root(tree(1, 2), |z| z.constructor()),
        Some(Constructor::Tree(TreeConstructor::Fork))
    );
    normalises(
        rotate::<char, i32>(),
        [(
            tree(1, 2),
            Fork(b(Tip), 'a', 1, b(Fork(b(Tip), 'b', 2, b(Tip)))),
        )],
    );
}

#[test]
fn const_generics() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Row<T, const N: usize = 2>([T; N]);
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Row<i32, N>))]
    struct Square<const N: usize>([Row<i32, N>; N]);
    attr! {
        #[combine]
        synthesized fn firsts<const N: usize>(z) -> Vec<i32> {
            Row([first, ..]): Row<i32, N> => vec![int(first)],
        }
    }

    reaches(4, |n| Square([Row([n(1), n(2)]), Row([n(3), n(4)])]));
    let zipper = Zipper::new((Row([1, 2]), Row([3, 4, 5])));
    assert_eq!(
        (firsts::<2>(zipper.cursor()), firsts::<3>(zipper.cursor())),
        (vec![1], vec![3])
    );
    normalises(
        tp::mono(rule! { Row([x, y]): Row<i32> if x > y => Row([y, x]) }),
        [(Row([2, 1]), Row([1, 2]))],
    );
}

#[test]
fn associated_type_fields() {
    trait Phase {
        type Name: Clone + Debug;
        type Note: Clone + Debug;
        type Span: Clone + Debug;
    }
    /// Neither the phase nor its span is `Zippable`.
    #[derive(Clone, Debug)]
    struct Resolved;
    impl Phase for Resolved {
        type Name = i32;
        type Note = Option<i32>;
        type Span = Self;
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Stmt<P>))]
    enum Exp<P: Phase> {
        Var(P::Name),
        Noted(Vec<<P as Phase>::Note>, Box<Self>),
        Block(Box<Stmt<P>>),
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[zippable(bound = "P: Clone, P::Name: Zippable, P::Note: Zippable")]
    struct Stmt<P: Phase>(Exp<P>, #[zippable(leaf)] P::Span);
    use Exp::*;
    attr! {
        synthesized fn name(z) -> i32 {
            Block(Stmt(Var(ref name), _)): Exp<Resolved> => *name,
        }
    }

    reaches(2, |n| {
        Noted(
            vec![Some(n(1))],
            b(Block(b(Stmt::<Resolved>(Var(n(2)), Resolved)))),
        )
    });
    let block = Block(b(Stmt::<Resolved>(Var(1), Resolved)));
    assert_eq!(at_root(block.clone(), name), 1);
    normalises(
        tp::mono(rule! { |_: Exp<Resolved>| Block(Stmt(e, _)) => e }),
        [(block, Var(1))],
    );
}

#[derive(Clone, Debug)]
struct Span(#[allow(dead_code, reason = "it is compared as text")] u32);

#[derive(Clone, Debug, Zippable, Attributable)]
struct Spanned<T> {
    #[zippable(skip)]
    span: Span,
    node: T,
}

fn at<T>(offset: u32, node: T) -> Spanned<T> {
    Spanned {
        span: Span(offset),
        node,
    }
}

#[test]
fn spanned_wrappers_at_two_arguments() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Spanned<Exp>, Spanned<i32>))]
    enum Exp {
        Num(Spanned<i32>),
        Neg(Box<Spanned<Exp>>),
    }
    use Exp::*;
    attr! {
        #[combine]
        synthesized fn offsets(z) -> Vec<String> {
            Spanned { ref span, node }: Spanned<Exp> => [vec![format!("exp {span:?}")], offsets(node)].concat(),
            Spanned::<i32> { ref span, .. } => vec![format!("int {span:?}")],
        }
    }

    reaches(1, |n| Neg(b(at(7, Num(at(8, n(1)))))));
    let zipper = Zipper::new(Neg(b(at(7, Num(at(8, 1))))));
    assert_eq!(offsets(zipper.cursor()), ["exp Span(7)", "int Span(8)"]);
    let wrappers = zipper
        .cursor()
        .descendants()
        .filter(|z| matches!(z.constructor(), Some(Constructor::Spanned(_))));
    assert_eq!(wrappers.count(), 2);
    let rule = rule! { Neg(Spanned { span, node: Num(Spanned { node, .. }) }) => Num(Spanned { span, node: -node }) };
    normalises(tp::mono(rule), [(zipper.into_tree(), Num(at(7, -1)))]);
}

#[test]
fn a_wrapper_is_listed_once_for_every_argument() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Spanned<_>, Chain<_>, Name))]
    struct Root(Spanned<Name>, Spanned<Chain<Spanned<i32>>>);
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Chain<T>(T, Option<Box<Spanned<Self>>>);
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Name;

    let zipper = Zipper::new(Root(at(0, Name), at(1, Chain(at(2, 3), None))));
    let all: Vec<Constructor> = zipper
        .cursor()
        .descendants()
        .filter_map(Cursor::constructor)
        .collect();
    let spanned = Constructor::Spanned(SpannedConstructor::Spanned);
    assert_eq!(
        all,
        [
            spanned,
            Constructor::Name(NameConstructor::Name),
            spanned,
            Constructor::Chain(ChainConstructor::Chain),
            spanned
        ]
    );
}

#[test]
fn a_phase_that_is_zippable_needs_no_bounds() {
    trait Phase: Zippable + Debug {
        type Name: Zippable + Debug;
    }
    #[derive(Clone, Debug, Zippable)]
    struct Resolved;
    impl Phase for Resolved {
        type Name = i32;
    }
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Exp<P>))]
    struct Block<P: Phase>(Vec<Exp<P>>);
    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Exp<P: Phase> {
        Var(P::Name),
        Block(Block<P>),
    }

    reaches(2, |n| {
        Block::<Resolved>(vec![
            Exp::Var(n(1)),
            Exp::Block(Block(vec![Exp::Var(n(2))])),
        ])
    });
}

#[test]
fn mutually_recursive_generic_types() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[attributable(grammar(Forest<T>))]
    struct Rose<T>(T, Forest<T>);
    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Forest<U> {
        Nil,
        Cons(Box<Rose<U>>, Box<Forest<U>>),
    }
    use Forest::*;
    attr! {
        synthesized fn size<T: 'static>(z) -> usize {
            Rose::<T>(_, below) => 1 + size::<T>(below),
            Cons::<T>(first, rest) => size::<T>(first) + size::<T>(rest),
            Nil::<T> => 0,
        }
    }
    fn tree(root: i32, child: i32) -> Rose<i32> {
        Rose(root, Cons(b(Rose(child, Nil)), b(Nil)))
    }

    reaches(2, |n| tree(n(1), n(2)));
    assert_eq!(at_root(tree(1, 2), size::<i32>), 2);
    let rule = rule! { Rose::<i32>(x, Cons(Rose(y, Nil), rest)) => Rose(x + y, rest) };
    normalises(tp::mono(rule), [(tree(1, 2), Rose(3, Nil))]);
}

#[test]
fn parameters_that_are_no_children_need_no_derive() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct Foreign;
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Table<K: Ord, M, L, S>(
        BTreeMap<K, i32>,
        PhantomData<M>,
        #[zippable(leaf)] L,
        #[zippable(skip)] S,
    );
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Id<M>(i32, PhantomData<M>);
    #[derive(Clone, Debug, Zippable, Attributable)]
    #[zippable(bound = "M: Clone")]
    struct Ids<M>(Vec<Id<M>>);

    reaches(2, |n| {
        let table = Table(
            BTreeMap::from([(Foreign, n(1))]),
            PhantomData::<Foreign>,
            Foreign,
            Foreign,
        );
        (table, Ids::<Foreign>(vec![Id(n(2), PhantomData)]))
    });
}

#[test]
fn a_map_key_needs_no_bound_on_the_type() {
    #[derive(Clone, Debug, Zippable, Attributable)]
    struct Scope<K>(BTreeMap<K, i32>, std::collections::HashMap<K, i32>);

    reaches(2, |n| Scope([("a", n(1))].into(), [("b", n(2))].into()));
}
