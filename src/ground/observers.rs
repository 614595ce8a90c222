//! Tells the observers what has been added to the waiting step.
//!
//! They read the step after each grounding, and not while it runs. So a solver without observers pays
//! nothing for them, and they see only the rules of a query's winning strategy.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use wellset_program::{Directive, HeadKind, LabelKind, Program, ProgramLit};

use super::{Atom, Event, Head, Heuristic, Literal, Modifier, Observer};
use crate::theory::{ElementId, TermId};
use crate::{Error, External, Solver};

/// How much a program has of each kind of statement.
#[derive(Clone, Copy, Default)]
struct Extent {
    atom_bound: usize,
    rules: usize,
    directives: usize,
    labels: usize,
    theory_terms: usize,
    theory_elements: usize,
    theory_atoms: usize,
}

impl Extent {
    fn of(program: &Program) -> Self {
        Self {
            atom_bound: program.atom_bound(),
            rules: program.rule_count(),
            directives: program.directives.len(),
            labels: program.labels.len(),
            theory_terms: program.theory.terms().len(),
            theory_elements: program.theory.elements().len(),
            theory_atoms: program.theory.atoms().len(),
        }
    }
}

/// A solver's observers, and what they have been told.
#[derive(Default)]
pub(crate) struct Observers {
    /// The lock is never contended. It keeps the solver `Sync`.
    all: Vec<Mutex<Box<dyn Observer>>>,
    told: Extent,
    has_begun: bool,
    is_in_step: bool,
    has_failed: bool,
}

impl Observers {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Counts all that the program has as told.
    pub fn skip(&mut self, program: &Program) {
        self.told = Extent::of(program);
    }

    /// Whether an error has kept them from hearing a part of the program.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    fn send(&mut self, event: &Event) -> Result<(), Error> {
        for observer in &mut self.all {
            let observer = observer.get_mut().unwrap_or_else(PoisonError::into_inner);
            if let Err(error) = observer.observe(event) {
                self.has_failed = true;
                return Err(Error::Callback(error));
            }
        }
        Ok(())
    }
}

impl Solver {
    /// Adds an observer of all that is added to the ground program from now on. It hears of the rules of
    /// a grounding when that has ended. Each fact gets an atom and a rule. An error of an observer leaves
    /// the solver unusable, since the rest of the program would go unheard.
    pub fn add_observer(&mut self, observer: impl Observer + 'static) {
        self.try_to_ground_everything();
        self.grounder.write_too();
        if self.observers.is_empty() {
            self.observers.skip(&self.program);
        }
        self.observers.all.push(Mutex::new(Box::new(observer)));
        self.grounder.number_facts(usize::MAX);
    }

    /// Tells the observers that a step has begun, unless they know.
    pub(crate) fn begin_observed_step(&mut self) -> Result<(), Error> {
        if self.observers.is_empty() {
            return Ok(());
        }
        if !std::mem::replace(&mut self.observers.has_begun, true) {
            self.observers.send(&Event::Begin { is_incremental: self.is_incremental() })?;
        }
        if !std::mem::replace(&mut self.observers.is_in_step, true) {
            self.observers.send(&Event::BeginStep)?;
        }
        Ok(())
    }

    /// Tells the observers of a statement as its author has given it, in place of what it has become.
    pub(crate) fn tell_in_place(&mut self, event: impl FnOnce() -> Event) -> Result<(), Error> {
        if self.observers.is_empty() {
            return Ok(());
        }
        self.observers.skip(&self.program);
        self.begin_observed_step()?;
        self.observers.send(&event())
    }

    /// Tells the observers the last statements of the step, its assumptions and its end.
    pub(crate) fn end_observed_step(&mut self, assumed: &[ProgramLit]) -> Result<(), Error> {
        if self.observers.is_empty() {
            return Ok(());
        }
        self.tell_observers()?;
        if !assumed.is_empty() {
            let literals = assumed.iter().map(|&lit| self.public_literal(lit)).collect();
            self.observers.send(&Event::Assume(literals))?;
        }
        self.observers.is_in_step = false;
        self.observers.send(&Event::EndStep)
    }

    /// Tells the observers all that has been added since they were last told.
    pub(crate) fn tell_observers(&mut self) -> Result<(), Error> {
        if self.observers.is_empty() {
            return Ok(());
        }
        self.begin_observed_step()?;
        let told = std::mem::replace(&mut self.observers.told, Extent::of(&self.program));
        self.tell_rules(told)?;
        self.tell_theory(told)?;
        self.tell_directives(told)?;
        self.tell_labels(told)
    }

