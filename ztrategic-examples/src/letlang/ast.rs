//! The syntax tree. The derives are all that the library asks of it.

use ztrategic::Zippable;

/// An expression. A whole program is a [`Let`](Exp::Let).
#[derive(Clone, Debug, Zippable)]
pub enum Exp {
    /// `let bindings in body`. Each binding is in scope in the body and in all the bindings.
    Let(Vec<Binding>, Box<Exp>),
    /// `a + b`
    Add(Box<Exp>, Box<Exp>),
    /// `a - b`
    Sub(Box<Exp>, Box<Exp>),
    /// `-a`
    Neg(Box<Exp>),
    /// A use of a name.
    Var(Name),
    /// An integer.
    Const(i64),
}

impl Exp {
    /// Drops the tree without recursion. A long sum is deeper than any stack of a fixed size.
    pub fn discard(self) {
        let mut pending = vec![self];
        while let Some(exp) = pending.pop() {
            match exp {
                Self::Let(bindings, body) => {
                    pending.push(*body);
                    pending.extend(bindings.into_iter().map(|binding| binding.value));
                }
                Self::Add(a, b) | Self::Sub(a, b) => pending.extend([*a, *b]),
                Self::Neg(a) => pending.push(*a),
                Self::Var(_) | Self::Const(_) => {}
            }
        }
    }
}

/// `name = value`
#[derive(Clone, Debug, Zippable)]
pub struct Binding {
    /// The name that it declares.
    pub name: Name,
    /// What the name stands for.
    pub value: Exp,
}

/// One occurrence of a name. It is a leaf, so traversals do not look inside.
#[derive(Clone, Debug, Zippable)]
#[zippable(leaf)]
pub struct Name {
    /// The spelling.
    pub text: String,
    /// Where it starts in the source, in bytes.
    pub offset: usize,
}
