//! Moves lead where paths say, and a move and its inverse cancel.

use ztrategic::prelude::*;
use ztrategic_tests::random::cases;
use ztrategic_tests::tree::{Exp, arity};

#[test]
fn a_cursor_sees_the_nodes_of_the_plain_tree() {
    cases(100, |random| {
        let tree = random.exp(25);
        let zipper = Zipper::new(tree.clone());
        let root = zipper.cursor();
        let cursors: Vec<_> = std::iter::once(root).chain(root.descendants()).collect();
        let paths: Vec<Vec<usize>> = cursors.iter().map(|z| z.path().into()).collect();
        assert_eq!(paths, tree.paths());

        for (z, path) in cursors.into_iter().zip(paths) {
            assert_eq!(
                (z.get::<Exp>(), z.get::<i64>()),
                (tree.get(&path), tree.get(&path))
            );
            assert_eq!(z.child_count(), arity(tree.node(&path).unwrap()));
            assert_eq!((z.depth(), z.index()), (path.len(), path.last().copied()));
            assert_eq!(z.ancestors().count(), path.len());
            assert_eq!(
                (root.descend(&path), root.resolve(z.id())),
                (Some(z), Some(z))
            );
            assert!(z.children().all(|child| child.parent() == Some(z)));
            assert!(z.left().is_none_or(|left| left.right() == Some(z)));
            assert!(z.right().is_none_or(|right| right.left() == Some(z)));
        }
    });
}

#[test]
fn a_move_and_its_inverse_cancel_and_an_impossible_one_stays() {
    cases(100, |random| {
        let tree = random.exp(25);
        let mut zipper = Zipper::new(tree.clone());
        for _ in 0..60 {
            let (here, id) = (random.path(&tree, &zipper.path()), zipper.cursor().id());
            let there = zipper.path();
            zipper.root().descend(&here).unwrap();
            assert_eq!(zipper.cursor().resolve(id).unwrap().path(), there);

            let (index, offset) = (random.below(4), random.below(5) as isize - 2);
            let below = [&here[..], &[index]].concat();
            assert_eq!(zipper.child(index).is_ok(), tree.node(&below).is_some());
            if zipper.depth() > here.len() {
                assert_eq!(*zipper.path(), below);
                zipper.parent().unwrap();
            }
            assert_eq!(*zipper.path(), here);

            if zipper.sibling(offset).is_ok() {
                assert_eq!(
                    zipper.index(),
                    here.last().unwrap().checked_add_signed(offset)
                );
                zipper.sibling(-offset).unwrap();
            }
            assert_eq!(*zipper.path(), here);

            if zipper.parent().is_ok() {
                zipper.child(*here.last().unwrap()).unwrap();
            }
            assert_eq!(
                (&*zipper.path(), zipper.get::<Exp>()),
                (&here[..], tree.get(&here))
            );
        }
        assert_eq!(zipper.into_tree(), tree);
    });
}
