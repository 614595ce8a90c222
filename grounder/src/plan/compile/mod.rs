//! Turns ordered goals into instructions, one turn after the other.
//!
//! While it does so, the planner's bound registers are those that have a value when the instruction that is
//! being emitted runs. They decide in which direction each goal is used.

mod access;
mod arithmetic;
mod atoms;
mod backjumping;
mod duplicates;
mod intervals;

use wellset_program::aggregate::Sign;

use super::instruction::{FunctionCall, Instruction, Op, Plan, Recorded};
use super::lookahead::Lookahead;
use super::planner::{Planner, Request};
use super::schedule::Turn;
use crate::rule::{CollectionGoal, Goal, Occurrence, Reg};
use backjumping::{FOREVER, Generators, LastUses};

/// How many later turns a generator looks at, so that a huge body plans in linear time.
const MOST_TURNS_AHEAD: usize = 24;
/// From this many expected candidates on, skipping some of them is worth a set-up.
const CANDIDATES_WORTH_NARROWING: f64 = 2000.0;

/// The state while one plan is compiled.
struct Compiler<'p, 'a> {
    planner: &'p mut Planner<'a>,
    request: &'p Request<'p>,
    lookahead: &'p Lookahead<'p>,
    turns: &'p [Turn],
    /// The index of the turn that is being compiled.
    now: usize,
    plan: Plan,
    /// The registers that have been bound, in order.
    trail: Vec<Reg>,
    last_uses: LastUses,
    generators: Generators,
    /// The earliest turn that is the last to read a generated variable. It counts only the variables that
    /// the latest [`Op::Unseen`] has in its key, and those generated since.
    first_expiry: usize,
}

/// The plan that runs the request's goals in the order of `turns`.
pub(super) fn compile(
    planner: &mut Planner<'_>,
    request: &Request<'_>,
    lookahead: &Lookahead<'_>,
    turns: &[Turn],
) -> Plan {
    let has_unevaluated_goal = request.goals.iter().any(|goal| matches!(goal, Goal::Unevaluated));
    let compiler = Compiler {
        last_uses: LastUses::new(request, turns, planner.registers),
        planner,
        request,
        lookahead,
        turns,
        now: 0,
        plan: Plan { has_unevaluated_goal, instructions: Vec::with_capacity(turns.len()), ..Plan::default() },
        trail: Vec::new(),
        generators: Generators::default(),
        first_expiry: FOREVER,
    };
    compiler.compile_turns()
}

impl<'p> Compiler<'p, '_> {
    fn compile_turns(mut self) -> Plan {
        for &input in self.request.inputs {
            self.planner.bind(input, &mut self.trail);
        }
        let mut untested_head = self.request.unless_fact.filter(|head| head.is_flat());
        for (now, turn) in self.turns.iter().enumerate() {
            self.now = now;
            // If the head is known and a fact already, the loops that are still to come can be skipped.
            if turn.generates
                && let Some(head) = untested_head
                && head.argument_regs().all(|reg| self.planner.is_bound(reg))
            {
                self.emit(Op::NotFact { predicate: head.predicate, key: head.argument_regs().collect() });
                untested_head = None;
            }
            self.skip_duplicates_before(turn);
            self.compile_goal(turn);
            self.generators.close_finished(now);
        }
        self.plan.resume = self.generators.innermost();
        self.planner.unbind(&self.trail);
        self.plan.variables = self.trail;
        self.plan
    }

    fn compile_goal(&mut self, turn: &Turn) {
        match self.request.goals[turn.goal] {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => self.positive_atom(goal, turn),
            Goal::Atom(ref goal) => self.negated_atom(goal),
            Goal::Collection(ref goal) => self.collection(goal),
            Goal::Compare { comparison, left, right } => self.comparison(comparison, left, right),
            Goal::Unary { operator, result, operand, span } => self.unary(operator, result, operand, span),
            Goal::Binary { operator, result, left, right, span } => {
                self.binary(operator, result, left, right, span)
            }
            Goal::Compose { result, functor, ref arguments } => self.compose(result, functor, arguments),
            Goal::Interval { value, low, high, span } => self.interval(turn.goal, value, low, high, span),
            Goal::Call { result, name, ref arguments, span } => {
                let only_tests = self.planner.is_bound(result);
                self.call(FunctionCall { result, name, arguments: arguments[..].into(), span, only_tests });
            }
            Goal::Fail => self.emit(Op::Fail),
            Goal::Unevaluated => {}
        }
    }

    fn collection(&mut self, goal: &CollectionGoal) {
        if let Some(value) = self.planner.assigned_by(goal) {
            self.emit_generator(Op::Values { goal: Box::new(goal.clone()), value });
            self.bind(value);
            return;
        }
        self.emit(Op::Collection(Box::new(goal.clone())));
        if !self.planner.reads_only_facts(goal) {
            self.record_literal(self.planner.collections[goal.id.index()].occurrence);
        }
    }

    fn call(&mut self, call: FunctionCall) {
        if call.only_tests {
            self.emit(Op::Call(Box::new(call)));
            return;
        }
        let result = call.result;
        self.emit_generator(Op::Call(Box::new(call)));
        self.bind(result);
    }

    fn emit(&mut self, op: Op) {
        if let Some(Instruction { op: Op::Scan(scan), .. }) = self.plan.instructions.last_mut() {
            scan.prefetch = atoms::prefetch_for(scan, &op).map(Box::new);
        }
        self.plan.instructions.push(Instruction { op, back: self.generators.innermost() });
    }

    fn emit_generator(&mut self, op: Op) {
        self.emit(op);
        self.generators.open(self.last_instruction(), self.now);
    }

    fn last_instruction(&self) -> u32 {
        self.plan.instructions.len() as u32 - 1
    }

    /// Notes that a register has a value from here on. That value can depend on the innermost generator.
    fn bind(&mut self, reg: Reg) {
        if self.planner.bind(reg, &mut self.trail) {
            self.generators.keep_innermost_until(self.last_uses.of(reg));
        }
    }

    /// As [`Self::bind`], for an output of an atom or an interval.
    fn bind_generated(&mut self, reg: Reg) {
        self.bind(reg);
        self.first_expiry = self.first_expiry.min(self.last_uses.of(reg));
    }

    /// Notes that the last instruction's literal belongs in the ground body. Each of its instances then gives
    /// another ground rule, so the innermost generator must yield all its candidates.
    fn record_literal(&mut self, occurrence: Occurrence) {
        if !self.plan.has_unevaluated_goal {
            self.plan.recorded.push(Recorded { instruction: self.last_instruction(), occurrence });
            self.generators.keep_innermost_until(FOREVER);
        }
    }

    /// The goals between the present turn and the next generator.
    fn following_tests(&self) -> impl Iterator<Item = &'p Goal> + use<'p> {
        let goals = self.request.goals;
        let later_turns = self.turns[self.now + 1..].iter().take(MOST_TURNS_AHEAD);
        later_turns.take_while(|turn| !turn.generates).map(move |turn| &goals[turn.goal])
    }
}
