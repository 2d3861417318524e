//! Answering the messages.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::ControlFlow;

use gen_lsp_types::{self as lsp, LspNotificationMethod, LspRequestMethod, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::inbox::{Job, Ticket};
use super::positions::Positions;
use super::wire::error;
use crate::cli::Status;
use crate::oberon0::tree::Span;
use crate::oberon0::{Diagnostic, Document, parse};

/// What is known about a document takes some hundred times its size.
const MAX_DOCUMENT_BYTES: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
struct File {
    document: Document,
    positions: Positions,
}

pub struct Server<'a> {
    out: &'a mut dyn Write,
    phase: Phase,
    files: HashMap<Uri, File>,
}

impl<'a> Server<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        let (phase, files) = (Phase::Starting, HashMap::new());
        Self { out, phase, files }
    }

    pub fn status(&self) -> Status {
        match self.phase {
            Phase::ShutDown => Status::Clean,
            _ => Status::Findings,
        }
    }

    pub fn handle(&mut self, Job { message, ticket }: Job) -> io::Result<ControlFlow<()>> {
        match message {
            Ok(Message::Request(Request { id, method, params })) => {
                let answer = ticket.run(|| self.answer(&method, params));
                self.send(Response {
                    id,
                    response_result: answer.flatten(),
                })?;
            }
            Ok(Message::Notification(Notification { method, params })) => {
                match LspNotificationMethod::from(&*method) {
                    LspNotificationMethod::Exit => return Ok(ControlFlow::Break(())),
                    method if self.phase == Phase::Running => self.heed(method, params, &ticket)?,
                    _ => {}
                }
            }
            Ok(Message::Response(_)) => {}
            Err(refusal) => refusal.write(self.out)?,
        }
        Ok(ControlFlow::Continue(()))
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        use ErrorCode::{InvalidRequest, MethodNotFound, ServerNotInitialized};
        use LspRequestMethod::*;

        match (self.phase, LspRequestMethod::from(method)) {
            (Phase::Starting, Initialize) => {
                self.phase = Phase::Running;
                Ok(json!(introduction()))
            }
            (Phase::Starting, _) => Err(error(ServerNotInitialized, "expected `initialize`")),
            (Phase::ShutDown, _) => Err(error(InvalidRequest, "the server has been shut down")),
            (_, Initialize) => Err(error(InvalidRequest, "the server is initialized already")),
            (_, Shutdown) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, TextDocumentHover) => Ok(json!(self.hover(typed(params)?))),
            (_, TextDocumentDefinition) => Ok(json!(self.definition(typed(params)?))),
            (_, TextDocumentReferences) => Ok(json!(self.references(typed(params)?))),
            _ => Err(error(MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    fn hover(&self, params: lsp::HoverParams) -> Option<lsp::Hover> {
        let (file, offset) = self.locate(&params.text_document_position_params)?;
        let (span, summary) = file.document.hover(offset)?;
        let contents = lsp::MarkupContent::new(lsp::MarkupKind::PlainText, summary);
        let range = file.positions.range(span);
        Some(lsp::Hover::new(contents.into(), Some(range)))
    }

    fn definition(&self, params: lsp::DefinitionParams) -> Option<lsp::Location> {
        let at = params.text_document_position_params;
        let (file, offset) = self.locate(&at)?;
        let range = file.positions.range(file.document.definition(offset)?);
        Some(lsp::Location::new(at.text_document.uri, range))
    }

    fn references(&self, params: lsp::ReferenceParams) -> Option<Vec<lsp::Location>> {
        let (at, context) = (params.text_document_position_params, params.context);
        let (file, offset) = self.locate(&at)?;
        let spans = (file.document).references(offset, context.include_declaration)?;
        let ranges = spans.into_iter().map(|span| file.positions.range(span));
        let location = |range| lsp::Location::new(at.text_document.uri.clone(), range);
        Some(ranges.map(location).collect())
    }

    fn locate(&self, at: &lsp::TextDocumentPositionParams) -> Option<(&File, usize)> {
        let file = self.files.get(&at.text_document.uri)?;
        Some((file, file.positions.offset(at.position)?))
    }

    fn heed(
        &mut self,
        method: LspNotificationMethod,
        params: Value,
        ticket: &Ticket,
    ) -> io::Result<()> {
        use LspNotificationMethod::*;

        let content = match method {
            TextDocumentDidOpen => typed(params).map(opened),
            TextDocumentDidChange => typed(params).and_then(changed),
            TextDocumentDidClose => return self.forget(ticket),
            _ => return Ok(()),
        };
        match content {
            Ok((uri, version, text)) => {
                let file = self.files.entry(uri.clone()).or_default();
                match ticket.run(|| file.take_in(&text)) {
                    Ok(diagnostics) => self.publish(uri, Some(version), diagnostics),
                    // A newer text is on its way. Until then, no position has an offset.
                    Err(_) => {
                        file.positions = Positions::default();
                        Ok(())
                    }
                }
            }
            // The editor has a text that the server does not know, so no position can be trusted.
            Err(why) => {
                let message = format!("{method}: {}", why.message);
                let params = lsp::LogMessageParams::new(lsp::MessageType::Error, message);
                self.notify::<lsp::LogMessageNotification>(params)?;
                self.forget(ticket)
            }
        }
    }

    fn forget(&mut self, ticket: &Ticket) -> io::Result<()> {
        let open = ticket.document.as_ref();
        match open.and_then(|uri| self.files.remove_entry(uri)) {
            Some((uri, _)) => self.publish(uri, None, Vec::new()),
            None => Ok(()),
        }
    }

    fn publish(
        &mut self,
        uri: Uri,
        version: Option<i32>,
        all: Vec<lsp::Diagnostic>,
    ) -> io::Result<()> {
        let params = lsp::PublishDiagnosticsParams::new(uri, version, all);
        self.notify::<lsp::PublishDiagnosticsNotification>(params)
    }

    fn notify<N: lsp::Notification>(&mut self, params: N::Params) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.into(), params))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.out)
    }
}

