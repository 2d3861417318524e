//! Printing a tree with attribute values.

use std::fmt::{self, Debug, Display};

use super::dot;
use crate::node::{OneLine, captions};
use crate::zipper::Cursor;

type Column<'a> = (String, Box<dyn Fn(Cursor<'a>) -> Option<String> + 'a>);

/// A subtree with chosen attribute values, from [`Cursor::decorated`].
///
/// It displays as indented text, one node a line, for snapshots. [`dot`](Self::dot) gives Graphviz.
/// A child comes after the name of its field or its key. In the text, a line break in a leaf or a value is `\n`.
///
/// Here and in a trace, a key is printed if it is a string, a path, an integer, a `char` or a `bool`, or has the type of a
/// node that the map's values can hold. Any other key is shown as the name of its type: `<Symbol>`.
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

    /// The same as a Graphviz graph. A label keeps its line breaks, and a line is wrapped at 2,000 characters.
    #[must_use]
    pub fn dot(&self) -> String {
        let text = |row: Row| (row.depth, [vec![row.label], row.values].concat().join("\n"));
        dot::graph(self.rows().map(text))
    }

    fn rows(&self) -> impl Iterator<Item = Row> {
        // For each ancestor of the next node, the captions of the children that are yet to come.
        let mut open: Vec<std::vec::IntoIter<String>> = Vec::new();
        std::iter::once(self.root)
            .chain(self.root.descendants())
            .map(move |z| {
                let depth = z.depth() - self.root.depth();
                open.truncate(depth);
                let caption = open.last_mut().and_then(Iterator::next).unwrap_or_default();
                open.push(captions(z.shape).into_iter());
                let value = |(name, value): &Column<'a>| Some(format!("{name} = {}", value(z)?));
                Row {
                    depth,
                    label: caption + &z.label().verbatim(),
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
                write!(f, "{}{}", "  ".repeat(depth), OneLine(label))?;
                if !values.is_empty() {
                    write!(f, "  [{}]", OneLine(values.join(", ")))?;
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
