//! The plugin for integer variables.
//!
//! A variable is its two bounds (`bounds.rs`), so a domain's size costs nothing. The bounds have a log of their
//! own beside the trail. Only some of them have an order literal (`order.rs`, `demand.rs`), and a reason
//! is traced back through the log until it reaches literals (`explain.rs`).
//!
//! | Constraint | File |
//! |---|---|
//! | A difference of two variables | `differences.rs` |
//! | Any other linear inequality | `linear.rs`, `cycles.rs` |
//! | Linear equations | As two inequalities each, and `equations.rs` |
//! | A product | `product.rs` |
//! | Disjoint intervals | `disjoint.rs`, `theta_tree.rs` |
//! | Distinct values | `distinct.rs`, and as intervals of length 1 |
//!
//! `setup.rs` adds them, `signs.rs` guides decisions, and `values.rs` completes a model.

mod agenda;
mod bounds;
mod cycles;
mod default_limits;
mod demand;
mod differences;
mod disjoint;
mod distinct;
mod domains;
mod equations;
mod explain;
mod linear;
mod order;
mod product;
mod setup;
mod signs;
mod theta_tree;
mod values;

pub(super) use disjoint::Task;
pub(super) use values::Valuation;

use fixedbitset::FixedBitSet;

use super::view::{Bound, Int, View};
use crate::assignment::{Lit, Trail};
use crate::cdcl::Cdcl;
use crate::pool::Pool;
use crate::propagators::{
    Backtrack, Conflict, Context, Halt, Host, Lifetime, Priority, Propagator, Retention, Verdict,
};
use agenda::Agenda;
use bounds::{Cause, Checkpoint};
use domains::{Domains, Failure};
use linear::Linear;

/// At level 0, the log is emptied when it has this many changes.
const LONGEST_ROOT_LOG: usize = 1 << 16;
/// A linear constraint with more terms than this waits for the shorter ones.
const MOST_QUICK_TERMS: usize = 16;

/// A constraint that is not a difference.
#[derive(Clone, Debug)]
enum Constraint {
    Linear(Linear),
    Product(product::Product),
    Disjoint(disjoint::Disjoint),
    Distinct(distinct::Distinct),
}

impl Constraint {
    fn is_quick(&self) -> bool {
        match self {
            Self::Linear(linear) => linear.sum.terms.len() <= MOST_QUICK_TERMS,
            Self::Product(_) => true,
            Self::Disjoint(_) | Self::Distinct(_) => false,
        }
    }
}

/// What happens when a literal becomes true. Doing it twice does no harm.
#[derive(Clone, Copy, Debug)]
enum Trigger {
    /// The bound with this index in `literal_bounds` holds.
    Bound(u32),
    Arc(u32),
    Wake(Waking),
}

impl Default for Trigger {
    fn default() -> Self {
        Self::Bound(0)
    }
}

/// A constraint to be propagated, and which agenda it goes to.
#[derive(Clone, Copy, Debug)]
struct Waking {
    constraint: u32,
    is_quick: bool,
}

/// The state before the plugin first worked at a level.
#[derive(Clone, Copy, Debug)]
struct Mark {
    level: u32,
    bounds: Checkpoint,
    active_arcs: usize,
    implications: usize,
    read: usize,
    first_unfixed: usize,
    /// Only an interrupt makes this false.
    was_idle: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct IntegerPropagator {
    domains: Domains,
    differences: differences::Differences,
    constraints: Vec<Constraint>,
    /// By view, the constraints that read its lower bound.
    readers: Vec<Vec<Waking>>,
    /// By literal.
    triggers: Pool<Trigger>,
    /// Each order literal with its bound, followed by its negation with that of the negation.
    literal_bounds: Vec<(Lit, Bound)>,
    /// The triggers that were added while their literal was true already.
    late_triggers: Vec<Trigger>,
    /// The Boolean variables that only say which of two terms is the smaller.
    orders_of_pairs: FixedBitSet,

    /// The trail's literals before this position have been read.
    read: usize,
    quick_agenda: Agenda,
    slow_agenda: Agenda,
    marks: Vec<Mark>,

    values: values::Values,
    explainer: explain::Explainer,
    demand: demand::Demand,
    edge_finder: disjoint::EdgeFinder,
    takers: distinct::Takers,
    streaks: cycles::Streaks,
    equations: equations::Equations,
    default_limits: default_limits::DefaultLimits,
}

/// By variable, the values in the model on the trail. Empty if there are no integer variables.
#[inline]
pub(crate) fn solution(cdcl: &Cdcl) -> &[Int] {
    cdcl.propagators.find_plugin::<IntegerPropagator>().map_or(&[], |plugin| &plugin.values.solution)
}

/// What a search tells the plugin, and asks of it.
impl IntegerPropagator {
    /// Says whether each assignment of the integers makes a model of its own.
    pub fn list_assignments(cdcl: &mut Cdcl, lists_all: bool) {
        if let Some(plugin) = cdcl.propagators.find_plugin_mut::<Self>() {
            plugin.values.lists_all = lists_all;
        }
    }

