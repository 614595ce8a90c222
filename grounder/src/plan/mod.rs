//! Compiles a list of goals to a plan: instructions over registers, each knowing where to go on failure.

mod columns;
mod compile;
mod equations;
mod inequalities;
mod intervals;
mod linear;
mod narrow;
mod schedule;
mod widths;

pub(crate) use intervals::Narrowing;
pub(crate) use narrow::{Limit, Link};

use bit_set::BitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;
use wellset_program::aggregate::Sign;

use crate::rule::{AtomPattern, Collection, CollectionGoal, Goal, HeadElement, Occurrence, Reg, Registers};
use crate::source::Span;
use crate::store::{Index, Predicate, Rows, Shape, Store};
use crate::term::{Binary, Comparison, Functor, Symbols, Unary};
use equations::Equations;
use widths::Width;

pub(crate) type Regs = SmallVec<[Reg; 4]>;

const COST_WORTH_ELIMINATION: f64 = 1000.0;
const COST_WORTH_COLUMNS: f64 = 50_000.0;

/// Where an instruction goes on failure when no generator is left.
pub(crate) const EXHAUSTED: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Scan {
    pub predicate: Predicate,
    pub rows: Rows,
    pub shape: Shape,
    pub outputs: Regs,
    /// The column of each output, if the shape is flat and tests nothing.
    pub columns: Option<SmallVec<[u32; 4]>>,
}

#[derive(Debug)]
pub(crate) struct Probe {
    pub predicate: Predicate,
    pub rows: Rows,
    pub index: usize,
    pub key: Regs,
    pub outputs: Regs,
}

/// A probe beside those for later atoms that have the same unknowns.
#[derive(Debug)]
pub(crate) struct Intersection {
    pub own: Probe,
    /// The whole row of the atom's own.
    pub arguments: Regs,
    pub rivals: Vec<Probe>,
}

/// A probe of a complete relation, in a private index whose buckets are sorted by one output.
#[derive(Debug)]
pub(crate) struct Window {
    pub predicate: Predicate,
    pub index: Index,
    pub key: Regs,
    pub outputs: Regs,
    pub sorted_by: usize,
    pub limits: Vec<Limit>,
}

/// The operations up to `Values` are generators: they can succeed again when resumed.
#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Scan(Scan),
    Probe(Probe),
    Intersect(Box<Intersection>),
    Window(Box<Window>),
    Range {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
        limits: Vec<Limit>,
        narrowing: Option<Box<Narrowing>>,
    },
    /// Each number with this absolute value.
    Signs {
        value: Reg,
        magnitude: Reg,
    },
    /// Each value that an aggregate can take.
    Values {
        goal: Box<CollectionGoal>,
        value: Reg,
    },
    Lookup {
        predicate: Predicate,
        rows: Rows,
        key: Regs,
    },
    Negated {
        predicate: Predicate,
        key: Regs,
        sign: Sign,
    },
    NotFact {
        predicate: Predicate,
        key: Regs,
    },
    /// Fails if the rest of the plan has already run with these values, the only ones that it reads.
    Unseen {
        number: usize,
        key: Regs,
    },
    Collection(Box<CollectionGoal>),
    /// Gives bounds on the values that an aggregate can take.
    Extent {
        goal: Box<CollectionGoal>,
        least: Reg,
        greatest: Reg,
    },
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
    },
    InRange {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
    },
    Copy {
        to: Reg,
        from: Reg,
    },
    /// Without a span, it solves an equation, and a fault only means that there is no solution.
    Unary {
        operator: Unary,
        result: Reg,
        operand: Reg,
        span: Option<Span>,
    },
    Binary {
        operator: Binary,
        result: Reg,
        left: Reg,
        right: Reg,
        span: Option<Span>,
    },
    ExactQuotient {
        result: Reg,
        product: Reg,
        factor: Reg,
    },
    Build {
        result: Reg,
        functor: Functor,
        arguments: Regs,
    },
    /// As `Build`, but fails if the term is new, since no row can then hold it.
    Find {
        result: Reg,
        functor: Functor,
        arguments: Regs,
    },
    Split {
        value: Reg,
        functor: Functor,
        outputs: Regs,
    },
    Fail,
}

#[derive(Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    /// The generator to resume when this instruction fails.
    pub back: u32,
}

