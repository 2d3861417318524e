//! Showing only what a rewrite has changed.

use std::collections::HashSet;
use std::fmt::{self, Write};

use crate::engine::rewriting::{Rewrite, Trace};
use crate::stack::deeper;

impl Trace {
    /// Displays as the trace does, with each rewrite's [`difference`](Rewrite::difference) for its nodes.
    #[must_use]
    pub fn differences(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            self.iter().try_for_each(|rewrite| {
                let (before, after) = rewrite.difference();
                rewrite.show(&before, &after, f)
            })
        })
    }
}

impl Rewrite {
    /// The node before and after, with `..` for what is in the same place in both, and `$1`, `$2` and so on for the
    /// subterms that have moved.
    ///
    /// ```
    /// use ztrategic::prelude::*;
    ///
    /// #[derive(Clone, Zippable)]
    /// enum Plan { Scan(u32), Join { outer: bool, left: Box<Plan>, right: Box<Plan> } }
    /// use Plan::*;
    ///
    /// let step = tp::mono(rule! {
    ///     Join { outer: true, .. } => Join { outer: false, .. },
    ///     Join { left, right, .. } => Join { left: right, right: left, .. },
    /// });
    /// let mut plan = Join { outer: true, left: Scan(1).into(), right: Scan(2).into() };
    /// let report = tp::repeat_up_to(2, step).monitored().traced().apply(&mut plan)?;
    /// assert_eq!(report.trace()[0].difference().1, "Join { outer: false, .. }");
    /// assert_eq!(report.trace()[1].difference().1, "Join { .., left: $2, right: $1 }");
    /// # Ok::<(), tp::StepLimit>(())
    /// ```
    #[must_use]
    pub fn difference(&self) -> (String, String) {
        let sides = [&self.before, &self.after].map(|text| Term::read(text));
        let [old, new] = sides
            .each_ref()
            .map(|terms| HashSet::from_iter(terms.iter().map(|term| term.text)));
        let mut printer = Printer {
            sides: &sides,
            common: &old & &new,
            moved: Vec::new(),
            text: String::new(),
        };
        let mut print = |side| {
            printer.term(side, 0, Some(0));
            std::mem::take(&mut printer.text)
        };
        if self.before == self.after {
            ("..".into(), "..".into())
        } else {
            (print(0), print(1))
        }
    }
}

/// A part of a printed node. A leaf may print anything, and is taken apart too if it looks like a node.
#[derive(Default)]
struct Term<'t> {
    /// The name of its field or its key, with the colon.
    caption: &'t str,
    text: &'t str,
    /// What comes before the first part and after the last.
    ends: (&'t str, &'t str),
    parts: Vec<usize>,
}

impl<'t> Term<'t> {
    /// All terms of `text`, the whole first.
    fn read(text: &'t str) -> Vec<Self> {
        let mut terms = Vec::new();
        if Self::read_at(text, 0, &mut terms) != text.len() {
            terms = vec![Self {
                text,
                ..Self::default()
            }];
        }
        terms
    }

    /// Reads the term from `start` on, and returns where it ends.
    fn read_at(text: &'t str, start: usize, terms: &mut Vec<Self>) -> usize {
        let (own, bytes) = (terms.len(), text.as_bytes());
        terms.push(Self::default());
        let (mut at, mut body, mut inside, mut groups, mut parts) =
            (start, start, start..start, 0, Vec::new());
        while at < text.len() {
            match bytes[at..] {
                [b',', b' ', ..] | [b')' | b']' | b'}', ..] | [b' ', b'}', ..] => break,
                [b':', b' ', ..] if own > 0 => (body, groups) = (at + 2, 0),
                [b'\'', _, b'\'', ..] => at += 2,
                [b'"', ..] => {
                    at += 1;
                    while let Some(byte) = bytes.get(at).filter(|byte| **byte != b'"') {
                        at += 1 + usize::from(*byte == b'\\');
                    }
                }
                [b'(' | b'[' | b'{', ref rest @ ..] => {
                    at += 1 + usize::from(rest.starts_with(b" "));
                    (inside.start, groups, parts) = (at, groups + 1, Vec::new());
                    loop {
                        parts.push(terms.len());
                        at = deeper(|| Self::read_at(text, at, terms));
                        if !bytes[at..].starts_with(b", ") {
                            break;
                        }
                        at += 2;
                    }
                    inside.end = at;
                    at += usize::from(bytes[at..].starts_with(b" "));
                }
                _ => {}
            }
            at += 1;
        }
        let end = at.min(text.len());
        terms[own] = Self {
            caption: &text[start..body],
            text: &text[body..end],
            ..Self::default()
        };
        if groups == 1 && !inside.is_empty() {
            (terms[own].ends, terms[own].parts) =
                ((&text[body..inside.start], &text[inside.end..end]), parts);
        }
        end
    }
}

struct Printer<'p, 't> {
    sides: &'p [Vec<Term<'t>>; 2],
    common: HashSet<&'t str>,
    moved: Vec<&'t str>,
    text: String,
}

impl Printer<'_, '_> {
    /// Prints the term at `index` of one side. `twin` is the one at the same place on the other.
    fn term(&mut self, side: usize, index: usize, twin: Option<usize>) {
        let (own, other) = (&self.sides[side], &self.sides[1 - side]);
        let (term, twin) = (&own[index], twin.map(|twin| &other[twin]));
        self.text += term.caption;
        if term.parts.is_empty() {
            return self.text += term.text;
        }
        if self.common.contains(term.text) {
            let known = self.moved.iter().position(|text| *text == term.text);
            self.moved.extend(known.is_none().then_some(term.text));
            _ = write!(
                self.text,
                "${}",
                known.map_or(self.moved.len(), |place| place + 1)
            );
            return;
        }
        let twins = twin
            .filter(|twin| twin.ends == term.ends && !self.common.contains(twin.text))
            .map_or(&[][..], |twin| &twin.parts);
        let is_same = |&(&a, &b): &(&usize, &usize)| {
            (own[a].caption, own[a].text) == (other[b].caption, other[b].text)
        };
        let (count, is_aligned) = (term.parts.len(), term.parts.len() == twins.len());
        let first = term.parts.iter().zip(twins).take_while(is_same).count();
        let last = term.parts[first..]
            .iter()
            .rev()
            .zip(twins[first..].iter().rev())
            .take_while(is_same)
            .count();
        self.text += term.ends.0;
        let mut was_elided = false;
        for (place, part) in term.parts.iter().enumerate() {
            let twin = twins.get(place).filter(|_| is_aligned);
            let is_elided = place < first
                || place >= count - last
                || twin.is_some_and(|twin| is_same(&(part, twin)));
            if !(is_elided && was_elided) {
                self.text += if place > 0 { ", " } else { "" };
                match is_elided {
                    true => self.text += "..",
                    false => deeper(|| self.term(side, *part, twin.copied())),
                }
            }
            was_elided = is_elided;
        }
        self.text += term.ends.1;
    }
}
