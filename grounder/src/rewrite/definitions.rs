//! Evaluates the `#const` and `-c` definitions, which may refer to each other in any order.

use hashbrown::HashMap;
use wellset_program::Graph;

use super::constants::Constants;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::source::{SourceFiles, Span};
use crate::syntax::Definition;
use crate::syntax::ast::{Term, TermKind};
use crate::term::{Fault, Functor, Name, Symbols, Value};

/// Gives the value of `@name(arguments)` at a span, if it has one.
pub(crate) type DefinitionCall<'a> = dyn FnMut(&mut Symbols, Name, &[Value], Span) -> Option<Value> + 'a;

impl Constants {
    /// The value of each defined name. Redefinitions, cycles and overflows are reported as errors.
    pub fn resolve(
        definitions: &[Definition],
        symbols: &mut Symbols,
        sources: &SourceFiles,
        report: &mut Report,
        call: &mut DefinitionCall<'_>,
    ) -> Self {
        let in_force = definitions_in_force(definitions, sources, report);
        let components = dependencies(definitions, &in_force).components();
        let mut constants = Self::default();
        // A component comes after those that it uses, and has one member unless it is a cycle.
        for members in components.members().iter() {
            let index = members[0] as usize;
            let definition = &definitions[index];
            if components.is_on_cycle(index) {
                let error = Diagnostic::error(sources, definition.span, "cyclic constant definition:");
                report.add(error.subject(sources.quote(definition.span)));
            } else if in_force[&definition.name] == index {
                let value = constants.evaluate(&definition.term, symbols, call);
                if value == Err(Fault::Overflow) {
                    let message = "integer overflow: the result does not fit 64 bits";
                    report.add(Diagnostic::error(sources, definition.term.span, message));
                }
                constants.set(definition.name, value.ok());
            }
        }
        constants
    }

    /// The value of a definition's term, given the names that are defined so far.
    pub fn evaluate(
        &mut self,
        term: &Term,
        symbols: &mut Symbols,
        call: &mut DefinitionCall<'_>,
    ) -> Result<Value, Fault> {
        let mut children = Vec::new();
        for child in term.children() {
            children.push(self.evaluate(child, symbols, call)?);
        }
        match term.kind {
            TermKind::Value(value) => self.substitute(value, symbols).ok_or(Fault::Undefined),
            TermKind::Function(name, _) if children.is_empty() => {
                self.get(name, symbols).ok_or(Fault::Undefined)
            }
            TermKind::Function(name, _) => {
                Ok(symbols.function(Functor::new(name, children.len()), &children))
            }
            TermKind::Call(name, _) => call(symbols, name, &children, term.span).ok_or(Fault::Undefined),
            TermKind::Unary(operator, _) => operator.apply(symbols, children[0]),
            TermKind::Binary(operator, _) => operator.apply(symbols, children[0], children[1]),
            _ => Err(Fault::Undefined),
        }
    }
}

/// For each name, the index of the definition that counts. An overriding one beats a default one, and two of
/// the same kind are an error.
fn definitions_in_force(
    definitions: &[Definition],
    sources: &SourceFiles,
    report: &mut Report,
) -> HashMap<Name, usize> {
    let mut in_force: HashMap<Name, usize> = HashMap::new();
    for (index, definition) in definitions.iter().enumerate() {
        let Some(&earlier) = in_force.get(&definition.name) else {
            in_force.insert(definition.name, index);
            continue;
        };
        if definitions[earlier].overrides == definition.overrides {
            let other = sources.locate(definitions[earlier].span);
            let hint = format!("it is also defined at {other}; mark the one that wins with [override]");
            let error = Diagnostic::error(sources, definition.span, "redefinition of constant:");
            report.add(error.subject(sources.quote(definition.span)).hint(hint));
        } else if definition.overrides {
            in_force.insert(definition.name, index);
        }
    }
    in_force
}

/// The graph with an edge from each definition to those of the names in its term.
fn dependencies(definitions: &[Definition], in_force: &HashMap<Name, usize>) -> Graph {
    Graph::build(definitions.len(), |edges| {
        for (index, definition) in definitions.iter().enumerate() {
            // `#const a = a.` leaves the name as it is, and is not a cycle.
            if definition.term.as_constant() == Some(definition.name) {
                continue;
            }
            definition.term.walk(&mut |subterm| {
                if let Some(name) = subterm.as_constant()
                    && let Some(&used) = in_force.get(&name)
                {
                    edges.add(index, used as u32);
                }
            });
        }
    })
}
