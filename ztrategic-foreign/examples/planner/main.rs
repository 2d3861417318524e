//! A query planner: it lowers a `SELECT` to a plan, optimises that in named batches, and says what it has done.
//!
//! ```text
//! cargo run -p ztrategic-foreign --example planner [QUERY]
//! ```
//!
//! It plans joins, `WHERE` and subqueries in `FROM`, over the integer columns of [`Catalogue::shop`].

mod attributes;
mod catalogue;
mod lower;
mod plan;
#[cfg(test)]
mod random;
mod rules;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::process::ExitCode;

use catalogue::Catalogue;
use ztrategic::prelude::*;

const QUERY: &str = "
    SELECT u.id, big.total + 2 * 5 AS due
    FROM (SELECT id, buyer, total FROM orders WHERE id IS NOT NULL) AS big
    JOIN items AS i ON i.part_of = big.id
    LEFT JOIN users AS u ON u.id = big.buyer
    WHERE u.age < 20 + 1 AND big.total > 100";

fn explain(sql: &str) -> Result<String, Box<dyn Error>> {
    let catalogue = Catalogue::shop();
    let before = lower::lower(sql, &catalogue)?;
    let mut zipper = Zipper::new(before.clone());
    zipper.set_input(catalogue);
    let old = attributes::cost(zipper.cursor());
    let report = rules::optimise().monitored().apply(&mut zipper)?;
    let (new, after) = (attributes::cost(zipper.cursor()), zipper.tree());
    Ok(format!(
        "Before, at a cost of {old:.0}:\n{before}\nAfter, at a cost of {new:.0}:\n{after}\n{report}"
    ))
}

fn main() -> ExitCode {
    match explain(std::env::args().nth(1).as_deref().unwrap_or(QUERY)) {
        Ok(text) => print!("{text}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
