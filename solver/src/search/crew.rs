//! The helper threads of a search with propagators of the user.
//!
//! A propagator keeps state for each thread: it knows what that thread has been told, and which variables
//! and clauses it has been given. So a helper cannot begin as a copy of the leader in mid-search. It begins
//! as a copy from the start, and is kept when its thread ends, for the next phase of the search.

use std::sync::{Arc, Mutex};

use wellset_program::Interrupt;

use super::added_clauses::AddedClauses;
use super::helpers::Helper;
use crate::cdcl::Cdcl;
use crate::sync::lock;
use crate::user::UserPlugin;

/// Where a helper is while no thread works on it.
pub(super) type Seat = Arc<Mutex<Option<Helper>>>;

#[derive(Debug)]
pub(super) struct Crew {
    /// The leader before its first callback.
    template: Cdcl,
    added_clauses: AddedClauses,
    /// Those of the threads from 1 on that have been started.
    seats: Vec<Seat>,
}

impl Crew {
    pub fn new(cdcl: &Cdcl, added_clauses: &AddedClauses) -> Self {
        let template = cdcl.copy_for_helper(&Interrupt::default());
        Self { template, added_clauses: added_clauses.clone(), seats: Vec::new() }
    }

    /// The number of variables that all threads have in common.
    pub fn shared_vars(&self) -> usize {
        self.template.trail.var_count()
    }

    /// The seat of a thread, with its helper in it.
    pub fn seat(&mut self, thread: usize) -> Seat {
        for number in self.seats.len() + 1..=thread {
            let mut cdcl = self.template.clone();
            cdcl.propagators.plugin::<UserPlugin>().become_helper(number);
            let helper = Helper { number, cdcl, added_clauses: self.added_clauses.clone() };
            self.seats.push(Arc::new(Mutex::new(Some(helper))));
        }
        Arc::clone(&self.seats[thread - 1])
    }

    /// Changes all present and future helpers, at level 0. No thread may be running.
    pub fn change_all(&mut self, change: impl Fn(&mut Cdcl)) {
        change(&mut self.template);
        for seat in &self.seats {
            if let Some(helper) = &mut *lock(seat) {
                change(&mut helper.cdcl);
            }
        }
    }

    /// Gives the leader what must outlast the helpers. No thread may be running.
    pub fn disband(self, leader: &mut Cdcl) {
        for helper in self.seats.iter().filter_map(|seat| lock(seat).take()) {
            UserPlugin::absorb_helper(leader, helper.cdcl, self.shared_vars());
        }
    }
}
