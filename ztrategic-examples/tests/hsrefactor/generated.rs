//! Seeded random programs, which are well typed and full of smells, comments and layout.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use ztrategic_examples::hsrefactor::Task;

use crate::support::{messages, run, smells};

const HEADER: &str = "\
import Control.Monad
infixr 1 -->
a --> b = not a || b
infixl 6 <+>
a <+> b = b ++ a ++ [0 :: Int]
";

/// In a template, `B`, `L`, `N` and `M` are holes for a `Bool`, an `[Int]`, an `Int` and a
/// nondeterministic `Int`. A hole after `'` needs no parentheses. `«` starts a layout block, `¶` is
/// its next item and `»` ends it. A `~` may become a comment or a line break.
const BOOLS: &[&str] = &[
    "p",
    "q",
    "B~==~True",
    "True~==~B",
    "B~==~False",
    "False==B",
    "L~==~[]",
    "[]==L",
    "length L~==~0",
    "if~'B~then True~else~False",
    "if 'B then~False else True",
    "B && B",
    "p && B == False || B == True",
    "B --> L == []",
    "N `elem` L",
    "not $ 'B",
    "let «r = 'B¶s = 'B» in r /= s",
    "case L of «[] -> 'B¶_ -> 'B»",
    "(\\null -> null == L) L",
    "(let not = id in B == False)",
    "{-# scc s #-}~'B",
    "q || {-# scc s #-} if 'B then True else False",
    "case N of «m | (-1) < m -> 'B¶_ -> 'B»",
    "let «{-# noinline r #-}¶r = 'B¶infix 4 `r`» in r",
];
const LISTS: &[&str] = &[
    "xs",
    "ys",
    "['N]~++~L",
    "L ++ [~'N~] ++ L",
    "L <+> ['N] ++ L",
    "['N]++'L",
    "N : L",
    "[n | n <- 'L, 'B]",
    "take 3 M",
    "if 'B then 'L else 'L",
];
const NUMBERS: &[&str] = &[
    "n",
    "length xs",
    "-N",
    "N + N",
    "fromEnum B",
    "sum $ 'L",
    "N :: Int",
];
const ACTIONS: &[&str] = &[
    "xs",
    "[n]",
    "do «n <-~'M¶'M»",
    "do «M¶guard $ 'B¶'M»",
    "do «let «n = 1¶m = 2»¶xs <- [L]¶'M»",
    "do {~(n : _) <- [L, L];~'M~}",
    "do «[n] <- [L]¶'M»",
    "do «'M»",
    "do «{-# scc s #-} M¶{-# scc \"t\" #-} 'M»",
    "id $ {-# scc s #-} do «(-1, n) `seq` M¶'M»",
    "M `mplus` do «'M¶'M»",
    "take 2 $ do «(n, _) <- zip L L¶'M»",
    "case B of «True -> 'M¶False -> 'M»",
];

struct Generator {
    rng: TestRng,
    text: String,
    blocks: Vec<usize>,
    comments: usize,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    fn new_line(&mut self, extra: usize) {
        let column = self.blocks.last().unwrap() + extra;
        self.text += &format!("\n{}{}", "\t".repeat(column / 8), " ".repeat(column % 8));
    }

    fn hole(&mut self, templates: &[&str], depth: usize, bare: bool) {
        let template = templates[self.below(if depth == 0 { 2 } else { templates.len() })];
        let enclose =
            template.contains([' ', '~', '=', '+', '-']) && (!bare || template.contains("::"));
        self.text += if enclose { "(" } else { "" };
        self.fill(template, depth.saturating_sub(1));
        self.text += if enclose { ")" } else { "" };
    }

    fn fill(&mut self, template: &str, depth: usize) {
        let mut bare = false;
        for c in template.chars() {
            match c {
                'B' => self.hole(BOOLS, depth, bare),
                'L' => self.hole(LISTS, depth, bare),
                'N' => self.hole(NUMBERS, depth, bare),
                'M' => self.hole(ACTIONS, depth, bare),
                '«' => {
                    if self.below(2) == 0 {
                        self.new_line(2);
                    }
                    let line = self.text.rsplit('\n').next().unwrap();
                    self.blocks
                        .push(line.len() + 7 * line.matches('\t').count());
                }
                '¶' => self.new_line(0),
                '»' => _ = self.blocks.pop(),
                '~' => self.gap(),
                '\'' => {}
                _ => self.text.push(c),
            }
            bare = c == '\'';
        }
    }

    fn gap(&mut self) {
        self.comments += 1;
        match self.below(12) {
            0 => self.text += &format!(" {{- c{} -}} ", self.comments),
            1 => {
                self.text += &format!(" -- c{}", self.comments);
                self.new_line(1);
            }
            2 => self.new_line(1),
            _ => self.text.push(' '),
        }
    }
}

/// A program that prints the results of `count` random functions.
pub fn program(count: usize) -> String {
    let mut generator = Generator {
        rng: TestRng::from_seed(RngAlgorithm::ChaCha, &[5; 32]),
        text: HEADER.to_owned(),
        blocks: vec![0],
        comments: 0,
    };
    let mut main = "main = mapM_ putStrLn [\"\"".to_owned();
    for index in 0..count {
        let (kind, result) = [("'B", "Bool"), ("'L", "[Int]"), ("'M", "[Int]")][index % 3];
        generator.text +=
            &format!("f{index} :: Bool -> Bool -> Int -> [Int] -> [Int] -> {result}\n");
        generator.text += &format!("f{index} p q n xs ys = ");
        generator.fill(kind, 3);
        generator.text += "\n";
        main += &format!(
            "\n  , show [f{index} p q 2 xs [3] | p <- [False ..], q <- [False ..], xs <- [[], [1, 2]]]"
        );
    }
    format!("{}{main}]\n", generator.text)
}

#[test]
fn every_edit_passes_the_check_and_reaches_a_fixed_point() {
    let text = program(300);
    for task in [smells(), Task::Do] {
        let result = run(&task, &text);
        let mut said = messages(&result);
        said.retain(|note| !note.ends_with("`not` may not be the Prelude's here"));
        assert_eq!(said, [""; 0]);
        assert!(result.findings.len() > 100);
        for opener in ["-- c", "{- c"] {
            assert_eq!(
                result.text.matches(opener).count(),
                text.matches(opener).count()
            );
        }
        assert_eq!(run(&task, &result.text).findings, []);
    }
}

#[test]
fn damaged_programs_cause_no_panic() {
    let text = program(12).replace("c1", "é");
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[6; 32]);
    let pieces = [
        "",
        "(",
        "}",
        "\"",
        "'",
        "\n",
        "\r",
        "\t",
        "{-",
        "--",
        ";",
        "\\",
        "é",
        "`",
        "do ",
        "\n#endif\n",
        "{-# SCC é #-}",
        "\n{-# INLINE\né #-}",
        " infixl ",
        "(- ",
        " rec ",
        " _ ",
    ];
    for round in 0..150 {
        let mut chars: Vec<_> = text.chars().map(String::from).collect();
        for _ in 0..8 {
            let at = rng.next_u32() as usize % chars.len();
            chars[at] = pieces[rng.next_u32() as usize % pieces.len()].to_owned();
        }
        let damaged = chars.concat();
        let result = run(&[smells(), Task::Do][round % 2], &damaged);
        assert_eq!(result.findings.is_empty(), result.text == damaged);
    }
}
