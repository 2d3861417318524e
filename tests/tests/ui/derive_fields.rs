//! Types that lack a trait.

use ztrategic::prelude::*;

#[derive(Clone)]
struct Span;

#[derive(Clone, Zippable)]
struct Plain {
    span: Span,
}

#[derive(Clone, Zippable, Attributable)]
enum Nested {
    Number(i32),
    Spans(Option<Vec<Span>>),
}

#[derive(Zippable, Attributable)]
struct NotClone(i32);

#[derive(Clone, Zippable)]
#[zippable(sequence)]
struct NoSequence(Vec<i32>);

fn main() {}
