//! Declarations of types, in terms that hold across crates and with every alias expanded.

use std::collections::HashMap;

use anyhow::{Result, bail};

use crate::crates::{Crates, Definition, Docs, Kind};
use crate::rustdoc::{self, Argument, Arguments, Binding, Id, Inner, ParameterKind, Predicate};

/// A type, a bound or a generic argument.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Named(Definition, Vec<Type>),
    Primitive(String),
    Parameter(String),
    /// A lifetime or a constant.
    Value(String),
    Tuple(Vec<Type>),
    Slice(Box<Type>),
    /// The element and the length.
    Array(Box<[Type; 2]>),
    /// The lifetime and the target of a shared reference.
    Reference(Box<[Type; 2]>),
    /// `<base as of>::name<arguments>`.
    Associated {
        base: Box<Type>,
        of: Option<Box<Type>>,
        name: String,
        arguments: Vec<Type>,
    },
    /// A type after `for<'a> `, `?` or `Item = `.
    Prefixed(String, Box<Type>),
    /// What no description writes, in words, and the type that it leads to.
    Other(&'static str, Option<Box<Type>>),
}

impl Type {
    /// The types directly inside it.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Named(_, parts) | Self::Tuple(parts) => parts,
            Self::Array(parts) | Self::Reference(parts) => &**parts,
            Self::Slice(part)
            | Self::Prefixed(_, part)
            | Self::Other(_, Some(part))
            | Self::Associated { base: part, .. } => std::slice::from_ref(part),
            _ => &[],
        }
    }

    pub fn is_primitive(&self, name: &str) -> bool {
        matches!(self, Self::Primitive(own) if own == name)
    }

    /// Whether a type parameter occurs in it.
    pub fn is_generic(&self) -> bool {
        matches!(self, Self::Parameter(_)) || self.parts().iter().any(Self::is_generic)
    }
}

/// A struct, an enum or a union.
#[derive(Debug)]
pub struct Declaration {
    pub parameters: Vec<Parameter>,
    /// Each type in the where-clause, with its bounds.
    pub predicates: Vec<(Type, Vec<Type>)>,
    pub body: Body,
    pub non_exhaustive: bool,
    pub is_clone: bool,
    pub is_zippable: bool,
}

#[derive(Debug)]
pub struct Parameter {
    /// As it is declared: `'a`, `T` or `const N`.
    pub name: String,
    /// For a constant, its type.
    pub bounds: Vec<Type>,
    pub default: Option<Type>,
}

#[derive(Debug)]
pub enum Body {
    Struct(Variant),
    Enum(Vec<Variant>),
    /// Why safe code cannot borrow its fields.
    Sealed(&'static str),
}

#[derive(Debug)]
pub struct Variant {
    pub name: String,
    pub style: Style,
    pub non_exhaustive: bool,
    pub public: Vec<Field>,
    /// In a tuple, all from the first private one on.
    pub private: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Unit,
    Tuple,
    Named,
}

#[derive(Debug)]
pub struct Field {
    /// In a tuple, its position.
    pub name: String,
    pub ty: Type,
}

impl Declaration {
    pub fn variants(&self) -> &[Variant] {
        match &self.body {
            Body::Struct(variant) => std::slice::from_ref(variant),
            Body::Enum(variants) => variants,
            Body::Sealed(_) => &[],
        }
    }

    pub fn private(&self) -> impl Iterator<Item = &Field> {
        self.variants().iter().flat_map(|variant| &variant.private)
    }

    /// Why it cannot be entered, if so.
    pub fn closed(&self) -> Option<&'static str> {
        match &self.body {
            Body::Sealed(reason) => Some(reason),
            Body::Struct(only) if only.public.is_empty() && !only.private.is_empty() => {
                Some("its fields are private")
            }
            _ => None,
        }
    }
}

/// The declaration of a type outside the standard library.
pub fn declaration(crates: &Crates, definition: &Definition) -> Result<Option<Declaration>> {
    let Some((docs, id)) = crates.find(definition)? else {
        return Ok(None);
    };
    let item = docs.item(id)?;
    let (Inner::Struct {
        generics, impls, ..
    }
    | Inner::Enum {
        generics, impls, ..
    }
    | Inner::Union { generics, impls }) = &item.inner
    else {
        return Ok(None);
    };
    let mut scope = Scope::new(crates, &docs, generics);
    let own = generics
        .params
        .iter()
        .map(|each| scope.names[&each.name].clone());
    let own = Type::Named(definition.clone(), own.collect());
    scope.names.insert("Self".to_owned(), own);

    let body = match &item.inner {
        Inner::Struct { .. } if item.is_packed() => Body::Sealed("it is packed"),
        Inner::Struct { .. } => Body::Struct(scope.variant(id)?),
        Inner::Enum { variants, .. } => Body::Enum(each(variants, |&id| scope.variant(id))?),
        _ => Body::Sealed("it is a union"),
    };
    let traits = impls
        .iter()
        .filter_map(|&id| match &docs.item(id).ok()?.inner {
            Inner::Impl {
                of,
                blanket_impl: None,
            } => docs.definition(of.as_ref()?.id),
            _ => None,
        });
    let traits = Vec::from_iter(traits);
    let is_zippable =
        |of: &Definition| of.path.starts_with("ztrategic::") && of.name() == "Zippable";
    Ok(Some(Declaration {
        parameters: each(&generics.params, |parameter| scope.parameter(parameter))?,
        predicates: each(&generics.where_predicates, |predicate| {
            scope.predicate(predicate)
        })?,
        body,
        non_exhaustive: item.is_non_exhaustive(),
        is_clone: traits.iter().any(|of| of.path == "core::clone::Clone"),
        is_zippable: traits.iter().any(is_zippable),
    }))
}

