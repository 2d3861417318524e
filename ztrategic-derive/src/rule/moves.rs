//! The second phase of an arm: moving the kept subterms out of a node that is known to match.

use std::cmp::Reverse;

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
    /// From behind its pointers, to be changed. The expression converts it likewise, and before that the
    /// statements unshare what is to change in `__taken`, a `&mut`.
    Node(TokenStream, Option<TokenStream>),
}

/// The node behind the pointers of `field`, a `&mut`.
pub(super) fn peel(field: &impl ToTokens) -> TokenStream {
    let editor = local("__editor");
    quote!(__zt::Peel(__zt::Peel(&mut *#field).peel_mut(#editor)).peel_mut(#editor))
}

/// The same for the part of a pattern at `place`. Of the node itself, only a slice may be behind a counted pointer.
fn node_at(pattern: &Pattern, place: &[usize], field: &Ident) -> TokenStream {
    if place.is_empty() && !matches!(pattern.unnamed(), Pattern::Slice(_)) {
        quote!((&mut *#field))
    } else {
        peel(field)
    }
}

fn unboxed(field: &Ident) -> TokenStream {
    quote!(__zt::Unbox(&mut *#field).unbox())
}

/// Statements that take each of the `moved` out of `node`, a `&mut`.
///
/// To take a part may be to clone it, which can panic. So each is on loan until the last one is out, and only then
/// are they converted. The inner parts go first, since they may come from the fields that an outer one does not keep.
pub(super) fn takes(pattern: &Pattern, moved: &[Moved], node: &Ident) -> TokenStream {
    let mut order = Vec::from_iter(moved);
    order.sort_by_key(|part| Reverse(part.place.len()));
    let (taken, source, mut fresh) = (local("__taken"), local("__source"), Fresh::default());
    let (mut out, mut conversions) = (quote!(let #source = &mut *#node;), Vec::new());
    for (turn, part) in order.iter().enumerate() {
        let (name, wanted) = (&part.name, fresh.next("wanted"));
        let (way, field) = way_down(pattern, &part.place, &source, &mut fresh);
        let (take, put_back) = part.take(pattern, &field, &wanted);
        let (Taking::Field(convert) | Taking::Node(convert, _)) = &part.taking;
        let unshare = match &part.taking {
            Taking::Node(_, Some(unshare)) => {
                Some(quote!({ let #taken = #name.parts().1; #unshare }))
            }
            _ => None,
        };
        out.extend(quote!(let #wanted = __zt::Wanted::NEW; let #name = { #way #take };));
        let is_last = turn + 1 == order.len();
        let mut value = quote!(#name);
        if !is_last || unshare.is_some() {
            out.extend(quote! {
                let mut #name = __zt::Loan::new(#source, #name, |#source, #taken| { #way #put_back; });
                #unshare
            });
            value = quote!(#name.keep());
        }
        if !is_last {
            out.extend(quote!(let #source = #name.parts().0;));
        }
        conversions.push(quote!(let #name = { let #taken = #value; #wanted.is(#convert) };));
    }
    // Each loan borrows from the one before.
    out.extend(conversions.into_iter().rev());
    if moved.is_empty() {
        TokenStream::new()
    } else {
        out
    }
}

/// Statements that go from `node` to `place`, and the local that they leave a `&mut` in. For the rest of a slice,
/// that is to the whole list.
fn way_down(
    pattern: &Pattern,
    place: &[usize],
    node: &Ident,
    fresh: &mut Fresh,
) -> (TokenStream, Ident) {
    let (mut way, mut field) = (TokenStream::new(), node.clone());
    for (depth, &index) in place.iter().enumerate() {
        let (above, name) = (&place[..depth], fresh.next("part"));
        let node = node_at(pattern, above, &field);
        match pattern.at(above) {
            Pattern::Constructor(constructor) => {
                let mut names = vec![quote!(_); constructor.fields.len()];
                names[index] = quote!(ref mut #name);
                let (level, known) = (constructor.with(names), constructor.known(&name));
                way.extend(quote!(let #level = *#node else { __zt::matched() }; #known));
            }
            Pattern::Slice(slice) => {
                way.extend(quote!(#[allow(unused_mut)] let mut #name = __zt::AsList(#node); let #name = #name.list_mut();));
                if index != Slice::REST {
                    let (at, length) = (local("__index"), quote!(__zt::Indexed::count(&*#name)));
                    let index = slice.index(index, &length);
                    way.extend(
                        quote!(let #at = #index; let #name = __zt::Indexed::nth_mut(#name, #at);),
                    );
                }
            }
            _ => unreachable!("no other pattern has a part that moves"),
        }
        field = name;
    }
    (way, field)
}

impl Moved {
    /// An expression that takes it out of `field`, where [`way_down`] leads, and one that puts `__taken` back.
    fn take(&self, pattern: &Pattern, field: &Ident, wanted: &Ident) -> (TokenStream, TokenStream) {
        let (editor, taken) = (local("__editor"), local("__taken"));
        if let Some((&Slice::REST, above)) = self.place.split_last()
            && let Pattern::Slice(slice) = pattern.at(above)
        {
            let ((before, after), item) = (slice.ends(), local("__item"));
            let place = unboxed(&item);
            let take = quote! {
                __zt::take_between(#field, #before, #after, |#item| {
                    let #wanted = __zt::Wanted::NEW;
                    let #taken = __zt::Take(#place).take(&#wanted, #editor);
                    #wanted.is(__zt::Fit::fit(#taken, #editor))
                })
            };
            return (take, quote!(__zt::put_between(#field, #before, #taken)));
        }
        let (place, take) = match self.taking {
            Taking::Field(_) => (unboxed(field), quote!(take(&#wanted, #editor))),
            Taking::Node(..) => (
                node_at(pattern, &self.place, field),
                quote!(take_whole(#editor)),
            ),
        };
        (
            quote!(__zt::Take(#place).#take),
            quote!(__zt::PutBack::put_back(#taken, #place)),
        )
    }
}

/// Where only fields of the node itself are kept, a statement that takes it apart by value if its type
/// allows, so that their boxes go into `value` as they are. That cannot be undone, so no field may need a clone.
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
    let (mut fields, mut fresh) = (vec![quote!(_); constructor.fields.len()], Fresh::default());
    let mut references = fields.clone();
    let (mut kept, mut wanted, mut conversions) = (Vec::new(), Vec::new(), Vec::new());
    for part in moved {
        let (&[index], Taking::Field(convert)) = (&part.place[..], &part.taking) else {
            return None;
        };
        let (name, ty) = (&part.name, fresh.next("wanted"));
        (fields[index], references[index]) = (quote!(#name), quote!(ref #name));
        kept.push(way_to(&constructor.fields[index].0));
        conversions.push(
            quote!(let #name = { let #taken = __zt::Owned(#name).owned(); #ty.is(#convert) };),
        );
        wanted.push(ty);
    }
    let (level, references) = (constructor.with(fields), constructor.with(references));
    let names = moved.iter().map(|part| &part.name);
    Some(quote! {{
        #(let #wanted = __zt::Wanted::NEW;)*
        let #references = *#node else { __zt::matched() };
        if #(!__zt::Copied(#names).needed_for(&#wanted) &&)* #editor.is_shallow_besides(&*#node, &[#(#kept),*]) {
            if let ::core::option::Option::Some(#whole) = __zt::Open(&mut *#node).open(#editor) {
                let #level = #whole else { __zt::matched() };
                #(#conversions)*
                *#node = #value;
                return;
            }
        }
    }})
}
