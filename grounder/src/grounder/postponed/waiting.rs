//! The postponed components of a step, in the order in which they can be grounded.

use std::collections::HashMap;

use crate::eval::defined_predicate;
use crate::rule::{Collection, Goal, Head, Registers, Rule};
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;

/// Some rules that are dealt with together.
pub(super) enum Batch {
    /// The remaining rules of a predicate, none of them recursive, or with `None` one `#show` statement.
    Definition(Option<Predicate>, Vec<Rule>),
    Component(Vec<Rule>),
}

#[derive(Debug)]
pub(super) struct Waiting {
    /// The last comes first.
    components: Vec<Vec<Rule>>,
    /// By predicate, how many of their head atoms it has.
    head_counts: HashMap<Predicate, usize>,
}

fn heads(rules: &[Rule]) -> impl Iterator<Item = Predicate> {
    rules.iter().flat_map(Rule::head_atoms).map(|atom| atom.predicate)
}

impl Waiting {
    pub fn new(mut components: Vec<Vec<Rule>>) -> Self {
        components.reverse();
        let mut head_counts = HashMap::new();
        for predicate in components.iter().flat_map(|rules| heads(rules)) {
            *head_counts.entry(predicate).or_default() += 1;
        }
        Self { components, head_counts }
    }

    pub fn is_empty(&self) -> bool {
        self.components.is_empty()
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.components.iter().flatten()
    }

    pub fn derives(&self, predicate: Predicate) -> bool {
        self.head_counts.get(&predicate).is_some_and(|&count| count > 0)
    }

    /// Takes the next component, if it passes a test.
    pub fn pop_if(&mut self, test: impl FnOnce(&[Rule]) -> bool) -> Option<Vec<Rule>> {
        let rules = self.components.pop_if(|rules| test(rules))?;
        for predicate in heads(&rules) {
            self.head_counts.entry(predicate).and_modify(|count| *count -= 1);
        }
        Some(rules)
    }

    /// Puts rules before all others, each as a component of its own.
    pub fn put_first(&mut self, rules: Vec<Rule>) {
        for predicate in heads(&rules) {
            *self.head_counts.entry(predicate).or_default() += 1;
        }
        self.components.extend(rules.into_iter().rev().map(|rule| vec![rule]));
    }

    /// Whether the next component is one of several rules with variables that may define a predicate.
    pub fn starts_definition(&self, collections: &[Collection], registers: &Registers) -> bool {
        let Some([rule]) = self.components.last().map(Vec::as_slice) else { return false };
        defined_predicate(rule, collections).is_some_and(|predicate| self.head_counts[&predicate] > 1)
            && rule.body.iter().flat_map(Goal::regs).any(|reg| !registers.is_constant(reg))
    }

    pub fn next_batch(&mut self, collections: &[Collection]) -> Option<Batch> {
        let defined_by = |rules: &[Rule]| match rules {
            [only] => defined_predicate(only, collections),
            _ => None,
        };
        while let Some(predicate) = defined_by(self.components.last()?) {
            let Some(last) = self.last_of_siblings(predicate, collections) else { break };
            let count = self.head_counts[&predicate];
            if last + count == self.components.len() {
                let rules = (0..count).filter_map(|_| self.pop_if(|_| true)).flatten().collect();
                return Some(Batch::Definition(Some(predicate), rules));
            }
            // The rules join the last of them. Once they stand together, no later move parts them.
            self.components[last..].sort_by_key(|rules| defined_by(rules) != Some(predicate));
        }
        let rules = self.pop_if(|_| true)?;
        let is_show = matches!(rules[0].head, Head::Directive { kind: DirectiveKind::Show, .. });
        Some(if is_show { Batch::Definition(None, rules) } else { Batch::Component(rules) })
    }

    /// The index of the last component that derives a predicate, if all that do are rules that define it, and none
    /// before that reads it.
    fn last_of_siblings(&self, predicate: Predicate, collections: &[Collection]) -> Option<usize> {
        let mut left = self.head_counts[&predicate];
        for (index, rules) in self.components.iter().enumerate().rev() {
            if matches!(&rules[..], [only] if defined_predicate(only, collections) == Some(predicate)) {
                left -= 1;
                if left == 0 {
                    return Some(index);
                }
                continue;
            }
            let reads = |rule: &Rule| rule.read_predicates(collections).contains(&predicate);
            if heads(rules).any(|head| head == predicate) || rules.iter().any(reads) {
                break;
            }
        }
        None
    }
}
