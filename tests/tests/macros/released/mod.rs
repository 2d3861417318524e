//! A file that the first release of `ztrategic-describe` wrote keeps its meaning. It is never written again.

#![allow(
    dead_code,
    reason = "the crate has fields that its description leaves out"
)]

mod ast;

use std::time::Duration;

use ast::{Block, Expr, Partly, Span, Spanned};
use ztrategic::prelude::*;

include!("description.txt");

#[test]
fn it_has_the_same_nodes() {
    let mut block = Block::default();
    block.push(Expr::Unit);
    let record = Expr::Record([("a".into(), Expr::Unit)].into(), [Span(1)].into());
    let arguments = [
        Expr::Block(block, Partly::default()),
        record,
        Expr::Wait(Duration::ZERO, &[1], || ()),
    ];
    let tree = Expr::Call {
        callee: Box::new(Spanned {
            node: Expr::Name("f", Span(2)),
            span: Span(3),
        }),
        arguments: arguments.map(|argument| (argument, None, Span(4))).into(),
        close: Some(Span(5)),
    };
    let line = tu::attribute(|z| Some(format!("{}{z:?}", "  ".repeat(z.depth()))));
    insta::assert_snapshot!(
        tu::full_td(line)
            .collect::<Vec<_>>(Ast::view(&tree))
            .join("\n")
    );
}
