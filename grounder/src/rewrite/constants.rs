//! The values of `#const` names and of a part's parameters.

use hashbrown::HashMap;
use wellset_program::Graph;

use crate::source::SourceFiles;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::syntax::Definition;
use crate::syntax::ast::{Term, TermKind};
use crate::term::{Fault, Name, Symbols, Unary, Value, View};

#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    /// `None` for a name whose term is undefined.
    values: HashMap<Name, Option<Value>>,
    /// What became of the compound terms seen so far.
    replaced: HashMap<Value, Option<Value>>,
}

/// `#const a = a.` leaves the name as it is, and is no cycle.
fn is_identity(definition: &Definition) -> bool {
    match &definition.term.kind {
        TermKind::Function(name, arguments) => *name == definition.name && arguments.is_empty(),
        _ => false,
    }
}

impl Constants {
    pub fn resolve(
        definitions: &[Definition],
        symbols: &mut Symbols,
        sources: &SourceFiles,
        report: &mut Report,
    ) -> Self {
        let mut in_force: HashMap<Name, usize> = HashMap::new();
        for (index, definition) in definitions.iter().enumerate() {
            let known = *in_force.entry(definition.name).or_insert(index);
            if known != index && definitions[known].overrides == definition.overrides {
                let error = Diagnostic::error(sources, definition.span, "redefinition of constant:");
                let other = sources.locate(definitions[known].span);
                report.add(
                    error.subject(sources.quote(definition.span)).hint(format!(
                        "it is also defined at {other}; mark the one that wins with [override]"
                    )),
                );
            } else if definition.overrides {
                in_force.insert(definition.name, index);
            }
        }
        let uses = Graph::build(definitions.len(), |edges| {
            for (index, definition) in definitions.iter().enumerate() {
                if is_identity(definition) {
                    continue;
                }
                definition.term.walk(&mut |term| match &term.kind {
                    TermKind::Function(name, arguments) if arguments.is_empty() => {
                        in_force.get(name).into_iter().for_each(|&used| edges.add(index, used as u32));
                    }
                    _ => {}
                });
            }
        });
        let components = uses.components();
        let mut constants = Self::default();
        for members in components.members().iter() {
            let (index, definition) = (members[0] as usize, &definitions[members[0] as usize]);
            if components.is_on_cycle(index) {
                let error = Diagnostic::error(sources, definition.span, "cyclic constant definition:");
                report.add(error.subject(sources.quote(definition.span)));
            } else if in_force[&definition.name] == index {
                let value = constants.evaluate(&definition.term, symbols);
                if value == Err(Fault::Overflow) {
                    report.add(Diagnostic::error(
                        sources,
                        definition.term.span,
                        "integer overflow: the result does not fit 64 bits",
                    ));
                }
                constants.set(definition.name, value.ok());
            }
        }
        constants
    }

    pub fn set(&mut self, name: Name, value: Option<Value>) {
        self.values.insert(name, value);
        self.replaced.clear();
    }

    pub fn defines(&self, name: Name) -> bool {
        self.values.contains_key(&name)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// What a name stands for: itself unless it is defined.
    pub fn get(&self, name: Name, symbols: &mut Symbols) -> Option<Value> {
        self.values.get(&name).copied().unwrap_or_else(|| Some(symbols.constant(name)))
    }

    fn evaluate(&mut self, term: &Term, symbols: &mut Symbols) -> Result<Value, Fault> {
        let parts: Vec<Value> =
            term.children().iter().map(|child| self.evaluate(child, symbols)).collect::<Result<_, _>>()?;
        match term.kind {
            TermKind::Value(value) => self.substitute(value, symbols).ok_or(Fault::Undefined),
            TermKind::Function(name, _) if parts.is_empty() => {
                self.get(name, symbols).ok_or(Fault::Undefined)
            }
            TermKind::Function(name, _) => {
                Ok(symbols.function(crate::term::Functor::new(name, parts.len()), &parts))
            }
            TermKind::Unary(operator, _) => operator.apply(symbols, parts[0]),
            TermKind::Binary(operator, _) => operator.apply(symbols, parts[0], parts[1]),
            _ => Err(Fault::Undefined),
        }
    }

    /// The term with every defined name replaced; `None` if that leaves it undefined.
    #[inline]
    pub fn substitute(&mut self, value: Value, symbols: &mut Symbols) -> Option<Value> {
        if self.is_empty() || value.as_small().is_some() {
            return Some(value);
        }
        if let Some(result) = self.known_result(value, symbols) {
            return result;
        }
        let mut pending = vec![value];
        while let Some(&next) = pending.last() {
            let View::Function(functor, arguments) = symbols.view(next) else {
                unreachable!("only compound terms wait")
            };
            let (arguments, waiting) = (arguments.to_vec(), pending.len());
            let mut results = Vec::with_capacity(arguments.len());
            for argument in arguments {
                match self.known_result(argument, symbols) {
                    Some(result) => results.push(result),
                    None => pending.push(argument),
                }
            }
            if pending.len() == waiting {
                let arguments: Option<Vec<Value>> = results.into_iter().collect();
                self.replaced.insert(next, arguments.map(|arguments| symbols.function(functor, &arguments)));
                pending.pop();
            }
        }
        self.replaced[&value]
    }

    /// The result for anything but a compound term that is seen for the first time.
    fn known_result(&self, value: Value, symbols: &mut Symbols) -> Option<Option<Value>> {
        match symbols.view(value) {
            View::Function(functor, []) => Some(match self.values.get(&functor.name) {
                None => Some(value),
                Some(&defined) if functor.negative => {
                    defined.and_then(|inner| Unary::Negate.apply(symbols, inner).ok())
                }
                Some(&defined) => defined,
            }),
            View::Function(..) => self.replaced.get(&value).copied(),
            _ => Some(Some(value)),
        }
    }
}
