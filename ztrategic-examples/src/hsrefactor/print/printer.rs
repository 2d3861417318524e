//! Prints a rewritten declaration by copying the source around the rewritten expressions.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use super::context::{Context, is_atom};
use super::page::Page;
use crate::cli::deeper;
use crate::hsrefactor::rules::log::{Rule, Sites};
use crate::hsrefactor::syntax::ast::{At, Exp, Pat, Shape};
use crate::hsrefactor::syntax::lexed::Lexed;
use crate::hsrefactor::syntax::lower::Block;
use crate::hsrefactor::syntax::span::Span;

/// The new text of a declaration.
#[derive(Debug)]
pub struct Printed {
    pub text: String,
    /// What became of each rewritten expression, and of each operand that was kept, by its span
    /// with parentheses.
    results: BTreeMap<Span, Range<usize>>,
    /// The starts of the rewritten expressions whose own parentheses went with them.
    unwrapped: HashSet<usize>,
}

impl Printed {
    /// The source that a rewrite replaced, and the text that stands for it. There is none if
    /// another rewrite used up the result.
    pub fn change(&self, at: &At) -> Option<(Span, &str)> {
        let (span, range) = self.results.range(at.outer..).next()?;
        let unwrapped = self.unwrapped.contains(&at.outer.start);
        let before = if unwrapped { at.outer } else { at.inner };
        let after = self.text.get(range.clone())?.trim();
        at.outer.contains(*span).then_some((before, after))
    }
}

/// Prints `tree`, which is the declaration at `span` after rewrites at `sites`. With `close_ends`, a
/// result that ends in a layout block, a `let` or the like gets parentheses whatever follows it.
pub fn print(
    source: &Lexed<'_>,
    span: Span,
    tree: &Exp,
    blocks: &[Block],
    sites: &Sites,
    close_ends: bool,
) -> Printed {
    let removed = sites.values().filter(|site| site.0 == Rule::DoNotation);
    let removed: HashSet<_> = removed.map(|site| site.1.inner.start).collect();
    let blocks = blocks
        .iter()
        .filter(|block| !removed.contains(&block.owner.start));
    let blocks = blocks.map(|block| block.items);
    let mut printer = Printer {
        source,
        sites,
        close_ends,
        block_ends: blocks
            .clone()
            .map(|block| (block.end, block.start))
            .collect(),
        page: Page::new(source, span.start, blocks),
        read: span.start,
        results: BTreeMap::new(),
        unwrapped: HashSet::new(),
    };
    printer.copy_around(span, Context::FREE.parts(tree));
    Printed {
        text: printer.page.finish(span.end),
        results: printer.results,
        unwrapped: printer.unwrapped,
    }
}

struct Printer<'a> {
    source: &'a Lexed<'a>,
    sites: &'a Sites,
    close_ends: bool,
    /// The end and the start of each layout block.
    block_ends: BTreeSet<(usize, usize)>,
    page: Page<'a>,
    /// How much of the source has been copied, or has had its comments written.
    read: usize,
    results: BTreeMap<Span, Range<usize>>,
    unwrapped: HashSet<usize>,
}

