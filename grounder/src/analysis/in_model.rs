//! The classes that depend on the facts: those of the modularly and of the weakly stratified programs.

use wellset_program::{ProgramLit, Symbol};

use super::membership::Membership;
use super::modular::modular_cycle;
use super::predicate_graph::PredicateGraph;
use super::reduction::Reduction;
use super::structure::Structure;
use super::weak::{Verdict, WeakCheck};
use crate::eval::{GroundAtom, Universe};
use crate::grounder::{Error, Grounder};

/// What a program's rules show once the lower components have their model.
pub struct Reduced {
    /// Ground atoms that keep the program from being modularly stratified, if there are any. Each depends on the
    /// next, and the last on the first.
    pub modular_cycle: Option<Vec<Symbol>>,
    pub weak: Membership,
}

impl Grounder {
    /// `value` is the well-founded model of the step that was just grounded, and `structure` is about its parts.
    pub fn reduced(
        mut self,
        structure: &Structure,
        value: &dyn Fn(ProgramLit) -> Option<bool>,
    ) -> Result<Reduced, Error> {
        let components = PredicateGraph::new(&self.kept, self.names()).components;
        let mut model = self.store.in_model(value);
        let mut possible = Vec::new();
        for predicate in self.store.predicates() {
            possible.push(model.adopt(self.store[predicate].in_model(&|_| Some(true))));
        }
        let reduction = Reduction { components, possible };
        let weak_by_structure = weak_stratification_by_structure(structure);
        let given_rows = std::mem::take(&mut self.given_rows);
        let interrupt = self.interrupt.clone();
        let (cycle, verdict) = self.with_kept_rules(&mut model, &interrupt, |instantiator, rules, _| {
            // A reduced program has only some of the instances.
            let is_local = structure.local.holds == Some(true);
            let cycle = if is_local { None } else { modular_cycle(&reduction, instantiator, rules)? };
            if weak_by_structure.is_some() {
                return Ok((cycle, Verdict::Unknown));
            }
            let universe = Universe::of_everything(rules, instantiator);
            let check = WeakCheck {
                reduction: &reduction,
                universe,
                given_rows: &given_rows,
                has_modular_cycle: cycle.is_some(),
            };
            Ok((cycle, check.run(instantiator, rules)?))
        })?;

        let names = self.names();
        let symbols = |atoms: Vec<GroundAtom>| {
            atoms.iter().map(|atom| names.symbol(atom.predicate, &atom.row)).collect()
        };
        let weak = weak_by_structure.unwrap_or_else(|| match verdict {
            Verdict::Stratified => {
                Membership::new(Some(true), "the lower layers break each cycle through `not` or an aggregate")
            }
            Verdict::Blocked(cycle) => {
                let reason = "a component that depends on no other has a cycle through `not` or an aggregate";
                Membership { cycle: symbols(cycle), ..Membership::new(Some(false), reason) }
            }
            Verdict::Unknown => Membership::new(None, "the instances of a recursion are too many to list"),
        });
        Ok(Reduced { modular_cycle: cycle.map(symbols), weak })
    }
}

/// The answer, if the facts cannot change it.
fn weak_stratification_by_structure(structure: &Structure) -> Option<Membership> {
    if let Some(choice) = &structure.choice {
        let reason =
            format!("a choice or a disjunction has no least model, at {}:{}", choice.file, choice.line);
        return Some(Membership::new(Some(false), reason));
    }
    let classes = [(&structure.local, "it is locally stratified"), (&structure.xy, "it is XY-stratified")];
    let (_, reason) = classes.into_iter().find(|(class, _)| class.holds == Some(true))?;
    Some(Membership::new(Some(true), reason))
}
