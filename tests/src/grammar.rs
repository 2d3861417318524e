//! An attribute of every kind for [`Exp`], with every way of reading the tree.

use ztrategic::prelude::*;

use crate::tree::Exp::{self, Add, Let, List, Maybe, Neg, Num, Shared, Var};
use crate::tree::{ExpConstructor, add, bind};

attr! {
    /// The number of nodes. It reads shapes only.
    pub synthesized fn size(z) -> usize = 1 + z.combine(size);

    /// The sum of the numbers.
    #[combine]
    pub synthesized fn sum(z) -> i64 {
        Num(ref n) => *n,
    }

    /// The value, with 0 for what has none.
    pub synthesized fn value(z) -> i64 {
        Num(ref n) => *n,
        Var(ref name) => lookup(z, *name).map_or(0, value),
        Neg(a) => value(a).wrapping_neg(),
        Add(a, b) => value(a).wrapping_add(value(b)),
        Let(_, _, a) | Shared(a) | List([.., a]) | Maybe(Some(a)) => value(a),
        _ => 0,
    }

    /// The innermost names in scope.
    #[start(String::new())]
    pub inherited fn scope(z) -> String {
        body in parent @ Let(ref name, _, body) => format!("{name}{:.7}", scope(parent)),
    }

    /// The value of the nearest `let` of `name` whose body this is in.
    #[start(None)]
    pub inherited fn lookup(z, name: char) -> Option<Cursor> {
        body in Let(ref bound, value, body) if *bound == name => Some(value),
    }

    /// Like [`lookup`], but a name is also in scope in its own value.
    #[start(None)]
    pub inherited fn recursive_lookup(z, name: char) -> Option<Cursor> {
        Let(ref bound, value, _) if *bound == name => Some(value),
    }

    /// The number of variables to the left, less the negations that have been left.
    #[start(0)]
    #[after(count_after)]
    pub chained fn count_before(z, count) -> i64 {
        Var(_) => count + 1,
        #[on_exit]
        Neg(_) => count - 1,
    }

    /// The numbers that a node reaches through recursive definitions, as bits.
    #[circular(0)]
    pub synthesized fn reaches(z) -> u64 {
        Num(ref n) => 1 << n.rem_euclid(64),
        Var(ref name) => recursive_lookup(z, *name).map_or(0, reaches),
        _ => z.children().map(reaches).fold(0, |all, bits| all | bits),
    }

    /// The length of the longest way through recursive definitions, or 1,000 on a cycle.
    #[on_cycle(1000)]
    pub synthesized fn longest(z) -> usize {
        Var(ref name) => recursive_lookup(z, *name).map_or(0, longest) + 1,
        _ => z.children().map(longest).max().unwrap_or(0),
    }

    /// A tree that declares one name and uses it beside names from around it.
    pub higher_order fn expansion(z) -> Exp {
        Var(ref name) => bind('a', Var(*name), add(Var('a'), Var('b'))),
        _ => add(Num(sum(z)), Var('c')),
    }

    /// The value of an [`expansion`] of an expansion.
    pub synthesized fn expanded_value(z) -> i64 {
        _ => value(expansion(z)) ^ expansion(z).last_child().map_or(0, |last| value(expansion(last))),
    }

    /// The variables that refer to this value.
    pub collection fn uses(z) -> Vec<NodeId> {
        Var(ref name) => vec![z.id()] for lookup(z, *name),
    }

    /// How many of the [`uses`] are in the nearest list around this value.
    #[within(Vec<Exp>)]
    pub collection fn near_uses(z) -> usize {
        Var(ref name) => 1 for lookup(z, *name),
    }

    /// The depths of the [`uses`], reached by their ids.
    pub synthesized fn use_depths(z) -> Vec<Option<usize>> =
        uses(z).into_iter().map(|id| z.resolve(id).map(Cursor::depth)).collect();

    /// The sum of the tags, by a query.
    pub synthesized fn tags(z) -> usize =
        tu::full_td(tu::mono(|&tag: &u8| Some(usize::from(tag)))).apply(z);

    /// The first name, by a query that ends early.
    pub synthesized fn first_name(z) -> Option<char> =
        tu::full_bu(tu::mono(|&name: &char| Some(name))).first(z);

    /// The number of unbound variables, by a query that asks attributes.
    pub synthesized fn unbound(z) -> usize = tu::full_td(tu::mono_z(|&name: &char, z| {
        lookup(z, name).is_none()
    })).count(z);

    /// The first number to the right of this node or of an ancestor, by a query that moves.
    pub synthesized fn next_number(z) -> Option<i64> =
        tu::once_up(tu::one_right(tu::once_td(tu::mono(|&n: &i64| Some(n))))).first(z);

    /// The constructor of the parent.
    #[uncached]
    pub synthesized fn context(z) -> Option<ExpConstructor> = z.parent()?.constructor();

    /// The nearest name that is declared around the node.
    #[uncached]
    #[start(None)]
    pub inherited fn binder(z) -> Option<char> {
        Let(..) => z.lexeme().copied(),
    }

    /// What the uncached attributes give.
    pub synthesized fn surroundings(z) -> (Option<ExpConstructor>, Option<char>) = (context(z), binder(z));

    /// A typed read of the node.
    pub synthesized fn whole(z) -> Option<i64> = Some(z.get::<Exp>()?.sketch(usize::MAX));

    /// A typed read of the nearest expression that is more than `levels` above.
    pub synthesized fn above(z, levels: usize) -> Option<i64> =
        Some(z.ancestors().skip(levels).find_map(Cursor::get::<Exp>)?.sketch(usize::MAX));

    /// The node's index, and its siblings' constructors.
    pub synthesized fn seat(z) -> (Option<usize>, [Option<ExpConstructor>; 2]) =
        (z.index(), [z.left(), z.right()].map(|sibling| sibling?.constructor()));

    /// The node's path.
    pub synthesized fn address(z) -> Vec<usize> = z.path().into();

    /// The number of children.
    pub synthesized fn width(z) -> usize = z.child_count();

    /// The depth of the node with this id, while it is there.
    pub synthesized fn depth_of(z, id: NodeId) -> Option<usize> = z.resolve(id).map(Cursor::depth);
}

