//! Turns a symbol into a theory term. Symbols can be of any depth, so a stack replaces recursion.

use super::{Bracket, Term, TermId, Theory};
use crate::{Symbol, SymbolView};

enum Task<'a> {
    Add(&'a Symbol),
    /// The arguments have been added, and are on top of the results.
    Close {
        name: &'a str,
        arity: usize,
        is_negated: bool,
    },
}

impl Theory {
    /// Finds the term for a symbol, or adds it. As in clingo, a sign becomes the operator `-`.
    pub fn add_symbol(&mut self, symbol: &Symbol) -> TermId {
        let mut results = Vec::new();
        let mut tasks = vec![Task::Add(symbol)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Add(symbol) => match symbol.view() {
                    SymbolView::Number(number) => results.push(self.add_number(number)),
                    SymbolView::Function { name, arguments, is_negated } => {
                        tasks.push(Task::Close { name, arity: arguments.len(), is_negated });
                        tasks.extend(arguments.iter().rev().map(Task::Add));
                    }
                    _ => results.push(self.add_term(Term::Name(symbol.to_string()))),
                },
                Task::Close { name, arity, is_negated } => {
                    let arguments = results.split_off(results.len() - arity);
                    let term = self.add_compound(name, arguments);
                    results.push(if is_negated { self.add_function("-", vec![term]) } else { term });
                }
            }
        }
        results[0]
    }

    fn add_number(&mut self, number: i64) -> TermId {
        match number.checked_neg() {
            Some(magnitude @ 1..) => {
                let magnitude = self.add_term(Term::Number(magnitude));
                self.add_function("-", vec![magnitude])
            }
            _ => self.add_term(Term::Number(number)),
        }
    }

    fn add_compound(&mut self, name: &str, arguments: Vec<TermId>) -> TermId {
        if name.is_empty() {
            self.add_term(Term::Sequence { bracket: Bracket::Tuple, members: arguments })
        } else if arguments.is_empty() {
            self.add_name(name)
        } else {
            self.add_function(name, arguments)
        }
    }
}
