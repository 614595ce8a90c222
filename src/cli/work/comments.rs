//! Takes the comments out of a text that arrives line by line. They are written as in a program.

#[derive(Default)]
pub struct Comments {
    /// The line on which each block comment that is still open began, outermost first.
    open_blocks: Vec<usize>,
}

impl Comments {
    /// The line on which a block comment began that has not ended yet.
    pub fn open_since(&self) -> Option<usize> {
        self.open_blocks.first().copied()
    }

    /// The line with this number, with a space for each block comment. It need not be UTF-8.
    pub fn strip(&mut self, mut rest: &[u8], number: usize) -> Vec<u8> {
        let mut kept = Vec::with_capacity(rest.len());
        loop {
            let is_in_block = !self.open_blocks.is_empty();
            let length = match rest {
                [b'%', b'*', ..] => {
                    self.open_blocks.push(number);
                    2
                }
                [b'*', b'%', ..] if is_in_block => {
                    self.open_blocks.pop();
                    kept.push(b' ');
                    2
                }
                [] | [b'%', ..] => return kept,
                _ if is_in_block => 1,
                [first, ..] => {
                    let length = if *first == b'"' { string_length(rest) } else { 1 };
                    kept.extend_from_slice(&rest[..length]);
                    length
                }
            };
            rest = &rest[length..];
        }
    }
}

/// The length of the string that `text` starts with. One that is not closed takes the whole text.
fn string_length(text: &[u8]) -> usize {
    let mut length = 1;
    while length < text.len() && text[length] != b'"' {
        length += if text[length] == b'\\' { 2 } else { 1 };
    }
    text.len().min(length + 1)
}
