//! Replaces the names that `#const` and a part's parameters define by their values.

use hashbrown::HashMap;

use crate::term::{Name, Symbols, Unary, Value, View};

/// The defined names. Throughout, a value of `None` is undefined, as for `#const c = 1/0.`
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    values: HashMap<Name, Option<Value>>,
    /// The results for the terms with arguments that have been substituted so far.
    cache: HashMap<Value, Option<Value>>,
}

/// What a term becomes, as far as can be told without looking at its arguments.
enum Shallow {
    Known(Option<Value>),
    /// It has arguments, and is not in the cache.
    NeedsArguments,
}

impl Constants {
    /// Defines a name, or changes its value.
    pub fn set(&mut self, name: Name, value: Option<Value>) {
        self.values.insert(name, value);
        self.cache.clear();
    }

    pub fn defines(&self, name: Name) -> bool {
        self.values.contains_key(&name)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// What a name stands for: its value if it is defined, and else the symbolic constant of that name.
    pub fn get(&self, name: Name, symbols: &mut Symbols) -> Option<Value> {
        match self.values.get(&name) {
            Some(&value) => value,
            None => Some(symbols.constant(name)),
        }
    }

    /// A ground term with every defined name replaced.
    #[inline]
    pub fn substitute(&mut self, term: Value, symbols: &mut Symbols) -> Option<Value> {
        if self.is_empty() || term.is_small() {
            return Some(term);
        }
        match self.shallow(term, symbols) {
            Shallow::Known(result) => result,
            Shallow::NeedsArguments => self.substitute_arguments(term, symbols),
        }
    }

    /// A ground term can be of any depth, so this keeps its own stack. A term stays on it until the results
    /// for all its arguments are known.
    fn substitute_arguments(&mut self, term: Value, symbols: &mut Symbols) -> Option<Value> {
        let mut stack = vec![term];
        while let Some(&top) = stack.last() {
            let View::Function(functor, arguments) = symbols.view(top) else {
                unreachable!("only terms with arguments are on the stack")
            };
            let arguments = arguments.to_vec();
            let mut results = Vec::with_capacity(arguments.len());
            for &argument in &arguments {
                match self.shallow(argument, symbols) {
                    Shallow::Known(result) => results.push(result),
                    Shallow::NeedsArguments => stack.push(argument),
                }
            }
            if results.len() == arguments.len() {
                let new_arguments: Option<Vec<Value>> = results.into_iter().collect();
                let result = new_arguments.map(|arguments| symbols.function(functor, &arguments));
                self.cache.insert(top, result);
                stack.pop();
            }
        }
        self.cache[&term]
    }

    fn shallow(&self, term: Value, symbols: &mut Symbols) -> Shallow {
        match symbols.view(term) {
            View::Function(functor, []) => Shallow::Known(match self.values.get(&functor.name) {
                None => Some(term),
                Some(&Some(value)) if functor.negative => Unary::Negate.apply(symbols, value).ok(),
                Some(&value) => value,
            }),
            View::Function(..) => match self.cache.get(&term) {
                Some(&result) => Shallow::Known(result),
                None => Shallow::NeedsArguments,
            },
            _ => Shallow::Known(Some(term)),
        }
    }
}
