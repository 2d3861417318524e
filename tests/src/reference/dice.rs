//! Trying every sequence of decisions.

/// Dice that fall every possible way in the course of some games.
#[derive(Default)]
pub(super) struct Dice {
    /// Each throw of this game that is known, and the number of its faces.
    throws: Vec<(usize, usize)>,
    next: usize,
}

impl Dice {
    /// A number below `faces`.
    pub(super) fn throw(&mut self, faces: usize) -> usize {
        if self.next == self.throws.len() {
            self.throws.push((0, faces));
        }
        self.next += 1;
        self.throws[self.next - 1].0
    }

    /// The dice for a game that has not been played, if there is one.
    pub(super) fn next_game(mut self) -> Option<Self> {
        let last = self
            .throws
            .iter()
            .rposition(|(face, faces)| face + 1 < *faces)?;
        self.throws.truncate(last + 1);
        self.throws[last].0 += 1;
        Some(Self { next: 0, ..self })
    }
}
