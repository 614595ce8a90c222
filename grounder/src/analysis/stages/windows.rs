//! Finds the windows of stages that an aggregate reads, as in `#sum { V,S : value(S,V), T-3 < S, S <= T }`.
//!
//! A relation that still grows has no sorted index. So without the interval `S = T-3..T`, each group would read
//! all its stages.

use super::differences::Differences;
use crate::rule::{Goal, Numbers, Reg};

/// Intervals that follow from the comparisons of a condition, for the arguments of its recursive atoms.
pub(crate) fn implied_windows(condition: &[Goal], numbers: Numbers<'_>) -> Vec<Goal> {
    let ordered_pairs: Vec<[Reg; 2]> = condition.iter().filter_map(Goal::as_ordered_pair).collect();
    let calculations = condition.iter().filter(|goal| matches!(goal, Goal::Binary { .. }));
    let differences = Differences::new(calculations, numbers);
    let mut windows = Vec::new();
    for atom in condition.iter().filter_map(Goal::as_recursive_atom) {
        for value in atom.argument_regs() {
            let lows = ordered_pairs.iter().filter(|[_, greater]| *greater == value).map(|&[low, _]| low);
            let highs = || ordered_pairs.iter().filter(|[less, _]| *less == value).map(|&[_, high]| high);
            // Two ends that are calculated from each other are integers, as is all between them.
            let is_window =
                |&(low, high): &(Reg, Reg)| low != high && differences.above(low).of(high).is_some();
            let ends = lows.flat_map(|low| highs().map(move |high| (low, high))).find(is_window);
            windows.extend(ends.map(|(low, high)| Goal::Interval { value, low, high, span: atom.span }));
        }
    }
    windows
}
