//! Counts of what the attribute cache did.

use std::collections::BTreeMap;
use std::fmt;

/// What the cache did for one attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Questions answered from the cache.
    pub hits: u64,
    /// Times that an equation ran or a `#[start]` value was taken. Copying an inherited value down is
    /// not an evaluation. For a collection, times that its survey was made or brought up to date.
    pub evaluations: u64,
    /// Evaluated values that an edit discarded.
    pub invalidations: u64,
    /// The evaluations that gave the `#[start]` value, because no equation applied up to the root. Where you
    /// expect none, an equation is missing.
    pub starts: u64,
    /// The evaluations of an attribute with `#[cutoff]` that came out as before.
    pub unchanged: u64,
    /// Values whose reads were checked, because one of those might have changed.
    pub checked: u64,
    /// The checked values that were still right, and so were not evaluated again.
    pub kept: u64,
    /// For a collection, the nodes at which its equations were tried.
    pub surveyed: u64,
}

/// The [`Counts`] of every attribute that a zipper has been asked for, from
/// [`Zipper::stats`](crate::Zipper::stats). Attributes with the same name are added up.
///
/// It displays as one line per attribute, sorted by name. With `{:#}`, a line also has those of the
/// other counts that are not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats(BTreeMap<&'static str, Counts>);

impl Stats {
    pub(super) fn add(&mut self, name: &'static str, counts: Counts) {
        let total = self.0.entry(name).or_default();
        total.hits += counts.hits;
        total.evaluations += counts.evaluations;
        total.invalidations += counts.invalidations;
        total.starts += counts.starts;
        total.unchanged += counts.unchanged;
        total.checked += counts.checked;
        total.kept += counts.kept;
        total.surveyed += counts.surveyed;
    }

    pub(super) fn reset(&mut self) {
        self.0
            .values_mut()
            .for_each(|counts| *counts = Counts::default());
    }

    /// The counts of the attribute called `name`, or `None` if it was never asked for.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<Counts> {
        self.0.get(name).copied()
    }

    /// Every attribute's name and counts, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Counts)> {
        self.0.iter().map(|(&name, &counts)| (name, counts))
    }
}

/// `stats["env"]` is [`get`](Stats::get) for an attribute that must have been asked for, so that a
/// misspelt name fails a test instead of counting zero.
impl std::ops::Index<&str> for Stats {
    type Output = Counts;

    fn index(&self, name: &str) -> &Counts {
        self.0
            .get(name)
            .unwrap_or_else(|| panic!("no attribute called `{name}` was asked for"))
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, counts) in self.iter() {
            write!(
                f,
                "{name}: hits {}, evaluations {}, invalidations {}",
                counts.hits, counts.evaluations, counts.invalidations
            )?;
            let more = [
                ("starts", counts.starts),
                ("unchanged", counts.unchanged),
                ("checked", counts.checked),
                ("kept", counts.kept),
                ("surveyed", counts.surveyed),
            ];
            for (what, count) in more {
                if f.alternate() && count > 0 {
                    write!(f, ", {what} {count}")?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
