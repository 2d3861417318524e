//! Numbers for the node types of one tree, so that a slot names its type in two bytes.

use std::any::TypeId;
use std::num::NonZeroU16;

use crate::hash::{IdMap, Print};
use crate::node::Type;

/// The number of a node type.
pub(super) type Kind = NonZeroU16;

const GUESSES: usize = 32;

/// So many types are found by a search, so that a small tree needs no map.
const UNMAPPED: usize = 16;

pub(super) struct Kinds {
    /// The address of each [`Type`], and its id.
    types: Vec<(usize, TypeId)>,
    /// By a hash of the address: the last one that had it.
    guesses: [(usize, (Kind, Print)); GUESSES],
    by_address: IdMap<usize, u16>,
}

#[inline(always)]
fn place(ty: &'static Type) -> usize {
    (std::ptr::from_ref(ty).addr() as u32).wrapping_mul(0x9e37_79b9) as usize
        >> (32 - GUESSES.ilog2())
}

impl Kinds {
    pub(super) fn new() -> Self {
        Self {
            types: Vec::new(),
            guesses: [(0, (Kind::MIN, Print(0))); GUESSES],
            by_address: IdMap::default(),
        }
    }

    #[inline(always)]
    pub(super) fn number(&mut self, ty: &'static Type) -> (Kind, Print) {
        self.guess(ty).unwrap_or_else(|| self.look_up(ty))
    }

    /// The same, if that is at hand.
    #[inline(always)]
    pub(super) fn guess(&self, ty: &'static Type) -> Option<(Kind, Print)> {
        let (known, kind) = self.guesses[place(ty)];
        (known == std::ptr::from_ref(ty).addr()).then_some(kind)
    }

    #[cold]
    fn look_up(&mut self, ty: &'static Type) -> (Kind, Print) {
        let address = std::ptr::from_ref(ty).addr();
        let known = match self.types.len() > UNMAPPED {
            true => self.by_address.get(&address).copied(),
            false => (0..)
                .zip(&self.types)
                .find_map(|(index, known)| (known.0 == address).then_some(index)),
        };
        let kind = Kind::MIN.saturating_add(known.unwrap_or_else(|| self.add(ty, address)));
        let print = Print::of(self.id(kind));
        self.guesses[place(ty)] = (address, (kind, print));
        (kind, print)
    }

    fn add(&mut self, ty: &'static Type, address: usize) -> u16 {
        let count = u16::try_from(self.types.len() + 1);
        let index = count.expect("a tree has fewer than 2^16 types of node") - 1;
        self.types.push((address, ty.id));
        if self.types.len() > UNMAPPED {
            let unmapped = self.types.iter().zip(0..).skip(self.by_address.len());
            (self.by_address).extend(unmapped.map(|(known, index)| (known.0, index)));
        }
        index
    }

    #[inline]
    pub(super) fn id(&self, kind: Kind) -> TypeId {
        self.types[usize::from(kind.get() - 1)].1
    }
}
