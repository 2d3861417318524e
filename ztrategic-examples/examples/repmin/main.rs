//! Repmin: replace every leaf of a tree with the least of them.
//!
//! The minimum flows up and then down again. No traversal is written or scheduled: each attribute
//! is evaluated when another asks for it.

use Tree::{Fork, Leaf};
use ztrategic::prelude::*;

#[derive(Clone, Debug, PartialEq, Zippable)]
enum Tree {
    Leaf(i64),
    Fork(Box<Tree>, Box<Tree>),
}

attr! {
    /// The least leaf below a node.
    #[cutoff]
    synthesized fn local_min(z) -> i64 {
        Leaf(ref n) => *n,
        Fork(left, right) => local_min(left).min(local_min(right)),
    }

    /// The least leaf of the whole tree: the root's, copied down.
    #[start(local_min(z))]
    inherited fn global_min(z) -> i64 {}

    /// The new tree. Each node is asked once, so a cache would only hold copies.
    #[uncached]
    synthesized fn replaced(z) -> Tree {
        Leaf(_) => Leaf(global_min(z)),
        Fork(left, right) => fork(replaced(left), replaced(right)),
    }
}

/// The same in place, as a strategy that reads the attribute. It needs no case for any constructor.
fn replace(tree: &mut Tree) {
    tp::full_td(tp::mono_z(|_: &i64, z| Some(global_min(z)))).apply(tree);
}

fn fork(left: Tree, right: Tree) -> Tree {
    Fork(left.into(), right.into())
}

fn sample() -> Tree {
    fork(fork(Leaf(5), Leaf(8)), fork(Leaf(2), Leaf(3)))
}

fn decorated(z: Cursor<'_>) -> ztrategic::attribute::Decorated<'_> {
    z.decorated()
        .attribute("local_min", Cursor::is::<Tree>, local_min)
        .attribute("global_min", Cursor::is::<Tree>, global_min)
}

/// With `--dot`, prints the decorated tree for Graphviz.
fn main() {
    let zipper = Zipper::new(sample());
    if std::env::args().any(|argument| argument == "--dot") {
        return print!("{}", decorated(zipper.cursor()).dot());
    }
    println!("{}", decorated(zipper.cursor()));
    println!("by an attribute: {:?}", replaced(zipper.cursor()));
    let mut tree = zipper.into_tree();
    replace(&mut tree);
    println!("by a strategy:   {tree:?}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_attribute_and_the_strategy_agree() {
        let twos = fork(fork(Leaf(2), Leaf(2)), fork(Leaf(2), Leaf(2)));
        for (mut tree, expected) in [(sample(), twos), (Leaf(7), Leaf(7))] {
            assert_eq!(replaced(Zipper::new(tree.clone()).cursor()), expected);
            replace(&mut tree);
            assert_eq!(tree, expected);
        }
    }

    #[test]
    fn an_edit_re_evaluates_only_the_way_up_from_it() {
        let mut zipper = Zipper::new(sample());
        assert_eq!(global_min(zipper.cursor()), 2);
        assert_eq!(zipper.stats()["local_min"].evaluations, 7);

        zipper.reset_stats();
        zipper.descend([0, 1]).unwrap().set(Leaf(1)).unwrap();
        assert_eq!(global_min(zipper.cursor()), 1);
        assert_eq!(zipper.stats()["local_min"].evaluations, 3);
    }

    #[test]
    fn the_decorated_tree() {
        let zipper = Zipper::new(sample());
        insta::assert_snapshot!("text", decorated(zipper.cursor()));
        insta::assert_snapshot!("dot", decorated(zipper.cursor()).dot());
    }
}
