//! From text to tokens.

use logos::{Lexer, Logos};

use super::tree::Span;

/// The class of a token. Its text tells the members of a class apart.
#[derive(Clone, Copy, Debug, PartialEq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Class {
    #[regex("[A-Za-z][A-Za-z0-9]*", priority = 1)]
    Ident,
    #[regex("[0-9]+")]
    Number,
    #[regex("ARRAY|BEGIN|BY|CASE|CONST|DIV|DO|ELSE|ELSIF|END|FOR|IF|MOD|MODULE")]
    #[regex("OF|OR|PROCEDURE|RECORD|THEN|TO|TYPE|VAR|WHILE")]
    Keyword,
    #[regex(r"[-+*&~=#<>.,:;|()\[\]]|<=|>=|:=|\.\.")]
    Symbol,
    #[token("(*", rest_of_comment)]
    Comment,
    /// Text that is no token. No rule of the grammar accepts it.
    Invalid,
}

/// A token or a comment.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    /// What is wrong with the token wherever it stands.
    pub fn flaw(&self) -> Option<String> {
        match self.class {
            Class::Invalid if self.text.starts_with("(*") => {
                Some("this comment is never closed".to_owned())
            }
            Class::Invalid => {
                let c = self.text.chars().next()?;
                Some(if c.is_ascii_graphic() {
                    format!("the character `{c}` is allowed only in comments")
                } else {
                    let code = u32::from(c);
                    format!("the character U+{code:04X} is allowed only in comments")
                })
            }
            Class::Number if self.text.parse::<i32>().is_err() => {
                Some(format!("this number is larger than {}", i32::MAX))
            }
            _ => None,
        }
    }
}

/// The tokens and comments of `text`.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Class::lexer(text).spanned().map(|(class, range)| Token {
        class: class.unwrap_or(Class::Invalid),
        span: Span::of(range.clone()),
        text: &text[range],
    })
}

/// Comments nest. One that is never closed takes the rest of the text, and is invalid.
fn rest_of_comment(lexer: &mut Lexer<'_, Class>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut open, mut at) = (1_usize, 0);
    while open > 0 && at < rest.len() {
        (open, at) = match rest[at..] {
            [b'(', b'*', ..] => (open + 1, at + 2),
            [b'*', b')', ..] => (open - 1, at + 2),
            _ => (open, at + 1),
        };
    }
    lexer.bump(at);
    open == 0
}
