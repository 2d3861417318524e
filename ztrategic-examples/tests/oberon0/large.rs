//! Large programs, and keystrokes in them. The benchmark `oberon0` uses these too.

use ztrategic_examples::oberon0::Document;

const GLOBALS: &str = "MODULE Bench;
CONST size = 8;
TYPE Table = ARRAY size OF RECORD key, count: INTEGER END;
VAR table: Table; total, i: INTEGER;
";

/// Six lines that use every kind of statement.
fn statements(n: usize) -> String {
    format!(
        "FOR i := 0 TO size - 1 DO
  table[i].key := (total + {n}) MOD 7
END;
CASE total MOD 4 OF 0: total := total + 1 | 1..2: Write(total) ELSE WriteLn END;
IF (total > {n}) & (i # 0) THEN total := total DIV 2 END;
WHILE total > 100 DO total := total - table[3].count - 1 END;
"
    )
}

/// A correct program of many ten-line `procedures`, or of one long `body`.
pub fn program(shape: &str, lines: usize) -> String {
    if shape == "body" {
        let body: String = (0..lines / 6).map(statements).collect();
        return format!("{GLOBALS}BEGIN\n{body}END Bench.\n");
    }
    let procedure = |n: usize| {
        let (body, earlier) = (statements(n), n / 2);
        format!(
            "PROCEDURE P{n}(VAR table: Table; total: INTEGER);
CONST step = {n}; VAR i: INTEGER;
PROCEDURE Inner(VAR x: INTEGER); BEGIN x := x + step END Inner;
BEGIN {body}Inner(total); IF total < 0 THEN P{earlier}(table, 1) END END P{n};
"
        )
    };
    let procedures: String = (0..lines / 10).map(procedure).collect();
    format!("{GLOBALS}{procedures}BEGIN P0(table, 0) END Bench.\n")
}

/// Changes near the top of the `procedures`, each with the text before and after. All move every
/// later span. The last ones are the keystroke with which a new line first parses.
pub const KEYSTROKES: [(&str, &str, &str); 7] = [
    ("a space", "CONST size", "CONST  size"),
    ("a digit in a statement", "(total + 0)", "(total + 10)"),
    (
        "a letter that makes an error",
        "Inner(total)",
        "Inner(totals)",
    ),
    ("a letter in a global's name", "total, i:", "total, ij:"),
    (
        "a letter in a procedure's name",
        "PROCEDURE P1(",
        "PROCEDURE P1x(",
    ),
    ("a new constant", "size = 8", "more = 1; size = 8"),
    (
        "a new procedure",
        "PROCEDURE P0",
        "PROCEDURE Q; END Q;\nPROCEDURE P0",
    ),
];

/// `text` after so many keystrokes, each over one letter of a name that its first procedure uses.
/// Hardly any spelling comes twice.
pub fn overtyped(text: &str, keystroke: usize) -> String {
    // A Gray code, so that one letter changes at a time.
    let digit = |place: u32| keystroke / 26_usize.pow(place) % 26;
    let letter = |place| char::from(b'a' + ((26 + digit(place) - digit(place + 1)) % 26) as u8);
    let name = String::from_iter((0..5).map(letter));
    text.replacen("Inner(total)", &format!("Inner({name})"), 1)
}

/// How often an equation has run.
pub fn evaluations(document: &Document) -> u64 {
    let stats = document.stats();
    let counts = stats.iter().map(|(_, it)| it.evaluations + it.surveyed);
    counts.sum()
}
