//! The rules, their operands and their parentheses.

use ztrategic_examples::hsrefactor::{Smell, Task};

use crate::support::{blocked, expressions, modules, run, smells, unchanged};

#[test]
fn join_list() {
    expressions(
        &smells(),
        &[
            ("[x] ++ xs", "x : xs"),
            ("[x]++xs", "x:xs"),
            ("[x] ++ [y]", "x : [y]"),
            ("xs ++ [x] ++ ys", "xs ++ x : ys"),
            ("[a] ++ [b] ++ [c] ++ ds", "a : b : c : ds"),
            ("[a == b] ++ bs", "(a == b) : bs"),
            ("[x : y] ++ zs", "(x : y) : zs"),
            ("[[x] ++ y] ++ zs", "(x : y) : zs"),
            ("[f x + 1] ++ xs", "f x + 1 : xs"),
            ("[-1] ++ xs", "-1 : xs"),
            ("[\\x -> x] ++ fs", "(\\x -> x) : fs"),
            ("[if a then b else c] ++ xs", "(if a then b else c) : xs"),
            ("[1 :: Int] ++ xs", "(1 :: Int) : xs"),
            ("([x]) ++ (a ++ b)", "x : a ++ b"),
            ("([x] ++ a) ++ b", "(x : a) ++ b"),
            ("[x] ++ (f $ a)", "x : (f $ a)"),
            ("[x] ++ if a then b else c", "x : if a then b else c"),
            ("[(a, b)] ++ xs", "(a, b) : xs"),
            ("[a `unknown` b] ++ xs", "(a `unknown` b) : xs"),
        ],
    );
    unchanged(
        &smells(),
        &[
            "it = [1..3] ++ xs",
            "it = [f x | x <- xs] ++ ys",
            "it = [a, b] ++ xs",
            "it = [] ++ xs",
            "it = xs ++ [x]",
            "it = f [x] ++ xs",
            "it = xss !! 0 <> [x] ++ xs",
            "it = ([x] ++)",
        ],
    );
}

#[test]
fn null_list() {
    expressions(
        &smells(),
        &[
            ("xs == []", "null xs"),
            ("[] == xs", "null xs"),
            ("xs == [ ]", "null xs"),
            ("length xs == 0", "null xs"),
            ("0 == length xs", "null xs"),
            ("(length (f xs)) == (0)", "null (f xs)"),
            ("tail xs == []", "null (tail xs)"),
            ("ok && xs == []", "ok && null xs"),
            ("ok && 0 == length xs", "ok && null xs"),
            ("xs ++ ys == []", "null (xs ++ ys)"),
            ("not (xs == [])", "not (null xs)"),
        ],
    );
    unchanged(
        &smells(),
        &[
            "it = 1 + length xs == 0",
            "it = length xs == 0 + n",
            "it = length xs == 10",
            "it = xs == [] ++ ys",
            "it = length $ xs == 0",
            "it = length xs `mod` 2 == 0",
            "it = - length xs == 0",
        ],
    );
}

#[test]
fn redundant_boolean() {
    expressions(
        &smells(),
        &[
            ("b == True", "b"),
            ("True == b", "b"),
            ("False == b", "not b"),
            ("even n == False", "not (even n)"),
            ("a && b == False", "a && not b"),
            ("a == False && b == False", "not a && not b"),
            ("(a || b) == True && c", "(a || b) && c"),
            ("(a && b) == True || c", "a && b || c"),
            (
                "(if a then b else c) == True && d",
                "(if a then b else c) && d",
            ),
            (
                "(a && let x = 1 in b) == True || d",
                "(a && let x = 1 in b) || d",
            ),
            ("(x `elem` xs) == False", "not (x `elem` xs)"),
            ("False == case x of A -> b", "not (case x of A -> b)"),
            ("f (b == True)", "f b"),
            ("f (g b == True)", "f (g b)"),
            ("(b :: Bool) == True", "(b :: Bool)"),
            ("b == True :: Bool", "b :: Bool"),
            ("((a || b) == True &&)", "((a || b) &&)"),
            ("(|| b == False)", "(|| not b)"),
            ("print $ b == False", "print $ not b"),
            ("(True == True) == b", "b"),
        ],
    );
    unchanged(
        &smells(),
        &[
            "it = x `elem` xs == True",
            "it = a == b == True",
            "it = (== True)",
            "it = b /= True",
            "it = f True == x",
        ],
    );
}

