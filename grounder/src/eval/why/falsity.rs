//! Why no rule derives a false atom: for each, the instances that get furthest, and where they fail.

use hashbrown::HashSet;

use super::instances::{Premise, each_atom};
use super::{Derivation, Inquiry, signed};
use crate::eval::Run;
use crate::explain::explanation::{Step, StepKind, add_premise};
use crate::rewrite::Closure;
use crate::rule::{Goal, Head, Occurrence, Pattern, Reg, Rule, leaves};
use crate::term::{Comparison, Name, Value};

const MOST_INSTANCES: usize = 4;
const MOST_COUNTED: usize = 20;

impl Inquiry<'_, '_> {
    /// The atoms that the instances read, as far as they get, are appended to `read`.
    pub(super) fn failures(&mut self, atom: Value, read: &mut Vec<Value>) -> Run<Vec<Step>> {
        let mut steps = vec![Step::new(self.text(atom), StepKind::False, None)];
        for derivation in self.derivations_of(atom) {
            if self.matches(derivation.head, atom) {
                self.add_furthest_instances(&derivation, &mut steps, read)?;
            }
        }
        Ok(steps)
    }

    /// The true atoms that count in a collection; in a conditional literal, those whose consequence is missing.
    fn counted_atoms(&mut self, goal: &Goal) -> Run<Vec<Value>> {
        let mut atoms = Vec::new();
        if let [Premise::Collection { members, .. }] = self.premises(std::slice::from_ref(goal))?.as_slice() {
            for member in members.iter().filter(|member| !member.is_fulfilled).take(MOST_COUNTED) {
                each_atom(&member.premises, &mut |atom, _, _| {
                    atoms.extend((self.value(atom) == Some(true) && !atoms.contains(&atom)).then_some(atom))
                });
            }
        }
        Ok(atoms)
    }

    /// Tests go as early as they can. Atoms that only facts give go before others, so that the
    /// instances are those that the data suggests.
    fn telling_order(&mut self, derivation: &Derivation<'_>) -> Run<Vec<Goal>> {
        let mut order = vec![Goal::positive(derivation.head.clone(), Occurrence::Lower)];
        let mut waiting = derivation.goals.clone();
        while !waiting.is_empty() {
            self.engine.check_limits()?;
            let closure = Closure::of(&order, &self.engine.registers);
            let is_test = |goal: &mut Goal| {
                !matches!(goal, Goal::Atom(_) | Goal::Collection(_)) && closure.can_run(goal)
            };
            let mut next: Vec<Goal> = waiting.extract_if(.., is_test).collect();
            let rank = |goal: &Goal| {
                let is_given = goal.as_positive_atom().is_some_and(|goal| {
                    self.derivations
                        .get(&goal.atom.predicate)
                        .into_iter()
                        .flatten()
                        .all(|other| other.rule.is_bodiless && matches!(other.rule.head, Head::Atom(_)))
                });
                (!closure.can_run(goal), !is_given, goal.regs().into_iter().any(|reg| !closure.is_bound(reg)))
            };
            if next.is_empty() {
                next.extend(
                    (0..waiting.len())
                        .min_by_key(|&place| rank(&waiting[place]))
                        .map(|place| waiting.remove(place)),
                );
            }
            order.extend(next);
        }
        Ok(order.split_off(1))
    }

