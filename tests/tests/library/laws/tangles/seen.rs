//! Single programs that a cache is apt to get wrong.

use ztrategic::prelude::*;

use super::grammar::Op::{At, Bits, Def, Receive, Send, Use};
use super::grammar::{Channel, Kind, Op, Term, kept_received, value};

/// Each operator is the only part of the one before.
fn nest<const N: usize>(ops: [Op; N]) -> Term {
    let mut terms = (ops.into_iter().rev()).fold(Vec::new(), |parts, op| vec![Term(op, parts)]);
    terms.remove(0)
}

#[test]
fn a_key_that_was_first_asked_from_outside_a_cycle_gains_a_contribution() {
    for channel in [Channel::Keyed, Channel::KeyedCutoff, Channel::Within] {
        let cycle = nest([Send(channel, 1), Def(Kind::Circular, 0), At(1)]);
        let mut zipper = Zipper::new(vec![cycle, nest([Receive(channel, 0)])]);
        let received = |zipper: &Zipper<_>| kept_received(zipper.cursor().child(1).unwrap());
        assert_eq!(received(&zipper), [0; 0]);
        zipper
            .splice(2.., vec![nest([Send(channel, 0), Bits(4)])])
            .unwrap();
        assert_eq!(received(&zipper), [4], "{channel:?}");
    }
}

#[test]
fn an_edit_closes_a_declared_cycle_through_cutoffs() {
    let (circular, cutoff) = (Def(Kind::Circular, 0), Def(Kind::Cutoff, 1));
    let mut zipper = Zipper::new(nest([circular, cutoff, Bits(2), cutoff, Bits(1)]));
    assert_eq!(value(zipper.cursor()), 3);
    zipper
        .descend([1, 0].repeat(4))
        .unwrap()
        .set(nest([Use(0)]))
        .unwrap();
    let root = zipper.root().cursor();
    assert_eq!(value(root.descend([1, 0].repeat(3)).unwrap()), 2);
    assert_eq!(value(root), 2);
}
