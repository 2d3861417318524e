//! Ztrategic beside hand-written recursion and its peers, on the same trees in one run.
//!
//! `cargo bench --bench peers` runs every workload; a word after `--` runs those whose name has it. To count the
//! instructions of one entry:
//!
//! ```text
//! valgrind --tool=callgrind --toggle-collect='*harness::measured*' BENCH --one WORKLOAD ENTRY SIZE
//! ```

mod changes;
mod changes_by_hand;
mod expressions;
mod harness;
mod held;
mod linked;
mod names;
mod normalise;
mod passes;
mod queries;
mod random;
mod small;
mod statements;

fn main() {
    let groups = [
        normalise::workloads(),
        queries::workloads(),
        statements::workloads(),
        passes::workloads(),
        held::workloads(),
        small::workloads(),
        names::workloads(),
        linked::workloads(),
        changes::workloads(),
    ];
    harness::main(groups.into_iter().flatten().collect());
}
