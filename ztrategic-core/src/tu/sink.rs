//! Where the results of a query go.

/// Takes what each rule gives.
pub trait Sink<D> {
    /// Whether the run can end early, because of this sink or of a rule's error. If not, a traversal
    /// does not look at the results of its children, and its last call can become a jump.
    const ENDS: bool = false;

    /// Takes a result, unless the rule declined. Returns whether the run is to end.
    fn offer(&mut self, item: Option<D>) -> bool;
}

/// Takes results until the function returns `true`.
pub(super) struct Until<F>(pub(super) F);

impl<D, F: FnMut(D) -> bool> Sink<D> for Until<F> {
    const ENDS: bool = true;

    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        item.is_some_and(&mut self.0)
    }
}

/// Takes every result.
pub(super) struct Each<F>(pub(super) F);

impl<D, F: FnMut(D)> Sink<D> for Each<F> {
    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        item.map(&mut self.0);
        false
    }
}

/// Counts results, without a branch that the processor would mispredict.
pub(super) struct Count(pub(super) usize);

impl<D> Sink<D> for Count {
    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        self.0 += usize::from(item.is_some());
        false
    }
}

/// Passes results through a function into another sink.
pub(super) struct Mapped<'a, S, F>(pub(super) &'a mut S, pub(super) F);

impl<A, B, S: Sink<B>, F: FnMut(A) -> B> Sink<A> for Mapped<'_, S, F> {
    const ENDS: bool = S::ENDS;

    #[inline(always)]
    fn offer(&mut self, item: Option<A>) -> bool {
        self.0.offer(item.map(&mut self.1))
    }
}
