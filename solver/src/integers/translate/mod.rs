//! Brings the integer constraints of a step into the forms that the plugin has.
//!
//! Each variable that is added here, Boolean or integer, is a function of the program's own. So no model is
//! found twice. The exception is clingo-dl's: in difference logic, the two sides of `!=` are two models.

mod comparisons;
mod intervals;
mod literals;
mod objective;
mod sums;

use hashbrown::HashMap;
pub(crate) use objective::require_at_most;
use wellset_program::integers::{
    Constraint, IntegerTheory, Integers, Relation, Requirement, Summand, Variable,
};
use wellset_program::{Interrupt, ProgramLit};

use super::least::{self, Edge};
use super::propagator::{IntegerPropagator, Valuation};
use super::view::{Int, Sum, View};
use crate::assignment::{Lit, Trail};
use crate::cdcl::Cdcl;
use crate::error::Error;
use crate::translate::AtomLits;

/// Says that a sum or a product could leave the range in which the search computes.
#[derive(Clone, Copy, Debug)]
struct Overflow;

/// A variable whose default range has had an effect before the search.
#[derive(Clone, Copy, Debug)]
pub struct Cramped {
    pub variable: Variable,
    /// Whether it has decided a literal or caused a conflict. If not, it has cut values off another range.
    pub is_refutation: bool,
}

/// What lasts from one step to the next.
#[derive(Clone, Debug)]
pub(crate) struct Translation {
    theory: IntegerTheory,
    /// By variable of the program.
    views: Vec<View>,
    /// The literal that says that a plain view has a value.
    equalities: HashMap<(View, Int), Lit>,
    /// The variables that stand for something else.
    definitions: HashMap<sums::Definition, View>,
    /// The constraints of difference logic.
    edges: Vec<Edge>,
    objective: objective::IntegerObjective,
}

/// Adds to a search at level 0.
pub(crate) struct Translator<'a> {
    known: &'a mut Translation,
    cdcl: &'a mut Cdcl,
    lits: &'a AtomLits,
}

/// When a constraint is translated. The later stages depend on how narrow the earlier ones leave the bounds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    OneVariable,
    Linear,
    NeedsVariables,
    NeedsLiterals,
}

impl Stage {
    fn of(constraint: &Constraint) -> Self {
        let Requirement::Comparison { sum, relation } = &constraint.requirement else {
            let is_domain = matches!(constraint.requirement, Requirement::Domain { .. });
            return if is_domain { Self::OneVariable } else { Self::NeedsLiterals };
        };
        let is_plain =
            |summand: &Summand| summand.factors.len() <= 1 && summand.condition == ProgramLit::TRUE;
        if *relation == Relation::Unequal || (*relation == Relation::Equal && constraint.is_strict) {
            Self::NeedsLiterals
        } else if !sum.iter().all(is_plain) {
            Self::NeedsVariables
        } else if sum.iter().filter(|summand| !summand.factors.is_empty()).count() > 1 {
            Self::Linear
        } else {
            Self::OneVariable
        }
    }
}

impl Translation {
    pub fn new(theory: IntegerTheory, cdcl: &mut Cdcl) -> Self {
        let has_tiny_intervals = cdcl.tuning.has_tiny_intervals;
        cdcl.propagators.plugin::<IntegerPropagator>().start(has_tiny_intervals);
        Self {
            theory,
            views: Vec::new(),
            equalities: HashMap::new(),
            definitions: HashMap::new(),
            edges: Vec::new(),
            objective: objective::IntegerObjective::default(),
        }
    }

    /// The values of the program's variables in a model, whose Boolean `values` are by literal.
    /// With `has_costs`, the variables of the objective keep the values of the `solution`.
    pub fn assignment(&self, values: &[i8], solution: &[Int], has_costs: bool) -> Vec<Option<Int>> {
        if self.theory == IntegerTheory::Csp {
            return self.views.iter().map(|view| Some(view.value_in(solution))).collect();
        }
        let costly = self.objective.sum.terms.iter().filter(|_| has_costs).map(|term| term.view.variable());
        let caps = costly.map(|variable| Edge::at_most(variable, solution[variable]));
        let least = least::assignment(self.edges.iter().copied().chain(caps), values, solution);
        self.views.iter().map(|view| least[view.variable()]).collect()
    }

    /// The program's variable for a view.
    fn variable_of(&self, view: View) -> Option<Variable> {
        let index = self.views.binary_search(&View::of_variable(view.variable())).ok()?;
        Some(Variable(index as u32))
    }
}

