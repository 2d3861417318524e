//! Stands for a crate with each kind of type that the first release of the command wrote an entry for.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Expr<'a> {
    Unit,
    Name(&'a str, Span),
    Call {
        callee: Box<Spanned<Expr<'a>>>,
        arguments: Vec<(Expr<'a>, Option<u8>, Span)>,
        close: Option<Span>,
    },
    Block(Block, Partly),
    Record(BTreeMap<String, Expr<'a>>, Rc<[Span]>),
    Wait(Duration, &'static [u8], fn()),
}

#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Span(pub u8);

#[derive(Clone, Debug, Default)]
pub struct Block(Vec<Expr<'static>>);

impl std::ops::Deref for Block {
    type Target = Vec<Expr<'static>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl std::ops::DerefMut for Block {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[derive(Clone, Debug, Default)]
pub struct Partly {
    pub open: u8,
    pub(crate) hidden: u8,
}
