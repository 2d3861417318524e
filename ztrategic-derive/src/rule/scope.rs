//! Which of a pattern's variables a name in the result stands for.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use super::piece::Piece;
use crate::pattern::{Bound, Pattern};
use crate::tokens::resolve_alike;

#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub(super) pattern: &'a Pattern,
    levels: &'a [(Vec<usize>, Ident)],
    /// The pattern's variables that nothing is seen to hide.
    visible: Vec<&'a Bound>,
    /// A macro or an item may have given any name a new meaning.
    pub(super) is_doubtful: bool,
}

/// A name that is spelt like a variable of the pattern.
#[derive(Clone)]
pub(super) struct Variable<'a> {
    pub(super) bound: &'a Bound,
    /// The name, where only the compiler can tell whether it is that variable.
    pub(super) doubt: Option<Ident>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        pattern: &'a Pattern,
        bound: &'a [Bound],
        levels: &'a [(Vec<usize>, Ident)],
    ) -> Self {
        Self {
            pattern,
            levels,
            visible: bound.iter().collect(),
            is_doubtful: false,
        }
    }

    pub(super) fn variable(&self, expression: &Expr) -> Option<Variable<'a>> {
        let name = match plain(expression) {
            Expr::Path(path) if path.qself.is_none() => path.path.get_ident()?,
            _ => return None,
        };
        let bound = *(self.visible.iter()).find(|bound| bound.name.unraw() == name.unraw())?;
        let is_certain = !self.is_doubtful && resolve_alike(name, &bound.name);
        let doubt = (!is_certain).then(|| name.clone());
        Some(Variable { bound, doubt })
    }

    /// The variables that are not hidden.
    pub(super) fn names(&self) -> Vec<&'a Ident> {
        self.visible.iter().map(|bound| &bound.name).collect()
    }

    /// The variables that a piece keeps. Generated code reaches them by other names.
    pub(super) fn uses(&self, piece: &Piece<'_>) -> Vec<&'a Ident> {
        let places = piece.kept_places();
        let kept = self
            .visible
            .iter()
            .filter(|it| places.contains(&&it.at[..]));
        kept.map(|bound| &bound.name).collect()
    }

    /// The local that has the constructor or the slice at a place of the pattern.
    pub(super) fn level(&self, place: &[usize]) -> &'a Ident {
        let level = self.levels.iter().find(|(at, _)| at == place);
        &level.expect("each level has been matched").1
    }

    pub(super) fn after_pattern(&self, pattern: &Pat) -> Self {
        let mut inner = self.clone();
        inner.visit_pat(pattern);
        inner
    }

    pub(super) fn after_condition(&self, condition: &Expr) -> Self {
        let after = |scope: Self, part: &Expr| match plain(part) {
            Expr::Let(binding) => scope.after_pattern(&binding.pat),
            _ => scope,
        };
        conjuncts(condition).into_iter().fold(self.clone(), after)
    }

    pub(super) fn after_statement(self, statement: &Stmt) -> Self {
        match statement {
            Stmt::Local(local) => self.after_pattern(&local.pat),
            Stmt::Expr(expression, _) if !matches!(plain(expression), Expr::Macro(_)) => self,
            _ => Self {
                is_doubtful: true,
                ..self
            },
        }
    }
}

impl Visit<'_> for Scope<'_> {
    fn visit_pat(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Ident(binding) => {
                let name = binding.ident.unraw();
                self.visible.retain(|bound| bound.name.unraw() != name);
            }
            Pat::Macro(_) | Pat::Verbatim(_) => self.is_doubtful = true,
            _ => {}
        }
        visit::visit_pat(self, pattern);
    }
}

/// The expression without the invisible parentheses of a `$e` in `macro_rules!`.
pub(super) fn plain(expression: &Expr) -> &Expr {
    match expression {
        Expr::Group(group) => plain(&group.expr),
        _ => expression,
    }
}

/// The operands of a chain of `&&`.
pub(super) fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match condition {
        Expr::Binary(chain) if matches!(chain.op, syn::BinOp::And(_)) => {
            [conjuncts(&chain.left), conjuncts(&chain.right)].concat()
        }
        _ => vec![condition],
    }
}
