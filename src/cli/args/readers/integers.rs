//! Reads the options for integer variables.

use super::syntax::keyword;
use crate::cli::args::settings::Args;
use crate::{IntegerTheory, evaluate_term};

pub fn theory(args: &mut Args, value: &str) -> Option<()> {
    let names = [("auto", None), ("dl", Some(IntegerTheory::Dl)), ("csp", Some(IntegerTheory::Csp))];
    args.options.integer_theory = keyword(value, &names)?;
    Some(())
}

pub fn min_int(args: &mut Args, value: &str) -> Option<()> {
    args.options.least_integer = Some(value.parse().ok()?);
    Some(())
}

pub fn max_int(args: &mut Args, value: &str) -> Option<()> {
    args.options.greatest_integer = Some(value.parse().ok()?);
    Some(())
}

/// `--minimize-variable=VARIABLE[,BOUND]`. The variable may have commas itself.
pub fn minimize_variable(args: &mut Args, value: &str) -> Option<()> {
    let with_bound =
        value.rsplit_once(',').and_then(|(name, bound)| Some((name, Some(bound.trim().parse().ok()?))));
    let (name, bound) = with_bound.unwrap_or((value, None));
    args.options.minimized_variable = Some(evaluate_term(name).ok()?);
    args.options.minimized_variable_bound = bound;
    Some(())
}
