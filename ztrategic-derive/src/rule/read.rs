//! From the expression that an arm ends in to its [`Piece`]s.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, Member, RangeLimits, Token};

use super::piece::{Change, Kind, List, Piece, Place, Update};
use super::scope::{Scope, plain};
use crate::pattern::{Constructor, Pattern, Position, Slice, member_name};
use crate::tokens::{is_capitalised, is_pointer, names};

/// Methods whose result type is inferred from the field, so that it must not be converted.
const INFERRED: &[&str] = &["into", "collect", "sum", "product", "default"];

/// An expression that is spelt like a constructor with its fields.
struct Written<'e> {
    /// The same as a pattern of wildcards.
    level: Constructor,
    values: Vec<&'e Expr>,
    /// What follows the `..`.
    base: Option<&'e Expr>,
}

impl<'a> Scope<'a> {
    /// `here` is the part of the pattern that the piece replaces, where that is known.
    pub(super) fn read(&self, expression: &Expr, here: Option<&[usize]>) -> syn::Result<Piece<'a>> {
        let expression = plain(expression);
        let mut span = expression.span();
        let kind = if let Some(variable) = self.variable(expression) {
            let is_rest = variable.bound.at.last() == Some(&Slice::REST);
            let kind = Kind::Kept(variable);
            if is_rest {
                Kind::List(self.list(false, vec![(true, Piece { span, kind })], here))
            } else {
                kind
            }
        } else if let Some(written) = Written::of(expression) {
            if matches!(expression, Expr::Call(_)) {
                span = written.level.span;
            }
            match (self.update(&written, here)?, expression) {
                (Some(update), _) => Kind::Update(update),
                (None, Expr::Struct(literal)) => {
                    Kind::Struct(Box::new(literal.clone()), self.all(&written.values)?)
                }
                (None, _) => Kind::Call(written.level.path, self.all(&written.values)?),
            }
        } else if let Some((path, target)) = pointer(expression) {
            Kind::Pointer(path.clone(), Box::new(self.read(target, None)?))
        } else if let Some(elements) = elements(expression) {
            let items = elements.iter().map(|element| self.item(element));
            let items: Vec<_> = items.collect::<syn::Result<_>>()?;
            let is_array =
                matches!(expression, Expr::Array(_)) && !items.iter().any(|(spread, _)| *spread);
            Kind::List(self.list(is_array, items, here))
        } else {
            Kind::Computed(Box::new(expression.clone()))
        };
        Ok(Piece { span, kind })
    }

    fn all(&self, values: &[&Expr]) -> syn::Result<Vec<Piece<'a>>> {
        values.iter().map(|value| self.read(value, None)).collect()
    }

    fn item(&self, element: &Expr) -> syn::Result<(bool, Piece<'a>)> {
        let Some(Some(spread)) = dots(element) else {
            return Ok((false, self.read(element, None)?));
        };
        Ok((true, self.spread(spread)?))
    }

    /// A list whose elements are wanted.
    fn spread(&self, list: &Expr) -> syn::Result<Piece<'a>> {
        let Some(variable) = self.variable(list) else {
            return self.read(list, None);
        };
        let (span, kind) = (list.span(), Kind::Kept(variable));
        Ok(Piece { span, kind })
    }

    fn list(
        &self,
        is_array: bool,
        items: Vec<(bool, Piece<'a>)>,
        here: Option<&[usize]>,
    ) -> List<'a> {
        let is_slice = |place: &&[usize]| matches!(self.pattern.at(place), Pattern::Slice(_));
        List {
            is_array,
            items,
            replaces: here.filter(is_slice).map(Vec::from),
        }
    }

    /// The constructor as a change to a matched node, if it is one.
    fn update(
        &self,
        written: &Written<'_>,
        here: Option<&[usize]>,
    ) -> syn::Result<Option<Update<'a>>> {
        let (base, value, doubt) = match (written.level.rest, written.base, here) {
            (_, Some(base), _) => match self.variable(base) {
                Some(variable) => (
                    variable.bound.at.clone(),
                    &variable.bound.value,
                    variable.doubt,
                ),
                None => return Ok(None),
            },
            (Some(_), None, _) => {
                let base = self.only_match(written)?;
                (base.clone(), self.level(&base), None)
            }
            (None, None, Some(here)) if self.is_in_place(written, here) => {
                (here.to_vec(), self.level(here), None)
            }
            (None, None, _) => return Ok(None),
        };
        let places = self.places(written, &base);
        let field = |(place, value): (Option<Place>, &&Expr)| {
            // A field stays only in a node that is certain to be the matched one.
            let change = self.change(value, place.as_deref().filter(|_| doubt.is_none()))?;
            Ok((place, change))
        };
        let fields = places.into_iter().zip(&written.values).map(field);
        Ok(Some(Update {
            fields: fields.collect::<syn::Result<_>>()?,
            is_matched: self.matched(written, &base).is_some(),
            level: written.level.clone(),
            base,
            value,
            doubt,
        }))
    }

    fn change(&self, value: &Expr, here: Option<&[usize]>) -> syn::Result<Change<'a>> {
        if here.is_some_and(|here| self.stays(value, here)) {
            return Ok(Change::Stay);
        }
        let piece = self.read(value, here)?;
        Ok(match piece.kind {
            Kind::Update(update) if Some(&update.base[..]) == here && update.doubt.is_none() => {
                Change::Within(update)
            }
            _ => Change::Set(piece),
        })
    }

    fn stays(&self, value: &Expr, here: &[usize]) -> bool {
        self.variable(value)
            .is_some_and(|variable| variable.doubt.is_none() && variable.bound.at == here)
    }

    /// Whether a constructor without `..` is better made by changing the node that it replaces. It is
    /// if a `..` below keeps fields where they are. It is too if a variable stays, unless another
    /// field moves, whose box could then not be used again.
    fn is_in_place(&self, written: &Written<'_>, here: &[usize]) -> bool {
        let Some(matched) = self.matched(written, here) else {
            return false;
        };
        if matched.rest.is_none() && matched.fields.len() != written.values.len() {
            return false;
        }
        let (mut stays, mut moves) = (false, false);
        for (place, value) in self.places(written, here).iter().zip(&written.values) {
            let inner = Written::of(plain(value)).zip(place.as_deref());
            if inner.is_some_and(|(inner, place)| self.updates(&inner, place)) {
                return true;
            }
            if place.as_ref().is_some_and(|place| self.stays(value, place)) {
                stays = true;
            } else if let Ok(piece) = self.read(value, None) {
                moves |= (piece.regions().iter())
                    .any(|kept| kept.place.split_last().is_some_and(|(_, up)| up == here));
            }
        }
        stays && !moves && !self.is_doubtful
    }

    /// Whether the constructor changes the node at `here` in place.
    fn updates(&self, written: &Written<'_>, here: &[usize]) -> bool {
        match (written.level.rest, written.base) {
            (_, Some(base)) => self.stays(base, here),
            (Some(_), None) => self.only_match(written).is_ok_and(|base| base == here),
            (None, None) => self.is_in_place(written, here),
        }
    }

    /// The constructor at a place of the pattern, if it is the one that is written.
    fn matched(&self, written: &Written<'_>, place: &[usize]) -> Option<&'a Constructor> {
        match self.pattern.at(place) {
            Pattern::Constructor(matched) if written.is(matched) => Some(matched),
            _ => None,
        }
    }

    /// For each field that is written, where the pattern certainly has it below `base`.
    fn places(&self, written: &Written<'_>, base: &[usize]) -> Vec<Option<Place>> {
        let place = |(position, _): &(Position, Pattern)| {
            let matched = self.matched(written, base)?;
            let arity = [matched, &written.level]
                .into_iter()
                .find(|level| level.rest.is_none())
                .map(|level| level.fields.len());
            let name = |position: &Position| match (position, arity) {
                (Position::Member(member), _) => Ok(member_name(member)),
                (Position::FromEnd(back), Some(arity)) if *back < arity => {
                    Ok((arity - 1 - back).to_string())
                }
                (Position::FromEnd(back), _) => Err(*back),
            };
            let mut fields = matched.fields.iter();
            let index = fields.position(|(other, _)| name(other) == name(position))?;
            Some([base, &[index]].concat())
        };
        written.level.fields.iter().map(place).collect()
    }

    /// The place of the one constructor in the pattern that a bare `..` can mean.
    fn only_match(&self, written: &Written<'_>) -> syn::Result<Place> {
        let mut found = Vec::new();
        written.find(self.pattern, Some(Vec::new()), &mut found);
        let name = match spelling(&written.level.path).join("::") {
            name if name.is_empty() => "a tuple".to_owned(),
            name => format!("`{name}`"),
        };
        let path = spelling(&written.level.path).join("::");
        let naming = if written.level.named {
            format!(
                "name the one that you mean, as in `old @ {path} {{ .. }}`, and write `..old` here"
            )
        } else {
            format!(
                "name the one that you mean, as in `old @ {path}(..)`, and write `{path} {{ 0: new, ..old }}` here"
            )
        };
        let message = match &found[..] {
            [Some(place)] => return Ok(place.clone()),
            [] => format!(
                "`..` keeps the other fields of what the pattern matched, but {name} is not in the pattern; spell it as the pattern does, or give every field"
            ),
            [None] => format!(
                "`..` keeps the other fields of {name}, which is only one alternative of the pattern; give that alternative an arm of its own"
            ),
            _ if path.is_empty() => {
                "the pattern has several tuples, so it is not clear whose other fields `..` keeps; give every field".to_owned()
            }
            _ => format!(
                "the pattern has {name} more than once, so it is not clear whose other fields `..` keeps; {naming}"
            ),
        };
        Err(Error::new(written.level.span, message))
    }
}

