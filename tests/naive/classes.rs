//! Local and weak stratification.

use super::assumptions::{above_negative_cycles, dependencies, with_dependents};
use super::three_valued::fixpoint;
use super::{Atom, Item, Literal, Program, Rule, Set};

pub fn is_locally_stratified(program: &Program) -> bool {
    above_negative_cycles(&dependencies(&program.ground(), Atom::bit, |_| false)) == 0
}

fn literals(rule: &Rule) -> impl Iterator<Item = Literal> {
    rule.body.iter().map(|item| match item {
        Item::Literal(literal) => *literal,
        _ => panic!("weak stratification is defined for literals"),
    })
}

/// For normal programs.
pub fn is_weakly_stratified(program: &Program) -> bool {
    let mut rules = program.ground();
    // The first layer has the facts of `dom`, on which the rules with a variable depend.
    let has_domain = |rule: &&Rule| rule.to_string().contains("dom(X)");
    let with_domain =
        Program { atoms: program.atoms, rules: program.rules.iter().filter(has_domain).cloned().collect() };
    let mut waiting = with_domain.ground().iter().fold(0, |set, rule| set | rule.heads());
    rules.retain(|rule| !rule.is_constraint());
    while !rules.is_empty() {
        let dependencies = dependencies(&rules, Atom::bit, |_| false);
        let atoms = || (0..program.atoms).map(|bit| 1 << bit);
        let depends_on = |atom: Set, other: Set| with_dependents(other, &dependencies) & atom != 0;
        let is_bottom = |&atom: &Set| {
            !depends_on(atom, waiting)
                && atoms().all(|other| !depends_on(atom, other) || depends_on(other, atom))
        };
        let bottom: Set = atoms().filter(is_bottom).sum();
        if dependencies.iter().any(|dependency| dependency.head & bottom != 0 && dependency.is_negative) {
            return false;
        }
        let model = fixpoint(0, |model: Set| {
            let applied =
                rules.iter().filter(|rule| literals(rule).all(|literal| model & literal.atom.bit() != 0));
            applied.fold(model, |set, rule| set | rule.heads() & bottom)
        });

        let is_decided = |literal: Literal| bottom & literal.atom.bit() != 0;
        let is_true = |literal: Literal| (model & literal.atom.bit() != 0) != (literal.nots == 1);
        rules.retain(|rule| {
            rule.heads() & bottom == 0 && literals(rule).all(|next| !is_decided(next) || is_true(next))
        });
        for rule in &mut rules {
            rule.body = literals(rule).filter(|&literal| !is_decided(literal)).map(Item::Literal).collect();
        }
        let facts = rules.iter().filter(|rule| rule.body.is_empty()).fold(0, |set, rule| set | rule.heads());
        rules.retain(|rule| rule.body.is_empty() || rule.heads() & facts == 0);
        waiting = 0;
    }
    true
}
