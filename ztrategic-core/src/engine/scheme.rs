//! The traversal schemes.

/// Where a success ends the search of a traversal.
pub trait Scheme {
    /// Whether a success keeps the strategy from the nodes above and below it.
    const CUTS: bool;
    /// Whether a success keeps the strategy from every other node.
    const ONCE: bool;
    /// Whether the traversal succeeds even if its strategy fails everywhere.
    const TOTAL: bool;
    /// Whether a step on the way up depends on the results below its own node.
    const READS_BELOW: bool = Self::CUTS && !Self::ONCE;
}

macro_rules! schemes {
        ($($(#[$doc:meta])* $name:ident: $cuts:literal, $once:literal, $total:literal;)*) => {$(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug)]
            pub struct $name;

            impl Scheme for $name {
                const CUTS: bool = $cuts;
                const ONCE: bool = $once;
                const TOTAL: bool = $total;
            }
        )*};
    }

schemes! {
    /// Visits every node.
    Full: false, false, true;
    /// Visits nothing in line with a success.
    Stop: true, false, true;
    /// Like `Stop`, and fails without a success.
    Several: true, false, false;
    /// Ends at the first success, and fails without one.
    Once: true, true, false;
}
