//! Live-variable analysis that drives the removal of dead assignments.
//!
//! Reference attributes lay a control-flow graph over the tree, and a circular attribute solves the
//! data-flow equations on it. Removing an assignment can kill another, so the strategy repeats. Each
//! removal discards the values that depended on it, and the rule never sees a stale one.

mod syntax;

use std::collections::BTreeSet;

use syntax::Stmt::{self, Assign, If, Print, While};
use syntax::{Exp, parse, show};
use ztrategic::prelude::*;

type Names = BTreeSet<String>;

attr! {
    /// The statement that runs when this statement or block is done.
    #[start(None)]
    inherited fn next(z) -> Option<Cursor> {
        body in parent @ While(_, body) => Some(parent),
        _: Stmt => z.right().or_else(|| next(z.parent()?)),
    }

    /// The statements that can run straight after this one's own expression.
    synthesized fn successors(z) -> Vec<Cursor> {
        Assign(..) | Print(_) => Vec::from_iter(next(z)),
        If(_, yes, no) => entry(yes).into_iter().chain(entry(no)).collect(),
        While(_, body) => entry(body).into_iter().chain(next(z)).collect(),
    }

    /// The variables in an expression.
    #[combine]
    synthesized fn uses(z) -> Names {
        Exp::Var(ref name) => Names::from([name.clone()]),
    }

    /// The variables whose value before a statement may be read. A loop makes this circular.
    #[circular(Names::new())]
    synthesized fn live_in(z) -> Names {
        Assign(ref name, value) =>
            live_out(z).into_iter().filter(|live| live != name).chain(uses(value)).collect(),
        Print(exp) | If(exp, ..) | While(exp, _) => &live_out(z) | &uses(exp),
    }

    /// The variables that are live in some successor.
    synthesized fn live_out(z) -> Names = successors(z).into_iter().flat_map(live_in).collect();
}

/// The statement that runs first when control reaches a block, which may be empty.
fn entry(block: Cursor<'_>) -> Option<Cursor<'_>> {
    block.first_child().or_else(|| next(block))
}

fn remove_dead() -> impl Strategy {
    tp::innermost(tp::splice! { |_, z|
        #[name = "dead"]
        Assign(name, _) if !live_out(z).contains(name) => [],
    })
}

/// `trace` is dead at once. That kills `twice`, and that kills `step`, round the loop.
const SAMPLE: &str = "
    sum = 0; step = 1; last = 0;
    while n > 0 {
        twice = step + step;
        trace = twice + sum;
        if n > 9 { last = sum; } else { step = n; }
        sum = sum + n;
        n = n - 1;
    }
    print last;
";

/// Each statement's first line, with what is live after it.
fn table(program: Cursor<'_>) -> String {
    let row = |stmt: &Stmt, z: Cursor<'_>| {
        let text = stmt.to_string();
        let line = " ".repeat(z.depth() - 1) + text.lines().next()?;
        Some(format!("{line:26}{:?}\n", live_out(z)))
    };
    tu::full_td(tu::mono_z(row)).apply(program)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut program = Zipper::new(parse(SAMPLE)?);
    println!("Live after each statement:\n\n{}", table(program.cursor()));
    remove_dead().apply(&mut program);
    print!("Without dead assignments:\n\n{}", show(program.tree()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;

    use super::*;

    #[test]
    fn the_sample_before_and_after() {
        let mut program = Zipper::new(parse(SAMPLE).unwrap());
        assert_snapshot!("live", table(program.cursor()));
        let report = remove_dead().monitored().apply(&mut program).unwrap();
        assert_eq!(report["dead"], 4);
        assert_snapshot!("cleaned", show(program.tree()));

        let fresh = Zipper::new(program.tree().clone());
        assert_eq!(table(program.cursor()), table(fresh.cursor()));
    }

    #[test]
    fn only_dead_assignments_go() {
        for (before, after) in [
            ("", ""),
            ("a = 1; b = a; c = b;", ""),
            ("a = 1; a = 2; print a;", "a = 2; print a;"),
            (
                "a = 1; if c { a = 2; } else { a = 3; } print a;",
                "if c { a = 2; } else { a = 3; } print a;",
            ),
            ("a = 1; while c { b = a; }", "while c {}"),
        ] {
            let mut program = parse(before).unwrap();
            remove_dead().apply(&mut program);
            assert_eq!(program, parse(after).unwrap(), "{before}");
        }
    }

    #[test]
    fn a_value_that_some_path_reads_stays() {
        for text in [
            "a = 1; if c { a = 2; } else {} print a;",
            "a = 1; while c { a = 2; } print a;",
            "while c { print a; a = b; b = 1; }",
            "while c { print a; while d { a = 1; } }",
        ] {
            let outcome = remove_dead().apply(&mut parse(text).unwrap());
            assert_ne!(outcome, Outcome::Changed, "{text}");
        }
    }

    #[test]
    fn the_answer_is_the_same_wherever_the_first_question_is_asked() {
        let fresh = || Zipper::new(parse(SAMPLE).unwrap());
        let reference = fresh();
        for stmt in reference.cursor().descendants().filter(|z| z.is::<Stmt>()) {
            let program = fresh();
            assert_eq!(
                live_in(program.cursor().descend(stmt.path()).unwrap()),
                live_in(stmt)
            );
            assert_eq!(table(program.cursor()), table(reference.cursor()));
        }
    }

    #[test]
    fn the_control_flow_graph_of_a_loop() {
        let program = Zipper::new(parse("while n { n = m; } print k;").unwrap());
        let decorated = (program.cursor().decorated())
            .attribute("successors", Cursor::is::<Stmt>, successors)
            .attribute("live_in", Cursor::is::<Stmt>, live_in);
        assert_snapshot!("loop", decorated);
    }
}
