//! The variables that are visible at one point of a statement, each with its register.

use hashbrown::HashMap;

use crate::rule::{Reg, Registers};
use crate::source::Span;
use crate::term::Name;

/// A variable as the user wrote it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub reg: Reg,
    /// Its first occurrence.
    pub span: Span,
}

/// The point at which an inner scope begins.
#[derive(Clone, Copy)]
pub(super) struct ScopeStart {
    first_variable: usize,
    /// The registers below this one belong to the outer scopes.
    pub first_reg: Reg,
}

/// A stack of variables.
#[derive(Default)]
pub(super) struct Scope {
    /// In the order of first occurrence, so outer ones come before inner ones.
    variables: Vec<Variable>,
    by_name: HashMap<Name, Reg>,
}

impl Scope {
    /// Begins an inner scope, whose registers start at `first_reg`.
    pub fn begin(&self, first_reg: Reg) -> ScopeStart {
        ScopeStart { first_variable: self.variables.len(), first_reg }
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variables that have been introduced since `start`.
    pub fn since(&self, start: ScopeStart) -> &[Variable] {
        &self.variables[start.first_variable..]
    }

    pub fn contains(&self, name: Name) -> bool {
        self.by_name.contains_key(&name)
    }

    /// The register of a named variable. It is introduced if it is not in scope.
    pub fn named(&mut self, name: Name, span: Span, registers: &mut Registers) -> Reg {
        *self.by_name.entry(name).or_insert_with(|| {
            let reg = registers.fresh();
            self.variables.push(Variable { name: Some(name), reg, span });
            reg
        })
    }

    /// Introduces a variable for one `_`, and returns its register.
    pub fn anonymous(&mut self, span: Span, registers: &mut Registers) -> Reg {
        let reg = registers.fresh();
        self.variables.push(Variable { name: None, reg, span });
        reg
    }

    /// Ends an inner scope.
    pub fn forget_since(&mut self, start: ScopeStart) {
        for variable in self.variables.drain(start.first_variable..) {
            if let Some(name) = variable.name {
                self.by_name.remove(&name);
            }
        }
    }

    /// Removes each `_` since `start` whose register is among `regs`, and returns those registers.
    pub fn take_anonymous(&mut self, start: ScopeStart, regs: &[Reg]) -> Vec<Reg> {
        let is_taken = |variable: &mut Variable| variable.name.is_none() && regs.contains(&variable.reg);
        self.variables.extract_if(start.first_variable.., is_taken).map(|variable| variable.reg).collect()
    }
}
