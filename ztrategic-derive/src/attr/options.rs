//! The options of an attribute, and which kinds take them.

use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, Ident, Meta, Token, Type};

use crate::tokens::Errors;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Synthesized,
    Inherited,
    Chained,
    Collection,
    HigherOrder,
}

impl Kind {
    pub(super) fn read(word: &Ident) -> syn::Result<Self> {
        Ok(match word.to_string().as_str() {
            "synthesized" => Self::Synthesized,
            "inherited" => Self::Inherited,
            "chained" => Self::Chained,
            "collection" => Self::Collection,
            "higher_order" => Self::HigherOrder,
            _ => {
                return Err(Error::new_spanned(
                    word,
                    "expected `synthesized`, `inherited`, `chained`, `collection` or `higher_order`",
                ));
            }
        })
    }
}

pub(super) enum Combine {
    Monoid,
    Fold(Box<Expr>, Box<Expr>),
}

#[derive(Default)]
pub(super) struct Options {
    pub(super) start: Option<Expr>,
    pub(super) after: Option<Ident>,
    pub(super) keys: Option<Ident>,
    pub(super) circular: Option<Expr>,
    pub(super) rounds: Option<Expr>,
    pub(super) on_cycle: Option<Expr>,
    pub(super) combine: Option<Combine>,
    pub(super) within: Option<Type>,
    pub(super) including: Vec<Expr>,
    pub(super) uncached: bool,
    pub(super) cutoff: Option<syn::Path>,
    pub(super) exhaustive: Vec<Type>,
    /// Doc comments, lint levels and the like, which go on the function.
    pub(super) others: Vec<Attribute>,
}

impl Options {
    pub(super) fn read(
        attributes: Vec<Attribute>,
        kind: Kind,
        name: &Ident,
        errors: &mut Errors,
    ) -> Self {
        use Kind::{Chained, Collection, HigherOrder, Inherited, Synthesized};

        let mut this = Self::default();
        let mut caching = None;
        for attribute in attributes {
            let word = attribute
                .path()
                .get_ident()
                .map(Ident::to_string)
                .unwrap_or_default();
            let (kinds, these): (&[Kind], _) = match word.as_str() {
                "start" => (&[Inherited, Chained], "inherited and chained"),
                "after" => (&[Chained], "chained"),
                "combine" => (&[Synthesized, Collection], "synthesized and collection"),
                "within" | "including" | "keys" => (&[Collection], "collection"),
                "cutoff" => (
                    &[Synthesized, Inherited, Chained, Collection],
                    "synthesized, inherited, chained and collection",
                ),
                "exhaustive" => (
                    &[Synthesized, Inherited, HigherOrder],
                    "synthesized, inherited and higher-order",
                ),
                "circular" | "rounds" | "on_cycle" | "uncached" => {
                    (&[Synthesized, Inherited], "synthesized and inherited")
                }
                _ => {
                    this.others.push(attribute);
                    continue;
                }
            };
            if !kinds.contains(&kind) {
                errors.at(
                    attribute.path(),
                    format!("`{word}` is for {these} attributes"),
                );
                continue;
            }
            if matches!(word.as_str(), "circular" | "on_cycle" | "uncached")
                && caching.replace(word.clone()).is_some()
            {
                errors.at(
                    attribute.path(),
                    "an attribute takes only one of `circular`, `on_cycle` and `uncached`",
                );
                continue;
            }
            if let (Meta::Path(path), false) = (
                &attribute.meta,
                matches!(word.as_str(), "combine" | "uncached" | "cutoff"),
            ) {
                let what = match word.as_str() {
                    "after" | "including" | "keys" => "name",
                    "within" | "exhaustive" => "type",
                    _ => "value",
                };
                errors.at(
                    path,
                    format!("this option needs a {what}: `#[{word}({what})]`"),
                );
                continue;
            }
            errors.keep(this.set(&word, &attribute));
        }
        // An option that could not be read may be the one that the others need.
        if !errors.is_empty() {
            return this;
        }
        if let (Some(rounds), None) = (&this.rounds, &this.circular) {
            errors.at(
                rounds,
                "`rounds` limits a circular attribute; add `#[circular(start value)]`",
            );
        }
        if let (Some(cutoff), true) = (&this.cutoff, this.uncached) {
            errors.at(
                cutoff,
                "`cutoff` compares with the cached value; remove it, or `uncached`",
            );
        }
        if kind == Chained && this.start.is_none() {
            errors.at(
                name,
                "a chained attribute needs its first value: add `#[start(value)]`",
            );
        }
        this
    }

    fn set(&mut self, word: &str, attribute: &Attribute) -> syn::Result<()> {
        match (word, &attribute.meta) {
            ("start", _) => self.start = Some(attribute.parse_args()?),
            ("after", _) => self.after = Some(attribute.parse_args()?),
            ("keys", _) => self.keys = Some(attribute.parse_args()?),
            ("within", _) => self.within = Some(attribute.parse_args()?),
            ("including", _) => (self.including).extend(
                attribute
                    .parse_args_with(Punctuated::<Expr, Token![,]>::parse_separated_nonempty)?,
            ),
            ("circular", _) => self.circular = Some(attribute.parse_args()?),
            ("rounds", _) => self.rounds = Some(attribute.parse_args()?),
            ("on_cycle", _) => self.on_cycle = Some(attribute.parse_args()?),
            ("cutoff", meta) => self.cutoff = Some(meta.require_path_only()?.clone()),
            ("exhaustive", _) => (self.exhaustive).extend(
                attribute
                    .parse_args_with(Punctuated::<Type, Token![,]>::parse_separated_nonempty)?,
            ),
            ("combine", Meta::Path(_)) => self.combine = Some(Combine::Monoid),
            ("combine", _) => {
                let parts =
                    attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?;
                let [start, add] = <[Expr; 2]>::try_from(Vec::from_iter(parts)).map_err(|_| {
                    Error::new_spanned(
                        attribute,
                        "write `#[combine]` or `#[combine(empty value, function)]`",
                    )
                })?;
                self.combine = Some(Combine::Fold(Box::new(start), Box::new(add)));
            }
            (_, meta) => self.uncached = meta.require_path_only().map(|_| true)?,
        }
        Ok(())
    }
}
