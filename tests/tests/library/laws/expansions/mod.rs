//! Collections over higher-order trees agree with their plain definition, through edits of every kind.

mod grammar;

use std::cell::RefCell;

use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

use grammar::Item::{self, Block, Data, Def, Fun, Pair, Quote, Sugar, Use};
use grammar::{Function, Made, SORTS, Sort, Tag, targets};

/// What `target` gets, by a walk from its unit. That enters the included trees, and those that the target is in.
fn plainly(sort: Sort, target: Cursor<'_>, key: u8) -> Vec<Tag> {
    let above = Vec::from_iter([target].into_iter().chain(target.ancestors()));
    let unit = above.iter().copied().find(|&z| (sort.is_unit)(z));
    let (mut waiting, mut tags) = (vec![unit.unwrap_or(target.root())], Vec::new());
    while let Some(z) = waiting.pop() {
        let contribution = match (z.get(), z.get()) {
            (Some(&Use(name, tag)), _) => Some((name, tag, targets(z, name))),
            (_, Some(&Function(tag, _))) => Some((0, tag, Vec::from_iter(z.parent()))),
            _ => None,
        };
        if let Some((name, tag, targets)) = contribution
            && (!sort.is_keyed || name == key)
        {
            tags.extend(targets.into_iter().filter(|&to| to == target).map(|_| tag));
        }
        let included = sort.included.iter().filter_map(|made| made.by(z));
        let others = Made::ALL
            .into_iter()
            .filter(|made| !sort.included.contains(made));
        let around = others
            .filter_map(|made| made.by(z))
            .filter(|root| above.contains(root));
        waiting.extend(included.chain(around).chain(z.children()).rev());
    }
    tags
}

/// A step to a node that means the same in another zipper.
#[derive(Clone, Copy, Debug)]
enum Step {
    Child(usize),
    Tree(Made),
}

impl Step {
    fn take(self, z: Cursor<'_>) -> Option<Cursor<'_>> {
        match self {
            Self::Child(index) => z.child(index),
            Self::Tree(made) => made.by(z),
        }
    }
}

/// Every node that can be a target, in the main tree and in all others, with the way to it.
fn places(root: Cursor<'_>) -> Vec<(Vec<Step>, Cursor<'_>)> {
    let (mut places, mut next) = (vec![(Vec::new(), root)], 0);
    while let Some((way, z)) = places.get(next).cloned() {
        let steps = (0..z.child_count())
            .map(Step::Child)
            .chain(Made::ALL.map(Step::Tree));
        let below = steps.filter_map(|step| Some(([&way[..], &[step]].concat(), step.take(z)?)));
        places.extend(
            below.filter(|(_, z)| z.is::<Item>() || z.is::<Function>() || z.is::<Vec<Item>>()),
        );
        next += 1;
    }
    places
}

struct Case<'r> {
    random: &'r mut Random,
    sorts: [Sort; 2],
    tags: Tag,
    /// The questions so far whose target is in a higher-order tree and gets something.
    arrivals: usize,
}

