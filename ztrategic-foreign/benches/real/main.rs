//! Strategies on real trees, each beside the visitor of the tree's own crate.
//!
//! `TPCH_QUERIES` is a folder with the 22 TPC-H queries as `.sql` files. The Rust code is syn's own.
//!
//! ```text
//! cargo bench -p ztrategic-foreign --bench real [WORD ...]
//! valgrind --tool=callgrind --toggle-collect='*measured*' BENCH --one 'sql: count' each 100
//! ```
//!
//! The words choose workloads. `--one WORKLOAD ENTRY TIMES` runs one entry and nothing else. The entries
//! `each` take one statement or file at a time, and the entries `bulk` all in one `Vec`. `--check`
//! only compares the results of the entries.

mod harness;
mod rust;
#[path = "../../examples/sql/scope.rs"]
mod scope;
mod sql;
mod syn_sources;

use harness::Mode;
use ztrategic::prelude::*;

/// Finds the nodes of one type.
fn every<'t, T: 'static>() -> impl Query<'t, Item = ()> {
    tu::full_td(tu::mono(|_: &T| true))
}

fn main() {
    let mode = Mode::from_arguments();
    mode.print_header();
    let count = mode.run(sql::load, 300, sql::workloads())
        + mode.run(syn_sources::load, 4, rust::workloads());
    assert!(count > 0, "no workload has such a name");
}
