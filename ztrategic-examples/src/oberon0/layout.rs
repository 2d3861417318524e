//! Laying out tokens, with the comments and blank lines that surround them in the source.
//!
//! The printer writes the tokens of the source in their order, and says which ones it drops. So the
//! two stay in step, and comments need no place in the tree.

use std::iter::{self, Peekable};
use std::mem;

use pretty::{Arena, DocAllocator};

use super::lexer::{Class, tokens};

const WIDTH: usize = 100;
const INDENT: usize = 2;

/// What separates a token from the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gap {
    Nothing,
    Space,
    /// A space, or a new line if what follows does not fit.
    Wrap,
    /// A new line, after a blank one if the source has any.
    Line,
    /// A blank line.
    Paragraph,
}

#[derive(Clone, Copy)]
struct Comment<'a> {
    text: &'a str,
    /// The number of line ends between it and what precedes it.
    breaks: usize,
}

/// A token of the source, or its end, with the comments before it.
struct Piece<'a> {
    comments: Vec<Comment<'a>>,
    text: &'a str,
    breaks: usize,
}

/// The pieces of `source`, and then its end for ever.
fn pieces(source: &str) -> impl Iterator<Item = Piece<'_>> {
    let (mut tokens, mut end) = (tokens(source).fuse(), 0);
    iter::repeat_with(move || {
        let (mut comments, mut last) = (Vec::new(), ("", 0));
        for token in &mut tokens {
            let range = token.span.range();
            let (text, breaks) = (token.text, lines(&source[end..range.start]).count() - 1);
            end = range.end;
            if token.class != Class::Comment {
                last = (text, breaks);
                break;
            }
            comments.push(Comment { text, breaks });
        }
        Piece {
            comments,
            text: last.0,
            breaks: last.1,
        }
    })
}

/// A text under construction. Only its last line is still to be wrapped.
pub struct Layout<'a> {
    source: Peekable<Box<dyn Iterator<Item = Piece<'a>> + 'a>>,
    done: String,
    line: String,
    /// The places in `line` where it may wrap, each with the indentation that would follow.
    wraps: Vec<(usize, usize)>,
    indent: usize,
    is_empty: bool,
    /// Whether the last thing written is a comment that began a line.
    in_margin: bool,
}

impl<'a> Layout<'a> {
    /// An empty text that follows `source`. With an empty source there are no comments to keep.
    pub fn new(source: &'a str) -> Self {
        let pieces: Box<dyn Iterator<Item = _>> = Box::new(pieces(source));
        Self {
            source: pieces.peekable(),
            done: String::new(),
            line: String::new(),
            wraps: Vec::new(),
            indent: 0,
            is_empty: true,
            in_margin: false,
        }
    }

    /// Writes a token, and the comments before it and after it on its line.
    pub fn put(&mut self, gap: Gap, token: &str) {
        // The first comment before a paragraph's first token belongs to that paragraph.
        let commented = self.comments_after(gap == Gap::Paragraph);
        let breaks = self.source.next().map_or(0, |piece| piece.breaks);
        match gap {
            Gap::Paragraph if !commented => self.new_line(true),
            Gap::Paragraph | Gap::Line => self.new_line(breaks > 1),
            _ if self.in_margin => self.new_line(false),
            Gap::Nothing => {}
            Gap::Space => self.line.push(' '),
            Gap::Wrap => self.wraps.push((self.line.len(), self.indent)),
        }
        self.line.push_str(token);
        (self.is_empty, self.in_margin) = (false, false);
        self.trailing_comments();
    }

    /// Whether the next token of the source is `token`.
    pub fn is_next(&mut self, token: &str) -> bool {
        self.source.peek().is_some_and(|piece| piece.text == token)
    }

    /// Leaves out the next tokens of the source while they are `token`, but not their comments.
    pub fn drop_all(&mut self, token: &str) {
        let mut comments = Vec::new();
        while let Some(piece) = self.source.next_if(|piece| piece.text == token) {
            comments.extend(piece.comments);
            // A comment after a token that began a line now begins that line.
            let next = self.source.peek_mut();
            if let Some(comment) = next.and_then(|next| next.comments.first_mut()) {
                comment.breaks = comment.breaks.max(piece.breaks);
            }
        }
        if let Some(next) = self.source.peek_mut() {
            next.comments.splice(..0, comments);
        }
        self.trailing_comments();
    }

    /// Writes the comments that precede the next token, so that they get the present indentation.
    pub fn comments(&mut self) {
        self.comments_after(false);
    }

    /// Indents the lines that `write` begins.
    pub fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.indent += INDENT;
        write(self);
        self.indent -= INDENT;
    }

    /// The text, with LF line ends and no blanks before them.
    pub fn finish(mut self) -> String {
        self.comments();
        self.end_line();
        self.done
    }

    /// Writes the comments before the next token, and says whether there were any.
    fn comments_after(&mut self, blank_line: bool) -> bool {
        let next = self.source.peek_mut();
        let comments = next.map_or_else(Vec::new, |piece| mem::take(&mut piece.comments));
        for (index, comment) in comments.iter().enumerate() {
            if index == 0 || comment.breaks > 0 {
                self.new_line(comment.breaks > 1 || (index == 0 && blank_line));
            } else {
                self.line.push(' ');
            }
            self.comment(comment.text);
            (self.is_empty, self.in_margin) = (false, true);
        }
        !comments.is_empty()
    }

    fn trailing_comments(&mut self) {
        let Some(Piece { comments, .. }) = self.source.peek_mut() else {
            return;
        };
        let count = comments.iter().take_while(|next| next.breaks == 0).count();
        for comment in Vec::from_iter(comments.drain(..count)) {
            self.line.push(' ');
            self.comment(comment.text);
        }
    }

    /// The later lines of a comment keep their own indentation, so the whole is one text.
    fn comment(&mut self, text: &str) {
        let trimmed = Vec::from_iter(lines(text).map(str::trim_end));
        self.line.push_str(&trimmed.join("\n"));
    }

    fn new_line(&mut self, blank_line: bool) {
        if !self.is_empty {
            self.end_line();
            self.done.extend(blank_line.then_some('\n'));
            self.line.extend(iter::repeat_n(' ', self.indent));
        }
    }

    /// Wraps the last line, and moves it to the finished text.
    fn end_line(&mut self) {
        let arena = Arena::<()>::new();
        let mut rest = self.line.as_str();
        let mut doc = arena.nil();
        for (at, indent) in self.wraps.drain(..).rev() {
            let word = arena.softline().append(&rest[at..]);
            (doc, rest) = (word.nest(indent as isize).append(doc), &rest[..at]);
        }
        let wrapped = arena.text(rest).append(doc).pretty(WIDTH).to_string();
        let trimmed = wrapped.lines().flat_map(|line| [line.trim_end(), "\n"]);
        self.done.extend(trimmed);
        self.line.clear();
    }
}

/// The parts of `text` between its line ends, of whatever kind.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n']))
}
