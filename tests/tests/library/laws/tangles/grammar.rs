//! A language in which a program spells out a graph of dependencies among attributes of every kind.
//!
//! A term's value is a set of bits. Every operator is monotone, so a program has a least solution.

use ztrategic::prelude::*;

/// An operator and its parts. Unless the operator says otherwise, its value is the union of theirs.
#[derive(Clone, Debug, PartialEq, Zippable)]
pub struct Term(pub Op, pub Vec<Term>);

pub type Name = u8;

#[derive(Clone, Copy, Debug, PartialEq, Zippable)]
#[zippable(leaf)]
pub enum Op {
    /// Adds these bits.
    Bits(u8),
    /// Keeps only these bits.
    Mask(u8),
    /// The other parts if the first has one of these bits. Otherwise they are not asked.
    If(u8),
    /// Has a name, and gets its value through an attribute of this kind.
    Def(Kind, Name),
    /// Adds all definitions of a name.
    Use(Name),
    /// Adds the term at this index of the program.
    At(usize),
    /// The other parts, which inherit the value of the first.
    Let(Scope),
    /// Adds what it inherits.
    Var(Scope),
    /// Is empty, and hands its parts on to its own parts and to all later terms.
    Put(Chain),
    /// Adds what is handed to it.
    Get(Chain),
    /// Is empty, and contributes its parts under a name.
    Send(Channel, Name),
    /// Adds what is contributed under a name.
    Receive(Channel, Name),
    /// Goes through a new tree, which holds the value of the parts, a `Use` and a plain `Var`.
    Build(Name),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Plain,
    Cutoff,
    Uncached,
    Parameterised,
    Circular,
    CircularCutoff,
    CircularParameterised,
    OnCycle,
    OnCycleCutoff,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Plain,
    Cutoff,
    Uncached,
    Circular,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Chain {
    Plain,
    Cutoff,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    /// To each definition of the name.
    Plain,
    Cutoff,
    /// To the root, with the name as a key.
    Keyed,
    KeyedCutoff,
    /// To the root, with the name as an argument.
    Parameterised,
    /// To each list around the sender, which is a unit of its own. A term receives from the list that it is in.
    Within,
}

/// The value of an `OnCycle` definition that depends on itself.
pub const ON_A_CYCLE: u8 = 0b0100_0010;

/// More than any program needs.
const ROUNDS: u32 = 200;

fn union(values: impl IntoIterator<Item = u8>) -> u8 {
    values.into_iter().fold(0, |all, bits| all | bits)
}

fn op(z: Cursor<'_>) -> Op {
    *z.lexeme().unwrap()
}

fn each_part(z: Cursor<'_>) -> impl Iterator<Item = Cursor<'_>> {
    z.child(1).unwrap().children()
}

fn parts(z: Cursor<'_>) -> u8 {
    union(each_part(z).map(value))
}

fn lists_around(z: Cursor<'_>) -> Vec<Cursor<'_>> {
    let ancestors = std::iter::successors(z.parent(), |z| z.parent());
    ancestors.filter(|z| z.is::<Vec<Term>>()).collect()
}

/// The value of a term. This is no attribute, so a program has only those that it names.
pub fn value(z: Cursor<'_>) -> u8 {
    match op(z) {
        Op::Bits(bits) => bits | parts(z),
        Op::Mask(mask) => mask & parts(z),
        Op::If(bits) => match each_part(z).next().map(value) {
            Some(first) if first & bits != 0 => union(each_part(z).skip(1).map(value)),
            _ => 0,
        },
        Op::Def(Kind::Plain, _) => plain(z),
        Op::Def(Kind::Cutoff, _) => cut(z),
        Op::Def(Kind::Uncached, _) => uncached(z),
        Op::Def(Kind::Parameterised, _) => masked(z, 0x0f) | masked(z, 0xf0),
        Op::Def(Kind::Circular, _) => circular(z),
        Op::Def(Kind::CircularCutoff, _) => circular_cut(z),
        Op::Def(Kind::CircularParameterised, _) => {
            circular_masked(z, 0x33) | circular_masked(z, 0xcc)
        }
        Op::Def(Kind::OnCycle, _) => pinned(z),
        Op::Def(Kind::OnCycleCutoff, _) => pinned_cut(z),
        Op::Use(name) => union(definitions(z.root(), name).into_iter().map(value)) | parts(z),
        Op::At(index) => at(z.root(), index) | parts(z),
        Op::Let(_) => union(each_part(z).skip(1).map(value)),
        Op::Var(Scope::Plain) => scope(z) | parts(z),
        Op::Var(Scope::Cutoff) => scope_cut(z) | parts(z),
        Op::Var(Scope::Uncached) => scope_uncached(z) | parts(z),
        Op::Var(Scope::Circular) => scope_circular(z) | parts(z),
        Op::Put(_) | Op::Send(..) => 0,
        Op::Get(Chain::Plain) => chain(z) | parts(z),
        Op::Get(Chain::Cutoff) => chain_cut(z) | parts(z),
        Op::Receive(..) => union(received(z)) | parts(z),
        Op::Build(_) => value(built(z)),
    }
}

/// The contributions that a term receives, in tree order.
pub fn received(z: Cursor<'_>) -> Vec<u8> {
    let Op::Receive(channel, name) = op(z) else {
        return Vec::new();
    };
    let target = || definitions(z.root(), name).pop();
    match channel {
        Channel::Plain => target().map(sent).unwrap_or_default(),
        Channel::Cutoff => target().map(sent_cut).unwrap_or_default(),
        Channel::Keyed => keyed(z.root(), name),
        Channel::KeyedCutoff => keyed_cut(z.root(), name),
        Channel::Parameterised => sent_for(z.root(), name),
        Channel::Within => sent_within(z.parent().unwrap(), name),
    }
}

attr! {
    synthesized fn plain(z) -> u8 = parts(z);

    #[cutoff]
    synthesized fn cut(z) -> u8 = parts(z);

    #[uncached]
    synthesized fn uncached(z) -> u8 = parts(z);

    #[uncached]
    synthesized fn at(z, index: usize) -> u8 = z.child(index).map_or(0, value);

    synthesized fn masked(z, mask: u8) -> u8 = parts(z) & mask;

    #[circular(0)]
    #[rounds(ROUNDS)]
    synthesized fn circular(z) -> u8 = parts(z);

    #[circular(0)]
    #[rounds(ROUNDS)]
    #[cutoff]
    synthesized fn circular_cut(z) -> u8 = parts(z);

    #[circular(0)]
    #[rounds(ROUNDS)]
    synthesized fn circular_masked(z, mask: u8) -> u8 = parts(z) & mask;

    #[on_cycle(ON_A_CYCLE)]
    synthesized fn pinned(z) -> u8 = parts(z);

    #[on_cycle(ON_A_CYCLE)]
    #[cutoff]
    synthesized fn pinned_cut(z) -> u8 = parts(z);

    #[start(0)]
    inherited fn scope(z) -> u8 {
        body in Term(Op::Let(Scope::Plain), [bound, body @ ..]) => value(bound),
    }

    #[start(0)]
    #[cutoff]
    inherited fn scope_cut(z) -> u8 {
        body in Term(Op::Let(Scope::Cutoff), [bound, body @ ..]) => value(bound),
    }

    #[start(0)]
    #[uncached]
    inherited fn scope_uncached(z) -> u8 {
        body in Term(Op::Let(Scope::Uncached), [bound, body @ ..]) => value(bound),
    }

    #[start(0)]
    #[circular(0)]
    #[rounds(ROUNDS)]
    inherited fn scope_circular(z) -> u8 {
        body in Term(Op::Let(Scope::Circular), [bound, body @ ..]) => value(bound),
    }

    #[start(0)]
    chained fn chain(z, bits) -> u8 {
        Term(Op::Put(Chain::Plain), _) => bits | parts(z),
    }

    #[start(0)]
    #[cutoff]
    chained fn chain_cut(z, bits) -> u8 {
        Term(Op::Put(Chain::Cutoff), _) => bits | parts(z),
    }

    collection fn definitions(z, #[key] name: Name) -> Vec<Cursor> {
        Term(Op::Def(_, ref name), _) => vec![z] for z.root() under *name,
    }

    collection fn sent(z) -> Vec<u8> {
        Term(Op::Send(Channel::Plain, ref name), _) => vec![parts(z)] for definitions(z.root(), *name),
    }

    #[cutoff]
    collection fn sent_cut(z) -> Vec<u8> {
        Term(Op::Send(Channel::Cutoff, ref name), _) => vec![parts(z)] for definitions(z.root(), *name),
    }

    collection fn keyed(z, #[key] name: Name) -> Vec<u8> {
        Term(Op::Send(Channel::Keyed, ref name), _) => vec![parts(z)] for z.root() under *name,
    }

    #[cutoff]
    collection fn keyed_cut(z, #[key] name: Name) -> Vec<u8> {
        Term(Op::Send(Channel::KeyedCutoff, ref name), _) => vec![parts(z)] for z.root() under *name,
    }

    collection fn sent_for(z, wanted: Name) -> Vec<u8> {
        Term(Op::Send(Channel::Parameterised, ref name), _) if *name == wanted => vec![parts(z)] for z.root(),
    }

    #[within(Vec<Term>)]
    collection fn sent_within(z, #[key] name: Name) -> Vec<u8> {
        Term(Op::Send(Channel::Within, ref name), _) => vec![parts(z)] for lists_around(z) under *name,
    }

    higher_order fn built(z) -> Term {
        Term(Op::Build(ref name), _) => {
            let ops = [Op::Bits(parts(z)), Op::Use(*name), Op::Var(Scope::Plain)];
            Term(Op::Def(Kind::Cutoff, *name), ops.map(|op| Term(op, Vec::new())).into())
        }
    }

    // These are on no cycle, and would keep whatever they saw of an unfinished one.

    pub synthesized fn lacks(z) -> u8 = !value(z);

    #[cutoff]
    pub synthesized fn lacks_cut(z) -> u8 = !value(z);

    pub synthesized fn kept_received(z) -> Vec<u8> = received(z);

    /// What each term of the program lacks, in tree order.
    pub collection fn all_lack(z) -> Vec<u8> {
        Term(..) => vec![lacks_cut(z)] for z.root(),
    }
}
