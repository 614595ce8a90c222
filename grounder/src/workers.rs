//! The threads that share the grounder's larger pieces of work.
//!
//! Results come back in the order of their items, so they do not depend on the number of threads.

use std::mem::MaybeUninit;
use std::sync::{Mutex, OnceLock};

use crossbeam_utils::CachePadded;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// A state for each thread. No two share a cache line, which would travel between the cores at every write.
pub(crate) type States<S> = [CachePadded<S>];

/// The calling thread and its helpers. They start when there is first work for them, and end with this.
/// None is kept between two calls of the grounder, since a process that forks then would wait for it forever.
#[derive(Debug)]
pub(crate) struct Workers {
    count: usize,
    /// Holds `None` if the system has refused the threads. The caller then works alone.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(count: usize) -> Self {
        Self { count: count.max(1), pool: OnceLock::new() }
    }

    /// The calling thread without helpers.
    #[inline(always)]
    pub fn alone() -> &'static Self {
        static ALONE: Workers = Workers { count: 1, pool: OnceLock::new() };
        &ALONE
    }

    /// The number of threads, with the calling one.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn states<S>(&self, mut new_state: impl FnMut() -> S) -> Box<States<S>> {
        (0..self.count).map(|_| CachePadded::new(new_state())).collect()
    }

    fn pool(&self) -> Option<&ThreadPool> {
        if self.count == 1 {
            return None;
        }
        self.pool.get_or_init(|| ThreadPoolBuilder::new().num_threads(self.count - 1).build().ok()).as_ref()
    }

    /// The result of `work` for each item.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        self.map_with(&mut self.states(|| ()), items, |(), item| work(item))
    }

    /// As [`Self::map`], where each thread has one of the `states`. A thread gets its items in their order.
    pub fn map_with<S: Send, T: Send, R: Send>(
        &self,
        states: &mut States<S>,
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
    pub fn append<T: Copy + Default + Send>(&self, target: &mut Vec<T>, parts: &[impl Part<T>]) {
        const ITEMS_WORTH_SHARING: usize = 1 << 17;
        const ITEMS_OF_HUGE_PAGE: usize = 1 << 19;
        let total = parts.iter().map(Part::len).sum();
        if self.count == 1 || total < ITEMS_WORTH_SHARING {
            for part in parts {
                let start = target.len();
                target.resize(start + part.len(), T::default());
                part.write(&mut target[start..]);
            }
            return;
        }
        target.reserve(total);
        let mut rest = &mut target.spare_capacity_mut()[..total];
        // A thread takes adjacent places at a time, so that two seldom wait for the same page.
        let share_length = ITEMS_OF_HUGE_PAGE.min(total.div_ceil(self.count));
        let mut shares = Vec::from([Vec::new()]);
        let mut taken = 0;
        for part in parts {
            if taken >= share_length {
                shares.push(Vec::new());
                taken = 0;
            }
            taken += part.len();
            let place = rest.split_off_mut(..part.len()).expect("the lengths add up");
            shares.last_mut().expect("there is a share").push((place, part));
        }
        assert!(rest.is_empty(), "the lengths add up");
        self.map(shares, |places| {
            for (place, part) in places {
                place.fill(MaybeUninit::new(T::default()));
                // SAFETY: it has just been filled, and `MaybeUninit<T>` has the layout of `T`.
                part.write(unsafe { &mut *(std::ptr::from_mut(place) as *mut [T]) });
            }
        });
        // SAFETY: the places cover the first `total` spare items, and `map` returns only if it has filled each.
        unsafe { target.set_len(target.len() + total) };
    }
}

/// Some items in a form of their own, which are to be appended to an array.
pub(crate) trait Part<T>: Sync {
    fn len(&self) -> usize;

    /// `place` has that length.
    fn write(&self, place: &mut [T]);
}

impl<T: Copy + Sync> Part<T> for &[T] {
    fn len(&self) -> usize {
        <[T]>::len(self)
    }

    fn write(&self, place: &mut [T]) {
        place.copy_from_slice(self);
    }
}

impl<T: Copy + Sync> Part<T> for Vec<T> {
    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn write(&self, place: &mut [T]) {
        place.copy_from_slice(self);
    }
}
