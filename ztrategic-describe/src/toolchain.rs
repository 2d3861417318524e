//! Running Cargo and rustc.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use cargo_metadata::semver::Version;

use crate::rustdoc::RELEASE;

/// The folder decides which toolchain and which configuration of Cargo apply.
fn program(variable: &str, default: &str, folder: &Path) -> Command {
    let program = env::var_os(variable).unwrap_or_else(|| OsString::from(default));
    let mut command = Command::new(program);
    command.current_dir(folder);
    command
}

pub fn cargo(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = program("CARGO", "cargo", folder);
    command.args(arguments);
    command
}

pub fn rustc(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = program("RUSTC", "rustc", folder);
    command.args(arguments);
    command
}

/// What a command prints, or its message as an error.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = (command.output()).with_context(|| format!("cannot run {program}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        bail!("{}", message.trim().trim_start_matches("error: "));
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The platform of the toolchain, if that is recent enough.
pub fn host(folder: &Path) -> Result<String> {
    host_in(&output(&mut rustc(folder, &["-vV"]))?)
}

fn host_in(version: &str) -> Result<String> {
    let field = |name: &str| {
        let value = version.lines().find_map(|line| line.strip_prefix(name));
        value.with_context(|| format!("`rustc -vV` prints no `{name}`"))
    };
    let release: Version = field("release: ")?.parse()?;
    ensure!(
        Version::new(release.major, release.minor, 0) >= format!("{RELEASE}.0").parse()?,
        "this is Rust {release}, and ztrategic needs {RELEASE}; update it, or choose a toolchain, \
         as with `RUSTUP_TOOLCHAIN={RELEASE}`"
    );
    Ok(field("host: ")?.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_older_toolchain_is_refused() {
        let host = |release| host_in(&format!("host: some-platform\nrelease: {release}\n"));
        for release in ["1.88.0", "1.99.1"] {
            let message = host(release).unwrap_err().to_string();
            let start = format!("this is Rust {release}, and ztrategic needs 1.100;");
            assert!(message.starts_with(&start), "{message}");
        }
        for release in ["1.100.0-beta.2", "1.100.1", "1.102.0-nightly"] {
            assert_eq!(host(release).unwrap(), "some-platform");
        }
    }
}
