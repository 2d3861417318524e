//! The meaning of a program, by plain iteration and without the library.

use super::grammar::{Channel, Kind, ON_A_CYCLE, Op, Scope, Term};

/// A set of terms, by their numbers in tree order.
type Set = u128;

/// The most terms that a program may have.
const MOST: usize = Set::BITS as usize;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

fn union(values: &[u8], terms: Set) -> u8 {
    members(terms).fold(0, |all, term| all | values[term])
}

/// For each term, those that one or more `edges` lead to.
fn closure(mut edges: Vec<Set>) -> Vec<Set> {
    for via in 0..edges.len() {
        let beyond = edges[via];
        for reached in edges.iter_mut().filter(|set| **set >> via & 1 == 1) {
            *reached |= beyond;
        }
    }
    edges
}

fn on_cycles(closure: &[Set]) -> Set {
    (0..closure.len()).fold(0, |all, term| all | closure[term] & 1 << term)
}

pub struct Node {
    pub path: Vec<usize>,
    pub op: Op,
    pub arity: usize,
    /// Its first part, and the others.
    first: Set,
    rest: Set,
}

pub struct Model {
    pub nodes: Vec<Node>,
    pub values: Vec<u8>,
    /// The terms that depend on themselves, whatever the values are.
    cyclic: Set,
    /// The terms that may need a cycle that nothing declares.
    unsound: Set,
}

impl Model {
    /// Fails for a program that is too large, or where it is open whether an `OnCycle` depends on itself.
    pub fn of(program: &[Term]) -> Option<Self> {
        let mut model = Self {
            nodes: Vec::new(),
            values: Vec::new(),
            cyclic: 0,
            unsound: 0,
        };
        model.add(program, &[])?;
        let terms = 0..model.nodes.len();
        let (surely, maybe): (Vec<_>, Vec<_>) = terms.clone().map(|term| model.reads(term)).unzip();
        let pinned =
            model.select(|node| matches!(node.op, Op::Def(Kind::OnCycle | Kind::OnCycleCutoff, _)));
        let circular = model.select(|node| {
            matches!(
                node.op,
                Op::Def(
                    Kind::Circular | Kind::CircularCutoff | Kind::CircularParameterised,
                    _
                )
            )
        });
        let undeclared = terms.clone().map(|term| match model.nodes[term].op {
            Op::Var(Scope::Circular) => model.parts(term),
            _ => maybe[term] & !(pinned | circular),
        });
        let mistakes = on_cycles(&closure(undeclared.collect()));
        let (needs, may_need) = (closure(surely.clone()), closure(maybe));
        model.cyclic = on_cycles(&needs);
        if pinned & on_cycles(&may_need) & !model.cyclic != 0 {
            return None;
        }
        model.unsound = (terms.clone().filter(|&term| may_need[term] & mistakes != 0))
            .fold(0, |all, term| all | 1 << term);

        let mut values = vec![0; terms.len()];
        while values != model.values {
            let next = terms.clone().map(|term| {
                let (node, read) = (&model.nodes[term], union(&values, surely[term]));
                match node.op {
                    _ if (pinned & model.cyclic) >> term & 1 == 1 => ON_A_CYCLE,
                    Op::Bits(bits) => read | bits,
                    Op::Mask(mask) => read & mask,
                    Op::If(bits) if read & bits == 0 => 0,
                    Op::If(_) => union(&values, node.rest),
                    _ => read,
                }
            });
            let next = next.collect();
            model.values = std::mem::replace(&mut values, next);
        }
        Some(model)
    }

    /// The length of the program's own list.
    pub fn length(&self) -> usize {
        self.nodes.last().map_or(0, |last| last.path[0] + 1)
    }

    pub fn find(&self, path: &[usize]) -> Option<usize> {
        self.nodes.iter().position(|node| node.path == path)
    }

    /// Whether every cycle that a term may need is declared.
    pub fn is_sound(&self, term: usize) -> bool {
        self.unsound >> term & 1 == 0
    }

    pub fn is_all_sound(&self) -> bool {
        self.unsound == 0
    }

