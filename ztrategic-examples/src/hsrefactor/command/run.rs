//! Runs a command on every file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget};
use rayon::prelude::*;

use super::arguments::{Arguments, Mode, Options};
use super::neighbours::Imported;
use super::report::{self, Totals};
use super::{files, patch};
use crate::cli::{Failure, Source, Status};
use crate::hsrefactor::names::globals::Neighbours;
use crate::hsrefactor::outcome::Severity;
use crate::hsrefactor::refactor::{Input, Task, refactor_among};
use crate::hsrefactor::rules::log::Rule;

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
    let found = files::find(&options.paths);
    let progress =
        ProgressBar::with_draw_target(Some(found.len() as u64), ProgressDrawTarget::hidden());
    let mut totals = Totals::new(task.rules());
    let job = Job {
        task,
        options,
        imported: Imported::default(),
    };

    let (sender, receiver) = mpsc::channel();
    let mut status = Status::Clean;
    thread::scope(|scope| {
        scope.spawn(|| {
            let files = found.into_iter().enumerate().par_bridge();
            // Sending fails once the output is closed, and then the remaining files are dropped.
            files.try_for_each_with(sender, |sender, (index, file)| {
                let report = job.report(file.as_deref());
                progress.inc(1);
                sender.send((index, report)).ok()
            })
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

/// What there is to say about one file.
struct Report {
    out: Vec<u8>,
    err: Vec<u8>,
    status: Status,
    /// The rule of each finding, unless the file could not be handled.
    rules: Option<Vec<Rule>>,
}

struct Job {
    task: Task,
    options: Options,
    imported: Imported,
}

impl Job {
    fn report(&self, file: Result<&Path, &Failure>) -> Report {
        let mut report = Report {
            out: Vec::new(),
            err: Vec::new(),
            status: Status::Clean,
            rules: None,
        };
        let failure = match file {
            Ok(path) => self
                .handle(path, &mut report)
                .err()
                .map(|it| it.to_string()),
            Err(failure) => Some(failure.to_string()),
        };
        if let Some(failure) = failure {
            report
                .err
                .extend(format!("hsrefactor: error: {failure}\n").bytes());
            report.status = Status::Trouble;
        }
        report
    }

    fn handle(&self, path: &Path, report: &mut Report) -> Result<(), Failure> {
        let Source {
            name,
            text,
            encoding,
        } = Source::read(path)?;
        let extensions = &self.options.extensions;
        let input = Input {
            text: &text,
            literate: files::is_literate(path),
            extensions,
        };
        let result = refactor_among(input, &self.task, &|module| match files::is_stdin(path) {
            true => Neighbours::new(),
            false => self.imported.around(path, module, extensions),
        });
        for message in &result.messages {
            report::message(&mut report.err, &name, message)?;
        }
        let encode = |text: &str| {
            let unfit = |c| Failure::at(&name, format!("its encoding cannot hold `{c}`"));
            encoding.encode(text).map_err(unfit)
        };
        let (mode, out, findings) = (self.options.mode(), &mut report.out, &result.findings);
        match mode {
            Mode::Stdout => *out = encode(&result.text)?,
            _ if findings.is_empty() => {}
            Mode::List => findings
                .iter()
                .try_for_each(|it| report::text(out, &name, it))?,
            Mode::Json => findings
                .iter()
                .try_for_each(|it| report::json(out, &name, it))?,
            Mode::Diff => patch::write(out, path, &encode(&text)?, &encode(&result.text)?)?,
            Mode::Write => files::replace(path, &encode(&text)?, &encode(&result.text)?)
                .map_err(|error| Failure::at(&name, format!("cannot replace the file: {error}")))?,
        }
        if result
            .messages
            .iter()
            .any(|it| it.severity == Severity::Error)
        {
            report.status = Status::Trouble;
        } else if !findings.is_empty() && !matches!(mode, Mode::Write | Mode::Stdout) {
            report.status = Status::Findings;
        }
        report.rules = Some(findings.iter().map(|it| it.rule).collect());
        Ok(())
    }
}
