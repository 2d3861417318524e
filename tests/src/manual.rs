//! Makes every Rust block of the docs a doctest. `ztrategic-foreign` has the pages that need its trees.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    architecture: "docs/architecture.md",
    attributes: "docs/attributes.md",
    cookbook: "docs/cookbook.md",
    derives: "docs/derives.md",
    editors: "docs/editors.md",
    essentials: "docs/essentials.md",
    hsrefactor: "docs/hsrefactor.md",
    letlang: "docs/letlang.md",
    oberon0: "docs/oberon0.md",
    optimisers: "docs/optimisers.md",
    paper: "docs/paper.md",
    performance: "docs/performance.md",
    strategies: "docs/strategies.md",
    tutorial: "docs/tutorial.md",
}
