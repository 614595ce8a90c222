//! Makes statements, and the definitions in a `#theory`.

use super::terms::{as_atom, constant, integer, negated};
use super::{Public, TreeBuilder};
use crate::source::Span;
use crate::syntax::builder::{NodePair, Parsed, Weight};
use crate::syntax::theory;
use crate::term::Functor;
use crate::tree::nodes::*;

impl TreeBuilder<'_> {
    /// Adds a statement, after the comments before it and inside it.
    pub(super) fn add(&mut self, kind: StatementKind, span: Span) {
        self.comments_up_to(span.end as usize);
        self.parsed.push_back(Statement { location: self.locate(span), kind });
    }

    pub(super) fn add_statement(&mut self, statement: Parsed<Public>, mut span: Span) {
        let kind = match statement {
            Parsed::Rule { head, body } => StatementKind::Rule { head: self.head(head, span), body },
            Parsed::ProbabilisticRule { chance, atom, body } => {
                StatementKind::ProbabilisticRule { chance, atom: as_atom(atom), body }
            }
            Parsed::Definition { name, term, overrides } => {
                StatementKind::Definition { name: self.spelling(name), value: term, overrides }
            }
            Parsed::ShowSignature(functor) => {
                StatementKind::ShowSignature(functor.map(|functor| self.signature(functor)))
            }
            Parsed::ShowTerm { term, body } => StatementKind::ShowTerm { term, body },
            Parsed::Defined(functor) => StatementKind::Defined(self.signature(functor)),
            Parsed::Declaration(assumption, functor) => {
                StatementKind::Declaration(assumption, self.signature(functor))
            }
            Parsed::ProjectSignature(functor) => StatementKind::ProjectSignature(self.signature(functor)),
            Parsed::ProjectAtom { atom, body } => StatementKind::ProjectAtom { atom: as_atom(atom), body },
            Parsed::Program { name, parameters } => {
                let parameters = parameters.iter().map(|parameter| Parameter {
                    location: self.locate(parameter.span),
                    name: self.spelling(parameter.name),
                });
                StatementKind::Program { name: self.spelling(name), parameters: parameters.collect() }
            }
            Parsed::Incmode => StatementKind::Incmode,
            Parsed::External { atom, body, value } => {
                let value = value.unwrap_or_else(|| constant("false", self.locate(span)));
                StatementKind::External { atom: as_atom(atom), body, value }
            }
            Parsed::Edges { pairs, body, .. } => {
                for NodePair { from, to, .. } in pairs {
                    self.add(StatementKind::Edge { from, to, body: body.clone() }, span);
                }
                return;
            }
            Parsed::Heuristic { atom, body, bias, modifier } => {
                let priority = bias.priority.unwrap_or_else(|| integer(0, self.locate(span)));
                StatementKind::Heuristic { atom: as_atom(atom), body, bias: bias.value, priority, modifier }
            }
            Parsed::WeakConstraint { body, weight, terms } => self.minimize(weight, terms, body),
            Parsed::ObjectiveElement { objective, mut weight, terms, condition } => {
                span.start = objective.elements_start;
                if objective.maximizes {
                    weight.value = negated(weight.value, self.locate(weight.span));
                }
                self.minimize(weight, terms, condition.into_iter().map(BodyLiteral::Literal).collect())
            }
            Parsed::Script { script, code } => {
                self.comments_up_to(code.start as usize);
                self.commented = code.end as usize;
                StatementKind::Script { language: script.language, code: script.code }
            }
            Parsed::Theory(definition) => StatementKind::Theory(TheoryDefinition {
                name: self.spelling(definition.name),
                terms: definition.terms.iter().map(|term| self.term_definition(term)).collect(),
                atoms: definition.atoms.iter().map(|atom| self.atom_definition(atom)).collect(),
            }),
        };
        self.add(kind, span);
    }

    fn signature(&self, functor: Functor) -> Signature {
        Signature { name: self.spelling(functor.name), arity: functor.arity, is_negated: functor.negative }
    }

    fn minimize(&self, weight: Weight<Public>, terms: Vec<Term>, body: Vec<BodyLiteral>) -> StatementKind {
        let priority = weight.priority.unwrap_or_else(|| integer(0, self.locate(weight.span)));
        StatementKind::Minimize { weight: weight.value, priority, terms, body }
    }

    fn term_definition(&self, term: &theory::TermDefinition) -> TheoryTermDefinition {
        let operators = term.operators.iter().map(|operator| TheoryOperatorDefinition {
            location: self.locate(operator.span),
            name: self.spelling(operator.operator),
            priority: operator.priority,
            fixity: Fixity::of(operator.fixity),
        });
        TheoryTermDefinition {
            location: self.locate(term.span),
            name: self.spelling(term.name),
            operators: operators.collect(),
        }
    }

    fn atom_definition(&self, atom: &theory::AtomDefinition) -> TheoryAtomDefinition {
        let guard = atom.guard.as_ref().map(|guard| TheoryGuardDefinition {
            operators: self.spellings(&guard.operators),
            term: self.spelling(guard.term),
        });
        TheoryAtomDefinition {
            location: self.locate(atom.span),
            name: self.spelling(atom.name),
            arity: u32::try_from(atom.arity).unwrap_or(u32::MAX),
            term: self.spelling(atom.element_term),
            guard,
            placement: Placement::of(atom.placement),
        }
    }
}