    fn tell_rules(&mut self, told: Extent) -> Result<(), Error> {
        for atom in (told.atom_bound..self.program.atom_bound()).map(wellset_program::Atom::new) {
            if self.grounder.is_fact_number(atom) {
                let head = Head { atoms: vec![Atom(atom)], is_choice: false };
                self.observers.send(&Event::Rule { head, body: Vec::new() })?;
            }
        }
        for index in told.rules..self.program.rule_count() {
            let rule = self.program.rule_at(index);
            let atoms = rule.head.iter().copied().map(Atom).collect();
            let head = Head { atoms, is_choice: rule.kind == HeadKind::Choice };
            let event = match rule.sum {
                None => Event::Rule { head, body: rule.body.iter().copied().map(Literal).collect() },
                Some(sum) => {
                    let body = rule.weighted_body().map(|(lit, weight)| (Literal(lit), weight)).collect();
                    Event::WeightRule { head, bound: sum.bound, body }
                }
            };
            self.observers.send(&event)?;
        }
        Ok(())
    }

    fn tell_theory(&mut self, told: Extent) -> Result<(), Error> {
        let theory = &self.program.theory;
        for index in told.theory_terms..theory.terms().len() {
            self.observers.send(&Event::TheoryTerm(TermId(index as u32), theory.terms()[index].clone()))?;
        }
        for index in told.theory_elements..theory.elements().len() {
            let element = &theory.elements()[index];
            self.observers.send(&Event::TheoryElement {
                id: ElementId(index as u32),
                tuple: element.tuple.clone(),
                condition: element.condition.iter().copied().map(Literal).collect(),
            })?;
        }
        for theory_atom in &theory.atoms()[told.theory_atoms..] {
            self.observers.send(&Event::TheoryAtom {
                atom: theory_atom.atom.map(Atom),
                name: theory_atom.content.name,
                elements: theory_atom.content.elements.clone(),
                guard: theory_atom.content.guard,
            })?;
        }
        Ok(())
    }

    /// The terms of the objective come last, in one statement for each priority.
    fn tell_directives(&mut self, told: Extent) -> Result<(), Error> {
        let directives = self.program.directives[told.directives..].to_vec();
        let projects_atoms =
            directives.iter().any(|directive| matches!(directive, Directive::Project(Some(_))));
        let mut objective: BTreeMap<i64, Vec<(Literal, i64)>> = BTreeMap::new();
        for directive in directives {
            let event = match directive {
                Directive::Minimize { priority, lit, weight } => {
                    let terms = objective.entry(priority).or_default();
                    if lit != ProgramLit::FALSE {
                        terms.push((self.public_literal(lit), weight));
                    }
                    continue;
                }
                Directive::Project(None) if projects_atoms => continue,
                Directive::Project(atom) => Event::Project(atom.into_iter().map(Atom).collect()),
                Directive::External(atom, value) => Event::External(Atom(atom), External::of_program(value)),
                Directive::Assume(lit) => Event::Assume(vec![self.public_literal(lit)]),
                Directive::Heuristic(heuristic) => Event::Heuristic(Heuristic {
                    atom: Atom(heuristic.atom),
                    modifier: Modifier::of_program(heuristic.modifier),
                    bias: heuristic.bias,
                    priority: heuristic.priority,
                    condition: self.public_condition(heuristic.condition),
                }),
                Directive::Edge { from, to, condition } => {
                    Event::Edge { from, to, condition: self.public_condition(condition) }
                }
            };
            self.observers.send(&event)?;
        }
        for (priority, terms) in objective {
            self.observers.send(&Event::Minimize { priority, terms })?;
        }
        Ok(())
    }

    fn tell_labels(&mut self, told: Extent) -> Result<(), Error> {
        for index in told.labels..self.program.labels.len() {
            let label = self.program.labels[index];
            let symbol = self.label_symbols.get(&self.program.texts, index as u32);
            let event = match label.kind {
                LabelKind::HiddenAtom => continue,
                LabelKind::ShownAtom => {
                    let is_fact = label.condition == ProgramLit::TRUE;
                    Event::ShowAtom { symbol, atom: (!is_fact).then(|| Atom(label.condition.atom())) }
                }
                LabelKind::ShownTerm => {
                    Event::ShowTerm { symbol, condition: self.public_condition(label.condition) }
                }
            };
            self.observers.send(&event)?;
        }
        Ok(())
    }

    fn public_condition(&mut self, lit: ProgramLit) -> Vec<Literal> {
        if lit == ProgramLit::TRUE { Vec::new() } else { vec![self.public_literal(lit)] }
    }
}
