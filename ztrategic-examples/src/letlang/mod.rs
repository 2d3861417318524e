//! An optimiser for the Let language of the paper.