impl<'a> Translator<'a> {
    pub fn new(known: &'a mut Translation, cdcl: &'a mut Cdcl, lits: &'a AtomLits) -> Self {
        Self { known, cdcl, lits }
    }

    fn plugin(&self) -> &IntegerPropagator {
        self.cdcl.propagators.find_plugin().expect("a translation has added the plugin")
    }

    fn plugin_mut(&mut self) -> (&mut IntegerPropagator, &Trail) {
        (self.cdcl.propagators.plugin(), &self.cdcl.trail)
    }

    fn lit(&mut self, lit: ProgramLit) -> Lit {
        let lit = self.lits.of(lit);
        self.cdcl.freeze(lit);
        lit
    }

    /// Adds a step's variables and constraints. Returns a variable whose default range has had an effect.
    pub fn add_step(&mut self, step: &Integers, interrupt: &Interrupt) -> Result<Option<Cramped>, Error> {
        let first_new = self.plugin().variable_count();
        self.plugin_mut().0.take_limit_effects();
        self.add_variables(step);
        let mut constraints: Vec<(Stage, &Constraint)> =
            step.constraints.iter().map(|constraint| (Stage::of(constraint), constraint)).collect();
        constraints.sort_by_key(|&(stage, _)| stage);
        for stage in constraints.chunk_by(|one, next| one.0 == next.0) {
            for (_, constraint) in stage {
                interrupt.check()?;
                self.add_constraint(constraint)
                    .map_err(|Overflow| Error::IntegerOverflow(constraint.origin))?;
            }
            self.cdcl.propagate_at_root();
            // The bounds are no longer narrowed, so a later stage could overflow for no reason.
            if self.cdcl.is_inconsistent() {
                break;
            }
        }
        self.encode_small_domains(first_new);
        let effects = self.plugin_mut().0.take_limit_effects();
        let variable = effects.decisive.or(effects.narrowing).and_then(|view| self.known.variable_of(view));
        Ok(variable.map(|variable| Cramped { variable, is_refutation: effects.decisive.is_some() }))
    }

    fn add_variables(&mut self, step: &Integers) {
        while self.known.views.len() < step.variable_count {
            let (plugin, _) = self.plugin_mut();
            let Some([least, greatest]) = step.limits else {
                let view = plugin.add_unbounded_variable();
                self.known.views.push(view);
                continue;
            };
            let view = plugin.add_variable(
                least.value.into(),
                greatest.value.max(least.value).into(),
                Valuation::NearZero,
            );
            for (view, limit) in [(view, least), (-view, greatest)] {
                if limit.is_default {
                    plugin.mark_default_limit(view);
                }
            }
            self.known.views.push(view);
            if least.value > greatest.value {
                self.cdcl.add_clause(&[]);
            }
        }
    }

    fn add_constraint(&mut self, constraint: &Constraint) -> Result<(), Overflow> {
        let lit = self.lit(constraint.lit);
        let selector = self.lit(constraint.selector);
        let guard = self.both(lit, selector);
        match &constraint.requirement {
            Requirement::Comparison { sum, relation } => {
                let denial = if constraint.is_strict { self.both(!lit, selector) } else { Lit::FALSE };
                for (case, sum) in self.cases_of(sum)? {
                    for (guard, relation) in [(guard, *relation), (denial, relation.negated())] {
                        let guard = self.both(guard, case);
                        self.compare(guard, &sum, relation)?;
                    }
                }
            }
            Requirement::Domain { variable, ranges } => {
                self.restrict(guard, self.known.views[variable.index()], ranges)?;
            }
            Requirement::Disjoint(intervals) => self.keep_apart(guard, intervals)?,
        }
        Ok(())
    }

    /// The value of a sum, under each of some literals of which exactly one is true. Difference logic cannot
    /// give a conditional summand a variable, so it takes the two cases of its one condition.
    fn cases_of(&mut self, summands: &[Summand]) -> Result<Vec<(Lit, Sum)>, Overflow> {
        let condition =
            summands.iter().map(|summand| summand.condition).find(|&next| next != ProgramLit::TRUE);
        let Some(condition) = condition.filter(|_| self.known.theory == IntegerTheory::Dl) else {
            return Ok(vec![(Lit::TRUE, self.sum_of(summands)?)]);
        };
        let certain = |summand: &Summand| Summand { condition: ProgramLit::TRUE, ..summand.clone() };
        let with: Vec<Summand> = summands.iter().map(certain).collect();
        let without: Vec<Summand> =
            summands.iter().filter(|next| next.condition != condition).cloned().collect();
        let condition = self.lit(condition);
        Ok(vec![(condition, self.sum_of(&with)?), (!condition, self.sum_of(&without)?)])
    }
}
