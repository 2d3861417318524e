//! Three chores of a macro author, on syn's own tree: replace `Self`, wrap each `return`, and rename a
//! local variable.
//!
//! The inside of a macro call is only tokens to syn, so `Self`, `return` and variables in `vec![..]` or
//! `println!(..)` are not seen.
//!
//! Run it: `cargo run -p ztrategic-foreign --example rust`.

mod locals;
#[cfg(test)]
mod tests;

use locals::variable;
use quote::ToTokens;
use syn::{
    ExprAsync, ExprClosure, ExprReturn, FieldPat, FieldValue, Ident, Item, ItemFn, ItemImpl,
    Member, PatIdent, Path, PathArguments, Type, TypePath, parse_quote,
};
use ztrategic::prelude::*;

/// Leaves out all that is inside a `T`.
fn skip<T: Zippable>(_: &T) -> Flow<Option<T>> {
    Flow::Skip(None)
}

/// Writes out `Self`, but not in nested items, which have their own.
fn replace_self(block: &mut ItemImpl) {
    let Type::Path(TypePath {
        qself: None,
        path: mut own,
        ..
    }) = *block.self_ty.clone()
    else {
        return;
    };
    // `Stack::<T>` is right in types, expressions and patterns alike.
    if let Some(PathArguments::AngleBracketed(list)) =
        own.segments.last_mut().map(|last| &mut last.arguments)
    {
        list.colon2_token.get_or_insert_default();
    }
    let after_self = |path: &Path| {
        (path.segments[0].ident == "Self")
            .then(|| Vec::from_iter(path.segments.iter().skip(1).cloned()))
    };
    let in_path = |path: &Path| after_self(path).map(|rest| parse_quote!(#own #(::#rest)*));
    // An associated type needs its trait.
    let in_type = |ty: &TypePath| {
        let ((of, _), rest) = (block.trait_.as_ref()?, after_self(&ty.path)?);
        (!rest.is_empty()).then(|| parse_quote!(<#own as #of> #(::#rest)*))
    };
    tp::full_td(tp::mono(in_path).adhoc(in_type).adhoc(skip::<Item>)).apply(&mut block.items);
}

/// Passes the value of each `return` to `wrapper`, but not where that leaves something else than the function.
fn wrap_returns(function: &mut ItemFn, wrapper: &Path) {
    let wrap = |exit: &mut ExprReturn| {
        let value = exit.expr.take().unwrap_or_else(|| parse_quote!(()));
        exit.expr = Some(parse_quote!(#wrapper(#value)));
        true
    };
    let step = tp::mono(wrap)
        .adhoc(skip::<ExprClosure>)
        .adhoc(skip::<ExprAsync>)
        .adhoc(skip::<Item>);
    tp::full_td(step).apply(&mut function.block);
}

/// Renames the first variable called `old`. Others of that name stay as they are.
fn rename_local(function: &mut ItemFn, old: &str, new: &str) -> Result<(), String> {
    if mentions(function, new) {
        return Err(format!("`{new}` is in use"));
    }
    let first =
        tu::mono_z(|pattern: &PatIdent, z: Cursor| (pattern.ident == old).then(|| z.path()));
    let first = tu::once_td(first)
        .first(&*function)
        .ok_or(format!("there is no variable `{old}`"))?;
    let rename = |name: &Ident, z: Cursor| {
        (name == old && variable(z, old)?.path() == first).then(|| Ident::new(new, name.span()))
    };
    // `Point { x }` becomes `Point { x: new }`.
    let is_old = |member: &Member| matches!(member, Member::Named(name) if name == old);
    let spell_out = rule! {
        FieldValue { attrs, member, colon_token: None, expr } if is_old(member) && !mentions(expr, old) => {
            FieldValue { attrs, member, colon_token: Some(syn::token::Colon::default()), expr }
        }
    };
    let spell_out = tp::mono(spell_out).adhoc(rule! {
        FieldPat { attrs, member, colon_token: None, pat } if is_old(member) && !mentions(pat, old) => {
            FieldPat { attrs, member, colon_token: Some(syn::token::Colon::default()), pat }
        }
    });
    tp::at_once(tp::mono_z(rename))
        .seq(tp::full_td(spell_out))
        .apply(function);
    Ok(())
}

fn mentions(tree: &impl Zippable, name: &str) -> bool {
    tu::once_td(tu::mono(|each: &Ident| each == name)).count(tree) > 0
}

fn show(item: impl ToTokens) -> String {
    prettyplease::unparse(&parse_quote!(#item))
}

fn main() -> Result<(), String> {
    let mut block = parse_quote! {
        impl<T> Stack<T> {
            fn new() -> Self { Self(Vec::new()) }
        }
    };
    replace_self(&mut block);
    let mut function = parse_quote! {
        fn clamp(x: u8) -> u8 {
            if x > 9 { return 9; }
            let x = x + 1;
            return x;
        }
    };
    wrap_returns(&mut function, &parse_quote!(traced));
    rename_local(&mut function, "x", "input")?;
    println!("{}{}", show(block), show(function));
    Ok(())
}
