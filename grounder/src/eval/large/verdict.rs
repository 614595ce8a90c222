//! Estimates a rule, and chooses the cheapest means that brings it down to size.

use super::LargeRules;
use super::exclusions::{Exclusions, Source};
use super::factor::{Draft, Factoring, Ladders, Searcher};
use super::magnitudes::cannot_overflow;
use super::overseer::defined_predicate;
use super::policy::size_of;
use crate::eval::instantiator::{Estimate, Instantiator, MOST_PROBED_GOALS};
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rule::{
    AtomPattern, CollectionKind, Goal, Head, Occurrence, Reg, Rule, each_atom, has_calls, head_predicates,
    leaves,
};
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;

/// The planner's estimate may be this many times too low. Only a rule that could then be large is probed.
const PLANNERS_ERROR: f64 = 10.0;

/// A lazy constraint has a plan for each pair of its open atoms. It may have so many positive ones.
const MOST_LAZY_ATOMS: usize = 16;

/// The other rules of the step.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'s> {
    pub rules: &'s [Rule],
    /// Whether a predicate has all its atoms.
    pub is_complete: &'s dyn Fn(Predicate) -> bool,
}

/// What is to be done about a large rule.
pub(crate) struct Verdict {
    pub(crate) estimate: Estimate,
    /// `None` if no means helps.
    pub(super) means: Option<Means>,
}

pub(super) enum Means {
    Rewrite(Factoring),
    KeepLazy {
        /// The body, in which an auxiliary atom stands for each collection.
        goals: Vec<Goal>,
        /// The rules for those atoms.
        auxiliaries: Vec<Rule>,
    },
}

impl Verdict {
    pub fn has_means(&self) -> bool {
        self.means.is_some()
    }

    /// What the rule costs by its means, counted in ground rules.
    pub fn cost(&self, large: &LargeRules) -> f64 {
        match &self.means {
            Some(Means::Rewrite(factoring)) if !large.policy.is_hasty => factoring.size,
            Some(_) => large.policy.lazy_size,
            None => self.size(),
        }
    }

    /// What grounding the rule as it stands costs, counted in ground rules.
    pub fn size(&self) -> f64 {
        size_of(&self.estimate)
    }
}

/// The registers of the body that a head reads. For a cost, that of its weight is given apart.
pub(super) fn head_inputs(rule: &Rule, instantiator: &Instantiator<'_>) -> (Vec<Reg>, Option<Reg>) {
    let (mut regs, weight) = match &rule.head {
        Head::Directive { kind: DirectiveKind::Minimize, terms, .. } if terms[0].is_leaf() => {
            (leaves(&terms[1..]), Some(terms[0].reg))
        }
        head => (head.regs(), None),
    };
    let of_body: Vec<Reg> = rule.body.iter().flat_map(Goal::regs).collect();
    let is_input = |reg: &Reg| of_body.contains(reg) && !instantiator.registers().is_constant(*reg);
    regs.retain(is_input);
    regs.sort_unstable();
    regs.dedup();
    (regs, weight.filter(is_input))
}

/// The predicates of a rule's positive body atoms, as far as they have open atoms.
pub(super) fn open_predicates(rule: &Rule, instantiator: &Instantiator<'_>) -> Vec<Predicate> {
    let all = rule.body.iter().filter_map(Goal::as_positive_atom).map(|goal| goal.atom.predicate);
    all.filter(|&predicate| !instantiator.store[predicate].is_all_facts()).collect()
}

impl LargeRules {
    /// Whether a rule is of a kind that can be treated, and its relations are large enough for that to matter.
    /// It takes linear time in the rule.
    pub fn may_be_large(&self, rule: &Rule, instantiator: &Instantiator<'_>) -> bool {
        let registers = instantiator.registers();
        let mut most_instances = 1.0;
        let mut has_variables = false;
        for goal in &rule.body {
            goal.each_reg(&mut |reg| has_variables |= !registers.is_constant(reg));
            most_instances *= match goal {
                Goal::Interval { .. } => f64::MAX,
                Goal::Collection(goal) if goal.assignable(|reg| registers.is_constant(reg)).is_some() => {
                    f64::MAX
                }
                _ => goal.as_positive_atom().map_or(1, |goal| instantiator.store[goal.atom.predicate].len())
                    as f64,
            };
        }
        if !has_variables
            || rule.body.len() > MOST_PROBED_GOALS
            || most_instances < self.policy.large_size
            || !self.accepts_head(&rule.head, instantiator)
        {
            return false;
        }
        let mut is_open = false;
        each_atom(&rule.body, instantiator.collections(), None, &mut |goal, _| {
            is_open |= !instantiator.store[goal.atom.predicate].is_all_facts();
        });
        is_open
            && !rule.is_recursive(instantiator.collections())
            && !has_calls(&rule.body, instantiator.collections())
    }

