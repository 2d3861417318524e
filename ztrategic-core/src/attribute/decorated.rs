//! Printing a tree with attribute values.

use std::fmt::{self, Debug, Display, Write};

use crate::node::Form;
use crate::zipper::Cursor;

type Column<'a> = (String, Box<dyn Fn(Cursor<'a>) -> Option<String> + 'a>);

/// A subtree with chosen attribute values, from [`Cursor::decorated`].
///
/// It displays as indented text, one node a line, for snapshots. [`dot`](Self::dot) gives Graphviz.
///
/// ```
/// use ztrategic::prelude::*;
///
/// let zipper = Zipper::new((1, vec![2]));
/// let text = zipper.cursor().decorated().attribute("depth", Cursor::is::<i32>, Cursor::depth);
/// assert_eq!(text.to_string(), "\
/// (i32, Vec<i32>)
///   1  [depth = 1]
///   Vec<i32>
///     2  [depth = 2]
/// ");
/// ```
#[must_use]
pub struct Decorated<'a> {
    root: Cursor<'a>,
    columns: Vec<Column<'a>>,
}

impl<'a> Cursor<'a> {
    /// The subtree at this cursor, ready to print with attribute values.
    pub fn decorated(self) -> Decorated<'a> {
        Decorated {
            root: self,
            columns: Vec::new(),
        }
    }
}

/// One node, as both forms print it.
struct Row {
    depth: usize,
    label: String,
    values: Vec<String>,
}

impl<'a> Decorated<'a> {
    /// Shows `attribute` under `name` at the nodes that `shown` accepts.
    pub fn attribute<V: Debug>(
        mut self,
        name: impl Into<String>,
        shown: impl Fn(Cursor<'a>) -> bool + 'a,
        attribute: impl Fn(Cursor<'a>) -> V + 'a,
    ) -> Self {
        self.columns.push((
            name.into(),
            Box::new(move |z| shown(z).then(|| format!("{:?}", attribute(z)))),
        ));
        self
    }

    /// The same as a Graphviz graph.
    #[must_use]
    pub fn dot(&self) -> String {
        let mut dot = String::from(
            "digraph tree {\n  ordering=out;\n  node [shape=box, fontname=monospace];\n",
        );
        let mut ancestors = Vec::new();
        for (
            number,
            Row {
                depth,
                label,
                values,
            },
        ) in self.rows().enumerate()
        {
            let escape = |line: &String| {
                line.replace('\\', "\\\\")
                    .replace('"', "\\\"")
                    .replace('\n', "\\n")
            };
            let lines: Vec<_> = std::iter::once(&label).chain(&values).map(escape).collect();
            _ = writeln!(dot, "  n{number} [label=\"{}\"];", lines.join("\\n"));
            ancestors.truncate(depth);
            if let Some(parent) = ancestors.last() {
                _ = writeln!(dot, "  n{parent} -> n{number};");
            }
            ancestors.push(number);
        }
        dot + "}\n"
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        std::iter::once(self.root)
            .chain(self.root.descendants())
            .map(|z| {
                let field = z
                    .parent()
                    .zip(z.index())
                    .filter(|_| z != self.root)
                    .and_then(|(parent, index)| {
                        let (production, _) = parent.shape().outline();
                        (production.form == Form::Named)
                            .then(|| format!("{}: ", production.fields[index]))
                    });
                let value = |(name, value): &Column<'a>| Some(format!("{name} = {}", value(z)?));
                Row {
                    depth: z.depth() - self.root.depth(),
                    label: format!("{}{}", field.unwrap_or_default(), z.label()),
                    values: self.columns.iter().filter_map(value).collect(),
                }
            })
    }
}

impl Display for Decorated<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows().try_for_each(
            |Row {
                 depth,
                 label,
                 values,
             }| {
                write!(f, "{}{label}", "  ".repeat(depth))?;
                if !values.is_empty() {
                    write!(f, "  [{}]", values.join(", "))?;
                }
                writeln!(f)
            },
        )
    }
}

impl Debug for Decorated<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decorated")
            .field("root", &self.root)
            .finish_non_exhaustive()
    }
}
