//! Hands `#heuristic` statements and `--dom-mod` to the search (Gebser et al. 2013), and keeps what
//! `--enum-mode=domRec` needs to know of them.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use wellset_program::{Atom, Directive, HeadKind, Heuristic, Modifier, Program, ProgramLit};

use crate::assignment::{Lit, Trail, Var};
use crate::cdcl::{Action, Cdcl, Change};
use crate::config::DomainDefaults;
use crate::translate::{AtomLits, CyclicAtoms};

/// The priority of `--dom-mod`, which any `#heuristic` statement overrides.
const DEFAULT_PRIORITY: i64 = -1;
/// The bias of `--dom-mod=factor`.
const DEFAULT_FACTOR: i64 = 2;
/// The bias of `--dom-mod=init` is this times the group's level.
const DEFAULT_INIT: i64 = 100;
const LARGEST_FACTOR: i64 = 1 << 16;

/// The value given with the highest priority so far.
#[derive(Clone, Copy, Debug)]
struct Setting<T> {
    value: T,
    priority: i64,
}

impl<T> Setting<T> {
    fn unset(value: T) -> Self {
        Self { value, priority: i64::MIN }
    }

    fn offer(&mut self, value: T, priority: i64) {
        if priority >= self.priority {
            *self = Self { value, priority };
        }
    }
}

/// A literal of the program that a heuristic names, with its unconditional settings.
#[derive(Clone, Debug)]
struct Target {
    /// The search's literal. If it is open, no other target has its variable, so that the settings of
    /// equivalent atoms do not overwrite each other.
    lit: Lit,
    level: Setting<i64>,
    /// The value that the literal should have, if any.
    sign: Setting<Option<bool>>,
}

/// One modifier for one literal of the program.
#[derive(Clone, Copy)]
struct Modification {
    target: ProgramLit,
    modifier: Modifier,
    bias: i64,
    priority: i64,
    condition: Lit,
}

/// The targets of all heuristics so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heuristics {
    targets: BTreeMap<ProgramLit, Target>,
    /// The variables that belong to a target.
    taken: HashSet<Var>,
}

impl Heuristics {
    /// Adds a `#heuristic` statement.
    pub fn add(&mut self, cdcl: &mut Cdcl, lits: &AtomLits, heuristic: Heuristic) {
        let Heuristic { atom, modifier, bias, priority, condition } = heuristic;
        let condition = lits.of(condition);
        self.modify(
            cdcl,
            lits,
            Modification { target: atom.positive(), modifier, bias, priority, condition },
        );
    }

    /// Applies `--dom-mod` to groups of literals. Each group gets a higher level than the one before.
    pub fn add_defaults(
        &mut self,
        cdcl: &mut Cdcl,
        lits: &AtomLits,
        defaults: DomainDefaults,
        groups: Vec<Vec<ProgramLit>>,
    ) {
        for (level, group) in (1..).zip(groups) {
            let modifiers = default_modifiers(defaults, level);
            for target in group {
                for &(modifier, bias) in &modifiers {
                    let priority = DEFAULT_PRIORITY;
                    let condition = Lit::TRUE;
                    self.modify(cdcl, lits, Modification { target, modifier, bias, priority, condition });
                }
            }
        }
    }

