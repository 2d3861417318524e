//! A zipper that has been edited and asked gives the answers of a fresh one.

use std::any::Any;
use std::collections::BTreeMap;

use ztrategic::prelude::*;
use ztrategic_tests::grammar::{PROBES, Probe, above, depth_of, whole};
use ztrategic_tests::plan::{self, Plan, Unary};
use ztrategic_tests::random::{Random, cases};
use ztrategic_tests::reference::{History, rewrite};
use ztrategic_tests::rules::{Call, Rule, take_calls};
use ztrategic_tests::tree::{Exp, Tag, add};

struct Session<'r> {
    random: &'r mut Random,
    zipper: Zipper<Exp>,
    /// Edits and questions are near this path.
    spine: Vec<usize>,
    /// Questions that come back, so that a stale value is met.
    watched: Vec<(Probe, Vec<usize>)>,
    /// Ids, each with where its node must be.
    ids: Vec<(NodeId, Option<Vec<usize>>)>,
}

impl Session<'_> {
    fn path(&mut self) -> Vec<usize> {
        self.random.path(self.zipper.tree(), &self.spine)
    }

    fn question(&mut self) -> (Probe, Vec<usize>) {
        (self.random.pick(PROBES), self.path())
    }

    /// Asks for a random part of the watched questions and a few new ones, in a random order.
    fn ask(&mut self, questions: usize) {
        while self.watched.len() < questions {
            let question = self.question();
            self.watched.push(question);
        }
        self.random.shuffle(&mut self.watched);
        self.watched[0] = self.question();
        self.watched[1] = self.question();
        let asked = &self.watched[..self.random.below(questions + 1)];

        let tree = self.zipper.tree();
        let answer = |root: Cursor<'_>, ((_, probe), path): &(Probe, Vec<usize>)| {
            probe(root.descend(tree.clip(path)).unwrap())
        };
        let expected: Vec<_> = Cursor::scope(&tree.clone(), |fresh| {
            asked
                .iter()
                .rev()
                .map(|question| answer(fresh, question))
                .collect()
        });
        for (question @ ((name, _), path), expected) in asked.iter().zip(expected.iter().rev()) {
            assert_eq!(
                &answer(self.zipper.cursor().root(), question),
                expected,
                "{name} at {path:?}"
            );
        }
    }

    fn check_ids(&mut self) {
        let path = self.path();
        let root = self.zipper.cursor().root();
        let z = root.descend(&path).unwrap();
        assert_eq!(z.get::<Exp>(), self.zipper.tree().get(&path));
        self.ids.push((z.id(), Some(path)));
        for (id, path) in &self.ids {
            assert_eq!(&root.resolve(*id).map(|z| z.path().into()), path);
            assert_eq!(depth_of(root, *id), path.as_ref().map(Vec::len));
        }
    }

    fn edit(&mut self) {
        let focus = self.path();
        self.zipper.root().descend(&focus).unwrap();
        let history = match self.random.one_in(2) {
            true => Some(self.edit_by_hand(&focus)),
            false => self.edit_by_strategy(&focus),
        };
        let Some(history) = history else { return };
        assert_eq!(self.zipper.tree(), &history.tree);
        assert_eq!(*self.zipper.path(), history.focus(&focus));
        for (_, path) in &mut self.ids {
            *path = path.as_ref().and_then(|path| history.node(path));
        }
    }

    fn edit_by_hand(&mut self, focus: &[usize]) -> History {
        let mut history = History::new(self.zipper.tree().clone());
        if let Some(list) = self.zipper.get::<Vec<Exp>>() {
            let start = self.random.below(list.len() + 1);
            let end = start + self.random.below(2.min(list.len() - start) + 1);
            let items: Vec<_> = (0..self.random.below(3))
                .map(|_| self.random.exp(2))
                .collect();
            history.splice(focus, start..end, items.clone());
            self.zipper.splice(start..end, items).unwrap();
            return history;
        }
        // Large subtrees are mostly kept, so that the tree stays as deep as it is.
        self.change(&mut history, focus, |random, old: &Exp| match old.clone() {
            Exp::Add(a, b) if a.size() > b.size() => add(*a, random.exp(2)),
            Exp::Add(_, b) => add(random.exp(2), *b),
            Exp::Let(_, value, body) => Exp::Let(random.name(), value, body),
            old if old.sketch(6) != old.sketch(7) => old,
            _ => random.exp(4),
        });
        self.change(&mut history, focus, |random, _: &i64| random.number());
        self.change(&mut history, focus, |random, _: &char| random.name());
        self.change(&mut history, focus, |random, _: &u8| random.number() as u8);
        self.change(&mut history, focus, |_, old: &Vec<Tag>| {
            [&[Tag(6)], &old[..]].concat()
        });
        self.change(&mut history, focus, |random, old: &Option<Box<Exp>>| {
            old.clone().or_else(|| Some(Box::new(random.exp(3))))
        });
        self.change(&mut history, focus, |random, old: &BTreeMap<u8, Exp>| {
            let mut table = old.clone();
            table.insert(9, random.exp(2));
            // New keys, in the same order.
            (random.number() as u8..).zip(table.into_values()).collect()
        });
        history
    }

    /// If the focus is a `T`, replaces it in one of the ways that a zipper offers.
    fn change<T: Any + Clone>(
        &mut self,
        history: &mut History,
        focus: &[usize],
        make: impl FnOnce(&mut Random, &T) -> T,
    ) {
        let Some(old) = self.zipper.get() else { return };
        let new = make(self.random, old);
        history.replace(focus, new.clone());
        match self.random.below(3) {
            0 => drop(self.zipper.set(new).unwrap()),
            1 => self.zipper.trans(|_| new).unwrap(),
            _ => self.zipper.edit(|node| *node = new).unwrap(),
        }
    }

    fn edit_by_strategy(&mut self, focus: &[usize]) -> Option<History> {
        let plan = Plan::random(self.random, 2);
        let plan = match self.random.below(8) {
            4 => plan::full_td(Plan::pure_step(self.random).seq(plan::observe())),
            0 => plan::once_td(plan),
            1 => plan::full_bu(plan),
            2 => plan::full_up(plan),
            3 => plan::some_td(plan),
            _ => plan,
        };
        let deep = self.spine.len() > 32;
        if deep && plan.has(Unary::Outermost) {
            return None;
        }
        let undone = self.random.one_in(3);
        let plan = if undone {
            plan.and_then(plan::fail())
        } else {
            plan
        };
        take_calls();
        let budget = if deep { 300_000 } else { 20_000 };
        let (history, ending) = rewrite(&plan, self.zipper.tree(), focus, budget)?;
        let observed = observations();

        // Attributes are also asked in the middle of the run, before it may be undone.
        let probes = [(); 3].map(|()| self.random.pick(PROBES));
        let ids = &self.ids;
        let ask = |z: Cursor<'_>| {
            for &(id, _) in ids {
                assert_eq!(depth_of(z.root(), id), z.resolve(id).map(Cursor::depth));
            }
            let fresh = Zipper::new(z.root().get::<Exp>().unwrap().clone());
            for (name, probe) in probes {
                let expected = probe(fresh.cursor().descend(z.path()).unwrap());
                assert_eq!(probe(z), expected, "{name} at {z:?} during {plan:?}");
            }
        };
        let asking = tp::once_up(tp::mono_z(|_: &Exp, z| {
            ask(z);
            None
        }));
        let result = match &plan {
            Plan::Binary(_, parts) if undone => parts[0]
                .build()
                .and_then(asking)
                .try_apply(&mut self.zipper),
            _ => plan.build().try_apply(&mut self.zipper),
        };
        assert_eq!(
            result.map_err(|error| error.path.into()),
            ending,
            "{plan:?}"
        );
        assert_eq!(observations(), observed, "{plan:?}");
        Some(history)
    }
}

