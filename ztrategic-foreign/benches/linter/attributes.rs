//! The linter as an attribute grammar.
//!
//! Variables live in a *scope*, which is the pattern or the parameter list that binds them. Items and imports
//! live in a *namespace*, which is a file, a module or a block.

use syn::{
    Arm, BinOp, Block, Expr, ExprBinary, ExprClosure, ExprForLoop, ExprIf, ExprLet, ExprPath,
    ExprWhile, File, Ident, ImplItemFn, Item, ItemConst, ItemEnum, ItemFn, ItemMod, ItemStatic,
    ItemStruct, ItemTrait, ItemType, ItemUse, Local, Pat, PatGuard, PatIdent, Path, Signature,
    Stmt, TraitItemFn, UseGlob, UseName, UseRename, UseTree, Visibility,
};
use ztrategic::prelude::*;

use crate::findings::{Finding, is_built_in, is_variable, may_be_unused};

// Variables.
attr! {
    /// The innermost scope that is visible here. That of a scope is the next one out.
    #[start(None)]
    inherited fn scope(z, outer) -> Option<Cursor> {
        _: Item => None,
        _: Stmt => z.left().map_or(outer, scope_after),
        block in ItemFn { sig, block, .. } => Some(sig),
        block in ImplItemFn { sig, block, .. } => Some(sig),
        default in TraitItemFn { sig, default, .. } => Some(sig),
        body in ExprClosure { inputs, body, .. } => Some(inputs),
        body in ExprForLoop { pat, body, .. } => Some(pat),
        body in ExprWhile { cond, body, .. } => scope_after(cond),
        body in Arm { pat, body, .. } => scope_after(pat),
        guard in PatGuard { guard, .. } => binder(z),
        then_branch in ExprIf { cond, then_branch, .. } => scope_after(cond),
        right in ExprBinary { left, op: BinOp::And(_), right, .. } => scope_after(left),
    }

    /// The scope that a statement, a condition or the pattern of an arm leaves for what follows.
    synthesized fn scope_after(z) -> Option<Cursor> {
        Stmt::Local(Local { pat, .. }) => Some(pat),
        Expr::Let(ExprLet { pat, .. }) => Some(pat),
        Expr::Binary(ExprBinary { op: BinOp::And(_), right, .. }) => scope_after(right),
        Pat::Guard(PatGuard { guard, .. }) => scope_after(guard),
        _: Pat => Some(z),
        _ => scope(z),
    }

    /// The scope that a pattern here adds to. A function without a body has none.
    #[start(None)]
    inherited fn binder(z) -> Option<Cursor> {
        _: Item => None,
        sig in ItemFn { sig, .. } => Some(z),
        sig in ImplItemFn { sig, .. } => Some(z),
        sig in TraitItemFn { sig, default: Some(_), .. } => Some(z),
        inputs in ExprClosure { inputs, .. } => Some(z),
        pat in Local { pat, .. } => Some(z),
        pat in ExprLet { pat, .. } => Some(z),
        pat in ExprForLoop { pat, .. } => Some(z),
        pat in Arm { pat, .. } => Some(z),
    }

    /// The bindings of `name` in a scope. In `A(x) | B(x)`, the first stands for both.
    collection fn bindings(z, #[key] name: &str) -> Vec<Cursor> {
        PatIdent { ref ident, .. } if let name = ident.to_string() && is_variable(&name)
            => vec![z] for binder(z) under &name,
    }

    /// The binding of `name` in this scope or one around it.
    synthesized fn lookup(z, name: &str) -> Option<Cursor> =
        bindings(z, name).first().copied().or_else(|| lookup(scope(z)?, name));

    /// The binding that an expression reads.
    synthesized fn variable(z) -> Option<Cursor> {
        ExprPath { ref path, .. } => lookup(scope(z)?, &path.get_ident()?.to_string()),
        _ => None,
    }

    /// How often a binding is read.
    collection fn reads(z) -> usize {
        _: ExprPath => 1 for variable(z),
    }
}

