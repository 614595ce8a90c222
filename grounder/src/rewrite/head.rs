//! Whole statements to rules, by the form of their head.

use wellset_program::aggregate::Sign;

use super::body::{Guards, negated};
use super::{Mark, Rewriter};
use crate::rule::{
    AtomGoal, AtomPattern, ConditionalHead, Element, Goal, Head, HeadElement, Occurrence, Rule,
};
use crate::syntax::ast::{self, Aggregate, DirectiveKind, Function, Literal, LiteralKind, Statement};
use crate::term::Unary;

impl Rewriter<'_> {
    pub fn statement(&mut self, statement: &Statement) {
        self.scope.statement = statement.span;
        self.each_alternative(|this| this.alternative(statement));
        self.report_unsafe_variables();
    }

    fn alternative(&mut self, statement: &Statement) {
        let mark = self.mark();
        let mut body = Vec::new();
        let (mut head, head_guards) = self.global_head(&statement.head, &mut body);
        let has_one_head = matches!(head, Head::Atom(_) | Head::Constraint | Head::Directive { .. });
        let guards = self.global_body(&statement.body, has_one_head, &mut body);
        self.scope.comparisons = super::bounds::relevant(&body);
        self.local_body(&statement.body, guards, &mut body);
        self.require_safe(&mut body, mark);
        match (&statement.head, &mut head) {
            (ast::Head::Aggregate(aggregate), _) => {
                return self.choice(statement, aggregate, head_guards, body);
            }
            (ast::Head::Disjunction(elements), Head::Disjunction { conditionals, .. }) => {
                for element in elements.iter().filter(|element| !element.condition.is_empty()) {
                    self.each_alternative(|this| conditionals.push(this.conditional_head(element)));
                }
            }
            (_, Head::Atom(atom)) if body.is_empty() && statement.body.is_empty() && self.may_restructure => {
                if let Some(values) = self.constants_of(&atom.arguments) {
                    return self.facts.push((atom.predicate, values));
                }
            }
            _ => {}
        }
        self.add_rule(statement, head, body);
    }

    fn add_rule(&mut self, statement: &Statement, head: Head, mut body: Vec<Goal>) {
        body.shrink_to_fit();
        self.out.rules.push(Rule {
            head,
            body,
            span: statement.span,
            is_bodiless: statement.body.is_empty(),
            is_speculative: false,
            variables: self
                .scope
                .variables
                .iter()
                .filter(|_| !self.may_restructure)
                .filter_map(|variable| Some((variable.name?, variable.reg)))
                .collect(),
        });
    }

    /// The head without the elements that have local variables, and its guards.
    fn global_head(&mut self, head: &ast::Head, body: &mut Vec<Goal>) -> (Head, Guards) {
        let head = match head {
            ast::Head::Aggregate(aggregate) => {
                return (Head::Choice(Vec::new()), self.guards(aggregate, body));
            }
            ast::Head::Directive { kind, atom, terms } => {
                let atom = atom.as_ref().map(|atom| self.atom(atom, body));
                if let Some(atom) = atom.clone().filter(|_| *kind != DirectiveKind::External) {
                    body.push(Goal::Atom(AtomGoal {
                        sign: Sign::Plain,
                        atom,
                        occurrence: Occurrence::Lower,
                        only_binds: *kind != DirectiveKind::Query,
                    }));
                }
                Head::Directive { kind: *kind, atom, terms: self.patterns(terms, body) }
            }
            ast::Head::Disjunction(elements) => {
                let plain = elements.iter().filter(|element| element.condition.is_empty());
                let mut atoms: Vec<_> = plain
                    .clone()
                    .filter_map(|element| self.head_literal(element.literal.as_ref()?, body))
                    .collect();
                match atoms.len() {
                    0 if plain.clone().count() == elements.len() => Head::Constraint,
                    1 if plain.count() == elements.len() => Head::Atom(atoms.remove(0)),
                    _ => Head::Disjunction { atoms, conditionals: Vec::new() },
                }
            }
        };
        (head, Vec::new())
    }

    /// Returns a positive atom. Any other literal goes to `goals` as its negation.
    fn head_literal(&mut self, literal: &Literal, goals: &mut Vec<Goal>) -> Option<AtomPattern> {
        match (literal.sign, &literal.kind) {
            (Sign::Plain, LiteralKind::Atom(term)) => return Some(self.atom(term, goals)),
            (sign, LiteralKind::Atom(term)) => {
                let atom = self.atom(term, goals);
                goals.push(Goal::Atom(AtomGoal {
                    sign: negated(sign),
                    atom,
                    occurrence: Occurrence::Lower,
                    only_binds: false,
                }));
            }
            (sign, LiteralKind::Chain(first, links)) if sign != Sign::Not => {
                // Unlike in a body, an undefined term anywhere in the chain drops the instance.
                let values: Vec<_> = [first]
                    .into_iter()
                    .chain(links.iter().map(|(_, term)| term))
                    .map(|term| self.value(term, goals))
                    .collect();
                let broken = self.scope.odometer.pick_link(links.len());
                goals.push(Goal::Compare {
                    comparison: links[broken].0.negated(),
                    left: values[broken],
                    right: values[broken + 1],
                });
            }
            (sign, kind) => drop(self.literal(negated(sign), kind, goals)),
        }
        None
    }

    fn conditional_head(&mut self, source: &ast::Element) -> ConditionalHead {
        let mark = self.mark();
        let mut head =
            ConditionalHead { condition: self.condition(&source.condition), ..ConditionalHead::default() };
        self.require_safe(&mut head.condition, mark);
        self.each_alternative(|this| {
            let inner = this.mark();
            let mut condition = Vec::new();
            let atom = source.literal.as_ref().and_then(|literal| this.head_literal(literal, &mut condition));
            this.require_safe(&mut condition, inner);
            match atom {
                Some(atom) => head.atoms.push(HeadElement { atom, condition }),
                None => head.violations.push(condition),
            }
        });
        head
    }

    /// A head aggregate is a free choice of its atoms, and a constraint for its guards.
    fn choice(&mut self, statement: &Statement, source: &Aggregate, guards: Guards, mut body: Vec<Goal>) {
        let mark = self.mark();
        let mut choices = Vec::new();
        let mut elements = Vec::new();
        for element in &source.elements {
            self.each_alternative(|this| match &element.literal {
                Some(Literal { sign: Sign::Plain, kind: LiteralKind::Atom(term) }) => {
                    let (choice, counted) = this.choice_element(element, term, source);
                    choices.push(choice);
                    elements.push(counted);
                }
                _ => elements.push(this.body_element(element, source.function.is_none())),
            });
        }
        let head = Head::Choice(choices);
        if guards.is_empty() {
            return self.add_rule(statement, head, body);
        }
        let bounds = self.aggregate(source, Sign::Not, guards, elements, mark);
        if self.may_restructure && body.iter().any(|goal| matches!(goal, Goal::Collection(_))) {
            body = self.shared_body(statement, body, [head.regs(), bounds.regs()].concat(), mark);
        }
        let copy = self.out.duplicate(&body);
        self.add_rule(statement, head, copy);
        body.push(bounds);
        self.add_rule(statement, Head::Constraint, body);
    }

    fn choice_element(
        &mut self,
        source: &ast::Element,
        term: &ast::Term,
        aggregate: &Aggregate,
    ) -> (HeadElement, Element) {
        let mark = self.mark();
        let mut condition = Vec::new();
        let tuple = self.tuple(&source.tuple, &mut condition);
        // As in clingo, an atom cannot be chosen if its tuple is ignored. clingo does not look at a tuple
        // without local variables if it splits the aggregate into plain choices.
        let is_split = aggregate.guards.is_empty()
            && aggregate.elements.len() > 1
            && self.scope.variables.len() == mark.variables;
        let is_sum = aggregate.function == Some(Function::Sum) && !is_split
            || aggregate.function == Some(Function::SumPlus) && !aggregate.guards.is_empty();
        if let Some(weight) = tuple.first().filter(|_| is_sum) {
            let (result, span) = (self.out.registers.fresh(), source.tuple[0].span);
            let is_function = weight.function.is_some();
            condition.push(if is_function {
                Goal::Fail
            } else {
                Goal::Unary { operator: Unary::Complement, result, operand: weight.reg, span }
            });
        }
        let atom = self.atom(term, &mut condition);
        condition.extend(self.condition(&source.condition));
        self.require_safe(&mut condition, mark);
        let tuple = if aggregate.function.is_none() { self.identity(Sign::Plain, &atom) } else { tuple };
        let mut counted = self.out.duplicate(&condition);
        counted.push(Goal::positive(atom.clone(), Occurrence::Lower));
        (HeadElement { atom, condition }, Element { tuple, condition: counted, alternatives: Vec::new() })
    }

    /// Moves a body to an auxiliary predicate, so that two rules ground its aggregates once.
    fn shared_body(
        &mut self,
        statement: &Statement,
        body: Vec<Goal>,
        used: Vec<crate::rule::Reg>,
        mark: Mark,
    ) -> Vec<Goal> {
        let globals = self.variables_among(used, |reg| reg < mark.first_reg);
        let atom = AtomPattern::over(self.store.auxiliary(globals.len()), &globals, statement.span);
        self.add_rule(statement, Head::Atom(atom.clone()), body);
        vec![Goal::positive(atom, Occurrence::Lower)]
    }
}
