//! From text to a tree, by recursive descent.
//!
//! ```text
//! program = block
//! block   = "let" { name "=" exp (";" | line break) } "in" exp
//! exp     = block | term { ("+" | "-") term }
//! term    = { "-" } (name | integer | "(" exp ")")
//! ```

use logos::{Lexer, Logos};

use super::ast::{Binding, Exp, Name};
use super::error::Error;
use super::lex::Token;

/// How many `let`s and parentheses may be open at once.
pub const MAX_NESTING: usize = 100_000;

/// How many tokens a program may have. This bounds the length of a sum, and of a chain of
/// definitions that each need the next.
pub const MAX_TOKENS: usize = 4_000_000;

/// Reads a program. For one near the limits, call it on a large stack, as [`crate::cli::run`] does.
///
/// # Errors
/// The first syntax error, or the place where the program passes a limit.
pub fn parse(text: &str) -> Result<Exp, Error> {
    Parser::new(text).program()
}

struct Parser<'a> {
    /// Its span is that of `token`.
    lexer: Lexer<'a, Token>,
    token: Token,
    previous_end: usize,
    tokens: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            lexer: Token::lexer(text),
            token: Token::End,
            previous_end: 0,
            tokens: 0,
            nesting: 0,
        }
    }

    fn program(mut self) -> Result<Exp, Error> {
        self.advance()?;
        let program = self.nested(Self::block)?;
        self.expect(Token::End, "an operator or the end of the program")?;
        Ok(program)
    }

    fn block(&mut self) -> Result<Exp, Error> {
        self.expect(Token::Let, "`let`")?;
        let mut bindings = Vec::new();
        while !self.eat(Token::In)? {
            let name = self.name("a name or `in`")?;
            self.expect(Token::Equals, "`=`")?;
            let value = self.exp()?;
            bindings.push(Binding { name, value });
            if !(self.eat(Token::Semicolon)? || self.token == Token::In || self.starts_line()) {
                return Err(self.expected("an operator, `;`, a line break or `in`"));
            }
        }
        Ok(Exp::Let(bindings, Box::new(self.exp()?)))
    }

    fn exp(&mut self) -> Result<Exp, Error> {
        if self.token == Token::Let {
            return self.nested(Self::block);
        }
        let mut sum = self.term()?;
        loop {
            let operator = match self.token {
                Token::Plus => Exp::Add,
                Token::Minus => Exp::Sub,
                _ => return Ok(sum),
            };
            self.advance()?;
            sum = operator(Box::new(sum), Box::new(self.term()?));
        }
    }

    fn term(&mut self) -> Result<Exp, Error> {
        let mut signs = 0;
        while self.eat(Token::Minus)? {
            signs += 1;
        }
        let atom = match self.token {
            // The nearest sign is part of a literal, or the least integer could not be written.
            Token::Integer if signs > 0 => {
                signs -= 1;
                self.integer(-1)?
            }
            Token::Integer => self.integer(1)?,
            Token::Open => self.nested(Self::parenthesised)?,
            Token::Let => return Err(self.error("a `let` after an operator needs parentheses")),
            _ => Exp::Var(self.name("an expression")?),
        };
        Ok((0..signs).fold(atom, |exp, _| Exp::Neg(Box::new(exp))))
    }

    fn parenthesised(&mut self) -> Result<Exp, Error> {
        self.advance()?;
        let exp = self.exp()?;
        self.expect(Token::Close, "an operator or `)`")?;
        Ok(exp)
    }

    fn integer(&mut self, sign: i128) -> Result<Exp, Error> {
        let digits = self.lexer.slice().parse::<i128>().ok();
        let n = digits.and_then(|n| i64::try_from(sign * n).ok());
        let n = n.ok_or_else(|| self.error("this integer does not fit in 64 bits"))?;
        self.advance()?;
        Ok(Exp::Const(n))
    }

    fn name(&mut self, wanted: &str) -> Result<Name, Error> {
        let (text, offset) = (self.lexer.slice().to_owned(), self.lexer.span().start);
        self.expect(Token::Name, wanted)?;
        Ok(Name { text, offset })
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Result<Exp, Error>) -> Result<Exp, Error> {
        if self.nesting == MAX_NESTING {
            return Err(self.error(format!("nesting is limited to {MAX_NESTING} levels")));
        }
        self.nesting += 1;
        let exp = inner(self);
        self.nesting -= 1;
        exp
    }

    fn starts_line(&self) -> bool {
        self.lexer.source()[self.previous_end..self.lexer.span().start].contains(['\n', '\r'])
    }

    fn advance(&mut self) -> Result<(), Error> {
        self.previous_end = self.lexer.span().end;
        self.tokens += 1;
        self.token = match self.lexer.next() {
            None => Token::End,
            Some(_) if self.tokens > MAX_TOKENS => {
                return Err(self.error(format!("a program is limited to {MAX_TOKENS} tokens")));
            }
            Some(Ok(token)) => token,
            Some(Err(())) => {
                let found = self.lexer.slice().escape_debug();
                return Err(self.error(format!("unexpected character `{found}`")));
            }
        };
        Ok(())
    }

    fn eat(&mut self, token: Token) -> Result<bool, Error> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Result<(), Error> {
        match self.eat(token)? {
            true => Ok(()),
            false => Err(self.expected(wanted)),
        }
    }

    fn expected(&self, wanted: &str) -> Error {
        match self.token {
            // What is missing belongs after the last token, not after the blank lines that follow.
            Token::End => Error {
                offset: self.previous_end,
                message: format!("expected {wanted}, found the end of the input"),
            },
            _ => self.error(format!("expected {wanted}, found `{}`", self.lexer.slice())),
        }
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error {
            offset: self.lexer.span().start,
            message: message.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{MAX_TOKENS, Parser};

    #[test]
    fn the_first_token_past_the_limit_is_refused() {
        let with_three_left = |text| {
            Parser {
                tokens: MAX_TOKENS - 3,
                ..Parser::new(text)
            }
            .program()
        };
        assert!(with_three_left("let in 1").is_ok());
        let error = with_three_left("let in -1").unwrap_err();
        assert_eq!(error.offset, 8);
        assert_eq!(error.message, "a program is limited to 4000000 tokens");
    }
}
