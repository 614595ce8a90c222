//! Finds the word that a misspelled one was meant to be.

/// The candidate that is closest to `word` in edit distance, if one is close enough to be a typing mistake.
/// Of equally close ones, it is the first in alphabetical order.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed_edits = match word.len() {
        // A very short word is close to too many others, and a very long one is slow to compare.
        0..=2 | 100.. => return None,
        3..=6 => 1,
        _ => 2,
    };
    let mut close = Vec::new();
    for candidate in candidates {
        if candidate.len().abs_diff(word.len()) > allowed_edits {
            continue;
        }
        let distance = strsim::osa_distance(word, candidate);
        if distance <= allowed_edits {
            close.push((distance, candidate));
        }
    }
    let (_, closest) = close.into_iter().min()?;
    Some(closest)
}
