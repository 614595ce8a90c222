//! Rewrites a probabilistic rule to a choice whose one element has a [`Toss`].

use super::Rewriter;
use crate::rule::{Goal, Head, HeadElement, Reg, Toss};
use crate::syntax::ast::{Term, TermKind};
use crate::term::Binary;

impl Rewriter<'_> {
    /// The head, without the instance of its toss. Its calculations go to `body`.
    pub(super) fn coin_head(&mut self, chance: &Term, atom: &Term, body: &mut Vec<Goal>) -> Head {
        let (numerator, denominator) = match &chance.kind {
            TermKind::Binary(Binary::Divide, operands) => (&operands[0], Some(&operands[1])),
            _ => (chance, None),
        };
        let toss = Toss {
            chance: self.term_reg(numerator, body),
            denominator: denominator.map(|term| self.term_reg(term, body)),
            instance: Vec::new(),
            span: chance.span,
        };
        let atom = self.atom(atom, body);
        Head::Choice(vec![HeadElement { atom, condition: Vec::new(), toss: Some(Box::new(toss)) }])
    }

    /// Tells a rule's toss what makes an instance: the part's arguments, the way in which the pools are resolved,
    /// and the values of the variables and intervals.
    pub(super) fn identify_coin(&mut self, toss: &mut Toss, body: &[Goal]) {
        let unpooling = self.symbols.number(self.current.unpoolings);
        self.current.unpoolings += 1;
        let constants = self.part_arguments.iter().copied().chain([unpooling]);
        toss.instance = constants.map(|value| self.out.registers.holding(value)).collect();
        let variables: Vec<Reg> = body.iter().flat_map(Goal::regs).collect();
        toss.instance.extend(self.out.registers.variables_among(variables));
    }
}
