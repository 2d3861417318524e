//! Rewriting `FOR` to `WHILE` and `CASE` to `IF`.

use std::collections::{BTreeSet, HashSet};

use ztrategic::prelude::*;

use super::builder::MAX_EXPRESSION_DEPTH;
use super::constants::value;
use super::names::{Kind, declaration, is_predeclared, kind};
use super::tree::{Exp::*, Stmt::*, *};

/// A longer list of labels is split in halves, which keeps its condition within the depth limit.
const LONGEST_CHAIN: usize = 64;

attr! {
    /// A correct module without `FOR` and `CASE`.
    pub higher_order fn desugared(z) -> Module {
        ref module: Module => desugar(module.clone()),
    }

    /// How many `FOR` loops a node is in, or is.
    #[start(0)]
    inherited fn loops(z, outer) -> usize {
        For(..) => outer + 1,
    }
}

fn desugar(mut module: Module) -> Module {
    let mut taken: HashSet<Name> = names(&module);

    // The generated variables are declared as INTEGER, so nothing may hide that name.
    let other = fresh(&taken, "Integer".into());
    let unhide = |name: &Name, z: Cursor| {
        let decl = declaration(z.parent().filter(|_| &**name == "INTEGER")?)?;
        (!is_predeclared(decl) && kind(decl) != Kind::Field).then(|| other.clone())
    };
    if tu::full_td(tu::mono(|Def(name, _): &Def| &**name == "INTEGER")).count(&module) > 0 {
        tp::at_once(tp::mono_z(unhide)).apply(&mut module);
    }
    taken.insert(other);

    // A limit is live throughout its loop, and a selector only until an arm is chosen. So a block
    // needs a limit for each level of loops, and one selector.
    let variable = |name| Named(Use(fresh(&taken, name), Span::NONE));
    let selector = variable("selector".into());
    let statements = rule! { |_, z| {
        For(v, from, to, by, body) => {
            let limit = variable(format!("limit{}", loops(z)));
            let stride = by.as_ref().map_or(Some(1), |step| value(z.of(step)))?;
            let within = if stride < 0 { Op::Ge } else { Op::Le };
            let step = by.as_ref().map_or(Number(1, Span::NONE), |step| operand(step, z));
            Seq(vec![
                Assign(v, from),
                Assign(&limit, to),
                While(Branch(
                    Binary(within, v, &limit),
                    vec![..body, Assign(v, Binary(Op::Add, v, step))],
                )),
            ])
        }
        Case(e, arms, otherwise) => Seq(vec![Assign(&selector, e), If(arms, otherwise)]),
    }};
    let labels = rule! { |_, z| { Labels(labels) => matches(&selector, labels, z) }};
    tp::full_bu(tp::mono(statements).adhoc(labels)).apply(&mut module);

    let flatten = tp::splice! { Seq(statements) => statements };
    tp::full_bu(flatten.adhoc(|block: &mut Block| declare(block, &taken))).apply(&mut module);
    module
}

/// Declares the names in a block's statements that were not `taken` before desugaring.
fn declare(Block(decls, body, _): &mut Block, taken: &HashSet<Name>) -> bool {
    let used = names::<BTreeSet<_>>(body).into_iter();
    let generated = used.filter(|name| !taken.contains(name));
    let defs = Vec::from_iter(generated.map(|name| Def(name, Span::NONE)));
    if defs.is_empty() {
        return false;
    }
    let at = decls.partition_point(|decl| !matches!(decl, Decl::Proc(..)));
    decls.insert(at, Decl::Var(Role::Variable, defs, Type::integer()));
    true
}

/// The condition that `selector` matches one of `labels`.
fn matches(selector: &Exp, labels: &[Label], z: Cursor) -> Exp {
    let binary = |op, a, b| Binary(op, Box::new(a), Box::new(b));
    let is = |op, bound: &Exp| binary(op, selector.clone(), operand(bound, z));
    let (left, right) = match labels {
        [Label(value, None)] => return is(Op::Eq, value),
        [Label(low, Some(high))] => return binary(Op::And, is(Op::Ge, low), is(Op::Le, high)),
        _ if labels.len() > LONGEST_CHAIN => labels.split_at(labels.len() / 2),
        _ => labels.split_at(labels.len() - 1),
    };
    binary(
        Op::Or,
        matches(selector, left, z),
        matches(selector, right, z),
    )
}

/// A constant below `z`, or its value if new operators around it might exceed the depth limit.
fn operand(constant: &Exp, z: Cursor) -> Exp {
    let size = tu::full_td(tu::mono(|_: &Exp| true)).count(constant);
    let number = |n| Box::new(Number(n, Span::NONE));
    match (size > MAX_EXPRESSION_DEPTH / 2).then(|| value(z.of(constant))) {
        Some(Some(n @ 0..)) => *number(n),
        // The least integer has no positive counterpart.
        Some(Some(n)) => Binary(
            Op::Sub,
            Box::new(Unary(Op::Sub, number(1), Span::NONE)),
            number(-(n + 1)),
        ),
        _ => constant.clone(),
    }
}

/// Every name that occurs in `tree`.
fn names<C: Default + Extend<Name>>(tree: &impl Zippable) -> C {
    tu::full_td(tu::mono(|name: &Name| Some(name.clone()))).collect(tree)
}

/// `name`, made longer until it is not `taken`.
fn fresh(taken: &HashSet<Name>, mut name: String) -> Name {
    while taken.contains(&*name) {
        name.push('x');
    }
    name.into()
}
