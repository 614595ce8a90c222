//! Rewrites terms to patterns. Each calculation and interval becomes a goal, whose result register takes its
//! place: `f(X,Y+1)` becomes the pattern `f(X,R)` and the goal `R = Y + 1`.
//!
//! Ground subterms are evaluated at once. If that fails, as for `1/0`, the goal is kept, so that the fault is
//! reported only if an instance of the rule reaches it.

use super::Rewriter;
use crate::functions::refusal_of_call;
use crate::rule::{AtomPattern, FunctionPattern, Goal, Pattern, Reg};
use crate::source::Span;
use crate::source::diagnostic::DiagnosticKind;
use crate::syntax::ast::{Term, TermKind};
use crate::term::{Binary, Functor, Name, Unary, Value};

impl Rewriter<'_> {
    /// The constant register for an integer.
    pub(super) fn number_reg(&mut self, number: i64) -> Reg {
        self.out.registers.holding(self.symbols.number(number))
    }

    /// The values of the patterns, if they are all ground.
    pub(super) fn constant_values(&self, patterns: &[Pattern]) -> Option<Vec<Value>> {
        patterns.iter().map(|pattern| self.out.registers.constant(pattern.reg)).collect()
    }

    /// Rewrites a function below any number of minus signs and pools.
    pub(super) fn atom(&mut self, term: &Term, goals: &mut Vec<Goal>) -> AtomPattern {
        let mut negative = false;
        let mut inner = self.unpool(term);
        while let TermKind::Unary(_, operand) = &inner.kind {
            negative = !negative;
            inner = self.unpool(operand);
        }
        let TermKind::Function(name, arguments) = &inner.kind else {
            unreachable!("only functions are admitted as atoms")
        };
        let predicate = self.store.predicate(Functor { negative, ..Functor::new(*name, arguments.len()) });
        AtomPattern { predicate, arguments: self.patterns(arguments, goals), span: term.span }
    }

    pub(super) fn patterns(&mut self, terms: &[Term], goals: &mut Vec<Goal>) -> Vec<Pattern> {
        terms.iter().map(|term| self.pattern(term, goals)).collect()
    }

    /// Rewrites a term to a single register. Its functions become goals too.
    pub(super) fn term_reg(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Reg {
        let pattern = self.pattern(term, goals);
        flatten(pattern, goals)
    }

    /// Rewrites a function to a single register. No `#const` applies to its name.
    pub(super) fn function_reg(&mut self, name: Name, arguments: &[Term], goals: &mut Vec<Goal>) -> Reg {
        let arguments = self.patterns(arguments, goals);
        flatten(self.function(Functor::new(name, arguments.len()), arguments), goals)
    }

    /// If the term is a pool, the alternative for this pass.
    pub(super) fn unpool<'t>(&mut self, mut term: &'t Term) -> &'t Term {
        while let TermKind::Pool(alternatives) = &term.kind {
            term = &alternatives[self.current.odometer.pick(alternatives.len())];
        }
        term
    }

    fn pattern(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Pattern {
        let term = self.unpool(term);
        let span = term.span;
        let leaf = match &term.kind {
            TermKind::Value(value) => {
                let value = self.constants.substitute(*value, self.symbols);
                self.ground_reg(value, span, goals)
            }
            TermKind::Function(name, arguments) if arguments.is_empty() => {
                let value = self.constants.get(*name, self.symbols);
                self.ground_reg(value, span, goals)
            }
            TermKind::Function(name, arguments) => {
                let arguments = self.patterns(arguments, goals);
                return self.function(Functor::new(*name, arguments.len()), arguments);
            }
            TermKind::Call(name, arguments) => self.call(*name, arguments, span, goals),
            TermKind::Variable(name) => self.current.scope.named(*name, span, &mut self.out.registers),
            TermKind::Anonymous => self.current.scope.anonymous(span, &mut self.out.registers),
            TermKind::Unary(operator, operand) => return self.unary(*operator, operand, span, goals),
            TermKind::Binary(operator, operands) => self.binary(*operator, operands, span, goals),
            TermKind::Interval(ends) => self.interval(ends, span, goals),
            TermKind::Pool(_) => unreachable!("pools were resolved above"),
        };
        Pattern::from(leaf)
    }

    /// The register for a ground term. `None` means that a `#const` in it has no value, which fails the rule.
    fn ground_reg(&mut self, value: Option<Value>, span: Span, goals: &mut Vec<Goal>) -> Reg {
        if value.is_none() {
            let hint = || "its #const has no value, so the instance is dropped".to_owned();
            let kind = DiagnosticKind::OperationUndefined;
            self.report.warn(kind, self.sources, span, "operation undefined:", hint);
            goals.push(Goal::Fail);
        }
        self.out.registers.holding(value.unwrap_or(Value::INFIMUM))
    }

    fn function(&mut self, functor: Functor, arguments: Vec<Pattern>) -> Pattern {
        if let Some(values) = self.constant_values(&arguments) {
            let value = self.symbols.function(functor, &values);
            return Pattern::from(self.out.registers.holding(value));
        }
        let function = FunctionPattern { functor, arguments };
        Pattern { reg: self.out.registers.fresh(), function: Some(Box::new(function)) }
    }

    fn unary(&mut self, operator: Unary, operand: &Term, span: Span, goals: &mut Vec<Goal>) -> Pattern {
        let mut operand = self.pattern(operand, goals);
        // `-f(X)` is still a pattern, with another functor.
        if operator == Unary::Negate
            && let Some(function) = operand.function.as_deref_mut()
        {
            function.functor = function.functor.negated();
            return operand;
        }
        if let Some(constant) = self.out.registers.constant(operand.reg)
            && let Ok(value) = operator.apply(self.symbols, constant)
        {
            return Pattern::from(self.out.registers.holding(value));
        }
        let operand = flatten(operand, goals);
        let result = self.out.registers.fresh();
        goals.push(Goal::Unary { operator, result, operand, span });
        Pattern::from(result)
    }

    fn binary(&mut self, operator: Binary, operands: &[Term; 2], span: Span, goals: &mut Vec<Goal>) -> Reg {
        let left = self.term_reg(&operands[0], goals);
        let right = self.term_reg(&operands[1], goals);
        if let Some(left) = self.out.registers.constant(left)
            && let Some(right) = self.out.registers.constant(right)
            && let Ok(value) = operator.apply(self.symbols, left, right)
        {
            return self.out.registers.holding(value);
        }
        let result = self.out.registers.fresh();
        goals.push(Goal::Binary { operator, result, left, right, span });
        result
    }

    fn call(&mut self, name: Name, arguments: &[Term], span: Span, goals: &mut Vec<Goal>) -> Reg {
        if self.refuses_calls {
            self.report.add(refusal_of_call(
                self.symbols.text(name),
                span,
                self.sources,
                self.task_without_calls,
            ));
        }
        let arguments = arguments.iter().map(|argument| self.term_reg(argument, goals)).collect();
        let result = self.out.registers.fresh();
        goals.push(Goal::Call { result, name, arguments, span });
        result
    }

    fn interval(&mut self, ends: &[Term; 2], span: Span, goals: &mut Vec<Goal>) -> Reg {
        let low = self.term_reg(&ends[0], goals);
        let high = self.term_reg(&ends[1], goals);
        let value = self.out.registers.fresh();
        goals.push(Goal::Interval { value, low, high, span });
        value
    }
}

/// Appends a goal for each function in the pattern, and returns the register of the whole.
fn flatten(pattern: Pattern, goals: &mut Vec<Goal>) -> Reg {
    if let Some(function) = pattern.function {
        let FunctionPattern { functor, arguments } = *function;
        let arguments = arguments.into_iter().map(|argument| flatten(argument, goals)).collect();
        goals.push(Goal::Compose { result: pattern.reg, functor, arguments });
    }
    pattern.reg
}
