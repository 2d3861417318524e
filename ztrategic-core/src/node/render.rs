//! Printing nodes from their shape, so that traces and messages need no `Debug` on the tree.

use std::fmt::{self, Debug, Display, Formatter};

use super::captions::captions;
use super::erased::{NodeMut, NodeRef};
use super::one_line::OneLine;
use super::production::Form;
use crate::stack::deeper;

/// Displays a node on one line, without its children: `Exp::Add`, `Vec<Stmt>`, or the value of a leaf.
pub(crate) struct Label<'t>(pub(crate) NodeRef<'t>);

impl Label<'_> {
    /// The same with any line breaks that a leaf prints.
    pub(crate) fn verbatim(&self) -> String {
        Verbatim(self.0).to_string()
    }
}

impl Display for Label<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        OneLine(Verbatim(self.0)).fmt(f)
    }
}

struct Verbatim<'t>(NodeRef<'t>);

impl Display for Verbatim<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (production, _) = self.0.outline();
        match (self.0.ty.show, production.owner, production.name) {
            (Some(show), ..) if production.form == Form::Leaf => show(self.0.value, f),
            (_, _, "") => f.write_str(&short_type_name(self.0.type_name())),
            (_, "", name) => f.write_str(name),
            (_, owner, name) => write!(f, "{owner}::{name}"),
        }
    }
}

/// Displays a whole subtree on one line, much as a derived `Debug` does, without skipped fields.
pub(crate) struct Term<'t>(pub(crate) NodeRef<'t>);

impl Display for Term<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (production, arity) = self.0.outline();
        let (open, close) = match production.form {
            Form::Leaf => return Label(self.0).fmt(f),
            Form::Sequence => ("[", "]"),
            Form::Map => ("{", "}"),
            Form::Positional | Form::Named if arity == 0 => ("", ""),
            Form::Positional => ("(", ")"),
            Form::Named => (" { ", " }"),
        };
        write!(f, "{}{open}", production.name)?;
        let mut captions = captions(self.0).into_iter();
        for (index, child) in self.0.children().enumerate() {
            if index > 0 {
                f.write_str(", ")?;
            }
            f.write_str(&captions.next().unwrap_or_default())?;
            deeper(|| Term(child).fmt(f))?;
        }
        f.write_str(close)
    }
}

impl Debug for NodeRef<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Term(*self).fmt(f)
    }
}

impl Debug for NodeMut<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.as_ref().fmt(f)
    }
}

/// A type's name without module paths: `Vec<Stmt>`.
pub(crate) fn short_type_name(full: &str) -> String {
    let in_path = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':' | '{' | '}');
    full.split_inclusive(|c| !in_path(c))
        .map(|piece| piece.rsplit("::").next().unwrap_or(piece))
        .collect()
}
