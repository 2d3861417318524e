//! The tokens.

use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
#[logos(skip(r"--[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[token("let")]
    Let,
    #[token("in")]
    In,
    #[token("=")]
    Equals,
    #[token(";")]
    Semicolon,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r"[\p{XID_Start}_][\p{XID_Continue}']*")]
    Name,
    #[regex("[0-9]+")]
    Integer,
    /// The end of the input.
    End,
}
