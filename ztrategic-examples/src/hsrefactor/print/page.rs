//! Output text that keeps the source's layout blocks aligned.
//!
//! When a block's first token moves sideways, every later line of the block moves with it.

use std::collections::BTreeMap;

use crate::hsrefactor::syntax::lexed::{Class, Lexed, is_symbol, is_word};
use crate::hsrefactor::syntax::span::{Span, column_after};

const BLANKS: [char; 2] = [' ', '\t'];

/// A block whose lines are being written.
#[derive(Clone, Copy, Debug)]
struct Open {
    end: usize,
    /// Its column in the source, and in the output.
    old: usize,
    new: usize,
    /// The output column of the innermost block that the layout rule sees.
    margin: usize,
    /// False for the statements of a removed `do`, which stay aligned only for the reader.
    real: bool,
}

impl Open {
    fn shift(self, column: usize) -> usize {
        let shifted = (column + self.new).saturating_sub(self.old);
        if self.real {
            shifted
        } else {
            shifted.max(self.margin + 1)
        }
    }
}

/// The new text of a declaration, as far as it has been written.
#[derive(Debug)]
pub struct Page<'a> {
    source: &'a Lexed<'a>,
    pub text: String,
    column: usize,
    /// The blocks of several lines that are still to come: from start to end.
    blocks: BTreeMap<usize, usize>,
    top: Open,
    open: Vec<Open>,
    /// Whether lines start with `>`.
    tracks: bool,
    /// After a comment, the column at which code must go on, on a new line.
    owed_line: Option<usize>,
}

impl<'a> Page<'a> {
    /// A page for the declaration that starts at `start`.
    pub fn new(source: &'a Lexed<'a>, start: usize, blocks: impl Iterator<Item = Span>) -> Self {
        let column = source.column(start);
        let is_tall = |block: &Span| source.slice(*block).contains(source.line_end);
        Self {
            source,
            text: String::new(),
            column,
            blocks: blocks
                .filter(is_tall)
                .map(|it| (it.start, it.end))
                .collect(),
            top: Open {
                end: usize::MAX,
                old: column,
                new: column,
                margin: column,
                real: true,
            },
            open: Vec::new(),
            tracks: source.classes[source.line_start(start)] == Class::Track,
            owed_line: None,
        }
    }

    /// The text, where the source goes on at `end`.
    pub fn finish(mut self, end: usize) -> String {
        self.settle_before(&self.source.text[end..]);
        self.text
    }

    /// Where the text ends, but for blanks.
    pub fn mark(&self) -> usize {
        self.text.trim_end_matches(BLANKS).len()
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = text.chars().fold(self.column, column_after);
    }

    fn pad_to(&mut self, column: usize) {
        self.push(&" ".repeat(column.saturating_sub(self.column)));
    }

    /// Starts the line that a comment has made necessary, unless `next` does.
    fn settle_before(&mut self, next: &str) -> bool {
        let Some(column) = self.owed_line.take() else {
            return false;
        };
        let next = next.trim_start_matches(BLANKS);
        if next.is_empty() || next.starts_with(['\n', '\r']) {
            return false;
        }
        let (source, line_end) = (self.source.text, self.source.line_end);
        let crlf = source
            .find(line_end)
            .is_some_and(|at| source[..at].ends_with('\r'));
        self.text
            .extend(crlf.then_some('\r').into_iter().chain([line_end]));
        self.column = 0;
        self.push(if self.tracks { ">" } else { "" });
        self.pad_to(column);
        true
    }

    /// Gets ready for `next`, which did not follow the last text in the source. Returns the number
    /// of its leading blanks to leave out.
    fn join(&mut self, next: &str) -> usize {
        if self.owed_line.is_some() {
            let blanks = next.len() - next.trim_start_matches(BLANKS).len();
            if blanks == next.len() || self.settle_before(next) {
                return blanks;
            }
        }
        let pair = self.text.chars().next_back().zip(next.chars().next());
        if pair.is_some_and(|(left, right)| would_fuse(left, right))
            || self.text.ends_with("-}") && next.starts_with(is_word)
        {
            self.push(" ");
        }
        0
    }

    /// Writes new text of one line.
    pub fn put(&mut self, text: &str) {
        let blanks = self.join(text);
        self.push(&text[blanks..]);
    }

    /// Writes a space, unless one is there or would follow a parenthesis.
    pub fn space(&mut self) {
        if !self.text.ends_with([' ', '\t', '(']) {
            self.put(" ");
        }
    }

    /// Writes a part of the source that starts and ends between tokens.
    pub fn copy(&mut self, span: Span) {
        let source = self.source;
        let mut at = span.start + self.join(source.slice(span));
        loop {
            let block = self
                .blocks
                .range(at..=span.end)
                .next()
                .map(|(&start, &end)| (start, end));
            let stop = block.map_or(span.end, |block| block.0);
            for line_end in self.line_ends(Span::new(at, stop)) {
                self.push(&source.text[at..=line_end]);
                at = self.indent(line_end + 1);
            }
            self.push(&source.text[at..stop]);
            let Some((start, end)) = block else {
                return;
            };
            self.blocks.remove(&start);
            self.close_before(start);
            let (old, new) = (source.column(start), self.column);
            self.open.push(Open {
                end,
                old,
                new,
                margin: new,
                real: true,
            });
            at = start;
        }
    }

