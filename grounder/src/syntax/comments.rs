//! Finds the comments that the lexer skips.

use std::ops::Range;

use logos::Logos;

use super::lexer::{Token, block_comment_length};

/// The comments that start within a range of the text. The range must start between two tokens.
pub(crate) fn comments(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let bytes = text.as_bytes();
    let mut offset = range.start;
    while let Some(rest) = bytes.get(offset..range.end)
        && let Some(distance) = memchr::memchr3(b'%', b'"', b'#', rest)
    {
        let start = offset + distance;
        offset = match &bytes[start..] {
            [b'%', b'*', inside @ ..] => {
                block_comment_length(inside).map_or(text.len(), |length| start + 2 + length)
            }
            [b'%', ..] | [b'#', b'!', ..] => start + text[start..].lines().next().map_or(0, str::len),
            // A string or a keyword.
            _ => {
                let mut lexer = Token::lexer(&text[start..]);
                lexer.next();
                offset = start + lexer.span().end;
                continue;
            }
        };
        found.push(start..offset);
    }
    found
}
