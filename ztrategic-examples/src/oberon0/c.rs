//! From a desugared and lifted module to C99.
//!
//! Every name of the user's gets an underscore at its end, which keeps it apart from C's keywords,
//! its library and the run-time support. Each array is wrapped in a struct.

use ztrategic::prelude::*;

use super::constants::{length, value};
use super::diagnostic::Diagnostic;
use super::names::{declaration, defs, is_predeclared, name};
use super::order::{Order, check, has_check, sequence};
use super::tree::{Op::*, *};
use super::types::{is_composite, is_parameter, is_reference, parameter, type_of};
use crate::cli::Lines;

/// The size of the largest type that is translated. C compilers refuse types that no memory holds.
pub const MAX_TYPE_BYTES: u64 = 1 << 40;

/// A larger variable lives on the heap, since the stack and the static data are small.
const MAX_DIRECT_BYTES: u64 = 16 << 10;

/// A longer `IF` is not written with `else if`, which nests, so that compilers take quadratic time.
const MAX_CHAINED_BRANCHES: usize = 100;

/// Marks the two ends of a source offset that is to become a line number.
const LINE: char = '@';

/// The C program for `module`, whose source has these `lines`.
pub fn translate(module: Cursor, lines: &Lines) -> String {
    let mut out = concat!(include_str!("runtime.c"), "\n").to_owned();
    let (start, mut order, mut depth) = (out.len(), Order::default(), 0);
    for line in code(module).lines() {
        depth -= usize::from(line.starts_with('}'));
        out += &"    ".repeat(depth);
        let mut numbered = String::new();
        for (index, part) in line.split(LINE).enumerate() {
            match part.parse() {
                Ok(offset) if index % 2 == 1 => {
                    numbered += &lines.position(offset).line.to_string()
                }
                _ => numbered += part,
            }
        }
        order.write(&numbered, &mut out);
        out.push('\n');
        depth += usize::from(line.ends_with('{'));
    }
    out.insert_str(start, &order.declaration());
    out
}

/// An error for each innermost type that exceeds [`MAX_TYPE_BYTES`].
pub fn oversized(module: Cursor) -> Vec<Diagnostic> {
    let too_large = |ty: &Type, z: Cursor| match ty {
        Type::Array(keyword, ..) | Type::Record(keyword, _) if bytes(z) > MAX_TYPE_BYTES => {
            let message = format!("this type takes more than {} TiB", MAX_TYPE_BYTES >> 40);
            Some(Diagnostic::new(*keyword, message))
        }
        _ => None,
    };
    let mut errors: Vec<_> = tu::stop_bu(tu::mono_z(too_large)).collect(module);
    errors.sort_by_key(|error| error.span.0);
    errors
}

