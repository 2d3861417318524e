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

/// The first identifiers that declare one name in one scope. Two are enough to clash.
type FirstTwo = [Option<NodeId>; 2];

/// An input that says that the tree will be updated.
pub struct Edited;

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

    /// The [`defs_of`] every name in a scope or a record.
    synthesized fn table(z) -> Rc<FxHashMap<Name, FirstTwo>> = {
        let mut table = FxHashMap::default();
        for def in defs(z) {
            let entry = table.entry(name(def)).or_default();
            *entry = first_two(*entry, [Some(def.id()), None]);
        }
        Rc::new(table)
    };

    /// The same name by name, so that what reads one stays cached while others come and go.
    #[combine([None; 2], first_two)]
    collection fn entry(z, #[key] name: &str) -> FirstTwo {
        Def(ref name, _) => [Some(z.id()), None] for z.ancestor::<Vec<Decl>>() under name,
    }

    /// What `name` is [`declared`] as in the nearest scope where it is visible.
    #[start(declared(universe(z), name, |_| true))]
    #[cutoff]
    pub inherited fn lookup(z, name: &Name) -> Option<Option<Cursor>> {
        body in Block(decls, body, _) => {
            declared(decls, name, |_| true).or_else(|| lookup(z.parent()?, name))
        }
        _: Decl if kind(z) != Kind::Field => {
            let scope = z.parent()?;
            declared(scope, name, |decl| sees(z, decl)).or_else(|| lookup(scope, name))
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
    pub synthesized fn kind(z) -> Kind {
        Decl::Const(..) => Kind::Constant,
        Decl::Type(..) => Kind::Type,
        Decl::Var(Role::Field, ..) => Kind::Field,
        Decl::Var(..) => Kind::Variable,
        Decl::Proc(..) => Kind::Procedure,
    }

    /// Whether a node is in a declaration, a label or a step, and so is not evaluated at run time.
    #[start(true)]
    pub inherited fn is_static(z) -> bool {
        _: Vec<Stmt> => false,
        _: Label => true,
        _: Option<Exp> => true,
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
            let [first, _] = defs_of(z.ancestor::<Vec<Decl>>()?, z.lexeme()?);
            (first != Some(z.id())).then(|| format!("`{name}` is declared twice"))
        }
        end in block @ Block(_, _, end) => {
            let (opening, closing) = (name(block.left()?), name(end));
            (opening != closing).then(|| format!("expected `END {opening}`, found `END {closing}`"))
        }
        _ => None,
    }
}

/// The identifiers that a declaration, or a list of them, declares.
pub fn defs<'z>(z: Cursor<'z>) -> Vec<Cursor<'z>> {
    let mut all = Vec::new();
    let mut add = |decl: Cursor<'z>| match decl.first_child().filter(|it| it.is::<Def>()) {
        Some(def) => all.push(def),
        None => all.extend(decl.child(1).into_iter().flat_map(Cursor::children)),
    };
    match z.is::<Decl>() {
        true => add(z),
        false => z.children().for_each(add),
    }
    all
}

/// Where the list `decls` declares `name`. A table takes only that list to make, where a
/// collection surveys the whole module, which an editor repays.
pub fn defs_of(decls: Cursor, name: &Name) -> FirstTwo {
    match decls.input() {
        Some(Edited) => entry(decls, name),
        None => table(decls).get(name).copied().unwrap_or_default(),
    }
}

fn first_two(earlier: FirstTwo, later: FirstTwo) -> FirstTwo {
    match earlier {
        [None, _] => later,
        [first, second] => [first, second.or(later[0])],
    }
}

/// Whether the declaration `z` sees another of its scope. Each is visible after its end, and a
/// procedure also within itself. Procedures come last.
fn sees(z: Cursor, other: Cursor) -> bool {
    match kind(z) {
        Kind::Procedure => kind(other) != Kind::Procedure || other.index() <= z.index(),
        _ => other.index() < z.index(),
    }
}

/// Why the identifier at `z` may not refer to `decl`.
fn misuse(z: Cursor, decl: Cursor) -> Option<String> {
    // Most names are variables in a statement's expression, which is quicker to tell than `wanted`.
    let found = kind(decl);
    let is_usual = found == Kind::Variable && z.parent()?.is::<Exp>() && !is_static(z);
    match (found, if is_usual { found } else { wanted(z) }) {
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
    name: &Name,
    visible: impl Fn(Cursor) -> bool,
) -> Option<Option<Cursor<'z>>> {
    let defs = defs_of(decls, name).into_iter().flatten();
    let all = defs.filter_map(|def| decls.resolve(def)?.ancestor::<Decl>());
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