    /// Makes the next model take these values if it can.
    pub fn follow(cdcl: &mut Cdcl, solution: Vec<Int>) {
        if let Some(plugin) = cdcl.propagators.find_plugin_mut::<Self>() {
            plugin.values.foreign = solution;
        }
    }

    /// Whether the model on the trail may have other assignments that no decision stands for.
    pub fn has_guessed(cdcl: &Cdcl) -> bool {
        cdcl.propagators.find_plugin::<Self>().is_some_and(|plugin| plugin.values.is_guessed)
    }
}

impl IntegerPropagator {
    fn linear(&self, number: u32) -> &Linear {
        let Constraint::Linear(linear) = &self.constraints[number as usize] else {
            unreachable!("only a linear constraint gives its number as a cause")
        };
        linear
    }

    fn is_idle(&self) -> bool {
        self.domains.risen.is_empty()
            && self.domains.unreported.is_empty()
            && self.differences.waiting.is_empty()
            && self.quick_agenda.is_empty()
            && self.slow_agenda.is_empty()
            && self.late_triggers.is_empty()
    }

    fn is_at_fixpoint(&self, trail: &Trail) -> bool {
        self.read == trail.lits.len() && self.is_idle()
    }

    fn push_mark(&mut self, level: u32) {
        self.streaks.reset();
        self.marks.push(Mark {
            level,
            bounds: self.domains.bounds.checkpoint(),
            active_arcs: self.differences.active_count(),
            implications: self.domains.implications.len(),
            read: self.read,
            first_unfixed: self.values.first_unfixed,
            was_idle: self.is_idle(),
        });
    }

    /// Makes sure that what follows is undone with this level.
    #[inline]
    fn enter_level(&mut self, level: u32) {
        if level > self.marks.last().map_or(0, |mark| mark.level) {
            self.push_mark(level);
        }
    }

    fn pop_marks_above(&mut self, level: u32) {
        let kept = self.marks.partition_point(|mark| mark.level <= level);
        let Some(&mark) = self.marks.get(kept) else { return };
        self.marks.truncate(kept);
        self.domains.bounds.restore(mark.bounds);
        self.domains.implications.truncate(mark.implications);
        self.domains.failed = None;
        self.explainer.truncate(mark.implications);
        self.differences.restore(mark.active_arcs);
        self.read = mark.read;
        self.values.first_unfixed = mark.first_unfixed;
        self.streaks.reset();

        self.domains.risen.clear();
        self.domains.unreported.clear();
        self.differences.waiting.clear();
        self.quick_agenda.clear();
        self.slow_agenda.clear();
        if !mark.was_idle {
            self.start_over();
        }
    }

    /// Puts all work on the agendas, since some has been lost.
    #[cold]
    fn start_over(&mut self) {
        self.read = 0;
        for view in 0..self.readers.len() as u32 {
            self.domains.risen.push(view);
        }
    }

    #[inline(always)]
    fn wake(quick: &mut Agenda, slow: &mut Agenda, waking: Waking) {
        if waking.is_quick { quick.push(waking.constraint) } else { slow.push(waking.constraint) }
    }

    #[inline(always)]
    fn fire(&mut self, trigger: Trigger, context: &mut Context<'_>) -> Result<(), Failure> {
        match trigger {
            Trigger::Bound(index) => {
                let (lit, bound) = self.literal_bounds[index as usize];
                self.domains.require(bound, Cause::Literal(lit), context)?;
            }
            Trigger::Arc(number) => self.differences.waiting.push(number),
            Trigger::Wake(waking) => Self::wake(&mut self.quick_agenda, &mut self.slow_agenda, waking),
        }
        Ok(())
    }

    fn read_trail(&mut self, context: &mut Context<'_>) -> Result<(), Failure> {
        while let Some(trigger) = self.late_triggers.pop() {
            self.fire(trigger, context)?;
        }
        while let Some(&lit) = context.trail().lits.get(self.read) {
            self.read += 1;
            let Some(&extent) = self.triggers.extents.get(lit.index()) else { continue };
            for index in extent.start..extent.start + extent.len {
                self.fire(self.triggers.items[index as usize], context)?;
            }
        }
        Ok(())
    }

