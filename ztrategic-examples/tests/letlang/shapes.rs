//! Large programs, each of a shape on which some way to optimise is quadratic or worse.
//! The benchmark times them, and the tests count their attribute evaluations.

/// A family of programs with about `n` bindings or terms.
pub struct Shape {
    pub name: &'static str,
    /// The text for `n`, and its value.
    pub program: fn(i64) -> (String, i64),
}

pub const SHAPES: [Shape; 7] = [
    Shape {
        name: "definitions before uses",
        program: |n| (block(chain(n), n), triangle(n)),
    },
    Shape {
        name: "definitions after uses",
        program: |n| (block(chain(n).rev(), n), triangle(n)),
    },
    Shape {
        name: "interleaved uses of the last",
        program: interleaved,
    },
    Shape {
        name: "each name used twice",
        program: doubling,
    },
    Shape {
        name: "lets nested in bindings",
        program: nested_in_bindings,
    },
    Shape {
        name: "lets nested in bodies",
        program: nested_in_bodies,
    },
    Shape {
        name: "one long sum",
        program: long_sum,
    },
];

fn block(bindings: impl Iterator<Item = String>, last: i64) -> String {
    format!("let x0 = 0\n{}in x{last}\n", String::from_iter(bindings))
}

fn chain(n: i64) -> impl DoubleEndedIterator<Item = String> {
    (1..=n).map(|i| format!("x{i} = (x{} + 0) - -(-(-{i}))\n", i - 1))
}

fn triangle(n: i64) -> i64 {
    n * (n + 1) / 2
}

fn interleaved(n: i64) -> (String, i64) {
    let last = n / 2;
    let pairs = chain(last)
        .zip(1..)
        .map(|(link, i)| format!("y{i} = x{last} + {i}\n{link}"));
    (block(pairs, last), triangle(last))
}

fn doubling(n: i64) -> (String, i64) {
    let bindings = (1..=n).map(|i| format!("x{i} = x{0} + x{0} + 1\n", i - 1));
    let value = (0..n).fold(0_i64, |x, _| x.wrapping_mul(2) + 1);
    (block(bindings, n), value)
}

/// Every level uses a name of the outermost one.
fn nested_in_bindings(n: i64) -> (String, i64) {
    let open = String::from_iter((1..n).map(|i| format!("let x{i} =\n")));
    let close = String::from_iter((1..n).rev().map(|i| format!("in x{i} + one\n")));
    (format!("let one = 1; x0 = {open}one\n{close}in x0\n"), n)
}

/// Every level uses a name declared half way out.
fn nested_in_bodies(n: i64) -> (String, i64) {
    let levels = String::from_iter((2..=n).map(|i| format!("let x{i} = x{} + 1 in\n", i / 2)));
    (format!("let x1 = 0 in\n{levels}x{n}\n"), n.ilog2().into())
}

fn long_sum(n: i64) -> (String, i64) {
    let terms = " + a - b".repeat(n as usize / 2);
    (format!("let a = 3; b = 1 in 0{terms}\n"), n / 2 * 2)
}
