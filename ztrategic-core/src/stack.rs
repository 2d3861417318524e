//! Recursion that cannot overflow: when the stack runs low, it continues on a new segment.

use std::cell::Cell;

/// The stack that a rule or an equation can count on, however deep its node is. A small thread keeps a third of what it
/// has, so that a shallow tree needs no segment.
const RED_ZONE: usize = 512 << 10;
const LEAST_RED_ZONE: usize = 16 << 10;
const SEGMENT: usize = 8 << 20;
/// What is taken to be free where the platform hides the size of the stack.
const ASSUMED: usize = 64 << 10;

thread_local! {
    /// The most stack that this thread has been seen to have left.
    static MOST: Cell<usize> = const { Cell::new(0) };
    /// How often the recursion has come back from a new segment since it was last far from the end of this one.
    static RETURNS: Cell<usize> = const { Cell::new(0) };
    /// Where the size is hidden, the position of the outermost [`deeper`], if one is running.
    static ENTRY: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `job` with at least the red zone of stack left.
#[inline]
pub(crate) fn deeper<R>(job: impl FnOnce() -> R) -> R {
    deeper_with(stacker::remaining_stack(), job)
}

#[inline]
fn deeper_with<R>(left: Option<usize>, job: impl FnOnce() -> R) -> R {
    struct Outermost;

    impl Drop for Outermost {
        fn drop(&mut self) {
            ENTRY.set(None);
        }
    }

    let _outermost = (left.is_none() && ENTRY.get().is_none()).then(|| {
        ENTRY.set(Some(position()));
        Outermost
    });
    if spare(left) > 0 {
        job()
    } else {
        on_segment(SEGMENT, job)
    }
}

/// Keeps a rare or long `job` out of its caller, whose frame then stays small and whose values stay in registers.
#[inline(never)]
pub(crate) fn out_of_line<R>(job: impl FnOnce() -> R) -> R {
    job()
}

/// The levels of a statically dispatched query between two checks of the stack.
pub(crate) const LEVELS: u32 = 32;

/// Runs `job` with at least `bytes` of stack left. Only the pages that it touches are committed.
pub(crate) fn with_room<R>(bytes: usize, job: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().unwrap_or_else(assumed) > bytes {
        job()
    } else {
        on_segment(bytes.saturating_add(SEGMENT), job)
    }
}

/// What is taken to be left of a stack whose size is unknown.
fn assumed() -> usize {
    ASSUMED.saturating_sub(ENTRY.get().map_or(0, |entry| entry.abs_diff(position())))
}

/// How much of the stack that is `left` may be used before a new segment is taken. It is negative past that point.
///
/// That is first taken some way above the red zone. Each doubling of the returns gives up a quarter of that margin, so
/// the children of a wide node soon fit, and do not take a segment each.
#[inline]
fn spare(left: Option<usize>) -> isize {
    let Some(left) = left else {
        return assumed().cast_signed();
    };
    let most = MOST.get().max(left);
    MOST.set(most);
    let red_zone = (most / 3).clamp(LEAST_RED_ZONE, RED_ZONE);
    let mut margin = red_zone / 2;
    if left > 2 * red_zone {
        RETURNS.set(0);
    } else {
        (0..(RETURNS.get() + 1).ilog2()).for_each(|_| margin = margin / 4 * 3);
    }
    left.wrapping_sub(red_zone + margin).cast_signed()
}

#[cold]
fn on_segment<R>(bytes: usize, job: impl FnOnce() -> R) -> R {
    /// A segment says nothing about the thread's own stack.
    struct Restore(usize, usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            MOST.set(self.0);
            RETURNS.set(self.1 + 1);
        }
    }

    let _restore = Restore(MOST.get(), RETURNS.take());
    stacker::grow(bytes, job)
}

/// The check of [`deeper`] as one comparison.
///
/// A guard describes the segment that it was made on, so it serves a single run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    floor: usize,
}

impl Guard {
    /// For a recursion that ends within a few dozen levels.
    pub(crate) const OFF: Self = Self { floor: 0 };

    /// A guard for the current segment.
    #[inline]
    pub(crate) fn here() -> Self {
        Self {
            floor: position().saturating_sub_signed(spare(stacker::remaining_stack())),
        }
    }

    #[inline(always)]
    pub(crate) fn is_low(self) -> bool {
        position() < self.floor
    }

    /// Runs `job` on a new segment, and gives it the guard of that segment. Returns the guard to go on with here.
    #[cold]
    pub(crate) fn grow(job: &mut dyn FnMut(Self)) -> Self {
        on_segment(SEGMENT, || {
            let left = stacker::remaining_stack().unwrap_or(SEGMENT);
            job(Self {
                floor: position().saturating_sub_signed(spare(Some(left))),
            });
        });
        Self::here()
    }
}

/// The most that a [`Headroom`] vouches for at once, so that its user can look at other limits now and then.
const STRETCH: usize = 256 << 10;

/// The check of [`deeper`] as one comparison, for a recursion that cannot hand a [`Guard`] down, and between whose
/// levels other code may switch segments.
#[derive(Default)]
pub(crate) struct Headroom {
    /// The start and the length of a stretch of stack above the red zone, in a segment that is in use.
    safe: Cell<Stretch>,
}

/// The lowest address of a part of the stack, and its length.
pub(crate) type Stretch = (usize, usize);

impl Headroom {
    /// Whether the red zone is known to be left.
    #[inline(always)]
    pub(crate) fn suffices(&self) -> bool {
        let (floor, length) = self.safe.get();
        position().wrapping_sub(floor) < length
    }

    /// Notes how far the stack is safe from here. What this returns must be restored before the caller returns.
    pub(crate) fn measure(&self) -> Stretch {
        let Guard { floor } = Guard::here();
        let length = position().saturating_sub(floor).min(STRETCH);
        self.safe.replace((position() - length, length))
    }

    #[inline]
    pub(crate) fn restore(&self, before: Stretch) {
        self.safe.set(before);
    }

    /// Runs `job` with at least the red zone left.
    #[inline]
    pub(crate) fn ensure<R>(&self, job: impl FnOnce() -> R) -> R {
        struct Restore<'h>(&'h Headroom, Stretch);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.restore(self.1);
            }
        }
        if self.suffices() {
            return job();
        }
        deeper(|| {
            let _restore = Restore(self, self.measure());
            job()
        })
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The level at which a recursion that is told nothing about the stack first leaves the one that it started on.
    fn first_segment(start: usize, level: usize) -> usize {
        let frame = std::hint::black_box([0_u8; 1024]);
        let level = deeper_with(None, || {
            if position().abs_diff(start) > 2 * ASSUMED {
                level
            } else {
                first_segment(start, level + 1)
            }
        });
        level + usize::from(frame[0])
    }

    #[test]
    fn where_the_size_is_hidden_only_a_deep_recursion_takes_a_segment() {
        for _ in 0..2 {
            assert!((16..=64).contains(&first_segment(position(), 0)));
        }
    }
}
