//! A tree with every kind of child, and access to its nodes that does not use the library.

use std::any::Any;
use std::collections::BTreeMap;
use std::rc::Rc;

use ztrategic::prelude::*;

/// An expression. Unboxed strategies get typed places on it also in an unoptimised build.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable, Attributable)]
#[zippable(dispatch = "static")]
pub enum Exp {
    /// No children.
    Nil,
    /// A number.
    Num(i64),
    /// A use of a name.
    Var(char),
    /// One boxed child.
    Neg(Box<Exp>),
    /// Two boxed children.
    Add(Box<Exp>, Box<Exp>),
    /// A name, its value and the body.
    Let(char, Box<Exp>, Box<Exp>),
    /// A child that may also stand elsewhere.
    Shared(Rc<Exp>),
    /// A sequence.
    List(Vec<Exp>),
    /// An optional child.
    Maybe(Option<Box<Exp>>),
    /// A map.
    Table(BTreeMap<u8, Exp>),
    /// A subtree whose types cannot hold an expression, so that traversals may pass it by.
    Note(Vec<Tag>),
}

/// An element of [`Exp::Note`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Zippable)]
pub struct Tag(pub u8);

/// `a + b`.
pub fn add(a: Exp, b: Exp) -> Exp {
    Exp::Add(Box::new(a), Box::new(b))
}

/// `-a`.
pub fn neg(a: Exp) -> Exp {
    Exp::Neg(Box::new(a))
}

/// `let name = value in body`.
pub fn bind(name: char, value: Exp, body: Exp) -> Exp {
    Exp::Let(name, Box::new(value), Box::new(body))
}

macro_rules! child_access {
    ($(#[$doc:meta])* $name:ident, $cast:ident, $iter:ident, $values:ident, $deref:ident, $rc:path $(, $mut:tt)?) => {
        $(#[$doc])*
        pub fn $name(node: &$($mut)? dyn Any, index: usize) -> Option<&$($mut)? dyn Any> {
            if node.is::<Exp>() {
                Some(match (node.$cast::<Exp>()?, index) {
                    (Exp::Num(n), 0) => n,
                    (Exp::Var(name) | Exp::Let(name, ..), 0) => name,
                    (Exp::Neg(e) | Exp::Add(e, _), 0)
                    | (Exp::Add(_, e) | Exp::Let(_, e, _), 1)
                    | (Exp::Let(_, _, e), 2) => &$($mut)? **e,
                    (Exp::Shared(e), 0) => $rc(e),
                    (Exp::List(items), 0) => items,
                    (Exp::Maybe(option), 0) => option,
                    (Exp::Table(table), 0) => table,
                    (Exp::Note(tags), 0) => tags,
                    _ => return None,
                })
            } else if node.is::<Vec<Exp>>() {
                Some(node.$cast::<Vec<Exp>>()?.$iter().nth(index)?)
            } else if node.is::<Vec<Tag>>() {
                Some(node.$cast::<Vec<Tag>>()?.$iter().nth(index)?)
            } else if node.is::<BTreeMap<u8, Exp>>() {
                Some(node.$cast::<BTreeMap<u8, Exp>>()?.$values().nth(index)?)
            } else if index > 0 {
                None
            } else if node.is::<Tag>() {
                Some(&$($mut)? node.$cast::<Tag>()?.0)
            } else {
                Some(node.$cast::<Option<Box<Exp>>>()?.$deref()?)
            }
        }
    };
}

child_access! {
    /// The child of `node` at `index`.
    child, downcast_ref, iter, values, as_deref, Rc::<Exp>::as_ref
}
child_access! {
    /// Like [`child`], and unshares it.
    child_mut, downcast_mut, iter_mut, values_mut, as_deref_mut, Rc::<Exp>::make_mut, mut
}

/// The number of children of `node`.
pub fn arity(node: &dyn Any) -> usize {
    (0..).map_while(|index| child(node, index)).count()
}

impl Exp {
    /// The node that `path` leads to.
    pub fn node(&self, path: &[usize]) -> Option<&dyn Any> {
        path.iter()
            .try_fold(self as &dyn Any, |node, &index| child(node, index))
    }

    /// The node that `path` leads to, if it is a `T`.
    pub fn get<T: Any>(&self, path: &[usize]) -> Option<&T> {
        self.node(path)?.downcast_ref()
    }

    /// Like [`get`](Self::get), and unshares the way there.
    pub fn get_mut<T: Any>(&mut self, path: &[usize]) -> Option<&mut T> {
        path.iter()
            .try_fold(self as &mut dyn Any, |node, &index| child_mut(node, index))?
            .downcast_mut()
    }

    /// The path of every node, top-down and left to right.
    pub fn paths(&self) -> Vec<Vec<usize>> {
        let (mut paths, mut open) = (Vec::new(), vec![(Vec::new(), self as &dyn Any)]);
        while let Some((path, node)) = open.pop() {
            let below = |index| Some(([&path[..], &[index]].concat(), child(node, index)?));
            open.extend((0..arity(node)).rev().filter_map(below));
            paths.push(path);
        }
        paths
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        fn count(node: &dyn Any) -> usize {
            1 + (0..)
                .map_while(|index| child(node, index))
                .map(count)
                .sum::<usize>()
        }
        count(self)
    }

    /// The longest start of `path` that leads to a node.
    pub fn clip<'p>(&self, path: &'p [usize]) -> &'p [usize] {
        let nodes = path.iter().scan(self as &dyn Any, |node, &index| {
            *node = child(*node, index)?;
            Some(())
        });
        &path[..nodes.count()]
    }

    /// A number that tells most expressions apart by their top `levels`.
    pub fn sketch(&self, levels: usize) -> i64 {
        let Some(levels) = levels.checked_sub(1) else {
            return 0;
        };
        let mix = |seed: i64, parts: &mut dyn Iterator<Item = &Exp>| {
            parts.fold(seed, |sum, part| {
                sum.wrapping_mul(131).wrapping_add(part.sketch(levels))
            })
        };
        match self {
            Self::Nil => 1,
            Self::Num(n) => n.wrapping_mul(16),
            Self::Var(name) => 16 * *name as i64 + 2,
            Self::Neg(a) => mix(3, &mut [&**a].into_iter()),
            Self::Add(a, b) => mix(4, &mut [&**a, b].into_iter()),
            Self::Let(name, a, b) => mix(*name as i64, &mut [&**a, b].into_iter()),
            Self::Shared(a) => mix(5, &mut [&**a].into_iter()),
            Self::List(items) => mix(6, &mut items.iter()),
            Self::Maybe(option) => mix(7, &mut option.as_deref().into_iter()),
            Self::Table(table) => mix(8, &mut table.values()),
            Self::Note(tags) => tags.iter().fold(9, |sum, tag| 7 * sum + i64::from(tag.0)),
        }
    }
}
