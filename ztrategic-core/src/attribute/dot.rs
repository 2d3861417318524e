//! Writing a tree in the language of Graphviz.

use std::fmt::Write;

use crate::node::OneLine;

/// A longer line is wrapped. Graphviz cannot read 16,384 bytes in one piece, nor place a node that
/// is some 7,000 characters wide beside another.
const WIDTH: usize = 2000;

/// The graph of a tree, given the depth and the text of each node, top-down.
pub(super) fn graph(nodes: impl Iterator<Item = (usize, String)>) -> String {
    let mut dot =
        String::from("digraph tree {\n  ordering=out;\n  node [shape=box, fontname=monospace];\n");
    let mut ancestors = Vec::new();
    for (number, (depth, text)) in nodes.enumerate() {
        let lines = Vec::from_iter(text.split('\n').map(escape));
        _ = writeln!(dot, "  n{number} [label=\"{}\"];", lines.join("\\n"));
        ancestors.truncate(depth);
        if let Some(parent) = ancestors.last() {
            _ = writeln!(dot, "  n{parent} -> n{number};");
        }
        ancestors.push(number);
    }
    dot + "}\n"
}

/// What to put between quotes, for Graphviz to draw `line`.
fn escape(line: &str) -> String {
    let (line, mut escaped) = (OneLine(line).to_string(), String::new());
    for (column, (at, c)) in line.char_indices().enumerate() {
        if column > 0 && column % WIDTH == 0 {
            escaped.push_str("\\n");
        }
        match c {
            '\\' | '"' => escaped.extend(['\\', c]),
            '&' if ends_an_entity(&line[at + 1..]) => escaped.push_str("&amp;"),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Whether an `&` before `text` could be read as an entity, such as `&lt;` or `&#60;`.
fn ends_an_entity(text: &str) -> bool {
    (text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '#')).starts_with(';')
}
