//! An interpreter of [`Plan`]s.

use std::any::Any;
use std::collections::VecDeque;
use std::mem;
use std::ops::BitOr;

use ztrategic::prelude::{Flow, Outcome, Zipper};

use super::dice::Dice;
use super::history::History;
use crate::interruption;
use crate::plan::{Binary, Plan, Traversal, Unary};
use crate::rules::{Rule, plain};
use crate::tree::{Exp, arity};

/// The outcome of a run, or the place of its error.
pub type Ending = Result<Outcome, Vec<usize>>;

/// Runs `plan` at `focus`, unless that takes more than about `budget` moves.
pub fn rewrite(
    plan: &Plan,
    tree: &Exp,
    focus: &[usize],
    budget: usize,
) -> Option<(History, Ending)> {
    let mut machine = Machine::new(tree, budget);
    let ending = match machine.run(plan, &machine.place(focus.to_vec())) {
        Ok(_) if machine.history.edits() > 0 => Ok(Outcome::Changed),
        Ok(Step { ok: true, .. }) => Ok(Outcome::Unchanged),
        Ok(_) => Ok(Outcome::Failed),
        Err(Stop::Error(path)) => Err(path),
        Err(Stop::Budget | Stop::Limit) => return None,
    };
    Some((machine.history, ending))
}

/// What `plan` leaves of `tree` under a step limit, if it exceeds that.
pub fn exceed(plan: &Plan, tree: &Exp, limit: u64) -> Option<History> {
    let mut machine = Machine::new(tree, usize::MAX);
    machine.rewrites_left = limit;
    let run = machine.run(plan, &machine.place(Vec::new()));
    matches!(run, Err(Stop::Limit)).then_some(machine.history)
}

/// The trees that `plan` makes at `focus` with its alternatives in every order, unless those are too many.
pub fn results(plan: &Plan, tree: &Exp, focus: &[usize]) -> Option<Vec<Exp>> {
    let (mut trees, mut dice) = (Vec::new(), Dice::default());
    for _ in 0..40 {
        let mut machine = Machine::new(tree, 20_000);
        machine.dice = Some(dice);
        machine.run(plan, &machine.place(focus.to_vec())).ok()?;
        trees.extend((machine.history.edits() > 0).then_some(machine.history.tree));
        match machine.dice?.next_game() {
            Some(next) => dice = next,
            None => return Some(trees),
        }
    }
    None
}

enum Stop {
    Error(Vec<usize>),
    Limit,
    Budget,
}

#[derive(Clone, Copy)]
struct Step {
    ok: bool,
    skip: bool,
}

const fn step(ok: bool) -> Step {
    Step { ok, skip: false }
}

impl BitOr for Step {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            ok: self.ok || other.ok,
            skip: self.skip || other.skip,
        }
    }
}

type Run = Result<Step, Stop>;

/// A position, by the path that it had after some number of edits.
#[derive(Clone)]
struct Place(Vec<usize>, usize);

struct Machine {
    history: History,
    budget: usize,
    /// Where it could be undone, a splice counts as a replacement of the whole list.
    undoable: bool,
    rewrites_left: u64,
    /// Under `not_into`, a list has no children.
    avoids_lists: bool,
    /// What picks among alternatives. Without it, the first that succeeds is taken.
    dice: Option<Dice>,
}

impl Machine {
    fn new(tree: &Exp, budget: usize) -> Self {
        Self {
            history: History::new(tree.clone()),
            budget,
            undoable: false,
            rewrites_left: u64::MAX,
            avoids_lists: false,
            dice: None,
        }
    }

    fn place(&self, path: Vec<usize>) -> Place {
        Place(path, self.history.edits())
    }

    fn path(&self, at: &Place) -> Option<Vec<usize>> {
        self.history.position(&at.0, at.1)
    }

    fn is_gone(&self, at: &Place) -> bool {
        self.path(at).is_none()
    }

    fn get<T: Any>(&self, at: &Place) -> Option<&T> {
        self.history.tree.get(&self.path(at)?)
    }

    fn existing(&self, path: Vec<usize>) -> Option<Place> {
        self.history
            .tree
            .node(&path)
            .is_some()
            .then(|| self.place(path))
    }

    fn child(&self, at: &Place, index: usize) -> Option<Place> {
        if self.avoids_lists && self.get::<Vec<Exp>>(at).is_some() {
            return None;
        }
        self.existing([self.path(at)?, vec![index]].concat())
    }

