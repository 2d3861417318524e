//! From tokens to the tree.

use std::cell::{OnceCell, RefCell};

use peg::{Parse, RuleResult};
use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::dialects;
use super::syntax_error::explain;
use super::tokens::{Key, Tokens};
use super::tree::*;

/// How deep procedures, statements and types may be nested in one another.
pub const MAX_NESTING: usize = 1_000;

/// How deep an expression may be. Each operator, selector and pair of parentheses adds a level, so
/// `a + b + c` has two.
pub const MAX_EXPRESSION_DEPTH: usize = 5_000;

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
    if let Some(too_deep) = builder.too_deep.into_inner() {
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

/// An expression and its depth.
type Deep = (Exp, usize);

enum Selector {
    Field(Ident),
    Index(Deep, Span),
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
                Block(all.into_iter().flatten().collect(), body.unwrap_or_default(), name)
            }

        rule section(keyword: rule<()>, item: rule<Decl>) -> Vec<Decl>
            = items:(keyword() items:(i:item() ";" { i })* { items })? { items.unwrap_or_default() }

        rule procedure(n: usize) -> Decl
            = "PROCEDURE" nest(n) name:def() formals:("(" f:formals(n + 1) ** ";" ")" { f })? ";"
              block:block(n + 1)
            {
                let Block(locals, body, end) = block;
                let decls = formals.into_iter().flatten().chain(locals).collect();
                Decl::Proc(name, Block(decls, body, end))
            }

        rule formals(n: usize) -> Decl
            = "VAR" d:typed(n, Role::ByReference) { d }
            / typed(n, Role::ByValue)

        rule typed(n: usize, role: Role) -> Decl
            = names:def() ++ "," ":" t:ty(n) { Decl::Var(role, names, t) }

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
                target:place(0) ":=" value:exp() { Stmt::Assign(target.0, value) }
                / name:used() arguments:("(" a:exp() ** "," ")" { a })?
                  { Stmt::Call(name, fitted(arguments.unwrap_or_default())) }
            ) { s }

        rule compound(n: usize) -> Stmt
            = quiet! { "IF" } nest(n) branches:branch(n, <e:exp() "THEN" { e }>) ++ "ELSIF"
              rest:otherwise(n) "END" { Stmt::If(fitted(branches), rest) }
            / quiet! { "WHILE" } nest(n) b:branch(n, <e:exp() "DO" { e }>) "END"
              { Stmt::While(b) }
            / quiet! { "FOR" } nest(n) v:used() ":=" from:exp() "TO" to:exp()
              by:("BY" e:exp() { Box::new(e) })? "DO" body:statements(n + 1) "END"
              { Stmt::For(Exp::Named(v).into(), from.into(), to.into(), by, body) }
            / quiet! { "CASE" } nest(n) selector:exp() "OF" arms:branch(n, <labels()>) ++ "|"
              rest:otherwise(n) "END" { Stmt::Case(selector.into(), fitted(arms), rest) }

        rule branch(n: usize, condition: rule<Exp>) -> Branch
            = c:condition() body:statements(n + 1) { Branch(c, body) }

        rule otherwise(n: usize) -> Vec<Stmt>
            = body:("ELSE" s:statements(n + 1) { s })? { body.unwrap_or_default() }

        rule labels() -> Exp
            = all:(low:exp() high:(".." e:exp() { e })? { Label(low, high) }) ++ "," ":"
            { Exp::Labels(fitted(all)) }

        rule exp() -> Exp = e:comparison(0) { e.0 }

        rule comparison(d: usize) -> Deep
            = first:sum(d) rest:operation(<relation()>, <sum(d)>)? {? build.chain(first, rest) }

        rule sum(d: usize) -> Deep
            = first:product(d) rest:operation(<adding()>, <product(d)>)*
            {? build.chain(first, rest) }

        rule product(d: usize) -> Deep
            = first:factor(d) rest:operation(<multiplying()>, <factor(d)>)*
            {? build.chain(first, rest) }

        rule operation(operator: rule<Op>, operand: rule<Deep>) -> (usize, Op, Deep)
            = p:position!() op:(quiet! { operator() } / expected!("an operator")) e:operand()
            { (p, op, e) }

        rule relation() -> Op
            = "=" { Op::Eq } / "#" { Op::Ne } / "<" { Op::Lt } / "<=" { Op::Le }
            / ">" { Op::Gt } / ">=" { Op::Ge }
        rule adding() -> Op = "+" { Op::Add } / "-" { Op::Sub } / "OR" { Op::Or }
        rule multiplying() -> Op
            = "*" { Op::Mul } / "DIV" { Op::Div } / "MOD" { Op::Mod } / "&" { Op::And }
        rule prefix() -> Op = "+" { Op::Add } / "-" { Op::Sub } / "~" { Op::Not }

        rule factor(d: usize) -> Deep
            = n:quiet! { number() } { (n, 0) }
            / quiet! { &name() } p:place(d) { p }
            / p:position!() quiet! { "(" } descend(d) e:comparison(d + 1) close:at(<")">)
              {? build.around(p, e, |e| Exp::Paren(e, build.span(p).hull(close))) }
            / p:position!() op:quiet! { prefix() } descend(d) e:factor(d + 1)
              {? build.around(p, e, |e| Exp::Unary(op, e, build.span(p))) }
            / expected!("an expression")

        rule place(d: usize) -> Deep
            = name:used() selectors:(p:position!() s:selector(d) { (p, s) })*
            {? build.select(name, selectors) }

        rule selector(d: usize) -> Selector
            = "." field:ident() { Selector::Field(field) }
            / "[" descend(d) index:comparison(d + 1) close:at(<"]">)
              { Selector::Index(index, close) }

        rule number() -> Exp
            = p:#{ |input, at| input.take(at, Key::NUMBER) } {? build.number(p) }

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

