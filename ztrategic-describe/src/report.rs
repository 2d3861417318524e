//! What the command says about the places that it could not enter.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::spelling::{Obstacle, enclosed};

/// How many places a line names, beside the first.
const MOST: usize = 8;

/// A type or a field that is not entered, or not wholly, though the user did not ask for that.
#[derive(Clone, Debug)]
pub struct Gap {
    pub place: String,
    /// What became of it, and why.
    pub what: String,
    /// If the cause lies in some other type, which many places may have.
    pub obstacle: Option<Obstacle>,
    /// The syntax that it hides.
    pub held: BTreeSet<String>,
    /// Whether it may hide syntax that cannot be listed.
    pub is_opaque: bool,
    pub extent: Extent,
}

/// How much of a place is not entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// What a container holds beside its elements, which its fields do not show for certain.
    Rest,
    Keys,
}

impl Gap {
    fn hides_syntax(&self) -> bool {
        self.is_opaque || !self.held.is_empty()
    }

    fn missing(&self) -> Option<&str> {
        self.obstacle.as_ref()?.missing.as_deref()
    }

    /// The same for gaps that one line can tell of.
    fn cause(&self) -> (bool, &str, Option<&BTreeSet<String>>) {
        let what = self.missing().unwrap_or(&self.what);
        let held = self.obstacle.is_none().then_some(&self.held);
        (self.hides_syntax(), what, held)
    }
}

/// One line for each cause. First come the crates to add, then what hides the most, and last what hides nothing.
pub fn lines(gaps: &[Gap]) -> String {
    let mut causes = BTreeMap::<_, BTreeMap<_, _>>::new();
    for gap in gaps {
        let places = causes.entry(gap.cause()).or_default();
        places.entry(gap.place.as_str()).or_insert(gap);
    }
    let mut lines = Vec::new();
    for places in causes.into_values() {
        let gaps = Vec::from_iter(places.into_values());
        let (first, others) = (gaps[0], &gaps[1..]);
        let held = BTreeSet::from_iter(gaps.iter().flat_map(|gap| &gap.held));
        let rank = (
            first.missing().is_none(),
            !first.hides_syntax(),
            Reverse(held.len()),
        );
        let level = if first.hides_syntax() {
            "warning"
        } else {
            "note"
        };
        let (Gap { place, what, .. }, held) = (first, listed(held));
        let inside = if others.is_empty() {
            " in it"
        } else {
            " in them"
        };
        let others = enclosed(
            "; likewise ",
            &listed(others.iter().map(|gap| &gap.place)),
            "",
        );
        let line = match first.extent {
            Extent::Whole => format!(
                "`{place}` {what}{others}{}",
                enclosed("; no rule will see the ", &held, inside)
            ),
            Extent::Rest => format!(
                "`{place}` {what}{others}{}",
                enclosed("; rules may miss the other ", &held, inside)
            ),
            Extent::Keys => format!("the keys of `{place}` {what}, and hold {held}{others}"),
        };
        let line = format!("{level}: {line}\n");
        lines.push((rank, line));
    }
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

/// The first few names in backticks, and the number of the others.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names = Vec::from_iter(names.into_iter().map(|name| format!("`{name}`")));
    match names.split_at_checked(MOST) {
        Some((shown, rest @ [_, _, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
