//! Groups chains of operators by their fixities.

use std::mem;

use ztrategic::prelude::*;

use crate::hsrefactor::names::scope::{Unit, fixity};
use crate::hsrefactor::syntax::ast::{At, Exp, Fixity, Link};
use crate::hsrefactor::syntax::span::Span;

/// Gives each operator its fixity, and then its true operands.
pub fn resolve(unit: &mut Unit) {
    let annotate = rule! { |_, z| {
        Link::Operator(name, at) => Link::Operator(name, At { fixity: fixity(z, name), ..*at }),
        Link::Minus(at) => Link::Minus(At { fixity: fixity(z, "-").and(Some(Fixity::NEGATION)), ..*at }),
    }};
    tp::full_td(tp::mono(annotate)).apply(unit);
    tp::full_bu(tp::mono(group)).apply(unit);
}

/// The shunting-yard algorithm. An operator takes its operands only if it wins against both of its
/// neighbours, so whatever an unknown fixity could change stays in the chain.
fn group(exp: &mut Exp) -> bool {
    let Exp::Chain(links, at) = exp else {
        return false;
    };
    let mut yard = Yard::default();
    for link in mem::take(links) {
        yard.push(link);
    }
    while yard.reduce(|_| true) {}
    match <[Link; 1]>::try_from(yard.links) {
        Ok([Link::Operand(mut whole)]) => {
            whole.at_mut().outer = at.outer;
            *exp = whole;
        }
        Ok(other) => *links = other.into(),
        Err(rest) => *links = rest,
    }
    true
}

#[derive(Default)]
struct Yard {
    links: Vec<Link>,
    /// The fixity of each operator in `links`, and whether it has won on its left.
    operators: Vec<(Option<Fixity>, bool)>,
}

impl Yard {
    fn push(&mut self, link: Link) {
        if let Link::Operator(_, at) | Link::Minus(at) = &link {
            let infix = matches!(link, Link::Operator(..));
            while infix && self.reduce(|top| at.fixity.is_some_and(|next| top.wins_before(next))) {}
            let has_operand = !infix || matches!(self.links.last(), Some(Link::Operand(_)));
            let wins = match (at.fixity, self.operators.last()) {
                (Some(this), Some(&(Some(previous), _))) => this.wins_after(previous),
                (this, previous) => this.is_some() && previous.is_none(),
            };
            self.operators.push((at.fixity, has_operand && wins));
        }
        self.links.push(link);
    }

    /// Gives the last operator its operands, if it has won on its left and `wins` on its right.
    fn reduce(&mut self, wins: impl Fn(Fixity) -> bool) -> bool {
        let ready = matches!(self.operators.last(), Some(&(Some(fixity), true)) if wins(fixity));
        let is_operand = |link: &mut Link| matches!(link, Link::Operand(_));
        let Some(Link::Operand(right)) = self.links.pop_if(|link| ready && is_operand(link)) else {
            return false;
        };
        self.operators.pop();
        let end = right.at().outer;
        let grouped = match (self.links.pop(), self.links.pop_if(is_operand)) {
            (Some(Link::Operator(name, operator)), Some(Link::Operand(left))) => {
                let start = left.at().outer;
                let at = At {
                    gap: Span::new(start.end, end.start),
                    fixity: operator.fixity,
                    ..At::new(Span::new(start.start, end.end))
                };
                Exp::Infix(Box::new(left), name, Box::new(right), at)
            }
            (Some(Link::Minus(minus)), None) => Exp::Neg(
                Box::new(right),
                At::new(Span::new(minus.inner.start, end.end)),
            ),
            _ => unreachable!("an operator that has won on its left has its operand there"),
        };
        self.links.push(Link::Operand(grouped));
        true
    }
}
