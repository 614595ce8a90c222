//! Bytes to source text: the one place that knows about encodings.

use crate::source::diagnostic::{Diagnostic, Location};

/// How files that are no text begin, what they are, and what to do with them.
const FOREIGN: [(&[u8], &str, &str); 7] = [
    (b"\x1f\x8b", "compressed with gzip", "unpack it, or pipe it in with zcat"),
    (b"\xfd7zXZ\0", "compressed with xz", "unpack it, or pipe it in with xzcat"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it, or pipe it in with zstdcat"),
    (b"BZh91AY&SY", "compressed with bzip2", "unpack it, or pipe it in with bzcat"),
    (b"PK\x03\x04", "a zip archive or an office document", "unpack it, or save it as plain text"),
    (b"%PDF-1.", "a PDF document", "copy the program into a plain text file"),
    (b"{\\rtf", "rich text", "save it as plain text"),
];

fn error(name: &str, line: usize, message: &str, hint: &str) -> Diagnostic {
    Diagnostic::error_at(Some(Location::whole_line(name, line)), message).hint(hint)
}

fn line_at(bytes: &[u8], place: usize) -> usize {
    1 + bytes[..place].iter().filter(|&&byte| byte == b'\n').count()
}

/// Takes off a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. Other text stays as it is.
pub fn transcode(name: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>, Diagnostic> {
    // The fourth byte of bzip2 is its block size.
    let fits = |magic: &[u8]| {
        bytes.starts_with(magic)
            || magic.starts_with(b"BZh") && bytes.starts_with(b"BZh") && bytes.get(4..10) == Some(&magic[4..])
    };
    if let Some((_, what, cure)) = FOREIGN.iter().find(|(magic, ..)| fits(magic)) {
        return Err(error(name, 1, &format!("the file is {what}"), cure));
    }
    // Without a mark, the zero bytes of the first letters, which are ASCII in any program, tell.
    let (width, is_big_endian) = match bytes[..] {
        [0xEF, 0xBB, 0xBF, ..] => return Ok(bytes.split_off(3)),
        [0xFF, 0xFE, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..0x80, ..] => (4, true),
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => (2, false),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => (2, true),
        _ => return Ok(bytes),
    };
    let units = bytes.chunks(width).map(|unit| {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if is_big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    });
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let text = text.filter(|_| bytes.len().is_multiple_of(width));
    let damaged = || {
        error(
            name,
            1,
            &format!("the file starts as UTF-{}, but does not go on so", 8 * width),
            "save it again as UTF-8",
        )
    };
    Ok(text.ok_or_else(damaged)?.trim_start_matches('\u{FEFF}').into())
}

pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let mut bytes = transcode(name, bytes)?;
    if u32::try_from(bytes.len()).is_err() {
        return Err(Diagnostic::error_at(None, "a file must be smaller than 4 GiB:").subject(name));
    }
    // DOS marks the end of a file, and some programs pad it.
    while bytes.pop_if(|last| matches!(last, 0 | 0x1A)).is_some() {}
    if let Some(place) = memchr::memchr(0, &bytes) {
        return Err(error(
            name,
            line_at(&bytes, place),
            "the file is binary: it has a zero byte",
            "give the program as plain text",
        ));
    }
    if std::str::from_utf8(&bytes).is_err()
        || memchr::memchr3_iter(b'\r', 0xC2, 0xE2, &bytes)
            .any(|place| odd_line_end(&bytes[place..]).is_some())
    {
        repair(&mut bytes);
    }
    String::from_utf8(bytes).map_err(|fault| {
        let (bytes, place) = (fault.as_bytes(), fault.utf8_error().valid_up_to());
        let message = format!(
            "the byte 0x{:02X} is not UTF-8, and what it stands for depends on a code page",
            bytes[place]
        );
        error(
            name,
            line_at(bytes, place),
            &message,
            "save the file as UTF-8, for example with: iconv -f WINDOWS-1252 -t UTF-8",
        )
    })
}

/// The length of a line end that has no line feed: a lone CR, NEL, or Unicode's separators.
fn odd_line_end(rest: &[u8]) -> Option<usize> {
    match rest {
        [b'\r', b'\n', ..] => None,
        [b'\r', ..] => Some(1),
        [0xC2, 0x85, ..] => Some(2),
        [0xE2, 0x80, 0xA8 | 0xA9, ..] => Some(3),
        _ => None,
    }
}

/// Outside strings, makes each line end a line feed and each legacy non-breaking space a space; in
/// comments, blanks all legacy bytes. Every byte keeps its place.
fn repair(bytes: &mut [u8]) {
    let (mut place, mut in_string, mut in_line_comment, mut block_depth) = (0, false, false, 0usize);
    while place < bytes.len() {
        let rest = &mut bytes[place..];
        if let Some(length) = odd_line_end(rest).filter(|_| !in_string) {
            rest[..length].fill(b' ');
            rest[length - 1] = b'\n';
        }
        let mut length = 1;
        match *rest {
            [b'\n', ..] => (in_string, in_line_comment) = (false, false),
            [first @ 0x80..=0xFF, ..] => match rest[..rest.len().min(4)]
                .utf8_chunks()
                .next()
                .and_then(|chunk| chunk.valid().chars().next())
            {
                Some(letter) => length = letter.len_utf8(),
                None if in_line_comment || block_depth > 0 || first == 0xA0 && !in_string => rest[0] = b' ',
                None => {}
            },
            _ if in_line_comment => {}
            [b'\\', b'"' | b'\\', ..] if in_string => length = 2,
            [b'"', ..] if block_depth == 0 => in_string = !in_string,
            _ if in_string => {}
            [b'%', b'*', ..] => (block_depth, length) = (block_depth + 1, 2),
            [b'*', b'%', ..] if block_depth > 0 => (block_depth, length) = (block_depth - 1, 2),
            [b'%', ..] | [b'#', b'!', ..] => in_line_comment = true,
            _ => {}
        }
        place += length;
    }
}
