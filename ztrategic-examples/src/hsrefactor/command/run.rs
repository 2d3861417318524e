//! Runs a command on every file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZero;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::arguments::{Arguments, Mode};
use super::files;
use super::job::{Job, Report};
use super::report::Totals;
use super::search::Search;
use crate::cli::{Failure, Status, Worker, memory_cap};

/// Under a cap on memory, there is a thread for so many bytes of it. The C library sets address
/// space aside for each.
const BYTES_PER_THREAD: u64 = 256 << 20;

/// How long a run goes on before it shows its progress.
const QUIET: Duration = Duration::from_millis(500);

/// Carries out a command line.
///
/// # Errors
/// The arguments contradict each other, or the output cannot be written. A file that cannot be
/// handled is reported on `err` and makes the status [`Status::Trouble`].
pub fn run(
    arguments: Arguments,
    out: &mut dyn Write,
    err: &mut dyn Write,
) -> Result<Status, Failure> {
    let (task, options) = arguments.into_parts();
    if let Some(path) = Worker::enlist() {
        return Ok(Job::new(task, options).work(&path, out, err)?);
    }
    let mode = options.mode();
    let refuse = |why: &str| Err(Failure::Message(why.to_owned()));
    match &options.paths[..] {
        paths if mode == Mode::Write && paths.iter().any(|path| files::is_stdin(path)) => {
            return refuse("--write cannot replace standard input; use --stdout");
        }
        [path] if mode == Mode::Stdout && !path.is_dir() => {}
        _ if mode == Mode::Stdout => return refuse("--stdout takes exactly one file"),
        _ => {}
    }
    let Search { found, notes } = Search::of(&options.paths);
    for note in notes {
        writeln!(err, "hsrefactor: note: {note}")?;
    }
    let progress =
        ProgressBar::with_draw_target(Some(found.len() as u64), ProgressDrawTarget::hidden());
    let mut totals = Totals::new(task.rules());
    let job = Job::new(task, options);

    let (sender, receiver) = mpsc::channel();
    let mut status = Status::Clean;
    threads()?.in_place_scope(|scope| {
        scope.spawn(|_| {
            let files = found.into_iter().enumerate().par_bridge();
            // Sending fails once the output is closed, and then the remaining files are dropped.
            _ = files.try_for_each_with(sender, |sender, (index, file)| {
                let report = match file {
                    Ok(path) => job.report(&path),
                    Err(failure) => Report::of(|_| Err(failure)),
                };
                progress.inc(1);
                sender.send((index, report)).ok()
            });
        });
        in_order(receiver, &progress, |report| {
            status = status.max(report.status);
            report.rules.iter().for_each(|rules| totals.add(rules));
            progress.suspend(|| {
                err.write_all(&report.err).and_then(|()| err.flush())?;
                out.write_all(&report.out).and_then(|()| out.flush())
            })
        })
    })?;
    match mode {
        Mode::List => totals.write(out, "finding")?,
        Mode::Write => totals.write(out, "rewrite")?,
        Mode::Json | Mode::Diff | Mode::Stdout => {}
    }
    Ok(status)
}

fn threads() -> Result<ThreadPool, Failure> {
    let cores = || thread::available_parallelism().map_or(1, NonZero::get) as u64;
    // With 0, rayon chooses.
    let count = memory_cap().map_or(0, |cap| (cap / BYTES_PER_THREAD).clamp(1, cores()));
    let pool = ThreadPoolBuilder::new().num_threads(count as usize).build();
    pool.map_err(|error| Failure::at("cannot start a thread", error))
}

/// Hands on the reports by their indices, and shows `progress` on a terminal if that takes long.
fn in_order(
    reports: mpsc::Receiver<(usize, Report)>,
    progress: &ProgressBar,
    mut deliver: impl FnMut(Report) -> io::Result<()>,
) -> io::Result<()> {
    let (mut waiting, mut next) = (BTreeMap::new(), 0);
    let mut started = Some(Instant::now());
    loop {
        match reports.recv_timeout(QUIET) {
            Ok((index, report)) => _ = waiting.insert(index, report),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => break,
        }
        if started
            .take_if(|started| started.elapsed() >= QUIET)
            .is_some()
        {
            progress.set_draw_target(ProgressDrawTarget::stderr());
        }
        progress.tick();
        while let Some(report) = waiting.remove(&next) {
            deliver(report)?;
            next += 1;
        }
    }
    progress.finish_and_clear();
    Ok(())
}
