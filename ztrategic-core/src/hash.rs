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

/// A set of types that may seem to have more: a Bloom filter with one bit for each.
#[derive(Clone, Copy)]
pub(crate) struct TypeFilter(u64);

impl TypeFilter {
    /// A type id is a hash already.
    #[inline(always)]
    fn bit(id: TypeId) -> u64 {
        struct Last(u64);
        impl Hasher for Last {
            fn finish(&self) -> u64 {
                self.0
            }

            fn write(&mut self, bytes: &[u8]) {
                self.0 = bytes.first().copied().unwrap_or_default().into();
            }

            #[inline(always)]
            fn write_u64(&mut self, word: u64) {
                self.0 = word;
            }
        }
        let mut last = Last(0);
        id.hash(&mut last);
        1 << (last.0 % 64)
    }

    #[inline(always)]
    pub(crate) fn may_have(self, id: TypeId) -> bool {
        self.0 & Self::bit(id) != 0
    }
}

impl FromIterator<TypeId> for TypeFilter {
    fn from_iter<I: IntoIterator<Item = TypeId>>(ids: I) -> Self {
        Self(ids.into_iter().fold(0, |bits, id| bits | Self::bit(id)))
    }
}
