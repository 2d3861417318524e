//! Exit codes, and the frame that every tool's `main` runs in.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{ExitCode, Stdio};

use super::cap::Worker;
use super::source::Source;

/// The stack for the work on one input. Oberon-0's parser and printer recurse, and this has room
/// for their limits. An unoptimised build has larger frames.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 96 } else { 24 } << 20;

/// How a tool ends. A later variant is a worse one, so `max` combines the results of several files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Exit code 0.
    Clean,
    /// Exit code 1: the input has errors or findings, which the tool has printed.
    Findings,
    /// Exit code 2: the tool could not do its job.
    Trouble,
}

impl Status {
    /// The status that an exit code stands for.
    pub fn from_code(code: i32) -> Option<Self> {
        let all = [Self::Clean, Self::Findings, Self::Trouble];
        all.into_iter().find(|&status| status as i32 == code)
    }
}

/// Why a tool could not do its job.
#[derive(Debug)]
pub enum Failure {
    /// Writing the output failed.
    Output(io::Error),
    /// Anything else, as a message that names the place and the cause.
    Message(String),
}

impl Failure {
    /// A failure that concerns one file or program.
    pub fn at(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::Message(format!("{place}: {cause}"))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Output(error) => write!(f, "cannot write the output: {error}"),
            Self::Message(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Failure {}

/// Runs `job` with buffered standard output and standard error, in that order.
///
/// A failure is printed after the tool's name. A closed output pipe ends the run quietly.
pub fn run(
    tool: &str,
    job: impl FnOnce(&mut dyn Write, &mut dyn Write) -> Result<Status, Failure>,
) -> ExitCode {
    let mut out = BufWriter::new(io::stdout());
    let mut err = BufWriter::new(Lossy(io::stderr()));
    let result = job(&mut out, &mut err);
    let flushed = out.flush();
    let status = match result.and_then(|status| Ok(flushed.map(|()| status)?)) {
        Ok(status) => status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Clean,
        Err(failure) => {
            _ = writeln!(err, "{tool}: error: {failure}");
            Status::Trouble
        }
    };
    ExitCode::from(status as u8)
}

/// [`run`] for a tool with one input, which it only reads. `job` runs on a large stack. Under a cap on memory the
/// job is left to a [`Worker`].
pub fn run_on(
    tool: &str,
    input: &Path,
    job: impl FnOnce(Source, &mut dyn Write, &mut dyn Write) -> Result<Status, Failure>,
) -> ExitCode {
    run(tool, |out, err| {
        if Worker::enlist().is_none()
            && let Some(worker) = Worker::start(input, || Ok(Stdio::inherit()))
        {
            return worker.finish(err);
        }
        stacker::grow(STACK_BYTES, || {
            let mut source = Source::read(input)?;
            if let Cow::Owned(text) = source.encoding.readable(&source.text) {
                source.text = text;
            }
            job(source, out, err)
        })
    })
}

/// Drops what cannot be written, so that a closed standard error never changes the exit code.
struct Lossy(io::Stderr);

impl Write for Lossy {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        _ = self.0.write_all(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
