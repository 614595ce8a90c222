//! Instantiates the rules of one component, reduced by the model of the components below it.

use std::slice;

use wellset_program::aggregate::Sign;

use super::layers::{GroundRules, Literal};
use crate::analysis::dependency::{DependencyKind, atoms_read};
use crate::analysis::reduction::{AtomNumbers, Range, Reduction};
use crate::eval::{EvalResult, GroundAtom, Instantiator};
use crate::plan::{Plan, Request};
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, CollectionKind, Goal, Reg, Rule, leaves};

/// A universe makes many instances of few rules, so the joins over one stop after so many solutions.
const MOST_SOLUTIONS_OVER_UNIVERSE: usize = 250_000;

/// Lists the ground atoms of the component that one atom in a goal stands for.
struct ReadPlan<'r> {
    atom: &'r AtomPattern,
    is_negative: bool,
    is_over_universe: bool,
    plan: Plan,
}

/// A goal that reads the component.
struct LiteralPlan<'r> {
    reads: Vec<ReadPlan<'r>>,
    /// It has a solution unless the goal is false in the model.
    truth: Plan,
    /// Whether it is `not p(X,_)`, which is a literal for each atom that it reads.
    is_conjunction: bool,
}

/// The ground rules of a component, while they are being made.
pub(super) struct Instantiation<'c> {
    pub reduction: &'c Reduction,
    pub component: u32,
    pub range: Range,
    pub numbers: AtomNumbers,
    pub rules: GroundRules,
    pub solutions_over_universe: usize,
}

impl Instantiation<'_> {
    /// Adds the instances of a rule. Returns false if they are too many, or cannot be listed.
    pub fn add<'a>(
        &mut self,
        rule: &'a Rule,
        head: &AtomPattern,
        instantiator: &mut Instantiator<'a>,
    ) -> EvalResult<bool> {
        let collections = instantiator.collections();
        let own: Vec<&Goal> = rule
            .body
            .iter()
            .filter(|goal| self.reduction.reads_component(goal, self.component, collections))
            .collect();
        let mut needed = leaves(&head.arguments);
        needed.extend(own.iter().flat_map(|goal| goal.regs()));
        let request = Request { goals: &rule.body, outputs: &needed, ..Request::default() };
        let mut goals = self.reduced(request, instantiator);
        let closure = Closure::of(&goals, instantiator.registers());
        if !head.arguments.iter().all(|argument| closure.binds(argument)) {
            // The head has a value that an aggregate of the component assigns.
            let with_head = [rule.body.as_slice(), &[self.reduction.among_possible(head)]].concat();
            goals = self.reduced(Request { goals: &with_head, ..request }, instantiator);
        }
        let closure = Closure::of(&goals, instantiator.registers());
        if !own.iter().all(|goal| closure.can_run(goal)) {
            return Ok(false);
        }
        needed.retain(|&reg| closure.is_bound(reg));
        let bound = instantiator.registers().variables_among(needed);

        let literals: Vec<LiteralPlan<'_>> =
            own.iter().map(|goal| self.plan_literal(goal, &bound, instantiator)).collect();
        let plan = instantiator.plan(&Request { goals: &goals, outputs: &bound, ..Request::default() });
        let mut join = instantiator.start(&plan);
        let is_over_universe = self.is_over_universe(&goals);
        while !self.is_too_large() && instantiator.next_solution(&mut join)? {
            self.solutions_over_universe += usize::from(is_over_universe);
            let head = self.numbers.of(instantiator.ground_atom(head));
            if let Some(body) = self.body(&literals, instantiator)? {
                self.rules.add(head, body);
            }
        }
        instantiator.recycle(join);
        Ok(!self.is_too_large())
    }

    fn is_too_large(&self) -> bool {
        self.solutions_over_universe > MOST_SOLUTIONS_OVER_UNIVERSE
    }

    fn is_over_universe(&self, goals: &[Goal]) -> bool {
        let Range::Universe(terms) = self.range else { return false };
        goals.iter().filter_map(Goal::as_positive_atom).any(|goal| goal.atom.predicate == terms)
    }

    fn reduced(&self, request: Request<'_>, instantiator: &Instantiator<'_>) -> Vec<Goal> {
        self.reduction.reduced_goals(self.component, request, self.range, instantiator)
    }

    /// Plans a goal for solutions of the body that bind these variables.
    fn plan_literal<'a>(
        &self,
        goal: &'a Goal,
        bound: &[Reg],
        instantiator: &mut Instantiator<'a>,
    ) -> LiteralPlan<'a> {
        let goals = slice::from_ref(goal);
        let truth = instantiator.plan(&Request { goals, inputs: bound, ..Request::default() });
        let mut reads = Vec::new();
        for read in atoms_read(goals, instantiator.collections()) {
            if self.reduction.component_of(read.atom) != self.component {
                continue;
            }
            let enclosing = read.enclosing.concat();
            let outputs = leaves(&read.atom.arguments);
            let request =
                Request { goals: &enclosing, inputs: bound, outputs: &outputs, ..Request::default() };
            let goals = self.reduced(request, instantiator);
            let plan = instantiator.plan(&Request { goals: &goals, ..request });
            reads.push(ReadPlan {
                atom: read.atom,
                is_negative: read.kind != DependencyKind::Positive,
                is_over_universe: self.is_over_universe(&goals),
                plan,
            });
        }
        let is_conjunction = matches!(goal, Goal::Collection(goal)
            if goal.sign == Sign::Not && instantiator.groups.collection(goal).kind == CollectionKind::Existence);
        LiteralPlan { reads, truth, is_conjunction }
    }

    /// The literals of the current instance. `None` if one is false whatever the component's atoms are.
    fn body(
        &mut self,
        plans: &[LiteralPlan<'_>],
        instantiator: &mut Instantiator<'_>,
    ) -> EvalResult<Option<Vec<Literal>>> {
        let mut body = Vec::new();
        for plan in plans {
            let mut atoms = Vec::new();
            let mut is_negative = false;
            for read in &plan.reads {
                let mut join = instantiator.start(&read.plan);
                while !self.is_too_large() && instantiator.next_solution(&mut join)? {
                    self.solutions_over_universe += usize::from(read.is_over_universe);
                    is_negative |= read.is_negative;
                    atoms.push(self.numbers.of(instantiator.ground_atom(read.atom)));
                }
                instantiator.recycle(join);
            }
            if plan.is_conjunction {
                let is_true = |atom: u32| is_true(&self.numbers.atoms[atom as usize], instantiator);
                body.extend(atoms.iter().map(|&atom| Literal {
                    atoms: vec![atom],
                    is_negative,
                    is_false: is_true(atom),
                }));
                continue;
            }
            let is_false = !instantiator.has_solution(&plan.truth)?;
            if !atoms.is_empty() {
                body.push(Literal { atoms, is_negative, is_false });
            } else if is_false {
                return Ok(None);
            }
        }
        Ok(Some(body))
    }
}

/// Whether the model has the atom as true or undefined.
fn is_true(atom: &GroundAtom, instantiator: &Instantiator<'_>) -> bool {
    instantiator.store[atom.predicate].table.find(&atom.row).is_some()
}
