//! A document that is being edited: its answers, and what a keystroke costs.

use ztrategic_examples::oberon0::tree::Span;
use ztrategic_examples::oberon0::{Document, check, parse};

use crate::large::{KEYSTROKES, evaluations, overtyped, program};

const PROGRAM: &str = "MODULE M;
CONST size = 2 * 4; wrong = 1 DIV 0;
TYPE Table = ARRAY size OF RECORD key, count: INTEGER END;
VAR i, j: INTEGER; table: Table;
PROCEDURE P(VAR t: Table; j, k: INTEGER);
BEGIN t[j].count := (size - 1); P(t, i, j); Write(-k) END P;
BEGIN (* j *) j := table[0].count + P; IF ~TRUE THEN missing END END M.";

pub fn opened(text: &str) -> Document {
    let mut document = Document::default();
    document.update(parse(text));
    document
}

/// The offset of the `^` in an excerpt of [`PROGRAM`].
fn at(excerpt: &str) -> usize {
    PROGRAM.find(&excerpt.replace('^', "")).unwrap() + excerpt.find('^').unwrap()
}

#[test]
fn hover_gives_a_declaration_or_a_type_and_value() {
    let document = opened(PROGRAM);
    let hover = |excerpt| {
        let found = document.hover(at(excerpt));
        found.map_or_default(|(Span(start, end), it)| format!("{} | {it}", &PROGRAM[start..end]))
    };
    let table = "Table | TYPE Table = ARRAY 8 OF RECORD key, count: INTEGER END";
    let cases = [
        ("CONST ^size", "size | CONST size = 8"),
        ("(size^ - 1", "size | CONST size = 8"),
        ("^wrong", "wrong | CONST wrong: INTEGER"),
        ("~T^RUE", "TRUE | CONST TRUE: BOOLEAN"),
        ("t: ^Table", table),
        ("^INTEGER", "INTEGER | TYPE INTEGER"),
        ("^table[0]", "table | VAR table: Table"),
        ("^t[j]", "t | VAR t: Table"),
        ("t[^j]", "j | j: INTEGER"),
        ("[0].^count", "count | count: INTEGER"),
        ("END ^P", "P | PROCEDURE P(VAR t: Table; j, k: INTEGER)"),
        ("^Write", "Write | PROCEDURE Write(x: INTEGER)"),
        ("^(size - 1)", "(size - 1) | INTEGER = 7"),
        ("^-k", "-k | INTEGER"),
        ("^~TRUE", "~TRUE | BOOLEAN"),
        ("^missing", ""),
        ("(* ^j *)", ""),
        ("AR^RAY", ""),
        ("MODULE ^M", ""),
    ];
    for (excerpt, expected) in cases {
        assert_eq!(hover(excerpt), expected, "{excerpt}");
    }
}

#[test]
fn a_name_leads_to_its_definition_and_its_references() {
    let document = opened(PROGRAM);
    let groups: [&[&str]; 5] = [
        &["i, ^j: INTEGER", "^j := table"],
        &["^j, k", "t[^j]", "i, ^j)"],
        &["key, ^count", "[j].^count", "[0].^count"],
        &["^P(VAR", "^P(t", "END ^P", "+ ^P"],
        &["MODULE ^M", "END ^M"],
    ];
    for group in groups {
        let length = group[0].split('^').nth(1).unwrap();
        let length = length.chars().take_while(|c| c.is_alphabetic()).count();
        let spans = Vec::from_iter(group.iter().map(|it| Span(at(it), at(it) + length)));
        for &Span(offset, _) in &spans {
            assert_eq!(document.definition(offset), Some(spans[0]), "{group:?}");
            assert_eq!(document.references(offset, true).unwrap(), spans);
            assert_eq!(document.references(offset, false).unwrap(), spans[1..]);
        }
    }
    let integer = at("^INTEGER");
    assert_eq!(document.definition(integer), None);
    assert_eq!(document.references(integer, true).unwrap().len(), 3);
    assert_eq!(document.references(at("^missing"), true), None);
}

#[test]
fn a_syntax_error_hides_the_answers_and_keeps_the_values() {
    let mut document = opened(PROGRAM);
    let (errors, offset) = (document.errors(), at("(^size - 1)"));
    let cold = evaluations(&document);

    let broken = PROGRAM.replace("Write(-k)", "Write(-k");
    document.update(parse(&broken));
    assert_eq!(document.errors(), check(&broken).unwrap_err());
    assert_eq!(document.hover(offset), None);
    assert_eq!(document.definition(offset), None);
    assert_eq!(document.references(offset, true), None);

    document.update(parse(PROGRAM));
    assert_eq!((document.errors(), evaluations(&document)), (errors, cold));
}

#[test]
fn a_document_and_a_check_in_parts_have_the_same_errors() {
    let long = ["procedures", "body"].map(|shape| {
        let text = program(shape, 1000).replace("MOD 7", "MOD TRUE");
        text.replace("size = 8", "size = 8; size = 9")
            .replace("END Bench", "END Other")
    });
    let wrong = [
        include_str!("wrong/constants.ob"),
        include_str!("wrong/names.ob"),
        include_str!("wrong/no_follow_on.ob"),
        include_str!("wrong/types.ob"),
    ];
    let mut document = Document::default();
    for text in wrong.into_iter().chain(long.iter().map(String::as_str)) {
        document.update(parse(text));
        assert_eq!(document.errors(), check(text).unwrap_err());
    }
    assert_eq!(document.errors().len(), 1 + 1000 / 6 + 1);
}

#[test]
fn a_keystroke_in_a_thousand_procedures_runs_under_a_hundredth_of_the_equations() {
    let mut text = program("procedures", 10_000);
    let mut document = opened(&text);
    assert_eq!(document.errors(), []);
    let cold = evaluations(&document);
    for (name, before, after) in KEYSTROKES {
        assert!(text.contains(before), "{name}");
        text = text.replacen(before, after, 1);
        let earlier = evaluations(&document);
        document.update(parse(&text));
        document.errors();
        let again = evaluations(&document) - earlier;
        assert!(again * 100 < cold, "{name}: {again} of {cold}");
    }
    assert_eq!(document.errors(), check(&text).unwrap_err());
}

/// The file is small, so that what a keystroke leaves behind would soon outweigh it.
#[test]
fn memory_is_steady_over_ten_thousand_keystrokes() {
    let (text, mut document) = (program("procedures", 20), Document::default());
    let mut bytes = 0;
    let [early, late] = [0..100, 100..10_000].map(|keystrokes| {
        let typing = || {
            for keystroke in keystrokes {
                document.update(parse(&overtyped(&text, keystroke)));
                assert_eq!(document.errors().len(), 1);
            }
        };
        bytes += allocation_counter::measure(typing).bytes_current;
        bytes
    });
    assert!(late <= 2 * early, "{early} bytes, and then {late}");
}
