//! Turns the bytes of a file into UTF-8 text, or says why they are not a program.

use super::diagnostic::{Diagnostic, Location};
use super::repair::{needs_repair, repair};

const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
pub(crate) const DOS_END_OF_FILE: u8 = 0x1A;

/// The text of a source file.
pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let mut bytes = transcode(name, bytes)?;
    if u32::try_from(bytes.len()).is_err() {
        return Err(Diagnostic::error_at(None, "a file must be smaller than 4 GiB:").subject(name));
    }
    // DOS marks the end of a file, and some programs pad a file with zeros.
    while let Some(&(0 | DOS_END_OF_FILE)) = bytes.last() {
        bytes.pop();
    }
    if let Some(offset) = memchr::memchr(0, &bytes) {
        let error = error_in_line(name, line_at(&bytes, offset), "the file is binary: it has a zero byte");
        return Err(error.hint("give the program as plain text"));
    }
    if needs_repair(&bytes) {
        repair(&mut bytes);
    }
    String::from_utf8(bytes).map_err(|error| {
        let bytes = error.as_bytes();
        let offset = error.utf8_error().valid_up_to();
        let byte = bytes[offset];
        let message =
            format!("the byte 0x{byte:02X} is not UTF-8, and what it stands for depends on a code page");
        error_in_line(name, line_at(bytes, offset), &message)
            .hint("save the file as UTF-8, for example with: iconv -f WINDOWS-1252 -t UTF-8")
    })
}

/// Takes off a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. Other text stays as it is.
/// Archives and documents are refused.
pub fn transcode(name: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>, Diagnostic> {
    if let Some(format) = ForeignFormat::detect(&bytes) {
        let message = format!("the file is {}", format.description);
        return Err(error_in_line(name, 1, &message).hint(format.advice));
    }
    if bytes.starts_with(UTF8_BYTE_ORDER_MARK) {
        return Ok(bytes.split_off(UTF8_BYTE_ORDER_MARK.len()));
    }
    let Some(encoding) = WideEncoding::detect(&bytes) else { return Ok(bytes) };
    let Some(text) = encoding.decode(&bytes) else {
        let message = format!("the file starts as UTF-{}, but does not go on so", 8 * encoding.unit_bytes);
        return Err(error_in_line(name, 1, &message).hint("save it again as UTF-8"));
    };
    Ok(text.trim_start_matches('\u{FEFF}').into())
}

fn error_in_line(name: &str, line: usize, message: &str) -> Diagnostic {
    Diagnostic::error_at(Some(Location::whole_line(name, line)), message)
}

/// The number of the line that holds the byte at `offset`.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// A kind of file that is not plain text, and that users pass by mistake.
struct ForeignFormat {
    description: &'static str,
    advice: &'static str,
}

impl ForeignFormat {
    /// Recognises a format by the bytes that its files start with.
    fn detect(bytes: &[u8]) -> Option<Self> {
        let found = |description, advice| Some(Self { description, advice });
        if bytes.starts_with(b"\x1f\x8b") {
            found("compressed with gzip", "unpack it, or pipe it in with zcat")
        } else if bytes.starts_with(b"\xfd7zXZ\0") {
            found("compressed with xz", "unpack it, or pipe it in with xzcat")
        } else if bytes.starts_with(b"\x28\xb5\x2f\xfd") {
            found("compressed with zstd", "unpack it, or pipe it in with zstdcat")
        } else if bytes.starts_with(b"BZh") && bytes.get(4..10) == Some(b"1AY&SY") {
            // The byte between the two is the block size.
            found("compressed with bzip2", "unpack it, or pipe it in with bzcat")
        } else if bytes.starts_with(b"PK\x03\x04") {
            found("a zip archive or an office document", "unpack it, or save it as plain text")
        } else if bytes.starts_with(b"%PDF-1.") {
            found("a PDF document", "copy the program into a plain text file")
        } else if bytes.starts_with(b"{\\rtf") {
            found("rich text", "save it as plain text")
        } else {
            None
        }
    }
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct WideEncoding {
    /// The size of a code unit: 2 or 4.
    unit_bytes: usize,
    is_big_endian: bool,
}

impl WideEncoding {
    /// Recognises an encoding by its byte-order mark. Without one, it goes by the zero bytes in the first
    /// two characters, which it takes to be ASCII.
    fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => {
                Some(Self { unit_bytes: 4, is_big_endian: false })
            }
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..0x80, ..] => {
                Some(Self { unit_bytes: 4, is_big_endian: true })
            }
            [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => {
                Some(Self { unit_bytes: 2, is_big_endian: false })
            }
            [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
                Some(Self { unit_bytes: 2, is_big_endian: true })
            }
            _ => None,
        }
    }

    /// The text, or `None` if the bytes are not valid in this encoding.
    fn decode(self, bytes: &[u8]) -> Option<String> {
        if !bytes.len().is_multiple_of(self.unit_bytes) {
            return None;
        }
        let units = bytes.chunks(self.unit_bytes).map(|unit| self.code_unit(unit));
        if self.unit_bytes == 2 {
            char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect()
        } else {
            units.map(char::from_u32).collect()
        }
    }

    fn code_unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }
}
