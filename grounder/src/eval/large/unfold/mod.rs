//! Replaces the atoms of a predicate by the bodies of its rules (Tamaki and Sato 1984).
//!
//! A positive atom in a body gives a copy of the rule for each defining rule. Any other occurrence must have all its
//! arguments bound, and becomes `#count { : body } >= 1`, which is grounded only for the values that are read.
//! [`sums`] has the exceptions.

mod sums;

use foldhash::HashMap;

use crate::rewrite::Closure;
use crate::rule::{
    AtomGoal, AtomPattern, Collection, CollectionGoal, CollectionKind, Element, Goal, Guard, Head,
    Occurrence, Pattern, Reg, Rule, RuleSet, leaves,
};
use crate::source::Span;
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::{Comparison, Value};
use wellset_program::aggregate::Sign;

/// Unfolding can multiply the rules and their goals. It fails beyond so many.
const MOST_RULES: usize = 64;
const MOST_GOALS: usize = 48;

/// A predicate that has no atoms, or with `None` a `#show` statement that has no terms.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub predicate: Option<Predicate>,
    /// Its rules as they were written, and the predicates that those read.
    pub written: Vec<Rule>,
    pub read: Vec<Predicate>,
    /// The same without any predicate that has a definition.
    pub unfolded: Vec<Rule>,
    /// What giving it its atoms costs at least, counted in ground rules.
    pub size: f64,
    /// How many ground rules take as much memory as those atoms, at most.
    pub memory: f64,
}

impl Definition {
    pub fn is_among(&self, predicates: &[Predicate]) -> bool {
        self.predicate.is_some_and(|predicate| predicates.contains(&predicate))
    }
}

/// For each definition, whether it is selected or one that is depends on it. None depends on a later one.
pub(crate) fn with_dependencies(
    definitions: &[Definition],
    is_selected: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut is_needed = vec![false; definitions.len()];
    let mut read = Vec::new();
    for (index, definition) in definitions.iter().enumerate().rev() {
        if is_selected(index) || definition.is_among(&read) {
            is_needed[index] = true;
            read.extend(&definition.read);
        }
    }
    is_needed
}

/// Rules that say the same as `rule`, without the defined predicates. `None` if there is no such form.
pub(crate) fn unfold(rule: &Rule, definitions: &[Definition], set: &mut RuleSet) -> Option<Vec<Rule>> {
    let mut unfolder = Unfolder { definitions, set };
    let (positives, mut others): (Vec<Goal>, Vec<Goal>) = rule.body.iter().cloned().partition(|goal| {
        goal.as_positive_atom().is_some_and(|atom| unfolder.rules_for(atom).is_some() && !atom.only_binds)
    });
    let body_regs: Vec<Reg> = rule.body.iter().flat_map(Goal::regs).collect();
    let mut head = rule.head.clone();
    if others.iter().filter_map(Goal::as_positive_atom).any(|atom| unfolder.rules_for(atom).is_some()) {
        return None;
    }
    // For each of these goals, the conjunctions of which one must hold.
    let mut choices = Vec::new();
    let defined_values: Vec<Reg> = positives.iter().flat_map(Goal::regs).collect();
    others.retain(|goal| {
        let cases = unfolder.negated_sum(goal, &defined_values);
        let stays = cases.is_none();
        choices.extend(cases);
        stays
    });
    unfolder.replace_by_counts(&mut others, &body_regs)?;
    for condition in head.conditions_mut() {
        unfolder.replace_by_counts(condition, &body_regs)?;
    }
    for goal in positives.iter().filter_map(Goal::as_positive_atom) {
        choices.push(unfolder.bodies_for(goal));
    }

    let mut bodies = vec![others];
    for conjunctions in choices {
        let mut longer = Vec::new();
        for body in &bodies {
            for goals in &conjunctions {
                longer.push([set.duplicate(body), set.duplicate(goals)].concat());
            }
        }
        bodies = longer;
        if bodies.len() > MOST_RULES || bodies.iter().any(|body| body.len() > MOST_GOALS) {
            return None;
        }
    }
    Some(
        bodies
            .into_iter()
            .map(|body| Rule { head: set.duplicate_head(&head), body, ..rule.clone() })
            .collect(),
    )
}

