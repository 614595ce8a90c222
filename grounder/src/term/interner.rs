//! The two ways to get the value of a term: by adding it to the symbol table, or only by finding it there.

use super::functor::{Functor, Name};
use super::symbols::Symbols;
use super::value::Value;

/// A symbol table that may be unable to take new terms. The result for such a term is then `None`.
pub(crate) trait Interner {
    fn symbols(&self) -> &Symbols;

    fn try_number(&mut self, number: i64) -> Option<Value>;

    fn try_function(&mut self, functor: Functor, arguments: &[Value]) -> Option<Value>;

    fn try_name(&mut self, text: &str) -> Option<Name>;

    fn try_constant(&mut self, name: &str) -> Option<Value>;

    fn try_string(&mut self, text: &str) -> Option<Value>;
}

impl Interner for Symbols {
    #[inline(always)]
    fn symbols(&self) -> &Symbols {
        self
    }

    #[inline(always)]
    fn try_number(&mut self, number: i64) -> Option<Value> {
        Some(self.number(number))
    }

    #[inline(always)]
    fn try_function(&mut self, functor: Functor, arguments: &[Value]) -> Option<Value> {
        Some(self.function(functor, arguments))
    }

    fn try_name(&mut self, text: &str) -> Option<Name> {
        Some(self.name(text))
    }

    fn try_constant(&mut self, name: &str) -> Option<Value> {
        let name = self.name(name);
        Some(self.constant(name))
    }

    fn try_string(&mut self, text: &str) -> Option<Value> {
        Some(self.string(text))
    }
}

/// A symbol table that several threads read.
pub(crate) struct Frozen<'s>(pub &'s Symbols);

impl Interner for Frozen<'_> {
    #[inline(always)]
    fn symbols(&self) -> &Symbols {
        self.0
    }

    #[inline(always)]
    fn try_number(&mut self, number: i64) -> Option<Value> {
        Value::small(number)
    }

    #[inline(always)]
    fn try_function(&mut self, functor: Functor, arguments: &[Value]) -> Option<Value> {
        self.0.find_term(functor, arguments)
    }

    fn try_name(&mut self, text: &str) -> Option<Name> {
        self.0.find_name(text)
    }

    fn try_constant(&mut self, name: &str) -> Option<Value> {
        self.0.find_constant(name)
    }

    fn try_string(&mut self, text: &str) -> Option<Value> {
        self.0.find_string(text)
    }
}
