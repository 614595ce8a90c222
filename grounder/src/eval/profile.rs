//! What each statement costs, sampled so that another thread can read it at any time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::explain::explanation::Source;
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::Symbols;

const LISTED: usize = 20;
const SAMPLE_INTERVAL: Duration = Duration::from_millis(50);

/// What grounding one statement has taken and made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Cost {
    /// Wall time.
    pub time: Duration,
    /// The candidates that its joins have tried.
    pub work: u64,
    /// Ground rules; a fact takes none.
    pub rules: u64,
    /// New atoms, facts included.
    pub atoms: u64,
}

/// The state of grounding, a moment ago.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// The statement being grounded.
    pub current: Option<Source>,
    /// The atoms so far, facts included.
    pub atoms: u64,
    /// The ground rules of the present step so far.
    pub rules: u64,
    /// The twenty costliest statements, costliest first. Empty unless profiling is on.
    pub statements: Vec<(Source, Cost)>,
    /// The twenty largest predicates, as `name/arity` with the count of atoms. Empty unless profiling is on.
    pub predicates: Vec<(String, u64)>,
}

#[derive(Clone, Debug, Default)]
pub struct SharedProfile(Arc<Mutex<Profile>>);

impl SharedProfile {
    pub fn lock(&self) -> MutexGuard<'_, Profile> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The grounder's counters at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub store: &'a Store,
    pub work: u64,
    pub rules: usize,
}

#[derive(Debug)]
struct Turn {
    statement: Span,
    heads: SmallVec<[Predicate; 2]>,
    started: Instant,
    /// Work, rules and atoms when it started.
    before: [u64; 3],
}

#[derive(Debug)]
pub(crate) struct Profiler {
    pub shared: SharedProfile,
    /// `None` unless profiling is on.
    costs: Option<HashMap<Span, Cost>>,
    turn: Option<Turn>,
    published: Option<Span>,
    next_sample: Instant,
}

fn counters(reading: Reading<'_>, heads: &[Predicate]) -> [u64; 3] {
    [reading.work, reading.rules as u64, heads.iter().map(|&head| reading.store[head].len() as u64).sum()]
}

fn largest<K: Ord + Copy, T>(items: impl Iterator<Item = (K, T)>) -> impl Iterator<Item = (K, T)> {
    let mut items: Vec<(K, T)> = items.collect();
    if items.len() > LISTED {
        items.select_nth_unstable_by_key(LISTED, |&(key, _)| std::cmp::Reverse(key));
    }
    items.truncate(LISTED);
    items.sort_by_key(|&(key, _)| std::cmp::Reverse(key));
    items.into_iter()
}

impl Profiler {
    pub fn new(is_on: bool) -> Self {
        Self {
            shared: SharedProfile::default(),
            costs: is_on.then(HashMap::new),
            turn: None,
            published: None,
            next_sample: Instant::now(),
        }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.costs.is_some()
    }

    /// What is being charged, as [`Self::switch`] takes it.
    pub fn turn(&self) -> Option<(Span, SmallVec<[Predicate; 2]>)> {
        self.turn.as_ref().map(|turn| (turn.statement, turn.heads.clone()))
    }

    /// Charges the last statement, and starts on the next with the predicates that it adds to.
    pub fn switch(&mut self, next: Option<(Span, SmallVec<[Predicate; 2]>)>, reading: Reading<'_>) {
        let now = Instant::now();
        if let (Some(turn), Some(costs)) = (self.turn.take(), &mut self.costs) {
            let (cost, after) = (costs.entry(turn.statement).or_default(), counters(reading, &turn.heads));
            cost.time += now - turn.started;
            for (place, total) in [&mut cost.work, &mut cost.rules, &mut cost.atoms].into_iter().enumerate() {
                *total += after[place] - turn.before[place];
            }
        }
        self.turn = next.map(|(statement, mut heads)| {
            heads.sort_unstable();
            heads.dedup();
            Turn { statement, before: counters(reading, &heads), heads, started: now }
        });
    }

    /// Publishes the present statement, and the rest when that is due or there is no statement.
    pub fn sample(
        &mut self,
        statement: Option<Span>,
        reading: Reading<'_>,
        symbols: &Symbols,
        sources: &SourceFiles,
    ) {
        if std::mem::replace(&mut self.published, statement) != statement {
            self.shared.lock().current = statement.map(|span| sources.source(span));
        }
        let started = Instant::now();
        if statement.is_some() && started < self.next_sample {
            return;
        }
        self.switch(self.turn(), reading);
        let sizes = || {
            reading.store.named().map(|(predicate, functor)| (reading.store[predicate].len() as u64, functor))
        };
        let mut profile = self.shared.lock();
        (profile.atoms, profile.rules) = (sizes().map(|(size, _)| size).sum(), reading.rules as u64);
        if let Some(costs) = &self.costs {
            profile.statements = largest(costs.iter().map(|(&span, &cost)| (cost, span)))
                .map(|(cost, span)| (sources.source(span), cost))
                .collect();
            profile.predicates =
                largest(sizes()).map(|(size, functor)| (symbols.signature(functor), size)).collect();
        }
        self.next_sample = started + SAMPLE_INTERVAL.max(100 * started.elapsed());
    }
}
