//! Backtracking search that splits what is left into independent components, and remembers their sums (Bayardo
//! and Pehoushek 2000). It branches along a tree decomposition (Korhonen and Järvisalo 2021).
//!
//! It needs no narrow decomposition if propagation breaks the problem up. A true node that is not derived yet stays
//! in its component, since the sum depends on what still needs support.

mod cache;
mod split;

use num_bigint::BigUint;

use super::context::{Context, Progress, Turn};
use super::meter::Halt;
use super::problem::assignment::{Assignment, Checkpoint};
use super::problem::{Node, Occurrences, Problem};
use super::semiring::Semiring;
use crate::assignment::{Lit, Var};
use cache::Cache;
use split::{Component, Splitter};

/// The search's reads stay in the processor's cache, so several take as long as a unit of an elimination's work.
const READS_PER_WORK: usize = 6;

/// A component that is being summed.
struct Frame<V> {
    component: Component,
    /// The literals to branch on that have not been tried.
    untried: Vec<Lit>,
    checkpoint: Checkpoint,
    /// The sum of the finished branches.
    total: Option<V>,
    /// In a branch that may have a solution, the product so far, and the components that are left.
    product: Option<V>,
    pending: Vec<Component>,
}

pub(super) struct Search<'a, S: Semiring> {
    assignment: Assignment<'a>,
    splitter: Splitter,
    cache: Cache<Option<S::Value>>,
    stack: Vec<Frame<S::Value>>,
    /// The memory of the components on the stack, and the most that they may take.
    stack_bytes: usize,
    stack_limit: usize,
    /// The work so far.
    pub work: u64,
}

impl<'a, S: Semiring> Search<'a, S> {
    /// It branches first on the variables with the highest ranks, and takes about `memory` bytes at most.
    pub fn new(problem: &'a Problem, occurrences: &'a Occurrences, ranks: Vec<u32>, memory: usize) -> Self {
        let assignment = Assignment::new(problem, occurrences);
        let whole = Component {
            vars: problem.vars().collect(),
            nodes: (0..problem.nodes.len() as Node).collect(),
            key: Box::default(),
            branch: Var(0),
        };
        let mut search = Self {
            splitter: Splitter::new(problem, ranks),
            assignment,
            cache: Cache::new(memory / 4 * 3),
            stack: Vec::new(),
            stack_bytes: whole.bytes(),
            stack_limit: (memory / 4).max(1 << 20),
            work: 0,
        };
        search.enter(whole, vec![Lit::TRUE]);
        search
    }

    fn enter(&mut self, component: Component, untried: Vec<Lit>) {
        let checkpoint = self.assignment.checkpoint();
        self.stack.push(Frame {
            component,
            untried,
            checkpoint,
            total: None,
            product: None,
            pending: Vec::new(),
        });
    }

    /// Does about this much work.
    pub fn advance(&mut self, work: u64, context: &mut Context<'_, '_, S>) -> Turn<S> {
        let start = context.meter.work();
        let mut progress = Progress::Paused;
        while matches!(progress, Progress::Paused) && context.meter.work() - start < work {
            progress = self.step(context);
            context.meter.spend(10 + std::mem::take(&mut self.assignment.reads) / READS_PER_WORK)?;
            if self.stack_bytes > self.stack_limit {
                return Err(Halt::GaveUp("a search that is too deep"));
            }
        }
        self.work += context.meter.work() - start;
        Ok(progress)
    }

    /// Takes the top frame's next component, or else its next branch, or else leaves it.
    fn step(&mut self, context: &mut Context<'_, '_, S>) -> Progress<S::Value> {
        let frame = self.stack.last_mut().expect("the search has not ended");
        if let Some(component) = frame.pending.pop() {
            // Once a component has no solution, the sums of the others do not matter.
            let known = if frame.product.is_some() { self.cache.get(&component.key) } else { Some(&None) };
            if let Some(sum) = known {
                frame.multiply(sum.as_ref(), context.semiring);
                self.stack_bytes -= component.bytes();
            } else {
                let untried = vec![component.branch.lit(true), component.branch.lit(false)];
                self.enter(component, untried);
            }
            return Progress::Paused;
        }

        self.assignment.backtrack(frame.checkpoint);
        if let Some(product) = frame.product.take() {
            context.semiring.add_to(&mut frame.total, product);
            // A hidden variable is chosen only if all others are, and then one solution stands for all.
            if context.problem.is_hidden(frame.component.branch) {
                frame.untried.clear();
            }
        }
        match frame.untried.pop() {
            Some(lit) => self.branch(lit, context),
            None => return self.leave(context.semiring),
        }
        Progress::Paused
    }

    fn branch(&mut self, lit: Lit, context: &mut Context<'_, '_, S>) {
        let frame = self.stack.last_mut().expect("the search has not ended");
        if !self.assignment.assume(lit, &frame.component.nodes) {
            return;
        }
        let Context { problem, factors, semiring, .. } = context;
        let mut product = semiring.one();
        for factor in
            self.assignment.since(frame.checkpoint).iter().filter_map(|lit| factors[lit.index()].as_ref())
        {
            product = semiring.multiply(&product, factor);
        }
        let (components, free_vars) = self.splitter.split(&frame.component, &mut self.assignment);
        for var in free_vars.into_iter().filter(|&var| !problem.is_hidden(var)) {
            let factor_of =
                |value: bool| factors[var.lit(value).index()].clone().unwrap_or_else(|| semiring.one());
            let (mut both, other) = (factor_of(true), factor_of(false));
            semiring.add(&mut both, &other);
            product = semiring.multiply(&product, &both);
        }
        self.stack_bytes += components.iter().map(Component::bytes).sum::<usize>();
        frame.product = Some(product);
        frame.pending = components;
    }

    /// Ends the top frame, and hands its sum to the one below.
    fn leave(&mut self, semiring: &mut S) -> Progress<S::Value> {
        let Frame { component, total, .. } = self.stack.pop().expect("the search has not ended");
        let Some(parent) = self.stack.last_mut() else { return Progress::Finished(total) };
        parent.multiply(total.as_ref(), semiring);
        self.stack_bytes -= component.bytes();
        let heap_bytes = total.as_ref().map_or(0, S::heap_bytes);
        self.cache.insert(component.key, total, heap_bytes);
        Progress::Paused
    }

    /// The models that are certain so far. It is zero unless the semiring counts.
    pub fn lower_bound(&self) -> BigUint {
        let models =
            |value: &Option<S::Value>| value.as_ref().and_then(S::models).cloned().unwrap_or_default();
        let mut bound = BigUint::ZERO;
        for frame in self.stack.iter().rev() {
            // A component that is left may have no solution.
            let of_branch =
                if frame.pending.is_empty() { bound * models(&frame.product) } else { BigUint::ZERO };
            bound = models(&frame.total) + of_branch;
        }
        bound
    }
}

impl<V> Frame<V> {
    /// Takes the sum of one of the branch's components.
    fn multiply<S: Semiring<Value = V>>(&mut self, sum: Option<&V>, semiring: &mut S) {
        self.product = self.product.as_ref().zip(sum).map(|(product, sum)| semiring.multiply(product, sum));
    }
}
