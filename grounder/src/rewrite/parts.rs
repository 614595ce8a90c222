//! Turns the parts of one step into rules, and loads their facts.

use wellset_program::Sink;

use crate::grounder::{Error, Grounder};
use crate::options::Semantics;
use crate::rewrite::refusals;
use crate::rewrite::{Constants, Rewriter, Scope, warn_of_undefined_atoms};
use crate::rule::RuleSet;
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::syntax::Part;
use crate::syntax::ast::Statement;
use crate::term::{Name, Value};

/// A step's rules, and its facts that took a statement.
#[derive(Default)]
struct Rewritten {
    rules: RuleSet,
    facts: Vec<(Predicate, Vec<Value>)>,
}

impl Grounder {
    pub(crate) fn rewrite_parts(
        &mut self,
        parts: &[(&str, Vec<String>)],
        sink: &mut dyn Sink,
    ) -> Result<RuleSet, Error> {
        let constants =
            Constants::resolve(&self.unit.definitions, &mut self.symbols, &self.sources, &mut self.report);
        let mut instances = Vec::new();
        for (name, arguments) in parts {
            let Some(arguments) =
                arguments.iter().map(|text| self.loader().ground_term(text)).collect::<Option<Vec<Value>>>()
            else {
                return Err(Error::Input(vec![Diagnostic::error_at(
                    None,
                    format!("an argument of part {name} is not a ground term"),
                )]));
            };
            let name = self.symbols.name(name);
            let matching = self
                .unit
                .parts
                .iter()
                .enumerate()
                .filter(|(_, part)| part.name == name && part.parameters.len() == arguments.len());
            instances.extend(matching.map(|(index, _)| (index, arguments.clone())));
        }
        self.checked.resize(self.unit.parts.len(), 0);
        self.derivable.extend(
            self.unit
                .defined
                .iter()
                .chain(self.unit.parts.iter().flat_map(|part| &part.facts).map(|facts| &facts.functor)),
        );
        // The other parts are rewritten once too, to report their errors now and to learn their heads.
        for index in
            (0..self.unit.parts.len()).filter(|&index| instances.iter().all(|&(wanted, _)| wanted != index))
        {
            let parameters = self.unit.parts[index].parameters.clone();
            let mut constants =
                bind(&constants, &parameters, &vec![self.symbols.number(1); parameters.len()]);
            let mut idle = Rewritten::default();
            self.rewrite_part(index, self.checked[index], &mut constants, &mut idle);
            self.note_heads(&idle);
        }
        // Kept rules of all steps share their registers and collections.
        let (registers, collections) =
            (std::mem::take(&mut self.kept.registers), std::mem::take(&mut self.kept.collections));
        let mut step =
            Rewritten { rules: RuleSet { rules: Vec::new(), registers, collections }, facts: Vec::new() };
        for (index, arguments) in instances {
            let mut constants = bind(&constants, &self.unit.parts[index].parameters, &arguments);
            self.rewrite_part(index, 0, &mut constants, &mut step);
            self.load_facts(index, &mut constants, sink);
        }
        self.rewrite(self.unit.query.clone().as_slice(), &mut constants.clone(), &mut step);
        self.note_heads(&step);
        self.status()?;
        for (predicate, row) in &step.facts {
            self.store[*predicate].add_fact(row, sink);
            self.store[*predicate].settle();
        }
        warn_of_undefined_atoms(
            &step.rules,
            &self.unit,
            &self.derivable,
            (&self.store, &self.symbols, &self.sources),
            &mut self.report,
        );
        Ok(step.rules)
    }

    fn note_heads(&mut self, rewritten: &Rewritten) {
        let derived =
            rewritten.rules.rules.iter().flat_map(|rule| rule.derivations()).map(|(atom, _)| atom.predicate);
        let predicates = derived.chain(rewritten.facts.iter().map(|&(predicate, _)| predicate));
        self.derivable.extend(predicates.filter_map(|predicate| self.store[predicate].functor));
    }

    /// Rewrites a part's statements from the `first` on.
    fn rewrite_part(&mut self, index: usize, first: usize, constants: &mut Constants, out: &mut Rewritten) {
        let statements = std::mem::take(&mut self.unit.parts[index].statements);
        self.rewrite(&statements[first..], constants, out);
        (self.checked[index], self.unit.parts[index].statements) = (statements.len(), statements);
    }

    fn rewrite(&mut self, statements: &[Statement], constants: &mut Constants, out: &mut Rewritten) {
        let Self { options, interrupt, symbols, sources, store, report, .. } = self;
        let may_restructure = !options.keeps_rules
            && matches!(
                options.semantics,
                Semantics::Stable | Semantics::WellFounded | Semantics::PartialStable
            );
        let Rewritten { rules: out, facts } = out;
        let mut rewriter = Rewriter {
            symbols,
            store,
            constants,
            sources,
            report,
            interrupt,
            out,
            facts,
            may_restructure,
            scope: Scope::default(),
        };
        for statement in statements {
            if !options.is_lenient {
                refusals::check_statement(statement, options.semantics, sources, rewriter.report);
            }
            rewriter.statement(statement);
            if rewriter.report.is_full() || interrupt.is_raised() {
                break;
            }
        }
    }

    /// A part without parameters is used up: grounding it again adds only what was added since.
    fn load_facts(&mut self, index: usize, constants: &mut Constants, sink: &mut dyn Sink) {
        let part: &mut Part = &mut self.unit.parts[index];
        let all = if part.parameters.is_empty() {
            (part.statements, self.checked[index]) = (Vec::new(), 0);
            part.take_facts()
        } else {
            part.facts.clone()
        };
        for mut facts in all {
            let arity = facts.functor.arity as usize;
            for (row, &span) in facts.spans.iter().enumerate() {
                let arguments: Option<Vec<Value>> = facts.values[row * arity..][..arity]
                    .iter()
                    .map(|&value| constants.substitute(value, &mut self.symbols))
                    .collect();
                if let (Some(trace), Some(arguments)) = (&mut self.trace, arguments) {
                    trace.facts.entry(self.symbols.function(facts.functor, &arguments)).or_insert(span);
                }
            }
            if !constants.is_empty() && arity > 0 {
                let mut kept = 0;
                for start in (0..facts.values.len()).step_by(arity) {
                    let is_defined = (0..arity).all(|column| {
                        constants
                            .substitute(facts.values[start + column], &mut self.symbols)
                            .map(|value| facts.values[kept + column] = value)
                            .is_some()
                    });
                    kept += if is_defined { arity } else { 0 };
                }
                facts.values.truncate(kept);
            }
            let predicate = self.store.predicate(facts.functor);
            let relation = &mut self.store[predicate];
            relation.table.reserve(facts.values.len() / arity.max(1));
            relation.add_facts(&facts.values, sink);
            relation.settle();
        }
    }
}

fn bind(constants: &Constants, parameters: &[Name], arguments: &[Value]) -> Constants {
    let mut bound = constants.clone();
    parameters.iter().zip(arguments).for_each(|(&name, &value)| bound.set(name, Some(value)));
    bound
}
