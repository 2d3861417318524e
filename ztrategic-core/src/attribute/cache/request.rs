//! How a question is asked, and what is made of its answer.

use super::rows::RowId;

/// How a question is asked.
#[derive(Clone, Copy)]
pub(crate) struct Asked {
    /// Whether the attribute's [`Cycle`](super::Cycle) applies here.
    pub(crate) declares: bool,
    /// Whether the top frame reads the answer.
    pub(crate) is_read: bool,
    /// Its row, if that has been looked up.
    pub(crate) row: Option<RowId>,
}

impl Asked {
    pub(crate) const PLAINLY: Self = Self::declaring(false);

    pub(crate) const fn declaring(declares: bool) -> Self {
        Self {
            declares,
            is_read: true,
            row: None,
        }
    }
}

/// What the caller wants of a value.
pub(crate) trait Want<V>: Copy {
    type Output;

    fn of(self, value: &V) -> Self::Output;

    #[inline]
    fn of_owned(self, value: V) -> Self::Output {
        self.of(&value)
    }
}

/// The value itself.
#[derive(Clone, Copy)]
pub(crate) struct Cloned;

/// What a function makes of it.
#[derive(Clone, Copy)]
pub(crate) struct Seen<F>(pub(crate) F);

impl<V: Clone> Want<V> for Cloned {
    type Output = V;

    #[inline(always)]
    fn of(self, value: &V) -> V {
        value.clone()
    }

    #[inline(always)]
    fn of_owned(self, value: V) -> V {
        value
    }
}

impl<V, R, F: Fn(&V) -> R + Copy> Want<V> for Seen<F> {
    type Output = R;

    #[inline(always)]
    fn of(self, value: &V) -> R {
        self.0(value)
    }
}
