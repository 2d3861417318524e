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
        #[derive(Clone)] pub struct Key(pub u8);
        #[derive(Clone)] pub struct Unreached(pub u8);",
    );
    assert_snapshot!(fixture.describe("ast File"));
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
    assert_snapshot!(fixture.describe("ast Field Each"));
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
    assert_snapshot!(fixture.describe("ast Root"));
}

#[test]
fn features_of_the_library_are_named() {
    let fixture = Fixture::new(
        "ast.path = '../ast'\nsmallvec.path = '../smallvec'\nserde_json.path = '../json'
        walk = { package = 'ztrategic', path = '../ztrategic' }",
    )
    .with("ztrategic", "ztrategic@0.1.0", "", "pub trait Zippable {}")
    .with("smallvec", "smallvec@1.13.0", "", "#[derive(Clone)] pub struct SmallVec<A>(A);")
    .with("json", "serde_json@1.0.0", "", "#[derive(Clone)] pub enum Value { Null }")
    .with(
        "ast",
        "ast@1.0.0",
        "smallvec.path = '../smallvec'\nserde_json.path = '../json'\nztrategic.path = '../ztrategic'",
        "#[derive(Clone)] pub struct Root(pub smallvec::SmallVec<[Item; 4]>, pub Derived);
        #[derive(Clone)] pub struct Item(pub serde_json::Value);
        #[derive(Clone)] pub struct Derived(u8);
        impl ztrategic::Zippable for Derived {}",
    );
    assert_snapshot!(fixture.run_in("user", "ast Root").unwrap());
}
