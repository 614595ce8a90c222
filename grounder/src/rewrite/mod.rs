//! Statements to rules: applies constants, expands pools, flattens terms, and checks safety.

mod body;
mod bounds;
mod constants;
mod head;
mod parts;
pub(crate) mod refusals;
mod safety;
mod terms;
mod undefined;

pub(crate) use constants::Constants;
pub(crate) use safety::Closure;
pub(crate) use undefined::warn_of_undefined_atoms;

use hashbrown::HashMap;

use crate::rule::{Reg, RuleSet, Variable};
use crate::source::diagnostic::Report;
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::{Name, Symbols, Value};

/// Steps through every combination of the choices that a pass over a statement meets.
#[derive(Default)]
struct Odometer {
    /// The alternative taken at each choice, and how many there are.
    choices: Vec<(usize, usize)>,
    next: usize,
    /// The choices of this pass that pick a link of a chain, not from a pool.
    links: Vec<usize>,
}

impl Odometer {
    fn pick(&mut self, alternatives: usize) -> usize {
        if self.next == self.choices.len() {
            self.choices.push((0, alternatives));
        }
        self.next += 1;
        self.choices[self.next - 1].0
    }

    fn pick_link(&mut self, links: usize) -> usize {
        self.links.push(self.next);
        self.pick(links)
    }

    /// The alternatives that this pass has taken from pools.
    fn pools(&self) -> impl Iterator<Item = usize> {
        (0..self.next).filter(|choice| !self.links.contains(choice)).map(|choice| self.choices[choice].0)
    }

    fn advance(&mut self) -> bool {
        self.next = 0;
        self.links.clear();
        while let Some((taken, alternatives)) = self.choices.pop() {
            if taken + 1 < alternatives {
                self.choices.push((taken + 1, alternatives));
                return true;
            }
        }
        false
    }
}

pub(crate) struct Rewriter<'a> {
    pub symbols: &'a mut Symbols,
    pub store: &'a mut Store,
    pub constants: &'a mut Constants,
    pub sources: &'a SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a wellset_program::Interrupt,
    pub out: &'a mut RuleSet,
    /// Statements that turned out to be plain facts.
    pub facts: &'a mut Vec<(Predicate, Vec<Value>)>,
    /// Whether auxiliary predicates and direct facts may stand in for parts of the source.
    pub may_restructure: bool,
    pub scope: Scope,
}

/// The variables in sight while one statement is rewritten.
#[derive(Default)]
pub(crate) struct Scope {
    odometer: Odometer,
    by_name: HashMap<Name, Reg>,
    /// In the order of first occurrence, globals before locals.
    variables: Vec<Variable>,
    statement: Span,
    /// The global variables that nothing binds, and the local ones.
    unsafe_variables: Vec<Variable>,
    /// What the rule's body says of its variables' bounds, for use inside elements.
    comparisons: Vec<crate::rule::Goal>,
}

impl Rewriter<'_> {
    /// Runs `rewrite` once for each way to resolve the pools that it meets, with its own locals.
    fn each_alternative(&mut self, mut rewrite: impl FnMut(&mut Self)) {
        let outer = std::mem::take(&mut self.scope.odometer);
        let visible = self.scope.variables.len();
        loop {
            rewrite(self);
            for name in self.scope.variables.drain(visible..).filter_map(|variable| variable.name) {
                self.scope.by_name.remove(&name);
            }
            if !self.scope.odometer.advance() || self.interrupt.is_raised() {
                break;
            }
        }
        self.scope.odometer = outer;
    }

    /// Marks where a scope's variables and registers begin.
    fn mark(&self) -> Mark {
        Mark { variables: self.scope.variables.len(), first_reg: Reg(self.out.registers.values.len() as u32) }
    }
}

#[derive(Clone, Copy)]
struct Mark {
    variables: usize,
    first_reg: Reg,
}
