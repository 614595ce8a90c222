//! The threads that share the grounder's larger pieces of work.
//!
//! Results come back in the order of their items, so they do not depend on the number of threads.

use std::sync::{Mutex, OnceLock};

use rayon::iter::{ParallelExtend, repeat_n};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The calling thread and its helpers. They start when there is first work for them, and end with this.
#[derive(Debug)]
pub(crate) struct Workers {
    count: usize,
    /// Holds `None` if the system has refused the threads. The caller then works alone.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Default for Workers {
    fn default() -> Self {
        Self::new(1)
    }
}

impl Workers {
    pub fn new(count: usize) -> Self {
        Self { count: count.max(1), pool: OnceLock::new() }
    }

    /// The number of threads, with the calling one.
    pub fn count(&self) -> usize {
        self.count
    }

    fn pool(&self) -> Option<&ThreadPool> {
        if self.count == 1 {
            return None;
        }
        self.pool.get_or_init(|| ThreadPoolBuilder::new().num_threads(self.count).build().ok()).as_ref()
    }

    /// The result of `work` for each item.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        self.map_with(&mut vec![(); self.count], items, |(), item| work(item))
    }

    /// As [`Self::map`], where each thread has one of the `states`. A thread gets its items in their order.
    pub fn map_with<S: Send, T: Send, R: Send>(
        &self,
        states: &mut [S],
        items: impl IntoIterator<Item = T>,
        work: impl Fn(&mut S, T) -> R + Sync,
    ) -> Vec<R> {
        let items = Vec::from_iter(items);
        let helper_count = items.len().saturating_sub(1);
        let (own_state, other_states) = states.split_first_mut().expect("the calling thread has a state");
        let pool = if helper_count > 0 { self.pool() } else { None };
        let Some(pool) = pool else {
            return items.into_iter().map(|item| work(own_state, item)).collect();
        };

        let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
        let queue = Mutex::new(items.into_iter().zip(&mut results));
        let next = || queue.lock().expect("nothing panics while it holds the queue").next();
        let serve = |state: &mut S| {
            while let Some((item, result)) = next() {
                *result = Some(work(state, item));
            }
        };
        pool.in_place_scope(|scope| {
            for state in other_states.iter_mut().take(helper_count) {
                scope.spawn(|_| serve(state));
            }
            serve(own_state);
        });
        results.into_iter().flatten().collect()
    }

    /// Appends the parts to `target`. Most of the time goes into mapping fresh memory, which threads can share.
    pub fn append<T: Copy + Default + Send + Sync>(&self, target: &mut Vec<T>, parts: &[impl AsRef<[T]>]) {
        const ITEMS_WORTH_SHARING: usize = 1 << 19;
        let parts = parts.iter().map(AsRef::as_ref);
        let total = parts.clone().map(<[T]>::len).sum();
        let pool = if total >= ITEMS_WORTH_SHARING { self.pool() } else { None };
        let Some(pool) = pool else {
            for part in parts {
                target.extend_from_slice(part);
            }
            return;
        };
        let start = target.len();
        pool.install(|| target.par_extend(repeat_n(T::default(), total)));
        let mut rest = &mut target[start..];
        let places = parts.map(|part| (rest.split_off_mut(..part.len()).unwrap_or_default(), part));
        self.map(places, |(place, part)| place.copy_from_slice(part));
    }
}
