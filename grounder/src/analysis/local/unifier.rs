//! Unifies lists of arguments that are variables or constants.

use hashbrown::HashMap;

use crate::term::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Variable(u32),
    Constant(Value),
}

/// The same arguments, with their variables apart from any of an unrenamed list.
pub(super) fn renamed(arguments: &[Argument]) -> Vec<Argument> {
    let rename = |&argument: &Argument| match argument {
        Argument::Variable(number) => Argument::Variable(!number),
        constant => constant,
    };
    arguments.iter().map(rename).collect()
}

/// What variables have been made equal to.
#[derive(Default)]
pub(super) struct Unifier(HashMap<u32, Argument>);

impl Unifier {
    fn resolve(&self, mut argument: Argument) -> Argument {
        while let Argument::Variable(number) = argument
            && let Some(&next) = self.0.get(&number)
        {
            argument = next;
        }
        argument
    }

    /// Makes two lists equal, and returns whether they can be.
    pub fn unify(&mut self, lefts: &[Argument], rights: &[Argument]) -> bool {
        for (&left, &right) in lefts.iter().zip(rights) {
            match (self.resolve(left), self.resolve(right)) {
                (left, right) if left == right => {}
                (Argument::Variable(number), other) | (other, Argument::Variable(number)) => {
                    self.0.insert(number, other);
                }
                _ => return false,
            }
        }
        true
    }

    /// The arguments with their values, and with the variables that are left numbered from 0 in their order.
    pub fn canonical<'a>(&self, arguments: impl IntoIterator<Item = &'a Argument>) -> Vec<Argument> {
        let mut numbers = HashMap::new();
        let renumber = |&argument: &Argument| match self.resolve(argument) {
            Argument::Variable(old) => {
                let next = numbers.len() as u32;
                Argument::Variable(*numbers.entry(old).or_insert(next))
            }
            constant => constant,
        };
        arguments.into_iter().map(renumber).collect()
    }

    /// The values of the arguments. A variable without one gets `filler`.
    pub fn ground(&self, arguments: &[Argument], filler: Value) -> Vec<Value> {
        let value = |&argument: &Argument| match self.resolve(argument) {
            Argument::Constant(value) => value,
            Argument::Variable(_) => filler,
        };
        arguments.iter().map(value).collect()
    }
}