/// A copy of some goals, and of one of their registers, in which all variables but the `kept` ones are new.
pub(super) fn renamed_apart(
    goals: &[Goal],
    mut reg: Reg,
    kept: &[Reg],
    set: &mut RuleSet,
) -> (Vec<Goal>, Reg) {
    let mut renamer = Renamer { set, names: kept.iter().map(|&kept| (kept, kept)).collect() };
    let mut goals = goals.to_vec();
    renamer.rename_goals(&mut goals);
    renamer.rename([&mut reg]);
    (goals, reg)
}

struct Unfolder<'u> {
    definitions: &'u [Definition],
    set: &'u mut RuleSet,
}

impl<'u> Unfolder<'u> {
    fn rules_for(&self, goal: &AtomGoal) -> Option<&'u [Rule]> {
        let definition =
            self.definitions.iter().find(|definition| definition.predicate == Some(goal.atom.predicate))?;
        Some(&definition.unfolded)
    }

    /// Replaces the defined atoms among some goals and inside their collections. The `inputs` are bound.
    fn replace_by_counts(&mut self, goals: &mut [Goal], inputs: &[Reg]) -> Option<()> {
        let is_defined = |goal: &Goal| matches!(goal, Goal::Atom(atom) if self.rules_for(atom).is_some());
        if let Some(Goal::Atom(defined)) = goals.iter().find(|goal| is_defined(goal)) {
            let mut binders: Vec<Goal> = goals.iter().filter(|goal| !is_defined(goal)).cloned().collect();
            binders.push(Goal::binding_only(AtomPattern::over(
                defined.atom.predicate,
                inputs,
                defined.atom.span,
            )));
            let closure = Closure::of(&binders, &self.set.registers);
            let mut regs = goals.iter().filter(|goal| is_defined(goal)).flat_map(Goal::regs);
            if !regs.all(|reg| closure.is_bound(reg)) {
                return None;
            }
        }
        for goal in goals {
            match goal {
                Goal::Atom(atom) if self.rules_for(atom).is_some() => *goal = self.count_of(atom),
                Goal::Collection(goal) => self.replace_inside(goal)?,
                _ => {}
            }
        }
        Some(())
    }

    fn replace_inside(&mut self, goal: &mut CollectionGoal) -> Option<()> {
        let mut collection = self.set.collections[goal.id.index()].clone();
        if let Some(elements) = self.flattened(&collection, &goal.globals) {
            collection.elements = elements;
        }
        for element in &mut collection.elements {
            self.replace_by_counts(&mut element.condition, &goal.globals)?;
            let inputs = [&goal.globals[..], &leaves(&element.tuple)].concat();
            for alternative in &mut element.alternatives {
                self.replace_by_counts(alternative, &inputs)?;
            }
        }
        goal.id = self.set.add_collection(collection);
        Some(())
    }

    /// The bodies that can derive a defined atom.
    fn bodies_for(&mut self, goal: &AtomGoal) -> Vec<Vec<Goal>> {
        let rules = self.rules_for(goal).unwrap_or_default();
        rules.iter().filter_map(|rule| self.instantiate(rule, &goal.atom)).collect()
    }

    fn count_of(&mut self, goal: &AtomGoal) -> Goal {
        let conditions = self.bodies_for(goal);
        let sign = if goal.sign == Sign::NotNot { Sign::Plain } else { goal.sign };
        self.any_holds(conditions, leaves(&goal.atom.arguments), sign, goal.atom.span)
    }

    /// A count which says that one of the conditions has a solution.
    fn any_holds(&mut self, conditions: Vec<Vec<Goal>>, globals: Vec<Reg>, sign: Sign, span: Span) -> Goal {
        let elements = conditions.into_iter().map(|condition| Element { condition, ..Element::default() });
        let id = self.set.add_collection(Collection {
            kind: CollectionKind::Aggregate(Function::Count),
            elements: elements.collect(),
            occurrence: Occurrence::Complete,
            span,
        });
        let guard = Guard { comparison: Comparison::Greater, bound: self.set.registers.holding(Value::ZERO) };
        let globals = self.set.registers.variables_among(globals);
        Goal::Collection(CollectionGoal { id, sign, globals, guards: vec![guard] })
    }

    /// A copy of a rule's body that has solutions where the rule derives `atom`. `None` if it never does.
    fn instantiate(&mut self, rule: &Rule, atom: &AtomPattern) -> Option<Vec<Goal>> {
        let Head::Atom(head) = &rule.head else { unreachable!("a predicate's definition has normal rules") };
        let mut renamer = Renamer { set: self.set, names: HashMap::default() };
        let mut equations = Vec::new();
        renamer.unify(&head.arguments, &atom.arguments, &mut equations)?;
        let mut goals = rule.body.clone();
        renamer.rename_goals(&mut goals);
        goals.extend(equations);
        Some(goals)
    }
}

