//! Rules together with the collections and registers that they refer to.

use super::{Collection, CollectionId, Element, Goal, Head, Registers, Rule};
use crate::term::Functor;

/// The rules of one step.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    pub rules: Vec<Rule>,
    /// Indexed by [`CollectionId`].
    pub collections: Vec<Collection>,
    pub registers: Registers,
    /// The signatures of `#project p/1.`
    pub projected: Vec<Functor>,
}

impl RuleSet {
    pub fn add_collection(&mut self, collection: Collection) -> CollectionId {
        self.collections.push(collection);
        CollectionId(self.collections.len() as u32 - 1)
    }

    /// Whether any goal calls an external function.
    pub fn has_calls(&self) -> bool {
        let of_rules =
            self.rules.iter().flat_map(|rule| rule.head.conditions().into_iter().chain([&rule.body]));
        let elements = self.collections.iter().flat_map(|collection| &collection.elements);
        let mut goals = of_rules.chain(elements.flat_map(Element::goal_lists)).flatten();
        goals.any(|goal| matches!(goal, Goal::Call { .. }))
    }

    /// Copies a head, as [`Self::duplicate`] does.
    pub fn duplicate_head(&mut self, head: &Head) -> Head {
        let mut copy = head.clone();
        for condition in copy.conditions_mut() {
            *condition = self.duplicate(condition);
        }
        copy
    }

    /// Copies goals for use in another rule. A collection belongs to one goal, so it is copied too.
    pub fn duplicate(&mut self, goals: &[Goal]) -> Vec<Goal> {
        let mut copies = goals.to_vec();
        for goal in &mut copies {
            let Goal::Collection(goal) = goal else { continue };
            let mut collection = self.collections[goal.id.index()].clone();
            for inner in collection.elements.iter_mut().flat_map(Element::goal_lists_mut) {
                *inner = self.duplicate(inner);
            }
            goal.id = self.add_collection(collection);
        }
        copies
    }
}
