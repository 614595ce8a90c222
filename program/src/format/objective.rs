//! Groups the terms of the objective, for the formats that have one statement for each priority.

use std::collections::BTreeMap;

use crate::{Directive, ProgramLit, Weight};

/// The terms of each priority.
pub(super) type Objective = BTreeMap<i64, Vec<(ProgramLit, Weight)>>;

/// Collects the `Minimize` directives. Terms with a constant literal are kept.
pub(super) fn objective(directives: &[Directive]) -> Objective {
    let mut objective = Objective::new();
    for directive in directives {
        if let &Directive::Minimize { priority, lit, weight } = directive {
            objective.entry(priority).or_default().push((lit, weight));
        }
    }
    objective
}
