//! Pairing the elements of two sequences, in order.
//!
//! This is patience diff, in stages. Each stage pairs what it can by one key, and leaves the gaps between its pairs to
//! the next. A poor pair costs cached values, and never gives a wrong one.

use std::ops::Range;

use crate::hash::IdMap;

#[derive(Clone, Copy)]
pub(super) enum Side {
    Old,
    New,
}

/// What two elements can have in common.
#[derive(Clone, Copy)]
pub(super) enum Key {
    /// They are behind one shared pointer.
    Address,
    /// All of their fingerprint.
    Whole,
    /// Their first leaf, which is often the name of what they declare.
    Name,
}

/// Each key, and whether it counts only where it is unique.
const STAGES: [(Key, bool); 4] = [
    (Key::Address, true),
    (Key::Whole, true),
    (Key::Whole, false),
    (Key::Name, false),
];

type Keys<'k> = &'k mut dyn FnMut(Key, Side, usize) -> u64;

/// Whether there is more than one way to pair all elements of the shorter range.
pub(super) fn has_choice(old: &Range<usize>, new: &Range<usize>) -> bool {
    !old.is_empty() && !new.is_empty() && old.len() + new.len() > 2
}

/// Pairs of an old and a new index, each of which is in at most one. No two cross.
pub(super) fn pairs(ranges: [Range<usize>; 2], keys: Keys<'_>) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    pair_up(ranges, &STAGES, keys, &mut pairs);
    pairs
}

fn pair_up(
    [mut old, mut new]: [Range<usize>; 2],
    stages: &[(Key, bool)],
    keys: Keys<'_>,
    pairs: &mut Vec<[usize; 2]>,
) {
    let (true, Some((&(key, unique), later))) = (has_choice(&old, &new), stages.split_first())
    else {
        // From the back, since what follows an insertion looks changed if its spans are plain numbers.
        return pairs.extend(old.rev().zip(new.rev()).map(<[_; 2]>::from));
    };
    let mut take_end = |old: &mut Range<usize>, new: &mut Range<usize>, end: End| {
        let (mut rest_old, mut rest_new) = (old.clone(), new.clone());
        let pair = [end(&mut rest_old)?, end(&mut rest_new)?];
        (keys(key, Side::Old, pair[0]) == keys(key, Side::New, pair[1])).then_some(())?;
        (*old, *new) = (rest_old, rest_new);
        Some(pair)
    };
    for end in [Range::next as End, Range::next_back] {
        pairs.extend(std::iter::from_fn(|| take_end(&mut old, &mut new, end)));
    }
    if old.is_empty() || new.is_empty() {
        return;
    }
    let [old_keys, new_keys] = [(Side::Old, old.clone()), (Side::New, new.clone())]
        .map(|(side, range)| Vec::from_iter(range.map(|index| keys(key, side, index))));
    let first = [old.start, new.start];
    for [i, j] in longest_rising(&matches(&old_keys, &new_keys, unique)) {
        let [i, j] = [first[0] + i, first[1] + j];
        pair_up([old.start..i, new.start..j], later, keys, pairs);
        pairs.push([i, j]);
        (old.start, new.start) = (i + 1, j + 1);
    }
    pair_up([old, new], later, keys, pairs);
}

/// Takes an index from one end.
type End = fn(&mut Range<usize>) -> Option<usize>;

/// Pairs the nth old occurrence of each key with the nth new one, in the new order.
fn matches(old: &[u64], new: &[u64], unique: bool) -> Vec<[usize; 2]> {
    // For each key its first old index that is left, and how often it occurs on each side.
    let mut uses = IdMap::<u64, (Option<usize>, [usize; 2])>::default();
    let mut next = vec![None; old.len()];
    for (i, &key) in old.iter().enumerate().rev() {
        let (first, counts) = uses.entry(key).or_default();
        next[i] = first.replace(i);
        counts[0] += 1;
    }
    for key in new {
        uses.entry(*key).and_modify(|(_, counts)| counts[1] += 1);
    }
    let pair = |(j, key)| {
        let (first, counts) = uses.get_mut(key)?;
        let i = first.filter(|_| !unique || *counts == [1, 1])?;
        *first = next[i];
        Some([i, j])
    };
    new.iter().enumerate().filter_map(pair).collect()
}

/// As many of the `pairs` as can have rising old indices.
fn longest_rising(pairs: &[[usize; 2]]) -> Vec<[usize; 2]> {
    // The last pair of the best run of each length, and the pair before each pair.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (at, &[i, _]) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end][0] < i);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = at,
            None => ends.push(at),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&at| before[at]);
    let mut run = Vec::from_iter(backwards.map(|at| pairs[at]));
    run.reverse();
    run
}
