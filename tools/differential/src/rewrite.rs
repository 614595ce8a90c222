//! Rewritings that must not change a program's models. If clingo's answer changes, clingo is at fault.
//!
//! They work on text, and so rely on the spacing that the generator uses.

use crate::statement::{Neck, Statement};

const AGGREGATE_FUNCTIONS: [&str; 4] = ["#count", "#sum", "#min", "#max"];

/// Adds `:- body, not a, not b.` for each disjunctive rule `a ; b :- body.`
pub fn with_implied_constraints(program: &[Statement]) -> Vec<Statement> {
    let mut extended = program.to_vec();
    for rule in program.iter().filter(|statement| is_disjunctive(statement)) {
        let mut body = rule.body.clone();
        body.extend(rule.head.split(" ; ").map(negated));
        extended.push(Statement::rule(String::new(), body));
    }
    extended
}

/// Whether the head has several elements or a conditional one, and is neither an aggregate nor fixed text.
fn is_disjunctive(statement: &Statement) -> bool {
    let head = &statement.head;
    statement.neck == Neck::Rule
        && !head.contains(['{', '\n'])
        && (head.contains(" ; ") || head.contains(" : "))
}

/// Three `not` are not allowed, and mean the same as one.
fn negated(literal: &str) -> String {
    format!("not {}", literal.strip_prefix("not not ").unwrap_or(literal))
}

/// Replaces each head aggregate by its definition: a choice rule for each element, and a constraint.
pub fn with_head_aggregates_spelled_out(program: &[Statement]) -> Vec<Statement> {
    let mut rewritten = Vec::new();
    for statement in program {
        match HeadAggregate::parse(&statement.head) {
            Some(aggregate) => aggregate.spell_out(&statement.body, &mut rewritten),
            None => rewritten.push(statement.clone()),
        }
    }
    rewritten
}

/// A head of the form `left{ elements }right`.
struct HeadAggregate<'a> {
    /// The left guard and the function, if there are any.
    left: &'a str,
    elements: &'a str,
    /// The right guard, if there is one.
    right: &'a str,
}

impl<'a> HeadAggregate<'a> {
    fn parse(head: &'a str) -> Option<Self> {
        let (left, rest) = head.split_once("{ ")?;
        let (elements, right) = rest.rsplit_once(" }")?;
        Some(Self { left, elements, right })
    }

    fn spell_out(&self, body: &[String], out: &mut Vec<Statement>) {
        let has_tuples = AGGREGATE_FUNCTIONS.iter().any(|function| self.left.contains(function));
        let mut body_elements = Vec::new();
        for element in self.elements.split("; ") {
            let mut chosen = element;
            if has_tuples {
                // In a body, `tuple : atom : condition` is written `tuple : atom, condition`.
                let (tuple, rest) = element.split_once(" : ").unwrap_or(("", element));
                chosen = rest;
                body_elements.push(format!("{tuple} : {}", rest.replace(" : ", ", ")));
            } else {
                body_elements.push(element.to_owned());
            }
            out.push(Statement::rule(format!("{{ {chosen} }}"), body.to_vec()));
        }
        let mut constraint = body.to_vec();
        constraint.push(format!("not {}{{ {} }}{}", self.left, body_elements.join("; "), self.right));
        out.push(Statement::rule(String::new(), constraint));
    }
}
