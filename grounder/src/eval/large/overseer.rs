//! Follows the components of a step as they are grounded, and takes over those with large rules.
//!
//! A predicate whose rules no means brings down to size may need no atoms at all. That depends on the rules that read
//! it, and on what the caller goes on to ask for. So it is *postponed*, together with all that depends on it.

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};

use super::LargeRules;
use super::verdict::{Surroundings, Verdict, open_predicates};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rule::{Collection, Head, Occurrence, Rule, RuleSet, has_calls, head_predicates};
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;

/// The predicate of a rule that is normal, not recursive, and free of external functions.
pub(crate) fn defined_predicate(rule: &Rule, collections: &[Collection]) -> Option<Predicate> {
    let Head::Atom(atom) = &rule.head else { return None };
    let mut is_recursive = false;
    rule.each_atom(collections, &mut |goal, _| {
        is_recursive |= goal.occurrence != Occurrence::Complete || goal.atom.predicate == atom.predicate;
    });
    (!is_recursive && !has_calls(&rule.body, collections)).then_some(atom.predicate)
}

/// Where a rule stands: the position of its component, and its own index.
#[derive(Clone, Copy)]
struct Place {
    component: usize,
    rule: usize,
}

pub(crate) struct Overseer<'o> {
    large: &'o mut LargeRules,
    set: &'o RuleSet,
    /// In the order in which they are grounded.
    components: &'o [&'o [u32]],
    /// By predicate, its rules in that order. It is made on first use, since most steps have no large rule.
    rules_of: OnceCell<HashMap<Predicate, Vec<Place>>>,
    /// Whether any rule cannot wait.
    has_urgent_rule: OnceCell<bool>,
    /// The predicates that postponed rules derive.
    unfinished: HashSet<Predicate>,
    /// The components that have been postponed.
    pub postponed: Vec<Vec<Rule>>,
}

