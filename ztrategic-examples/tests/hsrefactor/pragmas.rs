//! Pragmas that are tokens to GHC.

use ztrategic_examples::hsrefactor::Task::Do;

use crate::support::{expressions, modules, smells};

/// Writes a pragma for each `@` in both texts.
fn with(pragma: &str, cases: &[(&str, &str)]) -> Vec<(String, String)> {
    let fill = |text: &str| format!("{}\n", text.replace('@', pragma));
    Vec::from_iter(cases.iter().map(|case| (fill(case.0), fill(case.1))))
}

const ANNOTATIONS: [&str; 4] = [
    "{-# SCC \"é\" #-}",
    "{-# SCC name #-}",
    "{-#scc\"a\"#-}",
    "{-# CORE \"do\" #-}",
];

#[test]
fn a_pragma_starts_a_statement_and_takes_all_that_follows_it() {
    let cases = [
        ("f = do\n  a\n  @ b\n  c", "f =\n  a >>\n  ((@ b) >>\n  c)"),
        ("f = do\n  @ a\n  b", "f =\n  (@ a) >>\n  b"),
        ("f = do\n  a\n  @\n    b", "f =\n  a >>\n  (@\n    b)"),
        ("f = do { a; @ g $ b }", "f = a >> (@ g $ b)"),
        ("f = do { x <- @ a; @ b }", "f = (@ a) >>= \\x -> @ b"),
        ("f = do { g $ @ a; b }", "f = (g $ @ a) >> b"),
        ("f = do { g <$> @ a; b }", "f = (g <$> @ a) >> b"),
        ("f = @ do { a; b }", "f = @ a >> b"),
        ("f =\n  @\n  do { a; b }", "f =\n  @\n  a >> b"),
        ("f = g $ @ do { a; b }", "f = g $ @ (a >> b)"),
        ("f = g $@ do { a }", "f = g $@ a"),
    ];
    for pragma in ANNOTATIONS {
        modules(&Do, &with(pragma, &cases));
    }
}

#[test]
fn a_pragma_stays_with_its_operand() {
    let cases = [
        ("f = @ a == False", "f = @ not a"),
        ("f = (@ a) == False", "f = not (@ a)"),
        ("f = False == @ g a", "f = not (@ g a)"),
        ("f = (@ a) == True && b", "f = (@ a) && b"),
        ("f = c && (@ a || b) == True", "f = c && (@ a || b)"),
        ("f = g ((@ a) == True)", "f = g (@ a)"),
        ("f = [@ a] ++ b", "f = (@ a) : b"),
        ("f = if @ a then False else True", "f = not (@ a)"),
        (
            "f = c && @ if a || b then True else False",
            "f = c && @ (a || b)",
        ),
    ];
    for pragma in ANNOTATIONS {
        modules(&smells(), &with(pragma, &cases));
    }
}

#[test]
fn a_pragma_is_an_item_of_a_layout_block() {
    let cases = [
        (
            "f = a == True where @\n                    g = 1",
            "f = a where @\n            g = 1",
        ),
        (
            "f = a == True && let @\n                     g = 1 in g",
            "f = a && let @\n             g = 1 in g",
        ),
        (
            "f = a == True where g = 1\n                    @",
            "f = a where g = 1\n            @",
        ),
        (
            "f = let { @; g = a == True; @ } in g",
            "f = let { @; g = a; @ } in g",
        ),
        ("@\ng = a == True\n@", "@\ng = a\n@"),
        (
            "instance C T where\n  @\n  g = a == True",
            "instance C T where\n  @\n  g = a",
        ),
    ];
    let statements = [(
        "f = do let @\n           g = 1\n       a",
        "f = let @\n        g = 1\n    in a",
    )];
    for pragma in [
        "{-# INLINE g #-}",
        "{-# noinline [1] g #-}",
        "{-# SPECIALISE g :: Int -> (a, b) #-}",
        "{-# SCC g #-}",
        "{-# SCC g \"name\" #-}",
    ] {
        modules(&smells(), &with(pragma, &cases));
        modules(&Do, &with(pragma, &statements));
    }
}

#[test]
fn a_pragma_of_several_lines_moves_with_its_block() {
    let cases = [
        (
            "f = a == True where {-# INLINE\n                      g #-}\n                    g = 1\n",
            "f = a where {-# INLINE\n              g #-}\n            g = 1\n",
        ),
        (
            "%\n\n> {-# SPECIALISE f ::\n>   T\n> #-}\n> f = a == True\n",
            "%\n\n> {-# SPECIALISE f ::\n>   T\n> #-}\n> f = a\n",
        ),
    ];
    modules(&smells(), &cases);
}

#[test]
fn other_pragmas_pass_for_comments() {
    expressions(
        &Do,
        &[("do { a; {-# HLINT #-} b }", "a >> {-# HLINT #-} b")],
    );
    let around = |it| {
        format!(
            "module M {{-# DEPRECATED \"no\" #-}} where\nimport {{-# SOURCE #-}} A\n\
             {{-# RULES\n\"r\" forall x. f x = x == True\n#-}}\ndata T = T {{-# UNPACK #-}} !Int\n\
             instance {{-# OVERLAPPING #-}} C T where\n  f x = {it}\n"
        )
    };
    modules(&smells(), &[(around("x == True"), around("x"))]);
}
