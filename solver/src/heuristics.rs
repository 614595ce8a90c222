//! Hands `#heuristic` statements and `--dom-mod` to the engine, and keeps what `domRec` needs of them
//! (Gebser et al. 2013).

use std::collections::BTreeMap;

use hashbrown::HashSet;
use wellset_program::{Atom, Directive, HeadKind, Heuristic, Modifier, Program, ProgramLit};

use crate::cdcl::{Action, Change, Engine, Lit, Trail, Var};
use crate::config::DomainDefaults;
use crate::translate::{Structure, lit_of};

/// Any `#heuristic` statement beats `--dom-mod`.
const DEFAULT_PRIORITY: i64 = -1;

/// The value given with the highest priority so far.
#[derive(Clone, Copy, Debug)]
struct Setting<T> {
    value: T,
    priority: i64,
}

impl<T> Setting<T> {
    fn offer(&mut self, value: T, priority: i64) {
        if priority >= self.priority {
            *self = Self { value, priority };
        }
    }
}

/// A literal of the program that a heuristic speaks of, with the settings that hold unconditionally.
#[derive(Clone, Debug)]
struct Target {
    /// While it is open, no other target has its variable, so that none overwrites what the engine holds for another.
    lit: Lit,
    level: Setting<i64>,
    /// Whether the literal should be true.
    sign: Setting<Option<bool>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heuristics {
    targets: BTreeMap<ProgramLit, Target>,
    taken: HashSet<Var>,
}

/// One modifier for one literal of the program.
struct Modification {
    target: ProgramLit,
    modifier: Modifier,
    bias: i64,
    priority: i64,
    condition: Lit,
}

impl Heuristics {
    /// `lits` has the engine's literal for each atom.
    pub fn add(&mut self, engine: &mut Engine, lits: &[Lit], heuristic: Heuristic) {
        let Heuristic { atom, modifier, bias, priority, condition } = heuristic;
        let condition = lit_of(lits, condition);
        let modification = Modification { target: atom.positive(), modifier, bias, priority, condition };
        self.modify(engine, lits, &modification);
    }

    /// Applies `--dom-mod` to groups of literals, each of which outranks those before it.
    pub fn add_defaults(
        &mut self,
        engine: &mut Engine,
        lits: &[Lit],
        defaults: DomainDefaults,
        groups: Vec<Vec<ProgramLit>>,
    ) {
        for (level, group) in (1..).zip(groups) {
            let modifiers = [
                defaults.level.then_some((Modifier::Level, level)),
                defaults.sign.map(|is_true| (Modifier::Sign, if is_true { 1 } else { -1 })),
                defaults.factor.then_some((Modifier::Factor, 2)),
                defaults.init.then_some((Modifier::Init, 100 * level)),
            ];
            for target in group {
                for (modifier, bias) in modifiers.into_iter().flatten() {
                    let modification = Modification {
                        target,
                        modifier,
                        bias,
                        priority: DEFAULT_PRIORITY,
                        condition: Lit::TRUE,
                    };
                    self.modify(engine, lits, &modification);
                }
            }
        }
    }

    fn modify(&mut self, engine: &mut Engine, lits: &[Lit], modification: &Modification) {
        let Modification { target, modifier, bias, priority, condition } = *modification;
        let shared = lit_of(lits, target);
        let is_unconditional = engine.trail.is_true(condition);
        let target = self.target(engine, target, shared);
        let lit = target.lit;
        let (level, sign) = match modifier {
            Modifier::Level => (Some(bias), None),
            Modifier::Sign => (None, Some((bias != 0).then_some(bias > 0))),
            Modifier::True => (Some(bias), Some(Some(true))),
            Modifier::False => (Some(bias), Some(Some(false))),
            Modifier::Factor => {
                let change = Change::Factor(bias.clamp(1, 1 << 16) as f64);
                return engine.add_heuristic(Action { var: lit.var(), change, priority }, condition);
            }
            Modifier::Init if is_unconditional => return engine.add_initial_score(lit.var(), bias as f64),
            Modifier::Init => return,
        };
        if let Some(level) = level {
            engine
                .add_heuristic(Action { var: lit.var(), change: Change::Level(level), priority }, condition);
            if is_unconditional {
                target.level.offer(level, priority);
            }
        }
        if let Some(sign) = sign {
            let change = Change::Sign(sign.map(|is_true| is_true == lit.is_positive()));
            engine.add_heuristic(Action { var: lit.var(), change, priority }, condition);
            if is_unconditional {
                target.sign.offer(sign, priority);
            }
        }
    }

    /// The first target keeps the variable that the translation gave it. Any other gets an equivalent one,
    /// unless its value is fixed.
    fn target(&mut self, engine: &mut Engine, target: ProgramLit, shared: Lit) -> &mut Target {
        self.targets.entry(target).or_insert_with(|| {
            let mut lit = shared;
            if engine.trail.is_open(shared) && !self.taken.insert(shared.var()) {
                lit = engine.new_lit(false);
                engine.add_clause(&[!lit, shared]);
                engine.add_clause(&[lit, !shared]);
            }
            engine.freeze(lit);
            let level = Setting { value: 0, priority: i64::MIN };
            let sign = Setting { value: None, priority: i64::MIN };
            Target { lit, level, sign }
        })
    }

    /// Drops what was said of an atom, which is about to get a new literal.
    pub fn forget(&mut self, atom: Atom) {
        self.targets.remove(&atom.positive());
        self.targets.remove(&atom.negative());
    }

    /// The literals of which a later model must have one, or the model on the trail is at least as
    /// good. A target without a sign only tells models apart. `None` if no target has a positive level.
    pub fn ways_to_improve(&self, trail: &Trail) -> Option<Vec<Lit>> {
        let mut ranked = self.targets.values().filter(|target| target.level.value > 0).peekable();
        ranked.peek()?;
        let mut ways = Vec::new();
        for target in ranked {
            let is_true = trail.is_true(target.lit);
            if target.sign.value != Some(is_true) {
                ways.push(target.lit.negated_if(is_true));
            }
        }
        Some(ways)
    }
}

/// The groups of a step's literals that `--dom-mod` picks, the least important first.
pub(crate) fn picked_groups(
    defaults: DomainDefaults,
    program: &Program,
    structure: &Structure,
    shown: impl Iterator<Item = ProgramLit>,
    new_atoms: &[Atom],
) -> Vec<Vec<ProgramLit>> {
    let positive = |atoms: &[Atom]| atoms.iter().map(|atom| atom.positive()).collect::<Vec<_>>();
    let mut groups = Vec::new();
    if defaults.on_cycles {
        groups.push(positive(&structure.on_cycles));
    }
    if defaults.on_head_cycles {
        groups.push(positive(&structure.on_head_cycles));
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