/// What rules have seen of attributes since the calls were last taken.
fn observations() -> Vec<Call> {
    let mut calls = take_calls();
    calls.retain(|call| matches!(call.rule, Rule::Observe | Rule::Inspect));
    calls
}

fn run(random: &mut Random, (tree, spine): (Exp, Vec<usize>), edits: usize, questions: usize) {
    // The copy shares pointers with the zipper's tree, and must not change with it.
    let (copy, sketch) = (tree.clone(), tree.sketch(usize::MAX));
    let mut session = Session {
        random,
        zipper: Zipper::new(tree),
        spine,
        watched: Vec::new(),
        ids: Vec::new(),
    };
    for _ in 0..edits {
        session.ask(questions);
        session.check_ids();
        session.edit();
    }
    assert_eq!(copy.sketch(usize::MAX), sketch);
}

#[test]
fn answers_stay_right_in_small_trees() {
    cases(50, |random| {
        let size = 3 + random.below(25);
        let tree = Exp::List(vec![random.exp(size), random.exp(3)]);
        run(random, (tree, vec![0, 0]), 30, 24);
    });
}

#[test]
fn answers_stay_right_along_a_short_spine() {
    cases(12, |random| {
        let tree = random.spine(12);
        run(random, tree, 30, 24);
    });
}

#[test]
fn answers_stay_right_along_a_spine_of_hundreds_of_levels() {
    cases(4, |random| {
        let levels = 100 + random.below(150);
        let tree = random.spine(levels);
        run(random, tree, 40, 16);
    });
}

/// While a strategy edits a deep tree, values that read whole nodes are cached on the way down, and
/// asked for again on the way up.
#[test]
fn typed_reads_stay_right_while_a_deep_tree_is_rewritten() {
    cases(16, |random| {
        let (tree, spine) = random.spine(110);
        // The first read of an ancestor far above changes how the zipper holds the tree.
        let (from, levels) = (random.below(2 * spine.len()), random.pick(&[0, 5, 30, 70]));
        let ask = || {
            tp::mono_z(move |exp: &Exp, z| {
                assert_eq!(whole(z), Some(exp.sketch(usize::MAX)), "at {z:?}");
                if z.depth() > from {
                    let plain = z.ancestors().skip(levels).find_map(Cursor::get::<Exp>);
                    assert_eq!(
                        above(z, levels),
                        plain.map(|exp| exp.sketch(usize::MAX)),
                        "at {z:?}"
                    );
                }
                None
            })
        };
        let edit = || {
            Plan::pure_step(&mut Random::new(from as u64))
                .seq(plan::halve())
                .build()
        };
        let (mut plain, mut zipper) = (tree.clone(), Zipper::new(tree));
        let outcome = tp::down_up(edit().seq(ask()), ask().seq(edit())).try_apply(&mut zipper);
        assert_eq!(tp::down_up(edit(), edit()).try_apply(&mut plain), outcome);
        assert_eq!(zipper.tree(), &plain);
    });
}
