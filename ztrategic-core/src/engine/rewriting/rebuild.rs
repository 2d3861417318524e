//! Checking what `rule!` says about the subterms that an arm keeps.
//!
//! The macro sees only syntax. A field may be skipped, a constructor may be that of a container, and a kept value
//! may change its type on the way. So an arm's [`Plan`](crate::engine::Plan) is used only if each kept subterm was
//! a node, and is the same kind of node where the plan expects it. That depends on types alone, so it is tested
//! on the first node of each type that the arm rewrites.

use std::any::Any;
use std::sync::OnceLock;

use super::focus::FocusMut;
use super::rewrite::{Edit, rewrite};
use crate::engine::{Env, Name, Plan, Step};
use crate::node::{Form, NodeMut, NodeRef, Production, Type, each_type};
use crate::tree::{Hop, Move};

/// A step down, as a pattern or a result spells it.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    /// The field with this name or number.
    Field(&'static str),
    /// The numbered field that this many follow.
    FieldFromEnd(usize),
    /// The element at this index.
    Element(usize),
    /// The element that this many follow.
    ElementFromEnd(usize),
    /// Any elements. No step comes after it.
    Elements,
}

/// A subterm that an arm keeps.
#[derive(Debug)]
pub struct Kept {
    /// Where it is in the old node.
    pub from: &'static [Way],
    /// Where it is in the new one.
    pub to: &'static [Way],
    /// Whether it moves there. Otherwise that is a clone.
    pub moves: bool,
    /// If only some of its fields are kept, the others.
    pub except: Option<&'static [Way]>,
}

/// The `N` subterms that an arm keeps, and what has been found out about them.
#[derive(Debug)]
pub struct Rebuild<const N: usize> {
    kept: [Kept; N],
    findings: OnceLock<Findings>,
}

/// What holds for nodes of one type. An arm in a generic function meets several.
#[derive(Debug)]
struct Findings {
    node: &'static Type,
    plan_holds: OnceLock<bool>,
    moves: OnceLock<Vec<Move>>,
    /// Those that are known to be reversible: before the first rewrite, and after it.
    reversible: [OnceLock<Vec<Move>>; 2],
    next: OnceLock<Box<Findings>>,
}

/// Where a list of [`Way`]s leads.
#[derive(Clone, Copy)]
enum End {
    Node(&'static Type),
    /// Into a skipped field or a leaf.
    Closed,
    /// Into a field of a container, which may hold any of its children.
    Unknown,
}

impl<const N: usize> Rebuild<N> {
    /// Nothing is known yet.
    #[must_use]
    pub const fn new(kept: [Kept; N]) -> Self {
        Self {
            kept,
            findings: OnceLock::new(),
        }
    }

    /// A quick test of whether the plan has been found to hold.
    #[inline(always)]
    pub(super) fn is_proven(&self, node: &'static Type) -> bool {
        self.findings.get().is_some_and(|findings| {
            findings.plan_holds.get() == Some(&true) && findings.node.is(node)
        })
    }

    /// [`make`](Self::make) where nothing watches. Its temporaries would otherwise be in the frame of each level.
    #[cold]
    #[inline(never)]
    pub(super) fn make_unproven<T: Any>(
        &'static self,
        value: &mut T,
        ty: &'static Type,
        env: &mut Env,
        plan: &'static Plan,
        edit: impl FnOnce(&mut T),
    ) -> Step {
        let focus = FocusMut::Direct(NodeMut { value, ty });
        self.make(focus, env, (Name::Given(""), plan), &mut once(edit))
    }

