//! Makes every Rust block of the README and the docs a doctest.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    architecture: "docs/architecture.md",
    attributes: "docs/attributes.md",
    derives: "docs/derives.md",
    hsrefactor: "docs/hsrefactor.md",
    letlang: "docs/letlang.md",
    oberon0: "docs/oberon0.md",
    paper: "docs/paper.md",
    performance: "docs/performance.md",
    strategies: "docs/strategies.md",
    tutorial: "docs/tutorial.md",
}
