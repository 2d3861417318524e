//! Running a strategy once for each choice among its alternatives.
//!
//! The search is depth first, and goes back by running the strategy again. A run takes each alternative that
//! succeeds, unless an earlier run has had all that it gives. Having passed one over, it owes a success of a later
//! one. Without that it is a run that the strategy cannot make, and it ends.

use std::cell::{Cell, RefCell};

use super::focus::FocusMut;
use crate::engine::{Env, Step};

/// The alternatives that a run comes to, in order, as far as they are known.
#[derive(Default)]
pub(crate) struct Choices {
    points: RefCell<Vec<Point>>,
    /// How many of them this run has come to.
    reached: Cell<usize>,
    /// What the rule that is being tried has done with its last match, if it has had one.
    took_match: Cell<Option<bool>>,
}

/// One alternative at one moment of a run.
#[derive(Clone, Copy)]
struct Point {
    state: State,
    /// How it has failed under some choice of its own.
    failure: Option<Step>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It is tried, and a later run is to pass it over.
    Open,
    /// It is tried and fails, so this run goes on to the next already.
    Failing,
    Passed,
}

impl Choices {
    /// Prepares the next run, if there is one. Otherwise they are as new.
    pub(crate) fn backtrack(&mut self) -> bool {
        let points = self.points.get_mut();
        points.truncate(self.reached.take());
        while points.pop_if(|point| point.state != State::Open).is_some() {}
        points
            .last_mut()
            .map(|point| point.state = State::Passed)
            .is_some()
    }

    /// The choices for making the last run again.
    pub(crate) fn replay(&self) -> Self {
        Self {
            points: self.points.clone(),
            ..Self::default()
        }
    }

    fn turn(&self) -> Turn {
        let (mut points, index) = (self.points.borrow_mut(), self.reached.get());
        self.reached.set(index + 1);
        if index == points.len() {
            let (state, failure) = (State::Open, None);
            points.push(Point { state, failure });
        }
        match points[index] {
            Point {
                state: State::Passed,
                failure,
            } => Turn::Passed(failure),
            _ => Turn::Tried(index),
        }
    }

    /// The result of the alternative at `index`. A failure waits until it has had all its own choices.
    fn tried(&mut self, index: usize, step: Step) -> Step {
        let step = self.settle(step);
        if step.decides() {
            return step;
        }
        let points = &mut self.points.get_mut()[index..self.reached.get()];
        points[0].failure = Some(step);
        if points[1..].iter().any(|point| point.state == State::Open) {
            return Step::ENDED;
        }
        points[0].state = State::Failing;
        step
    }

    /// Whether a rule takes a match. Its arms, and the elements under a splice, are alternatives.
    pub(super) fn admits(&self) -> bool {
        if self.took_match.get() == Some(true) {
            return false;
        }
        let takes = matches!(self.turn(), Turn::Tried(_));
        self.took_match.set(Some(takes));
        takes
    }

    /// The result of a rule, which cannot pass over all its matches.
    pub(super) fn settle(&self, step: Step) -> Step {
        if self.took_match.take() == Some(false) {
            Step::ENDED
        } else {
            step
        }
    }
}

/// What a run does with an alternative.
#[derive(Clone, Copy)]
pub(crate) enum Turn {
    /// It makes no choices.
    Usual,
    /// It tries the one with this number.
    Tried(usize),
    /// It passes over one that has this failure among its results, or none.
    Passed(Option<Step>),
}

impl Turn {
    /// Choices are made only in a zipper, so in most places this is a constant.
    #[inline(always)]
    pub(crate) fn at(focus: &FocusMut<'_>, env: &Env) -> Self {
        match focus {
            FocusMut::Zipped(_) => env.choices().map_or(Self::Usual, Choices::turn),
            _ => Self::Usual,
        }
    }

    /// The failure that stands for an alternative which is not to run.
    #[inline(always)]
    pub(crate) fn passed(self) -> Option<Step> {
        match self {
            Self::Passed(failure) => Some(failure.unwrap_or(Step::FAILED)),
            _ => None,
        }
    }

    /// The result of one that has run.
    #[inline(always)]
    pub(crate) fn tried(self, step: Step, env: &mut Env) -> Step {
        if let Self::Tried(index) = self
            && let Some(choices) = env.choices_mut().and_then(Option::as_mut)
        {
            choices.tried(index, step)
        } else {
            step
        }
    }

    /// The result of the later alternatives, which have run in its place.
    #[inline(always)]
    pub(crate) fn instead(self, step: Step) -> Step {
        if matches!(self, Self::Passed(None)) && !step.decides() {
            Step::ENDED
        } else {
            step
        }
    }
}

impl Env {
    /// The choices of a run that makes them.
    #[inline(always)]
    pub(crate) fn choices(&self) -> Option<&Choices> {
        self.monitor.as_ref()?.choices.as_ref()
    }

    #[inline(always)]
    fn choices_mut(&mut self) -> Option<&mut Option<Choices>> {
        Some(&mut self.monitor.as_mut()?.choices)
    }

    /// Runs `job` as a usual run would, with the first alternative that succeeds.
    #[inline]
    pub(crate) fn without_choices(&mut self, job: impl FnOnce(&mut Self) -> Step) -> Step {
        let choices = self.choices_mut().and_then(Option::take);
        let step = job(self);
        if let Some(place) = self.choices_mut() {
            *place = choices;
        }
        step
    }
}
