//! Ways to run the tool.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;
use ztrategic_examples::hsrefactor::Smell::{JoinList, NullList, RedundantBoolean, RedundantIf};
use ztrategic_examples::hsrefactor::{Input, Refactored, Task, refactor};

pub fn smells() -> Task {
    Task::Smells(vec![JoinList, NullList, RedundantBoolean, RedundantIf])
}

/// Refactors `text`, which is literate if it starts with `%`.
pub fn run(task: &Task, text: &str) -> Refactored {
    let input = Input {
        text,
        literate: text.starts_with('%'),
        extensions: &[],
    };
    refactor(input, task)
}

/// Each message as `LINE:COL Severity: text`.
pub fn messages(result: &Refactored) -> Vec<String> {
    let all = result.messages.iter();
    all.map(|it| format!("{} {:?}: {}", it.position, it.severity, it.text))
        .collect()
}

/// Checks that each module becomes the second without a message, and that it then stays so.
#[track_caller]
pub fn modules(task: &Task, cases: &[(impl AsRef<str>, impl AsRef<str>)]) {
    let mut wrong = String::new();
    for (before, after) in cases {
        let (before, after) = (before.as_ref(), after.as_ref());
        let result = run(task, before);
        let again = run(task, &result.text);
        let said = [messages(&result), messages(&again)].concat();
        if result.text != after || !said.is_empty() || !again.findings.is_empty() {
            wrong += &format!(
                "\n{before}\n-- became\n{}\n-- and not\n{after}\n{said:?}\n",
                result.text
            );
        }
        assert_eq!(
            result.findings.is_empty(),
            result.text == before,
            "{before}"
        );
    }
    assert!(wrong.is_empty(), "{wrong}");
}

/// The same for the right-hand sides of a binding.
#[track_caller]
pub fn expressions(task: &Task, cases: &[(&str, &str)]) {
    let bind = |exp| format!("it = {exp}\n");
    let cases: Vec<_> = cases
        .iter()
        .map(|(before, after)| (bind(before), bind(after)))
        .collect();
    modules(task, &cases);
}

#[track_caller]
pub fn unchanged(task: &Task, texts: &[impl AsRef<str>]) {
    let cases: Vec<_> = texts.iter().map(|text| (text, text)).collect();
    modules(task, &cases);
}

/// Checks that `smells` leaves each module as it is, with one note that mentions `cause`.
#[track_caller]
pub fn blocked(cause: &str, texts: &[impl AsRef<str>]) {
    for text in texts.iter().map(AsRef::as_ref) {
        let result = run(&smells(), text);
        let said = messages(&result);
        assert_eq!(result.text, text);
        assert!(
            matches!(&said[..], [note] if note.contains("Note") && note.contains(cause)),
            "{text}\n{said:?}"
        );
    }
}

/// What a process did.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

/// A temporary folder to run programs in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// Runs `hsrefactor` with the words of `arguments`.
    pub fn tool(&self, arguments: &str) -> Ran {
        self.piped(arguments, b"")
    }

    pub fn piped(&self, arguments: &str, input: &[u8]) -> Ran {
        self.program(env!("CARGO_BIN_EXE_hsrefactor").as_ref(), arguments, input)
    }

    pub fn program(&self, program: &Path, arguments: &str, input: &[u8]) -> Ran {
        let mut child = Command::new(program)
            .args(arguments.split_whitespace())
            .current_dir(self.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        Ran {
            code: output.status.code().unwrap(),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
            bytes: output.stdout,
        }
    }
}
