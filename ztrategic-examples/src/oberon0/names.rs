//! Name analysis: what each identifier refers to, and where it may be used.

use std::iter::successors;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use ztrategic::prelude::*;

use super::dialects;
use super::tree::*;

/// What a name stands for, or must stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Constant,
    Type,
    Variable,
    Procedure,
    Field,
    /// A constant or a variable.
    Value,
}

attr! {
    /// The scope around the module, as a tree of its own that hangs from the root.
    pub higher_order fn universe(z) -> Vec<Decl> = {
        let def = |name: &str| Def(name.into(), Span::NONE);
        let x = |role| vec![Decl::Var(role, vec![def("x")], Type::integer())];
        let procedure = |name: &str, parameters| {
            let end = Ident(name.into(), Span::NONE);
            Decl::Proc(def(name), Block(parameters, vec![], end))
        };
        vec![
            Decl::Type(def("INTEGER"), Type::Basic),
            Decl::Type(def("BOOLEAN"), Type::Basic),
            Decl::Const(def("TRUE"), Exp::Truth),
            Decl::Const(def("FALSE"), Exp::Truth),
            procedure("Read", x(Role::ByReference)),
            procedure("Write", x(Role::ByValue)),
            procedure("WriteLn", vec![]),
        ]
    };

    /// The identifiers that a declaration, or a list of them, declares.
    #[combine]
    #[uncached]
    pub synthesized fn defs(z) -> Vec<Cursor> {
        Decl::Const(def, _) | Decl::Type(def, _) | Decl::Proc(def, _) => vec![def],
        Decl::Var(_, names, _) => names.children().collect(),
    }

    /// The same for a scope or a record, by name.
    synthesized fn table(z) -> Rc<FxHashMap<Name, Vec<NodeId>>> = {
        let mut table = FxHashMap::<_, Vec<_>>::default();
        for def in defs(z) {
            table.entry(name(def)).or_default().push(def.id());
        }
        Rc::new(table)
    };

    /// What `name` is [`declared`] as in the nearest scope where it is visible. A declaration is
    /// visible after its end, and a procedure also within itself.
    #[start(declared(universe(z), name, |_| true))]
    inherited fn lookup(z, name: &Name) -> Option<Option<Cursor>> {
        body in Block(decls, body, _) => {
            declared(decls, name, |_| true).or_else(|| lookup(z.parent()?, name))
        }
        _: Decl if kind(z) != Kind::Field => {
            let end = z.index()? + usize::from(kind(z) == Kind::Procedure);
            let visible = |decl: Cursor| decl.index() < Some(end);
            declared(z.parent()?, name, visible).or_else(|| lookup(z.parent()?, name))
        }
    }

    /// The declaration that an identifier belongs to. A use that is in error has none, and neither
    /// has a use of a name that is declared twice, so that no other error follows.
    pub synthesized fn declaration(z) -> Option<Cursor> {
        _: Use => lookup(z, z.lexeme()?)?.filter(|&decl| misuse(z, decl).is_none()),
        _: Def => z.ancestor::<Decl>(),
        end in Block(_, _, end) => procedure(z),
        _ => None,
    }

    /// The innermost procedure whose block holds the node.
    #[start(None)]
    pub inherited fn procedure(z) -> Option<Cursor> {
        _: Block => z.parent().filter(|owner| owner.is::<Decl>()),
    }

    /// What a declaration declares.
    #[uncached]
    pub synthesized fn kind(z) -> Kind {
        Decl::Const(..) => Kind::Constant,
        Decl::Type(..) => Kind::Type,
        Decl::Var(Role::Field, ..) => Kind::Field,
        Decl::Var(..) => Kind::Variable,
        Decl::Proc(..) => Kind::Procedure,
    }

    /// What a name at this place must stand for.
    #[start(Kind::Value)]
    pub inherited fn wanted(z) -> Kind {
        Type::Named(_) => Kind::Type,
        callee in Stmt::Call(callee, _) => Kind::Procedure,
        target in Stmt::Assign(target, _) | Stmt::For(target, ..) => Kind::Variable,
        index in Exp::Index(_, index, _) => Kind::Value,
        e in Decl::Const(_, e)
        | Type::Array(_, e, _)
        | Stmt::For(_, _, _, e, _)
        | Exp::Labels(e) => Kind::Constant,
    }

    /// The name error at a node.
    #[uncached]
    pub synthesized fn error(z) -> Option<String> {
        Use(ref name, _) if declaration(z).is_none() => match lookup(z, z.lexeme()?) {
            Some(decl) => Some(format!("`{name}` {}", misuse(z, decl?)?)),
            None => {
                let hint = dialects::hint(name).map_or(String::new(), |hint| format!(": {hint}"));
                Some(format!("`{name}` is not declared before this use{hint}"))
            }
        },
        Def(ref name, _) => {
            let first = table(declaration(z)?.parent()?)[name][0];
            (first != z.id()).then(|| format!("`{name}` is declared twice"))
        }
        end in block @ Block(_, _, end) => {
            let (opening, closing) = (name(block.left()?), name(end));
            (opening != closing).then(|| format!("expected `END {opening}`, found `END {closing}`"))
        }
        _ => None,
    }
}

/// Why the identifier at `z` may not refer to `decl`.
fn misuse(z: Cursor, decl: Cursor) -> Option<String> {
    match (kind(decl), wanted(z)) {
        (Kind::Variable, Kind::Variable | Kind::Value) => procedure(decl)
            .is_some_and(|owner| Some(owner) != procedure(z))
            .then(|| "belongs to an enclosing procedure, so it cannot be used here".into()),
        (Kind::Procedure, Kind::Procedure) => successors(procedure(z), |&inner| procedure(inner))
            .skip(1)
            .any(|outer| outer == decl)
            .then(|| "encloses this procedure, so it cannot be called here".into()),
        (Kind::Constant, Kind::Constant | Kind::Value) | (Kind::Type, Kind::Type) => None,
        (found, wanted) => Some(format!("is a {found:?}, not a {wanted:?}").to_lowercase()),
    }
}

/// If `name` has `visible` declarations in the list `decls`: the only one, or none if they clash.
pub fn declared<'z>(
    decls: Cursor<'z>,
    name: &str,
    visible: impl Fn(Cursor) -> bool,
) -> Option<Option<Cursor<'z>>> {
    let table = table(decls);
    let defs = table.get(name)?.iter().take(2);
    let all = defs.filter_map(|&def| decls.resolve(def)?.ancestor::<Decl>());
    let mut found = all.filter(|&decl| visible(decl));
    let first = found.next()?;
    Some(found.next().is_none().then_some(first))
}

/// Whether `decl` is one of the predeclared names.
pub fn is_predeclared(decl: Cursor) -> bool {
    decl.parent() == Some(universe(decl.root()))
}

/// The spelling of the identifier at `z`.
pub fn name(z: Cursor) -> Name {
    z.lexeme().cloned().unwrap_or_default()
}
