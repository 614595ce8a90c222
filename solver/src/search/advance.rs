//! Drives a search from one event to the next.

use super::enumerator::Enumerator;
use super::guiding_paths::{GuidingPaths, Handover};
use super::handle::{Search, effort};
use super::helpers::Leader;
use super::portfolio::{Portfolio, SearchGoal};
use super::request::{Event, Found};
use crate::cdcl::Outcome;
use crate::ground_solver::GroundSolver;
use crate::integers::IntegerPropagator;
use crate::user::UserPlugin;

impl Search {
    /// Searches on to the next event. After a limit or an interrupt, it can be called again.
    /// It may wait for other threads, and for the callbacks that they are in.
    pub fn advance(&mut self) -> Found {
        if self.session.is_some() {
            return self.advance_with_propagators();
        }
        self.ending.unwrap_or_else(|| self.search_on())
    }

    /// As [`Self::advance`], but it returns `None` if there is no event within about this many conflicts.
    #[inline]
    pub fn advance_within(&mut self, conflicts: u64) -> Option<Found> {
        let limit = self.conflict_limit;
        self.conflict_limit = limit.min(self.solver.cdcl.counts.conflicts + conflicts);
        let found = self.advance();
        self.conflict_limit = limit;
        (found != Found::LimitReached || self.solver.cdcl.is_at_limit(limit)).then_some(found)
    }

    /// Whatever a search finds after a callback has failed, it counts for nothing.
    fn advance_with_propagators(&mut self) -> Found {
        UserPlugin::release_model(&mut self.solver.cdcl);
        let found = self.ending.unwrap_or_else(|| self.search_on());
        if self.session.as_ref().is_some_and(|session| session.has_failed()) {
            self.stop();
            return Found::Interrupted;
        }
        found
    }

    fn search_on(&mut self) -> Found {
        self.model_values.clear();
        self.model_solution.clear();
        let is_optimizing = self.optimizer.is_some();
        let outcome = if is_optimizing { self.optimize() } else { self.enumerate() };
        match outcome {
            Outcome::Model => {
                let found = if is_optimizing { Found::Better } else { Found::Model };
                self.note_model(found);
                found
            }
            Outcome::Unsatisfiable => self.note_refutation(),
            Outcome::Paused => Found::LimitReached,
            Outcome::Interrupted => Found::Interrupted,
        }
    }

    /// As [`Self::advance`], but it also returns whenever the lower bound has risen.
    pub fn next_event(&mut self) -> Event {
        let Some(optimizer) = &mut self.optimizer else {
            return Event::Found(self.advance());
        };
        optimizer.lower_bound.is_watched = true;
        let found = self.advance();
        let Some(optimizer) = &mut self.optimizer else {
            return Event::Found(found);
        };
        let has_risen = found == Found::LimitReached && optimizer.lower_bound.has_news();
        optimizer.lower_bound.is_watched = false;
        if !has_risen {
            return Event::Found(found);
        }
        optimizer.lower_bound.update();
        Event::LowerBound
    }

    /// Searches for a better model.
    fn optimize(&mut self) -> Outcome {
        let outcome = self.find_model();
        // A rise that the caller waits for stays news until it is reported.
        if let Some(optimizer) = &mut self.optimizer
            && !optimizer.lower_bound.is_watched
        {
            optimizer.lower_bound.update();
        }
        outcome
    }

    /// Searches for one model, or for a better one. A search that lasts starts a portfolio.
    fn find_model(&mut self) -> Outcome {
        if self.added_clauses.has_unread() {
            self.take_added_clauses();
        }
        loop {
            let cdcl = &self.solver.cdcl;
            let mut limit = self.conflict_limit;
            if self.portfolio.is_none() && !cdcl.has_flipped() {
                limit = limit.min(self.threads_due.saturating_sub(cdcl.counts.models));
                if effort(cdcl) >= self.threads_due {
                    self.start_portfolio();
                }
            }
            let GroundSolver { cdcl, objective, .. } = &mut self.solver;
            let outcome = match (&mut self.portfolio, &mut self.optimizer) {
                (None, None) => cdcl.search(limit),
                (None, Some(optimizer)) => optimizer.improve(cdcl, objective, limit),
                (Some(portfolio), None) => portfolio.search(cdcl, self.conflict_limit),
                (Some(portfolio), Some(optimizer)) => {
                    portfolio.improve(cdcl, optimizer, objective, self.conflict_limit)
                }
            };
            if outcome != Outcome::Paused
                || cdcl.is_at_limit(self.conflict_limit)
                || self.optimizer.as_ref().is_some_and(|optimizer| optimizer.lower_bound.has_news())
            {
                return outcome;
            }
        }
    }

    #[cold]
    fn take_added_clauses(&mut self) {
        let cdcl = &mut self.solver.cdcl;
        if self.optimizer.is_some() {
            // The optimiser starts each of its searches at level 0.
            cdcl.reset();
        }
        self.added_clauses.add_unread(cdcl);
        if let Some(portfolio) = &self.portfolio {
            portfolio.announce_clauses(self.added_clauses.read);
        }
    }

