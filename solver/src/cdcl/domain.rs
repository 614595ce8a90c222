//! Applies `#heuristic` statements while their conditions are true (Gebser et al. 2013).

use std::mem::{Discriminant, discriminant, replace};

use hashbrown::HashMap;

use super::Cdcl;
use super::decide::Decider;
use crate::assignment::{Lit, Trail, Var};

/// A new value for one setting of a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Variables of a higher level are decided first.
    Level(i64),
    /// The value that a decision gives it. `None` leaves that to the phases.
    Sign(Option<bool>),
    /// What its bumps are multiplied by.
    Factor(f64),
}

/// A change, which takes effect unless one of its kind with a higher priority is in force.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Action {
    pub var: Var,
    pub change: Change,
    pub priority: i64,
}

impl Action {
    /// Identifies the setting that it changes.
    fn setting(&self) -> (Var, Discriminant<Change>) {
        (self.var, discriminant(&self.change))
    }

    /// Makes the change, and returns the change that takes it back.
    fn swap_into(&self, decider: &mut Decider) -> Change {
        let index = self.var.index();
        let var_count = decider.phases.len();
        match self.change {
            Change::Sign(sign) => Change::Sign(replace(&mut decider.phases[index].forced, sign)),
            Change::Factor(factor) => {
                decider.factors.resize(var_count, 1.0);
                Change::Factor(replace(&mut decider.factors[index], factor))
            }
            Change::Level(level) => {
                decider.heap.ranks.resize(var_count, 0);
                let previous = replace(&mut decider.heap.ranks[index], level);
                decider.heap.sift_up(self.var);
                decider.heap.sift_down(self.var);
                Change::Level(previous)
            }
        }
    }
}

/// Restores a setting when the condition at `position` of the trail is undone.
#[derive(Clone, Copy, Debug)]
struct Restore {
    position: usize,
    action: Action,
}

/// The conditional `#heuristic` statements, and which of them are in force.
#[derive(Clone, Debug, Default)]
pub(super) struct DomainHeuristic {
    actions_of_condition: HashMap<Lit, Vec<Action>>,
    /// By setting, the priority of the change in force.
    priorities: HashMap<(Var, Discriminant<Change>), i64>,
    /// In the order of the trail.
    restores: Vec<Restore>,
    /// The actions of the trail's literals before this position have been performed.
    applied: usize,
}

impl DomainHeuristic {
    /// Performs an action if its priority is high enough, and returns the action that takes it back.
    fn perform(&mut self, action: Action, decider: &mut Decider) -> Option<Action> {
        let in_force = self.priorities.entry(action.setting()).or_insert(i64::MIN);
        if action.priority < *in_force {
            return None;
        }
        let priority = replace(in_force, action.priority);
        Some(Action { var: action.var, change: action.swap_into(decider), priority })
    }

    /// Whether any action depends on the assignment.
    pub fn has_conditions(&self) -> bool {
        !self.actions_of_condition.is_empty()
    }

    /// Performs the actions whose conditions have become true.
    pub fn apply(&mut self, trail: &Trail, decider: &mut Decider) {
        if self.actions_of_condition.is_empty() {
            return;
        }
        for position in self.applied..trail.lits.len() {
            let actions = self.actions_of_condition.get(&trail.lits[position]).cloned().unwrap_or_default();
            for action in actions {
                if let Some(inverse) = self.perform(action, decider) {
                    self.restores.push(Restore { position, action: inverse });
                }
            }
        }
        self.applied = trail.lits.len();
    }

    /// Takes back the actions of the trail's literals from `position` on.
    #[inline]
    pub fn undo(&mut self, position: usize, decider: &mut Decider) {
        while let Some(Restore { action, .. }) = self.restores.pop_if(|restore| restore.position >= position)
        {
            action.swap_into(decider);
            self.priorities.insert(action.setting(), action.priority);
        }
        self.applied = self.applied.min(position);
    }
}

impl Cdcl {
    /// At level 0, adds an action that is in force while `condition` is true.
    pub fn add_heuristic(&mut self, action: Action, condition: Lit) {
        self.freeze(action.var.lit(true));
        self.freeze(condition);
        if self.trail.is_true(condition) {
            self.domain.perform(action, &mut self.decider);
        } else {
            self.domain.actions_of_condition.entry(condition).or_default().push(action);
        }
    }

    /// At level 0, starts the decision heuristic anew under the present tuning, without any actions.
    pub fn renew_heuristic(&mut self) {
        self.domain = DomainHeuristic::default();
        self.decider = self.decider.renewed(&self.tuning);
    }

    /// Adds to a variable's score, once.
    pub fn add_initial_score(&mut self, var: Var, score: f64) {
        self.freeze(var.lit(true));
        self.decider.add_score(var, score);
    }
}
