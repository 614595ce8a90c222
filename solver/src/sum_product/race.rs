//! Sums one component. The searches and the eliminations along several orders take turns, and the first to end wins.
//!
//! Most work goes to the elimination that promises to end first. The others, the searches and the lower bounds each
//! get a share of that.

use std::rc::Rc;

use num_bigint::BigUint;

use super::context::{Context, Progress, Turn, unless_given_up};
use super::elimination::{Plan, Run, plan};
use super::meter::Halt;
use super::order::{Decomposition, Extent, HEURISTICS, Heuristic, Order, Sweeps, Vertex, by_least_fill};
use super::problem::{Occurrences, Problem};
use super::search::Search;
use super::semiring::Semiring;

/// The work of one turn.
const TURN: u64 = 1 << 16;
/// The search first works alone for this much, for each unit of the problem's size. Planning would take as long.
const FIRST_SEARCH: u64 = 10;
/// The searches get one part in so many of the work that an elimination is expected to end with, up to a third of all.
const SEARCH_SHARE: u64 = 24;
/// Lower bounds get one part in so many of the work.
const BOUND_SHARE: u64 = 8;
/// Their share once a number with more than so many bits has come up.
const LATE_BOUND_SHARE: u64 = 24;
const PROMISING_BITS: u64 = 44;
/// An elimination with a worse forecast gets one part in so many of what the best is expected to take.
const LOSER_SHARE: u64 = 128;
/// The rows of a table in the first elimination for a lower bound. Each further one has four times as many.
const FIRST_BEAM: usize = 16;
/// A decomposition guides a second search if it is so much narrower than the problem is large. The first branches on
/// the variable with the most constraints.
const VARIABLES_PER_WIDTH: usize = 6;
/// The most work that the averaging for a sweep may take.
const SMOOTHING_LIMIT: usize = 1 << 26;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// In bytes, for the tables and the cache together.
    pub memory: usize,
    /// For tests: picks one method, which then runs alone.
    pub only_method: Option<u64>,
}

impl Settings {
    fn search_memory(self) -> usize {
        self.memory / 4
    }

    /// A table numbers its words with 32 bits, so it must stay well below 32 GiB.
    fn table_memory(self, searches: usize) -> usize {
        let limit = usize::try_from(16_u64 << 30).unwrap_or(usize::MAX);
        (self.memory - searches * self.search_memory()).min(limit)
    }
}

/// The sum over a component's solutions, if it has any.
pub(super) fn sum<S: Semiring>(
    context: &mut Context<'_, '_, S>,
    settings: Settings,
    note_bound: &mut NoteBound<'_, S>,
) -> Result<Option<S::Value>, Halt> {
    let problem = context.problem;
    let occurrences = Occurrences::new(problem);
    let mut race = Race {
        problem,
        occurrences: &occurrences,
        settings,
        searches: vec![Search::new(
            problem,
            &occurrences,
            vec![0; problem.var_count],
            settings.search_memory(),
        )],
        sweeps: [None, None],
        planning_work: Vec::new(),
        runs: Vec::new(),
        beam: None,
        beam_rows: FIRST_BEAM,
        beam_work: 0,
        beam_share: BOUND_SHARE,
        start: context.meter.work(),
    };
    if let Some(method) = settings.only_method {
        return race.run_alone(method, context);
    }
    let mut progress = race.advance_search(FIRST_SEARCH * problem.size() as u64, context)?;
    loop {
        if let Progress::Finished(sum) = progress {
            return Ok(sum);
        }
        if context.semiring.is_full() {
            return Err(Halt::GaveUp("too little memory for all probabilities at once"));
        }
        progress = race.take_turn(context, note_bound)?;
    }
}

struct Race<'a, S: Semiring> {
    problem: &'a Problem,
    occurrences: &'a Occurrences,
    settings: Settings,
    /// One without a decomposition and perhaps one with, since either can be far faster. Each goes when it has run
    /// out of memory.
    searches: Vec<Search<'a, S>>,
    /// By extent.
    sweeps: [Option<Sweeps>; 2],
    /// For each heuristic that has been tried, the work of its order and plan.
    planning_work: Vec<u64>,
    runs: Vec<(Heuristic, Run<S>)>,
    /// The elimination for a lower bound that is under way, the rows of the next one, and the work of all.
    beam: Option<Run<S>>,
    beam_rows: usize,
    beam_work: u64,
    /// They get one part in so many of the work.
    beam_share: u64,
    /// The meter's reading at the start.
    start: u64,
}

