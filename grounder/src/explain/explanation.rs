//! The types in which an explanation is returned: a list of nodes, each with its premises.

use wellset_program::aggregate::Sign;

use crate::source::diagnostic::Location;
use crate::source::{SourceFiles, Span};

/// A statement of the source, or one of its instances.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Where the statement stands.
    pub location: Location,
    /// Its text on one line, shortened if it is long.
    pub text: String,
    /// Its variables' names and values, as far as they have any.
    pub bindings: Vec<(String, String)>,
}

/// What a [`Step`] says of its literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// The atom is a fact of the input.
    Fact,
    /// The atom is true as an `#external`.
    External,
    /// The source derives the atom from the premises.
    Derived,
    /// The premises allow a choice or a disjunction, and the model takes the atom.
    Chosen,
    /// The atom has no derivation without itself, which this semantics accepts.
    SelfSupported,
    /// The literal is true. For an aggregate, the premises are the atoms that count for it.
    Holds,
    /// The atom is false. Each premise is about one rule that could derive it.
    False,
    /// The literal is false, and so this instance of the source does not apply. For an aggregate or a
    /// conditional literal, the premises are up to twenty of its instances that hold and count against it.
    Fails,
    /// The source's body is true, but it leaves a choice, and the model does without the atom.
    NotChosen,
    /// The atom is an `#external` that is not true.
    NotSet,
    /// The literal is open. The source makes its atom depend on the premise, if there is one, or else
    /// on a choice.
    Open,
    /// The literal's atom has come up before, which closes a loop.
    ClosesLoop,
    /// An earlier step has derived the atom, by a rule that read atoms which a later step has made anew.
    Inherited,
}

/// One node of an explanation. The nodes stand in a list, of which the first is the root.
///
/// This is a step of an argument, and has nothing to do with the steps of multi-shot solving.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// An atom, possibly after `not`, or another literal as the source has it.
    pub literal: String,
    /// What is said of it.
    pub kind: StepKind,
    /// The rule instance or fact that this rests on.
    pub source: Option<Source>,
    /// Places in the list. Several steps may share one, but they form no cycle.
    pub premises: Vec<usize>,
}

impl Step {
    /// A node without premises.
    pub(super) fn new(literal: String, kind: StepKind, source: Option<Source>) -> Self {
        Self { literal, kind, source, premises: Vec::new() }
    }
}

/// Appends a node as a premise of the one at `parent`, and returns its place.
pub(super) fn add_premise(nodes: &mut Vec<Step>, parent: usize, premise: Step) -> usize {
    let place = nodes.len();
    nodes[parent].premises.push(place);
    nodes.push(premise);
    place
}

/// The text of a literal with this sign.
pub(super) fn signed(sign: Sign, text: &str) -> String {
    let prefix = match sign {
        Sign::Plain => "",
        Sign::Not => "not ",
        Sign::NotNot => "not not ",
    };
    format!("{prefix}{text}")
}

impl SourceFiles {
    /// The statement at `span`, without bindings.
    pub(crate) fn source(&self, span: Span) -> Source {
        Source { location: self.locate(span), text: self.quote(span), bindings: Vec::new() }
    }
}
