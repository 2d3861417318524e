//! Reading ahead of the server, to cancel the work that is no longer wanted.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::sync::mpsc::Sender;
use std::sync::{Arc, OnceLock};

use gen_lsp_types::{LspNotificationMethod as Method, Uri};
use lsp_server::{ErrorCode, Message, RequestId, ResponseError};
use serde::Deserialize;
use ztrategic::CancelToken;

use super::wire::{self, Refusal};

/// A message, and the ticket that the work on it runs under.
pub struct Job {
    pub message: Result<Message, Refusal>,
    pub ticket: Arc<Ticket>,
}

/// What a job is about, and the means to cancel it.
#[derive(Default)]
pub struct Ticket {
    request: Option<RequestId>,
    pub document: Option<Uri>,
    token: CancelToken,
    reason: OnceLock<ResponseError>,
}

impl Ticket {
    fn new(message: Option<&Message>) -> Self {
        let (request, params) = match message {
            Some(Message::Request(request)) => (Some(request.id.clone()), &request.params),
            Some(Message::Notification(notification)) => (None, &notification.params),
            _ => return Self::default(),
        };
        Self {
            request,
            document: params["textDocument"]["uri"].as_str().map(Uri::from),
            ..Self::default()
        }
    }

    /// Runs `work`, unless or until the job is cancelled.
    pub fn run<R>(&self, work: impl FnOnce() -> R) -> Result<R, ResponseError> {
        self.token.run(work).map_err(|_| self.reason.wait().clone())
    }

    fn cancel(&self, code: ErrorCode, why: &str) {
        _ = self.reason.set(wire::error(code, why));
        self.token.cancel();
    }
}

/// Hands on each message of `input`, until that ends or fails or the server has gone.
pub fn read_ahead(mut input: impl BufRead, server: &Sender<io::Result<Job>>) {
    let mut pending = VecDeque::<Arc<Ticket>>::new();
    while let Some(read) = wire::read(&mut input).transpose() {
        let job = read.map(|message| {
            // The server drops the tickets in order.
            while pending
                .pop_front_if(|it| Arc::strong_count(it) == 1)
                .is_some()
            {}
            let ticket = Arc::new(Ticket::new(message.as_ref().ok()));
            if let Ok(Message::Notification(notification)) = &message {
                overtake(&mut pending, notification, &ticket);
            }
            pending.push_back(ticket.clone());
            Job { message, ticket }
        });
        let has_failed = job.is_err();
        if server.send(job).is_err() || has_failed {
            return;
        }
    }
}

/// Cancels the `pending` jobs that a notification, which has the ticket `own`, makes useless.
fn overtake(pending: &mut VecDeque<Arc<Ticket>>, later: &lsp_server::Notification, own: &Ticket) {
    use Method::{CancelRequest, TextDocumentDidChange, TextDocumentDidClose};

    match Method::from(&*later.method) {
        CancelRequest if let Ok(id) = RequestId::deserialize(&later.params["id"]) => {
            let named = pending.iter().filter(|it| it.request.as_ref() == Some(&id));
            named.for_each(|it| it.cancel(ErrorCode::RequestCanceled, "the client has cancelled"));
        }
        TextDocumentDidChange | TextDocumentDidClose if own.document.is_some() => {
            // From the back, so that the server cannot come to a request before it is cancelled.
            for it in pending
                .iter()
                .rev()
                .filter(|it| it.document == own.document)
            {
                it.cancel(ErrorCode::ContentModified, "the document has changed");
            }
            pending.retain(|it| !it.token.is_cancelled());
        }
        _ => {}
    }
}
