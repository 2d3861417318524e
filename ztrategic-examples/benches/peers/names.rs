//! Name analysis and rules 1 to 7, on bindings in a `Vec`.

use std::collections::HashMap;
use std::rc::Rc;

use ztrategic::prelude::*;

use crate::expressions::Exp::{self, Add, Const, Neg, Sub, Var};
use crate::expressions::{finish, for_children, rules};
use crate::harness::{Sample, Workload, once, rewriting};

#[derive(Clone, Hash, Zippable)]
pub struct Program(pub Vec<Binding>);

#[derive(Clone, Hash, Zippable)]
pub struct Binding(pub String, pub Exp);

/// `x0 = 1; xi = (x(i-1) + 0) - (-(-i))`, with one name that is undeclared and one declared twice.
pub fn program(size: usize) -> Program {
    let value = |i: usize| {
        let previous = Add(Box::new(Var(format!("x{}", i - 1))), Box::new(Const(0)));
        Sub(
            Box::new(previous),
            Box::new(Neg(Box::new(Neg(Box::new(Const(i as i64)))))),
        )
    };
    let mut bindings = vec![Binding("x0".into(), Const(1))];
    bindings.extend((1..size - 1).map(|i| Binding(format!("x{i}"), value(i))));
    bindings.push(Binding("x0".into(), Var("unknown".into())));
    Program(bindings)
}

/// The first declaration of each name.
pub type Env = Rc<HashMap<String, NodeId>>;

pub fn environment<'a>(declarations: impl Iterator<Item = Cursor<'a>>) -> Env {
    let mut env = HashMap::with_capacity(declarations.size_hint().0);
    for declaration in declarations {
        if let Some(name) = declaration.lexeme::<String>() {
            env.entry(name.clone()).or_insert(declaration.id());
        }
    }
    Rc::new(env)
}

/// Rule 7, for definitions that are constants.
pub fn inline(env: impl Fn(Cursor<'_>) -> Env) -> impl Strategy {
    tp::mono(rule! { move |_, z|
        Var(name) => if let Const(n) = z.resolve(*env(z).get(name)?)?.child(1)?.get()? { Const(*n) }
    })
}

attr! {
    inherited fn env(z) -> Env {
        Program(bindings) => environment(bindings.children()),
    }

    /// The names that are declared twice.
    synthesized fn duplicates(z) -> Vec<String> {
        Program(bindings) => {
            let env = env(z);
            let name = |binding: Cursor| binding.lexeme::<String>().filter(|name| env[*name] != binding.id()).cloned();
            bindings.children().filter_map(name).collect()
        }
    }
}

pub fn undeclared<'t>(env: impl Fn(Cursor<'_>) -> Env) -> impl Query<'t, Item = String> {
    tu::mono_z(move |e: &Exp, z| match e {
        Var(name) if !env(z).contains_key(name) => Some(name.clone()),
        _ => None,
    })
}

fn scope_errors<'t>() -> impl Query<'t, Item = String> {
    let declarations =
        |Binding(name, _): &Binding, z: Cursor| (env(z)[name] != z.id()).then(|| name.clone());
    tu::full_td(undeclared(env).adhoc_z(declarations))
}

fn first_declarations(bindings: &[Binding]) -> HashMap<&str, usize> {
    let mut env = HashMap::with_capacity(bindings.len());
    for (index, Binding(name, _)) in bindings.iter().enumerate() {
        env.entry(name.as_str()).or_insert(index);
    }
    env
}

fn errors_by_hand(Program(bindings): &Program) -> Vec<String> {
    fn uses(e: &Exp, env: &HashMap<&str, usize>, errors: &mut Vec<String>) {
        match e {
            Add(a, b) | Sub(a, b) => [a, b].into_iter().for_each(|e| uses(e, env, errors)),
            Neg(a) => uses(a, env, errors),
            Var(name) if !env.contains_key(name.as_str()) => errors.push(name.clone()),
            Var(_) | Const(_) => {}
        }
    }

    let (env, mut errors) = (first_declarations(bindings), Vec::new());
    for (index, Binding(name, value)) in bindings.iter().enumerate() {
        if env[name.as_str()] != index {
            errors.push(name.clone());
        }
        uses(value, &env, &mut errors);
    }
    errors
}

/// One pass, which is enough because definitions come before their uses.
fn optimise_by_hand(Program(bindings): &mut Program) {
    fn optimise(e: &mut Exp, constants: &HashMap<&str, i64>) {
        for_children(e, |child| optimise(child, constants));
        match e {
            Var(name) => constants
                .get(name.as_str())
                .into_iter()
                .for_each(|&n| *e = Const(n)),
            _ => finish(e),
        }
    }

    let mut constants = HashMap::with_capacity(bindings.len());
    for Binding(name, value) in bindings {
        optimise(value, &constants);
        if let Const(n) = value {
            constants.entry(name.as_str()).or_insert(*n);
        }
    }
}

fn reading<R: std::hash::Hash>(size: usize, job: impl FnOnce(&Program) -> R) -> Sample {
    let program = program(size);
    once(|| job(&program))
}

pub fn analyse(size: usize) -> Sample {
    reading(size, |program| scope_errors().collect::<Vec<_>>(program))
}

pub fn optimise(size: usize) -> Sample {
    rewriting(program(size), |program| {
        _ = tp::innermost(rules().choice(inline(env))).apply(program)
    })
}

const EDITS: u32 = 1000;

/// Changes a constant in one binding after another, and asks for the duplicates after each edit. They stay cached.
fn edit_and_ask(size: usize) -> Sample {
    let mut zipper = Zipper::new(program(size));
    let mut answer = duplicates(zipper.cursor());
    let sample = once(|| {
        for edit in 1..=EDITS as usize {
            let constant = zipper
                .descend([0, 1 + edit * 7919 % (size - 2), 1, 0, 1, 0])
                .expect("a constant");
            constant.set(edit as i64).expect("a number");
            answer = duplicates(zipper.root().cursor());
        }
        answer
    });
    sample.per(EDITS)
}

pub fn workloads() -> Vec<Workload> {
    vec![
        Workload {
            name: "name analysis",
            size: 100_000,
            entries: vec![
                ("hand-written", |n| reading(n, errors_by_hand)),
                ("ztrategic", analyse),
            ],
        },
        Workload {
            name: "rules 1 to 7",
            size: 100_000,
            entries: vec![
                ("hand-written", |n| rewriting(program(n), optimise_by_hand)),
                ("ztrategic", optimise),
            ],
        },
        Workload {
            name: "an edit that the answer does not read",
            size: 100_000,
            entries: vec![
                ("afresh", |n| {
                    let zipper = Zipper::new(program(n));
                    once(|| duplicates(zipper.cursor()))
                }),
                ("ztrategic, after an edit", edit_and_ask),
            ],
        },
    ]
}