#[test]
fn redundant_if() {
    expressions(
        &smells(),
        &[
            ("if a then True else False", "a"),
            ("if a || b then False else True", "not (a || b)"),
            ("if (xs == []) == True then True else False", "null xs"),
            ("c && if a || b then True else False", "c && (a || b)"),
            ("c || if a && b then (True) else (False)", "c || a && b"),
            ("f (if a || b then True else False)", "f (a || b)"),
            ("c <?> if a && b then True else False", "c <?> (a && b)"),
            ("(&& if a || b then True else False)", "(&& (a || b))"),
            ("f if g a then True else False", "f (g a)"),
            ("if a\n  then True\n  else False", "a"),
        ],
    );
    unchanged(
        &smells(),
        &[
            "it = if a then True else False || b",
            "it = if a then True else b",
        ],
    );
}

#[test]
fn tokens_are_not_glued_together() {
    modules(
        &smells(),
        &[
            ("it = if(b)==True then 1 else 0", "it = if b then 1 else 0"),
            ("it = if(b==True)then 1 else 0", "it = if b then 1 else 0"),
            (
                "it = if xs==[]then 1 else 0",
                "it = if null xs then 1 else 0",
            ),
            ("it=[-1]++xs", "it= -1:xs"),
            ("it = [x]++(\\y -> y)", "it = x: \\y -> y"),
            ("it = A .(b == True)", "it = A .(b)"),
            ("it = x&&(True==x)", "it = x&&x"),
            ("it=(x==True)||f$(y==True)", "it=x||f$y"),
            ("it = [(x==True)|x<-xs]", "it = [x|x<-xs]"),
            (
                "{-# LANGUAGE QuasiQuotes #-}\nit = [(x==True)|x<-xs]",
                "{-# LANGUAGE QuasiQuotes #-}\nit = [(x)|x<-xs]",
            ),
            (
                "{-# LANGUAGE MagicHash #-}\nit = f (x==True)#y",
                "{-# LANGUAGE MagicHash #-}\nit = f (x)#y",
            ),
        ],
    );
}

#[test]
fn a_result_that_would_take_in_what_follows_gets_parentheses() {
    let cases = [
        (
            "f = @ where c = b",
            "(case b of _ -> b) == True",
            "(case b of _ -> b)",
        ),
        (
            "f = @ where c = b",
            "[x] ++ (case b of _ -> c)",
            "x : (case b of _ -> c)",
        ),
        (
            "f | a = @ | c = d",
            "True == (case b of _ | b -> b)",
            "(case b of _ | b -> b)",
        ),
        (
            "f = let x = @; y = 1 in x",
            "if case b of _ -> b then True else False",
            "(case b of _ -> b)",
        ),
        (
            "f = let x = @; y = 1 in x",
            "if do b then True else False",
            "(do b)",
        ),
        (
            "f = case b of _ | @ -> 1",
            "if let c = b in c :: Bool then True else False",
            "(let c = b in c :: Bool)",
        ),
        ("f = @", "(case b of _ -> b) == True", "case b of _ -> b"),
    ];
    let fill = |(place, old, new): (&str, _, _)| (place.replace('@', old), place.replace('@', new));
    modules(&smells(), &cases.map(fill));
}

#[test]
fn the_syntax_of_extensions_that_are_off_is_not_seen() {
    expressions(
        &smells(),
        &[
            ("f $x == False", "f $not x"),
            ("f $(x) == False", "f $not x"),
            (
                "[x|x<-xs, x == True] ++ [y|y<-ys]",
                "[x|x<-xs, x] ++ [y|y<-ys]",
            ),
            ("[f.g] ++ fs", "f.g : fs"),
            (
                "[w | w <- ws, a!v < a!w, b == True]",
                "[w | w <- ws, a!v < a!w, b]",
            ),
            ("1\npattern = b == True", "1\npattern = b"),
            ("[a||b] ++ ['|'] ++ [1|a == True]", "(a||b) : '|' : [1|a]"),
            (
                "[x|x<-xs] == [] where a = 1\n                           b = 2",
                "null [x|x<-xs] where a = 1\n                          b = 2",
            ),
            (
                "[x|b] == [] where a = 1\n                       b = 2",
                "null [x|b] where a = 1\n                      b = 2",
            ),
            (
                "do { rec <- m; return (rec == True) }",
                "do { rec <- m; return rec }",
            ),
        ],
    );
    blocked(
        "the fixity of",
        &[
            "it = a ?b == False",
            "it = a #b == False",
            "it = a#+b == False",
            "it = a %b == False",
        ],
    );
}

