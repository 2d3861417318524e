//! Reading the definitions in `attr!`.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Error, Expr, Generics, Ident, Token, Type, Visibility, braced, parenthesized,
};

use super::cursors::{is_reference, refuse_cursors};
use super::exhaustive::refuse_ambiguity;
use super::options::{Kind, Options};
use crate::pattern::{Head, Pattern, parse_body};
use crate::tokens::{Errors, bare, local, parse_crate};

pub(crate) struct Input {
    pub(super) krate: TokenStream,
    pub(super) definitions: Vec<Definition>,
}

pub(super) struct Definition {
    pub(super) options: Options,
    pub(super) vis: Visibility,
    pub(super) kind: Kind,
    pub(super) name: Ident,
    pub(super) generics: Generics,
    pub(super) cursor: Ident,
    /// The name of the value that arrives, in a chained attribute, or of the parent's, in an inherited one.
    pub(super) threaded: Option<Ident>,
    pub(super) parameters: Vec<(Ident, Type)>,
    /// Which parameter is the key of a collection.
    pub(super) key: Option<usize>,
    pub(super) output: Type,
    pub(super) arms: Vec<Arm>,
    /// With any of these, the function is still declared, so that its callers compile.
    pub(super) errors: Errors,
}

pub(super) struct Arm {
    /// In `child in Pattern`, the child that the parent gives the equation for.
    pub(super) child: Option<Ident>,
    pub(super) on_exit: bool,
    /// Its `#[cfg]` attributes.
    pub(super) conditions: Vec<Attribute>,
    pub(super) head: Head,
    pub(super) body: Expr,
    /// Where a contribution goes.
    pub(super) target: Option<Expr>,
    /// The key that it goes under.
    pub(super) key: Option<Expr>,
}

syn::custom_keyword!(under);

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut this = Self {
            krate: parse_crate(input)?,
            definitions: Vec::new(),
        };
        while !input.is_empty() {
            this.definitions.push(input.parse()?);
        }
        Ok(this)
    }
}

impl Definition {
    /// The parameters but for the key. They are what an equation sees.
    pub(super) fn arguments(&self) -> impl Iterator<Item = &(Ident, Type)> {
        let all = self.parameters.iter().enumerate();
        all.filter_map(|(index, parameter)| (Some(index) != self.key).then_some(parameter))
    }

    pub(super) fn key(&self) -> Option<&(Ident, Type)> {
        self.parameters.get(self.key?)
    }
}

impl Parse for Definition {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut errors = Errors::default();
        let (attributes, vis) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let known = if input.peek(Token![fn]) {
            errors.add(input.error("say which kind of attribute this is, as in `synthesized fn`"));
            None
        } else {
            errors.keep(Kind::read(&input.parse()?))
        };
        let kind = known.unwrap_or(Kind::Synthesized);
        input.parse::<Token![fn]>()?;
        let (name, mut generics): (Ident, Generics) = (input.parse()?, input.parse()?);
        // What is wrong for a kind that was only guessed may be right for the one that was meant.
        let mut doubtful = Errors::default();
        let options = Options::read(
            attributes,
            kind,
            &name,
            if known.is_some() {
                &mut errors
            } else {
                &mut doubtful
            },
        );

        let list;
        parenthesized!(list in input);
        let cursor = match list.parse::<Option<Token![_]>>()? {
            Some(_) => None,
            None => errors.keep(list.parse().map_err(|error| {
                Error::new(error.span(), "expected a name for the cursor, such as `z`")
            })),
        };
        let cursor = cursor.unwrap_or_else(|| local("__cursor"));
        if list.parse::<Option<Token![:]>>()?.is_some() {
            errors.at(
                list.parse::<Type>()?,
                format!("the cursor takes no type; write just `{cursor}`"),
            );
        }
        let (mut threaded, mut parameters, mut key) = (None, Vec::new(), None);
        while !list.is_empty() && list.parse::<Token![,]>().map(|_| !list.is_empty())? {
            for attribute in list.call(Attribute::parse_outer)? {
                let is_key = attribute
                    .meta
                    .require_path_only()
                    .is_ok_and(|path| path.is_ident("key"));
                if !is_key || kind != Kind::Collection {
                    errors.at(
                        attribute,
                        "a parameter takes only `#[key]`, and only in a collection",
                    );
                } else if key.replace(parameters.len()).is_some() {
                    errors.at(attribute, "a collection has one key; make it a tuple");
                }
            }
            let name = list.parse()?;
            if known.is_none_or(|kind| matches!(kind, Kind::Chained | Kind::Inherited))
                && threaded.is_none()
                && !list.peek(Token![:])
            {
                threaded = Some(name);
            } else {
                if list.parse::<Option<Token![:]>>()?.is_none() {
                    errors.at(&name, format!("give this parameter a type: `{name}: Type`"));
                    parameters.push((name, syn::parse_quote!(impl ::core::marker::Sized)));
                    continue;
                }
                parameters.push((name, bare(&list.parse()?).clone()));
            }
        }
        if kind == Kind::Chained && threaded.is_none() {
            errors.at(
                &cursor,
                "name the value that arrives after the cursor, as in `(z, count)`",
            );
        }
        if let (Kind::Inherited, Some(outer), None) = (kind, &threaded, &options.start) {
            errors.at(outer, format!("`{outer}` is the parent's value, and the root has no parent: add `#[start(value)]`, or for a parameter, give it a type"));
        }
        input.parse::<Token![->]>().map_err(|error| {
            Error::new(
                error.span(),
                "expected `->` and the type of the attribute's value",
            )
        })?;
        let output = input.parse()?;
        let cached = parameters
            .iter()
            .map(|(_, ty)| ty)
            .chain((!is_reference(kind, &output)).then_some(&output));
        cached.for_each(|ty| refuse_cursors(ty, &mut errors));
        generics.where_clause = input.parse()?;

