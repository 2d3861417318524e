//! What `rule!` moves, what it clones and what it leaves shared.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use ztrategic::prelude::*;

use crate::harness::{PLACES, Place, b};

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
    static ALIVE: Cell<usize> = const { Cell::new(0) };
}

/// A leaf that counts its clones and its values. It has no default.
#[derive(Debug, PartialEq, Zippable)]
#[zippable(leaf)]
struct Token(char);

impl Token {
    fn new(name: char) -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self(name)
    }
}

impl Clone for Token {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self::new(self.0)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Exp {
    Num(i32),
    Var(Token),
    Neg(Box<Exp>),
    Add(Box<Exp>, Box<Exp>),
    Call { name: String, args: Vec<Exp> },
    Counted(Rc<Exp>),
    Both(Rc<Exp>, Rc<Exp>),
    Atomic(Arc<Exp>, Arc<Exp>),
}
use Exp::*;

fn var(name: char) -> Box<Exp> {
    b(Var(Token::new(name)))
}

fn call<const N: usize>(name: &str, args: [Box<Exp>; N]) -> Exp {
    Call {
        name: name.into(),
        args: args.map(|arg| *arg).into(),
    }
}

/// The number of tokens that are cloned as `step` normalises `tree` to `expected`. It is the same in
/// both places, and no token is lost or dropped twice.
#[track_caller]
fn clones<T: Zippable + PartialEq + std::fmt::Debug>(
    mut step: impl Strategy,
    tree: impl Fn() -> T,
    expected: T,
) -> usize {
    let [direct, zipped] = PLACES.map(|place| {
        let alive = ALIVE.get();
        let mut tree = tree();
        CLONES.set(0);
        place.normalise(&mut tree, &mut step);
        assert_eq!(tree, expected, "{place:?}");
        drop(tree);
        assert_eq!(ALIVE.get(), alive, "{place:?}");
        CLONES.get()
    });
    assert_eq!(direct, zipped);
    direct
}

#[test]
fn kept_subterms_move() {
    let mut step = tp::mono(rule! {
        Add(e, Num(0)) | Neg(Neg(e)) => e,
        Add(Add(x, y), z) => Add(x, Add(y, z)),
        Add(x, whole @ Neg(_)) => Call { name: "sub", args: vec![x, whole] },
        Call { name: "flip", args: [first, middle @ .., last] } => Call { name: "f", args: vec![last, ..middle, first] },
        Call { name: "rename", args } => Call { name: "f", args },
    });
    let mut count = |tree: fn() -> Exp, expected| clones(step.by_ref(), tree, expected);
    assert_eq!(
        count(|| Add(b(Neg(b(Neg(var('x'))))), b(Num(0))), *var('x')),
        0
    );
    assert_eq!(
        count(
            || Add(b(Add(var('x'), var('y'))), var('z')),
            Add(var('x'), b(Add(var('y'), var('z'))))
        ),
        0
    );
    assert_eq!(
        count(
            || Add(var('x'), b(Neg(var('y')))),
            call("sub", [var('x'), b(Neg(var('y')))])
        ),
        0
    );
    assert_eq!(
        count(
            || call("flip", [var('x'), var('y'), var('z')]),
            call("f", [var('z'), var('y'), var('x')])
        ),
        0
    );
    assert_eq!(
        count(|| call("rename", [var('x')]), call("f", [var('x')])),
        0
    );
}

#[test]
fn a_kept_box_is_used_again() {
    let mut tree = Add(var('x'), b(Num(1)));
    let Add(before, _) = &tree else {
        unreachable!()
    };
    let before: *const Exp = &**before;
    tp::mono(rule! { Add(e, Num(1)) => Neg(e) }).apply(&mut tree);
    assert!(matches!(&tree, Neg(after) if std::ptr::eq(&**after, before)));
}

#[test]
fn a_subterm_that_is_kept_again_is_cloned_for_each_further_use() {
    let mut step = tp::mono(rule! {
        Call { name: "triple", args: [e] } => Add(e, Add(e, e)),
        Call { name: "within", args: [whole @ Neg(part)] } => Add(whole, part),
    });
    assert_eq!(
        clones(
            step.by_ref(),
            || call("triple", [var('x')]),
            Add(var('x'), b(Add(var('x'), var('x'))))
        ),
        2
    );
    assert_eq!(
        clones(
            step.by_ref(),
            || call("within", [b(Neg(var('x')))]),
            Add(b(Neg(var('x'))), var('x'))
        ),
        1
    );
}

#[test]
fn a_failed_match_clones_nothing() {
    let step = tp::mono(rule! {
        Add(e, Num(0)) => Add(e, e),
        Add(e, Num(n)) if *n < 0 => Add(e, e),
        Add(e, Num(n)) => if *n > 1 { Add(e, e) },
        Add(e, Num(n)) => Add(Add(e, e), Num(n.checked_add(i32::MAX)?)),
    });
    assert_eq!(
        clones(step, || Add(var('x'), b(Num(1))), Add(var('x'), b(Num(1)))),
        0
    );
}

#[test]
fn a_type_with_nothing_to_leave_behind_is_cloned() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    enum Term {
        Name(Token),
        Not(Box<Term>),
    }
    use Term::*;
    let step = tp::mono(rule! { Not(Not(t)) => t });
    assert_eq!(
        clones(
            step,
            || Not(b(Not(b(Name(Token::new('x')))))),
            Name(Token::new('x'))
        ),
        1
    );
}

