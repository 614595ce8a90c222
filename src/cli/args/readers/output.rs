//! Reads the options that say what is printed, and how.

use super::syntax::{keyword, numbers};
use crate::GroundFormat;
use crate::cli::args::settings::{Args, Depiction};
use crate::cli::report::{AtomFormat, FormatKind, Print, Quiet};

const DEPICTIONS: [(&str, Depiction); 2] = [("text", Depiction::Text), ("dot", Depiction::Dot)];

/// The highest level of clingo's `--stats`. Here all levels above 0 print the same.
const HIGHEST_STATS_LEVEL: u8 = 2;

/// `--outf`.
pub fn format(args: &mut Args, value: &str) -> Option<()> {
    args.format = keyword(value, FormatKind::OUTF_VALUES)?;
    Some(())
}

/// `--quiet=MODELS[,COSTS[,CALLS]]`. By default, costs are printed like models, and calls are not.
pub fn quiet(args: &mut Args, value: &str) -> Option<()> {
    let mut levels = Vec::new();
    for number in numbers::<usize>(value)? {
        levels.push(match number {
            0 => Print::All,
            1 => Print::Last,
            2 => Print::None,
            _ => return None,
        });
    }
    args.style.quiet = Some(match levels[..] {
        [models] => Quiet { models, costs: models, calls: Print::None },
        [models, costs] => Quiet { models, costs, calls: Print::None },
        [models, costs, calls] => Quiet { models, costs, calls },
        _ => return None,
    });
    Some(())
}

pub fn verbose(args: &mut Args, value: &str) -> Option<()> {
    args.style.verbosity = value.parse().ok()?;
    Some(())
}

/// `--stats=LEVEL[,LEVEL]`. The second level is for clasp's tester, and is only checked.
pub fn stats(args: &mut Args, value: &str) -> Option<()> {
    let levels = numbers::<u8>(value)?;
    if levels.len() > 2 || levels.iter().any(|&level| level > HIGHEST_STATS_LEVEL) {
        return None;
    }
    args.style.prints_statistics = levels[0] > 0;
    Some(())
}

/// `--out-atomf`, in which `%s` or `%0` stands for the atom.
pub fn atom_format(args: &mut Args, value: &str) -> Option<()> {
    let (before, after) = value.split_once("%s").or_else(|| value.split_once("%0"))?;
    let unescaped = |text: &str| text.replace("\\n", "\n").replace("%%", "%");
    args.style.atom_format = Some(AtomFormat { before: unescaped(before), after: unescaped(after) });
    Some(())
}

/// `--out-ifs`: one character, or an escape sequence.
pub fn separator(args: &mut Args, value: &str) -> Option<()> {
    let escapes = [("\\n", '\n'), ("\\t", '\t'), ("\\v", '\x0b'), ("\\\\", '\\')];
    args.style.separator = keyword(value, &escapes).or_else(|| value.parse().ok())?;
    Some(())
}

/// `--show-preds`: signatures such as `p/1`, separated by commas or spaces.
pub fn show_preds(args: &mut Args, value: &str) -> Option<()> {
    for signature in value.split([',', ' ']).filter(|signature| !signature.is_empty()) {
        if !signature.contains('/') {
            return None;
        }
        args.shown_predicates.push(signature.to_owned());
    }
    Some(())
}

/// `--why`. The atom may end in a period, as a fact does.
pub fn why(args: &mut Args, value: &str) -> Option<()> {
    args.why.push(value.trim_end_matches('.').to_owned());
    Some(())
}

pub fn why_format(args: &mut Args, value: &str) -> Option<()> {
    args.why_format = Some(keyword(value, &DEPICTIONS)?);
    Some(())
}

pub fn analyze(args: &mut Args, value: &str) -> Option<()> {
    args.analyze = Some(keyword(value, &DEPICTIONS)?);
    Some(())
}

/// `--output`. The details of `reify` have their own options, which `Args::task` adds.
pub fn ground_format(args: &mut Args, value: &str) -> Option<()> {
    let formats = [
        ("intermediate", GroundFormat::Aspif),
        ("text", GroundFormat::Text),
        ("smodels", GroundFormat::Smodels),
        ("reify", GroundFormat::Reified { components: false, steps: false }),
    ];
    args.output = Some(keyword(value, &formats)?);
    Some(())
}

/// `--pre`, which is clasp's way to ask for the ground program.
pub fn pre(args: &mut Args, value: &str) -> Option<()> {
    args.pre = Some(keyword(value, &[("aspif", GroundFormat::Aspif), ("smodels", GroundFormat::Smodels)])?);
    Some(())
}
