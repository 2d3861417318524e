//! Smells that matter to the types, or to which instance is called.

use crate::support::{Folder, blocked, modules, smells};

const OPEN: &str = "it may be all that fixes its operand's type";

/// Checks that `xs == []` at each `@` becomes `null xs`.
#[track_caller]
fn fires(places: &[&str]) {
    let fill = |it: &&str| (it.replace('@', "xs == []"), it.replace('@', "null xs"));
    modules(&smells(), &places.iter().map(fill).collect::<Vec<_>>());
}

#[test]
fn an_overloaded_operand_keeps_its_comparison() {
    blocked(
        OPEN,
        &[
            "it = print (read s == True)",
            "it = (read $ s) == []",
            "it = P.read s == []",
            "it = fmap (+1) (return 1) == []",
            "it = ((+1) <$> pure 1) == []",
            "it = (id . read) s == []",
            "it = (do { x <- pure 1; pure x }) == []",
            "it = (if a then mempty else mempty) == []",
            "{-# LANGUAGE OverloadedStrings #-}\nit = \"\" == []",
        ],
    );
}

#[test]
fn an_open_type_is_followed_through_local_variables() {
    blocked(
        OPEN,
        &[
            "main = do\n  xs <- readLn\n  if xs == [] then print 0 else print (sum xs)",
            "main = do\n  xs <- read <$> getLine\n  let ys = xs\n  print (ys == [])",
            "main = do\n  let c = read \"True\"\n  print (c == True)",
            "main = do\n  let c = read \"True\"\n  print (if c then True else False)",
            "main = readLn >>= \\xs -> print (xs == [])",
            "it = xs == [] where { xs = f s; f t | a = read t }",
            "it = let (xs, n) = (read s, 1) in xs == []",
            "it = case readMaybe s of Just xs -> xs == []",
            "it = xs == [] where { xs :: Read a => a; xs = read s }",
        ],
    );
}

#[test]
fn an_open_type_is_followed_through_the_top_level() {
    blocked(
        OPEN,
        &[
            "f :: MonadPlus m => Int -> m Int\nf = g\nit = f 1 == []",
            "ask :: forall a. Read a => String -> IO a\nit = do { xs <- ask s; f (xs == []) }",
            "class C a where\n  none :: a\nit = none == []",
            "it = f s == True\nf = g\ng s = read s",
            "{-# LANGUAGE OverloadedStrings #-}\ns = \"abc\"\nit = s == []",
        ],
    );
    let folder = Folder::with(&[
        ("Ask.hs", "module Ask where\nask s = read s\n"),
        ("Main.hs", "import Ask\nit = ask s == []\n"),
    ]);
    let ran = folder.tool("smells Main.hs");
    assert!(ran.code == 0 && ran.err.contains(OPEN), "{ran:?}");
}

#[test]
fn a_type_that_something_else_fixes_stops_nothing() {
    fires(&[
        "main = do { xs <- readLn :: IO [Int]; print (@) }",
        "main = do { (xs :: [Int]) <- readLn; print (@) }",
        "main = do { xs <- map read . words <$> getLine; print (@) }",
        "main = do { n <- readLn; let { xs = divisors n }; print (@) }",
        "it = @ where { xs :: [Int]; xs = read s }",
        "f xs = if @ then return 0 else readLn",
        "xs = read s\nxs :: [Int]\nit = @",
        "xs :: Read a => [a]\nxs = read s\nit = @",
        "best :: Ord a => [a] -> a\nit = @ where xs = best ys",
        "read :: String -> [Int]\nit = @ where xs = read s",
        "xs = \"abc\"\nit = @",
    ]);
    let conditions = [
        "if @ then 1 else 0",
        "a && @",
        "@ || a",
        "not (@)",
        "when (@) a",
    ];
    let fill = |place: &str| {
        let with = |condition| format!("it = {}", place.replace('@', condition));
        (with("read s == True"), with("read s"))
    };
    modules(&smells(), &conditions.map(fill));
}

#[test]
fn length_stays_in_a_module_whose_own_null_might_call_it() {
    blocked(
        "this module's `Foldable` instance may depend on it",
        &[
            "isEmpty t = length t == 0\ninstance Foldable T where\n  null t = isEmpty t",
            "instance F.Foldable f => F.Foldable (T f) where\n  foldr = g\ng t = 0 == length t",
            "f t = length t == 0\ninstance Foldable T where\n#if A\n  null = f\n#endif",
        ],
    );
    fires(&["it = @\ninstance Foldable T where\n  null t = it"]);
    let other = |it| format!("f t = {it}\ninstance Foldable f => Show (T f) where\n  show = g");
    modules(&smells(), &[(other("length t == 0"), other("null t"))]);
}

#[test]
fn a_comparison_stays_if_a_restricted_binding_may_need_it() {
    let uses = [
        "g = map f",
        "g = f",
        "g = f . h",
        "g = h 1 f [2]",
        "g = \\ys -> f ys",
        "g = h where h ys = f ys",
        "(g, h) = (f, 1)",
        "h ys = f ys\ng = map h",
        "h n = f\ng = h 1",
        "main = print 1 where g = map f",
        "h :: Int\nh = let g = f in 1",
    ];
    let definitions = [
        "f xs = xs == []",
        "f (n, ys) = let xs = ys in xs == []",
        "f p = case p of Just xs -> xs == []",
        "f ys = [xs == [] | xs <- ys]",
        "f b = (b == True, show b)",
        "f b = (if b then True else False, show b)",
    ];
    for definition in definitions {
        let texts = uses.map(|user| format!("{definition}\n{user}"));
        blocked("monomorphism restriction", &texts);
    }
    let inner = [
        "g = \\xs -> xs == []",
        "g = \\case xs -> xs == []",
        "g = f where f xs = xs == []",
        "f n = \\xs -> xs == []\ng = f 1",
        "f n xs = xs == []\ng = f 1",
        "n <+> xs = xs == []\ng = (1 <+>)",
    ];
    blocked("monomorphism restriction", &inner);
}

#[test]
fn a_signature_or_a_full_call_lifts_the_restriction() {
    fires(&[
        "f :: [Int] -> Bool\nf xs = @\ng = map f",
        "f xs = @\ng :: [[Int]] -> [Bool]\ng = map f",
        "f xs = @\ng ys = map f ys",
        "f xs = @\nmain = print (map f [[1]])",
        "f xs = @\nmain = do\n  let g = map f\n  print (g [[1]])",
        "f n xs = @\ng = (f 1 [2, 3], not (f (h 1) \"a\"))",
        "f ys = @ where xs = filter even ys\ng = map f",
        "g = f where { f :: [Int] -> Bool; f xs = @ }",
        "{-# LANGUAGE NoMonomorphismRestriction #-}\nf xs = @\ng = map f",
    ]);
}
