//! Rewrites one statement: its head and body in two passes, for each way to resolve its global pools.

use super::{Fact, Rewriter};
use crate::rule::{Goal, Head, Rule, Support};
use crate::syntax::ast::{self, Statement};

impl Rewriter<'_> {
    /// Adds the rules for a statement, and reports its unsafe variables.
    pub fn statement(&mut self, statement: &Statement) {
        self.current.span = statement.span;
        self.for_each_unpooling(|this| this.unpooled_statement(statement));
        self.report_unsafe_variables();
    }

    fn unpooled_statement(&mut self, statement: &Statement) {
        let start = self.begin_scope();
        let mut body = Vec::new();

        // The first pass brings all global variables into scope.
        let mut head = self.global_head(&statement.head, &mut body);
        let head_guards = match &statement.head {
            ast::Head::Aggregate(aggregate) => self.guards(aggregate, &mut body),
            _ => Vec::new(),
        };
        let body_guards = self.global_body(&statement.body, &head, &mut body);
        let theory_atoms = self.start_theory_atoms(statement, &mut body);
        self.current.body_arithmetic = body.iter().filter(|goal| goal.is_arithmetic()).cloned().collect();

        // The second pass does the elements, first those of the body and then those of the head.
        self.local_body(&statement.body, body_guards, &mut body);
        self.require_safe(&mut body, start);
        if !theory_atoms.is_empty() {
            self.finish_theory_atoms(statement, theory_atoms, &mut head, &mut body);
        }
        match (&statement.head, &mut head) {
            (ast::Head::Aggregate(aggregate), _) => {
                self.head_aggregate(statement, aggregate, head_guards, body);
                return;
            }
            (ast::Head::Disjunction(elements), Head::Disjunction { conditionals, .. }) => {
                *conditionals = self.conditional_disjuncts(elements);
            }
            (ast::Head::Disjunction(_), Head::Atom(atom))
                if body.is_empty() && statement.body.is_empty() && self.may_restructure =>
            {
                if let Some(arguments) = self.constant_values(&atom.arguments) {
                    self.facts.push(Fact { predicate: atom.predicate, arguments });
                    return;
                }
            }
            (ast::Head::Coin { .. }, Head::Choice(elements)) => {
                self.identify_coin(elements[0].toss.as_mut().expect("the first pass has made it"), &body);
            }
            _ => {}
        }
        self.add_rule(statement, head, body);
    }

    /// Adds a rule that comes from `statement`, with the variables that are in scope now.
    pub(super) fn add_rule(&mut self, statement: &Statement, head: Head, mut body: Vec<Goal>) {
        body.shrink_to_fit();
        let mut variables = Vec::new();
        if !self.may_restructure {
            for variable in self.current.scope.variables() {
                if let Some(name) = variable.name {
                    variables.push((name, variable.reg));
                }
            }
        }
        self.out.rules.push(Rule {
            head,
            body,
            span: statement.span,
            is_bodiless: statement.body.is_empty(),
            is_speculative: false,
            support: Support::Founded,
            variables: variables.into(),
        });
    }
}
