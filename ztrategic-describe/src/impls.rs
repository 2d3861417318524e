//! The impls that apply to a type, with their associated types and their methods.
//!
//! The parameters of an impl or a method are *variables*, which matching gives their values. They have a `?` before
//! their names, so that none is taken for a parameter of the type that is asked about.

use std::rc::Rc;

use anyhow::Result;
use rustdoc_types::{Attribute, Generics, Id, Impl, Item, ItemEnum};

use crate::crates::{Crates, Definition, Docs, Kind};
use crate::reading::{NAMELESS, Scope, each, generics_and_impls};
use crate::rustdoc::{is_discouraged, is_public};
use crate::types::{Associated, Bindings, Predicate, Type};

/// An impl, with its parameters bound.
pub struct Applied<'a> {
    scope: Scope<'a>,
    block: Impl,
    pub is_derived: bool,
}

/// What a call gives, if its predicates hold.
pub struct Call {
    pub output: Type,
    pub predicates: Vec<Predicate>,
}

/// The impls for `ty` of the trait `of`, or else its inherent ones. Their predicates may not hold. Those of the
/// standard library are not known.
pub fn applying<'a>(crates: &'a Crates, ty: &Type, of: Option<&Type>) -> Result<Vec<Applied<'a>>> {
    let wanted = match of {
        None => None,
        Some(Type::Named(definition, _)) => Some(definition),
        Some(_) => return Ok(Vec::new()),
    };
    let mut lists = Vec::new();
    if let Type::Named(owner, _) = ty.behind_shared().or(ty.behind_unique()).unwrap_or(ty) {
        lists.extend(listed(crates, owner)?);
    }
    if let Some(wanted) = wanted {
        lists.extend(listed(crates, wanted)?);
    }
    let (ty, mut found) = (with_defaults(crates, ty)?, Vec::new());
    for (docs, ids) in lists {
        for (item, block) in blocks(&docs, &ids) {
            let own = block.trait_.as_ref();
            match (own.map(|own| docs.definition(own.id)), wanted) {
                (None, None) => {}
                (Some(Some(own)), Some(wanted)) if is_same(&own, wanted) => {}
                _ => continue,
            }
            let mut scope = Scope::new(crates, docs.clone());
            scope.declare(&block.generics, "?");
            let mut values = Bindings::new();
            if !matches(&scope.ty(&block.for_)?, &ty, &mut values) {
                continue;
            }
            scope.names.insert("Self".to_owned(), ty.clone());
            if let (Some(own), Some(of)) = (own, of)
                && !matches(&scope.path(own)?, of, &mut values)
            {
                continue;
            }
            assign(&mut scope, &block.generics, values);
            let block = block.clone();
            let is_derived = item.attrs.contains(&Attribute::AutomaticallyDerived);
            found.push(Applied {
                scope,
                block,
                is_derived,
            });
        }
    }
    Ok(found)
}

/// The types without parameters for which a trait is implemented in its own crate, or those instances of a type
/// that have inherent impls of their own.
pub fn instances(crates: &Crates, definition: &Definition) -> Result<Vec<Type>> {
    let mut found = Vec::new();
    if let Some((docs, ids)) = listed(crates, definition)? {
        for (_, block) in blocks(&docs, &ids) {
            let of = block.trait_.as_ref().map(|of| docs.definition(of.id));
            if of.is_none_or(|of| of.as_ref() == Some(definition)) {
                found.push(Scope::new(crates, docs.clone()).ty(&block.for_)?);
            }
        }
    }
    found.retain(|ty| !ty.is_generic());
    Ok(found)
}

/// The impls that rustdoc lists with a type or a trait.
fn listed(crates: &Crates, definition: &Definition) -> Result<Option<(Rc<Docs>, Vec<Id>)>> {
    let Some((docs, id)) = crates.find(definition)? else {
        return Ok(None);
    };
    let ids = match &docs.item(id)?.inner {
        ItemEnum::Trait(of) => of.implementations.clone(),
        other => generics_and_impls(other).map_or(Vec::new(), |(_, ids)| ids.to_vec()),
    };
    Ok(Some((docs, ids)))
}

/// Not the copy of a blanket impl that rustdoc lists with each type: the trait has the impl itself.
fn blocks<'d>(docs: &'d Docs, ids: &'d [Id]) -> impl Iterator<Item = (&'d Item, &'d Impl)> {
    let items = ids.iter().filter_map(|&id| docs.item(id).ok());
    items.filter_map(|item| match &item.inner {
        ItemEnum::Impl(block) if !block.is_negative && block.blanket_impl.is_none() => {
            Some((item, block))
        }
        _ => None,
    })
}

/// What the parameters of a type with these arguments stand for, in their order.
pub fn bindings(
    crates: &Crates,
    definition: &Definition,
    arguments: &[Type],
) -> Result<Vec<(String, Type)>> {
    let Some((docs, id)) = crates.find(definition)? else {
        return Ok(Vec::new());
    };
    let Some((generics, _)) = generics_and_impls(&docs.item(id)?.inner) else {
        return Ok(Vec::new());
    };
    let mut scope = Scope::new(crates, docs.clone());
    scope.declare(generics, "");
    scope.bind(generics, arguments.to_vec())?;
    let names = generics.params.iter().map(|each| &each.name);
    Ok(names
        .map(|name| (name.clone(), scope.names[name].clone()))
        .collect())
}

/// With an argument for each of its parameters.
fn with_defaults(crates: &Crates, ty: &Type) -> Result<Type> {
    Ok(match ty {
        Type::Named(definition, arguments) if definition.package.is_some() => {
            let values = bindings(crates, definition, arguments)?.into_iter();
            Type::Named(definition.clone(), values.map(|(_, ty)| ty).collect())
        }
        _ => ty.clone(),
    })
}