attr! {
    /// The C text of a node, without indentation. That of a list is that of its members.
    #[combine]
    #[uncached]
    synthesized fn code(z) -> String {
        Module(_, block @ Block(decls, ..)) => {
            let (decls, body) = (code(decls), body(block));
            format!("{decls}\nint main(void) {{\nob_start();\n{body}return ob_finish();\n}}\n")
        }

        Decl::Const(def, e) => format!("enum {{ {} = {} }};\n", c_name(def), literal(value(e))),
        Decl::Type(def, ty) => format!("typedef {} {};\n", code(ty), c_name(def)),
        Decl::Var(Role::Field, _, ty) => format!("{} {};\n", code(ty), each(z, c_name)),
        Decl::Var(Role::Variable, _, ty) => format!("{} {};\n", code(ty), each(z, variable)),
        Decl::Var(..) => String::new(),
        Decl::Proc(def, block @ Block(decls, ..)) => {
            let parameters = decls
                .children()
                .filter_map(formals)
                .reduce(|all, next| all + ", " + &next);
            let parameters = parameters.as_deref().unwrap_or("void");
            let used = defs(decls)
                .into_iter()
                .map(|def| format!("(void){};\n", c_name(def)));
            let inside = code(decls) + &String::from_iter(used) + &body(block);
            format!("\nvoid {}({parameters}) {{\n{inside}}}\n", c_name(def))
        }

        // C has neither empty arrays nor empty structs.
        Type::Named(name) => c_name(name),
        Type::Array(_, _, element) => {
            let length = literal(length(z).max(Some(1)));
            format!("struct {{\n{} at[{length}];\n}}", code(element))
        }
        Type::Record(_, []) => "struct { char empty; }".into(),
        Type::Record(_, fields) => format!("struct {{\n{}}}", code(fields)),

        Stmt::Assign(target, e) => sequence(&format!("{} = {}", code(target), code(e))) + ";\n",
        Stmt::Call(callee, arguments) => {
            let arguments = Vec::from_iter(arguments.children().map(actual));
            let predeclared = declaration(callee).is_some_and(is_predeclared);
            let before = if predeclared { "" } else { "ob_call();\n" };
            let call = format!("{}({})", c_name(callee), arguments.join(", "));
            format!("{before}{};\n", sequence(&call))
        }
        Stmt::If(branches, otherwise) if branches.child_count() > MAX_CHAINED_BRANCHES => {
            let branches = String::from_iter(branches.children().map(breaking));
            format!("do {{\n{branches}{}}} while (0);\n", code(otherwise))
        }
        Stmt::If(branches, otherwise) => {
            let branches = Vec::from_iter(branches.children().map(code)).join(" else if ");
            match code(otherwise) {
                otherwise if otherwise.is_empty() => format!("if {branches}\n"),
                otherwise => format!("if {branches} else {{\n{otherwise}}}\n"),
            }
        }
        Stmt::While(branch) => format!("while {}\n", code(branch)),
        Branch(condition, body) => {
            format!("({}) {{\n{}}}", sequence(&code(condition)), code(body))
        }

        Exp::Number(ref number, _) => number.to_string(),
        Exp::Named(name) if declaration(name).is_some_and(is_pointer) => {
            format!("(*{})", c_name(name))
        }
        Exp::Named(name) => c_name(name),
        Exp::Index(array, index, _) => {
            let length = literal(type_of(array).and_then(length));
            let checked = format!("ob_index({}, {length}, {})", code(index), line(index));
            let checked = if value(index).is_some() { checked } else { check(&checked) };
            format!("{}.at[{checked}]", code(array))
        }
        Exp::Select(record, field) => format!("{}.{}", code(record), c_name(field)),
        Exp::Paren(e, _) | Exp::Unary(Add, e, _) => code(e),
        Exp::Unary(Not, e, _) => format!("!{}", code(e)),
        Exp::Unary(_, Exp::Number(ref number, _), _) => format!("-{number}"),
        Exp::Unary(_, e, _) => format!("ob_sub(0, {})", code(e)),
        Exp::Binary(And, a, b) => conditional(a, "&&", b),
        Exp::Binary(Or, a, b) => conditional(a, "||", b),
        Exp::Binary(Div, a, b) => division("ob_div", a, b),
        Exp::Binary(Mod, a, b) => division("ob_mod", a, b),
        Exp::Binary(ref op, a, b) => {
            let function = format!("ob_{op:?}").to_lowercase();
            format!("{function}({}, {})", code(a), code(b))
        }
    }

    /// A branch of a long `IF`, which leaves the `do` around all of them.
    #[uncached]
    synthesized fn breaking(z) -> String {
        Branch(condition, body) => {
            format!("if ({}) {{\n{}break;\n}}\n", sequence(&code(condition)), code(body))
        }
    }

    /// The statements of a block, between those that make and free its large variables.
    #[uncached]
    synthesized fn body(z) -> String {
        Block(decls, statements, _) => {
            let (mut new, mut free) = (String::new(), String::new());
            for def in decls
                .children()
                .filter(|&decl| is_on_heap(decl))
                .flat_map(defs)
            {
                let name = c_name(def);
                new += &format!("{name} = ob_new(sizeof *{name}, {});\n", line(def));
                free += &format!("free({name});\n");
            }
            new + &code(statements) + &free
        }
    }

    #[uncached]
    synthesized fn formals(z) -> Option<String> {
        Decl::Var(_, _, ty) if is_parameter(z) => {
            let star = if is_reference(z) { "*" } else { "" };
            let formal = |def: Cursor| format!("{} {star}{}", code(ty), c_name(def));
            Some(each(z, formal))
        }
        _ => None,
    }

    /// A bound on the size of a type in C, or of all that a declaration of fields declares.
    #[combine(0, u64::saturating_add)]
    synthesized fn bytes(z) -> u64 {
        Type::Basic | Type::Record(_, []) => 4,
        Type::Named(_) => type_of(z).map_or(0, bytes),
        Type::Array(_, _, element) => {
            let length = length(z).map_or(1, i32::unsigned_abs).max(1);
            bytes(element).saturating_mul(length.into())
        }
        Decl::Var(_, names, ty) => bytes(ty).saturating_mul(names.child_count() as u64),
    }

    #[uncached]
    synthesized fn is_on_heap(z) -> bool {
        Decl::Var(Role::Variable, _, ty) => bytes(ty) > MAX_DIRECT_BYTES,
        _ => false,
    }
}

/// An operator that may skip its second operand, so that the checks of that stay where they are.
fn conditional(a: Cursor, operator: &str, b: Cursor) -> String {
    match (code(a), code(b)) {
        (a, b) if has_check(&b) => check(&format!("({a} {operator} {})", sequence(&b))),
        (a, b) => format!("({a} {operator} {b})"),
    }
}

fn division(function: &str, a: Cursor, b: Cursor) -> String {
    let c = format!("{function}({}, {}, {})", code(a), code(b), line(b));
    match value(b) {
        Some(0) | None => check(&c),
        Some(_) => c,
    }
}

fn is_pointer(decl: Cursor) -> bool {
    is_reference(decl) || is_on_heap(decl)
}

/// The declarator of a variable. Locals start as zero too, so that none is read uninitialised.
fn variable(def: Cursor) -> String {
    match declaration(def) {
        Some(decl) if is_on_heap(decl) => format!("*{} = 0", c_name(def)),
        decl if decl.and_then(type_of).is_some_and(is_composite) => {
            format!("{} = {{0}}", c_name(def))
        }
        _ => format!("{} = 0", c_name(def)),
    }
}

fn actual(argument: Cursor) -> String {
    let by_reference = parameter(argument).is_some_and(is_reference);
    format!("{}{}", if by_reference { "&" } else { "" }, code(argument))
}

/// The `text` of each identifier that `decl` declares, between commas.
fn each(decl: Cursor, text: impl Fn(Cursor) -> String) -> String {
    Vec::from_iter(defs(decl).into_iter().map(text)).join(", ")
}

fn c_name(ident: Cursor) -> String {
    let predeclared = declaration(ident).is_some_and(is_predeclared);
    format!("{}{}", name(ident), if predeclared { "" } else { "_" })
}

fn literal(value: Option<i32>) -> String {
    match value.expect("each constant of a correct program has a value") {
        i32::MIN => format!("{} - 1", i32::MIN + 1),
        value => value.to_string(),
    }
}

/// Stands for the line on which the node at `z` starts.
fn line(z: Cursor) -> String {
    format!("{LINE}{}{LINE}", span(z).0)
}
