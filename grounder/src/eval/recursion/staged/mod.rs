//! Evaluates an XY-stratified component to facts, one stage after the other.
//!
//! Each rule gets the further goal that its head is at the present stage, so its joins look up only the atoms of
//! that stage and of those that it reads. [`agenda`] knows the stages at which a rule can have an instance, and
//! [`stratum`] applies the rules.

mod agenda;
mod stratum;

use crate::analysis::stages::{Recursion, Staging};
use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::order::Granularity;
use crate::rule::{AtomPattern, Goal, Head, Numbers, Reg, Rule};
use crate::source::Span;
use crate::term::Comparison;
use agenda::Agenda;
use stratum::Stratum;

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
    let stage_count = evaluate(instantiator, rules, &staging)?;
    let arguments = staging.columns.iter().filter_map(|(&predicate, column)| {
        let signature = instantiator.symbols.signature(instantiator.store[predicate].functor?);
        Some(format!("argument {} of {signature}", column + 1))
    });
    tracing::debug!(
        "{}: evaluated in {stage_count} stages; the stage is {}",
        sources.locate(rules[0].span),
        Vec::from_iter(arguments).join(", ")
    );
    Ok(true)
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
        numbers: Numbers { registers: instantiator.registers(), symbols: instantiator.symbols },
        granularity: Granularity::Atoms,
        store: instantiator.store,
        deriving_rules: rules,
        evaluates_bodies: true,
    };
    let staging = recursion.staging().map_err(|obstacle| Refusal {
        rule: obstacle.rule,
        reason: obstacle.reason(instantiator.reporter.sources),
    })?;
    for (rule, anchor) in rules.iter().zip(&staging.anchors) {
        if anchor.is_none() && agenda::goals_that_bind(stage_of(rule, &staging), rule, instantiator).is_none()
        {
            let reason =
                "its stage is neither a fixed step from one that it reads, nor bound outside the recursion";
            return Err(Refusal { rule: rule.span, reason: reason.to_owned() });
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

/// The head of a rule that is evaluated in stages.
fn head_of(rule: &Rule) -> &AtomPattern {
    let Head::Atom(head) = &rule.head else { unreachable!("only normal rules are evaluated in stages") };
    head
}

/// The register for the stage that a rule derives.
fn stage_of(rule: &Rule, staging: &Staging) -> Reg {
    let head = head_of(rule);
    head.arguments[staging.columns[&head.predicate]].reg
}

/// Derives all facts of the component, and returns the number of stages.
fn evaluate(instantiator: &mut Instantiator<'_>, rules: &[&Rule], staging: &Staging) -> EvalResult<usize> {
    let now = instantiator.registers_mut().fresh();
    let mut at_one_stage = Vec::new();
    for &rule in rules {
        let mut rule = rule.clone();
        rule.body.push(Goal::Compare {
            comparison: Comparison::Equal,
            left: stage_of(&rule, staging),
            right: now,
        });
        at_one_stage.push(rule);
    }
    let strata = staging.strata.iter().filter(|members| !members.is_empty());
    let mut strata: Vec<Stratum<'_>> =
        strata.map(|members| Stratum::new(members, &at_one_stage, staging, now)).collect();

    let mut agenda = Agenda::new(instantiator, rules, staging)?;
    let mut stage_count: usize = 0;
    let mut planned_for = None;
    while let Some(stage) = agenda.next_stage() {
        stage_count += 1;
        // A plan suits the usual size of a stage, which can change whenever the atoms or the stages double.
        let atom_count: usize =
            staging.columns.keys().map(|&predicate| instantiator.store[predicate].len()).sum();
        let magnitudes = [atom_count.checked_ilog2(), stage_count.checked_ilog2()];
        let must_plan = planned_for.replace(magnitudes) != Some(magnitudes);

        instantiator.machine.bindings.set(now, stage);
        for stratum in &mut strata {
            if must_plan {
                stratum.forget_plans(instantiator);
            }
            stratum.derive(instantiator)?;
        }
        agenda.add_successors(stage, instantiator);
    }

    // A stage without a successor is a fault in the program. These runs derive nothing, but report it.
    for (rule, anchor) in rules.iter().zip(&staging.anchors) {
        if anchor.is_some_and(|anchor| agenda.has_failed_to_step(anchor)) {
            instantiator.groups.forget_rule(rule);
            Task::for_rule(rule).run_in_full(instantiator, &mut Accumulators::default())?;
        }
    }
    Ok(stage_count)
}
