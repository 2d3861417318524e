//! Laying out tokens, with the comments and blank lines that surround them in the source.
//!
//! The printer writes the tokens of the source in their order, and says which ones it drops. So the
//! two stay in step, and comments need no place in the tree.

use std::iter::Peekable;
use std::{mem, vec};

use pretty::{Arena, DocAllocator, DocBuilder};

use super::lexer::{Class, tokens};

const WIDTH: usize = 100;
const INDENT: isize = 2;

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

/// A text under construction.
pub struct Layout<'a> {
    arena: &'a Arena<'a>,
    doc: DocBuilder<'a, Arena<'a>>,
    source: Peekable<vec::IntoIter<Piece<'a>>>,
    is_empty: bool,
    /// Whether the last thing written is a comment that began a line.
    in_margin: bool,
}

impl<'a> Layout<'a> {
    /// An empty text that follows `source`. With an empty source there are no comments to keep.
    pub fn new(arena: &'a Arena<'a>, source: &'a str) -> Self {
        let (mut pieces, mut comments, mut end) = (Vec::new(), Vec::new(), 0);
        for token in tokens(source) {
            let (text, breaks) = (token.text, lines(&source[end..token.span.0]).count() - 1);
            end = token.span.1;
            if token.class == Class::Comment {
                comments.push(Comment { text, breaks });
            } else {
                let comments = mem::take(&mut comments);
                pieces.push(Piece {
                    comments,
                    text,
                    breaks,
                });
            }
        }
        pieces.push(Piece {
            comments,
            text: "",
            breaks: 0,
        });
        Self {
            arena,
            doc: arena.nil(),
            source: pieces.into_iter().peekable(),
            is_empty: true,
            in_margin: false,
        }
    }

    /// Writes a token, and the comments before it and after it on its line.
    pub fn put(&mut self, gap: Gap, token: impl Into<String>) {
        // The first comment before a paragraph's first token belongs to that paragraph.
        let commented = self.comments_after(gap == Gap::Paragraph);
        let breaks = self.source.next().map_or(0, |piece| piece.breaks);
        match gap {
            Gap::Paragraph if !commented => self.new_line(true),
            Gap::Paragraph | Gap::Line => self.new_line(breaks > 1),
            _ if self.in_margin => self.new_line(false),
            Gap::Nothing => {}
            Gap::Space => self.append(self.arena.space()),
            Gap::Wrap => self.append(self.arena.softline()),
        }
        self.append(self.arena.text(token.into()));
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
        let outer = mem::replace(&mut self.doc, self.arena.nil());
        write(self);
        let inner = mem::replace(&mut self.doc, outer);
        self.append(inner.nest(INDENT));
    }

    /// The text, with LF line ends and no blanks before them.
    pub fn finish(mut self) -> String {
        self.comments();
        let text = self.doc.pretty(WIDTH).to_string();
        let trimmed = text.lines().flat_map(|line| [line.trim_end(), "\n"]);
        trimmed.collect()
    }

    /// Writes the comments before the next token, and says whether there were any.
    fn comments_after(&mut self, blank_line: bool) -> bool {
        let next = self.source.peek_mut();
        let comments = next.map_or_else(Vec::new, |piece| mem::take(&mut piece.comments));
        for (index, comment) in comments.iter().enumerate() {
            if index == 0 || comment.breaks > 0 {
                self.new_line(comment.breaks > 1 || (index == 0 && blank_line));
            } else {
                self.append(self.arena.space());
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
            self.append(self.arena.space());
            self.comment(comment.text);
        }
    }

    /// The later lines of a comment keep their own indentation, so the whole is one text.
    fn comment(&mut self, text: &str) {
        let trimmed = Vec::from_iter(lines(text).map(str::trim_end));
        self.append(self.arena.text(trimmed.join("\n")));
    }

    fn new_line(&mut self, blank_line: bool) {
        if !self.is_empty {
            let ends = (0..=usize::from(blank_line)).map(|_| self.arena.hardline());
            self.append(self.arena.concat(ends));
        }
    }

    fn append(&mut self, doc: DocBuilder<'a, Arena<'a>>) {
        self.doc = mem::replace(&mut self.doc, self.arena.nil()).append(doc);
    }
}

/// The parts of `text` between its line ends, of whatever kind.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n']))
}