// These have few values, so that they often come out as before.
attr! {
    /// Whether the [`value`] is odd.
    #[cutoff]
    pub synthesized fn is_odd(z) -> bool {
        Num(ref n) => n % 2 != 0,
        Var(ref name) => binding(z, *name).is_some_and(is_odd),
        Add(a, b) => is_odd(a) != is_odd(b),
        Neg(a) | Let(_, _, a) | Shared(a) | List([.., a]) | Maybe(Some(a)) => is_odd(a),
        _ => false,
    }

    /// [`lookup`], with a cutoff.
    #[cutoff]
    #[start(None)]
    pub inherited fn binding(z, name: char) -> Option<Cursor> {
        body in Let(ref bound, value, body) if *bound == name => Some(value),
    }

    /// Whether the depth of the last leaf is even. It reads what a move changes.
    #[cutoff]
    pub synthesized fn ends_even(z) -> bool =
        z.last_child().map_or_else(|| z.depth().is_multiple_of(2), ends_even);

    /// A plain value between cutoffs, whose reads depend on their values.
    pub synthesized fn odd_way(z) -> usize =
        (if is_odd(z) { z.first_child() } else { z.last_child() }).map_or(0, |next| odd_way(next) + 1);

    /// The number of odd numbers to the left, up to three.
    #[cutoff]
    #[start(0)]
    pub chained fn odd_before(z, count) -> u8 {
        Num(_) if is_odd(z) => 3.min(count + 1),
    }

    /// Whether a node reaches an odd number through recursive definitions.
    #[cutoff]
    #[circular(false)]
    pub synthesized fn reaches_odd(z) -> bool {
        Num(_) => is_odd(z),
        Var(ref name) => recursive_lookup(z, *name).is_some_and(reaches_odd),
        _ => z.children().any(reaches_odd),
    }

    /// A tree that rests on a cutoff.
    pub higher_order fn parity_tree(z) -> Exp = add(Num(i64::from(is_odd(z))), Var('a'));

    /// The `let`s of each name in the nearest list.
    pub collection fn listed_lets(z, #[key] name: char) -> Vec<Cursor> {
        Let(ref name, ..) => vec![z] for z.ancestor::<Vec<Exp>>().unwrap_or(z.root()) under *name,
    }

    /// The first of the [`listed_lets`] of a name, in the nearest list that has any.
    #[start(listed_lets(z, name).first().copied())]
    pub inherited fn listed_let(z, outer, name: char) -> Option<Cursor> {
        _: Vec<Exp> => listed_lets(z, name).first().copied().or(outer),
    }

    /// Whether an odd variable has this as its [`listed_let`]. It rests on another collection.
    #[cutoff]
    #[combine(false, |a, b| a || b)]
    pub collection fn has_odd_use(z) -> bool {
        Var(ref name) => is_odd(z) for listed_let(z, *name),
    }

    /// The numbers above `floor` that are below a node, in order. Every list is a unit.
    #[within(Vec<Exp>)]
    pub collection fn numbers_below(z, floor: i64) -> Vec<i64> {
        Num(ref n) if *n > floor => vec![*n] for z.ancestors().take(12).collect::<Vec<_>>(),
    }
}

/// The name of a question, and its answer in a form that does not depend on the zipper.
pub type Probe = (&'static str, fn(Cursor<'_>) -> String);

macro_rules! probes {
    ($z:ident: $($question:expr),* $(,)?) => {
        &[$((stringify!($question), |$z| format!("{:?}", $question))),*]
    };
}

/// How many of the first [`PROBES`] read no whole expression of the tree.
pub const LOCAL_PROBES: usize = 21;

/// A question for each attribute.
pub const PROBES: &[Probe] = probes! {
    z: size(z), sum(z), value(z), scope(z), lookup(z, 'a'), lookup(z, 'b'), count_before(z),
    count_after(z), reaches(z), longest(z), expansion(z).get::<Exp>(), expanded_value(z),
    expansion(z).last_child().map(scope), expansion(z).child(1).map(use_depths),
    uses(z).into_iter().map(|id| z.resolve(id)).collect::<Vec<_>>(), use_depths(z),
    near_uses(z), surroundings(z), seat(z), address(z), width(z),
    tags(z), first_name(z), unbound(z), next_number(z), whole(z), above(z, 0), above(z, 3),
    above(z, 40), above(z, z.depth() / 2),
    is_odd(z), odd_way(z), reaches_odd(z), listed_let(z, 'a'), has_odd_use(z), numbers_below(z, 2),
};

/// A question for each attribute whose values can be kept although something that they read is edited.
pub const KEPT_PROBES: &[Probe] = probes! {
    z: is_odd(z), binding(z, 'a'), ends_even(z), odd_way(z), odd_before(z), reaches_odd(z),
    is_odd(parity_tree(z)), numbers_below(parity_tree(z), 0), listed_lets(z, 'b'), listed_let(z, 'a'),
    has_odd_use(z), numbers_below(z, 2), numbers_below(z, 5), near_uses(z), use_depths(z),
};
