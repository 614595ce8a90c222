//! Everything that has been parsed, from all files: the parts of the program, and its global directives.

use hashbrown::HashMap;

use super::ast::{Statement, Term};
use super::includes::KnownFiles;
use super::theory::TheoryDefinition;
use crate::source::Span;
use crate::term::{Functor, Name, Value};
use crate::tree::Assumption;

/// `#const name = term.`, or `-c name=term` on the command line.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub term: Term,
    /// Whether it wins over a default definition, as `-c` and `[override]` do.
    pub overrides: bool,
    pub span: Span,
}

/// The facts of one predicate, before `#const` is applied.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub functor: Functor,
    /// The arguments of all facts, end to end.
    pub values: Vec<Value>,
    /// The span of each fact if [`Unit::keeps_fact_spans`] is set, and else nothing.
    pub spans: Vec<Span>,
}

/// What stands under all `#program` lines with one name and one list of parameters.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub statements: Vec<Statement>,
    /// The signatures of `#project p/1.`
    pub projected: Vec<Functor>,
    /// In the order in which the predicates first occur.
    pub facts: Vec<Facts>,
    /// Each predicate's index in `facts`.
    facts_index: HashMap<Functor, usize>,
    /// The index that the last fact went to. Facts come in runs, so this saves most look-ups.
    last_index: usize,
}

impl Part {
    fn new(name: Name, parameters: Vec<Name>) -> Self {
        Self {
            name,
            parameters,
            statements: Vec::new(),
            projected: Vec::new(),
            facts: Vec::new(),
            facts_index: HashMap::new(),
            last_index: 0,
        }
    }

    /// Adds facts whose arguments lie end to end. If there is a span, there must be only one fact.
    #[inline]
    pub fn add_facts(&mut self, functor: Functor, arguments: &[Value], span: Option<Span>) {
        let continues_run = self.facts.get(self.last_index).is_some_and(|facts| facts.functor == functor);
        if !continues_run {
            self.last_index = *self.facts_index.entry(functor).or_insert_with(|| {
                self.facts.push(Facts { functor, values: Vec::new(), spans: Vec::new() });
                self.facts.len() - 1
            });
        }
        let facts = &mut self.facts[self.last_index];
        facts.values.extend_from_slice(arguments);
        if let Some(span) = span {
            facts.spans.push(span);
        }
    }

    /// Moves the facts out of the part.
    pub fn take_facts(&mut self) -> Vec<Facts> {
        self.facts_index = HashMap::new();
        std::mem::take(&mut self.facts)
    }
}

/// A statement `#show p/1.`
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShownSignature {
    pub functor: Functor,
    pub span: Span,
}

/// `#open p/1.`, or the same with another assumption.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declaration {
    pub assumption: Assumption,
    pub functor: Functor,
    pub span: Span,
}

/// `#script (language) code #end.`
#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub language: String,
    pub code: String,
    /// The whole statement.
    pub span: Span,
    /// From its start to the language's name.
    pub header: Span,
}

/// The parsed program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub parts: Vec<Part>,
    pub definitions: Vec<Definition>,
    /// The predicates to show. `None` shows every atom.
    pub shown: Option<Vec<ShownSignature>>,
    /// The signatures of `#defined p/1.`
    pub defined: Vec<Functor>,
    pub declarations: Vec<Declaration>,
    pub theories: Vec<TheoryDefinition>,
    /// The grammar of the theory of integer variables, if that is in use.
    pub built_in_theory: Option<TheoryDefinition>,
    /// The scripts that have not been handed to the caller yet.
    pub scripts: Vec<Script>,
    pub query: Option<Statement>,
    /// Whether the program has `#include <incmode>.`
    pub incmode: bool,
    /// Whether to note where each fact stands, which explanations need.
    pub keeps_fact_spans: bool,
    pub files: KnownFiles,
    /// Each part's index in `parts`, by its name and parameters.
    part_index: HashMap<(Name, Vec<Name>), usize>,
    /// The index of the part that statements go to.
    current: usize,
}

impl Unit {
    /// Makes this the part that further statements go to.
    pub(super) fn enter_part(&mut self, name: Name, parameters: Vec<Name>) {
        self.current = *self.part_index.entry((name, parameters.clone())).or_insert_with(|| {
            self.parts.push(Part::new(name, parameters));
            self.parts.len() - 1
        });
    }

    #[inline]
    pub fn current_part(&mut self) -> &mut Part {
        &mut self.parts[self.current]
    }
}
