//! Evaluates a group of an aggregate once all its tuples are known.

use super::extremum::Ranking;
use super::function::Operation;
use super::groups::Group;
use super::open::{OpenAggregate, Scale};
use super::tuples::TupleSet;
use crate::eval::report::Reporter;
use crate::eval::stop::EvalResult;
use crate::source::Span;
use crate::term::Symbols;

/// The group's value if it is the same in every model, and else an open aggregate.
///
/// With `keeps_all_tuples`, any open tuple keeps the group open, even if it cannot change the value.
pub(crate) fn evaluate(
    operation: Operation,
    set: &TupleSet,
    keeps_all_tuples: bool,
    span: Span,
    symbols: &mut Symbols,
    reporter: &mut Reporter<'_>,
) -> EvalResult<Group> {
    let has_open_tuples = !set.supports.is_empty();
    let must_stay_open = keeps_all_tuples && has_open_tuples;
    let open = match operation {
        Operation::Sum(summation) => {
            let weights = summation.weigh(set, span, symbols, reporter)?;
            if weights.low == weights.high && !must_stay_open {
                return Ok(Group::Value(symbols.number(weights.base)));
            }
            OpenAggregate::new(set, Scale::Sums { listed: None }, weights, keeps_all_tuples)
        }
        Operation::Extremum(extremum) => {
            let certain_tuples = set.tuples.iter().filter(|tuple| tuple.is_certain);
            let certain = extremum.best_of(certain_tuples.filter_map(|tuple| tuple.first), symbols);
            if !has_open_tuples {
                return Ok(Group::Value(certain));
            }
            let ranking = Ranking::new(extremum, set, certain, symbols);
            if ranking.best() == certain && !must_stay_open {
                return Ok(Group::Value(certain));
            }
            let weights = ranking.weigh(set, symbols);
            OpenAggregate::new(set, Scale::Ranks(ranking), weights, keeps_all_tuples)
        }
    };
    Ok(Group::Aggregate(Box::new(open)))
}
