//! `oberon0 lsp`, message by message.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::{env, fs};

use serde_json::{Value, json};
use ztrategic_examples::cli::Status;
use ztrategic_examples::oberon0::lsp::serve;

use crate::support::{oberon0, run};

const URI: &str = "file:///a.ob";
const PROGRAM: &str = "MODULE M; CONST c = 7;\nBEGIN Write(c) END M.";
const HOVER: &str = "textDocument/hover";

fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    let header = format!("Content-Length: {}\r\n\r\n", body.as_ref().len());
    [header.as_bytes(), body.as_ref()].concat()
}

fn request(id: i32, method: &str, params: Value) -> String {
    json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string()
}

fn notification(method: &str, params: Value) -> String {
    json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string()
}

fn initialize() -> String {
    request(0, "initialize", json!({ "capabilities": {} }))
}

fn open(uri: &str, text: &str) -> String {
    let item = json!({ "uri": uri, "languageId": "oberon0", "version": 1, "text": text });
    notification("textDocument/didOpen", json!({ "textDocument": item }))
}

fn change(version: i32, change: Value) -> String {
    let document = json!({ "uri": URI, "version": version });
    let params = json!({ "textDocument": document, "contentChanges": [change] });
    notification("textDocument/didChange", params)
}

fn at(uri: &str, line: u32, character: u32) -> Value {
    let position = json!({ "line": line, "character": character });
    json!({ "textDocument": { "uri": uri }, "position": position })
}

fn range(line: u32, start: u32, end: u32) -> Value {
    let position = |character| json!({ "line": line, "character": character });
    json!({ "start": position(start), "end": position(end) })
}

fn receive(output: &mut impl BufRead) -> Option<Value> {
    let header = output.lines().next()?.unwrap();
    let length: usize = header["Content-Length: ".len()..].parse().unwrap();
    let mut rest = vec![0; "\r\n".len() + length];
    output.read_exact(&mut rest).unwrap();
    Some(serde_json::from_slice(&rest).unwrap())
}

/// A running server. It ends when this is dropped, since its input does.
struct Client(Child, BufReader<ChildStdout>);

impl Client {
    fn started() -> Self {
        let mut command = oberon0();
        command.args(["lsp", "--stdio"]);
        let streams = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = streams.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Self(child, output)
    }

    fn initialized() -> Self {
        let mut client = Self::started();
        client.ask(initialize());
        client.send(notification("initialized", json!({})));
        client
    }

    fn send(&mut self, body: impl AsRef<[u8]>) {
        let input = self.0.stdin.as_mut().unwrap();
        input.write_all(&framed(body)).unwrap();
    }

    /// Sends a message, and waits for the server's next.
    fn ask(&mut self, body: impl AsRef<[u8]>) -> Value {
        self.send(body);
        receive(&mut self.1).expect("the server is alive")
    }

    fn diagnostics(&mut self, body: impl AsRef<[u8]>) -> Vec<Value> {
        serde_json::from_value(self.ask(body)["params"]["diagnostics"].take()).unwrap()
    }

    fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.ask(request(1, method, params));
        response.get("result").expect("it is no error").clone()
    }

    fn assert_serves(&mut self) {
        assert!(self.diagnostics(open(URI, PROGRAM)).is_empty());
        let hover = self.result(HOVER, at(URI, 1, 12));
        assert_eq!(hover["contents"]["value"], "CONST c = 7");
    }
}

#[test]
fn positions_count_utf16_after_any_line_end() {
    let mut client = Client::initialized();
    for end in ["\n", "\r\n", "\r"] {
        let lines = [
            "\u{feff}MODULE M; CONST c = 7; (* é *)",
            "",
            "BEGIN (* é€😀 *) c := y END M.",
        ];
        let found = client.diagnostics(open(URI, &lines.join(end)));
        let ranges = Vec::from_iter(found.iter().map(|it| it["range"].clone()));
        assert_eq!(ranges, [range(2, 17, 18), range(2, 22, 23)]);
        assert_eq!(client.result(HOVER, at(URI, 2, 17))["range"], ranges[0]);
        let definition = client.result("textDocument/definition", at(URI, 2, 18));
        assert_eq!(definition, json!({ "uri": URI, "range": range(0, 17, 18) }));
        // In the middle of a character, beyond a line, and beyond the text.
        for (line, character) in [(2, 12), (0, 1000), (1, 9), (3, 0)] {
            assert_eq!(client.result(HOVER, at(URI, line, character)), json!(null));
        }
    }
    let found = client.diagnostics(open(URI, "MODULE 😀"));
    assert_eq!(found[0]["range"], range(0, 7, 9));

    let mut latin1 = open(URI, "MODULE M; BEGIN (* ? *) x END M.").into_bytes();
    latin1
        .iter_mut()
        .filter(|it| **it == b'?')
        .for_each(|it| *it = 0xe9);
    assert_eq!(client.diagnostics(latin1)[0]["range"], range(0, 24, 25));
}

