//! Random passes that are not boxed, and so get the walk of the build, agree with the reference.
//!
//! That is the typed walk here, unless `ZTRATEGIC_WALK` forces another.

use std::any::Any;

use ztrategic::prelude::*;
use ztrategic_tests::plan::{self, Plan, Traversal};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::reference::gather;
use ztrategic_tests::rules::{self, Refusal};
use ztrategic_tests::tree::{Exp, Tag};

use super::places::{agree, bare, monitored};

/// A choice among some of the rules that take no cursor. Every such step has the same type.
#[derive(Clone, Copy)]
struct Step([bool; 8]);

macro_rules! steps {
    ($($index:literal $rule:ident)*) => {
        impl Step {
            fn plan(self) -> Plan {
                let rules = [$(self.0[$index].then(plan::$rule)),*];
                rules.into_iter().flatten().fold(plan::fail(), Plan::choice)
            }

            fn build(self) -> impl Strategy<Refusal> {
                tp::fail()$(.choice(tp::choice_of(self.0[$index].then(rules::$rule))))*
            }
        }
    };
}

steps!(0 prune 1 reject 2 fold 3 unwrap 4 arms 5 halve 6 untag 7 flatten);

impl Step {
    /// Splices are rare, since a pass with one is never tailored.
    fn random(random: &mut Random) -> Self {
        Self([3, 3, 2, 2, 2, 3, 3, 8].map(|times| random.one_in(times)))
    }

    /// Without the rules that skip or have an error.
    fn pure(mut self) -> Self {
        self.0[..2].fill(false);
        self
    }
}

fn tree(random: &mut Random) -> Exp {
    let size = 1 + random.below(30);
    random.exp(size)
}

fn check<S: Strategy<Refusal>>(plan: &Plan, tree: &Exp, strategy: impl Fn() -> S) {
    let unboxed = |tree: &Exp, edits| {
        let run = bare(strategy(), tree);
        let watched = monitored(strategy(), tree, edits);
        assert_eq!(watched, run, "unboxed and monitored, {plan:?}");
        run
    };
    assert!(agree(plan, tree, Some(&unboxed)).is_some());
}

macro_rules! traversals {
    ($($name:ident: $traversal:ident($($step:ident),*) $(.$mirrored:ident())?;)*) => {$(
        #[test]
        fn $name() {
            cases(40, |random| {
                $(let $step = Step::random(random);)*
                let plan = plan::$traversal($($step.plan()),*)$(.$mirrored())?;
                check(&plan, &tree(random), || tp::$traversal($($step.build()),*)$(.$mirrored())?);
            });
        }
    )*};
}

traversals! {
    full_td: full_td(step);
    full_bu_mirrored: full_bu(step).mirrored();
    once_td_mirrored: once_td(step).mirrored();
    once_bu: once_bu(step);
    stop_td: stop_td(step);
    some_td: some_td(step);
    down_up: down_up(down, up);
}

#[test]
fn innermost() {
    cases(40, |random| {
        let step = Step::random(random).pure();
        let plan = plan::innermost(step.plan());
        check(&plan, &tree(random), || tp::innermost(step.build()));
    });
}

fn number(&n: &i64) -> Option<i64> {
    (n % 3 != 0).then_some(n)
}

fn tag(tag: &Tag) -> Option<i64> {
    (tag.0 > 2).then_some(tag.0.into())
}

fn sum(exp: &Exp) -> Option<i64> {
    matches!(exp, Exp::Add(..)).then(|| exp.sketch(3))
}

#[test]
fn queries() {
    cases(100, |random| {
        let tree = tree(random);
        macro_rules! same {
            ($rules:tt $($traversal:ident $kind:ident $mirrored:literal $(.$way:ident())?,)*) => {$(
                same!(@one $rules $traversal $kind $mirrored $(.$way())?);
            )*};
            (@one [$($rule:ident)*] $traversal:ident $kind:ident $mirrored:literal $(.$way:ident())?) => {
                let ask = |node: &dyn Any| None$(.or_else(|| $rule(node.downcast_ref()?)))*;
                let expected = gather((Traversal::$kind, $mirrored), &tree, &ask);
                let mut query = tu::$traversal(tu::fail()$(.adhoc($rule))*)$(.$way())?;
                assert_eq!(query.collect::<Vec<i64>>(&tree), expected, "{tree:?}");
                assert_eq!(query.first(&tree), expected.first().copied(), "{tree:?}");
            };
        }
        same! { [number tag sum]
            full_td FullTd false,
            full_bu FullBu true .mirrored(),
            once_td OnceTd true .mirrored(),
            stop_td StopTd false,
        }
        same! { [sum] once_bu OnceBu false, stop_bu StopBu false, }
        same! { [tag] full_bu FullBu false, }
    });
}

/// The walks give the same results, so only the stack shows that the laws have reached the one that was meant.
#[test]
#[cfg(debug_assertions)]
fn the_walk_is_the_one_that_is_asked_for() {
    fn walk() -> &'static str {
        let stack = std::backtrace::Backtrace::force_capture().to_string();
        let files = [
            ("tailored.rs", "tailored"),
            ("walk.rs", "shared"),
            ("place.rs", "typed"),
        ];
        let found = files.into_iter().find(|(file, _)| stack.contains(file));
        found.expect("the stack has the names of files").1
    }

    let mut tree = ztrategic_tests::tree::neg(Exp::Num(1));
    let mut walks = Vec::from_iter(tu::full_td(tu::mono(|_: &i64| Some(walk()))).first(&tree));
    let mut pass = tp::full_td(tp::mono(|_: &i64| {
        walks.push(walk());
        None
    }));
    pass.apply(&mut tree);
    pass.monitored().apply(&mut tree).unwrap();
    let expected = match option_env!("ZTRATEGIC_WALK") {
        None | Some("") => ["typed", "typed", "shared"],
        Some("typed") => ["typed", "typed", "tailored"],
        Some(walk) => [walk; 3],
    };
    assert_eq!(walks, expected, "a query, a strategy and a monitored one");
}
