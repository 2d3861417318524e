//! From tokens to the tree.

use peg::{Parse, RuleResult};

use super::builder::Builder;
use super::diagnostic::Diagnostic;
use super::dialects;
use super::syntax_error::explain;
use super::tokens::{Key, Tokens};
use super::tree::*;

/// Parses a program.
///
/// # Errors
/// The first syntax error, or the place where the program is nested too deeply.
pub fn parse(text: &str) -> Result<Module, Diagnostic> {
    if u32::try_from(text.len()).is_err() {
        let message = "the program is larger than 4 GiB".to_owned();
        return Err(Diagnostic::new(Span(0, 0), message));
    }
    let tokens = Tokens::new(text);
    let builder = Builder::new(&tokens);
    let error = match grammar::module(&tokens, &builder) {
        Ok(module) => return Ok(module),
        Err(error) => error,
    };
    if let Some(too_deep) = builder.too_deep() {
        return Err(too_deep);
    }
    let plain = explain(&tokens, &error);
    Err(dialects::cause(tokens, &error, reach).unwrap_or(plain))
}

/// The position at which the grammar gives up.
fn reach(tokens: &Tokens<'_>) -> usize {
    let parsed = grammar::module(tokens, &Builder::new(tokens));
    parsed.map_or_else(|error| error.location, |_| usize::MAX)
}

