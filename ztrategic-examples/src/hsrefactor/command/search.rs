//! Finding the input files, with git's rules for those that are ignored.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::files::{is_haskell, is_stdin};
use crate::cli::Failure;

/// What the paths of a command line lead to.
#[derive(Debug, Default)]
pub struct Search {
    /// The files, each once, with those of a folder sorted by name.
    pub found: Vec<Result<PathBuf, Failure>>,
    /// What was passed over, where that may come as a surprise.
    pub notes: Vec<String>,
}

impl Search {
    pub fn of(paths: &[PathBuf]) -> Self {
        let mut search = Self::default();
        for path in paths {
            match path.canonicalize() {
                Ok(real) if !is_stdin(path) && real.is_dir() => search.start(path, &real),
                _ => search.found.push(Ok(path.clone())),
            }
        }
        let mut seen = HashSet::new();
        search.found.retain(|file| match file {
            Ok(path) => seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())),
            Err(_) => true,
        });
        search
    }

    /// Searches a folder of the command line, under the rules of those above it in its repository.
    fn start(&mut self, path: &Path, real: &Path) {
        let height = real.ancestors().position(is_repository).unwrap_or(0);
        let above = Vec::from_iter(real.ancestors().skip(1).take(height));
        let rules = Vec::from_iter(above.into_iter().rev().flat_map(rules_of));
        let before = self.found.len();
        self.folder(path, real, &Vec::from_iter(&rules));
        if self.found.len() == before {
            let cause = "no .hs or .lhs file was found; hidden and ignored files do not count";
            self.notes.push(format!("{}: {cause}", path.display()));
        }
    }

    /// `real` is the absolute form of `path`, without links. Of the rules, a later one wins.
    fn folder(&mut self, path: &Path, real: &Path, outer: &[&Gitignore]) {
        let own = rules_of(real);
        let outer = if is_repository(real) { &[] } else { outer };
        let rules = Vec::from_iter(outer.iter().copied().chain(&own));
        let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = match entries {
            Ok(entries) => entries,
            Err(error) => return self.found.push(Err(Failure::at(path.display(), error))),
        };
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let (name, path) = (entry.file_name(), entry.path());
            let (real, is_folder) = (real.join(&name), path.is_dir());
            let mut verdicts = rules.iter().rev().map(|it| it.matched(&real, is_folder));
            let is_hidden = name.as_encoded_bytes().starts_with(b".");
            let verdict = verdicts.find(|verdict| !verdict.is_none());
            if verdict.map_or(is_hidden, |verdict| verdict.is_ignore()) {
                continue;
            }
            if is_folder && path.is_symlink() {
                let cause = "this link to a folder is not followed; name it to have it searched";
                self.notes.push(format!("{}: {cause}", path.display()));
            } else if is_folder {
                self.folder(&path, &real, &rules);
            } else if is_haskell(&path) && (path.is_file() || !path.exists()) {
                // A broken link counts, so that it is reported. Reading a pipe could hang.
                self.found.push(Ok(path));
            } else if !path.exists() {
                let cause = "this link leads nowhere";
                self.notes.push(format!("{}: {cause}", path.display()));
            }
        }
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// The rules that start to hold in `folder`, the weakest first. As in git, a line that is no
/// pattern is passed over.
fn rules_of(folder: &Path) -> Vec<Gitignore> {
    let (mut rules, mut files) = (Vec::new(), Vec::new());
    if is_repository(folder) {
        rules.push(GitignoreBuilder::new(folder).build_global().0);
        files.push(git_folder(folder).join("info/exclude"));
    }
    files.extend([".gitignore", ".ignore"].map(|name| folder.join(name)));
    for file in files.into_iter().filter(|file| file.is_file()) {
        let mut builder = GitignoreBuilder::new(folder);
        builder.add(file);
        rules.extend(builder.build());
    }
    rules
}

/// Where git keeps a repository's settings. In a submodule or a linked work tree, `.git` is a file
/// that points there.
fn git_folder(root: &Path) -> PathBuf {
    let pointer = fs::read_to_string(root.join(".git")).unwrap_or_default();
    let own = root.join(pointer.strip_prefix("gitdir:").map_or(".git", str::trim));
    let common = fs::read_to_string(own.join("commondir")).unwrap_or_default();
    own.join(common.trim())
}