#[test]
fn expressions_are_reached_in_every_construct() {
    let places = [
        "f x | @ = 1",
        "f x | Just y <- @, let z = @ = z where w = @",
        "f x = case @ of { A | @ -> @ where { y = @ }; B -> @ }",
        "f = [@ | x <- @, @, let y = @]",
        "f = (@, [@, @ .. @], r { a = @ }, R { a = @ }, (, @))",
        "f = \\case { A -> @ }",
        "f = if | @ -> @",
        "f = do { x <- @; let { y = @ }; @ }",
        "f = mdo { x <- @; rec { y <- @ }; @ }",
        "f (g [@] -> x) = \\(h [@] -> y) -> @",
        "(a, b) = @",
        "class C a where\n  m :: a\n  m = @",
        "instance Eq T where\n  x == True = @",
        "pattern P a <- Just a where\n  P a = @",
        "x `op` y = @",
        "{-# LANGUAGE TemplateHaskell #-}\nf = $(g [@])",
    ];
    let fill = |place: &str| {
        (
            place.replace('@', "p == False"),
            place.replace('@', "not p"),
        )
    };
    modules(&smells(), &places.map(fill));
}

#[test]
fn strings_comments_and_quotations_are_not_code() {
    unchanged(
        &smells(),
        &[
            "it = \"b == True\" -- xs == []\n{- [x] ++ xs {- -} b == True -}",
            "it = f '\"' \"\\\" == True\" '\\'' \"a\\\n  \\ b == True\"",
            "{-# LANGUAGE QuasiQuotes #-}\nit = [text|\nb == True (\n|]",
            "{-# LANGUAGE TemplateHaskell #-}\nit = f [| b == True |] [e| xs == [] |] 'f ''T",
            "{-# RULES \"r\" forall b. b == True = b #-}",
        ],
    );
    expressions(
        &smells(),
        &[("f' '\"' --> (b == True) -- \"", "f' '\"' --> b -- \"")],
    );
}

#[test]
fn each_literal_ends_where_ghc_ends_it() {
    let literals = r#"'\n' '\\' '\'' '\"' '"' '|' ']' '\DEL' '\1114111' 'é' "\\" "\"" "'" "\^\" "--" "{-" 1e3 0x1F"#;
    for literal in literals.split(' ') {
        unchanged(&smells(), &[format!("it = [{literal},{literal}] ++ xs")]);
        let before = format!("[{literal}]++[{literal}]++x'");
        expressions(&smells(), &[(&before, &format!("{literal}:{literal}:x'"))]);
    }
}

#[test]
fn overloading_stops_the_rules_that_depend_on_it() {
    blocked(
        "OverloadedLists",
        &[
            "{-# LANGUAGE OverloadedLists #-}\nit = t == []",
            "{-# language GADTs,\n  OverloadedLists#-}\nit = [] == t",
            "{-# OPTIONS_GHC -Wall -XOverloadedLists #-}\nit = [x] ++ t",
        ],
    );
    let negation = "{-# LANGUAGE LexicalNegation #-}\nit =";
    let texts = ["f -1 == True", "[x] ++ a - b"].map(|it| format!("{negation} {it}"));
    blocked("the fixity of `-`", &texts);
}

#[test]
fn rules_can_be_chosen() {
    let task = Task::Smells(vec![Smell::NullList]);
    expressions(&task, &[("(xs == []) == True", "(null xs) == True")]);
}

#[test]
fn each_rewrite_is_a_finding() {
    let result = run(
        &smells(),
        "é = f (b == True) $\n  if (xs == []) == True then True else False",
    );
    let show = |it: &ztrategic_examples::hsrefactor::Finding| {
        format!("{} {}: {} => {}", it.position, it.rule, it.before, it.after)
    };
    assert_eq!(
        result.findings.iter().map(show).collect::<Vec<_>>(),
        [
            "1:7 redundant-boolean: (b == True) => b",
            "2:3 redundant-if: if (xs == []) == True then True else False => null xs",
            "2:6 redundant-boolean: (xs == []) == True => null xs",
            "2:7 null-list: xs == [] => null xs",
        ]
    );
}
