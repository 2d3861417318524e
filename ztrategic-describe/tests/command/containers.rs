//! Which types are found to be sequences and maps.

use insta::assert_snapshot;

use crate::fixture::Fixture;

const COMMON: &str = "use std::{collections::*, ops::*};
    #[derive(Clone)] pub enum Stmt { Print(String) }";

#[test]
fn sequences() {
    let fixture = Fixture::of(&(COMMON.to_owned() + "#[derive(Clone)] pub struct Root<T: Copy>(pub Derefs<T>, pub Pointer<Stmt>, pub Lends, pub Iterates, pub Indexed, pub Tree, pub Bytes, pub ReadOnly);

        #[derive(Clone)] pub struct Derefs<T: Copy = u8>(Vec<T>);
        impl<T: Copy> Deref for Derefs<T> { type Target = Vec<T>; fn deref(&self) -> &Vec<T> { &self.0 } }
        impl<T: Copy> DerefMut for Derefs<T> { fn deref_mut(&mut self) -> &mut Vec<T> { &mut self.0 } }

        #[derive(Clone)] pub struct Pointer<T>(Box<T>);
        impl<T> Deref for Pointer<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
        impl<T> DerefMut for Pointer<T> { fn deref_mut(&mut self) -> &mut T { &mut self.0 } }

        #[derive(Clone)] pub struct Lends { body: Vec<Stmt>, otherwise: Vec<Stmt> }
        impl Lends {
            pub fn body(&self) -> &[Stmt] { &self.body }
            pub fn body_mut(&mut self) -> &mut Vec<Stmt> { &mut self.body }
        }

        #[derive(Clone, Default)] pub struct Iterates(VecDeque<Stmt>);
        impl<'a> IntoIterator for &'a Iterates { type Item = &'a Stmt; type IntoIter = vec_deque::Iter<'a, Stmt>; fn into_iter(self) -> Self::IntoIter { self.0.iter() } }
        impl<'a> IntoIterator for &'a mut Iterates { type Item = &'a mut Stmt; type IntoIter = vec_deque::IterMut<'a, Stmt>; fn into_iter(self) -> Self::IntoIter { self.0.iter_mut() } }
        impl IntoIterator for Iterates { type Item = Stmt; type IntoIter = vec_deque::IntoIter<Stmt>; fn into_iter(self) -> Self::IntoIter { self.0.into_iter() } }
        impl Extend<Stmt> for Iterates { fn extend<I: IntoIterator<Item = Stmt>>(&mut self, items: I) { self.0.extend(items) } }

        // It cannot be empty.
        #[derive(Clone)] pub struct Indexed(Vec<Stmt>);
        impl Indexed {
            pub fn len(&self) -> usize { self.0.len() }
            pub fn pop(&mut self) -> Option<Stmt> { if self.len() > 1 { self.0.pop() } else { None } }
            pub fn push(&mut self, stmt: Stmt) { self.0.push(stmt) }
        }
        impl Index<usize> for Indexed { type Output = Stmt; fn index(&self, at: usize) -> &Stmt { &self.0[at] } }
        impl IndexMut<usize> for Indexed { fn index_mut(&mut self, at: usize) -> &mut Stmt { &mut self.0[at] } }

        #[derive(Clone, Default)] pub struct Tree(Vec<Tree>);
        impl Tree {
            pub fn iter(&self) -> impl Iterator<Item = &Self> { self.0.iter() }
            pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, Self> { self.0.iter_mut() }
            pub fn pop(&mut self) -> Option<Self> { self.0.pop() }
            pub fn push(&mut self, tree: impl Into<Self>) { self.0.push(tree.into()) }
        }

        #[derive(Clone)] pub struct Bytes(Vec<u8>);
        impl Bytes {
            pub fn as_slice(&self) -> &[u8] { &self.0 }
            pub fn as_mut_slice(&mut self) -> &mut [u8] { &mut self.0 }
        }

        #[derive(Clone)] pub struct ReadOnly(Vec<Stmt>);
        impl ReadOnly {
            pub fn iter(&self) -> std::slice::Iter<'_, Stmt> { self.0.iter() }
            pub(crate) fn iter_mut(&mut self) -> std::slice::IterMut<'_, Stmt> { self.0.iter_mut() }
        }"
    ));
    assert_snapshot!(fixture.compiled("ast Root"));
}

#[test]
fn maps() {
    let fixture = Fixture::of(&(COMMON.to_owned() + "#[derive(Clone)] pub struct Root(pub Scope<String>, pub Table<String, Stmt>, pub Names<'static>, pub Option<Scope<f32>>);

        // It needs what its map does.
        #[derive(Clone)] pub struct Scope<K>(pub Sorted<K, Stmt>);
        #[derive(Clone)] pub struct Sorted<K, V>(BTreeMap<K, V>);
        impl<K: Ord, V> Sorted<K, V> {
            pub fn iter(&self) -> btree_map::Iter<'_, K, V> { self.0.iter() }
            pub fn iter_mut(&mut self) -> btree_map::IterMut<'_, K, V> { self.0.iter_mut() }
            pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V> where K: std::borrow::Borrow<Q> { self.0.get(key) }
            pub fn get_mut(&mut self, key: &K) -> Option<&mut V> { self.0.get_mut(key) }
        }

        // Only one instance has methods.
        #[derive(Clone)] pub struct Table<K, V>(HashMap<K, V>);
        impl Table<String, Stmt> {
            pub fn iter(&self) -> hash_map::Iter<'_, String, Stmt> { self.0.iter() }
            pub fn iter_mut(&mut self) -> hash_map::IterMut<'_, String, Stmt> { self.0.iter_mut() }
            pub fn get(&self, key: &str) -> Option<&Stmt> { self.0.get(key) }
        }

        // It lends no key.
        #[derive(Clone)] pub struct Names<'a>(Vec<(&'a str, Stmt)>);
        impl<'a> Names<'a> {
            pub fn iter(&self) -> impl Iterator<Item = (&str, &Stmt)> { self.0.iter().map(|(k, v)| (*k, v)) }
            pub fn iter_mut(&mut self) -> impl Iterator<Item = (&str, &mut Stmt)> + use<'_, 'a> { self.0.iter_mut().map(|(k, v)| (*k, v)) }
        }"
    ));
    assert!(
        fixture
            .describe("ast Root --leaf Sorted")
            .contains("struct ast::Sorted<K, V>;")
    );
    assert_snapshot!(fixture.compiled("ast Root"));
}
