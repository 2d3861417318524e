//! From text to a tree, for every entry alike. The text is the benchmark's own, so it must parse.

use crate::language::{Binding, Exp, Function, Signature, Span, Type};

/// Where the spans of expressions are counted from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// All the spans after a keystroke move, as those of most parsers do.
    File,
    /// A function that moves keeps its spans, and has another `origin`.
    Function,
}

pub fn parse(text: &str, origin: Origin) -> Vec<Function> {
    let mut parser = Parser {
        text,
        at: 0,
        origin: 0,
    };
    let mut functions = Vec::new();
    while parser.peek().is_some() {
        if origin == Origin::Function {
            parser.origin = parser.at;
        }
        functions.push(parser.function());
    }
    functions
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    origin: usize,
}

impl<'a> Parser<'a> {
    /// `name(Type): Type { name = exp; .. }`
    fn function(&mut self) -> Function {
        let name = self.word().to_owned();
        self.expect(b'(');
        let parameter = self.ty();
        self.expect(b')');
        self.expect(b':');
        let signature = Signature(parameter, self.ty());
        self.expect(b'{');
        let mut body = Vec::new();
        while !self.eat(b'}') {
            let name = self.word().to_owned();
            self.expect(b'=');
            body.push(Binding(name, self.exp()));
            self.expect(b';');
        }
        Function {
            name,
            signature,
            body,
            origin: self.origin as u32,
        }
    }

    fn ty(&mut self) -> Type {
        match self.word() {
            "Int" => Type::Int,
            "Bool" => Type::Bool,
            other => panic!("`{other}` is no type"),
        }
    }

    /// Operands with `+` or `<` between them, from the left.
    fn exp(&mut self) -> Exp {
        let mut left = self.operand();
        loop {
            let op = match self.peek() {
                Some(b'+') => Exp::Add,
                Some(b'<') => Exp::Less,
                _ => return left,
            };
            self.at += 1;
            let right = self.operand();
            let span = Span(left.span().0, right.span().1);
            left = op(left.into(), right.into(), span);
        }
    }

    /// `$`, which is the parameter, a number, `name` or `name(exp)`
    fn operand(&mut self) -> Exp {
        let (first, start) = (self.peek(), self.at);
        if self.eat(b'$') {
            return Exp::Parameter(self.span(start));
        }
        let (word, span) = (self.word(), self.span(start));
        if first.is_some_and(|byte| byte.is_ascii_digit()) {
            Exp::Number(word.parse().expect("a number"), span)
        } else if self.eat(b'(') {
            let argument = self.exp();
            self.expect(b')');
            Exp::Call(word.to_owned(), argument.into(), self.span(start))
        } else {
            Exp::Var(word.to_owned(), span)
        }
    }

    fn span(&self, start: usize) -> Span {
        Span((start - self.origin) as u32, (self.at - self.origin) as u32)
    }

    fn word(&mut self) -> &'a str {
        self.peek();
        let start = self.at;
        self.skip(u8::is_ascii_alphanumeric);
        assert!(start < self.at, "expected a word at {start}");
        &self.text[start..self.at]
    }

    fn expect(&mut self, byte: u8) {
        assert!(self.eat(byte), "expected `{}` at {}", byte as char, self.at);
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// The first byte after any white space.
    fn peek(&mut self) -> Option<u8> {
        self.skip(u8::is_ascii_whitespace);
        self.text.as_bytes().get(self.at).copied()
    }

    fn skip(&mut self, class: impl Fn(&u8) -> bool) {
        while self.text.as_bytes().get(self.at).is_some_and(&class) {
            self.at += 1;
        }
    }
}
