//! Rewrites theory atoms to [stand-ins](crate::rule::TheoryHead), and to the rules that say what those mean.
//!
//! ```text
//! h(X) :- p(X), &a { Y : q(X,Y) }.    becomes    h(X) :- p(X), stand_in(X).
//!                                                #external stand_in(X) : p(X).
//!                                                &a { Y : q(X,Y) } for stand_in(X) :- p(X), not h(X).
//! ```
//!
//! The last rule leaves out the instances whose head is a fact. Their theory atoms would stand in no rule,
//! and being free, would double the models.

use wellset_program::aggregate::Sign;
use wellset_program::integers::Keyword;

use super::Rewriter;
use super::built_in_atoms::{missing_space, usage};
use super::scope::ScopeStart;
use super::theories::Grammar;
use crate::rule::{AtomPattern, Goal, Head, Reg, TheoryElement, TheoryHead, TheoryRole, TheoryTerms};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::syntax::ast::{self, BodyItem, DirectiveKind, Statement, TermKind};
use crate::syntax::theory::{Placement, TermDefinition, TheoryAtom, TheoryGuard};
use crate::term::Name;

/// A theory atom of which the name and the guard have been rewritten.
pub(super) struct StartedAtom<'s> {
    source: &'s TheoryAtom,
    sign: Sign,
    role: TheoryRole,
    /// Whether equal terms count once for each element and each instance of its local variables.
    has_multiset: bool,
    element_term: &'s TermDefinition,
    name: Reg,
    guard: Option<(Name, TheoryTerms)>,
}

