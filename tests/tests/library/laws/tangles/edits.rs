//! Random terms, and random edits of a program.

use std::ops::Range;

use ztrategic::prelude::*;
use ztrategic_tests::random::Random;

use super::grammar::{Chain, Channel, Kind, Op, Scope, Term};
use super::model::Model;

/// Operators that go together.
#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    Declared,
    Undeclared,
    Inherited,
    Chained,
    Collection,
    HigherOrder,
    Condition,
    Index,
}

/// The parts that an operator needs to be of use.
fn arity(op: Op) -> usize {
    match op {
        Op::If(_) | Op::Let(_) => 2,
        Op::Def(..) | Op::Put(_) | Op::Send(..) | Op::Mask(_) | Op::Build(_) => 1,
        _ => 0,
    }
}

/// The operators of one case. They are few, so that each mixture is tried in earnest.
pub struct Palette {
    ops: Vec<Op>,
    /// Those that allow a cycle. They come more often, since a program needs one on each.
    declarations: Vec<Op>,
}

impl Palette {
    pub fn new(random: &mut Random, names: usize, features: &[Feature]) -> Self {
        use Channel::{Keyed, KeyedCutoff, Within};
        use Kind::*;
        let declared = [
            Circular,
            Circular,
            Circular,
            CircularCutoff,
            CircularParameterised,
            OnCycle,
            OnCycleCutoff,
        ];
        let undeclared = [Plain, Cutoff, Cutoff, Uncached, Parameterised];
        let scopes = [
            Scope::Plain,
            Scope::Cutoff,
            Scope::Uncached,
            Scope::Circular,
        ];
        let channels = [
            Channel::Plain,
            Channel::Cutoff,
            Keyed,
            KeyedCutoff,
            Channel::Parameterised,
            Within,
        ];
        let named = |op: &dyn Fn(u8) -> Op| Vec::from_iter((0..names as u8).map(op));
        let kind = random.pick(&declared);
        let declarations = named(&|name| Op::Def(kind, name));
        let mut groups = vec![vec![Op::Bits(0)], declarations.clone()];
        let needs_no_uses = features
            .iter()
            .all(|&feature| feature == Feature::Collection)
            && !random.one_in(4);
        groups.extend((!needs_no_uses).then(|| named(&Op::Use)));
        for _ in 0..1 + random.below(features.len().min(5)) {
            let (scope, channel) = (random.pick(&scopes), random.pick(&channels));
            let (declared, undeclared) = (random.pick(&declared), random.pick(&undeclared));
            let chain = random.pick(&[Chain::Plain, Chain::Cutoff]);
            groups.extend(match random.pick(features) {
                Feature::Declared => vec![named(&|name| Op::Def(declared, name))],
                Feature::Undeclared => vec![named(&|name| Op::Def(undeclared, name))],
                Feature::Inherited => vec![vec![Op::Let(scope)], vec![Op::Var(scope)]],
                Feature::Chained => vec![vec![Op::Put(chain)], vec![Op::Get(chain)]],
                Feature::Collection => vec![
                    named(&|name| Op::Send(channel, name)),
                    named(&|name| Op::Receive(channel, name)),
                ],
                Feature::HigherOrder => vec![named(&Op::Build)],
                Feature::Condition => vec![vec![Op::If(0)]],
                Feature::Index => vec![vec![Op::Mask(0)], named(&|index| Op::At(index.into()))],
            });
        }
        let evenly = |group: &Vec<Op>| group.repeat(names / group.len());
        Self {
            ops: groups.iter().flat_map(evenly).collect(),
            declarations,
        }
    }

    fn op(&self, random: &mut Random) -> Op {
        match random.pick(&self.ops) {
            Op::Bits(_) => Op::Bits(1 << random.below(8)),
            Op::Mask(_) => Op::Mask(random.below(256) as u8),
            Op::If(_) => Op::If(random.below(256) as u8),
            op => op,
        }
    }

    /// An operator whose arity most likely `fits`.
    fn op_with(&self, random: &mut Random, fits: impl Fn(usize) -> bool) -> Op {
        let tries = [(); 4].map(|()| self.op(random));
        (tries.into_iter().find(|&op| fits(arity(op)))).unwrap_or(tries[0])
    }