impl<'e> Written<'e> {
    fn of(expression: &'e Expr) -> Option<Self> {
        match expression {
            Expr::Call(call) if callee(&call.func).pop().is_some_and(is_capitalised) => Some(
                Self::positional(&call.func, call.paren_token.span.join(), &call.args),
            ),
            Expr::Tuple(tuple) => Some(Self::positional(
                TokenStream::new(),
                tuple.paren_token.span.join(),
                &tuple.elems,
            )),
            // Only the compiler knows which fields a `#[cfg]` leaves.
            Expr::Struct(literal) if literal.fields.iter().all(|field| field.attrs.is_empty()) => {
                let positions = (literal.fields.iter())
                    .map(|field| (Position::Member(field.member.clone()), Pattern::Wild));
                Some(Self {
                    level: Constructor {
                        path: literal.path.to_token_stream(),
                        span: literal.brace_token.span.join(),
                        named: true,
                        fields: positions.collect(),
                        rest: literal.dot2_token.map(|_| literal.fields.len()),
                    },
                    values: literal.fields.iter().map(|field| &field.expr).collect(),
                    base: literal.rest.as_deref(),
                })
            }
            _ => None,
        }
    }

    fn positional(
        path: impl ToTokens,
        span: Span,
        arguments: &'e Punctuated<Expr, Token![,]>,
    ) -> Self {
        let mut values: Vec<_> = arguments.iter().collect();
        let rest = (values.iter()).position(|value| matches!(dots(value), Some(None)));
        if let Some(rest) = rest {
            values.remove(rest);
        }
        let position = |index| match rest {
            Some(rest) if index >= rest => Position::FromEnd(values.len() - 1 - index),
            _ => Position::Member(Member::from(index)),
        };
        let fields = (0..values.len()).map(|index| (position(index), Pattern::Wild));
        Self {
            level: Constructor {
                path: path.into_token_stream(),
                span,
                named: false,
                fields: fields.collect(),
                rest,
            },
            values,
            base: None,
        }
    }

