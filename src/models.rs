//! A search in progress.

use std::collections::HashSet;

use wellset_program::{Atom, Directive, Lit, Program};
use wellset_solver::{Doubled, Found, Interpretation, Rejection, Request, Search, Verifier};

use crate::{
    Enumeration, Error, Explanation, Model, Optimization, Phase, Projection, Semantics, SolveOptions, Solver,
    Statistics, Step, Strategy, Symbol,
};

enum Source {
    /// The semantics has one model at most.
    Single(Option<Interpretation>),
    Search(Box<Search>, Option<Doubled>),
}

/// The models of one search, found one at a time. It is an iterator; [`Self::advance`] and
/// [`Self::current`] do the same in two steps, so that counting need not collect atoms.
pub struct Models<'a> {
    solver: &'a mut Solver,
    options: SolveOptions,
    source: Source,
    /// What a model is read by: each text with its condition.
    shown: Vec<(u32, Lit)>,
    assumed: Vec<Lit>,
    /// The models that count toward the limit.
    counted: u64,
    last: Option<Found>,
    is_stopped: bool,
    is_optimum_proven: bool,
    /// The answer to the query, once it is known.
    answer: Option<Model>,
}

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
        let assumed = assumed.collect::<Result<Vec<Lit>, Error>>()?;
        let (shown, source) = (solver.shown().collect(), Source::Single(None));
        let mut models = Self {
            solver,
            options: options.clone(),
            source,
            shown,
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
                let (doubled, program) = Doubled::new(&models.solver.program);
                models.solver.search = None;
                models.search(program, Some(doubled))?
            }
            _ => {
                let step = models.solver.program.take_step();
                models.solver.searched.extend(
                    (models.solver.options.verify || models.solver.options.explains).then(|| step.clone()),
                );
                models.search(step, None)?
            }
        };
        models.solver.monitor.enter(Phase::Searching);
        Ok(models)
    }

    fn search(&mut self, step: Program, doubled: Option<Doubled>) -> Result<Source, Error> {
        let is_incremental = self.solver.is_incremental();
        let Solver {
            options, interrupt, search, grounder, program, is_broken, first_answer, monitor, ..
        } = &mut *self.solver;
        let engine = search.get_or_insert_with(|| {
            let mut config = options.for_solver(is_incremental);
            config.tuning.gauges = Some(monitor.gauges.clone());
            wellset_solver::Solver::new(config, interrupt.clone())
        });
        engine
            .add_step(step, self.shown.iter().map(|&(_, lit)| lit))
            .inspect_err(|_| *is_broken = true)
            .map_err(|error| match error {
                wellset_solver::Error::Interrupted => Error::Cancelled,
                wellset_solver::Error::CostOverflow(priority) => Error::input(format!(
                    "integer overflow: the costs at priority {priority} together do not fit 64 bits"
                )),
                wellset_solver::Error::Redefinition(atom) => {
                    let name = grounder
                        .texts_of(&[atom])
                        .remove(0)
                        .unwrap_or_else(|| format!("number {}", atom.index()));
                    Error::input(format!(
                        "redefinition of atom {name}: a step may derive only new atoms and externals"
                    ))
                }
            })?;

        let is_consequence = matches!(self.options.enumeration, Enumeration::Brave | Enumeration::Cautious);
        let declared = engine.projection().filter(|_| self.options.projection != Projection::Shown);
        if let Some(declared) = declared.filter(|_| is_consequence && first_answer.is_none()) {
            let declared: HashSet<Lit> = declared.iter().copied().chain([Lit::TRUE]).collect();
            self.shown.retain(|(_, lit)| declared.contains(lit));
        }
        let both_sides =
            |lit: Lit| doubled.map_or([lit, lit], |doubled| [doubled.certainly(lit), doubled.possibly(lit)]);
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
            (_, projection, None) => Kind::Projected(shown(projection == Projection::Automatic)),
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

    /// Moves to the next model, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if !self.solver.has_query() {
            return self.step();
        }
        let mut estimate = None;
        self.answer = None;
        while self.step()? {
            estimate = self.found_model();
        }
        self.answer = estimate
            .filter(|_| self.last == Some(Found::Exhausted))
            .map(|model| Model { consequences: None, ..model });
        Ok(self.answer.is_some())
    }

    fn step(&mut self) -> Result<bool, Error> {
        if self.is_stopped || self.options.limit.is_some_and(|limit| self.counted >= limit) {
            self.is_stopped = true;
            return Ok(false);
        }
        let found = loop {
            match (&mut self.source, &mut self.solver.search) {
                (Source::Search(search, _), Some(engine)) => match search.next(engine) {
                    Found::Optimum => self.is_optimum_proven = true,
                    found => break found,
                },
                (Source::Single(Some(_)), _) if self.last.is_none() => break Found::Model,
                _ => break Found::Exhausted,
            }
        };
        self.last = Some(found);
        match found {
            Found::Interrupted => return Err(Error::Cancelled),
            Found::Better => {
                let is_good_enough = |goal: &Vec<i64>| {
                    self.costs().iter().take(goal.len()).le(goal.iter().take(self.costs().len()))
                };
                self.is_stopped = self.options.good_enough.as_ref().is_some_and(is_good_enough);
                self.counted += u64::from(self.options.optimization == Optimization::Improve);
            }
            Found::Model => self.counted += 1,
            _ => self.is_stopped = true,
        }
        if self.is_at_model() && self.solver.options.verify {
            self.verify().map_err(|rejection| Error::Unsound(rejection.to_string()))?;
        }
        Ok(self.is_at_model())
    }

    /// The literal's value in the present model; `None` if it is undefined.
    fn value(&self, lit: Lit) -> Option<bool> {
        Self::value_in(&self.source, self.solver.search.as_ref(), lit)
    }

    fn value_in(source: &Source, engine: Option<&wellset_solver::Solver>, lit: Lit) -> Option<bool> {
        match (source, engine) {
            (Source::Search(search, None), Some(engine)) => Some(search.is_true(engine, lit)),
            (Source::Search(search, Some(doubled)), Some(engine)) => {
                let is_true = search.is_true(engine, doubled.certainly(lit));
                (is_true == search.is_true(engine, doubled.possibly(lit))).then_some(is_true)
            }
            (Source::Single(Some(model)), _) => model.value(lit),
            _ => None,
        }
    }

    fn verify(&self) -> Result<(), Rejection> {
        let Solver { options, searched, program, .. } = &*self.solver;
        let verifier = Verifier::new(searched.iter().chain([program]));
        let value = |atom: Atom| self.value(atom.positive());
        let is_true = |atom: Atom| value(atom) == Some(true);
        match options.semantics {
            Semantics::WellFounded => verifier.well_founded(value),
            Semantics::Fitting => verifier.fitting(value),
            Semantics::PartialStable => verifier.partial_stable(value),
            semantics if semantics == Semantics::Supported || options.accepts_supported => {
                verifier.supported(is_true, self.costs())
            }
            _ => verifier.stable(is_true, self.costs()),
        }
    }

    fn is_at_model(&self) -> bool {
        matches!(self.last, Some(Found::Better | Found::Model))
    }

    /// The model that [`Self::advance`] last found, unless the search has moved on.
    pub fn current(&self) -> Option<Model> {
        if self.solver.has_query() { self.answer.clone() } else { self.found_model() }
    }

    fn found_model(&self) -> Option<Model> {
        if !self.is_at_model() {
            return None;
        }
        let is_three_valued = self.solver.options.semantics.is_three_valued();
        let (mut shown, mut undefined, mut range) = (Vec::new(), Vec::new(), None);
        match (&self.source, &self.solver.search) {
            (Source::Search(search, None), Some(engine))
                if search.consequence(engine, Lit::TRUE).is_none() =>
            {
                shown.extend(
                    self.shown.iter().filter(|&&(_, lit)| search.is_true(engine, lit)).map(|&(text, _)| text),
                );
            }
            (Source::Search(search, doubled), Some(engine)) => {
                let holds = |lit: Lit| {
                    search
                        .consequence(engine, lit)
                        .map_or_else(|| search.is_true(engine, lit), |(is_in, _)| is_in)
                };
                for &(text, lit) in &self.shown {
                    let certainly = doubled.map_or(lit, |doubled| doubled.certainly(lit));
                    if holds(certainly) {
                        shown.push(text);
                    } else if doubled.is_some_and(|doubled| holds(doubled.possibly(lit))) {
                        undefined.push(text);
                    }
                    if let Some((is_in, is_open)) = search.consequence(engine, certainly) {
                        let (least, most) = range.unwrap_or_default();
                        range = Some((
                            least + usize::from(is_in && !is_open),
                            most + usize::from(is_in || is_open),
                        ));
                    }
                }
                range = range.or(search.consequence(engine, Lit::TRUE).map(|_| (0, 0)));
            }
            (Source::Single(Some(model)), _) => {
                for &(text, lit) in &self.shown {
                    match model.value(lit) {
                        Some(true) => shown.push(text),
                        None => undefined.push(text),
                        Some(false) => {}
                    }
                }
            }
            _ => return None,
        }
        let (texts, undefined) = (self.solver.program.texts.clone(), is_three_valued.then_some(undefined));
        Some(Model { texts, shown, undefined, costs: self.costs().to_vec(), consequences: range })
    }

    /// The costs of the last model found, highest priority first.
    pub fn costs(&self) -> &[i64] {
        if let Source::Search(search, _) = &self.source { search.costs() } else { &[] }
    }

    /// Whether no model can be better than the last one found.
    pub fn is_optimum_proven(&self) -> bool {
        self.is_optimum_proven
    }

    /// Whether it is known that no further model exists. False if a limit ended the search first.
    pub fn is_exhausted(&self) -> bool {
        match (&self.source, &self.solver.search) {
            (Source::Search(search, _), Some(engine)) => {
                self.last == Some(Found::Exhausted) || search.is_at_last_model(engine)
            }
            _ => self.last.is_some(),
        }
    }

    /// After a search that found no model, assumptions that cannot hold together.
    pub fn core(&self) -> Vec<(Symbol, bool)> {
        let assumptions = self.options.assumptions.iter().cloned().zip(&self.assumed);
        match (&self.source, &self.solver.search) {
            (Source::Search(search, None), Some(engine)) if self.solver.is_incremental() => {
                let blames = search.blames(engine);
                assumptions.filter(|&(_, &lit)| blames(lit)).map(|(assumption, _)| assumption).collect()
            }
            _ => self.options.assumptions.clone(),
        }
    }

    /// Why each ground atom, given as text, is true, false or undefined in the model just found.
    /// The atoms need not be shown. It needs [`Options::explains`](crate::Options::explains).
    pub fn why(&mut self, atoms: &[&str]) -> Result<Vec<Vec<Step>>, Error> {
        self.solver.check_explains()?;
        if self.solver.options.semantics == Semantics::Inflationary {
            return Err(Error::input("explaining an atom is not supported for the inflationary semantics"));
        }
        if self.solver.has_query()
            || matches!(self.options.enumeration, Enumeration::Brave | Enumeration::Cautious)
        {
            return Err(Error::input(
                "explaining an atom is not supported for consequences and queries, which are about all models",
            ));
        }
        if !self.is_at_model() {
            return Err(Error::Misuse("the search is not at a model".to_owned()));
        }
        let Solver { grounder, search, .. } = &mut *self.solver;
        grounder
            .why(atoms, &|lit| Self::value_in(&self.source, search.as_ref(), lit))
            .map_err(Error::of_grounder)
    }

    /// After a search that found no model, the reason. The search's assumptions count as given. If it is
    /// cancelled, it returns the smallest conflict so far. It needs [`Options::explains`](crate::Options::explains).
    pub fn explain(&mut self) -> Result<Explanation, Error> {
        self.solver.monitor.enter(Phase::Explaining);
        self.solver.explain(&self.assumed)
    }

    /// Counters of all searches so far.
    pub fn statistics(&self) -> Statistics {
        self.solver.statistics()
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Error>;

    /// Ends after an error.
    fn next(&mut self) -> Option<Self::Item> {
        match self.advance() {
            Ok(found) => self.current().filter(|_| found).map(Ok),
            Err(error) => {
                self.is_stopped = true;
                Some(Err(error))
            }
        }
    }
}

/// The grounder refuses these with their location; ground input has none.
fn refuse_unless_normal(program: &Program, semantics: Semantics) -> Result<(), Error> {
    let is_choice = |rule: wellset_program::Rule<'_>| rule.kind == wellset_program::HeadKind::Choice;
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
