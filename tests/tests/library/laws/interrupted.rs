//! A run that a panic, an error or a step limit ends at any call leaves the tree of the reference.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ztrategic::prelude::*;
use ztrategic::tp::{RunError, Target};
use ztrategic_tests::grammar::size;
use ztrategic_tests::interruption::{Interruption, leaf};
use ztrategic_tests::plan::{self, Plan, Traversal, Unary};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::reference::{exceed, rewrite};
use ztrategic_tests::rules::{Refusal, take_calls};
use ztrategic_tests::tree::Exp;

#[derive(Clone, Copy, Debug)]
enum Watch {
    Nothing,
    Counts,
    Trace,
}

#[derive(Clone, Copy, Debug)]
struct Mode {
    zipped: bool,
    shared_once: bool,
    watch: Watch,
    limit: u64,
}

#[derive(Debug, PartialEq)]
enum End {
    Finished,
    Panic,
    Error(Vec<usize>),
    /// With the length of the trace, if there is one.
    Limit(Option<usize>),
}

impl Mode {
    fn all(plan: &Plan, tree: &Exp, limit: u64) -> Vec<Self> {
        // `shared_once` changes the calls where a node has two places, and the order of `outermost`.
        let addresses = tree
            .paths()
            .into_iter()
            .filter_map(|path| tree.get::<Exp>(&path));
        let mut addresses = Vec::from_iter(addresses.map(std::ptr::from_ref));
        addresses.sort_unstable();
        let is_same = addresses.is_sorted_by(|a, b| a < b) && !plan.has(Unary::Outermost);
        let mut modes = Vec::new();
        for watch in [Watch::Nothing, Watch::Counts, Watch::Trace] {
            for (zipped, shared_once) in
                [(false, false), (true, false), (false, true), (true, true)]
            {
                modes.push(Self {
                    zipped,
                    shared_once,
                    watch,
                    limit,
                });
            }
        }
        modes.retain(|mode| is_same || !mode.shared_once);
        modes
    }

    fn run(self, plan: &Plan, tree: &Exp) -> (End, Exp) {
        let mut strategy = plan.build_with(leaf);
        if self.shared_once {
            strategy = strategy.shared_once().boxed();
        }
        let mut tree = tree.clone();
        if !self.zipped {
            return (self.apply(strategy, &mut tree), tree);
        }
        let mut zipper = Zipper::new(tree);
        assert_eq!(size(zipper.cursor()), zipper.tree().size());
        let end = self.apply(strategy, &mut zipper);
        assert_eq!(
            size(zipper.cursor().root()),
            zipper.tree().size(),
            "{self:?}, {plan:?}"
        );
        (end, zipper.into_tree())
    }

    fn apply(self, mut strategy: tp::Boxed<'_, Refusal>, target: &mut impl Target) -> End {
        end_of(|| match self.watch {
            Watch::Nothing => strategy.try_apply(target).map(drop).map_err(RunError::Rule),
            Watch::Counts => strategy
                .monitored()
                .limit(self.limit)
                .try_apply(target)
                .map(drop),
            Watch::Trace => strategy
                .monitored()
                .traced()
                .limit(self.limit)
                .try_apply(target)
                .map(drop),
        })
    }
}

fn end_of(run: impl FnOnce() -> Result<(), RunError<Refusal>>) -> End {
    match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(())) => End::Finished,
        Ok(Err(RunError::Rule(error))) => End::Error(error.path.into()),
        Ok(Err(RunError::StepLimit(error))) => End::Limit(error.trace.map(|trace| trace.len())),
        Ok(Err(other)) => panic!("{other}"),
        Err(payload) if payload.is::<()>() => End::Panic,
        Err(payload) => std::panic::resume_unwind(payload),
    }
}

/// Each interruption of `plan`, with how the reference ends and what it leaves. There are none of a long run.
fn interruptions(
    plan: &Plan,
    tree: &Exp,
    panics: bool,
    most: usize,
) -> Vec<(Interruption, End, Exp)> {
    // These leave out calls that they know to be in vain.
    let only_firing = plan.has(Unary::Innermost) || plan.has(Unary::Outermost);
    take_calls();
    let ends = rewrite(plan, tree, &[], 100_000).is_some();
    let calls = take_calls()
        .into_iter()
        .filter(|call| call.fired || !only_firing)
        .count();
    let interrupt = |after| {
        let interruption = Interruption {
            after,
            only_firing,
            panics,
        };
        let (history, ending) = interruption
            .during(|| rewrite(plan, tree, &[], 100_000))
            .unwrap();
        let path = ending.unwrap_err();
        (
            interruption,
            if panics { End::Panic } else { End::Error(path) },
            history.tree,
        )
    };
    (0..calls)
        .filter(|_| ends && calls <= most)
        .map(interrupt)
        .collect()
}

