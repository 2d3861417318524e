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
    ExprAsync, ExprClosure, ExprPath, ExprReturn, FieldPat, FieldValue, Ident, Item, ItemFn,
    ItemImpl, Member, PatIdent, Path, PathArguments, PathSegment, Type, parse_quote,
};
use ztrategic::prelude::*;

/// Leaves out all that is inside a `T`.
fn skip<T: Zippable>(_: &T) -> Flow<Option<T>> {
    Flow::Skip(None)
}

/// What follows the `Self` with which a path starts.
fn after_self(path: &Path) -> Option<Vec<&PathSegment>> {
    let mut segments = path.segments.iter();
    (segments.next()?.ident == "Self").then(|| segments.collect())
}

/// Writes out `Self`, but not in nested items, which have their own.
fn replace_self(block: &mut ItemImpl) {
    let own = &*block.self_ty;
    let in_type = |ty: &Type| {
        let Type::Path(ty) = ty else { return None };
        let rest = after_self(&ty.path)?;
        Some(match &block.trait_ {
            _ if rest.is_empty() => own.clone(),
            Some((of, _)) => parse_quote!(<#own as #of> #(::#rest)*),
            None => parse_quote!(<#own> #(::#rest)*),
        })
    };
    // Elsewhere `Stack<T>` is written `Stack::<T>`,
    let in_path = |path: &Path| {
        let (rest, Type::Path(mut own)) = (after_self(path)?, own.clone()) else {
            return None;
        };
        if let PathArguments::AngleBracketed(list) = &mut own.path.segments.last_mut()?.arguments {
            list.colon2_token.get_or_insert_default();
        }
        Some(parse_quote!(#own #(::#rest)*))
    };
    // and a type without a name, `<[T]>`.
    let in_value = |value: &ExprPath| {
        let rest = after_self(&value.path).filter(|_| !matches!(own, Type::Path(_)))?;
        Some(parse_quote!(<#own> #(::#rest)*))
    };
    let step = tp::mono(in_type).adhoc(in_path).adhoc(in_value);
    tp::full_td(step.adhoc(skip::<Item>)).apply(&mut block.items);
    tp::full_td(tp::mono(in_type)).apply(&mut block.generics);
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
    let first = tu::query! { |_, z| PatIdent { ident, .. } if ident == old => z.path() };
    let first = tu::once_td(first)
        .first(&*function)
        .ok_or(format!("there is no variable `{old}`"))?;
    let rename = |name: &Ident, z: Cursor| {
        (name == old && variable(z, old)?.path() == first).then(|| Ident::new(new, name.span()))
    };
    // `Point { x }` becomes `Point { x: new }`.
    let is_old = |member: &Member| matches!(member, Member::Named(name) if name == old);
    let colon = syn::token::Colon::default();
    let spell_out = tp::mono(rule! {
        FieldValue { member, colon_token: None, expr, .. } if is_old(member) && !mentions(expr, old)
            => FieldValue { colon_token: Some(colon), .. },
    })
    .adhoc(rule! {
        FieldPat { member, colon_token: None, pat, .. } if is_old(member) && !mentions(pat, old)
            => FieldPat { colon_token: Some(colon), .. },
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
