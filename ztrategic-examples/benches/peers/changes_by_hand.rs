//! The passes of `changes`, by someone who has worked out an order in which one pass is enough.

use std::collections::HashMap;
use std::mem;

use crate::changes::Term::{self, Add, Let, Num, Var};
use crate::changes::{Binding, Vertex};

/// The value of each name.
fn values(bindings: &[Binding]) -> HashMap<usize, i64> {
    fn value(term: &Term, terms: &HashMap<usize, &Term>, known: &mut HashMap<usize, i64>) -> i64 {
        match term {
            Num(n) => *n,
            Add(a, b) => value(a, terms, known) + value(b, terms, known),
            Let(_, _, body) => value(body, terms, known),
            Var(name) if let Some(&n) = known.get(name) => n,
            Var(name) => {
                let n = value(terms[name], terms, known);
                known.insert(*name, n);
                n
            }
        }
    }
    let terms = HashMap::from_iter(bindings.iter().map(|Binding(name, term)| (*name, term)));
    let mut known = HashMap::new();
    for &Binding(name, _) in bindings {
        value(&Var(name), &terms, &mut known);
    }
    known
}

pub fn propagate(bindings: &mut [Binding]) {
    let values = values(bindings);
    for Binding(name, term) in bindings {
        *term = Num(values[name]);
    }
}

/// It knows that no rewrite changes the value, and so asks once.
pub fn commute(bindings: &mut [Binding], expected: i64) {
    let applies = values(bindings)[&bindings[0].0] == expected;
    for Binding(_, term) in bindings {
        match term {
            Add(a, b) if applies && matches!(**a, Var(_)) => mem::swap(a, b),
            _ => {}
        }
    }
}

/// Adds `change` to the count of each name that a term uses.
fn count(term: &Term, change: isize, uses: &mut HashMap<usize, isize>) {
    match term {
        Num(_) => {}
        Var(name) => *uses.entry(*name).or_default() += change,
        Add(a, b) | Let(_, a, b) => [a, b]
            .into_iter()
            .for_each(|part| count(part, change, uses)),
    }
}

pub fn remove_lets(term: &mut Term) {
    fn clean(term: &mut Term, uses: &mut HashMap<usize, isize>) {
        let Let(name, value, body) = term else {
            return count(term, 1, uses);
        };
        clean(body, uses);
        match uses.remove(name) {
            Some(_) => clean(value, uses),
            None => *term = mem::replace(body, Num(0)),
        }
    }
    clean(term, &mut HashMap::new());
}

/// Returns how many are left.
pub fn remove_bindings(bindings: &mut Vec<Binding>) -> usize {
    let mut uses = HashMap::new();
    bindings
        .iter()
        .for_each(|Binding(_, term)| count(term, 1, &mut uses));
    while let Some(Binding(_, term)) =
        bindings.pop_if(|Binding(name, _)| uses.get(name).is_none_or(|&n| n == 0))
    {
        count(&term, -1, &mut uses);
    }
    bindings.len()
}

/// The highest number that each vertex reaches, with a worklist.
pub fn highest(graph: &[Vertex]) -> Vec<usize> {
    let mut before = vec![Vec::new(); graph.len()];
    for (vertex, Vertex(_, next)) in graph.iter().enumerate() {
        for &next in next.iter().filter(|&&next| next < graph.len()) {
            before[next].push(vertex);
        }
    }
    let mut highest = Vec::from_iter(graph.iter().map(|vertex| vertex.0));
    let mut open = Vec::from_iter((0..graph.len()).rev());
    while let Some(vertex) = open.pop() {
        for &reader in &before[vertex] {
            if highest[reader] < highest[vertex] {
                highest[reader] = highest[vertex];
                open.push(reader);
            }
        }
    }
    highest
}
