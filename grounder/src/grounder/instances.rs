//! Lists the instances of an atom with variables, after grounding.

use std::cmp::Ordering;

use wellset_program::{ProgramLit, Sink, Symbol};

use super::{Error, Grounder};
use crate::eval::{EvalResult, Instantiator};
use crate::plan::Request;
use crate::rule::{Head, Rule, RuleSet, leaves};
use crate::store::Predicate;
use crate::syntax::ast::{self, DirectiveKind, Statement, TermKind};
use crate::term::{Functor, Value};

impl Grounder {
    /// The instances of atoms that are given as text, sorted and each once, with their literals. Of an atom with
    /// variables, those that no rule can derive are left out. `p/2` stands for `p(_,_)`.
    pub fn instances(
        &mut self,
        atoms: &[&str],
        sink: &mut dyn Sink,
    ) -> Result<Vec<(Symbol, ProgramLit)>, Error> {
        let mut instances = Vec::new();
        for text in atoms {
            let Some(atom) = self.loader().lone_atom(&spelled_out(text)) else { continue };
            let has_variables = atom.has(|kind| matches!(kind, TermKind::Variable(_) | TermKind::Anonymous));
            let span = atom.span;
            let head =
                ast::Head::Directive { kind: DirectiveKind::Query, atom: Some(atom), terms: Vec::new() };
            let mut set = self.rewrite_alone(&Statement { head, body: Vec::new(), span })?;
            if !has_variables {
                set.rules
                    .iter_mut()
                    .for_each(|rule| rule.body.retain(|goal| goal.as_positive_atom().is_none()));
            }
            let outcome = self.instantiate(&mut set, sink, None, |instantiator, set, _| {
                set.rules.iter().try_for_each(|rule| add_instances(instantiator, rule, &mut instances))
            });
            self.outcome_of(outcome)?;
        }
        self.status()?;
        if !self.reads_evidence && self.evidence().any(|predicate| self.store[predicate].len() > 0) {
            let hint = "evidence is a constraint: write `:- not a.` for evidence(a), and `:- a.` for evidence(a,false)";
            self.inform(None, "no rule reads the predicate evidence, so it changes no probability", hint);
        }
        instances.sort_unstable_by(|one, other| self.symbols.compare(one.0, other.0));
        instances.dedup_by(|one, other| self.symbols.compare(one.0, other.0) == Ordering::Equal);
        Ok(instances.into_iter().map(|(atom, lit)| (self.symbols.symbol(atom), lit)).collect())
    }

    /// The predicates by whose name ProbLog takes evidence.
    fn evidence(&self) -> impl Iterator<Item = Predicate> {
        let name = self.symbols.find_name("evidence");
        let functors = name.into_iter().flat_map(|name| [1, 2].map(|arity| Functor::new(name, arity)));
        functors.filter_map(|functor| self.store.find(functor))
    }

    pub(super) fn note_readers_of_evidence(&mut self, set: &RuleSet) {
        let is_read = |evidence| {
            set.rules.iter().any(|rule| rule.read_predicates(&set.collections).contains(&evidence))
        };
        let reads_evidence = self.evidence().any(is_read);
        self.reads_evidence |= reads_evidence;
    }
}

/// The atom that a signature stands for. Any other text stays as it is.
fn spelled_out(text: &str) -> String {
    const ARITY_LIMIT: usize = 1 << 16;
    let signature = text.split_once('/').filter(|(name, _)| !name.contains('('));
    match signature.map(|(name, arity)| (name, arity.trim().parse::<usize>())) {
        Some((name, Ok(0))) => name.to_owned(),
        Some((name, Ok(arity @ ..ARITY_LIMIT))) => format!("{name}({})", vec!["_"; arity].join(",")),
        _ => text.to_owned(),
    }
}

fn add_instances(
    instantiator: &mut Instantiator<'_>,
    rule: &Rule,
    instances: &mut Vec<(Value, ProgramLit)>,
) -> EvalResult {
    let Head::Directive { atom: Some(atom), .. } = &rule.head else { return Ok(()) };
    instantiator.begin_statement(rule.span, Default::default);
    let plan = instantiator.plan(&Request {
        goals: &rule.body,
        outputs: &leaves(&atom.arguments),
        ..Request::default()
    });
    let mut row = Vec::new();
    let mut join = instantiator.start(&plan);
    while instantiator.next_solution(&mut join)? {
        row.clear();
        instantiator.build(&atom.arguments, &mut row);
        let relation = &instantiator.store[atom.predicate];
        let lit = relation.lit_of(&row);
        let functor = relation.functor.expect("the atom names its predicate");
        instances.push((instantiator.symbols.function(functor, &row), lit));
    }
    instantiator.recycle(join);
    Ok(())
}
