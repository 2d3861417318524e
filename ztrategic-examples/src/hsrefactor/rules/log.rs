//! Which rules may fire, and where they did.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::hsrefactor::syntax::ast::At;
use crate::hsrefactor::syntax::span::Span;

/// A rule of `hsrefactor smells`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
pub enum Smell {
    /// `[x] ++ xs` becomes `x : xs`
    JoinList,
    /// `xs == []` and `length xs == 0` become `null xs`
    NullList,
    /// `b == True` becomes `b`, and `b == False` becomes `not b`
    RedundantBoolean,
    /// `if b then True else False` becomes `b`, and its opposite `not b`
    RedundantIf,
}

/// What a finding is reported under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Rule {
    /// One of the smells.
    Smell(Smell),
    /// The removal of a `do` block.
    DoNotation,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Smell(Smell::JoinList) => "join-list",
            Self::Smell(Smell::NullList) => "null-list",
            Self::Smell(Smell::RedundantBoolean) => "redundant-boolean",
            Self::Smell(Smell::RedundantIf) => "redundant-if",
            Self::DoNotation => "do-notation",
        })
    }
}

/// The rewritten expressions of the source, by their spans with parentheses.
pub type Sites = BTreeMap<Span, (Rule, At)>;

/// The record of one run over one declaration.
#[derive(Debug, Default)]
pub struct Log<'a> {
    /// If present, rules fire only inside these spans, which are sorted and disjoint.
    only: Option<&'a [Span]>,
    sites: RefCell<Sites>,
    notes: RefCell<BTreeMap<usize, String>>,
}

impl<'a> Log<'a> {
    pub fn within(only: Option<&'a [Span]>) -> Self {
        Self {
            only,
            ..Self::default()
        }
    }

    /// Whether `rule` may fire at a node. It is recorded as having fired, so ask this last.
    pub fn fires(&self, rule: Rule, at: &At) -> bool {
        let allowed = self.only.is_none_or(|only| {
            let last = only
                .partition_point(|it| it.start <= at.outer.start)
                .checked_sub(1);
            last.is_some_and(|last| only[last].contains(at.outer))
        });
        if allowed {
            self.sites.borrow_mut().insert(at.outer, (rule, *at));
        }
        allowed
    }

    /// Says why a node was left alone.
    pub fn note(&self, at: &At, message: String) {
        self.notes.borrow_mut().insert(at.inner.start, message);
    }

    pub fn finish(self) -> (Sites, BTreeMap<usize, String>) {
        (self.sites.into_inner(), self.notes.into_inner())
    }
}
