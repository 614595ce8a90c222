//! The outline of grounding one step.

mod components;
mod end_of_step;
mod inflationary;
mod race;
mod trial;

use wellset_program::Lists;

use super::instantiator::Instantiator;
use super::stop::EvalResult;
use crate::eval::large::{LargeRules, Overseer};
use crate::magic::Restricted;
use crate::rule::{Rule, RuleSet};
use crate::syntax::Unit;
pub(crate) use components::ground_component;
pub(crate) use end_of_step::{end_step, show_terms};

/// The order in which the rules of a step are evaluated.
pub(crate) enum RuleOrder {
    /// One component after another. Each is a list of positions among the rules.
    Components(Lists<u32>),
    /// All rules together, in the stages of the inflationary semantics.
    Stages,
}

/// Grounds the rules of a step. `restricted` has the further rules that are grounded only as far as a
/// query needs them, and `unit` says what to show. Returns the components that `large` has postponed.
pub(crate) fn ground_step(
    instantiator: &mut Instantiator<'_>,
    set: &RuleSet,
    order: &RuleOrder,
    restricted: Option<Restricted>,
    large: Option<&mut LargeRules>,
    unit: &Unit,
) -> EvalResult<Vec<Vec<Rule>>> {
    let rules = &set.rules;
    let mut postponed = Vec::new();
    number_facts(instantiator);
    match (order, large) {
        (RuleOrder::Components(components), Some(large)) => {
            let components = components::in_order(rules, components);
            let mut overseer = Overseer::new(large, set, &components);
            components::ground_overseen(instantiator, rules, &components, Some(&mut overseer))?;
            postponed = overseer.postponed;
            large.hand_over(instantiator);
        }
        (RuleOrder::Components(components), None) => {
            components::ground_components(instantiator, rules, components)?
        }
        (RuleOrder::Stages, _) => inflationary::ground_in_stages(instantiator, rules)?,
    }
    if let Some(mut restricted) = restricted {
        race::ground_restricted(instantiator, &mut restricted)?;
        components::ground_components(instantiator, &restricted.query.rules, &restricted.query.components)?;
    }
    number_facts(instantiator);
    end_step(instantiator, unit, &set.projected)?;
    if postponed.is_empty() {
        show_terms(instantiator);
    }
    Ok(postponed)
}

/// Numbers the facts so far, if the options ask for that. So the given facts come first, as in clingo.
fn number_facts(instantiator: &mut Instantiator<'_>) {
    let limit = instantiator.options.numbered_facts;
    instantiator.emitter.atoms(instantiator.store, instantiator.symbols).number_new_facts(limit);
}
