//! Divides the arguments of an atom into the key that selects rows, and the outputs that a row binds.

use hashbrown::HashMap;

use super::Compiler;
use crate::plan::instruction::{Op, Regs};
use crate::rule::{AtomPattern, FunctionPattern, Pattern, Reg, each_leaf};
use crate::store::{Shape, Slot};

/// How a generator reads an atom's relation.
#[derive(Default)]
pub(super) struct Access {
    pub shape: Shape,
    /// The register for each key slot of the shape.
    pub key: Regs,
    /// The register for each output slot.
    pub outputs: Regs,
}

/// What to do when a function term that is built from registers has never been interned.
#[derive(Clone, Copy)]
pub(super) enum IfNew {
    /// Fail, since no row can hold it.
    Fail,
    Intern,
}

/// How a register occurs in one atom.
#[derive(Default)]
struct LeafUse {
    occurrences: usize,
    /// Its number among the outputs, once it is one.
    output: Option<u32>,
}

impl Compiler<'_, '_> {
    /// The access for an atom by the present bindings. It emits the instructions that build the key's terms.
    pub(super) fn access(&mut self, atom: &AtomPattern) -> Access {
        let mut uses: HashMap<Reg, LeafUse> = HashMap::new();
        each_leaf(&atom.arguments, &mut |reg| uses.entry(reg).or_default().occurrences += 1);
        let mut access = Access::default();
        self.add_slots(&atom.arguments, &mut uses, &mut access);
        access
    }

    /// Emits the instructions that build patterns whose leaves are all bound, and returns their registers.
    pub(super) fn build_terms(&mut self, patterns: &[Pattern], if_new: IfNew) -> Regs {
        for pattern in patterns {
            let Some(function) = pattern.function.as_deref() else { continue };
            let functor = function.functor;
            let arguments = self.build_terms(&function.arguments, if_new);
            self.emit(match if_new {
                IfNew::Fail => Op::Find { result: pattern.reg, functor, arguments },
                IfNew::Intern => Op::Build { result: pattern.reg, functor, arguments },
            });
        }
        patterns.iter().map(|pattern| pattern.reg).collect()
    }

    fn add_slots(&mut self, patterns: &[Pattern], uses: &mut HashMap<Reg, LeafUse>, access: &mut Access) {
        for pattern in patterns {
            if self.planner.is_pattern_bound(pattern) {
                access.key.extend(self.build_terms(std::slice::from_ref(pattern), IfNew::Fail));
                access.shape.slots.push(Slot::Key);
            } else if let Some(FunctionPattern { functor, arguments }) = pattern.function.as_deref() {
                access.shape.slots.push(Slot::Function(*functor));
                self.add_slots(arguments, uses, access);
            } else {
                self.add_unbound_variable(pattern.reg, uses.entry(pattern.reg).or_default(), access);
            }
        }
    }

    fn add_unbound_variable(&self, reg: Reg, leaf_use: &mut LeafUse, access: &mut Access) {
        if let Some(output) = leaf_use.output {
            access.shape.slots.push(Slot::Repeat(output));
            return;
        }
        let is_never_read = leaf_use.occurrences == 1 && self.last_uses.of(reg) == self.now;
        if is_never_read && !self.planner.binds_all {
            access.shape.slots.push(Slot::Ignore);
            return;
        }
        leaf_use.output = Some(access.outputs.len() as u32);
        access.outputs.push(reg);
        // If an equation says that the variable is `(X,Y)`, a bound `X` joins the key.
        match self.lookahead.equations.partial_term(reg, &|part| self.planner.is_bound(part)) {
            Some(term) => {
                access.shape.slots.extend(term.slots);
                access.key.extend(term.key);
            }
            None => access.shape.slots.push(Slot::Output),
        }
    }
}
