//! Finding the input files, and replacing one.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use tempfile::NamedTempFile;

use crate::cli::Failure;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(wanted))
}

pub fn is_literate(path: &Path) -> bool {
    has_extension(path, "lhs")
}

/// The files that `paths` name, each once, with those of a folder sorted by name.
pub fn find(paths: &[PathBuf]) -> Vec<Result<PathBuf, Failure>> {
    let mut found = Vec::new();
    for path in paths {
        if is_stdin(path) || !path.is_dir() {
            found.push(Ok(path.clone()));
            continue;
        }
        let mut walk = WalkBuilder::new(path);
        for entry in walk.require_git(false).sort_by_file_name(Ord::cmp).build() {
            match entry.map(ignore::DirEntry::into_path) {
                Ok(file) if is_source(&file) => found.push(Ok(file)),
                Ok(_) => {}
                Err(error) => found.push(Err(Failure::Message(error.to_string()))),
            }
        }
    }
    let mut seen = HashSet::new();
    found.retain(|file| match file {
        Ok(path) => seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())),
        Err(_) => true,
    });
    found
}

/// A broken link counts, so that it is reported. A pipe does not, since reading it could hang.
fn is_source(path: &Path) -> bool {
    (has_extension(path, "hs") || is_literate(path)) && (path.is_file() || !path.exists())
}

/// Replaces the file that `path` leads to in one step, if it still holds `old`.
pub fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let metadata = fs::metadata(&target)?;
    let folder = target.parent().filter(|_| metadata.is_file());
    let folder = folder.ok_or_else(|| io::Error::other("it is not a regular file"))?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(new)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away. For the others it becomes theirs, as with any editor.
        _ = fchown(file.as_file(), None, Some(metadata.gid()));
        _ = fchown(file.as_file(), Some(metadata.uid()), None);
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    if fs::read(&target)? != old {
        return Err(io::Error::other("it has changed since it was read"));
    }
    file.persist(&target)?;
    Ok(())
}
