//! The interface through which a ground program is handed over, statement by statement.

use crate::aggregate::{Aggregate, Shared, TooLarge};
use crate::implicit::Implicit;
use crate::theory::Theory;
use crate::{Atom, Coin, Directive, HeadKind, LabelKind, ProgramLit, Weight};

/// Receives a ground program, and numbers its atoms.
///
/// A [`Program`](crate::Program) stores what it receives, and an
/// [`AspifWriter`](crate::format::AspifWriter) writes it out at once.
pub trait Sink {
    /// Makes an atom that is greater than all earlier ones.
    fn new_atom(&mut self) -> Atom;

    /// One more than the greatest atom.
    fn atom_bound(&self) -> usize;

    /// Adds a rule whose body is a conjunction. No body literal may be constant.
    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]);

    /// Adds a rule that derives `head` if the weights of the true body literals reach `bound`.
    ///
    /// The bound and the weights must be positive, and the weights' total must fit a [`Weight`].
    /// No body literal may be constant.
    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]);

    /// Adds the rules for an aggregate inside a recursion, and returns a literal that stands for it.
    ///
    /// An implementation calls [`lower`](crate::aggregate::lower()).
    fn recursive_aggregate(
        &mut self,
        aggregate: &Aggregate,
        shared: &mut Shared,
    ) -> Result<ProgramLit, TooLarge>;

    fn directive(&mut self, directive: Directive);

    /// The theory atoms of the step, to add to.
    fn theory(&mut self) -> &mut Theory;

    /// The step's constraints that are not rules, to add to. `None` if the sink takes only rules.
    fn implicit(&mut self) -> Option<&mut Implicit> {
        None
    }

    /// Says that an atom of a choice rule is a coin. To a sink that ignores this, it is a free choice.
    fn coin(&mut self, _coin: Coin) {}

    /// Attaches a text to a literal.
    fn label(&mut self, label: LabelKind, text: &str, condition: ProgramLit);

    /// How many rules it has received. A [`Program`](crate::Program) counts only those of its step.
    fn rule_count(&self) -> usize;

    /// Marks the end of what one call of the grounder has written.
    fn end_step(&mut self) {}

    /// Says where the rules and edges that follow come from. Only the caller knows what the number means.
    fn origin(&mut self, _origin: u32) {}

    /// Whether it should also get the names of the atoms that are not shown.
    fn wants_hidden_atoms(&self) -> bool {
        false
    }

    /// Adds `head :- body.`
    fn normal_rule(&mut self, head: Atom, body: &[ProgramLit]) {
        self.rule(HeadKind::Disjunction, &[head], body);
    }

    /// Adds `:- body.`
    fn constraint(&mut self, body: &[ProgramLit]) {
        self.rule(HeadKind::Disjunction, &[], body);
    }
}
