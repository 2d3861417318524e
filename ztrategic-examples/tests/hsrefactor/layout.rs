//! Comments, alignment, tabs, line ends and literate text.

use crate::support::{messages, modules, run, smells};

#[test]
fn comments_inside_a_rewrite_survive() {
    modules(
        &smells(),
        &[
            ("it = True == -- why\n  b\n", "it = -- why\n    b\n"),
            (
                "it = b == -- why\n  True && c\n",
                "it = b -- why\n    && c\n",
            ),
            (
                "it = b == -- why\n  True\nc = 1\n",
                "it = b -- why\nc = 1\n",
            ),
            (
                "it = f (g b == -- why\n  False)\n",
                "it = f (not (g b) -- why\n    )\n",
            ),
            (
                "it = {- a -} xs {- b -} == {- c -} [{- d -}] {- e -}",
                "it = {- a -} null xs {- b -} {- c -} {- d -} {- e -}",
            ),
            ("it = [x] ++ -- why\n  xs", "it = x : -- why\n  xs"),
            ("it = [x]\n  ++ [y]\n  ++ zs", "it = x\n  : y\n  : zs"),
            (
                "it = if a -- 1\n  then True -- 2\n  else False -- 3\n",
                "it = a -- 1\n    -- 2\n     -- 3\n",
            ),
            (
                "it = do\n  True == -- why\n    a\n  b\n",
                "it = do\n  -- why\n  a\n  b\n",
            ),
            (
                "it = do\n  True == {- why -} a\n  b\n",
                "it = do\n  {- why -}\n  a\n  b\n",
            ),
            ("it = True == -- why\r\n  b\r\n", "it = -- why\r\n    b\r\n"),
        ],
    );
}

#[test]
fn a_block_on_a_changed_line_stays_aligned() {
    modules(
        &smells(),
        &[
            (
                "it = when (b == True) $ do x\n                           y\n",
                "it = when b $ do x\n                 y\n",
            ),
            (
                "it = when (f b==False) $ do x\n                            -- c\n\n                            y\n",
                "it = when (not (f b)) $ do x\n                           -- c\n\n                           y\n",
            ),
            (
                "it = g (f b==[]) $ do x\n                      case y of A -> 1\n                                B -> 2\n",
                "it = g (null (f b)) $ do x\n                         case y of A -> 1\n                                   B -> 2\n",
            ),
            (
                "it = a == True where a = 1\n                     b = 2\n",
                "it = a where a = 1\n             b = 2\n",
            ),
            (
                "it = False == let a = 1\n                  b = 2 in c\n",
                "it = not (let a = 1\n              b = 2 in c)\n",
            ),
            // The last line closes the block, and must go on doing so.
            (
                "it = when (b == True) $ do x\n                           y\n                      <|> z\n",
                "it = when b $ do x\n                 y\n                <|> z\n",
            ),
            // Lines that no block ties to the changed one stay.
            (
                "it = f (b == True) x\n                   y\n",
                "it = f b x\n                   y\n",
            ),
        ],
    );
}

#[test]
fn tabs_count_to_the_next_stop_and_are_kept() {
    modules(
        &smells(),
        &[
            (
                "f x\t| x == True\t= 1\n\t| otherwise\t= 2\n",
                "f x\t| x\t= 1\n\t| otherwise\t= 2\n",
            ),
            (
                "f = do\ta (x == True)\n        b\n\tc\n",
                "f = do\ta x\n        b\n\tc\n",
            ),
            (
                "f = g (x == True) $ do\ta\n\t\t\tb\n",
                "f = g x $ do\ta\n\t\tb\n",
            ),
        ],
    );
}

#[test]
fn line_ends_are_kept() {
    let with = |end: &str| {
        let before = "-- c\nf = g (x == True) $ do a\n                       b\nh = y == False\n";
        let after = "-- c\nf = g x $ do a\n             b\nh = not y\n";
        (before.replace('\n', end), after.replace('\n', end))
    };
    modules(&smells(), &["\n", "\r\n", "\r"].map(with));
}

#[test]
fn literate_text_is_not_code() {
    let bird = "% b == True (\n\n> f b = b == True\n\nxs == []\n";
    assert_eq!(run(&smells(), bird).findings[0].position.to_string(), "3:9");
    modules(
        &smells(),
        &[
            (bird, "% b == True (\n\n> f b = b\n\nxs == []\n"),
            (
                "% a == True\n\\begin{code}\nf = a == True\n\\end{code}\ng = a == True\n",
                "% a == True\n\\begin{code}\nf = a\n\\end{code}\ng = a == True\n",
            ),
            (
                "%\n\n> f = g (x == True) $ do a\n\nThen:\n\n>                        b\n",
                "%\n\n> f = g x $ do a\n\nThen:\n\n>              b\n",
            ),
            (
                "%\n\n> f = True == -- why\n>   b\n",
                "%\n\n> f = -- why\n>     b\n",
            ),
        ],
    );
}

#[test]
fn an_edit_that_fails_the_check_is_skipped_and_the_others_are_made() {
    let text = "%\n\n> f = (a == True, if b\n\nProse.\n\n>   then True else False, c == False)\n";
    let result = run(&smells(), text);
    assert_eq!(
        result.text,
        text.replace("a == True", "a")
            .replace("c == False", "not c")
    );
    assert_eq!(
        messages(&result),
        ["3:19 Note: redundant-if is skipped here: a comment or literate text would be lost"]
    );

    // Without the comparison, the comprehension would start a quasi-quotation.
    let text = "{-# LANGUAGE QuasiQuotes #-}\nf = [x==True|x<-xs]\n";
    let result = run(&smells(), text);
    assert_eq!(
        (&*result.text, result.findings.len(), result.messages.len()),
        (text, 0, 1)
    );
}
