//! Repairs text that an old or unusual editor has saved, where that cannot change the program's meaning.
//!
//! Outside strings, every kind of line end becomes a line feed, and Latin-1's non-breaking space becomes a
//! space. In comments, every byte that is not UTF-8 becomes a space. No byte moves, so columns stay right.

const LATIN1_NON_BREAKING_SPACE: u8 = 0xA0;
const LONGEST_UTF8_CHARACTER: usize = 4;

/// Whether the text is not UTF-8, or has a line end without a line feed.
pub(super) fn needs_repair(bytes: &[u8]) -> bool {
    let mut possible_line_ends = memchr::memchr3_iter(b'\r', 0xC2, 0xE2, bytes);
    std::str::from_utf8(bytes).is_err()
        || possible_line_ends.any(|offset| unusual_line_end(&bytes[offset..]).is_some())
}

/// Repairs what can be repaired. The result may still not be UTF-8.
pub(super) fn repair(bytes: &mut [u8]) {
    let mut context = Context::default();
    let mut offset = 0;
    while offset < bytes.len() {
        let rest = &mut bytes[offset..];
        if !context.in_string
            && let Some(length) = unusual_line_end(rest)
        {
            rest[..length].fill(b' ');
            rest[length - 1] = b'\n';
        }
        if rest[0].is_ascii() {
            offset += context.read_ascii(rest);
        } else if let Some(letter) = first_character(rest) {
            offset += letter.len_utf8();
        } else {
            if context.in_comment() || rest[0] == LATIN1_NON_BREAKING_SPACE && !context.in_string {
                rest[0] = b' ';
            }
            offset += 1;
        }
    }
}

/// If `rest` starts with a line end that has no line feed, its length in bytes. Those are a lone carriage
/// return, NEL (U+0085), and Unicode's line and paragraph separators (U+2028, U+2029).
fn unusual_line_end(rest: &[u8]) -> Option<usize> {
    match rest {
        [b'\r', b'\n', ..] => None,
        [b'\r', ..] => Some(1),
        [0xC2, 0x85, ..] => Some(2),
        [0xE2, 0x80, 0xA8 | 0xA9, ..] => Some(3),
        _ => None,
    }
}

/// The character that `rest` starts with, if it starts with valid UTF-8.
fn first_character(rest: &[u8]) -> Option<char> {
    let start = &rest[..rest.len().min(LONGEST_UTF8_CHARACTER)];
    start.utf8_chunks().next()?.valid().chars().next()
}

/// Whether a byte lies in a string or a comment. The lexer cannot tell us, since it needs UTF-8.
#[derive(Default)]
struct Context {
    in_string: bool,
    in_line_comment: bool,
    open_block_comments: usize,
}

impl Context {
    fn in_comment(&self) -> bool {
        self.in_line_comment || self.open_block_comments > 0
    }

    /// Reads the ASCII character, escape or comment marker that `rest` starts with, and returns its length.
    fn read_ascii(&mut self, rest: &[u8]) -> usize {
        match rest {
            [b'\n', ..] => {
                self.in_string = false;
                self.in_line_comment = false;
            }
            _ if self.in_line_comment => {}
            [b'\\', b'"' | b'\\', ..] if self.in_string => return 2,
            [b'"', ..] if self.open_block_comments == 0 => self.in_string = !self.in_string,
            _ if self.in_string => {}
            [b'%', b'*', ..] => {
                self.open_block_comments += 1;
                return 2;
            }
            [b'*', b'%', ..] if self.open_block_comments > 0 => {
                self.open_block_comments -= 1;
                return 2;
            }
            [b'%', ..] | [b'#', b'!', ..] => self.in_line_comment = true,
            _ => {}
        }
        1
    }
}
