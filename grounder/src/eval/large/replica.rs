//! A copy of some rules and the atoms that they read, with which a search's models are evaluated.
//!
//! In a model every atom is a fact or absent, so even a rule that is far too large to ground is a small join there.

use std::sync::{Mutex, PoisonError};

use bit_set::BitSet;
use foldhash::HashSet;
use wellset_program::{Atom, Interrupt, Program, ProgramLit, Symbol};

use super::{Definition, with_dependencies};
use crate::eval::aggregate::Groups;
use crate::eval::emit::{Emitter, Outputs};
use crate::eval::instantiator::Instantiator;
use crate::eval::join::JoinMachine;
use crate::eval::report::{Profiler, Reporter};
use crate::eval::stop::EvalResult;
use crate::functions::CallResults;
use crate::options::Options;
use crate::plan::Request;
use crate::rule::{Head, Pattern, Rule, RuleSet};
use crate::source::SourceFiles;
use crate::source::diagnostic::{Location, Report};
use crate::store::{Predicate, Store};
use crate::term::{Symbols, Value};
use crate::workers::Workers;

/// A true atom or a shown term that the ground program does not have.
#[derive(Clone, Debug)]
pub struct Derived {
    pub symbol: Symbol,
    /// Whether it comes from `#show term : body.`
    pub is_term: bool,
}

/// See the [module](self).
#[derive(Debug)]
pub struct Replica {
    /// The relations that the rules read.
    store: Store,
    /// Its rules are those to check.
    set: RuleSet,
    definitions: Vec<Definition>,
    /// By definition.
    is_shown: Vec<bool>,
    sources: SourceFiles,
    /// A join adds the terms that it computes.
    symbols: Mutex<Symbols>,
    /// The atoms that a later step has made anew. To these rules they stay false.
    retired: Mutex<HashSet<Atom>>,
}

impl Replica {
    /// `set` has the rules to check, with the registers and collections of the definitions too.
    pub(crate) fn new(
        set: RuleSet,
        definitions: Vec<Definition>,
        is_shown: Vec<bool>,
        all: &Store,
        symbols: &Symbols,
        sources: &SourceFiles,
    ) -> Self {
        let mut read: HashSet<Predicate> =
            set.rules.iter().flat_map(Rule::head_atoms).map(|atom| atom.predicate).collect();
        for rule in set.rules.iter().chain(definitions.iter().flat_map(|definition| &definition.written)) {
            rule.each_atom(&set.collections, &mut |goal, _| _ = read.insert(goal.atom.predicate));
        }
        let mut store = all.emptied();
        for predicate in read {
            store[predicate] = all[predicate].renumbered(|atom| atom);
        }
        let symbols = Mutex::new(symbols.clone());
        Self {
            store,
            set,
            definitions,
            is_shown,
            sources: sources.clone(),
            symbols,
            retired: Mutex::default(),
        }
    }

    pub(crate) fn retire(&self, atoms: impl Iterator<Item = Atom>) {
        self.retired.lock().unwrap_or_else(PoisonError::into_inner).extend(atoms);
    }

    /// Whether a model can show any of it.
    pub fn shows_anything(&self) -> bool {
        self.is_shown.contains(&true)
    }

    /// What a model shows besides the labels of the ground program.
    pub fn shown(&self, is_true: &dyn Fn(ProgramLit) -> bool) -> Vec<Derived> {
        self.derive(is_true, |index| self.is_shown[index])
    }

    /// The true atoms of a model that the ground program does not have, shown or not.
    pub fn atoms(&self, is_true: &dyn Fn(ProgramLit) -> bool) -> Vec<Symbol> {
        let derived = self.derive(is_true, |index| self.definitions[index].predicate.is_some());
        derived.into_iter().map(|derived| derived.symbol).collect()
    }