    fn add_furthest_instances(
        &mut self,
        derivation: &Derivation<'_>,
        steps: &mut Vec<Step>,
        read: &mut Vec<Value>,
    ) -> Run {
        let (goals, inputs) = (self.telling_order(derivation)?, leaves(&derivation.head.arguments));
        // The longest start of the goals that has a solution lies in `held..=most`.
        let (mut held, mut most) = (0, goals.len());
        while held < most {
            let middle = (held + most).div_ceil(2);
            let plan = self.fresh_plan(&goals[..middle], &inputs);
            let mut solutions = self.engine.solutions(&plan);
            if self.engine.next_solution(&plan, &mut solutions)?.is_some() {
                held = middle
            } else {
                most = middle - 1
            }
        }
        let bound: HashSet<Reg> =
            goals[..held].iter().flat_map(Goal::regs).chain(inputs.iter().copied()).collect();
        let (plan, rule, mut listed) =
            (self.fresh_plan(&goals[..held], &inputs), derivation.rule, Vec::new());
        let is_known = |goal: &Goal| {
            goal.regs().iter().all(|reg| bound.contains(reg) || self.engine.registers.is_constant(*reg))
        };
        let readable = held + usize::from(goals.get(held).is_some_and(is_known));
        let mut solutions = self.engine.solutions(&plan);
        for _ in 0..MOST_INSTANCES {
            if self.engine.next_solution(&plan, &mut solutions)?.is_none() {
                break;
            }
            each_atom(&self.premises(&goals[..readable])?, &mut |atom, _, _| read.push(atom));
            let source = Some(self.source(rule, &self.bindings_among(rule, |reg| bound.contains(&reg))));
            let step = match (goals.get(held), &rule.head) {
                (Some(goal), _) => Step::new(self.literal(goal, rule, &bound), StepKind::Fails, source),
                (None, Head::Directive { .. }) => {
                    Step::new(steps[0].literal.clone(), StepKind::NotSet, source)
                }
                (None, _) => Step::new(steps[0].literal.clone(), StepKind::NotChosen, source),
            };
            if listed.contains(&step) {
                continue;
            }
            listed.push(step.clone());
            let place = add_premise(steps, 0, step);
            if let Some(goal @ Goal::Collection(_)) = goals.get(held) {
                self.counted_atoms(goal)?.into_iter().for_each(|atom| {
                    _ = add_premise(steps, place, Step::new(self.text(atom), StepKind::Holds, None))
                });
            }
        }
        Ok(())
    }

    fn literal(&self, goal: &Goal, rule: &Rule, bound: &HashSet<Reg>) -> String {
        let (sources, value) = (self.engine.sources, |reg: Reg| self.term(&reg.into(), rule, bound));
        match *goal {
            Goal::Atom(ref goal) => {
                let function = self.engine.store[goal.atom.predicate]
                    .functor
                    .map(|functor| Box::new((functor, goal.atom.arguments.clone())));
                signed(goal.sign, self.term(&Pattern { reg: Reg::default(), function }, rule, bound))
            }
            Goal::Collection(ref goal) => signed(goal.sign, sources.quote(self.engine.collection(goal).span)),
            Goal::Compare { comparison, left, right } => {
                format!("{} {} {}", value(left), spelled(comparison), value(right))
            }
            Goal::Unary { result, span, .. }
            | Goal::Binary { result, span, .. }
            | Goal::Range { value: result, span, .. } => {
                format!("{} = {}", sources.quote(span), value(result))
            }
            Goal::Compose { result, functor, ref arguments } => {
                let function =
                    Some(Box::new((functor, arguments.iter().copied().map(Pattern::from).collect())));
                format!("{} = {}", self.term(&Pattern { reg: result, function }, rule, bound), value(result))
            }
            Goal::Fail | Goal::Doubt => "#false".to_owned(),
        }
    }

    /// With values for what is bound, and names for what is not.
    fn term(&self, pattern: &Pattern, rule: &Rule, bound: &HashSet<Reg>) -> String {
        let symbols = &*self.engine.symbols;
        let Some((functor, arguments)) = pattern.function.as_deref() else {
            if bound.contains(&pattern.reg) || self.engine.registers.is_constant(pattern.reg) {
                return self.text(self.engine.get(pattern.reg));
            }
            return rule
                .variables
                .iter()
                .find(|&&(_, reg)| reg == pattern.reg)
                .map_or("_", |&(name, _)| symbols.text(name))
                .to_owned();
        };
        let name = format!("{}{}", if functor.negative { "-" } else { "" }, symbols.text(functor.name));
        let list =
            arguments.iter().map(|argument| self.term(argument, rule, bound)).collect::<Vec<_>>().join(",");
        let comma = if functor.name == Name::TUPLE && arguments.len() == 1 { "," } else { "" };
        if arguments.is_empty() { name } else { format!("{name}({list}{comma})") }
    }
}

fn spelled(comparison: Comparison) -> &'static str {
    ["<", "=", "<=", ">", "!=", ">="][comparison as usize - 1]
}
