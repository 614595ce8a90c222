//! Evaluates a recursion through aggregates to facts, if its groups can be closed one after another.
//!
//! The general path lists every value that a recursive assignment might take. Here each group gets its
//! one value, as soon as no tuple that is still to come can change it. Two orders ensure that:
//! - by cost, as in Dijkstra's shortest paths ([`costs`]);
//! - by the dependencies between the groups in the data ([`skeleton`]).
//!
//! Whether an order applies is checked before any atom of the component is derived.

mod agenda;
mod close;
mod costs;
mod definite;
mod skeleton;

use wellset_program::aggregate::Meaning;

use super::goals::is_recursive_collection;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rule::{Goal, Rule};
use close::{ClosingOrder, close_groups};
use definite::{DefiniteRule, equated_variable};

const FALLBACK: &str = "so the recursive aggregate is grounded for every value";

/// Grounds a component by closing its groups in order. Returns false, with nothing derived, if the
/// component must take the general path.
pub(crate) fn ground_in_order(instantiator: &mut Instantiator<'_>, rules: &[&Rule]) -> EvalResult<bool> {
    let options = instantiator.options;
    let semantics_allows_it =
        !rules.iter().any(|rule| options.counts_unfounded_atoms(rule)) && options.meaning() != Meaning::Ks;
    if !semantics_allows_it || !has_recursive_assignment(instantiator, rules) {
        return Ok(false);
    }
    let mut definite = Vec::new();
    for rule in rules {
        let Some(rule) = DefiniteRule::new(rule, instantiator) else {
            let reason = "this rule chooses, reads atoms that are not facts, or negates its own recursion";
            tracing::debug!("{}: {reason}, {FALLBACK}", instantiator.reporter.sources.locate(rule.span));
            return Ok(false);
        };
        definite.push(rule);
    }
    let Some(order) = find_order(instantiator, &definite)? else { return Ok(false) };
    close_groups(instantiator, &definite, &order)?;
    Ok(true)
}

fn has_recursive_assignment(instantiator: &Instantiator<'_>, rules: &[&Rule]) -> bool {
    rules.iter().flat_map(|rule| &rule.body).any(|goal| {
        let Goal::Collection(goal) = goal else { return false };
        is_recursive_collection(goal, &instantiator.groups)
            && equated_variable(goal, instantiator.registers()).is_some()
    })
}

/// An order in which the groups can be closed, if one is known.
fn find_order(
    instantiator: &mut Instantiator<'_>,
    rules: &[DefiniteRule<'_>],
) -> EvalResult<Option<ClosingOrder>> {
    let sources = instantiator.reporter.sources;
    let first_with_aggregate = rules.iter().find(|rule| !rule.aggregates.is_empty()).unwrap_or(&rules[0]);
    let log = |finding: &str| tracing::debug!("{}: {finding}", sources.locate(first_with_aggregate.span));

    if can_settle_best_first(instantiator, rules)
        && let Some(extremum) = costs::worsening_extremum(
            rules,
            instantiator.store,
            instantiator.symbols,
            instantiator.registers(),
        )
    {
        log("costs only worsen along the recursion, so the best are settled first");
        return Ok(Some(ClosingOrder::BestFirst(extremum)));
    }
    if let Some(ranks) = skeleton::rank_groups(instantiator, rules)? {
        log("no group depends on itself, so each is evaluated once");
        return Ok(Some(ClosingOrder::ByRank(ranks)));
    }
    log(&format!("a group may depend on itself, and costs are not known to worsen, {FALLBACK}"));
    Ok(None)
}

/// Whether the meaning of aggregates lets an extremum rest on its best tuple alone.
fn can_settle_best_first(instantiator: &Instantiator<'_>, rules: &[DefiniteRule<'_>]) -> bool {
    let options = instantiator.options;
    let mut goals = rules.iter().flat_map(|rule| &rule.aggregates).map(|aggregate| aggregate.goal);
    // Under the semantics of Gelfond and Zhang, a worse tuple that comes later closes a vicious circle.
    options.meaning() != Meaning::Gz
        && !goals.any(|goal| options.reads_subsets_of_facts(goal, instantiator.groups.collection(goal)))
}