/// The type that a definition with these arguments stands for. A parameter of an alias that gets no
/// argument and has no default stays a parameter.
pub fn expand(crates: &Crates, definition: Definition, arguments: Vec<Type>) -> Result<Type> {
    if definition.kind == Kind::Alias
        && let Some((docs, id)) = crates.find(&definition)?
        && let Inner::TypeAlias { ty, generics } = &docs.item(id)?.inner
    {
        let mut scope = Scope::new(crates, &docs, generics);
        let mut arguments = arguments.into_iter();
        for parameter in &generics.params {
            let default = scope.parameter(parameter)?.default;
            if let Some(argument) = arguments.next().or(default) {
                scope.names.insert(parameter.name.clone(), argument);
            }
        }
        return scope.ty(ty);
    }
    Ok(Type::Named(definition, arguments))
}

fn each<A, B>(list: &[A], convert: impl FnMut(&A) -> Result<B>) -> Result<Vec<B>> {
    list.iter().map(convert).collect()
}

/// Reads types inside one item.
struct Scope<'a> {
    crates: &'a Crates<'a>,
    docs: &'a Docs,
    /// What its parameters and `Self` stand for.
    names: HashMap<String, Type>,
}

impl<'a> Scope<'a> {
    fn new(crates: &'a Crates, docs: &'a Docs, generics: &rustdoc::Generics) -> Self {
        let names = generics
            .params
            .iter()
            .map(|rustdoc::Parameter { name, kind }| match kind {
                ParameterKind::Type { .. } => (name.clone(), Type::Parameter(name.clone())),
                _ => (name.clone(), Type::Value(name.clone())),
            });
        Self {
            crates,
            docs,
            names: names.collect(),
        }
    }

    /// A struct, or a variant of an enum.
    fn variant(&self, id: Id) -> Result<Variant> {
        use rustdoc::{Fields, VariantFields};
        let item = self.docs.item(id)?;
        let (style, fields) = match &item.inner {
            Inner::Struct {
                kind: Fields::Tuple(fields),
                ..
            }
            | Inner::Variant {
                kind: VariantFields::Tuple(fields),
            } => (Style::Tuple, &fields[..]),
            Inner::Struct {
                kind: Fields::Plain { fields },
                ..
            }
            | Inner::Variant {
                kind: VariantFields::Struct { fields },
            } => (Style::Named, &fields[..]),
            _ => (Style::Unit, &[][..]),
        };
        let in_enum = matches!(item.inner, Inner::Variant { .. });
        let (mut public, mut private) = (Vec::new(), Vec::new());
        for &id in fields {
            let item = self.docs.item(id)?;
            let (Some(name), Inner::StructField(ty)) = (&item.name, &item.inner) else {
                bail!("rustdoc's item {id} is no field");
            };
            let field = Field {
                name: name.clone(),
                ty: self.ty(ty)?,
            };
            if in_enum || item.is_public() && (style == Style::Named || private.is_empty()) {
                public.push(field);
            } else {
                private.push(field);
            }
        }
        Ok(Variant {
            name: item.name.clone().unwrap_or_default(),
            style,
            non_exhaustive: item.is_non_exhaustive(),
            public,
            private,
        })
    }

    fn parameter(
        &self,
        rustdoc::Parameter { name, kind }: &rustdoc::Parameter,
    ) -> Result<Parameter> {
        let (name, bounds, default) = match kind {
            ParameterKind::Lifetime { outlives } => (name.clone(), self.lifetimes(outlives), None),
            ParameterKind::Type { bounds, default } => {
                let default = default.as_ref().map(|ty| self.ty(ty)).transpose()?;
                (
                    name.clone(),
                    each(bounds, |bound| self.bound(bound))?,
                    default,
                )
            }
            ParameterKind::Const { ty, default } => {
                let default = default.as_ref().map(|text| self.constant(text));
                (format!("const {name}"), vec![self.ty(ty)?], default)
            }
        };
        Ok(Parameter {
            name,
            bounds,
            default,
        })
    }

    fn predicate(&self, predicate: &Predicate) -> Result<(Type, Vec<Type>)> {
        Ok(match predicate {
            Predicate::Bound {
                ty,
                bounds,
                generic_params,
            } => (
                quantified(generic_params, self.ty(ty)?),
                each(bounds, |bound| self.bound(bound))?,
            ),
            Predicate::Lifetime { lifetime, outlives } => {
                (self.lifetime(lifetime), self.lifetimes(outlives))
            }
            Predicate::Equality(_) => (Type::Other("an equality", None), Vec::new()),
        })
    }

