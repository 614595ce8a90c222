//! Builds the grounder's own tree, and puts each statement into the [`Unit`].
//!
//! A directive with a body, and `#project p/1.`, belong to the current part. The others apply to the whole
//! program.

use wellset_program::aggregate::Sign;

use super::ast::{BodyItem, DirectiveKind, Head, Interned, Literal, LiteralKind, Statement, Term, TermKind};
use super::builder::{Builder, Indefinite, NodePair, Parsed, RuleHead, Weight};
use super::theory::{TheoryTerm, TheoryTermKind};
use super::unit::{Declaration, Definition, ShownSignature, Unit};
use crate::source::Span;
use crate::term::{Name, Symbols, Unary, Value};

pub(crate) struct UnitBuilder<'a> {
    pub symbols: &'a mut Symbols,
    pub unit: &'a mut Unit,
}

impl Builder for UnitBuilder<'_> {
    type Nodes = Interned;

    const GROUND_ATTEMPT_DEPTH: usize = 32;

    #[inline]
    fn symbols(&mut self) -> &mut Symbols {
        self.symbols
    }

    #[inline]
    fn term(&mut self, kind: TermKind, span: Span) -> Term {
        Term { kind, span }
    }

    #[inline]
    fn constant(&mut self, name: Name, span: Span) -> Term {
        Term { kind: TermKind::Function(name, Vec::new()), span }
    }

    #[inline]
    fn negative_number(&mut self, number: i64, _digits: Span, span: Span) -> Term {
        Term { kind: TermKind::Value(self.symbols.number(number)), span }
    }

    #[inline]
    fn tuple(&mut self, members: Vec<Term>, _inside: Span, span: Span) -> Term {
        Term { kind: TermKind::Function(Name::TUPLE, members), span }
    }

    #[inline]
    fn parenthesized(&mut self, term: Term, span: Span) -> Term {
        Term { span, ..term }
    }

    #[inline]
    fn is_atom(term: &Term) -> bool {
        term.is_atom()
    }

    fn is_named_variable(term: &Term) -> bool {
        matches!(term.kind, TermKind::Variable(_))
    }

    fn height(term: &Term) -> usize {
        term.height()
    }

    fn last_indefinite(&self, term: &Term) -> Option<(Indefinite, Span)> {
        term.last_indefinite()
    }

    #[inline]
    fn literal(&mut self, sign: Sign, kind: LiteralKind, _span: Span) -> Literal {
        Literal { sign, kind }
    }

    #[inline]
    fn body_item(&mut self, item: BodyItem, _span: Span) -> BodyItem {
        item
    }

    fn theory_term(&mut self, kind: TheoryTermKind, span: Span) -> TheoryTerm {
        TheoryTerm { kind, span }
    }

    fn parenthesized_theory_term(&mut self, term: TheoryTerm, _inside: Span, span: Span) -> TheoryTerm {
        TheoryTerm { span, ..term }
    }

    #[inline]
    fn statement(&mut self, statement: Parsed<Interned>, span: Span) {
        let Parsed::Rule { head, body } = statement else { return self.directive(statement, span) };
        let head = match head {
            RuleHead::Disjunction(elements) => Head::Disjunction(elements),
            RuleHead::Aggregate(aggregate) => Head::Aggregate(aggregate),
            RuleHead::Theory(atom) => Head::Theory(atom),
        };
        self.unit.current_part().statements.push(Statement { head, body, span });
    }

    fn query(&mut self, atom: Term, span: Span) -> Option<Span> {
        let head = directive(DirectiveKind::Query, Some(atom), Vec::new());
        let other = self.unit.query.replace(Statement { head, body: Vec::new(), span })?;
        Some(other.span)
    }
}

impl UnitBuilder<'_> {
    fn directive(&mut self, statement: Parsed<Interned>, span: Span) {
        let unit = &mut *self.unit;
        let (head, body) = match statement {
            Parsed::Rule { .. } => unreachable!("the caller takes rules"),
            Parsed::Definition { name, term, overrides } => {
                return unit.definitions.push(Definition { name, term, overrides, span });
            }
            Parsed::ShowSignature(functor) => {
                let signature = functor.map(|functor| ShownSignature { functor, span });
                return unit.shown.get_or_insert_default().extend(signature);
            }
            Parsed::Defined(functor) => return unit.defined.push(functor),
            Parsed::Declaration(assumption, functor) => {
                return unit.declarations.push(Declaration { assumption, functor, span });
            }
            Parsed::ProjectSignature(functor) => return unit.current_part().projected.push(functor),
            Parsed::Program { name, parameters } => {
                return unit.enter_part(name, parameters.iter().map(|parameter| parameter.name).collect());
            }
            Parsed::Incmode => {
                unit.incmode = true;
                return;
            }
            Parsed::Script { script, .. } => return unit.scripts.push(script),
            Parsed::Theory(definition) => return unit.theories.push(definition),
            Parsed::ProbabilisticRule { chance, atom, body } => (Head::Coin { chance, atom }, body),
            Parsed::ShowTerm { term, body } => (directive(DirectiveKind::Show, None, vec![term]), body),
            Parsed::ProjectAtom { atom, body } => {
                (directive(DirectiveKind::Project, Some(atom), Vec::new()), body)
            }
            Parsed::External { atom, body, value } => {
                (directive(DirectiveKind::External, Some(atom), Vec::from_iter(value)), body)
            }
            Parsed::Edges { pairs, header, body } => {
                let pool =
                    Term { kind: TermKind::Pool(pairs.into_iter().map(tuple_of).collect()), span: header };
                (directive(DirectiveKind::Edge, None, vec![pool]), body)
            }
            Parsed::Heuristic { atom, body, bias, modifier } => {
                (directive(DirectiveKind::Heuristic, Some(atom), weighted_tuple(bias, vec![modifier])), body)
            }
            Parsed::WeakConstraint { body, weight, terms } => {
                (directive(DirectiveKind::Minimize, None, weighted_tuple(weight, terms)), body)
            }
            // Each element becomes a weak constraint of its own.
            Parsed::ObjectiveElement { objective, mut weight, terms, condition } => {
                if objective.maximizes {
                    let span = weight.value.span;
                    weight.value =
                        Term { kind: TermKind::Unary(Unary::Negate, Box::new(weight.value)), span };
                }
                let body = condition.into_iter().map(BodyItem::Literal).collect();
                (directive(DirectiveKind::Minimize, None, weighted_tuple(weight, terms)), body)
            }
        };
        unit.current_part().statements.push(Statement { head, body, span });
    }
}

fn directive(kind: DirectiveKind, atom: Option<Term>, terms: Vec<Term>) -> Head {
    Head::Directive { kind, atom, terms }
}

fn tuple_of(pair: NodePair<Interned>) -> Term {
    Term { kind: TermKind::Function(Name::TUPLE, vec![pair.from, pair.to]), span: pair.span }
}

/// The weight, the priority, and then the `others`. A priority that is left out is 0.
fn weighted_tuple(weight: Weight<Interned>, others: Vec<Term>) -> Vec<Term> {
    let priority = weight.priority.unwrap_or(Term { kind: TermKind::Value(Value::ZERO), span: weight.span });
    let mut terms = Vec::with_capacity(2 + others.len());
    terms.push(weight.value);
    terms.push(priority);
    terms.extend(others);
    terms
}
