//! Bytes to source text: the one place that knows about encodings.

use crate::diagnostic::{Diagnostic, Location};

pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    if u32::try_from(bytes.len()).is_err() {
        return Err(Diagnostic::error_at(None, "a file must be smaller than 4 GiB:").subject(name));
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        Diagnostic::error_at(Some(Location::whole_line(name, line)), "the file is not UTF-8")
    })
}