    fn is(&self, matched: &Constructor) -> bool {
        spelling(&self.level.path) == spelling(&matched.path)
    }

    /// Lists where the pattern has this constructor. One in an alternative has no place.
    fn find(&self, pattern: &Pattern, place: Option<Place>, found: &mut Vec<Option<Place>>) {
        let pattern = pattern.unnamed();
        if matches!(pattern, Pattern::Constructor(matched) if self.is(matched)) {
            found.push(place.clone());
        }
        let place = place.filter(|_| !matches!(pattern, Pattern::Or(_)));
        for (index, part) in pattern.parts().into_iter().enumerate() {
            let below = place.as_ref().map(|place| [place, &[index][..]].concat());
            self.find(part, below, found);
        }
    }
}

/// Whether it is spelt like a constructor, a pointer or a list, whose parts are then fitted.
pub(super) fn is_constructor(expression: &Expr) -> bool {
    let expression = plain(expression);
    Written::of(expression).is_some()
        || pointer(expression).is_some()
        || elements(expression).is_some()
}

/// The names in a path, without its generic arguments.
fn spelling(path: &TokenStream) -> Vec<String> {
    match syn::parse2::<Expr>(path.clone()).as_ref().map(plain) {
        Ok(function @ Expr::Path(path)) if path.qself.is_none() => {
            callee(function).iter().map(ToString::to_string).collect()
        }
        _ => Vec::from_iter(path.clone().into_iter().map(|it: TokenTree| it.to_string())),
    }
}