    /// Propagates to a fixpoint, cheapest constraints first. It stops early once it has assigned a literal,
    /// or if it is interrupted.
    fn run(&mut self, context: &mut Context<'_>) -> Result<(), Failure> {
        let assigned = context.trail().lits.len();
        loop {
            self.differences.propagate(&mut self.domains, context)?;
            while let Some(view) = self.domains.unreported.pop() {
                self.differences.refute_arcs_from(View(view), &mut self.domains, context)?;
                for &waking in &self.readers[view as usize] {
                    Self::wake(&mut self.quick_agenda, &mut self.slow_agenda, waking);
                }
            }
            if context.trail().lits.len() > assigned || context.interrupt.is_raised() {
                return Ok(());
            }
            if self.marks.is_empty() && self.domains.bounds.log.len() >= LONGEST_ROOT_LOG {
                self.forget_root_log();
            }
            if !self.propagate_next_constraints(context)? {
                return Ok(());
            }
        }
    }

    /// Propagates waiting constraints until one has an effect. Returns false if none is left that has.
    fn propagate_next_constraints(&mut self, context: &mut Context<'_>) -> Result<bool, Failure> {
        let before = self.domains.bounds.now();
        let assigned = context.trail().lits.len();
        while let Some(number) = self.quick_agenda.pop().or_else(|| self.slow_agenda.pop()) {
            match &mut self.constraints[number as usize] {
                Constraint::Linear(linear) => {
                    linear.propagate(number, &mut self.domains, context)?;
                    self.watch_for_cycles(before, context)?;
                }
                Constraint::Product(product) => product.propagate(&mut self.domains, context)?,
                Constraint::Distinct(distinct) => {
                    distinct.propagate(&mut self.takers, &mut self.domains, context)?;
                }
                Constraint::Disjoint(disjoint) => {
                    disjoint.propagate(&mut self.edge_finder, &mut self.domains, context)?;
                }
            }
            if self.domains.bounds.now() > before || context.trail().lits.len() > assigned {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn forget_root_log(&mut self) {
        self.trace_default_limits();
        self.domains.bounds.forget_log();
        self.domains.implications.clear();
        self.domains.failed = None;
        self.explainer.truncate(0);
    }
}

impl Propagator for IntegerPropagator {
    fn priority(&self) -> Priority {
        Priority::GraphSearch
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        if self.is_at_fixpoint(context.trail()) {
            return Ok(());
        }
        if !self.explainer.replaced.is_empty() {
            self.count_demand();
        }
        let level = context.trail().level();
        self.enter_level(level);
        let outcome = self.read_trail(context).and_then(|()| self.run(context));
        let mut clause = Vec::new();
        if level == 0 {
            self.forget_root_log();
        } else if let Some(failed) = self.domains.failed.take() {
            clause = self.explain_failure(failed, context.trail());
        }
        if outcome.is_ok() && self.demand.is_waiting() && self.is_at_fixpoint(context.trail()) {
            context.request_control();
        }
        outcome.map_err(|Failure| context.conflict(&clause, Retention::Discard))
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.pop_marks_above(backtrack.level);
        self.read = self.read.min(backtrack.position);
        self.values.has_guessed_wrong = false;
    }

    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        if self.is_idle() {
            self.enter_level(context.trail().level());
            if let Err(Failure) = self.choose_values(context) {
                let failed = self.domains.failed.take().expect("a failure has left its inference");
                let clause = self.explain_failure(failed, context.trail());
                return Verdict::Rejected(context.conflict(&clause, Retention::Discard));
            }
        } else {
            // An interrupt has cut propagation short. The request makes the search go on with it.
            context.request_control();
        }
        Verdict::Accepted
    }

    /// Makes the order literals that have been asked for.
    fn take_control(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        if let Some(bound) = self.values.split.take() {
            // A new variable is first tried false.
            let lit = !host.new_lit();
            for clause in self.add_order_lit(bound, lit, host.trail()) {
                host.add_clause(&clause, Lifetime::Permanent);
            }
        }
        if self.is_at_fixpoint(host.trail()) {
            self.meet_demand(host);
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, implication: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        self.explain_implication(lit, implication as usize, trail, reason);
    }

    fn suggest_decision(&mut self, chosen: Lit, _trail: &Trail) -> Option<Lit> {
        self.choose_sign(chosen)
    }

    fn forget_vars_from(&mut self, var_count: usize) {
        let mut views = Vec::new();
        while let Some((_, bound)) = self.literal_bounds.pop_if(|(lit, _)| lit.var().index() >= var_count) {
            views.push(View::of_variable(bound.view.variable()));
        }
        views.sort_unstable();
        views.dedup();
        for view in views {
            self.domains.order.forget_from(view, var_count);
        }
        self.differences.forget_from(var_count);
        for list in 2 * var_count..self.triggers.list_count() {
            self.triggers.retain(list, |_| false);
        }
        self.values.foreign.clear();
    }
}
