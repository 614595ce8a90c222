//! Rewrites aggregates and conditional literals to [`Collection`]s.

use wellset_program::aggregate::Sign;

use super::Rewriter;
use super::scope::ScopeStart;
use crate::rule::{
    Collection, CollectionGoal, CollectionKind, Element, Goal, Guard, Occurrence, Pattern, Reg, each_leaf,
};
use crate::source::Span;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind};
use crate::syntax::ast::{self, Aggregate, Function, LiteralKind, Term, TermKind};
use crate::term::Name;

impl Rewriter<'_> {
    /// Rewrites an aggregate's guards. Their calculations go to `goals`.
    pub(super) fn guards(&mut self, aggregate: &Aggregate, goals: &mut Vec<Goal>) -> Vec<Guard> {
        let mut guards = Vec::with_capacity(aggregate.guards.len());
        for guard in &aggregate.guards {
            guards.push(Guard { comparison: guard.comparison, bound: self.term_reg(&guard.term, goals) });
        }
        guards
    }

    /// The goal for an aggregate whose elements have been rewritten since `start`.
    pub(super) fn aggregate_goal(
        &mut self,
        aggregate: &Aggregate,
        sign: Sign,
        guards: Vec<Guard>,
        elements: Vec<Element>,
        start: ScopeStart,
    ) -> Goal {
        let kind = CollectionKind::Aggregate(aggregate.function.unwrap_or(Function::Count));
        let goal = self.add_collection(kind, elements, aggregate.span, start);
        Goal::Collection(CollectionGoal { sign, guards, ..goal })
    }

    /// Rewrites an element, whose literal, if it has one, becomes a part of its condition.
    pub(super) fn aggregate_element(&mut self, aggregate: &Aggregate, element: &ast::Element) -> Element {
        let start = self.begin_scope();
        let mut condition = Vec::new();
        let mut tuple = self.tuple(&element.tuple, &mut condition);
        // Set if bare braces count a literal that has no atom.
        let mut comparison_variables = None;
        if let Some(literal) = &element.literal {
            self.declare_chain_variables(&literal.kind);
            let literal_tuple = self.literal(literal.sign, &literal.kind, &mut condition);
            if aggregate.function.is_none() {
                match literal_tuple {
                    Some(literal_tuple) => tuple = literal_tuple,
                    None => comparison_variables = Some(self.variables_and_intervals(start, &condition)),
                }
            }
        }
        condition.extend(self.conjunction(&element.condition));
        if let Some(variables) = comparison_variables {
            tuple = self.comparison_tuple(element.span, variables);
        }
        self.require_safe(&mut condition, start);
        Element { tuple, condition, alternatives: Vec::new() }
    }

    /// Brings all variables of a chain into scope. A pass over a negated chain rewrites only one link, but
    /// the tuples of all passes must have the same variables.
    fn declare_chain_variables(&mut self, literal: &LiteralKind) {
        let LiteralKind::Chain(chain) = literal else { return };
        if chain.links.len() == 1 {
            return;
        }
        for term in chain.terms() {
            term.walk(&mut |subterm| {
                if let TermKind::Variable(name) = subterm.kind {
                    self.current.scope.named(name, subterm.span, &mut self.out.registers);
                }
            });
        }
    }

    /// The registers of the variables since `start`, and of the intervals and calls among `goals`.
    fn variables_and_intervals(&self, start: ScopeStart, goals: &[Goal]) -> Vec<Reg> {
        let mut regs: Vec<Reg> =
            self.current.scope.since(start).iter().map(|variable| variable.reg).collect();
        for goal in goals {
            if let Goal::Interval { value, .. } | Goal::Call { result: value, .. } = goal {
                regs.push(*value);
            }
        }
        regs
    }

    /// The tuple by which bare braces count a comparison: once for each way to resolve the element's pools,
    /// and each binding of `variables`. It starts with a negative number, unlike the tuple of any atom.
    fn comparison_tuple(&mut self, element: Span, variables: Vec<Reg>) -> Vec<Pattern> {
        let mut tags = vec![-1 - i64::from(element.start)];
        tags.extend(self.current.odometer.taken_from_pools().map(|taken| taken as i64));
        let tag_regs = tags.into_iter().map(|tag| self.number_reg(tag));
        tag_regs.chain(variables).map(Pattern::from).collect()
    }

    /// Rewrites the tuple of an element. It must come first in the element, while only globals are in scope.
    pub(super) fn tuple(&mut self, terms: &[Term], goals: &mut Vec<Goal>) -> Vec<Pattern> {
        for term in terms {
            term.walk(&mut |subterm| {
                if let TermKind::Variable(name) = subterm.kind
                    && self.current.scope.contains(name)
                {
                    self.warn_of_global_in_tuple(name, subterm.span);
                }
            });
        }
        self.patterns(terms, goals)
    }

    fn warn_of_global_in_tuple(&mut self, name: Name, span: Span) {
        if self.report.admits(DiagnosticKind::GlobalVariable, span) {
            let message = "global variable in tuple of aggregate element:";
            let hint = "it also occurs outside the braces, so it has one value for all elements";
            let info = Diagnostic::new(DiagnosticKind::GlobalVariable, self.sources, Some(span), message);
            self.report.add(info.subject(self.symbols.text(name)).hint(hint));
        }
    }

    /// The goal for `literal : condition` in a body. The local variables of the condition are its tuple.
    pub(super) fn conditional_literal(&mut self, source: &ast::Element) -> Goal {
        let start = self.begin_scope();
        let mut condition = self.conjunction(&source.condition);
        self.require_safe(&mut condition, start);
        let regs = condition.iter().flat_map(Goal::regs).collect();
        let locals = self.variables_among(regs, |reg| reg >= start.first_reg);

        let mut alternatives = Vec::new();
        self.for_each_unpooling(|this| {
            let inner_start = this.begin_scope();
            let mut alternative = this.conjunction(source.literal.as_slice());
            this.require_safe(&mut alternative, inner_start);
            alternatives.push(alternative);
        });
        let tuple = locals.into_iter().map(Pattern::from).collect();
        let element = Element { tuple, condition, alternatives };
        Goal::Collection(self.add_collection(CollectionKind::Conditional, vec![element], source.span, start))
    }

    /// Adds a collection whose elements have been rewritten since `start`, and returns a positive goal for it
    /// without guards.
    fn add_collection(
        &mut self,
        kind: CollectionKind,
        elements: Vec<Element>,
        span: Span,
        start: ScopeStart,
    ) -> CollectionGoal {
        let mut regs = Vec::new();
        for element in &elements {
            each_leaf(&element.tuple, &mut |reg| regs.push(reg));
            for goal in element.goal_lists().flatten() {
                goal.each_reg(&mut |reg| regs.push(reg));
            }
        }
        let globals = self.variables_among(regs, |reg| reg < start.first_reg);
        let id =
            self.out.add_collection(Collection { kind, elements, occurrence: Occurrence::Complete, span });
        CollectionGoal { id, sign: Sign::Plain, globals, guards: Vec::new() }
    }
}
