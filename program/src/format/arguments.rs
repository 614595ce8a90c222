//! Splits the printed form of a term into its name and its arguments.

/// A term of the form `name(argument, ..)`.
pub(super) struct Function<'a> {
    pub name: &'a str,
    /// Without the spaces around each.
    pub arguments: Vec<&'a str>,
}

impl<'a> Function<'a> {
    /// Splits at the commas that are in no string and no inner term.
    /// Returns `None` if the text does not have this form.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (name, list) = text.strip_suffix(')')?.split_once('(')?;
        let mut arguments = Vec::new();
        let mut start = 0;
        let mut depth = 0usize;
        let mut is_quoted = false;
        let mut is_escaped = false;
        for (position, byte) in list.bytes().enumerate() {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = true,
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'(' => depth += 1,
                b')' => depth = depth.checked_sub(1)?,
                b',' if depth == 0 => {
                    arguments.push(list[start..position].trim());
                    start = position + 1;
                }
                _ => {}
            }
        }
        arguments.push(list[start..].trim());
        Some(Self { name, arguments })
    }
}

/// The arguments of `text`, if it has the form `name(..)`.
pub(super) fn arguments_of<'a>(name: &str, text: &'a str) -> Option<Vec<&'a str>> {
    // Most texts have another name, and this test spares splitting them.
    if !text.strip_prefix(name)?.starts_with('(') {
        return None;
    }
    Some(Function::parse(text)?.arguments)
}
