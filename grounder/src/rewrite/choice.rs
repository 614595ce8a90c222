//! Rewrites a head aggregate to a free choice of its atoms, and a constraint for its guards.
//!
//! ```text
//! 1 { p(X) : q(X) } 2 :- r.    becomes    { p(X) : q(X) } :- r.
//!                                         :- r, not 1 <= #count { p(X) : q(X), p(X) } <= 2.
//! ```

use wellset_program::aggregate::Sign;

use super::Rewriter;
use crate::rule::{AtomPattern, Element, Goal, Guard, Head, HeadElement, Occurrence, Pattern, Reg};
use crate::source::Span;
use crate::syntax::ast::{self, Aggregate, Function, Literal, LiteralKind, Statement, Term};
use crate::term::Unary;

/// What an element with a positive atom adds to each of the two rules.
struct ChoiceElement {
    chosen: HeadElement,
    counted: Element,
}

impl Rewriter<'_> {
    /// Adds the rules for a statement with a head aggregate, whose guards and body have been rewritten.
    pub(super) fn head_aggregate(
        &mut self,
        statement: &Statement,
        aggregate: &Aggregate,
        guards: Vec<Guard>,
        mut body: Vec<Goal>,
    ) {
        let start = self.begin_scope();
        let mut chosen = Vec::new();
        let mut counted = Vec::new();
        for element in &aggregate.elements {
            self.for_each_unpooling(|this| match &element.literal {
                Some(Literal { sign: Sign::Plain, kind: LiteralKind::Atom(atom) }) => {
                    let both = this.choice_element(aggregate, element, atom);
                    chosen.push(both.chosen);
                    counted.push(both.counted);
                }
                _ => counted.push(this.aggregate_element(aggregate, element)),
            });
        }
        let choice = Head::Choice(chosen);
        if guards.is_empty() {
            self.add_rule(statement, choice, body);
            return;
        }
        let violation = self.aggregate_goal(aggregate, Sign::Not, guards, counted, start);
        if self.may_restructure && body.iter().any(|goal| matches!(goal, Goal::Collection(_))) {
            let used = [choice.regs(), violation.regs()].concat();
            let globals = self.variables_among(used, |reg| reg < start.first_reg);
            body = self.share_body(statement, body, &globals);
        }
        let choice_body = self.out.duplicate(&body);
        self.add_rule(statement, choice, choice_body);
        body.push(violation);
        self.add_rule(statement, Head::Constraint, body);
    }

    /// Rewrites an element whose literal is the positive `atom`.
    fn choice_element(
        &mut self,
        aggregate: &Aggregate,
        element: &ast::Element,
        atom: &Term,
    ) -> ChoiceElement {
        let start = self.begin_scope();
        let mut condition = Vec::new();
        let mut tuple = self.tuple(&element.tuple, &mut condition);
        let tuple_has_locals = !self.current.scope.since(start).is_empty();
        if let Some(weight) = tuple.first()
            && needs_integer_weight(aggregate, tuple_has_locals)
        {
            condition.push(self.integer_test(weight, element.tuple[0].span));
        }
        let atom = self.atom(atom, &mut condition);
        condition.extend(self.conjunction(&element.condition));
        self.require_safe(&mut condition, start);

        if aggregate.function.is_none() {
            tuple = self.literal_tuple(Sign::Plain, &atom);
        }
        let mut counted_condition = self.out.duplicate(&condition);
        counted_condition.push(Goal::positive(atom.clone(), Occurrence::Complete));
        ChoiceElement {
            chosen: HeadElement::new(atom, condition),
            counted: Element { tuple, condition: counted_condition, alternatives: Vec::new() },
        }
    }

    /// A goal that passes only if `term` is an integer. `~` serves, as it is defined on all of them.
    fn integer_test(&mut self, term: &Pattern, span: Span) -> Goal {
        let result = self.out.registers.fresh();
        if term.is_leaf() {
            Goal::Unary { operator: Unary::Complement, result, operand: term.reg, span }
        } else {
            Goal::Fail
        }
    }

    /// Moves a body to the rule for an auxiliary atom over `globals`, and returns that atom as the new body.
    /// The choice and the constraint then do not both ground the body's aggregates.
    fn share_body(&mut self, statement: &Statement, body: Vec<Goal>, globals: &[Reg]) -> Vec<Goal> {
        let atom = AtomPattern::over(self.store.auxiliary(globals.len()), globals, statement.span);
        self.add_rule(statement, Head::Atom(atom.clone()), body);
        vec![Goal::positive(atom, Occurrence::Complete)]
    }
}

/// Whether an element's atom can be chosen only if its weight is an integer.
///
/// This follows clingo, where an atom cannot be chosen if its tuple is ignored. But clingo splits a `#sum`
/// without guards into plain choices, and then does not look at a tuple without local variables.
fn needs_integer_weight(aggregate: &Aggregate, tuple_has_locals: bool) -> bool {
    let has_guards = !aggregate.guards.is_empty();
    let is_split = !has_guards && aggregate.elements.len() > 1;
    match aggregate.function {
        Some(Function::Sum) => !is_split || tuple_has_locals,
        Some(Function::SumPlus) => has_guards,
        Some(Function::Count | Function::Min | Function::Max) | None => false,
    }
}
