//! Lowers statements to what the parser would have handed over.

use super::{Lowered, Lowerer, fault};
use crate::source::Span;
use crate::syntax::ast::{self, Interned};
use crate::syntax::builder::{self, NodePair, Parsed, Weight};
use crate::syntax::{Script, theory};
use crate::term::Functor;
use crate::tree::nodes::*;

/// What a statement adds to the program.
pub(super) enum Addition {
    Statement(Parsed<Interned>),
    Query(ast::Term),
    Nothing,
}

impl Lowerer<'_> {
    pub(super) fn statement(&mut self, kind: &StatementKind, span: Span) -> Lowered<Addition> {
        let parsed = match kind {
            StatementKind::Comment { .. } | StatementKind::Aspif(_) => return Ok(Addition::Nothing),
            StatementKind::Query(atom) => return Ok(Addition::Query(self.atom(atom)?)),
            StatementKind::Rule { head, body } => {
                Parsed::Rule { head: self.head(head)?, body: self.body(body)? }
            }
            StatementKind::ProbabilisticRule { chance, atom, body } => Parsed::ProbabilisticRule {
                chance: self.term(chance)?,
                atom: self.atom(atom)?,
                body: self.body(body)?,
            },
            StatementKind::Definition { name, value, overrides } => {
                let term = self.term(value)?;
                if let Some((_, span)) = term.last_indefinite() {
                    return fault(
                        span,
                        "the value of a constant cannot have a variable, an interval or a pool",
                    );
                }
                Parsed::Definition { name: self.symbols.any_function_name(name), term, overrides: *overrides }
            }
            StatementKind::ShowSignature(signature) => {
                Parsed::ShowSignature(signature.as_ref().map(|signature| self.functor(signature)))
            }
            StatementKind::ShowTerm { term, body } => {
                Parsed::ShowTerm { term: self.term(term)?, body: self.body(body)? }
            }
            StatementKind::Defined(signature) => Parsed::Defined(self.functor(signature)),
            StatementKind::Declaration(assumption, signature) => {
                Parsed::Declaration(*assumption, self.functor(signature))
            }
            StatementKind::Minimize { weight, priority, terms, body } => Parsed::WeakConstraint {
                body: self.body(body)?,
                weight: self.weight(weight, priority)?,
                terms: self.terms(terms)?,
            },
            StatementKind::Script { language, code } => {
                let script = Script { language: language.clone(), code: code.clone(), span, header: span };
                Parsed::Script { script, code: span }
            }
            StatementKind::Program { name, parameters } => {
                let name = self.symbols.name(name);
                let parameters = parameters.iter().map(|parameter| builder::Parameter {
                    name: self.symbols.name(&parameter.name),
                    span: self.span(&parameter.location),
                });
                Parsed::Program { name, parameters: parameters.collect() }
            }
            StatementKind::External { atom, body, value } => Parsed::External {
                atom: self.atom(atom)?,
                body: self.body(body)?,
                value: Some(self.term(value)?),
            },
            StatementKind::Edge { from, to, body } => {
                let pair = NodePair { from: self.term(from)?, to: self.term(to)?, span };
                Parsed::Edges { pairs: vec![pair], header: span, body: self.body(body)? }
            }
            StatementKind::Heuristic { atom, body, bias, priority, modifier } => Parsed::Heuristic {
                atom: self.atom(atom)?,
                body: self.body(body)?,
                bias: self.weight(bias, priority)?,
                modifier: self.term(modifier)?,
            },
            StatementKind::ProjectAtom { atom, body } => {
                Parsed::ProjectAtom { atom: self.atom(atom)?, body: self.body(body)? }
            }
            StatementKind::ProjectSignature(signature) => Parsed::ProjectSignature(self.functor(signature)),
            StatementKind::Theory(TheoryDefinition { name, terms, atoms }) => {
                Parsed::Theory(theory::TheoryDefinition {
                    name: self.symbols.name(name),
                    terms: terms.iter().map(|term| self.term_definition(term)).collect(),
                    atoms: atoms.iter().map(|atom| self.atom_definition(atom)).collect(),
                    span,
                })
            }
            StatementKind::Incmode => Parsed::Incmode,
        };
        Ok(Addition::Statement(parsed))
    }

    fn functor(&mut self, signature: &Signature) -> Functor {
        Functor {
            name: self.symbols.name(&signature.name),
            arity: signature.arity,
            negative: signature.is_negated,
        }
    }

    fn weight(&mut self, value: &Term, priority: &Term) -> Lowered<Weight<Interned>> {
        let value = self.term(value)?;
        Ok(Weight { span: value.span, value, priority: Some(self.term(priority)?) })
    }

    fn term_definition(&mut self, term: &TheoryTermDefinition) -> theory::TermDefinition {
        let operators = term.operators.iter().map(|operator| theory::OperatorDefinition {
            operator: self.symbols.name(&operator.name),
            priority: operator.priority,
            fixity: operator.fixity.lowered(),
            span: self.span(&operator.location),
        });
        let operators = operators.collect();
        theory::TermDefinition {
            name: self.symbols.name(&term.name),
            operators,
            span: self.span(&term.location),
        }
    }

    fn atom_definition(&mut self, atom: &TheoryAtomDefinition) -> theory::AtomDefinition {
        let guard = atom.guard.as_ref().map(|guard| theory::GuardDefinition {
            operators: self.names(&guard.operators),
            term: self.symbols.name(&guard.term),
        });
        theory::AtomDefinition {
            name: self.symbols.name(&atom.name),
            arity: atom.arity as usize,
            element_term: self.symbols.name(&atom.term),
            guard,
            placement: atom.placement.lowered(),
            span: self.span(&atom.location),
        }
    }
}
