//! A temporary folder of crates, of which `user` runs the command.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub struct Fixture(TempDir);

impl Fixture {
    /// `manifest` follows the line `[dependencies]` of the user's.
    pub fn new(manifest: &str) -> Self {
        // The command must work while the user's own code is broken, as by an old description.
        Self(TempDir::new().unwrap()).with("user", "user@0.1.0", manifest, "this does not compile")
    }

    /// A user who depends on the crate `ast` alone.
    pub fn of(source: &str) -> Self {
        Self::new("ast.path = '../ast'").with("ast", "ast@1.0.0", "", source)
    }

    pub fn with(self, folder: &str, package: &str, manifest: &str, source: &str) -> Self {
        let (name, version) = package.split_once('@').unwrap();
        let package = format!("name = '{name}'\nversion = '{version}'\nedition = '2021'");
        let manifest = format!("[package]\n{package}\n[dependencies]\n{manifest}");
        self.write(&format!("{folder}/Cargo.toml"), &manifest);
        self.write(&format!("{folder}/src/lib.rs"), source);
        self
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    /// What the command prints, or else its error.
    pub fn run_in(&self, folder: &str, arguments: &str) -> Result<String, String> {
        let output = Command::new(env!("CARGO_BIN_EXE_ztrategic-describe"))
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.path(folder))
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TARGET_DIR", self.path("target"))
            .env_remove("RUSTFLAGS")
            .env_remove("CARGO_ENCODED_RUSTFLAGS")
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        if output.status.success() {
            Ok(text)
        } else {
            Err(text)
        }
    }

    /// The entries and the report.
    pub fn describe(&self, arguments: &str) -> String {
        let text = self
            .run_in("user", arguments)
            .unwrap_or_else(|error| panic!("{error}"));
        text.split_once(";\n\n").unwrap().1.to_owned()
    }

    /// Like `describe`, and checks that what it writes for the crate `ast` compiles with the library.
    pub fn compiled(self, arguments: &str) -> String {
        self.compiled_with(arguments, "")
    }

    /// The same, with more `code` beside the module `tree` that it writes.
    pub fn compiled_with(self, arguments: &str, code: &str) -> String {
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let library = workspace.join("ztrategic-core");
        let manifest = format!("ast.path = '../ast'\nztrategic.path = {library:?}");
        let code = format!("pub mod tree; {code}");
        let fixture = self.with("check", "check@0.1.0", &manifest, &code);
        fs::copy(
            workspace.join("Cargo.lock"),
            fixture.path("check/Cargo.lock"),
        )
        .unwrap();
        let writing = format!("{arguments} --output ../check/src/tree.rs");
        fixture.run_in("user", &writing).unwrap();
        let output = Command::new(env!("CARGO"))
            .args(["check", "--quiet", "--target-dir"])
            .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("describe"))
            .current_dir(fixture.path("check"))
            .output()
            .unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{messages}");
        fixture.describe(arguments)
    }

    pub fn error(&self, arguments: &str) -> String {
        self.run_in("user", arguments).unwrap_err()
    }
}
