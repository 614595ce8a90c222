//! Explains atoms by running the source's rules backwards over a model.
//!
//! The engine's store holds the model: true atoms as facts, undefined ones as open, false ones not at all.
//! So no trace of grounding is needed, and atoms that the grounder turned into facts are like any other.

mod falsity;
mod instances;
mod openness;
mod proof;

use std::rc::Rc;

use hashbrown::HashMap;
use wellset_program::ProgramLit;
use wellset_program::aggregate::Sign;

use super::{Engine, Run};
use crate::explain::explanation::{Source, Step};
use crate::explain::trace::{Origin, Trace};
use crate::plan::Plan;
use crate::rule::{AtomPattern, Goal, Reg, Rule};
use crate::store::Predicate;
use crate::term::{Value, View};

/// One way to derive an atom: a head of a rule, with the body and that head's conditions.
struct Derivation<'a> {
    rule: &'a Rule,
    head: &'a AtomPattern,
    goals: Vec<Goal>,
}

/// Atoms are the terms that spell them.
pub(crate) struct Inquiry<'e, 'a> {
    engine: &'e mut Engine<'a>,
    trace: &'a Trace,
    derivations: HashMap<Predicate, Vec<Rc<Derivation<'a>>>>,
    /// By the address of their goals.
    plans: HashMap<*const [Goal], Rc<Plan>>,
    proofs: HashMap<Value, proof::Proof<'a>>,
}

pub(crate) fn signed(sign: Sign, text: String) -> String {
    ["", "not ", "not not "][sign as usize].to_owned() + &text
}

impl<'e, 'a> Inquiry<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>, rules: &'a [Rule], trace: &'a Trace) -> Self {
        let mut derivations: HashMap<Predicate, Vec<_>> = HashMap::new();
        for rule in rules {
            for (head, [outer, inner]) in rule.derivations() {
                derivations.entry(head.predicate).or_default().push(Rc::new(Derivation {
                    rule,
                    head,
                    goals: [&rule.body, outer, inner].concat(),
                }));
            }
        }
        Self { engine, trace, derivations, plans: HashMap::new(), proofs: HashMap::new() }
    }

    pub fn why(&mut self, atom: Value) -> Run<Vec<Step>> {
        match self.value(atom) {
            Some(true) => self.derivation_tree(atom),
            Some(false) => self.failures(atom, &mut Vec::new()),
            None => self.open_chain(atom),
        }
    }

    /// Describes a ground constraint, and appends the atoms that it reads.
    pub fn constraint(&mut self, origin: Origin, atoms: Option<&mut Vec<Value>>) -> Run<Source> {
        match origin {
            Origin::Statement(span) => Ok(self.engine.sources.source(span)),
            Origin::Instance { template, start } => {
                let (rule, regs) = &self.trace.templates[template];
                regs.iter()
                    .zip(&self.trace.values[start..])
                    .for_each(|(&reg, &value)| self.engine.set(reg, value));
                let source = self.source(rule, &self.bindings(rule));
                if let Some(atoms) = atoms {
                    instances::each_atom(&self.premises(&rule.body)?, &mut |atom, _, _| atoms.push(atom));
                }
                Ok(source)
            }
            Origin::Clash(atom) => {
                let twin = crate::term::Unary::Negate.apply(self.engine.symbols, atom).unwrap_or(atom);
                atoms.into_iter().for_each(|atoms| atoms.extend([atom, twin]));
                let span = |atom: Value| {
                    self.trace
                        .facts
                        .get(&atom)
                        .copied()
                        .or_else(|| Some(self.derivations_of(atom).first()?.rule.span))
                };
                let source =
                    self.engine.sources.source(span(atom).or_else(|| span(twin)).unwrap_or_default());
                Ok(Source { text: format!(":- {}, {}.", self.text(atom), self.text(twin)), ..source })
            }
        }
    }

    fn text(&self, atom: Value) -> String {
        self.engine.symbols.to_text(atom)
    }

    fn predicate(&self, atom: Value) -> Option<(Predicate, &[Value])> {
        let View::Function(functor, arguments) = self.engine.symbols.view(atom) else { return None };
        Some((self.engine.store.find(functor)?, arguments))
    }

    fn value(&self, atom: Value) -> Option<bool> {
        let lit = self.predicate(atom).and_then(|(predicate, row)| {
            Some(self.engine.store[predicate].lit(self.engine.store[predicate].table.find(row)?))
        });
        lit.map_or(Some(false), |lit| (lit == ProgramLit::TRUE).then_some(true))
    }

    fn derivations_of(&self, atom: Value) -> Vec<Rc<Derivation<'a>>> {
        self.predicate(atom)
            .and_then(|(predicate, _)| self.derivations.get(&predicate))
            .cloned()
            .unwrap_or_default()
    }

    /// The present values of the rule's variables.
    fn bindings(&self, rule: &Rule) -> Vec<Option<Value>> {
        self.bindings_among(rule, |_| true)
    }

    fn bindings_among(&self, rule: &Rule, is_bound: impl Fn(Reg) -> bool) -> Vec<Option<Value>> {
        rule.variables.iter().map(|&(_, reg)| is_bound(reg).then(|| self.engine.get(reg))).collect()
    }

    fn source(&self, rule: &Rule, values: &[Option<Value>]) -> Source {
        let named = rule.variables.iter().zip(values).filter_map(|(&(name, _), &value)| {
            Some((self.engine.symbols.text(name).to_owned(), self.text(value?)))
        });
        let mut bindings: Vec<_> = named.collect();
        bindings.sort();
        Source { bindings, ..self.engine.sources.source(rule.span) }
    }
}
