//! A propagator that enforces clauses in many ways, and asserts that the solver keeps its contract.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, RwLock};

use fastrand::Rng;
use wellset_solver::user::{Assignment, BoxError, ClauseOptions, Literal, PropagateControl, UserPropagator};

/// When and how a clause is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// By `propagate`, when a change leaves it at most one literal.
    Eager,
    /// By `propagate`, when a change makes it false.
    Lazy,
    /// By any check at which it is false.
    Checked,
    /// By every check, whatever its value.
    Repeated,
    /// Locked, and only by the first check in each thread that finds it false.
    Once,
    /// As `Once` in each search, over a volatile literal that equals two of its literals.
    Volatile,
}

pub const METHODS: [Method; 6] =
    [Method::Eager, Method::Lazy, Method::Checked, Method::Repeated, Method::Once, Method::Volatile];

#[derive(Clone, Debug)]
pub struct Constraint {
    pub clause: Vec<Literal>,
    pub method: Method,
    pub options: ClauseOptions,
}

#[derive(Debug, Default)]
pub struct ThreadState {
    /// The watched literals that are true, going by the calls alone.
    pub known: BTreeSet<Literal>,
    /// The changes of each level above 0.
    pub frames: Vec<(u32, Vec<Literal>)>,
    /// `known` at the last check.
    pub checked: BTreeSet<Literal>,
    added_once: BTreeSet<Vec<Literal>>,
    /// These three last for one search.
    encoded: BTreeSet<Vec<Literal>>,
    volatile: BTreeSet<Literal>,
    waiting: Vec<Vec<Literal>>,
}

#[derive(Default)]
pub struct Enforcer {
    pub constraints: RwLock<Vec<Constraint>>,
    pub watched: RwLock<BTreeSet<Literal>>,
    pub threads: [Mutex<ThreadState>; 3],
    /// Set while the caller looks at a model, if all checks are total ones.
    pub forbids_checks: AtomicBool,
    pub decides: bool,
    /// Whether it goes on adding clauses after it has been told to stop.
    pub is_stubborn: bool,
}

impl ThreadState {
    pub fn end_search(&mut self) {
        assert_eq!(self.frames, [], "all levels are undone");
        self.known.retain(|literal| !self.volatile.contains(literal));
        self.encoded.clear();
        self.volatile.clear();
        self.waiting.clear();
    }

