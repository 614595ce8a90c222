//! Applies `#heuristic` statements while their conditions are true.

use hashbrown::HashMap;

use super::decide::Decider;
use super::{Engine, Lit, Trail, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Level(i64),
    Sign(Option<bool>),
    Factor(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Action {
    pub var: Var,
    pub change: Change,
    pub priority: i64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Domain {
    by_condition: HashMap<Lit, Vec<Action>>,
    /// The priority of the change in force, for each variable and kind of change.
    priorities: HashMap<(Var, std::mem::Discriminant<Change>), i64>,
    /// What to restore when the trail is cut at or before a position.
    undo: Vec<(usize, Action)>,
    applied: usize,
}

impl Domain {
    fn perform(&mut self, action: Action, decider: &mut Decider) -> Option<Action> {
        let priority =
            self.priorities.entry((action.var, std::mem::discriminant(&action.change))).or_insert(i64::MIN);
        (action.priority >= *priority).then(|| Action {
            change: swap(action, decider),
            priority: std::mem::replace(priority, action.priority),
            ..action
        })
    }

    pub(super) fn apply(&mut self, trail: &Trail, decider: &mut Decider) {
        if self.by_condition.is_empty() {
            return;
        }
        for position in self.applied..trail.lits.len() {
            for action in self.by_condition.get(&trail.lits[position]).cloned().unwrap_or_default() {
                let previous = self.perform(action, decider);
                self.undo.extend(previous.map(|previous| (position, previous)));
            }
        }
        self.applied = trail.lits.len();
    }

    #[inline]
    pub(super) fn undo(&mut self, start: usize, decider: &mut Decider) {
        while let Some((_, action)) = self.undo.pop_if(|(position, _)| *position >= start) {
            swap(action, decider);
            self.priorities.insert((action.var, std::mem::discriminant(&action.change)), action.priority);
        }
        self.applied = self.applied.min(start);
    }
}

/// Makes a change, and returns the change that takes it back.
fn swap(action: Action, decider: &mut Decider) -> Change {
    let (var, vars) = (action.var, decider.phases.len());
    match action.change {
        Change::Sign(sign) => Change::Sign(std::mem::replace(&mut decider.phases[var.index()].forced, sign)),
        Change::Factor(factor) => {
            decider.factors.resize(vars, 1.0);
            Change::Factor(std::mem::replace(&mut decider.factors[var.index()], factor))
        }
        Change::Level(level) => {
            decider.heap.ranks.resize(vars, 0);
            let previous = std::mem::replace(&mut decider.heap.ranks[var.index()], level);
            decider.heap.raised(var);
            decider.heap.lowered(var);
            Change::Level(previous)
        }
    }
}

impl Engine {
    pub fn add_heuristic(&mut self, action: Action, condition: Lit) {
        self.freeze(action.var.lit(true));
        self.freeze(condition);
        if self.trail.is_true(condition) {
            self.domain.perform(action, &mut self.decider);
        } else {
            self.domain.by_condition.entry(condition).or_default().push(action);
        }
    }

    pub fn add_initial_score(&mut self, var: Var, score: f64) {
        self.freeze(var.lit(true));
        self.decider.add_score(var, score);
    }
}
