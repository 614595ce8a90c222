//! Sets up a search for the chosen semantics.

use std::collections::HashSet;

use wellset_program::{Directive, Program, ProgramLit};
use wellset_solver::{Doubled, Request};

use super::{Models, Source};
use crate::{Enumeration, Error, Optimization, Phase, Projection, Semantics, SolveOptions, Solver, Strategy};

impl<'a> Models<'a> {
    pub(crate) fn start(solver: &'a mut Solver, options: &SolveOptions) -> Result<Self, Error> {
        solver.check_usable()?;
        solver.monitor.enter(Phase::Preparing);
        if solver.grounder.is_partial() && !options.assumptions.is_empty() {
            return Err(Error::Misuse(
                "assumptions need the whole program; set `Options::disables_magic`".to_owned(),
            ));
        }
        let assumed = options
            .assumptions
            .iter()
            .map(|(atom, value)| solver.lit_of(atom).map(|lit| if *value { lit } else { !lit }));
        let assumed = assumed.collect::<Result<Vec<ProgramLit>, Error>>()?;
        // A cancellation that came before any work leaves the solver as it is.
        if solver.interrupt.is_raised() && solver.program.rule_count() > 0 {
            return Err(Error::Cancelled);
        }
        solver.drop_idle_heads();
        let mut models = Self {
            solver,
            options: options.clone(),
            source: Source::Single(None),
            shown: Vec::new(),
            assumed,
            counted: 0,
            last: None,
            is_stopped: false,
            is_optimum_proven: false,
            answer: None,
        };
        if models.solver.has_query() {
            models.options = options.for_query();
        }
        models.source = match models.solver.options.semantics {
            semantics @ (Semantics::WellFounded | Semantics::Fitting) => {
                models.solver.update_shown();
                models.shown = models.solver.shown_symbols();
                let Solver { program, interrupt, .. } = &*models.solver;
                refuse_unless_normal(program, semantics)?;
                let (model, is_consistent) =
                    wellset_solver::three_valued(program, semantics == Semantics::WellFounded, interrupt)
                        .map_err(|_| Error::Cancelled)?;
                Source::Single(Some(model).filter(|model| {
                    is_consistent && models.assumed.iter().all(|&lit| model.value(lit) != Some(false))
                }))
            }
            Semantics::PartialStable => {
                refuse_unless_normal(&models.solver.program, Semantics::PartialStable)?;
                models.solver.update_shown();
                let (doubled, program) = Doubled::new(&models.solver.program);
                models.solver.search = None;
                models.search(program, Some(doubled))?
            }
            _ => {
                let step = models.solver.take_step()?;
                models.search(step, None)?
            }
        };
        models.solver.monitor.enter(Phase::Searching);
        Ok(models)
    }

    fn search(&mut self, step: Program, doubled: Option<Doubled>) -> Result<Source, Error> {
        self.shown = self.solver.shown_symbols();
        self.solver.add_step(step, self.shown.iter().map(|&(_, lit)| lit))?;
        let Solver { options, search: Some(engine), program, first_answer, .. } = &mut *self.solver else {
            unreachable!("adding a step makes the engine")
        };

        let is_consequence = matches!(self.options.enumeration, Enumeration::Brave | Enumeration::Cautious);
        let declared = engine.projection().filter(|_| self.options.projection != Projection::Shown);
        if let Some(declared) = declared.filter(|_| is_consequence && first_answer.is_none()) {
            let declared: HashSet<ProgramLit> = declared.iter().copied().chain([ProgramLit::TRUE]).collect();
            self.shown.retain(|(_, lit)| declared.contains(lit));
        }
        let both_sides = |lit: ProgramLit| {
            doubled.map_or([lit, lit], |doubled| [doubled.certainly(lit), doubled.possibly(lit)])
        };
        let shown = |skips_hidden: bool| {
            let wanted = self
                .shown
                .iter()
                .filter(|&&(text, _)| !(skips_hidden && program.texts.get(text as usize).starts_with('_')));
            wanted.flat_map(|&(_, lit)| both_sides(lit)).collect()
        };
        use wellset_solver::Enumeration as Kind;
        let enumeration = match (self.options.enumeration, self.options.projection, declared) {
            (Enumeration::Brave, ..) => Kind::Brave(shown(false)),
            (Enumeration::Cautious, ..) => Kind::Cautious(shown(false)),
            (Enumeration::Preferred, ..) if options.domain_heuristic.is_some() => Kind::Preferred,
            (_, Projection::None, _) => Kind::Models,
            (_, Projection::Declared, declared) | (_, _, declared @ Some(_)) => {
                Kind::Projected(declared.unwrap_or_default().to_vec())
            }
            (_, _, None) => Kind::Projected(shown(true)),
        };
        let request = Request {
            enumeration,
            optimization: match self.options.optimization {
                Optimization::Improve => wellset_solver::Optimization::One,
                Optimization::AllOptimal => wellset_solver::Optimization::All,
                Optimization::Bounded => wellset_solver::Optimization::Bounded,
                Optimization::Ignore => wellset_solver::Optimization::Ignore,
            },
            strategy: match self.options.strategy {
                Strategy::Mixed => wellset_solver::Strategy::Mixed,
                Strategy::BranchAndBound => wellset_solver::Strategy::BranchAndBound,
                Strategy::CoreGuided => wellset_solver::Strategy::Cores,
            },
            bound: self.options.bound.clone(),
            assumptions: self.assumed.iter().map(|&lit| both_sides(lit)[0]).collect(),
            wants_one: self.options.limit == Some(1),
            conflict_limit: self.options.conflict_limit,
            restart_limit: self.options.restart_limit,
        };
        Ok(Source::Search(Box::new(engine.start(&request)), doubled))
    }
}

/// The grounder refuses these with their location; ground input has none.
fn refuse_unless_normal(program: &Program, semantics: Semantics) -> Result<(), Error> {
    let is_choice = |rule: wellset_program::Rule<'_>| {
        rule.kind == wellset_program::HeadKind::Choice && !rule.head.is_empty()
    };
    let refused = program.rules().any(|rule| {
        if is_choice(rule) { semantics == Semantics::PartialStable } else { rule.head.len() > 1 }
    }) || program
        .directives
        .iter()
        .any(|directive| matches!(directive, Directive::Minimize { .. } | Directive::Edge { .. }));
    if refused {
        Err(Error::input(
            "the ground program has a disjunction, choice, cost or edge that this semantics cannot express",
        ))
    } else {
        Ok(())
    }
}
