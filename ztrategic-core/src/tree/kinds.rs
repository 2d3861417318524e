//! Numbers for the node types of one tree, so that a slot names its type in two bytes.

use std::any::TypeId;
use std::num::NonZeroU16;

use crate::hash::IdMap;
use crate::node::Type;

/// The number of a node type.
pub(super) type Kind = NonZeroU16;

const GUESSES: usize = 64;

/// So many types are searched for one by one, so that a small grammar needs no map.
const UNMAPPED: usize = 16;

pub(super) struct Kinds {
    /// With the address of each type's table. A type may have several tables, and then several numbers.
    types: Vec<(usize, TypeId)>,
    latest: (usize, Kind),
    /// The latest type for each hash of an address.
    guesses: [u16; GUESSES],
    by_address: IdMap<usize, u16>,
}

impl Kinds {
    pub(super) fn new() -> Self {
        Self {
            types: Vec::new(),
            latest: (0, Kind::MIN),
            guesses: [0; GUESSES],
            by_address: IdMap::default(),
        }
    }

    #[inline]
    pub(super) fn number(&mut self, ty: &'static Type) -> Kind {
        if self.is_latest(ty) {
            self.latest.1
        } else {
            self.guess(ty, std::ptr::from_ref(ty).addr())
        }
    }

    #[inline(always)]
    pub(super) fn is_latest(&self, ty: &'static Type) -> bool {
        self.latest.0 == std::ptr::from_ref(ty).addr()
    }

    #[inline(never)]
    fn guess(&mut self, ty: &'static Type, address: usize) -> Kind {
        let hash = (address as u32).wrapping_mul(0x9e37_79b9) as usize >> (32 - GUESSES.ilog2());
        let guess = self.types.get(usize::from(self.guesses[hash]));
        if guess.is_none_or(|&(known, _)| known != address) {
            self.guesses[hash] = self.look_up(ty, address);
        }
        let kind = Kind::MIN.saturating_add(self.guesses[hash]);
        self.latest = (address, kind);
        kind
    }

    #[cold]
    fn look_up(&mut self, ty: &'static Type, address: usize) -> u16 {
        let mut first = (0..).zip(self.types.iter().take(UNMAPPED));
        let known = first.find_map(|(index, &(known, _))| (known == address).then_some(index));
        if let Some(index) = known.or_else(|| self.by_address.get(&address).copied()) {
            return index;
        }
        let count = u16::try_from(self.types.len() + 1);
        let index = count.expect("a tree has fewer than 2^16 types of node") - 1;
        if self.types.len() >= UNMAPPED {
            self.by_address.insert(address, index);
        }
        self.types.push((address, (ty.id)()));
        index
    }

    #[inline]
    pub(super) fn id(&self, kind: Kind) -> TypeId {
        self.types[usize::from(kind.get() - 1)].1
    }
}
