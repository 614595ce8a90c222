//! Finds the word that a misspelled one was meant to be.

/// The closest candidate that a slip or two of the keyboard explains.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = match word.len() {
        0..=2 | 100.. => 0,
        3..=6 => 1,
        _ => 2,
    };
    let close = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed && allowed > 0);
    let scored = close.map(|candidate| (strsim::osa_distance(word, candidate), candidate));
    scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, candidate)| candidate)
}