/// An instruction whose literal may belong in the ground body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recorded {
    pub instruction: u32,
    pub occurrence: Occurrence,
}

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub instructions: Vec<Instruction>,
    /// The last generator that can change the outcome: where to go on after a solution.
    pub resume: u32,
    pub recorded: Vec<Recorded>,
    pub indexes: Vec<(Predicate, usize)>,
    /// How many instructions are `Unseen`.
    pub separators: usize,
    /// Whether no solution counts as certain.
    pub is_doubtful: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub goals: &'a [Goal],
    /// Bound before the plan starts.
    pub inputs: &'a [Reg],
    /// Read after each solution. Solutions that agree on these and on their literals may be skipped.
    pub outputs: &'a [Reg],
    /// The atom that sees only new rows, and the atoms that see only old ones.
    pub driver: Option<(usize, &'a [usize])>,
    /// Whether negated atoms of the rule's own component may still be derived.
    pub is_tentative: bool,
    /// An atom whose being a fact makes further solutions pointless.
    pub unless_fact: Option<&'a AtomPattern>,
    /// The elements of a choice in the head. A solution that meets none of their conditions may be skipped.
    pub choices: &'a [HeadElement],
}

pub(crate) struct Planner<'a> {
    pub store: &'a mut Store,
    pub symbols: &'a Symbols,
    pub registers: &'a mut Registers,
    pub collections: &'a [Collection],
    /// Empty between plans; kept so that its size is paid for once.
    pub bound: &'a mut BitSet,
    /// Whether even a variable that nothing reads must get its value.
    pub binds_all: bool,
}

/// What a request's goals say of a variable before it is bound.
struct Lookahead<'a> {
    equations: Equations<'a>,
    /// The estimated width of each interval that is worth narrowing, by the number of its goal.
    widths: HashMap<usize, Width>,
}

impl Planner<'_> {
    pub fn plan(&mut self, request: &Request<'_>) -> Plan {
        let mut lookahead = Lookahead { equations: Equations::of(request.goals), widths: HashMap::new() };
        if lookahead.equations.implied.is_empty() {
            return self.plan_with(request, &mut lookahead);
        }
        let goals = [request.goals, &lookahead.equations.implied].concat();
        self.plan_with(&Request { goals: &goals, ..*request }, &mut lookahead)
    }

    fn plan_with(&mut self, request: &Request<'_>, lookahead: &mut Lookahead<'_>) -> Plan {
        let (mut order, mut cost) = schedule::schedule(self, request, lookahead);
        let may_be_wide = |goal: &Goal| {
            matches!(goal, Goal::Range { .. }) && cost > COST_WORTH_ELIMINATION
                || goal.is_open_range(self.registers)
        };
        if request.goals.iter().any(may_be_wide) {
            lookahead.widths = self.widths(request);
            (order, cost) = schedule::schedule(self, request, lookahead);
        }
        let columns =
            if cost > COST_WORTH_COLUMNS { self.column_goals(request.goals, cost) } else { Vec::new() };
        if !columns.is_empty() {
            let widened = Request { goals: &[request.goals, &columns].concat(), ..*request };
            let (mut order, new_cost) = schedule::schedule(self, &widened, lookahead);
            order.retain(|turn| turn.generates || turn.goal < request.goals.len());
            if 2.0 * new_cost < cost {
                return compile::compile(self, &widened, lookahead, &order);
            }
        }
        compile::compile(self, request, lookahead, &order)
    }

    #[inline]
    fn is_bound(&self, reg: Reg) -> bool {
        self.registers.is_constant(reg) || self.bound.contains(reg.index())
    }

    /// The value of a register that is a constant number.
    fn number(&self, reg: Reg) -> Option<i128> {
        self.symbols.as_number(self.registers.constant(reg)?).map(i128::from)
    }

    /// The register that an aggregate would assign, if it has one to assign.
    fn assigned(&self, goal: &CollectionGoal) -> Option<Reg> {
        let open = goal
            .guards
            .iter()
            .find(|&&(comparison, reg)| comparison == Comparison::Equal && !self.is_bound(reg));
        open.filter(|_| goal.sign == Sign::Plain).map(|&(_, reg)| reg)
    }

    /// Whether every atom that a collection reads is a fact.
    fn is_decided(&self, goal: &CollectionGoal) -> bool {
        let mut decided = true;
        let collection = &self.collections[goal.id.0 as usize];
        for goals in collection
            .elements
            .iter()
            .flat_map(|element| element.alternatives.iter().chain([&element.condition]))
        {
            crate::rule::each_atom(goals, self.collections, None, &mut |goal, _| {
                decided &= self.store[goal.atom.predicate].is_all_facts()
            });
        }
        decided
    }

    fn unbind(&mut self, trail: &mut Vec<Reg>) {
        trail.drain(..).for_each(|reg| _ = self.bound.remove(reg.index()));
    }

    /// Returns whether the register was unbound.
    fn bind(&mut self, reg: Reg, trail: &mut Vec<Reg>) -> bool {
        let is_new = !self.registers.is_constant(reg) && self.bound.insert(reg.index());
        trail.extend(is_new.then_some(reg));
        is_new
    }
}
