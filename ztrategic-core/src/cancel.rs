//! Ending a question or a run from another thread.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, thread};

thread_local! {
    /// The tokens that this thread is running under, the innermost last.
    static TOKENS: RefCell<Vec<CancelToken>> = const { RefCell::new(Vec::new()) };
    /// Whether there are any. It has no destructor, so it is read in one instruction.
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// Lets one thread end the questions, queries and rewrites of another. Its clones are the same token.
///
/// ```
/// use ztrategic::{CancelToken, Cancelled, prelude::*};
///
/// let token = CancelToken::new();
/// let other = token.clone();
/// std::thread::spawn(move || other.cancel());
///
/// let mut for_ever = tp::repeat(tp::mono(|n: &bool| Some(!n)));
/// assert!(matches!(token.run(|| for_ever.apply(&mut true)), Err(Cancelled { .. })));
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

/// The error of a job whose [`CancelToken`] was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancelled;

impl CancelToken {
    /// A token that is not cancelled.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends what runs under this token, now or later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `job`. Once the token is cancelled, it ends at the next equation, rewrite, or try of a rule that takes a cursor.
    /// A rule without one that only reads or declines can call [`check`](Self::check).
    ///
    /// The zipper stays correct. It keeps the values that were finished, and the tree keeps the rewrites made so far.
    ///
    /// The job is ended by unwinding, without a message. [`Cursor::catch`](crate::Cursor::catch), a strategy that handles
    /// failure and a `run` of another token all let that through. Where panics abort, a job that has begun runs to its end.
    ///
    /// # Errors
    /// The token was cancelled before the job began or while it ran, and the job has not got to its end.
    pub fn run<R>(&self, job: impl FnOnce() -> R) -> Result<R, Cancelled> {
        if self.is_cancelled() {
            return Err(Cancelled);
        }
        let result = under(std::slice::from_ref(self), || {
            catch_unwind(AssertUnwindSafe(job))
        });
        result.map_err(|payload| {
            if !payload.is::<Cancelled>() {
                resume_unwind(payload);
            }
            poll();
            Cancelled
        })
    }

    /// Ends the job that this thread is running, if its token has been cancelled. Call it in a long loop of your own.
    #[inline]
    pub fn check() {
        poll();
    }
}

/// The tokens of this thread, for one that works for it.
#[cfg(feature = "rayon")]
pub(crate) fn tokens() -> Vec<CancelToken> {
    TOKENS.with_borrow(Vec::clone)
}

/// Runs `job` under these tokens too.
pub(crate) fn under<R>(tokens: &[CancelToken], job: impl FnOnce() -> R) -> R {
    /// How many there were.
    struct Restore(usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            TOKENS.with_borrow_mut(|all| all.truncate(self.0));
            IS_WATCHED.set(self.0 > 0);
        }
    }

    if tokens.is_empty() {
        return job();
    }
    let _restore = Restore(TOKENS.with_borrow(Vec::len));
    TOKENS.with_borrow_mut(|all| all.extend_from_slice(tokens));
    IS_WATCHED.set(true);
    job()
}

/// Unwinds if a token of this thread has been cancelled. Call it only where a user's code could panic.
#[inline(always)]
pub(crate) fn poll() {
    if IS_WATCHED.get() {
        poll_tokens();
    }
}

#[cold]
fn poll_tokens() {
    let is_cancelled = TOKENS.with_borrow(|all| all.iter().any(CancelToken::is_cancelled));
    if is_cancelled && cfg!(panic = "unwind") && !thread::panicking() {
        resume_unwind(Box::new(Cancelled));
    }
}

impl fmt::Display for Cancelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("cancelled")
    }
}

impl std::error::Error for Cancelled {}
