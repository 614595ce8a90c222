//! The inflationary semantics (Kolaitis and Papadimitriou 1988): all rules fire together in stages, `not`
//! reads the stage before, and nothing is withdrawn. One round of the fixpoint is one stage.

use wellset_program::aggregate::Sign;

use crate::eval::aggregate::Accumulators;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::{Fixpoint, Workload};
use crate::eval::stop::EvalResult;
use crate::options::Semantics;
use crate::rule::{Goal, Rule};

/// Grounds the rules stage by stage. All their body atoms must be marked as recursive.
pub(super) fn ground_in_stages(instantiator: &mut Instantiator<'_>, rules: &[Rule]) -> EvalResult {
    debug_assert_eq!(instantiator.options.semantics, Semantics::Inflationary);
    let mut initial = Vec::new();
    let mut incremental = Vec::new();
    let mut repeated = Vec::new();
    let mut without_head = Vec::new();
    for rule in rules {
        if rule.derivations().is_empty() {
            without_head.push(rule);
        } else if rule.is_bodiless {
            initial.push(rule);
        } else if rule.body.iter().any(can_turn_true_without_new_match) {
            repeated.push(rule);
        } else {
            incremental.push(rule);
        }
    }

    Fixpoint::run(instantiator, Workload::for_rules(&initial))?;
    let mut stages = Fixpoint::start(instantiator, Workload::for_rules(&incremental))?;
    loop {
        for rule in &repeated {
            let mut task = Task::for_rule(rule);
            task.run_in_full(instantiator, &mut Accumulators::default())?;
            instantiator.groups.forget_rule(rule);
            for head in task.heads() {
                stages.note_changed(head);
            }
        }
        if !stages.run_round(instantiator)? {
            break;
        }
        stages.run_postponed(instantiator)?;
    }

    // Constraints and directives read the last stage.
    for rule in without_head {
        Task::for_rule(rule).run_in_full(instantiator, &mut Accumulators::default())?;
    }
    Ok(())
}

/// Semi-naive evaluation would miss it when such a goal turns true, so its rule runs in full at each stage.
fn can_turn_true_without_new_match(goal: &Goal) -> bool {
    match goal {
        Goal::Collection(_) => true,
        Goal::Atom(goal) => goal.sign == Sign::NotNot,
        _ => false,
    }
}
