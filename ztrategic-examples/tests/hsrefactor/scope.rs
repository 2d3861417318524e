//! Binders, imports and fixities.

use crate::support::{Folder, blocked, modules, smells};

const HIDDEN: &str = "may not be the Prelude's here";

/// Checks that `xs == []` at each `@` becomes `null xs`.
#[track_caller]
fn fires(places: &[&str]) {
    let fill = |place: &&str| {
        (
            place.replace('@', "xs == []"),
            place.replace('@', "null xs"),
        )
    };
    modules(&smells(), &places.iter().map(fill).collect::<Vec<_>>());
}

#[track_caller]
fn stays(places: &[&str]) {
    let fill = |place: &&str| place.replace(" @", " xs == []");
    blocked(HIDDEN, &places.iter().map(fill).collect::<Vec<_>>());
}

#[test]
fn every_local_binder_shadows() {
    blocked(
        HIDDEN,
        &[
            "f length xs = length xs == 0",
            "f not b = b == False",
            "f (++) = [x] ++ y",
        ],
    );
    stays(&[
        "g null xs = @",
        "g (==) xs = @",
        "g (a, [Just ~(!null)]) = @",
        "g null@(Just _) = @",
        "g (null :: T) = @",
        "g R { null } = @",
        "g R { M.null } = @",
        "g R { a = null } = @",
        "g R {..} = @",
        "g (f -> null) = @",
        "null `op` xs = @",
        "(a `op` null) xs = @",
        "g = \\null -> @",
        "g = let null = 1 in @",
        "g = let { a = @; null x = 1 } in a",
        "g = let a == b = True in @",
        "g = let (null, b) = p in @",
        "g = @ where null = 1",
        "g | @ = 1 where a `null` b = 1",
        "g | Just null <- m = @",
        "g | let null = 1, @ = 2",
        "g = case m of null -> @",
        "g = case m of { null | a -> @ }",
        "g = case m of A -> @ where null = 1",
        "g = \\case null -> @",
        "g = \\cases a null -> @",
        "g = if | null <- m -> @",
        "g = [ @ | null <- ms]",
        "g = [1 | let null = 1, @]",
        "g = [ @ | a <- as | null <- ms]",
        "g = do { null <- m; a; return ( @) }",
        "g = do { let { null = 1 }; return ( @) }",
        "g = mdo { a <- f ( @); null <- m; b }",
        "g = do { rec { null <- m }; return ( @) }",
        "instance Foldable T where\n  null xs = @",
    ]);
}

#[test]
fn a_binder_shadows_only_in_its_scope() {
    fires(&[
        "f null = 1\ng = @",
        "g = (\\null -> 1, @)",
        "g = (let null = 1 in 2, @)",
        "g = case @ of { null -> 1; _ -> @ }",
        "g = do { null <- f [@]; a }",
        "g R { null = a } = @",
        "g (null -> a) = @",
        "g (a :: null) = @",
        "g | null <- m = 1\n  | @ = 2",
        "data R = R { a :: Int }\ng R {..} = @",
        "instance Eq T where\n  xs == ys = @",
    ]);
}

#[test]
fn every_top_level_definition_shadows() {
    stays(&[
        "g = @\nnull x = 1",
        "g = @\n(a, null) = p",
        "g = @\na == b = True",
        "g = @\ndata T = T { a, null :: Int }",
        "g = @\nnewtype T = T { null :: Int }",
        "g = @\ndata T where\n  T :: { null :: Int } -> T",
        "g = @\ndata instance F Int = T { null :: Int }",
        "g = @\nclass C a where\n  a, null :: a",
        "g = @\nclass C a where\n  (==) :: a",
        "g = @\nforeign import ccall \"n\" null :: Int",
        "g = @\npattern P { null } = Just null",
    ]);
    blocked(
        HIDDEN,
        &[
            "data B = False | True\ng = b == True",
            "data B where { True, No :: B }\ng = b == True",
            "pattern True = 1\ng = b == True",
        ],
    );
}

#[test]
fn imports_decide_what_is_the_preludes() {
    stays(&[
        "import Prelude hiding (null)\ng = @",
        "import Prelude hiding ((==))\ng = @",
        "import Prelude hiding (Foldable(..))\ng = @",
        "import Prelude hiding (Eq((==)))\ng = @",
        "import Prelude ((==))\ng = @",
        "import Prelude ()\ng = @",
        "import qualified Prelude as P\ng = @",
        "import Prelude qualified\ng = @",
        "{-# LANGUAGE NoImplicitPrelude #-}\nimport Other\ng = @",
        "import Data.Map\ng = @",
        "import Data.Set (null)\ng = @",
        "import Data.Text\ng = @",
        "import Data.ByteString.Char8 as B\ng = @",
        "import Other (null)\ng = @",
        "import Other (T(null))\ng = @",
        "#if A\nimport Prelude hiding (null)\n#endif\ng = @",
        "#if A\nimport Data.Map\n#endif\ng = @",
    ]);
    blocked(HIDDEN, &["import Prelude hiding (True)\ng = b == True"]);
    fires(&[
        "import Prelude hiding (lookup)\ng = @",
        "import Prelude (Eq(..), null)\ng = @",
        "import Prelude hiding (null)\nimport Data.List (null)\ng = @",
        "import Prelude\nimport qualified Prelude as P\ng = @",
        "{-# LANGUAGE NoImplicitPrelude #-}\nimport Prelude\ng = @",
        "import Data.List\nimport Data.Foldable\nimport Other\ng = @",
        "import qualified Data.Map as M\nimport Data.Map (Map)\ng = @",
        "import Data.Map hiding (null)\ng = @",
    ]);
}

