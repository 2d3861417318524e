//! What a zipper needs to live as long as an editor does: new parses, inputs, and a cache that can be emptied.

use std::any::Any;

use super::editing::Zipper;
use crate::attribute::cache;
use crate::node::{Deep, Diff, Rooted, Zippable};

impl<T: Zippable> Zipper<T> {
    /// Takes in a new parse, and returns the old tree. The focus goes to the root.
    ///
    /// The two trees are compared, in linear time. Nodes that agree keep their ids and attribute values, and a
    /// difference discards the values that read it. So spans may all move while types stay cached.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// attr! {
    ///     #[combine]
    ///     synthesized fn sum(z) -> i32 {
    ///         ref n: i32 => *n,
    ///     }
    /// }
    ///
    /// let mut zipper = Zipper::new(vec![vec![1, 2], vec![3, 4]]);
    /// assert_eq!(sum(zipper.cursor()), 10);
    ///
    /// zipper.reset_stats();
    /// zipper.update(vec![vec![5], vec![1, 2], vec![3, 4]]);
    /// assert_eq!(sum(zipper.cursor()), 15);
    /// assert_eq!(zipper.stats()["sum"].evaluations, 3);
    /// ```
    ///
    /// # What agrees
    ///
    /// | Part | Agrees if |
    /// |---|---|
    /// | a node | it has the same constructor, and its parent agrees |
    /// | a leaf, a skipped field | `==` says so. Floats are compared by their bits, and a type without `PartialEq` counts as changed |
    /// | an element of a sequence | it is paired with an old one, by its constructors, numbers and strings. Pairs keep their order, so what has moved counts as removed and inserted |
    /// | an entry of a map | its key is equal. If the entries have another order, as those of a new `HashMap` have, the values below them that read their context are discarded |
    /// | a subtree behind one `Rc` or `Arc` in both trees | always; it is not entered |
    ///
    /// A type's own `==` is trusted. If it ignores something that an equation may read, as one that ignores spans does,
    /// mark the field [`inexact`](macro@crate::Zippable). What a [`Sequence`](crate::Sequence) of your own holds beside its
    /// elements counts as changed, which matters only to a value that reads it whole.
    ///
    /// The old tree is handed back since dropping it takes longer than comparing it. If it may be very deep, give it to
    /// [`drop_deep`](crate::drop_deep).
    pub fn update(&mut self, tree: T) -> T {
        // If a leaf's `==` panics, the zipper is as it was.
        let mut other = Deep::new(Box::new(tree) as Box<dyn Rooted>);
        let new = <dyn Any>::downcast_ref(&**other).expect("it is the tree");
        let diff = Diff::of::<T::Adaptor, T>(self.tree(), new);
        self.parts().0.update(&mut **other, &diff);
        let old = other.into_inner() as Box<dyn Any>;
        *old.downcast().expect("it is the old tree")
    }

    /// Sets the input of type `I`, which equations and rules read with [`Cursor::input`](crate::Cursor::input). That
    /// discards the values that have read it, and no others.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// struct Unit(&'static str);
    ///
    /// attr! {
    ///     synthesized fn label(z) -> String {
    ///         ref n: i32 => format!("{n} {}", z.input::<Unit>().map_or("m", |unit| unit.0)),
    ///     }
    /// }
    ///
    /// let mut zipper = Zipper::new(3);
    /// assert_eq!(label(zipper.cursor()), "3 m");
    /// zipper.set_input(Unit("ft"));
    /// assert_eq!(label(zipper.cursor()), "3 ft");
    /// ```
    pub fn set_input<I: Any>(&mut self, value: I) {
        cache::set_input(self.parts().0, value);
    }

    /// Frees every attribute value. The tree, its ids, the inputs and the [`stats`](Self::stats) stay.
    ///
    /// A zipper stays bounded without this. As the cache grows, an edit frees the values for arguments and keys that
    /// have not been asked for lately and that no other value rests on.
    pub fn clear_cache(&mut self) {
        cache::clear(self.parts().0);
    }
}
