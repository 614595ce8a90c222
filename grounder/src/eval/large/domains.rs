//! Finds the predicates of which it matters which atoms exist, and not only which are true.
//!
//! `#external e : p.` declares `e` if `p` has a rule, even one whose body never holds. `#project` and theory atoms
//! read their conditions in the same way. A rewriting may find that such a rule is useless, or fail to, and so would
//! change the models. So all that these statements depend on is grounded as it stands.

use bit_set::BitSet;
use foldhash::HashMap;

use crate::rule::{Head, Rule, RuleSet};
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;

/// Adds to `domains` what such statements among some rules read, and all that its predicates depend on there.
pub(crate) fn add_domain_predicates(set: &RuleSet, domains: &mut BitSet) {
    let reads_domains = |rule: &&Rule| {
        matches!(
            rule.head,
            Head::Theory(_) | Head::Directive { kind: DirectiveKind::External | DirectiveKind::Project, .. }
        )
    };
    let mut pending: Vec<&Rule> = set.rules.iter().filter(reads_domains).collect();
    if pending.is_empty() && domains.is_empty() {
        return;
    }
    let mut rules_of: HashMap<Predicate, Vec<&Rule>> = HashMap::default();
    for rule in &set.rules {
        for atom in rule.head_atoms() {
            if domains.contains(atom.predicate.index()) {
                pending.push(rule);
            } else {
                rules_of.entry(atom.predicate).or_default().push(rule);
            }
        }
    }
    while let Some(rule) = pending.pop() {
        for predicate in rule.read_predicates(&set.collections) {
            domains.insert(predicate.index());
            pending.extend(rules_of.remove(&predicate).into_iter().flatten());
        }
    }
}
