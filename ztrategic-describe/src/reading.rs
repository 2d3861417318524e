//! Reads types and declarations out of rustdoc's items.

use std::rc::Rc;

use anyhow::{Result, bail};
use rustdoc_types::{
    self as json, AssocItemConstraintKind, Enum, GenericArg, GenericArgs, GenericBound,
    GenericParamDef, GenericParamDefKind, Generics, Id, ItemEnum, Struct, StructKind, Term,
    TraitBoundModifier, TypeAlias, Union, VariantKind, WherePredicate,
};

use crate::crates::{Crates, Definition, Docs, Kind};
use crate::impls;
use crate::rustdoc::{is_non_exhaustive, is_packed, is_public};
use crate::types::{
    Associated, Bindings, Body, Declaration, Field, Parameter, Predicate, Style, Type, Variant,
};

/// The generics and the impls of a struct, an enum or a union.
pub fn generics_and_impls(item: &ItemEnum) -> Option<(&Generics, &[Id])> {
    match item {
        ItemEnum::Struct(Struct {
            generics, impls, ..
        })
        | ItemEnum::Enum(Enum {
            generics, impls, ..
        })
        | ItemEnum::Union(Union {
            generics, impls, ..
        }) => Some((generics, impls)),
        _ => None,
    }
}

/// The declaration of a type outside the standard library.
pub fn declaration(crates: &Crates, definition: &Definition) -> Result<Option<Declaration>> {
    let Some((docs, id)) = crates.find(definition)? else {
        return Ok(None);
    };
    let item = docs.item(id)?;
    let Some((generics, impls)) = generics_and_impls(&item.inner) else {
        return Ok(None);
    };
    let mut scope = Scope::new(crates, docs.clone());
    scope.declare(generics, "");
    let own = (generics.params.iter()).map(|each| scope.names[&each.name].clone());
    let ty = Type::Named(definition.clone(), own.collect());
    scope.names.insert("Self".to_owned(), ty.clone());

    let body = match &item.inner {
        ItemEnum::Struct(_) if is_packed(item) => Body::Sealed("it is packed"),
        ItemEnum::Struct(_) => Body::Struct(scope.variant(id)?),
        ItemEnum::Enum(Enum { variants, .. }) => {
            Body::Enum(each(variants, |&id| scope.variant(id))?)
        }
        _ => Body::Sealed("it is a union"),
    };
    let mut traits = (impls.iter()).filter_map(|&id| match &docs.item(id).ok()?.inner {
        ItemEnum::Impl(block) if block.blanket_impl.is_none() => {
            docs.definition(block.trait_.as_ref()?.id)
        }
        _ => None,
    });
    Ok(Some(Declaration {
        ty,
        parameters: each(&generics.params, |parameter| scope.parameter(parameter))?,
        predicates: scope.clause(generics)?,
        body,
        non_exhaustive: is_non_exhaustive(item),
        is_zippable: traits.any(|of| of.path.starts_with("ztrategic::") && of.name() == "Zippable"),
    }))
}

/// The type that a definition with these arguments stands for. A parameter of an alias that gets no
/// argument and has no default stays a parameter.
pub fn expand(crates: &Crates, definition: Definition, arguments: Vec<Type>) -> Result<Type> {
    if definition.kind == Kind::Alias
        && let Some((docs, id)) = crates.find(&definition)?
        && let ItemEnum::TypeAlias(TypeAlias { type_, generics }) = &docs.item(id)?.inner
    {
        let mut scope = Scope::new(crates, docs.clone());
        scope.declare(generics, "");
        scope.bind(generics, arguments)?;
        return scope.ty(type_);
    }
    Ok(Type::Named(definition, arguments))
}

pub fn each<A, B>(list: &[A], convert: impl FnMut(&A) -> Result<B>) -> Result<Vec<B>> {
    list.iter().map(convert).collect()
}

/// Reads types inside one item.
#[derive(Clone)]
pub struct Scope<'a> {
    crates: &'a Crates<'a>,
    pub docs: Rc<Docs>,
    /// What its parameters and `Self` stand for.
    pub names: Bindings,
}

impl<'a> Scope<'a> {
    pub fn new(crates: &'a Crates, docs: Rc<Docs>) -> Self {
        let names = Bindings::new();
        Self {
            crates,
            docs,
            names,
        }
    }

    /// Lets each parameter stand for itself, and but for a lifetime with `prefix` before its name.
    pub fn declare(&mut self, generics: &Generics, prefix: &str) {
        for GenericParamDef { name, kind } in &generics.params {
            let own = match kind {
                GenericParamDefKind::Type { .. } => Type::Parameter(format!("{prefix}{name}")),
                GenericParamDefKind::Const { .. } => Type::Value(format!("{prefix}{name}")),
                GenericParamDefKind::Lifetime { .. } => Type::Value(name.clone()),
            };
            self.names.insert(name.clone(), own);
        }
    }

