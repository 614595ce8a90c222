//! Keeps the model of a stratified program current while input facts come and go.

use wellset_grounder::{Changes, Maintained, Rejection};

use crate::solver::unspellable_name;
use crate::tables::checked_predicate;
use crate::{Diagnostic, Error, Phase, Semantics, Solver, Symbol, SymbolView};

/// Facts to add and to remove together. Of several mentions of one fact, the last counts.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// Each with whether it is added.
    facts: Vec<(Symbol, bool)>,
}

impl Batch {
    /// A batch that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes an atom an input fact.
    pub fn add(&mut self, fact: Symbol) -> &mut Self {
        self.facts.push((fact, true));
        self
    }

    /// Takes an input fact away. The atom stays true if rules derive it, and nothing happens if it is no
    /// input fact.
    pub fn remove(&mut self, fact: Symbol) -> &mut Self {
        self.facts.push((fact, false));
        self
    }

    /// Adds a fact for each row. `predicate` is as for [`Solver::add_rows`].
    pub fn add_rows(
        &mut self,
        predicate: &str,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Symbol>>>,
    ) -> Result<&mut Self, Error> {
        self.facts.extend(facts_of(predicate, rows)?.into_iter().map(|fact| (fact, true)));
        Ok(self)
    }

    /// Removes a fact for each row.
    pub fn remove_rows(
        &mut self,
        predicate: &str,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Symbol>>>,
    ) -> Result<&mut Self, Error> {
        self.facts.extend(facts_of(predicate, rows)?.into_iter().map(|fact| (fact, false)));
        Ok(self)
    }
}

fn facts_of(
    predicate: &str,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Symbol>>>,
) -> Result<Vec<Symbol>, Error> {
    let mut predicate = checked_predicate(predicate)?;
    let mut facts = Vec::new();
    for row in rows {
        let arguments: Vec<Symbol> = row.into_iter().map(Into::into).collect();
        let arity = *predicate.arity.get_or_insert(arguments.len());
        if arguments.len() != arity {
            return Err(Error::input(predicate.wrong_length(facts.len() + 1, arguments.len(), arity)));
        }
        facts.push(Symbol::with_any_name(predicate.name, arguments, predicate.is_negated));
    }
    Ok(facts)
}

/// The one model of a stratified program, which follows the changes to its input facts. All facts of the
/// program are inputs, however they were added.
///
/// ```
/// use wellset::{Batch, Options, Solver};
///
/// let mut solver = Solver::new(Options::default());
/// solver.add("reach(1). reach(Y) :- reach(X), edge(X,Y). #show reach/1.")?;
/// solver.add_rows("edge", [[1, 2], [2, 3]])?;
/// let mut updates = solver.into_updates()?;
/// assert_eq!(updates.shown()?.count(), 3);
///
/// let changes = updates.apply(Batch::new().remove_rows("edge", [[2, 3]])?.add_rows("edge", [[1, 4]])?)?;
/// assert_eq!(format!("{:?} {:?}", changes.removed, changes.added), "[reach(3)] [reach(4)]");
/// # Ok::<(), wellset::Error>(())
/// ```
pub struct Updates {
    pub(crate) maintained: Maintained,
    verifies: bool,
    warnings: Vec<Diagnostic>,
}

impl Solver {
    /// Evaluates the part `base` of a solver that has grounded nothing, and keeps its model current from then
    /// on. The solver's [`Canceller`](crate::Canceller) stays in force.
    ///
    /// A program that is not stratified is an [`Error::Input`] that names the rule. If the facts violate a
    /// constraint, the error is [`Error::NoModel`].
    pub fn into_updates(self) -> Result<Updates, Error> {
        let mut warnings = Vec::new();
        let updates = self.start_updates(&mut warnings)?;
        Ok(Updates { warnings, ..updates })
    }

