//! How the time of `letlang check` and `letlang optimize` grows from 10,000 bindings to 100,000.
//!
//! Each figure is the least wall time of several runs of the whole process. The two sizes take
//! turns, so that a busy machine slows both.

#[path = "../tests/letlang/shapes.rs"]
mod shapes;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};

use shapes::{SHAPES, Shape};

const SIZES: [i64; 2] = [10_000, 100_000];
const RUNS: usize = 5;

fn milliseconds(command: &str, file: &Path) -> io::Result<f64> {
    let mut letlang = Command::new(env!("CARGO_BIN_EXE_letlang"));
    letlang.arg(command).arg(file).stdout(Stdio::null());
    let start = Instant::now();
    assert!(letlang.status()?.success(), "{letlang:?} failed");
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

fn main() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let files = SIZES.map(|size| folder.path().join(format!("{size}.let")));
    println!(
        "{:30}{:10}{:>12}{:>12}{:>8}",
        "shape", "command", SIZES[0], SIZES[1], "ratio"
    );
    for Shape { name, program } in SHAPES {
        for (file, size) in files.iter().zip(SIZES) {
            fs::write(file, program(size).0)?;
        }
        for command in ["check", "optimize"] {
            let (mut small, mut large) = (f64::INFINITY, f64::INFINITY);
            for _ in 0..RUNS {
                small = small.min(milliseconds(command, &files[0])?);
                large = large.min(milliseconds(command, &files[1])?);
            }
            let ratio = large / small;
            println!("{name:30}{command:10}{small:9.1} ms{large:9.1} ms{ratio:8.1}");
        }
    }
    Ok(())
}
