//! Assumptions by predicate, for the founded and the constraint semantics (Liu and Stoller 2020, 2022).
//!
//! Both become the semantics that the engines have already, the well-founded and the stable one:
//!
//! | Predicate | Its rules |
//! |---|---|
//! | Certain or closed | Stay as they are |
//! | Complete | Read their bodies in the model, as `not not` does, so no loop through them is unfounded |
//! | Open | Are as those of a complete one, and a further rule chooses each of its atoms |
//!
//! [`certainty`] finds the predicates that must be uncertain, with the help of [`monotonicity`].

mod certainty;
mod monotonicity;

use std::collections::BTreeMap;

use bit_set::BitSet;
use wellset_program::aggregate::{Meaning, Sign};

use crate::grounder::Grounder;
use crate::options::Semantics;
use crate::rule::{
    AtomPattern, Goal, Head, HeadElement, Occurrence, Reg, Rule, RuleSet, Support, head_predicates,
};
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::syntax::Declaration;
use crate::tree::Assumption;
use certainty::Uncertainty;

/// A declaration makes its predicate exist. One that is wider than this and has no atom can only be a mistake.
const MOST_ARGUMENTS: u32 = 1000;

/// What the steps so far have assumed, by the index of the predicate.
#[derive(Debug, Default)]
pub(crate) struct Assumptions {
    uncertain: BitSet,
    /// The complete and the open ones.
    pub unclosed: BitSet,
    /// Those that a rule has read or derived while they had no declaration.
    undeclared: BitSet,
}

impl Grounder {
    /// Reports each declaration, unless the semantics has them.
    pub(crate) fn refuse_declarations(&mut self) {
        if self.options.semantics.has_assumptions() || self.options.is_lenient {
            return;
        }
        for declaration in &self.unit.declarations {
            let message = format!("this semantics has no {} declaration", declaration.assumption);
            let error = Diagnostic::error(&self.sources, declaration.span, message);
            self.report.add(error.hint("use --semantics=founded or --semantics=constraint"));
        }
    }

    /// Gives each predicate of a step its assumption, and each rule its [`Support`]. Errors go to the report.
    pub(crate) fn apply_assumptions(&mut self, set: &mut RuleSet) {
        let declared = self.declared();
        let uncertainty = Uncertainty::find(set, &declared, &self.assumptions.uncertain, self.names());
        let errors: Vec<Diagnostic> = uncertainty.wrongly_certain().collect();
        let uncertain: Vec<Predicate> = uncertainty.predicates().collect();
        for error in errors {
            self.report.add(error);
        }
        for predicate in uncertain {
            self.assumptions.uncertain.insert(predicate.index());
            if declared.get(&predicate).is_none_or(|declared| declared.assumption != Assumption::Closed) {
                self.assumptions.unclosed.insert(predicate.index());
            }
        }

        for rule in &set.rules {
            let used = rule.read_predicates(&set.collections).into_iter().chain(head_predicates([rule]));
            self.assumptions
                .undeclared
                .extend(used.filter(|predicate| !declared.contains_key(predicate)).map(Predicate::index));
        }

        complete_rules(set, &self.assumptions.unclosed);
        for (&predicate, declaration) in &declared {
            if declaration.assumption == Assumption::Open {
                add_opening_rule(set, predicate, declaration);
            }
        }
    }

    /// The declaration of each predicate that has one.
    fn declared(&mut self) -> BTreeMap<Predicate, Declaration> {
        let mut declared = BTreeMap::new();
        for &declaration in &self.unit.declarations {
            let Declaration { assumption, functor, span } = declaration;
            let signature = self.symbols.signature(functor);
            if functor.arity > MOST_ARGUMENTS && self.store.find(functor).is_none() {
                let message = format!("{signature} has over {MOST_ARGUMENTS} arguments, and no atom");
                self.report.add(Diagnostic::error(&self.sources, span, message));
                continue;
            }
            let predicate = self.store.predicate(functor);
            if self.assumptions.undeclared.contains(predicate.index()) {
                let error =
                    Diagnostic::error(&self.sources, span, format!("an earlier step has used {signature}"));
                self.report.add(error.hint("declare a predicate before any of its rules is grounded"));
            }
            let first: Declaration = *declared.entry(predicate).or_insert(declaration);
            if first.assumption != assumption {
                let error =
                    Diagnostic::error(&self.sources, span, format!("{signature} has two assumptions"));
                let note = format!("it is declared {} here", first.assumption);
                self.report.add(error.note(self.sources.locate(first.span), note));
            }
        }
        declared
    }

