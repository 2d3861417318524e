//! Rewrites one declaration, prints it, and checks that the text means the rewritten tree.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::names::globals::Globals;
use super::names::scope::Unit;
use super::outcome::Timings;
use super::print::{Printed, print};
use super::rules::log::{Log, Sites};
use super::rules::operators;
use super::syntax::ast::Exp;
use super::syntax::cst::{Detail, Parser};
use super::syntax::lexed::{Class, Lexed, Style};
use super::syntax::lower::{Lowered, lower};
use super::syntax::span::Span;
use super::syntax::split::split;

/// How often a declaration is checked in search of the edits that pass.
const MAX_CHECKS: usize = 24;

/// Applies the rules of a command to a declaration.
pub type Rules<'a> = &'a dyn Fn(&mut Unit, &Log<'_>);

/// A declaration's new text, which has passed the check.
pub struct Edit {
    pub printed: Printed,
    pub sites: Sites,
}

/// Works on the declarations of one module.
pub struct Editor<'a> {
    pub source: &'a Lexed<'a>,
    pub globals: Rc<Globals>,
    pub rules: Rules<'a>,
    pub parser: Parser,
    pub timings: Timings,
    /// Why code was left alone, by offset.
    pub notes: BTreeMap<usize, String>,
}

/// Rewrites whose text does not pass the check, and why.
struct Rejected(Sites, String);

fn timed<T>(total: &mut Duration, job: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = job();
    *total += start.elapsed();
    result
}

impl Editor<'_> {
    /// Makes as many of the rewrites in the declaration at `span` as pass the check.
    pub fn edit(&mut self, span: Span, lowered: Lowered) -> Option<Edit> {
        let Rejected(sites, why) = match self.attempt(span, lowered, None) {
            Ok(edit) => return edit,
            Err(rejected) => rejected,
        };
        let mut outermost: Vec<Span> = Vec::new();
        for &site in sites.keys() {
            if !outermost.last().is_some_and(|last| last.contains(site)) {
                outermost.push(site);
            }
        }
        // Bisection: each group that passes together with those before it is kept.
        let (mut best, mut kept) = (None::<Edit>, Vec::new());
        let (first, second) = outermost.split_at(outermost.len() / 2);
        let mut groups = if first.is_empty() {
            Vec::new()
        } else {
            vec![second, first]
        };
        for _ in 1..MAX_CHECKS {
            let Some(group) = groups.pop() else { break };
            let only = [&kept, group].concat();
            let lowered = self.parser.parse(self.source, span, Detail::Whole);
            let lowered = lowered
                .and_then(|tree| lower(self.source, tree.root()))
                .ok()?;
            match self.attempt(span, lowered, Some(&only)) {
                Ok(edit) => (best, kept) = (edit, only),
                Err(_) if group.len() == 1 => {}
                Err(_) => groups.extend([&group[group.len() / 2..], &group[..group.len() / 2]]),
            }
        }
        for (site, (rule, at)) in &sites {
            if !best
                .as_ref()
                .is_some_and(|edit| edit.sites.contains_key(site))
            {
                self.notes
                    .insert(at.inner.start, format!("{rule} is skipped here: {why}"));
            }
        }
        best
    }

    fn attempt(
        &mut self,
        span: Span,
        Lowered { tree, blocks }: Lowered,
        only: Option<&[Span]>,
    ) -> Result<Option<Edit>, Rejected> {
        let (mut unit, log) = (Unit(self.globals.clone(), tree), Log::within(only));
        timed(&mut self.timings.rewrite, || {
            operators::resolve(&mut unit);
            (self.rules)(&mut unit, &log);
        });
        let (sites, notes) = log.finish();
        self.notes.extend(notes);
        if sites.is_empty() {
            return Ok(None);
        }
        let mut checked = |close_ends| {
            let printed = timed(&mut self.timings.print, || {
                print(self.source, span, &unit.1, &blocks, &sites, close_ends)
            });
            let mut checking = Duration::ZERO;
            let verdict = timed(&mut checking, || self.check(span, &printed.text, &unit.1));
            self.timings.check += checking;
            verdict.map(|()| printed)
        };
        // Only the parser knows whether a `where`, `;` or `|` would join a block that is left open.
        match checked(false).or_else(|_| checked(true)) {
            Ok(printed) => Ok(Some(Edit { printed, sites })),
            Err(why) => Err(Rejected(sites, why)),
        }
    }

    /// Whether `text`, in the place of `span`, is one declaration that means `intended` and has
    /// the same comments and prose.
    fn check(&mut self, span: Span, text: &str, intended: &Exp) -> Result<(), String> {
        let source = self.source;
        let (track, style) = match (source.classes[source.line_start(span.start)], source.style) {
            (Class::Track, _) => (">", Style::Prose),
            (_, Style::Plain) => ("", Style::Plain),
            _ => ("", Style::CodeBlock),
        };
        let margin = source.column(span.start);
        let line_end = source.line_end;
        let text = format!("{track:margin$}{text}{line_end}");
        let new = Lexed::new(&text, style, source.extensions.clone());
        let differs = || "the new text would not be read as intended".to_owned();
        let [piece] = split(&new).1[..] else {
            return Err(differs());
        };
        let tree = self
            .parser
            .parse(&new, piece.span, Detail::Whole)
            .and_then(|tree| lower(&new, tree.root()));
        let tree = tree
            .map_err(|error| format!("the new text cannot be checked: {}", error.cause))?
            .tree;
        let mut unit = Unit(self.globals.clone(), tree);
        operators::resolve(&mut unit);
        if unit.1 != *intended {
            return Err(differs());
        }
        if remarks(source, span) != remarks(&new, Span::new(0, text.len())) {
            return Err("a comment or literate text would be lost".to_owned());
        }
        Ok(())
    }
}

/// The comments of `span`, in no particular order, and its prose.
fn remarks<'a>(source: &Lexed<'a>, span: Span) -> (Vec<&'a str>, Vec<u8>) {
    let comments = source.comments_in(span).iter();
    let mut comments: Vec<_> = comments.map(|&it| source.slice(it).trim_end()).collect();
    comments.sort_unstable();
    let prose = span
        .range()
        .filter(|&at| source.classes[at] == Class::Prose);
    (
        comments,
        prose.map(|at| source.text.as_bytes()[at]).collect(),
    )
}
