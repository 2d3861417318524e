//! Between byte offsets and the protocol's positions, whose columns count UTF-16 code units.

use gen_lsp_types::{Position, Range};

use crate::oberon0::tree::Span;

/// The runs of ASCII in a text, in which a byte is a column. A line ends at LF, CRLF or a lone CR.
#[derive(Default)]
pub struct Positions(Vec<Run>);

struct Run {
    start: Position,
    bytes: std::ops::Range<usize>,
}

impl Positions {
    pub fn new(text: &str) -> Self {
        let (mut runs, mut start, mut from) = (Vec::new(), Position::new(0, 0), 0);
        for (at, c) in text.char_indices() {
            if c == '\n' && text[..at].ends_with('\r') {
                from += 1;
            } else if matches!(c, '\r' | '\n' | '\u{80}'..) {
                let bytes = from..at;
                let column = start.character + (bytes.len() + c.len_utf16()) as u32;
                runs.push(Run { start, bytes });
                from = at + c.len_utf8();
                start = match c {
                    '\r' | '\n' => Position::new(start.line + 1, 0),
                    _ => Position::new(start.line, column),
                };
            }
        }
        let bytes = from..text.len();
        runs.push(Run { start, bytes });
        Self(runs)
    }

    /// The offset of a position, if the text has its line. A column beyond the line is its end.
    pub fn offset(&self, position: Position) -> Option<usize> {
        let before = &self.0[..self.0.partition_point(|run| run.start <= position)];
        let run = before.last().filter(|it| it.start.line == position.line)?;
        let columns = (position.character - run.start.character) as usize;
        Some(run.bytes.start + columns.min(run.bytes.len()))
    }

    pub fn range(&self, Span(start, end): Span) -> Range {
        Range::new(self.position(start), self.position(end))
    }

    fn position(&self, offset: usize) -> Position {
        let before = &self.0[..self.0.partition_point(|run| run.bytes.start <= offset)];
        before.last().map_or_default(|Run { start, bytes }| {
            let columns = offset.min(bytes.end) - bytes.start;
            Position::new(start.line, start.character + columns as u32)
        })
    }
}
