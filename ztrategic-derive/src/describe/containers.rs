//! The entries `sequence` and `map`, which declare a container by its operations.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Attribute, DeriveInput, Error, ExprClosure, Generics, Path, Token, Type, braced, parse_quote,
};

use crate::derive::input::Input;
use crate::derive::shape::{self, SHARED, UNIQUE};
use crate::tokens::{local, text};

mod keyword {
    syn::custom_keyword!(by);
    syn::custom_keyword!(map);
    syn::custom_keyword!(of);
    syn::custom_keyword!(separated);
    syn::custom_keyword!(sequence);
}

const OF_SEQUENCE: &[&str] = &[
    "iter",
    "iter_mut",
    "len",
    "get",
    "get_mut",
    "pop",
    "drain",
    "push",
    "separators",
    "push_separator",
];
const OF_MAP: &[&str] = &[
    "keys",
    "values",
    "values_mut",
    "len",
    "get",
    "get_mut",
    "get_key_value",
];

pub(super) struct Container {
    /// With its arguments.
    pub(super) path: Path,
    generics: Generics,
    key: Option<Type>,
    pub(super) item: Type,
    separator: Option<Type>,
    operations: Punctuated<Operation, Token![,]>,
}

/// Without a closure, it is the method of its name.
struct Operation(Ident, Option<ExprClosure>);

impl Parse for Operation {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let name = input.parse()?;
        let closure = input.parse::<Option<Token![:]>>()?.map(|_| input.parse());
        Ok(Self(name, closure.transpose()?))
    }
}

impl Parse for Container {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let is_map = input.parse::<Ident>()? == "map";
        let mut generics: Generics = input.parse()?;
        if let Some(lifetime) = generics.lifetimes().next() {
            return Err(Error::new_spanned(
                lifetime,
                "a container takes no lifetime parameter; write `'static`",
            ));
        }
        let path = input.parse()?;
        input.parse::<keyword::of>().map_err(|error| {
            let what = if is_map { "Key => Value" } else { "Element" };
            Error::new(error.span(), format!("expected `of {what}` after the type"))
        })?;
        let (mut key, mut separator) = (None, None);
        if is_map {
            key = Some(input.parse()?);
            input.parse::<Token![=>]>()?;
        }
        let item = input.parse()?;
        if !is_map && input.parse::<Option<keyword::separated>>()?.is_some() {
            input.parse::<keyword::by>()?;
            separator = Some(input.parse()?);
        }
        generics.where_clause = input.parse()?;
        let inside;
        braced!(inside in input);
        let operations = Punctuated::parse_terminated(&inside)?;
        let this = Self {
            path,
            generics,
            key,
            item,
            separator,
            operations,
        };
        this.check().map(|()| this)
    }
}

impl Container {
    pub(super) fn is_next(input: ParseStream<'_>) -> bool {
        input.peek(keyword::sequence) || input.peek(keyword::map)
    }

    fn has(&self, name: &str) -> bool {
        self.operations.iter().any(|operation| operation.0 == name)
    }

    fn resizes(&self) -> bool {
        self.has("push")
    }

    fn check(&self) -> syn::Result<()> {
        let known = if self.key.is_some() {
            OF_MAP
        } else {
            OF_SEQUENCE
        };
        for (place, Operation(name, closure)) in self.operations.iter().enumerate() {
            let count = 1 + usize::from(
                ["get", "push"]
                    .iter()
                    .any(|start| name.to_string().starts_with(start)),
            );
            let message = if !known.iter().any(|known| name == known) {
                format!("unknown operation; it can have `{}`", known.join("`, `"))
            } else if self
                .operations
                .iter()
                .take(place)
                .any(|earlier| earlier.0 == *name)
            {
                format!("`{name}` is given twice")
            } else if closure
                .as_ref()
                .is_some_and(|closure| closure.inputs.len() != count)
            {
                let more = if count == 2 {
                    " and one more parameter"
                } else {
                    " as its only parameter"
                };
                format!("the closure for `{name}` takes the container{more}")
            } else {
                continue;
            };
            return Err(Error::new_spanned(name, message));
        }
        let all = |names: &[&str]| names.iter().all(|name| self.has(name));
        let is_separated = self.separator.is_some();
        let faults = [
            (
                self.key.is_some() && !all(&["keys", "values", "values_mut"]),
                "a map needs `keys`, `values` and `values_mut`",
            ),
            (
                self.key.is_none()
                    && !all(&["iter", "iter_mut"])
                    && !all(&["len", "get", "get_mut"]),
                "a sequence needs `iter` and `iter_mut`, or `len`, `get` and `get_mut`",
            ),
            (
                self.has("get") != self.has("get_mut"),
                "`get` and `get_mut` go together",
            ),
            (
                usize::from(self.resizes())
                    != usize::from(self.has("pop")) + usize::from(self.has("drain")),
                "to change its length, a sequence needs `push`, and either `pop` or `drain`",
            ),
            (
                is_separated != self.has("separators")
                    || (is_separated && self.resizes()) != self.has("push_separator"),
                "`separated by` goes with `separators`, and if there is a `push`, with `push_separator`",
            ),
        ];
        let fault = faults.into_iter().find(|(is_there, _)| *is_there);
        fault.map_or(Ok(()), |(_, message)| {
            Err(Error::new_spanned(&self.path, message))
        })
    }

