//! `#[exhaustive]` on patterns that look into a constructor, and collections with several keys.

use std::sync::Arc;

use ztrategic::prelude::*;

#[derive(Clone, Zippable)]
struct Plan {
    kind: PlanKind,
}

#[derive(Clone, Zippable)]
enum PlanKind {
    Scan(Vec<String>, Option<(u32, bool)>),
    Filter(Filter),
    Alias { name: String, input: Arc<Plan> },
}
use PlanKind::{Alias, Scan};

#[derive(Clone, Zippable)]
struct Filter {
    input: Arc<Plan>,
}

#[derive(Clone, Zippable)]
struct Query {
    plan: Plan,
}

attr! {
    #[exhaustive(PlanKind)]
    synthesized fn rows(z) -> u32 {
        Query { plan }: Query => rows(plan),
        Plan { kind } => rows(kind),
        PlanKind::Filter(Filter { input: Plan { kind } }) => rows(kind) / 2,
        PlanKind::Scan(_, None) => 0,
        PlanKind::Scan(_, Some((ref n, true))) => *n,
        PlanKind::Scan(_, Some((_, false))) => 1,
        Alias { input, .. } => rows(input),
        Filter { .. } => 0,
    }

    #[exhaustive(PlanKind)]
    #[start(0)]
    inherited fn aliases(z, outer) -> usize {
        input in PlanKind::Alias { input, .. } => outer + 1,
        Scan(..) | PlanKind::Filter(_) => outer,
    }

    #[exhaustive(PlanKind)]
    synthesized fn is_leaf(z) -> bool {
        Plan { kind } => is_leaf(kind),
        Scan(..) => true,
        Alias { .. } | PlanKind::Filter(_) => false,
    }

    #[keys(columns)]
    collection fn mentions(z, #[key] name: &str) -> usize {
        Scan(ref names, _) => 1 for z.root() under ..names,
        Alias { ref name, .. } => 10 for z.root() under name,
    }

    #[keys(lengths)]
    collection fn by_length(z, least: usize, #[key] length: usize) -> Vec<Cursor> {
        Scan(ref names, _) => vec![z] for z.root() under ..names.iter().map(String::len).filter(|&n| n >= least),
    }
}

fn query(names: &[&str]) -> Query {
    let plan = |kind| Plan { kind };
    let scan = plan(Scan(
        names.iter().map(|&name| name.into()).collect(),
        Some((8, true)),
    ));
    let filter = plan(PlanKind::Filter(Filter { input: scan.into() }));
    Query {
        plan: plan(Alias {
            name: "t".into(),
            input: filter.into(),
        }),
    }
}

#[test]
fn equations_that_look_into_constructors_can_cover_a_type() {
    Cursor::scope(&query(&[]), |z| {
        let scan = z.descendants().filter(|z| z.is::<Plan>()).last().unwrap();
        assert_eq!((rows(z), aliases(scan), is_leaf(scan)), (4, 1, true));
    });
}

#[test]
fn an_equation_contributes_under_several_keys_and_a_collection_lists_them() {
    let mut zipper = Zipper::new(query(&["id", "t", "id"]));
    let z = zipper.cursor();
    assert_eq!(
        ["id", "t", "none"].map(|name| mentions(z, name)),
        [2, 11, 0]
    );
    assert_eq!(columns(z), ["t", "id"]);
    assert_eq!(
        (lengths(z, 0), lengths(z, 2), by_length(z, 0, 2).len()),
        (vec![2, 1], vec![2], 2)
    );

    zipper.update(query(&["key"]));
    assert_eq!(columns(zipper.cursor()), ["t", "key"]);
}

#[test]
fn a_value_may_leave_a_static_lifetime_out() {
    attr! {
        synthesized fn sort(z) -> &str {
            Scan(..) => "scan",
            _ => "other",
        }
    }
    assert_eq!(Cursor::scope(&query(&[]), |z| sort(z).len()), 5);
}

#[test]
fn constructors_without_a_path_keep_their_meaning() {
    #[derive(Clone, Zippable)]
    enum Expr {
        Num(u8),
        Paren { expr: Box<Expr> },
        Call { callee: Box<Expr> },
    }
    #[derive(Clone, Zippable)]
    enum Stmt {
        Call(Expr),
    }
    #[derive(Clone, Zippable)]
    struct Decl(Sig, Stmt);
    #[derive(Clone, Zippable)]
    struct Sig {
        width: u8,
    }
    use Expr::{Call, Paren};

    attr! {
        #[exhaustive(Expr)]
        synthesized fn total(z) -> u8 {
            Decl(Sig { ref width }, body) => width + total(body),
            Stmt::Call(expr) | Paren { expr } | Call { callee: expr } => total(expr),
            Expr::Num(ref n) => *n,
        }
    }
    let call = Call {
        callee: Paren {
            expr: Expr::Num(2).into(),
        }
        .into(),
    };
    assert_eq!(
        Cursor::scope(&Decl(Sig { width: 1 }, Stmt::Call(call)), total),
        3
    );
}
