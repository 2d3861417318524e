//! Generated code depends on no name in the user's scope.

use crate::harness::{at_root, normalises, reaches};

/// Uses all four macros, with every kind of attribute, and names nothing but through `$krate`.
macro_rules! language {
    ($krate:ident) => {
        #[derive(
            ::std::clone::Clone, ::std::fmt::Debug, $krate::Zippable, $krate::Attributable,
        )]
        #[zippable(crate = $krate)]
        #[attributable(grammar(Wrap<Exp>))]
        pub enum Exp {
            Num(i32),
            Neg(::std::boxed::Box<Wrap<Exp>>),
            List(::std::vec::Vec<Exp>),
        }

        #[derive(
            ::std::clone::Clone, ::std::fmt::Debug, $krate::Zippable, $krate::Attributable,
        )]
        #[zippable(crate = $krate)]
        pub struct Wrap<V>(pub V, #[zippable(leaf)] pub u8);

        $krate::attr! {
            #[combine]
            pub synthesized fn total(z, scale: &i32) -> i32 {
                Exp::Num(ref n) => n * scale,
                Exp::Neg(Wrap(e, 0 | 1)) => -total(e, scale),
            }

            #[start(z)]
            pub inherited fn owner(z) -> $krate::Cursor {
                rest in list @ Exp::List([_, rest @ ..]) => list,
            }

            #[start(0)]
            #[after(count)]
            pub chained fn count_before(z, n) -> i32 {
                Exp::Num(_) => n + 1,
            }

            #[circular(0)]
            pub synthesized fn settled(z) -> i32 = ::std::cmp::min(settled(z) + 1, 3);

            pub collection fn gathered(z) -> i32 {
                Exp::Num(ref n) => *n for z.root(),
            }

            pub higher_order fn copy(z) -> Exp = Exp::Num(total(z, &1));
        }

        pub fn step() -> impl $krate::tp::Strategy {
            $krate::tp::mono($krate::rule! {
                Exp::Neg(Wrap(Exp::Num(n), _)) => Exp::Num(n.checked_neg()?),
                Exp::List([Exp::List(first), rest @ ..]) => Exp::List(vec![..first, ..rest]),
                Exp::List([e]) => Exp::List(vec![e, e]),
            })
        }
    };
}

macro_rules! check {
    ($module:ident) => {{
        use $module::{Exp::*, *};
        let negate = |n| Neg(Box::new($module::Wrap(Num(n), 0)));
        reaches(1, |n| Neg(Box::new(Wrap(Num(n(1)), 0))));
        let values = at_root(List(vec![Num(5), negate(2)]), |z| {
            assert_eq!(owner(z.descend([0, 1, 0]).unwrap()), z);
            [
                total(z, &2),
                count(z),
                settled(z),
                gathered(z),
                total(copy(z), &1),
            ]
        });
        assert_eq!(values, [6, 2, 3, 7, 3]);
        normalises(
            step(),
            [(
                List(vec![List(vec![negate(1)]), Num(2)]),
                List(vec![Num(-1), Num(-1), Num(2)]),
            )],
        );
    }};
}

#[no_implicit_prelude]
mod renamed {
    use ::ztrategic as other_name;

    language!(other_name);
}

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    use ::ztrategic as library;

    macro_rules! structs {
        ($($name:ident)*) => { $(struct $name;)* };
    }
    structs!(Option Some None Result Ok Err Box Vec String Clone Copy Default Debug PartialEq Eq Hash);
    structs!(Iterator ToOwned Cursor NodeId Zippable Attributable Shape bool usize u64 str);
    mod core {}
    mod std {}
    mod ztrategic {}
    macro_rules! concat {
        () => {};
    }
    macro_rules! unreachable {
        () => {};
    }

    language!(library);
}

#[test]
fn a_grammar_may_have_types_named_like_the_traits() {
    #[allow(unused_imports, reason = "a glob gives way to these")]
    use ztrategic::prelude::*;

    #[derive(::std::clone::Clone, Zippable)]
    struct Query(Strategy);

    #[derive(::std::clone::Clone, Zippable)]
    struct Strategy(::std::primitive::u8);

    let mut query = Query(Strategy(1));
    tp::full_td(tp::mono(rule! { Strategy(1) => Strategy(2) })).apply(&mut query);
    ::std::assert_eq!(
        tu::full_td(tu::mono(|s: &Strategy| s.0 == 2)).count(&query),
        1
    );
}

#[test]
fn a_renamed_crate_and_no_prelude() {
    check!(renamed);
}

#[test]
fn the_preludes_names_taken_by_the_user() {
    check!(shadowed);
}

#[test]
fn the_users_names_may_be_those_of_the_generated_code() {
    use ztrategic::prelude::*;

    #[derive(Clone, Debug, Zippable, Attributable)]
    enum Node {
        Node { node: i32, site: i32, visitor: i32 },
        Members,
        Constructor,
        Option,
    }
    impl Node {
        fn children(&self) -> i32 {
            7
        }

        #[allow(clippy::should_implement_trait, dead_code)]
        fn clone(&self) {}
    }
    attr! {
        synthesized fn sum(z) -> i32 {
            ref trail @ Node::Node { ref node, site: ref z, ref visitor } => node + z + visitor + trail.children(),
        }
    }

    reaches(3, |n| {
        [
            Node::Node {
                node: n(1),
                site: n(2),
                visitor: n(3),
            },
            Node::Members,
            Node::Constructor,
            Node::Option,
        ]
    });
    assert_eq!(
        at_root(
            Node::Node {
                node: 1,
                site: 2,
                visitor: 3
            },
            sum
        ),
        13
    );
    let rule = rule! { Node::Node { node, site, visitor: 0 } => Node::Node { node: site, site: node, visitor: 1 } };
    normalises(
        tp::mono(rule),
        [(
            Node::Node {
                node: 1,
                site: 2,
                visitor: 0,
            },
            Node::Node {
                node: 2,
                site: 1,
                visitor: 1,
            },
        )],
    );
}
