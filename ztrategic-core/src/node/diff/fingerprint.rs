//! A hash of a subtree that moving it in the text does not change: its constructors, and the leaves that are no spans.

use std::any::{Any, TypeId};
use std::hash::{DefaultHasher, Hasher};

use crate::hash::{IdHasher, IdMap};
use crate::node::{Form, NodeRef, Routes};
use crate::stack::deeper;

/// Hashes a leaf.
pub type HashLeaf = fn(&dyn Any, &mut dyn Hasher);

/// The levels between two checks of the stack.
const LEVELS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Fingerprint {
    pub(super) whole: u64,
    /// That of its first leaf that is no offset.
    pub(super) name: Option<u64>,
}

/// Those of elements and of shared nodes, by address and type, so that no node is hashed twice.
#[derive(Default)]
pub(super) struct Fingerprints(IdMap<(usize, TypeId), Fingerprint>);

impl Fingerprints {
    pub(super) fn of(&mut self, node: NodeRef<'_>) -> Fingerprint {
        self.kept(node, 0)
    }

    fn kept(&mut self, node: NodeRef<'_>, depth: usize) -> Fingerprint {
        let key = (std::ptr::from_ref(node.value).addr(), node.id());
        if let Some(&known) = self.0.get(&key) {
            return known;
        }
        let fingerprint = self.take(node, depth);
        self.0.insert(key, fingerprint);
        fingerprint
    }

    fn take(&mut self, node: NodeRef<'_>, depth: usize) -> Fingerprint {
        if let Some(hash) = node.ty.hash {
            let mut hasher = DefaultHasher::new();
            hash(node.value, &mut hasher);
            let whole = hasher.finish();
            let value = node.value;
            let may_be_offset =
                value.is::<usize>() || value.is::<u32>() || value.is::<u16>() || value.is::<u64>();
            let name = (!may_be_offset).then_some(whole);
            return Fingerprint { whole, name };
        }
        if depth == LEVELS {
            return deeper(|| self.take(node, 0));
        }
        let (production, arity) = node.outline();
        let (mut whole, mut name) = (mix(production.index as u64 + 1, arity as u64), None);
        for child in node.children_for(Routes::everywhere()) {
            let is_shared = child.pointer.is_some_and(|pointer| pointer.is_shared());
            let below = match is_shared || production.form == Form::Sequence {
                true => self.kept(child.node, depth + 1),
                false => self.take(child.node, depth + 1),
            };
            if production.form == Form::Map {
                // The order of a hash map is arbitrary.
                whole = whole.wrapping_add(below.whole);
            } else {
                (whole, name) = (mix(whole, below.whole), name.or(below.name));
            }
        }
        Fingerprint { whole, name }
    }
}

fn mix(first: u64, second: u64) -> u64 {
    let mut hasher = IdHasher::default();
    hasher.write_u64(first);
    hasher.write_u64(second);
    hasher.finish()
}
