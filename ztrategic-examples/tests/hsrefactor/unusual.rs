//! Valid code that the grammar rejects or misreads as it stands.

use ztrategic_examples::hsrefactor::Task::Do;

use crate::support::{Folder, blocked, expressions, messages, modules, run, smells};

/// Checks that `b == False` at each `@` becomes `not b`.
#[track_caller]
fn fires(places: &[impl AsRef<str>]) {
    let fill = |it: &str| (it.replace('@', "b == False"), it.replace('@', "not b"));
    let cases = places.iter().map(|it| fill(it.as_ref()));
    modules(&smells(), &Vec::from_iter(cases));
}

#[test]
fn a_negative_number_may_come_first() {
    for first in [
        "(-1)",
        "(- 1)",
        "( -1.5e-3)",
        "(-0x1F)",
        "((-1))",
        "[-1]",
        "[-1 .. 1]",
        "(-1 + x)",
        "(-2, 1)",
        "(x, -1)",
    ] {
        let places = [
            "f x | ? < x = @",
            "f x | a, ? < x = @",
            "f x = [@ | ? < x]",
            "f x = if | ? < x -> @",
            "f x = do\n  ? `seq` a\n  g (@)",
            "f x = do\n  g (@)\n  ?",
        ];
        fires(&places.map(|place| place.replace('?', first)));
    }
    fires(&["f (-1) | (-2) <- x, [-3, -4] <- y = @", "f = (\"a\" -1, @)"]);
    let results = [
        ("[-1] ++ xs", "-1 : xs"),
        ("(-1) == []", "null (-1)"),
        ("(-1 + x == False)", "(not (-1 + x))"),
    ];
    expressions(&smells(), &results);
}

#[test]
fn n_plus_k_patterns_are_read_with_their_pragma() {
    for pragma in ["NPlusKPatterns", "Haskell98"] {
        let header = format!("{{-# LANGUAGE {pragma} #-}}\n");
        let places = [
            "f (n+1) = @",
            "f [n + 1, m + 2] = g (n + 1) (@)",
            "f x = case x of n+1 -> @",
            "f x = case x of { n+1 | a -> @ }",
            "f x = [@ | n+1 <- x]",
            "f x = let (n+1) = x in \\(m+1) -> @",
        ];
        fires(&places.map(|place| header.clone() + place));
        let shadowed = header.clone() + "f (not+1) = b == False";
        blocked("`not` may not be", &[shadowed]);
        let sum = |it: &str| header.clone() + it;
        modules(
            &smells(),
            &[(sum("f (n+1) = [n + 1] ++ x"), sum("f (n+1) = n + 1 : x"))],
        );
        let desugared = run(&Do, &sum("f = do { (n+1) <- m; k }")).text;
        assert!(desugared.contains("{ n+1 -> k; _ -> fail"), "{desugared}");
    }
    let refused = messages(&run(&smells(), "f (n+1) = b == False"));
    assert!(refused[0].contains("syntax error"), "{refused:?}");
}

#[test]
fn a_hole_may_stand_wherever_an_expression_can() {
    fires(&[
        "f | _ = @",
        "f = [@ | _, _ <- _]",
        "f = do\n  _ (@)\n  g _\n  _ >> _\n  _",
        "f :: _ -> Bool\nf _ = let _ = @ in _",
    ]);
    expressions(&Do, &[("do { _; _ <- _; _ }", "_ >> (_ >>= \\_ -> _)")]);
}

#[test]
fn the_keyword_of_an_extension_that_is_off_is_a_variable() {
    let words = "mdo rec proc static pattern cases foreign forall family role group by using \
        stock via anyclass";
    for word in words.split_whitespace() {
        let places = [
            "? :: Int\n? (Just x) = @\n? Nothing = @",
            "f ? = g (? x, @)",
            "f :: T\nf = \\? -> @",
            "f = do\n  ? <- a\n  ? x\n  ?\n  y <- ? (@)\n  g ?",
            "f = do\n  ? 1\n  y <- a\n  g (@)\n where ? x = 1",
            "f = [if a then ? x else @ | ? <- xs, ? x]",
            "import M (?)\nf = (? x, @)",
        ];
        fires(&places.map(|place| place.replace('?', word)));
        let operand = |it| format!("f = do\n  {}\n", str::replace(it, '?', word));
        let case = (operand("? x == False"), operand("not (? x)"));
        modules(&smells(), &[case]);
    }
    fires(&["{-# LANGUAGE RecursiveDo #-}\nf = mdo g (@)"]);
}

#[test]
fn a_fixity_declaration_may_be_in_a_let() {
    for (fixity, result) in [
        ("infixl 4 <+>", "a <+> x : ys"),
        ("infixr {- low -} 0 `g`, <+>", "a <+> x : ys"),
        ("infix 4 <+>, `g`", "a <+> x : ys"),
        ("infixl <+>", "a <+> [x] ++ ys"),
    ] {
        for place in [
            "f = let { ?; (<+>) = g; g = h } in @",
            "f = let (<+>) = g; g = h; ? in @",
            "f = let ?\n        (<+>) = g\n        g = h\n in @",
            "f = do\n  let (<+>) = g\n      g = h\n      ?\n  @",
        ] {
            let fill = |it| place.replace('?', fixity).replace('@', it);
            modules(&smells(), &[(fill("a <+> [x] ++ ys"), fill(result))]);
        }
    }
}

#[test]
fn only_the_preprocessor_sees_a_directive_in_a_comment_or_quotation() {
    let texts = [
        "{-\n#include <stdio.h>\n-}\nf = @",
        "{-\n#define b 1 -}\nf = @",
        "f = {- \n#if 0 \\\n-} @",
        "{-# LANGUAGE QuasiQuotes #-}\nf = (@, [c|\n#include <math.h>\n|])",
        "%\n\\begin{code}\n{-\n#include <a.h>\n-}\nf = @\n\\end{code}\n",
    ];
    fires(&texts);
    for pragma in ["LANGUAGE CPP", "OPTIONS_GHC -cpp"] {
        let text = format!("{{-\n#include <a.h>\n-}}\n{{-# {pragma} #-}}\nf = b == False");
        blocked("what it includes may define any name", &[text]);
    }
}

#[test]
fn a_stray_byte_in_a_utf8_file_moves_no_column() {
    let saved = |mark: &str, code: &str| [mark.as_bytes(), b"--\xe9\n", code.as_bytes()].concat();
    for mark in ["", "\u{feff}"] {
        let folder = Folder::with(&[]);
        let before = "f = g \"não\" $ do a (b == True)\n                 c\n";
        folder.write("A.hs", saved(mark, before));
        assert!(folder.tool("smells A.hs").out.starts_with("A.hs:2:20: "));
        let ran = folder.tool("do --write A.hs");
        assert_eq!((ran.code, &*ran.err), (0, ""));
        let after = "f = g \"não\" $ a (b == True) >>\n              c\n";
        assert_eq!(folder.bytes("A.hs"), saved(mark, after));
    }
    let ran = Folder::with(&[]).piped("smells -", b"f = g \"\xc3\xa3\" {- \xe9 -} b == True");
    assert!(ran.out.contains("+ g \"ã\" {- é -} b\n"), "{}", ran.out);
}
