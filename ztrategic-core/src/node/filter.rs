//! Finding the types under which no rule can fire, so that traversals pass them by.

use std::any::TypeId;
use std::hash::{Hash, Hasher};

use super::shape::Types;
use crate::hash::{IdHasher, IdMap};

/// Nodes to walk before the types are analysed. Small traversals never pay for the analysis.
const PATIENCE: u32 = 256;
const WORDS: usize = 128;

/// Knows which types below a traversal's root can hold a wanted type.
#[derive(Debug)]
pub struct Filter {
    root: fn(&mut Types),
    patience: u32,
    /// A Bloom filter of those types. A false positive only costs a walk.
    relevant: Option<Box<[u64; WORDS]>>,
}

impl Filter {
    #[inline]
    pub(crate) fn new(root: fn(&mut Types)) -> Self {
        Self {
            root,
            patience: PATIENCE,
            relevant: None,
        }
    }

    /// Whether a node of type `id`, strictly below the root, is known to hold nothing wanted.
    #[inline(always)]
    pub(crate) fn passes_by(&mut self, id: TypeId, wants: impl Fn(TypeId) -> bool) -> bool {
        let Some(relevant) = &self.relevant else {
            match self.patience.checked_sub(1) {
                Some(patience) => self.patience = patience,
                None => self.analyse(&wants),
            }
            return false;
        };
        let (word, bits) = signature(id);
        relevant[word] & bits != bits
    }

    #[cold]
    fn analyse(&mut self, wants: &dyn Fn(TypeId) -> bool) {
        let mut holders: IdMap<TypeId, Vec<TypeId>> = IdMap::default();
        let mut unseen = vec![(None, self.root)];
        let mut children = Types::default();
        while let Some((holder, list)) = unseen.pop() {
            list(&mut children);
            for (id, below) in children.0.drain(..) {
                let first_sight = || {
                    unseen.push((Some(id), below));
                    Vec::new()
                };
                holders.entry(id).or_insert_with(first_sight).extend(holder);
            }
        }

        let mut relevant = Box::new([0; WORDS]);
        let mut found: Vec<TypeId> = holders.keys().copied().filter(|&id| wants(id)).collect();
        while let Some(id) = found.pop() {
            let (word, bits) = signature(id);
            relevant[word] |= bits;
            found.extend(holders.remove(&id).unwrap_or_default());
        }
        self.relevant = Some(relevant);
    }
}

/// Folds to constants when `id` is one.
#[inline(always)]
fn signature(id: TypeId) -> (usize, u64) {
    let mut hasher = IdHasher::default();
    id.hash(&mut hasher);
    let hash = hasher.finish();
    let bit = |shift: u32| 1 << ((hash >> shift) & 63);
    (hash as usize % WORDS, bit(8) | bit(14) | bit(20))
}
