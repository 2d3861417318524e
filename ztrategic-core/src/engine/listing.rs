//! The rules of a strategy, as a report needs them, and why one of them can never fire.

use std::any::{Any, TypeId, type_name};
use std::fmt;

use super::name::Name;
use crate::node::{Type, each_type, short_type_name};

/// One rule of a strategy.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    pub(crate) name: Name,
    /// The arms of `rule!` or `splice!`.
    pub(crate) arms: &'static [Name],
    pub(crate) is_for: RuleType,
    /// The type that a combinator around it is restricted to.
    pub(crate) within: Option<RuleType>,
}

impl Listing {
    pub(crate) fn new(name: Name, arms: &'static [Name], is_for: RuleType) -> Self {
        Self {
            name,
            arms,
            is_for,
            within: None,
        }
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
    /// Whether the rule is a splice, and the type that of the elements.
    is_element: bool,
}

impl RuleType {
    #[inline]
    pub(crate) fn node<T: Any>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            name: type_name::<T>(),
            is_element: false,
        }
    }

    #[inline]
    pub(crate) fn element<T: Any>() -> Self {
        Self {
            is_element: true,
            ..Self::node::<T>()
        }
    }

    /// Why no tree that is made of these `types` has a place for the rule, if that is so.
    fn obstacle(self, types: &[&'static Type]) -> Option<String> {
        let short = short_type_name(self.name);
        let is_node = types.iter().any(|ty| (ty.id)() == self.id);
        if self.is_element {
            let mut lists = types.iter().filter_map(|ty| Some((ty, ty.resize?)));
            if lists
                .clone()
                .any(|(_, resize)| (resize.element)() == self.id)
            {
                return None;
            }
            let holds = |ty: &Type| {
                ty.child_type(0)
                    .is_some_and(|child| (child.id)() == self.id)
            };
            if let Some((list, _)) = lists.find(|(ty, _)| holds(ty)) {
                let list = short_type_name((list.name)());
                return Some(format!(
                    "the elements of `{list}` are pointers; write the splice for their type"
                ));
            }
            if is_node {
                return Some(format!(
                    "`{short}` is the element of no sequence that can change its length"
                ));
            }
            if is_pointer(self.name) {
                return Some(format!(
                    "no sequence that can change its length has elements of type `{short}`"
                ));
            }
        } else if is_node {
            return None;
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

/// A rule for a type that the tree cannot hold, whatever its value. It displays as `RULE cannot fire: CAUSE`.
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
        let mut dead = Vec::new();
        for rule in rules {
            let mut needs = [rule.is_for].into_iter().chain(rule.within);
            if let Some(cause) = needs.find_map(|ty| ty.obstacle(&types)) {
                let cause = || cause.clone();
                dead.extend(rule.names().map(|rule| Self {
                    rule,
                    cause: cause(),
                }));
            }
        }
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
