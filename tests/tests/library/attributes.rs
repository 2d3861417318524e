//! The value of each kind of attribute, what the cache does, and mistakes in a grammar.

use std::cell::Cell;
use std::rc::Rc;

use ztrategic::attribute::{AttrErrorKind, Attribute, Chained, Collection, HigherOrder};
use ztrategic::prelude::*;
use ztrategic_tests::grammar::*;
use ztrategic_tests::tree::Exp::{self, Add, Let, List, Neg, Num, Var};
use ztrategic_tests::tree::{add, bind, neg};

use crate::panic_message;

/// `let a = 1 in let b = -a in b + (a + c)`
fn sample() -> Exp {
    bind(
        'a',
        Num(1),
        bind('b', neg(Var('a')), add(Var('b'), add(Var('a'), Var('c')))),
    )
}

/// The hits, evaluations and invalidations of an attribute.
fn counts<T: Zippable>(zipper: &Zipper<T>, name: &str) -> [u64; 3] {
    let counts = zipper.stats()[name];
    [counts.hits, counts.evaluations, counts.invalidations]
}

#[test]
fn attributes_of_every_kind_from_another_crate() {
    let zipper = Zipper::new(sample());
    let root = zipper.cursor();
    let at = |path: &[usize]| root.descend(path).unwrap();
    let (one, b, c) = (at(&[1]), at(&[2, 2, 0]), at(&[2, 2, 1, 1]));
    assert_eq!(
        (size(root), sum(root), value(root), value(b)),
        (17, 1, 0, -1)
    );
    assert_eq!([one, at(&[2, 1]), c].map(scope), ["", "a", "ba"]);
    assert_eq!((lookup(c, 'a'), lookup(c, 'c')), (Some(one), None));
    assert_eq!(
        (count_before(b), count_before(c), count_after(root)),
        (0, 2, 3)
    );
    assert_eq!(uses(one), [at(&[2, 1, 0]).id(), at(&[2, 2, 1, 0]).id()]);
    assert_eq!(
        (unbound(root), first_name(at(&[2])), binder(c)),
        (3, Some('b'), Some('b'))
    );

    let made = expansion(b);
    assert_eq!(
        (made.parent(), made.index(), b.child_count()),
        (Some(b), None, 1)
    );
    assert_eq!(
        (scope(made.child(2).unwrap()), value(made)),
        ("aba".into(), -2)
    );

    let cyclic = Zipper::new(bind('a', add(Num(2), Var('a')), Num(0)));
    assert_eq!(
        (reaches(cyclic.cursor()), longest(cyclic.cursor())),
        (0b101, 1000)
    );
}

static DEPTH: Attribute<usize, usize> =
    Attribute::inherited("depth", |z, &base| Some(DEPTH.with(z.parent()?, base) + 1))
        .only_where(|z| z.is::<Exp>())
        .start(|_, &base| base);
static LEAVES: Attribute<usize> =
    Attribute::synthesized("leaves", |z, ()| Some(z.combine(|z| LEAVES.at(z)).max(1))).uncached();
static UP_TO_FIVE: Attribute<u8> =
    Attribute::synthesized("five", |z, ()| Some(5.min(UP_TO_FIVE.at(z) + 1)))
        .circular(|_, ()| 0, 6);
static OWN: Attribute<u8> =
    Attribute::synthesized("own", |z, ()| Some(OWN.at(z) + 1)).on_cycle(|_, ()| 9);
static BRACKETS: Chained<String> = Chained::<String>::new("brackets", |_, ()| ">".into())
    .on_entry(|_, (), text| text + "(")
    .on_exit(|_, (), text| text + ")");
static NAMES: Collection<String> = Collection::new("names", |z, (), contributions| {
    if let Some(name) = z.get::<char>() {
        contributions.add(z.ancestors().collect::<Vec<_>>(), name.to_string());
    }
});
static COPIES: HigherOrder<Vec<Exp>, usize> = HigherOrder::new("copies", |z, &count| {
    Some(vec![z.get::<Exp>()?.clone(); count])
});

#[test]
fn attributes_without_the_macro() {
    let zipper = Zipper::new(add(Var('a'), neg(Var('b'))));
    let (root, minus) = (zipper.cursor(), zipper.cursor().child(1).unwrap());
    assert_eq!(
        (
            DEPTH.with(root.descend([1, 0, 0]).unwrap(), 10),
            LEAVES.at(root)
        ),
        (12, 2)
    );
    assert_eq!((UP_TO_FIVE.at(root), OWN.at(root)), (5, 9));
    assert_eq!(
        [BRACKETS.before(minus, ()), BRACKETS.after(root, ())],
        [">((())", ">((())((())))"]
    );
    assert_eq!([root, minus].map(|z| NAMES.with(z, ())), ["ab", "b"]);
    assert_eq!(NAMES.with(COPIES.with(minus, 3), ()), "bbb");
    assert_eq!(
        (COPIES.with(minus, 3), COPIES.with(minus, 2).child_count()),
        (COPIES.with(minus, 3), 2)
    );
}

