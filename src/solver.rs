//! The front door: add a program, ground it, and start searches.

use std::io::Write;
use std::path::Path;

use wellset_grounder::Grounder;
use wellset_program::{Directive, Interrupt, Label, Program, ProgramLit, Sink};

use crate::ground_input::{GroundFile, GroundInput};
use crate::shown::Shown;
use crate::{
    Diagnostic, Error, GroundFormat, GroundWriter, Model, Models, Monitor, Options, Phase, SolveOptions,
    Statistics, Symbol,
};

/// The value of an `#external` atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    /// True.
    True,
    /// False.
    False,
    /// Either.
    Free,
    /// False for good.
    Released,
}

/// Stops a solver from another thread. See [`Solver::canceller`].
#[derive(Clone, Debug)]
pub struct Canceller(Interrupt);

impl Canceller {
    /// Makes the solver's present and later work end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.raise();
    }

    /// Lets the solver work again.
    pub fn reset(&self) {
        self.0.clear();
    }
}

/// A logic program on its way from text to models.
pub struct Solver {
    pub(crate) options: Options,
    pub(crate) interrupt: Interrupt,
    pub(crate) grounder: Grounder,
    /// The rules that `search` does not have yet, and all shown atoms.
    pub(crate) program: Program,
    pub(crate) search: Option<wellset_solver::Solver>,
    /// The steps that `search` has, if models are to be verified or explained.
    pub(crate) searched: Vec<Program>,
    pub(crate) shown: Shown,
    /// How many of the program's labels were there at the last search.
    pub(crate) labels_searched: usize,
    pub(crate) ground_input: GroundInput,
    has_text: bool,
    pub(crate) monitor: Monitor,
    steps: usize,
    /// The first label of the present query's instances.
    pub(crate) first_answer: Option<usize>,
    /// Set when grounding or translation stopped halfway, which leaves no usable program.
    pub(crate) is_broken: bool,
}

impl Solver {
    /// A solver with an empty program.
    pub fn new(options: Options) -> Self {
        let interrupt = Interrupt::default();
        let grounder = Grounder::new(options.for_grounder(), interrupt.clone());
        let mut program = Program::default();
        program.definitions = options.verify.then(Vec::new);
        Self {
            monitor: Monitor::new(grounder.profile()),
            options,
            interrupt,
            grounder,
            program,
            search: None,
            searched: Vec::new(),
            shown: Shown::default(),
            labels_searched: 0,
            ground_input: GroundInput::default(),
            has_text: false,
            steps: 0,
            first_answer: None,
            is_broken: false,
        }
    }

