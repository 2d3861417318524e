//! What reports call a rule.

use std::borrow::Cow;
use std::fmt;

/// A rule's name. It is spelt out only when a report needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    /// Given by the user.
    Given(&'static str),
    /// The pattern of an arm of `rule!`.
    Pattern(&'static str),
    /// The type name of a function or closure.
    Function(&'static str),
}

impl Name {
    #[inline]
    pub(crate) fn of<F>() -> Self {
        Self::Function(std::any::type_name::<F>())
    }

    /// A quick `==`, which may tell two copies of one name apart.
    #[inline]
    pub(crate) fn is(self, other: Self) -> bool {
        use Name::{Function, Given, Pattern};
        matches!((self, other), (Given(a), Given(b)) | (Pattern(a), Pattern(b)) | (Function(a), Function(b)) if std::ptr::eq(a, b))
    }

    /// The name of an arm within the rule called `self`: the closest one that the user gave.
    pub(crate) fn for_arm(self, arm: Option<Self>) -> Self {
        match (self, arm) {
            (Self::Given(_), Some(Self::Pattern(_))) | (_, None) => self,
            (_, Some(arm)) => arm,
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = match *self {
            Self::Given(name) | Self::Pattern(name) => return f.write_str(name),
            Self::Function(path) => path,
        };
        let mut nesting = 0;
        let outside_brackets = |&c: &char| {
            let before = nesting;
            nesting += i32::from(c == '<') - i32::from(c == '>');
            before <= 0 && nesting <= 0
        };
        let path = if path.contains('>') {
            Cow::from_iter(path.replace("->", "").chars().filter(outside_brackets))
        } else {
            Cow::Borrowed(path)
        };
        let function = path
            .rsplit(':')
            .find(|part| !part.is_empty() && !part.starts_with('{'))
            .unwrap_or(&path);
        if path.ends_with('}') {
            write!(f, "closure in {function}")
        } else {
            f.write_str(function)
        }
    }
}
