//! Turns an order of goals into instructions.
//!
//! A generator is resumed only while something that it bound is still needed. That one rule gives
//! semi-joins, and stops at the first match when the rest cannot change the output.

mod ranges;

use hashbrown::HashMap;
use wellset_program::aggregate::Sign;

use super::narrow::tests_after;
use super::schedule::Turn;
use super::{
    EXHAUSTED, Instruction, Intersection, Limit, Lookahead, Op, Plan, Planner, Probe, Recorded, Regs,
    Request, Scan, Window,
};
use crate::rule::{AtomGoal, Goal, Occurrence, Pattern, Reg, each_leaf};
use crate::store::{Rows, Shape, Slot};
use crate::term::{Binary, Comparison, Functor, Unary};

const FOREVER: usize = usize::MAX;
/// The estimated candidates of a generator from which narrowing it is worth its set-up.
const WORTH_NARROWING: f64 = 2000.0;
const WIDEST_SEPARATOR: usize = 4;

struct Compiler<'p, 'a> {
    planner: &'p mut Planner<'a>,
    request: &'p Request<'p>,
    lookahead: &'p Lookahead<'p>,
    order: &'p [Turn],
    plan: Plan,
    trail: Vec<Reg>,
    /// The last turn that reads each variable.
    last_use: HashMap<Reg, usize>,
    turn: usize,
    /// The generators that may be resumed, each with the last turn that needs what it led to.
    generators: Vec<(u32, usize)>,
    /// The first turn after which a generated variable is spent, since the last `Unseen` instruction.
    first_death: usize,
}

/// The roles of an atom's arguments.
#[derive(Default)]
struct Access {
    shape: Shape,
    key: Regs,
    outputs: Regs,
}

pub(super) fn compile(
    planner: &mut Planner<'_>,
    request: &Request<'_>,
    lookahead: &Lookahead<'_>,
    order: &[Turn],
) -> Plan {
    let mut last_use = HashMap::new();
    for (place, turn) in order.iter().enumerate() {
        request.goals[turn.goal].each_reg(&mut |reg| {
            last_use.extend((!planner.registers.is_constant(reg)).then_some((reg, place)))
        });
    }
    request.outputs.iter().for_each(|reg| last_use.get_mut(reg).into_iter().for_each(|last| *last = FOREVER));
    let is_doubtful = request.goals.iter().any(|goal| matches!(goal, Goal::Doubt));
    let plan = Plan { is_doubtful, instructions: Vec::with_capacity(order.len()), ..Plan::default() };
    let mut compiler = Compiler {
        planner,
        request,
        lookahead,
        order,
        plan,
        trail: Vec::new(),
        last_use,
        turn: 0,
        generators: Vec::new(),
        first_death: FOREVER,
    };
    request.inputs.iter().for_each(|&reg| _ = compiler.planner.bind(reg, &mut compiler.trail));

    let last_generator = order.iter().rposition(|turn| turn.generates);
    let mut unless_fact =
        request.unless_fact.filter(|atom| atom.arguments.iter().all(|argument| argument.function.is_none()));
    for (place, turn) in order.iter().enumerate() {
        compiler.turn = place;
        let is_known = |reg: Reg| compiler.planner.is_bound(reg);
        if let Some(atom) = unless_fact
            .take_if(|atom| turn.generates && atom.arguments.iter().all(|argument| is_known(argument.reg)))
            && Some(place) <= last_generator
        {
            compiler.push(Op::NotFact {
                predicate: atom.predicate,
                key: atom.arguments.iter().map(|argument| argument.reg).collect(),
            });
        }
        compiler.separate(turn);
        compiler.goal(turn);
        while compiler.generators.pop_if(|&mut (_, needed_until)| needed_until <= place).is_some() {}
    }
    compiler.plan.resume = compiler.back();
    compiler.planner.unbind(&mut compiler.trail);
    compiler.plan
}

impl Compiler<'_, '_> {
    fn back(&self) -> u32 {
        self.generators.last().map_or(EXHAUSTED, |&(instruction, _)| instruction)
    }

    fn push(&mut self, op: Op) {
        self.plan.instructions.push(Instruction { op, back: self.back() });
    }

    fn push_generator(&mut self, op: Op) {
        self.push(op);
        self.generators.push((self.plan.instructions.len() as u32 - 1, self.turn));
    }

    fn keep_generator_until(&mut self, turn: usize) {
        self.generators
            .last_mut()
            .into_iter()
            .for_each(|(_, needed_until)| *needed_until = turn.max(*needed_until));
    }

