//! Attributes that depend on themselves agree with plain solvers on random graphs.

use ztrategic::attribute::AttrErrorKind;
use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

/// The bits that a vertex adds, the bits that it stops, and its successors.
#[derive(Clone, Debug, Zippable)]
struct Vertex(u8, u8, Vec<usize>);

fn successors(z: Cursor<'_>) -> impl Iterator<Item = Cursor<'_>> {
    let indices = z.child(2).unwrap().get::<Vec<usize>>().unwrap();
    indices
        .iter()
        .map(move |&index| z.root().child(index).unwrap())
}

const ON_A_CYCLE: usize = 1000;

attr! {
    #[circular(0)]
    synthesized fn live_in(z) -> u8 {
        Vertex(ref adds, ref stops, _) => adds | (live_out(z) & !stops),
    }

    /// On the cycles of `live_in`, and not marked.
    synthesized fn live_out(z) -> u8 = successors(z).map(live_in).fold(0, |all, bits| all | bits);

    /// Not monotone, and outside every cycle.
    synthesized fn dead(z) -> u8 = !live_in(z);

    /// A second fixed point, which needs the final values of the first.
    #[circular(0)]
    synthesized fn dead_later(z) -> u8 = successors(z).map(dead_later).fold(dead(z), |all, bits| all | bits);

    /// What it asks depends on the values so far.
    #[circular(false)]
    synthesized fn reaches_bit(z, bit: u8) -> bool {
        Vertex(ref adds, ..) => adds & (1 << bit) != 0 || successors(z).any(|next| reaches_bit(next, bit)),
    }

    /// The same as `live_in`, with a cutoff in the cycle and one below it.
    #[circular(0)]
    #[cutoff]
    synthesized fn cut_live(z) -> u8 {
        Vertex(_, ref stops, _) => own_bits(z) | (successors(z).map(cut_live).fold(0, |all, bits| all | bits) & !stops),
    }

    #[cutoff]
    synthesized fn own_bits(z) -> u8 {
        Vertex(ref adds, ..) => *adds,
    }

    synthesized fn cut_dead(z) -> u8 = !cut_live(z);

    /// The bits of all that reach a vertex, by a cycle through a collection.
    #[circular(0)]
    synthesized fn reached_by(z) -> u8 = own_bits(z) | arriving(z);

    #[combine(0, |all, bits| all | bits)]
    collection fn arriving(z) -> u8 {
        Vertex(..) => reached_by(z) for successors(z).collect::<Vec<_>>(),
    }

    #[on_cycle(ON_A_CYCLE)]
    synthesized fn longest(z) -> usize = successors(z).map(|next| longest(next) + 1).max().unwrap_or(0);

    synthesized fn undeclared(z) -> usize = successors(z).map(|next| undeclared(next) + 1).max().unwrap_or(0);
}

/// The least solution of `values[v] = equation(v, the union of the successors' values)`.
fn solve(graph: &[Vertex], equation: impl Fn(usize, u8) -> u8) -> Vec<u8> {
    let mut values = vec![0; graph.len()];
    loop {
        let later = |vertex: &Vertex| vertex.2.iter().fold(0, |all, &next| all | values[next]);
        let next: Vec<_> = (0..graph.len())
            .map(|v| equation(v, later(&graph[v])))
            .collect();
        if next == values {
            return values;
        }
        values = next;
    }
}

fn is_on_a_cycle(graph: &[Vertex], vertex: usize) -> bool {
    let mut seen = graph[vertex].2.clone();
    for _ in graph {
        seen.extend(seen.clone().into_iter().flat_map(|v| &graph[v].2));
        seen.sort_unstable();
        seen.dedup();
    }
    seen.contains(&vertex)
}

fn plain_longest(graph: &[Vertex], vertex: usize) -> usize {
    if is_on_a_cycle(graph, vertex) {
        return ON_A_CYCLE;
    }
    let lengths = graph[vertex]
        .2
        .iter()
        .map(|&next| plain_longest(graph, next) + 1);
    lengths.max().unwrap_or(0)
}

fn vertex(random: &mut Random, vertices: usize) -> Vertex {
    let successors = (0..random.pick(&[0, 1, 1, 1, 2, 2, 3]))
        .map(|_| random.below(vertices))
        .collect();
    Vertex(
        1 << random.below(8),
        random.below(256) as u8 & random.below(256) as u8,
        successors,
    )
}

fn ask(random: &mut Random, graph: &[Vertex], root: Cursor<'_>) {
    let mut reversed = graph.to_vec();
    for (v, vertex) in reversed.iter_mut().enumerate() {
        vertex.2 = Vec::from_iter((0..graph.len()).filter(|&from| graph[from].2.contains(&v)));
    }
    let earlier = solve(&reversed, |v, earlier| graph[v].0 | earlier);
    let live = solve(graph, |v, later| graph[v].0 | (later & !graph[v].1));
    let later = solve(graph, |v, later| !live[v] | later);
    let reached = solve(graph, |v, later| graph[v].0 | later);
    for _ in 0..random.below(4 * graph.len()) {
        let v = random.below(graph.len());
        let z = root.child(v).unwrap();
        let out = graph[v].2.iter().fold(0, |all, &next| all | live[next]);
        let bit = random.below(2) as u8;
        match random.below(9) {
            6 => assert_eq!(cut_dead(z), !live[v], "at {v} of {graph:?}"),
            7 => assert_eq!(reached_by(z), earlier[v], "at {v} of {graph:?}"),
            8 => assert_eq!(arriving(z) | graph[v].0, earlier[v], "at {v} of {graph:?}"),
            0 => assert_eq!(live_in(z), live[v], "at {v} of {graph:?}"),
            1 => assert_eq!(live_out(z), out, "at {v} of {graph:?}"),
            2 => assert_eq!(dead_later(z), later[v], "at {v} of {graph:?}"),
            3 => assert_eq!(
                reaches_bit(z, bit),
                reached[v] & (1 << bit) != 0,
                "at {v} of {graph:?}"
            ),
            4 => assert_eq!(longest(z), plain_longest(graph, v), "at {v} of {graph:?}"),
            _ => {
                let length = plain_longest(graph, v);
                let expected = if length < ON_A_CYCLE {
                    Ok(length)
                } else {
                    Err(AttrErrorKind::Cycle)
                };
                assert_eq!(z.catch(undeclared).map_err(|error| error.kind()), expected);
            }
        }
    }
}

#[test]
fn any_order_of_questions_and_edits_gives_the_plain_solution() {
    cases(200, |random| {
        // Large components are solved in another order.
        let most = random.pick(&[10, 10, 10, 10, 10, 10, 10, 50]);
        let vertices = 1 + random.below(most);
        let graph = Vec::from_iter((0..vertices).map(|_| vertex(random, vertices)));
        Cursor::scope(&graph, |root| ask(random, &graph, root));
        let mut zipper = Zipper::new(graph);
        for _ in 0..6 {
            ask(random, zipper.tree(), zipper.cursor().root());
            let new = vertex(random, vertices);
            zipper.root().child(random.below(vertices)).unwrap();
            match random.below(3) {
                0 => drop(zipper.set(new).unwrap()),
                1 => drop(zipper.child(0).unwrap().set(new.0).unwrap()),
                _ => drop(zipper.child(2).unwrap().splice(0..0, new.2).unwrap()),
            }
        }
    });
}
