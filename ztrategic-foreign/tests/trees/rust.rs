//! Strategies, queries, rules, attributes and zippers on syn's tree.

use proc_macro2::LineColumn;
use quote::ToTokens;
use syn::{
    BinOp, Block, Expr, ExprBinary, ExprCall, ExprClosure, ExprLit, ExprParen, Field, File, Ident,
    ItemFn, Lit, Stmt, parse_quote, parse_str,
};
use ztrategic::prelude::*;
use ztrategic_foreign_macros::wrapping;

fn expr(text: &str) -> Expr {
    parse_str(text).unwrap()
}

fn is_zero(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(ExprLit { lit: Lit::Int(n), .. }) if n.base10_digits() == "0")
}

fn simplify() -> impl Strategy {
    tp::innermost(tp::mono(rule! {
        Expr::Binary(ExprBinary { left, op: BinOp::Add(_), right, .. }) if is_zero(right) => left,
        Expr::Paren(ExprParen { expr: inner @ Expr::Path(_), .. }) => inner,
    }))
}

#[test]
fn rules_reach_a_normal_form() {
    let mut file: File = parse_quote! { fn f() { g((a + 0) + 0, [(b) * (c + 1)]); } };
    assert_eq!(simplify().apply(&mut file), Outcome::Changed);
    assert_eq!(file, parse_quote! { fn f() { g(a, [b * (c + 1)]); } });
    assert_eq!(simplify().apply(&mut file), Outcome::Unchanged);
}

#[test]
fn a_strategy_that_fails_leaves_the_tree_alone() {
    let mut tree = expr("f(a + 0, (b),)");
    assert_eq!(
        simplify().and_then(tp::fail()).apply(&mut tree),
        Outcome::Failed
    );
    assert_eq!(tree, expr("f(a + 0, (b),)"));
}

#[test]
fn what_is_kept_keeps_its_span() {
    let mut tree = expr("f(\n  (a) + 0,\n  b * c)");
    let swap = rule! { ExprBinary { attrs, left, op, right } => ExprBinary { attrs, left: right, op, right: left } };
    simplify().seq(tp::full_bu(tp::mono(swap))).apply(&mut tree);
    let Some(proc_macro2::TokenTree::Group(arguments)) = tree.to_token_stream().into_iter().nth(1)
    else {
        panic!("{tree:?} is no call");
    };
    let places = arguments.stream().into_iter().map(|token| {
        let LineColumn { line, column } = token.span().start();
        format!("{token} {line}:{column}")
    });
    assert_eq!(
        Vec::from_iter(places),
        ["a 2:3", ", 2:9", "c 3:6", "* 3:4", "b 3:2"]
    );
    assert_eq!(arguments.span().start(), LineColumn { line: 1, column: 1 });
}

#[test]
fn a_splice_keeps_a_trailing_separator_or_its_absence() {
    let spliced = |text| {
        let mut tree = expr(text);
        let spread = |element: &Expr| match element {
            Expr::Array(array) => Some(Vec::from_iter(array.elems.iter().cloned())),
            _ => None,
        };
        tp::full_bu(tp::splice(spread)).apply(&mut tree);
        tree
    };
    assert_eq!(spliced("f([a, b], c, [d, e])"), expr("f(a, b, c, d, e)"));
    assert_eq!(spliced("f([a, b], c, [d, e],)"), expr("f(a, b, c, d, e,)"));
    assert_eq!(spliced("f([], a, [])"), expr("f(a)"));
    assert_eq!(spliced("f([], a, [],)"), expr("f(a,)"));
    assert_eq!(spliced("f([],)"), expr("f()"));
}

#[test]
fn a_splice_can_read_its_context() {
    let mut file: File = parse_quote! { struct S { a: u8, b: u8, c: u8 } enum E { V(u8, u16,) } };
    let second = |_: &Field, z: Cursor| (z.index() == Some(1)).then(Vec::new);
    tp::at_once(tp::splice_z(second)).apply(&mut file);
    assert_eq!(
        file,
        parse_quote! { struct S { a: u8, c: u8 } enum E { V(u8,) } }
    );
}

#[test]
fn queries_borrow_from_the_tree() {
    let tree = expr("a.b(|c| d, m!(e))");
    let names: Vec<&Ident> = tu::full_td(tu::mono(|name: &Ident| Some(name))).collect(&tree);
    assert_eq!(names, ["a", "b", "c", "d", "m"]);
    assert_eq!(tu::stop_td(tu::mono(|_: &Expr| true)).count(&tree), 1);
}

attr! {
    #[start(0)]
    inherited fn closures_around(z, outer) -> usize {
        body in ExprClosure { body, .. } => outer + 1,
    }

    #[combine]
    synthesized fn arguments(z) -> usize {
        ExprCall { func, args, .. } => arguments(func) + args.child_count() + arguments(args),
    }
}

#[test]
fn a_rule_reads_an_attribute() {
    let mut tree = expr("(_, || (_, || _), _)");
    let count = |node: &Expr, z: Cursor| {
        matches!(node, Expr::Infer(_)).then(|| expr(&closures_around(z).to_string()))
    };
    tp::full_td(tp::mono_z(count)).apply(&mut tree);
    assert_eq!(tree, expr("(0, || (1, || 2), 0)"));
}

#[test]
fn a_zipper_keeps_attributes_right() {
    let function: ItemFn = parse_quote! { fn f() { g(a, b); h(c); } };
    let mut zipper = Zipper::new(function);
    assert_eq!(arguments(zipper.cursor()), 3);
    let first = zipper
        .cursor()
        .descendants()
        .find(|z| z.is::<Stmt>())
        .unwrap()
        .id();
    zipper
        .resolve(first)
        .unwrap()
        .set::<Stmt>(parse_quote!(g(a, b, k(c));))
        .unwrap();
    assert_eq!(arguments(zipper.root().cursor()), 5);
    let expected: Block = parse_quote!({
        g(a, b, k(c));
        h(c);
    });
    assert_eq!(*zipper.into_tree().block, expected);
}

#[test]
fn a_procedural_macro_rewrites_its_input() {
    // The sum is right only if each `x` keeps the span that tells it from the other.
    macro_rules! define {
        ($outer:ident) => {
            #[wrapping]
            fn sum($outer: u8) -> u8 {
                let x = 200_u8;
                $outer + x + const { 1 + 2 }
            }
        };
    }
    define!(x);
    assert_eq!(sum(100), 47);
}
