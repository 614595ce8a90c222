//! Locking for the threads of one search.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The longest wait between two looks at an interrupt.
const LONGEST_WAIT: Duration = Duration::from_millis(2);

/// Locks a mutex even if it is poisoned. The panic that poisoned it surfaces when its thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for a notification, but not for long.
pub(crate) fn wait_briefly<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    let (guard, _) = condvar.wait_timeout(guard, LONGEST_WAIT).unwrap_or_else(PoisonError::into_inner);
    guard
}
