//! Refactors one module.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use super::declaration::{Edit, Editor};
use super::module::{self, Reading};
use super::names::globals::{Globals, Neighbours};
use super::names::scope::Unit;
use super::outcome::{Finding, Message, Refactored, Severity, Timings};
use super::rules::log::{Log, Rule, Smell};
use super::rules::{do_notation, smells};
use super::syntax::cst::Parser;
use super::syntax::extensions::Extensions;
use super::syntax::lexed::{Lexed, Style};
use super::syntax::lower::lower;
use super::syntax::span::{Span, Unreadable};
use super::syntax::summary::Summary;
use crate::cli::Lines;

/// Stack for dropping and comparing the deepest tree that is accepted, which derived code does by
/// plain recursion.
const STACK_BYTES: usize = 24 << 20;

/// How much is quoted of a finding inside another, so that a report is linear in the source.
const MAX_NESTED_QUOTE: usize = 400;

/// What to do to a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    /// Remove these smells.
    Smells(Vec<Smell>),
    /// Remove do-notation.
    Do,
}

impl Task {
    /// The rules that can fire.
    pub fn rules(&self) -> Vec<Rule> {
        match self {
            Self::Smells(smells) => smells.iter().copied().map(Rule::Smell).collect(),
            Self::Do => vec![Rule::DoNotation],
        }
    }

    /// Whether `span` has a pair of tokens that a first match must have. Most declarations do not,
    /// and are parsed only for their errors and for what they define.
    fn may_apply(&self, source: &Lexed<'_>, span: Span) -> bool {
        let words = source.words(span).map(|(_, word)| word);
        let mut previous = "";
        words
            .filter(|word| !matches!(*word, "(" | ")" | ";"))
            .any(|word| {
                let pair = (std::mem::replace(&mut previous, word), word);
                match self {
                    Self::Smells(_) => matches!(
                        pair,
                        ("]", "++" | "==")
                            | ("==", "[" | "0" | "True" | "False")
                            | ("0" | "True" | "False", "==")
                            | ("else", "True" | "False")
                    ),
                    Self::Do => matches!(word, "do" | "mdo"),
                }
            })
    }

    /// The extensions under which the rules would change the meaning of any program.
    fn ruled_out_by(&self) -> &[&str] {
        match self {
            Self::Smells(_) => &["RebindableSyntax"],
            Self::Do => &["RebindableSyntax", "ApplicativeDo"],
        }
    }
}

/// The text of a module.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The source.
    pub text: &'a str,
    /// Whether it is literate Haskell.
    pub literate: bool,
    /// The extensions that its build switches on, or with `No` off.
    pub extensions: &'a [String],
}

impl<'a> Input<'a> {
    fn lex(self) -> Lexed<'a> {
        let mut extensions = Extensions::default();
        self.extensions.iter().for_each(|flag| extensions.set(flag));
        let style = if self.literate {
            Style::Prose
        } else {
            Style::Plain
        };
        Lexed::new(self.text, style, extensions)
    }

    /// What the module defines, for those that import it.
    pub(super) fn summary(self) -> Option<Summary> {
        let read = || module::read(&self.lex(), &mut Parser::new(), |_| false, |_, _| {}).ok();
        // Those that import it are near the start of a stack of this size.
        stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, read)
    }
}

/// Refactors a module alone, without a look at the modules that it imports.
pub fn refactor(input: Input<'_>, task: &Task) -> Refactored {
    refactor_among(input, task, &|_| Neighbours::new())
}

/// Refactors a module. `neighbours` is given its summary, and finds those of its imports.
pub(super) fn refactor_among(
    input: Input<'_>,
    task: &Task,
    neighbours: &dyn Fn(&Summary) -> Neighbours,
) -> Refactored {
    let mut run = Run {
        lines: Lines::new(input.text),
        result: Refactored::default(),
        copied: 0,
    };
    stacker::grow(STACK_BYTES, || run.module(input, task, neighbours));
    run.result.text.push_str(&input.text[run.copied..]);
    run.result.messages.sort();
    run.result
}

struct Run<'a> {
    lines: Lines<'a>,
    result: Refactored,
    /// How much of the source is in the result's text.
    copied: usize,
}

