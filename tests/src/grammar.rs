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
};
