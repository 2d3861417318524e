//! Renames a local variable, or says why syntax alone cannot.

use syn::{Attribute, FieldPat, FieldValue, Ident, Item, Member, PatIdent, UseGlob};
use ztrategic::prelude::*;

use crate::locals::{binds, defines, is_called, variable};
use crate::{in_tokens, mentions};

/// The way to the first binding of `name`, outside nested items.
pub fn first_binding(function: &impl Zippable, name: &str) -> Option<ztrategic::Path> {
    let binding = tu::query! { |_, z| PatIdent { ident, .. } if is_called(ident, name) && z.ancestor::<Item>().is_none() => z.path() };
    tu::once_td(binding).first(function)
}

/// Why the occurrences of `name` in a function cannot be told from its syntax, if so.
fn doubt(function: &impl Zippable, name: &str) -> Option<String> {
    let tokens = |tokens: &proc_macro2::TokenStream| {
        in_tokens(tokens, name)
            .then(|| format!("`{name}` may be used in a macro call or an attribute"))
    };
    let cfg = |attribute: &Attribute, z: Cursor| {
        let owner = z.ancestors().nth(1).filter(|owner| owner.depth() > 0)?;
        let decides = attribute.path().is_ident("cfg")
            && (binds(owner, name).is_some() || defines(owner, name));
        decides.then(|| format!("a `cfg` decides what `{name}` is"))
    };
    let nested = || format!("a nested item may define `{name}`");
    let item = |item: &Item| {
        (!matches!(item, Item::Fn(_) | Item::Impl(_)) && mentions(item, name)).then(nested)
    };
    let any = tu::mono(tokens)
        .adhoc_z(cfg)
        .adhoc(item)
        .adhoc(|_: &UseGlob| Some(nested()));
    tu::once_td(any).first(function)
}

/// Renames the first variable called `old` in a function or a method. Others of that name stay as they are.
pub fn rename_local(function: &mut impl Zippable, old: &str, new: &str) -> Result<(), String> {
    // In a pattern, a name with a capital is likely a constant or a variant.
    let is_unfit = |name: &&str| {
        syn::parse_str::<Ident>(name).is_err() || name.starts_with(char::is_uppercase)
    };
    if let Some(name) = [old, new].into_iter().find(is_unfit) {
        return Err(format!("`{name}` is no name for a variable"));
    }
    let (old, new) = (
        old.trim_start_matches("r#"),
        syn::parse_str::<Ident>(new).map_err(|error| error.to_string())?,
    );
    if mentions(function, new.to_string().trim_start_matches("r#")) {
        return Err(format!("`{new}` is in use"));
    }
    let first = first_binding(function, old).ok_or(format!("there is no variable `{old}`"))?;
    doubt(function, old).map_or(Ok(()), Err)?;

    let rename = |name: &Ident, z: Cursor| {
        (is_called(name, old) && variable(z, old)?.path() == first).then(|| {
            let mut new = new.clone();
            new.set_span(name.span());
            new
        })
    };
    // `Point { x }` becomes `Point { x: new }`.
    let is_old = |member: &Member| matches!(member, Member::Named(name) if is_called(name, old));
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
