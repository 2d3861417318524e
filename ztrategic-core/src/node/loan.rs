//! Moving parts out of a node so that they go back in a panic.

use std::ops::Range;

/// What has been taken from a source. Unless it is [kept](Self::keep), a function puts it back.
#[derive(Debug)]
pub struct Loan<'s, S: ?Sized, T, F: FnOnce(&mut S, T)> {
    source: &'s mut S,
    taken: Option<(T, F)>,
}

impl<'s, S: ?Sized, T, F: FnOnce(&mut S, T)> Loan<'s, S, T, F> {
    /// `taken` has come out of `source`.
    #[inline(always)]
    pub fn new(source: &'s mut S, taken: T, put_back: F) -> Self {
        let taken = Some((taken, put_back));
        Self { source, taken }
    }

    /// The source, and what has been taken.
    #[inline(always)]
    pub fn parts(&mut self) -> (&mut S, &mut T) {
        match &mut self.taken {
            Some((taken, _)) => (self.source, taken),
            None => unreachable!("the loan has not ended"),
        }
    }

    /// What has been taken, for good.
    #[inline(always)]
    pub fn keep(mut self) -> T {
        match self.taken.take() {
            Some((taken, _)) => taken,
            None => unreachable!("the loan has not ended"),
        }
    }
}

impl<S: ?Sized, T, F: FnOnce(&mut S, T)> Drop for Loan<'_, S, T, F> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some((taken, put_back)) = self.taken.take() {
            put_back(self.source, taken);
        }
    }
}

/// The loan of a whole field, whose value has been `taken`.
#[inline(always)]
pub fn field_loan<T>(taken: T, field: &mut T) -> Loan<'_, T, T, impl FnOnce(&mut T, T) + use<T>> {
    Loan::new(field, taken, |field, taken| *field = taken)
}

/// What `take` makes of each of these elements. If it panics, the earlier ones go back.
#[inline]
pub(crate) fn take_each<S: ?Sized, T>(
    (sequence, indices): (&mut S, Range<usize>),
    nth: impl Fn(&mut S, usize) -> &mut T,
    mut take: impl FnMut(&mut T) -> T,
) -> Vec<T> {
    let (start, taken) = (indices.start, Vec::with_capacity(indices.len()));
    let mut loan = Loan::new(sequence, taken, |sequence, taken| {
        put_each((sequence, start), &nth, taken)
    });
    let (sequence, taken) = loan.parts();
    taken.extend(indices.map(|index| take(nth(sequence, index))));
    loan.keep()
}

/// Sets the elements from `start` on.
pub(crate) fn put_each<S: ?Sized, T>(
    (sequence, start): (&mut S, usize),
    nth: impl Fn(&mut S, usize) -> &mut T,
    items: Vec<T>,
) {
    for (index, item) in (start..).zip(items) {
        *nth(sequence, index) = item;
    }
}
