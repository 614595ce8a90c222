//! Rewrites a probabilistic rule to a choice whose one element has a [`Toss`].

use super::Rewriter;
use crate::rule::{ChancePart, Goal, Head, HeadElement, Reg, Toss};
use crate::source::diagnostic::Diagnostic;
use crate::syntax::ast::{Term, TermKind};
use crate::term::{Binary, Unary};

impl Rewriter<'_> {
    /// The head, without the instance of its toss. Its calculations go to `body`.
    pub(super) fn coin_head(&mut self, chance: &Term, atom: &Term, body: &mut Vec<Goal>) -> Head {
        let mut toss = Toss { chance: Vec::new(), instance: Vec::new(), span: chance.span };
        self.chance(chance, &mut toss.chance, body);
        let atom = self.atom(atom, body);
        Head::Choice(vec![HeadElement { atom, condition: Vec::new(), toss: Some(Box::new(toss)) }])
    }

    /// Appends the exact calculation of a term. Any other operation is left to the goals.
    fn chance(&mut self, term: &Term, parts: &mut Vec<ChancePart>, body: &mut Vec<Goal>) {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        let term = self.unpool(term);
        match &term.kind {
            TermKind::Binary(operator @ (Add | Subtract | Multiply | Divide | Power), operands) => {
                operands.iter().for_each(|operand| self.chance(operand, parts, body));
                parts.push(ChancePart::Operator(*operator));
            }
            TermKind::Unary(Unary::Negate, operand) => {
                parts.push(ChancePart::Operand(self.out.registers.holding(self.symbols.number(0))));
                self.chance(operand, parts, body);
                parts.push(ChancePart::Operator(Subtract));
            }
            TermKind::Unary(Unary::Absolute, operand) => {
                self.chance(operand, parts, body);
                parts.push(ChancePart::Absolute);
            }
            TermKind::Interval(_) if term.has(|kind| matches!(kind, TermKind::Binary(Divide, _))) => {
                let message = "an interval in a chance must not have a division in its bounds";
                let error = Diagnostic::error(self.sources, term.span, message);
                self.report.add(error.hint("divide the whole interval, as in (1..2)/4"));
                parts.push(ChancePart::Operand(self.term_reg(term, body)));
            }
            _ => parts.push(ChancePart::Operand(self.term_reg(term, body))),
        }
    }

    /// Tells a rule's toss what makes an instance: the part's arguments, the way in which the pools are resolved,
    /// and the values of the variables, intervals and calls.
    pub(super) fn identify_coin(&mut self, toss: &mut Toss, body: &[Goal]) {
        let parts = self.part_arguments.iter().map(|&value| self.out.registers.holding(value));
        toss.instance = parts.collect();
        for taken in Vec::from_iter(self.current.odometer.taken_from_pools()) {
            toss.instance.push(self.number_reg(taken as i64));
        }
        // A negated chain gives a rule for each link. Those rules share their coins.
        let in_body: Vec<Reg> = body.iter().flat_map(Goal::regs).collect();
        let variables = self.current.scope.variables().iter().map(|variable| variable.reg);
        toss.instance.extend(variables.filter(|reg| in_body.contains(reg)));
        for goal in body {
            if let Goal::Interval { value: reg, .. } | Goal::Call { result: reg, .. } = goal {
                toss.instance.push(*reg);
            }
        }
    }
}
