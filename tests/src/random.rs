//! Seeded generators. A seed gives the same case on every platform.

use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::{env, thread};

use crate::tree::{Exp, Tag, add, arity, bind, child, neg};

/// Runs `case` with `count` seeds, and names the seed of one that fails.
///
/// `ZTRATEGIC_EFFORT=10` tries ten times as many. The stack is large, because the plain implementations recurse.
pub fn cases(count: u64, mut case: impl FnMut(&mut Random) + Send) {
    let effort = env::var("ZTRATEGIC_EFFORT").map_or(1, |times| times.parse().unwrap());
    let seeds = 0..count * effort;
    let run = move || {
        seeds.into_iter().find(|&seed| {
            panic::catch_unwind(AssertUnwindSafe(|| case(&mut Random::new(seed)))).is_err()
        })
    };
    let failed = thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(256 << 20);
        thread.spawn_scoped(scope, run).unwrap().join().unwrap()
    });
    assert_eq!(failed, None, "the case with this seed failed");
}

/// A source of numbers (SplitMix64) and of trees.
#[derive(Debug)]
pub struct Random {
    state: u64,
    /// Subtrees to use again, so that pointers are shared within a tree and between trees.
    shared: Vec<Rc<Exp>>,
}

impl Random {
    /// The source with this seed.
    pub fn new(seed: u64) -> Self {
        Self {
            state: seed,
            shared: Vec::new(),
        }
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `items`.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for index in 1..items.len() {
            items.swap(index, self.below(index + 1));
        }
    }

    /// One of a few names, so that uses often meet a declaration.
    pub fn name(&mut self) -> char {
        self.pick(&['a', 'b', 'c'])
    }

    /// A small number.
    pub fn number(&mut self) -> i64 {
        self.below(9) as i64
    }

    /// A tree of about `size` expressions.
    pub fn exp(&mut self, size: usize) -> Exp {
        let Some(rest @ 1..) = size.checked_sub(1) else {
            return self.leaf();
        };
        let left = self.below(rest + 1);
        match self.below(12) {
            0 | 1 => neg(self.exp(rest)),
            2..=4 => add(self.exp(left), self.exp(rest - left)),
            5 | 6 => bind(self.name(), self.exp(left), self.exp(rest - left)),
            7 | 8 => Exp::List(self.exps(rest)),
            9 => Exp::Table((0..).zip(self.exps(rest)).collect()),
            10 => Exp::Maybe(Some(Box::new(self.exp(rest)))),
            _ => {
                let shared = Rc::new(self.exp(rest));
                self.shared.extend((size < 8).then(|| shared.clone()));
                Exp::Shared(shared)
            }
        }
    }

    /// A few trees of about `size` expressions in all.
    pub fn exps(&mut self, size: usize) -> Vec<Exp> {
        let count = 1 + self.below(size.clamp(1, 5));
        (0..count).map(|_| self.exp(size / count)).collect()
    }

    fn leaf(&mut self) -> Exp {
        match self.below(16) {
            0 => self.pick(&[Exp::Nil, Exp::Maybe(None), Exp::List(Vec::new())]),
            1 | 2 => Exp::Note(
                (0..self.below(4))
                    .map(|_| Tag(self.number() as u8))
                    .collect(),
            ),
            3 | 4 if !self.shared.is_empty() => {
                let index = self.below(self.shared.len());
                Exp::Shared(self.shared[index].clone())
            }
            3..=7 => Exp::Var(self.name()),
            _ => Exp::Num(self.number()),
        }
    }

    /// A tree with `levels` expressions of every kind along one spine, and the path to its end.
    pub fn spine(&mut self, levels: usize) -> (Exp, Vec<usize>) {
        let (mut tree, mut path) = (self.exp(4), Vec::new());
        for _ in 0..levels {
            let (above, steps): (_, &[usize]) = match self.below(10) {
                0 => (neg(tree), &[0]),
                1 | 2 => (add(tree, self.leaf()), &[0]),
                3 | 4 => (add(self.leaf(), tree), &[1]),
                5 => (bind(self.name(), self.leaf(), tree), &[2]),
                6 => (Exp::List(vec![self.leaf(), tree, self.leaf()]), &[0, 1]),
                7 => (Exp::Table([(0, self.leaf()), (1, tree)].into()), &[0, 1]),
                8 => (Exp::Maybe(Some(Box::new(tree))), &[0, 0]),
                _ => (Exp::Shared(Rc::new(tree)), &[0]),
            };
            tree = above;
            path.extend(steps.iter().rev());
        }
        path.reverse();
        (tree, path)
    }

    /// The path of a node that is a few steps below a random start of `along`.
    pub fn path(&mut self, tree: &Exp, along: &[usize]) -> Vec<usize> {
        let along = tree.clip(along);
        let mut path = along[..self.below(along.len() + 1)].to_vec();
        let mut node = tree.node(&path).expect("the path is clipped");
        for _ in 0..self.below(8) {
            let index = self.below(arity(node).max(1));
            let Some(below) = child(node, index) else {
                break;
            };
            path.push(index);
            node = below;
        }
        path
    }
}
