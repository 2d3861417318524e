//! The tables that tell a walk which types to pass by, to go through, and to call back at.
//!
//! A table depends only on types, so it is built once in a process and kept. The first thousand or so are
//! built in static memory, so that a pass over a small grammar allocates nothing even the first time.

use std::any::TypeId;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use super::erased::Type;
use super::type_graph::with_holders;
use super::visit::Route;
use crate::hash::IdHasher;

/// Types that share an entry get the more careful of their routes, which costs only time.
const ENTRIES: usize = 1 << 13;

const PASS: u8 = 0;
const THROUGH: u8 = 1;
/// Called back at for the sake of its children, so not if it has none.
const CALL: u8 = 2;
/// Called back at, and every type with this entry was taken for wanted when the table was built.
const WANTED: u8 = 3;

/// Two bits for each type, found by a hash that is a constant wherever the type is.
pub(crate) struct RouteMap([AtomicU8; ENTRIES / 4]);

/// The ways to some types.
pub(crate) struct Routes {
    /// Calls back at those types, and goes through the ones that can hold them.
    pub(crate) through: RouteMap,
    /// Calls back at both, so that a walk goes down one level at a time.
    pub(crate) by_levels: RouteMap,
    /// Whether one of those types may be a container, or wanted for its elements. The bits of the key make it rare
    /// that none is.
    to_container: AtomicBool,
}

/// The types that a strategy has rules for.
pub trait Wanted {
    /// Lists them, in any order and perhaps more than once.
    fn wanted(&self, add: &mut impl FnMut(TypeId));
}

impl Type {
    /// Whether a pass has a rule to try at this type, given which ids it lists as [`Wanted`].
    pub(crate) fn is_wanted(&self, lists: impl Fn(TypeId) -> bool + Copy) -> bool {
        lists(self.id) || self.is_wanted_as_container(lists)
    }

    /// The part of that which a walk misses if it looks only at the ids of derived types and leaves.
    fn is_wanted_as_container(&self, lists: impl Fn(TypeId) -> bool + Copy) -> bool {
        self.is_container && lists(self.id) || self.is_spliced(lists)
    }

    /// The part of that which is due to splices.
    #[inline(always)]
    pub(crate) fn is_spliced(&self, lists: impl Fn(TypeId) -> bool) -> bool {
        self.resize.is_some_and(|resize| {
            lists(resize.elements) || resize.pointees.is_some_and(|to| lists(to.elements))
        })
    }
}

impl Routes {
    const fn filled<const BYTE: u8>() -> Self {
        Self {
            through: RouteMap([const { AtomicU8::new(BYTE) }; ENTRIES / 4]),
            by_levels: RouteMap([const { AtomicU8::new(BYTE) }; ENTRIES / 4]),
            to_container: AtomicBool::new(BYTE != 0),
        }
    }

    /// The table that calls back at every type.
    #[inline]
    pub(crate) fn everywhere() -> &'static Self {
        static EVERYWHERE: Routes = Routes::filled::<{ u8::MAX }>();
        &EVERYWHERE
    }

    /// The table that passes by every type.
    #[inline]
    pub(crate) fn nowhere() -> &'static Self {
        static NOWHERE: Routes = Routes::filled::<0>();
        &NOWHERE
    }

    /// The table that calls back at every node that may have children.
    #[inline]
    pub(super) fn to_parents() -> &'static Self {
        static PARENTS: Routes = Routes::filled::<{ CALL * 0b0101_0101 }>();
        &PARENTS
    }

    /// The table for finding the `wanted` types below a node of type `root`.
    #[inline]
    pub(crate) fn to(wanted: &impl Wanted, root: &'static Type) -> &'static Self {
        let mut key = Key {
            root: std::ptr::from_ref(root).addr(),
            wanted: 0,
        };
        wanted.wanted(&mut |id| key.wanted |= bits(id));
        let serves = |routes: &Self| {
            let mut serves = true;
            wanted.wanted(&mut |id| serves &= routes.through.entry(id) == WANTED);
            serves
        };
        let first = key.place(0);
        if KEYS[first].get() == Some(&key) && serves(&TABLES[first]) {
            return &TABLES[first];
        }
        find(key, &serves, &|routes| {
            wanted.wanted(&mut |id| routes.raise(id, WANTED));
            routes.complete(root, key.wanted);
        })
    }

    #[inline]
    pub(crate) fn lead_to_container(&self) -> bool {
        self.to_container.load(Relaxed)
    }

    fn raise(&self, id: TypeId, route: u8) {
        self.through.raise(id, route);
        self.by_levels.raise(id, route.max(CALL));
    }

    /// Adds the ways from `root` to the types that are marked as wanted.
    fn complete(&self, root: &'static Type, wanted: u128) {
        let is_called = |ty: &Type| ty.is_wanted(|id| self.through.entry(id) == WANTED);
        let is_wanted = |id| self.through.entry(id) == WANTED && bits(id) & !wanted == 0;
        with_holders(root, &is_called, &mut |ty| {
            self.raise(ty.id, if is_called(ty) { CALL } else { THROUGH });
            if ty.is_wanted_as_container(is_wanted) {
                self.to_container.store(true, Relaxed);
            }
        });
    }
}

