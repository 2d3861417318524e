//! Strategic term rewriting and attribute grammars over one zipper.
