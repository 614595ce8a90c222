//! Turns the bytes of a table into text. Unlike a program, a table may be in a legacy encoding.

use encoding_rs::Encoding;

use super::Messages;
use crate::source::decode::{line_at, transcode};
use crate::source::diagnostic::Diagnostic;

pub(super) fn encoding_named(name: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
}

/// `legacy` names the encoding to use if the bytes are not in Unicode.
pub(super) fn decode(
    bytes: Vec<u8>,
    legacy: Option<&str>,
    messages: &mut Messages<'_>,
) -> Result<String, Diagnostic> {
    const CURE: &str = "save the table as CSV in UTF-8";
    let unknown = |name| Diagnostic::error_at(None, format!("there is no encoding called {name:?}"));
    let legacy = legacy.map(|name| encoding_named(name).ok_or_else(|| unknown(name))).transpose()?;
    let has_byte_order_mark = Encoding::for_bom(&bytes).is_some();
    let bytes = transcode(messages.file, bytes)?;
    if let Some(offset) = memchr::memchr(0, &bytes) {
        return Err(messages
            .error(line_at(&bytes, offset), "the file is binary: it has a zero byte")
            .hint(CURE));
    }
    let error = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error,
    };
    let bytes = error.as_bytes();
    let line = line_at(bytes, error.utf8_error().valid_up_to());
    if has_byte_order_mark {
        return Err(messages.error(line, "the file starts as UTF-8, but this line is not").hint(CURE));
    }
    let encoding = legacy.unwrap_or_else(|| {
        let mut detector = chardetng::EncodingDetector::new();
        detector.feed(bytes, true);
        detector.guess(None, false)
    });
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        return Err(messages
            .error(line, format!("the file is neither UTF-8 nor {}", encoding.name()))
            .hint(CURE));
    }
    if legacy.is_none() {
        let message = format!("the file is not UTF-8, and is taken to be {}", encoding.name());
        messages.inform(
            line,
            message,
            "if its letters come out wrong, give the right one, as in --encoding=windows-1252",
        );
    }
    Ok(text.into_owned())
}
