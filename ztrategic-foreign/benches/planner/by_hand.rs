//! The planner's passes as recursive functions. What is inherited is a parameter, and what is synthesized is
//! computed where it is needed.

use std::mem::{replace, swap, take};
use std::sync::Arc;

use crate::catalogue::Catalogue;
use crate::plan::*;

pub fn optimise(plan: &mut Plan, catalogue: &Catalogue) {
    fold(plan, None);
    narrow(plan, 0);
    for _ in 0..20 {
        if !push_down(plan) {
            break;
        }
    }
    fold(plan, Some(catalogue));
    for _ in 0..20 {
        if !reorder(plan, catalogue) {
            break;
        }
    }
    prune(plan, Columns::MAX);
}

fn inputs(plan: &mut Plan) -> impl Iterator<Item = &mut Plan> {
    let both = match plan {
        Scan { .. } => [None, None],
        Filter { input, .. } | Project { input, .. } => [Some(input), None],
        Join { left, right, .. } => [Some(left), Some(right)],
    };
    both.into_iter().flatten().map(Arc::make_mut)
}

fn taken(plan: &mut Arc<Plan>) -> Plan {
    replace(
        Arc::make_mut(plan),
        Scan {
            table: "",
            columns: Vec::new(),
        },
    )
}

fn mentioned(e: &Expr) -> Columns {
    match e {
        Null | Int(_) | Bool(_) => 0,
        Col(column) => column.bit(),
        Not(a) | IsNull(a) => mentioned(a),
        And(a, b) | Or(a, b) | Binary(_, a, b) => mentioned(a) | mentioned(b),
    }
}

fn schema(plan: &Plan) -> Columns {
    match plan {
        Scan { columns, .. } => union(columns, Column::bit),
        Filter { input, .. } => schema(input),
        Project { items, .. } => union(items, |item| item.0.bit()),
        Join { left, right, .. } => schema(left) | schema(right),
    }
}

fn never_null(plan: &Plan, catalogue: &Catalogue) -> Columns {
    match plan {
        Scan { table, columns } => {
            let key = catalogue.table(table).unwrap().columns[0];
            union(
                columns.iter().filter(|column| *column.name == *key),
                Column::bit,
            )
        }
        Filter { tests, input } => never_null(input, catalogue) | union(tests, Expr::rejects),
        Project { items, input } => {
            let below = never_null(input, catalogue);
            union(
                items
                    .iter()
                    .filter(|item| matches!(&item.1, Col(old) if below & old.bit() != 0)),
                |item| item.0.bit(),
            )
        }
        Join {
            kind: Inner,
            left,
            right,
            ..
        } => never_null(left, catalogue) | never_null(right, catalogue),
        Join {
            kind: Left, left, ..
        } => never_null(left, catalogue),
        Join { .. } => 0,
    }
}

/// The rows and the cost.
type Estimate = (f64, f64);

fn estimate(plan: &Plan, catalogue: &Catalogue) -> Estimate {
    match plan {
        Scan { table, .. } => catalogue
            .table(table)
            .map(|table| (table.rows, table.rows))
            .unwrap(),
        Filter { input, .. } | Project { input, .. } => {
            let (rows, cost) = estimate(input, catalogue);
            (
                rows * if let Filter { tests, .. } = plan {
                    selectivity(tests)
                } else {
                    1.0
                },
                cost + rows,
            )
        }
        Join {
            kind,
            on,
            left,
            right,
        } => joined(
            *kind,
            on,
            estimate(left, catalogue),
            estimate(right, catalogue),
        ),
    }
}

fn selectivity(tests: &[Expr]) -> f64 {
    tests.iter().map(Expr::selectivity).product()
}

fn joined(kind: Kind, on: &[Expr], left: Estimate, right: Estimate) -> Estimate {
    let unmatched = match kind {
        Inner => 0.0,
        Left => left.0,
        Full => left.0 + right.0,
    };
    let rows = (left.0 * right.0 * selectivity(on)).max(unmatched);
    (rows, left.1 + right.1 + left.0 + 2.0 * right.0 + rows)
}

