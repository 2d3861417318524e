//! Hashing a user's values, such as names.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hasher, RandomState};
use std::sync::LazyLock;

pub(crate) type KeyMap<K, V> = HashMap<K, V, BuildHasherDefault<KeyHasher>>;

/// Its seed is random for each process, so that no input collides in every run.
#[derive(Clone, Copy)]
pub(crate) struct KeyHasher(u64, u64);

impl Default for KeyHasher {
    #[inline]
    fn default() -> Self {
        static SEED: LazyLock<KeyHasher> = LazyLock::new(|| {
            let random = RandomState::new();
            KeyHasher(random.hash_one(0), random.hash_one(1) | 1)
        });
        *SEED
    }
}

impl KeyHasher {
    /// One that has taken a `number` of the library's own.
    #[inline]
    pub(crate) fn after(number: u32) -> Self {
        let Self(state, factor) = Self::default();
        Self(state ^ factor.wrapping_mul(number.into()), factor)
    }
}

/// Each word is multiplied in, and the halves of the product are folded together.
impl Hasher for KeyHasher {
    #[inline]
    fn finish(&self) -> u64 {
        let mut last = *self;
        last.1 = 0x9e37_79b9_7f4a_7c15;
        last.write_u64(0);
        last.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        for &word in words {
            self.write_u64(u64::from_le_bytes(word));
        }
        let length = rest.len() as u64;
        self.write_u64((rest.iter()).fold(length, |word, &byte| word << 8 | u64::from(byte)));
    }

    #[inline]
    fn write_u8(&mut self, word: u8) {
        // This ends every string. The next word, or the end, multiplies it in.
        self.0 = self.0.rotate_left(8).wrapping_add(word.into());
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * u128::from(self.1);
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
}