/// For `..` or `..operand`, the operand.
fn dots(expression: &Expr) -> Option<Option<&Expr>> {
    match plain(expression) {
        Expr::Range(syn::ExprRange {
            start: None,
            limits: RangeLimits::HalfOpen(_),
            end,
            ..
        }) => Some(end.as_deref()),
        _ => None,
    }
}

fn callee(function: &Expr) -> Vec<&Ident> {
    match plain(function) {
        Expr::Path(path) => (path.path.segments.iter())
            .map(|segment| &segment.ident)
            .collect(),
        _ => Vec::new(),
    }
}

/// The function and the argument of what looks like `Box::new(argument)`.
fn pointer(expression: &Expr) -> Option<(&syn::Path, &Expr)> {
    let Expr::Call(syn::ExprCall { func, args, .. }) = expression else {
        return None;
    };
    match (plain(func), &callee(func)[..], args.first()) {
        (Expr::Path(path), [.., pointer, new], Some(target))
            if *new == "new" && is_pointer(pointer) && args.len() == 1 && !is_inferred(target) =>
        {
            Some((&path.path, target))
        }
        _ => None,
    }
}

/// The elements of `vec![..]` or `[..]`.
fn elements(expression: &Expr) -> Option<Vec<Expr>> {
    match expression {
        Expr::Array(array) => Some(array.elems.iter().cloned().collect()),
        Expr::Macro(call) => vec_elements(&call.mac),
        _ => None,
    }
}

pub(super) fn vec_elements(call: &syn::Macro) -> Option<Vec<Expr>> {
    let elements = call
        .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        .ok();
    elements
        .filter(|_| call.path.is_ident("vec"))
        .map(Vec::from_iter)
}

/// Whether the expression never has a value.
pub(super) fn diverges(expression: &Expr) -> bool {
    match plain(expression) {
        Expr::Macro(call) => call.mac.path.segments.last().is_some_and(|last| {
            ["panic", "unreachable", "todo", "unimplemented"]
                .iter()
                .any(|name| last.ident == name)
        }),
        // What `Exits` has made of an exit.
        Expr::Verbatim(_) => true,
        _ => false,
    }
}

/// Whether the expression takes its type from its place. A wrong guess is a type error.
pub(super) fn is_inferred(expression: &Expr) -> bool {
    let name = match plain(expression) {
        Expr::MethodCall(call) if call.turbofish.is_none() => Some(&call.method),
        Expr::Call(call) => match callee(&call.func)[..] {
            [first, .., last] if first == "Default" => Some(last),
            _ => None,
        },
        _ => None,
    };
    diverges(expression) || name.is_some_and(|name| INFERRED.iter().any(|known| name == known))
}

/// Whether it may take its type from its place, which only the compiler can tell. A wrong guess costs build time.
pub(super) fn may_be_inferred(expression: &Expr) -> bool {
    const SIGNS: &[&str] = &[
        "parse",
        "from_",
        "into",
        "default",
        "collect",
        "deserialize",
    ];
    let is_sign = |name: &Ident| SIGNS.iter().any(|sign| name.to_string().contains(sign));
    match plain(expression) {
        Expr::Macro(call) => !call.mac.path.is_ident("format"),
        other => names(other).iter().any(is_sign),
    }
}