fn fold_expr(e: &mut Expr, keys: &impl Fn() -> Columns) {
    match e {
        Not(a) | IsNull(a) => fold_expr(a, keys),
        And(a, b) | Or(a, b) | Binary(_, a, b) => {
            fold_expr(a, keys);
            fold_expr(b, keys);
        }
        _ => return,
    }
    let neutral = matches!(e, And(..));
    *e = match e {
        Binary(op, a, b)
            if let (Int(a), Int(b)) = (&**a, &**b)
                && let Some(value) = op.of(*a, *b) =>
        {
            value
        }
        Binary(_, a, b) if matches!(**a, Null) || matches!(**b, Null) => Null,
        And(a, b) | Or(a, b) => match (&**a, &**b) {
            (&Bool(it), _) => replace(if it == neutral { b } else { a }, Null),
            (_, &Bool(it)) => replace(if it == neutral { a } else { b }, Null),
            _ => return,
        },
        Not(a) => match &mut **a {
            Null => Null,
            Not(b) => replace(b, Null),
            Bool(b) => Bool(!*b),
            _ => return,
        },
        IsNull(a) => match &**a {
            Null => Bool(true),
            Int(_) | Bool(_) => Bool(false),
            Col(column) if keys() & column.bit() != 0 => Bool(false),
            _ => return,
        },
        _ => return,
    };
}

fn fold_tests(tests: &mut Vec<Expr>, keys: &impl Fn() -> Columns) {
    fn add(test: Expr, tests: &mut Vec<Expr>) {
        match test {
            And(a, b) => [a, b].into_iter().for_each(|part| add(*part, tests)),
            Bool(true) => {}
            _ => tests.push(test),
        }
    }
    tests.iter_mut().for_each(|test| fold_expr(test, keys));
    if tests
        .iter()
        .any(|test| matches!(test, And(..) | Bool(true)))
    {
        take(tests).into_iter().for_each(|test| add(test, tests));
    }
}

pub fn fold(plan: &mut Plan, catalogue: Option<&Catalogue>) {
    inputs(plan).for_each(|input| fold(input, catalogue));
    let keys = |input: &Plan| catalogue.map_or(0, |catalogue| never_null(input, catalogue));
    match plan {
        Scan { .. } => {}
        Project { items, input } => items
            .iter_mut()
            .for_each(|item| fold_expr(&mut item.1, &|| keys(input))),
        Join {
            on, left, right, ..
        } => fold_tests(on, &|| keys(left) | keys(right)),
        Filter { tests, input } => {
            fold_tests(tests, &|| keys(input));
            if tests.is_empty() {
                *plan = taken(input);
            }
        }
    }
}

fn narrow(plan: &mut Plan, outer: Columns) {
    let below = match plan {
        Scan { .. } => return,
        Filter { tests, .. } => [outer | union(&*tests, Expr::rejects), 0],
        Project { items, .. } => [
            union(
                items.iter().filter(|item| outer & item.0.bit() != 0),
                |item| item.1.strict(),
            ),
            0,
        ],
        Join {
            kind,
            on,
            left,
            right,
        } => {
            if *kind == Full && outer & schema(left) != 0 {
                *kind = Left;
            } else if *kind == Full && outer & schema(right) != 0 {
                *kind = Left;
                swap(left, right);
            }
            if *kind == Left && outer & schema(right) != 0 {
                *kind = Inner;
            }
            let own = union(&*on, Expr::rejects);
            match kind {
                Inner => [outer | own; 2],
                Left => [outer, own],
                Full => [0; 2],
            }
        }
    };
    inputs(plan)
        .zip(below)
        .for_each(|(input, outer)| narrow(input, outer));
}

fn substitute(e: &mut Expr, items: &[Item]) {
    match e {
        Col(column) if let Some(item) = items.iter().find(|item| item.0 == *column) => {
            *e = item.1.clone()
        }
        Not(a) | IsNull(a) => substitute(a, items),
        And(a, b) | Or(a, b) | Binary(_, a, b) => {
            [a, b].into_iter().for_each(|part| substitute(part, items))
        }
        _ => {}
    }
}