#[test]
fn any_string_default_or_empty_collection_can_be_left_behind() {
    #[derive(Clone, Debug, Default, PartialEq, Zippable)]
    #[zippable(leaf)]
    struct Symbol(u32);
    macro_rules! check {
        ($($(#[$mark:meta])* $spare:ty),*) => {$({
            #[derive(Clone, Debug, PartialEq, Zippable)]
            #[allow(dead_code)]
            enum Term { Name(Token), Not(Box<Term>), Spare($(#[$mark])* $spare) }
            let mut tree = Term::Not(b(Term::Not(b(Term::Name(Token::new('x'))))));
            CLONES.set(0);
            tp::mono(rule! { Term::Not(Term::Not(t)) => t }).apply(&mut tree);
            assert_eq!((tree, CLONES.get()), (Term::Name(Token::new('x')), 0), stringify!($spare));
        })*};
    }
    check!(
        Box<str>,
        Rc<str>,
        Arc<str>,
        Box<[Term]>,
        Option<Token>,
        Symbol,
        #[zippable(skip)]
        std::time::Duration
    );
}

#[test]
fn a_struct_moves_field_by_field() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Spanned(Term, #[zippable(skip)] std::cmp::Ordering);
    #[derive(Clone, Debug, PartialEq, Zippable)]
    enum Term {
        Hole,
        Name(Token),
        Paren(Box<Spanned>),
    }
    let spanned = |term| Spanned(term, std::cmp::Ordering::Less);
    let name = || spanned(Term::Name(Token::new('x')));
    let step = tp::mono(rule! { Spanned(Term::Paren(inner), _) => inner });
    assert_eq!(
        clones(
            step,
            || [spanned(Term::Paren(b(name()))), spanned(Term::Hole)],
            [name(), spanned(Term::Hole)]
        ),
        0
    );
}

#[test]
fn a_type_with_drop_moves_too() {
    #[derive(Clone, Debug, PartialEq, Zippable)]
    enum Term {
        Hole,
        Name(Token),
        Not(Box<Term>),
        Pair(Box<Term>, Box<Term>),
    }
    impl Drop for Term {
        fn drop(&mut self) {}
    }
    use Term::*;
    let name = || b(Name(Token::new('x')));
    let step = tp::mono(rule! { Pair(t, Hole) => Not(t), Not(Not(t)) => t });
    assert_eq!(clones(step, || Pair(b(Not(name())), b(Hole)), *name()), 0);
}

/// The result of `step` at the root, and the clones that it took. A traversal would add its own:
/// it works on a copy of each shared node.
fn once(place: Place, step: &mut impl Strategy, mut tree: Exp) -> (Exp, usize) {
    CLONES.set(0);
    place.apply(&mut tree, step);
    (tree, CLONES.get())
}

#[test]
fn shared_pointers_stay_shared() {
    let (counted, atomic) = (Rc::new(*var('x')), Arc::new(*var('y')));
    let mut step = tp::mono(rule! {
        Counted(e) | Neg(Both(_, e)) => Both(e, e),
        Atomic(Num(0), e) => Atomic(e, e),
    });
    for place in PLACES {
        for tree in [
            Counted(counted.clone()),
            Neg(b(Both(Rc::new(Num(0)), counted.clone()))),
        ] {
            let result = once(place, &mut step, tree);
            assert!(
                matches!(&result, (Both(x, y), 0) if Rc::ptr_eq(x, &counted) && Rc::ptr_eq(y, &counted))
            );
        }
        let result = once(place, &mut step, Atomic(Arc::new(Num(0)), atomic.clone()));
        assert!(
            matches!(&result, (Atomic(x, y), 0) if Arc::ptr_eq(x, &atomic) && Arc::ptr_eq(y, &atomic))
        );
    }
}

#[test]
fn the_target_of_a_pointer_moves_unless_it_is_shared() {
    let mut step = tp::mono(rule! { Counted(Neg(e)) | Counted(e) => e });
    for place in PLACES {
        for target in [|| *var('x'), || Neg(var('x'))] {
            assert_eq!(
                once(place, &mut step, Counted(Rc::new(target()))),
                (*var('x'), 0)
            );
            let shared = Rc::new(target());
            assert_eq!(
                once(place, &mut step, Counted(shared.clone())),
                (*var('x'), 1)
            );
            assert_eq!(*shared, target());
        }
    }
}

#[test]
fn a_panic_on_the_right_leaves_the_tree_whole() {
    let mut step = tp::mono(rule! {
        Neg(Neg(e)) => e,
        Add(e, Num(n)) => Call { name: "f", args: vec![e, Num(1 / n)] },
    });
    for place in PLACES {
        let mut tree = vec![Neg(b(Neg(var('x')))), Add(var('y'), b(Num(0)))];
        assert!(catch_unwind(AssertUnwindSafe(|| place.normalise(&mut tree, &mut step))).is_err());
        assert_eq!(tree, [*var('x'), Add(var('y'), b(Num(0)))], "{place:?}");
    }
}

#[test]
fn an_undo_brings_back_what_was_moved() {
    let tree = || Add(var('x'), b(Neg(var('y'))));
    let step = tp::mono(rule! { Add(x, Neg(y)) => Add(y, x) }).and_then(tp::fail());
    clones(step, tree, tree());
}

#[test]
fn innermost_does_not_walk_again_what_was_carried() {
    let tries = Cell::new(0);
    let mut tree = (0..100).fold(*var('x'), |e, _| Add(b(e), b(Num(1))));
    let count = |_: &Token| {
        tries.set(tries.get() + 1);
        None
    };
    tp::innermost(tp::mono(rule! { Add(e, Num(1)) => Neg(e) }).adhoc(count)).apply(&mut tree);
    assert_eq!(tries.get(), 1);
}

#[test]
fn a_result_with_the_matched_constructor_moves_its_fields_about() {
    /// It has no cheap value, so only a swap moves a field without a clone.
    #[derive(Clone, Debug, PartialEq, Zippable)]
    struct Row {
        a: Token,
        b: Token,
        c: Token,
        boxed: Box<Token>,
    }
    let row = |text: &str| {
        let [a, b, c, boxed] = [0, 1, 2, 3].map(|at| Token::new(text.as_bytes()[at].into()));
        let boxed = Box::new(boxed);
        Row { a, b, c, boxed }
    };
    let check = |mut rule: tp::Boxed<'_>, expected: &str, clones: Option<usize>| {
        for place in PLACES {
            let (mut tree, before) = (row("abcd"), CLONES.get());
            place.apply(&mut tree, &mut rule);
            assert!(
                clones.is_none_or(|clones| clones == CLONES.get() - before),
                "{expected}"
            );
            assert_eq!(tree, row(expected));
        }
        assert_eq!(ALIVE.get(), 0);
    };
    let rotate = rule! { Row { a, b, c, boxed } => Row { boxed, c: a, a: b, b: c } };
    check(tp::mono(rotate).boxed(), "bcad", Some(0));
    let shift =
        rule! { Row { a, b, c: _, boxed } => Row { a: Token::new('x'), b: a, c: b, boxed } };
    check(tp::mono(shift).boxed(), "xabd", Some(0));
    let twice = rule! { Row { a, b: _, c, boxed } => Row { a: c, b: a, c: a, boxed } };
    check(tp::mono(twice).boxed(), "caad", Some(1));
    let convert = rule! { Row { a, b, c, boxed } => Row { a: boxed, b: c, c: b, boxed: a } };
    check(tp::mono(convert).boxed(), "dcba", None);
}

#[test]
fn a_node_with_drop_is_dropped_also_for_one_with_its_constructor() {
    #[derive(Clone, Zippable)]
    struct Pair(i32, i32);

    impl Drop for Pair {
        fn drop(&mut self) {
            ALIVE.set(ALIVE.get() + 1);
        }
    }

    let mut pair = Pair(1, 2);
    tp::mono(rule! { Pair(a, b) => Pair(b, a) }).apply(&mut pair);
    assert_eq!((pair.0, pair.1, ALIVE.get()), (2, 1, 1));
}
