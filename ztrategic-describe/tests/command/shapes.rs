//! What becomes of each kind of type and field.

use insta::assert_snapshot;

use crate::fixture::Fixture;

#[test]
fn structs_enums_and_containers() {
    let fixture = Fixture::of(
        "use std::{collections::*, num::NonZeroU8, ops::Range, rc::Rc, sync::Arc};
        #[derive(Clone)] #[non_exhaustive] pub enum Expr {
            Unit,
            Empty(),
            Tuple(Box<Self>, (u8,), [Name; 1 + 1]),
            #[non_exhaustive] Named { r#type: Option<Rc<[Expr]>>, text: Arc<str> },
            #[doc(hidden)] Hidden(Result<Marker, Never>),
        }
        #[derive(Clone)] pub struct Name(pub String, pub NonZeroU8, pub Range<usize>);
        #[derive(Clone)] pub struct Marker;
        #[derive(Clone)] pub enum Never {}
        #[derive(Clone)] #[non_exhaustive] pub struct File {
            pub items: VecDeque<(Name, Expr)>,
            pub by_name: BTreeMap<String, Expr>,
            pub by_key: HashMap<Key, Expr>,
        }
        #[derive(Clone, PartialEq, Eq, Hash)] pub struct Key(pub u8);
        #[derive(Clone)] pub struct Unreached(pub u8);",
    );
    assert_snapshot!(fixture.compiled("ast File"));
}

#[test]
fn generics() {
    let fixture = Fixture::of(
        "use std::{borrow::Cow, fmt::Debug};
        pub trait Text<'a>: 'a { type Value: Clone + AsRef<str>; }
        #[derive(Clone)] pub struct Field<'a, T: Text<'a>> where T: Debug {
            pub name: T::Value,
            pub alias: Option<<T as Text<'a>>::Value>,
            pub raw: (&'a str, Cow<'a, str>),
            pub fields: List<Self>,
            pub note: Noted<Row<u8, 3>>,
        }
        type List<T, Rest = u8> = Vec<(T, Rest)>;
        #[derive(Clone)] pub struct Noted<T, Note = Comment>(pub T, pub Note) where for<'x> &'x T: Sized;
        #[derive(Clone)] pub struct Comment(pub String);
        #[derive(Clone)] pub struct Row<T: Clone + 'static, const N: usize>(pub [T; N]);
        #[derive(Clone)] pub struct Each<I: Iterator<Item = u8>>(pub Vec<I::Item>);",
    );
    assert_snapshot!(fixture.compiled("ast Field Each"));
}

#[test]
fn what_cannot_be_entered_is_reported() {
    let fixture = Fixture::of(
        "use std::{cell::RefCell, collections::BTreeSet, rc::Rc, sync::{Arc, Mutex}, time::Duration};
        #[derive(Clone)] pub struct Root {
            pub block: Block,
            pub symbol: Symbol,
            pub partly: (Partly, Prefix),
            pub wrapped: Wrapper<Stmt>,
            pub index: Index<Stmt>,
            pub timed: Vec<(Duration, Stmt)>,
            pub set: BTreeSet<Stmt>,
            pub cell: Rc<RefCell<Stmt>>,
            pub locked: Arc<Mutex<Stmt>>,
            pub bytes: &'static [u8],
            pub unique: Rc<Unique>,
            pub hook: Rc<dyn Fn()>,
            pub unnamed: inner::Unnamed,
            pub odd: (Packed, Union),
        }
        #[derive(Clone)] pub struct Block { inner: Box<Inner> }
        #[derive(Clone)] struct Inner(Vec<OnlyInBlock>, Option<Box<Inner>>);
        #[derive(Clone)] pub struct OnlyInBlock(pub u8);
        #[derive(Clone)] pub struct Symbol(u32);
        #[derive(Clone)] pub struct Partly { pub open: Stmt, cache: u8, pub(crate) rest: Vec<Stmt> }
        #[derive(Clone)] pub struct Prefix(pub u8, u8, pub Stmt);
        #[derive(Clone)] pub struct Wrapper<T>(T);
        #[derive(Clone)] pub struct Index<T>(u32, std::marker::PhantomData<T>);
        #[derive(Clone)] pub enum Stmt { Print(String) }
        pub struct Unique(pub Stmt);
        mod inner { #[derive(Clone)] pub struct Unnamed(pub super::Stmt); }
        #[derive(Clone, Copy)] #[repr(C, packed)] pub struct Packed(pub u8, pub u32);
        #[derive(Clone, Copy)] pub union Union { pub a: u8 }",
    );
    assert_snapshot!(fixture.compiled("ast Root"));
}

#[test]
fn features_of_the_library_are_named() {
    let fixture = Fixture::new(
        "ast.path = '../ast'\nsmallvec.path = '../smallvec'\nserde_json.path = '../json'
        next = { package = 'smallvec', path = '../next' }
        walk = { package = 'ztrategic', path = '../ztrategic' }",
    )
    .with("ztrategic", "ztrategic@0.1.0", "", "pub trait Zippable {}")
    .with("smallvec", "smallvec@1.13.0", "", "#[derive(Clone)] pub struct SmallVec<A>(A);")
    .with("next", "smallvec@2.0.0", "", "#[derive(Clone)] pub struct SmallVec<T, const N: usize>([T; N]);")
    .with("json", "serde_json@1.0.0", "", "#[derive(Clone)] pub enum Value { Null }")
    .with(
        "ast",
        "ast@1.0.0",
        "smallvec.path = '../smallvec'\nserde_json.path = '../json'\nztrategic.path = '../ztrategic'
        next = { package = 'smallvec', path = '../next' }",
        "#[derive(Clone)] pub struct Root(pub smallvec::SmallVec<[Item; 4]>, pub Derived);
        #[derive(Clone)] pub struct Item(pub next::SmallVec<serde_json::Value, 2>);
        #[derive(Clone)] pub struct Derived(u8);
        impl ztrategic::Zippable for Derived {}",
    );
    assert_snapshot!(fixture.run_in("user", "ast Root").unwrap());
}

