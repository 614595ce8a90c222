//! Enforces constraints that have not been grounded (Cuteri et al. 2020; Mazzotta, Ricca and Dodaro 2022).
//!
//! A [`Matcher`] is told of each literal on the trail, and joins it with the earlier ones. It answers with the
//! instances that have become unit or violated. Those serve as reasons, and are never stored as clauses.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use wellset_program::implicit::{Instance, LazyConstraints, Matcher, Schemata};
use wellset_program::{Atom, Lists, ProgramLit};

use super::{Backtrack, Conflict, Context, Priority, Propagator, Retention, Verdict};
use crate::assignment::{Lit, Trail};

/// How many of a matcher's candidates take as long as a tick.
const CANDIDATES_PER_TICK: u64 = 1;

/// An instance of a lazy constraint, in the local literals of its set.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UsedInstance {
    /// The index of its [`LazyConstraints`] among those of all steps.
    pub set: usize,
    pub constraint: usize,
    pub body: Vec<ProgramLit>,
}

/// A matcher, and what it has been told.
struct Progress {
    matcher: Box<dyn Matcher>,
    /// The position on the trail of each literal that it has been told of.
    positions: Vec<u32>,
    /// The length of the trail that it has read.
    read: usize,
    has_matched: bool,
}

impl Progress {
    fn forget_from(&mut self, position: usize) {
        if self.read > position {
            self.read = position;
            self.positions.truncate(self.positions.partition_point(|&told| (told as usize) < position));
            self.matcher.retract(self.positions.len());
        }
    }
}

/// One [`LazyConstraints`].
struct Set {
    schemata: Arc<dyn Schemata>,
    /// By local atom.
    lits: Arc<[Lit]>,
    /// By variable, the local atoms whose literal has it.
    atoms_of_var: Arc<Lists<u32>>,
    /// It is made on first use.
    progress: Option<Progress>,
}

/// A copy has no matcher, and reads the trail anew.
impl Clone for Set {
    fn clone(&self) -> Self {
        Self {
            schemata: Arc::clone(&self.schemata),
            lits: Arc::clone(&self.lits),
            atoms_of_var: Arc::clone(&self.atoms_of_var),
            progress: None,
        }
    }
}

impl fmt::Debug for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.schemata.fmt(f)
    }
}

impl Set {
    fn lit(&self, local: ProgramLit) -> Lit {
        self.lits[local.atom().index()].negated_if(local.is_negative())
    }

    /// Tells the matcher of the new literals on the trail. Returns its progress if it has anything to match.
    fn catch_up(&mut self, trail: &Trail) -> Option<&mut Progress> {
        let progress = self.progress.get_or_insert_with(|| Progress {
            matcher: self.schemata.matcher(),
            positions: Vec::new(),
            read: 0,
            has_matched: false,
        });
        let told = progress.positions.len();
        for (position, &lit) in (progress.read as u32..).zip(&trail.lits[progress.read..]) {
            for &atom in self.atoms_of_var.get_or_empty(lit.var().index()) {
                let positive = Atom::new(atom as usize).positive();
                progress.matcher.assign(if self.lits[atom as usize] == lit { positive } else { !positive });
                progress.positions.push(position);
            }
        }
        progress.read = trail.lits.len();
        (progress.positions.len() > told || !progress.has_matched).then_some(progress)
    }
}

/// An instance that has implied a literal on the trail.
#[derive(Clone, Copy, Debug)]
struct Implication {
    position: u32,
    set: u32,
    constraint: u32,
    /// Where its body starts among all. It ends where the next one starts.
    start: u32,
}

/// The lazy constraints of all steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct LazyPropagator {
    sets: Vec<Set>,
    /// In the order of the trail. A lazy reason is an index into it.
    implications: Vec<Implication>,
    bodies: Vec<ProgramLit>,
    /// What a matcher has just found: the constraint and the body of each instance.
    found_constraints: Vec<usize>,
    found_bodies: Lists<ProgramLit>,
    /// If it is given, it gets each instance on which a refutation may rest.
    pub used: Option<BTreeSet<UsedInstance>>,
}