    /// Makes the rewrite, with all that watches it and with the plan if that holds.
    #[inline(never)]
    pub(super) fn make(
        &'static self,
        mut focus: FocusMut<'_>,
        env: &mut Env,
        (rule, plan): (Name, &'static Plan),
        edit: &mut dyn FnMut(NodeMut<'_>),
    ) -> Step {
        let findings = self.findings(focus.node_type());
        let all = || {
            findings
                .moves
                .get_or_init(|| moves(&self.kept, focus.node()))
        };
        let [at_first, later] = &findings.reversible;
        let moves: &[Move] = match (&focus, later.get()) {
            (_, Some(moves)) if env.may_undo() => moves,
            _ if env.may_undo() => at_first.get_or_init(|| surely_reversible(all(), focus.node())),
            (FocusMut::Zipped(_), _) => all(),
            _ => &[],
        };
        // What comes out from behind a fence has not been normalised.
        let is_fenced = |ways: &[Way]| {
            (0..ways.len()).any(|end| {
                descend(focus.node(), &ways[..end]).is_ok_and(|node| env.is_fenced(node.ty))
            })
        };
        let leaves_fence = !env.fences.is_empty()
            && self.kept.iter().any(|kept| {
                is_fenced(kept.from)
                    || kept.except.is_some()
                        && descend(focus.node(), kept.from).is_ok_and(|node| env.is_fenced(node.ty))
            });
        let mut prove = |mut node: NodeMut<'_>| {
            let sources = (self.kept.each_ref()).map(|kept| follow(node.as_ref(), kept.from));
            let all = findings
                .moves
                .get_or_init(|| self::moves(&self.kept, node.as_ref()));
            let types = Vec::from_iter(
                all.iter()
                    .map(|moved| Hop::find(node.as_ref(), moved.from).map(|part| part.ty)),
            );
            edit(node.reborrow());
            let arrived = all.iter().zip(types).filter_map(|(moved, old)| {
                old?.is_walked_like(Hop::find(node.as_ref(), moved.to)?.ty)
                    .then_some(*moved)
            });
            _ = later.set(arrived.collect());
            let is_normal =
                |(kept, source): (&Kept, End)| match (source, follow(node.as_ref(), kept.to)) {
                    (End::Node(old), End::Node(new)) => old.is_walked_like(new),
                    (_, end) => matches!(end, End::Closed),
                };
            _ = (findings.plan_holds).set(self.kept.iter().zip(sources).all(is_normal));
        };
        let step = match findings.plan_holds.get() {
            Some(_) => rewrite(&mut focus, env, rule, Edit::Mutate(moves, edit)),
            None => rewrite(&mut focus, env, rule, Edit::Mutate(moves, &mut prove)),
        };
        if findings.plan_holds.get() != Some(&true) || leaves_fence {
            return step;
        }
        env.plan = plan;
        step.planned(plan)
    }

    #[inline]
    fn findings(&'static self, node: &'static Type) -> &'static Findings {
        let new = || Findings {
            node,
            plan_holds: OnceLock::new(),
            moves: OnceLock::new(),
            reversible: Default::default(),
            next: OnceLock::new(),
        };
        let mut findings = self.findings.get_or_init(new);
        while !findings.node.is(node) {
            findings = findings.next.get_or_init(|| Box::new(new()));
        }
        findings
    }
}

/// An edit of a `T` as [`Rebuild::make`] takes it.
#[inline(always)]
pub(super) fn once<T: Any>(edit: impl FnOnce(&mut T)) -> impl FnMut(NodeMut<'_>) {
    let mut edit = Some(edit);
    move |node| edit.take().map_or((), |edit| edit(node.typed()))
}

impl Way {
    /// The name of the field that it leads to.
    pub(crate) fn field(self, production: &Production) -> Option<&'static str> {
        match self {
            Self::Field(name) => Some(name),
            Self::FieldFromEnd(back) => production.field_from_end(back),
            _ => None,
        }
    }

    fn child(self, node: NodeRef<'_>) -> Result<NodeRef<'_>, End> {
        let (production, arity) = node.outline();
        let index = match (production.form, self) {
            (Form::Leaf, _) => return Err(End::Closed),
            (Form::Sequence, Self::Elements) => {
                return Err(node.ty.child_type(0).map_or(End::Unknown, End::Node));
            }
            (Form::Sequence, Self::Element(index)) => Some(index),
            (Form::Sequence, Self::ElementFromEnd(back)) => arity.checked_sub(back + 1),
            (Form::Positional | Form::Named, _) => {
                let name = self.field(production).ok_or(End::Unknown)?;
                let index = production.fields.iter().position(|field| *field == name);
                if index.is_none() && production.closed.contains(&name) {
                    return Err(End::Closed);
                }
                index
            }
            _ => None,
        };
        (index.and_then(|index| node.child(index, None))).ok_or(End::Unknown)
    }

    fn hop(self) -> Option<Hop> {
        match self {
            Self::Field(name) => Some(Hop::Field(name)),
            Self::Element(index) => Some(Hop::Element(index)),
            _ => None,
        }
    }
}

fn descend<'n>(node: NodeRef<'n>, ways: &[Way]) -> Result<NodeRef<'n>, End> {
    ways.iter().try_fold(node, |node, way| way.child(node))
}

fn follow(node: NodeRef<'_>, ways: &[Way]) -> End {
    descend(node, ways).map_or_else(|end| end, |node| End::Node(node.ty))
}

/// The subterms whose cached attribute values can go with them. The list lasts as long as the program.
#[cold]
fn moves(kept: &[Kept], old: NodeRef<'_>) -> Vec<Move> {
    let mut moves = Vec::new();
    for kept in kept.iter().filter(|kept| kept.moves) {
        let mut add = |last: Option<Way>| {
            let [from, to] = [kept.from, kept.to].map(|ways| {
                let hops = ways.iter().copied().chain(last).map(Way::hop);
                hops.collect::<Option<Vec<_>>>()
            });
            if let (Some(from), Some(to)) = (from, to) {
                let (from, to) = (from.leak(), to.leak());
                moves.push(Move { from, to });
            }
        };
        match (kept.except, descend(old, kept.from)) {
            (None, _) => add(None),
            (Some(changed), Ok(node)) => {
                let production = node.outline().0;
                for &name in production.fields {
                    if changed
                        .iter()
                        .all(|way| way.field(production) != Some(name))
                    {
                        add(Some(Way::Field(name)));
                    }
                }
            }
            (Some(_), Err(_)) => {}
        }
    }
    moves
}

/// The moves that can be made backwards, whatever the new node turns out to be. Only a container or a leaf can be
/// converted on its way, and no subterm can be lost where no type that it may go into hides one.
#[cold]
fn surely_reversible(moves: &[Move], old: NodeRef<'_>) -> Vec<Move> {
    let mut hides = false;
    each_type(old.ty, &mut |ty| hides |= ty.hides);
    let is_derived = |part: NodeRef<'_>| !part.ty.is_container && !part.ty.is_leaf();
    let is_sure = |moved: &Move| {
        let may_be_lost = if moved.to.len() > 1 {
            hides
        } else {
            old.ty.hides || hides && old.ty.is_container
        };
        !may_be_lost && Hop::find(old, moved.from).is_some_and(is_derived)
    };
    moves.iter().copied().filter(is_sure).collect()
}