    fn last_child(&self, at: &Place) -> Option<Place> {
        let node = self.history.tree.node(&self.path(at)?)?;
        self.child(at, arity(node).checked_sub(1)?)
    }

    fn sibling(&self, at: &Place, offset: isize) -> Option<Place> {
        let mut path = self.path(at)?;
        let index = path.last_mut()?;
        *index = index.checked_add_signed(offset)?;
        self.existing(path)
    }

    fn parent(&self, at: &Place) -> Option<Place> {
        let mut path = self.path(at)?;
        path.pop().map(|_| self.place(path))
    }

    /// Calls `visit` on the children until it returns true, or a child is rewritten away.
    fn children(
        &mut self,
        at: &Place,
        mirrored: bool,
        mut visit: impl FnMut(&mut Self, &Place) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let mut next = if mirrored {
            self.last_child(at)
        } else {
            self.child(at, 0)
        };
        while let Some(child) = next {
            if visit(self, &child)? {
                break;
            }
            next = self.sibling(&child, if mirrored { -1 } else { 1 });
        }
        Ok(())
    }

    /// Runs `job`, and undoes it if it fails or exceeds the limit.
    fn atomically(&mut self, job: impl FnOnce(&mut Self) -> Run) -> Run {
        let start = self.history.edits();
        let outer = mem::replace(&mut self.undoable, true);
        let result = job(self);
        self.undoable = outer;
        if let Ok(Step { ok: false, .. }) | Err(Stop::Limit) = result {
            self.history.rewind(start);
            return result.map(|_| step(false));
        }
        result
    }

    /// Runs `plan` and also tells whether it changed anything.
    fn changes(&mut self, plan: &Plan, at: &Place) -> Result<(Step, bool), Stop> {
        let start = self.history.edits();
        Ok((self.run(plan, at)?, self.history.edits() > start))
    }

    fn spend(&mut self, cost: usize) -> Result<(), Stop> {
        self.budget = self.budget.checked_sub(cost).ok_or(Stop::Budget)?;
        Ok(())
    }

    fn run(&mut self, plan: &Plan, at: &Place) -> Run {
        self.spend(2 + at.0.len() + (self.history.edits() - at.1))?;
        if self.is_gone(at) {
            return Ok(step(false));
        }
        match plan {
            Plan::Constant(ok) => Ok(step(*ok)),
            Plan::Rule(rule) => self.rule(*rule, at),
            Plan::Unary(kind, part) => self.unary(*kind, part, at),
            Plan::Binary(kind, parts) => {
                let [a, b] = &**parts;
                match kind {
                    Binary::Seq | Binary::SeqOf => Ok(self.run(a, at)? | self.run(b, at)?),
                    Binary::Choice | Binary::ChoiceOf => self.choice(a, b, at),
                    Binary::AndThen => self.guarded(a, b, &Plan::Constant(false), at),
                    Binary::DownUp => {
                        if !self.run(a, at)?.skip {
                            self.children(at, false, |this, child| {
                                this.run(plan, child).map(|_| false)
                            })?;
                        }
                        self.run(b, at).map(|_| step(true))
                    }
                }
            }
            Plan::Guarded(parts) => self.guarded(&parts[0], &parts[1], &parts[2], at),
            Plan::Traversal(kind, part, mirrored) => {
                use Traversal::{FullBu, FullTd, StopBu, StopTd};
                let found = self.traverse(*kind, part, *mirrored, at)?;
                Ok(step(
                    found || matches!(kind, FullTd | FullBu | StopTd | StopBu),
                ))
            }
        }
    }

    fn choice(&mut self, a: &Plan, b: &Plan, at: &Place) -> Run {
        let start = self.history.edits();
        let first = self.run(a, at)?;
        if !first.ok {
            return Ok(first | self.run(b, at)?);
        }
        // The other order makes a difference only here.
        if self.dice.as_mut().is_none_or(|dice| dice.throw(2) == 0) {
            return Ok(first);
        }
        self.history.rewind(start);
        let second = self.run(b, at)?;
        if second.ok {
            Ok(second)
        } else {
            self.run(a, at)
        }
    }

    fn guarded(&mut self, guard: &Plan, then: &Plan, otherwise: &Plan, at: &Place) -> Run {
        let mut failure = None;
        let both = self.atomically(|this| {
            let first = this.run(guard, at)?;
            if !first.ok {
                failure = Some(first);
                return Ok(first);
            }
            let second = this.run(then, at)?;
            Ok(if second.ok { first | second } else { second })
        })?;
        failure.map_or(Ok(both), |failure| Ok(failure | self.run(otherwise, at)?))
    }