    fn bind(&mut self, reg: Reg) {
        if self.planner.bind(reg, &mut self.trail) {
            self.keep_generator_until(self.last_use[&reg]);
        }
    }

    fn bind_generated(&mut self, reg: Reg) {
        self.bind(reg);
        self.first_death = self.first_death.min(self.last_use[&reg]);
    }

    /// Before a costly generator, drops partial solutions that differ only in spent variables.
    fn separate(&mut self, turn: &Turn) {
        let is_costly = turn.generates && turn.fan_out >= 4.0 && turn.width * turn.fan_out >= WORTH_NARROWING;
        if !is_costly
            || self.first_death >= self.turn
            || !self.plan.recorded.is_empty()
            || self.generators.is_empty()
            || self.trail.len() > 64
        {
            return;
        }
        let is_live = |reg: &Reg| self.last_use.get(reg).is_some_and(|&last| last >= self.turn);
        let key: Regs = self
            .trail
            .iter()
            .copied()
            .filter(|reg| is_live(reg) && !self.request.inputs.contains(reg))
            .collect();
        if key.len() <= WIDEST_SEPARATOR {
            self.first_death = key.iter().map(|reg| self.last_use[reg]).min().unwrap_or(FOREVER);
            self.push(Op::Unseen { number: self.plan.separators, key });
            self.plan.separators += 1;
        }
    }

    fn limits(&self, value: Reg, is_costly: bool) -> Vec<Limit> {
        let tests = tests_after(self.order, self.turn).map(|turn| &self.request.goals[turn.goal]);
        self.planner.limits(value, tests, is_costly)
    }

    fn record(&mut self, occurrence: Occurrence) {
        if !self.plan.is_doubtful {
            self.plan
                .recorded
                .push(Recorded { instruction: self.plan.instructions.len() as u32 - 1, occurrence });
            self.keep_generator_until(FOREVER);
        }
    }

    /// Emits a calculation of `target`, as a test if `target` has a value already.
    fn compute(&mut self, target: Reg, op: impl FnOnce(Reg) -> Op) {
        if self.planner.is_bound(target) {
            let result = self.planner.registers.fresh();
            self.push(op(result));
            self.push(Op::Compare { comparison: Comparison::Equal, left: result, right: target });
        } else {
            self.push(op(target));
            self.bind(target);
        }
    }

    fn goal(&mut self, turn: &Turn) {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        match self.request.goals[turn.goal] {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => self.positive_atom(goal, turn),
            Goal::Atom(ref goal) => self.negated_atom(goal),
            Goal::Collection(ref goal) => match self.planner.assigned(goal) {
                Some(value) => {
                    self.push_generator(Op::Values { goal: Box::new(goal.clone()), value });
                    self.bind(value);
                }
                None => {
                    self.push(Op::Collection(Box::new(goal.clone())));
                    if !self.planner.is_decided(goal) {
                        self.record(self.planner.collections[goal.id.0 as usize].occurrence);
                    }
                }
            },
            Goal::Compare { comparison, left, right } if bound(left) && bound(right) => {
                self.push(Op::Compare { comparison, left, right })
            }
            Goal::Compare { left, right, .. } => {
                let (target, from) = if bound(left) { (right, left) } else { (left, right) };
                self.compute(target, |to| Op::Copy { to, from });
            }
            Goal::Unary { operator, result, operand, span } if bound(operand) => {
                self.compute(result, |result| Op::Unary { operator, result, operand, span: Some(span) });
            }
            Goal::Unary { operator: Unary::Absolute, result: magnitude, operand: value, .. } => {
                self.push_generator(Op::Signs { value, magnitude });
                self.bind(value);
            }
            Goal::Unary { result: negated, operand, .. } => {
                self.compute(operand, |result| Op::Unary {
                    operator: Unary::Negate,
                    result,
                    operand: negated,
                    span: None,
                });
            }
            Goal::Binary { operator, result, left, right, span } if bound(left) && bound(right) => {
                self.compute(result, |result| Op::Binary { operator, result, left, right, span: Some(span) });
            }
            Goal::Binary { operator, result, left, right, .. } => self.solve(operator, result, left, right),
            Goal::Compose { result, functor, ref arguments } if bound(result) => {
                self.split(result, functor, arguments)
            }
            Goal::Compose { result, functor, ref arguments } => {
                self.compute(result, |result| Op::Build {
                    result,
                    functor,
                    arguments: arguments.as_slice().into(),
                });
            }
            Goal::Range { value, low, high, span } if bound(value) => {
                self.push(Op::InRange { value, low, high, span })
            }
            Goal::Range { value, low, high, span } => self.range(turn.goal, value, low, high, span),
            Goal::Fail => self.push(Op::Fail),
            Goal::Doubt => {}
        }
    }

