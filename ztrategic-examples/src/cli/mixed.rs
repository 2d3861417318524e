//! UTF-8 with some *stray* bytes that are not, as after an edit in Latin-1.
//!
//! [`Encoding`] reads such a file as Latin-1, which gives a character of several bytes as many
//! columns. In the reading here each stray byte is one private-use character.

use super::encoding::Encoding;
use super::source::Source;

/// The code of a stray byte's character is this plus its own.
const STRAY: u32 = 0x10_fe00;

fn stray_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(STRAY)?).ok()
}

/// Whether `c` stands for a stray byte.
pub fn is_stray_byte(c: char) -> bool {
    stray_byte(c).is_some()
}

/// The text of `source` as UTF-8 with stray bytes. There is no such reading if nothing points to
/// UTF-8, or if the file has one of the characters that stand for stray bytes.
pub fn reread(source: &Source) -> Option<String> {
    if source.encoding != Encoding::Latin1 {
        return None;
    }
    let bytes = source.encoding.encode(&source.text).ok()?;
    let (mut text, mut is_utf8) = (String::with_capacity(bytes.len()), false);
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().contains(is_stray_byte) {
            return None;
        }
        is_utf8 |= !chunk.valid().is_ascii();
        text.push_str(chunk.valid());
        let strays = chunk.invalid().iter().map(|&byte| STRAY + u32::from(byte));
        text.extend(strays.filter_map(char::from_u32));
    }
    is_utf8.then_some(text)
}

/// The bytes that [`reread`] makes `text` of.
pub fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match stray_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// `text` as it is shown, with each stray byte read as Latin-1.
pub fn readable(text: &str) -> String {
    let read = |c| stray_byte(c).map_or(c, char::from);
    text.chars().map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Option<String> {
        let (text, encoding) = Encoding::decode(bytes).unwrap();
        let name = String::new();
        reread(&Source {
            name,
            text,
            encoding,
        })
    }

    #[test]
    fn a_stray_byte_is_one_character_and_round_trips() {
        let cases: [(&[u8], &str); 2] = [
            (b"caf\xe9 n\xc3\xa3o", "café não"),
            (b"\xe2\x82\xac\xff", "€ÿ"),
        ];
        for (bytes, shown) in cases {
            let text = read(bytes).unwrap();
            assert_eq!(readable(&text), shown);
            assert_eq!(encode(&text), bytes);
        }
    }

    #[test]
    fn other_files_keep_their_reading() {
        let cases: [&[u8]; 3] = [b"n\xc3\xa3o", b"caf\xe9", b"\xf4\x8f\xbb\xa9 \xe9"];
        assert_eq!(cases.map(read), [None, None, None]);
    }
}