fn wrap(input: &mut Arc<Plan>, tests: Vec<Expr>) {
    *input = Arc::new(Filter {
        tests,
        input: input.clone(),
    });
}

/// Moves those of the `tests` that need only `input` to a filter on it, and returns whether there are any.
fn sink(tests: &mut Vec<Expr>, input: &mut Arc<Plan>) -> bool {
    let columns = schema(input);
    let below = Vec::from_iter(tests.extract_if(.., |test| mentioned(test) & !columns == 0));
    (!below.is_empty()).then(|| wrap(input, below)).is_some()
}

fn push_once(plan: &mut Plan) -> bool {
    match plan {
        Filter { tests, input } => {
            match Arc::make_mut(input) {
                _ if tests.is_empty() => {}
                Filter { tests: own, .. }
                | Join {
                    kind: Inner,
                    on: own,
                    ..
                } => own.append(tests),
                Project { items, input } => {
                    tests.iter_mut().for_each(|test| substitute(test, items));
                    wrap(input, take(tests));
                }
                Join {
                    kind: Left, left, ..
                } => return sink(tests, left),
                _ => return false,
            }
            *plan = taken(input);
            true
        }
        Join {
            kind,
            on,
            left,
            right,
        } => *kind == Inner && sink(on, left) || *kind != Full && sink(on, right),
        _ => false,
    }
}

fn push_down(plan: &mut Plan) -> bool {
    let mut changed = false;
    while push_once(plan) {
        changed = true;
    }
    inputs(plan).fold(changed, |changed, input| push_down(input) | changed)
}

fn reorder(plan: &mut Plan, catalogue: &Catalogue) -> bool {
    let changed = inputs(plan).fold(false, |changed, input| reorder(input, catalogue) | changed);
    let Join {
        kind: Inner,
        on,
        left,
        right,
    } = &*plan
    else {
        return changed;
    };
    let inner = |on, left: &Arc<Plan>, right: &Arc<Plan>| Join {
        kind: Inner,
        on,
        left: left.clone(),
        right: right.clone(),
    };
    let (l, r) = (estimate(left, catalogue), estimate(right, catalogue));
    let (old, swapped) = (joined(Inner, on, l, r).1, joined(Inner, on, r, l).1);
    let (mut least, mut best) = (
        old.min(swapped),
        (swapped < old).then(|| inner(on.clone(), right, left)),
    );
    for (nested, c, of_c) in [(left, right, r), (right, left, l)] {
        let Join {
            kind: Inner,
            on: first,
            left,
            right,
        } = &**nested
        else {
            continue;
        };
        let sides = [left, right].map(|side| (side, estimate(side, catalogue)));
        for [(a, of_a), (b, of_b)] in [sides, [sides[1], sides[0]]] {
            let columns = schema(a) | schema(c);
            let (tests, fits) = (first.iter().chain(on), |test: &Expr| {
                mentioned(test) & !columns == 0
            });
            if tests.clone().any(fits) {
                let (below, above): (Vec<_>, Vec<_>) = tests.cloned().partition(fits);
                let cost = joined(Inner, &above, joined(Inner, &below, of_a, of_c), of_b).1;
                if cost < least {
                    (least, best) = (cost, Some(inner(above, &inner(below, a, c).into(), b)));
                }
            }
        }
    }
    best.map(|best| *plan = best).is_some() || changed
}

fn prune(plan: &mut Plan, outer: Columns) {
    let below = match plan {
        Scan { columns, .. } => return columns.retain(|column| outer & column.bit() != 0),
        Filter { tests, .. } | Join { on: tests, .. } => outer | union(&*tests, mentioned),
        Project { items, .. } => {
            items.retain(|item| outer & item.0.bit() != 0);
            union(&*items, |item| mentioned(&item.1))
        }
    };
    inputs(plan).for_each(|input| prune(input, below));
}
