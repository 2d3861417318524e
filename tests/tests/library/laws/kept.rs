//! Values that outlast an edit of what they read, behind a cutoff or in a collection, are never stale.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use ztrategic::prelude::*;
use ztrategic_tests::grammar::{KEPT_PROBES, Probe, is_odd, listed_lets, numbers_below};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::tree::Exp::{self, Add, Let, List, Neg, Num, Var};
use ztrategic_tests::tree::{add, bind, neg};

use super::carried::shuffle;

thread_local! {
    /// How many more fragile equations run before one panics.
    static FUSE: Cell<usize> = const { Cell::new(usize::MAX) };
}

fn burn() {
    if FUSE.replace(FUSE.get().wrapping_sub(1)) == 0 {
        panic::resume_unwind(Box::new("the fuse has burnt down"));
    }
}

attr! {
    #[cutoff]
    synthesized fn fragile(z) -> bool = {
        let below = z.children().fold(is_odd(z), |all, child| all != fragile(child));
        burn();
        below
    };

    collection fn fragile_count(z) -> usize {
        Neg(_) | Var(_) if { burn(); true } => 1 + usize::from(fragile(z)) for z.parent(),
    }

    /// It has no equation for a seven.
    #[cutoff]
    synthesized fn partial(z) -> bool {
        Num(ref n) if *n != 7 => *n > 3,
        Add(a, b) => partial(a) && partial(b),
        _ if !matches!(z.constructor(), Some(ztrategic_tests::tree::ExpConstructor::Num)) => {
            z.last_child().is_none_or(partial)
        }
    }

    collection fn partial_count(z) -> usize {
        Var(_) => usize::from(z.left().is_some_and(partial)) for z.parent(),
    }

    #[cutoff]
    synthesized fn recovered(z) -> Option<bool> = z.catch(partial).ok();
    synthesized fn recovered_count(z) -> Option<usize> = z.catch(partial_count).ok();

    /// A survey of this asks for `asks_both`, which may be running when the survey is due.
    collection fn entangled(z) -> usize {
        Var(_) => asks_both(z) for z.parent(),
    }

    #[on_cycle(1000)]
    synthesized fn asks_both(z) -> usize = numbers_below(z.root(), 2).len() % 3;
}

const FAILING: &[Probe] = &[
    ("fragile", |z| fragile(z).to_string()),
    ("fragile_count", |z| fragile_count(z).to_string()),
    ("partial", |z| format!("{:?}", z.catch(partial).ok())),
    ("recovered", |z| format!("{:?}", recovered(z))),
    ("recovered_count", |z| format!("{:?}", recovered_count(z))),
    ("entangled", |z| {
        format!("{} {}", asks_both(z), entangled(z))
    }),
];

/// Asks at the root, everywhere or at a few places, and compares with a fresh tree.
fn ask(random: &mut Random, root: Cursor<'_>, probes: &[Probe]) {
    let tree = root.get::<Exp>().unwrap();
    let mut paths = tree.paths();
    let count = random.pick(&[0, 1, 1, 1, 4, usize::MAX]);
    if count > 1 {
        random.shuffle(&mut paths);
    }
    paths.truncate(count);
    let mut questions = Vec::new();
    for &(name, probe) in probes.iter().filter(|_| !random.one_in(4)) {
        questions.extend(paths.iter().map(|path| (name, probe, path)));
    }
    random.shuffle(&mut questions);
    if random.one_in(4) {
        FUSE.set(random.below(6));
        let all = || {
            for (_, probe, path) in &questions {
                probe(root.descend(path).unwrap());
            }
        };
        _ = panic::catch_unwind(AssertUnwindSafe(all));
        FUSE.set(usize::MAX);
    }
    Cursor::scope(&tree.clone(), |fresh| {
        for (name, probe, path) in questions {
            let [found, expected] =
                [root.descend(path), fresh.descend(path)].map(|z| probe(z.unwrap()));
            assert_eq!(found, expected, "{name} at {path:?} of {tree:?}");
        }
    });
}

