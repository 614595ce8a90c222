//! The cache of evaluated groups, so that a collection is evaluated once for each binding of its globals.
//!
//! Evaluating a group only finds out what a join must know of it. The rules for an open group are
//! written when a ground rule first uses it, so a solution that is discarded leaves no rules behind.

use std::rc::Rc;

use wellset_program::ProgramLit;
use wellset_program::aggregate::ConditionLit;

use super::guards::all_hold;
use super::open::OpenAggregate;
use super::tuples::TupleSet;
use crate::plan::Plan;
use crate::rule::{Collection, CollectionGoal, Element, Goal, GroundGuard, Occurrence, Rule};
use crate::store::{Inserted, Table};
use crate::term::{Symbols, Value};

/// An evaluated instance of a collection.
pub(crate) enum Group {
    /// An aggregate that has this value in every model.
    Value(Value),
    /// A conditional literal or an existence test that has this truth value in every model.
    Truth(bool),
    Aggregate(Box<OpenAggregate>),
    Conditional(Box<OpenConditional>),
    Existence(Box<OpenExistence>),
}

/// A conditional literal that depends on open atoms. It holds if all its implications do.
pub(crate) struct OpenConditional {
    pub implications: Vec<Implication>,
    /// The literals that the emitter has made from the implications.
    pub written: Option<Vec<ProgramLit>>,
}

/// Says that if all literals of the condition hold, so do all those of one alternative.
pub(crate) struct Implication {
    pub condition: Vec<ConditionLit>,
    pub alternatives: Vec<Vec<ConditionLit>>,
}

/// The `p(X,_)` in `not p(X,_)`, when only open atoms match it.
pub(crate) struct OpenExistence {
    pub atoms: Vec<ProgramLit>,
    /// The disjunction of the atoms, once the emitter has made it.
    pub written: Option<ProgramLit>,
}

impl Group {
    /// The truth value of the group under these guards, if it is the same in every model.
    pub fn truth(&self, guards: impl Iterator<Item = GroundGuard>, symbols: &Symbols) -> Option<bool> {
        match self {
            Self::Value(value) => Some(all_hold(guards, *value, symbols)),
            Self::Truth(truth) => Some(*truth),
            Self::Aggregate(open) => open.truth(guards, symbols),
            Self::Conditional(_) | Self::Existence(_) => None,
        }
    }

    /// The least and the greatest value that an aggregate can take.
    pub fn extent(&self, symbols: &mut Symbols) -> [Value; 2] {
        match self {
            Self::Value(value) => [*value, *value],
            Self::Aggregate(open) => open.extent(symbols),
            Self::Truth(_) | Self::Conditional(_) | Self::Existence(_) => {
                unreachable!("only an aggregate has guards")
            }
        }
    }

    /// The values that an aggregate can take, counted from 0.
    pub fn nth_value(&self, index: usize, symbols: &mut Symbols) -> Option<Value> {
        match self {
            Self::Value(value) if index == 0 => Some(*value),
            Self::Value(_) => None,
            Self::Aggregate(open) => open.nth_value(index, symbols),
            Self::Truth(_) | Self::Conditional(_) | Self::Existence(_) => {
                unreachable!("only an aggregate assigns")
            }
        }
    }
}

/// The plans for one element of a collection.
pub(crate) struct ElementPlans {
    pub condition: Plan,
    /// Only a conditional literal has any.
    pub alternatives: Vec<Plan>,
}

/// What is cached for one collection.
#[derive(Default)]
struct Cache {
    /// `None` until the collection is first evaluated.
    plans: Option<Rc<[ElementPlans]>>,
    /// The values of the global variables. A group's number is that of its row here.
    keys: Table,
    groups: Vec<Group>,
}

