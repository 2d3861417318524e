//! `hsrefactor do`.

use ztrategic_examples::hsrefactor::Task::Do;

use crate::support::{Folder, expressions, messages, modules, run};

const OTHERWISE: &str = "_ -> fail \"Pattern match failure in do expression\" }";

#[test]
fn the_reports_equations() {
    expressions(
        &Do,
        &[
            ("do { e }", "e"),
            ("do { a; b }", "a >> b"),
            ("do { a; b; c; }", "a >> (b >> c)"),
            ("do { x <- m; k x }", "m >>= \\x -> k x"),
            ("do { let { x = 1 }; k x }", "let { x = 1 } in k x"),
            (
                "do { a; let { x = 1 }; b; c }",
                "a >> let { x = 1 } in b >> c",
            ),
            (
                "do { x <- do { a; b }; do { c; d } }",
                "a >> b >>= \\x -> c >> d",
            ),
        ],
    );
}

#[test]
fn parentheses_are_added_where_needed() {
    expressions(
        &Do,
        &[
            ("do { print $ a + 1; b }", "(print $ a + 1) >> b"),
            ("do { a; print $ b }", "a >> (print $ b)"),
            (
                "do { x <- f <$> a; print $ x }",
                "f <$> a >>= \\x -> print $ x",
            ),
            ("do { f =<< a; b }", "(f =<< a) >> b"),
            ("do { if a then b else c; d }", "(if a then b else c) >> d"),
            (
                "do { a <|> let x = 1 in b; d }",
                "(a <|> let x = 1 in b) >> d",
            ),
            (
                "do { case a of { A -> b }; d }",
                "case a of { A -> b } >> d",
            ),
            ("do { x <- m :: IO Int; k }", "(m :: IO Int) >>= \\x -> k"),
            ("do { a <?> b; c }", "(a <?> b) >> c"),
            ("f $ do { a; b }", "f $ a >> b"),
            ("f (do { a; b })", "f (a >> b)"),
            ("f do { a; b }", "f (a >> b)"),
            ("a <|> do { b; c }", "a <|> (b >> c)"),
            ("do { x <- a; b } >> c", "a >>= (\\x -> b) >> c"),
            ("do { x <- a; b } :: T", "a >>= (\\x -> b) :: T"),
        ],
    );
}

#[test]
fn a_pattern_that_cannot_fail_needs_no_fail() {
    let patterns = [
        ("_", "_"),
        ("()", "()"),
        ("(a, (b, _))", "(a, (b, _))"),
        ("~(Just a)", " ~(Just a)"),
        ("!a", " !a"),
        ("p@(a, b)", "p@(a, b)"),
        ("a :: Int", "(a :: Int)"),
        ("P a b", "(P a b)"),
        ("N { un = a }", "N { un = a }"),
        ("a :| as", "(a :| as)"),
        ("(f -> a)", "(f -> a)"),
    ];
    let prefix = "import Data.List.NonEmpty\ndata P = P Int Int\nnewtype N = N { un :: Int }\nit =";
    modules(
        &Do,
        &patterns.map(|(pattern, parameter)| {
            (
                format!("{prefix} do {{ {pattern} <- m; k }}"),
                format!("{prefix} m >>= \\{parameter} -> k"),
            )
        }),
    );
}

#[test]
fn a_pattern_that_can_fail_calls_fail() {
    let patterns = [
        "Just x",
        "[x]",
        "x : xs",
        "0",
        "-1",
        "\"s\"",
        "(a, True)",
        "A",
        "Unknown 1",
        "S a",
    ];
    let prefix = "data T = A | B\npattern S a = (a, a)\nit =";
    modules(
        &Do,
        &patterns.map(|pattern| {
            (
                format!("{prefix} do {{ {pattern} <- m; k }}"),
                format!(
                    "{prefix} m >>= \\matched -> case matched of {{ {pattern} -> k; {OTHERWISE}"
                ),
            )
        }),
    );
    modules(
        &Do,
        &[(
            "it = do\n  [x] <- m\n  case x of\n    A -> b\n".to_owned(),
            format!(
                "it =\n  m >>= \\matched -> case matched of {{ [x] ->\n  (case x of\n    A -> b); {OTHERWISE}\n"
            ),
        )],
    );
}

#[test]
fn no_generated_name_captures() {
    modules(
        &Do,
        &[(
            "it ok matched = do { Just x <- m; k ok matched matched1 }".to_owned(),
            format!(
                "it ok matched = m >>= \\matched2 -> case matched2 of {{ Just x -> k ok matched matched1; {OTHERWISE}"
            ),
        )],
    );
}

