//! A result, split into constructors, kept subterms and computed parts.

use proc_macro2::{Ident, Span, TokenStream};

use super::scope::Variable;
use crate::pattern::Constructor;

/// A part of the pattern, as [`Pattern::at`](crate::pattern::Pattern::at) takes it.
pub(super) type Place = Vec<usize>;

pub(super) struct Piece<'a> {
    pub(super) span: Span,
    pub(super) kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Kept(Variable<'a>),
    Computed(Box<syn::Expr>),
    /// A call of a capitalised name, which may or may not be a constructor. A tuple has no name.
    Call(TokenStream, Vec<Piece<'a>>),
    /// A call that is spelt like `Box::new`.
    Pointer(syn::Path, Box<Piece<'a>>),
    Struct(Box<syn::ExprStruct>, Vec<Piece<'a>>),
    Update(Update<'a>),
    List(List<'a>),
}

/// A matched node with some of its fields changed.
pub(super) struct Update<'a> {
    pub(super) base: Place,
    /// A reference to that node.
    pub(super) value: &'a Ident,
    /// The name after `..`, where only the compiler can tell whether it is the pattern's.
    pub(super) doubt: Option<Ident>,
    /// The constructor as the result spells it.
    pub(super) level: Constructor,
    /// Whether the pattern has found the node to have this constructor.
    pub(super) is_matched: bool,
    /// What becomes of each field of `level`, and its place if the pattern has it.
    pub(super) fields: Vec<(Option<Place>, Change<'a>)>,
}

pub(super) enum Change<'a> {
    Stay,
    Within(Update<'a>),
    Set(Piece<'a>),
}

pub(super) struct List<'a> {
    /// Written as `[..]`, with no spread.
    pub(super) is_array: bool,
    /// Each item, and whether `..` spreads it.
    pub(super) items: Vec<(bool, Piece<'a>)>,
    /// The slice pattern that stood where the list goes.
    pub(super) replaces: Option<Place>,
}

/// A subterm that a result keeps: all that is at a place, but for the fields that get new values.
pub(super) struct Region<'p> {
    pub(super) place: &'p [usize],
    holes: Vec<&'p [usize]>,
    /// The places within it that the result names, and leaves where they are.
    named: Vec<&'p [usize]>,
}

impl Region<'_> {
    fn covers(&self, place: &[usize]) -> bool {
        place.starts_with(self.place) && !self.holes.iter().any(|hole| place.starts_with(hole))
    }
}

impl<'a> Piece<'a> {
    /// What the piece keeps, in the order in which it is written.
    pub(super) fn regions(&self) -> Vec<Region<'_>> {
        match &self.kind {
            Kind::Kept(variable) => vec![Region {
                place: &variable.bound.at,
                holes: Vec::new(),
                named: Vec::new(),
            }],
            Kind::Computed(_) => Vec::new(),
            Kind::Call(_, parts) | Kind::Struct(_, parts) => {
                parts.iter().flat_map(Self::regions).collect()
            }
            Kind::Pointer(_, target) => target.regions(),
            Kind::Update(update) => {
                let sets = update.sets();
                let own = Region {
                    place: &update.base,
                    holes: sets.iter().filter_map(|(place, _)| *place).collect(),
                    named: update.staying(),
                };
                let others = sets.into_iter().flat_map(|(_, piece)| piece.regions());
                [own].into_iter().chain(others).collect()
            }
            Kind::List(list) => (list.items.iter())
                .flat_map(|(_, item)| item.regions())
                .collect(),
        }
    }

    /// Each place that the piece names in order to keep it.
    pub(super) fn kept_places(&self) -> Vec<&[usize]> {
        let regions = self.regions().into_iter();
        regions
            .flat_map(|region| region.named.into_iter().chain([region.place]))
            .collect()
    }

    /// For each of the [`regions`](Self::regions), whether it moves. Of two that overlap, the outer
    /// or else the earlier one does, and the other is cloned.
    pub(super) fn moves(&self) -> Vec<bool> {
        let regions = self.regions();
        let mut order: Vec<_> = (0..regions.len()).collect();
        order.sort_by_key(|&index| regions[index].place.len());
        let mut moves = vec![false; regions.len()];
        for index in order {
            let mut moving = regions.iter().zip(&moves).filter(|(_, moves)| **moves);
            moves[index] = !moving.any(|(outer, _)| outer.covers(regions[index].place));
        }
        moves
    }
}

impl<'a> Update<'a> {
    fn staying(&self) -> Vec<&[usize]> {
        (self.fields.iter())
            .flat_map(|(place, change)| match change {
                Change::Stay => Vec::from_iter(place.as_deref()),
                Change::Within(inner) => [vec![&inner.base[..]], inner.staying()].concat(),
                Change::Set(_) => Vec::new(),
            })
            .collect()
    }

    /// The new values of fields at any depth, each with the place of the old one.
    fn sets(&self) -> Vec<(Option<&[usize]>, &Piece<'a>)> {
        (self.fields.iter())
            .flat_map(|(place, change)| match change {
                Change::Stay => Vec::new(),
                Change::Within(inner) => inner.sets(),
                Change::Set(piece) => vec![(place.as_deref(), piece)],
            })
            .collect()
    }
}
