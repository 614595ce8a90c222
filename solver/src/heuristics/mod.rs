//! Hands `#heuristic` statements and `--dom-mod` to the search (Gebser et al. 2013), and keeps what
//! `--enum-mode=domRec` needs to know of them.

mod defaults;

pub(crate) use defaults::AtomKinds;

use std::collections::BTreeMap;

use hashbrown::HashSet;
use wellset_program::{Atom, Heuristic, Modifier, ProgramLit};

use crate::assignment::{Lit, Trail, Var};
use crate::cdcl::{Action, Cdcl, Change};
use crate::config::DomainDefaults;
use crate::translate::AtomLits;
use defaults::default_modifiers;

/// The priority of `--dom-mod`, which any `#heuristic` statement overrides.
const DEFAULT_PRIORITY: i64 = -1;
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

impl Target {
    fn new(lit: Lit) -> Self {
        Self { lit, level: Setting::unset(0), sign: Setting::unset(None) }
    }
}

/// One modifier for one literal of the program.
#[derive(Clone, Copy, Debug)]
struct Modification {
    target: ProgramLit,
    modifier: Modifier,
    bias: i64,
    priority: i64,
    condition: Lit,
}

/// The heuristics of all steps so far. They are kept even while they do not count, since a later search
/// may switch them on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heuristics {
    statements: Vec<Modification>,
    /// The search has been given the statements before this one.
    applied: usize,
    pub kinds: AtomKinds,
    targets: BTreeMap<ProgramLit, Target>,
    /// The variables that belong to a target.
    taken: HashSet<Var>,
}

impl Heuristics {
    /// Records a `#heuristic` statement.
    pub fn add(&mut self, lits: &AtomLits, heuristic: Heuristic) {
        let Heuristic { atom, modifier, bias, priority, condition } = heuristic;
        let condition = lits.of(condition);
        self.statements.push(Modification { target: atom.positive(), modifier, bias, priority, condition });
    }

    /// Gives the search the statements that it does not have yet.
    pub fn apply_statements(&mut self, cdcl: &mut Cdcl, lits: &AtomLits) {
        for index in self.applied..self.statements.len() {
            self.modify(cdcl, lits, self.statements[index]);
        }
        self.applied = self.statements.len();
    }

    /// Takes note that the search has forgotten all settings.
    pub fn unapply(&mut self) {
        self.applied = 0;
        for target in self.targets.values_mut() {
            *target = Target::new(target.lit);
        }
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
            Target::new(lit)
        })
    }

    /// Drops the settings of the atoms that are about to get new literals.
    pub fn forget(&mut self, retired: &BTreeMap<Atom, Atom>) {
        for atom in retired.keys() {
            self.targets.remove(&atom.positive());
            self.targets.remove(&atom.negative());
        }
        let stays = |statement: &Modification| !retired.contains_key(&statement.target.atom());
        self.applied = self.statements[..self.applied].iter().filter(|statement| stays(statement)).count();
        self.statements.retain(stays);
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