/// Takes a lower bound on the number of a component's solutions.
pub(super) type NoteBound<'a, S> = dyn FnMut(&mut Context<'_, '_, S>, &BigUint) + 'a;

impl<'a, S: Semiring> Race<'a, S> {
    fn take_turn(&mut self, context: &mut Context<'_, '_, S>, note_bound: &mut NoteBound<'_, S>) -> Turn<S> {
        let work = context.meter.work() - self.start;
        let priority = |run: &Run<S>| run.work_ahead().min(run.work * LOSER_SHARE);
        let next = (0..self.runs.len()).min_by_key(|&index| priority(&self.runs[index].1));
        let best = self.runs.iter().map(|(_, run)| run).min_by_key(|run| run.work_ahead());
        let work_ahead = best.map_or(u64::MAX, Run::work_ahead);
        let counts = S::models(&context.semiring.one()).is_some();

        if let Some(heuristic) = self.next_heuristic(work_ahead) {
            let start = context.meter.work();
            self.add_run(heuristic, context)?;
            self.planning_work.push(context.meter.work() - start);
            return Ok(Progress::Paused);
        }
        if let Some(best) = best
            && counts
            && self.beam_work < work / self.beam_share
            && work_ahead > TURN
        {
            let plan = Rc::clone(&best.plan);
            return self.advance_beam(plan, context, note_bound);
        }
        let search_budget = (work.saturating_add(work_ahead) / SEARCH_SHARE).min(work / 3);
        let search_work: u64 = self.searches.iter().map(|search| search.work).sum();
        if !self.searches.is_empty() && (next.is_none() || search_work < search_budget) {
            let progress = self.advance_search(TURN.max(work / 256), context)?;
            for search in self.searches.iter().filter(|_| counts) {
                note_bound(context, &search.lower_bound());
            }
            return Ok(progress);
        }
        self.advance_run(next.ok_or(Halt::GaveUp("too little memory"))?, context)
    }

    /// A further order is worth having while the best elimination has more work ahead than all planning would then
    /// have taken.
    fn next_heuristic(&self, work_ahead: u64) -> Option<Heuristic> {
        let heuristic = *HEURISTICS.get(self.planning_work.len())?;
        let expected = self.planning_work.first().map_or(0, |first| first * heuristic.relative_work());
        (work_ahead > self.planning_work.iter().sum::<u64>() + expected).then_some(heuristic)
    }

    fn add_run(&mut self, heuristic: Heuristic, context: &mut Context<'_, '_, S>) -> Result<(), Halt> {
        let Some(order) = self.order(heuristic, context)? else { return Ok(()) };
        if let Some(plan) = unless_given_up(plan(context.problem, self.occurrences, &order, context.meter))?
            && !self.runs.iter().any(|(_, run)| run.plan.resembles(&plan))
        {
            self.runs.push((heuristic, Run::new(Rc::new(plan), None)));
        }
        Ok(())
    }

    fn order(
        &mut self,
        heuristic: Heuristic,
        context: &mut Context<'_, '_, S>,
    ) -> Result<Option<Order>, Halt> {
        let problem = self.problem;
        match heuristic {
            Heuristic::ByNumber(shape) => Ok(Some(Order::by_number(shape, problem))),
            Heuristic::LeastFill { clusters } => {
                let decomposition = by_least_fill(problem, clusters, context.meter)?;
                if clusters && decomposition.width * VARIABLES_PER_WIDTH < problem.var_count {
                    self.add_guided_search(&decomposition);
                }
                Ok(decomposition.is_complete.then_some(decomposition.order))
            }
            Heuristic::Sweep { extent: Extent::Cycles, .. } if problem.derivations.is_empty() => Ok(None),
            Heuristic::Sweep { extent, shape, rounds, is_reversed } => {
                let sweeps = match &mut self.sweeps[extent as usize] {
                    Some(sweeps) => sweeps,
                    none => none.insert(Sweeps::new(problem, extent, context.meter)?),
                };
                sweeps.smooth(rounds.min(SMOOTHING_LIMIT / sweeps.work_per_round()), context.meter)?;
                Ok(Some(sweeps.order(problem, shape, is_reversed)))
            }
        }
    }

    /// Adds a search that goes down the tree from its root, which has what the order leaves out.
    fn add_guided_search(&mut self, decomposition: &Decomposition) {
        let mut ranks = vec![u32::MAX; self.problem.var_count];
        for (rank, &vertex) in (0..).zip(&decomposition.order.vertices) {
            if let Vertex::Var(var) = vertex {
                ranks[var.index()] = rank;
            }
        }
        self.searches.push(Search::new(self.problem, self.occurrences, ranks, self.settings.search_memory()));
    }

