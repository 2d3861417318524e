//! Making the run-time checks of a C statement happen from left to right.
//!
//! C leaves the order of operands, arguments and indices open. An expression of Oberon-0 has no
//! effect but to fail a check, so it is enough to take each check that a later one could overtake,
//! and do it beforehand: `ob_add(A, B)` becomes `(ob_held[0] = A, ob_add(ob_held[0], B))`.
//!
//! The translation marks the checks in its text, and [`Order`] resolves the marks line by line.

use std::mem;
use std::ops::Range;

const CHECK: char = '«';
const CHECK_END: char = '»';
const SEQUENCE: char = '‹';
const SEQUENCE_END: char = '›';

/// Marks C that may stop the program.
pub fn check(c: &str) -> String {
    format!("{CHECK}{c}{CHECK_END}")
}

/// Whether `c` has a marked check.
pub fn has_check(c: &str) -> bool {
    c.contains(CHECK)
}

/// Marks C that no check may be moved out of: a statement, a condition, or an operand that is not
/// always evaluated.
pub fn sequence(c: &str) -> String {
    format!("{SEQUENCE}{c}{SEQUENCE_END}")
}

/// Resolves the marks of one program.
#[derive(Debug, Default)]
pub struct Order {
    /// The most values that one line holds.
    held: usize,
}

/// A sequence whose end has not been reached.
#[derive(Default)]
struct Sequence {
    start: usize,
    /// The assignments that go before it.
    steps: String,
    /// The last check that ended in it, unless that has been moved.
    last: Option<Range<usize>>,
}

impl Order {
    /// Writes `line` without its marks.
    pub fn write(&mut self, line: &str, out: &mut String) {
        let (mut checks, mut outer) = (Vec::new(), Vec::new());
        let (mut sequence, mut held) = (Sequence::default(), 0);
        for c in line.chars() {
            match c {
                CHECK => {
                    if let Some(earlier) = sequence.last.take() {
                        let variable = format!("ob_held[{held}]");
                        sequence.steps += &format!("{variable} = {}, ", &out[earlier.clone()]);
                        out.replace_range(earlier, &variable);
                        held += 1;
                    }
                    checks.push(out.len());
                }
                CHECK_END => sequence.last = checks.pop().map(|start| start..out.len()),
                SEQUENCE => {
                    outer.push(mem::take(&mut sequence));
                    sequence.start = out.len();
                }
                SEQUENCE_END => {
                    let ended = mem::replace(&mut sequence, outer.pop().unwrap_or_default());
                    if !ended.steps.is_empty() {
                        out.insert_str(ended.start, &format!("({}", ended.steps));
                        out.push(')');
                    }
                }
                _ => out.push(c),
            }
        }
        self.held = self.held.max(held);
    }

    /// The declaration that the lines written so far need.
    pub fn declaration(&self) -> String {
        match self.held {
            0 => String::new(),
            count => format!("static INTEGER ob_held[{count}];\n"),
        }
    }
}
