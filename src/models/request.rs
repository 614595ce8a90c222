//! Turns the options of a search into a request for the ground solver.

use hashbrown::HashSet;
use wellset_program::ProgramLit;
use wellset_solver::{Doubled, Request};

use crate::shown::ShownSymbol;
use crate::{Enumeration, Optimization, Projection, SolveOptions, Solver, Strategy};

/// The atoms of the `#project` statements, if there are any and the options respect them.
fn declared_projection<'a>(solver: &'a Solver, options: &SolveOptions) -> Option<&'a [ProgramLit]> {
    if options.projection == Projection::Shown {
        return None;
    }
    solver.engine.solver()?.projection()
}

/// As in clasp, `#project` statements limit the consequences to their atoms and the facts.
/// They do not limit the answers to a query.
pub(super) fn keep_declared(shown: &mut Vec<ShownSymbol>, solver: &Solver, options: &SolveOptions) {
    if matches!(options.enumeration, Enumeration::Brave | Enumeration::Cautious)
        && !solver.has_query()
        && let Some(declared) = declared_projection(solver, options)
    {
        let declared: HashSet<ProgramLit> = declared.iter().copied().chain([ProgramLit::TRUE]).collect();
        shown.retain(|symbol| declared.contains(&symbol.condition));
    }
}

/// `doubled` is given if the search is for partial stable models.
pub(super) fn request_for(
    solver: &Solver,
    options: &SolveOptions,
    shown: &[ShownSymbol],
    assumed: &[ProgramLit],
    doubled: Option<Doubled>,
) -> Request {
    let certainly = |&lit: &ProgramLit| doubled.map_or(lit, |doubled| doubled.certainly(lit));
    Request {
        enumeration: enumeration_for(solver, options, shown, doubled),
        optimization: match options.optimization {
            Optimization::Improve => wellset_solver::Optimization::One,
            Optimization::AllOptimal => wellset_solver::Optimization::All,
            Optimization::Bounded => wellset_solver::Optimization::Bounded,
            Optimization::Ignore => wellset_solver::Optimization::Ignore,
        },
        strategy: match options.strategy {
            Strategy::Mixed => wellset_solver::Strategy::Mixed,
            Strategy::BranchAndBound => wellset_solver::Strategy::BranchAndBound,
            Strategy::CoreGuided => wellset_solver::Strategy::Cores,
        },
        bound: options.bound.clone(),
        assumptions: assumed.iter().map(certainly).collect(),
        wants_one: options.limit == Some(1),
        conflict_limit: options.conflict_limit,
        restart_limit: options.restart_limit,
    }
}

fn enumeration_for(
    solver: &Solver,
    options: &SolveOptions,
    shown: &[ShownSymbol],
    doubled: Option<Doubled>,
) -> wellset_solver::Enumeration {
    use wellset_solver::Enumeration::{Brave, Cautious, Models, Preferred, Projected};

    match options.enumeration {
        Enumeration::Brave => return Brave(conditions(shown.iter(), doubled)),
        Enumeration::Cautious => return Cautious(conditions(shown.iter(), doubled)),
        Enumeration::Preferred if solver.options.domain_heuristic.is_some() => return Preferred,
        _ => {}
    }
    if options.projection == Projection::None {
        return Models;
    }
    if let Some(declared) = declared_projection(solver, options) {
        return Projected(declared.to_vec());
    }
    if options.projection == Projection::Declared {
        return Projected(Vec::new());
    }
    // As in clasp, a symbol that starts with an underscore is left out of the projection.
    let is_projected =
        |symbol: &&ShownSymbol| !solver.program.texts.get(symbol.text as usize).starts_with('_');
    Projected(conditions(shown.iter().filter(is_projected), doubled))
}

/// The literals that decide whether these symbols are shown. In a doubled program, each has two.
fn conditions<'a>(
    symbols: impl Iterator<Item = &'a ShownSymbol>,
    doubled: Option<Doubled>,
) -> Vec<ProgramLit> {
    let mut lits = Vec::new();
    for symbol in symbols {
        match doubled {
            Some(doubled) => {
                lits.extend([doubled.certainly(symbol.condition), doubled.possibly(symbol.condition)])
            }
            None => lits.push(symbol.condition),
        }
    }
    lits
}
