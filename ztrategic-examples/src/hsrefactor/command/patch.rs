//! A patch that `git apply` takes. It is made of bytes, so that it fits a file in any encoding.

use std::io::{self, Write};
use std::path::{Component, Path};

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

const CONTEXT_LINES: usize = 3;

/// Writes the changes from `old` to `new` for the file at `path`.
pub fn write(out: &mut impl Write, path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let lines = |bytes| <[u8]>::split_inclusive(bytes, |&byte| byte == b'\n').collect::<Vec<_>>();
    let (old, new) = (lines(old), lines(new));
    let name = name(path);
    writeln!(
        out,
        "--- {}\n+++ {}",
        quoted("a", &name),
        quoted("b", &name)
    )?;
    let operations = capture_diff_slices(Algorithm::Myers, &old, &new);
    for hunk in group_diff_ops(operations, CONTEXT_LINES) {
        let (removed, added): (usize, usize) = (
            hunk.iter().map(|it| it.old_range().len()).sum(),
            hunk.iter().map(|it| it.new_range().len()).sum(),
        );
        let (from, to) = (hunk[0].old_range().start + 1, hunk[0].new_range().start + 1);
        writeln!(out, "@@ -{from},{removed} +{to},{added} @@")?;
        for change in hunk.iter().flat_map(|it| it.iter_changes(&old, &new)) {
            out.write_all(match change.tag() {
                ChangeTag::Equal => b" ",
                ChangeTag::Delete => b"-",
                ChangeTag::Insert => b"+",
            })?;
            out.write_all(change.value())?;
            if !change.value().ends_with(b"\n") {
                out.write_all(b"\n\\ No newline at end of file\n")?;
            }
        }
    }
    Ok(())
}

/// Git refuses absolute paths, `.` and symbolic links, so a file below the working folder goes by
/// its true path from there.
fn name(path: &Path) -> Vec<u8> {
    let below = || {
        let here = Path::new(".").canonicalize().ok()?;
        Some(
            path.canonicalize()
                .ok()?
                .strip_prefix(here)
                .ok()?
                .to_owned(),
        )
    };
    let path = below().unwrap_or_else(|| path.to_owned());
    let parts = path
        .components()
        .filter(|it| matches!(it, Component::Normal(_) | Component::ParentDir));
    let parts: Vec<_> = parts.map(|it| it.as_os_str().as_encoded_bytes()).collect();
    parts.join(&b'/')
}

/// The name in a header, with git's quoting if it has more than printable ASCII.
fn quoted(side: &str, name: &[u8]) -> String {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\');
    let escape = |byte: &u8| match is_plain(byte) || *byte == b' ' {
        true => char::from(*byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    let escaped: String = name.iter().map(escape).collect();
    let quote = if name.iter().all(is_plain) { "" } else { "\"" };
    format!("{quote}{side}/{escaped}{quote}")
}
