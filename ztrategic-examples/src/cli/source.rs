//! Reading one input file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::cap::{beyond_cap, memory_cap};
use super::encoding::Encoding;
use super::exit::Failure;

/// The largest input that a tool reads.
pub const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// The decoded text of an input, with its line ends as they were.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it: the path as given, or `<stdin>`.
    pub name: String,
    /// The text, without a byte-order mark.
    pub text: String,
    /// How it was saved.
    pub encoding: Encoding,
}

impl Source {
    /// Reads a file, or standard input if `path` is `-`.
    ///
    /// # Errors
    /// The input cannot be read, is larger than [`MAX_SOURCE_BYTES`], or is not text.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let name = Self::name_of(path);
        if path == Path::new("-") {
            return Self::from_reader(name, io::stdin());
        }
        let file = File::open(path).map_err(|error| Failure::at(&name, error))?;
        Self::from_reader(name, file)
    }

    /// What messages call the input at `path`.
    pub fn name_of(path: &Path) -> String {
        match path == Path::new("-") {
            true => "<stdin>".to_owned(),
            false => path.display().to_string(),
        }
    }

    fn from_reader(name: String, reader: impl Read) -> Result<Self, Failure> {
        let mut bytes = Vec::new();
        let read = reader.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes);
        let unreadable = |error: io::Error| match memory_cap() {
            Some(cap) if error.kind() == io::ErrorKind::OutOfMemory => beyond_cap(&name, cap),
            _ => Failure::at(&name, error),
        };
        if read.map_err(unreadable)? as u64 > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            return Err(Failure::at(
                name,
                format!("the input is larger than {limit} MiB"),
            ));
        }
        let (text, encoding) = Encoding::decode(&bytes).map_err(|why| Failure::at(&name, why))?;
        Ok(Self {
            name,
            text,
            encoding,
        })
    }
}
