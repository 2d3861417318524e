//! What an editor shows about a node: where it is declared, where it is used, and what it is.

use ztrategic::prelude::*;

use super::constants::{length, value};
use super::names::{defs_of, lookup, name};
use super::tree::*;
use super::types::{field, is_parameter, show, type_of};

attr! {
    /// The identifier that declares this one, also where this one is misused.
    #[uncached]
    pub synthesized fn definition(z) -> Option<Cursor> {
        _: Use => def_in(lookup(z, &name(z))??, &name(z)),
        selected in Exp::Select(record, selected) => {
            def_in(field(type_of(record)?, &name(selected))??, &name(selected))
        }
        end in block @ Block(_, _, end) => block.left(),
        own in Module(own, _) => Some(own),
        _: Def => Some(z),
        _ => None,
    }

    /// The identifiers that have this one as their [`definition`], in source order.
    pub collection fn references(z) -> Vec<Cursor> {
        _: Def => vec![z] for z,
        _: Use => vec![z] for definition(z),
        _: Ident => vec![z] for definition(z),
    }

    /// An expression's type and value, or an identifier's declaration.
    #[uncached]
    pub synthesized fn summary(z) -> Option<String> {
        _: Exp if let Some(n) = value(z) => Some(format!("INTEGER = {n}")),
        _: Exp => type_of(z).map(show),
        _ => definition(z).and_then(|def| heading(def.ancestor::<Decl>()?, &name(def))),
    }

    /// A declaration as if it declared only `name`, with constants evaluated and without a body.
    #[uncached]
    synthesized fn heading(z, name: &Name) -> Option<String> {
        Decl::Const(..) if let Some(n) = value(z) => Some(format!("CONST {name} = {n}")),
        Decl::Const(..) => Some(format!("CONST {name}: {}", show(type_of(z)?))),
        Decl::Type(_, Type::Basic) => Some(format!("TYPE {name}")),
        Decl::Type(_, ty) => Some(format!("TYPE {name} = {}", written(ty))),
        Decl::Var(Role::ByValue | Role::Field, _, ty) => Some(format!("{name}: {}", written(ty))),
        Decl::Var(_, _, ty) => Some(format!("VAR {name}: {}", written(ty))),
        Decl::Proc(_, Block(decls, ..)) => {
            let parameters = decls.children().take_while(|&decl| is_parameter(decl));
            Some(format!("PROCEDURE {name}({})", list(parameters, "; ")))
        }
    }

    /// A type, a parameter or a field, on one line.
    #[uncached]
    synthesized fn written(z) -> String {
        Type::Named(used) => name(used).to_string(),
        Type::Array(_, _, element) => {
            let size = length(z).map_or("?".into(), |size| size.to_string());
            format!("ARRAY {size} OF {}", written(element))
        }
        Type::Record(_, []) => "RECORD END".into(),
        Type::Record(_, fields) => format!("RECORD {} END", list(fields.children(), "; ")),
        Decl::Var(ref role, names, ty) => {
            let mark = if *role == Role::ByReference { "VAR " } else { "" };
            format!("{mark}{}: {}", list(names.children(), ", "), written(ty))
        }
        _: Def => name(z).to_string(),
    }
}

/// The innermost node whose own tokens hold or touch `offset`.
pub fn node_at(root: Cursor, offset: usize) -> Option<Cursor> {
    let touched =
        tu::query! { |_, z| Span(start, end) if (*start..=*end).contains(&offset) => z.id() };
    root.resolve(tu::full_td(touched).first(root)?)?.parent()
}

/// The identifier with which `decl` declares `name`.
fn def_in<'z>(decl: Cursor<'z>, name: &Name) -> Option<Cursor<'z>> {
    let [first, _] = defs_of(decl.parent()?, name);
    decl.resolve(first?)
}

fn list<'z>(nodes: impl Iterator<Item = Cursor<'z>>, separator: &str) -> String {
    Vec::from_iter(nodes.map(written)).join(separator)
}
