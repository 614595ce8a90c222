//! Lets Python objects use a Rust reference for as long as a callback runs.

use std::ptr::NonNull;
use std::sync::{Mutex, TryLockError};
use std::thread::{self, ThreadId};

use crate::errors::lock;

/// Names a type that has a lifetime, for any lifetime.
pub trait Lendable: 'static {
    type Value<'a>;
}

struct Lent<L: Lendable> {
    /// Its lifetime is not really `'static`. It is valid while [`Loan::lend`] runs.
    value: NonNull<L::Value<'static>>,
    lender: ThreadId,
}

// SAFETY: only the lender's thread follows the pointer.
unsafe impl<L: Lendable> Send for Lent<L> {}

/// A place for a mutable reference, which is empty except during [`Self::lend`].
pub struct Loan<L: Lendable>(Mutex<Option<Lent<L>>>);

impl<L: Lendable> Default for Loan<L> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

thread_local! {
    static THIS_THREAD: ThreadId = thread::current().id();
}

/// Ends a loan when it is dropped, also in a panic.
struct Return<'a, L: Lendable>(&'a Loan<L>);

impl<L: Lendable> Drop for Return<'_, L> {
    fn drop(&mut self) {
        *lock(&self.0.0) = None;
    }
}

impl<L: Lendable> Loan<L> {
    /// Makes `value` available to [`Self::with`], on this thread, while `callback` runs. It must not be
    /// called from inside [`Self::with`] of the same loan.
    pub fn lend<T>(&self, value: &mut L::Value<'_>, callback: impl FnOnce() -> T) -> T {
        let value = NonNull::from(value).cast();
        *lock(&self.0) = Some(Lent { value, lender: THIS_THREAD.with(|&id| id) });
        let _return = Return(self);
        callback()
    }

    /// Uses the value. `None` if none is lent to this thread, or if it is in use further up the stack.
    pub fn with<T>(&self, work: impl for<'a> FnOnce(&mut L::Value<'a>) -> T) -> Option<T> {
        let mut slot = match self.0.try_lock() {
            Ok(slot) => slot,
            Err(TryLockError::Poisoned(_) | TryLockError::WouldBlock) => return None,
        };
        let lent = slot.as_mut().filter(|lent| THIS_THREAD.with(|&id| id == lent.lender))?;
        // SAFETY: the slot is filled, so `lend` is running further up this thread's stack, and holds the
        // only other reference without using it. The lock excludes a second use. `work` accepts any
        // lifetime, so it can neither keep the reference nor store a shorter one in the value.
        Some(work(unsafe { lent.value.as_mut() }))
    }
}
