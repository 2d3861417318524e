//! The equations and signatures of `attr!`.

use ztrategic::prelude::*;

use crate::harness::{at_root, b, int};

#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Exp {
    Num(i32),
    Var(String),
    Add(Box<Exp>, Box<Exp>),
    Let {
        name: String,
        value: Box<Exp>,
        body: Box<Exp>,
    },
    Call(String, Vec<Exp>),
}
use Exp::*;

pub fn var(name: &str) -> Exp {
    Var(name.into())
}

pub fn add(left: Exp, right: Exp) -> Exp {
    Add(b(left), b(right))
}

pub fn bind(name: &str, value: Exp, body: Exp) -> Exp {
    Let {
        name: name.into(),
        value: b(value),
        body: b(body),
    }
}

pub fn call<const N: usize>(name: &str, args: [Exp; N]) -> Exp {
    Call(name.into(), args.into())
}

#[test]
fn the_first_equation_whose_pattern_and_guard_match_applies() {
    const ANSWER: i32 = 42;
    const PI: &str = "pi";
    attr! {
        synthesized fn kind(z) -> &'static str {
            /// A doc comment is allowed.
            Num(0 | ANSWER) | Var("e" | PI) => "famous",
            Num(ref n) if *n < 0 => "negative",
            | Add(Num(ref n), _) | Add(_, Num(ref n)) if *n == 1 => "successor",
            Add(Add(e, _) | Let { body: e, .. }, _) => kind(e),
            Var(ref name) if let Some(first) = name.chars().next() && first.is_uppercase() => "constant",
            _: Exp => "expression",
            _ => "other",
        }
    }
    for (tree, expected) in [
        (Num(42), "famous"),
        (var("pi"), "famous"),
        (Num(-1), "negative"),
        (add(Num(2), Num(1)), "successor"),
        (add(bind("x", Num(1), Num(0)), Num(2)), "famous"),
        (var("X"), "constant"),
        (var("x"), "expression"),
    ] {
        assert_eq!(at_root(tree, kind), expected);
    }
    assert_eq!(at_root(1, kind), "other");
}

#[test]
fn slices_bind_cursors_or_references() {
    attr! {
        synthesized fn parts(z) -> String {
            Call("cursors", [first, middle @ .., last]) => format!("{first:?}, {middle:?}, {last:?}"),
            Call("references", [ref first, ref rest @ ..]) => format!("{first:?}, {rest:?}"),
            Call(.., [.., Var(ref last)]) => last.clone(),
            [only]: Vec<Exp> => parts(only),
        }
    }
    let args = || [Num(1), Num(2), var("x")];
    assert_eq!(
        at_root(call("cursors", args()), parts),
        "Exp::Num at /1/0, [Exp::Num at /1/1], Exp::Var at /1/2"
    );
    assert_eq!(
        at_root(call("references", args()), parts),
        "Num(1), [Num(2), Var(\"x\")]"
    );
    assert_eq!(at_root(vec![call("f", args())], parts), "x");
}

#[test]
fn a_pattern_depends_on_what_it_looks_at_and_no_more() {
    attr! {
        synthesized fn adds_zero(z) -> bool {
            Add(_unread, Num(0)) => true,
            _ => false,
        }
    }
    let mut zipper = Zipper::new(add(Num(1), Num(0)));
    let ask = |zipper: &mut Zipper<Exp>| {
        (
            adds_zero(zipper.root().cursor()),
            zipper.stats()["adds_zero"].evaluations,
        )
    };
    assert_eq!(ask(&mut zipper), (true, 1));
    zipper.child(0).unwrap().set(var("x")).unwrap();
    assert_eq!(ask(&mut zipper), (true, 1));
    zipper.descend([1, 0]).unwrap().set(1).unwrap();
    assert_eq!(ask(&mut zipper), (false, 2));
    zipper.child(1).unwrap().set(Num(0)).unwrap();
    assert_eq!(ask(&mut zipper), (true, 3));
}

#[test]
fn question_marks_and_returns_leave_the_equation() {
    attr! {
        synthesized fn value(z) -> Result<i32, String> {
            Num(n) => Ok(int(n)),
            Add(left, right) => {
                let left = value(left)?;
                if left == 0 {
                    return Ok(-1);
                }
                Ok(left + value(right)?)
            }
            Var(ref name) => match name.as_str() {
                "one" => Ok(1),
                _ => Err(name.clone()),
            }
        }
    }
    assert_eq!(at_root(add(Num(1), var("one")), value), Ok(2));
    assert_eq!(at_root(add(Num(0), var("x")), value), Ok(-1));
    assert_eq!(at_root(add(Num(1), var("x")), value), Err("x".into()));
}

mod scopes {
    use super::Exp;

    ztrategic::attr! {
        /// The value that a name is bound to.
        #[start(None)]
        pub(super) inherited fn lookup(z, wanted: &str) -> Option<ztrategic::Cursor<'_>> {
            body in Exp::Let { ref name, value, body } if name == wanted && is_known(value) => Some(value),
        }

