//! From Rust's pattern syntax to [`Pattern`].

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Error, Expr, Lit, Member, Pat, Token, Type};

use super::{Binding, Constructor, Pattern, Position, Slice};
use crate::tokens::{is_capitalised, spell};

/// The body of an arm is repeated for each alternative, so their number is limited.
const MAX_ALTERNATIVES: usize = 256;

/// What stands before the `=>` of an arm.
pub(crate) struct Head {
    /// The pattern, once for each way to choose among the or-patterns that bind names.
    pub(crate) alternatives: Vec<Pattern>,
    /// The node's type, if it is written after the pattern.
    pub(crate) ty: Option<Type>,
    pub(crate) guard: Option<Expr>,
    pub(crate) text: String,
    /// Where the pattern begins.
    pub(crate) span: proc_macro2::Span,
}

impl Parse for Head {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let source = Pat::parse_multi_with_leading_vert(input)?;
        let ty = input
            .parse::<Option<Token![:]>>()?
            .map(|_| input.parse())
            .transpose()?;
        let guard = input
            .parse::<Option<Token![if]>>()?
            .map(|_| input.parse())
            .transpose()?;
        input
            .parse::<Token![=>]>()
            .map_err(|error| Error::new(error.span(), "expected `=>` after the pattern"))?;

        let alternatives = split(read(&source)?, true);
        if alternatives.len() > MAX_ALTERNATIVES {
            let message = format!(
                "this pattern has more than {MAX_ALTERNATIVES} alternatives; match a part of it in a guard"
            );
            return Err(Error::new_spanned(source, message));
        }
        for alternative in &alternatives {
            let names: Vec<_> = alternative
                .bindings()
                .into_iter()
                .map(|binding| &binding.name)
                .collect();
            if let Some((_, name)) = names
                .iter()
                .enumerate()
                .find(|(index, name)| names[..*index].contains(name))
            {
                return Err(Error::new_spanned(
                    name,
                    format!("`{name}` is bound twice; use two names and compare them in a guard"),
                ));
            }
        }
        let mut all = alternatives
            .iter()
            .flat_map(Pattern::bindings)
            .map(|binding| &binding.name);
        let everywhere = |name| {
            alternatives
                .iter()
                .all(|case| case.bindings().iter().any(|binding| &binding.name == name))
        };
        if let Some(name) = all.find(|name| !everywhere(*name)) {
            return Err(Error::new_spanned(
                name,
                format!("`{name}` is not bound in every alternative"),
            ));
        }
        drop(all);
        Ok(Self {
            alternatives,
            ty,
            guard,
            span: source.span(),
            text: spell(source.into_token_stream()),
        })
    }
}

fn read(source: &Pat) -> syn::Result<Pattern> {
    Ok(match source {
        Pat::Wild(_) => Pattern::Wild,
        Pat::Paren(paren) => read(&paren.pat)?,
        Pat::Ident(name) if name.subpat.is_none() && is_capitalised(&name.ident) => {
            path(source, &name.ident)
        }
        Pat::Ident(name) => {
            let inner = name
                .subpat
                .as_ref()
                .map_or(Ok(Pattern::Wild), |(_, inner)| read(inner))?;
            Pattern::Bind(binding(name)?, Box::new(inner))
        }
        Pat::Path(syn::PatPath {
            path: syn::Path { segments, .. },
            ..
        }) if !segments.is_empty() => path(source, &segments[segments.len() - 1].ident),
        Pat::Lit(syn::PatLit {
            lit: Lit::Str(text),
            ..
        }) => Pattern::Text(text.clone()),
        Pat::Lit(_) | Pat::Range(_) => Pattern::Value(source.to_token_stream()),
        Pat::Or(or) => Pattern::Or(or.cases.iter().map(read).collect::<Result<_, _>>()?),
        Pat::Tuple(tuple) => positional(
            TokenStream::new(),
            tuple.paren_token.span.join(),
            tuple.elems.iter(),
        )?,
        Pat::TupleStruct(syn::PatTupleStruct {
            qself,
            path,
            paren_token,
            elems,
            ..
        }) => positional(
            qualified(qself.as_ref(), path),
            paren_token.span.join(),
            elems.iter(),
        )?,
        Pat::Struct(syn::PatStruct {
            qself,
            path,
            brace_token,
            fields,
            rest,
            ..
        }) => Pattern::Constructor(Constructor {
            path: qualified(qself.as_ref(), path),
            span: brace_token.span.join(),
            named: true,
            fields: fields
                .iter()
                .map(|field| Ok((Position::Member(field.member.clone()), read(&field.pat)?)))
                .collect::<syn::Result<_>>()?,
            rest: rest.as_ref().map(|_| fields.len()),
        }),
        Pat::Slice(source) => {
            let mut slice = Slice {
                span: source.bracket_token.span.join(),
                elements: Vec::new(),
                rest: None,
            };
            for element in &source.elems {
                let name = match element {
                    Pat::Rest(_) => None,
                    Pat::Ident(name) if matches!(&name.subpat, Some((_, inner)) if matches!(**inner, Pat::Rest(_))) => {
                        Some(binding(name)?)
                    }
                    _ => {
                        slice.elements.push(read(element)?);
                        continue;
                    }
                };
                if slice.rest.replace((slice.elements.len(), name)).is_some() {
                    return Err(Error::new_spanned(
                        element,
                        "`..` can stand only once in a pattern",
                    ));
                }
            }
            Pattern::Slice(slice)
        }
        Pat::Reference(reference) => {
            return Err(Error::new_spanned(
                reference.and_token,
                "leave the `&` out: these patterns see through pointers",
            ));
        }
        _ => {
            return Err(Error::new_spanned(
                source,
                "this kind of pattern is not supported here; test for it in a guard",
            ));
        }
    })
}

