//! Reads the modules that a file imports from its own source tree.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::files::is_literate;
use crate::cli::{Source, mixed};
use crate::hsrefactor::names::globals::Neighbours;
use crate::hsrefactor::refactor::Input;
use crate::hsrefactor::syntax::summary::Summary;

type Slot = Arc<OnceLock<Option<Arc<Summary>>>>;

/// The summaries of the files that have been imported so far. Rewriting a file does not change its
/// summary, so it does not matter whether it is read before or after.
#[derive(Debug, Default)]
pub struct Imported(Mutex<HashMap<PathBuf, Slot>>);

impl Imported {
    /// The imports of the module in `file` that are found as GHC finds them: `A.B` is `A/B.hs`,
    /// from the folder in which the module's own name starts.
    pub fn around(&self, file: &Path, module: &Summary, extensions: &[String]) -> Neighbours {
        let file = std::path::absolute(file).unwrap_or_default();
        let Some(root) = file.ancestors().nth(module.name.split('.').count()) else {
            return Neighbours::new();
        };
        let found = module.imports.iter().filter_map(|import| {
            let stem = root.join(import.module.replace('.', "/"));
            let candidates = ["hs", "lhs"].map(|extension| stem.with_extension(extension));
            let path = candidates.into_iter().find(|path| path.is_file())?;
            Some((import.module.clone(), self.summary(&path, extensions)?))
        });
        found.collect()
    }

    fn summary(&self, path: &Path, extensions: &[String]) -> Option<Arc<Summary>> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = slots.entry(path.to_owned()).or_default().clone();
        drop(slots);
        let read = || {
            let source = Source::read(path).ok()?;
            let input = Input {
                text: &mixed::reread(&source).unwrap_or(source.text),
                literate: is_literate(path),
                extensions,
            };
            input.summary().map(Arc::new)
        };
        slot.get_or_init(read).clone()
    }
}