#[test]
fn stats_count_hits_evaluations_and_invalidations() {
    let mut zipper = Zipper::new(add(Num(1), neg(Num(2))));
    assert_eq!(zipper.stats().get("value"), None);
    assert_eq!((value(zipper.cursor()), value(zipper.cursor())), (-1, -1));
    assert_eq!(counts(&zipper, "value"), [1, 4, 0]);

    zipper.reset_stats();
    zipper.descend([0, 0]).unwrap().set(5_i64).unwrap();
    assert_eq!(value(zipper.root().cursor()), 3);
    assert_eq!(
        zipper.stats().to_string(),
        "value: hits 1, evaluations 2, invalidations 2\n"
    );
    assert_eq!(
        zipper
            .stats()
            .iter()
            .map(|(name, _)| name)
            .collect::<Vec<_>>(),
        ["value"]
    );
    assert_eq!(
        panic_message(|| zipper.stats()["valve"]),
        "no attribute called `valve` was asked for"
    );
}

#[derive(Clone, Zippable)]
struct Block(Vec<(char, Exp)>);

attr! {
    inherited fn env(z) -> Rc<Vec<(char, NodeId)>> {
        Block(bindings) => {
            let entry = |binding: Cursor<'_>| (*binding.lexeme().unwrap(), binding.child(1).unwrap().id());
            Rc::new(bindings.children().map(entry).collect())
        }
    }

    inherited fn declared(z) -> String {
        Block(bindings) => bindings.children().filter_map(Cursor::lexeme::<char>).collect(),
    }

    synthesized fn undeclared(z) -> usize {
        Var(ref name) => usize::from(!declared(z).contains(*name)),
        _ => z.combine(undeclared),
    }
}

fn block() -> Block {
    Block(vec![
        ('a', add(Num(1), Num(0))),
        ('b', add(add(Var('a'), Num(0)), Var('z'))),
    ])
}

#[test]
fn rewriting_expressions_never_rebuilds_an_environment() {
    let mut zipper = Zipper::new([block(), block()]);
    let step = tp::mono(rule! { |_, z| {
        Add(e, Num(0)) => e,
        Var(name) if declared(z).contains(*name) => Num(7),
    }});
    assert_eq!(
        tp::innermost(step)
            .monitored()
            .apply(&mut zipper)
            .unwrap()
            .rules()
            .count(),
        2
    );
    assert_eq!(zipper.tree()[1].0[1].1, add(Num(7), Var('z')));
    assert_eq!(counts(&zipper, "declared")[1..], [2, 0]);
}

#[test]
fn renaming_a_declaration_evaluates_nothing_in_another_block() {
    let mut zipper = Zipper::new([block(), block()]);
    assert_eq!(undeclared(zipper.cursor()), 2);
    zipper.descend([0, 0, 0, 0]).unwrap().set('x').unwrap();
    zipper.root().reset_stats();
    assert_eq!(undeclared(zipper.cursor().child(1).unwrap()), 1);
    assert_eq!(
        (counts(&zipper, "undeclared"), counts(&zipper, "declared")),
        ([1, 0, 0], [0; 3])
    );
    assert_eq!(
        (undeclared(zipper.cursor()), counts(&zipper, "declared")[1]),
        (3, 1)
    );
}

#[test]
fn a_value_that_holds_an_id_goes_when_its_node_does_and_not_before() {
    let mut zipper = Zipper::new(block());
    let before = env(zipper.cursor());
    zipper.descend([0, 0, 1, 0]).unwrap().set(Num(3)).unwrap();
    assert!(Rc::ptr_eq(&before, &env(zipper.cursor())));
    zipper.parent().unwrap().set(Num(3)).unwrap();
    assert_eq!(
        env(zipper.cursor())[..],
        [('a', zipper.cursor().id()), before[1]]
    );
}

#[test]
fn an_undo_brings_back_an_id_that_an_attribute_found_gone() {
    let mut zipper = Zipper::new(neg(Num(1)));
    let id = zipper.cursor().child(0).unwrap().id();
    let ask = tp::mono_z(|_: &Exp, z| {
        assert_eq!(depth_of(z.root(), id), None);
        None
    });
    let mut undone = tp::child(0, tp::mono(|_: &Exp| Some(Num(2))).and_then(ask));
    assert_eq!(undone.apply(&mut zipper), Outcome::Failed);
    assert_eq!(depth_of(zipper.cursor(), id), Some(1));
}