impl<'a> Rewriter<'a> {
    /// The first pass over a statement's theory atoms. One that has an error is left out.
    pub(super) fn start_theory_atoms<'s>(
        &mut self,
        statement: &'s Statement,
        body: &mut Vec<Goal>,
    ) -> Vec<StartedAtom<'s>>
    where
        'a: 's,
    {
        let mut started = Vec::new();
        if let ast::Head::Theory(atom) = &statement.head {
            let role = if statement.body.is_empty() { TheoryRole::Directive } else { TheoryRole::Head };
            started.extend(self.start_theory_atom(atom, Sign::Plain, role, body));
        }
        for item in &statement.body {
            if let BodyItem::Theory(sign, atom) = item {
                started.extend(self.start_theory_atom(atom, *sign, TheoryRole::Body, body));
            }
        }
        started
    }

    /// `position` is `Directive` for any head without a body.
    fn start_theory_atom<'s>(
        &mut self,
        source: &'s TheoryAtom,
        sign: Sign,
        position: TheoryRole,
        body: &mut Vec<Goal>,
    ) -> Option<StartedAtom<'s>>
    where
        'a: 's,
    {
        let TermKind::Function(name, arguments) = &self.unpool(&source.name).kind else {
            unreachable!("the parser admits only functions as the names of theory atoms")
        };
        let signature = format!("{}/{}", self.symbols.text(*name), arguments.len());
        let built_in = self.find_built_in(*name, arguments.len(), position);
        let ground_name = built_in.map_or(*name, |built_in| built_in.ground_name);
        let name_reg = self.function_reg(ground_name, arguments, body);
        let grammar = match built_in {
            Some(built_in) if self.check_built_in(built_in.keyword, source) => built_in.grammar,
            Some(_) => return None,
            None => self.own_grammar(*name, arguments.len(), source.span, &signature)?,
        };
        let role = match role_at(position, grammar.atom.placement) {
            Ok(role) => role,
            Err(message) => {
                self.theory_error(source.span, message, signature, self.defined_at(grammar));
                return None;
            }
        };
        let guard = match &source.guard {
            Some(guard) => Some(self.theory_guard(guard, grammar, source.span, signature, body)?),
            None => None,
        };
        let element_term = self.term_definition(grammar, grammar.atom.element_term, source.span)?;
        let has_multiset = built_in.is_some_and(|built_in| built_in.keyword.has_multiset());
        Some(StartedAtom { source, sign, role, has_multiset, element_term, name: name_reg, guard })
    }

    /// The grammar that the program defines for a theory atom, or else an error.
    fn own_grammar(&mut self, name: Name, arity: usize, span: Span, signature: &str) -> Option<Grammar<'a>> {
        let grammar = Grammar::find(self.theories, name, arity);
        if grammar.is_none() {
            let hint = self.hint_for_undefined(name, arity).to_owned();
            self.theory_error(span, "no definition found for theory atom:", signature.to_owned(), hint);
        } else if self.keeps_rules {
            let message = "explanations and analyses do not support theory atoms of a #theory statement:";
            let hint = "what such an atom means is not a part of the program".to_owned();
            self.theory_error(span, message, signature.to_owned(), hint);
        }
        grammar
    }

    fn theory_guard(
        &mut self,
        guard: &TheoryGuard,
        grammar: Grammar<'_>,
        span: Span,
        signature: String,
        body: &mut Vec<Goal>,
    ) -> Option<(Name, TheoryTerms)> {
        let Some(definition) = &grammar.atom.guard else {
            self.theory_error(span, "unexpected guard:", signature, self.defined_at(grammar));
            return None;
        };
        if !definition.operators.contains(&guard.operator) {
            let expected: Vec<&str> =
                definition.operators.iter().map(|&name| self.symbols.text(name)).collect();
            let operator = self.symbols.text(guard.operator).to_owned();
            let hint = missing_space(&operator)
                .filter(|_| self.is_built_in(grammar.atom.span))
                .unwrap_or_else(|| format!("expected one of: {}", expected.join(", ")));
            self.theory_error(span, "unexpected operator:", operator, hint);
            return None;
        }
        let term_definition = self.term_definition(grammar, definition.term, span)?;
        let mut term = TheoryTerms::default();
        self.theory_terms(std::slice::from_ref(&guard.term), term_definition, &mut term, body);
        Some((guard.operator, term))
    }

    fn term_definition<'g>(
        &mut self,
        grammar: Grammar<'g>,
        name: Name,
        span: Span,
    ) -> Option<&'g TermDefinition> {
        let definition = grammar.term(name);
        if definition.is_none() {
            let name = self.symbols.text(name).to_owned();
            self.theory_error(span, "missing definition for term:", name, self.defined_at(grammar));
        }
        definition
    }

    /// A hint that says where to see how the atom is written.
    fn defined_at(&self, grammar: Grammar<'_>) -> String {
        if self.is_built_in(grammar.atom.span)
            && let Some((keyword, _)) = Keyword::of_name(self.symbols.text(grammar.atom.name))
        {
            return usage(keyword);
        }
        format!("the theory atom is defined at {}", self.sources.locate(grammar.atom.span))
    }

    pub(super) fn theory_error(&mut self, span: Span, message: &str, subject: String, hint: String) {
        self.report.add(Diagnostic::error(self.sources, span, message).subject(subject).hint(hint));
    }

    /// The second pass. It adds the rules for the theory atoms, and puts their stand-ins into `head` and
    /// `body`. That body must be safe, and otherwise complete.
    pub(super) fn finish_theory_atoms(
        &mut self,
        statement: &Statement,
        started: Vec<StartedAtom<'_>>,
        head: &mut Head,
        body: &mut Vec<Goal>,
    ) {
        let mut literals = Vec::new();
        let mut body_atoms = Vec::new();
        for atom in started {
            let sign = atom.sign;
            let content = self.theory_content(atom);
            let stand_in = content.stand_in.clone();
            if content.role == TheoryRole::Body {
                literals.push(Goal::signed(sign, stand_in));
                body_atoms.push(content);
            } else {
                *head = Head::Atom(stand_in.clone());
                self.add_rule(statement, Head::Theory(content), vec![Goal::binding_only(stand_in)]);
            }
        }
        for content in body_atoms {
            let atom = Some(content.stand_in.clone());
            let declaration = Head::Directive { kind: DirectiveKind::External, atom, terms: Vec::new() };
            let declaring_body = self.out.duplicate(body);
            self.add_rule(statement, declaration, declaring_body);

            let mut uses = self.out.duplicate(body);
            uses.push(Goal::binding_only(content.stand_in.clone()));
            if let (Head::Atom(atom), ast::Head::Disjunction(_)) = (&*head, &statement.head) {
                uses.push(Goal::signed(Sign::Not, atom.clone()));
            }
            self.add_rule(statement, Head::Theory(content), uses);
        }
        body.extend(literals);
    }

    fn theory_content(&mut self, atom: StartedAtom<'_>) -> Box<TheoryHead> {
        let StartedAtom { source, role, has_multiset, element_term, name, guard, .. } = atom;
        let start = self.begin_scope();
        let mut elements = Vec::new();
        for element in &source.elements {
            self.for_each_unpooling(|this| {
                let element_start = this.begin_scope();
                let mut tuple = TheoryTerms::default();
                let mut condition = Vec::new();
                this.theory_terms(&element.tuple, element_term, &mut tuple, &mut condition);
                condition.extend(this.conjunction(&element.condition));
                // Ground text has its tags already, and a lone element without a condition needs none.
                let has_others = source.elements.len() > 1 || !element.condition.is_empty();
                if has_multiset && has_others && element.tuple.len() == 1 {
                    this.add_tag(&mut tuple, elements.len(), element_start);
                }
                this.require_safe(&mut condition, element_start);
                elements.push(TheoryElement { tuple, condition });
            });
        }
        let globals = self.theory_globals(name, guard.as_ref(), &elements, start);
        let stand_in = AtomPattern::over(self.store.auxiliary(globals.len()), &globals, source.span);
        Box::new(TheoryHead { stand_in, role, name, elements, guard })
    }

    /// The registers from before `start` that a theory atom reads.
    fn theory_globals(
        &self,
        name: Reg,
        guard: Option<&(Name, TheoryTerms)>,
        elements: &[TheoryElement],
        start: ScopeStart,
    ) -> Vec<Reg> {
        let mut regs = vec![name];
        regs.extend(guard.iter().flat_map(|(_, term)| term.regs()));
        for element in elements {
            regs.extend(element.tuple.regs());
            regs.extend(element.condition.iter().flat_map(Goal::regs));
        }
        self.variables_among(regs, |reg| reg < start.first_reg)
    }
}

/// The role of a theory atom at a position, or the error if its definition does not allow it there.
fn role_at(position: TheoryRole, placement: Placement) -> Result<TheoryRole, &'static str> {
    match (position, placement) {
        (TheoryRole::Body, Placement::Body | Placement::Any) => Ok(TheoryRole::Body),
        (TheoryRole::Body, Placement::Head) => Err("theory head atom used in body:"),
        (TheoryRole::Body, Placement::Directive) => Err("theory directive used in body:"),
        (_, Placement::Head | Placement::Any) => Ok(TheoryRole::Head),
        (_, Placement::Body) => Err("theory body atom used in head:"),
        (TheoryRole::Head, Placement::Directive) => Err("theory directive used with body:"),
        (TheoryRole::Directive, Placement::Directive) => Ok(TheoryRole::Directive),
    }
}