impl Run<'_> {
    fn module(
        &mut self,
        input: Input<'_>,
        task: &Task,
        neighbours: &dyn Fn(&Summary) -> Neighbours,
    ) {
        let started = Instant::now();
        let (source, mut parser, mut candidates) = (input.lex(), Parser::new(), Vec::new());
        if let Some(flaw) = source.flaw.clone() {
            return self.error(flaw, "file");
        }
        let wanted = |span| task.may_apply(&source, span);
        let summary = module::read(
            &source,
            &mut parser,
            wanted,
            |span, reading| match reading {
                Reading::Broken(error) => self.error(error, "declaration"),
                Reading::Preprocessed(what) => {
                    self.note(
                        span.start,
                        format!("this declaration is skipped: it holds {what}"),
                    );
                }
                Reading::Parsed(root) => match lower(&source, root) {
                    Ok(lowered) => candidates.push((span, lowered)),
                    Err(error) => self.error(error, "declaration"),
                },
            },
        );
        let summary = match summary {
            Ok(summary) => summary,
            Err(error) => return self.error(error, "file"),
        };
        let Some(&(first, _)) = candidates.first() else {
            return self.result.timings.parse = started.elapsed();
        };
        if let Some(name) = task
            .ruled_out_by()
            .iter()
            .find(|it| source.extensions.has(it))
        {
            return self.note(
                first.start,
                format!("the file is left alone: it uses {name}"),
            );
        }
        if let Some(line) = source.include() {
            let text = "the file is left alone: what it includes may define any name";
            return self.note(line.start, text.to_owned());
        }

        let fresh = do_notation::FreshNames::new(source.text);
        let rules = |unit: &mut Unit, log: &Log<'_>| match task {
            Task::Smells(chosen) => smells::eliminate(unit, chosen, log),
            Task::Do => do_notation::eliminate(unit, &fresh, log),
        };
        let neighbours = neighbours(&summary);
        let mut editor = Editor {
            source: &source,
            globals: Rc::new(Globals::new(summary, source.extensions.clone(), neighbours)),
            rules: &rules,
            parser,
            timings: Timings {
                parse: started.elapsed(),
                ..Timings::default()
            },
            notes: BTreeMap::new(),
        };
        for (span, lowered) in candidates {
            if let Some(edit) = editor.edit(span, lowered) {
                self.apply(input.text, span, &edit);
            }
        }
        self.result.timings = editor.timings;
        editor
            .notes
            .into_iter()
            .for_each(|(offset, text)| self.note(offset, text));
    }

    fn apply(&mut self, source: &str, span: Span, edit: &Edit) {
        self.result.text.push_str(&source[self.copied..span.start]);
        self.result.text.push_str(&edit.printed.text);
        self.copied = span.end;
        let (mut outermost, mut enclosing) = (Span::default(), (Span::default(), ""));
        for (&site, (rule, at)) in &edit.sites {
            let nested = outermost.contains(site);
            // A result that another rewrite used up is shown as part of that one.
            enclosing = edit.printed.change(at).unwrap_or(enclosing);
            let (before, after) = enclosing;
            if !nested {
                outermost = site;
            }
            let quote = |text: &str| match text.char_indices().nth(MAX_NESTED_QUOTE) {
                Some((cut, _)) if nested => format!("{}…", &text[..cut]),
                _ => text.to_owned(),
            };
            self.result.findings.push(Finding {
                position: self.lines.position(before.start),
                rule: *rule,
                before: quote(&source[before.range()]),
                after: quote(after),
            });
        }
    }

    fn note(&mut self, offset: usize, text: String) {
        self.say(offset, Severity::Note, text);
    }

    fn error(&mut self, Unreadable { offset, cause }: Unreadable, what: &str) {
        self.say(
            offset,
            Severity::Error,
            format!("{cause}; the {what} is left alone"),
        );
    }

    fn say(&mut self, offset: usize, severity: Severity, text: String) {
        let position = self.lines.position(offset);
        self.result.messages.push(Message {
            position,
            severity,
            text,
        });
    }
}
