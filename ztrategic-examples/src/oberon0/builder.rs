//! Making the nodes of the tree for the grammar, within the limits on depth.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::tokens::Tokens;
use super::tree::{Exp, Name, Op, Span};

/// How deep procedures, statements and types may be nested in one another.
pub const MAX_NESTING: usize = 1_000;

/// How deep an expression may be. Each operator, selector and pair of parentheses adds a level, so
/// `a + b + c` has two.
pub const MAX_EXPRESSION_DEPTH: usize = 5_000;

/// Nothing, or what the grammar is to say that it expected.
type Verdict = Result<(), &'static str>;

/// The state of one parse. Its positions are indices of tokens.
pub struct Builder<'a> {
    tokens: &'a Tokens<'a>,
    names: RefCell<FxHashMap<&'a str, Name>>,
    /// The operands that wait for their operator, each with its depth. A rule that fails may leave
    /// some behind, but then the whole parse fails.
    operands: RefCell<Vec<(Exp, usize)>>,
    too_deep: OnceCell<Diagnostic>,
}

const PUSHED: &str = "each rule for a part of an expression pushes one operand";

impl<'a> Builder<'a> {
    pub fn new(tokens: &'a Tokens<'a>) -> Self {
        Self {
            tokens,
            names: RefCell::default(),
            operands: RefCell::default(),
            too_deep: OnceCell::new(),
        }
    }

    /// The first limit that was exceeded. No other reading of the tokens can succeed after that.
    pub fn too_deep(self) -> Option<Diagnostic> {
        self.too_deep.into_inner()
    }

    #[inline]
    pub fn span(&self, at: usize) -> Span {
        self.tokens.span(at)
    }

    #[inline]
    pub fn name(&self, at: usize) -> Name {
        let (text, mut names) = (self.tokens.text(at), self.names.borrow_mut());
        match names.get(text) {
            Some(name) => name.clone(),
            None => names.entry(text).or_insert(text.into()).clone(),
        }
    }

    /// Pushes the number at `at`.
    pub fn number(&self, at: usize) -> Verdict {
        let value = self.tokens.text(at).parse().or(Err("a number"))?;
        self.push(Exp::Number(value, self.span(at)));
        Ok(())
    }

    /// Pushes an operand that has none of its own.
    #[inline]
    pub fn push(&self, leaf: Exp) {
        self.operands.borrow_mut().push((leaf, 0));
    }

    #[inline]
    pub fn pop(&self) -> Exp {
        self.operands.borrow_mut().pop().expect(PUSHED).0
    }

    /// Puts a node around the last operand, for the token `at`.
    #[inline]
    pub fn wrap(&self, at: usize, node: impl FnOnce(Box<Exp>) -> Exp) -> Verdict {
        self.deepen(at, 0, node)
    }

    /// Puts a node around the last two operands, for the token `at`.
    #[inline]
    pub fn join(&self, at: usize, node: impl FnOnce(Box<Exp>, Box<Exp>) -> Exp) -> Verdict {
        let (right, depth) = self.operands.borrow_mut().pop().expect(PUSHED);
        self.deepen(at, depth, |left| node(left, Box::new(right)))
    }

    /// Gives the last two operands to the operator at a position.
    #[inline]
    pub fn binary(&self, (at, op): (usize, Op)) -> Verdict {
        self.join(at, |a, b| Exp::Binary(op, a, b))
    }

    #[inline]
    fn deepen(&self, at: usize, beside: usize, node: impl FnOnce(Box<Exp>) -> Exp) -> Verdict {
        let mut operands = self.operands.borrow_mut();
        let (exp, depth) = operands.last_mut().expect(PUSHED);
        *depth = beside.max(*depth) + 1;
        self.limit_depth(at, *depth)?;
        *exp = node(Box::new(std::mem::replace(exp, Exp::Truth)));
        Ok(())
    }

    pub fn limit_nesting(&self, at: usize, depth: usize) -> Verdict {
        match depth > MAX_NESTING {
            true => self.refuse(
                at,
                "procedures, statements and types are nested",
                MAX_NESTING,
            ),
            false => Ok(()),
        }
    }

    #[inline]
    pub fn limit_depth(&self, at: usize, depth: usize) -> Verdict {
        match depth > MAX_EXPRESSION_DEPTH {
            true => self.refuse(at, "this expression is", MAX_EXPRESSION_DEPTH),
            false => Ok(()),
        }
    }

    #[cold]
    fn refuse(&self, at: usize, what: &str, limit: usize) -> Verdict {
        let message = format!("{what} more than {limit} levels deep");
        _ = self.too_deep.set(Diagnostic::new(self.span(at), message));
        Err("less nesting")
    }
}
