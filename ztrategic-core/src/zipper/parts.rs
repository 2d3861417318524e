//! From a reference into a node to the cursor on that part.

use std::any::{Any, type_name};

use super::cursor::Cursor;
use crate::node::{As, Located, Rooted, Zippable, short_type_name};

impl Cursor<'_> {
    /// The cursor on `part`, which is a reference into this node, such as a variable of a rule's
    /// pattern. A pointer stands for the node behind it. An `Rc` or `Arc` in the tree stands for its own
    /// place, also if another points to the same node.
    ///
    /// In [`rule!`](crate::rule), `z.of(variable)` goes straight to where the pattern found the
    /// variable. Any other part is searched for by its address, level by level. A long search is
    /// remembered until the next edit, so finding every element of a list is linear. For a part of a
    /// [described](crate::describe) type, use [`of_node`](Self::of_node).
    ///
    /// # Panics
    /// If `part` is no node at or below this one, being a clone or a skipped field. Also if a search
    /// finds its address at two places, because it is behind a shared pointer or has no size: then take
    /// [`children`](Self::children).
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// let mut tree = (7, Some(0_usize));
    /// let depth = rule! { |_: (i32, Option<usize>), z| (n, Some(x)) => (n, Some(z.of(x).depth())) };
    /// tp::mono(depth).apply(&mut tree);
    /// assert_eq!(tree, (7, Some(2)));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn of<T: Zippable>(self, part: &T) -> Self {
        let pointer = <dyn Rooted>::counted(part).map(|pointer| pointer.field);
        self.find(T::Adaptor::node(part), pointer)
    }

    /// Like [`of`](Self::of), for a part of any type. It must be the node itself, and not a pointer to it.
    ///
    /// # Panics
    /// As `of` does.
    #[must_use]
    #[track_caller]
    pub fn of_node<T: Any>(self, part: &T) -> Self {
        // A shared slice is a node and a pointer at once.
        self.find(part, Some(std::ptr::from_ref(part).addr()))
    }

    /// The cursor on `part`, by way of the counted pointer at the address `field` if the tree has that.
    #[track_caller]
    fn find<T: Any>(self, part: &T, field: Option<usize>) -> Self {
        let locate = |root| (self.tree.shadow.borrow_mut().addresses).locate(root, part, field);
        let mut found = locate(self.shape);
        if !matches!(found, Located::Certain(_)) && self.way_to_break().is_some() {
            found = match locate(self.node()) {
                Located::Nowhere => found,
                in_whole => in_whole,
            };
        }
        let problem = match found {
            Located::Certain(path) | Located::Once(path) => {
                return self.descend(path).expect("the search has come this way");
            }
            Located::Nowhere => "is no node at or below",
            Located::Twice if size_of::<T>() == 0 => {
                "has no size, and its address is that of several nodes below"
            }
            Located::Twice => "is shared, and stands at several places below",
        };
        panic!(
            "this `{}` {problem} {self:?}",
            short_type_name(type_name::<T>())
        )
    }
}