    /// Finds out whether the founded model can rule out a stable model of these ordered rules.
    pub(crate) fn note_need_of_founded_bound(&mut self, set: &RuleSet) {
        if self.options.semantics != Semantics::Constraint {
            return;
        }
        let meaning = self.options.meaning();
        let mut closed_rules = set.rules.iter().filter(|rule| rule.support == Support::Founded);
        let Some(rule) = closed_rules.find(|rule| may_support_itself(rule, set, meaning)) else { return };
        self.options.is_bounded_by_founded_model = true;
        if self.options.only_writes {
            let message = "the constraint semantics of this rule cannot be written as a ground program";
            let hint = "a closed predicate recurs through `not not` or an aggregate; declare it #complete";
            self.report.add(Diagnostic::error(&self.sources, rule.span, message).hint(hint));
        }
    }
}

/// Whether the reduct can let the rule support its head through a loop that is unfounded in three-valued logic.
fn may_support_itself(rule: &Rule, set: &RuleSet, meaning: Meaning) -> bool {
    let is_on_loop = |occurrence: Occurrence| occurrence == Occurrence::OnPositiveLoop;
    let mut goals = rule.head.conditions().into_iter().chain([&rule.body]).flatten();
    goals.any(|goal| match goal {
        Goal::Atom(goal) => goal.sign == Sign::NotNot && is_on_loop(goal.occurrence),
        Goal::Collection(outer) => {
            let collection = &set.collections[outer.id.index()];
            let mut inner_goals =
                collection.elements.iter().flat_map(|element| element.goal_lists()).flatten();
            let has_negation =
                outer.sign != Sign::Plain || inner_goals.any(|goal| goal.sign() != Sign::Plain);
            is_on_loop(collection.occurrence)
                && (has_negation || matches!(meaning, Meaning::Mr | Meaning::Ks))
        }
        _ => false,
    })
}

/// Marks the rules of the `unclosed` predicates. A choice that also has other atoms is split in two.
fn complete_rules(set: &mut RuleSet, unclosed: &BitSet) {
    let is_unclosed = |atom: &AtomPattern| unclosed.contains(atom.predicate.index());
    for mut rule in std::mem::take(&mut set.rules) {
        if rule.head_atoms().any(is_unclosed) {
            if let Head::Choice(elements) = &mut rule.head {
                let closed: Vec<HeadElement> =
                    elements.extract_if(.., |element| !is_unclosed(&element.atom)).collect();
                if !closed.is_empty() {
                    let body = set.duplicate(&rule.body);
                    set.rules.push(Rule { head: Head::Choice(closed), body, ..rule.clone() });
                }
            }
            rule.support = Support::Completed;
        }
        set.rules.push(rule);
    }
}

/// Adds `{ p(X,Y) } :- p(X,Y).`, where the body only supplies values. As on any loop of complete atoms, those
/// range over the universe.
fn add_opening_rule(set: &mut RuleSet, predicate: Predicate, declaration: &Declaration) {
    let variables: Vec<Reg> = (0..declaration.functor.arity).map(|_| set.registers.fresh()).collect();
    let atom = AtomPattern::over(predicate, &variables, declaration.span);
    let body = vec![Goal::binding_only(atom.clone())];
    let head = Head::Choice(vec![HeadElement::new(atom, Vec::new())]);
    set.rules.push(Rule { support: Support::Open, ..Rule::auxiliary(head, body, declaration.span) });
}