    /// A struct that needs the same bounds.
    pub(super) fn stand_in(&self, attributes: &[Attribute]) -> DeriveInput {
        let Self { generics, item, .. } = self;
        let clause = &generics.where_clause;
        parse_quote!(#(#attributes)* struct __Container #generics (#item) #clause;)
    }

    /// Whether its element is one of its parameters, and so is skipped in some uses.
    pub(super) fn holds_parameter(&self) -> bool {
        (self.generics.type_params()).any(|parameter| parameter.ident == text(&self.item))
    }

    /// An expression that runs an operation on `__this` and perhaps `__argument`, if it is declared.
    fn call(&self, name: &str, argument: Option<&Ident>) -> Option<TokenStream> {
        let Operation(name, closure) = self
            .operations
            .iter()
            .find(|operation| operation.0 == name)?;
        let this = local("__this");
        Some(match closure {
            None => quote_spanned!(name.span()=> #this.#name(#argument)),
            Some(closure) => match argument {
                None => quote_spanned!(closure.span()=> __zt::containers::call(#this, #closure)),
                Some(argument) => {
                    quote_spanned!(closure.span()=> __zt::containers::call_with(#this, #argument, #closure))
                }
            },
        })
    }

    fn iterator(&self, name: &str) -> Option<TokenStream> {
        let call = self.call(name, None)?;
        Some(quote_spanned!(call.span()=> ::core::iter::IntoIterator::into_iter(#call)))
    }

    /// The names of the operations that give the children.
    fn iterators(&self) -> [&str; 2] {
        if self.key.is_some() {
            ["values", "values_mut"]
        } else {
            ["iter", "iter_mut"]
        }
    }

    /// The impls of the traits that have its operations.
    fn traits(&self, description: &Ident, generics: &Generics, is_inexact: bool) -> TokenStream {
        let Self { path, item, .. } = self;
        let (parameters, _, clause) = generics.split_for_impl();
        let implement = |name: &str, items: TokenStream| {
            let name = format_ident!("{name}");
            quote!(#[diagnostic::do_not_recommend] impl #parameters __zt::containers::#name<#description> for #path #clause { #items })
        };
        let (this, argument) = (local("__this"), local("__argument"));
        let with_argument = |name| self.call(name, Some(&argument));
        let (option, iterator) = (
            quote!(::core::option::Option),
            quote!(::core::iter::Iterator),
        );
        let (usize, bool) = (
            quote!(::core::primitive::usize),
            quote!(::core::primitive::bool),
        );
        let own = quote!(<Self as __zt::containers::Declared<#description>>);

        let [iter, iter_mut] = self.iterators().map(|name| self.iterator(name));
        let [nth, nth_mut] = [("get", &iter), ("get_mut", &iter_mut)].map(|(name, items)| {
            let by_index = with_argument(name).filter(|_| self.key.is_none());
            by_index.unwrap_or_else(|| quote!(#iterator::nth(&mut #items, #argument)))
        });
        let iter = iter.unwrap_or_else(|| quote!(#iterator::map_while(0..#own::len(#this), move |__index| #own::nth(#this, __index))));
        let len =
            (self.call("len", None)).unwrap_or_else(|| quote!(#iterator::count(#own::iter(#this))));
        let looks_up = self.has("get");
        let mut impls = implement(
            "Declared",
            quote! {
                type Item = #item;
                type Adaptor = <#description as __zt::Describes<#item>>::Adaptor;
                const LOOKS_UP: #bool = #looks_up;

                #[inline] fn iter(#this: &Self) -> impl #iterator<Item = &Self::Item> { #iter }
                #[inline] fn len(#this: &Self) -> #usize { #len }
                #[inline] fn nth(#this: &Self, #argument: #usize) -> #option<&Self::Item> { #nth }
                #[inline] fn nth_mut(#this: &mut Self, #argument: #usize) -> #option<&mut Self::Item> { #nth_mut }
            },
        );

        if let Some(key) = &self.key {
            let keys = self.iterator("keys");
            let [get, get_mut, own_key] =
                ["get", "get_mut", "get_key_value"].map(|name| with_argument(name).into_iter());
            impls.extend(implement("DeclaredMap", quote! {
                type Key = #key;
                const EXACT: #bool = !#is_inexact;

                fn keys(#this: &Self) -> impl #iterator<Item = &Self::Key> { #keys }
                #(fn get<'__t>(#this: &'__t Self, #argument: &Self::Key) -> #option<&'__t Self::Item> { #get })*
                #(fn get_mut<'__t>(#this: &'__t mut Self, #argument: &Self::Key) -> #option<&'__t mut Self::Item> { #get_mut })*
                #(fn own_key<'__t>(#this: &'__t Self, #argument: &Self::Key) -> #option<&'__t Self::Key> { #option::Some(#own_key?.0) })*
            }));
            return impls;
        }
        let separator = self.separator.clone().unwrap_or_else(|| parse_quote!(()));
        let separators = self.iterator("separators").into_iter();
        impls.extend(implement("DeclaredList", quote! {
            type Separator = #separator;

            #(fn separators(#this: &Self) -> impl #iterator<Item = #option<&Self::Separator>> { #separators })*
        }));
        if let Some(push) = with_argument("push") {
            let drain = match (self.iterator("drain"), self.call("pop", None)) {
                (Some(items), _) => quote!(#iterator::collect(#items)),
                (None, pop) => quote!(__zt::containers::pop_all(#this, |#this| #pop)),
            };
            let push_separator = with_argument("push_separator").into_iter();
            impls.extend(implement("DeclaredResize", quote! {
                fn drain(#this: &mut Self) -> ::std::vec::Vec<Self::Item> { #drain }
                fn push(#this: &mut Self, #argument: Self::Item) { #push; }
                #(fn push_separator(#this: &mut Self, #argument: Self::Separator) { #push_separator; })*
            }));
        }
        impls
    }

    /// Adds what the library asks of its keys and its separators.
    pub(super) fn bound(&self, generics: &mut Generics) {
        if generics.params.is_empty() {
            return;
        }
        let predicates = &mut generics.make_where_clause().predicates;
        if let Some(key) = &self.key {
            predicates.push(parse_quote!(#key: ::core::clone::Clone + ::core::cmp::PartialEq));
        }
        if let Some(separator) = &self.separator {
            predicates
                .push(parse_quote!(#separator: ::core::clone::Clone + ::core::default::Default));
        }
    }

    /// All impls that make `description` its adaptor.
    pub(super) fn expand(
        &self,
        description: &Ident,
        definition: &Input<'_>,
        generics: &Generics,
    ) -> TokenStream {
        let (ty, item) = (self.path.to_token_stream(), &self.item);
        let (module, arguments) = (quote!(__zt::containers), quote!(#ty, #description));
        let own = quote!(<#ty as #module::Declared<#description>>);
        let adaptor = quote!(<#own::Adaptor as __zt::As<#item>>);
        let (option, this) = (quote!(::core::option::Option), local("__this"));
        let (is_map, usize) = (self.key.is_some(), quote!(::core::primitive::usize));

        let unique = match self.call(self.iterators()[1], None) {
            Some(items) => {
                quote!(let #this = __node; #module::children_mut::<#arguments, __V>(#items, __v))
            }
            None => quote!(#module::children_by_index::<#arguments, __V>(__node, __v)),
        };
        let walks = [
            (
                SHARED,
                quote!(#module::children::<#arguments, __V>(__node, __v)),
            ),
            (UNIQUE, unique),
        ];
        let walks = walks.map(|(access, body)| {
            let [cast, nth, value, offer] =
                ["cast", "nth", "value", "offer"].map(|name| access.method(name));
            let child = match is_map {
                true => quote!(#module::#value::<#arguments>(__zt::#cast(__node), __index, __keys)),
                false => quote!(#own::#nth(__zt::#cast(__node), __index)),
            };
            let child = quote! {
                let __index = __v.index();
                #child.is_some_and(|__child| #adaptor::#offer(__child, __index, __v))
            };
            shape::walks(&ty, access, &body, Some(child))
        });
        let (production, compare, access) = match (is_map, self.resizes()) {
            (true, _) => (
                quote!(MAP),
                quote!(compare_maps),
                quote!(const MAP: #option<&'static __zt::MapAccess> = #option::Some(&#module::map_access::<#arguments>());),
            ),
            (false, resizes) => (
                quote!(SEQUENCE),
                quote!(compare_lists),
                TokenStream::from_iter(resizes.then(|| {
                    quote!(const RESIZE: #option<&'static __zt::Resize> = #option::Some(&#module::resize::<#arguments>());)
                })),
            ),
        };
        let skipped = self
            .holds_parameter()
            .then(|| quote!(const SKIPPED: ::core::primitive::bool = #adaptor::SKIPPED;));
        let as_field = quote! {
            #skipped

            #[inline]
            fn compare(__old: &#ty, __new: &#ty, __index: #usize, __diff: &mut __zt::Diff) -> ::core::primitive::bool {
                #module::#compare::<#arguments>(__old, __new, __index, __diff)
            }

            #[inline]
            fn placeholder() -> #option<#ty> { __zt::Spare::<#ty>::NEW.spare() }
        };
        let as_node = quote! {
            #access

            fn production(_: &#ty) -> &'static __zt::Production { __zt::Production::#production }

            fn outline(__node: &dyn ::core::any::Any) -> (&'static __zt::Production, #usize) {
                (__zt::Production::#production, #own::len(__zt::cast(__node)))
            }

            fn child_types(__add: &mut dyn ::core::ops::FnMut(&'static __zt::Type)) { __add(#adaptor::NODE) }

            #(#walks)*
        };
        let traits = self.traits(description, generics, definition.is_inexact);
        let shape = shape::impls(
            definition,
            generics,
            false,
            &as_field,
            &quote!(#as_node const HIDES: ::core::primitive::bool = true;),
        );
        quote!(#traits #shape)
    }
}
