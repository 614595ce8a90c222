//! Splits the arguments into options and files.
//!
//! No argument-parsing crate does this as clingo does: a prefix prefers clingo's options to wellset's own,
//! `"-n 0"` may be one argument, an optional value must be attached, and a bare number means `--models`.

use std::ffi::OsString;

use super::spec::{Action, Spec, Takes};
use super::table;

/// One file or option of the command line.
pub enum Argument {
    File(OsString),
    /// The value is empty if the option takes none.
    Option {
        spec: &'static Spec,
        value: String,
    },
}

/// An option as one argument gives it.
struct Mention<'a> {
    spec: &'static Spec,
    /// The value, if it stands in the same argument.
    attached: Option<&'a str>,
}

/// Splits the arguments after the program's name. The error is a message for the user.
pub fn split(mut arguments: impl Iterator<Item = OsString>) -> Result<Vec<Argument>, String> {
    let mut result = Vec::new();
    while let Some(argument) = arguments.next() {
        if argument == "--" {
            result.extend(arguments.map(Argument::File));
            break;
        }
        match recognize(&argument.to_string_lossy())? {
            Some(mention) => result.push(with_value(&mention, &mut arguments)?),
            None => result.push(Argument::File(argument)),
        }
    }
    Ok(result)
}

/// The option that an argument names, or `None` if the argument is a file.
fn recognize(argument: &str) -> Result<Option<Mention<'_>>, String> {
    if let Some(long) = argument.strip_prefix("--") {
        let mention = match long.split_once(['=', ' ']) {
            Some((name, value)) => Mention { spec: find_long(name)?, attached: Some(value) },
            None => Mention { spec: find_long(long)?, attached: None },
        };
        return Ok(Some(mention));
    }
    if let Some(short) = argument.strip_prefix('-')
        && let Some(letter) = short.chars().next()
    {
        let Some(spec) = table::all().find(|spec| spec.short == Some(letter)) else {
            return Err(format!("unknown option: '-{letter}'"));
        };
        let value = &short[letter.len_utf8()..];
        let attached = if value.is_empty() { None } else { Some(value) };
        return Ok(Some(Mention { spec, attached }));
    }
    if !argument.is_empty() && argument.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(Some(Mention { spec: find_long("models")?, attached: Some(argument) }));
    }
    Ok(None)
}

/// The option that a long name, or a prefix of one, stands for.
fn find_long(prefix: &str) -> Result<&'static Spec, String> {
    let negated_prefix = prefix.strip_prefix("no-").filter(|rest| !rest.is_empty());
    // The first test that any option passes decides.
    let tests: [&dyn Fn(&Spec) -> bool; 4] = [
        &|spec| spec.name == prefix,
        &|spec| spec.is_clingos && spec.name.starts_with(prefix),
        &|spec| spec.takes == Takes::Switch && negated_prefix.is_some_and(|rest| spec.name.starts_with(rest)),
        &|spec| spec.name.starts_with(prefix),
    ];
    for passes in tests {
        let candidates: Vec<&Spec> = table::all().filter(|spec| passes(spec)).collect();
        match candidates[..] {
            [] => {}
            [only] => return Ok(only),
            _ => {
                let names: String = candidates.iter().map(|spec| format!("\n  {}", spec.name)).collect();
                return Err(format!("ambiguous option: '{prefix}' could be:{names}"));
            }
        }
    }
    Err(format!("unknown option: '{prefix}'"))
}

/// Completes an option with its value, which it may take from the following arguments.
fn with_value(
    mention: &Mention<'_>,
    following: &mut impl Iterator<Item = OsString>,
) -> Result<Argument, String> {
    let spec = mention.spec;
    let name = spec.name;
    if matches!(spec.action, Action::Refuse) {
        return Err(format!("option '{name}' is not supported by wellset"));
    }
    let value: OsString = match (mention.attached, spec.takes) {
        (Some(_), _) if matches!(spec.action, Action::Set(_)) => {
            return Err(format!("option '{name}' takes no value"));
        }
        // White space alone is a value, as in `--out-ifs=' '`.
        (Some(value), _) if value.trim().is_empty() => value.into(),
        (Some(value), _) => value.trim_start().into(),
        (None, Takes::Value { .. }) => match following.next() {
            Some(value) => value,
            None => return Err(format!("option '{name}' requires a value")),
        },
        (None, Takes::Optional { implied, .. }) => implied.into(),
        (None, Takes::Nothing | Takes::Switch) => OsString::new(),
    };
    match spec.action {
        Action::AddFile => Ok(Argument::File(value)),
        _ => Ok(Argument::Option { spec, value: value.to_string_lossy().into_owned() }),
    }
}
