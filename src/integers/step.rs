//! Gives the waiting step its integer constraints, and words what goes wrong with them.

use std::sync::Arc;

use wellset_program::ProgramLit;
use wellset_program::integers::{
    CLINGCON_LIMIT, Constraint, IntegerTheory, Integers, Keyword, Limit, Limits, ReadError, Reader, Relation,
    Requirement, Summand,
};
use wellset_solver::Cramped;

use crate::{Error, Optimization, SolveOptions, Solver, Symbol};

/// The longest text of a theory atom that an error quotes.
const LONGEST_QUOTE: usize = 200;
const WIDENING_HINT: &str = "--min-int and --max-int change that range, up to 64 bits";

/// What a solver keeps of its integer variables.
#[derive(Default)]
pub(crate) struct IntegerState {
    /// `None` until a step has been read with the built-in theory.
    pub reader: Option<Reader>,
    /// How many variables the steps have that a search has taken.
    taken_variables: usize,
    /// The costs of the waiting step's theory atoms before this one have been removed.
    first_cost_atom: usize,
    /// The first variable that had 64 bits for its default range. All later ones have too.
    first_wide_variable: Option<usize>,
}

impl IntegerState {
    /// Takes note that a search takes this step.
    pub fn note_taken(&mut self, step: &Integers) {
        self.taken_variables = step.variable_count;
        self.first_cost_atom = 0;
    }
}

impl Solver {
    /// The meaning of the program's integer variables. `None` if it has none so far, and none is chosen.
    pub fn integer_theory(&self) -> Option<IntegerTheory> {
        let of_reader = self.integers.reader.as_ref().map(Reader::theory);
        of_reader.or(self.grounder.integer_theory()).or_else(|| self.theory_of_ground_input())
    }

    /// Ground input has no `#theory` statement. Its atoms count as built in if they have the names that
    /// wellset, clingo-dl and clingcon write, and if nothing else could give them a meaning.
    fn theory_of_ground_input(&self) -> Option<IntegerTheory> {
        if self.ground_input.is_empty() || self.grounder.defines_theory() || !self.propagators.is_empty() {
            return None;
        }
        let theory = &self.program.theory;
        let mut meaning = None;
        for atom in theory.atoms() {
            match theory.keyword(&atom.content)? {
                (keyword, None) if keyword.is_comparison() => return None,
                (Keyword::Diff, _) => meaning = meaning.or(Some(IntegerTheory::Dl)),
                _ => meaning = Some(IntegerTheory::Csp),
            }
        }
        meaning
    }

    /// Whether the waiting step adds integer variables to the objective.
    pub(crate) fn awaits_integer_costs(&self) -> bool {
        let theory = &self.program.theory;
        let is_cost = |keyword| matches!(keyword, Some((Keyword::Minimize | Keyword::Maximize, _)));
        let awaits_variable = self.awaited_variable().is_some();
        self.integer_theory().is_some()
            && (awaits_variable
                || theory
                    .atoms()
                    .iter()
                    .skip(self.integers.first_cost_atom)
                    .any(|atom| is_cost(theory.keyword(&atom.content))))
    }

    /// Takes the integer costs out of the waiting step, and out of the copies of earlier ones.
    pub(crate) fn remove_integer_costs(&mut self) {
        self.options.minimized_variable = None;
        self.integers.first_cost_atom = self.program.theory.atoms().len();
        for step in
            Arc::make_mut(&mut self.earlier_steps).iter_mut().filter_map(|step| step.integers.as_mut())
        {
            step.objective = None;
        }
    }

    /// The variable that the options minimise, unless an earlier step has had it.
    fn awaited_variable(&self) -> Option<&Symbol> {
        let name = self.options.minimized_variable.as_ref()?;
        let known = self.integers.reader.as_ref().and_then(|reader| reader.find(name));
        known.is_none_or(|variable| variable.index() >= self.integers.taken_variables).then_some(name)
    }

    /// Reads the built-in theory atoms of the waiting step. That can be repeated until the step is taken.
    pub(crate) fn read_integers(&mut self) -> Result<(), Error> {
        let Some(theory) = self.integer_theory() else { return self.add_minimized_variable() };
        let limits = Limits { least: self.options.least_integer, greatest: self.options.greatest_integer };
        if theory == IntegerTheory::Dl && limits.least.or(limits.greatest).is_some() {
            return Err(Error::input(
                "difference logic has no range for its variables\n  hint: --min-int and --max-int need --theory=csp",
            ));
        }
        let reader = self.integers.reader.get_or_insert_with(|| Reader::new(theory, limits));
        let step = reader
            .read(&mut self.program, self.integers.first_cost_atom)
            .map_err(|error| self.error_in_atom(&error))?;
        let is_wide = |limit: &Limit| limit.value.unsigned_abs() > CLINGCON_LIMIT.unsigned_abs();
        if step.limits.iter().flatten().any(is_wide) {
            self.note_wide_step();
        }
        self.program.integers = Some(step);
        self.add_minimized_variable()
    }

