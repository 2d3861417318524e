//! Every listing of "Zipping Strategies and Attribute Grammars" on the Let language, with the
//! paper's own types. A prime in the paper's names is a digit here: `opt''` is `opt2`.
//!
//! Rule 7 is as the paper prints it, so it can capture a name and loops on a cyclic definition.
//! The tool `letlang` has a sound one.

mod syntax;

use syntax::Exp::{self, Add, Const, Neg, Sub, Var};
use syntax::List::{self, Assign, EmptyList, NestedLet};
use syntax::{Let, Root, let_with_errors, p};
use ztrategic::prelude::*;

// The zipper

fn sum_b_zero(t1: Cursor<'_>) -> Option<&Exp> {
    t1.first_child()?.first_child()?.right()?.get()
}

fn incr_c(t1: &mut Zipper<Let>) -> Result<(), Box<dyn std::error::Error>> {
    let c = t1.first_child()?.last_child()?.first_child()?.right()?;
    Ok(c.trans(|exp: &Exp| match exp {
        Const(n) => Const(n + 1),
        other => other.clone(),
    })?)
}

// Strategies

fn opt(t: &mut Let) {
    let expr = rule! { Add(e, Const(0)) | Add(Const(0), e) => e };
    tp::full_td(tp::id().adhoc(expr)).apply(t);
}

/// Rules 1 to 6.
fn expr() -> impl Strategy {
    tp::mono(rule! {
        Add(e, Const(0)) => e,
        Add(Const(0), t) => t,
        Add(Const(a), Const(b)) => Const(a + b),
        Sub(a, b) => Add(a, Neg(b)),
        Neg(Neg(f)) => f,
        Neg(Const(n)) => Const(-n),
    })
}

fn opt1(t: &mut Let) {
    tp::innermost(expr()).apply(t);
}

fn select(list: &List) -> Option<&str> {
    match list {
        Assign(s, ..) | NestedLet(s, ..) => Some(s),
        EmptyList => None,
    }
}

fn names(r: &Let) -> Vec<&str> {
    tu::full_td(tu::mono(select)).collect(r)
}

fn names_bottom_up(r: &Let) -> Vec<&str> {
    tu::full_bu(tu::mono(select)).mirrored().collect(r)
}

// Attributes

/// Each name with its declaration, the latest first.
type Env = rpds::List<(String, NodeId)>;

attr! {
    /// The names declared before a node, in its block and around it.
    #[start(Env::new())]
    inherited fn dcli(z, outer) -> Env {
        block in t @ NestedLet(_, block, _) => env(t),
        rest in t @ (Assign(ref name, _, rest) | NestedLet(ref name, _, rest)) =>
            outer.push_front((name.clone(), t.id())),
    }

    /// The names declared by the end of the block.
    synthesized fn dclo(z) -> Env {
        Root(next) | Let(next, _) | Assign(_, _, next) | NestedLet(_, _, next) => dclo(next),
        EmptyList => dcli(z),
    }

    /// The names in scope.
    inherited fn env(z) -> Env {
        Root(_) | Let(..) => dclo(z),
    }

    /// The number of blocks around a node.
    #[start(0)]
    inherited fn lev(z, outer) -> usize {
        Let(..) => outer + 1,
    }

    /// The names that break the scope rules. `#[combine]` writes the paper's copy rules.
    #[combine]
    synthesized fn errors(z) -> Vec<String> {
        Var(ref name) => Vec::from_iter(must_be_in(name, &env(z))),
        Assign(ref name, ..) | NestedLet(ref name, ..) =>
            must_not_be_in(name, z, &dcli(z)).into_iter().chain(z.combine(errors)).collect(),
    }
}

fn lookup(name: &str, env: &Env) -> Option<NodeId> {
    env.iter().find(|(n, _)| n == name).map(|&(_, id)| id)
}

fn must_be_in(name: &str, env: &Env) -> Option<String> {
    lookup(name, env).is_none().then(|| name.to_owned())
}

fn must_not_be_in(name: &str, z: Cursor<'_>, env: &Env) -> Option<String> {
    (lev(z.resolve(lookup(name, env)?)?) == lev(z)).then(|| name.to_owned())
}

// Strategies that read attributes

/// Rule 7.
fn exp_c(exp: &Exp, z: Cursor<'_>) -> Option<Exp> {
    let Var(x) = exp else { return None };
    let (_, e, _) = List::lexeme_assign(z.resolve(lookup(x, &env(z))?)?)?;
    Some(e.clone())
}

fn opt2(r: &mut Root) {
    tp::innermost(expr().choice(tp::mono_z(exp_c))).apply(r);
}

fn decls(list: &List, z: Cursor<'_>) -> Option<String> {
    must_not_be_in(select(list)?, z, &dcli(z))
}

fn uses(exp: &Exp, z: Cursor<'_>) -> Option<String> {
    let Var(name) = exp else { return None };
    must_be_in(name, &env(z))
}

fn errors_by_strategy(t: &Root) -> Vec<String> {
    tu::full_td(tu::fail().adhoc_z(uses).adhoc_z(decls)).collect(t)
}

fn after<T>(rewrite: fn(&mut T), mut tree: T) -> T {
    rewrite(&mut tree);
    tree
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut t1 = Zipper::new(p());
    println!("p         {}", p());
    println!("sumBZero  {}", sum_b_zero(t1.cursor()).ok_or("no `Exp`")?);
    incr_c(&mut t1)?;
    println!("incrC     {}", t1.tree());
    println!("opt       {}", after(opt, p()));
    println!("opt'      {}", after(opt1, p()));
    println!("opt''     {}", after(opt2, Root(p())).0);
    println!("names     {:?}, top-down", names(&p()));
    println!("names     {:?}, bottom-up", names_bottom_up(&p()));

    let wrong = Zipper::new(Root(let_with_errors()));
    println!("\nletWithErrors  {}", wrong.tree().0);
    println!("errors    {:?}, as an attribute", errors(wrong.cursor()));
    println!(
        "errors    {:?}, as a strategy",
        errors_by_strategy(wrong.tree())
    );
    Ok(())
}

#[cfg(test)]
mod tests;
