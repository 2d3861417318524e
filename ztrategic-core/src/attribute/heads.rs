//! What is known of an attribute's patterns before any is tried: the types and constructors that they begin with.

use std::any::{Any, TypeId};

use crate::node::NodeRef;

/// Shows a [`HeadProbe`] the head of every pattern of an attribute. `attr!` writes it.
pub type Heads = fn(&mut HeadProbe<'_>);

/// Lists the heads of some patterns, or tries them on a node.
#[derive(Debug)]
pub struct HeadProbe<'p>(Purpose<'p>);

#[derive(Debug)]
enum Purpose<'p> {
    List(&'p mut Vec<(TypeId, usize)>),
    Try(&'p dyn Any),
    Matched,
}

impl HeadProbe<'_> {
    /// A pattern for a `T` that is this many `levels` above the node, and whose constructor `fits` tests.
    #[inline(always)]
    pub fn head<T: Any>(&mut self, levels: usize, fits: impl FnOnce(&T) -> bool) {
        match &mut self.0 {
            Purpose::Try(node)
                if size_of_val(*node) == size_of::<T>()
                    && node.downcast_ref().is_some_and(fits) =>
            {
                self.0 = Purpose::Matched
            }
            Purpose::List(heads) => note(heads, TypeId::of::<T>(), levels),
            Purpose::Try(_) | Purpose::Matched => {}
        }
    }
}

#[inline(never)]
fn note(heads: &mut Vec<(TypeId, usize)>, id: TypeId, levels: usize) {
    if !heads.contains(&(id, levels)) {
        heads.push((id, levels));
    }
}

/// The type of each head, and how far above the node it is matched.
pub(super) fn list(heads: Heads) -> Vec<(TypeId, usize)> {
    let mut list = Vec::new();
    heads(&mut HeadProbe(Purpose::List(&mut list)));
    list
}

/// Whether `node` has the constructor of one of the heads. Only replacing the node can change that.
#[inline]
pub(super) fn fit(heads: Heads, node: NodeRef<'_>) -> bool {
    let mut probe = HeadProbe(Purpose::Try(node.value));
    heads(&mut probe);
    matches!(probe.0, Purpose::Matched) || node.ty.is_stand_in
}
