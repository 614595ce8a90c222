//! Divides the rules for a query into what is always grounded, and the ways to ground the rest.

use wellset_program::Lists;

use super::whole::Whole;
use super::{Adornment, Magic, Rewriting, is_query, split_choices};
use crate::order::{can_support, order};
use crate::rule::{Head, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::term::Symbols;

pub(crate) struct Ordered {
    pub rules: Vec<Rule>,
    pub components: Lists<u32>,
}

/// The predicates that a query reads and that need not stay whole. Their plain rules and each
/// rewriting of those derive all the atoms that the query needs.
pub(crate) struct Restricted {
    /// The registers and collections of the plain rules and the rewritings.
    pub set: RuleSet,
    pub plain: Ordered,
    /// It follows any of them, and belongs to the step's own set.
    pub query: Ordered,
    /// The step's rules, with one head each.
    split: Vec<Rule>,
    whole: Whole,
    cancels_double_negation: bool,
}

struct Candidate {
    ordered: Ordered,
    restricted: Vec<(Predicate, Adornment)>,
    has_products: bool,
    /// The predicates under `not` or in a collection that its magic rules have made recursive.
    entangled: Vec<Predicate>,
}

fn ordered(rules: Vec<Rule>, set: &mut RuleSet, symbols: &Symbols, cancels_double_negation: bool) -> Ordered {
    set.rules = rules;
    let components = order(set, symbols, false, cancels_double_negation);
    Ordered { rules: std::mem::take(&mut set.rules), components }
}

/// The rule, with a choice cut down to some predicates.
fn choosing(mut rule: Rule, is_wanted: impl Fn(Predicate) -> bool) -> Rule {
    if let Head::Choice(elements) = &mut rule.head {
        elements.retain(|element| is_wanted(element.atom.predicate));
    }
    rule
}

impl Restricted {
    /// Leaves in `step` the rules that stay whole. `must_stay_coherent` says that a part of the program
    /// can leave the whole without a model.
    pub fn take_from(step: &mut RuleSet, store: &Store, symbols: &Symbols, must_stay_coherent: bool) -> Self {
        let cancels_double_negation = !must_stay_coherent;
        let written = std::mem::take(&mut step.rules);
        let mut set = step.clone();
        set.rules = split_choices(&written, &mut set);
        order(&mut set, symbols, false, cancels_double_negation);
        let whole = Whole::new(&set, store, must_stay_coherent);
        let split = std::mem::take(&mut set.rules);

        let (query, others): (Vec<Rule>, Vec<Rule>) = written.into_iter().partition(is_query);
        let mut asked = Vec::new();
        for rule in &query {
            rule.each_atom(&step.collections, &mut |goal, _| asked.push(goal.atom.predicate));
        }
        let needed = whole.restricted_below(&asked);
        let is_needed = |predicate: Predicate| needed.contains(predicate.index());
        let mut plain = Vec::new();
        let mut kept = Vec::new();
        for rule in others {
            let has_needed_head = rule.derivations().iter().any(|(atom, _)| is_needed(atom.predicate));
            if whole.keeps(&rule) {
                kept.push(choosing(rule.clone(), |predicate| whole.contains(predicate)));
            }
            if has_needed_head {
                plain.push(choosing(rule, is_needed));
            }
        }
        let plain = ordered(plain, &mut set, symbols, cancels_double_negation);
        let query = ordered(query, step, symbols, cancels_double_negation);
        step.rules = kept;
        Self { set, plain, query, split, whole, cancels_double_negation }
    }

    /// Roughly the number of goals in a rewriting: a magic rule for each atom repeats a part of the body.
    pub fn rewriting_size(&self) -> usize {
        let size = |rule: &Rule| {
            let mut atoms = 0;
            rule.each_atom(&self.set.collections, &mut |_, _| atoms += 1);
            let heads = rule.derivations().len();
            (heads + atoms) * (1 + rule.body.len())
        };
        self.plain.rules.iter().map(size).sum()
    }

    /// One rewriting, or if that asks for products, one that does not and then that one.
    pub fn rewritings(&mut self, store: &mut Store, symbols: &Symbols) -> Vec<Ordered> {
        // Magic rules can tie strata together. Tentative evaluation of what was complete might not end.
        let mut full = self.candidate(store, symbols, true);
        while self.whole.extend(full.entangled.iter().copied()) {
            full = self.candidate(store, symbols, true);
        }
        let mut candidates = Vec::new();
        if full.has_products {
            let frugal = self.candidate(store, symbols, false);
            if frugal.entangled.is_empty() {
                candidates.push(frugal);
            }
        }
        candidates.push(full);
        tracing::debug!("magic sets: {}", self.summary(&candidates[0].restricted, store, symbols));
        candidates.into_iter().map(|candidate| candidate.ordered).collect()
    }

    fn candidate(&mut self, store: &mut Store, symbols: &Symbols, allows_products: bool) -> Candidate {
        let Rewriting { mut rules, restricted, has_products } =
            Magic::new(&mut self.set, store, &self.whole, allows_products).rewrite(&self.split);
        // What only the rewriting needs whole has not been grounded beforehand.
        for rule in &self.split {
            if rule.derivations().iter().any(|(atom, _)| self.whole.has_added(atom.predicate)) {
                rules.push(Rule::auxiliary(rule.head.clone(), self.set.duplicate(&rule.body), rule.span));
            }
        }
        let before = self.unmonotone_reads(&rules);
        let ordered = ordered(rules, &mut self.set, symbols, self.cancels_double_negation);
        let entangled = before
            .into_iter()
            .zip(self.unmonotone_reads(&ordered.rules))
            .filter(|(before, after)| before.1 == Occurrence::Lower && after.1 != Occurrence::Lower)
            .map(|((predicate, _), _)| predicate)
            .collect();
        Candidate { ordered, restricted, has_products, entangled }
    }

    /// The atoms under `not` or in a collection.
    fn unmonotone_reads(&self, rules: &[Rule]) -> Vec<(Predicate, Occurrence)> {
        let mut reads = Vec::new();
        for rule in rules {
            rule.each_atom(&self.set.collections, &mut |goal, around| {
                if around.is_some() || !can_support(goal, None) {
                    reads.push((goal.atom.predicate, goal.occurrence));
                }
            });
        }
        reads
    }

    /// What `--verbose` says.
    pub fn summary(&self, restricted: &[(Predicate, Adornment)], store: &Store, symbols: &Symbols) -> String {
        let signature = |predicate: Predicate| Some(symbols.signature(store[predicate].functor?));
        let listed =
            |names: Vec<String>| if names.is_empty() { "nothing".to_owned() } else { names.join(" ") };
        let asked = restricted.iter().filter_map(|(predicate, adornment)| {
            let letters: String =
                adornment.iter().map(|&is_given| if is_given { 'b' } else { 'f' }).collect();
            Some(format!("{}[{letters}]", signature(*predicate)?))
        });
        let whole = self.whole.predicates().into_iter().filter_map(signature);
        format!("restricted {}; kept whole {}", listed(asked.collect()), listed(whole.collect()))
    }
}
