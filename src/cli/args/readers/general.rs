//! Reads the options about the run as a whole: its mode, input, limits, warnings and documentation.

use std::time::Duration;

use super::syntax::keyword;
use crate::DiagnosticKind;
use crate::cli::args::settings::{Args, HelpLevel, Manual, Mode};

const WARNING_CLASSES: [(&str, DiagnosticKind); 5] = [
    ("atom-undefined", DiagnosticKind::AtomUndefined),
    ("operation-undefined", DiagnosticKind::OperationUndefined),
    ("file-included", DiagnosticKind::FileIncluded),
    ("global-variable", DiagnosticKind::GlobalVariable),
    ("other", DiagnosticKind::Other),
];

pub fn mode(args: &mut Args, value: &str) -> Option<()> {
    let modes = [("clingo", Mode::Clingo), ("gringo", Mode::Gringo), ("clasp", Mode::Clasp)];
    args.mode = Some(keyword(value, &modes)?);
    Some(())
}

/// `--const`. The grounder checks the definition later.
pub fn constant(args: &mut Args, value: &str) -> Option<()> {
    args.constants.push(value.to_owned());
    Some(())
}

/// `--query`. The grounder checks the atom later.
pub fn query(args: &mut Args, value: &str) -> Option<()> {
    args.query = Some(value.to_owned());
    Some(())
}

/// `--probability`. The grounder checks the atom later.
pub fn probability(args: &mut Args, value: &str) -> Option<()> {
    args.weighed.push(value.to_owned());
    Some(())
}

/// `--time-limit`, in seconds, which may have a fraction.
pub fn time_limit(args: &mut Args, value: &str) -> Option<()> {
    let limit = Duration::try_from_secs_f64(value.parse().ok()?).ok()?;
    args.time_limit = if limit.is_zero() { None } else { Some(limit) };
    Some(())
}

/// `--memory-limit`, in mebibytes.
pub fn memory_limit(args: &mut Args, value: &str) -> Option<()> {
    let limit = value.parse().ok()?;
    args.memory_limit = if limit == 0 { None } else { Some(limit) };
    Some(())
}

/// `--warn`. Each occurrence changes what the earlier ones have left.
pub fn warn(args: &mut Args, value: &str) -> Option<()> {
    let value = value.to_ascii_lowercase();
    if value == "all" {
        args.silenced.clear();
    } else if value == "none" {
        args.silenced.extend(WARNING_CLASSES.map(|(_, kind)| kind));
    } else if let Some(class) = value.strip_prefix("no-") {
        args.silenced.push(keyword(class, &WARNING_CLASSES)?);
    } else {
        let enabled = keyword(&value, &WARNING_CLASSES)?;
        args.silenced.retain(|&kind| kind != enabled);
    }
    Some(())
}

/// `--help`. clingo has three levels, of which the last two are the same here.
pub fn help(args: &mut Args, value: &str) -> Option<()> {
    args.help = match value.parse::<u8>().ok()? {
        1 => Some(HelpLevel::Basic),
        2 | 3 => Some(HelpLevel::Full),
        _ => return None,
    };
    Some(())
}

pub fn completions(args: &mut Args, value: &str) -> Option<()> {
    let shell = value.to_ascii_lowercase().parse().ok()?;
    args.manual = Some(Manual::Completions(shell));
    Some(())
}
