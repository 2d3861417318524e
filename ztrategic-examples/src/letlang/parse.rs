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
use crate::cli::deeper;

/// How many `let`s and parentheses may be open at once.
pub const MAX_NESTING: usize = 100_000;

/// How many tokens a program may have. This bounds the length of a sum, and of a chain of
/// definitions that each need the next.
pub const MAX_TOKENS: usize = 4_000_000;

/// Reads a program.
///
/// # Errors
/// The first syntax error, or the place where the program passes a limit.
pub fn parse(text: &str) -> Result<Exp, Error> {
    Parser::new(text).program()
}

/// After an error the parser sees only the end of the input, and completes the tree with anything.
/// So no part of a tree is dropped on the way out, which would take a stack as deep as that part.
struct Parser<'a> {
    /// Its span is that of `token`.
    lexer: Lexer<'a, Token>,
    token: Token,
    previous_end: usize,
    tokens: usize,
    nesting: usize,
    error: Option<Error>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            lexer: Token::lexer(text),
            token: Token::End,
            previous_end: 0,
            tokens: 0,
            nesting: 0,
            error: None,
        }
    }

    fn program(mut self) -> Result<Exp, Error> {
        self.advance();
        let program = self.nested(Self::block);
        self.expect(Token::End, "an operator or the end of the program");
        let Some(error) = self.error else {
            return Ok(program);
        };
        program.discard();
        Err(error)
    }

    fn block(&mut self) -> Exp {
        self.expect(Token::Let, "`let`");
        let mut bindings = Vec::new();
        while self.error.is_none() && !self.eat(Token::In) {
            let name = self.name("a name or `in`");
            self.expect(Token::Equals, "`=`");
            let value = self.exp();
            bindings.push(Binding { name, value });
            if !(self.eat(Token::Semicolon) || self.token == Token::In || self.starts_line()) {
                self.expected("an operator, `;`, a line break or `in`");
            }
        }
        bindings.shrink_to_fit();
        Exp::Let(bindings, Box::new(self.exp()))
    }

    fn exp(&mut self) -> Exp {
        if self.token == Token::Let {
            return self.nested(Self::block);
        }
        let mut sum = self.term();
        loop {
            let operator = match self.token {
                Token::Plus => Exp::Add,
                Token::Minus => Exp::Sub,
                _ => return sum,
            };
            self.advance();
            sum = operator(Box::new(sum), Box::new(self.term()));
        }
    }

    fn term(&mut self) -> Exp {
        let mut signs = 0;
        while self.eat(Token::Minus) {
            signs += 1;
        }
        let atom = match self.token {
            // The nearest sign is part of a literal, or the least integer could not be written.
            Token::Integer if signs > 0 => {
                signs -= 1;
                self.integer(-1)
            }
            Token::Integer => self.integer(1),
            Token::Open => self.nested(Self::parenthesised),
            Token::Let => self.fail("a `let` after an operator needs parentheses"),
            _ => Exp::Var(self.name("an expression")),
        };
        (0..signs).fold(atom, |exp, _| Exp::Neg(Box::new(exp)))
    }

    fn parenthesised(&mut self) -> Exp {
        self.advance();
        let exp = self.exp();
        self.expect(Token::Close, "an operator or `)`");
        exp
    }

    fn integer(&mut self, sign: i128) -> Exp {
        let digits = self.lexer.slice().parse::<i128>().ok();
        let Some(n) = digits.and_then(|n| i64::try_from(sign * n).ok()) else {
            return self.fail("this integer does not fit in 64 bits");
        };
        self.advance();
        Exp::Const(n)
    }

    fn name(&mut self, wanted: &str) -> Name {
        let (text, offset) = (self.lexer.slice().to_owned(), self.lexer.span().start);
        self.expect(Token::Name, wanted);
        Name { text, offset }
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Exp) -> Exp {
        if self.nesting == MAX_NESTING {
            return self.fail(format!("nesting is limited to {MAX_NESTING} levels"));
        }
        self.nesting += 1;
        let exp = deeper(|| inner(self));
        self.nesting -= 1;
        exp
    }

    fn starts_line(&self) -> bool {
        self.lexer.source()[self.previous_end..self.lexer.span().start].contains(['\n', '\r'])
    }

    fn advance(&mut self) {
        if self.error.is_some() {
            return;
        }
        self.previous_end = self.lexer.span().end;
        self.tokens += 1;
        match self.lexer.next() {
            None => self.token = Token::End,
            Some(_) if self.tokens > MAX_TOKENS => {
                self.fail(format!("a program is limited to {MAX_TOKENS} tokens"));
            }
            Some(Ok(token)) => self.token = token,
            Some(Err(())) => {
                let found = self.lexer.slice().escape_debug();
                self.fail(format!("unexpected character `{found}`"));
            }
        }
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: Token, wanted: &str) {
        if !self.eat(token) {
            self.expected(wanted);
        }
    }

    fn expected(&mut self, wanted: &str) {
        match self.token {
            // What is missing belongs after the last token, not after the blank lines that follow.
            Token::End => self.fail_at(
                self.previous_end,
                format!("expected {wanted}, found the end of the input"),
            ),
            _ => _ = self.fail(format!("expected {wanted}, found `{}`", self.lexer.slice())),
        }
    }

    /// Records an error at the token, and returns an expression to complete the tree with.
    fn fail(&mut self, message: impl Into<String>) -> Exp {
        self.fail_at(self.lexer.span().start, message.into());
        Exp::Const(0)
    }

    fn fail_at(&mut self, offset: usize, message: String) {
        if self.error.is_none() {
            self.error = Some(Error { offset, message });
            (self.lexer, self.token, self.previous_end) = (Token::lexer(""), Token::End, 0);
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
