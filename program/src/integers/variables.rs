//! The names of the integer variables, their range before any constraint, and which of them are shown.

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::{Limit, Variable};
use crate::{ProgramLit, Symbol, SymbolView};

/// The greatest value of a variable in clingcon. The least is its negation.
pub const CLINGCON_LIMIT: i64 = (1 << 30) - 1;

/// The range that the user has chosen for all variables.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub least: Option<i64>,
    pub greatest: Option<i64>,
}

impl Limits {
    /// The range of new variables. By default it is clingcon's. If any number so far has a greater
    /// `magnitude` than fits there, it is that of 64 bits.
    pub(super) fn complete(self, magnitude: u64) -> [Limit; 2] {
        let chosen = [self.least, self.greatest].into_iter().flatten().map(i64::unsigned_abs);
        let is_wide = chosen.chain([magnitude]).any(|next| next > CLINGCON_LIMIT.unsigned_abs());
        let (least, greatest) =
            if is_wide { (i64::MIN, i64::MAX) } else { (-CLINGCON_LIMIT, CLINGCON_LIMIT) };
        let limit = |chosen: Option<i64>, default: i64| Limit {
            value: chosen.unwrap_or(default),
            is_default: chosen.is_none(),
        };
        [limit(self.least, least), limit(self.greatest, greatest)]
    }
}

/// A variable that a model shows if the condition is true.
#[derive(Clone, Copy, Debug)]
pub struct Shown {
    pub variable: Variable,
    pub condition: ProgramLit,
}

/// An element `name/arity` of `&show`.
#[derive(Clone, Debug)]
pub(super) struct ShownSignature {
    pub name: Symbol,
    pub arity: i64,
    pub condition: ProgramLit,
}

impl ShownSignature {
    fn matches(&self, symbol: &Symbol) -> bool {
        matches!(symbol.view(), SymbolView::Function { name, arguments, .. }
            if Some(name) == self.name.name() && arguments.len() as i64 == self.arity)
    }
}

/// The variables of all steps so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Variables {
    pub names: IndexSet<Symbol, FixedState>,
    /// Whether there has been a `&show`. Without one, all variables are shown.
    pub has_show: bool,
    pub shown: Vec<Shown>,
    pub shown_signatures: Vec<ShownSignature>,
}

impl Variables {
    /// The variable with this name, which is added if it is new.
    pub fn named(&mut self, name: &Symbol) -> Variable {
        let index = self.names.get_index_of(name).unwrap_or_else(|| self.names.insert_full(name.clone()).0);
        Variable(index as u32)
    }

    /// What a model can show, in the order of the names. A variable stands once for each of its conditions.
    pub fn all_shown(&self) -> Vec<Shown> {
        let mut all = self.shown.clone();
        for (index, name) in (0..).zip(&self.names) {
            let variable = Variable(index);
            if !self.has_show {
                all.push(Shown { variable, condition: ProgramLit::TRUE });
            }
            for signature in self.shown_signatures.iter().filter(|signature| signature.matches(name)) {
                all.push(Shown { variable, condition: signature.condition });
            }
        }
        all.sort_by_key(|shown| &self.names[shown.variable.index()]);
        all
    }
}