/// `ty` with these values for its parameters, and the associated types that they decide.
pub fn instantiate(crates: &Crates, ty: &Type, values: &[(String, Type)]) -> Result<Type> {
    if let Type::Parameter(name) | Type::Value(name) = ty {
        let value = values.iter().find(|(own, _)| own == name);
        return Ok(value.map_or(ty, |(_, value)| value).clone());
    }
    let mut ty = ty.clone();
    for part in ty.parts_mut() {
        *part = instantiate(crates, part, values)?;
    }
    match ty {
        Type::Associated(associated) => resolve(crates, *associated),
        ty => Ok(ty),
    }
}

/// What an impl says that the type is, or else the type as it is.
pub fn resolve(crates: &Crates, associated: Associated) -> Result<Type> {
    if !matches!(associated.base, Type::Parameter(_) | Type::Associated(_)) {
        for applied in applying(crates, &associated.base, Some(&associated.of))? {
            if let Some(ty) = applied.associated(&associated.name, &associated.arguments)? {
                return Ok(ty);
            }
        }
    }
    Ok(Type::Associated(associated.into()))
}

/// Whether `ty` is `pattern` for some values of its variables. Lifetimes are not compared, nor are arguments that
/// one of the two leaves to a default.
pub fn matches(pattern: &Type, ty: &Type, values: &mut Bindings) -> bool {
    let is_alike = match (pattern, ty) {
        (Type::Parameter(name) | Type::Value(name), _) if name.starts_with('?') => {
            let value = values.entry(name.clone()).or_insert_with(|| ty.clone());
            return value.clone().at_static() == ty.clone().at_static();
        }
        (Type::Named(one, _), Type::Named(other, _)) => is_same(one, other),
        (Type::Tuple(one), Type::Tuple(other)) => one.len() == other.len(),
        (Type::Other(one, _), Type::Other(other, _)) => one == other,
        (Type::Prefixed(one, _), Type::Prefixed(other, _)) => one == other,
        (Type::Slice(_), Type::Slice(_))
        | (Type::Array(_), Type::Array(_))
        | (Type::Reference(_), Type::Reference(_)) => true,
        _ => return pattern == ty,
    };
    let [patterns, types] =
        [pattern, ty].map(|ty| ty.parts().iter().filter(|part| !part.is_lifetime()));
    is_alike && (patterns.zip(types)).all(|(pattern, ty)| matches(pattern, ty, values))
}

fn assign(scope: &mut Scope, generics: &Generics, mut values: Bindings) {
    for parameter in &generics.params {
        let value = values.remove(&format!("?{}", parameter.name));
        scope
            .names
            .extend(value.map(|value| (parameter.name.clone(), value)));
    }
}

impl Applied<'_> {
    pub fn predicates(&self) -> Result<Vec<Predicate>> {
        self.scope.predicates(&self.block.generics)
    }

    /// Its items with their names, but for those that are private or not meant to be used.
    fn items(&self) -> impl Iterator<Item = (&str, &ItemEnum)> {
        self.block.items.iter().filter_map(|&id| {
            let item = self.scope.docs.item(id).ok()?;
            let is_offered =
                self.block.trait_.is_some() || is_public(item) && !is_discouraged(item);
            is_offered.then_some((item.name.as_deref()?, &item.inner))
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.items().map(|(name, _)| name)
    }

    fn item(&self, name: &str) -> Option<&ItemEnum> {
        Some(self.items().find(|(own, _)| *own == name)?.1)
    }

    pub fn associated(&self, name: &str, arguments: &[Type]) -> Result<Option<Type>> {
        let Some(ItemEnum::AssocType {
            generics,
            type_: Some(ty),
            ..
        }) = self.item(name)
        else {
            return Ok(None);
        };
        let mut scope = self.scope.clone();
        scope.bind(generics, arguments.to_vec())?;
        scope.ty(ty).map(Some)
    }

    /// A call of its safe method `name`, if that takes these arguments, of which the first is `self`.
    pub fn call(&self, name: &str, arguments: &[Type]) -> Result<Option<Call>> {
        let Some(ItemEnum::Function(function)) = self.item(name) else {
            return Ok(None);
        };
        let (header, inputs) = (&function.header, &function.sig.inputs);
        let is_method = inputs.first().is_some_and(|(name, _)| name == "self");
        if header.is_unsafe || header.is_async || !is_method || inputs.len() != arguments.len() {
            return Ok(None);
        }
        let (mut scope, mut values) = (self.scope.clone(), Bindings::new());
        scope.declare(&function.generics, "?");
        let mut predicates = self.predicates()?;
        for (input, argument) in each(inputs, |(_, ty)| scope.ty(ty))?.iter().zip(arguments) {
            if let Type::Other(NAMELESS, bounds) = input {
                predicates.extend(bounds.iter().map(|bound| (argument.clone(), bound.clone())));
            } else if !matches(input, argument, &mut values) {
                return Ok(None);
            }
        }
        assign(&mut scope, &function.generics, values);
        predicates.extend(scope.predicates(&function.generics)?);
        let output = function.sig.output.as_ref().map(|ty| scope.ty(ty));
        let output = output.transpose()?.unwrap_or(Type::Tuple(Vec::new()));
        Ok(Some(Call { output, predicates }))
    }
}

/// The standard library moves its traits between private modules, so those go by their names.
fn is_same(one: &Definition, other: &Definition) -> bool {
    let is_standard = |each: &Definition| each.package.is_none() && each.kind == Kind::Trait;
    one == other || is_standard(one) && is_standard(other) && one.name() == other.name()
}
