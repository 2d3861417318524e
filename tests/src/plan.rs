//! Strategies as data, to run both with the library and with the [reference](crate::reference).
//!
//! The functions here have the names of those in `tp`, so one expression can make either.

use ztrategic::prelude::*;

use crate::random::Random;
use crate::rules::{self, Refusal, Rule};
use crate::tree::Exp;

/// A strategy.
#[derive(Clone, Debug)]
pub enum Plan {
    /// `id`, or `fail`.
    Constant(bool),
    /// One rule.
    Rule(Rule),
    /// A combinator of one strategy.
    Unary(Unary, Box<Plan>),
    /// A combinator of two.
    Binary(Binary, Box<[Plan; 2]>),
    /// `guarded`.
    Guarded(Box<[Plan; 3]>),
    /// A traversal, its step, and whether it is mirrored.
    Traversal(Traversal, Box<Plan>, bool),
}

macro_rules! combinators {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident $name:ident)* } $make:expr; $($other:ident)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, reason = "each is the combinator of that name")]
        pub enum $kind { $($variant,)* $($other,)* }

        impl $kind {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant,)* $(Self::$other,)*];
        }

        $(
            #[doc = concat!("`tp::", stringify!($name), "`.")]
            pub fn $name(plan: Plan) -> Plan {
                $make($kind::$variant, Box::new(plan))
            }
        )*
    };
}

combinators! {
    /// The combinators of one strategy.
    Unary {
        Attempt attempt  Repeat repeat  Test test  Not not  All all  One one  Some some
        AllDown all_down  OneDown one_down  AllRight all_right  OneRight one_right  Parent parent
        FullUp full_up  OnceUp once_up  BreadthFirst breadth_first
        Innermost innermost  Outermost outermost
    } Plan::Unary; Twice SecondChild OnExp WhenAdd WhenEven NotIntoLists Batch
}

combinators! {
    /// The traversals with one step.
    Traversal {
        FullTd full_td  FullBu full_bu  OnceTd once_td  OnceBu once_bu
        StopTd stop_td  StopBu stop_bu  SomeTd some_td  SomeBu some_bu
    } |kind, step| Plan::Traversal(kind, step, false);
}

combinators! {
    /// The combinators of two strategies.
    Binary {} (); Seq Choice AndThen DownUp SeqOf ChoiceOf
}

macro_rules! leaves {
    ($($variant:ident $name:ident)*) => {
        $(
            #[doc = concat!("[`rules::", stringify!($name), "`].")]
            pub fn $name() -> Plan {
                Plan::Rule(Rule::$variant)
            }
        )*

        fn build_rule(rule: Rule) -> tp::Boxed<'static, Refusal> {
            match rule {
                $(Rule::$variant => rules::$name().boxed(),)*
            }
        }

        const RULES: &[Rule] = &[$(Rule::$variant),*];
    };
}

leaves! {
    Fold fold  Unwrap unwrap  Arms arms  Halve halve  Untag untag  Flatten flatten
    Prune prune  Reject reject  Copy copy  Dedup dedup  Observe observe  Inspect inspect
}

/// The rules that need no context, skip nothing and have no error.
const PURE_RULES: &[Rule] = RULES.split_at(6).0;

/// `tp::id`.
pub fn id() -> Plan {
    Plan::Constant(true)
}

/// `tp::fail`.
pub fn fail() -> Plan {
    Plan::Constant(false)
}

/// `tp::down_up`.
pub fn down_up(down: Plan, up: Plan) -> Plan {
    Plan::Binary(Binary::DownUp, Box::new([down, up]))
}

/// `tp::guarded`.
pub fn guarded(guard: Plan, then: Plan, otherwise: Plan) -> Plan {
    Plan::Guarded(Box::new([guard, then, otherwise]))
}

impl Plan {
    /// `Strategy::seq`.
    pub fn seq(self, next: Self) -> Self {
        Self::Binary(Binary::Seq, Box::new([self, next]))
    }

    /// `Strategy::choice`.
    pub fn choice(self, other: Self) -> Self {
        Self::Binary(Binary::Choice, Box::new([self, other]))
    }

    /// `Strategy::and_then`.
    pub fn and_then(self, next: Self) -> Self {
        Self::Binary(Binary::AndThen, Box::new([self, next]))
    }