    /// The line ends that are outside comments and literals.
    fn line_ends(&self, span: Span) -> impl Iterator<Item = usize> + use<'a> {
        let source = self.source;
        let found = source.slice(span).match_indices(source.line_end);
        found
            .map(move |(at, _)| span.start + at)
            .filter(|&at| source.classes[at] == Class::Space)
    }

    fn innermost(&self) -> Open {
        *self.open.last().unwrap_or(&self.top)
    }

    /// Closes the blocks that end before `offset`, and returns the outermost real one.
    fn close_before(&mut self, offset: usize) -> Option<Open> {
        let closed = std::iter::from_fn(|| self.open.pop_if(|block| block.end <= offset));
        closed.filter(|block| block.real).last()
    }

    /// Writes the indentation of a line of the source, and returns where its content starts.
    fn indent(&mut self, line: usize) -> usize {
        let source = self.source;
        let is_margin = |&at: &usize| {
            matches!(source.classes[at], Class::Space | Class::Track)
                && !matches!(source.text.as_bytes()[at], b'\n' | b'\r')
        };
        let content = (line..source.text.len())
            .find(|at| !is_margin(at))
            .unwrap_or(line);
        match source.classes[content] {
            Class::Space | Class::Track | Class::Prose | Class::Directive => {
                self.push(&source.text[line..content]);
            }
            _ => self.indent_for(line, content),
        }
        content
    }

    /// Indents for the token or comment at `content`, whatever stood before it on its line.
    fn indent_for(&mut self, line: usize, content: usize) {
        let source = self.source;
        let old = source.column(content);
        let column = if source.classes[content] == Class::Comment {
            let around = self.open.iter().rfind(|block| block.end > content);
            around.map_or(old, |&block| {
                Open {
                    real: true,
                    ..block
                }
                .shift(old)
            })
        } else {
            let closed = self.close_before(content);
            let shifted = self.innermost().shift(old);
            // A line that closed a block by its indentation must still do so.
            match closed.filter(|it| source.first_token(Span::new(it.end, content)).is_none()) {
                Some(block) if old < block.old => shifted.min(block.new.saturating_sub(1)),
                Some(block) if old == block.old => shifted.min(block.new),
                _ => shifted,
            }
        };
        for (at, c) in source.text[line..content].char_indices() {
            match source.classes[line + at] {
                Class::Track => self.push(">"),
                Class::Space if column_after(self.column, c) <= column => {
                    self.push(c.encode_utf8(&mut [0; 4]));
                }
                _ => break,
            }
        }
        self.pad_to(column);
    }

    /// Writes the comments of a part of the source that is being left out.
    pub fn comments(&mut self, span: Span) {
        for &comment in self.source.comments_in(span) {
            self.settle_before("-");
            self.close_before(comment.start);
            let margin = self.innermost().margin;
            // The first token of an item must stay at the block's column.
            let starts_item = self.column == margin;
            self.space();
            let text = self.source.slice(comment);
            self.push(text);
            if starts_item || text.starts_with("--") {
                self.owed_line = Some(if starts_item { margin } else { margin + 4 });
            }
        }
    }

    /// Starts the statements of a removed `do`. `gap` runs from the keyword to the first of them.
    pub fn begin_statements(&mut self, gap: Span, end: usize) {
        self.close_before(gap.start);
        let outer = self.innermost();
        self.open.push(Open {
            end,
            real: false,
            ..outer
        });
        let line = &self.text[..self.mark()];
        let line = line
            .strip_suffix('>')
            .filter(|_| self.tracks)
            .unwrap_or(line);
        let starts_line = line.ends_with(self.source.line_end) || self.column == outer.margin;
        if starts_line || !self.keep_lines(gap) {
            self.comments(gap);
            self.settle_before("-");
            if self.line_ends(Span::new(gap.end, end)).next().is_some() {
                let (old, new) = (self.source.column(gap.end), self.column);
                self.open.push(Open {
                    end,
                    old,
                    new,
                    real: false,
                    ..outer
                });
            }
        }
    }

    /// Goes from one statement to the next over `gap`, without its braces and semicolons.
    pub fn next_statement(&mut self, gap: Span) {
        if !self.keep_lines(gap) {
            self.comments(gap);
            self.space();
        }
    }

    /// Writes the line breaks, comments and prose of `gap`, if it has a line break.
    fn keep_lines(&mut self, gap: Span) -> bool {
        let source = self.source;
        let mut line = gap.start;
        for end in self.line_ends(gap) {
            let whole = Span::new(line, end);
            let first = line == gap.start;
            let has_comments = !source.comments_in(whole).is_empty();
            line = end + 1;
            let from = match (first, source.first_token(whole), has_comments) {
                (false, Some(_), false) => continue,
                (false, None, _) => self.indent(whole.start),
                _ => whole.start,
            };
            let kept = source.text[from..=end].char_indices();
            let kept = kept.filter(|(at, _)| !source.classes[from + at].is_token());
            let kept: String = kept.map(|(_, c)| c).collect();
            if first {
                self.settle_before(&kept);
                self.text.truncate(self.mark());
                let spaced = has_comments && !kept.starts_with(BLANKS);
                self.push(if spaced { " " } else { "" });
            }
            self.push(if first && !has_comments {
                kept.trim_start_matches(BLANKS)
            } else {
                &kept
            });
        }
        if line != gap.start {
            self.indent_for(line, gap.end);
            self.comments(Span::new(line, gap.end));
        }
        line != gap.start
    }
}

/// Whether two characters that were in different tokens could be read as part of one.
fn would_fuse(left: char, right: char) -> bool {
    is_word(left) && is_word(right)
        || is_symbol(left) && is_symbol(right)
        || matches!((left, right), ('{', '-') | ('-', '}'))
        || left == '.' && is_word(right)
}