/// Makes the nodes of the tree from tokens, and keeps it within the limits.
struct Builder<'a> {
    tokens: &'a Tokens<'a>,
    names: RefCell<FxHashMap<&'a str, Name>>,
    /// The first limit that was exceeded. No other reading of the tokens can succeed after that.
    too_deep: OnceCell<Diagnostic>,
}

type Parsed<T> = Result<T, &'static str>;

impl<'a> Builder<'a> {
    fn new(tokens: &'a Tokens<'a>) -> Self {
        Self {
            tokens,
            names: RefCell::default(),
            too_deep: OnceCell::new(),
        }
    }

    fn span(&self, at: usize) -> Span {
        self.tokens.span(at)
    }

    fn name(&self, at: usize) -> Name {
        let (text, mut names) = (self.tokens.text(at), self.names.borrow_mut());
        names.entry(text).or_insert_with(|| text.into()).clone()
    }

    fn number(&self, at: usize) -> Parsed<Exp> {
        let value = self.tokens.text(at).parse().or(Err("a number"))?;
        Ok(Exp::Number(value, self.span(at)))
    }

    fn limit(&self, at: usize, depth: usize, limit: usize, what: &str) -> Parsed<()> {
        if depth <= limit {
            return Ok(());
        }
        let message = format!("{what} more than {limit} levels deep");
        _ = self.too_deep.set(Diagnostic::new(self.span(at), message));
        Err("less nesting")
    }

    fn limit_nesting(&self, at: usize, depth: usize) -> Parsed<()> {
        let what = "procedures, statements and types are nested";
        self.limit(at, depth, MAX_NESTING, what)
    }

    fn limit_depth(&self, at: usize, depth: usize) -> Parsed<()> {
        self.limit(at, depth, MAX_EXPRESSION_DEPTH, "this expression is")
    }

    /// The expression that `build` makes around `inner`, for the token `at`.
    fn around(&self, at: usize, inner: Deep, build: impl FnOnce(Box<Exp>) -> Exp) -> Parsed<Deep> {
        self.limit_depth(at, inner.1 + 1)?;
        Ok((build(Box::new(inner.0)), inner.1 + 1))
    }

    fn chain(
        &self,
        first: Deep,
        rest: impl IntoIterator<Item = (usize, Op, Deep)>,
    ) -> Parsed<Deep> {
        rest.into_iter().try_fold(first, |left, (at, op, right)| {
            let build = |left| Exp::Binary(op, left, Box::new(right.0));
            self.around(at, (left.0, left.1.max(right.1)), build)
        })
    }

    fn select(&self, name: Use, selectors: Vec<(usize, Selector)>) -> Parsed<Deep> {
        let add = |base: Deep, (at, selector)| match selector {
            Selector::Field(field) => self.around(at, base, |base| Exp::Select(base, field)),
            Selector::Index((index, depth), close) => {
                let build = |base| Exp::Index(base, Box::new(index), close);
                self.around(at, (base.0, base.1.max(depth)), build)
            }
        };
        selectors.into_iter().try_fold((Exp::Named(name), 0), add)
    }
}
