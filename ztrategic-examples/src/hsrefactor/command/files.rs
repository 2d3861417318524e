//! Telling kinds of input apart, and replacing a file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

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

pub fn is_haskell(path: &Path) -> bool {
    has_extension(path, "hs") || is_literate(path)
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
