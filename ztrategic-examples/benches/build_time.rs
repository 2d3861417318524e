//! What the derives and ten strategies add to the build of a 100-type AST, beside derive-visitor.
//!
//! It writes three crates to a temporary folder (or to `BUILD_TIME_DIR`, to keep them) and builds
//! each from clean, and then again with only its own source changed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

const TYPES: usize = 100;
const PASSES: usize = 10;
const ROUNDS: usize = 2;

struct Contender {
    name: &'static str,
    dependency: String,
    derives: &'static str,
    /// What a field that is no node needs.
    leaf: &'static str,
    /// A pass that rewrites the nodes of a type, and one that counts them.
    passes: [&'static str; 2],
}

fn contenders(workspace: &Path) -> [Contender; 3] {
    [
        Contender {
            name: "plain",
            dependency: String::new(),
            derives: "",
            leaf: "",
            passes: ["", ""],
        },
        Contender {
            name: "derive-visitor",
            dependency: r#"derive-visitor = "0.4""#.into(),
            derives: ", derive_visitor::Drive, derive_visitor::DriveMut",
            leaf: "#[drive(skip)] ",
            passes: [
                "derive_visitor::DriveMut::drive_mut(tree, &mut derive_visitor::visitor_enter_fn_mut(|n: &mut TYPE| { bump(&mut n.id); }));",
                "derive_visitor::Drive::drive(&*tree, &mut derive_visitor::visitor_enter_fn(|n: &TYPE| total += usize::from(n.id > 1)));",
            ],
        },
        Contender {
            name: "ztrategic",
            dependency: format!(
                "ztrategic = {{ path = {:?} }}",
                workspace.join("ztrategic-core")
            ),
            derives: ", ztrategic::Zippable, ztrategic::Attributable",
            leaf: "",
            passes: [
                "use ztrategic::prelude::*; tp::full_td(tp::mono(|n: &mut TYPE| bump(&mut n.id))).apply(tree);",
                "use ztrategic::prelude::*; total += tu::full_td(tu::mono(|n: &TYPE| n.id > 1)).count(&*tree);",
            ],
        },
    ]
}

/// Structs and enums in turn, each of which can hold every other.
fn source(
    Contender {
        derives,
        leaf,
        passes,
        ..
    }: &Contender,
) -> String {
    let mut text =
        String::from("#![allow(unused)]\nfn bump(id: &mut u32) -> bool { *id += 1; true }\n");
    for index in 0..TYPES {
        let [a, b, c] = [1, 7, 23].map(|offset| format!("T{}", (index + offset) % TYPES));
        _ = writeln!(text, "#[derive(Clone, Debug, Default{derives})]");
        _ = match index % 2 {
            0 => writeln!(
                text,
                "pub struct T{index} {{ {leaf}id: u32, {leaf}name: String, first: Box<{a}>, items: Vec<{b}>, extra: Option<Box<{c}>> }}"
            ),
            _ => writeln!(
                text,
                "pub enum T{index} {{ #[default] Empty, Name({leaf}String), One(Box<{a}>), Two(Box<{a}>, Box<{b}>), Many {{ items: Vec<{c}> }} }}"
            ),
        };
    }
    text += "fn main() {\nlet (mut tree, mut total) = (T0::default(), 0_usize);\nlet tree = std::hint::black_box(&mut tree);\n";
    for pass in 0..PASSES {
        _ = writeln!(
            text,
            "{{ {} }}",
            passes[pass % 2].replace("TYPE", &format!("T{}", pass * TYPES / PASSES))
        );
    }
    text + "println!(\"{total} {:?}\", tree.clone());\n}\n"
}

fn build(folder: &Path, profile: &str) -> Duration {
    let start = Instant::now();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "build",
        "--quiet",
        "--offline",
        "--profile",
        profile,
        "--target-dir",
        "target",
    ]);
    assert!(
        cargo
            .env("CARGO_INCREMENTAL", "0")
            .current_dir(folder)
            .status()
            .expect("cargo runs")
            .success()
    );
    start.elapsed()
}

/// The best times of a clean build, and of the crate alone.
fn measure(folder: &Path, source: &str, profile: &str) -> std::io::Result<[Duration; 2]> {
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        _ = fs::remove_dir_all(folder.join("target"));
        for time in &mut best {
            fs::write(folder.join("src/main.rs"), source)?;
            *time = build(folder, profile).min(*time);
        }
    }
    Ok(best)
}

fn main() -> std::io::Result<()> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the workspace");
    let temporary = tempfile::tempdir()?;
    let root = env::var_os("BUILD_TIME_DIR").map_or(temporary.path().to_owned(), PathBuf::from);
    let contenders = contenders(workspace);
    for contender @ Contender {
        name, dependency, ..
    } in &contenders
    {
        fs::create_dir_all(root.join(name).join("src"))?;
        let manifest = format!(
            "[package]\nname = \"ast\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}\n"
        );
        fs::write(root.join(name).join("Cargo.toml"), manifest)?;
        fs::write(root.join(name).join("src/main.rs"), source(contender))?;
        fs::copy(
            workspace.join("Cargo.lock"),
            root.join(name).join("Cargo.lock"),
        )?;
    }

    println!(
        "| Build | Without | derive-visitor adds | ztrategic adds | Ratio |\n|---|--:|--:|--:|--:|"
    );
    for profile in ["dev", "release"] {
        let times = contenders
            .iter()
            .map(|each| measure(&root.join(each.name), &source(each), profile));
        let times = times.collect::<Result<Vec<_>, _>>()?;
        for (index, what) in ["clean, with dependencies", "the crate alone"]
            .into_iter()
            .enumerate()
        {
            let [plain, peer, ours] =
                [0, 1, 2].map(|contender| times[contender][index].as_secs_f64());
            let (peer, ours) = (peer - plain, ours - plain);
            println!(
                "| {profile}, {what} | {plain:.1} s | {peer:.1} s | {ours:.1} s | {:.1} |",
                ours / peer
            );
        }
    }
    Ok(())
}
