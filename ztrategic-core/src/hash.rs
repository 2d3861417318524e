//! A fast hasher for keys that the library makes itself: type ids, addresses and arena indices.

use std::any::TypeId;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

pub(crate) type IdMap<K, V> = HashMap<K, V, BuildHasherDefault<IdHasher>>;

#[derive(Default)]
pub(crate) struct IdHasher(u64);

impl Hasher for IdHasher {
    #[inline]
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.write_u64(byte.into());
        }
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
}

/// Four bits of a type's id, which tell most types apart without a call or a table.
#[derive(Clone, Copy)]
pub(crate) struct Print(pub(crate) u8);

impl Print {
    #[inline(always)]
    pub(crate) fn of(id: TypeId) -> Self {
        Self(low_byte(id) % 16)
    }
}

/// Eight bits of an id, which is a hash already.
#[inline(always)]
pub(crate) fn low_byte(id: TypeId) -> u8 {
    struct Low(u8);

    impl Hasher for Low {
        fn finish(&self) -> u64 {
            self.0.into()
        }

        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            self.0 = bytes.first().copied().unwrap_or_default();
        }
    }

    let mut low = Low(0);
    id.hash(&mut low);
    low.0
}

/// The [`Print`]s of some types.
#[derive(Clone, Copy)]
pub(crate) struct TypeFilter(u32);

impl TypeFilter {
    #[inline(always)]
    pub(crate) fn may_have(self, print: Print) -> bool {
        self.0.wrapping_shr(print.0.into()) & 1 != 0
    }
}

impl FromIterator<TypeId> for TypeFilter {
    #[inline]
    fn from_iter<I: IntoIterator<Item = TypeId>>(ids: I) -> Self {
        Self((ids.into_iter()).fold(0, |bits, id| bits | 1 << Print::of(id).0))
    }
}
