//! Reading messages, and refusing what is none.
//!
//! `lsp_server::Connection` ends at the first body that is not a message, and allocates whatever a
//! header asks for. This server has to answer such a body and go on.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, ResponseError};
use serde::Deserialize;
use serde_json::{Value, json};

const MAX_HEADER_BYTES: u64 = 1 << 10;
const MAX_BODY_BYTES: u64 = 512 << 20;

/// The answer to a body that is no message. Unlike a `Response`, it may have a null id.
pub struct Refusal {
    id: Value,
    error: Box<ResponseError>,
}

impl Refusal {
    fn new(id: Value, code: ErrorCode, message: String) -> Self {
        let error = Box::new(error(code, message));
        Self { id, error }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": self.error }).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}

pub fn error(code: ErrorCode, message: impl ToString) -> ResponseError {
    ResponseError {
        code: code as i32,
        message: message.to_string(),
        data: None,
    }
}

/// The next message, unless the input has ended.
///
/// # Errors
/// The headers are wrong or the body is cut short, so that no later message can be found.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Refusal>>> {
    if input.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let length = content_length(input)?;
    let (mut rest, mut body) = (input.take(length), Vec::new());
    let message = if length > MAX_BODY_BYTES {
        io::copy(&mut rest, &mut io::sink())?;
        let why = format!("the message is larger than {} MiB", MAX_BODY_BYTES >> 20);
        Err(Refusal::new(Value::Null, ErrorCode::InvalidRequest, why))
    } else {
        rest.read_to_end(&mut body)?;
        // An editor may pass on the bytes of a file that it could not decode.
        decode(&String::from_utf8_lossy(&body))
    };
    match rest.limit() {
        0 => Ok(Some(message)),
        _ => Err(io::Error::other("the input ends inside a message")),
    }
}

fn content_length(input: &mut impl BufRead) -> io::Result<u64> {
    let mut length = None;
    for line in input.take(MAX_HEADER_BYTES).lines() {
        let line = line?;
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok();
            }
            Some(_) => {}
            None if let (Some(length), "") = (length, &*line) => return Ok(length),
            None => break,
        }
    }
    let why = "expected a `Content-Length` header with a number, and then an empty line";
    Err(io::Error::other(why))
}

fn decode(body: &str) -> Result<Message, Refusal> {
    let value: Value = serde_json::from_str(body)
        .map_err(|why| Refusal::new(Value::Null, ErrorCode::ParseError, why.to_string()))?;
    let (id, is_object) = (value.get("id").cloned(), value.is_object());
    match Message::deserialize(value) {
        // An array would pass for a request, and one whose id has the wrong type for a notification.
        Ok(it) if is_object && (id.is_none() || !matches!(it, Message::Notification(_))) => Ok(it),
        _ => {
            let id = id.filter(|id| id.is_number() || id.is_string());
            let why = "expected a `method` that is a string, and an `id` that is a string or a 32-bit integer";
            Err(Refusal::new(
                id.into(),
                ErrorCode::InvalidRequest,
                why.into(),
            ))
        }
    }
}
