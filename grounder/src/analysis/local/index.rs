//! Finds the dependencies whose heads may unify with an atom.

use hashbrown::HashMap;

use super::Dependency;
use super::unifier::Argument;
use crate::store::Predicate;
use crate::term::Value;

/// The positions of some dependencies, by their heads.
#[derive(Default)]
pub(super) struct HeadIndex {
    by_predicate: HashMap<Predicate, Vec<usize>>,
    /// By a column and its constant, or `None` for a variable.
    by_argument: HashMap<(Predicate, usize, Option<Value>), Vec<usize>>,
}

fn constant(argument: Argument) -> Option<Value> {
    match argument {
        Argument::Constant(value) => Some(value),
        Argument::Variable(_) => None,
    }
}

impl HeadIndex {
    pub fn new<'d>(dependencies: impl Iterator<Item = &'d Dependency>) -> Self {
        let mut index = Self::default();
        for (position, dependency) in dependencies.enumerate() {
            index.by_predicate.entry(dependency.head).or_default().push(position);
            for (column, &argument) in dependency.head_arguments().iter().enumerate() {
                index
                    .by_argument
                    .entry((dependency.head, column, constant(argument)))
                    .or_default()
                    .push(position);
            }
        }
        index
    }

    /// Those whose heads agree with the body of `previous`, in the column that leaves the fewest.
    pub fn candidates(&self, previous: &Dependency) -> impl Iterator<Item = usize> + use<'_> {
        let with = |column: usize, value: Option<Value>| {
            self.by_argument.get(&(previous.body, column, value)).map_or(&[][..], Vec::as_slice)
        };
        let mut fewest = [self.by_predicate.get(&previous.body).map_or(&[][..], Vec::as_slice), &[]];
        for (column, &argument) in previous.body_arguments().iter().enumerate() {
            let Some(value) = constant(argument) else { continue };
            let lists = [with(column, Some(value)), with(column, None)];
            if lists[0].len() + lists[1].len() < fewest[0].len() + fewest[1].len() {
                fewest = lists;
            }
        }
        fewest.into_iter().flatten().copied()
    }
}
