//! The checker in salsa, for an editor: the text is the input, and the parse is a query that makes a
//! tracked struct for each function, as in salsa's own example.
//!
//! Spans are counted from their function, so one that has only moved is not checked again.

use std::collections::HashMap;

use salsa::{Database, DatabaseImpl, Setter};

use crate::language::{self, Binding, Editor, Error, Signature, check};
use crate::parser::{Origin, parse};

#[salsa::input]
struct Source {
    #[returns(deref)]
    text: String,
}

/// Its name is its identity from one parse to the next.
#[salsa::tracked]
struct Function<'db> {
    #[returns(deref)]
    name: String,
    #[tracked]
    #[returns(copy)]
    signature: Signature,
    #[tracked]
    #[returns(deref)]
    body: Vec<Binding>,
    #[tracked]
    #[returns(copy)]
    origin: u32,
}

#[salsa::tracked(returns(deref))]
fn functions(db: &dyn Database, source: Source) -> Vec<Function<'_>> {
    let tracked = |f: language::Function| Function::new(db, f.name, f.signature, f.body, f.origin);
    let parsed = parse(source.text(db), Origin::Function);
    parsed.into_iter().map(tracked).collect()
}

#[salsa::tracked(returns(ref))]
fn functions_by_name(db: &dyn Database, source: Source) -> HashMap<String, Function<'_>> {
    let functions = functions(db, source).iter().rev();
    functions.map(|&f| (f.name(db).to_owned(), f)).collect()
}

#[salsa::interned]
struct Name<'db> {
    #[returns(deref)]
    text: String,
}

/// A query for each name, so that a new function does not have all the others checked again.
#[salsa::tracked(returns(copy))]
fn signature<'db>(db: &'db dyn Database, source: Source, name: Name<'db>) -> Option<Signature> {
    let function = functions_by_name(db, source).get(name.text(db))?;
    Some(function.signature(db))
}

#[salsa::tracked(returns(deref))]
fn function_errors<'db>(db: &'db dyn Database, source: Source, f: Function<'db>) -> Vec<Error> {
    let callee = |name: &str| signature(db, source, Name::new(db, name));
    check(f.body(db), f.signature(db).0, &callee)
}

#[salsa::tracked(returns(clone))]
fn errors(db: &dyn Database, source: Source) -> Vec<Error> {
    let mut all = Vec::new();
    for &f in functions(db, source) {
        let errors = function_errors(db, source, f).iter();
        all.extend(errors.map(|error| error.clone().placed(f.origin(db))));
    }
    all
}

pub struct SalsaEditor(DatabaseImpl, Source);

impl Editor for SalsaEditor {
    fn open(text: &str) -> Self {
        let db = DatabaseImpl::new();
        let source = Source::new(&db, text.to_owned());
        Self(db, source)
    }

    fn typed(&mut self, text: &str) -> Vec<Error> {
        let Self(db, source) = self;
        source.set_text(db).to(text.to_owned());
        errors(db, *source)
    }
}