impl RouteMap {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn of(&self, id: TypeId, childless: bool) -> Route {
        let entry = self.entry(id);
        if childless && entry != WANTED {
            Route::Pass
        } else if entry & CALL != 0 {
            Route::Call
        } else if entry & THROUGH != 0 {
            Route::Through
        } else {
            Route::Pass
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn passes(&self, id: TypeId) -> bool {
        self.entry(id) == PASS
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn calls(&self, id: TypeId) -> bool {
        self.entry(id) & CALL != 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entry(&self, id: TypeId) -> u8 {
        let entry = hash(id) % ENTRIES;
        self.0[entry / 4].load(Relaxed) >> (entry % 4 * 2) & 3
    }

    /// Only the thread that builds the table calls this, and a `OnceLock` then publishes it.
    fn raise(&self, id: TypeId, route: u8) {
        let (entry, old) = (hash(id) % ENTRIES, self.entry(id));
        self.0[entry / 4].fetch_xor((old ^ old.max(route)) << (entry % 4 * 2), Relaxed);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn hash(id: TypeId) -> usize {
    let mut hasher = IdHasher::default();
    id.hash(&mut hasher);
    hasher.finish() as usize
}

/// Three bits for a type, from parts of its hash that its entry does not use.
#[inline(always)]
fn bits(id: TypeId) -> u128 {
    let hash = hash(id) / ENTRIES;
    1 << (hash % 128) | 1 << ((hash >> 6) % 128) | 1 << ((hash >> 12) % 128)
}

/// Finds a table. Whether that serves the wanted types is then read off the table itself.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    /// The address of the root's [`Type`]. A constant may have several, and then several equal tables.
    root: usize,
    /// The [`bits`] of the wanted types.
    wanted: u128,
}

const STATIC_TABLES: usize = 1 << 10;
/// How many static tables a key may be at.
const PLACES: usize = 16;

static KEYS: [OnceLock<Key>; STATIC_TABLES] = [const { OnceLock::new() }; STATIC_TABLES];
/// All zeros, so these take no room in the program's file, and no memory until they are used.
static TABLES: [Routes; STATIC_TABLES] = [const { Routes::filled::<0>() }; STATIC_TABLES];
/// For each first place, the tables that found all their places taken.
static OVERFLOW: [OnceLock<Box<Overflow>>; STATIC_TABLES] =
    [const { OnceLock::new() }; STATIC_TABLES];

struct Overflow(Key, Routes, OnceLock<Box<Overflow>>);

impl Key {
    #[inline]
    fn place(self, attempt: usize) -> usize {
        let mut hasher = IdHasher::default();
        hasher.write_u64(self.root as u64 ^ self.wanted as u64 ^ (self.wanted >> 64) as u64);
        (hasher.finish() as usize).wrapping_add(attempt) % STATIC_TABLES
    }
}

#[inline(never)]
fn find(key: Key, serves: &dyn Fn(&Routes) -> bool, build: &dyn Fn(&Routes)) -> &'static Routes {
    for place in (0..PLACES).map(|attempt| key.place(attempt)) {
        let found = KEYS[place].get_or_init(|| {
            build(&TABLES[place]);
            key
        });
        if *found == key && serves(&TABLES[place]) {
            return &TABLES[place];
        }
    }
    let mut link = &OVERFLOW[key.place(0)];
    loop {
        let Overflow(found, routes, next) = &**link.get_or_init(|| {
            let new = Box::new(Overflow(key, Routes::filled::<0>(), OnceLock::new()));
            build(&new.1);
            new
        });
        if *found == key && serves(routes) {
            return routes;
        }
        link = next;
    }
}
