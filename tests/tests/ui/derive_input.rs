//! Types and options that the derives refuse. The types are still usable, so nothing else fails.

use ztrategic::prelude::*;

#[derive(Clone, Copy, Zippable, Attributable)]
union Union {
    bits: u32,
}

#[derive(Clone, Zippable, Attributable)]
struct Reference(&'static Reference);

#[derive(Clone, Zippable, Attributable)]
#[zippable(opaque)]
struct UnknownOnType(i32);

#[derive(Clone, Zippable, Attributable)]
struct UnknownOnField(#[zippable(ignore)] std::time::Duration);

#[derive(Clone, Zippable, Attributable)]
struct TwoOnField(#[zippable(leaf, skip)] i32);

#[derive(Clone, Zippable, Attributable)]
#[zippable(leaf, sequence)]
struct TwoOnType(i32);

#[derive(Clone, Zippable, Attributable)]
enum OnVariant {
    #[zippable(skip)]
    Wait(std::time::Duration),
}

#[derive(Clone, Zippable, Attributable)]
#[zippable(bound = T: Zippable)]
struct UnquotedBound<T>(T);

#[derive(Clone, Zippable, Attributable)]
#[zippable(dispatch = "fast")]
struct UnknownDispatch(i32);

#[derive(Clone, Zippable, Attributable)]
#[attributable(root)]
struct UnknownAttributable(i32);

#[derive(Clone, Zippable, Attributable)]
#[attributable(grammar_name = Symbol)]
struct NameWithoutGrammar(i32);

#[derive(Clone, Zippable, Attributable)]
struct GrammarOnField(#[attributable(grammar(Reference))] i32);

#[derive(Clone, Zippable, Attributable)]
struct StrayLeaf(#[zippable(leaf(Instant))] Option<std::time::Duration>);

#[derive(Clone, Zippable, Attributable)]
#[zippable(resizable)]
struct ResizableAlone(Vec<i32>);

#[derive(Clone, Zippable, Attributable)]
struct User(Union, Reference, UnknownOnType, UnknownOnField, OnVariant);

fn main() {}