    /// Lets the parameters stand for these arguments, and the others for their defaults. Lifetimes may be left out.
    pub fn bind(&mut self, generics: &Generics, arguments: Vec<Type>) -> Result<()> {
        let mut arguments = arguments.into_iter().peekable();
        for parameter in &generics.params {
            let parameter = self.parameter(parameter)?;
            let argument = arguments.next_if(|each| each.is_lifetime() == parameter.is_lifetime());
            if let Some(argument) = argument.or(parameter.default) {
                self.names.insert(parameter.name, argument);
            }
        }
        Ok(())
    }

    /// A struct, or a variant of an enum.
    fn variant(&self, id: Id) -> Result<Variant> {
        let item = self.docs.item(id)?;
        let (style, fields) = match &item.inner {
            ItemEnum::Struct(Struct {
                kind: StructKind::Tuple(fields),
                ..
            })
            | ItemEnum::Variant(json::Variant {
                kind: VariantKind::Tuple(fields),
                ..
            }) => (Style::Tuple, fields.iter().flatten().copied().collect()),
            ItemEnum::Struct(Struct {
                kind: StructKind::Plain { fields, .. },
                ..
            })
            | ItemEnum::Variant(json::Variant {
                kind: VariantKind::Struct { fields, .. },
                ..
            }) => (Style::Named, fields.clone()),
            _ => (Style::Unit, Vec::new()),
        };
        let in_enum = matches!(item.inner, ItemEnum::Variant(_));
        let (mut public, mut private) = (Vec::new(), Vec::new());
        for id in fields {
            let item = self.docs.item(id)?;
            let (Some(name), ItemEnum::StructField(ty)) = (&item.name, &item.inner) else {
                bail!("rustdoc's item {} is no field", id.0);
            };
            let field = Field {
                name: name.clone(),
                ty: self.ty(ty)?,
            };
            if in_enum || is_public(item) && (style == Style::Named || private.is_empty()) {
                public.push(field);
            } else {
                private.push(field);
            }
        }
        Ok(Variant {
            name: item.name.clone().unwrap_or_default(),
            style,
            non_exhaustive: is_non_exhaustive(item),
            public,
            private,
        })
    }

    fn parameter(&self, GenericParamDef { name, kind }: &GenericParamDef) -> Result<Parameter> {
        let (bounds, default) = match kind {
            GenericParamDefKind::Lifetime { outlives } => (self.lifetimes(outlives), None),
            GenericParamDefKind::Type {
                bounds, default, ..
            } => {
                let default = default.as_ref().map(|ty| self.ty(ty)).transpose()?;
                (self.bounds(bounds)?, default)
            }
            GenericParamDefKind::Const { type_, default } => {
                let default = default.as_ref().map(|text| self.constant(text));
                (vec![self.ty(type_)?], default)
            }
        };
        Ok(Parameter {
            name: name.clone(),
            is_constant: matches!(kind, GenericParamDefKind::Const { .. }),
            bounds,
            default,
        })
    }

    /// The where-clause.
    fn clause(&self, generics: &Generics) -> Result<Vec<Predicate>> {
        let mut all = Vec::new();
        for predicate in &generics.where_predicates {
            let (ty, bounds) = match predicate {
                WherePredicate::BoundPredicate {
                    type_,
                    bounds,
                    generic_params,
                } => (
                    quantified(generic_params, self.ty(type_)?),
                    self.bounds(bounds)?,
                ),
                WherePredicate::LifetimePredicate { lifetime, outlives } => {
                    (self.lifetime(lifetime), self.lifetimes(outlives))
                }
                WherePredicate::EqPredicate { .. } => continue,
            };
            all.extend(bounds.into_iter().map(|bound| (ty.clone(), bound)));
        }
        Ok(all)
    }

    /// The traits that types must have, by the where-clause or by the bounds on the parameters.
    pub fn predicates(&self, generics: &Generics) -> Result<Vec<Predicate>> {
        let mut all = self.clause(generics)?;
        for GenericParamDef { name, kind } in &generics.params {
            if let GenericParamDefKind::Type {
                bounds,
                is_synthetic: false,
                ..
            } = kind
            {
                let bounds = self.bounds(bounds)?.into_iter();
                all.extend(bounds.map(|bound| (self.names[name].clone(), bound)));
            }
        }
        let is_optional =
            |bound: &Type| matches!(bound, Type::Prefixed(prefix, _) if prefix == "?");
        all.retain(|(_, bound)| !bound.is_lifetime() && !is_optional(bound));
        Ok(all)
    }