/// The collections of a set of rules, each with the groups that have been evaluated.
///
/// A cached group stays right only while the atoms that it reads do not change. Whoever changes them
/// must call [`Self::forget_rule`].
pub(crate) struct Groups<'a> {
    pub collections: &'a [Collection],
    /// By collection.
    caches: Vec<Cache>,
    spare_tuple_sets: Vec<TupleSet>,
}

impl<'a> Groups<'a> {
    pub fn new(collections: &'a [Collection]) -> Self {
        let caches = collections.iter().map(|_| Cache::default()).collect();
        Self { collections, caches, spare_tuple_sets: Vec::new() }
    }

    #[inline]
    pub fn collection(&self, goal: &CollectionGoal) -> &'a Collection {
        &self.collections[goal.id.index()]
    }

    #[inline]
    fn cache(&self, goal: &CollectionGoal) -> &Cache {
        &self.caches[goal.id.index()]
    }

    #[inline]
    fn cache_mut(&mut self, goal: &CollectionGoal) -> &mut Cache {
        &mut self.caches[goal.id.index()]
    }

    /// The plans of the collection's elements, if they have been made.
    #[inline]
    pub fn plans(&self, goal: &CollectionGoal) -> Option<Rc<[ElementPlans]>> {
        self.cache(goal).plans.clone()
    }

    /// Starts the cache of a collection.
    pub fn set_plans(&mut self, goal: &CollectionGoal, plans: Rc<[ElementPlans]>) {
        let keys = Table::new(goal.globals.len());
        *self.cache_mut(goal) = Cache { plans: Some(plans), keys, groups: Vec::new() };
    }

    /// The number of the group with these values of the globals, and whether it is new. A new group
    /// must be given to [`Self::push`] before the collection's next lookup.
    #[inline]
    pub fn number_of(&mut self, goal: &CollectionGoal, globals: &[Value]) -> Inserted {
        self.cache_mut(goal).keys.insert(globals)
    }

    pub fn push(&mut self, goal: &CollectionGoal, group: Group) {
        self.cache_mut(goal).groups.push(group);
    }

    #[inline]
    pub fn get(&self, goal: &CollectionGoal, number: usize) -> &Group {
        &self.cache(goal).groups[number]
    }

    #[inline]
    pub fn get_mut(&mut self, goal: &CollectionGoal, number: usize) -> &mut Group {
        &mut self.cache_mut(goal).groups[number]
    }

    /// Drops the plans and groups of all collections in a rule.
    pub fn forget_rule(&mut self, rule: &Rule) {
        self.forget(&rule.body);
        for condition in rule.head.conditions() {
            self.forget(condition);
        }
    }

    /// Drops the plans and groups of all collections among some goals.
    pub fn forget(&mut self, goals: &[Goal]) {
        for goal in goals {
            let Goal::Collection(goal) = goal else { continue };
            *self.cache_mut(goal) = Cache::default();
            for element in &self.collection(goal).elements {
                for inner in element.goal_lists() {
                    self.forget(inner);
                }
            }
        }
    }

    /// Drops the groups of the recursive collections among some goals, and keeps their plans.
    pub fn forget_recursive_groups(&mut self, goals: &[Goal]) {
        for goal in goals {
            let Goal::Collection(goal) = goal else { continue };
            let collection = self.collection(goal);
            if collection.occurrence == Occurrence::Complete {
                continue;
            }
            let cache = self.cache_mut(goal);
            cache.keys.reset(goal.globals.len());
            cache.groups.clear();
            for inner in collection.elements.iter().flat_map(Element::goal_lists) {
                self.forget_recursive_groups(inner);
            }
        }
    }

    /// An empty set for the tuples of one group. [`Self::recycle`] keeps its memory for the next group.
    pub fn tuple_set(&mut self, collection: &Collection) -> TupleSet {
        let mut set = self.spare_tuple_sets.pop().unwrap_or_default();
        set.reset(&collection.elements);
        set
    }

    pub fn recycle(&mut self, set: TupleSet) {
        self.spare_tuple_sets.push(set);
    }
}
