//! The unit of work of a fixpoint: a body, and what to derive from each of its solutions.

use std::borrow::Cow;

use smallvec::smallvec;

use super::accumulate::Contribution;
use super::atoms::{derive_facts, derive_possible_atoms};
use super::rule::RuleWriter;
use crate::eval::aggregate::Accumulators;
use crate::eval::instantiator::Instantiator;
use crate::eval::report::Heads;
use crate::eval::stop::EvalResult;
use crate::plan::{Delta, Plan, Request};
use crate::rule::{AtomPattern, Goal, Head, Reg, Rule, leaves};
use crate::source::Span;

/// What a task derives.
enum Target<'r> {
    /// Ground rules.
    Rule(RuleWriter<'r>),
    /// The atom, but no rule for it: as a fact if the solution is certain, and else as possible.
    PossibleAtom(&'r AtomPattern),
    /// The atom as a fact, whatever literals the solution has.
    Fact(AtomPattern),
    /// A group or a tuple of a recursive aggregate.
    Accumulator(Contribution),
}

/// A body with a target. A rule becomes one task, or several if it needs two passes.
pub(crate) struct Task<'r> {
    pub goals: Cow<'r, [Goal]>,
    target: Target<'r>,
    /// The statement that it comes from.
    span: Span,
    /// Whether it leaves out tests of the source, so that a failed operation is not to be reported.
    is_speculative: bool,
    /// A register that is set before each run.
    input: Option<Reg>,
}

impl<'r> Task<'r> {
    /// A task that writes the ground instances of a rule.
    pub fn for_rule(rule: &'r Rule) -> Self {
        Self {
            goals: Cow::Borrowed(&rule.body),
            target: Target::Rule(RuleWriter::new(rule)),
            span: rule.span,
            is_speculative: rule.is_speculative,
            input: None,
        }
    }

    /// A task that finds which instances of an atom are possible, and writes no rules.
    pub fn for_possible_atom(atom: &'r AtomPattern, goals: Vec<Goal>, span: Span) -> Self {
        Self::new(Target::PossibleAtom(atom), goals, span)
    }

    /// A task that makes an atom a fact at each solution, even an uncertain one.
    pub fn for_fact(atom: AtomPattern, goals: Vec<Goal>, span: Span) -> Self {
        Self::new(Target::Fact(atom), goals, span)
    }

    /// A task that feeds an accumulator. Its first goal must be the accumulator's `wanted` atom.
    pub fn for_accumulator(contribution: Contribution, goals: Vec<Goal>, span: Span) -> Self {
        Self::new(Target::Accumulator(contribution), goals, span)
    }

    fn new(target: Target<'r>, goals: Vec<Goal>, span: Span) -> Self {
        Self { goals: Cow::Owned(goals), target, span, is_speculative: false, input: None }
    }

    /// The same task, marked as leaving out tests of the source.
    pub fn speculative(self) -> Self {
        Self { is_speculative: true, ..self }
    }

    /// The same task, for a caller that sets this register before each run.
    pub fn given(self, input: Reg) -> Self {
        Self { input: Some(input), ..self }
    }

    /// The predicates that the task adds to.
    pub fn heads(&self) -> Heads {
        match &self.target {
            Target::Rule(writer) => writer.rule.head_atoms().map(|atom| atom.predicate).collect(),
            Target::PossibleAtom(atom) => smallvec![atom.predicate],
            Target::Fact(atom) => smallvec![atom.predicate],
            Target::Accumulator(_) => Heads::new(),
        }
    }

    /// The registers that are read after each solution.
    fn outputs(&self) -> Vec<Reg> {
        match &self.target {
            Target::Rule(writer) => writer.rule.head.regs(),
            Target::PossibleAtom(atom) => leaves(&atom.arguments),
            Target::Fact(atom) => leaves(&atom.arguments),
            Target::Accumulator(contribution) => contribution.regs(),
        }
    }

    /// Plans the body. Without a `delta`, every atom sees all known rows.
    pub fn plan(&self, instantiator: &mut Instantiator<'_>, delta: Option<Delta<'_>>) -> Plan {
        let outputs = self.outputs();
        let mut request = Request { goals: &self.goals, outputs: &outputs, delta, ..Request::default() };
        request.inputs = self.input.as_slice();
        request.is_tentative = !matches!(self.target, Target::Rule(_));
        match &self.target {
            Target::Rule(writer) => match &writer.rule.head {
                Head::Atom(atom) => request.unless_fact = Some(atom),
                // A coin counts even if its atom is a fact.
                head if head.toss().is_some() => {}
                Head::Choice(elements) => request.choices = elements,
                Head::Constraint | Head::Disjunction { .. } | Head::Theory(_) | Head::Directive { .. } => {}
            },
            Target::PossibleAtom(atom) => request.unless_fact = Some(atom),
            Target::Fact(atom) => request.unless_fact = Some(atom),
            Target::Accumulator(_) => {}
        }
        instantiator.plan(&request)
    }

    /// Plans and runs the task on all known rows.
    pub fn run_in_full(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        accumulators: &mut Accumulators,
    ) -> EvalResult {
        // Planning is part of the statement's cost.
        self.begin(instantiator);
        let plan = self.plan(instantiator, None);
        self.warn_if_large(instantiator, &plan)?;
        self.run(instantiator, &plan, accumulators)
    }

    /// Estimates the whole body if one of its plans looks costly, and warns if it is very large.
    pub fn warn_if_large(&self, instantiator: &mut Instantiator<'_>, plan: &Plan) -> EvalResult {
        if !plan.is_costly() || !matches!(self.target, Target::Rule(_)) {
            return Ok(());
        }
        self.begin(instantiator);
        instantiator.warn_if_large(
            &Request { goals: &self.goals, outputs: &self.outputs(), ..Request::default() },
            plan,
        )
    }

    /// Derives the target from each solution of one of the task's plans.
    pub fn run(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        plan: &Plan,
        accumulators: &mut Accumulators,
    ) -> EvalResult {
        self.begin(instantiator);
        match &mut self.target {
            Target::Rule(writer) => writer.write_instances(instantiator, plan),
            Target::PossibleAtom(atom) => derive_possible_atoms(instantiator, plan, atom),
            Target::Fact(atom) => derive_facts(instantiator, plan, atom),
            Target::Accumulator(contribution) => contribution.add_to(accumulators, instantiator, plan),
        }
    }

    #[inline]
    fn begin(&self, instantiator: &mut Instantiator<'_>) {
        instantiator.begin_statement(self.span, || self.heads());
        instantiator.reporter.set_speculating(self.is_speculative);
    }
}
