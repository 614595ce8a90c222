//! Reads the options that say what a search lists and when it stops: the library's `SolveOptions`.

use super::syntax::{first_and_rest, is_one_of, keyword, numbers};
use crate::cli::args::settings::Args;
use crate::{Enumeration, Optimization, Projection, Strategy};

/// The ways to write that `--solve-limit` sets no limit.
const UNLIMITED: [&str; 3] = ["umax", "-1", "no"];

/// `--models`. As in clingo, -1 asks for the default.
pub fn models(args: &mut Args, value: &str) -> Option<()> {
    args.models = if value == "-1" { None } else { Some(value.parse().ok()?) };
    Some(())
}

/// `--enum-mode`. Modes that differ only in clasp's algorithm mean the same here.
pub fn enum_mode(args: &mut Args, value: &str) -> Option<()> {
    let modes = [
        ("auto", Enumeration::Models),
        ("bt", Enumeration::Models),
        ("record", Enumeration::Models),
        ("domRec", Enumeration::Preferred),
        ("brave", Enumeration::Brave),
        ("cautious", Enumeration::Cautious),
        ("query", Enumeration::Cautious),
    ];
    args.solve.enumeration = keyword(value, &modes)?;
    Some(())
}

/// `--project`, by name or by clasp's number. What follows a comma tunes clasp, and is ignored.
pub fn project(args: &mut Args, value: &str) -> Option<()> {
    let (mode, _) = first_and_rest(value);
    let modes = [
        ("auto", Projection::Automatic),
        ("show", Projection::Shown),
        ("project", Projection::Declared),
        ("no", Projection::None),
    ];
    args.solve.projection = match mode.parse::<u8>() {
        Ok(0) => Projection::None,
        Ok(_) => Projection::Automatic,
        Err(_) => keyword(mode, &modes)?,
    };
    Some(())
}

/// `--opt-mode=MODE[,BOUND..]`.
pub fn opt_mode(args: &mut Args, value: &str) -> Option<()> {
    let (mode, bound) = first_and_rest(value);
    let modes = [
        ("opt", Optimization::Improve),
        ("optN", Optimization::AllOptimal),
        ("enum", Optimization::Bounded),
        ("ignore", Optimization::Ignore),
    ];
    args.solve.optimization = keyword(mode, &modes)?;
    if let Some(bound) = bound {
        args.solve.bound = numbers(bound)?;
    }
    Some(())
}

/// `--opt-stop`: a cost for each priority, or `no`.
pub fn opt_stop(args: &mut Args, value: &str) -> Option<()> {
    args.solve.good_enough = if value.eq_ignore_ascii_case("no") { None } else { Some(numbers(value)?) };
    Some(())
}

/// `--opt-strategy`, by name or by clasp's number. The tactics after a comma are ignored.
pub fn opt_strategy(args: &mut Args, value: &str) -> Option<()> {
    let (strategy, _) = first_and_rest(value);
    args.solve.strategy = match strategy.parse::<u8>() {
        Ok(0..4) => Strategy::BranchAndBound,
        Ok(4..20) => Strategy::CoreGuided,
        _ => keyword(strategy, &[("bb", Strategy::BranchAndBound), ("usc", Strategy::CoreGuided)])?,
    };
    Some(())
}

/// `--solve-limit=CONFLICTS[,RESTARTS]`.
pub fn solve_limit(args: &mut Args, value: &str) -> Option<()> {
    let (conflicts, restarts) = first_and_rest(value);
    if !is_one_of(conflicts, &UNLIMITED) {
        args.solve.conflict_limit = Some(conflicts.trim().parse().ok()?);
    }
    if let Some(restarts) = restarts
        && !is_one_of(restarts, &UNLIMITED)
    {
        args.solve.restart_limit = Some(restarts.trim().parse().ok()?);
    }
    Some(())
}
