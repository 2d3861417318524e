//! The language extensions that are switched on in a file.

use std::collections::BTreeMap;

/// What is known of a file's dialect.
#[derive(Clone, Debug, Default)]
pub struct Extensions {
    /// Extensions by name, without the `No` that switches one off.
    flags: BTreeMap<String, bool>,
    /// For each keyword of an extension that the file uses, whether it is a variable there.
    pub variables: BTreeMap<String, bool>,
}

impl Extensions {
    /// Applies `Name` or `NoName`.
    pub fn set(&mut self, flag: &str) {
        match flag.strip_prefix("No") {
            Some(name) if name.starts_with(char::is_uppercase) => {
                self.flags.insert(name.into(), false)
            }
            _ => self.flags.insert(flag.into(), true),
        };
    }

    /// Applies a comment, if it is a `LANGUAGE` or `OPTIONS_GHC` pragma.
    pub fn read_pragma(&mut self, comment: &str) {
        let Some(pragma) = comment.strip_prefix("{-#") else {
            return;
        };
        let mut words = pragma
            .split(|c: char| c.is_whitespace() || matches!(c, ',' | '#'))
            .filter(|word| !word.is_empty());
        match words.next().map(str::to_ascii_uppercase).as_deref() {
            Some("LANGUAGE") => words.for_each(|flag| self.set(flag)),
            Some("OPTIONS_GHC" | "OPTIONS") => words
                .filter_map(|option| {
                    option
                        .strip_prefix("-X")
                        .or((option == "-cpp").then_some("CPP"))
                })
                .for_each(|flag| self.set(flag)),
            _ => {}
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.flags.get(name) == Some(&true)
    }

    /// Whether an extension that is on by default has been switched off.
    pub fn is_off(&self, name: &str) -> bool {
        self.flags.get(name) == Some(&false)
    }

    pub fn any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.has(name))
    }

    pub fn implicit_prelude(&self) -> bool {
        let stated = self.flags.get("ImplicitPrelude").copied();
        stated.unwrap_or(!self.has("RebindableSyntax"))
    }

    pub fn n_plus_k(&self) -> bool {
        let stated = self.flags.get("NPlusKPatterns").copied();
        stated.unwrap_or(self.has("Haskell98"))
    }

    pub fn template_haskell(&self) -> bool {
        self.any(&["TemplateHaskell", "TemplateHaskellQuotes"])
    }
}
