//! The second phase of an arm: moving the kept subterms out of a node that is known to match.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::piece::Place;
use super::routes::way_to;
use crate::pattern::{Pattern, Slice};
use crate::tokens::{Fresh, local};

/// A subterm that moves, and the local that the new node expects it in.
pub(super) struct Moved {
    pub(super) place: Place,
    pub(super) name: Ident,
    pub(super) taking: Taking,
}

pub(super) enum Taking {
    /// As it is in its field. The expression converts it from `__taken`.
    Field(TokenStream),
    /// From behind its pointers, to be changed. The expression converts it likewise.
    Node(TokenStream),
}

/// The node behind the pointers of `field`, a `&mut`.
pub(super) fn peel(field: &impl ToTokens) -> TokenStream {
    let editor = local("__editor");
    quote!(__zt::Peel(__zt::Peel(&mut *#field).peel_mut(#editor)).peel_mut(#editor))
}

fn take(field: &impl ToTokens) -> TokenStream {
    let editor = local("__editor");
    quote!(__zt::Take(__zt::Unbox(&mut *#field).unbox()).take(#editor))
}

/// Statements that take each of the `moved` out of `node`, a `&mut`.
pub(super) fn takes(pattern: &Pattern, moved: &[Moved], node: &Ident) -> TokenStream {
    let mut mover = Mover {
        moved,
        fresh: Fresh::default(),
        out: TokenStream::new(),
    };
    mover.take(pattern.unnamed(), &[], node);
    mover.out
}

/// Where only fields of the node itself are kept, a statement that takes it apart by value if its type
/// allows, so that their boxes go into `value` as they are.
pub(super) fn by_value(
    pattern: &Pattern,
    moved: &[Moved],
    node: &Ident,
    value: &TokenStream,
) -> Option<TokenStream> {
    let Pattern::Constructor(constructor) = pattern.unnamed() else {
        return None;
    };
    if moved.is_empty() {
        return None;
    }
    let (editor, taken, whole) = (local("__editor"), local("__taken"), local("__whole"));
    let mut fields = vec![quote!(_); constructor.fields.len()];
    let (mut kept, mut conversions) = (Vec::new(), Vec::new());
    for part in moved {
        let (&[index], Taking::Field(convert)) = (&part.place[..], &part.taking) else {
            return None;
        };
        let name = &part.name;
        fields[index] = quote!(#name);
        kept.push(way_to(&constructor.fields[index].0));
        conversions
            .push(quote!(let #name = { let #taken = __zt::Owned(#name).owned(); #convert };));
    }
    let level = constructor.with(fields);
    Some(quote! {
        if #editor.is_shallow_besides(&*#node, &[#(#kept),*]) {
            if let ::core::option::Option::Some(#whole) = __zt::Open(&mut *#node).open(#editor) {
                let #level = #whole else { __zt::matched() };
                #(#conversions)*
                *#node = #value;
                return;
            }
        }
    })
}

struct Mover<'a> {
    moved: &'a [Moved],
    fresh: Fresh,
    out: TokenStream,
}

impl<'a> Mover<'a> {
    fn moves_from(&self, place: &[usize]) -> bool {
        self.moved.iter().any(|part| part.place.starts_with(place))
    }

    fn moved_at(&self, place: &[usize]) -> Option<&'a Moved> {
        self.moved.iter().find(|part| part.place == place)
    }

    /// Takes what moves out of `field`, a `&mut` to what is at `place`. The inner parts go first, since
    /// they may come from the fields that an outer one does not keep.
    fn take(&mut self, pattern: &Pattern, place: &[usize], field: &Ident) {
        let (editor, taken) = (local("__editor"), local("__taken"));
        // A slice that is the node itself may be behind a counted pointer.
        let node = if place.is_empty() && !matches!(pattern, Pattern::Slice(_)) {
            quote!((&mut *#field))
        } else {
            peel(field)
        };
        let parts: Vec<_> = (pattern.parts().into_iter().enumerate())
            .map(|(index, part)| (part.unnamed(), [place, &[index]].concat()))
            .map(|(part, at)| {
                self.moves_from(&at)
                    .then(|| (part, at, self.fresh.next("part")))
            })
            .collect();
        match pattern {
            Pattern::Constructor(constructor) if parts.iter().any(Option::is_some) => {
                let names = parts.iter().map(|part| match part {
                    Some((.., name)) => quote!(ref mut #name),
                    None => quote!(_),
                });
                let level = constructor.with(names.collect());
                self.out
                    .extend(quote!(let #level = *#node else { __zt::matched() };));
                for (part, at, name) in parts.iter().flatten() {
                    self.out.extend(constructor.known(name));
                    self.take(part, at, name);
                }
            }
            Pattern::Slice(slice) => {
                let items = self.fresh.next("items");
                let rest = self.moved_at(&[place, &[Slice::REST]].concat());
                if rest.is_some() || parts.iter().any(Option::is_some) {
                    self.out.extend(quote!(#[allow(unused_mut)] let mut #items = __zt::AsList(#node); let #items = #items.list_mut();));
                }
                for (part, at, name) in parts.iter().flatten() {
                    let length = quote!(__zt::Indexed::count(&*#items));
                    let index = slice.index(at[place.len()], &length);
                    self.out.extend(quote! {
                        let #name = #index;
                        let #name = __zt::Indexed::nth_mut(&mut *#items, #name);
                    });
                    self.take(part, at, name);
                }
                if let Some(Moved {
                    name,
                    taking: Taking::Field(convert),
                    ..
                }) = rest
                {
                    let ((before, after), item) = (slice.ends(), local("__item"));
                    let take = take(&item);
                    self.out.extend(quote! {
                        let #taken = __zt::take_between(&mut *#items, #before, #after, |#item| __zt::Fit::fit(#take, #editor));
                        let #name = #convert;
                    });
                }
            }
            _ => {}
        }
        if let Some(Moved { name, taking, .. }) = self.moved_at(place) {
            let take = take(field);
            self.out.extend(match taking {
                Taking::Field(convert) => quote!(let #name = { let #taken = #take; #convert };),
                Taking::Node(convert) => quote!(let #name = { let #taken = __zt::Take(#node).take_whole(#editor); #convert };),
            });
        }
    }
}
