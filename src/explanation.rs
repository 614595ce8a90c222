//! Why a program has no model. The solver crate finds the ground rules to blame, and the grounder
//! traces them back to the source.

use wellset_program::implicit::LazyConstraints;
use wellset_program::integers::{Constraint, Integers};
use wellset_program::{Atom, Directive, HeadKind, Program, ProgramLit, Rule, Sink, all_of};
use wellset_solver::{Blame, Blamer, Config, Doubled, UsedInstance};

use crate::{Error, Semantics, Solver, Source, Step};

/// What [`Models::explain`](crate::Models::explain) finds. It has constraints or a loop; with neither,
/// the program has a model, and the search's bound on the costs is to blame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// Ground constraints that cannot hold together. The bounds of a choice, the clash of an atom with
    /// its classical negation, an `#edge` and a built-in theory atom count as constraints.
    pub constraints: Vec<Source>,
    /// Whether dropping any one of them leaves the others satisfiable. Only cancellation prevents that.
    pub is_minimal: bool,
    /// The facts of the input that those instances rest on.
    pub facts: Vec<Step>,
    /// If the constraints are not to blame, or not alone: a chain of atoms that makes its first atom depend
    /// on its own negation.
    pub odd_loop: Vec<Step>,
}

/// All steps as one program, in which each of the user's constraints has a *selector*: an atom that can be
/// chosen freely, and without which the constraint does not apply.
#[derive(Default)]
struct Switchable {
    program: Program,
    /// In ascending order.
    selectors: Vec<Atom>,
    /// By selector, the grounder's number for the origin of its constraint.
    origins: Vec<u32>,
}

impl Switchable {
    /// The solver's ground program, with the assumptions as constraints that cannot be switched off.
    fn new(solver: &Solver, assumed: &[ProgramLit]) -> Self {
        let mut switchable = Self::default();
        switchable.program.reserve_atoms(solver.program.atom_bound());
        for step in solver.all_steps() {
            switchable.add_rules(step, |origin| solver.grounder.is_constraint(origin));
            switchable.add_directives(step);
            if let Some(integers) = &step.integers {
                switchable.add_integers(integers, |origin| solver.grounder.instance_of_theory_atom(origin));
            }
        }
        for &lit in assumed {
            match lit {
                ProgramLit::TRUE => {}
                ProgramLit::FALSE => switchable.program.constraint(&[]),
                _ => switchable.program.constraint(&[!lit]),
            }
        }
        switchable
    }

    fn new_selector(&mut self, origin: u32) -> ProgramLit {
        let selector = self.program.new_atom();
        self.program.rule(HeadKind::Choice, &[selector], &[]);
        self.selectors.push(selector);
        self.origins.push(origin);
        selector.positive()
    }

    /// `is_users` says whether an origin is a constraint of the source, and not a part of a translation.
    fn add_rules(&mut self, step: &Program, is_users: impl Fn(u32) -> bool) {
        for (index, rule) in step.rules().enumerate() {
            let Some(origin) = step.origin_of(index) else {
                rule.replay(&mut self.program);
                continue;
            };
            self.program.origin(origin);
            if rule.is_constraint() && (is_users(origin) || step.has_lost_head(index)) {
                let selector = self.new_selector(origin);
                self.program.constraint(&[rule.body, &[selector]].concat());
            } else {
                rule.replay(&mut self.program);
            }
        }
    }

    /// Takes the directives that bear on whether a model exists.
    fn add_directives(&mut self, step: &Program) {
        let mut edge_origins = step.edge_origins.iter();
        for &directive in &step.directives {
            match directive {
                Directive::Edge { from, to, condition } => {
                    let selector = match edge_origins.next() {
                        Some(&origin) => self.new_selector(origin),
                        None => ProgramLit::TRUE,
                    };
                    let condition = all_of(&mut self.program, &[condition, selector]);
                    self.program.directive(Directive::Edge { from, to, condition });
                }
                Directive::External(..) => self.program.directive(directive),
                Directive::Minimize { .. }
                | Directive::Project(_)
                | Directive::Assume(_)
                | Directive::Heuristic(_) => {}
            }
        }
    }

    /// `instance_of` maps the origin of a theory atom to one that can be explained.
    fn add_integers(&mut self, step: &Integers, instance_of: impl Fn(u32) -> Option<u32>) {
        let mut constraints =
            self.program.integers.take().map_or_else(Vec::new, |earlier| earlier.constraints);
        for constraint in &step.constraints {
            let instance = constraint.origin.and_then(&instance_of);
            let selector = instance.map_or(ProgramLit::TRUE, |origin| self.new_selector(origin));
            constraints.push(Constraint { selector, ..constraint.clone() });
        }
        self.program.integers = Some(Integers { constraints, objective: None, ..*step });
    }

