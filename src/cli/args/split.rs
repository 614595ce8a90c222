//! Splits the arguments into options and files.
//!
//! No argument-parsing crate does this as clingo does: a prefix prefers clingo's options to wellset's own,
//! `"-n 0"` may be one argument, an optional value must be attached, and a bare number means `--models`.

use std::ffi::OsString;

use super::spec::{Action, Spec, Takes};

/// One file or option of the command line.
pub enum Argument<'s> {
    File(OsString),
    /// The value is empty if the option takes none.
    Option {
        spec: &'s Spec<'s>,
        value: String,
    },
}

/// An option as one argument gives it.
struct Mention<'a, 's> {
    spec: &'s Spec<'s>,
    /// The value, if it stands in the same argument.
    attached: Option<&'a str>,
}

/// Splits the arguments after the program's name, by these options. The error is a message for the user.
pub fn split<'s>(
    mut arguments: impl Iterator<Item = OsString>,
    specs: &[&'s Spec<'s>],
) -> Result<Vec<Argument<'s>>, String> {
    let mut result = Vec::new();
    while let Some(argument) = arguments.next() {
        if argument == "--" {
            result.extend(arguments.map(Argument::File));
            break;
        }
        match recognize(&argument.to_string_lossy(), specs)? {
            Some(mention) => result.push(with_value(&mention, &mut arguments)?),
            None => result.push(Argument::File(argument)),
        }
    }
    Ok(result)
}

/// The option that an argument names, or `None` if the argument is a file.
fn recognize<'a, 's>(argument: &'a str, specs: &[&'s Spec<'s>]) -> Result<Option<Mention<'a, 's>>, String> {
    if let Some(long) = argument.strip_prefix("--") {
        if let Some((name, value)) = long.split_once(['=', ' ']) {
            return Ok(Some(Mention { spec: find_long(name, specs)?, attached: Some(value) }));
        }
        let spec = find_long(long, specs)?;
        let is_negated = spec.takes == Takes::Switch && !spec.name.starts_with(long);
        return Ok(Some(Mention { spec, attached: is_negated.then_some("false") }));
    }
    if let Some(short) = argument.strip_prefix('-')
        && let Some(letter) = short.chars().next()
    {
        let Some(spec) = specs.iter().find(|spec| spec.short == Some(letter)) else {
            return Err(format!("unknown option: '-{letter}'"));
        };
        let value = &short[letter.len_utf8()..];
        let attached = if value.is_empty() { None } else { Some(value) };
        return Ok(Some(Mention { spec, attached }));
    }
    if !argument.is_empty() && argument.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(Some(Mention { spec: find_long("models", specs)?, attached: Some(argument) }));
    }
    Ok(None)
}

/// The option that a long name, or a prefix of one, stands for.
fn find_long<'s>(prefix: &str, specs: &[&'s Spec<'s>]) -> Result<&'s Spec<'s>, String> {
    let negated_prefix = prefix.strip_prefix("no-").filter(|rest| !rest.is_empty());
    // The first test that any option passes decides.
    let negates = |spec: &Spec<'_>| {
        spec.takes == Takes::Switch && negated_prefix.is_some_and(|rest| spec.name.starts_with(rest))
    };
    let tests: [&dyn Fn(&Spec<'_>) -> bool; 5] = [
        &|spec| spec.name == prefix,
        &|spec| spec.is_clingos && spec.name.starts_with(prefix),
        &|spec| !spec.is_theory_tuning && negates(spec),
        &|spec| !spec.is_theory_tuning && spec.name.starts_with(prefix),
        &|spec| negates(spec) || spec.name.starts_with(prefix),
    ];
    for passes in tests {
        let candidates: Vec<&Spec<'_>> = specs.iter().copied().filter(|spec| passes(spec)).collect();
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
fn with_value<'s>(
    mention: &Mention<'_, 's>,
    following: &mut impl Iterator<Item = OsString>,
) -> Result<Argument<'s>, String> {
    let spec = mention.spec;
    let name = spec.name;
    if matches!(spec.action, Action::Refuse) {
        let separator = if spec.help.is_empty() { "" } else { ": " };
        return Err(format!("option '{name}' is not supported by wellset{separator}{}", spec.help));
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
        (None, Takes::Switch) => "true".into(),
        (None, Takes::Nothing) => OsString::new(),
    };
    match spec.action {
        Action::AddFile => Ok(Argument::File(value)),
        _ => Ok(Argument::Option { spec, value: value.to_string_lossy().into_owned() }),
    }
}
