//! Terms to patterns and goals, with ground parts folded.

use super::Rewriter;
use crate::rule::{AtomPattern, Goal, Pattern, Reg, Variable};
use crate::source::Span;
use crate::source::diagnostic::DiagnosticKind;
use crate::syntax::ast::{Term, TermKind};
use crate::term::{Functor, Name, Unary, Value};

impl Rewriter<'_> {
    pub(super) fn holding(&mut self, value: Value) -> Reg {
        self.out.registers.holding(value)
    }

    pub(super) fn number(&mut self, number: i64) -> Reg {
        let value = self.symbols.number(number);
        self.holding(value)
    }

    fn constant_of(&self, pattern: &Pattern) -> Option<Value> {
        self.out.registers.constant(pattern.reg)
    }

    pub(super) fn constants_of(&self, patterns: &[Pattern]) -> Option<Vec<Value>> {
        patterns.iter().map(|pattern| self.constant_of(pattern)).collect()
    }

    fn resolve_pool<'t>(&mut self, mut term: &'t Term) -> &'t Term {
        while let TermKind::Pool(alternatives) = &term.kind {
            term = &alternatives[self.scope.odometer.pick(alternatives.len())];
        }
        term
    }

    pub(super) fn atom(&mut self, term: &Term, goals: &mut Vec<Goal>) -> AtomPattern {
        let (negative, inner) = match &term.kind {
            TermKind::Unary(_, inner) => (true, &**inner),
            _ => (false, term),
        };
        let TermKind::Function(name, arguments) = &self.resolve_pool(inner).kind else {
            unreachable!("the parser admits only functions as atoms")
        };
        let predicate = self.store.predicate(Functor { negative, ..Functor::new(*name, arguments.len()) });
        AtomPattern { predicate, arguments: self.patterns(arguments, goals), span: term.span }
    }

    pub(super) fn patterns(&mut self, terms: &[Term], goals: &mut Vec<Goal>) -> Vec<Pattern> {
        terms.iter().map(|term| self.pattern(term, goals)).collect()
    }

    /// The term's functions stay a pattern; whatever computes goes to `goals`.
    fn pattern(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Pattern {
        let term = self.resolve_pool(term);
        let span = term.span;
        match &term.kind {
            &TermKind::Value(value) => {
                let value = self.constants.substitute(value, self.symbols);
                self.defined_or_fail(value, span, goals).into()
            }
            TermKind::Function(name, arguments) if arguments.is_empty() => {
                let value = self.constants.get(*name, self.symbols);
                self.defined_or_fail(value, span, goals).into()
            }
            TermKind::Function(name, arguments) => {
                let arguments = self.patterns(arguments, goals);
                self.function(Functor::new(*name, arguments.len()), arguments)
            }
            &TermKind::Variable(name) => self.variable(Some(name), span).into(),
            TermKind::Anonymous => self.variable(None, span).into(),
            TermKind::Unary(operator, operand) => self.unary(*operator, operand, span, goals),
            TermKind::Binary(..) | TermKind::Interval(_) => self.infix(term, goals).into(),
            TermKind::Pool(_) => unreachable!("pools were resolved above"),
        }
    }

    fn function(&mut self, functor: Functor, arguments: Vec<Pattern>) -> Pattern {
        match self.constants_of(&arguments) {
            Some(values) => {
                let value = self.symbols.function(functor, &values);
                self.holding(value).into()
            }
            None => {
                Pattern { reg: self.out.registers.fresh(), function: Some(Box::new((functor, arguments))) }
            }
        }
    }

    fn unary(&mut self, operator: Unary, operand: &Term, span: Span, goals: &mut Vec<Goal>) -> Pattern {
        let mut operand = self.pattern(operand, goals);
        if let (Unary::Negate, Some(function)) = (operator, &mut operand.function) {
            function.0 = function.0.negated();
            return operand;
        }
        if let Some(Ok(value)) = self.constant_of(&operand).map(|value| operator.apply(self.symbols, value)) {
            return self.holding(value).into();
        }
        let (operand, result) = (flatten(operand, goals), self.out.registers.fresh());
        goals.push(Goal::Unary { operator, result, operand, span });
        result.into()
    }

    fn infix(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Reg {
        let (left, right) = (self.value(&term.children()[0], goals), self.value(&term.children()[1], goals));
        let TermKind::Binary(operator, _) = term.kind else {
            let value = self.out.registers.fresh();
            goals.push(Goal::Range { value, low: left, high: right, span: term.span });
            return value;
        };
        let operands = self.out.registers.constant(left).zip(self.out.registers.constant(right));
        if let Some(Ok(value)) = operands.map(|(left, right)| operator.apply(self.symbols, left, right)) {
            return self.holding(value);
        }
        let result = self.out.registers.fresh();
        goals.push(Goal::Binary { operator, result, left, right, span: term.span });
        result
    }

    /// A register that `goals` tie to the whole term.
    pub(super) fn value(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Reg {
        let pattern = self.pattern(term, goals);
        flatten(pattern, goals)
    }

    fn defined_or_fail(&mut self, value: Option<Value>, span: Span, goals: &mut Vec<Goal>) -> Reg {
        if value.is_none() {
            let hint = || "its #const has no value, so the instance is dropped".to_owned();
            self.report.warn(
                DiagnosticKind::OperationUndefined,
                self.sources,
                span,
                "operation undefined:",
                hint,
            );
            goals.push(Goal::Fail);
        }
        self.holding(value.unwrap_or(Value::INFIMUM))
    }

    pub(super) fn variable(&mut self, name: Option<Name>, span: Span) -> Reg {
        if let Some(&reg) = name.and_then(|name| self.scope.by_name.get(&name)) {
            return reg;
        }
        let reg = self.out.registers.fresh();
        self.scope.by_name.extend(name.map(|name| (name, reg)));
        self.scope.variables.push(Variable { name, reg, span });
        reg
    }
}

fn flatten(pattern: Pattern, goals: &mut Vec<Goal>) -> Reg {
    if let Some(function) = pattern.function {
        let arguments = function.1.into_iter().map(|argument| flatten(argument, goals)).collect();
        goals.push(Goal::Compose { result: pattern.reg, functor: function.0, arguments });
    }
    pattern.reg
}
