//! Names and types of a program, beside salsa: from a new text after each keystroke, and from a
//! tree that is edited in place.
//!
//! `cargo bench --bench incremental`. Every entry gives the list of all errors, with their spans.
//!
//! To count instructions, run the benchmark's executable with `--one WORKLOAD ENTRY 1000` under
//! `valgrind --tool=callgrind --toggle-collect='*::measured*'`, and divide by [`TURNS`] where a
//! workload has keystrokes or edits.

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
mod parser;
#[allow(unexpected_cfgs, reason = "as above")]
mod queries;

use std::hint::black_box;

use attributes::{ByFunction, ByNode};
use database::Salsa;
use harness::{Sample, Workload, once};
use language::{Checker, Edit, Editor, FromScratch, Function, text};
use parser::{Origin, parse};
use queries::SalsaEditor;
use ztrategic::Zipper;

const FUNCTIONS: usize = 1000;
/// Each keystroke or edit is made and then taken back.
const TURNS: u32 = 20;

fn program(size: usize) -> Vec<Function> {
    parse(&text(size), Origin::File)
}

/// Changes the first `before` in a text that has an error in every hundredth function.
fn keystroke<E: Editor>(size: usize, [before, after]: [&str; 2]) -> Sample {
    let text = text(size).replace("99(Int): Int {\n  v0 = 0", "99(Int): Int {\n  v0 = x");
    let texts = [text.replacen(before, after, 1), text];
    assert_ne!(texts[0], texts[1]);
    let mut editor = E::open(&texts[0]);
    let mut turns = texts.iter().cycle().map(|text| editor.typed(text));
    turns.nth(1);
    once(|| Vec::from_iter(turns.take(TURNS as usize))).per(TURNS)
}

fn compare(size: usize) -> Sample {
    let [old, new] = [(); 2].map(|()| program(size));
    once(|| black_box(&old) == black_box(&new))
}

/// The old tree is dropped after the measurement, as in [`compare`].
fn update(size: usize) -> Sample {
    let (mut zipper, new, mut old) = (Zipper::new(program(size)), program(size), None);
    black_box(attributes::node_errors(zipper.cursor()));
    once(|| {
        old = Some(zipper.update(new));
        zipper.stats().iter().all(|(_, it)| it.invalidations == 0)
    })
}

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
    once(|| Vec::from_iter((0..TURNS as usize).map(turn))).per(TURNS)
}

macro_rules! workload {
    ($name:literal, $salsa:ty, $run:ident $(, $edit:expr)?) => {
        Workload {
            name: $name,
            size: FUNCTIONS,
            entries: vec![
                ("salsa", |size| $run::<$salsa>(size $(, $edit)?)),
                ("ztrategic, by node", |size| $run::<ByNode>(size $(, $edit)?)),
                ("ztrategic, by function", |size| $run::<ByFunction>(size $(, $edit)?)),
                ("hand-written, afresh", |size| $run::<FromScratch>(size $(, $edit)?)),
            ],
        }
    };
}

fn main() {
    harness::main(vec![
        workload!(
            "typing a digit",
            SalsaEditor,
            keystroke,
            ["v0 = 0", "v0 = 10"]
        ),
        workload!(
            "typing a wrong name",
            SalsaEditor,
            keystroke,
            ["v1 + 2", "v1x + 2"]
        ),
        workload!(
            "typing a new function",
            SalsaEditor,
            keystroke,
            ["f1(", "g(Int): Int {}\nf1("]
        ),
        workload!(
            "typing a signature that all use",
            SalsaEditor,
            keystroke,
            [": Int", ": Bool"]
        ),
        Workload {
            name: "two equal trees",
            size: FUNCTIONS,
            entries: vec![("derived ==", compare), ("ztrategic, update", update)],
        },
        workload!("cold", Salsa, cold),
        workload!(
            "a literal, which no type reads",
            Salsa,
            after,
            Edit::literal
        ),
        workload!(
            "an edit that changes no type",
            Salsa,
            after,
            Edit::same_type
        ),
        workload!("an edit of a local type", Salsa, after, Edit::local_type),
        workload!(
            "an edit of a signature that all use",
            Salsa,
            after,
            Edit::signature
        ),
    ]);
}
