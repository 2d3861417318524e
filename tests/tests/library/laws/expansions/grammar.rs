//! A language whose higher-order trees nest, and collections of every sort over it.

use ztrategic::prelude::*;

/// Tells the contributions apart, without a read of where they are.
pub(super) type Tag = u32;

#[derive(Clone, Debug, PartialEq, Zippable)]
pub(super) enum Item {
    Def(u8),
    Use(u8, Tag),
    /// It expands if the number is not 0, to a tree with one less.
    Sugar(u8, Tag),
    /// It has a tree that no collection includes.
    Quote(u8, Tag),
    Pair(Box<Item>, Box<Item>),
    Block(Vec<Item>),
    Fun(Function),
    Data(Vec<i8>),
}
use Item::{Block, Def, Fun, Pair, Quote, Sugar, Use};

#[derive(Clone, Debug, PartialEq, Zippable)]
pub(super) struct Function(pub Tag, pub Box<Item>);

attr! {
    #[cutoff]
    synthesized fn weight(z) -> usize = (usize::from(name(z).is_some()) + z.combine(weight)) % 3;

    #[cutoff]
    synthesized fn name(z) -> Option<u8> {
        Def(ref name) => Some(*name),
        _ => None,
    }

    /// An included tree rests on this collection, which does not include it.
    #[cutoff]
    collection fn definitions(z, #[key] name: u8) -> usize {
        Def(ref name) => 1 for z.root() under *name,
    }

    #[cutoff]
    synthesized fn style(z) -> usize = z.parent().map_or(0, weight) + definitions(z.root(), 0) % 2;

    higher_order fn expansion(z) -> Item {
        Sugar(ref fuel @ 1.., ref tag) if style(z) != 3 => {
            let (used, more) = (Box::new(Use(*fuel, tag * 10 + 1)), Box::new(Sugar(fuel - 1, tag * 10 + 2)));
            match style(z) {
                0 => Pair(used, more),
                1 => Fun(Function(tag * 10 + 3, Box::new(Block(vec![*more, Def(1), *used])))),
                _ => *more,
            }
        }
    }

    higher_order fn prelude(z) -> Vec<Item> {
        Function(ref tag, body) if weight(body) != 1 => vec![Use(2, tag * 10 + 4), Def(2)],
        Sugar(2, ref tag) => vec![Def(0), Use(0, tag * 10 + 5)],
    }

    higher_order fn quotation(z) -> Item {
        Quote(ref name, ref tag) => Block(vec![Use(*name, tag * 10 + 6), Sugar(weight(z.root()) as u8, tag * 10 + 7)]),
    }

    #[start(None)]
    inherited fn declaration(z, outer, wanted: u8) -> Option<Cursor> {
        _ => {
            let given = Made::Prelude.by(z).into_iter().flat_map(Cursor::children);
            z.children().chain(given).find(|&def| name(def) == Some(wanted)).or(outer)
        }
    }
}

/// The higher-order attributes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Made {
    Expansion,
    Prelude,
    Quotation,
}
use Made::{Expansion, Prelude};

impl Made {
    pub(super) const ALL: [Self; 3] = [Expansion, Prelude, Self::Quotation];

    /// Its tree at `z`, if an equation applies.
    pub(super) fn by(self, z: Cursor<'_>) -> Option<Cursor<'_>> {
        match self {
            Expansion => expands(z).then(|| expansion(z)),
            Prelude => has_prelude(z).then(|| prelude(z)),
            Self::Quotation => quotes(z).then(|| quotation(z)),
        }
    }
}

attr! {
    #[uncached]
    synthesized fn expands(z) -> bool {
        Sugar(1.., _) => style(z) != 3,
        _ => false,
    }

    #[cutoff]
    synthesized fn has_prelude(z) -> bool {
        Function(_, body) => weight(body) != 1,
        Sugar(2, _) => true,
        _ => false,
    }

    synthesized fn quotes(z) -> bool {
        Quote(..) => true,
        _ => false,
    }
}

/// Where the contribution of a use goes: up, to itself, or into another node's tree.
pub(super) fn targets(z: Cursor<'_>, name: u8) -> Vec<Cursor<'_>> {
    let next_tree = || Made::ALL.into_iter().find_map(|made| made.by(z.right()?));
    let other = match name {
        0 => Some(z.root()),
        1 => z.ancestor::<Function>(),
        2 => next_tree(),
        _ => return vec![z],
    };
    declaration(z, name).into_iter().chain(other).collect()
}

/// A collection, and what its options say.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sort {
    pub(super) ask: fn(Cursor<'_>, u8) -> Vec<Tag>,
    pub(super) is_unit: fn(Cursor<'_>) -> bool,
    pub(super) included: &'static [Made],
    pub(super) is_keyed: bool,
}

macro_rules! sorts {
    ($($(#[$($option:tt)*])* $name:ident: $unit:ty, $included:expr;)*) => {
        pub(super) const SORTS: &[Sort] = &[$({
            attr! {
                $(#[$($option)*])*
                collection fn $name(z) -> Vec<Tag> {
                    Use(ref name, ref tag) => vec![*tag] for targets(z, *name),
                    Function(ref tag, _) => vec![*tag] for z.parent(),
                }
            }
            Sort { ask: |z, _| $name(z), is_unit: |z| z.is::<$unit>(), included: &$included, is_keyed: false }
        }, {
            attr! {
                $(#[$($option)*])*
                #[cutoff]
                collection fn $name(z, #[key] name: u8) -> Vec<Tag> {
                    Use(ref name, ref tag) => vec![*tag] for targets(z, *name) under *name,
                    Function(ref tag, _) => vec![*tag] for z.parent() under 0,
                }

                synthesized fn reader(z, name: u8) -> Vec<Tag> = $name(z, name);
            }
            Sort { ask: reader, is_unit: |z| z.is::<$unit>(), included: &$included, is_keyed: true }
        }),*];
    };
}

sorts! {
    plain: (), [];
    #[within(Function)]
    local: Function, [];
    #[including(expansion)]
    expanded: (), [Expansion];
    #[including(expansion, prelude)]
    complete: (), [Expansion, Prelude];
    #[within(Function)]
    #[including(prelude, expansion)]
    local_complete: Function, [Prelude, Expansion];
    #[within(Item)]
    #[including(expansion, prelude)]
    narrow: Item, [Expansion, Prelude];
    #[within(Vec<Item>)]
    #[including(prelude)]
    in_list: Vec<Item>, [Prelude];
}
