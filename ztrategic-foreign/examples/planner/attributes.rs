//! What the rules need to know of an operator.

use ztrategic::prelude::*;

use crate::catalogue::{Catalogue, Table};
use crate::plan::*;

/// The columns that are mentioned in `part`.
pub fn mentioned(part: &impl Zippable) -> Columns {
    let mut all = 0;
    tu::full_td(tu::mono(|column: &Column| Some(column.bit()))).for_each(part, |bit| all |= bit);
    all
}

fn table<'a>(z: Cursor<'a>, name: &str) -> &'a Table {
    z.input::<Catalogue>()
        .and_then(|all| all.table(name))
        .expect("the catalogue that the plan was made with")
}

fn selectivity(tests: &[Expr]) -> f64 {
    tests.iter().map(Expr::selectivity).product()
}

attr! {
    /// The columns that it gives.
    #[exhaustive(Plan)]
    pub synthesized fn schema(z) -> Columns {
        Scan { ref columns, .. } => union(columns, Column::bit),
        Filter { input, .. } => schema(input),
        Project { ref items, .. } => union(items, |item| item.0.bit()),
        Join { left, right, .. } => schema(left) | schema(right),
    }

    /// Those of them that are never NULL.
    pub synthesized fn never_null(z) -> Columns {
        Scan { table: ref name, ref columns } => {
            let key = table(z, name).columns[0];
            union(columns.iter().filter(|column| *column.name == *key), Column::bit)
        },
        Filter { ref tests, input } => never_null(input) | union(tests, Expr::rejects),
        Project { ref items, input } => union(items, |item| match item {
            Item(new, Col(old)) if never_null(input) & old.bit() != 0 => new.bit(),
            _ => 0,
        }),
        Join { kind: Inner, left, right, .. } => never_null(left) | never_null(right),
        Join { kind: Left, left, .. } => never_null(left),
        Join { .. } => 0,
    }

    /// The columns that something above reads.
    #[start(Columns::MAX)]
    pub inherited fn needed(z, outer) -> Columns {
        input in Filter { ref tests, input } => outer | mentioned(tests),
        input in Project { ref items, input } => union(items, |item| mentioned(&item.1)),
        left | right in Join { ref on, left, right, .. } => outer | mentioned(on),
    }

    /// The columns where a NULL makes a row count for nothing above.
    #[start(0)]
    pub inherited fn rejected(z, outer) -> Columns {
        input in Filter { ref tests, input } => outer | union(tests, Expr::rejects),
        input in Project { ref items, input } => {
            union(items.iter().filter(|item| outer & item.0.bit() != 0), |item| item.1.strict())
        },
        left | right in Join { kind: Inner, ref on, left, right } => outer | union(on, Expr::rejects),
        right in Join { kind: Left, ref on, right, .. } => union(on, Expr::rejects),
        left | right in Join { kind: Full, left, right, .. } => 0,
    }

    /// A guess at the number of its rows.
    #[exhaustive(Plan)]
    pub synthesized fn rows(z) -> f64 {
        Scan { table: ref name, .. } => table(z, name).rows,
        Filter { ref tests, input } => rows(input) * selectivity(tests),
        Project { input, .. } => rows(input),
        Join { ref kind, ref on, left, right } => {
            let (left, right) = (rows(left), rows(right));
            let unmatched = match kind { Inner => 0.0, Left => left, Full => left + right };
            (left * right * selectivity(on)).max(unmatched)
        },
    }

    /// The rows that it and its inputs handle. A join puts its right side in a table, which counts twice.
    #[exhaustive(Plan)]
    pub synthesized fn cost(z) -> f64 {
        Scan { .. } => rows(z),
        Filter { input, .. } | Project { input, .. } => cost(input) + rows(input),
        Join { left, right, .. } => cost(left) + cost(right) + rows(left) + 2.0 * rows(right) + rows(z),
    }
}
