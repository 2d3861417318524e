//! A tree with a node of every kind.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use ztrategic::{Resizable, Sequence, prelude::*};
use ztrategic_tests::random::Random;

/// A rule makes only constructors that stand above the one that it matches, or a smaller node. So any set ends.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub enum Term {
    Num(i8),
    Var(String),
    Neg(Box<Term>),
    Add(Box<Term>, Box<Term>),
    Sub(Box<Term>, Box<Term>),
    Shared(Rc<Term>),
    Both(Arc<Term>, Rc<Term>),
    List(Vec<Term>),
    Deque(VecDeque<Box<Term>>),
    Slice(Rc<[Term]>),
    Own(Row),
    Maybe(Option<Box<Term>>),
    Pair(Box<(Term, Term)>),
    Tagged(#[zippable(skip)] u8, Box<Term>, u8, Box<Term>),
    Record(Box<Fields>),
    Leaf(#[zippable(leaf)] Box<Term>),
    Skip(#[zippable(skip)] Box<Term>),
}

#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Fields {
    pub head: Term,
    #[zippable(skip)]
    pub span: u8,
    pub tail: Vec<Term>,
    pub level: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Zippable)]
#[zippable(sequence, resizable)]
pub struct Row(pub Vec<Term>);

impl Sequence for Row {
    type Item = Term;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> &Term {
        &self.0[index]
    }

    fn item_mut(&mut self, index: usize) -> &mut Term {
        &mut self.0[index]
    }
}

impl Resizable for Row {
    fn edit_items(&mut self, edit: impl FnOnce(&mut Vec<Term>)) {
        edit(&mut self.0);
    }
}

/// A tree of at most this depth. Its numbers and lists are small, so that patterns often match.
pub fn term(random: &mut Random, depth: usize) -> Term {
    use Term::*;
    let kind = random.below(if depth == 0 { 2 } else { 18 });
    let [small, span, length] = [3, 200, 4].map(|bound| random.below(bound) as u8);
    let mut part = || term(random, depth - 1);
    match kind {
        1 => Var(["a", "b", "c"][usize::from(small)].into()),
        2 => Neg(part().into()),
        3 => Add(part().into(), part().into()),
        4 => Sub(part().into(), part().into()),
        5 => Shared(part().into()),
        6 => Both(part().into(), part().into()),
        7 => List((0..length).map(|_| part()).collect()),
        8 => Deque((0..length).map(|_| part().into()).collect()),
        9 => Slice((0..length).map(|_| part()).collect()),
        10 => Own(Row((0..length).map(|_| part()).collect())),
        11 => Maybe((small > 0).then(|| part().into())),
        12 => Pair((part(), part()).into()),
        13 => Tagged(span, part().into(), small, part().into()),
        14 => Record(Box::new(Fields {
            head: part(),
            span,
            tail: (0..length).map(|_| part()).collect(),
            level: small,
        })),
        15 => Leaf(part().into()),
        16 => Skip(part().into()),
        _ => Num(small as i8),
    }
}
