//! The checker in salsa, for edits in place: an input for each function, and a tracked query for each function's errors.

use std::collections::HashMap;

use salsa::{Database, DatabaseImpl, Setter};

use crate::language::{self, Binding, Checker, Edit, Error, Exp, Signature, Span, check};

#[salsa::input]
struct Function {
    #[returns(deref)]
    name: String,
    #[returns(copy)]
    signature: Signature,
    #[returns(deref)]
    body: Vec<Binding>,
    #[returns(copy)]
    origin: u32,
}

#[salsa::input]
struct Program {
    #[returns(deref)]
    functions: Vec<Function>,
}

#[salsa::tracked(returns(ref))]
fn functions_by_name(db: &dyn Database, program: Program) -> HashMap<String, Function> {
    let functions = program.functions(db).iter().rev();
    functions.map(|&f| (f.name(db).to_owned(), f)).collect()
}

#[salsa::tracked(returns(deref))]
fn function_errors(db: &dyn Database, program: Program, function: Function) -> Vec<Error> {
    let functions = functions_by_name(db, program);
    let callee = |name: &str| Some(functions.get(name)?.signature(db));
    check(function.body(db), function.signature(db).0, &callee)
}

#[salsa::tracked(returns(clone))]
fn errors(db: &dyn Database, program: Program) -> Vec<Error> {
    let placed = |&f: &Function| {
        let errors = function_errors(db, program, f).iter();
        errors.map(move |error| error.clone().placed(f.origin(db)))
    };
    program.functions(db).iter().flat_map(placed).collect()
}

pub struct Salsa(DatabaseImpl, Program);

impl Checker for Salsa {
    fn new(program: Vec<language::Function>) -> Self {
        let db = DatabaseImpl::new();
        let input =
            |f: language::Function| Function::new(&db, f.name, f.signature, f.body, f.origin);
        let program = Program::new(&db, program.into_iter().map(input).collect());
        Self(db, program)
    }

    fn edit(&mut self, edit: Edit) {
        let Self(db, program) = self;
        let (index, value) = match edit {
            Edit::Literal(index, n) => (index, Exp::Number(n, Span::default())),
            Edit::Value(index, value) => (index, value),
            Edit::Signature(signature) => {
                let first = program.functions(db)[0];
                first.set_signature(db).to(signature);
                return;
            }
        };
        let function = program.functions(db)[index];
        let mut body = function.body(db).to_vec();
        body[0].1 = value;
        function.set_body(db).to(body);
    }

    fn errors(&self) -> Vec<Error> {
        errors(&self.0, self.1)
    }
}