/// Moves a subterm into a list and out of one, and so from one unit to another.
fn regroup() -> impl Strategy {
    tp::mono(rule! {
        Add(List([a, b]), c) => Add(List(vec![c, b]), a),
        Add(a, b) => Add(List(vec![a, Num(3)]), b),
        Neg(a) => Neg(List(vec![a])),
        List([a]) => Neg(a),
    })
}

fn edit(random: &mut Random, zipper: &mut Zipper<Exp>, probes: &[Probe]) {
    let paths = zipper.tree().paths();
    zipper.root().descend(random.pick(&paths)).unwrap();
    if let Some(length) = zipper.get::<Vec<Exp>>().map(Vec::len) {
        let start = random.below(length + 1);
        let end = start + random.below(2.min(length - start) + 1);
        let items = Vec::from_iter((0..random.below(3)).map(|_| random.exp(3)));
        zipper.splice(start..end, items).unwrap();
        return;
    }
    _ = zipper.set(random.number());
    _ = zipper.set(random.name());
    let new = random.exp(3);
    let is_small = |old: &Exp| old.size() < 12;
    let mut replace = tp::mono(|old: &Exp| is_small(old).then(|| new.clone()));
    match random.below(6) {
        0 => _ = replace.apply(zipper),
        1 => _ = shuffle().apply(zipper),
        2 | 3 => _ = regroup().apply(zipper),
        4 => {
            let mut twice = |e: &Exp| {
                (is_small(e) && random.one_in(2)).then(|| vec![e.clone(); random.below(3)])
            };
            _ = tp::once_td(tp::splice(&mut twice)).apply(zipper);
        }
        _ => {
            let meanwhile = tp::mono_z(|_: &Exp, z| {
                ask(random, z.root(), probes);
                None
            });
            _ = shuffle().choice(replace).and_then(meanwhile).apply(zipper);
        }
    }
}

fn run(random: &mut Random, tree: Exp) {
    let probes = [KEPT_PROBES, KEPT_PROBES, FAILING].map(|probes| random.pick(probes));
    let probes = &probes[random.below(2)..2 + random.below(2)];
    let mut zipper = Zipper::new(tree);
    for _ in 0..40 {
        ask(random, zipper.cursor().root(), probes);
        edit(random, &mut zipper, probes);
    }
}

#[test]
fn answers_stay_right_in_bushy_trees() {
    cases(120, |random| {
        let size = 2 + random.below(16);
        let tree = List(vec![random.exp(size), random.exp(size), random.exp(3)]);
        run(random, tree);
    });
}

#[test]
fn answers_stay_right_in_long_chains() {
    cases(60, |random| {
        let link = |below, random: &mut Random| match random.below(5) {
            0 => neg(below),
            1 => bind(random.name(), random.exp(2), below),
            2 => List(vec![random.exp(1), below]),
            _ => add(random.exp(1), below),
        };
        let tree = (0..5 + random.below(25)).fold(Num(1), |below, _| link(below, random));
        run(random, tree);
    });
}

/// The fresh answers above come from the same code, so these compare it with the definitions.
#[test]
fn collections_agree_with_their_definitions() {
    fn below(z: Cursor<'_>) -> impl Iterator<Item = (Cursor<'_>, &Exp)> {
        z.descendants().filter_map(|node| Some((node, node.get()?)))
    }

    cases(40, |random| {
        let mut zipper = Zipper::new(List(vec![random.exp(20), random.exp(8)]));
        for _ in 0..10 {
            let root = zipper.cursor().root();
            for z in root.descendants() {
                let numbers = below(z).filter_map(|(node, exp)| match exp {
                    &Num(n) if n > 2 && node.depth() <= z.depth() + 12 => Some(n),
                    _ => None,
                });
                assert_eq!(numbers_below(z, 2), Vec::from_iter(numbers));
                let lets = below(z).filter(|(node, exp)| {
                    matches!(exp, Let('a', ..)) && node.ancestor::<Vec<Exp>>() == Some(z)
                });
                assert_eq!(
                    listed_lets(z, 'a'),
                    Vec::from_iter(lets.map(|(node, _)| node))
                );
            }
            edit(random, &mut zipper, &[]);
        }
    });
}
