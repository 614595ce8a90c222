//! What the methods that sum one component have in common.

use super::meter::{Halt, Meter};
use super::problem::Problem;
use super::semiring::{Factors, Semiring};

pub(super) struct Context<'a, 'm, S: Semiring> {
    pub problem: &'a Problem,
    pub factors: &'a Factors<S::Value>,
    pub semiring: &'a mut S,
    pub meter: &'a mut Meter<'m>,
}

/// Where a method stands after a turn.
pub(super) enum Progress<V> {
    Paused,
    /// The sum over the solutions. `None` if there are none.
    Finished(Option<V>),
}

pub(super) type Turn<S> = Result<Progress<<S as Semiring>::Value>, Halt>;

/// Turns a method's giving up into `None`, since the others go on.
pub(super) fn unless_given_up<T>(result: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::GaveUp(_)) => Ok(None),
        Err(Halt::Stopped) => Err(Halt::Stopped),
    }
}
