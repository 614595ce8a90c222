//! Ground terms and atoms, as the library takes and returns them.

use std::fmt;

/// A number, string, constant, function, tuple or atom. `Display` gives it as clingo prints it.
///
/// ```
/// use wellset::Symbol;
///
/// let road = Symbol::function("road", ["Bonn".into(), 17.into()]).unwrap();
/// assert_eq!(road.to_string(), r#"road("Bonn",17)"#);
/// assert_eq!(road.name(), Some("road"));
/// assert_eq!(road.arguments()[0].as_string().unwrap(), "Bonn");
/// assert_eq!(road.arguments()[1].as_number(), Some(17));
/// ```
// Kept as its text, so that no depth of nesting can overflow the stack.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbol(String);

fn is_identifier(name: &str) -> bool {
    let rest = name.trim_start_matches(['_', '\'']);
    rest.starts_with(|first: char| first.is_ascii_lowercase())
        && rest.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter))
        && name != "not"
}

impl Symbol {
    pub(crate) fn from_text(text: &str) -> Self {
        Self(text.to_owned())
    }

    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    /// A function or atom, or without arguments a constant. `None` if the name is not an identifier.
    pub fn function(name: &str, arguments: impl IntoIterator<Item = Self>) -> Option<Self> {
        let arguments: Vec<String> = arguments.into_iter().map(|argument| argument.0).collect();
        is_identifier(name).then(|| {
            Self(if arguments.is_empty() {
                name.to_owned()
            } else {
                format!("{name}({})", arguments.join(","))
            })
        })
    }

    /// A tuple.
    pub fn tuple(members: impl IntoIterator<Item = Self>) -> Self {
        let members: Vec<String> = members.into_iter().map(|member| member.0).collect();
        Self(format!("({}{})", members.join(","), if members.len() == 1 { "," } else { "" }))
    }

    /// The classical negation of a function or tuple.
    pub fn negated(&self) -> Option<Self> {
        self.name()?;
        Some(Self(self.0.strip_prefix('-').map_or_else(|| format!("-{}", self.0), str::to_owned)))
    }

    /// Its value, if it is a number.
    pub fn as_number(&self) -> Option<i64> {
        self.0.parse().ok()
    }

    /// Its contents, if it is a string.
    pub fn as_string(&self) -> Option<String> {
        let mut letters = self.0.strip_prefix('"')?.strip_suffix('"')?.chars();
        let unescaped = std::iter::from_fn(|| match letters.next()? {
            '\\' => letters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
            plain => Some(plain),
        });
        Some(unescaped.collect())
    }

    /// The name of a function or constant, without its sign; empty for a tuple.
    pub fn name(&self) -> Option<&str> {
        let unsigned = self.0.strip_prefix('-').unwrap_or(&self.0);
        let name = unsigned.split_once('(').map_or(unsigned, |(name, _)| name);
        (is_identifier(name) || unsigned.starts_with('(')).then_some(name)
    }

    /// Whether it is a classically negated function or tuple.
    pub fn is_negated(&self) -> bool {
        self.0.starts_with('-') && self.name().is_some()
    }

    /// The arguments of a function or the members of a tuple; none for anything else.
    pub fn arguments(&self) -> Vec<Self> {
        let Some((_, list)) = self.name().and_then(|_| self.0.split_once('(')) else { return Vec::new() };
        let (mut depth, mut quoted, mut escaped) = (0, false, false);
        let is_separator = |letter: char| {
            match letter {
                _ if escaped => escaped = false,
                '\\' => escaped = true,
                '"' => quoted = !quoted,
                '(' if !quoted => depth += 1,
                ')' if !quoted => depth -= 1,
                _ => return letter == ',' && !quoted && depth == 0,
            }
            false
        };
        list.strip_suffix(')')
            .unwrap_or(list)
            .split(is_separator)
            .filter(|text| !text.is_empty())
            .map(Self::from_text)
            .collect()
    }
}

impl From<i64> for Symbol {
    fn from(number: i64) -> Self {
        Self(number.to_string())
    }
}

/// Makes a string, not a constant.
impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self(format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
