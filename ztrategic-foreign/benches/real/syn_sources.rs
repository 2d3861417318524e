//! The Rust code that the benchmarks run on, which is syn's own.

use std::fs;

use syn::File;
use ztrategic_foreign::sources::rust_files;

pub fn load() -> Vec<File> {
    let files = rust_files(|name, major| (name, major) == ("syn", 3)).unwrap();
    let texts = files.iter().map(|file| fs::read_to_string(file).unwrap());
    texts.map(|text| syn::parse_file(&text).unwrap()).collect()
}
