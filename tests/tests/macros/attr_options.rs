//! Each kind and option of `attr!` reaches the evaluator.

use ztrategic::prelude::*;

use crate::attr_syntax::Exp::{self, *};
use crate::attr_syntax::{add, bind, call, var};
use crate::harness::at_root;

/// The values of `attribute` at the variables of `tree`.
fn at_variables<V>(tree: Exp, attribute: fn(Cursor<'_>) -> V) -> Vec<V> {
    at_root(tree, |root| {
        root.descendants()
            .filter(|z| matches!(z.get(), Some(Var(_))))
            .map(attribute)
            .collect()
    })
}

#[test]
fn combine() {
    attr! {
        #[combine]
        synthesized fn text(z) -> String {
            Var(ref name) => name.clone(),
            Call(..) => format!("({})", z.combine(text)),
        }

        #[combine(1, |product, factor| product * factor)]
        synthesized fn product(z) -> i32 {
            Num(ref n) => *n,
        }

        #[combine(None, Option::or)]
        synthesized fn first_variable(z) -> Option<Cursor> {
            Var(_) => Some(z),
        }

        #[combine]
        synthesized fn variables(z) -> Vec<Cursor> {
            Var(_) => vec![z],
        }
    }
    let zipper = Zipper::new(add(call("f", [Num(2), var("x"), Num(3)]), var("y")));
    let root = zipper.cursor();
    assert_eq!((text(root), product(root)), ("(x)y".into(), 6));
    assert_eq!(first_variable(root), root.descend([0, 1, 1]));
    assert_eq!(
        variables(root),
        [root.descend([0, 1, 1]).unwrap(), root.child(1).unwrap()]
    );
}

#[test]
fn start_and_equations_for_a_child() {
    attr! {
        #[start(format!("root of {}", z.child_count()))]
        inherited fn role(z) -> String {
            value in Let { ref name, value, .. } => format!("value of {name}"),
            Add(Num(_), _) => "in a sum".into(),
            first in [first, ..]: Vec<Exp> => "first".into(),
            rest in [_, rest @ ..]: Vec<Exp> => format!("one of {} more", rest.len()),
        }
    }
    let tree = bind(
        "x",
        var("a"),
        add(
            call(
                "f",
                [
                    var("b"),
                    var("c"),
                    Call("g".into(), vec![add(Num(1), var("d"))]),
                ],
            ),
            var("e"),
        ),
    );
    assert_eq!(
        at_variables(tree, role),
        [
            "value of x",
            "first",
            "one of 2 more",
            "in a sum",
            "root of 3"
        ]
    );
}

#[test]
fn a_parent_gives_an_equation_for_a_child_further_down_its_pattern() {
    attr! {
        #[start("none")]
        inherited fn role(z) -> &'static str {
            callee in Call("apply", [callee, ..]) => "callee",
            rest in Call("apply", [_, rest @ ..]) => "argument",
            inner in Add(Add(inner, _), _) | Add(_, inner) => "inner",
        }
    }
    assert_eq!(
        at_variables(call("apply", [var("f"), var("x"), var("y")]), role),
        ["callee", "argument", "argument"]
    );
    assert_eq!(
        at_variables(add(add(var("a"), Num(1)), var("b")), role),
        ["inner", "inner"]
    );
    assert_eq!(
        at_variables(add(var("a"), call("f", [Num(1)])), role),
        ["none"]
    );
}

#[test]
fn the_parents_value_is_evaluated_only_where_it_is_mentioned() {
    attr! {
        #[start(root.to_owned())]
        inherited fn scope(z, outer, root: &str) -> String {
            body in Let { name: ref root, body, .. } => format!("{outer}.{root}"),
            Call("reset", _) => String::new(),
            Call("long", _) if outer.len() > 3 => "long".into(),
            Call("own", [outer]) => format!("{outer:?}"),
            Add(..) => {
                outer.push('+');
                outer
            }
        }
    }
    let at = |tree| at_variables(tree, |z| scope(z, "/"));
    assert_eq!(
        at(add(var("a"), bind("x", var("b"), var("c")))),
        ["/+", "/+", "/+.x"]
    );
    assert_eq!(
        at(add(
            call("long", [var("a")]),
            bind("x", Num(0), call("f", [call("long", [var("b")])]))
        )),
        ["/+", "long"]
    );
    assert_eq!(at(call("own", [var("a")])), ["Exp::Var at /1/0"]);

    let zipper = Zipper::new(add(call("reset", []), Num(0)));
    assert_eq!(scope(zipper.cursor().child(0).unwrap(), "/"), "");
    assert_eq!(zipper.stats()["scope"].evaluations, 1);
}

