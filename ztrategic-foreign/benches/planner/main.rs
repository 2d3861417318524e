//! The example `planner` beside the same passes written by hand, on plans of 10 to 50 operators.
//!
//! ```text
//! cargo bench -p ztrategic-foreign --bench planner [WORD ...]
//! ```
//!
//! The options are those of the benchmark `real`. The old plan is kept, so each entry copies what it changes.

#[path = "../../examples/planner/attributes.rs"]
mod attributes;
mod by_hand;
#[path = "../../examples/planner/catalogue.rs"]
mod catalogue;
#[expect(dead_code, reason = "no entry takes the plans in bulk")]
#[path = "../real/harness.rs"]
mod harness;
#[path = "../../examples/planner/lower.rs"]
mod lower;
#[path = "../../examples/planner/plan.rs"]
mod plan;
#[path = "../../examples/planner/random.rs"]
mod random;
#[path = "../../examples/planner/rules.rs"]
mod rules;

use catalogue::Catalogue;
use harness::{Entry, Mode, each};
use plan::Plan;
use ztrategic::{Inputs, prelude::*};

/// A plan, and what has become of it.
type Pair = (Plan, Plan);

fn load() -> Vec<Pair> {
    let (mut random, catalogue) = (random::Random(1), Catalogue::shop());
    let plans = (0..).map(|index| lower::lower(&random.query(4 + index % 14), &catalogue).unwrap());
    let operators = |plan: &Plan| tu::full_td(tu::mono(|_: &Plan| true)).count(plan);
    plans
        .filter(|plan| (10..=50).contains(&operators(plan)))
        .take(40)
        .map(|plan| (plan.clone(), plan))
        .collect()
}

fn entry(name: &'static str, mut pass: impl FnMut(&mut Plan) + 'static) -> Entry<Pair> {
    each(name, move |(old, new): &mut Pair| {
        *new = old.clone();
        pass(new);
        0
    })
}

fn main() {
    let (catalogue, inputs) = (Catalogue::shop(), Inputs::new().with(Catalogue::shop()));
    let (mut fold, mut optimise) = (tp::innermost(rules::fold()), rules::optimise());
    let folding = vec![
        entry("by hand", |plan| by_hand::fold(plan, None)),
        entry("strategy", move |plan| _ = fold.apply(plan)),
    ];
    let all = vec![
        entry("by hand", move |plan| by_hand::optimise(plan, &catalogue)),
        entry("strategy", move |plan| {
            _ = optimise.apply(&mut inputs.view_mut(plan))
        }),
    ];
    let mode = Mode::from_arguments();
    mode.print_header();
    let count = mode.run(load, 20, vec![("folding", folding), ("all batches", all)]);
    assert!(count > 0, "no workload has such a name");
}
