//! What a result keeps, as data: where each part comes from and goes to, and what is new around it.

use proc_macro2::TokenStream;
use quote::quote;

use super::piece::{Change, Kind, Piece, Update};
use crate::pattern::{Pattern, Position, Slice, member_name};

/// The `Way` to a field.
pub(super) fn way_to(position: &Position) -> TokenStream {
    match position {
        Position::Member(member) => way_named(&member_name(member)),
        Position::FromEnd(back) => quote!(__zt::Way::FieldFromEnd(#back)),
    }
}

fn way_named(name: &str) -> TokenStream {
    quote!(__zt::Way::Field(#name))
}

/// The `Plan` of a result, and a `Kept` for each subterm that the plan relies on.
pub(super) fn survey(pattern: &Pattern, piece: &Piece<'_>) -> (TokenStream, Vec<TokenStream>) {
    let mut survey = Survey {
        pattern,
        is_moved: piece.moves().into_iter(),
        kept: Vec::new(),
    };
    (survey.piece(piece, Some(&[])).tokens(), survey.kept)
}

/// A `Way` of the library.
type Way = TokenStream;

enum Plan {
    Unknown,
    Carried,
    Built(TokenStream),
}

impl Plan {
    fn tokens(self) -> TokenStream {
        match self {
            Self::Unknown => quote!(__zt::Plan::Unknown),
            Self::Carried => quote!(__zt::Plan::Carried),
            Self::Built(plan) => plan,
        }
    }

    /// The plan of a new node: `kind` for these `parts`, unless all were carried over.
    fn of(kind: &TokenStream, parts: Vec<Self>) -> Self {
        if parts.iter().all(|part| matches!(part, Self::Carried)) {
            return Self::Built(quote!(__zt::Plan::Elements));
        }
        let parts = parts.into_iter().map(Self::tokens);
        Self::Built(quote!(__zt::Plan::#kind(&[#(#parts),*])))
    }
}

struct Survey<'p> {
    pattern: &'p Pattern,
    /// For each region that is still to come, whether it moves.
    is_moved: std::vec::IntoIter<bool>,
    kept: Vec<TokenStream>,
}

fn below(to: Option<&[Way]>, way: Way) -> Option<Vec<Way>> {
    Some([to?, &[way]].concat())
}

impl Survey<'_> {
    /// The plan of the piece at the end of `to`. Where the way is not known, neither is the plan.
    fn piece(&mut self, piece: &Piece<'_>, to: Option<&[Way]>) -> Plan {
        let plan = match &piece.kind {
            _ if piece.regions().is_empty() => Plan::Unknown,
            Kind::Computed(_) => Plan::Unknown,
            Kind::Kept(variable) => {
                let (from, is_moved) = (self.from(&variable.bound.at), self.next_is_moved());
                self.route(&from, to, is_moved, None);
                // The whole node has only just been found not to be normal.
                if from.is_empty() {
                    Plan::Unknown
                } else {
                    Plan::Carried
                }
            }
            Kind::Pointer(_, target) => self.piece(target, to),
            Kind::Call(_, arguments) => {
                let plans = arguments.iter().enumerate().map(|(index, argument)| {
                    self.piece(
                        argument,
                        below(to, way_named(&index.to_string())).as_deref(),
                    )
                });
                Plan::of(&quote!(Positional), plans.collect())
            }
            Kind::Struct(literal, fields) => {
                let plans = literal.fields.iter().zip(fields).map(|(field, value)| {
                    let name = member_name(&field.member);
                    let plan = self
                        .piece(value, below(to, way_named(&name)).as_deref())
                        .tokens();
                    quote!((#name, #plan))
                });
                Plan::Built(quote!(__zt::Plan::Named(&[#(#plans),*])))
            }
            Kind::Update(update) => {
                let is_moved = self.next_is_moved();
                self.update(update, to, is_moved)
            }
            Kind::List(list) => self.list(&list.items, to),
        };
        if to.is_some() { plan } else { Plan::Unknown }
    }

    fn update(&mut self, update: &Update<'_>, to: Option<&[Way]>, is_moved: bool) -> Plan {
        let (mut changed, mut plans) = (Vec::new(), Vec::new());
        for ((position, _), (_, change)) in update.level.fields.iter().zip(&update.fields) {
            let to = below(to, way_to(position));
            let plan = match change {
                Change::Stay => continue,
                Change::Within(inner) => self.update(inner, to.as_deref(), is_moved),
                Change::Set(piece) => self.piece(piece, to.as_deref()),
            };
            changed.push(way_to(position));
            plans.push(plan.tokens());
        }
        let plan = quote!(__zt::Plan::Updated(&[#((#changed, #plans)),*]));
        self.route(&self.from(&update.base), to, is_moved, Some(changed));
        Plan::Built(plan)
    }

    fn list(&mut self, items: &[(bool, Piece<'_>)], to: Option<&[Way]>) -> Plan {
        let fixed = items.iter().take_while(|(spread, _)| !spread).count();
        let plans: Vec<_> = (items[..fixed].iter().enumerate())
            .map(|(index, (_, item))| {
                self.piece(
                    item,
                    below(to, quote!(__zt::Way::Element(#index))).as_deref(),
                )
            })
            .collect();
        let (elements, mut is_carried) = (below(to, quote!(__zt::Way::Elements)), true);
        for (spread, item) in &items[fixed..] {
            let Kind::Kept(variable) = &item.kind else {
                self.piece(item, None);
                is_carried = false;
                continue;
            };
            let mut from = self.from(&variable.bound.at);
            if *spread && variable.bound.at.last() != Some(&Slice::REST) {
                from.push(quote!(__zt::Way::Elements));
            }
            let is_moved = self.next_is_moved();
            self.route(&from, elements.as_deref(), is_moved, None);
            is_carried &= !from.is_empty();
        }
        if is_carried {
            return Plan::of(&quote!(Leading), plans);
        }
        let plans = plans.into_iter().map(Plan::tokens);
        Plan::Built(quote!(__zt::Plan::Positional(&[#(#plans),*])))
    }

    fn next_is_moved(&mut self) -> bool {
        self.is_moved.next() == Some(true)
    }

    /// Notes a kept subterm, or with `except`, one that is kept but for those fields.
    fn route(&mut self, from: &[Way], to: Option<&[Way]>, moves: bool, except: Option<Vec<Way>>) {
        let except = match except {
            Some(fields) => quote!(::core::option::Option::Some(&[#(#fields),*])),
            None => quote!(::core::option::Option::None),
        };
        self.kept.extend(to.map(|to| {
            quote!(__zt::Kept { from: &[#(#from),*], to: &[#(#to),*], moves: #moves, except: #except })
        }));
    }

    /// The way to a place of the pattern.
    fn from(&self, place: &[usize]) -> Vec<Way> {
        let way = |(depth, &index): (usize, &usize)| match self.pattern.at(&place[..depth]) {
            Pattern::Constructor(constructor) => way_to(&constructor.fields[index].0),
            Pattern::Slice(slice) if index < slice.ends().0 => quote!(__zt::Way::Element(#index)),
            Pattern::Slice(slice) if index != Slice::REST => {
                let back = slice.elements.len() - 1 - index;
                quote!(__zt::Way::ElementFromEnd(#back))
            }
            _ => quote!(__zt::Way::Elements),
        };
        place.iter().enumerate().map(way).collect()
    }
}