    /// Whether the step succeeded anywhere.
    fn traverse(
        &mut self,
        kind: Traversal,
        part: &Plan,
        mirrored: bool,
        at: &Place,
    ) -> Result<bool, Stop> {
        use Traversal::{FullBu, FullTd, OnceBu, OnceTd, SomeTd, StopTd};
        let top_down = matches!(kind, FullTd | OnceTd | StopTd | SomeTd);
        let full = matches!(kind, FullTd | FullBu);
        let down = if top_down {
            self.run(part, at)?
        } else {
            step(false)
        };
        let mut found = down.ok;
        if !down.skip && (full || !found) {
            self.children(at, mirrored, |this, child| {
                found |= this.traverse(kind, part, mirrored, child)?;
                Ok(found && matches!(kind, OnceTd | OnceBu))
            })?;
        }
        if !top_down && (full || !found) {
            found |= self.run(part, at)?.ok;
        }
        Ok(found)
    }

    fn unary(&mut self, kind: Unary, part: &Plan, at: &Place) -> Run {
        let there = |this: &mut Self, place: Option<Place>, without: bool| match place {
            Some(place) => this.run(part, &place).map(|result| step(result.ok)),
            None => Ok(step(without)),
        };
        match kind {
            Unary::Attempt => self.repeat(1, part, at),
            Unary::Twice => self.repeat(2, part, at),
            Unary::Batch => self.repeat(3, part, at).map(|_| step(true)),
            Unary::WhenEven => match (self.get::<Exp>(at), self.path(at)) {
                (Some(_), Some(path)) if path.len().is_multiple_of(2) => self.run(part, at),
                _ => Ok(step(false)),
            },
            Unary::NotIntoLists => {
                let outer = mem::replace(&mut self.avoids_lists, true);
                let result = self.run(part, at);
                self.avoids_lists = outer;
                result
            }
            Unary::Repeat => self.repeat(usize::MAX, part, at),
            Unary::Test | Unary::Not => {
                let (mut ok, dice) = (false, self.dice.take());
                self.atomically(|this| {
                    ok = this.run(part, at)?.ok;
                    Ok(step(false))
                })?;
                self.dice = dice;
                Ok(step(ok == (kind == Unary::Test)))
            }
            Unary::All => self.atomically(|this| {
                let mut all = true;
                this.children(at, false, |this, child| {
                    all = this.run(part, child)?.ok;
                    Ok(!all)
                })?;
                Ok(step(all))
            }),
            Unary::One | Unary::Some => {
                let mut any = false;
                self.children(at, false, |this, child| {
                    any |= this.run(part, child)?.ok;
                    Ok(any && kind == Unary::One)
                })?;
                Ok(step(any))
            }
            Unary::AllDown | Unary::OneDown => {
                there(self, self.child(at, 0), kind == Unary::AllDown)
            }
            Unary::SecondChild => there(self, self.child(at, 1), false),
            Unary::AllRight | Unary::OneRight => {
                there(self, self.sibling(at, 1), kind == Unary::AllRight)
            }
            Unary::Parent => there(self, self.parent(at), false),
            Unary::FullUp | Unary::OnceUp => {
                let mut next = Some(at.clone());
                while let Some(place) = next {
                    if self.run(part, &place)?.ok && kind == Unary::OnceUp {
                        return Ok(step(true));
                    }
                    next = self.parent(&place);
                }
                Ok(step(kind == Unary::FullUp))
            }
            Unary::BreadthFirst => {
                let mut queue = VecDeque::from([at.clone()]);
                while let Some(place) = queue.pop_front() {
                    if !self.run(part, &place)?.skip {
                        queue.extend((0..).map_while(|index| self.child(&place, index)));
                    }
                }
                Ok(step(true))
            }
            Unary::Innermost => self.innermost(part, at).map(|()| step(true)),
            Unary::Outermost => {
                while self.traverse(Traversal::OnceTd, part, false, at)? {}
                Ok(step(true))
            }
            Unary::OnExp | Unary::WhenAdd => match (self.get(at), kind) {
                (Some(Exp::Add(..)), _) | (Some(_), Unary::OnExp) => self.run(part, at),
                _ => Ok(step(false)),
            },
        }
    }

    fn repeat(&mut self, times: usize, part: &Plan, at: &Place) -> Run {
        let mut total = step(true);
        for _ in 0..times {
            let (result, changed) = self.changes(part, at)?;
            total = total | result;
            if !changed {
                break;
            }
        }
        Ok(total)
    }