// Items and imports.
attr! {
    /// The innermost namespace around this node.
    #[start(None)]
    inherited fn namespace(z) -> Option<Cursor> {
        items in file @ File { items, .. } => Some(file),
        content in module @ ItemMod { content, .. } => Some(module),
        stmts in block @ Block { stmts, .. } => Some(block),
    }

    /// How many items and imports of a namespace are called `name`.
    collection fn definitions(z, #[key] name: &str) -> usize {
        Item::Fn(ItemFn { sig: Signature { ref ident, .. }, .. })
        | Item::Const(ItemConst { ref ident, .. })
        | Item::Static(ItemStatic { ref ident, .. })
        | Item::Struct(ItemStruct { ref ident, .. })
        | Item::Enum(ItemEnum { ref ident, .. })
        | Item::Trait(ItemTrait { ref ident, .. })
        | Item::Type(ItemType { ref ident, .. })
        | Item::Mod(ItemMod { ref ident, .. }) => 1 for namespace(z) under &ident.to_string(),
        UseTree::Name(UseName { ref ident }) | UseTree::Rename(UseRename { rename: ref ident, .. })
            => 1 for namespace(z) under &ident.to_string(),
    }

    /// How many imports of a namespace end in `*`.
    collection fn globs(z) -> usize {
        _: UseGlob => 1 for namespace(z),
    }

    /// The namespace that defines `name`: this one, or one around it in the same module.
    synthesized fn home(z, name: &str) -> Option<Cursor> {
        _ if definitions(z, name) > 0 => Some(z),
        _: Block => home(namespace(z)?, name),
        _ => None,
    }

    /// Whether a `*` may bring any name into this namespace.
    synthesized fn is_open(z) -> bool {
        _: Block => globs(z) > 0 || namespace(z).is_some_and(is_open),
        _ => globs(z) > 0,
    }

    /// How many paths start with the `name` of this namespace.
    collection fn references(z, #[key] name: &str) -> usize {
        Path { leading_colon: None, ref segments }
            if z.parent().and_then(variable).is_none() && let name = segments[0].ident.to_string()
            => 1 for namespace(z).and_then(|around| home(around, &name)) under &name,
    }

    /// Whether this is part of an import that other modules can use.
    #[start(false)]
    inherited fn is_exported(z) -> bool {
        tree in ItemUse { ref vis, tree, .. } => !matches!(vis, Visibility::Inherited),
    }
}

fn is_unused_variable(z: Cursor, ident: &Ident) -> bool {
    let name = ident.to_string();
    !may_be_unused(&name)
        && binder(z).is_some_and(|scope| bindings(scope, &name).first() == Some(&z))
        && reads(z) == 0
}

fn is_unused_import(z: Cursor, ident: &Ident) -> bool {
    let name = ident.to_string();
    !may_be_unused(&name)
        && !is_exported(z)
        && namespace(z).is_some_and(|around| references(around, &name) == 0)
}

fn is_undefined(z: Cursor, ident: &Ident) -> bool {
    if variable(z).is_some() {
        return false;
    }
    let name = ident.to_string();
    is_variable(&name)
        && !is_built_in(&name)
        && namespace(z).is_none_or(|around| home(around, &name).is_none() && !is_open(around))
}

/// The findings in the file at `root`.
pub fn lint(root: Cursor) -> Vec<Finding> {
    let variables = tu::query! { |_, z|
        PatIdent { ident, .. } if is_unused_variable(z, ident) => Finding::UnusedVariable(ident.clone()),
    };
    let imports = tu::query! { |_, z|
        UseTree::Name(UseName { ident }) | UseTree::Rename(UseRename { rename: ident, .. })
            if is_unused_import(z, ident) => Finding::UnusedImport(ident.clone()),
    };
    let undefined = tu::query! { |_, z|
        ExprPath { path, .. } if let Some(ident) = path.get_ident() && is_undefined(z, ident)
            => Finding::Undefined(ident.clone()),
    };
    tu::full_td(variables.choice(imports).choice(undefined)).collect(root)
}
