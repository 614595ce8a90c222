//! Turns statements into [`Rule`](crate::rule::Rule)s: applies constants, expands pools, flattens terms to
//! goals over registers, and checks that every variable is safe.
//!
//! The entry is [`Rewriter::statement`]. A statement is rewritten in two passes. The first covers all that
//! stands outside aggregate elements and conditional literals, and so meets exactly the global variables. In
//! the second, any variable that is still unknown is local to its element.

mod aggregates;
mod body;
mod bounds;
mod built_in_atoms;
mod choice;
mod closure;
mod coins;
mod constants;
mod definitions;
pub(crate) mod facts;
mod head;
mod literals;
mod odometer;
pub(crate) mod refusals;
mod safety;
mod scope;
mod statement;
mod terms;
mod theories;
mod theory_atoms;
mod theory_terms;
mod undefined;

pub(crate) use closure::Closure;
pub(crate) use constants::Constants;
pub(crate) use theories::check_theories;
pub(crate) use undefined::UndefinedAtoms;

use wellset_program::Interrupt;
use wellset_program::integers::IntegerTheory;

use crate::rule::{Goal, Reg, RuleSet};
use crate::source::diagnostic::Report;
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::syntax::theory::TheoryDefinition;
use crate::term::{Symbols, Value};
use odometer::Odometer;
use scope::{Scope, ScopeStart, Variable};

/// Rewrites statements one after the other.
pub(crate) struct Rewriter<'a> {
    pub symbols: &'a mut Symbols,
    pub store: &'a mut Store,
    pub constants: &'a mut Constants,
    /// The values of the parameters of the statements' part.
    pub part_arguments: &'a [Value],
    pub theories: &'a [TheoryDefinition],
    /// The grammar and the meaning of the built-in theory atoms, if they are in use.
    pub built_in_theory: Option<&'a TheoryDefinition>,
    pub integer_theory: Option<IntegerTheory>,
    pub sources: &'a SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a Interrupt,
    /// Receives the rules.
    pub out: &'a mut RuleSet,
    /// Receives the statements that turn out to be facts, such as `p(1+1).`
    pub facts: &'a mut Vec<Fact>,
    /// Whether auxiliary predicates and direct facts may stand in for parts of the source. They may not if
    /// the rules are kept for explanations, or if the semantics could tell the difference.
    pub may_restructure: bool,
    /// Whether the rules are kept for explanations or analyses.
    pub keeps_rules: bool,
    /// Whether a call of an external function is an error, because there is nobody to answer it.
    pub refuses_calls: bool,
    /// What the rules are for, if that can never call a function.
    pub task_without_calls: Option<&'static str>,
    /// Starts as the default.
    pub current: CurrentStatement,
}

/// A fact that the rewriter has computed from a statement.
pub(crate) struct Fact {
    pub predicate: Predicate,
    pub arguments: Vec<Value>,
}

/// The state for the statement that is being rewritten.
#[derive(Default)]
pub(crate) struct CurrentStatement {
    span: Span,
    scope: Scope,
    odometer: Odometer,
    /// The variables found unsafe so far, global or local.
    unsafe_variables: Vec<Variable>,
    /// The arithmetic goals of the body. They can bound a variable inside an element too.
    body_arithmetic: Vec<Goal>,
}

impl Rewriter<'_> {
    /// Calls `rewrite` once for each way to resolve the pools that it meets. The variables that a call
    /// introduces are local to it.
    fn for_each_unpooling(&mut self, mut rewrite: impl FnMut(&mut Self)) {
        let outer_odometer = std::mem::take(&mut self.current.odometer);
        let start = self.begin_scope();
        loop {
            rewrite(self);
            self.current.scope.forget_since(start);
            if !self.current.odometer.advance() || self.interrupt.is_raised() {
                break;
            }
        }
        self.current.odometer = outer_odometer;
    }

    /// Marks the present point, so that the variables and registers made after it can be told apart.
    fn begin_scope(&self) -> ScopeStart {
        self.current.scope.begin(self.out.registers.next_reg())
    }

    /// The registers among `regs` that pass a test and are not constants, sorted and each once.
    fn variables_among(&self, mut regs: Vec<Reg>, test: impl Fn(Reg) -> bool) -> Vec<Reg> {
        regs.retain(|&reg| test(reg));
        self.out.registers.variables_among(regs)
    }
}