    /// Adds enough instances of the lazy constraints to leave no model. Returns false if they leave one.
    fn add_lazy_instances(&mut self, solver: &mut Solver) -> Result<bool, Error> {
        let sets: Vec<LazyConstraints> =
            solver.all_steps().flat_map(|step| &step.implicit.lazy).cloned().collect();
        if sets.is_empty() {
            return Ok(true);
        }
        let mut whole = self.program.clone();
        whole.implicit.lazy.clone_from(&sets);
        for selector in &self.selectors {
            whole.constraint(&[selector.negative()]);
        }
        let used =
            match wellset_solver::refuting_instances(whole, config_for_blame(solver), &solver.interrupt) {
                Ok(Some(used)) => used,
                Ok(None) => return Ok(false),
                Err(wellset_solver::Error::IntegerOverflow(origin)) => {
                    return Err(solver.overflow_in_explanation(origin));
                }
                Err(_) => return Err(Error::Cancelled),
            };
        for instances in
            used.chunk_by(|one, other| (one.set, one.constraint) == (other.set, other.constraint))
        {
            let set = &sets[instances[0].set];
            let body_of =
                |instance: &UsedInstance| instance.body.iter().map(|&lit| set.program_lit(lit)).collect();
            let bodies: Vec<Vec<ProgramLit>> = instances.iter().map(body_of).collect();
            let origin = set.origins[instances[0].constraint].expect("a solver that explains gives origins");
            let origins =
                solver.grounder.origins_of_instances(origin, &bodies).map_err(Error::of_grounder)?;
            for (mut body, origin) in bodies.into_iter().zip(origins) {
                self.program.origin(origin);
                body.push(self.new_selector(origin));
                self.program.constraint(&body);
            }
        }
        Ok(true)
    }

    /// Finds the constraints to blame, under the solver's semantics.
    fn blame(&self, solver: &Solver) -> Result<Blame, Error> {
        let blame_in = |program: &Program| {
            Blamer::new(program, config_for_blame(solver), solver.interrupt.clone()).blame(&self.selectors)
        };
        match solver.options.semantics {
            Semantics::WellFounded | Semantics::Fitting | Semantics::Founded => self.first_violated(solver),
            Semantics::PartialStable => {
                let (_, doubled_program) = Doubled::new(&self.program);
                Ok(blame_in(&doubled_program))
            }
            _ => Ok(blame_in(&self.program)),
        }
    }

    /// If the semantics has a single model, one constraint whose body is true in it is a minimal conflict.
    fn first_violated(&self, solver: &Solver) -> Result<Blame, Error> {
        let model = solver.three_valued(&self.program, solver.options.semantics)?.model;
        for rule in self.program.rules().filter(Rule::is_constraint) {
            if let Some((last, body)) = rule.body.split_last()
                && let Ok(member) = self.selectors.binary_search(&last.atom())
                && body.iter().all(|&lit| model.value(lit) == Some(true))
            {
                return Ok(Blame::Conflict { members: vec![member], is_minimal: true, odd_loop: Vec::new() });
            }
        }
        Ok(Blame::Nothing)
    }
}

fn config_for_blame(solver: &Solver) -> Config {
    let mut config = solver.options.for_solver(true);
    config.tuning.threads = 1;
    config
}

/// Fails unless the solver has kept what explanations need.
pub(crate) fn check_explains(solver: &Solver) -> Result<(), Error> {
    if !solver.options.explains {
        return Err(Error::Misuse("explanations need `Options::explains`".to_owned()));
    }
    if solver.has_backend_rules {
        return Err(Error::input(
            "explanations are not supported with the backend, whose statements have no source lines",
        ));
    }
    if !solver.ground_input.is_empty() {
        return Err(Error::input(
            "explanations are not supported for ground input, which has no source lines",
        ));
    }
    Ok(())
}

/// Explains why the solver's program has no model in which the `assumed` literals are true.
pub(crate) fn explain(solver: &mut Solver, assumed: &[ProgramLit]) -> Result<Explanation, Error> {
    check_explains(solver)?;
    if !solver.propagators.is_empty() {
        return Err(Error::input("a missing model cannot be explained, since a propagator may be to blame"));
    }
    let mut switchable = Switchable::new(solver, assumed);
    if !switchable.add_lazy_instances(solver)? {
        return Ok(Explanation { is_minimal: true, ..Explanation::default() });
    }
    let (members, is_minimal, odd_loop) = match switchable.blame(solver)? {
        Blame::Conflict { members, is_minimal, odd_loop } => (members, is_minimal, odd_loop),
        Blame::Nothing => return Ok(Explanation { is_minimal: true, ..Explanation::default() }),
        Blame::IntegerOverflow(origin) => return Err(solver.overflow_in_explanation(origin)),
    };
    let origins: Vec<u32> = members.iter().map(|&member| switchable.origins[member]).collect();
    let (mut constraints, facts) = solver.grounder.constraints(&origins).map_err(Error::of_grounder)?;
    // The instances of lazy constraints have been added last.
    if solver.all_steps().any(|step| !step.implicit.lazy.is_empty()) {
        constraints.sort_by_key(|source| (source.location.file.clone(), source.location.line));
    }
    let links: Vec<_> =
        odd_loop.iter().map(|link| (link.lit, switchable.program.origin_of(link.rule))).collect();
    Ok(Explanation { constraints, is_minimal, facts, odd_loop: solver.grounder.describe_loop(&links) })
}