#[test]
fn after_and_on_exit() {
    attr! {
        #[start(prefix.to_owned())]
        #[after(trace_after)]
        chained fn trace(z, text, prefix: &str) -> String {
            Add(..) => text + "(",
            #[on_exit]
            Add(..) => text + ")",
            Var(ref name) if name != "_" => {
                text.push_str(name);
                text
            }
        }
    }
    let tree = add(add(var("a"), var("_")), var("b"));
    assert_eq!(at_root(tree.clone(), |z| trace_after(z, ">")), ">((a)b)");
    assert_eq!(at_variables(tree, |z| trace(z, "")), ["((", "((a", "((a)"]);
}

#[test]
fn circular_rounds_and_on_cycle() {
    attr! {
        #[circular(0)]
        #[rounds(10)]
        synthesized fn up_to(z, limit: u32) -> u32 = (up_to(z, limit) + 1).min(limit);

        #[on_cycle(Err(z.depth()))]
        inherited fn endless(z) -> Result<(), usize> = endless(z);
    }
    let zipper = Zipper::new(Num(1));
    let root = zipper.cursor();
    assert_eq!(up_to(root, 5), 5);
    let error = root.catch(|z| up_to(z, 50)).unwrap_err().to_string();
    assert!(error.contains("up_to") && error.contains("10"), "{error}");
    assert_eq!(endless(root), Err(0));
}

#[test]
fn uncached() {
    attr! {
        #[uncached]
        synthesized fn fresh(z) -> usize = z.depth();
        synthesized fn kept(z) -> usize = z.depth();
    }
    let zipper = Zipper::new(Num(1));
    assert_eq!(
        [fresh, fresh, kept, kept].map(|attribute| attribute(zipper.cursor())),
        [0; 4]
    );
    assert_eq!(
        (
            zipper.stats()["fresh"].evaluations,
            zipper.stats()["kept"].evaluations
        ),
        (2, 1)
    );
}

#[test]
fn collection_and_higher_order() {
    attr! {
        collection fn names(z, skipped: &str) -> String {
            Var(ref name) if name != skipped => name.clone() for z.ancestors().collect::<Vec<_>>(),
            Call(ref name, _) => { name.to_uppercase() } for z,
        }

        higher_order fn repeated(z, times: usize) -> Vec<Exp> {
            ref e: Exp => vec![e.clone(); times],
        }
    }
    let zipper = Zipper::new(add(call("f", [var("x"), var("y")]), var("z")));
    let (root, call) = (zipper.cursor(), zipper.cursor().child(0).unwrap());
    assert_eq!(
        (names(root, "y"), names(call, "")),
        ("xz".into(), "Fxy".into())
    );
    assert_eq!(
        (repeated(call, 3).child_count(), repeated(call, 2).parent()),
        (3, Some(call))
    );
}

#[test]
fn every_equation_of_a_collection_that_applies_contributes_once() {
    attr! {
        collection fn notes(z) -> Vec<&'static str> {
            Add(Var(_), _) | Add(_, Var(_)) => vec!["variable"] for z.root(),
            Add(..) => vec!["sum"] for z.root(),
        }

        #[combine(false, |a, b| a || b)]
        collection fn has_x(z) -> bool {
            Var(ref name) => name == "x" for z.parent(),
        }
    }
    assert_eq!(
        Cursor::scope(&add(var("x"), var("y")), notes),
        ["variable", "sum"]
    );
    let has_x = |first| Cursor::scope(&add(var(first), var("y")), has_x);
    assert_eq!((has_x("x"), has_x("y")), (true, false));
}

#[test]
fn a_collection_within_a_type_survives_edits_elsewhere() {
    attr! {
        #[within(Vec<Exp>)]
        collection fn variables(z) -> usize {
            Var(_) => 1 for z.ancestors().collect::<Vec<_>>(),
        }
    }
    let mut zipper = Zipper::new(add(call("f", [var("x"), var("y")]), var("z")));
    let at = |zipper: &Zipper<Exp>, path: &[usize]| {
        variables(zipper.cursor().root().descend(path).unwrap())
    };
    assert_eq!((at(&zipper, &[0, 1]), at(&zipper, &[])), (2, 3));
    zipper
        .child(1)
        .unwrap()
        .set(add(var("a"), var("b")))
        .unwrap();
    assert_eq!((at(&zipper, &[0, 1]), at(&zipper, &[])), (2, 4));
    assert_eq!(zipper.stats()["variables"].evaluations, 3);
}

