//! The attribute values in a subterm that `rule!` moves: kept where they can be, and never stale.

use allocation_counter::measure;
use ztrategic::prelude::*;
use ztrategic_tests::grammar::{PROBES, Probe, depth_of, expansion, size, sum};
use ztrategic_tests::random::cases;
use ztrategic_tests::tree::Exp::{self, Add, Let, List, Maybe, Neg, Num, Shared, Var};
use ztrategic_tests::tree::{ExpConstructor, add, neg};

// Each of these looks around in one way alone.
attr! {
    synthesized fn depth(z) -> usize = z.depth();
    synthesized fn index(z) -> Option<usize> = z.index();
    synthesized fn left(z) -> Option<usize> = z.left().map(size);
    synthesized fn above(z) -> Option<ExpConstructor> = z.parent()?.parent()?.constructor();
    synthesized fn top(z) -> Option<ExpConstructor> = z.root().constructor();
    synthesized fn own_id(z) -> NodeId = z.id();
    synthesized fn size_at(z, id: NodeId) -> Option<usize> = z.resolve(id).map(size);
    synthesized fn depths(z) -> usize = depth(z) + z.combine(depths);
}

const AROUND: &[Probe] = &[
    ("depths", |z| depths(z).to_string()),
    ("index", |z| format!("{:?}", index(z))),
    ("left", |z| format!("{:?}", left(z))),
    ("above", |z| format!("{:?}", above(z))),
    ("top", |z| format!("{:?}", top(z))),
    ("own_id", |z| (z.resolve(own_id(z)) == Some(z)).to_string()),
    ("expansion", |z| expansion(z).depth().to_string()),
];

/// Takes its arguments the other way round, though it is spelt like a constructor.
#[allow(non_snake_case)]
fn Flipped(a: Box<Exp>, b: Box<Exp>) -> Exp {
    Add(b, a)
}

pub(super) fn shuffle() -> impl Strategy {
    tp::mono(rule! { |_, z|
        Neg(Neg(a)) | Shared(a) => a,
        Neg(Add(a, b)) => Add(Neg(b), a),
        Add(Add(a, b), c) => Add(a, Add(b, c)),
        Add(a, b) if size(z.of(a)).is_multiple_of(3) => Flipped(a, b),
        Add(a, b) if depth(z.of(b)).is_multiple_of(2) => List(vec![b, a]),
        Add(a, Num(_)) => Add(a, Neg(a)),
        Let(name, value, body) => Let(name, body, Maybe(Some(value))),
        List([first, .., last]) => Add(last, first),
        List(items) => Neg(List(items)),
        all @ Maybe(_) => Shared(all),
    })
}

fn answers(root: Cursor<'_>, probes: &[Probe]) -> Vec<String> {
    let at = |z| {
        probes
            .iter()
            .map(move |(name, probe)| format!("{name} at {z:?}: {}", probe(z)))
    };
    root.descendants().chain([root]).flat_map(at).collect()
}

#[test]
fn answers_stay_right_after_subterms_move() {
    cases(60, |random| {
        let mut zipper = Zipper::new(random.exp(16));
        let probes = [
            random.pick(AROUND),
            random.pick(AROUND),
            random.pick(PROBES),
            PROBES[0],
        ];
        for _ in 0..8 {
            let expected = Cursor::scope(&zipper.tree().clone(), |root| answers(root, &probes));
            assert_eq!(answers(zipper.root().cursor(), &probes), expected);
            let path = random.path(zipper.tree(), &[]);
            zipper.descend(path).unwrap();
            match random.below(3) {
                0 => tp::once_td(shuffle()).apply(&mut zipper),
                1 => tp::full_bu(shuffle()).apply(&mut zipper),
                _ => tp::stop_td(shuffle())
                    .monitored()
                    .apply(&mut zipper)
                    .unwrap()
                    .outcome(),
            };
        }
    });
}

fn wrap() -> impl Strategy {
    tp::mono(rule! { Neg(a) => Add(Num(0), Neg(a)) })
}

#[test]
fn ids_end_in_a_subterm_that_moves() {
    let mut zipper = Zipper::new(add(neg(neg(add(Num(1), Num(2)))), Var('a')));
    let id = zipper.cursor().descend([0, 0, 0, 1]).unwrap().id();
    let ask = |zipper: &Zipper<Exp>| {
        let beside = zipper.cursor().child(1).unwrap();
        (size_at(beside, id), depth_of(beside, id))
    };
    assert_eq!(ask(&zipper), (Some(2), Some(4)));
    wrap().at([0]).apply(&mut zipper);
    assert_eq!(ask(&zipper), (None, None));
}

#[test]
fn a_value_in_a_moved_subterm_still_follows_its_reference() {
    let mut zipper = Zipper::new(neg(neg(Num(1))));
    let id = zipper.cursor().id();
    assert_eq!(
        size_at(zipper.cursor().descend([0, 0]).unwrap(), id),
        Some(4)
    );
    wrap().apply(&mut zipper);
    assert_eq!(
        size_at(zipper.cursor().descend([1, 0, 0]).unwrap(), id),
        None
    );
}

#[test]
fn pushing_a_node_down_a_path_evaluates_each_level_a_few_times() {
    let evaluations = |levels: i64| {
        let path = (0..levels).fold(Num(1), |below, _| add(below, Num(1)));
        let mut zipper = Zipper::new(neg(path));
        let push = rule! { |_, z| Neg(Add(a, b)) if sum(z.of(a)) > 0 => Add(Neg(a), b) };
        tp::full_td(tp::mono(push)).apply(&mut zipper);
        let expected = (0..levels).fold(neg(Num(1)), |below, _| add(below, Num(1)));
        assert_eq!(
            (zipper.tree(), sum(zipper.cursor())),
            (&expected, levels + 1)
        );
        zipper.stats()["sum"].evaluations
    };
    let (short, long) = (evaluations(30), evaluations(300));
    assert!(long <= 11 * short, "{short} grew to {long}");
}

#[test]
fn moves_reuse_their_memory() {
    let [few, many] = [100, 2000].map(|moves| {
        let counts = measure(|| {
            let mut zipper = Zipper::new(add(neg(neg(Num(1))), add(Num(2), neg(Num(3)))));
            for _ in 0..moves {
                tp::mono(rule! { Add(a, b) => Add(b, a) }).apply(&mut zipper);
                tp::mono(rule! { Add(a, b) => Flipped(a, b) }).apply(&mut zipper);
                assert_eq!((sum(zipper.cursor()), depths(zipper.cursor())), (6, 25));
            }
        });
        counts.bytes_max
    });
    assert!(many <= few, "{few} bytes grew to {many}");
}
