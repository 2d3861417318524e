//! Syntax errors, the preprocessor and limits.

use ztrategic_examples::hsrefactor::Task;

use crate::support::{messages, modules, run, smells};

#[test]
fn a_broken_declaration_is_reported_and_the_rest_is_handled() {
    let cases = [
        ("b = (x == True", "2:5 Error: this `(` is never closed"),
        ("b = x == True]", "2:14 Error: this `]` matches nothing"),
        ("b = R { x == True", "2:7 Error: this `{` is never closed"),
        ("b = if x == True then", "2:"),
        (
            "b = g (x == True) $ do y\n                      z",
            "3:23 Error: this is not aligned",
        ),
        ("b = \"x == True", "2:"),
        ("<<<<<<< HEAD", "2:1 Error: syntax error"),
        ("=======", "2:1 Error: syntax error"),
        // Valid, but not in the grammar.
        ("b = proc y -> do { z <- f -< y; g -< x == True }", "2:"),
        ("b = case x == True of\n  A -> -> 1", "3:"),
        (
            "print (x == True)",
            "2:1 Error: this is an expression, not a declaration",
        ),
    ];
    for (broken, expected) in cases {
        let result = run(
            &smells(),
            &format!("a = x == True\n{broken}\nc = x == False\n"),
        );
        assert_eq!(result.text, format!("a = x\n{broken}\nc = not x\n"));
        let [message] = &messages(&result)[..] else {
            panic!("{result:?}")
        };
        assert!(
            message.starts_with(expected) && message.contains("Error"),
            "{message}"
        );
    }
}

#[test]
fn a_declaration_that_a_broken_line_may_continue_is_left_alone() {
    for rest in ["where not = id", "`op` y", "<<<<<<< HEAD\n  where not = id"] {
        let text = format!("a = x == False\n{rest}\n");
        let result = run(&smells(), &text);
        assert_eq!((result.text, result.messages.len()), (text, 1));
    }
}

#[test]
fn a_file_that_includes_another_is_left_alone() {
    let text = "f = b == False\n#include \"names.h\"\ng = do { a; b }\n";
    for task in [smells(), Task::Do] {
        let result = run(&task, text);
        assert_eq!(result.text, text);
        assert_eq!(
            messages(&result),
            ["2:1 Note: the file is left alone: what it includes may define any name"]
        );
    }
}

#[test]
fn what_a_broken_declaration_may_define_still_shadows() {
    for broken in [
        "null x = (",
        "data T = T { null :: }",
        "import Prelude hiding (null",
    ] {
        let result = run(&smells(), &format!("{broken}\na = xs == []\n"));
        let said = messages(&result);
        assert_eq!((result.findings.len(), said.len()), (0, 2), "{broken}");
        assert!(said[1].contains("may not be the Prelude's"), "{said:?}");
    }
}

#[test]
fn a_file_without_a_known_structure_is_left_alone() {
    let result = run(&smells(), "a = x == True\n{- b\n");
    assert_eq!(
        messages(&result),
        ["2:1 Error: this comment is never closed; the file is left alone"]
    );
    let result = run(
        &smells(),
        "module A (\nf = a where\n  null = 1\n  b = xs == []\n",
    );
    assert_eq!((result.findings.len(), result.messages.len()), (0, 1));
}

#[test]
fn the_top_level_can_be_laid_out_in_any_way() {
    let texts = [
        "",
        "-- only a comment",
        "module A where",
        "#!/usr/bin/env runghc\nf = @\n",
        "module A (f,\ng) where\n  f = @\n  g = 1 +\n   2\n",
        "module A where f = @\n               g = @\n",
        "module A where { import B; f = @; g = @ }",
        "module A where {\nf = g\n  [@];\ng = @;\n}\n",
        "module A where\n{ f = @\n; g = @\n}\n",
        "f = 1; g = @",
        "f = R {\na = @\n}\ng = @",
        "f = 1 {- a\nb -}\ng =\u{a0}@",
    ];
    let fill = |text: &str| (text.replace('@', "x == False"), text.replace('@', "not x"));
    modules(&smells(), &texts.map(fill));
}

#[test]
fn each_branch_of_a_conditional_is_fixed_or_reported() {
    modules(
        &smells(),
        &[(
            "#if A \\\n == True\nf = x == True\n#else\nf = x == False\n#endif\n",
            "#if A \\\n == True\nf = x\n#else\nf = not x\n#endif\n",
        )],
    );
    let skipped = [
        (
            "f =\n#if A\n  x == True\n#else\n  x == False\n#endif\n",
            "1:1",
            "a preprocessor directive",
        ),
        (
            "#if A\nf = x == False\n#else\nf = y\n#endif\n  where not = id\n",
            "2:1",
            "a preprocessor directive",
        ),
        ("#define X a || b\nf = X == False\n", "2:1", "a macro"),
    ];
    for (text, place, cause) in skipped {
        let result = run(&smells(), text);
        assert_eq!(result.text, text);
        assert_eq!(
            messages(&result),
            [format!(
                "{place} Note: this declaration is skipped: it holds {cause}"
            )]
        );
    }
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| {
        format!(
            "f = {}x == False{}\n",
            "g (".repeat(depth),
            ")".repeat(depth)
        )
    };
    assert_eq!(run(&smells(), &nested(100)).findings.len(), 1);
    let lets = format!(
        "f = {}x == True{}\n",
        "let a = ".repeat(110),
        " in a".repeat(110)
    );
    for text in [nested(101), nested(100_000), lets] {
        let said = messages(&run(&smells(), &text));
        assert!(said[0].contains("nested more than 100 deep"), "{said:?}");
    }
}

#[test]
fn depth_is_limited() {
    let chain = |length| format!("f = {}xs\n", "[x] ++\n ".repeat(length));
    let result = run(&smells(), &chain(9_900));
    assert_eq!(result.text, format!("f = {}xs\n", "x :\n ".repeat(9_900)));
    let quoted: usize = result.findings.iter().map(|it| it.before.len()).sum();
    assert!(quoted < 500 * 9_900);

    let block = format!("f = do\n{}", " a\n".repeat(10_001));
    for (task, text) in [(smells(), chain(10_001)), (Task::Do, block)] {
        assert!(messages(&run(&task, &text))[0].contains("more than 10000 deep"));
    }
}

#[test]
fn every_kind_of_depth_within_the_limit_is_handled() {
    let deep = |part: &str| part.repeat(9_900);
    let cases = [
        (smells(), format!("f = g{} == False", deep(" a"))),
        (smells(), format!("f ({}xs) = a == False", deep("x:"))),
        (Task::Do, format!("f = {}do a", deep("\\x ->\n "))),
        (Task::Do, format!("f = do\n{} a", deep(" let x = a\n"))),
    ];
    for (task, text) in cases {
        let result = run(&task, &text);
        assert_eq!((result.findings.len(), messages(&result)), (1, vec![]));
    }
}