#[test]
fn a_lookup_by_key_depends_on_its_own_key_alone() {
    attr! {
        collection fn calls(z, least: usize, #[key] name: &str) -> Vec<Cursor> {
            Call(ref name, arguments) if arguments.child_count() >= least => vec![z] for z.root() under name,
        }

        synthesized fn count(z, name: &str) -> usize = calls(z, 1, name).len();
    }
    let mut zipper = Zipper::new(vec![
        call("f", [Num(1)]),
        call("g", [Num(2)]),
        call("f", []),
    ]);
    let ask = |zipper: &Zipper<Vec<Exp>>| ["f", "g", "h"].map(|name| count(zipper.cursor(), name));
    assert_eq!(ask(&zipper), [1, 1, 0]);
    assert_eq!(calls(zipper.cursor(), 0, "f").len(), 2);

    zipper.splice(0..1, vec![call("h", [Num(3)])]).unwrap();
    zipper.reset_stats();
    assert_eq!(ask(&zipper), [0, 1, 1]);
    assert_eq!(zipper.stats()["count"].evaluations, 2);
    // Only the new call has the constructor of an equation.
    assert_eq!(zipper.stats()["calls"].surveyed, 1);
}

#[test]
fn cutoff_and_what_stats_say_of_it() {
    attr! {
        #[cutoff]
        synthesized fn is_zero(z) -> bool {
            Num(ref n) => *n == 0,
        }

        #[start("")]
        inherited fn sign(z) -> &'static str {
            right in Add(left, right) => if is_zero(left) { "" } else { "+" },
        }
    }
    let mut zipper = Zipper::new(add(Num(1), var("x")));
    let mut after = |n: i32| {
        zipper.descend([0, 0]).unwrap().set(n).unwrap();
        zipper.root().reset_stats();
        let signs = Vec::from_iter(zipper.cursor().children().map(sign));
        format!("{signs:?}\n{:#}", zipper.stats())
    };
    insta::assert_snapshot!([1, 2, 0].map(&mut after).concat(), @r#"
    ["", "+"]
    is_zero: hits 0, evaluations 1, invalidations 0
    sign: hits 0, evaluations 2, invalidations 0, starts 1
    ["", "+"]
    is_zero: hits 0, evaluations 1, invalidations 0, unchanged 1
    sign: hits 2, evaluations 0, invalidations 0, checked 1, kept 1
    ["", ""]
    is_zero: hits 1, evaluations 1, invalidations 1
    sign: hits 1, evaluations 1, invalidations 1, checked 1
    "#);
    assert!(!zipper.stats().to_string().contains("checked"));
}

#[test]
fn exhaustive_takes_every_way_to_cover_a_constructor() {
    #[derive(Clone, Zippable)]
    enum Stmt {
        Print(Exp),
        Skip,
    }

    attr! {
        #[exhaustive(Exp)]
        synthesized fn width(z) -> usize {
            Num(0) => 0,
            Num(_) | Var(_) => 1,
            whole @ Add(..) | whole @ Let { .. } => whole.child_count(),
            Exp::Call(ref name, _) => name.len(),
            Stmt::Skip => 0,
        }

        #[exhaustive(Exp, Stmt)]
        synthesized fn widths(z) -> usize {
            Stmt::Print(exp) => widths(exp),
            Stmt::Skip => 0,
            _: Exp => width(z),
        }
    }
    assert_eq!(at_root(Stmt::Print(call("max", [])), widths), 3);
    assert_eq!(at_root(Stmt::Skip, widths), 0);
}

#[test]
fn a_plain_name_on_a_skipped_field_is_an_error_that_can_be_caught() {
    #[derive(Clone, Zippable)]
    struct Line(#[zippable(skip)] u32);

    attr! {
        synthesized fn cached(z) -> usize {
            Line(number) => number.depth(),
        }

        #[uncached]
        synthesized fn fresh(z) -> usize {
            Line(number) => number.depth(),
        }

        synthesized fn outer(z) -> usize = fresh(z);
    }
    let zipper = Zipper::new(Line(1));
    let error = zipper.cursor().catch(cached).unwrap_err();
    assert_eq!(error.kind(), ztrategic::attribute::AttrErrorKind::NoCursor);
    assert_eq!(
        error.to_string(),
        "in attribute `cached`, `number` is in a skipped field or inside a leaf of Line at /, \
         so it has no cursor; write `ref number`"
    );
    assert_eq!(
        zipper.cursor().catch(outer).unwrap_err().attribute(),
        "fresh"
    );
    assert_eq!(zipper.tree().0, 1);
}
