//! Collections and the trees of higher-order attributes.

use ztrategic::attribute::{Collection, HigherOrder};
use ztrategic::prelude::*;

use crate::panic_message;

#[derive(Clone, Zippable)]
struct Module(Vec<Stmt>);

#[derive(Clone, Zippable)]
enum Stmt {
    Say(char),
    /// Expands to saying each letter. A `*` becomes a nested `Spell`, and a `#` a module.
    Spell(String),
    Inner(Module),
}
use Stmt::{Inner, Say, Spell};

fn spell(text: &str) -> Stmt {
    Spell(text.into())
}

attr! {
    higher_order fn expansion(z) -> Vec<Stmt> {
        Spell(ref text) if !text.is_empty() => Vec::from_iter(text.chars().map(|letter| match letter {
            '*' => spell("xy"),
            '#' => Inner(Module(vec![Say('m')])),
            _ => Say(letter),
        })),
    }

    higher_order fn prelude(z) -> Stmt {
        Module(_) => Say('p'),
        Spell(ref text) if text.starts_with('!') => Say('q'),
    }

    collection fn said(z) -> String {
        Say(ref letter) => letter.to_string() for z.root(),
    }

    #[including(expansion)]
    collection fn expanded(z) -> String {
        Say(ref letter) => letter.to_string() for z.root(),
    }
}

#[test]
fn a_node_of_a_higher_order_tree_gets_from_that_tree_and_those_around_it() {
    attr! {
        collection fn heard(z) -> String {
            Say(ref letter) => letter.to_string() for prelude(z.root()),
        }
    }
    let mut zipper = Zipper::new(Module(vec![Say('a'), spell("b"), Say('c')]));
    assert_eq!(heard(prelude(zipper.cursor())), "pac");
    assert_eq!(
        Cursor::scope(zipper.tree(), |root| heard(prelude(root))),
        "pac"
    );

    zipper
        .child(0)
        .unwrap()
        .splice(0..1, vec![Say('d'), Say('e')])
        .unwrap();
    assert_eq!(heard(prelude(zipper.root().cursor())), "pdec");
}

#[test]
fn without_including_such_a_tree_gives_nothing_to_the_one_around_it() {
    let zipper = Zipper::new(Module(vec![Say('a'), spell("b")]));
    let root = zipper.cursor();
    // Making and surveying the tree first changes nothing.
    assert_eq!(said(expansion(root.descend([0, 1]).unwrap())), "");
    assert_eq!((said(root), expanded(root)), ("a".into(), "ab".into()));
}

#[test]
fn included_trees_come_after_their_node_in_the_order_of_the_list() {
    attr! {
        #[including(expansion, prelude)]
        collection fn prelude_last(z) -> String {
            Say(ref letter) => letter.to_string() for z.root(),
            Spell(_) => "<".into() for z.root(),
            _: String => ">".into() for z.root(),
        }

        #[including(prelude)]
        #[including(expansion)]
        collection fn prelude_first(z) -> String {
            Say(ref letter) => letter.to_string() for z.root(),
        }
    }
    let zipper = Zipper::new(Module(vec![Say('a'), spell("!b"), spell(""), Say('c')]));
    assert_eq!(prelude_last(zipper.cursor()), "pa<!bq><>c");
    assert_eq!(prelude_first(zipper.cursor()), "paq!bc");
}

#[test]
fn so_do_the_trees_that_they_make_and_an_edit_surveys_only_its_own() {
    let mut zipper = Zipper::new(Module(vec![spell("a*b"), spell("c")]));
    assert_eq!(expanded(zipper.cursor()), "axybc");

    zipper
        .descend([0, 1, 0])
        .unwrap()
        .set(String::from("de"))
        .unwrap();
    zipper.root().reset_stats();
    assert_eq!(expanded(zipper.cursor()), "axybde");
    let stats = zipper.stats();
    assert_eq!(
        (stats["expansion"].evaluations, stats["expanded"].surveyed),
        (1, 3)
    );

    zipper
        .descend([0, 0, 0])
        .unwrap()
        .set(String::new())
        .unwrap();
    assert_eq!(expanded(zipper.root().cursor()), "de");
}

#[test]
fn within_takes_the_trees_that_are_made_inside_and_may_be_inside_one() {
    attr! {
        #[within(Module)]
        #[including(expansion, prelude)]
        collection fn local(z) -> String {
            Say(ref letter) => letter.to_string() for Vec::from_iter(z.ancestors()),
        }
    }
    let zipper = Zipper::new(Module(vec![spell("a#"), Inner(Module(vec![spell("b")]))]));
    let at = |path: &[usize]| zipper.cursor().descend(path).unwrap();
    assert_eq!(local(at(&[0, 1, 0])), "pb");
    assert_eq!(zipper.stats()["expansion"].evaluations, 1);
    assert_eq!(local(expansion(at(&[0, 0])).descend([1, 0]).unwrap()), "pm");
    assert_eq!(local(at(&[])), "papmpb");
}

#[test]
fn a_reader_of_one_key_outlasts_an_expansion_under_another() {
    attr! {
        #[including(expansion)]
        collection fn times(z, #[key] letter: char) -> usize {
            Say(ref letter) => 1 for z.root() under *letter,
        }

        synthesized fn twice(z, letter: char) -> usize = 2 * times(z, letter);
    }
    let mut zipper = Zipper::new(Module(vec![Say('x'), spell("*x"), spell("a")]));
    let ask = |root| ['x', 'a', 'b'].map(|letter| twice(root, letter));
    assert_eq!(ask(zipper.cursor()), [6, 2, 0]);

    zipper.descend([0, 2]).unwrap().set(spell("bb")).unwrap();
    zipper.root().reset_stats();
    assert_eq!(
        ['x', 'a', 'b'].map(|letter| twice(zipper.cursor(), letter)),
        [6, 0, 4]
    );
    assert_eq!(zipper.stats()["twice"].evaluations, 2);
}

