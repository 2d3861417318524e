//! On syn's tree we see the nodes that `syn::visit` sees, in its order, and besides them only containers.

use std::any::{Any, TypeId};
use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use proc_macro2::TokenStream;
use syn::visit::{self, Visit};
use syn::{Attribute, DeriveInput, Expr, File, Ident, Item, Lifetime, Lit, Pat, Path, Stmt, Type};
use ztrategic::prelude::*;
use ztrategic_foreign::sources::rust_files;

use crate::kinds::with_kinds;

/// The type and the address of a node.
type Identity = (TypeId, usize);

fn identity<T: Any>(node: &T) -> Option<Identity> {
    Some((TypeId::of::<T>(), std::ptr::from_ref(node).addr()))
}

type Identify = fn(Cursor) -> Option<Identity>;

/// What the visitor saw, each with a way to identify a cursor on a node of that type.
#[derive(Default)]
struct Seen(Vec<(Identity, Identify)>);

impl Seen {
    fn of(file: &File) -> Self {
        let mut seen = Self::default();
        seen.visit_file(file);
        seen
    }

    fn add<T: Any>(&mut self, node: &T) {
        self.0
            .push((identity(node).unwrap(), |z| identity(z.get::<T>()?)));
    }

    fn only(&self, types: &[TypeId]) -> Vec<Identity> {
        let all = self.0.iter().map(|(node, _)| *node);
        all.filter(|(ty, _)| types.contains(ty)).collect()
    }

    /// Goes over the tree with a cursor.
    fn compare(&self, tree: &impl Zippable, name: &str) {
        let mut expected = self.0.iter().peekable();
        tu::full_td(tu::attribute(|z| {
            if expected
                .next_if(|(node, identify)| identify(z) == Some(*node))
                .is_none()
            {
                let label = format!("{z:?}");
                let containers = ["Vec", "Punctuated", "Some", "None", "Option", "("];
                assert!(
                    containers.iter().any(|each| label.starts_with(each)),
                    "{name}: {label}"
                );
            }
            true
        }))
        .count(tree);
        assert_eq!(expected.count(), 0, "{name}: nodes are missed");
    }
}

macro_rules! visitor {
    ($($method:ident: $ty:ident,)*) => {
        impl<'t> Visit<'t> for Seen {
            $(fn $method(&mut self, node: &'t syn::$ty) {
                self.add(node);
                visit::$method(self, node);
            })*

            fn visit_token_stream(&mut self, node: &'t TokenStream) {
                self.add(node);
            }
        }

        const METHODS: &[&str] = &[$(stringify!($method),)* "visit_token_stream"];

        /// Looks for one type at a time, so that each traversal passes other subtrees by. Returns the
        /// types that it did not meet.
        fn compare_each_type(file: &File, input: &DeriveInput, seen: &Seen) -> Vec<&'static str> {
            let mut absent = Vec::new();
            $(
                let mut query = tu::full_td(tu::mono(identity::<syn::$ty>));
                let found = [query.collect::<Vec<_>>(file), query.collect(input)].concat();
                assert_eq!(found, seen.only(&[TypeId::of::<syn::$ty>()]), stringify!($ty));
                absent.extend(found.is_empty().then_some(stringify!($ty)));
            )*
            absent
        }
    };
}
with_kinds!(visitor);

/// Compares all nodes with a cursor, and the commonest kinds in a query and a strategy without one.
fn compare(file: &mut File, name: &str) {
    let seen = Seen::of(file);
    seen.compare(file, name);
    macro_rules! without_cursor {
        ($($ty:ty),*) => {
            let expected = seen.only(&[$(TypeId::of::<$ty>()),*]);
            let found: Vec<_> = tu::full_td(tu::fail()$(.adhoc(identity::<$ty>))*).collect(&*file);
            assert!(found == expected, "{name}: a query differs");

            let found = std::cell::RefCell::new(Vec::new());
            let step = tp::fail()$(.adhoc(|node: &mut $ty| {
                found.borrow_mut().extend(identity(node));
                false
            }))*;
            tp::full_td(step).apply(file);
            assert!(found.into_inner() == expected, "{name}: a strategy differs");
        };
    }
    without_cursor!(
        Attribute,
        Expr,
        Ident,
        Item,
        Lifetime,
        Lit,
        Pat,
        Path,
        Stmt,
        TokenStream,
        Type
    );
}

/// Returns how many of the files syn could parse.
fn compare_files(files: &[PathBuf]) -> usize {
    let parsed = files
        .iter()
        .filter_map(|path| Some((path, syn::parse_file(&fs::read_to_string(path).ok()?).ok()?)));
    parsed
        .map(|(path, mut file)| compare(&mut file, &path.to_string_lossy()))
        .count()
}

#[test]
fn on_this_workspace_and_the_crates_of_its_macros() {
    let files = rust_files(|name, _| {
        name.starts_with("ztrategic") || ["proc-macro2", "quote"].contains(&name)
    })
    .unwrap();
    assert!(files.len() > 100);
    assert_eq!(compare_files(&files), files.len());
}

#[test]
#[ignore = "slow"]
fn on_larger_dependencies() {
    let names = ["insta", "prettyplease", "serde_json", "sqlparser", "syn"];
    let files = rust_files(|name, _| names.contains(&name)).unwrap();
    assert!(files.len() > 150);
    assert_eq!(compare_files(&files), files.len());
}

#[test]
fn on_every_kind_of_node() {
    let mut file = syn::parse_file(include_str!("every_kind.txt")).unwrap();
    compare(&mut file, "every kind");
    let mut absent: Option<HashSet<_>> = None;
    for text in ["struct S(u8);", "enum E { A = 1 }", "union U { a: u8 }"] {
        let input = syn::parse_str(text).unwrap();
        let mut seen = Seen::default();
        seen.visit_derive_input(&input);
        seen.compare(&input, text);
        seen.0.splice(..0, Seen::of(&file).0);
        let here = compare_each_type(&file, &input, &seen).into_iter();
        absent = Some(
            here.filter(|ty| absent.as_ref().is_none_or(|all| all.contains(ty)))
                .collect(),
        );
    }
    // Only a macro can make an invisible group, and syn does not parse frontmatter.
    assert_eq!(
        absent.unwrap(),
        ["ExprGroup", "Frontmatter", "TypeGroup"].into()
    );
}

#[test]
fn the_list_of_kinds_is_complete() {
    let files = rust_files(|name, major| (name, major) == ("syn", 3)).unwrap();
    let source = files
        .iter()
        .find(|path| path.ends_with("gen/visit.rs"))
        .unwrap();
    let file = syn::parse_file(&fs::read_to_string(source).unwrap()).unwrap();
    let method = tu::mono(|method: &syn::TraitItemFn| Some(method.sig.ident.to_string()));
    let methods: HashSet<_> = tu::full_td(method).collect(&file);
    assert_eq!(
        methods,
        METHODS.iter().map(|name| name.to_string()).collect()
    );
}