    /// The variables of earlier steps cannot get the wider range, since the search has relied on theirs.
    fn note_wide_step(&mut self) {
        if self.integers.first_wide_variable.is_some() {
            return;
        }
        self.integers.first_wide_variable = Some(self.integers.taken_variables);
        if self.integers.taken_variables > 0 {
            let message = format!(
                "this step has a number beyond {CLINGCON_LIMIT}, but the variables of earlier steps stay within that"
            );
            self.grounder.inform(None, &message, WIDENING_HINT);
        }
    }

    fn error_in_atom(&self, &ReadError { problem, atom }: &ReadError) -> Error {
        let theory = &self.program.theory;
        let atom = &theory.atoms()[atom];
        let text = theory.source_text(&atom.content, LONGEST_QUOTE);
        Error::Input(vec![self.grounder.theory_error(
            atom.origin,
            &format!("{problem}:"),
            Some(text),
            problem.hint(),
        )])
    }

    /// Adds the variable of the options to the objective, in the first step that has it.
    fn add_minimized_variable(&mut self) -> Result<(), Error> {
        let Some(name) = self.awaited_variable().cloned() else { return Ok(()) };
        let variable = self.integers.reader.as_ref().and_then(|reader| reader.find(&name));
        let (Some(variable), Some(step)) = (variable, &mut self.program.integers) else {
            let message = format!("no constraint has the variable {name}, which is to be minimised");
            if !self.is_incremental() {
                return Err(Error::input(message));
            }
            self.grounder.inform(None, &message, "it is minimised from the first step that has it");
            return Ok(());
        };
        let summand = Summand {
            coefficient: 1,
            factors: [variable].into_iter().collect(),
            condition: ProgramLit::TRUE,
        };
        step.objective.get_or_insert_default().push(summand.clone());
        if let Some(bound) = self.options.minimized_variable_bound {
            let constant =
                Summand { coefficient: -i128::from(bound), factors: Default::default(), ..summand };
            step.constraints.push(Constraint {
                requirement: Requirement::Comparison {
                    sum: vec![summand, constant],
                    relation: Relation::AtMost,
                },
                lit: ProgramLit::TRUE,
                is_strict: false,
                selector: ProgramLit::TRUE,
                origin: None,
            });
        }
        Ok(())
    }

    /// Tells the user that a variable's default range has had an effect. A refutation by the range of 64 bits is
    /// an error.
    pub(crate) fn report_cramped(
        &mut self,
        Cramped { variable, is_refutation }: Cramped,
    ) -> Result<(), Error> {
        let Some(reader) = &self.integers.reader else { return Ok(()) };
        let name = reader.name(variable);
        let is_wide = self.integers.first_wide_variable.is_some_and(|first| variable.index() >= first);
        if !is_wide {
            let message = format!(
                "the default range of {name}, -{CLINGCON_LIMIT}..{CLINGCON_LIMIT}, may rule out solutions"
            );
            self.grounder.inform(None, &message, WIDENING_HINT);
        } else if is_refutation {
            self.is_broken = true;
            return Err(Error::input(format!(
                "integer overflow: {name} may need a value that does not fit 64 bits\n  \
                 hint: give {name} a &dom if it needs no such value"
            )));
        }
        Ok(())
    }

    /// The error for a constraint with which the search cannot compute.
    pub(crate) fn overflow_in_constraint(&self, origin: Option<u32>) -> Error {
        let message = "integer overflow: a sum or a product of this constraint can pass 124 bits";
        Error::Input(vec![self.grounder.theory_error(
            origin,
            message,
            None,
            Some("give its variables a &dom"),
        )])
    }

    /// The same for an explanation, which also tries each constraint without the `&dom` atoms.
    pub(crate) fn overflow_in_explanation(&self, origin: Option<u32>) -> Error {
        let message = "no explanation: without the &dom of its variables, this constraint can pass 124 bits";
        let hint = "--min-int and --max-int set a range that an explanation keeps";
        Error::Input(vec![self.grounder.theory_error(origin, message, None, Some(hint))])
    }

    /// Fails if a search's bound on the costs goes on below the priority of the integer costs.
    pub(crate) fn check_cost_bound(&self, options: &SolveOptions) -> Result<(), Error> {
        let Some(solver) = self.engine.solver().filter(|_| options.optimization != Optimization::Ignore)
        else {
            return Ok(());
        };
        let is_too_low = |priority: i64| solver.integer_priority().is_some_and(|own| priority < own);
        if solver.priorities().take(options.bound.len()).any(is_too_low) {
            return Err(Error::input(
                "a bound on the costs is not supported at the priorities below that of the integer variables, which is 0",
            ));
        }
        Ok(())
    }
}
