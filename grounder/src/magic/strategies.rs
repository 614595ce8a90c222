//! Divides a step with a query into the rules that are always grounded, and the strategies for the rest.
//!
//! Magic sets can cost more than they save, and only the data tell. So this file offers both the plain rules
//! of the restricted predicates and their rewritings, and the evaluator lets them compete.

use wellset_program::Lists;
use wellset_program::aggregate::Sign;

use super::adornment::Demand;
use super::rewriting::{Products, Rewriting, is_query, rewrite};
use super::whole::{Coherence, Whole};
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{Head, HeadElement, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::term::Symbols;

/// Rules with their components, ready to be grounded.
pub(crate) struct Ordered {
    pub rules: Vec<Rule>,
    pub components: Lists<u32>,
}

impl Ordered {
    /// Orders rules whose registers and collections are in `set`, which must have no rules of its own.
    fn new(rules: Vec<Rule>, set: &mut RuleSet, symbols: &Symbols, double_negation: DoubleNegation) -> Self {
        set.rules = rules;
        let components = order(set, symbols, Granularity::Atoms, double_negation);
        Self { rules: std::mem::take(&mut set.rules), components }
    }
}

/// The rules of the predicates that a query reads and that need not stay whole. Both the plain rules and each
/// of their rewritings derive all the atoms that the query needs.
pub(crate) struct Restricted {
    /// The registers and collections of the plain rules and the rewritings.
    pub set: RuleSet,
    /// The rules as they were written.
    pub plain: Ordered,
    /// The query's own rules, to be grounded last. Their registers and collections are the step's.
    pub query: Ordered,
    /// All rules of the step, after [`split_choices`].
    split_rules: Vec<Rule>,
    whole: Whole,
    double_negation: DoubleNegation,
}

/// A rewriting that has been ordered.
struct Candidate {
    ordered: Ordered,
    demands: Vec<Demand>,
    has_products: bool,
    /// The predicates under `not` or in a collection that the magic rules have made recursive with a rule
    /// that reads them.
    unstratified: Vec<Predicate>,
}

/// An atom under `not` or in a collection.
struct NonMonotoneRead {
    predicate: Predicate,
    is_recursive: bool,
}

impl Restricted {
    /// Takes the query and the rules of the restricted predicates out of `step_rules`, and leaves the rules
    /// that stay whole.
    pub fn take_from(
        step_rules: &mut RuleSet,
        store: &Store,
        symbols: &Symbols,
        coherence: Coherence,
    ) -> Self {
        let double_negation = match coherence {
            Coherence::Guaranteed => DoubleNegation::Positive,
            Coherence::CanFail => DoubleNegation::Negative,
        };
        let written = std::mem::take(&mut step_rules.rules);
        let mut set = step_rules.clone();
        let split_rules = split_choices(&written, &mut set);
        let split_rules = Ordered::new(split_rules, &mut set, symbols, double_negation).rules;
        let whole = Whole::new(&split_rules, &set.collections, store, coherence);

        let (query, others): (Vec<Rule>, Vec<Rule>) = written.into_iter().partition(is_query);
        let mut asked_for = Vec::new();
        for rule in &query {
            rule.each_atom(&step_rules.collections, &mut |goal, _| asked_for.push(goal.atom.predicate));
        }
        let needed = whole.restricted_below(&asked_for);
        let is_needed = |predicate: Predicate| needed.contains(predicate.index());

        // A choice can have heads of both sorts, and is then divided.
        let mut plain = Vec::new();
        let mut kept = Vec::new();
        for rule in others {
            if whole.keeps(&rule) {
                kept.push(restrict_choice(rule.clone(), |predicate| whole.contains(predicate)));
            }
            if rule.head_atoms().any(|atom| is_needed(atom.predicate)) {
                plain.push(restrict_choice(rule, is_needed));
            }
        }
        let plain = Ordered::new(plain, &mut set, symbols, double_negation);
        let query = Ordered::new(query, step_rules, symbols, double_negation);
        step_rules.rules = kept;
        Self { set, plain, query, split_rules, whole, double_negation }
    }

    /// Roughly the number of goals in a rewriting: the magic rule for each atom repeats a part of the body.
    pub fn rewriting_size(&self) -> usize {
        let mut size = 0;
        for rule in &self.plain.rules {
            let mut atoms = rule.head_atoms().count();
            rule.each_atom(&self.set.collections, &mut |_, _| atoms += 1);
            size += atoms * (1 + rule.body.len());
        }
        size
    }

    /// The rewritings, most promising first. The one that passes every binding on is always there. If it asks
    /// for products, one that avoids them can come before it.
    pub fn rewritings(&mut self, store: &mut Store, symbols: &Symbols) -> Vec<Ordered> {
        // A predicate that is no longer complete before it is negated or aggregated would be evaluated
        // tentatively, which might not end. Such predicates are made whole until none is left.
        let mut full = self.candidate(store, symbols, Products::Allowed);
        while self.whole.extend(&full.unstratified) {
            full = self.candidate(store, symbols, Products::Allowed);
        }
        let mut candidates = Vec::new();
        if full.has_products {
            let without_products = self.candidate(store, symbols, Products::Avoided);
            if without_products.unstratified.is_empty() {
                candidates.push(without_products);
            }
        }
        candidates.push(full);
        tracing::debug!("magic sets: {}", self.summary(&candidates[0].demands, store, symbols));
        candidates.into_iter().map(|candidate| candidate.ordered).collect()
    }

    /// What `--verbose` says, such as `restricted reach/2[bf]; kept whole nothing`.
    pub fn summary(&self, demands: &[Demand], store: &Store, symbols: &Symbols) -> String {
        let mut restricted = Vec::new();
        for demand in demands {
            if let Some(functor) = store[demand.predicate].functor {
                restricted.push(format!("{}[{}]", symbols.signature(functor), demand.adornment));
            }
        }
        let mut whole = Vec::new();
        for (predicate, functor) in store.named() {
            if self.whole.contains(predicate) && self.whole.has_rules(predicate) {
                whole.push(symbols.signature(functor));
            }
        }
        let list = |names: &[String]| if names.is_empty() { "nothing".to_owned() } else { names.join(" ") };
        format!("restricted {}; kept whole {}", list(&restricted), list(&whole))
    }

    fn candidate(&mut self, store: &mut Store, symbols: &Symbols, products: Products) -> Candidate {
        let Rewriting { mut rules, demands, has_products } =
            rewrite(&self.split_rules, &mut self.set, store, &self.whole, products);
        // The predicates that were made whole for the rewriting's sake have not been grounded with the step.
        for rule in &self.split_rules {
            if rule.head_atoms().any(|atom| self.whole.was_added_later(atom.predicate)) {
                rules.push(Rule::auxiliary(rule.head.clone(), self.set.duplicate(&rule.body), rule.span));
            }
        }
        // Until they are ordered, the copies have the occurrences of the original rules.
        let reads_before = self.non_monotone_reads(&rules);
        let ordered = Ordered::new(rules, &mut self.set, symbols, self.double_negation);
        let reads_after = self.non_monotone_reads(&ordered.rules);
        let mut unstratified = Vec::new();
        for (before, after) in reads_before.iter().zip(&reads_after) {
            if after.is_recursive && !before.is_recursive {
                unstratified.push(before.predicate);
            }
        }
        Candidate { ordered, demands, has_products, unstratified }
    }

    fn non_monotone_reads(&self, rules: &[Rule]) -> Vec<NonMonotoneRead> {
        let mut reads = Vec::new();
        for rule in rules {
            rule.each_atom(&self.set.collections, &mut |goal, around| {
                if around.is_some() || goal.sign != Sign::Plain {
                    let is_recursive = goal.occurrence != Occurrence::Complete;
                    reads.push(NonMonotoneRead { predicate: goal.atom.predicate, is_recursive });
                }
            });
        }
        reads
    }
}

/// Gives each element of a choice its own rule, with its condition in the body, so that only a disjunction
/// has more than one head atom. The bodies of the results share no collection with the given rules.
fn split_choices(rules: &[Rule], set: &mut RuleSet) -> Vec<Rule> {
    let mut split = Vec::new();
    for rule in rules {
        let Head::Choice(elements) = &rule.head else {
            split.push(Rule::auxiliary(rule.head.clone(), set.duplicate(&rule.body), rule.span));
            continue;
        };
        // A query cannot tell a coin from any other choice.
        for HeadElement { atom, condition, .. } in elements {
            let head = Head::Choice(vec![HeadElement::new(atom.clone(), Vec::new())]);
            let body = set.duplicate(&[rule.body.as_slice(), condition].concat());
            split.push(Rule::auxiliary(head, body, rule.span));
        }
    }
    split
}

/// If the rule is a choice, keeps only the elements over some predicates.
fn restrict_choice(mut rule: Rule, is_wanted: impl Fn(Predicate) -> bool) -> Rule {
    if let Head::Choice(elements) = &mut rule.head {
        elements.retain(|element| is_wanted(element.atom.predicate));
    }
    rule
}
