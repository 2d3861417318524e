//! Sets the two `cfg`s by which `node/reach.rs` chooses a walk.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    // The absence of debug assertions does not tell, since a release build leaves procedural macros unoptimised.
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    if env::var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=optimised");
    }

    // For this project's tests. In `RUSTFLAGS` it would have every dependency built again.
    println!("cargo::rerun-if-env-changed=ZTRATEGIC_WALK");
    println!(r#"cargo::rustc-check-cfg=cfg(walk, values("typed", "tailored", "shared"))"#);
    match env::var("ZTRATEGIC_WALK").unwrap_or_default().as_str() {
        "" => {}
        walk @ ("typed" | "tailored" | "shared") => println!(r#"cargo::rustc-cfg=walk="{walk}""#),
        other => println!(
            "cargo::error=ZTRATEGIC_WALK is `{other}`; it takes `typed`, `tailored` or `shared`"
        ),
    }
}
