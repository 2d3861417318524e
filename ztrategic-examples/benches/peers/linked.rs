//! The same programs as in `names`, with the bindings in the paper's linked list.

use std::hash::{Hash, Hasher};

use ztrategic::prelude::*;

use crate::expressions::{Exp, rules};
use crate::harness::{Sample, Workload, once, rewriting};
use crate::names::{self, Binding, Env, environment, inline, undeclared};

#[derive(Clone, Zippable)]
struct Root(List);

#[derive(Clone, Zippable)]
enum List {
    Assign(String, Exp, Box<List>),
    Empty,
}

/// As the `Vec` form hashes, so that the results can be compared.
impl Hash for Root {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (mut bindings, mut list) = (Vec::new(), &self.0);
        while let List::Assign(name, value, rest) = list {
            bindings.push((name, value));
            list = rest;
        }
        bindings.hash(hasher);
    }
}

fn program(size: usize) -> Root {
    let link = |rest, Binding(name, value)| List::Assign(name, value, Box::new(rest));
    Root(
        names::program(size)
            .0
            .into_iter()
            .rev()
            .fold(List::Empty, link),
    )
}

attr! {
    inherited fn env(z) -> Env {
        Root(first) => environment(std::iter::successors(Some(first), |list| list.child(2))),
    }
}

fn analyse(size: usize) -> Sample {
    let program = program(size);
    let declarations = |list: &List, z: Cursor| match list {
        List::Assign(name, ..) if env(z)[name] != z.id() => Some(name.clone()),
        _ => None,
    };
    once(|| tu::full_td(undeclared(env).adhoc_z(declarations)).collect::<Vec<_>>(&program))
}

fn optimise(size: usize) -> Sample {
    rewriting(program(size), |program| {
        _ = tp::innermost(rules().choice(inline(env))).apply(program)
    })
}

pub fn workloads() -> Vec<Workload> {
    let beside = |name, vector, linked| Workload {
        name,
        size: 10_000,
        entries: vec![("in a Vec", vector), ("ztrategic, linked", linked)],
    };
    vec![
        beside("linked name analysis", names::analyse, analyse),
        beside("linked rules 1 to 7", names::optimise, optimise),
    ]
}