thread_local! {
    static BROKEN: Cell<bool> = const { Cell::new(false) };
}

attr! {
    synthesized fn partial(z) -> i64 {
        Num(ref n) => *n,
        Add(a, b) => partial(a) + partial(b),
    }

    inherited fn rootless(z) -> char {
        Let(ref name, ..) => *name,
    }

    synthesized fn down(z) -> u8 {
        Neg(a) => up(a),
    }

    synthesized fn up(z) -> u8 = down(z.parent().unwrap());

    #[uncached]
    synthesized fn forever(z) -> u8 = forever(z.root());

    #[circular(false)]
    #[rounds(7)]
    synthesized fn flip(z) -> bool = !flip(z);

    synthesized fn endless(z, n: u32) -> u8 = endless(z, n + 1);

    synthesized fn fragile(z) -> i64 {
        Var(_) if BROKEN.get() => panic!("broken"),
        Num(ref n) => *n,
        _ => z.combine(fragile),
    }
}

#[test]
fn a_missing_equation_names_attribute_constructor_and_path() {
    let zipper = Zipper::new(add(Num(1), neg(Num(2))));
    let error = zipper.cursor().catch(partial).unwrap_err();
    assert_eq!(
        (error.kind(), error.attribute(), &**error.path()),
        (AttrErrorKind::MissingEquation, "partial", &[1][..])
    );
    assert_eq!(
        error.to_string(),
        "attribute `partial` has no equation for Exp::Neg at /1"
    );
    assert_eq!(
        panic_message(|| partial(zipper.cursor())),
        error.to_string()
    );
    assert_eq!(
        zipper
            .cursor()
            .child(0)
            .unwrap()
            .catch(rootless)
            .unwrap_err()
            .to_string(),
        "attribute `rootless` has no equation for Exp::Num at /0, or for any ancestor"
    );
}

#[test]
fn an_undeclared_cycle_shows_its_chain() {
    let zipper = Zipper::new(neg(Num(2)));
    insta::assert_snapshot!(zipper.cursor().catch(down).unwrap_err(), @r"
    attribute `down` depends on itself:
      `down` for Exp::Neg at /
      `up` for Exp::Num at /0
      `down` for Exp::Neg at /
    give a cached attribute in the cycle `#[on_cycle(..)]` or `#[circular(..)]`
    ");
    assert_eq!(
        zipper.cursor().catch(forever).unwrap_err().kind(),
        AttrErrorKind::Cycle
    );
}

#[test]
fn evaluation_without_an_end_is_stopped() {
    let zipper = Zipper::new(Num(2));
    assert_eq!(
        zipper.cursor().catch(flip).unwrap_err().to_string(),
        "attribute `flip` for Exp::Num at / reached no fixed point in 7 rounds; \
         make its equations monotone, or raise `#[rounds(..)]`"
    );
    assert_eq!(
        zipper.cursor().catch(|z| endless(z, 0)).unwrap_err().kind(),
        AttrErrorKind::TooDeep
    );
    assert_eq!(zipper.cursor().catch(partial), Ok(2));
}

#[test]
fn after_a_panic_in_an_attribute_the_zipper_is_correct() {
    let mut zipper = Zipper::new(List(vec![Num(1), Var('a'), Num(2)]));
    BROKEN.set(true);
    assert_eq!(panic_message(|| zipper.cursor().catch(fragile)), "broken");
    BROKEN.set(false);
    zipper.descend([0, 0, 0]).unwrap().set(10_i64).unwrap();
    assert_eq!(fragile(zipper.root().cursor()), 12);
    zipper.descend([0, 2, 0]).unwrap().set(20_i64).unwrap();
    assert_eq!(fragile(zipper.root().cursor()), 30);
}

#[test]
fn a_tree_prints_with_its_attributes() {
    let zipper = Zipper::new(neg(Var('"')));
    let tree = zipper
        .cursor()
        .decorated()
        .attribute("size", Cursor::is::<Exp>, size);
    let tree = tree.attribute("scope", |z| z.depth() == 1, scope);
    assert_eq!(
        tree.to_string(),
        "Exp::Neg  [size = 3]\n  Exp::Var  [size = 2, scope = \"\"]\n    '\"'\n"
    );
    insta::assert_snapshot!(tree.dot(), @r#"
    digraph tree {
      ordering=out;
      node [shape=box, fontname=monospace];
      n0 [label="Exp::Neg\nsize = 3"];
      n1 [label="Exp::Var\nsize = 2\nscope = \"\""];
      n0 -> n1;
      n2 [label="'\"'"];
      n1 -> n2;
    }
    "#);
}
