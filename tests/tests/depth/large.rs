//! The walk that an optimised build compiles for each pass over a large grammar: it gives what the shared walk gives,
//! and checks the stack behind every kind of pointer.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use ztrategic::prelude::*;
use ztrategic::{Sequence, drop_deep};
use ztrategic_tests::random::cases;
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
                let mut trees = vec![random.exp(size); 2];
                let own = ($strategy.try_apply(Large::view_mut(&mut trees[0])), take_calls());
                let shared = ($strategy.boxed().try_apply(&mut trees[1]), take_calls());
                assert_eq!((own, &trees[0]), (shared, &trees[1]));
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
        let mut other = tree.clone();
        let numbers = || tu::mono(|&n: &i64| Some(n)).adhoc(|tag: &Tag| Some(tag.0.into()));
        let lists = || tu::mono(|list: &Vec<Exp>| Some(list.len()));
        let sums = || tu::mono(|e: &Exp| matches!(e, Exp::Add(..)).then(|| e.size()));
        macro_rules! same {
            ($($query:expr),*) => {$(
                assert_eq!($query.collect::<Vec<_>>(Large::view(&tree)), $query.boxed().collect::<Vec<_>>(&other));
            )*};
        }
        same!(
            tu::full_bu(numbers()).mirrored(),
            tu::full_td(lists()),
            tu::stop_td(sums()),
            tu::once_bu(sums())
        );
        let pass = || tp::full_bu(fold().choice(arms()).choice(halve()));
        let (own, shared) = (pass().monitored(), pass().boxed().monitored());
        let (mut own, mut shared) = match random.one_in(3) {
            true => (own.traced(), shared.traced()),
            false => (own.limit(6), shared.limit(6)),
        };
        assert_eq!(
            own.try_apply(Large::view_mut(&mut tree)),
            shared.try_apply(&mut other)
        );
        assert_eq!(tree, other);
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
