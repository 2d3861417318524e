//! The rules of a strategy, as a report needs them, and why one of them can never fire.

use std::any::{Any, TypeId, type_name};
use std::collections::BTreeSet;
use std::fmt;

use super::name::Name;
use crate::node::{Resize, Type, each_type, short_type_name};

/// One rule of a strategy.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    pub(crate) name: Name,
    /// The arms of `rule!` or `splice!`.
    pub(crate) arms: &'static [Name],
    is_for: RuleType,
    /// The type that the nearest combinator around it is restricted to, and whether the rule may be tried outside
    /// the subtree of such a node.
    within: Option<(RuleType, bool)>,
    /// If it is tried at the very place of the strategy that lists it, what that place must be.
    here: Option<RuleType>,
    /// What some place must be, and another type that it is restricted to.
    clash: Option<(RuleType, RuleType)>,
}

impl Listing {
    pub(crate) fn new(name: Name, arms: &'static [Name], is_for: RuleType) -> Self {
        Self {
            name,
            arms,
            is_for,
            within: None,
            here: Some(is_for),
            clash: None,
        }
    }

    /// The same rule, under a combinator that may try it at other places than its own.
    pub(crate) fn moved(self) -> Self {
        Self { here: None, ..self }
    }

    /// The same rule, in a strategy that is run only at a `T`, and perhaps `wanders` from there.
    pub(crate) fn restricted<T: Any>(self, wanders: bool) -> Self {
        let node = RuleType::node::<T>();
        let other = self.here.filter(|here| here.wanted != node.wanted);
        Self {
            within: self.within.or(Some((node, wanders))),
            here: self.here.and(Some(node)),
            clash: other.map(|other| (other, node)).or(self.clash),
            ..self
        }
    }

    /// Why it is tried nowhere in a tree that is made of these `types`, if that is so.
    fn obstacle(&self, types: &[&'static Type]) -> Option<String> {
        if let Some(cause) = self.is_for.obstacle(types) {
            return Some(cause);
        }
        let (within, wanders) = self.within?;
        if let Some(cause) = within.obstacle(types) {
            return Some(cause);
        }
        if let Some((needed, node)) = self.clash
            && !node.among(types).any(|ty| needed.is(ty))
        {
            let advice = if needed.is_element() {
                "test the element in the splice itself"
            } else {
                "to go below, put a traversal inside the restriction"
            };
            return Some(format!(
                "its place is a {needed}, and it is restricted to a {node}; {advice}"
            ));
        }
        let mut has_place = wanders;
        for ty in within.among(types) {
            each_type(ty, &mut |ty| has_place |= self.is_for.is(ty));
        }
        let needed = self.is_for;
        (!has_place).then(|| format!("it is restricted to a {within}, which holds no {needed}"))
    }

    /// The type that it is for.
    pub(crate) fn id(&self) -> TypeId {
        self.is_for.id
    }

    /// The names that its rewrites are counted under.
    pub(crate) fn names(&self) -> impl Iterator<Item = String> {
        let whole = self.arms.is_empty().then_some(None);
        let arms = self.arms.iter().copied().map(Some).chain(whole);
        arms.map(|arm| self.name.for_arm(arm).to_string())
    }
}

/// The type that a rule is written for.
#[derive(Clone, Copy, Debug)]
pub struct RuleType {
    id: TypeId,
    name: &'static str,
    /// What the rule lists as wanted. For a splice that is not `id`, which is then the type of the elements.
    wanted: TypeId,
}

impl RuleType {
    #[inline]
    pub(crate) fn node<T: Any>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            name: type_name::<T>(),
            wanted: TypeId::of::<T>(),
        }
    }

    #[inline]
    pub(crate) fn element<T: Any>() -> Self {
        Self {
            wanted: Resize::of_elements::<T>(),
            ..Self::node::<T>()
        }
    }

    fn is_element(self) -> bool {
        self.wanted != self.id
    }

    /// Whether a node of type `ty` is a place for the rule.
    fn is(self, ty: &Type) -> bool {
        ty.is_wanted(|id| id == self.wanted)
    }

    /// Those of `types` that are.
    fn among(self, types: &[&'static Type]) -> impl Iterator<Item = &'static Type> {
        types.iter().copied().filter(move |ty| self.is(ty))
    }

    /// Why no tree that is made of these `types` has a place for the rule, if that is so.
    fn obstacle(self, types: &[&'static Type]) -> Option<String> {
        if self.among(types).next().is_some() {
            return None;
        }
        let short = short_type_name(self.name);
        if self.is_element() {
            if types.iter().any(|ty| ty.id == self.id) {
                return Some(format!(
                    "`{short}` is the element of no sequence that can change its length"
                ));
            }
            if is_pointer(self.name) {
                return Some(format!(
                    "no sequence that can change its length has elements of type `{short}`"
                ));
            }
        }
        let names = || types.iter().map(|ty| (ty, (ty.name)()));
        let namesake = names().find(|(_, name)| short_type_name(name) == short);
        let leaf = names().find(|(ty, name)| ty.is_leaf() && mentions(name, self.name));
        Some(match (namesake, leaf) {
            (Some((_, name)), _) if name == self.name => {
                format!("the tree has another `{name}`, as from another version of its crate")
            }
            (Some((_, name)), _) => format!("it is for `{}`, and the tree has `{name}`", self.name),
            _ if is_pointer(self.name) => format!(
                "`{short}` is a pointer, which is no node; write the rule for what it points to"
            ),
            (_, Some((_, leaf))) => format!(
                "`{short}` is only inside the leaf `{}`; mark the field `leaf({short})`",
                short_type_name(leaf)
            ),
            _ => format!(
                "no node of this tree is a `{short}`; it may be in a skipped field, in a leaf or in a map's key"
            ),
        })
    }
}

/// The place of such a rule.
impl fmt::Display for RuleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = if self.is_element() { "list of " } else { "" };
        write!(f, "{list}`{}`", short_type_name(self.name))
    }
}