#[test]
fn no_generated_name_shadows() {
    let text = "import B\nf = do { [a] <- do { [b] <- m; k }; [c] <- m; do { [d] <- m; k } }\n";
    let folder = Folder::with(&[("A.hs", text), ("B.hs", "module B where\nmatched2 = 1\n")]);
    let out = folder.tool("do --stdout A.hs").out;
    let lambdas = out.split('\\').skip(1);
    let mut names = Vec::from_iter(lambdas.filter_map(|it| it.split(' ').next()));
    names.sort_unstable();
    assert_eq!(names, ["matched", "matched1", "matched3", "matched4"]);
}

#[test]
fn lines_and_comments_are_kept() {
    modules(
        &Do,
        &[
            (
                "main = do -- 1\n  -- 2\n  (x {- 3 -}, y) <- get -- 4\n\n  let a = 1\n      b = 2\n  put a\n  end -- 5\n",
                "main = -- 1\n  -- 2\n  get >>= \\(x {- 3 -}, y) -> -- 4\n\n  let a = 1\n      b = 2\n  in put a >>\n  end -- 5\n",
            ),
            ("f = do a\r\n       b\r\n", "f = a >>\r\n    b\r\n"),
            (
                "f = do { a -- 1\n       ; b\n       }\n",
                "f = a >> -- 1\n    b\n",
            ),
            ("f = do {\na;\nb\n}\n", "f =\n a >>\n b\n"),
            ("f =\n  do\n    a\n    b\n", "f =\n  a >>\n  b\n"),
            (
                "f = do\n\tcase a of A -> b\n\t          B -> c\n\td\n  where a = 1\n",
                "f =\n\t(case a of A -> b\n\t           B -> c) >>\n\td\n  where a = 1\n",
            ),
            (
                "f = do\n  a\n  when b $ do\n  c\n  d\n",
                "f =\n  a >>\n  (when b $\n  c >>\n  d)\n",
            ),
            (
                "%\n\n> f = do\n>   a\n\nThen:\n\n>   b\n",
                "%\n\n> f =\n>   a >>\n\nThen:\n\n>   b\n",
            ),
        ],
    );
}

#[test]
fn a_long_block_is_rewritten_unless_its_parentheses_nest_too_deep() {
    let block = |statements: &str, count| format!("main = do\n{}  end\n", statements.repeat(count));
    for (statements, count) in [("  a\n", 100), ("  x <- a\n  b\n  let y = x\n", 500)] {
        let result = run(&Do, &block(statements, count));
        assert_eq!((result.findings.len(), messages(&result)), (1, vec![]));
    }
    let result = run(&Do, &block("  a\n", 200));
    assert!(messages(&result)[0].contains("nested more than 100 deep"));
}

#[test]
fn what_the_equations_do_not_cover_is_left_alone_with_a_note() {
    let cases = [
        ("f = mdo { a <- b; c }", "`mdo`"),
        ("f = do { rec { a <- b }; c }", "`rec`"),
        (
            "{-# LANGUAGE QualifiedDo #-}\nf = M.do { a; b }",
            "QualifiedDo",
        ),
        (
            "{-# LANGUAGE RebindableSyntax #-}\nf = do { a; b }",
            "RebindableSyntax",
        ),
        (
            "{-# LANGUAGE ApplicativeDo #-}\nf = do { a; b }",
            "ApplicativeDo",
        ),
        ("f = do { a; x <- b }", "does not end with an expression"),
        (
            "{-# LANGUAGE Strict #-}\nf = do { ~(Just x) <- a; b }",
            "Strict",
        ),
        ("f (>>) = do { a; b }", "`>>` may not be the Prelude's"),
        (
            "import Prelude hiding ((>>=))\nf = do { a; x <- b; c }",
            "`>>=` may not be",
        ),
        ("f = do { fail <- a; Just x <- b; c }", "`fail` may not be"),
        (
            "import Other\nf = do { P x <- b; c }",
            "whether matching `P` can fail",
        ),
    ];
    for (text, cause) in cases {
        let result = run(&Do, text);
        let [message] = &messages(&result)[..] else {
            panic!("{result:?}")
        };
        assert!(
            message.contains("Note") && message.contains(cause),
            "{message}"
        );
        assert_eq!(result.text, text);
    }
}
