//! The checker in attributes: once node by node, and once with salsa's grain of a function.

use ztrategic::prelude::*;

use crate::language::Exp::{self, Add, Call, Less, Number, Parameter, Var};
use crate::language::{
    Binding, Checker, Edit, Editor, Error, Function, Signature, Type, check, mismatch, undeclared,
};
use crate::parser::{Origin, parse};

attr! {
    /// The signature of the first function of each name, at the root.
    #[combine(None, Option::or)]
    collection fn signature(z, #[key] name: &str) -> Option<Signature> {
        Function { ref name, ref signature, .. } => Some(*signature) for z.root() under name,
    }

    /// The first binding of each name, at the body of a function.
    #[combine(None, Option::or)]
    collection fn local(z, #[key] name: &str) -> Option<Cursor> {
        Binding(ref name, _) => Some(z) for z.parent() under name,
    }

    #[uncached]
    synthesized fn binding(z) -> Option<Cursor> {
        Var(ref name, _) => {
            let own = z.ancestor::<Binding>()?;
            local(own.parent()?, name).filter(|binding| binding.index() < own.index())
        }
    }

    #[cutoff]
    synthesized fn type_of(z) -> Option<Type> {
        Number(..) | Add(..) => Some(Type::Int),
        Less(..) => Some(Type::Bool),
        Parameter(_) => Some(z.ancestor::<Function>()?.lexeme::<Signature>()?.0),
        Var(..) => type_of(binding(z)?),
        Call(ref name, ..) => Some(signature(z.root(), name)?.1),
        Binding(_, value) => type_of(value),
    }

    #[uncached]
    synthesized fn error(z) -> Option<String> {
        Var(ref name, _) if binding(z).is_none() => Some(undeclared(name)),
        Call(ref name, ..) if signature(z.root(), name).is_none() => Some(undeclared(name)),
        argument in Call(ref name, argument, _) => mismatch(type_of(z), signature(z.root(), name)?.0),
        a | b in Add(a, b, _) | Less(a, b, _) => mismatch(type_of(z), Type::Int),
        _ => None,
    }

    pub collection fn node_errors(z) -> Vec<(NodeId, String)> {
        _: Exp if let Some(message) = error(z) => vec![(z.id(), message)] for z.root(),
    }
}

attr! {
    #[cutoff]
    synthesized fn function_errors(z) -> Vec<Error> {
        Function { signature: ref own, ref body, .. } => check(body, own.0, &|name| signature(z.root(), name)),
    }

    /// It holds no origins, so it stays cached while they move.
    synthesized fn program_errors(z) -> Vec<(NodeId, Error)> =
        z.children().flat_map(|f| function_errors(f).into_iter().map(move |it| (f.id(), it))).collect();
}

fn placed(error: Error, function: Cursor) -> Option<Error> {
    Some(error.placed(function.get::<Function>()?.origin))
}

pub struct Attributed<const BY_NODE: bool>(Zipper<Vec<Function>>);

pub type ByNode = Attributed<true>;
pub type ByFunction = Attributed<false>;

impl<const BY_NODE: bool> Checker for Attributed<BY_NODE> {
    fn new(program: Vec<Function>) -> Self {
        Self(Zipper::new(program))
    }

    fn edit(&mut self, edit: Edit) {
        fn set<N: 'static>(zipper: &mut Zipper<Vec<Function>>, path: &[usize], node: N) {
            let focus = zipper
                .root()
                .descend(path)
                .expect("the program has this node");
            assert!(focus.set(node).is_ok());
        }

        match edit {
            Edit::Literal(function, n) => set(&mut self.0, &[function, 2, 0, 1, 0], n),
            Edit::Value(function, value) => set(&mut self.0, &[function, 2, 0, 1], value),
            Edit::Signature(signature) => set(&mut self.0, &[0, 1], signature),
        }
    }

    fn errors(&self) -> Vec<Error> {
        let root = self.0.cursor().root();
        if BY_NODE {
            let located = |(id, message)| {
                let z = root.resolve(id)?;
                placed(
                    Error(z.get::<Exp>()?.span(), message),
                    z.ancestor::<Function>()?,
                )
            };
            node_errors(root).into_iter().filter_map(located).collect()
        } else {
            let located = |(id, error)| placed(error, root.resolve(id)?);
            program_errors(root)
                .into_iter()
                .filter_map(located)
                .collect()
        }
    }
}

impl<const BY_NODE: bool> Attributed<BY_NODE> {
    /// An equation that reads a whole function reads its spans, so those must not move with it.
    const ORIGIN: Origin = if BY_NODE {
        Origin::File
    } else {
        Origin::Function
    };
}

impl<const BY_NODE: bool> Editor for Attributed<BY_NODE> {
    fn open(text: &str) -> Self {
        Self::new(parse(text, Self::ORIGIN))
    }

    fn typed(&mut self, text: &str) -> Vec<Error> {
        self.0.update(parse(text, Self::ORIGIN));
        self.errors()
    }
}