impl Printer<'_> {
    /// The part of the source from what has been read to `offset`, which is then read too.
    fn take(&mut self, offset: usize) -> Span {
        let span = Span::new(self.read, offset.max(self.read));
        self.read = span.end;
        span
    }

    fn copy_to(&mut self, offset: usize) {
        let span = self.take(offset);
        self.page.copy(span);
    }

    fn skip_to(&mut self, offset: usize) {
        let span = self.take(offset);
        self.page.comments(span);
    }

    /// The first rewritten expression in the unread part of `span`.
    fn next_site(&self, span: Span) -> Option<(Rule, At)> {
        let unread = Span::new(self.read.max(span.start), span.end);
        let (found, site) = self.sites.range(unread..).next()?;
        unread.contains(*found).then_some(*site)
    }

    /// Copies `span`, with each of `parts` in the place of the one that was there.
    fn copy_around(&mut self, span: Span, parts: Vec<(&Exp, Context)>) {
        self.skip_to(span.start);
        self.replace_among(span, parts);
        self.copy_to(span.end);
    }

    /// Copies up to the end of the last rewritten expression in `span`.
    fn replace_among(&mut self, span: Span, parts: Vec<(&Exp, Context)>) {
        for (part, context) in parts {
            let Some((rule, site)) = self.next_site(span) else {
                return;
            };
            let at = part.at();
            let is_result = at.built || site.outer != at.outer;
            if site.outer.contains(at.outer) && is_result {
                self.replace(rule, &site, part, context);
            } else if at.inner.contains(site.outer) {
                let context = if at.has_parentheses() {
                    Context::FREE
                } else {
                    context
                };
                deeper(|| self.replace_among(at.inner, context.parts(part)));
            }
        }
    }

    /// Writes `new` where the source has the expression at `old`.
    fn replace(&mut self, rule: Rule, old: &At, new: &Exp, context: Context) {
        let wrapped = old.has_parentheses() && (!is_atom(new) || self.separates(old.outer));
        let hole = if wrapped { old.inner } else { old.outer };
        if old.has_parentheses() && !wrapped {
            self.unwrapped.insert(hole.start);
        }
        self.copy_to(hole.start);
        let start = self.page.mark();
        let context = match (wrapped, self.close_ends) {
            (true, _) => Context::FREE,
            (false, true) => context.closed(),
            (false, false) => context,
        };
        self.enclosed(
            !wrapped && self.encloses(new, context),
            context,
            |printer, context| {
                if rule == Rule::DoNotation {
                    let gap = printer.take(new.at().outer.start);
                    printer.page.begin_statements(gap, hole.end);
                }
                printer.bare(new, context);
            },
        );
        self.skip_to(hole.end);
        self.results.insert(old.outer, start..self.page.mark());
    }

    /// Whether the parentheses at the ends of `span` matter even around a name, which would form one
    /// token with its neighbour: `A.(b)`, `?(b)`, `(b)#`, the splice `$(b)`, the quoter in `[(b)|`.
    fn separates(&self, span: Span) -> bool {
        let Lexed {
            text, extensions, ..
        } = self.source;
        let (before, after) = (&text[..span.start], &text[span.end..]);
        let quotes = extensions.template_haskell() || extensions.has("QuasiQuotes");
        before.ends_with(['.', '?', '#'])
            || after.starts_with(['.', '#'])
            || quotes && (before.ends_with('$') || before.ends_with('[') && after.starts_with('|'))
    }

    fn encloses(&self, exp: &Exp, context: Context) -> bool {
        let At { inner, built, .. } = exp.at();
        let own_blocks = (inner.end, inner.start + 1)..(inner.end + 1, 0);
        context.encloses(
            exp,
            !built && self.block_ends.range(own_blocks).next().is_some(),
        )
    }

    fn enclosed(&mut self, needed: bool, context: Context, write: impl FnOnce(&mut Self, Context)) {
        if needed {
            self.page.put("(");
            write(self, Context::FREE);
            self.page.put(")");
        } else {
            write(self, context);
        }
    }

    /// Writes a part of a node that a rule built.
    fn place(&mut self, (exp, context): (&Exp, Context)) {
        self.skip_to(exp.at().inner.start);
        self.enclosed(self.encloses(exp, context), context, |it, context| {
            it.bare(exp, context)
        });
    }

    /// Writes what a statement was followed by, after `keyword`.
    fn rest(&mut self, keyword: &str, part: (&Exp, Context)) {
        let gap = self.take(part.0.at().outer.start);
        self.page.next_statement(gap);
        self.page.put(keyword);
        self.place(part);
    }

    fn bare(&mut self, exp: &Exp, context: Context) {
        let (at, start) = (exp.at(), self.page.mark());
        if at.built {
            deeper(|| self.built(exp, context));
        } else {
            deeper(|| self.copy_around(at.inner, context.parts(exp)));
        }
        self.results.insert(at.outer, start..self.page.mark());
    }

    fn built(&mut self, exp: &Exp, context: Context) {
        let parts = context.parts(exp);
        let last = parts.last().copied().unwrap_or((exp, context));
        match exp {
            Exp::Var(text, _) | Exp::Lit(text, _) => self.page.put(text),
            Exp::App(..) => {
                self.place(parts[0]);
                self.page.put(" ");
                self.place(last);
            }
            // A smell's operator takes the place of the old one, with the same spacing.
            Exp::Infix(_, operator, _, at) if at.gap != Span::default() => {
                self.place(parts[0]);
                let old = self.source.first_token(at.gap).unwrap_or(at.gap.start);
                self.skip_to(at.gap.start);
                self.copy_to(old);
                self.page.put(operator);
                self.read = self.source.last_token_end(at.gap).unwrap_or(old);
                self.copy_to(at.gap.end);
                self.place(last);
            }
            Exp::Infix(_, operator, right, _) => {
                // The pattern comes later, and brings its own comments.
                if let Some(Pat(.., at)) = bound_pattern(right).filter(|_| operator == ">>=") {
                    self.skip_to(at.inner.start);
                    self.take(at.inner.end);
                }
                self.place(parts[0]);
                self.page.space();
                self.page.put(operator);
                self.rest("", last);
            }
            Exp::Lambda(patterns, ..) => {
                self.page.put("\\");
                patterns
                    .iter()
                    .for_each(|pattern| self.pattern(pattern, Shape::Compound));
                self.page.put(" ->");
                self.rest("", last);
            }
            Exp::Let(decls, ..) => {
                let free = decls.1.iter().map(|it| (it, Context::FREE));
                self.copy_around(decls.2.inner, free.collect());
                self.rest("in ", last);
            }
            Exp::Case(_, alternatives, _) => {
                self.page.put("case ");
                self.place(parts[0]);
                self.page.put(" of { ");
                for (index, alternative) in alternatives.iter().enumerate() {
                    self.page.put(if index == 0 { "" } else { "; " });
                    self.built(alternative, context);
                }
                self.page.put(" }");
            }
            Exp::Alt(pattern, body, _) => {
                self.pattern(pattern, Shape::Typed);
                self.page.put(" ->");
                self.rest("", (body, Context::BEFORE_SEMICOLON));
            }
            _ => unreachable!("no rule leaves a new node of this kind"),
        }
    }

    /// Writes a pattern, in parentheses if it is `Typed` or has the shape `enclosed`.
    fn pattern(&mut self, Pat(_, test, views, at): &Pat, enclosed: Shape) {
        if at.built {
            return self.page.put(&test.tokens);
        }
        let resume = std::mem::replace(&mut self.read, at.inner.start);
        let needed = [enclosed, Shape::Typed].contains(&test.shape);
        self.enclosed(needed, Context::FREE, |printer, free| {
            printer.copy_around(at.inner, views.iter().map(|view| (view, free)).collect());
        });
        self.read = resume;
    }
}

/// The source's pattern in the function that follows a new `>>=`.
fn bound_pattern(function: &Exp) -> Option<&Pat> {
    match function {
        Exp::Lambda(patterns, body, _) => match patterns.first()? {
            pattern if pattern.3.built => bound_pattern(body),
            pattern => Some(pattern),
        },
        Exp::Case(_, alternatives, _) => bound_pattern(alternatives.first()?),
        Exp::Alt(pattern, ..) => Some(pattern),
        _ => None,
    }
}
