//! The atoms that `--dom-mod` picks, and the modifiers that it gives them.

use wellset_program::{Atom, Directive, HeadKind, Modifier, Program, ProgramLit};

use crate::config::DomainDefaults;
use crate::translate::CyclicAtoms;

/// The bias of `--dom-mod=factor`.
const DEFAULT_FACTOR: i64 = 2;
/// The bias of `--dom-mod=init` is this times the group's level.
const DEFAULT_INIT: i64 = 100;

/// The literals of each kind that `--dom-mod` can pick, except the shown ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct AtomKinds {
    on_cycles: Vec<ProgramLit>,
    on_head_cycles: Vec<ProgramLit>,
    in_disjunctions: Vec<ProgramLit>,
    in_objective: Vec<ProgramLit>,
}

fn positive(atoms: &[Atom]) -> impl Iterator<Item = ProgramLit> {
    atoms.iter().map(|atom| atom.positive())
}

impl AtomKinds {
    pub fn of_step(step: &Program, cyclic_atoms: &CyclicAtoms) -> Self {
        let disjunctions =
            step.rules().filter(|rule| rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        let costly = step.directives.iter().filter_map(|directive| match *directive {
            Directive::Minimize { lit, weight, .. } => Some(if weight < 0 { !lit } else { lit }),
            _ => None,
        });
        Self {
            on_cycles: positive(&cyclic_atoms.on_cycles).collect(),
            on_head_cycles: positive(&cyclic_atoms.on_head_cycles).collect(),
            in_disjunctions: disjunctions.flat_map(|rule| positive(rule.head)).collect(),
            in_objective: costly.collect(),
        }
    }

    pub fn extend(&mut self, later: Self) {
        self.on_cycles.extend(later.on_cycles);
        self.on_head_cycles.extend(later.on_head_cycles);
        self.in_disjunctions.extend(later.in_disjunctions);
        self.in_objective.extend(later.in_objective);
    }

    pub fn forget_objective(&mut self) {
        self.in_objective.clear();
    }

    /// The groups that `--dom-mod` picks, the least important first. If it names no kind, that is `atoms`.
    pub fn picked_groups(
        &self,
        defaults: DomainDefaults,
        shown: impl Iterator<Item = ProgramLit>,
        atoms: impl Iterator<Item = Atom>,
    ) -> Vec<Vec<ProgramLit>> {
        let kinds = [
            (defaults.on_cycles, &self.on_cycles),
            (defaults.on_head_cycles, &self.on_head_cycles),
            (defaults.in_disjunctions, &self.in_disjunctions),
            (defaults.in_objective, &self.in_objective),
        ];
        let mut groups = Vec::new();
        for (is_picked, lits) in kinds {
            if is_picked {
                groups.push(lits.clone());
            }
        }
        if defaults.shown {
            groups.push(shown.collect());
        }
        if groups.is_empty() {
            groups.push(atoms.map(Atom::positive).collect());
        }
        groups
    }
}

/// The modifiers of `--dom-mod` for the group of this level, each with its bias.
pub(super) fn default_modifiers(defaults: DomainDefaults, level: i64) -> Vec<(Modifier, i64)> {
    let mut modifiers = Vec::new();
    if defaults.level {
        modifiers.push((Modifier::Level, level));
    }
    if let Some(is_true) = defaults.sign {
        modifiers.push((Modifier::Sign, if is_true { 1 } else { -1 }));
    }
    if defaults.factor {
        modifiers.push((Modifier::Factor, DEFAULT_FACTOR));
    }
    if defaults.init {
        modifiers.push((Modifier::Init, DEFAULT_INIT * level));
    }
    modifiers
}