peg::parser! {
    // The argument `n` counts the procedures, statements and types around a rule, and `d` the
    // brackets and prefix operators. No two alternatives share more than their first token, so
    // parsing takes linear time.
    grammar grammar<'a>(build: &Builder<'a>) for Tokens<'a> {
        pub rule module() -> Module
            = "MODULE" name:ident() ";" block:block(0) "." end_of_file()
            { Module(name, block) }

        rule end_of_file() = #{ end_of_file } / expected!("the end of the file")

        rule block(n: usize) -> Block
            = constants:section(<"CONST">, <d:def() "=" e:exp() { Decl::Const(d, e) }>)
              types:section(<"TYPE">, <d:def() "=" t:ty(n) { Decl::Type(d, t) }>)
              variables:section(<"VAR">, <typed(n, Role::Variable)>)
              procedures:(p:procedure(n) ";" { p })*
              body:("BEGIN" s:statements(n) { s })? "END" name:ident()
            {
                let all = [constants, types, variables, procedures];
                Block(fitted(all.into_iter().flatten().collect()), body.unwrap_or_default(), name)
            }

        rule section(keyword: rule<()>, item: rule<Decl>) -> Vec<Decl>
            = items:(keyword() items:(i:item() ";" { i })* { items })? { items.unwrap_or_default() }

        rule procedure(n: usize) -> Decl
            = "PROCEDURE" nest(n) name:def() formals:("(" f:formals(n + 1) ** ";" ")" { f })? ";"
              block:block(n + 1)
            {
                let Block(locals, body, end) = block;
                let decls = formals.into_iter().flatten().chain(locals).collect();
                Decl::Proc(name, Block(fitted(decls), body, end))
            }

        rule formals(n: usize) -> Decl
            = "VAR" d:typed(n, Role::ByReference) { d }
            / typed(n, Role::ByValue)

        rule typed(n: usize, role: Role) -> Decl
            = names:def() ++ "," ":" t:ty(n) { Decl::Var(role, fitted(names), t) }

        rule ty(n: usize) -> Type
            = name:used() { Type::Named(name) }
            / s:at(<"ARRAY">) nest(n) size:exp() "OF" element:ty(n + 1)
              { Type::Array(s, size, Box::new(element)) }
            / s:at(<"RECORD">) nest(n) fields:(typed(n + 1, Role::Field)?) ++ ";" "END"
              { Type::Record(s, present(fields)) }

        rule statements(n: usize) -> Vec<Stmt>
            = all:(statement(n)?) ++ ";" { present(all) }

        rule statement(n: usize) -> Stmt
            = simple() / compound(n) / expected!("a statement")

        rule simple() -> Stmt
            = quiet! { &name() } s:(
                target:(place(0) { build.pop() }) ":=" value:exp() { Stmt::Assign(target, value) }
                / name:used() arguments:("(" a:exp() ** "," ")" { a })?
                  { Stmt::Call(name, fitted(arguments.unwrap_or_default())) }
            ) { s }

        rule compound(n: usize) -> Stmt
            = quiet! { "IF" } nest(n) branches:branch(n, <e:exp() "THEN" { e }>) ++ "ELSIF"
              rest:otherwise(n) "END" { Stmt::If(fitted(branches), rest) }
            / quiet! { "WHILE" } nest(n) b:branch(n, <e:exp() "DO" { e }>) "END"
              { Stmt::While(b) }
            / quiet! { "FOR" } nest(n) v:used() ":=" from:exp() "TO" to:exp()
              by:("BY" e:exp() { e })? "DO" body:statements(n + 1) "END"
              { Stmt::For(Exp::Named(v), from, to, by, body) }
            / quiet! { "CASE" } nest(n) selector:exp() "OF" arms:branch(n, <labels()>) ++ "|"
              rest:otherwise(n) "END" { Stmt::Case(selector, fitted(arms), rest) }

        rule branch(n: usize, condition: rule<Exp>) -> Branch
            = c:condition() body:statements(n + 1) { Branch(c, body) }

        rule otherwise(n: usize) -> Vec<Stmt>
            = body:("ELSE" s:statements(n + 1) { s })? { body.unwrap_or_default() }

        rule labels() -> Exp
            = all:(low:exp() high:(".." e:exp() { e })? { Label(low, high) }) ++ "," ":"
            { Exp::Labels(fitted(all)) }

        // The rules for the parts of an expression leave their results on the builder's stack.
        rule exp() -> Exp = comparison(0) { build.pop() }
        rule comparison(d: usize)
            = sum(d) (op:operator(<relation()>) sum(d) {? build.binary(op) })?
        rule sum(d: usize)
            = product(d) (op:operator(<adding()>) product(d) {? build.binary(op) })*
        rule product(d: usize)
            = factor(d) (op:operator(<multiplying()>) factor(d) {? build.binary(op) })*

        rule operator(kind: rule<Op>) -> (usize, Op)
            = p:position!() op:(quiet! { kind() } / expected!("an operator")) { (p, op) }

        rule relation() -> Op
            = "=" { Op::Eq } / "#" { Op::Ne } / "<" { Op::Lt } / "<=" { Op::Le }
            / ">" { Op::Gt } / ">=" { Op::Ge }
        rule adding() -> Op = "+" { Op::Add } / "-" { Op::Sub } / "OR" { Op::Or }
        rule multiplying() -> Op
            = "*" { Op::Mul } / "DIV" { Op::Div } / "MOD" { Op::Mod } / "&" { Op::And }
        rule prefix() -> Op = "+" { Op::Add } / "-" { Op::Sub } / "~" { Op::Not }

        rule factor(d: usize)
            = quiet! { &name() } place(d)
            / quiet! { number() }
            / p:position!() quiet! { "(" } descend(d) comparison(d + 1) close:at(<")">)
              {? build.wrap(p, |e| Exp::Paren(e, build.span(p).hull(close))) }
            / p:position!() op:quiet! { prefix() } descend(d) factor(d + 1)
              {? build.wrap(p, |e| Exp::Unary(op, e, build.span(p))) }
            / expected!("an expression")

        rule place(d: usize) = (name:used() { build.push(Exp::Named(name)) }) selector(d)*

        rule selector(d: usize)
            = p:position!() "." field:ident() {? build.wrap(p, |e| Exp::Select(e, field)) }
            / p:position!() "[" descend(d) comparison(d + 1) close:at(<"]">)
              {? build.join(p, |array, index| Exp::Index(array, index, close)) }

        rule number() = p:#{ |input, at| input.take(at, Key::NUMBER) } {? build.number(p) }

        rule name() -> usize = #{ |input, at| input.take(at, Key::NAME) } / expected!("a name")
        rule def() -> Def = p:name() { Def(build.name(p), build.span(p)) }
        rule used() -> Use = p:name() { Use(build.name(p), build.span(p)) }
        rule ident() -> Ident = p:name() { Ident(build.name(p), build.span(p)) }

        rule at(token: rule<()>) -> Span = p:position!() token() { build.span(p) }
        rule nest(n: usize) = p:position!() {? build.limit_nesting(p - 1, n + 1) }
        rule descend(d: usize) = p:position!() {? build.limit_depth(p - 1, d + 1) }
    }
}

fn end_of_file(input: &Tokens<'_>, at: usize) -> RuleResult<()> {
    match input.is_eof(at) {
        true => RuleResult::Matched(at, ()),
        false => RuleResult::Failed,
    }
}

/// A list without spare room. Most are shorter than the least that a `Vec` grows to.
fn fitted<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}

/// The statements or fields that are not empty.
fn present<T>(items: Vec<Option<T>>) -> Vec<T> {
    fitted(items.into_iter().flatten().collect())
}
