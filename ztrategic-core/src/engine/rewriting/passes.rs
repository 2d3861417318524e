//! Repeating a pass until it changes nothing.

use super::agenda::Agenda;
use super::place::PlaceMut;
use crate::engine::{Env, Guide, Habits, Need, Step};

/// The passes that change something before attempts are recorded. Most runs end sooner.
const UNRECORDED: u32 = 2;

/// One pass towards a normal form, which `P` is the root of.
pub(crate) trait Pass<P> {
    /// That of the step.
    const NEED: Need;
    /// Whether a node's turn comes after its children's.
    const BOTTOM_UP: bool;

    /// Tries the step everywhere.
    fn full(&mut self, place: &mut P, env: &mut Env) -> Step;

    /// Makes the same rewrites as [`full`](Self::full), from an agenda.
    fn partial(&mut self, agenda: &mut Agenda<'_, '_>, env: &mut Env) -> Step;
}

/// Runs `pass`, and if its step looks at context, runs it again until it changes nothing.
///
/// The last pass is a full one, since a rule may also read state of its own.
#[inline]
pub(crate) fn until_stable<P: PlaceMut, W: Pass<P>>(
    pass: &mut W,
    (habits, guide): (Habits, Guide),
    place: &mut P,
    env: &mut Env,
) -> Step {
    let (mut total, mut passes) = (Step::SUCCEEDED, 0);
    loop {
        let step = pass.full(place, env);
        total |= step.elsewhere();
        if !habits.has(Habits::CONTEXT) || step.halts() || !step.changed() {
            return total;
        }
        passes += 1;
        if const { !W::NEED.is_never() } && passes >= UNRECORDED && !habits.has(Habits::WANDERS) {
            let mut focus = place.focus();
            if focus.zipped().is_tip() {
                let agenda = Agenda::new(focus.zipped(), guide, W::BOTTOM_UP, env);
                let step = by_agenda(agenda, &mut |agenda| pass.partial(agenda, env));
                (total, passes) = (total | step.elsewhere(), 0);
                // The first pass of an agenda is a full one.
                if step.halts() || !step.changed() {
                    return total;
                }
            }
        }
    }
}

fn by_agenda(
    mut agenda: Agenda<'_, '_>,
    pass: &mut dyn FnMut(&mut Agenda<'_, '_>) -> Step,
) -> Step {
    let mut total = Step::FAILED;
    loop {
        agenda.begin_pass();
        let step = pass(&mut agenda);
        total |= step;
        if step.halts() || !step.changed() {
            agenda.end();
            return total;
        }
    }
}
