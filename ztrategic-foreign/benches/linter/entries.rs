//! The three ways to lint a file. Each starts with nothing cached, and frees what it has built.

use std::mem;

use syn::File;
use ztrategic::prelude::*;

use crate::findings::Finding;
use crate::harness::{Entry, each};
use crate::{attributes, visitor};

/// The file is mutable so that a zipper can take it and give it back.
type Linter = fn(&mut File) -> Vec<Finding>;

/// The first is the baseline.
pub const LINTERS: [(&str, Linter); 3] = [
    ("visitor", |file| visitor::lint(file)),
    ("borrowed", |file| Cursor::scope(file, attributes::lint)),
    ("zipper", in_zipper),
];

fn in_zipper(file: &mut File) -> Vec<Finding> {
    let empty = File {
        shebang: None,
        frontmatter: None,
        attrs: Vec::new(),
        items: Vec::new(),
    };
    let zipper = Zipper::new(mem::replace(file, empty));
    let findings = attributes::lint(zipper.cursor());
    *file = zipper.into_tree();
    findings
}

pub fn workloads() -> Vec<(&'static str, Vec<Entry<File>>)> {
    let entries = LINTERS.map(|(name, lint)| each(name, move |file| lint(file).len()));
    vec![("lint", entries.into())]
}
