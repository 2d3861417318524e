//! From byte offsets to lines and columns.

use std::fmt;

/// Characters are counted once per block of this many bytes, so that finding a column takes the
/// same time on a very long line.
const BLOCK: usize = 256;

/// A line and a column in characters, both from 1. Displays as `LINE:COL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// An index of the lines of a text. A line ends at LF, CRLF or a lone CR.
#[derive(Debug)]
pub struct Lines<'a> {
    bytes: &'a [u8],
    starts: Vec<usize>,
    characters_before_block: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// Indexes `text`.
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| match bytes[at] {
            b'\r' => bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        let mut starts = vec![0];
        starts.extend((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        let mut characters_before_block = vec![0];
        characters_before_block.extend(bytes.chunks(BLOCK).scan(0, |total, block| {
            *total += characters(block);
            Some(*total)
        }));
        Self {
            bytes,
            starts,
            characters_before_block,
        }
    }

    /// The position of the byte at `offset`, or of the end of the text if it is shorter.
    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.bytes.len());
        let line = self.starts.partition_point(|&start| start <= offset);
        let column = self.characters_before(offset) - self.characters_before(self.starts[line - 1]);
        Position {
            line,
            column: column + 1,
        }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.characters_before_block[block] + characters(&self.bytes[block * BLOCK..offset])
    }
}

fn characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

#[cfg(test)]
mod tests {
    use super::Lines;

    #[test]
    fn columns_count_characters_after_any_line_end() {
        let text = format!("a\r\nb\rc\n{}x", "é".repeat(300));
        let lines = Lines::new(&text);
        let at = |c| lines.position(text.find(c).unwrap()).to_string();
        assert_eq!(['a', 'b', 'c', 'x'].map(at), ["1:1", "2:1", "3:1", "4:301"]);
    }
}