    fn solve(&mut self, operator: Binary, known: Reg, left: Reg, right: Reg) {
        let (unknown, other) = if self.planner.is_bound(left) { (right, left) } else { (left, right) };
        let inverse =
            |operator, left, right| move |result| Op::Binary { operator, result, left, right, span: None };
        match operator {
            Binary::Add => self.compute(unknown, inverse(Binary::Subtract, known, other)),
            Binary::Subtract if unknown == left => self.compute(unknown, inverse(Binary::Add, known, other)),
            Binary::Subtract => self.compute(unknown, inverse(Binary::Subtract, other, known)),
            _ => self.compute(unknown, |result| Op::ExactQuotient { result, product: known, factor: other }),
        }
    }

    fn split(&mut self, value: Reg, functor: Functor, arguments: &[Reg]) {
        let mut tests = Vec::new();
        let mut outputs = Regs::new();
        for &argument in arguments {
            if self.planner.is_bound(argument) {
                outputs.push(self.planner.registers.fresh());
                tests.push(Op::Compare {
                    comparison: Comparison::Equal,
                    left: outputs[outputs.len() - 1],
                    right: argument,
                });
            } else {
                outputs.push(argument);
                self.bind(argument);
            }
        }
        self.push(Op::Split { value, functor, outputs });
        tests.into_iter().for_each(|test| self.push(test));
    }

    /// The registers that hold fully bound patterns, after the instructions that build them.
    fn built(&mut self, patterns: &[Pattern], must_exist: bool) -> Regs {
        for pattern in patterns {
            if let Some(function) = &pattern.function {
                let (result, functor, arguments) =
                    (pattern.reg, function.0, self.built(&function.1, must_exist));
                self.push(if must_exist {
                    Op::Find { result, functor, arguments }
                } else {
                    Op::Build { result, functor, arguments }
                });
            }
        }
        patterns.iter().map(|pattern| pattern.reg).collect()
    }

    fn negated_atom(&mut self, goal: &AtomGoal) {
        let predicate = goal.atom.predicate;
        let is_premature = self.request.is_tentative && goal.occurrence != Occurrence::Lower;
        if is_premature && goal.sign == Sign::NotNot {
            return;
        }
        let key = self.built(&goal.atom.arguments, goal.sign == Sign::NotNot);
        if is_premature {
            return self.push(Op::NotFact { predicate, key });
        }
        self.push(Op::Negated { predicate, key, sign: goal.sign });
        if !goal.only_binds && !self.planner.store[predicate].is_all_facts() {
            self.record(goal.occurrence);
        }
    }

    fn positive_atom(&mut self, goal: &AtomGoal, turn: &Turn) {
        let predicate = goal.atom.predicate;
        let rows = match self.request.driver {
            Some((driver, _)) if driver == turn.goal => Rows::New,
            Some((_, old)) if old.binary_search(&turn.goal).is_ok() => Rows::Old,
            _ => Rows::Known,
        };
        if turn.generates {
            let Access { shape, key, outputs } = self.access(goal);
            let op = if let Some((sorted_by, limits)) = self.best_limits(goal, turn, &outputs) {
                let index =
                    self.planner.store[predicate].sorted_index(shape, sorted_by, self.planner.symbols);
                Op::Window(Box::new(Window {
                    predicate,
                    index,
                    key,
                    outputs: outputs.clone(),
                    sorted_by,
                    limits,
                }))
            } else if key.is_empty() {
                let is_flat = shape.slots.iter().all(|slot| matches!(slot, Slot::Output | Slot::Ignore));
                let columns = is_flat.then(|| {
                    (0..)
                        .zip(&shape.slots)
                        .filter(|(_, slot)| **slot == Slot::Output)
                        .map(|(column, _)| column)
                        .collect()
                });
                Op::Scan(Scan { predicate, rows, shape, outputs: outputs.clone(), columns })
            } else {
                let index = self.planner.store[predicate].index_for(shape);
                self.plan.indexes.push((predicate, index));
                self.intersected(goal, Probe { predicate, rows, index, key, outputs: outputs.clone() })
            };
            self.push_generator(op);
            outputs.into_iter().for_each(|reg| self.bind_generated(reg));
        } else {
            let key = self.built(&goal.atom.arguments, true);
            self.push(Op::Lookup { predicate, rows, key });
        }
        if !goal.only_binds && !self.planner.store[predicate].is_all_facts() {
            self.record(goal.occurrence);
        }
    }

