//! Follows the `#include "file".` statements of an encoding, without parsing it.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

/// The canonical paths of the encodings, and of all existing files that they include, directly or not.
pub fn with_included_files(encodings: &[PathBuf]) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    let mut pending = encodings.to_vec();
    while let Some(path) = pending.pop() {
        let Ok(path) = path.canonicalize() else {
            continue;
        };
        if !found.insert(path.clone()) {
            continue;
        }
        let bytes = fs::read(&path).unwrap_or_default();
        for after_keyword in String::from_utf8_lossy(&bytes).split("#include").skip(1) {
            if let Some(name) = leading_string(after_keyword) {
                pending.push(path.with_file_name(name));
            }
        }
    }
    found
}

/// The contents of the quoted string with which the text starts.
fn leading_string(text: &str) -> Option<&str> {
    text.trim_start().strip_prefix('"')?.split('"').next()
}