        synthesized fn is_known(z) -> bool = super::values::value(z).is_some();
    }
}

mod values {
    use super::Exp;

    ztrategic::attr! {
        /// The value, if it is known.
        #[inline]
        #[allow(clippy::unnecessary_lazy_evaluations)]
        pub(crate) synthesized fn value(z) -> Option<i32> {
            Exp::Num(ref n) => Some(*n),
            Exp::Var(ref name) => value(super::scopes::lookup(z, name)?),
            Exp::Let { body, .. } => value(body),
            _ => None,
        }

        /// It shares its name, and nothing else, with an attribute of another module.
        pub(super) synthesized fn is_known(_) -> bool = false;
    }
}

#[test]
fn attributes_are_spread_over_modules() {
    let zipper = Zipper::new(bind("x", Num(1), bind("x", var("y"), var("x"))));
    assert_eq!(values::value(zipper.cursor()), Some(1));
    assert!(!values::is_known(zipper.cursor().child(1).unwrap()));
}

#[test]
fn each_instance_of_a_generic_attribute_has_its_own_values() {
    attr! {
        #[combine]
        synthesized fn all<T>(z) -> Vec<T> where T: Clone + 'static {
            ref found: T => vec![found.clone()],
        }

        #[combine]
        synthesized fn count<T: 'static>(z) -> usize {
            _: T => 1,
        }

        #[start(0)]
        #[after(seen_after)]
        chained fn seen<T: 'static>(z, n) -> usize {
            _: T => n + 1,
        }
    }
    let zipper = Zipper::new(bind("x", Num(1), var("y")));
    let root = zipper.cursor();
    assert_eq!(
        (all::<i32>(root), all::<String>(root)),
        (vec![1], vec!["x".into(), "y".into()])
    );
    assert_eq!((count::<i32>(root), count::<String>(root)), (1, 2));
    assert_eq!((seen_after::<Exp>(root), seen_after::<i32>(root)), (3, 1));
}

#[test]
fn parameters_by_value_and_by_reference() {
    attr! {
        #[combine]
        synthesized fn uses(z, names: &[String], weight: usize, prefix: &str,) -> String {
            Var(ref name) if names.contains(name) => format!("{prefix}{}", name.repeat(weight)),
        }
    }
    let zipper = Zipper::new(add(var("x"), var("y")));
    assert_eq!(uses(zipper.cursor(), &["x".into()], 2, "-"), "-xx");
    assert_eq!(
        uses(zipper.cursor(), &["x".into(), "y".into()], 1, "+"),
        "+x+y"
    );
}

#[test]
fn written_by_macro_rules() {
    macro_rules! finder {
        ($(#[$meta:meta])* $vis:vis $name:ident($z:ident, $key:ident: $key_type:ty) -> $ty:ty, $pattern:pat, $guard:expr, $value:expr) => {
            attr! {
                $(#[$meta])*
                $vis synthesized fn $name($z, $key: $key_type) -> $ty {
                    $pattern if $guard => $value,
                    _ => $z.children().find_map(|child| $name(child, $key)),
                }
            }
        };
    }
    finder!(#[uncached] pub(crate) binder(z, wanted: &str) -> Option<Cursor>, Let { ref name, .. }, name == wanted, Some(z));
    finder!(
        argument(z, index: usize) -> Option<Cursor<'_>>,
        Call(_, all),
        z.depth() > 0,
        all.child(index)
    );

    let zipper = Zipper::new(add(call("f", [Num(1)]), bind("x", Num(1), Num(2))));
    let root = zipper.cursor();
    assert_eq!(
        (binder(root, "x"), binder(root, "y")),
        (root.child(1), None)
    );
    assert_eq!(argument(root, 0), root.descend([0, 1, 0]));
}

/// Deep in a tree, a running strategy holds the spine in pieces. Patterns must not notice.
#[test]
fn patterns_see_the_whole_spine_during_a_deep_rewrite() {
    attr! {
        #[uncached]
        synthesized fn is_whole(z) -> bool {
            Call(ref name, [rest]) if name == "cursor" => rest.is::<Exp>(),
            Call("nested", [Call(..)]) | Call("back", [.., Call(..)]) => true,
            Call("field", ref rest) => matches!(rest[..], [Call(..)]),
            [Call(..) | Var("end")]: Vec<Exp> => true,
            _ => false,
        }
    }
    for name in ["cursor", "nested", "back", "field"] {
        let mut tree = (0..200).fold(call("cursor", [var("end")]), |rest, _| call(name, [rest]));
        let mut checked = 0;
        let step = tp::mono_z(|text: &String, z| {
            if text == "end" {
                checked += z
                    .ancestors()
                    .skip(1)
                    .filter(|&above| is_whole(above))
                    .count();
            }
            Some(text.clone())
        });
        tp::full_td(step).apply(&mut tree);
        assert_eq!(checked, 402, "{name}");
    }
}
