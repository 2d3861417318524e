//! The tokens of a program, as the grammar reads them. Positions are indices of tokens.

use logos::Logos;
use peg::{Parse, ParseLiteral, RuleResult};

use super::lexer::Class;
use super::tree::Span;

/// What the grammar tells tokens apart by: a class, or the spelling of a keyword or symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key(u32);

impl Key {
    pub const NAME: Self = Self(1 << 8);
    pub const NUMBER: Self = Self(2 << 8);
    const INVALID: Self = Self(0);

    /// No two keywords or symbols agree in their length and their first three bytes. For a literal
    /// of the grammar, this is a constant.
    #[inline]
    fn spelled(text: &str) -> Self {
        let byte = |at| text.as_bytes().get(at).copied().unwrap_or(0);
        let length = text.len() as u8;
        Self(u32::from_le_bytes([length, byte(0), byte(1), byte(2)]))
    }
}

/// A program's tokens, without its comments.
pub struct Tokens<'a> {
    source: &'a str,
    all: Vec<(Key, Span)>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut all = Vec::new();
        let mut lexer = Class::lexer(source);
        while let Some(class) = lexer.next() {
            let key = match class.unwrap_or(Class::Invalid) {
                Class::Ident => Key::NAME,
                Class::Number => Key::NUMBER,
                Class::Keyword | Class::Symbol => Key::spelled(lexer.slice()),
                Class::Invalid => Key::INVALID,
                Class::Comment => continue,
            };
            all.push((key, Span::of(lexer.span())));
        }
        all.shrink_to_fit();
        Self { source, all }
    }

    /// The same tokens, with the names at `places` read as keywords.
    pub fn with_keywords(mut self, places: &[usize]) -> Self {
        for &at in places {
            self.all[at].0 = Key::spelled(&self.text(at).to_ascii_uppercase());
        }
        self
    }

    /// Whether there is a token at `at`, and it has this `key`.
    #[inline]
    pub fn is(&self, at: usize, key: Key) -> bool {
        self.all.get(at).is_some_and(|token| token.0 == key)
    }

    /// The place of a token, or the empty place after the last one.
    #[inline]
    pub fn span(&self, at: usize) -> Span {
        let end = || self.all.last().map_or(0, |last| last.1.1);
        let span = self.all.get(at).map(|token| token.1);
        span.unwrap_or_else(|| Span(end(), end()))
    }

    /// The text of a token, which is empty beyond the last one.
    #[inline]
    pub fn text(&self, at: usize) -> &'a str {
        &self.source[self.span(at).range()]
    }

    /// Matches a token with this `key`, and gives its position.
    #[inline]
    pub fn take(&self, at: usize, key: Key) -> RuleResult<usize> {
        match self.is(at, key) {
            true => RuleResult::Matched(at + 1, at),
            false => RuleResult::Failed,
        }
    }
}

impl Parse for Tokens<'_> {
    type PositionRepr = usize;

    fn start(&self) -> usize {
        0
    }

    fn is_eof(&self, at: usize) -> bool {
        at >= self.all.len()
    }

    fn position_repr(&self, at: usize) -> usize {
        at
    }
}

impl ParseLiteral for Tokens<'_> {
    #[inline]
    fn parse_string_literal(&self, at: usize, literal: &str) -> RuleResult<()> {
        match self.is(at, Key::spelled(literal)) {
            true => RuleResult::Matched(at + 1, ()),
            false => RuleResult::Failed,
        }
    }
}
