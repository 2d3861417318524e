//! Lists with a separator after each element, but perhaps for the last.

use super::sequences::Cut;

/// Pairs each of `items` with what follows it, given the separators that are known. The last has one if the list
/// `trails`.
pub(crate) fn separated<T, P: Default>(
    items: Vec<T>,
    known: impl IntoIterator<Item = Option<P>>,
    trails: bool,
) -> impl Iterator<Item = (T, Option<P>)> {
    let (mut known, length) = (known.into_iter(), items.len());
    items.into_iter().enumerate().map(move |(index, item)| {
        let has_one = trails || index + 1 < length;
        (
            item,
            has_one.then(|| known.next().flatten().unwrap_or_default()),
        )
    })
}

/// The same for the `items` that `cuts` have made of a list whose elements were followed by `old`.
///
/// An element that stays keeps its separator, and the last that a cut puts in has that of the last that it takes
/// out. The list ends in a separator if it did before.
pub(crate) fn separated_after<T, P: Default>(
    items: Vec<T>,
    mut old: Vec<Option<P>>,
    cuts: &[Cut],
) -> impl Iterator<Item = (T, Option<P>)> + use<T, P> {
    let trails = old.last().is_some_and(Option::is_some);
    let (mut known, mut next) = (Vec::with_capacity(items.len()), 0);
    for Cut { range, inserted } in cuts {
        known.extend(old[next..range.start].iter_mut().map(Option::take));
        if let Some(others) = inserted.checked_sub(1) {
            known.resize_with(known.len() + others, || None);
            known.push(old[range.clone()].last_mut().and_then(Option::take));
        }
        next = range.end;
    }
    known.extend(old.drain(next..));
    separated(items, known, trails)
}
