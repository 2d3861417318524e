//! Cycles through every kind of attribute have the least solution, in any order of questions and edits.

mod edits;
mod grammar;
mod model;
mod seen;

use std::collections::HashSet;
use std::fmt::Debug;
use std::mem::discriminant;

use ztrategic::attribute::{AttrError, AttrErrorKind};
use ztrategic::prelude::*;
use ztrategic_tests::random::{Random, cases};

use edits::{Edit, Feature, Palette};
use grammar::{Op, Term, all_lack, kept_received, lacks, lacks_cut, value};
use model::Model;

/// What has happened in a case, which is shown if it fails.
struct History(Vec<String>);

impl Drop for History {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0.join("\n"));
        }
    }
}

/// A cycle that nothing declares may be reported. Any answer must be right.
fn check<V: Debug + PartialEq>(answer: Result<V, AttrError>, expected: V, is_sound: bool) {
    match answer {
        Ok(answer) => assert_eq!(answer, expected),
        Err(error) => {
            let is_of_a_cycle = matches!(
                error.kind(),
                AttrErrorKind::Cycle | AttrErrorKind::NoFixpoint
            );
            assert!(is_of_a_cycle && !is_sound, "{error}");
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Question {
    Value,
    Lacks,
    LacksCut,
    Received,
    AllLack,
}

/// A question, and the path of the term that it is for.
type Asked = (Question, Vec<usize>);

fn answer(model: &Model, root: Cursor<'_>, (question, path): &Asked) {
    let term = model.find(path).unwrap();
    let (z, bits, is_sound) = (
        root.descend(path).unwrap(),
        model.values[term],
        model.is_sound(term),
    );
    match question {
        Question::Value => check(z.catch(value), bits, is_sound),
        Question::Lacks => check(z.catch(lacks), !bits, is_sound),
        Question::LacksCut => check(z.catch(lacks_cut), !bits, is_sound),
        Question::Received => check(z.catch(kept_received), model.received(term), is_sound),
        Question::AllLack => {
            let expected = model.values.iter().map(|bits| !bits).collect();
            check(root.catch(all_lack), expected, model.is_all_sound());
        }
    }
}

fn question(random: &mut Random, model: &Model) -> Asked {
    // A term without parts gets to a cycle from any of its members, and not first from a declaration.
    let nodes = [(); 2].map(|()| &model.nodes[random.below(model.nodes.len())]);
    let node = nodes[usize::from(nodes[0].arity > 0)];
    let question = match node.op {
        _ if random.one_in(40) => Question::AllLack,
        Op::Receive(..) if random.one_in(2) => Question::Received,
        _ => random.pick(&[
            Question::Value,
            Question::Lacks,
            Question::Lacks,
            Question::LacksCut,
        ]),
    };
    (question, node.path.clone())
}

/// Mostly asks what was `asked` before, since that may be stale. Sometimes it asks less, so that the
/// next edit meets caches in every state.
fn ask(
    random: &mut Random,
    model: &Model,
    root: Cursor<'_>,
    asked: &mut [Option<Asked>],
    history: &mut History,
) {
    if model.nodes.is_empty() {
        return;
    }
    random.shuffle(asked);
    let count = if random.one_in(4) {
        random.below(asked.len())
    } else {
        asked.len()
    };
    for asked in &mut asked[..count] {
        asked.take_if(|(_, path)| model.find(path).is_none() || random.one_in(5));
        let asked = asked.get_or_insert_with(|| question(random, model));
        history.0.push(format!("{asked:?}"));
        answer(model, root, asked);
    }
}

/// Makes an edit if the program then has a meaning, which is returned.
fn try_edit(zipper: &mut Zipper<Vec<Term>>, edit: &Edit, allows_mistakes: bool) -> Option<Model> {
    let mut trial = Zipper::new(zipper.tree().clone());
    edit.make(&mut trial);
    let model = Model::of(trial.tree()).filter(|model| allows_mistakes || model.is_all_sound())?;
    edit.make(zipper);
    assert_eq!(zipper.tree(), trial.tree());
    Some(model)
}

/// Makes a few edits by taking in a new tree, and now and then has the cache free what it can.
fn update(
    random: &mut Random,
    zipper: &mut Zipper<Vec<Term>>,
    palette: &Palette,
    mut model: Model,
) -> Model {
    attr! {
        synthesized fn ballast(z, n: usize) -> usize = n + z.depth();
    }
    let mut new = Zipper::new(zipper.tree().clone());
    for _ in 0..1 + random.below(3) {
        model = try_edit(&mut new, &palette.edit(random, &model), false).unwrap_or(model);
    }
    match random.below(24) {
        0 => zipper.clear_cache(),
        // The cache is swept when it has grown by a thousand values.
        1..=3 => (random.below(1 << 30)..)
            .take(1400)
            .for_each(|n| _ = ballast(zipper.cursor(), n)),
        _ => {}
    }
    zipper.update(new.into_tree());
    model
}

/// How the programs of a law are changed.
#[derive(Clone, Copy, PartialEq)]
enum Changes {
    Edits,
    /// Also such edits as make a cycle that nothing declares.
    Mistakes,
    /// Edits and updates.
    Updates,
}

/// Checks random programs under random edits. Returns how many operators it has had on cycles.
fn law(count: u64, sizes: &[usize], features: &[Feature], changes: Changes) -> usize {
    let mut seen_on_cycles = HashSet::new();
    cases(count, |random| {
        let size = random.pick(sizes);
        let names = 1 + random.below(size.div_ceil(2) + 2);
        let palette = Palette::new(random, names, features);
        let (mut zipper, mut model) = (Zipper::new(Vec::new()), Model::of(&[]).unwrap());
        for _ in 0..4 * size {
            if model.length() == size {
                break;
            }
            model =
                try_edit(&mut zipper, &palette.addition(random, &model), false).unwrap_or(model);
        }
        let mut history = History(vec![format!("{:?}", zipper.tree())]);
        let mut asked = vec![None; random.pick(&[1, 2, 3, 3 * size])];
        for _ in 0..16 {
            ask(random, &model, zipper.cursor(), &mut asked, &mut history);
            if changes == Changes::Updates && !random.one_in(4) {
                model = update(random, &mut zipper, &palette, model);
                history.0.push(format!("update: {:?}", zipper.tree()));
                continue;
            }
            let edit = palette.edit(random, &model);
            if let Some(edited) = try_edit(&mut zipper, &edit, changes == Changes::Mistakes) {
                history.0.push(format!("{edit:?}"));
                model = edited;
            }
        }
        history.0.push(format!("borrowed: {:?}", zipper.tree()));
        Cursor::scope(zipper.tree(), |root| {
            ask(random, &model, root, &mut asked, &mut history)
        });
        let cyclic = (0..model.nodes.len()).filter(|&term| model.is_cyclic(term));
        seen_on_cycles.extend(cyclic.map(|term| discriminant(&model.nodes[term].op)));
    });
    seen_on_cycles.len()
}

const SMALL: &[usize] = &[1, 2, 3, 4];

const EVERYTHING: &[Feature] = &[
    Feature::Declared,
    Feature::Undeclared,
    Feature::Undeclared,
    Feature::Inherited,
    Feature::Chained,
    Feature::Collection,
    Feature::Collection,
    Feature::HigherOrder,
    Feature::Condition,
    Feature::Index,
];

#[test]
fn cycles_through_a_collection_have_the_least_solution() {
    law(400, SMALL, &[Feature::Collection], Changes::Edits);
}

#[test]
fn cycles_through_cutoffs_have_the_least_solution() {
    law(
        300,
        SMALL,
        &[Feature::Undeclared, Feature::Chained],
        Changes::Edits,
    );
}

#[test]
fn small_mixed_programs_have_the_least_solution() {
    // That is all but `Put` and `Send`, which read nothing. Their parts are what is on a cycle.
    assert_eq!(law(500, SMALL, EVERYTHING, Changes::Edits), 11);
}

#[test]
fn large_mixed_programs_have_the_least_solution() {
    law(40, &[8, 12, 24], EVERYTHING, Changes::Edits);
}

#[test]
fn an_undeclared_cycle_spoils_only_what_needs_it() {
    law(200, SMALL, EVERYTHING, Changes::Mistakes);
}

#[test]
fn updates_and_sweeps_keep_the_least_solution() {
    law(150, &[2, 3, 4, 8], EVERYTHING, Changes::Updates);
}
