//! What a report says about the rules that did not fire.

use std::rc::Rc;

use insta::assert_snapshot;
use ztrategic::prelude::*;

#[derive(Clone, Debug)]
struct Span;

#[derive(Clone, Debug)]
struct Symbol;

#[derive(Clone, Zippable)]
enum Expr {
    Num(i32),
    Neg(Box<Expr>, #[zippable(skip)] Span),
    Break(#[zippable(leaf)] Option<Symbol>),
    Calls(Vec<Rc<Expr>>, [u8; 2]),
}

mod other {
    #[derive(Clone, ztrategic::Zippable)]
    pub struct Expr;
}

fn tree() -> Expr {
    let calls = Expr::Calls(
        vec![Rc::new(Expr::Num(1)), Rc::new(Expr::Break(None))],
        [0; 2],
    );
    Expr::Neg(Box::new(calls), Span)
}

fn never<T: Clone + 'static>(name: &'static str) -> impl Strategy {
    tp::mono(|_: &T| None).named(name)
}

#[test]
fn each_rule_that_cannot_fire_is_listed_with_its_cause() {
    let step = tp::seq_of([
        tp::mono(|n: &i32| Some(n + 1)).named("raise").boxed(),
        never::<Expr>("could fire").boxed(),
        never::<Box<Expr>>("boxed").boxed(),
        never::<Span>("skipped").boxed(),
        never::<Symbol>("in a leaf").boxed(),
        never::<other::Expr>("namesake").boxed(),
        tp::mono(rule! { |_: u64| 0 => 1, #[name = "an arm"] 1 => 0 }).boxed(),
        tp::splice(|_: &Rc<Expr>| None)
            .named("could splice")
            .boxed(),
        tp::splice! { Expr::Num(7) => [] }.boxed(),
        tp::splice! { |_: Box<Expr>| Expr::Num(0) => [] }.boxed(),
        tp::splice_mut(|_: &mut u8| None)
            .named("in an array")
            .boxed(),
    ]);
    let report = tp::full_td(step).monitored().apply(&mut tree()).unwrap();
    assert_snapshot!(report, @r"
    raise: 1
    0 cannot fire: no node of this tree is a `u64`; it may be in a skipped field, in a leaf or in a map's key
    Expr::Num(0) cannot fire: no sequence that can change its length has elements of type `Box<Expr>`
    an arm cannot fire: no node of this tree is a `u64`; it may be in a skipped field, in a leaf or in a map's key
    boxed cannot fire: `Box<Expr>` is a pointer, which is no node; write the rule for what it points to
    in a leaf cannot fire: `Symbol` is only inside the leaf `Option<Symbol>`; mark the field `leaf(Symbol)`
    in an array cannot fire: `u8` is the element of no sequence that can change its length
    namesake cannot fire: it is for `library::reports::other::Expr`, and the tree has `library::reports::Expr`
    skipped cannot fire: no node of this tree is a `Span`; it may be in a skipped field, in a leaf or in a map's key
    ");
}

#[test]
fn rules_are_found_inside_every_combinator() {
    let dead = never::<Span>;
    let strategy = tp::seq_of([
        tp::innermost(tp::attempt(dead("a")).and_then(dead("b"))).boxed(),
        tp::guarded(tp::test(dead("c")), tp::not(dead("d")), tp::all(dead("e"))).boxed(),
        tp::at_once(tp::down_up(dead("f"), tp::parent(dead("g")))).boxed(),
        tp::recursive(dead("h"), |step, this| {
            step.seq(never::<Span>("i")).seq(tp::one(this)).boxed()
        })
        .boxed(),
        dead("j").on::<Expr>().boxed(),
        tp::full_td(never::<i32>("k")).on::<Box<Expr>>().boxed(),
        tp::outermost(tp::repeat(dead("l")).choice(tp::child(0, dead("m")))).boxed(),
    ]);
    let report = strategy
        .monitored()
        .apply(&mut Zipper::new(tree()))
        .unwrap();
    let names: String = report
        .dead_rules()
        .into_iter()
        .map(|dead| dead.rule)
        .collect();
    assert_eq!(names, "abcdefghijklm");
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
enum Stmt {
    Print(Flag),
    Block(Vec<Stmt>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
struct Flag(bool);

fn remove(name: &'static str) -> impl Strategy + Clone + Send + Sync {
    tp::splice(|s: &Stmt| matches!(s, Stmt::Print(_)).then(Vec::new)).named(name)
}

fn touch<T: Clone + 'static>(name: &'static str) -> impl Strategy + Clone + Send + Sync {
    tp::mono(|node: &T| Some(node.clone())).named(name)
}

/// The report of `step` at every node of a program where each rule with a place fires.
fn everywhere(step: impl Strategy) -> tp::Report {
    let print = || Stmt::Print(Flag(true));
    let mut program = vec![print(), Stmt::Block(vec![print()])];
    tp::full_td(step).monitored().apply(&mut program).unwrap()
}

#[test]
fn a_rule_that_a_restriction_keeps_from_its_place_is_listed() {
    let in_place = tp::splice_mut(|_: &mut Stmt| Some(vec![])).named("in place");
    let nested = tp::guarded(tp::id(), tp::repeat(remove("nested")), tp::fail());
    let report = everywhere(tp::seq_of([
        remove("when").when(|_: &Stmt| true).boxed(),
        in_place.on::<Stmt>().boxed(),
        remove("memoised").memoised::<Stmt>().boxed(),
        remove("par_each").par_each::<Stmt>().boxed(),
        (touch::<Stmt>("alive").choice(tp::id().seq(nested).and_then(tp::id()).boxed()))
            .on::<Stmt>()
            .boxed(),
        remove("twice").on::<Vec<Stmt>>().on::<Stmt>().boxed(),
        touch::<Flag>("no splice").on::<Stmt>().boxed(),
        tp::full_td(remove("below")).on::<Flag>().boxed(),
    ]));
    assert_snapshot!(report, @r"
    alive: 3
    below cannot fire: it is restricted to a `Flag`, which holds no list of `Stmt`
    in place cannot fire: its place is a list of `Stmt`, and it is restricted to a `Stmt`; test the element in the splice itself
    memoised cannot fire: its place is a list of `Stmt`, and it is restricted to a `Stmt`; test the element in the splice itself
    nested cannot fire: its place is a list of `Stmt`, and it is restricted to a `Stmt`; test the element in the splice itself
    no splice cannot fire: its place is a `Flag`, and it is restricted to a `Stmt`; to go below, put a traversal inside the restriction
    par_each cannot fire: its place is a list of `Stmt`, and it is restricted to a `Stmt`; test the element in the splice itself
    twice cannot fire: its place is a `Vec<Stmt>`, and it is restricted to a `Stmt`; to go below, put a traversal inside the restriction
    when cannot fire: its place is a list of `Stmt`, and it is restricted to a `Stmt`; test the element in the splice itself
    ");
}

#[test]
fn a_restricted_rule_that_can_fire_is_not_listed() {
    let rule = || remove("rule");
    let deep = tp::recursive(rule(), |step, this| step.seq(tp::all(this)).boxed());
    let steps = [
        rule().on::<Vec<Stmt>>().boxed(),
        rule().memoised::<Vec<Stmt>>().boxed(),
        tp::full_td(rule()).on::<Stmt>().boxed(),
        tp::full_td(rule()).par_each::<Stmt>().boxed(),
        tp::all(rule()).on::<Stmt>().boxed(),
        tp::child(0, rule().on::<Vec<Stmt>>()).on::<Stmt>().boxed(),
        tp::at_once(rule()).on::<Stmt>().boxed(),
        tp::full_up(rule()).on::<Flag>().boxed(),
        deep.on::<Stmt>().boxed(),
        touch::<Stmt>("rule").par_each::<Stmt>().boxed(),
        (rule().on::<Stmt>().choice(rule().on::<Vec<Stmt>>())).boxed(),
    ];
    for (index, step) in steps.into_iter().enumerate() {
        let report = everywhere(step);
        assert!(report["rule"] > 0, "step {index}");
        assert_eq!(report.dead_rules(), [], "step {index}");
    }
}

fn report() -> tp::Report {
    let step = tp::mono(rule! {
        #[name = "zero"]
        Expr::Num(0) => Expr::Num(1),
        Expr::Num(1) => Expr::Num(2),
    });
    tp::full_td(step).monitored().apply(&mut tree()).unwrap()
}

#[test]
fn a_rule_that_did_not_fire_counts_0() {
    assert_eq!((report()["zero"], report()["Expr::Num(1)"]), (0, 1));
    assert_eq!(report().dead_rules(), []);
}

#[test]
#[should_panic = r#"the strategy has no rule called `zreo`; it has {"Expr::Num(1)", "zero"}"#]
fn a_misspelt_name_is_refused() {
    assert_eq!(report()["zreo"], 0);
}
