//! A tree with every kind of field that an update has to compare, and random changes to it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexMap;
use ztrategic::Sequence;
use ztrategic::prelude::*;
use ztrategic_tests::random::Random;

#[derive(Clone, Debug, Zippable)]
pub struct Node {
    pub kind: Kind,
    #[zippable(skip)]
    pub start: usize,
    #[zippable(skip)]
    pub note: u8,
}

#[derive(Clone, Debug, Zippable)]
pub enum Kind {
    Number(f64),
    Def(String),
    Use(String, Range<usize>),
    Word(#[zippable(leaf, inexact)] Word),
    Token(#[zippable(skip, inexact)] Word, Sign),
    Blind(#[zippable(leaf)] Blind, Option<u8>),
    Hidden(#[zippable(skip)] Blind, Result<u8, bool>),
    Pair(Box<(Node, Option<Node>)>),
    List(Vec<Node>),
    Row(Row),
    Shared(Rc<Node>),
    Slice(Rc<[Node]>),
    Sorted(BTreeMap<u8, Node>),
    Hashed(HashMap<u8, Node>),
    Ordered(IndexMap<u8, Node>),
}

/// A letter and its position, which `==` ignores.
#[derive(Clone, Copy, Debug)]
pub struct Word(pub char, pub usize);

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

/// It has no `PartialEq`.
#[derive(Clone, Copy, Debug)]
pub struct Blind(pub u8);

#[derive(Clone, Copy, Debug, Zippable)]
#[zippable(leaf)]
pub enum Sign {
    Plus,
    Minus,
}

/// A sequence that holds more than its elements.
#[derive(Clone, Debug, Zippable)]
#[zippable(sequence)]
pub struct Row(pub u8, pub Vec<Node>);

impl Sequence for Row {
    type Item = Node;

    fn length(&self) -> usize {
        self.1.len()
    }

    fn item(&self, index: usize) -> &Node {
        &self.1[index]
    }

    fn item_mut(&mut self, index: usize) -> &mut Node {
        &mut self.1[index]
    }
}

fn small(random: &mut Random) -> u8 {
    random.below(3) as u8
}

fn float(random: &mut Random) -> f64 {
    random.pick(&[0.0, -0.0, 1.0, f64::NAN])
}

fn word(random: &mut Random) -> Word {
    Word(random.name(), random.below(3))
}

fn entries<M: FromIterator<(u8, Node)>>(random: &mut Random, size: usize) -> M {
    let entry = |_| (random.below(6) as u8, node(random, size / 3));
    (0..4).map(entry).collect()
}

fn nodes(random: &mut Random, size: usize) -> Vec<Node> {
    let length = random.below(6);
    (0..length)
        .map(|_| node(random, size / length.max(2)))
        .collect()
}

pub fn node(random: &mut Random, size: usize) -> Node {
    let kind = match (size, random.below(10)) {
        (0 | 1, 0) => Kind::Number(float(random)),
        (0 | 1, 1 | 2) => Kind::Def(random.name().into()),
        (0 | 1, 3..=5) => Kind::Use(random.name().into(), 0..random.below(3)),
        (0 | 1, 6) => Kind::Word(word(random)),
        (0 | 1, 7) => Kind::Token(word(random), random.pick(&[Sign::Plus, Sign::Minus])),
        (0 | 1, 8) => Kind::Blind(Blind(small(random)), None),
        (0 | 1, _) => Kind::Hidden(Blind(small(random)), Ok(0)),
        (_, 0) => Kind::Pair(Box::new((
            node(random, size / 2),
            Some(node(random, size / 2)),
        ))),
        (_, 1) => Kind::Row(Row(0, nodes(random, size))),
        (_, 2) => Kind::Shared(node(random, size - 1).into()),
        (_, 3) => Kind::Slice(nodes(random, size).into()),
        (_, 4) => Kind::Sorted(entries(random, size)),
        (_, 5) => Kind::Hashed(entries(random, size)),
        (_, 6) => Kind::Ordered(entries(random, size)),
        _ => Kind::List(nodes(random, size)),
    };
    let (start, note) = (random.below(3), 0);
    Node { kind, start, note }
}

/// Changes about one in `rarity` of the things in a tree.
pub struct Changes<'r> {
    pub random: &'r mut Random,
    pub rarity: usize,
}

impl Changes<'_> {
    fn now(&mut self) -> bool {
        self.random.one_in(self.rarity)
    }

    fn set<T>(&mut self, value: &mut T, new: impl FnOnce(&mut Random) -> T) {
        if self.now() {
            *value = new(self.random);
        }
    }

    fn list<T>(&mut self, items: &mut Vec<T>, new: impl Fn(&mut Random) -> T) {
        while self.now() {
            let at = self.random.below(items.len() + 1);
            match self.random.below(6) {
                0 => items.reverse(),
                1 => self.random.shuffle(items),
                2 | 3 if at < items.len() => _ = items.remove(at),
                _ => items.insert(at, new(self.random)),
            }
        }
    }

    fn nodes(&mut self, nodes: &mut Vec<Node>) {
        self.list(nodes, |random| node(random, 2));
        nodes.iter_mut().for_each(|node| self.node(node));
    }

    fn map<M: Default + IntoIterator<Item = (u8, Node)> + FromIterator<(u8, Node)>>(
        &mut self,
        map: &mut M,
    ) {
        let mut entries = Vec::from_iter(std::mem::take(map));
        self.list(&mut entries, |random| {
            (random.below(6) as u8, node(random, 2))
        });
        entries.iter_mut().for_each(|(_, node)| self.node(node));
        *map = entries.into_iter().collect();
    }

    pub fn node(&mut self, this: &mut Node) {
        self.set(&mut this.start, |random| random.below(3));
        self.set(&mut this.note, small);
        if self.now() && self.random.one_in(4) {
            return this.kind = node(self.random, 3).kind;
        }
        match &mut this.kind {
            Kind::Number(number) => self.set(number, float),
            Kind::Def(name) => self.set(name, |random| random.name().into()),
            Kind::Use(name, span) => {
                self.set(name, |random| random.name().into());
                self.set(span, |random| 0..random.below(3));
            }
            Kind::Word(old) => self.set(old, word),
            Kind::Token(old, sign) => {
                self.set(old, word);
                self.set(sign, |random| random.pick(&[Sign::Plus, Sign::Minus]));
            }
            Kind::Blind(Blind(blind), option) => {
                self.set(blind, small);
                self.set(option, |random| random.pick(&[None, Some(0), Some(1)]));
            }
            Kind::Hidden(Blind(blind), result) => {
                self.set(blind, small);
                self.set(result, |random| {
                    random.pick(&[Ok(0), Ok(1), Err(true), Err(false)])
                });
            }
            Kind::Pair(pair) => {
                self.set(&mut pair.1, |random| {
                    random.one_in(2).then(|| node(random, 1))
                });
                self.node(&mut pair.0);
                pair.1.iter_mut().for_each(|second| self.node(second));
            }
            Kind::List(nodes) => self.nodes(nodes),
            Kind::Row(Row(more, nodes)) => {
                self.set(more, small);
                self.nodes(nodes);
            }
            // Half of the pointers stay shared with the old tree.
            Kind::Shared(_) | Kind::Slice(_) if self.random.one_in(2) => {}
            Kind::Shared(shared) => self.node(Rc::make_mut(shared)),
            Kind::Slice(slice) => {
                let mut nodes = slice.to_vec();
                self.nodes(&mut nodes);
                *slice = nodes.into();
            }
            Kind::Sorted(map) => self.map(map),
            Kind::Hashed(map) => self.map(map),
            Kind::Ordered(map) => self.map(map),
        }
    }
}
