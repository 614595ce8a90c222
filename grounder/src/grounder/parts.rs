//! Turns the `#program` parts that a step asks for into its rules, and loads their facts.

use wellset_program::{Sink, Symbol};

use super::{Error, Grounder};
use crate::eval::add_domain_predicates;
use crate::functions::Functions;
use crate::options::Semantics;
use crate::rewrite::{
    Constants, CurrentStatement, Fact, Rewriter, UndefinedAtoms, check_theories, facts, refusals,
};
use crate::rule::{Rule, RuleSet};
use crate::source::diagnostic::Diagnostic;
use crate::syntax::ast::Statement;
use crate::term::Value;
use crate::tree::Assumption;
use crate::workers::Workers;

/// A part with values for its parameters.
struct PartInstance {
    /// The part's index in the unit.
    part: usize,
    arguments: Vec<Value>,
}

/// What the rewriter has made of some statements.
#[derive(Default)]
struct Rewritten {
    set: RuleSet,
    facts: Vec<Fact>,
    /// Whether a call of an external function is an error.
    refuses_calls: bool,
    /// The arguments of the part that is being rewritten.
    part_arguments: Vec<Value>,
}

impl Grounder {
    /// Returns the rules of the parts, each given by its name and its arguments, and of the query.
    /// Their facts go straight to the store.
    pub(crate) fn rewrite_parts(
        &mut self,
        parts: &[(&str, &[Symbol])],
        sink: &mut dyn Sink,
        functions: Option<&mut (dyn Functions + '_)>,
    ) -> Result<RuleSet, Error> {
        let refuses_calls = functions.is_none();
        let mut constants = self.resolve_constants(sink, functions)?;
        self.prepare_integer_theory();
        check_theories(&self.unit.theories, &self.symbols, &self.sources, &mut self.report);
        self.refuse_declarations();
        let instances = self.part_instances(parts)?;
        self.checked.resize(self.unit.parts.len(), 0);
        self.note_declared_predicates();
        for part in 0..self.unit.parts.len() {
            if instances.iter().all(|instance| instance.part != part) {
                self.check_unused_part(part, &constants);
            }
        }

        // The kept rules of all steps share their registers and collections.
        let mut step = Rewritten { refuses_calls, ..Rewritten::default() };
        step.set.registers = std::mem::take(&mut self.kept.registers);
        step.set.collections = std::mem::take(&mut self.kept.collections);
        for instance in &instances {
            let mut constants = self.with_parameters(&constants, instance);
            step.part_arguments.clone_from(&instance.arguments);
            self.rewrite_part(instance.part, 0, &mut constants, &mut step);
            step.set.projected.extend(&self.unit.parts[instance.part].projected);
            self.load_facts(instance.part, &mut constants, sink);
        }
        let query = self.unit.query.clone();
        self.rewrite_statements(query.as_slice(), &mut constants, &mut step);
        self.note_head_predicates(&step);
        self.note_readers_of_evidence(&step.set);
        add_domain_predicates(&step.set, &mut self.domain_predicates);
        self.status()?;

        for fact in &step.facts {
            let relation = &mut self.store[fact.predicate];
            relation.add_fact(&fact.arguments, sink);
            relation.settle();
        }
        let mut undefined = UndefinedAtoms {
            derivable: &self.derivable,
            symbols: &self.symbols,
            sources: &self.sources,
            report: &mut self.report,
        };
        undefined.check_bodies(&step.set, &self.store);
        undefined.check_signatures(&self.unit);
        Ok(step.set)
    }

    /// The rules of a statement that belongs to no part, and calls no function.
    pub(super) fn rewrite_alone(&mut self, statement: &Statement) -> Result<RuleSet, Error> {
        let mut rewritten = Rewritten { refuses_calls: true, ..Rewritten::default() };
        let mut constants = self.constants();
        self.rewrite_statements(std::slice::from_ref(statement), &mut constants, &mut rewritten);
        self.status()?;
        let Self { derivable, symbols, sources, report, store, .. } = self;
        UndefinedAtoms { derivable, symbols, sources, report }.check_bodies(&rewritten.set, store);
        Ok(rewritten.set)
    }

    /// Finds the parts by their name and number of parameters. There may be several for a name, or none.
    fn part_instances(&mut self, parts: &[(&str, &[Symbol])]) -> Result<Vec<PartInstance>, Error> {
        let mut instances = Vec::new();
        for (name, symbols) in parts {
            let mut arguments = Vec::new();
            for symbol in *symbols {
                let Some(argument) = self.term_of(symbol) else {
                    let message = format!("an argument of part {name} is not a ground term");
                    return Err(Error::Input(vec![Diagnostic::error_at(None, message)]));
                };
                arguments.push(argument);
            }
            let name = self.symbols.name(name);
            for (index, part) in self.unit.parts.iter().enumerate() {
                if part.name == name && part.parameters.len() == arguments.len() {
                    instances.push(PartInstance { part: index, arguments: arguments.clone() });
                }
            }
        }
        Ok(instances)
    }

    /// The constants, with the part's parameters added.
    fn with_parameters(&self, constants: &Constants, instance: &PartInstance) -> Constants {
        let mut constants = constants.clone();
        for (&name, &value) in self.unit.parts[instance.part].parameters.iter().zip(&instance.arguments) {
            constants.set(name, Some(value));
        }
        constants
    }

    /// Rewrites the new statements of a part that this step does not ground, with 1 for each parameter. That
    /// reports their errors now, and tells which predicates a later step can derive.
    fn check_unused_part(&mut self, part: usize, constants: &Constants) {
        let arguments = vec![self.symbols.number(1); self.unit.parts[part].parameters.len()];
        let mut constants = self.with_parameters(constants, &PartInstance { part, arguments });
        let mut discarded = Rewritten::default();
        self.rewrite_part(part, self.checked[part], &mut constants, &mut discarded);
        self.note_head_predicates(&discarded);
        add_domain_predicates(&discarded.set, &mut self.domain_predicates);
    }

    /// Notes as derivable the predicates that have a `#defined`, an `#open`, or a fact in any part.
    fn note_declared_predicates(&mut self) {
        self.derivable.extend(&self.unit.defined);
        let open =
            self.unit.declarations.iter().filter(|declaration| declaration.assumption == Assumption::Open);
        self.derivable.extend(open.map(|declaration| declaration.functor));
        for part in &self.unit.parts {
            self.derivable.extend(part.facts.iter().map(|facts| facts.functor));
        }
    }

    /// Notes as derivable the predicates of the heads and the computed facts, and notes what can be shown.
    fn note_head_predicates(&mut self, rewritten: &Rewritten) {
        self.shown_terms.add(&rewritten.set, &self.store, &self.symbols);
        let of_heads = rewritten.set.rules.iter().flat_map(Rule::head_atoms).map(|atom| atom.predicate);
        let of_facts = rewritten.facts.iter().map(|fact| fact.predicate);
        for predicate in of_heads.chain(of_facts) {
            if let Some(functor) = self.store[predicate].functor {
                self.derivable.insert(functor);
            }
        }
    }

    /// Rewrites a part's statements from the one with the index `first` on.
    fn rewrite_part(&mut self, part: usize, first: usize, constants: &mut Constants, out: &mut Rewritten) {
        let statements = std::mem::take(&mut self.unit.parts[part].statements);
        self.rewrite_statements(&statements[first..], constants, out);
        self.checked[part] = statements.len();
        self.unit.parts[part].statements = statements;
    }

    fn rewrite_statements(
        &mut self,
        statements: &[Statement],
        constants: &mut Constants,
        out: &mut Rewritten,
    ) {
        let semantics = self.options.semantics;
        let allows_auxiliary_atoms =
            matches!(semantics, Semantics::Stable | Semantics::WellFounded | Semantics::PartialStable);
        let mut rewriter = Rewriter {
            symbols: &mut self.symbols,
            store: &mut self.store,
            constants,
            part_arguments: &out.part_arguments,
            theories: &self.unit.theories,
            built_in_theory: self.unit.built_in_theory.as_ref(),
            integer_theory: self.options.integer_theory,
            keeps_rules: self.options.keeps_rules,
            sources: &self.sources,
            report: &mut self.report,
            interrupt: &self.interrupt,
            out: &mut out.set,
            facts: &mut out.facts,
            may_restructure: allows_auxiliary_atoms && !self.options.keeps_rules,
            refuses_calls: out.refuses_calls,
            task_without_calls: self.options.task_without_calls(),
            current: CurrentStatement::default(),
        };
        for statement in statements {
            if !self.options.is_lenient {
                refusals::check_statement(statement, semantics, &self.sources, rewriter.report);
            }
            rewriter.statement(statement);
            if rewriter.report.is_full() || self.interrupt.is_raised() {
                break;
            }
        }
    }

    /// Loads the plain facts of a part whose statements have been rewritten. A part without parameters
    /// loses them, and unless the options ask to repeat them, its statements too.
    fn load_facts(&mut self, index: usize, constants: &mut Constants, sink: &mut dyn Sink) {
        let part = &mut self.unit.parts[index];
        let all_facts = if part.parameters.is_empty() {
            if !self.options.repeats_parts {
                part.statements = Vec::new();
                part.projected = Vec::new();
                self.checked[index] = 0;
            }
            part.take_facts()
        } else {
            part.facts.clone()
        };
        let workers = Workers::new(self.options.threads);
        for of_predicate in all_facts {
            if let Some(trace) = &mut self.trace {
                for (number, &span) in of_predicate.spans.iter().enumerate() {
                    if let Some(atom) = facts::as_term(&of_predicate, number, constants, &mut self.symbols) {
                        trace.facts.entry(atom).or_insert(span);
                    }
                }
            }
            facts::load(of_predicate, constants, &mut self.symbols, &mut self.store, sink, &workers);
        }
    }
}
