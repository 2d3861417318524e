//! Which pattern binds a local variable.

use syn::{
    Arm, BinOp, Block, Expr, ExprBinary, ExprClosure, ExprForLoop, ExprIf, ExprLet, ExprPath,
    ExprWhile, Item, ItemFn, Local, PatGuard, PatIdent, PatOr, Stmt,
};
use ztrategic::prelude::*;

attr! {
    /// The binding of `name` that this node makes for the code after it.
    synthesized fn binds(z, name: &str) -> Option<Cursor> {
        PatIdent { ref ident, .. } if ident == name => Some(z),
        PatGuard { pat, guard, .. } => binds(guard, name).or(binds(pat, name)),
        Stmt::Local(Local { pat, .. }) => binds(pat, name),
        Expr::Let(ExprLet { pat, .. }) => binds(pat, name),
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => binds(right, name).or(binds(left, name)),
        _: Stmt => None,
        _: Expr => None,
        _: Block => None,
        _ => z.children().find_map(|child| binds(child, name)),
    }

    /// The binding that `name` refers to here.
    #[start(None)]
    inherited fn lookup(z, outer, name: &str) -> Option<Cursor> {
        _: Item => None,
        _: Stmt => z.left().map_or(outer, |left| binds(left, name).or_else(|| lookup(left, name))),
        block in ItemFn { sig, block, .. } => binds(sig, name),
        body in ExprClosure { inputs, body, .. } => binds(inputs, name).or(outer),
        body in ExprForLoop { pat, body, .. } => binds(pat, name).or(outer),
        body in ExprWhile { cond, body, .. } => binds(cond, name).or(outer),
        body in Arm { pat, body, .. } => binds(pat, name).or(outer),
        guard in PatGuard { pat, guard, .. } => binds(pat, name).or(outer),
        then_branch in ExprIf { cond, then_branch, .. } => binds(cond, name).or(outer),
        right in ExprBinary { left, op: BinOp::And(_), right, .. } => binds(left, name).or(outer),
    }

    /// The binding of the variable called `name` that this is an occurrence of.
    #[start(None)]
    pub inherited fn variable(z, name: &str) -> Option<Cursor> {
        // In `A(x) | B(x)`, the first `x` stands for both.
        pattern @ PatIdent { ref ident, .. } if ident == name => {
            binds(z.ancestors().filter(|above| above.is::<PatOr>()).last().unwrap_or(pattern), name)
        }
        ExprPath { qself: None, ref path, .. } if path.is_ident(name) => lookup(z, name),
        _: PatIdent => None,
    }
}
