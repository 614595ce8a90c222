//! Literals, conditional literals and aggregates to goals.

use wellset_program::aggregate::Sign;

use super::{Mark, Rewriter};
use crate::rule::{
    AtomGoal, AtomPattern, Collection, CollectionGoal, CollectionId, CollectionKind, Element, Goal, Head,
    Occurrence, Pattern, Reg, Rule, each_leaf, leaves,
};
use crate::source::Span;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind};
use crate::syntax::ast::{self, Aggregate, BodyItem, Function, Literal, LiteralKind, Term, TermKind};
use crate::term::Comparison;

pub(super) type Guards = Vec<(Comparison, Reg)>;

pub(super) fn negated(sign: Sign) -> Sign {
    if sign == Sign::Not { Sign::NotNot } else { Sign::Not }
}

impl Rewriter<'_> {
    /// Rewrites all of a body that has no local variables, and returns each aggregate's guards.
    pub(super) fn global_body(
        &mut self,
        body: &[BodyItem],
        has_one_head: bool,
        goals: &mut Vec<Goal>,
    ) -> Vec<Guards> {
        let mut guards = Vec::new();
        for item in body {
            match item {
                BodyItem::Literal(Literal { sign: Sign::Plain, kind: LiteralKind::Atom(term) }) => {
                    let mark = self.mark();
                    let atom = self.atom(term, goals);
                    let is_alone = body.len() == 1 && has_one_head;
                    let atom =
                        if is_alone || !self.may_restructure { atom } else { self.projected(atom, mark) };
                    goals.push(Goal::positive(atom, Occurrence::Lower));
                }
                BodyItem::Literal(literal) => drop(self.literal(literal.sign, &literal.kind, goals)),
                BodyItem::Aggregate(_, aggregate) => guards.push(self.guards(aggregate, goals)),
                BodyItem::Conditional(_) => {}
            }
        }
        guards
    }

    /// Rewrites the rest of a body, once every global variable is in scope.
    pub(super) fn local_body(&mut self, body: &[BodyItem], guards: Vec<Guards>, goals: &mut Vec<Goal>) {
        let mut guards = guards.into_iter();
        for item in body {
            match item {
                BodyItem::Literal(_) => {}
                BodyItem::Conditional(element) => {
                    self.each_alternative(|this| this.conditional(element, goals))
                }
                BodyItem::Aggregate(sign, aggregate) => {
                    let mark = self.mark();
                    let mut elements = Vec::new();
                    for element in &aggregate.elements {
                        self.each_alternative(|this| {
                            elements.push(this.body_element(element, aggregate.function.is_none()))
                        });
                    }
                    goals.push(self.aggregate(
                        aggregate,
                        *sign,
                        guards.next().unwrap_or_default(),
                        elements,
                        mark,
                    ));
                }
            }
        }
    }

    pub(super) fn guards(&mut self, aggregate: &Aggregate, goals: &mut Vec<Goal>) -> Guards {
        aggregate.guards.iter().map(|(comparison, term)| (*comparison, self.value(term, goals))).collect()
    }

    pub(super) fn condition(&mut self, literals: &[Literal]) -> Vec<Goal> {
        let mut goals = Vec::new();
        literals.iter().for_each(|literal| drop(self.literal(literal.sign, &literal.kind, &mut goals)));
        goals
    }

    /// Appends the literal's goals. For an atom, returns what tells its instances apart.
    pub(super) fn literal(
        &mut self,
        sign: Sign,
        kind: &LiteralKind,
        goals: &mut Vec<Goal>,
    ) -> Option<Vec<Pattern>> {
        match kind {
            LiteralKind::Boolean(value) => {
                goals.extend((*value == (sign == Sign::Not)).then_some(Goal::Fail))
            }
            LiteralKind::Chain(first, links) if sign == Sign::Not => {
                let broken = self.scope.odometer.pick_link(links.len());
                let left = if broken == 0 { first } else { &links[broken - 1].1 };
                let (left, right) = (self.value(left, goals), self.value(&links[broken].1, goals));
                goals.push(Goal::Compare { comparison: links[broken].0.negated(), left, right });
            }
            LiteralKind::Chain(first, links) => {
                let mut left = self.value(first, goals);
                for (comparison, term) in links {
                    let right = self.value(term, goals);
                    goals.push(Goal::Compare { comparison: *comparison, left, right });
                    left = right;
                }
            }
            LiteralKind::Atom(term) => return Some(self.atom_literal(sign, term, goals)),
        }
        None
    }

    fn atom_literal(&mut self, sign: Sign, term: &Term, goals: &mut Vec<Goal>) -> Vec<Pattern> {
        let mark = self.mark();
        let atom = self.atom(term, goals);
        let anonymous = if sign == Sign::Plain { Vec::new() } else { self.take_anonymous(&atom, mark) };
        if anonymous.is_empty() {
            let identity = self.identity(sign, &atom);
            goals.push(Goal::Atom(AtomGoal { sign, atom, occurrence: Occurrence::Lower, only_binds: false }));
            return identity;
        }
        // All instances of `p(X,_)` are one literal, told apart from others by where the `_` stand.
        let (mut blanked, blank) = (atom.clone(), self.symbols.name("_"));
        let blank = self.symbols.constant(blank);
        replace_leaves(&mut blanked.arguments, &anonymous, self.holding(blank));
        let identity = self.identity(sign, &blanked);
        let globals = self.variables_among(leaves(&atom.arguments), |reg| !anonymous.contains(&reg));
        let element =
            Element { condition: vec![Goal::positive(atom, Occurrence::Lower)], ..Element::default() };
        let id = self.add_collection(CollectionKind::Existence, vec![element], term.span);
        goals.push(Goal::Collection(CollectionGoal { id, sign, globals, guards: Vec::new() }));
        identity
    }

    pub(super) fn identity(&mut self, sign: Sign, atom: &AtomPattern) -> Vec<Pattern> {
        let tag = self.number(3 * atom.predicate.index() as i64 + sign as i64);
        [tag.into()].into_iter().chain(atom.arguments.iter().cloned()).collect()
    }

    /// Takes out of scope each `_` that stands in the atom outside arithmetic.
    fn take_anonymous(&mut self, atom: &AtomPattern, mark: Mark) -> Vec<Reg> {
        if self.scope.variables[mark.variables..].iter().all(|variable| variable.name.is_some()) {
            return Vec::new();
        }
        let leaves = leaves(&atom.arguments);
        let taken = self.scope.variables.extract_if(mark.variables.., |variable| {
            variable.name.is_none() && leaves.contains(&variable.reg)
        });
        taken.map(|variable| variable.reg).collect()
    }

    /// Replaces `p(X,_)` by an auxiliary `q(X)`, so that the rule has no instance for each `_`.
    fn projected(&mut self, atom: AtomPattern, mark: Mark) -> AtomPattern {
        let anonymous = self.take_anonymous(&atom, mark);
        if anonymous.is_empty() {
            return atom;
        }
        let kept = self.variables_among(leaves(&atom.arguments), |reg| !anonymous.contains(&reg));
        let projection = AtomPattern::over(self.store.auxiliary(kept.len()), &kept, atom.span);
        let (head, body) = (Head::Atom(projection.clone()), vec![Goal::positive(atom, Occurrence::Lower)]);
        self.out.rules.push(Rule::auxiliary(head, body, self.scope.statement));
        projection
    }

    /// The distinct registers among `regs` that pass the test and are not constants.
    pub(super) fn variables_among(&self, mut regs: Vec<Reg>, test: impl Fn(Reg) -> bool) -> Vec<Reg> {
        regs.retain(|&reg| !self.out.registers.is_constant(reg) && test(reg));
        regs.sort_unstable();
        regs.dedup();
        regs
    }

    fn add_collection(&mut self, kind: CollectionKind, elements: Vec<Element>, span: Span) -> CollectionId {
        self.out.collections.push(Collection { kind, elements, occurrence: Occurrence::Lower, span });
        CollectionId(self.out.collections.len() as u32 - 1)
    }

    fn collection(
        &mut self,
        kind: CollectionKind,
        elements: Vec<Element>,
        span: Span,
        mark: Mark,
    ) -> CollectionGoal {
        let mut regs = Vec::new();
        let mut visit = |reg| regs.push(reg);
        for element in &elements {
            each_leaf(&element.tuple, &mut visit);
            element
                .alternatives
                .iter()
                .flatten()
                .chain(&element.condition)
                .for_each(|goal| goal.each_reg(&mut visit));
        }
        let globals = self.variables_among(regs, |reg| reg < mark.first_reg);
        CollectionGoal {
            id: self.add_collection(kind, elements, span),
            sign: Sign::Plain,
            globals,
            guards: Vec::new(),
        }
    }

    pub(super) fn aggregate(
        &mut self,
        source: &Aggregate,
        sign: Sign,
        guards: Guards,
        elements: Vec<Element>,
        mark: Mark,
    ) -> Goal {
        let kind = CollectionKind::Aggregate(source.function.unwrap_or(Function::Count));
        Goal::Collection(CollectionGoal {
            sign,
            guards,
            ..self.collection(kind, elements, source.span, mark)
        })
    }

    pub(super) fn body_element(&mut self, source: &ast::Element, counts_literals: bool) -> Element {
        let mark = self.mark();
        let mut condition = Vec::new();
        let mut tuple = self.tuple(&source.tuple, &mut condition);
        let mut comparison = None;
        if let Some(literal) = &source.literal {
            self.declare_variables(&literal.kind);
            match self.literal(literal.sign, &literal.kind, &mut condition).filter(|_| counts_literals) {
                Some(identity) => tuple = identity,
                None if counts_literals => {
                    let ranges = condition.iter().filter_map(|goal| {
                        if let Goal::Range { value, .. } = goal { Some(*value) } else { None }
                    });
                    comparison = Some(
                        self.scope.variables[mark.variables..]
                            .iter()
                            .map(|variable| variable.reg)
                            .chain(ranges)
                            .collect::<Vec<_>>(),
                    );
                }
                None => {}
            }
        }
        condition.extend(self.condition(&source.condition));
        if let Some(variables) = comparison {
            // A comparison counts once for each binding of its variables and each way to resolve the pools.
            let tags = [-1 - i64::from(source.span.start)]
                .into_iter()
                .chain(self.scope.odometer.pools().map(|taken| taken as i64))
                .collect::<Vec<_>>();
            tuple =
                tags.into_iter().map(|tag| self.number(tag)).chain(variables).map(Pattern::from).collect();
        }
        self.require_safe(&mut condition, mark);
        Element { tuple, condition, alternatives: Vec::new() }
    }

    /// A negated chain is rewritten link by link, and each link must see the variables of all.
    fn declare_variables(&mut self, literal: &LiteralKind) {
        let LiteralKind::Chain(first, links) = literal else { return };
        for term in [first].into_iter().chain(links.iter().map(|(_, term)| term)).filter(|_| links.len() > 1)
        {
            term.walk(&mut |part| {
                if let TermKind::Variable(name) = part.kind {
                    self.variable(Some(name), part.span);
                }
            });
        }
    }

    pub(super) fn tuple(&mut self, terms: &[Term], goals: &mut Vec<Goal>) -> Vec<Pattern> {
        for term in terms {
            term.walk(&mut |part| {
                let TermKind::Variable(name) = part.kind else { return };
                if self.scope.by_name.contains_key(&name)
                    && self.report.admits(DiagnosticKind::GlobalVariable, part.span)
                {
                    let message = "global variable in tuple of aggregate element:";
                    let info = Diagnostic::new(
                        DiagnosticKind::GlobalVariable,
                        self.sources,
                        Some(part.span),
                        message,
                    );
                    let hint = "it also occurs outside the braces, so it has one value for all elements";
                    self.report.add(info.subject(self.symbols.text(name)).hint(hint));
                }
            });
        }
        self.patterns(terms, goals)
    }

    fn conditional(&mut self, source: &ast::Element, goals: &mut Vec<Goal>) {
        let mark = self.mark();
        let mut condition = self.condition(&source.condition);
        self.require_safe(&mut condition, mark);
        let tuple = self
            .variables_among(condition.iter().flat_map(Goal::regs).collect(), |reg| reg >= mark.first_reg);
        let mut alternatives = Vec::new();
        self.each_alternative(|this| {
            let inner = this.mark();
            let mut alternative = this.condition(source.literal.as_slice());
            this.require_safe(&mut alternative, inner);
            alternatives.push(alternative);
        });
        let element =
            Element { tuple: tuple.into_iter().map(Pattern::from).collect(), condition, alternatives };
        goals.push(Goal::Collection(self.collection(
            CollectionKind::Conditional,
            vec![element],
            source.span,
            mark,
        )));
    }
}

fn replace_leaves(patterns: &mut [Pattern], replaced: &[Reg], by: Reg) {
    for pattern in patterns {
        match &mut pattern.function {
            Some(function) => replace_leaves(&mut function.1, replaced, by),
            None if replaced.contains(&pattern.reg) => pattern.reg = by,
            None => {}
        }
    }
}