/// A strategy that is likely to rewrite, often with a transaction open.
fn case(random: &mut Random) -> (Plan, Exp) {
    let size = 2 + random.below(10);
    let (tree, other) = (random.exp(size), Plan::random(random, 2));
    let traverse = |random: &mut Random, step| {
        Plan::Traversal(
            random.pick(Traversal::ALL),
            Box::new(step),
            random.one_in(4),
        )
    };
    let step = Plan::pure_step(random);
    let step = match random.below(6) {
        0 => step.and_then(other),
        1 => plan::guarded(other, step, plan::halve()),
        2 => plan::test(traverse(random, step)).seq(other),
        3 => traverse(random, step).and_then(plan::attempt(other)),
        4 => plan::flatten().seq(step).seq(other),
        _ => Plan::random(random, 3),
    };
    (traverse(random, step), tree)
}

fn ends_at_each_call(panics: bool) {
    let mut changed = 0;
    cases(200, |random| {
        let (plan, tree) = case(random);
        let modes = Mode::all(&plan, &tree, u64::MAX);
        for (interruption, end, left) in interruptions(&plan, &tree, panics, 30) {
            changed += usize::from(left != tree);
            let expected = (end, left);
            for mode in &modes {
                let found = interruption.during(|| mode.run(&plan, &tree));
                assert_eq!(
                    found, expected,
                    "{interruption:?}, {mode:?}, {plan:?} on {tree:?}"
                );
            }
        }
    });
    assert!(changed > 200, "only {changed} runs had changed the tree");
}

#[test]
fn an_error_leaves_the_rewrites_so_far() {
    ends_at_each_call(false);
}

#[test]
fn a_panic_leaves_the_rewrites_so_far() {
    ends_at_each_call(true);
}

#[test]
fn a_limit_leaves_the_rewrites_outside_open_transactions() {
    let (mut undone, mut kept) = (0, 0);
    cases(500, |random| {
        let (plan, tree) = case(random);
        if rewrite(&plan, &tree, &[], 100_000).is_none() {
            return;
        }
        for (limit, history) in
            (0..20).map_while(|limit| Some((limit, exceed(&plan, &tree, limit)?)))
        {
            undone += usize::from(history.edits() as u64 <= limit);
            kept += usize::from(history.edits() > 0);
            for mode in Mode::all(&plan, &tree, limit) {
                let end = match mode.watch {
                    Watch::Nothing => continue,
                    Watch::Counts => End::Limit(None),
                    Watch::Trace => End::Limit(Some(history.edits())),
                };
                let expected = (end, history.tree.clone());
                assert_eq!(
                    mode.run(&plan, &tree),
                    expected,
                    "{mode:?}, {plan:?} on {tree:?}"
                );
            }
        }
        take_calls();
    });
    assert!(
        undone > 100 && kept > 100,
        "{undone} runs undid rewrites, and {kept} kept some"
    );
}

/// A zipper takes a deep tree apart while it edits.
#[test]
fn a_limit_undoes_in_a_deep_tree() {
    cases(8, |random| {
        let (tree, step) = (
            random.spine(100).0,
            Plan::pure_step(random).choice(plan::halve()),
        );
        let plan = plan::once_bu(step.clone()).seq(plan::full_bu(step).and_then(plan::id()));
        let limit = 1 + random.below(8) as u64;
        let expected = exceed(&plan, &tree, limit)
            .expect("it has many redexes")
            .tree;
        for mode in Mode::all(&plan, &tree, limit) {
            if let Watch::Counts = mode.watch {
                assert_eq!(
                    mode.run(&plan, &tree),
                    (End::Limit(None), expected.clone()),
                    "{mode:?}"
                );
            }
        }
    });
}

macro_rules! with_static_dispatch {
    ($($name:ident: $strategy:expr;)*) => {$(
        #[test]
        fn $name() {
            let plan = {
                use ztrategic_tests::plan::*;
                $strategy
            };
            cases(30, |random| {
                let (tree, panics) = (random.exp(14), random.one_in(2));
                for (interruption, end, left) in interruptions(&plan, &tree, panics, usize::MAX) {
                    use {tp::*, ztrategic_tests::interruption::*};
                    let mut found = tree.clone();
                    let run = || $strategy.try_apply(&mut found).map(drop).map_err(RunError::Rule);
                    assert_eq!(interruption.during(|| end_of(run)), end);
                    assert_eq!(found, left, "{interruption:?} on {tree:?}");
                }
            });
        }
    )*};
}

with_static_dispatch! {
    static_traversals: full_td(flatten().choice(arms())).seq(full_bu(unwrap().choice(halve())));
    static_normal_form: innermost(fold().choice(arms()).choice(flatten()));
    static_transactions: full_bu(guarded(arms(), some(fold()), test(once_td(halve()))));
}
