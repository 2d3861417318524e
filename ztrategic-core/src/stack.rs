//! Recursion that cannot overflow: when the stack runs low, it continues on a new segment.

/// The stack that a rule or an equation can count on, however deep its node is.
const RED_ZONE: usize = 512 << 10;
const SEGMENT: usize = 8 << 20;

/// Runs `job` with at least the red zone of stack left.
#[inline]
pub(crate) fn deeper<R>(job: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, job)
}

/// The levels of a statically dispatched query between two checks of the stack.
pub(crate) const LEVELS: u32 = 32;

/// [`deeper`], compiled once.
#[inline(never)]
pub(crate) fn deeper_dyn(job: &mut dyn FnMut()) {
    deeper(job);
}

/// Runs `job` with at least `bytes` of stack left. Only the pages that it touches are committed.
pub(crate) fn with_room<R>(bytes: usize, job: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(bytes, bytes.saturating_add(SEGMENT), job)
}

/// The check of [`deeper`] as one comparison, for rewriting strategies.
///
/// A guard describes the segment that it was made on, so it serves a single run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    floor: usize,
}

impl Guard {
    /// A guard for the current segment. Where the platform hides the stack's size, it starts low.
    pub(crate) fn here() -> Self {
        let spare = stacker::remaining_stack().and_then(|left| left.checked_sub(RED_ZONE));
        Self {
            floor: spare.map_or(usize::MAX, |spare| position().saturating_sub(spare)),
        }
    }

    #[inline(always)]
    pub(crate) fn is_low(self) -> bool {
        position() < self.floor
    }

    /// Runs `job` on a new segment, and gives it the guard of that segment.
    #[cold]
    pub(crate) fn grow(job: &mut dyn FnMut(Self)) {
        stacker::grow(SEGMENT, || {
            job(Self {
                floor: position().saturating_sub(SEGMENT - RED_ZONE),
            });
        });
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}
