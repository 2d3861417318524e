//! Which files a search of a folder finds.

use crate::support::Folder;

const SMELLY: &str = "f xs = xs == []\n";
const NOTHING: &str = "no .hs or .lhs file was found; hidden and ignored files do not count";

/// The files in which `hsrefactor smells` finds something.
fn found(folder: &Folder, paths: &str) -> Vec<String> {
    let out = folder.tool(&format!("smells {paths}")).out;
    let files = out.lines().filter_map(|line| line.split_once(":1:8"));
    files.map(|(file, _)| file.replace('\\', "/")).collect()
}

#[test]
fn ignore_files_count_from_the_root_of_the_repository_down() {
    let folder = Folder::with(&[
        (".gitignore", "*\n"),
        (".ignore", "*\n"),
        ("repo/.git/info/exclude", "Local.hs\n"),
        ("repo/.gitignore", "/src/Gen*.hs\nbuild/\n"),
        ("repo/src/.gitignore", "!GenKept.hs\n"),
        ("repo/src/.ignore", "Skipped.hs\n"),
        ("repo/src/A.hs", SMELLY),
        ("repo/src/Gen.hs", SMELLY),
        ("repo/src/GenKept.hs", SMELLY),
        ("repo/src/Local.hs", SMELLY),
        ("repo/src/Skipped.hs", SMELLY),
        ("repo/src/.Hidden.hs", SMELLY),
        ("repo/src/build/B.hs", SMELLY),
    ]);
    for path in ["repo", "repo/src"] {
        let expected = ["repo/src/A.hs", "repo/src/GenKept.hs"];
        assert_eq!(found(&folder, path), expected);
    }
    // What is named is taken.
    let named = found(&folder, "repo/src/build repo/src/Gen.hs");
    assert_eq!(named, ["repo/src/build/B.hs", "repo/src/Gen.hs"]);
}

#[test]
fn a_repository_inside_a_folder_has_only_its_own_rules() {
    let folder = Folder::with(&[
        (".gitignore", "A.hs\n"),
        ("plain/A.hs", SMELLY),
        ("repo/.git/HEAD", ""),
        ("repo/.git/info/exclude", "B.hs\n"),
        ("repo/.git/worktrees/tree/commondir", "../..\n"),
        ("repo/A.hs", SMELLY),
        ("tree/.git", "gitdir: ../repo/.git/worktrees/tree\n"),
        ("tree/A.hs", SMELLY),
        ("tree/B.hs", SMELLY),
    ]);
    assert_eq!(found(&folder, "."), ["./repo/A.hs", "./tree/A.hs"]);
    assert_eq!(found(&folder, "plain"), ["plain/A.hs"]);
}

#[test]
fn a_search_that_finds_no_file_says_so() {
    let folder = Folder::with(&[
        ("a/.gitignore", "*.hs"),
        ("a/A.hs", SMELLY),
        ("b/B.hs", "b = 1"),
    ]);
    let ran = folder.tool("smells a b");
    assert_eq!((ran.code, &*ran.out), (0, "no findings in 1 file\n"));
    assert_eq!(ran.err, format!("hsrefactor: note: a: {NOTHING}\n"));
}

#[cfg(unix)]
#[test]
fn a_link_to_a_folder_is_followed_only_if_it_is_named() {
    use std::os::unix::fs::symlink;

    let folder = Folder::with(&[("real/A.hs", SMELLY), ("src/.ignore", "quiet")]);
    for (target, link) in [("../real", "lib"), ("../real", "quiet"), ("none", "old")] {
        symlink(target, folder.path().join("src").join(link)).unwrap();
    }
    let notes = [
        "src/lib: this link to a folder is not followed; name it to have it searched",
        "src/old: this link leads nowhere",
        &format!("src: {NOTHING}"),
    ];
    let notes = notes.map(|note| format!("hsrefactor: note: {note}\n"));
    let ran = folder.tool("smells src");
    assert_eq!((ran.code, ran.err), (0, notes.concat()));
    assert_eq!(found(&folder, "src/lib"), ["src/lib/A.hs"]);
}
