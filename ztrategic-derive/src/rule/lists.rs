//! The lists in a result: their elements, their length and their separators.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::build::{Builder, fit};
use super::piece::{Kind, List, Piece};
use crate::pattern::{Pattern, Slice};
use crate::tokens::local;

impl Builder<'_, '_> {
    /// The expression for a list, converted to what its place needs, or to `target`.
    pub(super) fn list(
        &mut self,
        list: &List<'_>,
        target: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let (elements, lengths) = self.items(list);
        let Some((source, ending)) = self.source(list) else {
            return fit(&elements, target, span);
        };
        let notes = list
            .items
            .iter()
            .zip(lengths)
            .map(|((spread, item), length)| match (spread, &item.kind) {
                (true, Kind::Kept(variable)) => {
                    let items = items_of(variable.bound);
                    quote!(all_of(#items))
                }
                (true, _) => quote!(fresh(#length)),
                (false, _) => self.separator(item, &source).unwrap_or(quote!(fresh(1))),
            });
        let separators = self.compute(&quote!(__zt::Separators::ending_as(#ending) #(.#notes)*));
        let (editor, target) = (
            local("__editor"),
            target.map(|target| quote!(::<#target, _>)),
        );
        quote_spanned!(Span::mixed_site().located_at(span)=> __zt::Fit #target::separated(#elements, #separators, #editor))
    }

    /// The expression for the result of a splice as a `Vec`, and one of the first phase for its length.
    pub(super) fn elements(&mut self, list: &List<'_>) -> (TokenStream, TokenStream) {
        let (elements, lengths) = self.items(list);
        (elements, quote!(0 #(+ #lengths)*))
    }

    /// The list as a `Vec` or an array, and how many elements each item gives. The elements of a kept list may gain or
    /// lose a pointer.
    fn items(&mut self, list: &List<'_>) -> (TokenStream, Vec<TokenStream>) {
        let (vector, all) = (quote!(::std::vec::Vec<_>), local("__list"));
        let (mut values, mut lengths) = (Vec::new(), Vec::new());
        for (spread, item) in &list.items {
            let mut value = self.value_as(item, spread.then_some(&vector));
            if let Kind::Kept(variable) = &item.kind
                && *spread
                && variable.doubt.is_none()
            {
                let (items, element) = (
                    items_of(variable.bound),
                    self.compute(&quote!(__zt::Place::NEW)),
                );
                let check = quote!(__zt::List::moves_into(#items, #element));
                self.checks.push(check);
                let (editor, span) = (local("__editor"), Span::mixed_site().located_at(item.span));
                value = quote_spanned!(span=> __zt::fit_each(#value, #element, #editor));
            }
            lengths.push(match &item.kind {
                _ if !spread => quote!(1),
                Kind::Kept(variable) => {
                    let items = items_of(variable.bound);
                    quote!(__zt::List::length(#items))
                }
                _ if item.regions().is_empty() => quote!(::std::vec::Vec::len(&#value)),
                // Only building it tells.
                _ => {
                    self.checks.push(quote!(false));
                    quote!(0)
                }
            });
            values.push(value);
        }
        if list.is_array {
            return (quote!([#(#values),*]), lengths);
        }
        let spreads: Vec<_> = list.items.iter().map(|(spread, _)| *spread).collect();
        let Some(first) = spreads.iter().position(|spread| *spread) else {
            return (quote!(::std::vec![#(#values),*]), lengths);
        };
        let (start, others) = values.split_at(first.max(1));
        let start = if first == 0 {
            quote!(#(#start)*)
        } else {
            quote!(::std::vec![#(#start),*])
        };
        if others.is_empty() {
            return (start, lengths);
        }
        let steps = others.iter().zip(&spreads[first.max(1)..]);
        let steps = steps.map(|(value, spread)| {
            if *spread {
                quote!(#all.append(&mut { #value });)
            } else {
                quote!(#all.push(#value);)
            }
        });
        (quote!({ let mut #all = #start; #(#steps)* #all }), lengths)
    }

    /// The matched list that a new one comes from: the one that it replaces, or else the outermost that
    /// it takes elements of. The result has its place and its `List`.
    fn source(&self, list: &List<'_>) -> Option<(Vec<usize>, TokenStream)> {
        let slice = |place: &[usize]| {
            let items = self.scope.level(place);
            (place.to_vec(), quote!(#items))
        };
        let sources = list.items.iter().filter_map(|(spread, item)| {
            let Kind::Kept(variable) = &item.kind else {
                return None;
            };
            let place = &variable.bound.at;
            if *spread && place.last() != Some(&Slice::REST) {
                return Some((place.clone(), items_of(variable.bound)));
            }
            self.element(place).map(|(place, ..)| slice(place))
        });
        (list.replaces.as_deref().map(slice)).or(sources.min_by_key(|(place, _)| place.len()))
    }

    /// The call that notes the separator after the element that `item` is, or is made from.
    fn separator(&self, item: &Piece<'_>, source: &[usize]) -> Option<TokenStream> {
        let regions = item.regions();
        let is_kept = matches!(item.kind, Kind::Kept(_) | Kind::Update(_));
        let own = regions.first().filter(|_| is_kept).map(|kept| kept.place);
        let around = (regions.iter())
            .filter(|kept| kept.place.starts_with(source))
            .filter_map(|kept| kept.place.get(..=source.len()));
        let (place, slice, index) = (own.into_iter().chain(around))
            .filter_map(|place| self.element(place))
            .find(|(.., index)| *index != Slice::REST)?;
        let items = self.scope.level(place);
        let index = slice.index(index, &quote!(__zt::List::length(#items)));
        Some(quote!(one_of(#items, #index)))
    }

    /// If `place` is directly in a slice pattern: the place of that, the pattern, and the last step.
    fn element<'p>(&self, place: &'p [usize]) -> Option<(&'p [usize], &Slice, usize)> {
        let (index, above) = place.split_last()?;
        match self.scope.pattern.at(above) {
            Pattern::Slice(slice) => Some((above, slice, *index)),
            _ => None,
        }
    }
}

/// The `List` of a variable that is a list.
fn items_of(bound: &crate::pattern::Bound) -> TokenStream {
    let value = &bound.value;
    if bound.at.last() == Some(&Slice::REST) {
        quote!(#value)
    } else {
        quote!(__zt::AsList(#value).list())
    }
}
