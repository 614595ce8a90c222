//! Splits arguments into options and files as clingo does, which no argument crate can: prefixes
//! resolve in two tiers, `"-n 0"` is one argument, and optional values must be attached.

use std::ffi::OsString;

use super::table::{Spec, Support, Takes, specs};

pub enum Argument {
    Option(Spec, String),
    File(OsString),
}

fn resolve(prefix: &str) -> Result<Spec, String> {
    let negated = |spec: &Spec| {
        spec.takes == Takes::Switch
            && prefix.strip_prefix("no-").is_some_and(|rest| !rest.is_empty() && spec.name.starts_with(rest))
    };
    let tiers: [&dyn Fn(&Spec) -> bool; 4] = [
        &|spec| spec.name == prefix,
        &|spec| spec.is_clingos && spec.name.starts_with(prefix),
        &negated,
        &|spec| spec.name.starts_with(prefix),
    ];
    for fits in tiers {
        match specs().filter(fits).collect::<Vec<_>>().as_slice() {
            [] => {}
            [only] => return Ok(*only),
            several => {
                let names: Vec<String> = several.iter().map(|spec| format!("\n  {}", spec.name)).collect();
                return Err(format!("ambiguous option: '{prefix}' could be:{}", names.concat()));
            }
        }
    }
    Err(format!("unknown option: '{prefix}'"))
}

pub fn split(arguments: impl IntoIterator<Item = OsString>) -> Result<Vec<Argument>, String> {
    let mut arguments = arguments.into_iter();
    let mut result = Vec::new();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        let (spec, attached) = if text == "--" {
            result.extend(arguments.by_ref().map(Argument::File));
            break;
        } else if let Some(long) = text.strip_prefix("--") {
            let (name, value) =
                long.split_once(['=', ' ']).map_or((long, None), |(name, value)| (name, Some(value)));
            (resolve(name)?, value)
        } else if let Some(letter) = text.strip_prefix('-').and_then(|rest| rest.chars().next()) {
            let spec = specs()
                .find(|spec| spec.short == Some(letter))
                .ok_or_else(|| format!("unknown option: '-{letter}'"))?;
            (spec, Some(&text[1 + letter.len_utf8()..]).filter(|rest| !rest.is_empty()))
        } else if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
            (resolve("models")?, Some(&*text))
        } else {
            result.push(Argument::File(argument));
            continue;
        };
        let attached = attached.map(|value| if value.trim().is_empty() { value } else { value.trim_start() });
        let value = match (spec.takes, attached) {
            _ if spec.support == Support::Refused => {
                return Err(format!("option '{}' is not supported by wellset", spec.name));
            }
            (Takes::Nothing | Takes::Switch, Some(_)) if spec.support != Support::Tuning => {
                return Err(format!("option '{}' takes no value", spec.name));
            }
            (_, Some(value)) => value.to_owned(),
            (Takes::Value(_), None) => match arguments.next() {
                Some(next) if spec.name == "file" => {
                    result.push(Argument::File(next));
                    continue;
                }
                Some(next) => next.to_string_lossy().into_owned(),
                None => return Err(format!("option '{}' requires a value", spec.name)),
            },
            (Takes::Optional(_, implied), None) => implied.to_owned(),
            (Takes::Nothing | Takes::Switch, None) => String::new(),
        };
        result.push(if spec.name == "file" {
            Argument::File(value.into())
        } else {
            Argument::Option(spec, value)
        });
    }
    Ok(result)
}