impl<'o> Overseer<'o> {
    pub fn new(large: &'o mut LargeRules, set: &'o RuleSet, components: &'o [&'o [u32]]) -> Self {
        Self {
            large,
            set,
            components,
            rules_of: OnceCell::new(),
            has_urgent_rule: OnceCell::new(),
            unfinished: HashSet::default(),
            postponed: Vec::new(),
        }
    }

    fn members(&self, component: usize) -> impl Iterator<Item = &'o Rule> + Clone + use<'o> {
        let rules = &self.set.rules;
        self.components[component].iter().map(move |&rule| &rules[rule as usize])
    }

    /// Treats or postpones the component at a position. Returns false if the caller is to ground it.
    pub fn takes(&mut self, instantiator: &mut Instantiator<'_>, component: usize) -> EvalResult<bool> {
        let is_dependent = !self.unfinished.is_empty() && self.touches(component, &self.unfinished);
        if is_dependent || self.starts_large_predicate(instantiator, component)? {
            self.postpone(component);
            return Ok(true);
        }
        let &[only] = self.components[component] else { return Ok(false) };
        let rule = &self.set.rules[only as usize];
        let Some(verdict) = self.judge(instantiator, rule, component)? else { return Ok(false) };

        // That an atom equals the body of its rule is known only once no further rule can come.
        let is_renamed =
            |predicate| self.large.renaming_rule(predicate, instantiator, &self.set.rules).is_some();
        if self.large.policy.defers
            && open_predicates(rule, instantiator).into_iter().any(is_renamed)
            && self.can_wait(component)
        {
            self.postpone(component);
            return Ok(true);
        }
        self.large.treat(instantiator, rule, verdict)
    }

    fn postpone(&mut self, component: usize) {
        self.unfinished.extend(head_predicates(self.members(component)));
        self.postponed.push(self.members(component).cloned().collect());
    }

    /// Whether a component reads or derives one of the predicates.
    fn touches(&self, component: usize, predicates: &HashSet<Predicate>) -> bool {
        self.members(component).any(|rule| {
            let mut reads = false;
            rule.each_atom(&self.set.collections, &mut |goal, _| {
                reads |= predicates.contains(&goal.atom.predicate)
            });
            reads || rule.head_atoms().any(|atom| predicates.contains(&atom.predicate))
        })
    }

    fn rules_of(&self, predicate: Predicate) -> &[Place] {
        rules_by_predicate(&self.rules_of, self.set, self.components)
            .get(&predicate)
            .map_or(&[], Vec::as_slice)
    }

    /// Judges a rule by the atoms that are known before the component at a position.
    fn judge(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        component: usize,
    ) -> EvalResult<Option<Verdict>> {
        let is_complete = |predicate: Predicate| {
            let last = rules_by_predicate(&self.rules_of, self.set, self.components)
                .get(&predicate)
                .and_then(|all| all.last());
            last.is_none_or(|last| last.component < component) && !self.unfinished.contains(&predicate)
        };
        self.large.judge(
            instantiator,
            rule,
            Surroundings { rules: &self.set.rules, is_complete: &is_complete },
        )
    }

    /// Whether the component has the first rule of a predicate that is worth postponing.
    fn starts_large_predicate(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        component: usize,
    ) -> EvalResult<bool> {
        let &[only] = self.components[component] else { return Ok(false) };
        let first = &self.set.rules[only as usize];
        let Head::Atom(atom) = &first.head else { return Ok(false) };
        if !self.large.policy.defers || first.is_bodiless || instantiator.store[atom.predicate].len() > 0 {
            return Ok(false);
        }
        let places = self.rules_of(atom.predicate).to_vec();
        let is_definition =
            |place: &Place| defined_predicate(&self.set.rules[place.rule], &self.set.collections).is_some();
        if places[0].component != component || !places.iter().all(is_definition) {
            return Ok(false);
        }
        for place in places {
            let rule = &self.set.rules[place.rule];
            if !self.large.may_be_large(rule, instantiator) || !self.is_ready(rule, component) {
                continue;
            }
            if self.judge(instantiator, rule, component)?.is_some_and(|verdict| !verdict.has_means()) {
                return Ok(self.can_wait(component));
            }
        }
        Ok(false)
    }

    /// Whether all atoms that a rule reads are known before the component at a position.
    fn is_ready(&self, rule: &Rule, component: usize) -> bool {
        let mut is_ready = true;
        rule.each_atom(&self.set.collections, &mut |goal, _| {
            let is_finished =
                self.rules_of(goal.atom.predicate).last().is_none_or(|last| last.component < component);
            is_ready &= is_finished && !self.unfinished.contains(&goal.atom.predicate);
        });
        is_ready
    }

    /// Whether a rule needs the caller's external functions, or makes what the caller can see without asking for atoms.
    fn is_urgent(&self, rule: &Rule) -> bool {
        let mut goal_lists = rule.head.conditions().into_iter().chain([&rule.body]);
        matches!(rule.head, Head::Theory(_) | Head::Directive { kind: DirectiveKind::External, .. })
            || goal_lists.any(|goals| has_calls(goals, &self.set.collections))
    }

    /// Whether no urgent rule depends on the component at a position.
    fn can_wait(&self, first: usize) -> bool {
        if !*self.has_urgent_rule.get_or_init(|| self.set.rules.iter().any(|rule| self.is_urgent(rule))) {
            return true;
        }
        let mut dependent: HashSet<Predicate> = head_predicates(self.members(first)).into_iter().collect();
        for component in first..self.components.len() {
            if self.touches(component, &dependent) {
                if self.members(component).any(|rule| self.is_urgent(rule)) {
                    return false;
                }
                dependent.extend(head_predicates(self.members(component)));
            }
        }
        true
    }
}

fn rules_by_predicate<'c>(
    cache: &'c OnceCell<HashMap<Predicate, Vec<Place>>>,
    set: &RuleSet,
    components: &[&[u32]],
) -> &'c HashMap<Predicate, Vec<Place>> {
    cache.get_or_init(|| {
        let mut rules_of: HashMap<Predicate, Vec<Place>> = HashMap::default();
        for (component, members) in components.iter().enumerate() {
            for rule in members.iter().map(|&rule| rule as usize) {
                for atom in set.rules[rule].head_atoms() {
                    rules_of.entry(atom.predicate).or_default().push(Place { component, rule });
                }
            }
        }
        rules_of
    })
}
