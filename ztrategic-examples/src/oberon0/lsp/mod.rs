//! A language server, on a [`Document`](super::Document) for each open file.
//!
//! It has two threads. The caller's owns the documents, since a zipper stays on its thread, and
//! answers the messages in order. The other reads ahead, and cancels the work that a later message
//! has overtaken.
//!
//! It takes the whole text at each change, and counts columns in UTF-16. Lines may end in LF, CRLF
//! or CR. A document takes about 190 bytes of memory for each of its bytes. A message of more than
//! 512 MiB is refused unread. The command accepts `--stdio`, which changes nothing.
//!
//! Hover on a name shows its declaration, as in `CONST size = 8`. On a number, a sign or a bracket
//! it shows the expression's type, and its value if it is constant. The references of a name
//! include the one after `END`.
//!
//! | When | The server |
//! |---|---|
//! | the text does not parse, or is over a limit | publishes that one error, and answers `null` until the text parses again |
//! | a change overtakes a request about its document, or the client cancels one | stops the work, and answers `ContentModified` or `RequestCancelled` |
//! | a message is no JSON, no request or unknown, has wrong parameters, or comes before `initialize` or after `shutdown` | answers with the protocol's error, and goes on |
//! | a change is malformed, or has only a part of the text | logs that, and forgets the document until it gets a whole text |
//! | the client sends `exit`, or closes the input | ends with code 0 after `shutdown`, and otherwise 1 |
//! | a message has no valid `Content-Length`, or is cut short | ends with code 2, since it cannot find the next |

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
