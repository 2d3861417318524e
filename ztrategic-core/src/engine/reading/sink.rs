//! Where the results of a query go.

use crate::stack::deeper;

/// Takes what each rule gives.
pub trait Sink<D> {
    /// Whether the run can end early, because of this sink or of a rule's error. If not, a traversal
    /// does not look at the results of its children, and its last call can become a jump.
    const ENDS: bool = false;

    /// Takes a result, unless the rule declined. Returns whether the run is to end.
    fn offer(&mut self, item: Option<D>) -> bool;

    /// Runs `job` with this sink as a trait object.
    #[inline]
    fn erased<R>(&mut self, job: impl FnOnce(&mut Erased<'_, D>) -> R) -> R {
        job(&mut Erased(&mut |item| self.offer(Some(item))))
    }
}

/// Any sink, for a boxed query. It is not wrapped again, so a result of a recursive query goes straight to it.
pub struct Erased<'s, D>(&'s mut dyn FnMut(D) -> bool);

impl<D> Sink<D> for Erased<'_, D> {
    const ENDS: bool = true;

    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        item.is_some_and(&mut *self.0)
    }

    #[inline]
    fn erased<R>(&mut self, job: impl FnOnce(&mut Erased<'_, D>) -> R) -> R {
        job(self)
    }
}

impl<D> std::fmt::Debug for Erased<'_, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Erased").finish_non_exhaustive()
    }
}

/// Takes results until the function returns `true`.
pub(crate) struct Until<F>(pub(crate) F);

impl<D, F: FnMut(D) -> bool> Sink<D> for Until<F> {
    const ENDS: bool = true;

    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        item.is_some_and(&mut self.0)
    }
}

/// Takes every result.
pub(crate) struct Every<F>(pub(crate) F);

impl<D, F: FnMut(D)> Sink<D> for Every<F> {
    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        item.map(&mut self.0);
        false
    }
}

/// Counts results, without a branch that the processor would mispredict.
pub(crate) struct Count(pub(crate) usize);

impl<D> Sink<D> for Count {
    #[inline(always)]
    fn offer(&mut self, item: Option<D>) -> bool {
        self.0 += usize::from(item.is_some());
        false
    }
}

/// Passes results through a function into another sink.
pub(crate) struct Mapped<'a, S, F>(pub(crate) &'a mut S, pub(crate) F);

impl<A, B, S: Sink<B>, F: FnMut(A) -> B> Sink<A> for Mapped<'_, S, F> {
    const ENDS: bool = S::ENDS;

    #[inline(always)]
    fn offer(&mut self, item: Option<A>) -> bool {
        self.0.offer(item.map(&mut self.1))
    }

    /// A recursive query can map at every level, and a result then passes through them all.
    fn erased<R>(&mut self, job: impl FnOnce(&mut Erased<'_, A>) -> R) -> R {
        job(&mut Erased(&mut |item| deeper(|| self.offer(Some(item)))))
    }
}