    fn innermost(&mut self, part: &Plan, at: &Place) -> Result<(), Stop> {
        loop {
            self.children(at, false, |this, child| {
                this.innermost(part, child).map(|()| false)
            })?;
            if !self.changes(part, at)?.1 {
                return Ok(());
            }
        }
    }

    fn rule(&mut self, rule: Rule, at: &Place) -> Run {
        fn on_copy<T: Clone>(node: &T, rule: fn(&mut T) -> bool) -> Option<T> {
            let mut node = node.clone();
            rule(&mut node).then_some(node)
        }

        let path = self.path(at).expect("a rule runs where there is a node");
        match rule {
            Rule::Fold => self.put(&path, self.get(at).and_then(plain::fold)),
            Rule::Arms => self.put(&path, self.get(at).and_then(plain::arms)),
            Rule::Untag => self.put(&path, self.get(at).and_then(plain::untag)),
            Rule::Unwrap => self.put(
                &path,
                self.get(at).and_then(|exp| on_copy(exp, plain::unwrap)),
            ),
            Rule::Halve => self.put(&path, self.get(at).and_then(|n| on_copy(n, plain::halve))),
            Rule::Prune => match self.get(at).map(plain::prune) {
                Some(Flow::Skip(new)) => Ok(Step {
                    skip: true,
                    ..self.put(&path, new)?
                }),
                Some(Flow::Descend(new)) => self.put(&path, new),
                None => Ok(step(false)),
            },
            Rule::Reject => match self.get(at).map_or(Ok(None), plain::reject) {
                Ok(new) => self.put(&path, new),
                Err(_) => Err(Stop::Error(path)),
            },
            Rule::Copy => {
                let right = self.sibling(at, 1).and_then(|right| self.get(&right));
                self.put(
                    &path,
                    self.get(at)
                        .and_then(|exp| plain::copy(exp, right, path.len())),
                )
            }
            Rule::Observe | Rule::Inspect => {
                if let Some(key) = self
                    .get(at)
                    .and_then(|exp| plain::curiosity(exp, path.len()))
                {
                    self.spend(30 * self.history.tree.size())?;
                    let fresh = Zipper::new(self.history.tree.clone());
                    plain::ask(rule, key, fresh.cursor().descend(&path).unwrap());
                }
                self.put(&path, None::<Exp>)
            }
            Rule::Flatten => self.splice(&path, |exp, _| plain::flatten(exp)),
            Rule::Dedup => self.splice(&path, plain::dedup),
        }
    }

    fn count_rewrite(&mut self) -> Run {
        self.rewrites_left = self.rewrites_left.checked_sub(1).ok_or(Stop::Limit)?;
        Ok(step(true))
    }

    fn put<T: Any>(&mut self, path: &[usize], new: Option<T>) -> Run {
        if interruption::is_due() {
            return Err(Stop::Error(path.to_vec()));
        }
        let Some(new) = new else {
            return Ok(step(false));
        };
        self.history.replace(path, new);
        self.count_rewrite()
    }

    fn splice(&mut self, path: &[usize], rule: fn(&Exp, Option<&Exp>) -> Option<Vec<Exp>>) -> Run {
        if let (Some(dice), Some(list)) = (&mut self.dice, self.history.tree.get::<Vec<Exp>>(path))
        {
            let splice = |index| Some((index, rule(&list[index], list[..index].last())?));
            let mut splices = Vec::from_iter((0..list.len()).filter_map(splice));
            if splices.is_empty() {
                return Ok(step(false));
            }
            let (index, items) = splices.swap_remove(dice.throw(splices.len()));
            return self.put_elements(path, index, items);
        }
        let (mut total, mut index) = (step(false), 0);
        while let Some(list) = self.history.tree.get::<Vec<Exp>>(path)
            && index < list.len()
        {
            let items = rule(&list[index], list[..index].last());
            if interruption::is_due() {
                return Err(Stop::Error([path, &[index]].concat()));
            }
            let width = items.as_ref().map_or(1, Vec::len);
            if let Some(items) = items {
                total = self.put_elements(path, index, items)?;
            }
            index += width;
        }
        Ok(total)
    }

    fn put_elements(&mut self, path: &[usize], index: usize, items: Vec<Exp>) -> Run {
        if self.undoable {
            let list: &Vec<Exp> = self.history.tree.get(path).unwrap();
            let list = [&list[..index], &items, &list[index + 1..]].concat();
            self.history.replace(path, list);
        } else {
            self.history.splice(path, index..index + 1, items);
        }
        self.count_rewrite()
    }
}
