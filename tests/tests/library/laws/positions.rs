//! A cursor that a query or a strategy hands out, which may have no slot, answers as any other does.

use ztrategic::prelude::*;
use ztrategic_tests::grammar::PROBES;
use ztrategic_tests::random::cases;
use ztrategic_tests::tree::Exp::{self, Add, List, Num, Var};
use ztrategic_tests::tree::{add, neg};

#[test]
fn every_kind_of_cursor_gets_the_same_answers() {
    cases(40, |random| {
        let size = 3 + random.below(20);
        let tree = match random.one_in(4) {
            true => random.spine(20).0,
            false => List(vec![random.exp(size), random.exp(3)]),
        };
        let probes = [(); 3].map(|()| random.pick(PROBES));
        let ask = |z: Cursor<'_>| probes.map(|(name, probe)| (name, probe(z)));
        let expected: Vec<_> = Cursor::scope(&tree, |root| {
            let nodes = std::iter::once(root).chain(root.descendants());
            nodes.filter(|z| z.is::<Exp>()).map(ask).collect()
        });

        let query = || tu::full_td(tu::mono_z(|_: &Exp, z| Some(ask(z))));
        assert_eq!(query().collect::<Vec<_>>(&tree), expected);
        let mut zipper = Zipper::new(tree.clone());
        assert_eq!(query().collect::<Vec<_>>(&zipper), expected);

        let mut found = Vec::new();
        zipper = Zipper::new(tree);
        tp::full_td(tp::mono_z(|_: &Exp, z| {
            found.push(ask(z));
            None
        }))
        .apply(&mut zipper);
        assert_eq!(found, expected);
    });
}

#[test]
fn a_climb_that_a_rule_has_made_before_is_still_read_by_an_attribute() {
    attr! {
        #[start(false)]
        inherited fn follows_number(z) -> bool {
            right in Add(Num(_), right) => true,
        }

        synthesized fn copied(z) -> bool = follows_number(z);
    }

    let mut zipper = Zipper::new(add(Var('a'), neg(Var('b'))));
    let both =
        |exp: &Exp, z: Cursor<'_>| (*exp == Var('b')).then(|| (follows_number(z), copied(z)));
    let ask = |zipper: &Zipper<Exp>| tu::full_td(tu::mono_z(both)).collect::<Vec<_>>(zipper);
    assert_eq!(ask(&zipper), [(false, false)]);
    zipper.child(0).unwrap().set(Num(1)).unwrap();
    assert_eq!(ask(zipper.root()), [(true, true)]);
}
