//! After an update, every attribute is what it would be on the new tree afresh.

mod tree;

use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

use tree::{Blind, Changes, Kind, Node, Row, Sign, Word, node};

/// An input.
struct Offset(usize);

attr! {
    synthesized fn start(z) -> usize {
        Node { ref start, .. } => start + z.input().map_or(0, |&Offset(offset)| offset),
        _ => 0,
    }

    #[cutoff]
    synthesized fn noted(z) -> bool {
        Node { note: 1, .. } => true,
        _ => false,
    }

    /// What patterns see inside leaves and skipped fields.
    #[combine]
    synthesized fn inside(z) -> Vec<u64> {
        Kind::Number(ref number) => vec![number.to_bits()],
        Kind::Use(_, ref span) => vec![span.end as u64],
        Kind::Word(Word(_, ref at)) => vec![*at as u64],
        Kind::Token(Word(_, ref at), Sign::Plus) => vec![*at as u64],
        Kind::Blind(Blind(ref blind), None) | Kind::Hidden(Blind(ref blind), Ok(0)) => vec![u64::from(*blind)],
        Row(ref more, _) => vec![u64::from(*more)],
    }

    synthesized fn whole(z) -> Option<String> = z.get::<Node>().map(|node| format!("{node:?}"));

    #[cutoff]
    synthesized fn size(z) -> usize = 1 + z.combine(size);

    synthesized fn seat(z) -> (Option<usize>, Option<u8>, String) = (z.index(), z.key().copied(), z.path().to_string());

    synthesized fn beside(z) -> [Option<usize>; 2] = [z.left().map(size), z.right().map(start)];

    #[start(None)]
    inherited fn around(z) -> Option<Cursor> {
        list in Kind::List(list) => list.first_child(),
    }

    #[start(0)]
    chained fn count(z, count) -> usize {
        Kind::Def(ref name) => count + name.len(),
    }

    collection fn definitions(z, #[key] name: &str) -> Vec<Cursor> {
        Kind::Def(ref name) => vec![z] for z.root() under name,
    }

    collection fn uses(z) -> Vec<usize> {
        Kind::Use(ref name, _) => Vec::from_iter(z.parent().map(start)) for definitions(z.root(), name),
    }

    #[within(Node)]
    collection fn minus(z) -> usize {
        Sign::Minus => 1 for z.ancestor::<Node>(),
    }

    collection fn words(z) -> Vec<usize> {
        ref word: Word => vec![word.1] for z.root(),
    }
}

const QUESTIONS: [fn(Cursor<'_>) -> String; 13] = [
    |z| format!("{:?}", start(z)),
    |z| format!("{:?}", noted(z)),
    |z| format!("{:?}", inside(z)),
    |z| format!("{:?}", whole(z)),
    |z| format!("{:?}", size(z)),
    |z| format!("{:?}", seat(z)),
    |z| format!("{:?}", beside(z)),
    |z| format!("{:?}", around(z)),
    |z| format!("{:?}", count(z)),
    |z| format!("{:?}", definitions(z.root(), "a")),
    |z| format!("{:?}", uses(z)),
    |z| format!("{:?}", minus(z)),
    |z| format!("{:?}", words(z.root())),
];

/// Asks at some nodes or at all, so that parts of the tree have no slots.
fn check(random: &mut Random, zipper: &Zipper<Node>, offset: usize, questions: &[usize]) {
    let (one_in, inputs) = (
        random.pick(&[1, 1, 4, 30]),
        ztrategic::Inputs::new().with(Offset(offset)),
    );
    inputs.scope(zipper.tree(), |root| {
        for fresh in [root].into_iter().chain(root.descendants().step_by(one_in)) {
            let z = zipper.cursor().descend(fresh.path()).unwrap();
            for &question in questions {
                let ask = QUESTIONS[question];
                assert_eq!(ask(z), ask(fresh), "question {question} at {z:?}");
            }
        }
    });
}

#[test]
fn nothing_is_stale_after_an_update() {
    cases(300, |random| {
        let size = random.pick(&[2, 6, 20, 40]);
        let (mut zipper, mut offset) = (Zipper::new(node(random, size)), 0);
        let questions =
            Vec::from_iter((0..random.pick(&[1, 2, 6])).map(|_| random.below(QUESTIONS.len())));
        for _ in 0..8 {
            if !random.one_in(6) {
                check(random, &zipper, offset, &questions);
            }
            let (mut new, rarity) = (zipper.tree().clone(), random.pick(&[3, 10, 40]));
            Changes { random, rarity }.node(&mut new);
            let texts = [zipper.tree(), &new].map(|tree| format!("{tree:?}"));
            _ = zipper.child(0);
            let old = zipper.update(new);
            assert_eq!([&old, zipper.tree()].map(|tree| format!("{tree:?}")), texts);
            assert_eq!(zipper.depth(), 0);
            if random.one_in(8) {
                offset += 1;
                zipper.set_input(Offset(offset));
            }
        }
    });
}

/// Distinct elements that stay keep their ids, wherever others come and go.
#[test]
fn a_list_keeps_what_stays() {
    cases(300, |random| {
        let old = Vec::from_iter(0..random.below(30));
        let mut new = Vec::new();
        for &element in &old {
            new.extend((0..random.pick(&[0, 0, 0, 1, 2])).map(|more| 100 + 2 * element + more));
            new.extend((!random.one_in(4)).then_some(element));
        }
        let mut zipper = Zipper::new(old);
        let ids = Vec::from_iter(zipper.cursor().children().map(Cursor::id));
        zipper.update(new.clone());
        for (z, element) in zipper.cursor().children().zip(new) {
            assert_eq!(
                ids.iter().position(|&id| id == z.id()),
                ids.get(element).map(|_| element)
            );
        }
    });
}