impl File {
    /// One keystroke: a parse, an update, and the errors.
    fn take_in(&mut self, text: &str) -> Vec<lsp::Diagnostic> {
        if text.len() > MAX_DOCUMENT_BYTES {
            let limit = MAX_DOCUMENT_BYTES >> 20;
            let message = format!("the document is larger than {limit} MiB");
            *self = Self::default();
            (self.document).update(Err(Diagnostic::new(Span(0, 0), message)));
        } else {
            self.positions = Positions::new(text);
            self.document.update(match text.strip_prefix('\u{feff}') {
                // Spaces in place of the three bytes of a byte-order mark keep the offsets.
                Some(rest) => parse(&format!("   {rest}")),
                None => parse(text),
            });
        }
        let diagnostic = |Diagnostic { span, message }| lsp::Diagnostic {
            range: self.positions.range(span),
            severity: Some(lsp::DiagnosticSeverity::Error),
            source: Some("oberon0".into()),
            message: message.into(),
            ..lsp::Diagnostic::default()
        };
        self.document.errors().into_iter().map(diagnostic).collect()
    }
}

fn introduction() -> lsp::InitializeResult {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Full),
        ..lsp::TextDocumentSyncOptions::default()
    };
    let capabilities = lsp::ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        ..lsp::ServerCapabilities::default()
    };
    let info = lsp::ServerInfo::new("oberon0".into(), Some(env!("CARGO_PKG_VERSION").into()));
    lsp::InitializeResult::new(capabilities, Some(info))
}

/// A document, its version and its text.
type Content = (Uri, i32, String);

fn opened(
    lsp::DidOpenTextDocumentParams { text_document: it }: lsp::DidOpenTextDocumentParams,
) -> Content {
    (it.uri, it.version, it.text)
}

fn changed(mut params: lsp::DidChangeTextDocumentParams) -> Result<Content, ResponseError> {
    use lsp::TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument as Whole;

    let Some(Whole(whole)) = params.content_changes.pop() else {
        return Err(error(ErrorCode::InvalidParams, "expected the whole text"));
    };
    let it = params.text_document;
    Ok((it.text_document_identifier.uri, it.version, whole.text))
}

fn typed<P: DeserializeOwned>(params: Value) -> Result<P, ResponseError> {
    serde_json::from_value(params).map_err(|why| error(ErrorCode::InvalidParams, why))
}