#[test]
fn a_bad_message_gets_the_protocols_error() {
    let mut client = Client::initialized();
    let cases = [
        ("{\"id\": 1, \"method\"".to_owned(), json!(null), -32700),
        (String::new(), json!(null), -32700),
        ("[".repeat(100_000), json!(null), -32700),
        ("[]".to_owned(), json!(null), -32600),
        (r#"[1, "shutdown"]"#.to_owned(), json!(null), -32600),
        (r#"{"id": "a", "method": 5}"#.to_owned(), json!("a"), -32600),
        (
            r#"{"id": {}, "method": "shutdown"}"#.to_owned(),
            json!(null),
            -32600,
        ),
        (initialize(), json!(0), -32600),
        (
            request(2, "textDocument/rename", json!({})),
            json!(2),
            -32601,
        ),
        (request(3, HOVER, json!(null)), json!(3), -32602),
        (
            request(4, HOVER, json!({ "textDocument": 5 })),
            json!(4),
            -32602,
        ),
    ];
    for (body, id, code) in cases {
        let response = client.ask(&body);
        assert_eq!(
            (&response["id"], &response["error"]["code"]),
            (&id, &json!(code)),
            "{body}"
        );
    }
    client.send(notification("$/unknown", json!([])));
    client.send(notification("$/cancelRequest", json!(null)));
    client.send(r#"{"id": 9, "result": null}"#);
    client.assert_serves();
}

#[test]
fn a_document_whose_text_is_not_known_has_no_answers() {
    let mut client = Client::initialized();
    assert_eq!(client.result(HOVER, at(URI, 1, 12)), json!(null));

    let close = notification(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": URI } }),
    );
    client.assert_serves();
    assert!(client.diagnostics(close).is_empty());
    assert_eq!(client.result(HOVER, at(URI, 1, 12)), json!(null));

    for bad in [json!({ "range": range(0, 0, 0), "text": "\n" }), json!(5)] {
        client.assert_serves();
        assert_eq!(client.ask(change(2, bad))["method"], "window/logMessage");
        assert_eq!(
            receive(&mut client.1).unwrap()["params"]["diagnostics"],
            json!([])
        );
        assert_eq!(client.result(HOVER, at(URI, 1, 12)), json!(null));
    }
    client.diagnostics(change(3, json!({ "text": PROGRAM })));
    assert_eq!(
        client.result(HOVER, at(URI, 1, 12))["range"],
        range(1, 12, 13)
    );
}

#[test]
fn a_document_over_a_limit_gets_one_diagnostic() {
    let nested = |depth| {
        let [open, close] = ["(", ")"].map(|it| it.repeat(depth));
        format!("MODULE M; BEGIN Write({open}1{close}) END M.")
    };
    let mut client = Client::initialized();
    let cases = [
        (
            PROGRAM.to_owned() + &" ".repeat(8 << 20),
            "larger than 8 MiB",
        ),
        (nested(100_000), "more than 5000 levels"),
        (
            format!("MODULE M; BEGIN {}", "IF x THEN ".repeat(2000)),
            "more than 1000 levels",
        ),
    ];
    for (text, message) in cases {
        client.assert_serves();
        let found = client.diagnostics(change(2, json!({ "text": text })));
        assert_eq!(found.len(), 1);
        assert!(found[0]["message"].as_str().unwrap().contains(message));
        assert_eq!(client.result(HOVER, at(URI, 1, 12)), json!(null));
    }
    for depth in [5000, 4999] {
        assert!(client.diagnostics(open(URI, &nested(depth))).is_empty());
        let hover = client.result(HOVER, at(URI, 0, 22));
        assert_eq!(hover["contents"]["value"], "INTEGER = 1");
    }
}

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut client = Client::started();
    client.send(open(URI, "ignored"));
    assert_eq!(
        client.ask(request(1, HOVER, at(URI, 0, 0)))["error"]["code"],
        -32002
    );
    assert_eq!(
        client.ask(initialize())["result"]["capabilities"]["hoverProvider"],
        true
    );
    client.assert_serves();
    assert_eq!(client.result("shutdown", json!(null)), json!(null));
    assert_eq!(
        client.ask(request(1, HOVER, at(URI, 1, 12)))["error"]["code"],
        -32600
    );
    client.send(notification("exit", json!(null)));
    assert_eq!(receive(&mut client.1), None);
    assert_eq!(client.0.wait().unwrap().code(), Some(0));
}

#[test]
fn the_exit_code_says_how_the_input_ended() {
    let cases = [
        (framed(notification("exit", json!(null))), 1, ""),
        (framed(initialize()), 1, ""),
        (
            b"MODULE M;\n".to_vec(),
            2,
            "<stdin>: expected a `Content-Length` header",
        ),
        (b"Content-Length: -1\r\n\r\n".to_vec(), 2, "with a number"),
        (
            b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(),
            2,
            "ends inside a message",
        ),
    ];
    for (input, code, message) in cases {
        let ran = run(oberon0().arg("lsp"), &input);
        assert_eq!(ran.code, code);
        assert!(ran.err.contains(message), "{}", ran.err);
    }
}

/// Output that takes nothing until the input has been read, so that the server is behind.
struct Held(mpsc::Receiver<()>, Vec<u8>);

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        _ = self.0.recv();
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The end of the input, which lets that output go.
struct End(Option<mpsc::Sender<()>>);

impl Read for End {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        drop(self.0.take());
        Ok(0)
    }
}

#[test]
fn what_is_overtaken_is_cancelled() {
    let other = "file:///b.ob";
    let script = [
        initialize(),
        open(URI, PROGRAM),
        open(other, PROGRAM),
        request(1, HOVER, at(URI, 1, 12)),
        request(2, HOVER, at(other, 1, 12)),
        request(3, HOVER, at(other, 1, 12)),
        change(2, json!({ "text": "MODULE" })),
        notification("$/cancelRequest", json!({ "id": 3 })),
        change(3, json!({ "text": PROGRAM.replace('7', "8") })),
        request(4, HOVER, at(URI, 1, 12)),
        request(5, "shutdown", json!(null)),
    ];
    let (sender, receiver) = mpsc::channel();
    let input = io::Cursor::new(script.map(framed).concat()).chain(End(Some(sender)));
    let mut out = Held(receiver, Vec::new());
    assert_eq!(
        serve(BufReader::new(input), &mut out).unwrap(),
        Status::Clean
    );

    let mut output = &out.1[..];
    let told = std::iter::from_fn(|| receive(&mut output)).map(|it| match it.get("id") {
        Some(id) => json!([id, it["error"]["code"], it["result"]["contents"]["value"]]),
        None => json!([it["params"]["uri"], it["params"]["version"]]),
    });
    let expected = json!([
        [0, null, null],
        [other, 1],
        [1, -32801, null],
        [2, null, "CONST c = 7"],
        [3, -32800, null],
        [URI, 3],
        [4, null, "CONST c = 8"],
        [5, null, null],
    ]);
    assert_eq!(Value::from_iter(told), expected);
}

#[test]
#[ignore = "needs NEOVIM"]
fn neovim_edits_a_file_with_the_manuals_settings() {
    let neovim = env::var_os("NEOVIM").expect("NEOVIM names the editor's executable");
    let (_, rest) = include_str!("../../../docs/oberon0.md")
        .split_once("```lua\n")
        .unwrap();
    let home = tempfile::tempdir().unwrap();
    fs::write(
        home.path().join("settings.lua"),
        rest.split_once("```").unwrap().0,
    )
    .unwrap();
    fs::write(home.path().join("session.lua"), include_str!("neovim.lua")).unwrap();

    let tools = Path::new(env!("CARGO_BIN_EXE_oberon0")).parent().unwrap();
    let mut command = Command::new(neovim);
    command.args(["--headless", "--clean", "-n", "-c", "luafile session.lua"]);
    command.current_dir(&home).env_clear();
    command.env("HOME", home.path()).env("PATH", tools);
    let ran = run(&mut command, b"");
    assert_eq!((ran.code, &*ran.out), (0, "passed\n"), "{}", ran.err);
}
