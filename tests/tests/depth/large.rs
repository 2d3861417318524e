//! A pass over a large grammar, which is tailored in an optimised build and has the shared walk in others. It gives what
//! a zipper or the reference gives, and checks the stack behind every kind of pointer.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic::{Sequence, drop_deep};
use ztrategic_tests::plan::Traversal::{FullBu, FullTd, OnceBu, StopTd};
use ztrategic_tests::random::cases;
use ztrategic_tests::reference::gather;
use ztrategic_tests::rules::*;
use ztrategic_tests::tree::{Exp, Tag};

use crate::{DEPTH, on_a_small_stack};

ztrategic::describe! {
    /// Any description counts as a large grammar.
    description Large;

    #[zippable(own)] struct Exp;
    #[zippable(own)] struct Link;
}

macro_rules! rewrites {
    ($($name:ident: $strategy:expr;)*) => {$(
        #[test]
        fn $name() {
            use tp::*;
            cases(60, |random| {
                let size = 1 + random.below(40);
                let mut tree = random.exp(size);
                let mut zipper = Zipper::new(tree.clone());
                let walked = ($strategy.try_apply(Large::view_mut(&mut tree)), take_calls());
                let zipped = ($strategy.try_apply(&mut zipper), take_calls());
                assert_eq!((walked, &tree), (zipped, zipper.tree()));
            });
        }
    )*};
}

rewrites! {
    skips_and_leaves: full_td(prune().seq(unwrap()).seq(untag()).seq(halve()));
    errors: down_up(prune().choice(arms()), fold().choice(reject()));
    errors_of_leaves: full_bu(halve().choice(mono(|&n: &i64| if n == 3 { Err("three") } else { Ok(None::<i64>) })));
    containers: full_bu(fold().choice(flatten()));
    first_successes: once_bu(fold()).seq(once_td(arms().choice(untag())).mirrored());
    cuts: stop_td(prune().choice(arms()));
    normal_forms: innermost(fold().choice(arms()).choice(unwrap()).choice(halve()));
}

#[test]
fn queries_and_reports() {
    cases(60, |random| {
        let size = 1 + random.below(40);
        let mut tree = random.exp(size);
        let number = |&n: &i64| Some(n);
        let tag = |tag: &Tag| Some(i64::from(tag.0));
        let list = |list: &Vec<Exp>| Some(list.len());
        let sum = |e: &Exp| matches!(e, Exp::Add(..)).then(|| e.size());
        macro_rules! same {
            ($query:expr, $kind:expr, $($rule:ident),*) => {
                let ask = |node: &dyn Any| None$(.or_else(|| $rule(node.downcast_ref()?)))*;
                assert_eq!($query.collect::<Vec<_>>(Large::view(&tree)), gather($kind, &tree, &ask));
            };
        }
        let numbers = tu::full_bu(tu::mono(number).adhoc(tag));
        same!(numbers.mirrored(), (FullBu, true), number, tag);
        same!(tu::full_td(tu::mono(list)), (FullTd, false), list);
        same!(tu::stop_td(tu::mono(sum)), (StopTd, false), sum);
        same!(tu::once_bu(tu::mono(sum)), (OnceBu, false), sum);

        let pass = tp::full_bu(fold().choice(arms()).choice(halve())).monitored();
        let mut pass = match random.one_in(3) {
            true => pass.traced(),
            false => pass.limit(6),
        };
        let mut zipper = Zipper::new(tree.clone());
        assert_eq!(
            pass.try_apply(Large::view_mut(&mut tree)),
            pass.try_apply(&mut zipper)
        );
        assert_eq!(&tree, zipper.tree());
        take_calls();
    });
}

#[derive(Clone, Zippable)]
enum Link {
    End(u32),
    Boxed(Box<Link>),
    Counted(Rc<Link>),
    Slice(Rc<[Link]>),
    List(Vec<(u8, Link)>),
    Queue(VecDeque<Link>),
    Map(BTreeMap<u8, Link>),
    Own(Single),
}

#[derive(Clone, Zippable)]
#[zippable(sequence)]
struct Single(Box<Link>);

impl Sequence for Single {
    type Item = Link;

    fn length(&self) -> usize {
        1
    }

    fn item(&self, _: usize) -> &Link {
        &self.0
    }

    fn item_mut(&mut self, _: usize) -> &mut Link {
        &mut self.0
    }
}

#[test]
fn every_way_down_checks_the_stack() {
    let ways: [fn(Link) -> Link; 7] = [
        |rest| Link::Boxed(Box::new(rest)),
        |rest| Link::Counted(Rc::new(rest)),
        |rest| Link::Slice(Rc::new([rest])),
        |rest| Link::List(vec![(0, rest)]),
        |rest| Link::Queue([rest].into()),
        |rest| Link::Map([(0, rest)].into()),
        |rest| Link::Own(Single(Box::new(rest))),
    ];
    for way in ways {
        on_a_small_stack(move || {
            let mut tree = Large::tree((0..DEPTH / 4).fold(Link::End(0), |rest, _| way(rest)));
            tp::full_bu(tp::mono(|&n: &u32| Some(n + 7))).apply(&mut tree);
            let found: Vec<_> = tu::full_bu(tu::mono(|&n: &u32| Some(n))).collect(&tree);
            drop_deep(tree);
            assert_eq!(found, [7]);
        });
    }
}
