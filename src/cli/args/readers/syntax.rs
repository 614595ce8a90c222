//! The forms that the values of several options have in common.

use std::str::FromStr;

/// Keywords ignore case and the space around them, but cannot be shortened.
fn spells(text: &str, keyword: &str) -> bool {
    keyword.eq_ignore_ascii_case(text.trim())
}

/// What `text` means, if it is one of the keywords.
pub fn keyword<T: Copy>(text: &str, meanings: &[(&str, T)]) -> Option<T> {
    meanings.iter().find(|(keyword, _)| spells(text, keyword)).map(|&(_, meaning)| meaning)
}

/// Whether `text` is one of the keywords.
pub fn is_one_of(text: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| spells(text, keyword))
}

/// The numbers of a list such as `3, 10`. There is at least one.
pub fn numbers<T: FromStr>(text: &str) -> Option<Vec<T>> {
    text.split(',').map(|item| item.trim().parse().ok()).collect()
}

/// Splits `optN,3,10` into `optN` and `3,10`.
pub fn first_and_rest(text: &str) -> (&str, Option<&str>) {
    match text.split_once(',') {
        Some((first, rest)) => (first, Some(rest)),
        None => (text, None),
    }
}
