//! The public programs of the LDTA 2011 Tool Challenge, from the folder in `OBERON0_SUITE`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::{compile, desugared, execute, formatted, oberon0, run, tool};

/// The programs of a category, from the folders of all its levels.
fn programs(category: &str) -> Vec<PathBuf> {
    let suite = env::var_os("OBERON0_SUITE").expect("OBERON0_SUITE names the suite's folder");
    let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let files = entries(Path::new(&suite).join(category)).flat_map(entries);
    let mut programs: Vec<_> = files
        .filter(|file| file.extension() == Some("ob".as_ref()))
        .collect();
    programs.sort();
    assert!(!programs.is_empty(), "no programs in {category}");
    println!("{category}: {} programs", programs.len());
    programs
}

#[test]
#[ignore = "needs OBERON0_SUITE"]
fn wrong_programs_are_refused_at_the_line_in_their_name() {
    for category in ["parse_errors", "name_errors", "type_errors"] {
        for file in programs(category) {
            let name = file.display();
            let checked = run(oberon0().arg("check").arg(&file), b"");
            assert_eq!((checked.code, &*checked.out), (1, ""), "{name}");
            let (_, place) = checked.err.split_once(&format!("{name}:")).unwrap();
            let line: usize = place.split(':').next().unwrap().parse().unwrap();
            let prefix = file
                .file_name()
                .unwrap()
                .to_str()
                .unwrap()
                .split('_')
                .next();
            if let Ok(expected) = prefix.unwrap().parse::<usize>() {
                assert_eq!(line, expected, "{}", checked.err);
            }

            let text = fs::read_to_string(&file).unwrap();
            if category == "parse_errors" {
                assert_eq!(tool("fmt", &text).code, 1, "{name}");
            } else {
                formatted(&text);
            }
        }
    }
}

#[test]
#[ignore = "needs OBERON0_SUITE"]
fn correct_programs_compile_and_print_what_is_expected() {
    for file in programs("positive") {
        let name = file.display();
        let text = fs::read_to_string(&file).unwrap();
        let checked = tool("check", &text);
        assert_eq!((checked.code, &*checked.err), (0, ""), "{name}");
        let rewritten = [formatted(&text), desugared(&text)];
        compile(&tool("c", &text).out, tempfile::tempdir().unwrap().path());

        if let Ok(expected) = fs::read_to_string(file.with_extension("expected")) {
            let input = fs::read_to_string(file.with_extension("stdin")).unwrap_or_default();
            let ran = run(oberon0().arg("run").arg(&file), input.as_bytes());
            assert_eq!((ran.code, &ran.out), (0, &expected), "{name}");
            for program in rewritten {
                assert_eq!(execute(&program, &input).out, expected, "{name}");
            }
        }
    }
}
