//! Where parentheses are needed.

use crate::cli::deeper;
use crate::hsrefactor::syntax::ast::{Associativity, Exp, Fixity, Link, Shape};

const APPLICATION: Fixity = Fixity(Associativity::Left, 10);
/// Stands for an operator whose fixity is not known: only an application is sure to win against it.
const UNKNOWN: Fixity = Fixity(Associativity::Neither, 9);
const ANNOTATION: Fixity = Fixity(Associativity::Neither, -1);
const SEMICOLON: Fixity = Fixity(Associativity::Neither, -2);

/// What stands on either side of an expression and could take part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    left: Option<Fixity>,
    right: Option<Fixity>,
}

impl Context {
    /// Between brackets or keywords.
    pub const FREE: Self = Self {
        left: None,
        right: None,
    };
    /// Before a `;`, which an open layout block would take for its own.
    pub const BEFORE_SEMICOLON: Self = Self {
        left: None,
        right: Some(SEMICOLON),
    };

    /// The same, where whatever follows could be taken into an open block, `let` or the like.
    pub fn closed(self) -> Self {
        let right = self.right.or(Some(ANNOTATION));
        Self { right, ..self }
    }

    fn before(self, operator: Option<Fixity>) -> Self {
        let right = operator.or(Some(UNKNOWN));
        Self { right, ..self }
    }

    fn after(self, operator: Option<Fixity>) -> Self {
        let left = operator.or(Some(UNKNOWN));
        Self { left, ..self }
    }

    /// Each part of `exp` with its context, where `exp` stands bare in this one.
    pub fn parts(self, exp: &Exp) -> Vec<(&Exp, Self)> {
        let around =
            |left, right, fixity| vec![(left, self.before(fixity)), (right, self.after(fixity))];
        match exp {
            Exp::App(function, argument, _) => around(&**function, &**argument, Some(APPLICATION)),
            Exp::Infix(left, _, right, at) => around(left, right, at.fixity),
            // GHC refuses an operator under a pragma that follows one.
            Exp::Pragma(_, body, _) if self.left.is_some() => vec![(body, self.after(None))],
            Exp::Neg(operand, _) => vec![(operand, self.after(Some(Fixity::NEGATION)))],
            Exp::Chain(links, _) => {
                let outside = if is_section(links) { Self::FREE } else { self };
                let operator = |index: Option<usize>| match links.get(index?)? {
                    Link::Operator(_, at) | Link::Minus(at) => at.fixity.or(Some(UNKNOWN)),
                    Link::Operand(_) => None,
                };
                let operands = links.iter().enumerate().filter_map(|(index, link)| {
                    let Link::Operand(operand) = link else {
                        return None;
                    };
                    let left = operator(index.checked_sub(1)).or(outside.left);
                    let right = operator(Some(index + 1)).or(outside.right);
                    Some((operand, Self { left, right }))
                });
                operands.collect()
            }
            _ => {
                let mut parts: Vec<_> =
                    exp.parts().into_iter().map(|it| (it, Self::FREE)).collect();
                if let Some((_, last)) = parts.last_mut() {
                    last.right = match exp {
                        Exp::If(..) | Exp::Lambda(..) | Exp::Let(..) | Exp::Pragma(..) => {
                            self.right
                        }
                        Exp::Other(form, ..) if form.shape == Shape::Typed => Some(ANNOTATION),
                        _ => None,
                    };
                }
                parts
            }
        }
    }

    /// Whether `exp` needs parentheses here. `ends_block` says that an implicit layout block ends
    /// with it.
    pub fn encloses(self, exp: &Exp, ends_block: bool) -> bool {
        let loses = |fixity: Fixity| {
            self.left.is_some_and(|left| !fixity.wins_after(left))
                || self.right.is_some_and(|right| !fixity.wins_before(right))
        };
        let too_loose = match exp {
            _ if is_atom(exp) => return false,
            Exp::App(..) => loses(APPLICATION),
            Exp::Infix(.., at) => loses(at.fixity.unwrap_or(UNKNOWN)),
            Exp::Neg(..) => loses(Fixity::NEGATION),
            Exp::Chain(..) => loses(ANNOTATION),
            Exp::Pragma(..) => self.left.is_some() || self.right == Some(APPLICATION),
            Exp::Other(form, ..) if form.shape == Shape::Typed => true,
            _ => [self.left, self.right].contains(&Some(APPLICATION)),
        };
        too_loose
            || self
                .right
                .is_some_and(|right| ends_block || right != SEMICOLON && is_open(exp))
    }
}

fn is_section(links: &[Link]) -> bool {
    let is_operator = |link| matches!(link, Some(&Link::Operator(..)));
    is_operator(links.first()) || is_operator(links.last())
}

/// Whether `exp` can be an argument as it is.
pub fn is_atom(exp: &Exp) -> bool {
    match exp {
        Exp::Var(..) | Exp::Con(..) | Exp::Lit(..) | Exp::List(..) => true,
        Exp::Chain(links, _) => is_section(links),
        Exp::Other(form, ..) => form.shape == Shape::Atom,
        _ => false,
    }
}

/// Whether `exp` would take in an operator that follows it. The parts of a node that a rule built,
/// and those that had parentheses, answer for themselves.
fn is_open(exp: &Exp) -> bool {
    let last: &Exp = match exp {
        Exp::If(..) | Exp::Lambda(..) | Exp::Let(..) | Exp::Pragma(..) => return true,
        Exp::App(_, last, _) | Exp::Infix(_, _, last, _) | Exp::Neg(last, _) => last,
        Exp::Chain(links, _) => match links.last() {
            Some(Link::Operand(last)) => last,
            _ => return false,
        },
        _ => return false,
    };
    let (whole, part) = (exp.at(), last.at());
    !whole.built && !part.built && !part.has_parentheses() && deeper(|| is_open(last))
}