impl Case<'_> {
    fn item(&mut self, size: usize) -> Item {
        self.tags += 1;
        let (tag, name, left) = (
            self.tags,
            self.random.below(4) as u8,
            self.random.below(size + 1),
        );
        match (size, self.random.below(10)) {
            (0 | 1, 0..=3) => Use(name, tag),
            (0 | 1, 4 | 5) => Def(name % 3),
            (0 | 1, 6 | 7) => Sugar(name % 3, tag),
            (0 | 1, 8) => Quote(name, tag),
            (0 | 1, _) => Data(vec![0; 2]),
            (_, 0..=3) => Pair(self.item(left).into(), self.item(size - left).into()),
            (_, 4..=6) => Block((0..3).map(|_| self.item(size / 3)).collect()),
            _ => Fun(Function(tag, self.item(size - 1).into())),
        }
    }

    /// Asks at some nodes or at all, so that work may be left over for after the next edit.
    fn check(&mut self, root: Cursor<'_>) {
        let (tree, one_in) = (root.get::<Item>().unwrap(), self.random.pick(&[1, 3, 12]));
        Cursor::scope(tree, |fresh| {
            let mut places = places(fresh);
            self.random.shuffle(&mut places);
            for (way, target) in places.into_iter().step_by(one_in) {
                let (sort, key) = (self.random.pick(&self.sorts), self.random.below(3) as u8);
                let z = way.iter().try_fold(root, |z, step| step.take(z)).unwrap();
                let expected = plainly(sort, target, key);
                assert_eq!(
                    (sort.ask)(z, key),
                    expected,
                    "{sort:?} under {key} at {way:?} of {tree:?}"
                );
                assert_eq!((sort.ask)(target, key), expected, "in a borrowed tree");
                let is_made = way.iter().any(|step| matches!(step, Step::Tree(_)));
                self.arrivals += usize::from(is_made && !expected.is_empty());
            }
        });
    }

    fn edit(&mut self, zipper: &mut Zipper<Item>) {
        let paths = Cursor::scope(zipper.tree(), |root| {
            Vec::from_iter(
                [root]
                    .into_iter()
                    .chain(root.descendants())
                    .map(Cursor::path),
            )
        });
        zipper.root().descend(self.random.pick(&paths)).unwrap();
        let size = self.random.below(5);
        if let Some(length) = zipper.get::<Vec<Item>>().map(Vec::len) {
            let start = self.random.below(length + 1);
            let end = length.min(start + self.random.below(2));
            let items = Vec::from_iter((0..size / 2).map(|_| self.item(size)));
            zipper.splice(start..end, items).unwrap();
        } else if zipper.cursor().is::<u8>() {
            zipper.set(self.random.below(3) as u8).unwrap();
        } else if zipper.cursor().is::<Item>() {
            let new = self.item(size);
            match self.random.below(6) {
                0 if zipper.cursor().depth() > 0 => _ = zipper.set(new).unwrap(),
                1 => _ = tp::full_bu(shuffle()).apply(zipper),
                2 => self.undone(zipper, tp::mono(|_: &Item| Some(new.clone()))),
                3 => self.undone(zipper, tp::stop_td(shuffle())),
                _ => _ = tp::once_td(shuffle()).apply(zipper),
            }
        }
    }

    /// Makes an edit, asks, and takes the edit back.
    fn undone(&mut self, zipper: &mut Zipper<Item>, edit: impl Strategy) {
        let (before, this) = (zipper.tree().clone(), RefCell::new(self));
        let ask = tp::mono_z(|_: &Item, z| {
            this.borrow_mut().check(z.root());
            None
        });
        assert_eq!(edit.and_then(ask).apply(zipper), Outcome::Failed);
        assert_eq!(zipper.tree(), &before);
    }
}

/// Moves subterms past each other, and into and out of units.
fn shuffle() -> impl Strategy {
    tp::mono(rule! { |_, z|
        Pair(Pair(a, b), c) => Pair(a, Pair(b, c)),
        Pair(Fun(Function(tag, a)), b) => Fun(Function(tag, Pair(b, a))),
        Pair(a, b) if z.depth().is_multiple_of(2) => Block(vec![b, a]),
        Pair(a, b) => Pair(b, a),
        Fun(Function(tag, Pair(a, b))) => Pair(a, Fun(Function(tag, b))),
        Fun(Function(_, body)) => body,
        Block([a, b]) => Pair(a, b),
        Block(items) if z.depth().is_multiple_of(3) => Fun(Function(0, Block(items))),
    })
}

#[test]
fn collections_over_higher_order_trees_are_never_stale() {
    let mut arrivals = 0;
    cases(40, |random| {
        let sorts = [random.pick(SORTS), random.pick(SORTS)];
        let mut case = Case {
            random,
            sorts,
            tags: 0,
            arrivals: 0,
        };
        let mut zipper = Zipper::new(case.item(9));
        for _ in 0..8 {
            case.check(zipper.root().cursor());
            (0..=case.random.below(4)).for_each(|_| case.edit(&mut zipper));
        }
        arrivals += case.arrivals;
    });
    assert!(arrivals > 100, "{arrivals}");
}
