//! Decoding the bytes of a source file, and encoding text the same way again.

use std::borrow::Cow;

const MARK: char = '\u{feff}';

/// In the text of a [`Mixed`](Encoding::Mixed) file, a stray byte is the private-use character with
/// this code plus its own.
const STRAY: u32 = 0x10_fe00;

fn stray_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(STRAY)?).ok()
}

/// Whether `c` stands for a byte that is not UTF-8, in a file that otherwise is.
pub fn is_stray_byte(c: char) -> bool {
    stray_byte(c).is_some()
}

/// How a file was saved. Decoding and then encoding gives the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8.
    Utf8 {
        /// Whether the file starts with a byte-order mark.
        mark: bool,
    },
    /// UTF-16.
    Utf16 {
        /// Whether the file starts with a byte-order mark.
        mark: bool,
        /// Whether the high byte of each unit comes first.
        big_endian: bool,
    },
    /// UTF-8 with some bytes that are not, as after an edit in Latin-1.
    Mixed {
        /// Whether the file starts with a byte-order mark.
        mark: bool,
    },
    /// One byte per character: the reading of any file that is none of the others.
    Latin1,
}

impl Encoding {
    /// Detects the encoding and returns the text, without its byte-order mark.
    ///
    /// # Errors
    /// Says why the bytes are not text.
    pub fn decode(bytes: &[u8]) -> Result<(String, Self), String> {
        let (text, encoding) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err("the file is UTF-32; save it as UTF-8".into());
            }
            [0xff, 0xfe, rest @ ..] => utf16(rest, true, false)?,
            [0xfe, 0xff, rest @ ..] => utf16(rest, true, true)?,
            // Source text starts with an ASCII character, so one zero byte gives the order away.
            [1..=255, 0, ..] => utf16(bytes, false, false)?,
            [0, 1..=255, ..] => utf16(bytes, false, true)?,
            [0xef, 0xbb, 0xbf, rest @ ..] => match str::from_utf8(rest) {
                Ok(text) => (text.to_owned(), Self::Utf8 { mark: true }),
                Err(error) => mixed(rest, true).ok_or_else(|| {
                    let line = line_after(&rest[..error.valid_up_to()]);
                    format!("the file is marked as UTF-8, but line {line} is not")
                })?,
            },
            _ => match str::from_utf8(bytes) {
                Ok(text) => (text.to_owned(), Self::Utf8 { mark: false }),
                Err(_) => mixed(bytes, false).unwrap_or_else(|| {
                    let text = bytes.iter().copied().map(char::from).collect();
                    (text, Self::Latin1)
                }),
            },
        };
        match text.find('\0') {
            Some(at) => {
                let line = line_after(&text.as_bytes()[..at]);
                Err(format!(
                    "line {line} holds a zero byte, so this is not a text file"
                ))
            }
            None => Ok((text, encoding)),
        }
    }

    /// Encodes `text`, with a byte-order mark if the file had one.
    ///
    /// # Errors
    /// Returns the first character that Latin-1 cannot hold.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        let marked = |mark: bool| mark.then_some(MARK).into_iter().chain(text.chars());
        match self {
            Self::Utf8 { mark } => Ok(marked(mark).collect::<String>().into_bytes()),
            Self::Utf16 { mark, big_endian } => {
                let bytes = if big_endian {
                    u16::to_be_bytes
                } else {
                    u16::to_le_bytes
                };
                Ok(marked(mark)
                    .collect::<String>()
                    .encode_utf16()
                    .flat_map(bytes)
                    .collect())
            }
            Self::Mixed { mark } => {
                let mut bytes = Vec::with_capacity(text.len());
                for c in marked(mark) {
                    match stray_byte(c) {
                        Some(byte) => bytes.push(byte),
                        None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
                Ok(bytes)
            }
            Self::Latin1 => text
                .chars()
                .map(|c| u8::try_from(c).map_err(|_| c))
                .collect(),
        }
    }

    /// Decoded `text` as it is shown, with any stray byte read as Latin-1.
    pub fn readable(self, text: &str) -> Cow<'_, str> {
        let read = |c| stray_byte(c).map_or(c, char::from);
        match self {
            Self::Mixed { .. } => text.chars().map(read).collect(),
            _ => text.into(),
        }
    }
}

/// Reads UTF-8 with stray bytes. There is no such reading if nothing points to UTF-8, or if the
/// file has one of the characters that stand for stray bytes.
fn mixed(bytes: &[u8], mark: bool) -> Option<(String, Encoding)> {
    let (mut text, mut is_utf8) = (String::with_capacity(bytes.len()), mark);
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().contains(is_stray_byte) {
            return None;
        }
        is_utf8 |= !chunk.valid().is_ascii();
        text.push_str(chunk.valid());
        let strays = chunk.invalid().iter().map(|&byte| STRAY + u32::from(byte));
        text.extend(strays.filter_map(char::from_u32));
    }
    is_utf8.then_some((text, Encoding::Mixed { mark }))
}

fn utf16(bytes: &[u8], mark: bool, big_endian: bool) -> Result<(String, Encoding), String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    let broken = |before: &str| {
        format!(
            "the file starts as UTF-16, but line {} is not",
            line_after(before.as_bytes())
        )
    };
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| broken(&text))?);
    }
    if !odd.is_empty() {
        return Err(broken(&text));
    }
    Ok((text, Encoding::Utf16 { mark, big_endian }))
}

fn line_after(before: &[u8]) -> usize {
    before.iter().filter(|&&byte| byte == b'\n').count() + 1
}

#[cfg(test)]
mod tests {
    use super::Encoding;

    #[test]
    fn every_encoding_is_detected_and_round_trips() {
        let mut encodings = vec![Encoding::Latin1];
        for mark in [false, true] {
            encodings.push(Encoding::Utf8 { mark });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { mark, big_endian }));
        }
        for encoding in encodings {
            let bytes = encoding.encode("a -- é\r\nb").unwrap();
            assert_eq!(
                Encoding::decode(&bytes),
                Ok(("a -- é\r\nb".to_owned(), encoding))
            );
        }
    }

    #[test]
    fn a_stray_byte_in_utf8_is_one_character_and_round_trips() {
        let cases: [(&[u8], &str); 3] = [
            (b"caf\xe9 n\xc3\xa3o", "café não"),
            (b"\xef\xbb\xbf\xe9\xa9", "é©"),
            (b"\xe2\x82\xac\xff", "€ÿ"),
        ];
        for (bytes, shown) in cases {
            let (text, encoding) = Encoding::decode(bytes).unwrap();
            assert_eq!(encoding.readable(&text), shown);
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn broken_text_is_refused_with_its_line() {
        let cases: [&[u8]; 3] = [
            b"\xef\xbb\xbf\xf4\x8f\xbb\xa9\n\xff",
            b"\xff\xfea\0\n\0b",
            b"ab\nc\0",
        ];
        for bytes in cases {
            assert!(Encoding::decode(bytes).unwrap_err().contains("line 2"));
        }
    }
}
