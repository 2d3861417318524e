//! The second phase of an arm: moving the kept subterms out of a node that is known to match.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::skeleton::Skeleton;
use crate::pattern::Pattern;
use crate::tokens::Fresh;

/// Statements that replace `node`, a `&mut`, with the skeleton's value.
pub(super) fn edit(pattern: &Pattern, skeleton: &Skeleton, node: &Ident) -> TokenStream {
    let mut mover = Mover {
        moved: &skeleton.moved,
        fresh: Fresh::default(),
        out: TokenStream::new(),
    };
    let (value, by_value) = (&skeleton.value, mover.by_value(pattern, skeleton, node));
    mover.take(pattern, &quote!(&mut *#node), true);
    let takes = mover.out;
    quote!(#by_value #takes *#node = #value;)
}

struct Mover<'a> {
    moved: &'a [(Ident, Ident)],
    fresh: Fresh,
    out: TokenStream,
}

impl<'a> Mover<'a> {
    fn target(&self, name: &Ident) -> Option<&'a Ident> {
        self.moved
            .iter()
            .find(|(moved, _)| moved == name)
            .map(|(_, target)| target)
    }

    fn moves_from(&self, pattern: &Pattern) -> bool {
        pattern
            .bindings()
            .iter()
            .any(|binding| self.target(&binding.name).is_some())
    }

    /// Where only fields of the node itself are kept, takes it apart by value if its type allows,
    /// so that their boxes go into the new node as they are.
    fn by_value(
        &self,
        pattern: &Pattern,
        skeleton: &Skeleton,
        node: &Ident,
    ) -> Option<TokenStream> {
        let Pattern::Constructor(constructor) = pattern else {
            return None;
        };
        let field = |(_, field): &(_, Pattern)| match field {
            Pattern::Bind(binding, _) => self.target(&binding.name),
            _ => None,
        };
        let targets: Vec<_> = constructor.fields.iter().filter_map(field).collect();
        if !skeleton.is_built || targets.is_empty() || targets.len() < self.moved.len() {
            return None;
        }
        let level = constructor.with(
            constructor
                .fields
                .iter()
                .map(|part| field(part).map_or_else(|| quote!(_), |target| quote!(#target)))
                .collect(),
        );
        let value = &skeleton.value;
        Some(quote! {
            if let ::core::option::Option::Some(__whole) = __zt::Open(&mut *#node).open() {
                let #level = __whole else { __zt::matched() };
                #(let #targets = __zt::Owned(#targets).owned();)*
                *#node = #value;
                return;
            }
        })
    }

    /// Takes what moves out of `field`, a `&mut` to a field or to the `root` node.
    fn take(&mut self, pattern: &Pattern, field: &TokenStream, root: bool) {
        if !self.moves_from(pattern) {
            return;
        }
        let peeled = if root {
            field.clone()
        } else {
            quote!(__zt::Peel(__zt::Peel(#field).peel_mut()).peel_mut())
        };
        let parts = pattern.parts();
        let names: Vec<_> = parts
            .iter()
            .map(|part| self.moves_from(part).then(|| self.fresh.next("part")))
            .collect();
        let tokens = names
            .iter()
            .map(|name| {
                name.as_ref()
                    .map_or_else(|| quote!(_), |name| quote!(ref mut #name))
            })
            .collect();
        match pattern {
            Pattern::Bind(binding, inner) => {
                return match self.target(&binding.name) {
                    Some(target) => self
                        .out
                        .extend(quote!(let #target = __zt::Carry(#field).carry();)),
                    None => self.take(inner, field, root),
                };
            }
            Pattern::Constructor(constructor) => {
                let level = constructor.with(tokens);
                let known = names.iter().flatten().map(|name| constructor.known(name));
                self.out
                    .extend(quote!(let #level = *#peeled else { __zt::matched() }; #(#known)*));
            }
            Pattern::Slice(slice) => {
                let rest = slice
                    .rest_binding()
                    .and_then(|rest| self.target(&rest.name));
                let (level, rest) = (
                    slice.with(tokens, rest.map(|rest| quote!(ref mut #rest)).as_ref()),
                    rest.into_iter(),
                );
                self.out.extend(quote! {
                    let #level = (#peeled)[..] else { __zt::matched() };
                    #(let #rest = __zt::Carry(#rest).carry();)*
                });
            }
            _ => {}
        }
        for (part, name) in parts.into_iter().zip(names) {
            self.take(part, &quote!(#name), false);
        }
    }
}
