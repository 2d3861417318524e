//! Version 2 of syn, whose `Punctuated` the library does not know.

use std::fs;

use quote::ToTokens;
use syn2::visit::{self, Visit};
use syn2::{Expr, ExprArray, ExprCall, ExprParen, ExprTuple, File, Ident, Type, parse_quote};
use ztrategic::prelude::*;
use ztrategic_foreign::sources::rust_files;

use crate::descriptions::syn2::Syn;

fn expr(text: &str) -> Expr {
    syn2::parse_str(text).unwrap()
}

/// The addresses of the nodes of each of three types, in order.
#[derive(Default, PartialEq)]
struct Seen([Vec<usize>; 3]);

fn address<T>(node: &T) -> Option<usize> {
    Some(std::ptr::from_ref(node).addr())
}

impl Visit<'_> for Seen {
    fn visit_expr(&mut self, node: &Expr) {
        self.0[0].extend(address(node));
        visit::visit_expr(self, node);
    }

    fn visit_type(&mut self, node: &Type) {
        self.0[1].extend(address(node));
        visit::visit_type(self, node);
    }

    fn visit_ident(&mut self, node: &Ident) {
        self.0[2].extend(address(node));
    }
}

#[test]
fn a_query_sees_what_the_visitor_sees() {
    let mut totals = [0; 3];
    for path in rust_files(|name, _| ["proc-macro2", "quote", "toml_edit"].contains(&name)).unwrap()
    {
        let file = syn2::parse_file(&fs::read_to_string(&path).unwrap()).unwrap();
        let (mut expected, tree) = (Seen::default(), Syn::view(&file));
        expected.visit_file(&file);
        let found = Seen([
            tu::full_td(tu::mono(address::<Expr>)).collect(tree),
            tu::full_td(tu::mono(address::<Type>)).collect(tree),
            tu::full_td(tu::mono_z(|_: &Ident, z: Cursor| {
                address(z.get::<Ident>()?)
            }))
            .collect(tree),
        ]);
        assert!(found == expected, "{}", path.display());
        totals = [0, 1, 2].map(|kind| totals[kind] + found.0[kind].len());
    }
    assert!(totals.iter().all(|&total| total > 1000), "{totals:?}");
}

#[test]
fn rules_and_splices_reach_into_a_list() {
    let mut file: File = parse_quote! { #[inline] fn f() { g((a), (b + c) * d) } };
    let unwrap = rule! { Expr::Paren(ExprParen { expr: inner @ Expr::Path(_), .. }) => inner };
    let strip = |attr: &syn2::Attribute| attr.path().is_ident("inline").then(Vec::new);
    tp::full_td(tp::mono(unwrap).choice(tp::splice(strip))).apply(Syn::view_mut(&mut file));
    assert_eq!(file, parse_quote! { fn f() { g(a, (b + c) * d) } });
}

#[test]
fn a_splice_keeps_separators_and_whether_one_trails() {
    let spliced = |text| {
        let mut tree = expr(text);
        let spread = tp::splice! { Expr::Array(ExprArray { elems, .. }) => elems };
        tp::full_bu(spread).apply(Syn::view_mut(&mut tree));
        tree
    };
    assert_eq!(spliced("f([a, b], c, [d, e])"), expr("f(a, b, c, d, e)"));
    assert_eq!(spliced("f([a, b], c, [d, e],)"), expr("f(a, b, c, d, e,)"));
    assert_eq!(spliced("f([], a, [])"), expr("f(a)"));
    assert_eq!(spliced("f([],)"), expr("f()"));

    let Expr::Call(call) = spliced("f(a ,[],b  ,c)") else {
        panic!("it is a call");
    };
    let commas = call
        .args
        .pairs()
        .filter_map(|pair| Some(pair.punct()?.span.start().column));
    assert_eq!(Vec::from_iter(commas), [4, 11]);
}

#[test]
fn slice_patterns_take_a_list_apart_and_build_one() {
    let rotated = |text| {
        let mut tree = expr(text);
        let rotate = rule! { ExprTuple { elems: [first, rest @ ..], .. } => ExprTuple { elems: [..rest, first], .. } };
        tp::full_bu(tp::mono(rotate)).apply(Syn::view_mut(&mut tree));
        tree.to_token_stream().to_string()
    };
    assert_eq!(rotated("(a, (b, c), d)"), "((c , b) , d , a)");
    assert_eq!(rotated("(a, b,)"), "(b , a ,)");
}

attr! {
    /// The function whose first argument this is in.
    #[start(None)]
    inherited fn callee(z) -> Option<String> {
        first in ExprCall { ref func, args: [first, ..], .. } => Some(func.to_token_stream().to_string()),
    }

    #[combine]
    synthesized fn arguments(z) -> usize {
        ExprCall { func, args, .. } => arguments(func) + args.child_count() + arguments(args),
    }
}

#[test]
fn attributes_follow_a_rewrite_and_an_update() {
    let mut zipper = Zipper::new(Syn::tree(expr("f(_, g(_, 1), _)")));
    assert_eq!(arguments(zipper.cursor()), 5);
    let fill = rule! { |_, z| Expr::Infer(_) => expr(&callee(z)?) };
    let drop_number = |node: &Expr| matches!(node, Expr::Lit(_)).then(Vec::new);
    tp::full_td(tp::mono(fill).choice(tp::splice(drop_number))).apply(&mut zipper);
    assert_eq!(**zipper.tree(), expr("f(f, g(g), _)"));
    assert_eq!(arguments(zipper.cursor()), 4);

    let inner = |zipper: &Zipper<_>| {
        zipper
            .cursor()
            .descendants()
            .filter(|z| z.is::<ExprCall>())
            .last()
            .unwrap()
            .id()
    };
    let before = inner(&zipper);
    zipper.update(Syn::tree(expr("f(0, 1, f, g(g), _)")));
    assert_eq!((arguments(zipper.cursor()), inner(&zipper)), (6, before));
}