#[test]
fn fixities_decide_the_operand() {
    let with = |prefix: &str, before: &str, after: &str| {
        (format!("{prefix}\n{before}"), format!("{prefix}\n{after}"))
    };
    let (smelly, joined) = ("it = a <+> [x] ++ ys", "it = a <+> x : ys");
    modules(
        &smells(),
        &[
            with("infixl 6 <+>\na <+> b = a", smelly, smelly),
            with("infixl 4 <+>\na <+> b = a", smelly, joined),
            with("infixr 5 <+>\n(<+>) = f", smelly, joined),
            with("infixl 5 <+>\n(<+>) = f", smelly, smelly),
            with("a <+> b = a", smelly, smelly),
            with(
                "class C a where\n  infixl 4 <+>\n  (<+>) :: a",
                smelly,
                joined,
            ),
            with(
                "infixl 4 <+>\n(<+>) = f",
                "f (<+>) = a <+> [x] ++ ys",
                "f (<+>) = a <+> [x] ++ ys",
            ),
            with(
                "",
                "it = a <+> [x] ++ ys where { infixl 4 <+>; p <+> q = p }",
                "it = a <+> x : ys where { infixl 4 <+>; p <+> q = p }",
            ),
            with("", "f g = a `g` b == False", "f g = not (a `g` b)"),
            with(
                "infix 1 `g`\ng = f",
                "it = a `g` b == False",
                "it = a `g` not b",
            ),
            with(
                "infixr 1 :>\ndata T = A :> B",
                "it = a :> b == False",
                "it = a :> not b",
            ),
            with(
                "import Data.List",
                "it = a \\\\ b == []",
                "it = null (a \\\\ b)",
            ),
            with(
                "import qualified Data.Map as M",
                "it = m M.! k == []",
                "it = null (m M.! k)",
            ),
            with(
                "import Data.Function",
                "it = a & f == False",
                "it = a & not f",
            ),
            with(
                "",
                "it = a <+> b && c == False || d <+> e",
                "it = a <+> b && not c || d <+> e",
            ),
        ],
    );
}

#[test]
fn an_unknown_fixity_stops_a_rule_with_a_note() {
    let texts = [
        "import Other\nit = a <+> [x] ++ ys",
        "#if A\ninfixl 4 <+>\n#endif\n(<+>) = f\nit = a <+> [x] ++ ys",
        "it = a <+> b == False",
        "it = False == b <+> a",
        "it = length xs == 0 <+> a",
    ];
    blocked("the fixity of `<+>` is not known", &texts);
    let unlisted = "import Data.List (sort)\nit = a \\\\ b == []";
    blocked("the fixity of `\\\\` is not known", &[unlisted]);
}

#[test]
fn the_fixity_of_a_type_is_not_that_of_an_imported_value() {
    for ty in [
        "type a || b = Either a b",
        "data a || b = L a | R b",
        "class a || b",
        "type family (||) a b",
    ] {
        let with = |it| format!("infixr 6 ||\n{ty}\nit = a || {it}");
        modules(&smells(), &[(with("b == False"), with("not b"))]);
    }
    let unknown = "import Other\ninfixr 0 :+:\ntype a :+: b = T\nit = a :+: b == False";
    blocked("the fixity of `:+:` is not known", &[unknown]);
    let both = |it| format!("infixr 6 ||\ntype a || b = T\na || b = a\nit = {it}");
    modules(
        &smells(),
        &[(both("a || b == False"), both("not (a || b)"))],
    );

    let folder = Folder::with(&[
        ("T.hs", "module T where\ninfixr 6 ||\ntype a || b = T\n"),
        ("A.hs", "import T\nit = a || b == False\n"),
    ]);
    let out = folder.tool("smells --stdout A.hs").out;
    assert_eq!(out, "import T\nit = a || not b\n");
}

#[test]
fn imported_modules_of_the_same_source_tree_are_read() {
    let folder = Folder::with(&[
        (
            "Lib/Ops.hs",
            "module Lib.Ops where\ninfixl 4 <+>\na <+> b = a\nnull = 1\ndata P = P Int\n",
        ),
        (
            "Lib/Closed.hs",
            "module Lib.Closed (a) where\na = 1\nnot = 2\n",
        ),
        (
            "Lib/User.hs",
            "module Lib.User where\nimport Lib.Ops\nimport Lib.Closed\n\
             f = (a <+> [x] ++ ys, xs == [], b == False)\ng = do { P x <- m; k }\n",
        ),
    ]);
    let smells = folder.tool("smells --stdout Lib/User.hs").out;
    assert!(
        smells.contains("f = (a <+> x : ys, xs == [], not b)"),
        "{smells}"
    );
    let desugared = folder.tool("do --stdout Lib/User.hs").out;
    assert!(desugared.contains("g = m >>= \\(P x) -> k"), "{desugared}");
}
