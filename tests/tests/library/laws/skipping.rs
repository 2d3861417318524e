//! A traversal passes by the nodes that no pattern of a context `rule!` matches, and nothing shows that it has.

use std::cell::RefCell;

use ztrategic::Path;
use ztrategic::prelude::*;
use ztrategic_tests::grammar::size;
use ztrategic_tests::random::cases;
use ztrategic_tests::tree::Exp::{self, Add, Let, List, Maybe, Neg, Num, Shared, Var};
use ztrategic_tests::tree::Tag;

thread_local! {
    /// Each guard that has run, and where.
    static GUARDS: RefCell<Vec<(u8, Path)>> = const { RefCell::new(Vec::new()) };
}

fn guard(arm: u8, z: Cursor<'_>) -> bool {
    GUARDS.with_borrow_mut(|guards| guards.push((arm, z.path())));
    !(z.depth() + usize::from(arm)).is_multiple_of(4)
}

/// It terminates, and a rewrite can make a pattern match above, below or at the same node.
fn simplify() -> impl Strategy {
    tp::mono(rule! { |_, z|
        Var('a' | 'b') if guard(0, z) => Num(0),
        Add(Num(0), e) | Add(e, Num(0)) if guard(1, z) => e,
        Neg(Neg(e)) | Shared(Neg(e)) if guard(2, z) => e,
        Neg(Add(a, b)) if guard(3, z) && size(z.of(b)) < 4 => Add(Neg(a), b),
        List([_, e, ..]) | Maybe(Some(e @ Num(1..=4))) if guard(4, z) => e,
        Let('c', _, Add(_, Var(_))) if guard(5, z) => Var('a'),
    })
    .adhoc(rule! { |_, z| Tag(n @ 5..) if guard(6, z) => Tag(n - 5) })
}

const TRAVERSALS: usize = 14;

fn run(traversal: usize, step: impl Strategy, zipper: &mut Zipper<Exp>) -> Outcome {
    match traversal {
        0 => tp::full_td(step).apply(zipper),
        1 => tp::full_bu(step).apply(zipper),
        2 => tp::once_td(step).apply(zipper),
        3 => tp::once_bu(step).apply(zipper),
        4 => tp::stop_td(step).apply(zipper),
        5 => tp::stop_bu(step).apply(zipper),
        6 => tp::innermost(step).apply(zipper),
        7 => tp::outermost(step).apply(zipper),
        8 => tp::full_td(step).mirrored().apply(zipper),
        9 => tp::once_bu(step).mirrored().apply(zipper),
        10 => tp::some_td(step).apply(zipper),
        11 => tp::at_once(step).apply(zipper),
        12 => tp::breadth_first(step).apply(zipper),
        _ => tp::test(tp::full_bu(step)).apply(zipper),
    }
}

/// The outcome, the tree and the guards of a run from the node at `path`.
fn observe(
    tree: &Exp,
    path: &[usize],
    job: impl FnOnce(&mut Zipper<Exp>) -> Outcome,
) -> (Outcome, Exp, Vec<(u8, Path)>) {
    let mut zipper = Zipper::new(tree.clone());
    zipper.descend(path).unwrap();
    (job(&mut zipper), zipper.into_tree(), GUARDS.take())
}

#[test]
fn a_context_rule_rewrites_the_same_whether_or_not_its_patterns_skip_nodes() {
    let mut guarded = [0; TRAVERSALS];
    cases(60, |random| {
        let (tree, spine) = match random.one_in(4) {
            true => random.spine(70),
            false => (random.exp(40), Vec::new()),
        };
        let path = if random.one_in(3) {
            random.path(&tree, &spine)
        } else {
            Vec::new()
        };
        for (traversal, guarded) in guarded.iter_mut().enumerate() {
            // A closure has no pattern, so this has to stop at every node of the two types.
            let everywhere = (simplify().adhoc(|_: &Exp| None)).adhoc(|_: &Tag| None);
            let expected = observe(&tree, &path, |zipper| run(traversal, everywhere, zipper));
            let found = observe(&tree, &path, |zipper| run(traversal, simplify(), zipper));
            assert_eq!(found, expected, "traversal {traversal}");
            *guarded += usize::from(!found.2.is_empty());
        }
    });
    assert!(guarded.iter().all(|&cases| cases > 20), "{guarded:?}");
}