    /// The same, for a caller that wants the warnings even after an error.
    pub(crate) fn start_updates(self, warnings: &mut Vec<Diagnostic>) -> Result<Updates, Error> {
        if let Some(obstacle) = self.obstacle_to_updates() {
            return Err(Error::misuse(format!("updates cannot be combined with {obstacle}")));
        }
        self.monitor.enter(Phase::Grounding);
        let maintained = Maintained::new(self.grounder, |found| warnings.extend(found)).map_err(error_of)?;
        let mut updates = Updates { maintained, verifies: self.options.verify, warnings: Vec::new() };
        updates.verify()?;
        Ok(updates)
    }

    fn obstacle_to_updates(&self) -> Option<&'static str> {
        let options = &self.options;
        let has_perfect_model = matches!(
            options.semantics,
            Semantics::Stable | Semantics::WellFounded | Semantics::PartialStable | Semantics::Stratified
        );
        let obstacles = [
            (self.groundings > 0, "an earlier grounding"),
            (self.has_ground_rules(), "ground rules"),
            (self.uses_incmode(), "#include <incmode>"),
            (self.grounder.has_query(), "a query"),
            (
                !has_perfect_model || options.accepts_supported,
                "the Fitting, supported, inflationary, founded or constraint semantics",
            ),
            (options.explains, "explanations"),
            (options.profiles, "a profile"),
            (!self.observers.is_empty() || !self.propagators.is_empty(), "observers or propagators"),
        ];
        obstacles.into_iter().find(|&(applies, _)| applies).map(|(_, obstacle)| obstacle)
    }
}

impl Updates {
    /// Applies a batch, and returns how that has changed what is shown.
    ///
    /// After an error, nothing has changed, and further batches can follow. It is [`Error::NoModel`] if the
    /// batch violates a constraint.
    pub fn apply(&mut self, batch: &Batch) -> Result<Changes, Error> {
        for (fact, _) in &batch.facts {
            let has_name = matches!(fact.view(), SymbolView::Function { name, .. } if !name.is_empty());
            if !has_name || unspellable_name(fact).is_some() {
                return Err(Error::misuse(format!("{fact} is not an atom that a program can have")));
            }
        }
        let outcome = self.maintained.apply(&batch.facts).map_err(error_of);
        if matches!(outcome, Ok(_) | Err(Error::NoModel(_))) {
            self.verify()?;
        }
        outcome
    }

    /// The shown atoms and terms of the model, in no particular order.
    ///
    /// This and the other ways to read the model fail only after a cancelled batch: the model must then be
    /// computed again, which can be cancelled too.
    pub fn shown(&mut self) -> Result<impl Iterator<Item = Symbol>, Error> {
        Ok(self.repaired()?.shown())
    }

    /// Whether the model has an atom, shown or not.
    pub fn contains(&mut self, atom: &Symbol) -> Result<bool, Error> {
        Ok(self.repaired()?.holds(atom))
    }

    /// The arguments of the true atoms of a predicate such as `path/2`, shown or not, in their order.
    pub fn rows(&mut self, predicate: &str) -> Result<Vec<Vec<Symbol>>, Error> {
        let checked = checked_predicate(predicate)?;
        if checked.arity.is_none() {
            return Err(Error::misuse(format!("{predicate:?} needs an arity, as in \"{predicate}/2\"")));
        }
        Ok(self.repaired()?.rows(checked))
    }

    /// Takes the warnings and infos so far.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.maintained.take_warnings());
        warnings
    }

    pub(crate) fn repaired(&mut self) -> Result<&mut Maintained, Error> {
        self.maintained.repair().map_err(Error::of_grounder)?;
        Ok(&mut self.maintained)
    }

    /// Compares the model with a fresh evaluation, if the options ask for that.
    fn verify(&mut self) -> Result<(), Error> {
        if !self.verifies {
            return Ok(());
        }
        match self.maintained.find_fault().map_err(Error::of_grounder)? {
            Some(atom) => {
                Err(Error::Unsound(format!("the updated model differs from a fresh one in {atom}")))
            }
            None => Ok(()),
        }
    }
}

fn error_of(rejection: Rejection) -> Error {
    match rejection {
        Rejection::NoModel(violation) => Error::NoModel(violation),
        Rejection::Failed(error) => Error::of_grounder(error),
    }
}