fn qualified(qself: Option<&syn::QSelf>, path: &syn::Path) -> TokenStream {
    match qself {
        None => quote!(#path),
        Some(_) => syn::ExprPath {
            attrs: Vec::new(),
            qself: qself.cloned(),
            path: path.clone(),
        }
        .into_token_stream(),
    }
}

/// A name in capitals is taken for a constant, whose whole value is compared.
fn path(source: &Pat, last: &syn::Ident) -> Pattern {
    let tokens = source.to_token_stream();
    if last.to_string().contains(char::is_lowercase) {
        Pattern::Unit(tokens)
    } else {
        Pattern::Constant(tokens)
    }
}

fn binding(name: &syn::PatIdent) -> syn::Result<Binding> {
    match name.mutability {
        Some(token) => Err(Error::new_spanned(
            token,
            "a binding cannot be `mut` here; make a variable of your own on the right",
        )),
        None => Ok(Binding {
            name: name.ident.clone(),
            by_ref: name.by_ref.is_some(),
        }),
    }
}

fn positional<'a>(
    path: TokenStream,
    span: proc_macro2::Span,
    parts: impl ExactSizeIterator<Item = &'a Pat>,
) -> syn::Result<Pattern> {
    let mut constructor = Constructor {
        path,
        span,
        named: false,
        fields: Vec::new(),
        rest: None,
    };
    let last = parts.len().saturating_sub(1);
    for (index, part) in parts.enumerate() {
        match (part, constructor.rest) {
            (Pat::Rest(_), None) => constructor.rest = Some(index),
            (Pat::Rest(_), Some(_)) => {
                return Err(Error::new(
                    part.span(),
                    "`..` can stand only once in a pattern",
                ));
            }
            (_, None) => constructor
                .fields
                .push((Position::Member(Member::from(index)), read(part)?)),
            (_, Some(_)) => constructor
                .fields
                .push((Position::FromEnd(last - index), read(part)?)),
        }
    }
    Ok(Pattern::Constructor(constructor))
}

/// The alternatives of `pattern`. At the `root` they may differ in type, so they are always split.
fn split(pattern: Pattern, root: bool) -> Vec<Pattern> {
    if !root && pattern.bindings().is_empty() {
        return vec![pattern];
    }
    match pattern {
        Pattern::Or(cases) => cases
            .into_iter()
            .flat_map(|case| split(case, root))
            .collect(),
        Pattern::Bind(name, inner) => split(*inner, root)
            .into_iter()
            .map(|inner| Pattern::Bind(name.clone(), Box::new(inner)))
            .collect(),
        Pattern::Constructor(constructor) => {
            let (positions, fields): (Vec<_>, Vec<_>) = constructor.fields.iter().cloned().unzip();
            let build = |fields| Constructor {
                fields: positions.iter().cloned().zip(fields).collect(),
                ..constructor.clone()
            };
            product(fields)
                .into_iter()
                .map(build)
                .map(Pattern::Constructor)
                .collect()
        }
        Pattern::Slice(slice) => product(slice.elements.clone())
            .into_iter()
            .map(|elements| {
                Pattern::Slice(Slice {
                    elements,
                    ..slice.clone()
                })
            })
            .collect(),
        simple => vec![simple],
    }
}

fn product(parts: Vec<Pattern>) -> Vec<Vec<Pattern>> {
    parts.into_iter().fold(vec![Vec::new()], |rows, part| {
        let cases = split(part, false);
        let extended = rows.iter().flat_map(|row| {
            cases
                .iter()
                .map(move |case| [&row[..], std::slice::from_ref(case)].concat())
        });
        extended.take(MAX_ALTERNATIVES + 1).collect()
    })
}

/// Reads what stands after the `=>` of an arm, and says whether it ends in a block, after which the
/// comma is optional.
pub(crate) fn parse_body(input: ParseStream<'_>) -> syn::Result<(Expr, bool)> {
    let body = Expr::parse_with_earlier_boundary_rule(input)?;
    let is_block = matches!(body, Expr::Block(_) | Expr::If(_) | Expr::Match(_));
    Ok((body, is_block))
}
