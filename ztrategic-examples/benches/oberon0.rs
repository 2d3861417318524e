//! How the time and memory of `oberon0 check` and `oberon0 c` grow from 10,000 to 100,000 lines.
//!
//! Each measurement is a process of its own, so that it has its own peak of memory. Time is CPU
//! time on Linux, and elsewhere wall-clock time, with no figure for memory.

use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs};

use ztrategic_examples::cli::{self, Status};
use ztrategic_examples::oberon0;

const SIZES: [usize; 2] = [10_000, 100_000];
const RUNS: usize = 5;

const GLOBALS: &str = "MODULE Bench;
CONST size = 8;
TYPE Table = ARRAY size OF RECORD key, count: INTEGER END;
VAR table: Table; total, i: INTEGER;
";

/// Six lines that use every kind of statement.
fn statements(n: usize) -> String {
    format!(
        "FOR i := 0 TO size - 1 DO
  table[i].key := (total + {n}) MOD 7
END;
CASE total MOD 4 OF 0: total := total + 1 | 1..2: Write(total) ELSE WriteLn END;
IF (total > {n}) & (i # 0) THEN total := total DIV 2 END;
WHILE total > 100 DO total := total - table[3].count - 1 END;
"
    )
}

fn program(shape: &str, lines: usize) -> String {
    if shape == "body" {
        let body: String = (0..lines / 6).map(statements).collect();
        return format!("{GLOBALS}BEGIN\n{body}END Bench.\n");
    }
    let procedure = |n: usize| {
        let (body, earlier) = (statements(n), n / 2);
        format!(
            "PROCEDURE P{n}(VAR table: Table; total: INTEGER);
CONST step = {n}; VAR i: INTEGER;
PROCEDURE Inner(VAR x: INTEGER); BEGIN x := x + step END Inner;
BEGIN {body}Inner(total); IF total < 0 THEN P{earlier}(table, 1) END END P{n};
"
        )
    };
    let procedures: String = (0..lines / 10).map(procedure).collect();
    format!("{GLOBALS}{procedures}BEGIN P0(table, 0) END Bench.\n")
}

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

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args().skip(1).collect();
    cli::run("oberon0 benchmark", |out, _| {
        match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["--measure", command, shape, lines] => {
                let text = program(shape, lines.parse().expect("a number of lines"));
                writeln!(out, "{}", serde_json::json!(measure(command, &text)))?;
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