    /// Mostly, its leaves read other terms and the rest is there to be read, which makes for many cycles.
    fn term(&self, random: &mut Random, depth: usize) -> Term {
        let is_leaf = depth == 0 || depth == 1 && random.one_in(3);
        let op = self.op_with(random, |arity| is_leaf == (arity == 0));
        let count = if depth == 0 {
            0
        } else {
            arity(op) + usize::from(random.one_in(4))
        };
        let term = Term(
            op,
            (0..count).map(|_| self.term(random, depth - 1)).collect(),
        );
        match random.below(8) {
            0 | 1 => Term(random.pick(&self.declarations), vec![term]),
            2 => Term(Op::Bits(1 << random.below(8)), vec![term]),
            _ => term,
        }
    }

    /// An edit that adds a term to the program's own list.
    pub fn addition(&self, random: &mut Random, model: &Model) -> Edit {
        let depth = random.pick(&[0, 1, 1, 1, 2, 3]);
        let index = random.pick(&[0, model.length(), model.length()]);
        Edit::Splice(Vec::new(), index..index, vec![self.term(random, depth)])
    }

    pub fn edit(&self, random: &mut Random, model: &Model) -> Edit {
        if model.nodes.is_empty() {
            return self.addition(random, model);
        }
        let node = &model.nodes[random.below(model.nodes.len())];
        let path = node.path.clone();
        let depth = random.below(3);
        let new = Vec::from_iter((0..random.pick(&[0, 1, 1, 2])).map(|_| self.term(random, depth)));
        match random.below(17) {
            0 | 1 => Edit::Replace(path, self.term(random, depth)),
            2..=4 => Edit::Operator(path, self.op(random)),
            5 | 6 => {
                let (&index, list) = path.split_last().unwrap();
                Edit::Splice(list.into(), index..index + random.below(2), new)
            }
            7 | 8 => Edit::Splice([&path[..], &[1]].concat(), node.arity..node.arity, new),
            9 => Edit::Wrap(path, self.op(random), random.pick(&[1, 1, 1, 1, 1, 9])),
            10 => Edit::Unwrap(path),
            11 => Edit::Undone(path),
            12 | 13 => self.addition(random, model),
            _ => {
                // This reads nothing, so it disturbs only what it feeds.
                let bits = Term(Op::Bits(1 << random.below(8)), Vec::new());
                let feeder = Term(self.op_with(random, |arity| arity > 0), vec![bits]);
                Edit::Splice(Vec::new(), model.length()..model.length(), vec![feeder])
            }
        }
    }
}

#[derive(Clone, Debug)]
pub enum Edit {
    Replace(Vec<usize>, Term),
    Operator(Vec<usize>, Op),
    Splice(Vec<usize>, Range<usize>, Vec<Term>),
    /// Moves the parts of a term down, under so many new terms.
    Wrap(Vec<usize>, Op, usize),
    /// Puts the first part of a term in its place.
    Unwrap(Vec<usize>),
    /// The same, in a strategy that then fails.
    Undone(Vec<usize>),
}

impl Edit {
    pub fn make(&self, zipper: &mut Zipper<Vec<Term>>) {
        let (Self::Replace(path, _)
        | Self::Operator(path, _)
        | Self::Splice(path, ..)
        | Self::Wrap(path, ..)
        | Self::Unwrap(path)
        | Self::Undone(path)) = self;
        let zipper = zipper.descend(path).unwrap();
        let mut unwrap = tp::mono(rule! { Term(_, [first, ..]) => first });
        match self.clone() {
            Self::Replace(_, term) => drop(zipper.set(term).unwrap()),
            Self::Operator(_, op) => drop(zipper.child(0).unwrap().set(op).unwrap()),
            Self::Splice(_, range, terms) => drop(zipper.splice(range, terms).unwrap()),
            Self::Wrap(_, new, times) => {
                let mut wrap = tp::mono(rule! { Term(op, parts) => Term(op, [Term(new, parts)]) });
                (0..times).for_each(|_| _ = wrap.apply(&mut *zipper));
            }
            Self::Unwrap(_) => _ = unwrap.apply(&mut *zipper),
            Self::Undone(_) => _ = unwrap.and_then(tp::fail()).apply(&mut *zipper),
        }
        zipper.root();
    }
}