    /// Advances the search that has done the least.
    fn advance_search(&mut self, work: u64, context: &mut Context<'_, '_, S>) -> Turn<S> {
        let Some(index) = (0..self.searches.len()).min_by_key(|&index| self.searches[index].work) else {
            return Ok(Progress::Paused);
        };
        let Some(progress) = unless_given_up(self.searches[index].advance(work, context))? else {
            self.searches.remove(index);
            return Ok(Progress::Paused);
        };
        // The small components can be very many.
        if matches!(progress, Progress::Finished(_)) && !self.planning_work.is_empty() {
            tracing::debug!("a component of {} variables is summed by search", self.problem.var_count - 1);
        }
        Ok(progress)
    }

    fn advance_run(&mut self, index: usize, context: &mut Context<'_, '_, S>) -> Turn<S> {
        let (heuristic, run) = &mut self.runs[index];
        let Some(progress) = unless_given_up(run.advance(TURN, context))? else {
            self.runs.remove(index);
            return Ok(Progress::Paused);
        };
        if matches!(progress, Progress::Finished(_)) {
            let vars = self.problem.var_count - 1;
            tracing::debug!("a component of {vars} variables is summed by elimination {heuristic}");
        } else if let Some(solutions) = run.partial_solutions().cloned() {
            self.note_promise(&solutions, context);
        }
        let runs = self.runs.iter().map(|(_, run)| run).chain(&self.beam);
        if runs.map(Run::bytes).sum::<usize>() > self.settings.table_memory(self.searches.len()) {
            let least_promising = (0..self.runs.len()).max_by_key(|&index| self.runs[index].1.work_ahead());
            self.runs.remove(least_promising.expect("one has just advanced"));
            self.beam = None;
        }
        Ok(progress)
    }

    fn advance_beam(
        &mut self,
        best_plan: Rc<Plan>,
        context: &mut Context<'_, '_, S>,
        note_bound: &mut NoteBound<'_, S>,
    ) -> Turn<S> {
        let mut beam = self.beam.take().unwrap_or_else(|| Run::new(best_plan, Some(self.beam_rows)));
        let start = context.meter.work();
        let progress = unless_given_up(beam.advance(TURN, context))?;
        self.beam_work += context.meter.work() - start;
        match progress {
            Some(Progress::Finished(sum)) if !beam.has_dropped_rows => return Ok(Progress::Finished(sum)),
            Some(Progress::Finished(sum)) => {
                if let Some(models) = sum.as_ref().and_then(S::models) {
                    note_bound(context, models);
                    self.note_promise(models, context);
                }
                self.beam_rows *= 4;
            }
            Some(Progress::Paused) if beam.bytes() < self.settings.table_memory(self.searches.len()) / 4 => {
                self.beam = Some(beam)
            }
            // No further one is started.
            _ => self.beam_work = u64::MAX,
        }
        Ok(Progress::Paused)
    }

    /// Takes a number of models, or of solutions to a part of the problem. If it is astronomical, listing is hopeless
    /// or nearly so, and a better lower bound is of little use.
    fn note_promise(&mut self, solutions: &BigUint, context: &mut Context<'_, '_, S>) {
        if solutions.bits() > PROMISING_BITS {
            self.beam_share = LATE_BOUND_SHARE;
            context.meter.pace.note_promise();
        }
    }

    /// For tests: runs the search without or with its ranks, or one elimination. If that takes long, the search
    /// takes over.
    fn run_alone(&mut self, method: u64, context: &mut Context<'_, '_, S>) -> Result<Option<S::Value>, Halt> {
        const WORK_OF_ELIMINATION: u64 = 1 << 22;
        const WORK_OF_SEARCH: u64 = 1 << 27;
        let method = method as usize % (2 + HEURISTICS.len());
        match method {
            0 => {}
            1 => {
                self.searches.clear();
                self.add_guided_search(&by_least_fill(self.problem, false, context.meter)?);
            }
            _ => self.add_run(HEURISTICS[method - 2], context)?,
        }
        if let Some((_, run)) = self.runs.first_mut()
            && let Some(Progress::Finished(sum)) = unless_given_up(run.advance(WORK_OF_ELIMINATION, context))?
        {
            return Ok(sum);
        }
        match self.advance_search(WORK_OF_SEARCH, context)? {
            Progress::Finished(sum) => Ok(sum),
            Progress::Paused => Err(Halt::GaveUp("too much work for a test")),
        }
    }
}
