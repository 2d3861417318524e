//! The zipper, strategies, queries and attributes, through the public API.

mod attributes;
mod chained;
mod collections;
mod costs;
mod dags;
mod effects;
mod held;
mod json;
mod laws;
mod long_lists;
mod optimisers;
mod output;
mod panics;
mod parts;
mod pointers;
mod queries;
mod reports;
mod sessions;
mod sharing;
mod small;
mod splice_pointers;
mod splices;
mod strategies;
mod surveys;
mod updates;
mod wide;
mod work;
mod zipper;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// What `job` panics with.
#[track_caller]
fn panic_message<R>(job: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(job))
        .err()
        .expect("it panics");
    match payload.downcast_ref::<&str>() {
        Some(&message) => message.to_owned(),
        None => *payload.downcast().expect("the panic has a message"),
    }
}