        let arms = if input.parse::<Option<Token![=]>>()?.is_some() {
            let head = Head {
                alternatives: vec![Pattern::Wild],
                ty: None,
                guard: None,
                text: String::new(),
                span: name.span(),
            };
            let arm = Arm::after_head(input, kind, None, head, input.parse()?)?;
            input.parse::<Token![;]>()?;
            vec![arm]
        } else {
            let body;
            braced!(body in input);
            let arms = known.and_then(|kind| errors.keep(Arm::all(&body, kind)));
            body.parse::<TokenStream>()?;
            arms.unwrap_or_default()
        };
        if let (Some(keys), None) = (&options.keys, key) {
            errors.at(
                keys,
                "`keys` needs a key: give the collection a parameter such as `#[key] name: &str`",
            );
        }
        refuse_ambiguity(&options.exhaustive, &arms, &mut errors);
        for arm in &arms {
            match (&arm.key, key) {
                (Some(key), None) => errors.at(key, "`under` needs a key: give the collection a parameter such as `#[key] name: &str`"),
                (None, Some(_)) => errors.at(&arm.target, "say which key this contribution goes under: `value for target under key`"),
                _ => {}
            }
        }
        Ok(Self {
            options,
            vis,
            kind,
            name,
            generics,
            cursor,
            threaded,
            parameters,
            key,
            output,
            arms,
            errors,
        })
    }
}

/// Whether a `=>` is to come, outside any brackets.
fn has_arrow(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    while !ahead.peek(Token![=>]) {
        if ahead.parse::<TokenTree>().is_err() {
            return false;
        }
    }
    true
}

impl Arm {
    /// The user's code in it.
    pub(super) fn expressions(&mut self) -> impl Iterator<Item = &mut Expr> {
        let others = [&mut self.head.guard, &mut self.target, &mut self.key];
        others.into_iter().flatten().chain([&mut self.body])
    }

    fn all(input: ParseStream<'_>, kind: Kind) -> syn::Result<Vec<Self>> {
        if !input.is_empty() && !has_arrow(input) {
            return Err(input.error("expected equations, `pattern => value`; for one value at every node, write `fn name(z) -> Type = value;`"));
        }
        let mut arms = Vec::new();
        while !input.is_empty() {
            let (mut on_exit, mut conditions) = (false, Vec::new());
            for attribute in input.call(Attribute::parse_outer)? {
                match kind {
                    _ if attribute.path().is_ident("doc") => {}
                    _ if attribute.path().is_ident("cfg") => conditions.push(attribute),
                    Kind::Chained if attribute.path().is_ident("on_exit") => on_exit = true,
                    _ => {
                        return Err(Error::new_spanned(
                            attribute,
                            "an equation takes only `#[cfg(..)]` and, in a chained attribute, `#[on_exit]`",
                        ));
                    }
                }
            }
            // An equation for several children is read once for each.
            let children = children(input);
            let (start, mut is_block) = (input.fork(), false);
            for child in children.iter().cloned() {
                let arm = start.fork();
                let (head, mut body);
                (head, (body, is_block)) = (arm.parse()?, parse_body(&arm)?);
                if children.len() > 1 {
                    // Naming a child is a use of it, also in the equation of another.
                    body = syn::parse_quote!({ #(let _ = &#children;)* #body });
                }
                arms.push(Self {
                    on_exit,
                    conditions: conditions.clone(),
                    ..Self::after_head(&arm, kind, child, head, body)?
                });
                input.advance_to(&arm);
            }
            if !input.is_empty() && (!is_block || input.peek(Token![,])) {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(arms)
    }

    fn after_head(
        input: ParseStream<'_>,
        kind: Kind,
        child: Option<Ident>,
        head: Head,
        body: Expr,
    ) -> syn::Result<Self> {
        if let Some(child) = &child {
            let is_cursor = |case: &Pattern| {
                case.bindings()
                    .iter()
                    .any(|binding| binding.name == *child && !binding.by_ref)
            };
            if !head.alternatives.iter().all(is_cursor) {
                return Err(Error::new_spanned(
                    child,
                    format!("the pattern after `in` must bind `{child}` to a child, without `ref`"),
                ));
            }
        }
        let (mut target, mut key) = (None, None);
        if kind == Kind::Collection {
            if input.parse::<Option<Token![for]>>()?.is_none() {
                return Err(Error::new_spanned(
                    body,
                    "say which node this contribution goes to: `value for target`",
                ));
            }
            target = Some(input.parse()?);
            if input.parse::<Option<under>>()?.is_some() {
                key = Some(input.parse()?);
            }
        }
        Ok(Self {
            child,
            on_exit: false,
            conditions: Vec::new(),
            head,
            body,
            target,
            key,
        })
    }
}

/// Reads the `a | b in` before a pattern. Without one, the equation is for the node itself.
fn children(input: ParseStream<'_>) -> Vec<Option<Ident>> {
    let ahead = input.fork();
    match Punctuated::<Ident, Token![|]>::parse_separated_nonempty(&ahead) {
        Ok(names) if ahead.parse::<Token![in]>().is_ok() => {
            input.advance_to(&ahead);
            names.into_iter().map(Some).collect()
        }
        _ => vec![None],
    }
}
