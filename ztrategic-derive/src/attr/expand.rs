//! The function that each definition becomes.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Type, parse_quote};

use super::cursors::{is_reference, with_cursor};
use super::equations::{heads, scrutinees, when_applies, when_matches};
use super::exhaustive::checks;
use super::hints;
use super::input::{Definition, Input};
use super::options::{Combine, Kind};
use crate::pattern::{Pattern, lints};
use crate::tokens::{bare, local, located_at};

pub(crate) fn expand(mut input: Input) -> TokenStream {
    let Input { krate, definitions } = &mut input;
    let warnings = Vec::from_iter(
        definitions
            .iter()
            .map(|one| hints::warnings(krate, one, definitions)),
    );
    let expand = |(definition, warnings): (&mut Definition, _)| {
        hints::explain_captures(krate, definition);
        Expansion::new(krate, definition).functions(&warnings)
    };
    definitions.iter_mut().zip(warnings).map(expand).collect()
}

/// An argument of type `ty`, as the cache holds it.
pub(super) fn owned(argument: &impl quote::ToTokens, ty: &Type) -> TokenStream {
    match ty {
        Type::Reference(_) => quote!(::std::borrow::ToOwned::to_owned(#argument)),
        _ => quote!(#argument),
    }
}

/// The type of [`owned`].
pub(super) fn owned_type(ty: &Type) -> TokenStream {
    match ty {
        Type::Reference(syn::TypeReference { elem, .. }) => {
            quote!(<#elem as ::std::borrow::ToOwned>::Owned)
        }
        _ => quote!(#ty),
    }
}

fn is_str(ty: &Type) -> bool {
    matches!(bare(ty), Type::Path(syn::TypePath { path, .. }) if path.is_ident("str"))
}

pub(super) struct Expansion<'a> {
    pub(super) krate: &'a TokenStream,
    pub(super) definition: &'a Definition,
    /// The cursor and the tuple of arguments, under names that no binding can hide.
    pub(super) z: Ident,
    arguments: Ident,
    /// For a reference attribute, the type that is cached.
    stored: Option<TokenStream>,
}

impl<'a> Expansion<'a> {
    fn new(krate: &'a TokenStream, definition: &'a Definition) -> Self {
        let stored = with_cursor(&definition.output, &|_| quote!(#krate::NodeId))
            .filter(|_| is_reference(definition.kind, &definition.output));
        Self {
            krate,
            definition,
            z: Ident::new(
                "__z",
                Span::mixed_site().located_at(definition.cursor.span()),
            ),
            arguments: local("__arguments"),
            stored,
        }
    }

    /// Whether the equations take a reference to their cursor, and run only in a frame of their own.
    fn is_lean(&self) -> bool {
        self.definition.kind == Kind::Synthesized && !self.definition.options.uncached
    }

    /// The declared type, with this lifetime on a cursor in it.
    fn output(&self, lifetime: &TokenStream) -> TokenStream {
        let output = &self.definition.output;
        with_cursor(output, &|cursor| quote!(#cursor<#lifetime>)).unwrap_or_else(|| quote!(#output))
    }

    fn functions(&self, warnings: &TokenStream) -> TokenStream {
        let Self {
            krate, definition, ..
        } = self;
        let Definition {
            options,
            vis,
            name,
            cursor,
            parameters,
            errors,
            ..
        } = definition;
        let mut generics = definition.generics.clone();
        let borrows = self.stored.is_some() || definition.kind == Kind::HigherOrder;
        let lifetime = if borrows { quote!('z) } else { quote!('_) };
        if borrows {
            generics.params.insert(0, parse_quote!('z));
        }
        let output = match definition.kind {
            Kind::HigherOrder => quote!(#krate::Cursor<'z>),
            _ => self.output(&lifetime),
        };
        let (declared, _, clause) = generics.split_for_impl();
        let (names, types): (Vec<_>, Vec<_>) =
            parameters.iter().map(|(name, ty)| (name, ty)).unzip();
        let signature = quote!(#declared(#cursor: #krate::Cursor<#lifetime>, #(#names: #types),*) -> #output #clause);
        let conditions: Vec<_> = options
            .others
            .iter()
            .filter(|other| other.path().is_ident("cfg"))
            .collect();
        let others = &options.others;
        let lints = quote!(#[must_use] #[allow(clippy::needless_lifetimes, clippy::elidable_lifetime_names)]);
        let after = options.after.as_ref().map(|after| {
            let doc = format!(
                "The value of `{}` that leaves the node, after everything below it.",
                name.unraw()
            );
            (after, quote!(#(#conditions)* #[doc = #doc]))
        });
        if !errors.is_empty() {
            let (errors, names) = (
                errors.to_tokens(),
                [name].into_iter().chain(after.map(|(after, _)| after)),
            );
            let keys = self.keys();
            return quote!(#errors #(#[allow(unused)] #vis fn #names #signature { loop {} })* #keys);
        }

        let key = definition.arguments().map(|(name, ty)| owned(name, ty));
        let key = quote!((#(#key,)*));
        let (ty, description) = self.description();
        let definition_of = self.describe(&ty, &description);
        let Some((after, after_attributes)) = after else {
            let under = definition.key().map(|(name, ty)| owned(name, ty));
            let ask = match definition.kind {
                Kind::Chained => quote!(before),
                _ if under.is_some() => quote!(under),
                _ => quote!(with),
            };
            let (checks, keys) = (checks(krate, definition), self.keys());
            let ask = located_at(ask, name.span());
            let value = self.question(&definition_of, &ask, &key, under);
            let keep_one =
                (!definition.generics.params.is_empty()).then(|| quote!(#[inline(never)]));
            return quote!(#(#others)* #lints #keep_one #vis fn #name #signature { #warnings #checks #value } #keys);
        };

        // The two functions share one description.
        let shared = quote::format_ident!("__chained_{}", name.unraw());
        let (declared, arguments, clause) = definition.generics.split_for_impl();
        let arguments = arguments.as_turbofish();
        quote! {
            #(#conditions)* #[inline(never)] fn #shared #declared() -> &'static #ty #clause { &#definition_of }
            #(#others)* #lints #[allow(dead_code, clippy::used_underscore_items)] #vis fn #name #signature { #warnings #shared #arguments().before(#cursor, #key) }
            #after_attributes #lints #[allow(dead_code, clippy::used_underscore_items)] #vis fn #after #signature { #shared #arguments().after(#cursor, #key) }
        }
    }

    /// The body of the attribute's function, which calls the method `ask` of its `description`.
    fn question(
        &self,
        description: &TokenStream,
        ask: &TokenStream,
        arguments: &TokenStream,
        key: Option<TokenStream>,
    ) -> TokenStream {
        let (krate, cursor) = (self.krate, &self.definition.cursor);
        let value = local("__value");
        let load = |value| quote!(#krate::__private::Reference::load(#value, &#cursor));
        let finish = |asked| {
            if self.stored.is_some() {
                load(quote!(&#asked))
            } else {
                asked
            }
        };
        // A collection is often asked for a name, and often has a list of nodes for it.
        let borrowed = match self.definition.key() {
            Some((name, Type::Reference(key))) if is_str(&key.elem) => quote!(#name),
            Some((_, Type::Reference(_))) => {
                return finish(quote!(#description.#ask(#cursor, #arguments, #key)));
            }
            Some((name, _)) if self.stored.is_some() => quote!(&#name),
            None if matches!(self.definition.kind, Kind::Synthesized | Kind::Inherited) => {
                let ask = located_at(quote!(__with), self.definition.name.span());
                return finish(quote!(#description.#ask(&#cursor, #arguments)));
            }
            _ => return finish(quote!(#description.#ask(#cursor, #arguments, #key))),
        };
        let read = if self.stored.is_some() {
            load(quote!(#value))
        } else {
            quote!(::core::clone::Clone::clone(#value))
        };
        quote!(#description.__under(&#cursor, #arguments, #borrowed, |#value| #read))
    }

    /// A place expression for the description. Its address is the attribute's identity; a generic
    /// function cannot hold a `static`, so there it is a constant.
    pub(super) fn describe(&self, ty: &TokenStream, description: &TokenStream) -> TokenStream {
        let (krate, lints) = (self.krate, lints());
        let value = quote!({
            #[allow(unused_imports)]
            use #krate::__private::{self as __zt, fallbacks::*};
            #lints
            let __description: #ty = #description;
            __description
        });
        if self.definition.generics.params.is_empty() {
            quote!((*{ static __ATTRIBUTE: #ty = #value; &__ATTRIBUTE }))
        } else {
            quote!((*{ let __attribute: &'static #ty = &const #value; __attribute }))
        }
    }

    /// The type of the description, and the description.
    fn description(&self) -> (TokenStream, TokenStream) {
        let Self {
            krate,
            definition,
            z,
            ..
        } = self;
        let Definition {
            options,
            kind,
            output,
            ..
        } = definition;
        let name = definition.name.unraw().to_string();
        let value = self.stored.clone().unwrap_or_else(|| quote!(#output));
        let key = definition.arguments().map(|(_, ty)| owned_type(ty));
        let under = definition.key().map(|(_, ty)| owned_type(ty));
        let class = match kind {
            Kind::Synthesized | Kind::Inherited => quote!(Attribute),
            Kind::Chained => quote!(Chained),
            Kind::Collection => quote!(Collection),
            Kind::HigherOrder => quote!(HigherOrder),
        };
        let arguments = quote!((#(#key,)*));
        let ty = quote!(#krate::attribute::#class<#value, #arguments, #under>);
        let new = |method: TokenStream, function: TokenStream| {
            let method = located_at(method, definition.name.span());
            quote_spanned!(output.span()=> <#ty>::#method(#name, #function))
        };

        let cutoff =
            (options.cutoff.as_ref()).map(|cutoff| quote_spanned!(cutoff.span()=> .cutoff()));
        let mut description = match kind {
            Kind::Synthesized if self.is_lean() => {
                let equations = self.equations();
                new(
                    quote!(__synthesized),
                    self.inlined(&equations, &value, &arguments),
                )
            }
            Kind::Synthesized => new(quote!(synthesized), self.equations()),
            Kind::Inherited => {
                let (new, tests) = (
                    new(quote!(inherited), self.equations()),
                    definition
                        .arms
                        .iter()
                        .map(|arm| when_matches(arm, z, &quote!(return true;))),
                );
                let scrutinees = scrutinees(&definition.arms, z);
                let heads = heads(&definition.arms, true);
                quote!(#new.only_where(|#z| { let #z = &#z; #scrutinees #(#tests)* false }) #heads)
            }
            Kind::HigherOrder => {
                let (new, heads) = (
                    new(quote!(new), self.equations()),
                    heads(&definition.arms, false),
                );
                quote!(#new #heads)
            }
            Kind::Collection => {
                let contributions = self.contributions(false);
                let new = match &options.combine {
                    Some(Combine::Fold(empty, add)) => {
                        new(quote!(folding), quote!(#contributions, || #empty, #add))
                    }
                    _ => new(quote!(new), contributions),
                };
                let survey = self.survey();
                quote!(#new #survey)
            }
            Kind::Chained => {
                let new = new(
                    quote!(new),
                    options
                        .start
                        .as_ref()
                        .map(|start| self.constant(start))
                        .unwrap_or_default(),
                );
                let [entry, exit] = [false, true].map(|on_exit| self.update(on_exit));
                return (ty.clone(), quote!(#new.__lazily(#entry, #exit) #cutoff));
            }
        };
        let rounds = options.rounds.as_ref().map_or_else(
            || quote!(#krate::attribute::DEFAULT_ROUNDS),
            |rounds| quote!(#rounds),
        );
        for (method, value, more) in [
            (quote!(start), &options.start, None),
            (quote!(on_cycle), &options.on_cycle, None),
            (quote!(circular), &options.circular, Some(rounds)),
        ] {
            if let Some(value) = value {
                let (method, value) = (located_at(method, output.span()), self.constant(value));
                description = quote!(#description.#method(#value, #more));
            }
        }
        if *kind != Kind::Collection {
            // The panic for a missing equation is then located at the attribute's name.
            let message = local("__message");
            let raise = quote_spanned!(definition.name.span()=> __raise);
            let call = quote_spanned!(definition.name.span()=> #raise(#message));
            description =
                quote!(#description.__raising({ use __zt::raise as #raise; |#message| #call }));
        }
        if options.uncached {
            description = quote!(#description.uncached());
        }
        (ty.clone(), quote!(#description #cutoff))
    }

    /// Lean `equations` in a form that is inlined where the attribute is asked for, as a closure behind a pointer is not.
    fn inlined(
        &self,
        equations: &TokenStream,
        value: &TokenStream,
        arguments: &TokenStream,
    ) -> TokenStream {
        if !self.definition.generics.params.is_empty() {
            return equations.clone();
        }
        let (krate, z, given) = (self.krate, &self.z, &self.arguments);
        quote!({
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn __equations(#z: &#krate::Cursor<'_>, #given: &#arguments) -> ::core::option::Option<<fn(&'static ()) -> #value as __zt::Returns>::Value> {
                __zt::solve(#z, #given, #[inline(always)] #equations)
            }
            __equations
        })
    }

    /// A closure of the cursor, the arguments and `more`, in which the user's names for them are bound.
    pub(super) fn closure(&self, more: Option<&Ident>, body: &TokenStream) -> TokenStream {
        let Self { z, definition, .. } = self;
        let cursor = &definition.cursor;
        self.closure_with(
            &quote!(#[allow(unused_variables)] let (#cursor, #z) = (#z, &#z);),
            more,
            body,
        )
    }

    /// The same, where `cursors` binds the user's cursor, and makes ours a reference.
    fn closure_with(
        &self,
        cursors: &TokenStream,
        more: Option<&Ident>,
        body: &TokenStream,
    ) -> TokenStream {
        let Self {
            z,
            arguments,
            definition,
            ..
        } = self;
        let parameters = definition
            .arguments()
            .enumerate()
            .map(|(index, (name, ty))| {
                let index = syn::Index::from(index);
                let take = if matches!(ty, Type::Reference(_)) {
                    quote!(::core::borrow::Borrow::borrow)
                } else {
                    quote!(::core::clone::Clone::clone)
                };
                quote!(#[allow(unused_variables)] let #name: #ty = #take(&#arguments.#index);)
            });
        let span = Span::mixed_site().located_at(definition.output.span());
        quote_spanned!(span=> |#z, #arguments, #more| { #cursors #(#parameters)* #body })
    }

    /// The user's expression as a value to cache. `?` and `return` in it work as in a function.
    fn value(&self, expression: &impl quote::ToTokens) -> TokenStream {
        let output = self.output(&quote!('_));
        let value = quote!((|| -> #output { #expression })());
        if self.stored.is_some() {
            quote!(__zt::Reference::store(#value))
        } else {
            value
        }
    }

    pub(super) fn body(&self, body: &Expr) -> TokenStream {
        match body {
            Expr::Block(syn::ExprBlock {
                label: None,
                block: syn::Block { stmts, .. },
                ..
            }) => self.value(&quote!(#(#stmts)*)),
            _ => self.value(body),
        }
    }

    fn constant(&self, expression: &Expr) -> TokenStream {
        self.closure(None, &self.body(expression))
    }

    fn equations(&self) -> TokenStream {
        let Self { z, definition, .. } = self;

        let (name, child) = (&definition.name, local("__child"));
        let (_, generic, _) = definition.generics.split_for_impl();
        let generic = generic.as_turbofish();
        let arguments = definition.parameters.iter().map(|(name, _)| name);
        let ask =
            quote!(|#child| #name #generic(#child, #(::core::clone::Clone::clone(&#arguments)),*));
        let (outer, output) = (local("__outer"), self.output(&quote!('_)));
        let inherit = definition
            .threaded
            .as_ref()
            .and(definition.options.start.as_ref())
            .map(|start| {
                quote! {
                    #[allow(unused_variables, unused_braces)]
                    let #outer = || #z.parent().map_or_else(|| -> #output { #start }, #ask);
                }
            });
        let lazy = definition.threaded.as_ref().map(|name| {
            (
                name,
                quote!(#[allow(unused_variables, unused_mut)] let mut #name = #outer();),
            )
        });
        // Bound anew in each equation's body, the user's cursor is copied only for one that runs.
        let cursor = &definition.cursor;
        let lend = (self.is_lean())
            .then(|| quote!(#[allow(unused_variables)] let #cursor = __zt::own(#z);));
        let arms = definition.arms.iter().map(|arm| {
            // Its warning says more than that of an unused variable.
            let idle = hints::idle_child(definition, arm).into_iter();
            let value = self.body(&arm.body);
            let value = quote!({ #(let _ = #idle;)* #value });
            let binds = |pattern: &Pattern| pattern.depth_of(cursor).is_some();
            let is_hidden = arm.head.guard.is_some() || arm.head.alternatives.iter().any(binds);
            let lend = lend.as_ref().filter(|_| !is_hidden);
            when_applies(
                arm,
                (z, self.is_lean()),
                lazy.as_ref(),
                &quote_spanned!(Span::mixed_site().located_at(arm.body.span())=> #lend return ::core::option::Option::Some(#value);),
            )
        });
        let own = if self.is_lean() {
            quote!(__zt::own(#z))
        } else {
            quote!(#z)
        };
        let default = definition.options.combine.as_ref().map(|combine| match combine {
            Combine::Monoid => quote_spanned!(definition.output.span()=> #own.combine(#ask)),
            Combine::Fold(start, add) => quote!(::core::iter::Iterator::fold(::core::iter::Iterator::map(#own.children(), #ask), #start, #add)),
        });
        let default = default.map(|default| self.value(&default));
        let default = default.map_or_else(
            || quote!(::core::option::Option::None),
            |default| quote!(::core::option::Option::Some(#default)),
        );
        let scrutinees = scrutinees(&definition.arms, z);
        let body = quote!(#scrutinees #inherit #(#arms)* #default);
        match &lend {
            Some(lend) => self.closure_with(lend, None, &body),
            None => self.closure(None, &body),
        }
    }

    fn update(&self, on_exit: bool) -> TokenStream {
        let Self { z, definition, .. } = self;
        let (arriving, threaded) = (local("__arriving"), &definition.threaded);
        let arms = definition.arms.iter().filter(|arm| arm.on_exit == on_exit);
        let scrutinees = scrutinees(arms.clone(), z);
        let lazy = (threaded.as_ref()).map(|name| {
            (
                name,
                quote!(#[allow(unused_variables, unused_mut)] let mut #name = #arriving();),
            )
        });
        let arms = arms.map(|arm| {
            let value = self.body(&arm.body);
            when_applies(arm, (z, false), lazy.as_ref(), &quote!(return #value;))
        });
        self.closure(Some(&arriving), &quote!(#scrutinees #(#arms)* #arriving()))
    }
}
