//! Puts findings about the ground program in terms of the source. The options must ask for traces.

pub(crate) mod explanation;
pub(crate) mod trace;

use wellset_program::aggregate::Sign;
use wellset_program::{Interrupt, ProgramLit};

use crate::eval::{Inquiry, signed};
use crate::explain::explanation::{Source, Step, StepKind, add_premise};
use crate::explain::trace::Origin;
use crate::grounder::{Error, Grounder};
use crate::rewrite::Constants;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::term::{Name, View};

impl Grounder {
    fn origin(&self, origin: u32) -> Option<Origin> {
        self.trace.as_ref()?.origins.get(origin as usize).copied()
    }

    /// Whether a ground constraint with this origin is one that the user can be told of.
    pub fn is_constraint(&self, origin: u32) -> bool {
        matches!(self.origin(origin), Some(Origin::Instance { .. } | Origin::Clash(_)))
    }

    /// Explains ground atoms, given as text, in a model.
    pub fn why(
        &mut self,
        atoms: &[&str],
        value: &dyn Fn(ProgramLit) -> Option<bool>,
    ) -> Result<Vec<Vec<Step>>, Error> {
        let mut constants = Constants::resolve(
            &self.unit.definitions,
            &mut self.symbols,
            &self.sources,
            &mut Report::default(),
        );
        let mut parsed = |text: &&str| {
            let term = self.loader().ground_term(text).and_then(|term| match self.symbols.view(term) {
                View::Function(_, []) => Some(term),
                _ => constants.substitute(term, &mut self.symbols),
            });
            let atom = term.filter(|&term| match self.symbols.view(term) {
                View::Function(functor, _) => functor.name != Name::TUPLE,
                _ => false,
            });
            atom.ok_or_else(|| {
                Error::Input(vec![Diagnostic::error_at(
                    None,
                    format!("{text} is not an atom without variables and operators"),
                )])
            })
        };
        let atoms = atoms.iter().map(&mut parsed).collect::<Result<Vec<_>, _>>()?;
        let (mut model, interrupt) = (self.store.in_model(value), self.interrupt.clone());
        self.with_kept_rules(&mut model, &interrupt, |engine, rules, trace| {
            let mut inquiry = Inquiry::new(engine, rules, trace);
            atoms.into_iter().map(|atom| inquiry.why(atom)).collect()
        })
    }

    /// The instances of constraints, and the input facts that they rest on. After an interrupt, there are no facts.
    pub fn constraints(&mut self, origins: &[u32]) -> Result<(Vec<Source>, Vec<Step>), Error> {
        let origins: Vec<Origin> = origins.iter().filter_map(|&origin| self.origin(origin)).collect();
        let (mut store, interrupt) = (std::mem::take(&mut self.store), self.interrupt.clone());
        let mut describe = |interrupt: Interrupt, wants_facts: bool| {
            self.with_kept_rules(&mut store, &interrupt, |engine, rules, trace| {
                let (mut inquiry, mut atoms) = (Inquiry::new(engine, rules, trace), Vec::new());
                let sources = origins
                    .iter()
                    .map(|&origin| inquiry.constraint(origin, wants_facts.then_some(&mut atoms)))
                    .collect::<Result<_, _>>()?;
                Ok((sources, inquiry.input_facts(atoms)?))
            })
        };
        let described = describe(interrupt, true).or_else(|_| describe(Interrupt::default(), false));
        self.store = store;
        described
    }

    /// Each literal's atom has a rule, with that origin, that reads the next; the last reads the first.
    /// Atoms without a name are left out, and their signs go to the next that has one.
    pub fn describe_loop(&self, cycle: &[(ProgramLit, Option<u32>)]) -> Vec<Step> {
        let texts = self.texts_of(&cycle.iter().map(|(lit, _)| lit.atom()).collect::<Vec<_>>());
        let Some(first) = texts.iter().position(Option::is_some) else { return Vec::new() };
        let (mut steps, mut is_negated) = (Vec::new(), false);
        for turn in 0..=cycle.len() {
            let place = (first + turn) % cycle.len();
            is_negated ^= turn > 0 && cycle[place].0.is_negative();
            let Some(text) = texts[place].clone() else { continue };
            let literal = signed(if std::mem::take(&mut is_negated) { Sign::Not } else { Sign::Plain }, text);
            let source = match cycle[place].1.and_then(|origin| self.origin(origin)) {
                Some(Origin::Statement(span)) if turn < cycle.len() => Some(self.sources.source(span)),
                _ => None,
            };
            let step = Step::new(
                literal,
                if turn < cycle.len() { StepKind::Open } else { StepKind::ClosesLoop },
                source,
            );
            match steps.len().checked_sub(1) {
                Some(last) => _ = add_premise(&mut steps, last, step),
                None => steps.push(step),
            }
        }
        steps
    }
}