#[test]
fn associated_types_are_followed() {
    let fixture = Fixture::of(
        "pub trait Phase { type Note: Clone; }
        #[derive(Clone)] pub struct Checked;
        #[derive(Clone)] pub struct Parsed;
        #[derive(Clone)] pub struct Hooked;
        #[derive(Clone)] pub struct Kind(pub u8);
        #[derive(Clone)] pub struct Comment(pub String);
        #[derive(Clone)] pub struct Place(pub u16);
        impl Phase for Checked { type Note = Vec<(Kind, Tree<Parsed>)>; }
        impl Phase for u8 { type Note = Box<Tree<u8>>; }
        impl Phase for Parsed { type Note = Comment; }
        impl Phase for Hooked { type Note = fn(); }
        impl Phase for () { type Note = Place; }
        #[derive(Clone)] pub struct Tree<P: Phase> { pub inner: Option<Inner<P>>, pub children: Vec<Tree<P>> }
        #[derive(Clone)] pub struct Inner<P: Phase>(pub P::Note);
        pub type Typed = Tree<Checked>;
        #[derive(Clone)] pub struct Concrete(pub <() as Phase>::Note, pub Tree<Hooked>, pub Tree<u8>);",
    );
    let any_phase = fixture.describe("ast Tree");
    assert!(
        ["Kind", "Comment", "Place"]
            .iter()
            .all(|name| any_phase.contains(&format!("struct ast::{name}("))),
        "{any_phase}"
    );
    let code =
        "pub fn view(tree: &ast::Typed) -> &impl ztrategic::Zippable { tree::Ast::view(tree) }";
    assert_snapshot!(fixture.compiled_with("ast Typed Concrete", code));
}

#[test]
fn clone_is_not_guessed() {
    let fixture = Fixture::of(
        "use std::{cell::Cell, ffi::c_int, io::ErrorKind, pin::Pin, rc::Rc};
        #[derive(Clone, Copy)] pub struct Copied(pub u8);
        #[derive(Clone)] pub struct Expr(pub u8);
        pub struct Lock;
        #[derive(Clone)] pub struct Handle<T>(Box<T>);
        pub struct Id<T>(u8, std::marker::PhantomData<T>);
        impl<T> Clone for Id<T> { fn clone(&self) -> Self { Self(self.0, self.1) } }
        #[derive(Clone)] pub struct Root {
            pub number: (c_int, Expr),
            pub kind: ErrorKind,
            pub pinned: Pin<Box<Expr>>,
            pub copied: Cell<Copied>,
            pub cell: Rc<Cell<Expr>>,
            pub error: Rc<std::io::Error>,
            pub handle: Rc<Handle<Lock>>,
            pub id: Id<Lock>,
        }",
    );
    assert_snapshot!(fixture.compiled("ast Root"));
}

#[test]
fn a_type_that_is_called_as_a_standard_one_is_entered() {
    let fixture = Fixture::of(
        "#[derive(Clone)] pub struct Span;
        #[derive(Clone)] pub struct Box<T>(pub T, pub u8);
        #[derive(Clone)] pub struct Root(pub Box<Span>, pub std::boxed::Box<Span>);",
    );
    assert_snapshot!(fixture.compiled("ast Root --skip Span"));
}

#[test]
fn types_with_default_arguments_get_aliases() {
    let fixture = Fixture::of(
        "#[derive(Clone)] pub struct Range(pub u32);
        #[derive(Clone)] pub enum Expr<'a, R = Range> { Not(Not<'a, R>), Name(Name<R>, old::Name<R>), Text(&'a str) }
        #[derive(Clone)] pub struct Not<'a, R = Range> { pub range: R, pub operand: Box<Expr<'a, R>> }
        #[derive(Clone)] pub struct Name<R = Range>(pub R, pub Pair<u8>);
        #[derive(Clone)] pub struct Pair<T, U = T>(pub T, pub U);
        pub mod old { #[derive(Clone)] pub struct Name<R = super::Range>(pub R); }",
    );
    let code = "use {tree::aliases::*, ztrategic::prelude::*};
        pub fn simplify(expr: &mut Expr) {
            let twice = rule! { Expr::Not(Not { operand: Expr::Not(Not { operand, .. }), .. }) => operand };
            tp::innermost(tp::mono(twice)).apply(tree::Ast::view_mut(expr));
        }";
    assert_snapshot!(fixture.compiled_with("ast Expr --skip Range", code));
}

#[test]
fn a_mark_says_where_equality_may_ignore_something() {
    let fixture = Fixture::of(
        "#[derive(Clone, PartialEq)] pub struct Span(u8);
        #[derive(Clone)] pub struct Name(String, Span);
        impl PartialEq for Name { fn eq(&self, other: &Self) -> bool { self.0 == other.0 } }
        #[derive(Clone, PartialEq)] pub struct Label(Option<Name>);
        #[derive(Clone)] pub struct Root { pub span: Span, pub label: Label, pub names: Vec<Name>, pub spans: Vec<Span> }",
    );
    assert_snapshot!(fixture.compiled("ast Root --leaf Label,Root.names,Root.spans --skip Span"));
}
