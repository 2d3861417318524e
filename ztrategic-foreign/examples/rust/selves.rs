//! Writes out `Self`, wherever syntax alone shows that the meaning stays.
//!
//! It stays in a constructor such as `Self(..)` or `Self { .. }`, since the type may be an alias or have default
//! arguments, and in `Self::Name` for a type that another impl defines.

use syn::{
    ExprPath, FnArg, Ident, ImplItem, Item, ItemImpl, Lifetime, ParenthesizedGenericArguments,
    Path, PathSegment, QSelf, Receiver, Type, TypeFnPtr, TypeParam, TypeReference, UseGlob,
    parse_quote,
};
use ztrategic::prelude::*;

use crate::{mentions, skip};

/// What follows the `Self` with which a path starts.
fn after_self(path: &Path) -> Option<Vec<&PathSegment>> {
    let mut segments = path.segments.iter();
    (path.leading_colon.is_none() && segments.next()?.ident == "Self").then(|| segments.collect())
}

/// Whether it leaves out no lifetime, which would be another one elsewhere.
fn is_portable(header: &impl Zippable) -> bool {
    let is_open = |ty: &Type| {
        let is_elided = matches!(ty, Type::Reference(TypeReference { lifetime: None, .. }));
        is_elided || matches!(ty, Type::TraitObject(_) | Type::FnPtr(_) | Type::Macro(_))
    };
    let open = tu::mono(is_open).adhoc(|lifetime: &Lifetime| lifetime.ident == "_");
    tu::once_td(open).count(header) == 0
}

/// Whether a member may give one of these names another meaning.
fn shadows(member: &ImplItem, names: &[String]) -> bool {
    let parameter = |parameter: &TypeParam| names.iter().any(|name| parameter.ident == name);
    let item = |item: &Item| names.iter().any(|name| mentions(item, name));
    tu::once_td(tu::mono(parameter).adhoc(item).adhoc(|_: &UseGlob| true)).count(member) > 0
}

pub fn replace_self(block: &mut ItemImpl) {
    let (own, of) = (
        &*block.self_ty,
        block.trait_.as_ref().map(|(of, _)| of.clone()),
    );
    if !is_portable(own) {
        return;
    }
    let of = of.filter(is_portable);
    let mut names = tu::full_td(tu::mono(|name: &Ident| Some(name.to_string())));
    let names = [names.collect::<Vec<_>>(own), names.collect(&of)].concat();
    let types = Vec::from_iter(block.items.iter().filter_map(|member| match member {
        ImplItem::Type(member) => Some(member.ident.clone()),
        _ => None,
    }));

    let in_type = |ty: &Type| {
        let Type::Path(ty) = ty else { return None };
        match (&after_self(&ty.path)?[..], &of) {
            ([], _) => Some(own.clone()),
            ([name], Some(of)) if types.contains(&name.ident) => {
                Some(parse_quote!(<#own as #of>::#name))
            }
            _ => None,
        }
    };
    // The brackets give the type its default arguments, as `Self` has them.
    let in_value = |ExprPath { attrs, path, .. }: &ExprPath| match &after_self(path)?[..] {
        [name] => Some(parse_quote!(#(#attrs)* <#own>::#name)),
        _ => None,
    };
    // Unlike `Self`, a type with a lifetime counts where the lifetime of a result is left out.
    let has_lifetime = tu::once_td(tu::mono(|_: &Lifetime| true)).count(own) > 0;
    let mut replace = tp::full_td(
        tp::mono(in_type)
            .adhoc(in_value)
            .adhoc(skip(|_: &Item| true))
            .adhoc(skip(|_: &Receiver| true))
            .adhoc(skip(|start: &QSelf| start.position == 0))
            .adhoc(skip(|_: &FnArg| has_lifetime))
            .adhoc(skip(|_: &TypeFnPtr| has_lifetime))
            .adhoc(skip(|_: &ParenthesizedGenericArguments| has_lifetime)),
    );
    replace.apply(&mut block.generics);
    for member in &mut block.items {
        if !shadows(member, &names) {
            replace.apply(member);
        }
    }
}