impl LazyPropagator {
    /// Adds constraints. `lits` has the literal of each of their local atoms.
    pub fn add(&mut self, constraints: &LazyConstraints, lits: Vec<Lit>) {
        let var_count = lits.iter().map(|lit| lit.var().index() + 1).max().unwrap_or(0);
        let atoms_of_var = Lists::build(var_count, |lists| {
            for (atom, lit) in (0..).zip(&lits).skip(1) {
                lists.add(lit.var().index(), atom);
            }
        });
        self.sets.push(Set {
            schemata: Arc::clone(&constraints.schemata),
            lits: lits.into(),
            atoms_of_var: Arc::new(atoms_of_var),
            progress: None,
        });
    }

    /// Lets a set's matcher find the instances that the new literals concern. Returns false if it is interrupted.
    fn find_instances(&mut self, set: usize, context: &mut Context<'_>) -> bool {
        self.found_constraints.clear();
        self.found_bodies.clear();
        let Some(progress) = self.sets[set].catch_up(context.trail()) else { return true };
        let outcome = progress.matcher.find(context.interrupt, &mut |Instance { constraint, body }| {
            self.found_constraints.push(constraint);
            self.found_bodies.push(body.iter().copied());
        });
        let Ok(candidates) = outcome else { return false };
        progress.has_matched = true;
        context.counts.ticks += candidates / CANDIDATES_PER_TICK;
        true
    }

    /// Makes the open literal of each found instance false.
    fn apply_instances(&mut self, set: usize, context: &mut Context<'_>) -> Result<(), Conflict> {
        let lits = &self.sets[set];
        for (&constraint, body) in self.found_constraints.iter().zip(self.found_bodies.iter()) {
            // An earlier instance may have assigned the literal since.
            let undecided = body.iter().map(|&lit| lits.lit(lit)).find(|&lit| !context.trail().is_true(lit));
            if undecided.is_some_and(|lit| context.trail().is_false(lit)) {
                continue;
            }
            // No analysis asks for a reason at level 0.
            if let Some(used) = &mut self.used
                && (undecided.is_none() || context.trail().level() == 0)
            {
                used.insert(UsedInstance { set, constraint, body: body.to_vec() });
            }
            let Some(open) = undecided else {
                let mut clause: Vec<Lit> = body.iter().map(|&lit| !lits.lit(lit)).collect();
                clause.sort_unstable();
                clause.dedup();
                return Err(context.conflict(&clause, Retention::Discard));
            };
            self.implications.push(Implication {
                position: context.trail().lits.len() as u32,
                set: set as u32,
                constraint: constraint as u32,
                start: self.bodies.len() as u32,
            });
            self.bodies.extend(body);
            context.imply(!open, self.implications.len() as u32 - 1);
        }
        Ok(())
    }
}

impl Propagator for LazyPropagator {
    fn priority(&self) -> Priority {
        Priority::Join
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        for set in 0..self.sets.len() {
            let read_before = self.sets[set].progress.as_ref().map_or(0, |progress| progress.read);
            let is_complete = self.find_instances(set, context);
            let outcome = if is_complete { self.apply_instances(set, context) } else { Ok(()) };
            if let Some(progress) = &mut self.sets[set].progress
                && (!is_complete || outcome.is_err())
            {
                progress.forget_from(read_before);
            }
            outcome?;
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        for progress in self.sets.iter_mut().filter_map(|set| set.progress.as_mut()) {
            progress.forget_from(backtrack.position);
        }
        while let Some(undone) = self.implications.pop_if(|last| last.position as usize >= backtrack.position)
        {
            self.bodies.truncate(undone.start as usize);
        }
    }

    /// Only an interrupt keeps a matcher from reading the whole trail.
    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        let is_done =
            |progress: &Progress| progress.has_matched && progress.read == context.trail().lits.len();
        if self.sets.iter().all(|set| set.progress.as_ref().is_some_and(is_done)) {
            Verdict::Accepted
        } else {
            Verdict::Interrupted
        }
    }

    fn explain(&mut self, lit: Lit, implication: u32, _trail: &Trail, reason: &mut Vec<Lit>) {
        let Implication { set, constraint, start, .. } = self.implications[implication as usize];
        let next = self.implications.get(implication as usize + 1);
        let body = &self.bodies[start as usize..next.map_or(self.bodies.len(), |next| next.start as usize)];
        let negations = body.iter().map(|&local| !self.sets[set as usize].lit(local));
        reason.extend(negations.filter(|&other| other != lit));
        if let Some(used) = &mut self.used {
            used.insert(UsedInstance {
                set: set as usize,
                constraint: constraint as usize,
                body: body.to_vec(),
            });
        }
    }
}
