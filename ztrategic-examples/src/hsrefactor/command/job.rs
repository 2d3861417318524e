//! Runs a command on one file.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;

use super::arguments::{Mode, Options};
use super::neighbours::Imported;
use super::{files, patch, report};
use crate::cli::{Failure, Source, Status, Worker};
use crate::hsrefactor::names::globals::Neighbours;
use crate::hsrefactor::outcome::{Finding, Severity};
use crate::hsrefactor::refactor::{Input, Task, refactor_among};
use crate::hsrefactor::rules::log::Rule;

/// What there is to say about one file.
pub struct Report {
    pub out: Vec<u8>,
    pub err: Vec<u8>,
    pub status: Status,
    /// The rule of each finding, unless the file could not be handled.
    pub rules: Option<Vec<Rule>>,
}

impl Report {
    /// What `work` has filled in, followed by its failure.
    pub fn of(work: impl FnOnce(&mut Self) -> Result<(), Failure>) -> Self {
        let mut report = Self {
            out: Vec::new(),
            err: Vec::new(),
            status: Status::Clean,
            rules: None,
        };
        if let Err(failure) = work(&mut report) {
            _ = writeln!(report.err, "hsrefactor: error: {failure}");
            report.status = Status::Trouble;
        }
        report
    }
}

/// A command, ready for any file.
pub struct Job {
    task: Task,
    options: Options,
    imported: Imported,
}

impl Job {
    pub fn new(task: Task, options: Options) -> Self {
        Self {
            task,
            options,
            imported: Imported::default(),
        }
    }

    /// Handles a file. Under a cap on memory a worker does, so that a file which does not fit stops
    /// no other.
    pub fn report(&self, path: &Path) -> Report {
        let mut output = None;
        let worker = Worker::start(path, || {
            Ok(output.insert(tempfile::tempfile()?).try_clone()?.into())
        });
        Report::of(|report| {
            let (Some(worker), Some(output)) = (worker, output) else {
                return self.handle(path, report);
            };
            report.status = worker.finish(&mut report.err)?;
            let (mut output, mut rules) = (BufReader::new(output), String::new());
            output.rewind()?;
            output.read_line(&mut rules)?;
            output.read_to_end(&mut report.out)?;
            report.rules = serde_json::from_str(&rules).map_err(io::Error::from)?;
            Ok(())
        })
    }

    /// Handles a file as a worker, whose output starts with a line for the rules that fired.
    pub fn work(
        &self,
        path: &Path,
        out: &mut dyn Write,
        err: &mut dyn Write,
    ) -> io::Result<Status> {
        let report = Report::of(|report| self.handle(path, report));
        serde_json::to_writer(&mut *out, &report.rules)?;
        writeln!(out)?;
        out.write_all(&report.out)?;
        err.write_all(&report.err)?;
        Ok(report.status)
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
        let mut result = refactor_among(input, &self.task, &|module| match files::is_stdin(path) {
            true => Neighbours::new(),
            false => self.imported.around(path, module, extensions),
        });
        for Finding { before, after, .. } in &mut result.findings {
            for quote in [before, after] {
                *quote = encoding.readable(quote).into_owned();
            }
        }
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
