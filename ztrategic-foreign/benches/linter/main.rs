//! A linter for unused and undefined names, written with attributes and as a visitor, on syn's own code.
//!
//! ```text
//! cargo bench -p ztrategic-foreign --bench linter
//! valgrind --tool=callgrind --toggle-collect='*measured*' BENCH --one lint borrowed 1
//! ```
//!
//! `--one lint ENTRY TIMES` runs one of `visitor`, `borrowed` and `zipper`, and nothing else. `--check` only
//! compares their findings.

mod attributes;
mod check;
mod entries;
mod findings;
#[expect(dead_code, reason = "a linter takes one file at a time")]
#[path = "../real/harness.rs"]
mod harness;
#[path = "../real/syn_sources.rs"]
mod syn_sources;
mod visitor;

use harness::Mode;

fn main() {
    let mode = Mode::from_arguments();
    if !matches!(mode, Mode::One { .. }) {
        check::on_sample();
        check::on_sources(syn_sources::load());
    }
    mode.print_header();
    let count = mode.run(syn_sources::load, 2, entries::workloads());
    assert!(count > 0, "no workload has such a name");
}