fn is_pointer(name: &str) -> bool {
    [
        "&",
        "alloc::boxed::Box<",
        "alloc::rc::Rc<",
        "alloc::sync::Arc<",
    ]
    .iter()
    .filter_map(|pointer| name.strip_prefix(pointer))
    .any(|target| !target.starts_with('[') && target.trim_end_matches('>') != "str")
}

/// Whether the name of one type has that of another among its arguments.
fn mentions(outer: &str, inner: &str) -> bool {
    let in_path = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
    (outer.match_indices(inner)).any(|(at, _)| {
        !outer[..at].ends_with(in_path) && !outer[at + inner.len()..].starts_with(in_path)
    })
}

/// A rule that has no place in the tree, whatever its value. It displays as `RULE cannot fire: CAUSE`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DeadRule {
    /// The rule's name.
    pub rule: String,
    /// The likely mistake, in words that may change.
    pub cause: String,
}

impl DeadRule {
    /// Those of `rules` that have no place at or below a node of type `root`, sorted by name.
    pub(crate) fn among(rules: &[Listing], root: &'static Type) -> Vec<Self> {
        let mut types = Vec::new();
        each_type(root, &mut |ty| types.push(ty));
        types.sort_by_key(|ty| (ty.name)());
        let (mut dead, mut alive) = (Vec::new(), BTreeSet::new());
        for rule in rules {
            let keys = rule.names().map(|name| (name, rule.is_for.wanted));
            match rule.obstacle(&types) {
                Some(cause) => dead.extend(keys.map(|key| (key, cause.clone()))),
                None => alive.extend(keys),
            }
        }
        // One rule may be used under several restrictions.
        dead.retain(|(key, _)| !alive.contains(key));
        let dead = dead
            .into_iter()
            .map(|((rule, _), cause)| Self { rule, cause });
        let mut dead = Vec::from_iter(dead);
        dead.sort();
        dead.dedup();
        dead
    }
}

impl fmt::Display for DeadRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cannot fire: {}", self.rule, self.cause)
    }
}
