//! Grammars that do not list what their trees hold.

use ztrategic::prelude::*;

#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar(Stmt))]
struct Program(Vec<Stmt>, Exp);

#[derive(Clone, Zippable, Attributable)]
struct Stmt(Option<Box<Exp>>);

#[derive(Clone, Zippable, Attributable)]
struct Exp(i32);

#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar(Name), grammar_name = ModuleSymbol)]
struct Module(Name);

#[derive(Clone, Zippable)]
struct Name(String);

#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar(), grammar_name = GenericSymbol)]
struct Generic<T>(T, Exp);

#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar(Spanned<_>), grammar_name = WrappedSymbol)]
struct Wrapped(Spanned<Exp>);

#[derive(Clone, Zippable, Attributable)]
struct Spanned<T>(T, usize);

fn main() {}
