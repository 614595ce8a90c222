//! The questions that the grounder answers about a model or a conflict.

use wellset_program::aggregate::Sign;
use wellset_program::{Atom, Interrupt, ProgramLit};

use super::constraint::{atoms_of_constraint, describe_constraint, input_facts};
use super::explanation::{Source, Step, StepKind, add_premise, signed};
use super::false_atom::explain_false_atom;
use super::inquiry::Inquiry;
use super::proof::Proofs;
use super::trace::Origin;
use super::true_atom::explain_true_atom;
use super::undefined_atom::explain_undefined_atom;
use crate::grounder::{Error, Grounder};
use crate::rewrite::Constants;
use crate::source::diagnostic::Diagnostic;
use crate::store::Store;
use crate::term::{Name, Value, View};

impl Grounder {
    /// Explains ground atoms, given as text, in the model that gives each literal this `value`.
    pub fn why(
        &mut self,
        atoms: &[&str],
        value: &dyn Fn(ProgramLit) -> Option<bool>,
    ) -> Result<Vec<Vec<Step>>, Error> {
        let mut constants = self.constants();
        let mut parsed = Vec::new();
        for text in atoms {
            let Some(atom) = self.parse_atom(text, &mut constants) else {
                let message = format!("{text} is not an atom without variables and operators");
                return Err(Error::Input(vec![Diagnostic::error_at(None, message)]));
            };
            parsed.push(atom);
        }
        let mut model = self.store.in_model(value);
        let interrupt = self.interrupt.clone();
        let definitions = self.definitions();
        self.with_kept_rules(&mut model, &interrupt, |instantiator, rules, trace| {
            for definition in &definitions {
                definition.evaluate(instantiator)?;
            }
            let mut inquiry = Inquiry::new(instantiator, rules, trace);
            let mut proofs = Proofs::default();
            let mut explanations = Vec::new();
            for atom in parsed {
                explanations.push(match inquiry.truth(atom) {
                    Some(true) => explain_true_atom(&mut inquiry, &mut proofs, atom)?,
                    Some(false) => explain_false_atom(&mut inquiry, atom)?.nodes,
                    None => explain_undefined_atom(&mut inquiry, atom)?,
                });
            }
            Ok(explanations)
        })
    }

    /// The atom as a term, with the constants in its arguments replaced.
    fn parse_atom(&mut self, text: &str, constants: &mut Constants) -> Option<Value> {
        let mut term = self.loader().ground_term(text)?;
        // A name alone is an atom, even if there is a constant of that name.
        if !matches!(self.symbols.view(term), View::Function(_, [])) {
            term = constants.substitute(term, &mut self.symbols)?;
        }
        match self.symbols.view(term) {
            View::Function(functor, _) if functor.name != Name::TUPLE => Some(term),
            _ => None,
        }
    }

    pub(super) fn origin(&self, number: u32) -> Option<Origin> {
        self.trace.as_ref()?.origin(number)
    }

    /// Whether a ground constraint with this origin is one that the user can be told of.
    pub fn is_constraint(&self, origin: u32) -> bool {
        matches!(self.origin(origin), Some(Origin::Instance { .. } | Origin::Clash(_)))
    }

    /// The instances of the constraints with these origins, and the input facts that they rest on. After
    /// an interrupt, there are no facts.
    pub fn constraints(&mut self, origins: &[u32]) -> Result<(Vec<Source>, Vec<Step>), Error> {
        let origins: Vec<Origin> = origins.iter().filter_map(|&origin| self.origin(origin)).collect();
        // The grounder's own store serves as the model: its facts are true, and its open atoms undefined.
        let mut store = std::mem::take(&mut self.store);
        let described = match self.constraints_with_facts(&origins, &mut store) {
            Ok(described) => Ok(described),
            Err(_) => self.constraints_alone(&origins, &mut store).map(|sources| (sources, Vec::new())),
        };
        self.store = store;
        described
    }

    fn constraints_with_facts(
        &mut self,
        origins: &[Origin],
        store: &mut Store,
    ) -> Result<(Vec<Source>, Vec<Step>), Error> {
        let interrupt = self.interrupt.clone();
        self.with_kept_rules(store, &interrupt, |instantiator, rules, trace| {
            let mut inquiry = Inquiry::new(instantiator, rules, trace);
            let mut sources = Vec::new();
            let mut atoms = Vec::new();
            for &origin in origins {
                sources.push(describe_constraint(&mut inquiry, origin));
                atoms.extend(atoms_of_constraint(&mut inquiry, origin)?);
            }
            Ok((sources, input_facts(&mut inquiry, atoms)?))
        })
    }

    /// This runs no join, so it is quick and need not heed the interrupt.
    fn constraints_alone(&mut self, origins: &[Origin], store: &mut Store) -> Result<Vec<Source>, Error> {
        self.with_kept_rules(store, &Interrupt::default(), |instantiator, rules, trace| {
            let mut inquiry = Inquiry::new(instantiator, rules, trace);
            Ok(origins.iter().map(|&origin| describe_constraint(&mut inquiry, origin)).collect())
        })
    }

    /// Describes a ground loop as a chain of nodes that comes back to its first atom.
    ///
    /// Each literal's atom has a rule, with the given origin, that reads the next literal, and the last
    /// reads the first. Atoms without a name are left out, and their signs go to the next that has one.
    pub fn describe_loop(&self, cycle: &[(ProgramLit, Option<u32>)]) -> Vec<Step> {
        let atoms: Vec<Atom> = cycle.iter().map(|(lit, _)| lit.atom()).collect();
        let texts = self.texts_of(&atoms);
        let Some(first) = texts.iter().position(Option::is_some) else { return Vec::new() };
        let mut nodes = Vec::new();
        let mut is_negated = false;
        for distance in 0..=cycle.len() {
            let place = (first + distance) % cycle.len();
            let (lit, origin) = cycle[place];
            if distance > 0 && lit.is_negative() {
                is_negated = !is_negated;
            }
            let Some(text) = &texts[place] else { continue };
            let literal = signed(if is_negated { Sign::Not } else { Sign::Plain }, text);
            is_negated = false;
            let node = if distance < cycle.len() {
                Step::new(literal, StepKind::Open, self.statement_of(origin))
            } else {
                Step::new(literal, StepKind::ClosesLoop, None)
            };
            if nodes.is_empty() {
                nodes.push(node);
            } else {
                let last = nodes.len() - 1;
                add_premise(&mut nodes, last, node);
            }
        }
        nodes
    }

    fn statement_of(&self, origin: Option<u32>) -> Option<Source> {
        match self.origin(origin?)? {
            Origin::Statement(span) => Some(self.sources.source(span)),
            Origin::Instance { .. } | Origin::Lazy { .. } | Origin::Clash(_) => None,
        }
    }
}