    fn bounds(&self, bounds: &[GenericBound]) -> Result<Vec<Type>> {
        each(bounds, |bound| {
            Ok(match bound {
                GenericBound::TraitBound {
                    trait_,
                    modifier: TraitBoundModifier::Maybe,
                    ..
                } => Type::Prefixed("?".to_owned(), self.path(trait_)?.into()),
                GenericBound::TraitBound {
                    trait_,
                    generic_params,
                    ..
                } => quantified(generic_params, self.path(trait_)?),
                GenericBound::Outlives(lifetime) => self.lifetime(lifetime),
                GenericBound::Use(_) => other("a `use` bound"),
            })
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
            None => other("a constant that rustdoc does not evaluate"),
        }
    }

    pub fn ty(&self, ty: &json::Type) -> Result<Type> {
        use json::Type as Json;
        Ok(match ty {
            Json::ResolvedPath(path) => self.path(path)?,
            Json::Generic(name) => {
                (self.names.get(name).cloned()).unwrap_or_else(|| Type::Parameter(name.clone()))
            }
            Json::Primitive(name) if name == "never" => other("the type `!`"),
            Json::Primitive(name) => Type::Primitive(name.clone()),
            Json::Tuple(parts) => Type::Tuple(each(parts, |part| self.ty(part))?),
            Json::Slice(element) => Type::Slice(self.ty(element)?.into()),
            Json::Array { type_, len } => Type::Array([self.ty(type_)?, self.constant(len)].into()),
            Json::BorrowedRef {
                lifetime,
                is_mutable: false,
                type_,
            } => {
                let lifetime = self.lifetime(lifetime.as_deref().unwrap_or("'_"));
                Type::Reference([lifetime, self.ty(type_)?].into())
            }
            Json::BorrowedRef { type_, .. } => self.ty(type_)?.unique(),
            Json::RawPointer { type_, .. } => Type::Other("a raw pointer", vec![self.ty(type_)?]),
            Json::QualifiedPath {
                name,
                args,
                self_type,
                trait_: Some(of),
            } => {
                let associated = Associated {
                    base: self.ty(self_type)?,
                    of: self.path(of)?,
                    is_short: of.path.is_empty(),
                    name: name.clone(),
                    arguments: self.arguments(args.as_deref())?,
                };
                impls::resolve(self.crates, associated)?
            }
            Json::DynTrait(object) => {
                let bounds = each(&object.traits, |bound| self.path(&bound.trait_))?;
                Type::Other("a trait object", bounds)
            }
            Json::ImplTrait(bounds) => Type::Other(NAMELESS, self.bounds(bounds)?),
            Json::FunctionPointer(_) => other("a function pointer"),
            Json::QualifiedPath { .. } | Json::Pat { .. } | Json::Infer => other(NAMELESS),
        })
    }

    pub fn path(&self, path: &json::Path) -> Result<Type> {
        match self.docs.definition(path.id) {
            Some(definition) => expand(
                self.crates,
                definition,
                self.arguments(path.args.as_deref())?,
            ),
            None => Ok(other("a type that rustdoc does not list")),
        }
    }

    fn arguments(&self, arguments: Option<&GenericArgs>) -> Result<Vec<Type>> {
        let (arguments, constraints) = match arguments {
            None => return Ok(Vec::new()),
            Some(GenericArgs::AngleBracketed { args, constraints }) => (args, constraints),
            Some(_) => return Ok(vec![other("a function's bound")]),
        };
        let arguments = each(arguments, |argument| match argument {
            GenericArg::Lifetime(name) => Ok(self.lifetime(name)),
            GenericArg::Type(ty) => self.ty(ty),
            GenericArg::Const(constant) => Ok(self.constant(&constant.expr)),
            GenericArg::Infer => Ok(other(NAMELESS)),
        });
        let bindings = each(constraints, |constraint| match &constraint.binding {
            AssocItemConstraintKind::Equality(Term::Type(ty)) => Ok(Type::Prefixed(
                format!("{} = ", constraint.name),
                self.ty(ty)?.into(),
            )),
            _ => Ok(other("a bound on an associated type")),
        });
        Ok([arguments?, bindings?].concat())
    }
}

/// What [`Type::Other`] says of an `impl Trait`.
pub const NAMELESS: &str = "a type without a name";

fn other(what: &'static str) -> Type {
    Type::Other(what, Vec::new())
}

fn quantified(lifetimes: &[GenericParamDef], ty: Type) -> Type {
    if lifetimes.is_empty() {
        return ty;
    }
    let names = Vec::from_iter(lifetimes.iter().map(|lifetime| lifetime.name.as_str()));
    Type::Prefixed(format!("for<{}> ", names.join(", ")), ty.into())
}
