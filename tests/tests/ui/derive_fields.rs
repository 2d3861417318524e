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

#[derive(Clone, Zippable)]
#[zippable(sequence, resizable)]
struct NotResizable(Vec<i32>);

impl ztrategic::Sequence for NotResizable {
    type Item = i32;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn item(&self, index: usize) -> &i32 {
        &self.0[index]
    }

    fn item_mut(&mut self, index: usize) -> &mut i32 {
        &mut self.0[index]
    }
}

#[derive(Clone, Zippable)]
struct Wrapper<T>(T);

#[derive(Clone, Zippable)]
struct MarkInWrapper(#[zippable(leaf(Span))] Wrapper<Span>);

fn main() {}
