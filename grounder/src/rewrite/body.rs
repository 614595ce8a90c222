//! The two passes over a body.

use wellset_program::aggregate::Sign;

use super::Rewriter;
use super::scope::ScopeStart;
use crate::rule::{AtomPattern, Goal, Guard, Head, Numbers, Occurrence, Rule};
use crate::syntax::ast::{BodyItem, Literal, LiteralKind};

impl Rewriter<'_> {
    /// Appends the goals for the plain literals and the aggregates' guards. Returns each aggregate's guards.
    pub(super) fn global_body(
        &mut self,
        body: &[BodyItem],
        head: &Head,
        goals: &mut Vec<Goal>,
    ) -> Vec<Vec<Guard>> {
        // A rule such as `q(X) :- p(X,_).` is a projection already.
        let is_projection = body.len() == 1 && !matches!(head, Head::Choice(_) | Head::Disjunction { .. });
        // Each value of `_` gets a coin of its own.
        let may_project = self.may_restructure && !is_projection && head.toss().is_none();
        let mut guards = Vec::new();
        for item in body {
            match item {
                BodyItem::Literal(Literal { sign: Sign::Plain, kind: LiteralKind::Atom(term) }) => {
                    let start = self.begin_scope();
                    let mut atom = self.atom(term, goals);
                    if may_project {
                        atom = self.project_anonymous(atom, start);
                    }
                    goals.push(Goal::positive(atom, Occurrence::Complete));
                }
                BodyItem::Literal(Literal { sign: Sign::Not, kind: LiteralKind::Chain(chain) }) => {
                    self.negated_chain(chain, head.toss().is_some(), goals);
                }
                BodyItem::Literal(literal) => {
                    self.literal(literal.sign, &literal.kind, goals);
                }
                BodyItem::Aggregate(_, aggregate) => guards.push(self.guards(aggregate, goals)),
                BodyItem::Conditional(_) | BodyItem::Theory(..) => {}
            }
        }
        guards
    }

    /// Appends the goals for aggregates and conditional literals. All global variables must be in scope, and
    /// `guards` is what [`Self::global_body`] has returned.
    pub(super) fn local_body(&mut self, body: &[BodyItem], guards: Vec<Vec<Guard>>, goals: &mut Vec<Goal>) {
        let mut guards = guards.into_iter();
        for item in body {
            match item {
                BodyItem::Literal(_) | BodyItem::Theory(..) => {}
                BodyItem::Conditional(element) => {
                    self.for_each_unpooling(|this| goals.push(this.conditional_literal(element)));
                }
                BodyItem::Aggregate(sign, aggregate) => {
                    let start = self.begin_scope();
                    let mut elements = Vec::new();
                    for element in &aggregate.elements {
                        self.for_each_unpooling(|this| {
                            elements.push(this.aggregate_element(aggregate, element))
                        });
                    }
                    let guards = guards.next().expect("the first pass has met the same aggregates");
                    goals.push(self.aggregate_goal(aggregate, *sign, guards, elements, start));
                }
            }
        }
    }

    /// Replaces `p(X,_)` by an auxiliary `q(X)` with the rule `q(X) :- p(X,_).`, so that the statement does
    /// not get an instance for each value of `_`. An atom without `_` is returned as it is.
    fn project_anonymous(&mut self, atom: AtomPattern, start: ScopeStart) -> AtomPattern {
        let Some(variables) = self.split_off_anonymous(&atom, start) else { return atom };
        // A number stays, since it can be the stage of an XY-stratified recursion.
        let numbers = Numbers { registers: &self.out.registers, symbols: self.symbols };
        let mut kept = variables.others;
        kept.extend(atom.argument_regs().filter(|&reg| numbers.of(reg).is_some()));
        let projection = AtomPattern::over(self.store.auxiliary(kept.len()), &kept, atom.span);
        let body = vec![Goal::positive(atom, Occurrence::Complete)];
        self.out.rules.push(Rule::auxiliary(Head::Atom(projection.clone()), body, self.current.span));
        projection
    }
}