    /// The output that later comparisons limit most, if sorting the relation by it should pay.
    fn best_limits(&self, goal: &AtomGoal, turn: &Turn, outputs: &[Reg]) -> Option<(usize, Vec<Limit>)> {
        let sorting = WORTH_NARROWING + 8.0 * self.planner.store[goal.atom.predicate].len() as f64;
        let is_complete = goal.occurrence == Occurrence::Lower
            && self.request.driver.is_none_or(|(driver, _)| driver != turn.goal);
        // A recursive plan is run many times, each of which the estimate takes alone.
        let runs = if self.request.driver.is_some() { 100.0 } else { 1.0 };
        if !is_complete || turn.fan_out < 16.0 || runs * turn.width * turn.fan_out < sorting {
            return None;
        }
        let strength =
            |limit: &Limit| 1 + usize::from(limit.comparison == Comparison::Equal || !limit.links.is_empty());
        let candidates = outputs.iter().map(|&output| self.limits(output, false)).enumerate();
        candidates
            .filter(|(_, limits)| !limits.is_empty())
            .max_by_key(|(_, limits)| limits.iter().map(strength).sum::<usize>())
    }

    fn intersected(&mut self, goal: &AtomGoal, own: Probe) -> Op {
        let mut rivals = Vec::new();
        if self.planner.generates_exactly(goal, &own.outputs) {
            let request = self.request;
            for rival in tests_after(self.order, self.turn)
                .filter_map(|turn| request.goals[turn.goal].as_positive_atom())
            {
                if self.planner.generates_exactly(rival, &own.outputs) {
                    let (Access { shape, key, outputs }, predicate) =
                        (self.access(rival), rival.atom.predicate);
                    let index = self.planner.store[predicate].index_for(shape);
                    rivals.push(Probe { predicate, rows: Rows::Known, index, key, outputs });
                }
            }
        }
        if rivals.is_empty() {
            return Op::Probe(own);
        }
        let arguments = goal.atom.arguments.iter().map(|argument| argument.reg).collect();
        Op::Intersect(Box::new(Intersection { own, arguments, rivals }))
    }

    fn access(&mut self, goal: &AtomGoal) -> Access {
        let mut occurrences: HashMap<Reg, (usize, Option<u32>)> = HashMap::new();
        each_leaf(&goal.atom.arguments, &mut |reg| occurrences.entry(reg).or_default().0 += 1);
        let mut access = Access::default();
        self.describe(&goal.atom.arguments, &mut occurrences, &mut access);
        access
    }

    /// `occurrences` has each leaf's count in the atom and, once it is an output, its number.
    fn describe(
        &mut self,
        patterns: &[Pattern],
        occurrences: &mut HashMap<Reg, (usize, Option<u32>)>,
        access: &mut Access,
    ) {
        for pattern in patterns {
            let mut all_bound = true;
            each_leaf(std::slice::from_ref(pattern), &mut |reg| all_bound &= self.planner.is_bound(reg));
            if all_bound {
                access.key.extend(self.built(std::slice::from_ref(pattern), true));
                access.shape.slots.push(Slot::Key);
            } else if let Some(function) = &pattern.function {
                access.shape.slots.push(Slot::Function(function.0));
                self.describe(&function.1, occurrences, access);
            } else {
                match occurrences.entry(pattern.reg).or_default() {
                    (_, Some(output)) => access.shape.slots.push(Slot::Repeat(*output)),
                    (1, _) if self.last_use[&pattern.reg] == self.turn && !self.planner.binds_all => {
                        access.shape.slots.push(Slot::Ignore);
                    }
                    (_, output) => {
                        *output = Some(access.outputs.len() as u32);
                        self.describe_output(pattern.reg, access);
                    }
                }
            }
        }
    }

    fn describe_output(&self, reg: Reg, access: &mut Access) {
        access.outputs.push(reg);
        match self.lookahead.equations.unpack(reg, &|part| self.planner.is_bound(part)) {
            Some(unpacking) => {
                access.shape.slots.extend(unpacking.slots);
                access.key.extend(unpacking.key);
            }
            None => access.shape.slots.push(Slot::Output),
        }
    }
}
