//! Why a program has no model.

use wellset_program::{Atom, Directive, HeadKind, Program, ProgramLit, Sink, all_of};
use wellset_solver::{Blame, Blamer, Doubled};

use crate::{Error, Semantics, Solver, Source, Step};

/// What [`Models::explain`](crate::Models::explain) finds. It has constraints or a loop; with neither,
/// the program has a model, and the search's bound on the costs is to blame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// Ground constraints that cannot hold together. The bounds of a choice, the clash of an atom with
    /// its classical negation and an `#edge` count as constraints.
    pub constraints: Vec<Source>,
    /// Whether dropping any one of them leaves the others satisfiable. Only cancellation prevents that.
    pub is_minimal: bool,
    /// The facts of the input that those instances rest on.
    pub facts: Vec<Step>,
    /// If the constraints are not to blame, or not alone: a chain of atoms that makes its first depend on its own negation.
    pub odd_loop: Vec<Step>,
}

/// All steps as one program, in which each of the user's constraints can be switched off.
#[derive(Default)]
struct Switched {
    program: Program,
    selectors: Vec<Atom>,
    /// For each selector.
    origins: Vec<u32>,
}

impl Switched {
    fn selector(&mut self, origin: u32) -> ProgramLit {
        let selector = self.program.new_atom();
        self.program.rule(HeadKind::Choice, &[selector], &[]);
        self.selectors.push(selector);
        self.origins.push(origin);
        selector.positive()
    }

    fn add(&mut self, step: &Program, is_users: impl Fn(u32) -> bool) {
        for (index, rule) in step.rules().enumerate() {
            let origin = step.origin_of(index);
            origin.into_iter().for_each(|origin| self.program.origin(origin));
            match origin
                .filter(|&origin| rule.is_constraint() && (is_users(origin) || step.has_lost_head(index)))
                .map(|origin| self.selector(origin))
            {
                Some(selector) => self.program.constraint(&[rule.body, &[selector]].concat()),
                None => rule.replay(&mut self.program),
            }
        }
        let mut origins = step.edge_origins.iter();
        for &directive in &step.directives {
            if let Directive::Edge { from, to, condition } = directive {
                let selector = origins.next().map_or(ProgramLit::TRUE, |&origin| self.selector(origin));
                let condition = all_of(&mut self.program, &[condition, selector]);
                self.program.directive(Directive::Edge { from, to, condition });
            } else if let Directive::External(..) = directive {
                self.program.directive(directive);
            }
        }
    }
}

impl Solver {
    pub(crate) fn check_explains(&self) -> Result<(), Error> {
        match (self.options.explains, !self.ground_input.is_empty()) {
            (false, _) => Err(Error::Misuse("explanations need `Options::explains`".to_owned())),
            (_, true) => Err(Error::input(
                "explanations are not supported for ground input, which has no source lines",
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn explain(&mut self, assumed: &[ProgramLit]) -> Result<Explanation, Error> {
        self.check_explains()?;
        let mut switched = Switched::default();
        switched.program.reserve_atoms(self.program.atom_bound());
        self.searched
            .iter()
            .chain([&self.program])
            .for_each(|step| switched.add(step, |origin| self.grounder.is_constraint(origin)));
        for &lit in assumed.iter().filter(|&&lit| lit != ProgramLit::TRUE) {
            switched.program.constraint(Some(!lit).filter(|_| lit != ProgramLit::FALSE).as_slice());
        }
        let mut config = self.options.for_solver(true);
        config.tuning.threads = 1;
        let blame = match self.options.semantics {
            Semantics::WellFounded | Semantics::Fitting => self.violated(&switched)?,
            Semantics::PartialStable => {
                Blamer::new(&Doubled::new(&switched.program).1, config, self.interrupt.clone())
                    .blame(&switched.selectors)
            }
            _ => Blamer::new(&switched.program, config, self.interrupt.clone()).blame(&switched.selectors),
        };
        Ok(match blame {
            Blame::Nothing => Explanation { is_minimal: true, ..Explanation::default() },
            Blame::Conflict { members, is_minimal, odd_loop } => {
                let origins: Vec<u32> = members.into_iter().map(|member| switched.origins[member]).collect();
                let (constraints, facts) = self.grounder.constraints(&origins).map_err(Error::of_grounder)?;
                let cycle: Vec<_> =
                    odd_loop.into_iter().map(|(lit, rule)| (lit, switched.program.origin_of(rule))).collect();
                Explanation { constraints, is_minimal, facts, odd_loop: self.grounder.describe_loop(&cycle) }
            }
        })
    }

    /// With a single model, one constraint whose body is true is enough.
    fn violated(&self, Switched { program, selectors, .. }: &Switched) -> Result<Blame, Error> {
        let (model, _) = wellset_solver::three_valued(
            program,
            self.options.semantics == Semantics::WellFounded,
            &self.interrupt,
        )
        .map_err(|_| Error::Cancelled)?;
        let violated = program.rules().filter(wellset_program::Rule::is_constraint).find_map(|rule| {
            let (selector, body) = rule.body.split_last()?;
            selectors
                .binary_search(&selector.atom())
                .ok()
                .filter(|_| body.iter().all(|&lit| model.value(lit) == Some(true)))
        });
        Ok(violated.map_or(Blame::Nothing, |member| Blame::Conflict {
            odd_loop: Vec::new(),
            members: vec![member],
            is_minimal: true,
        }))
    }
}
