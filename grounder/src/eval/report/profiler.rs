//! Measures what each statement costs, and publishes samples of the measurements.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::profile::{Cost, SharedProfile};
use crate::Source;
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::Symbols;

/// How many statements, and how many predicates, a profile lists.
const LISTED: usize = 20;
/// The least time between two samples.
const SAMPLE_INTERVAL: Duration = Duration::from_millis(50);
/// The time between two samples is also at least this many times what one takes.
const INTERVAL_PER_SAMPLING_TIME: u32 = 100;

/// The predicates that a statement adds atoms to.
pub(crate) type Heads = SmallVec<[Predicate; 2]>;

/// The grounder's running totals. A statement's cost is their growth while it is being grounded.
#[derive(Clone, Copy)]
pub(crate) struct Counters<'a> {
    pub store: &'a Store,
    pub join_work: u64,
    pub rules: usize,
}

impl Counters<'_> {
    fn atoms_of(&self, heads: &[Predicate]) -> u64 {
        heads.iter().map(|&head| self.store[head].len() as u64).sum()
    }
}

/// A statement that costs are charged to.
#[derive(Clone, Debug)]
pub(crate) struct ProfiledStatement {
    pub span: Span,
    pub heads: Heads,
}

/// A measurement in progress, with the totals at its start.
#[derive(Debug)]
struct Measurement {
    statement: ProfiledStatement,
    started: Instant,
    join_work: u64,
    rules: u64,
    atoms: u64,
}

/// Adds up the costs of the statements over all steps. With profiling off, it still publishes the
/// current statement and the totals, for progress reports.
#[derive(Debug)]
pub(crate) struct Profiler {
    shared: SharedProfile,
    /// `None` unless profiling is on.
    costs: Option<HashMap<Span, Cost>>,
    measurement: Option<Measurement>,
    /// The statement that `shared` names as the current one.
    published: Option<Span>,
    next_sample: Instant,
}

impl Profiler {
    /// A profiler that measures the cost of each statement.
    pub fn on() -> Self {
        Self { costs: Some(HashMap::new()), ..Self::off() }
    }

    /// A profiler that only publishes the progress.
    pub fn off() -> Self {
        Self {
            shared: SharedProfile::default(),
            costs: None,
            measurement: None,
            published: None,
            next_sample: Instant::now(),
        }
    }

    pub fn shared(&self) -> SharedProfile {
        self.shared.clone()
    }

    #[inline]
    pub(super) fn is_on(&self) -> bool {
        self.costs.is_some()
    }

    pub(super) fn note_treatment(&mut self, statement: Source, treatment: String) {
        if self.is_on() {
            self.shared.lock().treatments.push((statement, treatment));
        }
    }

    /// Ends the measurement in progress, if there is one, and returns the statement that it charged.
    pub(super) fn stop(&mut self, counters: Counters<'_>) -> Option<ProfiledStatement> {
        let start = self.measurement.take()?;
        if let Some(costs) = &mut self.costs {
            let cost = costs.entry(start.statement.span).or_default();
            cost.time += start.started.elapsed();
            cost.work += counters.join_work - start.join_work;
            cost.rules += counters.rules as u64 - start.rules;
            cost.atoms += counters.atoms_of(&start.statement.heads) - start.atoms;
        }
        Some(start.statement)
    }

    /// Starts to measure a statement. No other measurement may be in progress.
    pub(super) fn start(&mut self, mut statement: ProfiledStatement, counters: Counters<'_>) {
        statement.heads.sort_unstable();
        statement.heads.dedup();
        self.measurement = Some(Measurement {
            started: Instant::now(),
            join_work: counters.join_work,
            rules: counters.rules as u64,
            atoms: counters.atoms_of(&statement.heads),
            statement,
        });
    }

    /// Publishes the current statement. Publishes the figures too, if they are due or if no statement
    /// is being grounded.
    pub(super) fn sample(
        &mut self,
        current: Option<Span>,
        counters: Counters<'_>,
        symbols: &Symbols,
        sources: &SourceFiles,
    ) {
        if self.published != current {
            self.published = current;
            self.shared.lock().current = current.map(|span| sources.source(span));
        }
        let started = Instant::now();
        if current.is_some() && started < self.next_sample {
            return;
        }
        // The sample includes what the current statement has cost so far.
        if let Some(statement) = self.stop(counters) {
            self.start(statement, counters);
        }
        self.publish_figures(counters, symbols, sources);
        self.next_sample = started + SAMPLE_INTERVAL.max(INTERVAL_PER_SAMPLING_TIME * started.elapsed());
    }

    fn publish_figures(&self, counters: Counters<'_>, symbols: &Symbols, sources: &SourceFiles) {
        let store = counters.store;
        let sizes = || store.named().map(|(predicate, functor)| (functor, store[predicate].len() as u64));
        let mut profile = self.shared.lock();
        profile.atoms = sizes().map(|(_, size)| size).sum();
        profile.rules = counters.rules as u64;

        let Some(costs) = &self.costs else { return };
        let costliest = largest(costs.iter().map(|(&span, &cost)| (span, cost)).collect());
        profile.statements = costliest.into_iter().map(|(span, cost)| (sources.source(span), cost)).collect();
        let biggest = largest(sizes().collect());
        profile.predicates =
            biggest.into_iter().map(|(name, size)| (symbols.signature(name), size)).collect();
    }
}

/// The [`LISTED`] items with the largest amounts, largest first.
fn largest<T, Amount: Ord + Copy>(mut items: Vec<(T, Amount)>) -> Vec<(T, Amount)> {
    if items.len() > LISTED {
        items.select_nth_unstable_by_key(LISTED, |&(_, amount)| Reverse(amount));
        items.truncate(LISTED);
    }
    items.sort_by_key(|&(_, amount)| Reverse(amount));
    items
}