#[test]
fn a_description_includes_a_tree_for_an_argument() {
    static COPIES: HigherOrder<Vec<u8>, usize> = HigherOrder::new("copies", |z, &count| {
        z.get::<char>().map(|&letter| vec![letter as u8; count])
    });
    static BYTES: Collection<Vec<u8>> = Collection::new("bytes", |z, (), contributions| {
        if let Some(&byte) = z.get() {
            contributions.add(z.root(), vec![byte]);
        }
    })
    .including(&[|z| COPIES.with(z, 2), |z| COPIES.with(z, 1)]);

    assert_eq!(
        Cursor::scope(&('a', b'-', 'b'), |root| BYTES.with(root, ())),
        b"aaa-bbb"
    );
}

#[test]
fn including_anything_else_is_an_error_that_names_the_collection() {
    attr! {
        synthesized fn itself(z) -> Cursor = z;
        synthesized fn body(z) -> Cursor { Module(body) => body }
        synthesized fn above(z) -> Cursor = z.parent().unwrap();

        #[including(itself)]
        collection fn with_itself(z) -> usize { Say(_) => 1 for z.root() }

        #[including(expansion, body)]
        collection fn with_body(z) -> usize { Say(_) => 1 for z.root() }

        #[including(above)]
        collection fn with_above(z) -> usize { Say(_) => 1 for z.root() }

        #[including(first_expanded)]
        collection fn with_a_part(z) -> usize { Say(_) => 1 for z.root() }
    }
    fn first_expanded(z: Cursor<'_>) -> Cursor<'_> {
        expansion(z).child(0).unwrap()
    }

    let mut zipper = Zipper::new(Module(vec![spell("a")]));
    for (name, collection) in [
        ("with_itself", with_itself as fn(Cursor<'_>) -> usize),
        ("with_body", with_body),
        ("with_above", with_above),
        ("with_a_part", with_a_part),
    ] {
        assert_eq!(
            panic_message(|| collection(zipper.cursor())),
            format!("collection `{name}` is `including` what is no higher-order attribute")
        );
    }
    zipper.descend([0, 0]).unwrap().set(spell("b")).unwrap();
    assert_eq!(expanded(zipper.root().cursor()), "b");
}

#[test]
fn an_included_tree_that_needs_the_collection_is_a_cycle() {
    attr! {
        higher_order fn echo(z) -> Stmt {
            Spell(_) => Say(if count(z.root()) > 0 { 'y' } else { 'n' }),
        }

        #[including(echo)]
        collection fn count(z) -> usize { Say(_) => 1 for z.root() }
    }
    let mut zipper = Zipper::new(Module(vec![Say('a'), spell("")]));
    let error = zipper.cursor().catch(count).unwrap_err().to_string();
    assert!(error.contains("count") && error.contains("echo"), "{error}");

    zipper.descend([0, 1]).unwrap().set(Say('b')).unwrap();
    assert_eq!(count(zipper.root().cursor()), 2);
}

#[test]
fn a_tree_may_end_with_its_maker_while_its_nodes_read_what_the_edit_changes() {
    attr! {
        higher_order fn nested(z) -> Vec<Vec<Vec<Stmt>>> {
            Spell(_) => vec![vec![vec![Say('a')]]],
        }

        #[including(nested)]
        collection fn when_alone(z) -> usize {
            Say(_) if z.root().get::<Module>().is_some_and(|module| module.0.len() == 1) => 1 for z.root(),
        }
    }
    for depth in 0..8 {
        let deep = (0..depth).fold(spell(""), |inner, _| Inner(Module(vec![inner])));
        let mut zipper = Zipper::new(Module(vec![deep, Say('b')]));
        assert_eq!(when_alone(zipper.cursor()), 0);
        zipper
            .child(0)
            .unwrap()
            .splice::<Stmt>(0..1, Vec::new())
            .unwrap();
        assert_eq!(when_alone(zipper.root().cursor()), 1);
    }
}

#[test]
fn a_declared_cycle_counts_only_the_last_tree_of_each_node() {
    attr! {
        /// Says each letter whose predecessor in the text is heard.
        higher_order fn reply(z) -> Vec<Stmt> {
            Spell(ref text) => (text.chars().zip(text.chars().skip(1)))
                .filter_map(|(cue, letter)| is_heard(z.root(), cue).then_some(Say(letter)))
                .collect(),
        }

        #[including(reply)]
        collection fn heard(z) -> String {
            Say(ref letter) => letter.to_string() for z.root(),
        }

        #[circular(false)]
        synthesized fn is_heard(z, letter: char) -> bool = heard(z).contains(letter);
    }
    let module = Module(vec![spell("cde"), spell("abc"), spell("xyx"), Say('a')]);
    assert_eq!(Cursor::scope(&module, heard), "debca");
    for collection_first in [false, true] {
        let mut zipper = Zipper::new(module.clone());
        for (start, expected) in [('a', "debca"), ('x', "yxx"), ('d', "ed"), ('b', "decb")] {
            zipper.descend([0, 3]).unwrap().set(Say(start)).unwrap();
            let root = zipper.root().cursor();
            assert!(collection_first || is_heard(root, 'e') == expected.contains('e'));
            assert_eq!(heard(root), expected);
        }
    }
}
