//! Types and their declarations, in terms that hold across crates and with every alias expanded.

use std::collections::HashMap;

use crate::crates::Definition;

/// A type, a bound or a generic argument.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    /// One for which no impl is known, as of a parameter.
    Associated(Box<Associated>),
    /// A type after `for<'a> `, `?` or `Item = `.
    Prefixed(String, Box<Type>),
    /// What no description writes, in words, and the type that it leads to or the bounds that it has.
    Other(&'static str, Vec<Type>),
}

/// `<base as of>::name<arguments>`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Associated {
    pub base: Type,
    pub of: Type,
    /// Whether the source has `T::Name`. Then the arguments of the trait are not known.
    pub is_short: bool,
    pub name: String,
    pub arguments: Vec<Type>,
}

/// A type and one of its bounds.
pub type Predicate = (Type, Type);

/// What parameters stand for.
pub type Bindings = HashMap<String, Type>;

/// Where a search ends among [runaway](Type::is_runaway) types, of which there can be very many small ones too.
pub const MOST_TYPES: usize = 1000;

const UNIQUE: &str = "a mutable reference";

impl Type {
    /// `&self`.
    pub fn shared(&self) -> Self {
        Self::Reference([Self::Value("'_".to_owned()), self.clone()].into())
    }

    /// `&mut self`.
    pub fn unique(&self) -> Self {
        Self::Other(UNIQUE, vec![self.clone()])
    }

    /// The `T` of `&T`.
    pub fn behind_shared(&self) -> Option<&Self> {
        matches!(self, Self::Reference(_)).then(|| &self.parts()[1])
    }

    /// The `T` of `&mut T`.
    pub fn behind_unique(&self) -> Option<&Self> {
        matches!(self, Self::Other(UNIQUE, _)).then(|| &self.parts()[0])
    }

    /// The first argument of the standard library's type of this name.
    pub fn inside(&self, name: &str) -> Option<&Self> {
        self.parts().first().filter(|_| self.is_standard(name))
    }

    /// Whether it is the standard library's type or trait of this name.
    pub fn is_standard(&self, name: &str) -> bool {
        matches!(self, Self::Named(own, _) if own.package.is_none() && own.name() == name)
    }

    /// The types directly inside it.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Named(_, parts) | Self::Tuple(parts) | Self::Other(_, parts) => parts,
            Self::Array(parts) | Self::Reference(parts) => &**parts,
            Self::Slice(part) | Self::Prefixed(_, part) => std::slice::from_ref(part),
            Self::Associated(associated) => std::slice::from_ref(&associated.base),
            Self::Primitive(_) | Self::Parameter(_) | Self::Value(_) => &[],
        }
    }

    /// All types directly inside it, also the trait of an associated one.
    pub fn parts_mut(&mut self) -> Vec<&mut Type> {
        match self {
            Self::Named(_, parts) | Self::Tuple(parts) | Self::Other(_, parts) => {
                parts.iter_mut().collect()
            }
            Self::Array(parts) | Self::Reference(parts) => parts.iter_mut().collect(),
            Self::Slice(part) | Self::Prefixed(_, part) => vec![part],
            Self::Associated(associated) => {
                let Associated {
                    base,
                    of,
                    arguments,
                    ..
                } = &mut **associated;
                [base, of].into_iter().chain(arguments).collect()
            }
            Self::Primitive(_) | Self::Parameter(_) | Self::Value(_) => Vec::new(),
        }
    }

    pub fn is_primitive(&self, name: &str) -> bool {
        matches!(self, Self::Primitive(own) if own == name)
    }

    pub fn is_lifetime(&self) -> bool {
        matches!(self, Self::Value(text) if text.starts_with('\'') && !text.ends_with('\''))
    }

    /// Whether `test` holds for it or for any type inside it.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// Whether a type parameter occurs in it.
    pub fn is_generic(&self) -> bool {
        self.any(&|part| matches!(part, Self::Parameter(_)))
    }

    /// Whether it is larger than anyone writes. A type like `Nested<T>(Box<Nested<(T, T)>>)` leads to ever larger
    /// ones, so a search ends at these.
    pub fn is_runaway(&self) -> bool {
        fn size(ty: &Type) -> usize {
            1 + ty.parts().iter().map(size).sum::<usize>()
        }
        size(self) > 64
    }

    /// With `'static` for each lifetime, which is where a type is a node.
    pub fn at_static(mut self) -> Self {
        fn replace(ty: &mut Type) {
            if ty.is_lifetime() {
                *ty = Type::Value("'static".to_owned());
            }
            ty.parts_mut().into_iter().for_each(replace);
        }
        replace(&mut self);
        self
    }
}

/// A struct, an enum or a union.
#[derive(Debug)]
pub struct Declaration {
    /// The type, with its parameters as its arguments.
    pub ty: Type,
    pub parameters: Vec<Parameter>,
    /// The where-clause.
    pub predicates: Vec<Predicate>,
    pub body: Body,
    pub non_exhaustive: bool,
    pub is_zippable: bool,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub is_constant: bool,
    /// For a constant, its type.
    pub bounds: Vec<Type>,
    pub default: Option<Type>,
}

impl Parameter {
    /// `'a`, `T` or `const N`.
    pub fn declared(&self) -> String {
        let keyword = if self.is_constant { "const " } else { "" };
        format!("{keyword}{}", self.name)
    }

    pub fn is_lifetime(&self) -> bool {
        self.name.starts_with('\'')
    }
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

    /// The types of all fields, public or not.
    pub fn field_types(&self) -> impl Iterator<Item = &Type> {
        let variants = self.variants().iter();
        let fields = variants.flat_map(|each| each.public.iter().chain(&each.private));
        fields.map(|field| &field.ty)
    }

    /// What a pattern for `field` of `variant` adds to the path of the type.
    pub fn suffix(&self, variant: &Variant, field: &Field) -> String {
        match self.body {
            Body::Enum(_) => format!("::{}.{}", variant.name, field.name),
            _ => format!(".{}", field.name),
        }
    }

    /// Why it cannot be entered by its fields, if so.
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
