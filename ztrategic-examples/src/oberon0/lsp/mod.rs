//! A language server, on a [`Document`](super::Document) for each open file.
//!
//! It has two threads. The caller's owns the documents, since a zipper stays on its thread, and
//! answers the messages in order. The other reads ahead, and cancels the work that a later message
//! has overtaken.

mod inbox;
mod positions;
mod server;
mod wire;

use std::io::{BufRead, Write};
use std::sync::mpsc;
use std::thread;

use crate::cli::{Failure, Status};

/// Serves one client until it sends `exit` or closes `input`. The status is clean if it has sent
/// `shutdown` before.
///
/// # Errors
/// The input is not framed as the protocol says, or reading or writing failed.
pub fn serve(input: impl BufRead + Send + 'static, out: &mut dyn Write) -> Result<Status, Failure> {
    let (sender, jobs) = mpsc::channel();
    // It is not joined, since it may be waiting for input when the server is done.
    let reader = thread::Builder::new().spawn(move || inbox::read_ahead(input, &sender));
    reader.map_err(|error| Failure::at("cannot start a thread", error))?;

    let mut server = server::Server::new(out);
    for job in jobs {
        let job = job.map_err(|error| Failure::at("<stdin>", error))?;
        if server.handle(job)?.is_break() {
            break;
        }
    }
    Ok(server.status())
}
