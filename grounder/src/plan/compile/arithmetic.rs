//! Compiles comparisons, calculations and function terms, in the direction that the bindings allow.

use super::Compiler;
use crate::plan::instruction::{Op, Regs};
use crate::rule::Reg;
use crate::source::Span;
use crate::term::{Binary, Comparison, Functor, Unary};

impl Compiler<'_, '_> {
    /// A test if both sides are bound. Otherwise it is an equation, and one side is copied to the other.
    pub(super) fn comparison(&mut self, comparison: Comparison, left: Reg, right: Reg) {
        if !self.planner.is_bound(left) {
            self.calculate(left, |to| Op::Copy { to, from: right });
        } else if !self.planner.is_bound(right) {
            self.calculate(right, |to| Op::Copy { to, from: left });
        } else {
            self.emit(Op::Compare { comparison, left, right });
        }
    }

    /// Calculates the result, or solves `-X = result` or `|X| = result`.
    pub(super) fn unary(&mut self, operator: Unary, result: Reg, operand: Reg, span: Span) {
        if self.planner.is_bound(operand) {
            self.calculate(result, |result| Op::Unary { operator, result, operand, span: Some(span) });
        } else if operator == Unary::Absolute {
            self.emit_generator(Op::Signs { value: operand, magnitude: result });
            self.bind(operand);
        } else {
            let negated = result;
            self.calculate(operand, |result| Op::Unary { operator, result, operand: negated, span: None });
        }
    }

    /// Calculates the result, or solves for the operand that is not bound.
    pub(super) fn binary(&mut self, operator: Binary, result: Reg, left: Reg, right: Reg, span: Span) {
        let is_left_bound = self.planner.is_bound(left);
        if is_left_bound && self.planner.is_bound(right) {
            self.calculate(result, |result| Op::Binary { operator, result, left, right, span: Some(span) });
            return;
        }
        let known = if is_left_bound { left } else { right };
        let unknown = if is_left_bound { right } else { left };
        match operator {
            Binary::Add => self.solve(unknown, result, Binary::Subtract, known),
            Binary::Subtract if is_left_bound => self.solve(unknown, known, Binary::Subtract, result),
            Binary::Subtract => self.solve(unknown, result, Binary::Add, known),
            Binary::Multiply => {
                let product = result;
                self.calculate(unknown, |result| Op::ExactQuotient { result, product, factor: known });
            }
            _ => unreachable!("the scheduler solves no other operation"),
        }
    }

    /// Builds a function term, or takes it apart if it is bound.
    pub(super) fn compose(&mut self, term: Reg, functor: Functor, arguments: &[Reg]) {
        if !self.planner.is_bound(term) {
            self.calculate(term, |result| Op::Build { result, functor, arguments: arguments.into() });
            return;
        }
        let mut outputs = Regs::new();
        let mut tests = Vec::new();
        for &argument in arguments {
            if self.planner.is_bound(argument) {
                let found = self.planner.registers.fresh();
                outputs.push(found);
                tests.push(Op::Compare { comparison: Comparison::Equal, left: found, right: argument });
            } else {
                outputs.push(argument);
                self.bind(argument);
            }
        }
        self.emit(Op::Split { value: term, functor, outputs });
        for test in tests {
            self.emit(test);
        }
    }

    /// Emits `unknown = left operator right`, as the inverse of an operation in the source.
    fn solve(&mut self, unknown: Reg, left: Reg, operator: Binary, right: Reg) {
        self.calculate(unknown, |result| Op::Binary { operator, result, left, right, span: None });
    }

    /// Emits the operation that `writing_to` makes for a register, so as to give `target` its value. If
    /// `target` has one already, the result goes to a new register and is compared with it.
    fn calculate(&mut self, target: Reg, writing_to: impl FnOnce(Reg) -> Op) {
        if self.planner.is_bound(target) {
            let result = self.planner.registers.fresh();
            self.emit(writing_to(result));
            self.emit(Op::Compare { comparison: Comparison::Equal, left: result, right: target });
        } else {
            self.emit(writing_to(target));
            self.bind(target);
        }
    }
}
