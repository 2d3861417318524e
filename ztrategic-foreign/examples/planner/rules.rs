//! The optimiser.

use ztrategic::prelude::*;

use crate::attributes::*;
use crate::plan::*;

const ROUNDS: usize = 20;

pub fn optimise() -> impl Strategy {
    tp::batch("folding", ROUNDS, tp::innermost(fold()))
        .seq(tp::batch(
            "outer to inner joins",
            ROUNDS,
            tp::full_td(tp::repeat(narrow_join())),
        ))
        .seq(tp::batch(
            "filter push-down",
            ROUNDS,
            tp::full_td(tp::repeat(push_down())),
        ))
        .seq(tp::batch(
            "folding with keys",
            ROUNDS,
            tp::innermost(fold().choice(fold_null_test())),
        ))
        .seq(tp::batch(
            "join order",
            ROUNDS,
            tp::full_bu(tp::best_by(reorder(), cost)),
        ))
        .seq(tp::batch("column pruning", ROUNDS, tp::full_td(prune())))
}

pub fn fold() -> impl Strategy {
    let exprs = rule! {
        #[name = "compute"]
        Binary(op, Int(a), Int(b)) => op.of(*a, *b)?,
        #[name = "null operand"]
        Binary(_, Null, _) | Binary(_, _, Null) | Not(Null) => Null,
        #[name = "neutral operand"]
        And(Bool(true), a) | And(a, Bool(true)) | Or(Bool(false), a) | Or(a, Bool(false)) => a,
        #[name = "deciding operand"]
        And(a @ Bool(false), _) | And(_, a @ Bool(false)) | Or(a @ Bool(true), _) | Or(_, a @ Bool(true)) => a,
        #[name = "double negation"]
        Not(Not(a)) => a,
        #[name = "negate"]
        Not(Bool(b)) => Bool(!b),
        #[name = "constant is null"]
        IsNull(a @ (Null | Int(_) | Bool(_))) => Bool(*a == Null),
    };
    let conjuncts = tp::splice! {
        #[name = "split conjunction"]
        And(a, b) => [a, b],
        #[name = "true test"]
        Bool(true) => [],
    };
    tp::mono(exprs).choice(conjuncts).choice(empty_filter())
}

fn empty_filter() -> impl Strategy {
    tp::mono(rule! { #[name = "empty filter"] Filter { tests: [], input } => input })
}

fn fold_null_test() -> impl Strategy {
    tp::mono(rule! { |_, z|
        #[name = "never null"]
        IsNull(Col(column)) if union(z.ancestor::<Plan>()?.nearest::<Plan>(), never_null) & column.bit() != 0 => Bool(false),
    })
}

/// An outer join need not add the rows that are rejected above.
fn narrow_join() -> impl Strategy {
    tp::mono(rule! { |_, z|
        #[name = "left to inner"]
        Join { kind: Left, right, .. } if rejected(z) & schema(z.of(right)) != 0 => Join { kind: Inner, .. },
        #[name = "full to left"]
        Join { kind: Full, on, left, right } | Join { kind: Full, on, left: right, right: left }
            if rejected(z) & schema(z.of(left)) != 0 => Join { kind: Left, on, left, right },
    })
}

/// The tests that need only these `columns`, if there are any, and the others.
fn split<'t>(
    tests: impl Iterator<Item = &'t Expr> + Clone,
    columns: Columns,
) -> Option<(Vec<Expr>, Vec<Expr>)> {
    let fits = |test: &Expr| mentioned(test) & !columns == 0;
    tests
        .clone()
        .any(fits)
        .then(|| tests.cloned().partition(fits))
}

/// The tests, in terms of what a projection gets.
fn substituted(mut tests: Vec<Expr>, items: &[Item]) -> Vec<Expr> {
    let replace = rule! { Col(column) => items.iter().find(|item| item.0 == *column)?.1.clone() };
    tp::stop_td(tp::mono(replace)).apply(&mut tests);
    tests
}

fn push_down() -> impl Strategy {
    empty_filter().choice(tp::mono(rule! { |_, z|
        #[name = "merge filters"]
        Filter { tests: outer, input: Filter { tests, input } } => Filter { tests: [..tests, ..outer], input },
        #[name = "through projection"]
        Filter { tests, input: Project { items, input } }
            => Project { items, input: Filter { tests: substituted(tests.clone(), items), input } },
        #[name = "into inner join"]
        Filter { tests, input: Join { kind: Inner, on, .. } } => Join { on: [..on, ..tests], .. },
        #[name = "past left join"]
        Filter { tests, input: Join { kind: Left, left, .. } }
            if let Some((below, above)) = split(tests.iter(), schema(z.of(left)))
            => Filter { tests: above, input: Join { left: Filter { tests: below, input: left }, .. } },
        #[name = "to left input"]
        Join { kind: Inner, on, left, .. } if let Some((below, rest)) = split(on.iter(), schema(z.of(left)))
            => Join { on: rest, left: Filter { tests: below, input: left }, .. },
        #[name = "to right input"]
        Join { kind: Inner | Left, on, right, .. } if let Some((below, rest)) = split(on.iter(), schema(z.of(right)))
            => Join { on: rest, right: Filter { tests: below, input: right }, .. },
    }))
}

/// The other ways to write an inner join.
fn reorder() -> impl Strategy {
    let swap = rule! {
        #[name = "swap inputs"]
        Join { kind: Inner, left, right, .. } => Join { left: right, right: left, .. },
    };
    swap.choice(rule! { |_, z|
        // `a` meets `c` before `b`, if some test connects the two.
        #[name = "rotate joins"]
        Join { kind: Inner, on, left: Join { kind: Inner, on: first, left: a, right: b }, right: c }
        | Join { kind: Inner, on, left: Join { kind: Inner, on: first, left: b, right: a }, right: c }
        | Join { kind: Inner, on, left: c, right: Join { kind: Inner, on: first, left: a, right: b } }
        | Join { kind: Inner, on, left: c, right: Join { kind: Inner, on: first, left: b, right: a } }
            if let Some((below, above)) = split(first.iter().chain(on), schema(z.of(a)) | schema(z.of(c)))
            => Join { kind: Inner, on: above, left: Join { kind: Inner, on: below, left: a, right: c }, right: b },
    })
}

fn prune() -> impl Strategy {
    let scanned = tp::splice! { |_: Column, z| #[name = "unused column"] column if needed(z) & column.bit() == 0 => [] };
    let computed = tp::splice! { |_, z| #[name = "unused item"] Item(column, _) if needed(z) & column.bit() == 0 => [] };
    scanned.choice(computed)
}