    fn modify(&mut self, cdcl: &mut Cdcl, lits: &AtomLits, modification: Modification) {
        let Modification { target, modifier, bias, priority, condition } = modification;
        let is_unconditional = cdcl.trail.is_true(condition);
        let target = self.target(cdcl, target, lits.of(target));
        let var = target.lit.var();

        if matches!(modifier, Modifier::Level | Modifier::True | Modifier::False) {
            cdcl.add_heuristic(Action { var, change: Change::Level(bias), priority }, condition);
            if is_unconditional {
                target.level.offer(bias, priority);
            }
        }
        let mut set_sign = |sign: Option<bool>| {
            let phase = sign.map(|is_true| is_true == target.lit.is_positive());
            cdcl.add_heuristic(Action { var, change: Change::Sign(phase), priority }, condition);
            if is_unconditional {
                target.sign.offer(sign, priority);
            }
        };
        match modifier {
            Modifier::True => set_sign(Some(true)),
            Modifier::False => set_sign(Some(false)),
            Modifier::Sign if bias == 0 => set_sign(None),
            Modifier::Sign => set_sign(Some(bias > 0)),
            Modifier::Factor => {
                let change = Change::Factor(bias.clamp(1, LARGEST_FACTOR) as f64);
                cdcl.add_heuristic(Action { var, change, priority }, condition);
            }
            Modifier::Init if is_unconditional => cdcl.add_initial_score(var, bias as f64),
            Modifier::Init | Modifier::Level => {}
        }
    }

    /// The target for a literal of the program, which the translation has mapped to `translated`.
    /// If another target has that variable, this one gets a new, equivalent one.
    fn target(&mut self, cdcl: &mut Cdcl, target: ProgramLit, translated: Lit) -> &mut Target {
        self.targets.entry(target).or_insert_with(|| {
            let mut lit = translated;
            if cdcl.trail.is_open(translated) && !self.taken.insert(translated.var()) {
                lit = cdcl.new_lit(false);
                cdcl.add_clause(&[!lit, translated]);
                cdcl.add_clause(&[lit, !translated]);
            }
            cdcl.freeze(lit);
            Target { lit, level: Setting::unset(0), sign: Setting::unset(None) }
        })
    }

    /// Drops the settings of an atom, which is about to get a new literal.
    pub fn forget(&mut self, atom: Atom) {
        self.targets.remove(&atom.positive());
        self.targets.remove(&atom.negative());
    }

    /// For `domRec`: the clause that excludes the model on the trail, and all that are no better than it.
    ///
    /// Only targets with a positive level count, and without any the result is `None`. The clause asks that
    /// one which lacks its preferred sign changes its value. A target without a sign may change either way.
    pub fn improvement_clause(&self, trail: &Trail) -> Option<Vec<Lit>> {
        let mut ranked = self.targets.values().filter(|target| target.level.value > 0).peekable();
        ranked.peek()?;
        let mut clause = Vec::new();
        for target in ranked {
            let is_true = trail.is_true(target.lit);
            if target.sign.value != Some(is_true) {
                clause.push(target.lit.negated_if(is_true));
            }
        }
        Some(clause)
    }
}

/// The modifiers of `--dom-mod` for the group of this level, each with its bias.
fn default_modifiers(defaults: DomainDefaults, level: i64) -> Vec<(Modifier, i64)> {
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

/// The groups of a step's literals that `--dom-mod` picks, the least important first.
pub(crate) fn picked_groups(
    defaults: DomainDefaults,
    program: &Program,
    cyclic_atoms: &CyclicAtoms,
    shown: impl Iterator<Item = ProgramLit>,
    new_atoms: &[Atom],
) -> Vec<Vec<ProgramLit>> {
    let positive = |atoms: &[Atom]| atoms.iter().map(|atom| atom.positive()).collect::<Vec<_>>();
    let mut groups = Vec::new();
    if defaults.on_cycles {
        groups.push(positive(&cyclic_atoms.on_cycles));
    }
    if defaults.on_head_cycles {
        groups.push(positive(&cyclic_atoms.on_head_cycles));
    }
    if defaults.in_disjunctions {
        let disjunctions =
            program.rules().filter(|rule| rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        groups.push(disjunctions.flat_map(|rule| positive(rule.head)).collect());
    }
    if defaults.in_objective {
        let costly = program.directives.iter().filter_map(|directive| match *directive {
            Directive::Minimize { lit, weight, .. } => Some(if weight < 0 { !lit } else { lit }),
            _ => None,
        });
        groups.push(costly.collect());
    }
    if defaults.shown {
        groups.push(shown.collect());
    }
    if groups.is_empty() {
        groups.push(positive(new_atoms));
    }
    groups
}
