//! Translates aggregates to rules.
//!
//! Most translations read the guards as a conjunction, with one conjunct for each interval of rejected
//! values: `1 <= S <= 4` is "S is not below 1, and S is not above 4". Under every meaning but Marek and
//! Remmel's, a conjunction holds if its conjuncts do. So only a conjunct that is neither monotone nor
//! antimonotone can need disjunctive rules.

mod gelfond_zhang;
mod marek_remmel;
mod plain;
mod saturation;
mod threshold;

use super::{Aggregate, Meaning, Shared, Sign};
use crate::{ProgramLit, Sink};
pub use plain::Plain;

/// The rules for an aggregate would be too many. Only [`Meaning::Mr`] can need more than linear space.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

/// Writes the rules that give a recursive aggregate its meaning, and returns the literal that stands for it.
pub fn lower(
    sink: &mut dyn Sink,
    aggregate: &Aggregate,
    shared: &mut Shared,
) -> Result<ProgramLit, TooLarge> {
    Ok(match aggregate.meaning {
        Meaning::Ks => plain::satisfied_by_model(sink, aggregate),
        Meaning::Ferraris if aggregate.sign != Sign::Plain => plain::satisfied_by_model(sink, aggregate),
        Meaning::Ferraris | Meaning::Flp | Meaning::Lpst | Meaning::Kleene => {
            saturation::lower(sink, aggregate)
        }
        Meaning::Gz => gelfond_zhang::lower(sink, aggregate, shared),
        Meaning::Mr => marek_remmel::lower(sink, aggregate)?,
    })
}