    fn accepts_head(&self, head: &Head, instantiator: &Instantiator<'_>) -> bool {
        // Whether a rule defines an external depends on the literals in its source.
        let is_plain = |atom: &AtomPattern| {
            !instantiator.emitter.has_externals(atom.predicate)
                && !self.domain_predicates.contains(atom.predicate.index())
        };
        match head {
            Head::Constraint
            | Head::Directive { kind: DirectiveKind::Show | DirectiveKind::Minimize, .. } => true,
            Head::Atom(atom) => is_plain(atom),
            // Each instance of the source has a coin of its own.
            Head::Choice(elements) => {
                elements.iter().all(|element| is_plain(&element.atom) && element.toss.is_none())
            }
            // An explanation names the instances of these two.
            Head::Disjunction { atoms, conditionals } => {
                self.policy.rewrites_joins && conditionals.is_empty() && atoms.iter().all(is_plain)
            }
            Head::Directive { kind: DirectiveKind::Edge, .. } => self.policy.rewrites_joins,
            Head::Directive { .. } | Head::Theory(_) => false,
        }
    }

    /// `None` if the rule is not large. All atoms that its body reads must be known.
    pub fn judge(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        around: Surroundings<'_>,
    ) -> EvalResult<Option<Verdict>> {
        if !self.may_be_large(rule, instantiator) {
            return Ok(None);
        }
        instantiator.begin_statement(rule.span, Default::default);
        let (outputs, weight) = head_inputs(rule, instantiator);
        let all_outputs: Vec<Reg> = outputs.iter().copied().chain(weight).collect();
        let request = Request { goals: &rule.body, outputs: &all_outputs, ..Request::default() };
        if instantiator.planner().rough_cost(&request) * PLANNERS_ERROR < self.policy.large_size {
            return Ok(None);
        }
        let estimate = instantiator.estimate(&rule.body, &all_outputs)?;
        if !self.policy.is_large(&estimate) {
            return Ok(None);
        }
        self.policy.note_verdict();
        if !self.may_change(rule, instantiator) {
            return Ok(Some(Verdict { estimate, means: None }));
        }

        instantiator.reporter.set_speculating(true);
        self.read_exclusions(instantiator, rule, around)?;
        let no_exclusions = Exclusions::default();
        let mut searcher = Searcher {
            exclusions: if self.uses_exclusions(rule, instantiator) {
                &self.exclusions
            } else {
                &no_exclusions
            },
            policy: self.policy,
            ladders: self.policy.ladders(rule),
            instantiator,
        };
        let mut factoring = searcher.factor(&rule.body, &outputs, weight, &estimate)?;
        let is_enough =
            |factoring: &Factoring| factoring.size < self.policy.lazy_size || self.policy.lazy_size == 0.0;
        if !factoring.as_ref().is_some_and(is_enough) && searcher.ladders == Ladders::AlsoForWideEquations {
            searcher.ladders = Ladders::Always;
            let other = searcher.factor(&rule.body, &outputs, weight, &estimate)?;
            factoring =
                factoring.into_iter().chain(other).min_by(|one, other| one.size.total_cmp(&other.size));
        }
        let mut means = None;
        if !factoring.as_ref().is_some_and(is_enough) && size_of(&estimate) >= self.policy.lazy_size {
            means = self.lazy_means(
                instantiator,
                rule,
                factoring.as_ref().map_or(size_of(&estimate), |best| best.size),
            )?;
        }
        instantiator.reporter.set_speculating(false);
        Ok(Some(Verdict { estimate, means: means.or(factoring.map(Means::Rewrite)) }))
    }

    /// Whether a rule may be grounded in another form without missing an error. Besides an overflow, that may be a
    /// loop which a later step closes through an aggregate.
    pub fn may_change(&self, rule: &Rule, instantiator: &Instantiator<'_>) -> bool {
        let is_closed = !instantiator.options.has_steps
            || self.precedes_search && !instantiator.emitter.has_any_external();
        let is_aggregate = |goal: &Goal| match goal {
            Goal::Collection(goal) => instantiator.groups.collection(goal).kind != CollectionKind::Existence,
            _ => false,
        };
        let mut goals = rule.head.conditions().into_iter().chain([&rule.body]).flatten();
        let is_off_loops = is_closed || rule.head_atoms().next().is_none() || !goals.any(is_aggregate);
        is_off_loops && cannot_overflow(instantiator, &rule.body)
    }

