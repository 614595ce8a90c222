//! Evaluates an XY-stratified component to facts, one stage after the other.
//!
//! [`split`] restricts each rule to the present stage, so that its joins look up only the atoms of that stage and
//! of those that it reads. [`agenda`] knows the stages at which a rule can have an instance, [`applier`] applies it
//! at one, and [`run`] connects them.

mod agenda;
mod applier;
mod run;
mod split;

use hashbrown::HashSet;

use crate::analysis::stages::{Recursion, Staging, stages_of_atoms};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::order::Granularity;
use crate::rewrite::Closure;
use crate::rule::{Head, Rule};
use crate::source::Span;

/// Each has a copy of its rule's body, so the space grows as their square.
const MOST_LOOSE_ATOMS: usize = 256;

/// A rule that keeps a component from being evaluated in stages, and what it does wrong.
struct Refusal {
    rule: Span,
    reason: String,
}

/// Grounds a component that negates or aggregates its own atoms. Returns false, with nothing derived, if
/// it has no stages.
pub(crate) fn ground_by_stages(instantiator: &mut Instantiator<'_>, rules: &[&Rule]) -> EvalResult<bool> {
    if !instantiator.options.settles_stages(rules) {
        return Ok(false);
    }
    let sources = instantiator.reporter.sources;
    let staging = match find_staging(instantiator, rules) {
        Ok(staging) => staging,
        Err(Refusal { rule, reason }) => {
            tracing::debug!("{}: not evaluated in stages: {reason}", sources.locate(rule));
            return Ok(false);
        }
    };
    run::evaluate(instantiator, rules, &staging)?;
    let arguments = staging.columns.iter().filter_map(|(&predicate, column)| {
        let signature = instantiator.symbols.signature(instantiator.store[predicate].functor?);
        Some(format!("argument {} of {signature}", column + 1))
    });
    tracing::debug!(
        "{}: evaluated in {}; the stage is {}",
        sources.locate(rules[0].span),
        count_stages(instantiator, &staging),
        Vec::from_iter(arguments).join(", ")
    );
    Ok(true)
}

/// How many stages have atoms, in words.
fn count_stages(instantiator: &Instantiator<'_>, staging: &Staging) -> String {
    let stages: HashSet<_> = stages_of_atoms(&staging.columns, instantiator.store).collect();
    if stages.len() == 1 { "1 stage".to_owned() } else { format!("{} stages", stages.len()) }
}

fn find_staging(instantiator: &Instantiator<'_>, rules: &[&Rule]) -> Result<Staging, Refusal> {
    for rule in rules {
        if let Some(reason) = obstacle_to_facts(instantiator, rule) {
            return Err(Refusal { rule: rule.span, reason });
        }
    }
    let recursion = Recursion {
        rules,
        collections: instantiator.collections(),
        numbers: instantiator.numbers(),
        granularity: Granularity::Atoms,
        store: instantiator.store,
        deriving_rules: rules,
        evaluates_bodies: true,
    };
    let staging = recursion.staging().map_err(|obstacle| Refusal {
        rule: obstacle.rule,
        reason: obstacle.reason(instantiator.reporter.sources),
    })?;
    for (rule, stages) in rules.iter().zip(&staging.rules) {
        if stages.loose_atoms.len() > MOST_LOOSE_ATOMS {
            let reason = format!("it reads more than {MOST_LOOSE_ATOMS} atoms at no fixed step");
            return Err(Refusal { rule: rule.span, reason });
        }
        let early_goals = split::early_goals(&rule.body, stages.derived, instantiator);
        if !Closure::of(&early_goals, instantiator.registers()).is_bound(stages.derived) {
            let reason = "its stage is the value of a recursive aggregate".to_owned();
            return Err(Refusal { rule: rule.span, reason });
        }
    }
    Ok(staging)
}

/// Why the rule could derive an atom that is not a fact.
fn obstacle_to_facts(instantiator: &Instantiator<'_>, rule: &Rule) -> Option<String> {
    let Head::Atom(head) = &rule.head else { return Some("its head is not a single atom".to_owned()) };
    if rule.is_speculative {
        return Some("it is restricted to a query".to_owned());
    }
    let mut atoms = vec![head];
    rule.each_atom(instantiator.collections(), &mut |goal, _| atoms.push(&goal.atom));
    let open = atoms.into_iter().find(|atom| !instantiator.store[atom.predicate].is_all_facts())?;
    Some(format!("{} has instances that are not facts", instantiator.reporter.sources.quote(open.span)))
}