/// Gives the variables of a defining rule other registers.
struct Renamer<'r> {
    set: &'r mut RuleSet,
    names: HashMap<Reg, Reg>,
}

impl Renamer<'_> {
    /// Names a head's variables after an atom's where it can, and otherwise appends equations.
    fn unify(&mut self, heads: &[Pattern], arguments: &[Pattern], equations: &mut Vec<Goal>) -> Option<()> {
        for (head, argument) in heads.iter().zip(arguments) {
            let is_free = !self.set.registers.is_constant(head.reg) && !self.names.contains_key(&head.reg);
            match (head.function.as_deref(), argument.function.as_deref()) {
                (Some(one), Some(other)) if one.functor != other.functor => return None,
                (Some(one), Some(other)) => self.unify(&one.arguments, &other.arguments, equations)?,
                (None, None) if is_free => _ = self.names.insert(head.reg, argument.reg),
                _ => {
                    let mut head = head.clone();
                    self.rename_patterns(std::slice::from_mut(&mut head));
                    let left = self.compose(&head, equations);
                    let right = self.compose(argument, equations);
                    equations.push(Goal::Compare { comparison: Comparison::Equal, left, right });
                }
            }
        }
        Some(())
    }

    /// A register for a pattern's term. The goals that build it are appended.
    fn compose(&mut self, pattern: &Pattern, goals: &mut Vec<Goal>) -> Reg {
        let Some(function) = pattern.function.as_deref() else { return pattern.reg };
        let arguments = function.arguments.iter().map(|argument| self.compose(argument, goals)).collect();
        let result = self.set.registers.fresh();
        goals.push(Goal::Compose { result, functor: function.functor, arguments });
        result
    }

    fn rename<'g>(&mut self, regs: impl IntoIterator<Item = &'g mut Reg>) {
        for reg in regs {
            if !self.set.registers.is_constant(*reg) {
                *reg = *self.names.entry(*reg).or_insert_with(|| self.set.registers.fresh());
            }
        }
    }

    fn rename_patterns(&mut self, patterns: &mut [Pattern]) {
        for pattern in patterns {
            self.rename([&mut pattern.reg]);
            if let Some(function) = pattern.function.as_deref_mut() {
                self.rename_patterns(&mut function.arguments);
            }
        }
    }

    fn rename_goals(&mut self, goals: &mut [Goal]) {
        for goal in goals {
            match goal {
                Goal::Atom(goal) => self.rename_patterns(&mut goal.atom.arguments),
                Goal::Collection(goal) => self.rename_collection(goal),
                Goal::Compare { left, right, .. } => self.rename([left, right]),
                Goal::Unary { result, operand, .. } => self.rename([result, operand]),
                Goal::Binary { result, left, right, .. } => self.rename([result, left, right]),
                Goal::Compose { result, arguments, .. } => self.rename(arguments.iter_mut().chain([result])),
                Goal::Interval { value, low, high, .. } => self.rename([value, low, high]),
                Goal::Call { result, arguments, .. } => self.rename(arguments.iter_mut().chain([result])),
                Goal::Fail | Goal::Unevaluated => {}
            }
        }
    }

    fn rename_collection(&mut self, goal: &mut CollectionGoal) {
        let mut collection = self.set.collections[goal.id.index()].clone();
        for element in &mut collection.elements {
            self.rename_patterns(&mut element.tuple);
            for goals in element.goal_lists_mut() {
                self.rename_goals(goals);
            }
        }
        goal.id = self.set.add_collection(collection);
        self.rename(goal.globals.iter_mut().chain(goal.guards.iter_mut().map(|guard| &mut guard.bound)));
        goal.globals = self.set.registers.variables_among(std::mem::take(&mut goal.globals));
    }
}