    /// Returns whether the callback may go on.
    fn add_waiting(&mut self, control: &mut PropagateControl<'_>) -> Result<bool, BoxError> {
        while let Some(clause) = self.waiting.pop() {
            if !control.add_clause(&clause, ClauseOptions { is_tagged: false, is_locked: true })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn encode(&mut self, control: &mut PropagateControl<'_>, clause: &[Literal]) -> Result<bool, BoxError> {
        let either = control.add_literal();
        assert_eq!(either.variable() as usize, control.assignment().variable_count());
        control.add_watch(either)?;
        self.volatile.insert(either);
        let (pair, rest) = clause.split_at(clause.len().min(2));
        self.waiting.push([rest, &[either]].concat());
        self.waiting.push([pair, &[!either]].concat());
        self.waiting.extend(pair.iter().map(|&literal| vec![!literal, either]));
        self.add_waiting(control)
    }
}

fn assert_consistent(assignment: &Assignment<'_>) -> Result<(), BoxError> {
    let mut position = 0;
    for level in 0..=assignment.decision_level() {
        let range = assignment.trail_range(level)?;
        assert_eq!(range.start, position);
        assert_eq!(assignment.trail_at(position), Some(assignment.decision(level)?));
        position = range.end;
        for literal in assignment.trail().take(range.end).skip(range.start) {
            assert_eq!(assignment.level(literal)?, Some(level));
            assert!(assignment.is_true(literal)? && assignment.is_false(!literal)?);
        }
    }
    assert_eq!(position, assignment.trail().len());
    assert!(assignment.root_level() <= assignment.decision_level() && !assignment.has_conflict());
    Ok(())
}

impl UserPropagator for Enforcer {
    fn propagate(&self, control: &mut PropagateControl<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        let state = &mut *self.threads[control.thread()].lock().unwrap();
        let level = control.assignment().decision_level();
        assert_consistent(&control.assignment())?;
        assert!(!changes.is_empty());
        for &change in changes {
            assert!(control.has_watch(change)? && control.assignment().level(change)? == Some(level));
            assert!(state.known.insert(change) && !state.known.contains(&!change));
        }
        match state.frames.last_mut() {
            Some((top, earlier)) if *top >= level => {
                assert_eq!(*top, level);
                earlier.extend(changes);
            }
            _ if level > 0 => state.frames.push((level, changes.to_vec())),
            _ => {}
        }

        let mut may_go_on = state.add_waiting(control)?;
        for Constraint { clause, method, options } in self.constraints.read().unwrap().iter() {
            let left = clause.iter().filter(|&&literal| !state.known.contains(&!literal)).count();
            let is_due = (*method == Method::Eager && left <= 1) || (*method == Method::Lazy && left == 0);
            let is_touched = clause.iter().any(|&literal| changes.contains(&!literal));
            if is_due && is_touched && (may_go_on || self.is_stubborn) {
                let goes_on = control.add_clause(clause, *options)? && (left == 0 || control.propagate());
                assert!(may_go_on || !goes_on);
                may_go_on = goes_on;
            }
        }
        assert_eq!(control.assignment().decision_level(), level);
        Ok(())
    }

    fn undo(&self, thread: usize, assignment: &Assignment<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        let mut state = self.threads[thread].lock().unwrap();
        if changes.is_empty() {
            assert!(state.frames.last().is_none_or(|(top, _)| *top < assignment.decision_level()));
            return Ok(());
        }
        assert_eq!(state.frames.pop(), Some((assignment.decision_level(), changes.to_vec())));
        for change in changes {
            assert!(state.known.remove(change) && assignment.value(*change)?.is_none());
        }
        Ok(())
    }

    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        assert!(!self.forbids_checks.load(Ordering::SeqCst));
        let state = &mut *self.threads[control.thread()].lock().unwrap();
        assert_consistent(&control.assignment())?;
        let watched = self.watched.read().unwrap();
        let is_watched = |literal: &Literal| watched.contains(literal) || state.volatile.contains(literal);
        assert_eq!(state.known, control.assignment().trail().filter(is_watched).collect());
        state.checked.clone_from(&state.known);
        if !state.add_waiting(control)? {
            return Ok(());
        }

        for Constraint { clause, method, options } in self.constraints.read().unwrap().iter() {
            let is_false = clause.iter().all(|&literal| state.known.contains(&!literal));
            let may_go_on = match method {
                Method::Repeated => control.add_clause(clause, *options)?,
                _ if !is_false => true,
                Method::Checked => control.add_clause(clause, *options)?,
                Method::Once if state.added_once.insert(clause.clone()) => {
                    control.add_clause(clause, ClauseOptions { is_tagged: false, is_locked: true })?
                }
                Method::Volatile if state.encoded.insert(clause.clone()) => state.encode(control, clause)?,
                _ => true,
            };
            if !may_go_on {
                break;
            }
        }
        Ok(())
    }

    fn decide(
        &self,
        _: usize,
        assignment: &Assignment<'_>,
        fallback: Literal,
    ) -> Result<Option<Literal>, BoxError> {
        assert_consistent(assignment)?;
        assert_eq!(assignment.value(fallback)?, None);
        let mut random =
            Rng::with_seed(assignment.trail().map(|literal| u64::from(literal.variable())).sum());
        let literal = Literal::try_from(random.i32(1..=assignment.variable_count() as i32))?;
        Ok([None, Some(literal), Some(!literal)][random.usize(..3)])
    }

    fn has_decide(&self) -> bool {
        self.decides
    }
}
