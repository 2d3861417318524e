//! How the time and memory of `oberon0 check` and `oberon0 c` grow from 10,000 to 100,000 lines,
//! and what a keystroke costs in `oberon0 lsp`.
//!
//! Each measurement is a process of its own, so that it has its own peak of memory. Time is CPU
//! time on Linux, and elsewhere wall-clock time, with no figure for memory.
//!
//! | Arguments | Prints |
//! |---|---|
//! | none | the table of `check` and `c` |
//! | `--keystrokes` | the table of keystrokes in 1,000 procedures |
//! | `--typing` | the resident memory after 100 and after 10,000 keystrokes there |
//! | `--program SHAPE LINES` | the program of the shape `procedures` or `body` |
//!
//! To count the instructions of each row of `--keystrokes`, run the benchmark's executable under
//! `valgrind --tool=callgrind --toggle-collect='*::measured' --dump-after=oberon0::measured`.

#[path = "../tests/oberon0/large.rs"]
mod large;

use std::hint::black_box;
use std::io::{self, Write};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs};

use ztrategic_examples::cli::{self, Status};
use ztrategic_examples::oberon0::{self, Document, parse};

use large::{KEYSTROKES, evaluations, overtyped, program};

const SIZES: [usize; 2] = [10_000, 100_000];
const RUNS: usize = 5;

/// The number after `label` in a file that describes this process.
fn own(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    let (_, rest) = text.split_once(label)?;
    rest.split_whitespace().next()?.parse().ok()
}

/// Milliseconds and peak MiB, measured in this process.
fn measure(command: &str, text: &str) -> [f64; 2] {
    // The kernel brings the count of CPU time up to date when a process yields.
    let cpu = || {
        std::thread::yield_now();
        own("schedstat", "")
    };
    let (wall, before) = (Instant::now(), cpu());
    let result = match command {
        "check" => oberon0::check(text).map(drop),
        _ => oberon0::to_c(text).map(drop),
    };
    let nanoseconds = cpu().zip(before).map(|(after, before)| after - before);
    assert_eq!(result, Ok(()));
    [
        nanoseconds.unwrap_or(wall.elapsed().as_nanos() as f64) / 1e6,
        own("status", "VmHWM:").map_or(f64::NAN, |kib| kib / 1024.0),
    ]
}

fn measure_in_child(command: &str, shape: &str, lines: usize) -> [f64; 2] {
    let mut child = Command::new(env::current_exe().expect("the benchmark has a path"));
    child.args(["--measure", command, shape, &lines.to_string()]);
    let output = child.output().expect("the benchmark can start itself");
    let figures: [Option<f64>; 2] =
        serde_json::from_slice(&output.stdout).expect("a child prints figures");
    figures.map(|figure| figure.unwrap_or(f64::NAN))
}

/// The median figures for each size. The sizes take turns, so that a busy spell affects both.
fn medians(command: &str, shape: &str) -> [[f64; 2]; 2] {
    let runs = [(); RUNS].map(|()| SIZES.map(|lines| measure_in_child(command, shape, lines)));
    let median = |size: usize, figure: usize| {
        let mut all = runs.map(|run| run[size][figure]);
        all.sort_by(f64::total_cmp);
        all[RUNS / 2]
    };
    [0, 1].map(|size| [0, 1].map(|figure| median(size, figure)))
}

/// The milliseconds that `job` takes, under a name for profilers to find.
#[inline(never)]
fn measured(job: &mut dyn FnMut()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64() * 1e3
}

fn keystrokes(out: &mut dyn Write) -> io::Result<()> {
    let parsed = |text: &str| Ok(parse(text).expect("the program parses"));
    let (text, mut document) = (program("procedures", SIZES[0]), Document::default());
    writeln!(out, "| Work | Equations | Time |\n|---|--:|--:|")?;
    let mut row = |name: &str, document: &mut Document, job: &mut dyn FnMut(&mut Document)| {
        let before = evaluations(document);
        let ms = measured(&mut || job(document));
        let equations = evaluations(document) - before;
        writeln!(out, "| {name} | {equations} | {ms:.1} ms |")
    };
    let take_in = |text: &str| {
        let mut module = Some(parsed(text));
        move |document: &mut Document| {
            document.update(module.take().expect("a job runs once"));
            black_box(document.errors());
        }
    };
    let mut kept = Vec::new();
    row("`check`", &mut document, &mut |_| {
        kept.push(oberon0::check(&text).ok())
    })?;
    row("the parse", &mut document, &mut |_| {
        kept.push(parse(&text).ok())
    })?;
    row("opening the file", &mut document, &mut take_in(&text))?;
    let read_by_all = (
        "the size of an array that all index",
        "size = 8",
        "size = 80",
    );
    for (name, before, after) in KEYSTROKES.into_iter().chain([read_by_all]) {
        take_in(&text)(&mut document);
        row(
            name,
            &mut document,
            &mut take_in(&text.replacen(before, after, 1)),
        )?;
    }
    take_in(&text)(&mut document);
    let last = text.rfind("table").expect("the program has it");
    row("a hover on the last line", &mut document, &mut |it| {
        assert!(it.hover(last).is_some())
    })
}

fn typing(out: &mut dyn Write) -> io::Result<()> {
    let (text, mut document) = (program("procedures", SIZES[0]), Document::default());
    for keystroke in 0..=10_000 {
        document.update(parse(&overtyped(&text, keystroke)));
        black_box(document.errors());
        if let 100 | 10_000 = keystroke {
            let mib = own("status", "VmRSS:").map_or(f64::NAN, |kib| kib / 1024.0);
            writeln!(out, "{mib:.1} MiB after {keystroke} keystrokes")?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(env::args().skip(1).filter(|it| it != "--bench"));
    cli::run("oberon0 benchmark", |out, _| {
        match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["--measure", command, shape, lines] => {
                let text = program(shape, lines.parse().expect("a number of lines"));
                writeln!(out, "{}", serde_json::json!(measure(command, &text)))?;
            }
            ["--keystrokes"] => keystrokes(out)?,
            ["--typing"] => typing(out)?,
            ["--program", shape, lines] => {
                let text = program(shape, lines.parse().expect("a number of lines"));
                out.write_all(text.as_bytes())?;
            }
            _ => {
                writeln!(
                    out,
                    "| Command | Shape | 10,000 lines | 100,000 lines | Time ratio | Memory ratio |"
                )?;
                writeln!(out, "|---|---|---|---|---|---|")?;
                for command in ["check", "c"] {
                    for shape in ["procedures", "body"] {
                        let [small, large] = medians(command, shape);
                        let [a, b] =
                            [small, large].map(|[ms, mib]| format!("{ms:.0} ms, {mib:.0} MiB"));
                        let [time, memory] = [0, 1].map(|index| large[index] / small[index]);
                        writeln!(
                            out,
                            "| `{command}` | {shape} | {a} | {b} | {time:.1} | {memory:.1} |"
                        )?;
                        out.flush()?;
                    }
                }
            }
        }
        Ok(Status::Clean)
    })
}
