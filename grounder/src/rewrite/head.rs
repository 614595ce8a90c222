//! Rewrites heads that are atoms, disjunctions or directives.
//!
//! Only positive atoms stay in a head. Any other literal moves to the body as its negation, so
//! `a ; not b :- c.` becomes `a :- not not b, c.`

use wellset_program::aggregate::Sign;

use super::Rewriter;
use crate::rule::{AtomPattern, ConditionalHead, Goal, Head, HeadElement, Occurrence, Reg};
use crate::syntax::ast::{self, Chain, DirectiveKind, Literal, LiteralKind, Term};

impl Rewriter<'_> {
    /// The head without those of its elements that can have local variables. Its calculations go to `body`.
    pub(super) fn global_head(&mut self, head: &ast::Head, body: &mut Vec<Goal>) -> Head {
        match head {
            ast::Head::Aggregate(_) => Head::Choice(Vec::new()),
            ast::Head::Coin { chance, atom } => self.coin_head(chance, atom, body),
            // The second pass replaces it by the theory atom's stand-in.
            ast::Head::Theory(_) => Head::Constraint,
            ast::Head::Directive { kind, atom, terms } => self.directive(*kind, atom.as_ref(), terms, body),
            ast::Head::Disjunction(elements) => self.plain_disjuncts(elements, body),
        }
    }

    fn directive(
        &mut self,
        kind: DirectiveKind,
        atom: Option<&Term>,
        terms: &[Term],
        body: &mut Vec<Goal>,
    ) -> Head {
        let atom = atom.map(|atom| self.atom(atom, body));
        if let Some(atom) = &atom {
            match kind {
                // `#external` makes its atom. The others range over the atoms that exist.
                DirectiveKind::External => {}
                DirectiveKind::Query => body.push(Goal::positive(atom.clone(), Occurrence::Complete)),
                _ => body.push(Goal::binding_only(atom.clone())),
            }
        }
        Head::Directive { kind, atom, terms: self.patterns(terms, body) }
    }

    /// The head that the disjuncts without a condition make.
    fn plain_disjuncts(&mut self, elements: &[ast::Element], body: &mut Vec<Goal>) -> Head {
        let mut atoms = Vec::new();
        let mut has_conditions = false;
        for element in elements {
            if !element.condition.is_empty() {
                has_conditions = true;
            } else if let Some(literal) = &element.literal
                && let Some(atom) = self.head_literal(literal, body)
            {
                atoms.push(atom);
            }
        }
        if has_conditions || atoms.len() > 1 {
            return Head::Disjunction { atoms, conditionals: Vec::new() };
        }
        atoms.pop().map_or(Head::Constraint, Head::Atom)
    }

    /// The disjuncts that have a condition.
    pub(super) fn conditional_disjuncts(&mut self, elements: &[ast::Element]) -> Vec<ConditionalHead> {
        let mut conditionals = Vec::new();
        for element in elements {
            if !element.condition.is_empty() {
                self.for_each_unpooling(|this| conditionals.push(this.conditional_disjunct(element)));
            }
        }
        conditionals
    }

    fn conditional_disjunct(&mut self, element: &ast::Element) -> ConditionalHead {
        let start = self.begin_scope();
        let mut condition = self.conjunction(&element.condition);
        self.require_safe(&mut condition, start);
        let mut disjunct = ConditionalHead { condition, atoms: Vec::new(), violations: Vec::new() };
        self.for_each_unpooling(|this| {
            let inner_start = this.begin_scope();
            let mut goals = Vec::new();
            let atom = element.literal.as_ref().and_then(|literal| this.head_literal(literal, &mut goals));
            this.require_safe(&mut goals, inner_start);
            match atom {
                Some(atom) => disjunct.atoms.push(HeadElement::new(atom, goals)),
                None => disjunct.violations.push(goals),
            }
        });
        disjunct
    }

    /// Returns the literal if it is a positive atom. Otherwise its negation is appended to `goals`.
    fn head_literal(&mut self, literal: &Literal, goals: &mut Vec<Goal>) -> Option<AtomPattern> {
        let negation = if literal.sign == Sign::Not { Sign::NotNot } else { Sign::Not };
        match &literal.kind {
            LiteralKind::Atom(term) if literal.sign == Sign::Plain => return Some(self.atom(term, goals)),
            LiteralKind::Atom(term) => {
                let atom = self.atom(term, goals);
                goals.push(Goal::signed(negation, atom));
            }
            LiteralKind::Chain(chain) if negation == Sign::Not => self.negated_head_chain(chain, goals),
            kind => {
                self.literal(negation, kind, goals);
            }
        }
        None
    }

    /// Appends the negation of one link. Unlike in a body, all terms of the chain are evaluated, so that an
    /// undefined one drops the instance wherever it stands.
    fn negated_head_chain(&mut self, chain: &Chain, goals: &mut Vec<Goal>) {
        let regs: Vec<Reg> = chain.terms().map(|term| self.term_reg(term, goals)).collect();
        let link = self.current.odometer.pick_link(chain.links.len());
        let comparison = chain.links[link].comparison.negated();
        goals.push(Goal::Compare { comparison, left: regs[link], right: regs[link + 1] });
    }
}