    /// `Traversal::mirrored`.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Traversal(kind, step, _) => Self::Traversal(kind, step, true),
            other => panic!("{other:?} is no traversal"),
        }
    }

    /// A choice among a few rules that need no context, skip nothing and have no error.
    pub fn pure_step(random: &mut Random) -> Self {
        let count = 1 + random.below(5);
        let rules = (0..count).map(|_| Self::Rule(random.pick(PURE_RULES)));
        rules.reduce(Self::choice).expect("there is one")
    }

    /// A strategy of up to `height` levels of combinators.
    pub fn random(random: &mut Random, height: usize) -> Self {
        let part = |random: &mut Random| Self::random(random, height - 1);
        match random.below(if height == 0 { 8 } else { 48 }) {
            0 => Self::Constant(random.one_in(2)),
            1..=3 => Self::pure_step(random),
            4..=7 => Self::Rule(random.pick(RULES)),
            8..=25 => match random.pick(Unary::ALL) {
                // With other steps, these promise a normal form and no order of rewrites.
                kind @ (Unary::Innermost | Unary::Outermost) => {
                    Self::Unary(kind, Box::new(Self::pure_step(random)))
                }
                kind => Self::Unary(kind, Box::new(part(random))),
            },
            26..=35 => Self::Binary(
                random.pick(Binary::ALL),
                Box::new([(); 2].map(|()| part(random))),
            ),
            36 | 37 => Self::Guarded(Box::new([(); 3].map(|()| part(random)))),
            _ => Self::Traversal(
                random.pick(Traversal::ALL),
                Box::new(part(random)),
                random.one_in(3),
            ),
        }
    }

    /// Whether the combinator `kind` occurs in it.
    pub fn has(&self, kind: Unary) -> bool {
        match self {
            Self::Constant(_) | Self::Rule(_) => false,
            Self::Unary(own, part) => *own == kind || part.has(kind),
            Self::Traversal(_, part, _) => part.has(kind),
            Self::Binary(_, parts) => parts.iter().any(|part| part.has(kind)),
            Self::Guarded(parts) => parts.iter().any(|part| part.has(kind)),
        }
    }

    /// The plan with what `new` gives in the place of each rule.
    pub fn map(&self, new: fn(Rule) -> Self) -> Self {
        let map = |plan: &Self| plan.map(new);
        match self {
            Self::Constant(ok) => Self::Constant(*ok),
            Self::Rule(rule) => new(*rule),
            Self::Unary(kind, part) => Self::Unary(*kind, map(part).into()),
            Self::Binary(kind, parts) => Self::Binary(*kind, parts.each_ref().map(map).into()),
            Self::Guarded(parts) => Self::Guarded(parts.each_ref().map(map).into()),
            Self::Traversal(kind, step, mirrored) => {
                Self::Traversal(*kind, map(step).into(), *mirrored)
            }
        }
    }

    /// The library's strategy.
    pub fn build(&self) -> tp::Boxed<'static, Refusal> {
        self.build_with(build_rule)
    }

    /// The same, with what `leaf` makes of each rule.
    pub fn build_with<E: 'static>(
        &self,
        leaf: fn(Rule) -> tp::Boxed<'static, E>,
    ) -> tp::Boxed<'static, E> {
        let build = |plan: &Self| plan.build_with(leaf);
        match self {
            Self::Constant(true) => tp::id().boxed(),
            Self::Constant(false) => tp::fail().boxed(),
            Self::Rule(rule) => leaf(*rule),
            Self::Unary(kind, part) => build_unary(*kind, build(part)),
            Self::Binary(kind, parts) => {
                let [a, b] = parts.each_ref().map(build);
                match kind {
                    Binary::Seq => a.seq(b).boxed(),
                    Binary::Choice => a.choice(b).boxed(),
                    Binary::AndThen => a.and_then(b).boxed(),
                    Binary::DownUp => tp::down_up(a, b).boxed(),
                    Binary::SeqOf => tp::seq_of([a, b]).boxed(),
                    Binary::ChoiceOf => tp::choice_of([a, b]).boxed(),
                }
            }
            Self::Guarded(parts) => {
                let [guard, then, otherwise] = parts.each_ref().map(build);
                tp::guarded(guard, then, otherwise).boxed()
            }
            Self::Traversal(kind, step, mirrored) => {
                macro_rules! either_way {
                    ($name:ident) => {
                        match (tp::$name(build(step)), mirrored) {
                            (traversal, true) => traversal.mirrored().boxed(),
                            (traversal, false) => traversal.boxed(),
                        }
                    };
                }
                match kind {
                    Traversal::FullTd => either_way!(full_td),
                    Traversal::FullBu => either_way!(full_bu),
                    Traversal::OnceTd => either_way!(once_td),
                    Traversal::OnceBu => either_way!(once_bu),
                    Traversal::StopTd => either_way!(stop_td),
                    Traversal::StopBu => either_way!(stop_bu),
                    Traversal::SomeTd => either_way!(some_td),
                    Traversal::SomeBu => either_way!(some_bu),
                }
            }
        }
    }
}

fn build_unary<E: 'static>(kind: Unary, part: tp::Boxed<'static, E>) -> tp::Boxed<'static, E> {
    match kind {
        Unary::Attempt => tp::attempt(part).boxed(),
        Unary::Repeat => tp::repeat(part).boxed(),
        Unary::Twice => tp::repeat_up_to(2, part).boxed(),
        Unary::Test => tp::test(part).boxed(),
        Unary::Not => tp::not(part).boxed(),
        Unary::All => tp::all(part).boxed(),
        Unary::One => tp::one(part).boxed(),
        Unary::Some => tp::some(part).boxed(),
        Unary::AllDown => tp::all_down(part).boxed(),
        Unary::OneDown => tp::one_down(part).boxed(),
        Unary::SecondChild => tp::child(1, part).boxed(),
        Unary::AllRight => tp::all_right(part).boxed(),
        Unary::OneRight => tp::one_right(part).boxed(),
        Unary::Parent => tp::parent(part).boxed(),
        Unary::FullUp => tp::full_up(part).boxed(),
        Unary::OnceUp => tp::once_up(part).boxed(),
        Unary::BreadthFirst => tp::breadth_first(part).boxed(),
        Unary::Innermost => tp::innermost(part).boxed(),
        Unary::Outermost => tp::outermost(part).boxed(),
        Unary::WhenEven => part
            .when_z(|_: &Exp, z| z.depth().is_multiple_of(2))
            .boxed(),
        Unary::NotIntoLists => part.not_into::<Vec<Exp>>().boxed(),
        Unary::Batch => tp::batch("batch", 3, part).boxed(),
        Unary::OnExp => part.on::<Exp>().boxed(),
        Unary::WhenAdd => part.when(|exp: &Exp| matches!(exp, Exp::Add(..))).boxed(),
    }
}
