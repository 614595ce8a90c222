//! Reads the options that set up the solver: the library's `Options`.

use super::syntax::{first_and_rest, is_one_of, keyword};
use crate::cli::args::settings::Args;
use crate::options::{AGGREGATES, SEMANTICS};
use crate::{DomainDefaults, Lazy, Sign};

/// The most threads that clingo accepts.
const MAX_THREADS: usize = 64;

pub fn semantics(args: &mut Args, value: &str) -> Option<()> {
    args.options.semantics = keyword(value, &SEMANTICS)?;
    Some(())
}

pub fn aggregates(args: &mut Args, value: &str) -> Option<()> {
    args.options.aggregates = keyword(value, &AGGREGATES)?;
    Some(())
}

pub fn lazy(args: &mut Args, value: &str) -> Option<()> {
    args.options.lazy =
        keyword(value, &[("auto", Lazy::Auto), ("never", Lazy::Never), ("always", Lazy::Always)])?;
    Some(())
}

pub fn magic(args: &mut Args, value: &str) -> Option<()> {
    let uses_magic = keyword(value, &[("yes", true), ("no", false)])?;
    args.options.disables_magic = !uses_magic;
    Some(())
}

/// `--seed`. A negative number wraps around.
pub fn seed(args: &mut Args, value: &str) -> Option<()> {
    args.options.seed = value.parse::<i64>().ok()? as u64;
    Some(())
}

/// `--rand-freq`: a share from 0 to 1, or `no`.
pub fn rand_freq(args: &mut Args, value: &str) -> Option<()> {
    let share = if is_one_of(value, &["no"]) { 0.0 } else { value.parse().ok()? };
    if !(0.0..=1.0).contains(&share) {
        return None;
    }
    args.options.random_frequency = share;
    Some(())
}

pub fn sign_def(args: &mut Args, value: &str) -> Option<()> {
    let signs =
        [("asp", Sign::Minimal), ("pos", Sign::Positive), ("neg", Sign::Negative), ("rnd", Sign::Random)];
    args.options.sign = keyword(value, &signs)?;
    Some(())
}

/// `--heuristic`. clasp's other heuristics, and the parameter after a comma, are accepted and ignored.
pub fn heuristic(args: &mut Args, value: &str) -> Option<()> {
    let (name, _) = first_and_rest(value);
    if is_one_of(name, &["domain"]) {
        args.obeys_heuristics = true;
    } else if !is_one_of(name, &["berkmin", "vmtf", "vsids", "unit", "none", "auto"]) {
        return None;
    }
    Some(())
}

/// `--configuration`. It only checks that the value is one of clasp's presets, and not a file.
pub fn configuration(_args: &mut Args, value: &str) -> Option<()> {
    let presets = ["auto", "frumpy", "jumpy", "tweety", "handy", "crafty", "trendy", "many"];
    is_one_of(value, &presets).then_some(())
}

/// `--parallel-mode=THREADS[,MODE]`. The mode is only checked, since the search chooses its own.
pub fn parallel_mode(args: &mut Args, value: &str) -> Option<()> {
    let (threads, mode) = first_and_rest(value);
    let threads = threads.trim().parse().ok()?;
    let is_known_mode = mode.is_none_or(|mode| is_one_of(mode, &["compete", "split"]));
    if !(1..=MAX_THREADS).contains(&threads) || !is_known_mode {
        return None;
    }
    args.options.threads = threads;
    Some(())
}

/// `--dom-mod=MODIFIER[,PICK..]`, each by its name or by clingo's number.
pub fn dom_mod(args: &mut Args, value: &str) -> Option<()> {
    let modifier_codes = [
        ("no", 0),
        ("level", 1),
        ("pos", 2),
        ("true", 3),
        ("neg", 4),
        ("false", 5),
        ("init", 6),
        ("factor", 7),
    ];
    let pick_codes = [("all", 0), ("scc", 1), ("hcc", 2), ("disj", 4), ("opt", 8), ("show", 16)];
    let mut items = value.split(',');
    let modifier = code(items.next()?, &modifier_codes)?;
    let mut picks = 0;
    for item in items {
        picks |= code(item, &pick_codes)?;
    }
    args.domain_defaults = DomainDefaults::from_codes(modifier, picks)?;
    Some(())
}

/// A number that is given as such, or by its name.
fn code(text: &str, names: &[(&str, u32)]) -> Option<u32> {
    keyword(text, names).or_else(|| text.parse().ok())
}

pub fn preserve_facts(args: &mut Args, value: &str) -> Option<()> {
    args.options.preserves_facts = keyword(value, &[("none", false), ("symtab", true)])?;
    Some(())
}
