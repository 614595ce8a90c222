//! Grounds the components of a set of rules, lower ones first.
//!
//! Most rules are written while their component grows. A rule that negates or aggregates atoms of its own
//! component cannot be, and takes two passes: tentative tasks find the atoms that it may derive, and once
//! those are complete it is written, simplified by all that is known by then.

use wellset_program::Lists;
use wellset_program::aggregate::Sign;

use crate::eval::aggregate::Accumulators;
use crate::eval::algebra::ground_chains;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::large::Overseer;
use crate::eval::recursion::{
    Fixpoint, Universe, Workload, add_tentative_tasks, ground_by_stages, ground_in_order, is_listed_fact,
    is_recursive,
};
use crate::eval::stop::EvalResult;
use crate::rule::{Goal, Occurrence, Rule};

/// Grounds `rules` as they stand. Each of the `components` lists the positions of its rules.
pub(super) fn ground_components(
    instantiator: &mut Instantiator<'_>,
    rules: &[Rule],
    components: &Lists<u32>,
) -> EvalResult {
    ground_overseen(instantiator, rules, &in_order(rules, components), None)
}

/// The components that have rules. Listed facts come first, so that they are in the universe of every loop.
pub(super) fn in_order<'c>(rules: &[Rule], components: &'c Lists<u32>) -> Vec<&'c [u32]> {
    let mut components: Vec<&[u32]> = components.iter().filter(|members| !members.is_empty()).collect();
    components.sort_by_key(|members| !is_listed_fact(&rules[members[0] as usize]));
    components
}

/// Grounds the components that the overseer leaves.
pub(super) fn ground_overseen(
    instantiator: &mut Instantiator<'_>,
    rules: &[Rule],
    components: &[&[u32]],
    mut overseer: Option<&mut Overseer<'_>>,
) -> EvalResult {
    instantiator.emitter.begin_rules(rules);
    let needs_universe = |rule: &Rule| {
        instantiator.options.counts_unfounded_atoms(rule)
            && rule.is_on_positive_loop(instantiator.collections())
    };
    let universe = if rules.iter().any(needs_universe) {
        Some(Universe::new(rules, instantiator.collections(), instantiator.registers(), instantiator.store))
    } else {
        None
    };
    for (position, members) in components.iter().enumerate() {
        let _span = tracing::trace_span!("component", rules = members.len()).entered();
        if let Some(overseer) = &mut overseer
            && overseer.takes(instantiator, position)?
        {
            continue;
        }
        let members: Vec<&Rule> = members.iter().map(|&rule| &rules[rule as usize]).collect();
        ground_component(instantiator, &members, universe.as_ref())?;
        for rule in members {
            instantiator.groups.forget_rule(rule);
        }
    }
    Ok(())
}

/// Grounds one component as it stands.
pub(crate) fn ground_component(
    instantiator: &mut Instantiator<'_>,
    rules: &[&Rule],
    universe: Option<&Universe>,
) -> EvalResult {
    let (two_pass, one_pass): (Vec<&Rule>, Vec<&Rule>) =
        rules.iter().partition(|rule| needs_two_passes(rule, instantiator));
    let is_done = if two_pass.is_empty() {
        ground_chains(instantiator, rules)?.is_some()
    } else {
        ground_by_stages(instantiator, rules)? || ground_in_order(instantiator, rules)?
    };
    if is_done {
        return Ok(());
    }

    // First pass: find all atoms of the component.
    let mut workload = Workload::for_rules(&one_pass);
    let mut universe = universe.map(|universe| universe.of_component(rules));
    for rule in &two_pass {
        add_tentative_tasks(instantiator, rule, &mut workload)?;
        if let Some(universe) = &mut universe
            && instantiator.options.counts_unfounded_atoms(rule)
        {
            universe.add_tasks(instantiator, rule, &mut workload.tasks)?;
        }
    }
    Fixpoint::run(instantiator, workload)?;

    // Second pass: write the rules that had to wait.
    for rule in two_pass {
        let mut task = Task::for_rule(rule);
        task.run_in_full(instantiator, &mut Accumulators::default())?;
        if instantiator.emitter.has_oversized_aggregate {
            return Err(instantiator.reporter.oversized_aggregate());
        }
        // This can add atoms, since the range of a sum can hold a value that no subset of its tuples
        // has. Such atoms are false, so they start no new round.
        for head in task.heads() {
            instantiator.store[head].settle();
        }
    }
    Ok(())
}

/// Whether the rule has a goal that cannot be judged until its component is complete.
fn needs_two_passes(rule: &Rule, instantiator: &Instantiator<'_>) -> bool {
    let groups = &instantiator.groups;
    let must_wait = |goal: &Goal| match goal {
        Goal::Atom(goal) if goal.sign == Sign::Plain => {
            goal.occurrence == Occurrence::OnPositiveLoop && instantiator.options.counts_unfounded_atoms(rule)
        }
        _ => is_recursive(goal, groups),
    };
    rule.body.iter().any(must_wait)
        || rule.head.conditions().into_iter().flatten().any(|goal| is_recursive(goal, groups))
}