    /// A constraint must not be simplified by what it says itself.
    pub(super) fn uses_exclusions(&self, rule: &Rule, instantiator: &Instantiator<'_>) -> bool {
        self.policy.rewrites_joins && Source::of(rule, instantiator).is_none()
    }

    fn read_exclusions(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        around: Surroundings<'_>,
    ) -> EvalResult {
        if !self.uses_exclusions(rule, instantiator) {
            return Ok(());
        }
        let mut wanted = open_predicates(rule, instantiator);
        let collections = instantiator.collections();
        let is_complete = |rule: &Rule| {
            rule.read_predicates(collections)
                .into_iter()
                .chain(head_predicates([rule]))
                .all(around.is_complete)
        };
        let mut next = 0;
        while let Some(&predicate) = wanted.get(next).filter(|_| self.precedes_search) {
            next += 1;
            if let Some(index) = self
                .renaming_rule(predicate, instantiator, around.rules)
                .filter(|&index| is_complete(&around.rules[index]))
            {
                self.exclusions.read_aliases(instantiator, index, &around.rules[index])?;
                wanted.extend(open_predicates(&around.rules[index], instantiator));
            }
        }
        // The search is told of the sets behind the aggregates too.
        wanted.extend(rule.read_predicates(collections));
        wanted.retain(|&predicate| !instantiator.store[predicate].is_all_facts());
        self.exclusions.read(instantiator, around.rules, &wanted, around.is_complete)
    }

    /// The index of a predicate's only rule, if that reads one open atom and otherwise only facts.
    pub(super) fn renaming_rule(
        &self,
        predicate: Predicate,
        instantiator: &Instantiator<'_>,
        rules: &[Rule],
    ) -> Option<usize> {
        let mut deriving = (0..rules.len())
            .filter(|&index| rules[index].head_atoms().any(|atom| atom.predicate == predicate));
        let (Some(index), None) = (deriving.next(), deriving.next()) else { return None };
        let rule = &rules[index];
        let is_simple = |goal: &Goal| match goal {
            Goal::Atom(atom) => {
                goal.as_positive_atom().is_some() || instantiator.store[atom.atom.predicate].is_all_facts()
            }
            _ => !matches!(goal, Goal::Collection(_)),
        };
        let renames = defined_predicate(rule, instantiator.collections()).is_some()
            && rule.body.iter().all(is_simple)
            && open_predicates(rule, instantiator).len() == 1;
        (renames && self.new_predicates.contains(predicate.index())).then_some(index)
    }

    /// Keeps a constraint lazy, unless the atoms for its collections take more than a share of `size`.
    fn lazy_means(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &Rule,
        size: f64,
    ) -> EvalResult<Option<Means>> {
        let is_short = open_predicates(rule, instantiator).len() <= MOST_LAZY_ATOMS;
        if !matches!(rule.head, Head::Constraint) || !self.policy.uses_propagators || !is_short {
            return Ok(None);
        }
        let mut goals = rule.body.clone();
        let mut auxiliaries = Vec::new();
        for index in (0..goals.len()).filter(|&index| matches!(rule.body[index], Goal::Collection(_))) {
            let Some(draft) =
                Draft::around(&rule.body, index, instantiator).filter(|_| self.policy.rewrites_joins)
            else {
                return Ok(None);
            };
            let body = draft.into_goals(instantiator)?;
            let mut regs = rule.body[index].regs();
            regs.sort_unstable();
            regs.dedup();
            if size_of(&instantiator.estimate(&body, &regs)?) * self.policy.least_gain > size {
                return Ok(None);
            }
            let atom = AtomPattern::over(instantiator.store.auxiliary(regs.len()), &regs, rule.span);
            goals[index] = Goal::positive(atom.clone(), Occurrence::Complete);
            auxiliaries
                .push(Rule { is_speculative: true, ..Rule::auxiliary(Head::Atom(atom), body, rule.span) });
        }
        Ok(Some(Means::KeepLazy { goals, auxiliaries }))
    }
}

/// Whether a rule's body can be evaluated in any model without an error.
pub(crate) fn is_infallible(instantiator: &Instantiator<'_>, rule: &Rule) -> bool {
    cannot_overflow(instantiator, &rule.body)
}
