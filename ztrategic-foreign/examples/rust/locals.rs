//! Which pattern binds a local variable.

use syn::ext::IdentExt;
use syn::{
    Arm, BinOp, Block, Expr, ExprBinary, ExprClosure, ExprForLoop, ExprIf, ExprLet, ExprPath,
    ExprWhile, Ident, ImplItemFn, Item, ItemFn, Local, PatGuard, PatIdent, PatOr, Path, Signature,
    Stmt, TraitItemFn,
};
use ztrategic::prelude::*;

/// `r#x` is `x`.
pub fn is_called(ident: &Ident, name: &str) -> bool {
    ident.unraw() == name
}

attr! {
    /// The binding of `name` that this node makes for the code after it.
    pub synthesized fn binds(z, name: &str) -> Option<Cursor> {
        PatIdent { ref ident, .. } if is_called(ident, name) => Some(z),
        PatGuard { pat, guard, .. } => binds(guard, name).or(binds(pat, name)),
        Stmt::Local(Local { pat, .. }) => binds(pat, name),
        Expr::Let(ExprLet { pat, .. }) => binds(pat, name),
        Expr::Binary(ExprBinary { left, op: BinOp::And(_), right, .. }) => binds(right, name).or(binds(left, name)),
        _: Stmt => None,
        _: Expr => None,
        _: Block => None,
        _ => z.children().find_map(|child| binds(child, name)),
    }

    /// Whether this is a nested function called `name`, which its whole block sees.
    #[uncached]
    pub synthesized fn defines(z, name: &str) -> bool {
        Stmt::Item(Item::Fn(function)) => defines(function, name),
        ItemFn { sig: Signature { ref ident, .. }, .. } => is_called(ident, name),
        _ => false,
    }

    /// The binding that `name` refers to here.
    #[start(None)]
    inherited fn lookup(z, outer, name: &str) -> Option<Cursor> {
        _: Item => None,
        _: Stmt => z.left().map_or(outer, |left| binds(left, name).or_else(|| lookup(left, name))),
        stmts in Block { stmts, .. } if stmts.children().any(|stmt| defines(stmt, name)) => None,
        block in ImplItemFn { sig, block, .. } => binds(sig, name),
        default in TraitItemFn { sig, default, .. } => binds(sig, name),
        block in ItemFn { sig, block, .. } => binds(sig, name),
        body in ExprClosure { inputs, body, .. } => binds(inputs, name).or(outer),
        body in ExprForLoop { pat, body, .. } => binds(pat, name).or(outer),
        body in ExprWhile { cond, body, .. } => binds(cond, name).or(outer),
        body in Arm { pat, body, .. } => binds(pat, name).or(outer),
        guard in PatGuard { pat, guard, .. } => binds(pat, name).or(outer),
        then_branch in ExprIf { cond, then_branch, .. } => binds(cond, name).or(outer),
        right in ExprBinary { left, op: BinOp::And(_), right, .. } => binds(left, name).or(outer),
    }

    /// The binding of the variable that this identifier, which is `name`, is an occurrence of.
    #[start(None)]
    pub inherited fn variable(z, name: &str) -> Option<Cursor> {
        // In `A(x) | B(x)`, the first `x` stands for both.
        ident in PatIdent { ident, .. } => {
            binds(z.ancestors().filter(|above| above.is::<PatOr>()).last().or(z.parent())?, name)
        }
        path in ExprPath { qself: None, path, .. } if path.get::<Path>().and_then(Path::get_ident).is_some() => lookup(z, name),
    }
}
