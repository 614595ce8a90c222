//! The grounder's options, and what follows from the chosen semantics.

use std::path::PathBuf;

use wellset_program::aggregate::{Meaning, Sign};
use wellset_program::integers::IntegerTheory;

use crate::rule::{Collection, CollectionGoal, CollectionKind, Occurrence, Rule, Support};

/// What a program means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// Answer sets.
    #[default]
    Stable,
    /// Van Gelder's alternating fixpoint: one three-valued model.
    WellFounded,
    /// The least three-valued model of the completion.
    Fitting,
    /// The models of the completion.
    Supported,
    /// Przymusinski's three-valued stable models.
    PartialStable,
    /// The perfect model of a stratified program.
    Stratified,
    /// Rules fire in stages and nothing is withdrawn.
    Inflationary,
    /// Liu and Stoller's three-valued model, in which each predicate is open, complete, closed or certain.
    Founded,
    /// The two-valued models that agree with the founded one and meet the same assumptions.
    Constraint,
}

impl Semantics {
    /// Whether an atom can be undefined.
    pub fn is_three_valued(self) -> bool {
        matches!(self, Self::WellFounded | Self::Fitting | Self::PartialStable | Self::Founded)
    }

    /// Whether predicates can be declared `#open`, `#complete`, `#closed` or `#certain`.
    pub fn has_assumptions(self) -> bool {
        matches!(self, Self::Founded | Self::Constraint)
    }

    /// Whether an atom that has support only through itself, as in `p :- p.`, can be other than false.
    pub(crate) fn counts_unfounded_atoms(self) -> bool {
        matches!(self, Self::Fitting | Self::Supported)
    }
}

/// When a rule is rewritten, kept lazy or left without atoms, instead of being grounded as it stands. The models
/// are the same in each case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lazy {
    /// If it is estimated to be large.
    #[default]
    Auto,
    /// Never.
    Never,
    /// Wherever that is safe, however small the rule is.
    Always,
}

/// How to ground.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// It decides which simplifications are sound, and which statements are refused.
    pub semantics: Semantics,
    /// The meaning of recursive aggregates. It applies to stable models and to the constraint semantics.
    pub aggregates: Meaning,
    /// The meaning of the built-in theory atoms. If there is none, the first grounding that has any sets it.
    pub integer_theory: Option<IntegerTheory>,
    /// Where `#include` looks last.
    pub include_paths: Vec<PathBuf>,
    /// Keeps the rules after grounding, each as it was written, so that they can be inspected.
    pub keeps_rules: bool,
    /// Notes where ground rules and facts come from. It needs `keeps_rules`.
    pub traces: bool,
    /// Measures what each statement costs.
    pub profiles: bool,
    /// Grounds even the statements that the semantics would refuse.
    pub is_lenient: bool,
    /// Whether the program is taken for updates.
    pub is_maintained: bool,
    /// Grounds only what a query needs, by magic sets. No further step can follow that.
    pub uses_magic: bool,
    /// Whether there may be other steps. Their rules could close a loop through this step's rules.
    pub has_steps: bool,
    /// Whether the rules go to a file, so that no search comes between the steps.
    pub only_writes: bool,
    /// Whether an observer or a file gets the rules, besides the search.
    pub is_observed: bool,
    pub lazy: Lazy,
    /// Keeps the rules that are not grounded as they stand, to check models against them.
    pub verifies: bool,
    /// How many threads work; 0 counts as 1. The ground program does not depend on it.
    pub threads: usize,
    /// Uses the techniques for large inputs on small ones. With [`Lazy::Always`], picks rewritings at random.
    pub is_hasty: bool,
    /// Whether grounding a part without parameters again covers its earlier statements too.
    pub repeats_parts: bool,
    /// How many facts get a number without being asked for one.
    pub numbered_facts: usize,
    /// Whether a fact that is shown gets an atom and a rule.
    pub preserves_facts: bool,
    /// Whether the constraint semantics has met a rule for which the founded model must be computed too.
    pub is_bounded_by_founded_model: bool,
    /// The languages that a `#script` may have.
    pub script_languages: Vec<String>,
}

impl Options {
    /// The meaning of recursive aggregates under the chosen semantics.
    pub(crate) fn meaning(&self) -> Meaning {
        if self.has_reduct() { self.aggregates } else { Meaning::Kleene }
    }

    fn has_reduct(&self) -> bool {
        matches!(self.semantics, Semantics::Stable | Semantics::Constraint)
    }

    /// Whether an atom that has support only through itself and this rule can be other than false.
    pub(crate) fn counts_unfounded_atoms(&self, rule: &Rule) -> bool {
        self.semantics.counts_unfounded_atoms() || rule.support != Support::Founded
    }

    /// A hint for a rule that counts unfounded atoms, with the other way out if the semantics has one.
    pub(crate) fn or_declare_closed(&self, hint: &str) -> String {
        let other_way = if self.semantics.has_assumptions() { ", or declare its head #closed" } else { "" };
        format!("{hint}{other_way}")
    }

    /// Whether a sum counts as able to take each number in its range. In three-valued logic no more is known of it.
    pub(crate) fn reads_sums_as_ranges(&self) -> bool {
        self.semantics.is_three_valued() || self.is_bounded_by_founded_model
    }

    /// Whether such a collection is read in the model, as `not` is, so that its atoms give no support.
    pub(crate) fn reads_in_model(&self, kind: CollectionKind, sign: Sign) -> bool {
        match (kind, self.meaning()) {
            (CollectionKind::Existence, _) | (CollectionKind::Aggregate(_), Meaning::Ks) => true,
            (CollectionKind::Aggregate(_), Meaning::Ferraris) => sign != Sign::Plain,
            _ => false,
        }
    }

    /// Whether the collection can get support from a set of atoms that leaves out facts. That never matters to a
    /// convex aggregate, for which Marek and Remmel's meaning is that of Faber, Pfeifer and Leone.
    pub(crate) fn reads_subsets_of_facts(&self, goal: &CollectionGoal, collection: &Collection) -> bool {
        self.meaning() == Meaning::Mr
            && matches!(collection.kind, CollectionKind::Aggregate(_))
            && collection.occurrence == Occurrence::OnPositiveLoop
            && !goal.is_convex(collection)
    }

    /// Whether an XY-stratified component with these rules means its perfect model. The supported models of a
    /// program as it is grounded for stable ones depend on which atoms the grounder finds possible.
    pub(crate) fn settles_stages(&self, rules: &[&Rule]) -> bool {
        let is_for_supported_models = self.has_reduct() && self.aggregates == Meaning::Kleene;
        !is_for_supported_models && !rules.iter().any(|rule| self.counts_unfounded_atoms(rule))
    }

    /// What the grounder is doing, if that can never call an external function.
    pub(crate) fn task_without_calls(&self) -> Option<&'static str> {
        if self.is_lenient { Some("an analysis") } else { self.is_maintained.then_some("updates") }
    }

    /// Whether `not not a` means `a`, even on a loop.
    pub(crate) fn cancels_double_negation(&self) -> bool {
        matches!(
            self.semantics,
            Semantics::WellFounded | Semantics::Fitting | Semantics::Supported | Semantics::Founded
        )
    }
}
