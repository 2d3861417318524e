//! Reading the header and the arms of `rule!`.

use proc_macro2::TokenStream;
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Error, Expr, ExprLit, GenericArgument, Ident, Lit, LitStr, PathArguments, Token,
    Type, braced, token,
};

use crate::pattern::{Head, parse_body};
use crate::tokens::{bare, is_capitalised, parse_crate};

/// What the arms give.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A new node.
    Rewrite,
    /// The elements that take the place of one.
    Splice,
    /// Any value.
    Query,
}

pub(crate) struct Input {
    pub(super) krate: TokenStream,
    pub(super) purpose: Purpose,
    pub(super) capture: Option<Token![move]>,
    pub(super) node: Option<Ident>,
    pub(super) node_type: Option<Type>,
    pub(super) cursor: Option<Ident>,
    pub(super) error: Option<Type>,
    pub(super) arms: Vec<Arm>,
}

pub(super) struct Arm {
    pub(super) name: Option<LitStr>,
    /// Its `#[cfg]` attributes.
    pub(super) conditions: Vec<Attribute>,
    pub(super) head: Head,
    pub(super) body: Expr,
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let krate = parse_crate(input)?;
        let purpose = match input.parse::<Ident>()?.to_string().as_str() {
            "splice" => Purpose::Splice,
            "query" => Purpose::Query,
            _ => Purpose::Rewrite,
        };
        input.parse::<Token![;]>()?;
        let mut this = Self {
            krate,
            purpose,
            capture: input.parse()?,
            node: None,
            node_type: None,
            cursor: None,
            error: None,
            arms: Vec::new(),
        };
        if has_header(input) {
            this.header(input)?;
        }
        if input.peek(token::Brace) {
            let arms;
            braced!(arms in input);
            this.arms(&arms)?;
        } else {
            this.arms(input)?;
        }
        Ok(this)
    }
}

impl Input {
    /// The type of the node, where the header or an arm gives it.
    pub(super) fn ty(&self) -> Option<&Type> {
        let in_arms = || self.arms.iter().find_map(|arm| arm.head.ty.as_ref());
        self.node_type.as_ref().or_else(in_arms)
    }

    fn header(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        input.parse::<Token![|]>()?;
        if input.parse::<Option<Token![_]>>()?.is_none() {
            self.node = Some(input.parse()?);
        }
        if input.parse::<Option<Token![:]>>()?.is_some() {
            input.parse::<Option<Token![&]>>()?;
            self.node_type = Some(input.parse()?);
        }
        if input.parse::<Option<Token![,]>>()?.is_some() {
            self.cursor = Some(input.parse()?);
            if input.parse::<Option<Token![:]>>()?.is_some() {
                return Err(Error::new_spanned(
                    input.parse::<Type>()?,
                    "the cursor takes no type; write just its name",
                ));
            }
        }
        input.parse::<Token![|]>().map_err(|error| Error::new(error.span(), "a header is `|node: Type, cursor|`, where all but a name or `_` for the node is optional"))?;
        if input.parse::<Option<Token![->]>>()?.is_some() {
            let result = input.parse()?;
            self.error =
                Some(error_of(&result).ok_or_else(|| {
                    Error::new_spanned(&result, "write `-> Result<_, YourError>`")
                })?);
        }
        Ok(())
    }

    fn arms(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        if input.is_empty() {
            return Err(input.error("a rule needs an arm: `pattern => new node`"));
        }
        loop {
            let mut name = None;
            let (conditions, options): (Vec<_>, Vec<_>) = input
                .call(Attribute::parse_outer)?
                .into_iter()
                .partition(|attribute| attribute.path().is_ident("cfg"));
            for attribute in options
                .iter()
                .filter(|attribute| !attribute.path().is_ident("doc"))
            {
                match attribute
                    .meta
                    .require_name_value()
                    .map(|meta| (&meta.path, &meta.value))
                {
                    Ok((
                        path,
                        Expr::Lit(ExprLit {
                            lit: Lit::Str(text),
                            ..
                        }),
                    )) if path.is_ident("name") => name = Some(text.clone()),
                    _ => {
                        return Err(Error::new_spanned(
                            attribute,
                            "an arm takes only `#[name = \"..\"]` and `#[cfg(..)]`",
                        ));
                    }
                }
            }
            if let (Purpose::Query, Some(name)) = (self.purpose, &name) {
                return Err(Error::new_spanned(
                    name,
                    "the arms of a query have no names; name the whole query with `.named(..)`",
                ));
            }
            let head = input.parse()?;
            let (body, is_block) = parse_body(input)?;
            self.arms.push(Arm {
                name,
                conditions,
                head,
                body,
            });
            if !input.is_empty() && (!is_block || input.peek(Token![,])) {
                input.parse::<Token![,]>()?;
            }
            if input.is_empty() {
                return Ok(());
            }
        }
    }
}

/// Whether a leading `|` opens a header, and not a pattern.
fn has_header(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    ahead.parse::<Token![|]>().is_ok()
        && (ahead.peek(Token![_])
            || ahead.peek(Token![|])
            || ahead
                .parse::<Ident>()
                .is_ok_and(|name| !is_capitalised(&name))
                && !ahead.peek(Token![::])
                && !ahead.peek(Token![@]))
}

fn error_of(result: &Type) -> Option<Type> {
    let Type::Path(result) = bare(result) else {
        return None;
    };
    let PathArguments::AngleBracketed(arguments) = &result.path.segments.last()?.arguments else {
        return None;
    };
    match arguments.args.iter().nth(1)? {
        GenericArgument::Type(error) => Some(error.clone()),
        _ => None,
    }
}
