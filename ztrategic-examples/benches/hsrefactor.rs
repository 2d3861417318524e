//! Where `hsrefactor` spends its time, against tree-sitter's parse alone, and how that scales.
//!
//! Set `HSREFACTOR_STUDENTS` to measure that corpus as well as a module full of smells.

use std::time::{Duration, Instant};
use std::{env, fs};

use ztrategic_examples::hsrefactor::Smell::{JoinList, NullList, RedundantBoolean, RedundantIf};
use ztrategic_examples::hsrefactor::{Input, Task, Timings, refactor};

const RUNS: usize = 5;

/// The module with its declarations `copies` times over.
fn repeated(module: &str, copies: usize) -> String {
    let last_import = module.rfind("\nimport ").map_or(0, |at| at + 1);
    let body = module[last_import..]
        .find('\n')
        .map_or(0, |at| last_import + at);
    format!("{module}{}", module[body..].repeat(copies - 1))
}

/// The grammar misreads layout that is aligned with tabs.
fn without_tabs(text: &str) -> String {
    let (mut spaces, mut column) = (String::new(), 0);
    for c in text.chars() {
        let (shown, width) = if c == '\t' {
            (' ', 8 - column % 8)
        } else {
            (c, 1)
        };
        spaces.extend(std::iter::repeat_n(shown, width));
        column = if c == '\n' { 0 } else { column + width };
    }
    spaces
}

fn tree_sitter_alone(text: &str) -> Duration {
    let mut parser = tree_sitter::Parser::new();
    parser
        .set_language(&tree_sitter_haskell::LANGUAGE.into())
        .unwrap();
    let start = Instant::now();
    let tree = parser.parse(text, None).unwrap();
    let elapsed = start.elapsed();
    assert!(!tree.root_node().has_error());
    elapsed
}

/// Prints the fastest of some runs. The two programs take turns, so that both meet the same load.
fn measure(name: &str, text: &str, task: &Task) {
    let expanded = without_tabs(text);
    let (mut alone, mut total) = (Duration::MAX, Duration::MAX);
    let (mut timings, mut findings) = (Timings::default(), 0);
    for _ in 0..RUNS {
        alone = alone.min(tree_sitter_alone(&expanded));
        let start = Instant::now();
        let result = refactor(
            Input {
                text,
                literate: false,
                extensions: &[],
            },
            task,
        );
        let elapsed = start.elapsed();
        // The dense module has a smell that a local `null` blocks.
        let mut others = result
            .messages
            .iter()
            .filter(|message| !message.text.contains("`null` may not be"));
        assert_eq!(others.next(), None);
        if elapsed < total {
            (total, timings, findings) = (elapsed, result.timings, result.findings.len());
        }
    }
    print!("{name:<16} {:>7} {findings:>8}", text.lines().count());
    for time in [
        timings.parse,
        timings.rewrite,
        timings.print,
        timings.check,
        total,
        alone,
    ] {
        print!(" {:>8.1}", time.as_secs_f64() * 1000.0);
    }
    println!(" {:>6.2}", total.as_secs_f64() / alone.as_secs_f64());
}

fn main() {
    let smells = Task::Smells(vec![JoinList, NullList, RedundantBoolean, RedundantIf]);
    println!("Times are in ms; `alone` is tree-sitter's parse, and `ratio` is total / alone.");
    println!(
        "{:<16}   lines findings    parse  rewrite    print    check    total    alone  ratio",
        ""
    );
    if let Some(path) = env::var_os("HSREFACTOR_STUDENTS") {
        let students = fs::read_to_string(path).unwrap();
        for copies in [1, 3, 10] {
            measure("students smells", &repeated(&students, copies), &smells);
        }
        measure("students do", &repeated(&students, 10), &Task::Do);
    }
    let dense = include_str!("../tests/hsrefactor/programs/Marks.hs").replace("[n|n", "[n | n");
    for copies in [50, 500] {
        measure("dense smells", &repeated(&dense, copies), &smells);
    }
}