    fn derive(
        &self,
        is_true: &dyn Fn(ProgramLit) -> bool,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Derived> {
        self.in_model(is_true, |instantiator| {
            let mut derived = Vec::new();
            let mut terms = HashSet::default();
            let is_needed = with_dependencies(&self.definitions, &is_wanted);
            for (index, definition) in
                self.definitions.iter().enumerate().filter(|&(index, _)| is_needed[index])
            {
                let Some(predicate) = definition.predicate else {
                    for rule in &definition.written {
                        each_head(instantiator, rule, |instantiator, row| {
                            if terms.insert(row[0]) {
                                derived.push(Derived {
                                    symbol: instantiator.symbols.symbol(row[0]),
                                    is_term: true,
                                });
                            }
                        })?;
                    }
                    continue;
                };
                definition.evaluate(instantiator)?;
                let relation = &instantiator.store[predicate];
                let Some(functor) = relation
                    .functor
                    .filter(|&functor| is_wanted(index) && !instantiator.symbols.is_helper(functor))
                else {
                    continue;
                };
                for row in 0..relation.len() {
                    let symbol = instantiator.symbols.function_symbol(functor, relation.table.row(row));
                    derived.push(Derived { symbol, is_term: false });
                }
            }
            Ok(derived)
        })
    }

    /// The place of a rule to check that a model violates, if there is one.
    pub fn violation(&self, is_true: &dyn Fn(ProgramLit) -> bool) -> Option<Location> {
        self.in_model(is_true, |instantiator| {
            for definition in &self.definitions {
                definition.evaluate(instantiator)?;
            }
            for rule in
                self.set.rules.iter().filter(|rule| matches!(rule.head, Head::Constraint | Head::Atom(_)))
            {
                let mut is_violated = false;
                each_head(instantiator, rule, |instantiator, row| {
                    let is_derived = |atom: &crate::rule::AtomPattern| {
                        instantiator.store[atom.predicate].table.find(row).is_some()
                    };
                    is_violated |= !matches!(&rule.head, Head::Atom(atom) if is_derived(atom));
                })?;
                if is_violated {
                    return Ok(Some(self.sources.locate(rule.span)));
                }
            }
            Ok(None)
        })
    }

    /// Calls `read` with an instantiator whose store has a model's atoms as facts.
    fn in_model<T>(
        &self,
        is_true: &dyn Fn(ProgramLit) -> bool,
        read: impl FnOnce(&mut Instantiator<'_>) -> EvalResult<T>,
    ) -> T {
        let retired = self.retired.lock().unwrap_or_else(PoisonError::into_inner);
        let mut store = self.store.in_model(&|lit| Some(is_true(lit) && !retired.contains(&lit.atom())));
        let mut symbols = self.symbols.lock().unwrap_or_else(PoisonError::into_inner);
        let options = Options::default();
        let mut sink = Program::default();
        let mut outputs = Outputs::default();
        let mut report = Report::default();
        let mut profiler = Profiler::off();
        let mut instantiator = Instantiator {
            options: &options,
            symbols: &mut symbols,
            store: &mut store,
            machine: JoinMachine::new(self.set.registers.clone()),
            groups: Groups::new(&self.set.collections),
            emitter: Emitter::new(&options, &mut sink, &mut outputs, None),
            reporter: Reporter::new(&self.sources, &mut report, &mut profiler),
            interrupt: &Interrupt::default(),
            functions: None,
            call_results: &mut CallResults::default(),
            supervisor: None,
            planner_scratch: BitSet::new(),
            workers: Workers::new(1),
        };
        instantiator.reporter.set_speculating(true);
        read(&mut instantiator)
            .unwrap_or_else(|_| unreachable!("these rules have been shown not to overflow"))
    }
}

impl Definition {
    /// Adds the predicate's atoms to a store that holds a model.
    pub fn evaluate(&self, instantiator: &mut Instantiator<'_>) -> EvalResult {
        let Some(predicate) = self.predicate else { return Ok(()) };
        for rule in &self.written {
            each_head(instantiator, rule, |instantiator, row| {
                _ = instantiator.store[predicate].table.insert(row)
            })?;
        }
        instantiator.store[predicate].settle();
        Ok(())
    }
}

/// Visits the arguments or the terms of a rule's head, for each solution of its body.
fn each_head<'a>(
    instantiator: &mut Instantiator<'a>,
    rule: &Rule,
    mut visit: impl FnMut(&mut Instantiator<'a>, &[Value]),
) -> EvalResult {
    let patterns: &[Pattern] = match &rule.head {
        Head::Atom(atom) => &atom.arguments,
        Head::Directive { terms, .. } => terms,
        _ => &[],
    };
    let plan =
        instantiator.plan(&Request { goals: &rule.body, outputs: &rule.head.regs(), ..Request::default() });
    let mut row = Vec::new();
    let mut join = instantiator.start(&plan);
    while instantiator.next_solution(&mut join)? {
        row.clear();
        instantiator.build(patterns, &mut row);
        visit(instantiator, &row);
    }
    instantiator.recycle(join);
    Ok(())
}