    fn start_portfolio(&mut self) {
        let GroundSolver { cdcl, objective, config, .. } = &mut self.solver;
        let goal = match &mut self.optimizer {
            Some(optimizer) => {
                let needs_confirmation = self.is_extensible || self.session.is_some();
                SearchGoal::BetterModel { optimizer, objective, needs_confirmation }
            }
            None => {
                // A cube would get ahead of a heuristic or a propagator of the user, or be lost with an added clause.
                let is_steered = self.session.is_some() || config.domain.is_some() || self.is_extensible;
                SearchGoal::AnyModel { may_split: !is_steered && !cdcl.has_found_model }
            }
        };
        let leader = Leader {
            cdcl,
            added_clauses: &mut self.added_clauses,
            helpers: &self.helpers,
            crew: self.crew.as_mut(),
        };
        self.portfolio = Some(Portfolio::start(leader, &self.assumptions, self.shared_vars, goal));
    }

    pub(super) fn stop_threads(&mut self) {
        self.helpers.stop();
        self.portfolio = None;
        self.guiding_paths = None;
        self.solver.cdcl.leave_portfolio();
    }

    /// Searches for the next model of the enumeration.
    fn enumerate(&mut self) -> Outcome {
        if self.is_at_model && effort(&self.solver.cdcl) >= self.threads_due && self.guiding_paths.is_none() {
            self.start_guiding_paths();
        }
        let was_at_model = std::mem::take(&mut self.is_at_model);
        if let Some(paths) = &mut self.guiding_paths {
            let cdcl = &mut self.solver.cdcl;
            let leader = Leader {
                cdcl,
                added_clauses: &mut self.added_clauses,
                helpers: &self.helpers,
                crew: self.crew.as_mut(),
            };
            let outcome = paths.next_model(
                leader,
                self.conflict_limit,
                &mut self.model_values,
                &mut self.model_solution,
            );
            self.thread = paths.thread;
            return outcome;
        }
        let has_more = if was_at_model { self.leave_model() } else { self.enumerator.is_some() };
        if has_more { self.find_model() } else { Outcome::Unsatisfiable }
    }

    /// Does nothing unless the enumeration is by flipping.
    fn start_guiding_paths(&mut self) {
        let Some(Enumerator::Backtracking { projection }) = &self.enumerator else {
            return;
        };
        let projection = projection.clone();
        self.stop_threads();
        // If a clause excludes a helper's model, another one with the same projection may take its place.
        let may_replace_models = self.is_extensible && projection.is_some();
        let must_stay = may_replace_models || self.session.is_some();
        let handover = if must_stay { Handover::OneByOne } else { Handover::InBatches };
        let cdcl = &mut self.solver.cdcl;
        let leader = Leader {
            cdcl,
            added_clauses: &mut self.added_clauses,
            helpers: &self.helpers,
            crew: self.crew.as_mut(),
        };
        self.guiding_paths = Some(GuidingPaths::start(
            leader,
            projection,
            self.completes_models,
            handover,
            self.session.clone(),
        ));
    }

    /// Excludes the model on the trail, and returns whether anything is left to search.
    #[inline]
    fn leave_model(&mut self) -> bool {
        let GroundSolver { cdcl, heuristics, .. } = &mut self.solver;
        match &self.enumerator {
            None => return false,
            Some(Enumerator::Backtracking { projection }) => return cdcl.leave_model(projection.as_ref()),
            Some(Enumerator::Consequences(consequences)) => {
                cdcl.reset();
                self.added_clauses.post(consequences.ask_for_change(cdcl, self.activation));
            }
            Some(Enumerator::Preferred) => {
                let Some(clause) = heuristics.improvement_clause(&cdcl.trail) else {
                    return cdcl.flip();
                };
                cdcl.reset();
                self.added_clauses.post(clause.into_iter().chain([!self.activation]));
            }
        }
        self.take_added_clauses();
        self.solver.cdcl.assume(&self.assumptions);
        true
    }

    #[inline(always)]
    fn note_model(&mut self, found: Found) {
        let cdcl = &mut self.solver.cdcl;
        cdcl.counts.models += 1;
        cdcl.counts.model_levels += u64::from(cdcl.trail.level());
        cdcl.has_found_model = true;
        self.is_at_model = found == Found::Model;
        if self.model_values.is_empty() && self.completes_models && cdcl.eliminated_count() > 0 {
            self.model_values = cdcl.completed_values();
        }
        if self.reports_costs {
            self.costs = self.solver.objective.costs(self.values(), self.solution());
        }
        if self.is_at_model
            && let Some(Enumerator::Consequences(consequences)) = &mut self.enumerator
        {
            consequences.note_model(&self.solver.cdcl.trail);
        }
    }

    /// No further model, or no better one, exists. After an optimum, the enumeration begins.
    fn note_refutation(&mut self) -> Found {
        let Some(optimum) = self.optimizer.take().and_then(|optimizer| optimizer.best) else {
            self.end_with(Found::Exhausted);
            return Found::Exhausted;
        };
        self.stop_threads();
        if let Some(crew) = self.crew.as_mut().filter(|_| self.enumerator.is_some()) {
            crew.change_all(|cdcl| {
                for (level, &cost) in self.solver.objective.levels.iter().zip(&optimum) {
                    level.require_at_most(cdcl, self.activation, cost);
                }
                IntegerPropagator::list_assignments(cdcl, self.lists_assignments);
            });
        }
        IntegerPropagator::list_assignments(&mut self.solver.cdcl, self.lists_assignments);
        self.optimum = optimum;
        self.solver.cdcl.assume(&self.assumptions);
        Found::Optimum
    }
}