    pub fn is_cyclic(&self, term: usize) -> bool {
        self.cyclic >> term & 1 == 1
    }

    /// The contributions that a term receives, in tree order.
    pub fn received(&self, term: usize) -> Vec<u8> {
        let senders = members(self.senders(term).0);
        senders
            .map(|sender| union(&self.values, self.parts(sender)))
            .collect()
    }

    /// Numbers the terms of the list at `path`, and those below. Returns the former.
    fn add(&mut self, list: &[Term], path: &[usize]) -> Option<Set> {
        let mut added: Set = 0;
        for (index, Term(op, parts)) in list.iter().enumerate() {
            let number = Some(self.nodes.len()).filter(|&number| number < MOST)?;
            self.nodes.push(Node {
                path: [path, &[index]].concat(),
                op: *op,
                arity: parts.len(),
                first: 0,
                rest: 0,
            });
            let parts = self.add(parts, &[path, &[index, 1]].concat())?;
            let rest = parts & parts.wrapping_sub(1);
            (self.nodes[number].first, self.nodes[number].rest) = (parts ^ rest, rest);
            added |= 1 << number;
        }
        Some(added)
    }

    fn select(&self, test: impl Fn(&Node) -> bool) -> Set {
        let numbered = self.nodes.iter().enumerate();
        numbered.fold(0, |all, (term, node)| all | Set::from(test(node)) << term)
    }

    fn parts(&self, term: usize) -> Set {
        self.nodes[term].first | self.nodes[term].rest
    }

    fn parts_of_all(&self, terms: Set) -> Set {
        members(terms).fold(0, |all, term| all | self.parts(term))
    }

    fn definitions(&self, name: u8) -> Set {
        self.select(|node| matches!(node.op, Op::Def(_, it) if it == name))
    }

    /// The term whose value `term` inherits, if any.
    fn bound(&self, term: usize, scope: Scope) -> Set {
        let path = &self.nodes[term].path;
        let binds = |node: &&Node| {
            let below = path.strip_prefix(&*node.path);
            node.op == Op::Let(scope) && matches!(below, Some([_, index, ..]) if *index > 0)
        };
        self.nodes.iter().rfind(binds).map_or(0, |node| node.first)
    }

    /// The terms that contribute to what `term` receives, and all that a survey for it comes to.
    fn senders(&self, term: usize) -> (Set, Set) {
        let Node {
            path,
            op: Op::Receive(channel, name),
            ..
        } = &self.nodes[term]
        else {
            return (0, 0);
        };
        let unit = match channel {
            Channel::Plain | Channel::Cutoff if self.definitions(*name) == 0 => return (0, 0),
            Channel::Within => &path[..path.len() - 1],
            _ => &[],
        };
        let surveyed = self.select(|node| {
            matches!(node.op, Op::Send(it, _) if it == *channel) && node.path.starts_with(unit)
        });
        (
            surveyed & self.select(|node| node.op == Op::Send(*channel, *name)),
            surveyed,
        )
    }

    /// The terms that `term` is sure to read, and all that it may read.
    fn reads(&self, term: usize) -> (Set, Set) {
        let (node, parts) = (&self.nodes[term], self.parts(term));
        let surely = match node.op {
            Op::If(_) => return (node.first, parts),
            Op::Receive(..) => {
                let (senders, surveyed) = self.senders(term);
                return (
                    parts | self.parts_of_all(senders),
                    parts | self.parts_of_all(surveyed),
                );
            }
            Op::Bits(_) | Op::Mask(_) | Op::Def(..) => parts,
            Op::Put(_) | Op::Send(..) => 0,
            Op::Let(_) => node.rest,
            Op::Use(name) => parts | self.definitions(name),
            Op::At(index) => parts | self.select(|node| node.path == [index]),
            Op::Var(scope) => parts | self.bound(term, scope),
            Op::Get(chain) => {
                let earlier = self.select(|put| put.op == Op::Put(chain) && put.path < node.path);
                parts | self.parts_of_all(earlier)
            }
            Op::Build(name) => parts | self.definitions(name) | self.bound(term, Scope::Plain),
        };
        (surely, surely)
    }
}