    fn bound(&self, bound: &rustdoc::Bound) -> Result<Type> {
        Ok(match bound {
            rustdoc::Bound::Trait { path, modifier, .. } if modifier == "maybe" => {
                Type::Prefixed("?".to_owned(), self.path(path)?.into())
            }
            rustdoc::Bound::Trait {
                path,
                generic_params,
                ..
            } => quantified(generic_params, self.path(path)?),
            rustdoc::Bound::Outlives(lifetime) => self.lifetime(lifetime),
            rustdoc::Bound::Use(_) => Type::Other("a `use` bound", None),
        })
    }

    fn lifetime(&self, name: &str) -> Type {
        (self.names.get(name).cloned()).unwrap_or_else(|| Type::Value(name.to_owned()))
    }

    fn lifetimes(&self, names: &[String]) -> Vec<Type> {
        names.iter().map(|name| self.lifetime(name)).collect()
    }

    fn constant(&self, text: &str) -> Type {
        let is_literal = text.starts_with(|c: char| c.is_ascii_digit() || c == '\'' || c == '-');
        match self.names.get(text) {
            Some(value) => value.clone(),
            None if is_literal || text == "true" || text == "false" => Type::Value(text.to_owned()),
            None => Type::Other("a constant that rustdoc does not evaluate", None),
        }
    }

    fn ty(&self, ty: &rustdoc::Type) -> Result<Type> {
        use rustdoc::Type as Json;
        Ok(match ty {
            Json::ResolvedPath(path) => self.path(path)?,
            Json::Generic(name) => {
                (self.names.get(name).cloned()).unwrap_or_else(|| Type::Parameter(name.clone()))
            }
            Json::Primitive(name) if name == "never" => Type::Other("the type `!`", None),
            Json::Primitive(name) => Type::Primitive(name.clone()),
            Json::Tuple(parts) => Type::Tuple(each(parts, |part| self.ty(part))?),
            Json::Slice(element) => Type::Slice(self.ty(element)?.into()),
            Json::Array { ty, len } => Type::Array([self.ty(ty)?, self.constant(len)].into()),
            Json::BorrowedRef {
                lifetime,
                is_mutable: false,
                ty,
            } => {
                let lifetime = self.lifetime(lifetime.as_deref().unwrap_or("'_"));
                Type::Reference([lifetime, self.ty(ty)?].into())
            }
            Json::BorrowedRef { ty, .. } => {
                Type::Other("a mutable reference", Some(self.ty(ty)?.into()))
            }
            Json::RawPointer { ty } => Type::Other("a raw pointer", Some(self.ty(ty)?.into())),
            Json::QualifiedPath {
                name,
                args,
                self_type,
                of,
            } => {
                let of = of.as_ref().filter(|of| !of.path.is_empty());
                Type::Associated {
                    base: self.ty(self_type)?.into(),
                    of: of.map(|of| self.path(of)).transpose()?.map(Box::new),
                    name: name.clone(),
                    arguments: self.arguments(args.as_deref())?,
                }
            }
            Json::DynTrait(_) => Type::Other("a trait object", None),
            Json::FunctionPointer(_) => Type::Other("a function pointer", None),
            Json::ImplTrait(_) | Json::Infer => Type::Other("a type without a name", None),
        })
    }

    fn path(&self, path: &rustdoc::Path) -> Result<Type> {
        match self.docs.definition(path.id) {
            Some(definition) => expand(
                self.crates,
                definition,
                self.arguments(path.args.as_deref())?,
            ),
            None => Ok(Type::Other("a type that rustdoc does not list", None)),
        }
    }

    fn arguments(&self, arguments: Option<&Arguments>) -> Result<Vec<Type>> {
        match arguments {
            None => Ok(Vec::new()),
            Some(Arguments::AngleBracketed { args, constraints }) => {
                let bindings = each(constraints, |constraint| match &constraint.binding {
                    Binding::Equality(value) => Ok(Type::Prefixed(
                        format!("{} = ", constraint.name),
                        self.argument(value)?.into(),
                    )),
                    Binding::Constraint(_) => {
                        Ok(Type::Other("a bound on an associated type", None))
                    }
                });
                Ok([each(args, |argument| self.argument(argument))?, bindings?].concat())
            }
            Some(_) => Ok(vec![Type::Other("a function's bound", None)]),
        }
    }

    fn argument(&self, argument: &Argument) -> Result<Type> {
        Ok(match argument {
            Argument::Lifetime(name) => self.lifetime(name),
            Argument::Type(ty) => self.ty(ty)?,
            Argument::Const { expr } => self.constant(expr),
            Argument::Infer => Type::Other("a type without a name", None),
        })
    }
}

fn quantified(lifetimes: &[rustdoc::Parameter], ty: Type) -> Type {
    if lifetimes.is_empty() {
        return ty;
    }
    let names = Vec::from_iter(lifetimes.iter().map(|lifetime| lifetime.name.as_str()));
    Type::Prefixed(format!("for<{}> ", names.join(", ")), ty.into())
}
