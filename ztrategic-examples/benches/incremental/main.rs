//! Names and types of a program, beside salsa: cold, and again after each kind of edit.
//!
//! `cargo bench --bench incremental`. Every entry gives the list of all errors.

mod attributes;
#[allow(
    unexpected_cfgs,
    reason = "salsa's macros test for more systems than rustc lists"
)]
mod database;
#[allow(dead_code, reason = "the benchmark `peers` uses the rest")]
#[path = "../peers/harness.rs"]
mod harness;
mod language;

use attributes::{ByFunction, ByNode};
use database::Salsa;
use harness::{Sample, Workload, once};
use language::{Checker, Edit, FromScratch, program};

const FUNCTIONS: usize = 1000;
/// Each edit is made and taken back, so half of them add errors.
const EDITS: u32 = 100;

fn cold<C: Checker>(size: usize) -> Sample {
    let (program, mut kept) = (program(size), None);
    once(|| kept.insert(C::new(program)).errors())
}

fn after<C: Checker>(size: usize, edit: fn(usize, bool) -> Edit) -> Sample {
    let mut checker = C::new(program(size));
    checker.errors();
    let turn = |turn: usize| {
        checker.edit(edit(
            1 + turn / 2 * 7919 % (size - 1),
            turn.is_multiple_of(2),
        ));
        checker.errors()
    };
    once(|| Vec::from_iter((0..EDITS as usize).map(turn))).per(EDITS)
}

macro_rules! workload {
    ($name:literal, $run:ident $(, $edit:expr)?) => {
        Workload {
            name: $name,
            size: FUNCTIONS,
            entries: vec![
                ("salsa", |size| $run::<Salsa>(size $(, $edit)?)),
                ("ztrategic, by node", |size| $run::<ByNode>(size $(, $edit)?)),
                ("ztrategic, by function", |size| $run::<ByFunction>(size $(, $edit)?)),
                ("hand-written, afresh", |size| $run::<FromScratch>(size $(, $edit)?)),
            ],
        }
    };
}

fn main() {
    harness::main(vec![
        workload!("cold", cold),
        workload!("a literal, which no type reads", after, Edit::literal),
        workload!("an edit that changes no type", after, Edit::same_type),
        workload!("an edit of a local type", after, Edit::local_type),
        workload!(
            "an edit of a signature that all use",
            after,
            Edit::signature
        ),
    ]);
}