    /// A handle that stops this solver from any thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.interrupt.clone())
    }

    /// A handle that tells any thread how far this solver has come.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Adds source text.
    pub fn add(&mut self, text: &str) -> Result<(), Error> {
        self.add_bytes("<text>", text.into())
    }

    /// Adds a file of source text or aspif. A file that was added before is skipped, with a warning.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        if !self.grounder.is_new_file(path) {
            return Ok(());
        }
        let bytes =
            std::fs::read(path).map_err(|cause| Error::Input(vec![Diagnostic::unreadable(&name, &cause)]))?;
        self.add_bytes(&name, bytes)
    }

    /// Adds the contents of a file of source text or aspif, under a name for messages.
    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        let bytes = transcoded(name, bytes)?;
        if wellset_program::format::is_aspif(&bytes) {
            return self.add_ground(name, bytes);
        }
        self.has_text = true;
        self.grounder.add(name, bytes);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Adds a ground program in aspif or smodels format. Of an incremental one, each grounding reads one step.
    pub fn add_ground(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        if self.has_ground_steps_left() {
            return Err(Error::input("no ground program can follow an incremental one"));
        }
        let special = self.options.special_names();
        let file = GroundFile::open(name, transcoded(name, bytes)?, special)
            .inspect_err(|_| self.is_broken = true)?;
        self.read_ground_file(file, true)
    }

    /// Adds atoms as facts.
    pub fn add_facts(&mut self, facts: impl IntoIterator<Item = Symbol>) -> Result<(), Error> {
        self.add_bytes(
            "<facts>",
            facts.into_iter().flat_map(|fact| format!("{fact}.\n").into_bytes()).collect(),
        )
    }

    /// Defines a constant by `name=term`, as `-c` does; it beats a `#const`.
    pub fn define(&mut self, definition: &str) -> Result<(), Error> {
        self.grounder.define(definition);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Asks for the instances of an atom, which may have variables, as `atom?` in a program does.
    /// It replaces any earlier query, and takes effect at the next grounding.
    ///
    /// A search then has one model at most: the instances that hold in every stable model, or with
    /// [`Enumeration::Brave`](crate::Enumeration::Brave) in some.
    ///
    /// ```
    /// use wellset::{Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add("edge(1,2). edge(2,3). path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z).")?;
    /// solver.query("path(2,Y)")?;
    /// solver.ground()?;
    /// assert_eq!(Vec::from_iter(solver.model()?.unwrap().texts()), ["path(2,3)"]);
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn query(&mut self, atom: &str) -> Result<(), Error> {
        self.has_text = true;
        self.grounder.ask(atom);
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Whether the last grounding was for a query.
    pub fn has_query(&self) -> bool {
        self.first_answer.is_some()
    }

    /// The value of a constant.
    pub fn constant(&mut self, name: &str) -> Option<Symbol> {
        self.grounder.constant(name).as_deref().map(Symbol::from_text)
    }

    /// Whether the program has `#include <incmode>`, which asks its caller to ground it in steps.
    pub fn uses_incmode(&self) -> bool {
        self.grounder.uses_incmode()
    }

    /// Whether incremental ground input has a step that has not been grounded.
    pub fn has_ground_steps_left(&self) -> bool {
        self.ground_input.has_steps_left
    }

    pub(crate) fn asks_for_steps(&self) -> bool {
        self.ground_input.is_incremental() || self.uses_incmode()
    }

    pub(crate) fn is_incremental(&self) -> bool {
        !self.options.single_shot || self.asks_for_steps()
    }

    /// Takes the warnings and infos so far.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.grounder.take_warnings()
    }

    /// Grounds what has been added to the part `base` since it was last grounded.
    pub fn ground(&mut self) -> Result<(), Error> {
        self.ground_parts(&[("base", &[])])
    }

    /// Grounds parts, each given by its name after `#program` and the values of its parameters.
    /// The new rules may read earlier atoms. Of those that a search has seen, they may derive the
    /// externals, and the atoms that have one value in all models.
    pub fn ground_parts(&mut self, parts: &[(&str, &[Symbol])]) -> Result<(), Error> {
        self.begin_grounding()?;
        self.ground_into(parts, None)
    }

    pub(crate) fn begin_grounding(&mut self) -> Result<(), Error> {
        self.check_usable()?;
        if self.grounder.is_partial() {
            return Err(Error::Misuse(
                "no step can follow one that was grounded for a query alone".to_owned(),
            ));
        }
        // A cancellation that came before any work leaves the solver usable.
        self.interrupt.check().map_err(|_| Error::Cancelled)?;
        self.steps += 1;
        if self.steps > 1 {
            self.read_next_ground_step()?;
        }
        if self.has_text {
            self.import_symbols();
        }
        Ok(())
    }

    pub(crate) fn ground_into(
        &mut self,
        parts: &[(&str, &[Symbol])],
        sink: Option<&mut dyn Sink>,
    ) -> Result<(), Error> {
        let parts = spelled(parts);
        self.monitor.enter(Phase::Grounding);
        self.first_answer = self.grounder.has_query().then_some(self.program.labels.len());
        self.is_broken = true;
        match sink {
            Some(sink) => self.grounder.ground(&parts, sink),
            None => self.grounder.ground(&parts, &mut self.program),
        }
        .map_err(Error::of_grounder)?;
        if self.program.is_too_large() {
            return Err(Error::input(Program::too_large_message()));
        }
        self.is_broken = false;
        Ok(())
    }

    pub(crate) fn check_usable(&self) -> Result<(), Error> {
        if self.is_broken {
            return Err(Error::Misuse(
                "an earlier error or cancellation left the ground program incomplete".to_owned(),
            ));
        }
        if self.search.is_some() && !self.is_incremental() {
            return Err(Error::Misuse(
                "a single-shot solver searches once, and takes no rules afterwards".to_owned(),
            ));
        }
        Ok(())
    }

    pub(crate) fn lit_of(&mut self, atom: &Symbol) -> Result<ProgramLit, Error> {
        self.import_symbols();
        self.grounder.lit_of(&atom.to_string()).ok_or_else(|| Error::Misuse(format!("{atom} is not an atom")))
    }

    /// Sets a grounded `#external` atom for the searches to come. As in clingo, an atom that is
    /// not external, or is no longer, stays as it is.
    pub fn set_external(&mut self, atom: &Symbol, value: External) -> Result<(), Error> {
        use wellset_program::External::{False, Free, Release, True};
        let value = [True, False, Free, Release][value as usize];
        let lit = self.lit_of(atom)?;
        if !self.grounder.externals().contains(&lit.atom()) {
            return Ok(());
        }
        self.program.directive(Directive::External(lit.atom(), value));
        if value == Release {
            self.grounder.externals().remove(&lit.atom());
        }
        Ok(())
    }

    /// Starts a search for all models, or with an objective for ever better ones.
    pub fn solve(&mut self) -> Result<Models<'_>, Error> {
        self.solve_with(&SolveOptions::default())
    }

    /// Starts a search. Models are found as the iterator asks for them.
    pub fn solve_with(&mut self, options: &SolveOptions) -> Result<Models<'_>, Error> {
        Models::start(self, options)
    }

    /// The first model, or with an objective an optimal one; `None` if there is none.
    /// Under [`Semantics::WellFounded`](crate::Semantics::WellFounded), that is the well-founded model.
    ///
    /// ```
    /// use wellset::{Options, Semantics, Solver};
    ///
    /// let mut options = Options::default();
    /// options.semantics = Semantics::WellFounded;
    /// let mut solver = Solver::new(options);
    /// solver.add("a :- not b. c :- not c.")?;
    /// solver.ground()?;
    /// let model = solver.model()?.unwrap();
    /// assert_eq!(format!("{:?}", Vec::from_iter(model.symbols())), "[a]");
    /// assert_eq!(format!("{:?}", Vec::from_iter(model.undefined())), "[c]");
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn model(&mut self) -> Result<Option<Model>, Error> {
        let limit = (!self.has_objective()).then_some(1);
        self.solve_with(&SolveOptions { limit, ..SolveOptions::default() })?
            .try_fold(None, |_, model| model.map(Some))
    }

    /// Whether the program grounded so far has something to minimise.
    pub fn has_objective(&self) -> bool {
        let is_cost = |directive: &Directive| matches!(directive, Directive::Minimize { .. });
        self.search.as_ref().is_some_and(wellset_solver::Solver::has_objective)
            || self.program.directives.iter().any(is_cost)
    }

    /// Counters of all searches so far.
    pub fn statistics(&self) -> Statistics {
        match &self.search {
            Some(search) => Statistics { search: search.search_counts(), problem: search.problem_counts() },
            None => {
                let (rules, atoms) = (self.program.rule_count() as u64, self.program.atom_bound() as u64 - 1);
                Statistics {
                    problem: wellset_solver::ProblemCounts { rules, atoms, ..Default::default() },
                    ..Statistics::default()
                }
            }
        }
    }

    /// Turns the solver into one that writes its ground program.
    pub fn into_writer<W: Write>(self, format: GroundFormat, out: W) -> GroundWriter<W> {
        GroundWriter::new(self, format, out)
    }

    /// Takes the grounder's new labels. One grounding shows each term once.
    pub(crate) fn update_shown(&mut self) {
        if !self.has_query() {
            let may_repeat = self.steps > 1 || !self.ground_input.is_empty();
            self.shown.update(&mut self.program, may_repeat);
        }
    }

    /// The conditions of what is shown, each with the number of its text.
    pub(crate) fn shown_symbols(&self) -> Vec<(u32, ProgramLit)> {
        let Some(first) = self.first_answer else { return self.shown.entries().to_vec() };
        let answers = (0..).zip(&self.program.labels).skip(first);
        answers
            .filter(|(_, (label, _))| *label != Label::HiddenAtom)
            .map(|(text, &(_, lit))| (text, lit))
            .collect()
    }
}

fn transcoded(name: &str, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    wellset_grounder::transcode(name, bytes).map_err(|error| Error::Input(vec![error]))
}

/// Parts as the grounder takes them.
pub(crate) fn spelled<'a>(parts: &[(&'a str, &[Symbol])]) -> Vec<(&'a str, Vec<String>)> {
    parts.iter().map(|&(name, arguments)| (name, arguments.iter().map(Symbol::to_string).collect())).collect()
}
