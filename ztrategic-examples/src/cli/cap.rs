//! Working under a cap on the process's memory, such as `ulimit -v` sets.
//!
//! A Rust program that runs out of memory aborts, and no estimate can tell for certain whether an
//! input will fit. So under a cap the tool starts itself again as a *worker* for each input, and
//! turns the worker's abort into a refusal.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, Stdio};
use std::{env, panic};

use super::exit::{Failure, Status};
use super::source::Source;

/// The environment variable that makes a process a worker, and names its input.
const INPUT: &str = "ZTRATEGIC_WORKER_INPUT";

/// What Rust and tree-sitter print before they abort for lack of memory.
const LAST_WORDS: [&str; 2] = ["memory allocation of ", "tree-sitter failed to "];

/// What the panics of `stacker` say when it gets no memory.
const NO_STACK: [&str; 2] = ["mmap failed to allocate stack", "mprotect/mmap failed"];

/// The lower of the caps on address space and on data, in bytes.
pub fn memory_cap() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        let caps = [Resource::As, Resource::Data].map(|it| getrlimit(it).current);
        caps.into_iter().flatten().min()
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// The refusal of something that does not fit in `cap` bytes.
pub fn beyond_cap(what: &str, cap: u64) -> Failure {
    let cause = format!("needs more memory than the cap of {} MiB", cap >> 20);
    Failure::at(what, cause + " that `ulimit` sets")
}

/// This program with the same arguments, at work on one input in a process of its own.
#[derive(Debug)]
pub struct Worker {
    child: Child,
    name: String,
    cap: u64,
}

impl Worker {
    /// Starts a worker for `input`. There is none without a cap, or if no process can be started,
    /// and then the caller does the work itself.
    pub fn start(input: &Path, out: impl FnOnce() -> io::Result<Stdio>) -> Option<Self> {
        let cap = memory_cap()?;
        let mut command = Command::new(env::current_exe().ok()?);
        command.args(env::args_os().skip(1)).env(INPUT, input);
        command.stdout(out().ok()?).stderr(Stdio::piped());
        Some(Self {
            child: command.spawn().ok()?,
            name: Source::name_of(input),
            cap,
        })
    }

    /// If this process is a worker, prepares it for that and returns its input.
    pub fn enlist() -> Option<PathBuf> {
        let input = env::var_os(INPUT)?;
        // A worker ends with the process that started it, and its abort leaves no core file.
        #[cfg(target_os = "linux")]
        {
            use rustix::process::{self as os, Resource, Rlimit, Signal};
            _ = os::set_parent_process_death_signal(Some(Signal::KILL));
            let (current, maximum) = (Some(0), Some(0));
            _ = os::setrlimit(Resource::Core, Rlimit { current, maximum });
        }
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let message = panic.payload().downcast_ref::<String>();
            if message.is_some_and(|it| NO_STACK.iter().any(|words| it.contains(words))) {
                _ = writeln!(io::stderr(), "{}a stack failed", LAST_WORDS[0]);
                process::abort();
            }
            usual(panic);
        }));
        Some(input.into())
    }

    /// Copies the worker's standard error to `err`, and waits for its end.
    ///
    /// # Errors
    /// The worker ran out of memory, or did not end with one of the tools' exit codes.
    pub fn finish(mut self, err: &mut dyn Write) -> Result<Status, Failure> {
        let pipe = self.child.stderr.take();
        let lines = BufReader::new(pipe.expect("`start` made a pipe")).split(b'\n');
        // A message may quote the last words, so only the worker's end tells what they were.
        let mut withheld = Vec::new();
        for mut line in lines.map_while(Result::ok) {
            line.push(b'\n');
            let text = String::from_utf8_lossy(&line);
            if withheld.is_empty() && !LAST_WORDS.iter().any(|words| text.contains(words)) {
                err.write_all(&line).and_then(|()| err.flush())?;
            } else {
                withheld.append(&mut line);
            }
        }
        let ending = self.child.wait();
        let ending = ending.map_err(|error| Failure::at(&self.name, error))?;
        if ending.code().is_none() && !withheld.is_empty() {
            return Err(beyond_cap(&self.name, self.cap));
        }
        err.write_all(&withheld)?;
        let status = ending.code().and_then(Status::from_code);
        status.ok_or_else(|| Failure::at(self.name, format!("the work ended with {ending}")))
    }
}
