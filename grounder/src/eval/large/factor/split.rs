//! Splits a body by a choice of its *inner* variables, whose values are not enumerated with the others.
//!
//! The inner variables fall into *blocks*: those that atoms, or calculations that are not linear, tie together. The
//! linear calculations and comparisons that are left over are *residual*, and tie blocks into *components*. Once the
//! outer variables have values, the components are independent.

use smallvec::SmallVec;

use super::body::{Body, Part, Variables};
use crate::eval::instantiator::Instantiator;
use crate::eval::large::projection;
use crate::eval::stop::EvalResult;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// Each `!=` and each absolute value doubles the cases of a component. It may have this many of them.
const MOST_CASE_SPLITS: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub inner: Variables,
    /// The outer variables that its goals read.
    pub keys: Variables,
    /// The indexes of its parts.
    pub parts: Vec<usize>,
    /// The registers that it binds and residual goals read.
    pub coordinates: SmallVec<[Reg; 2]>,
    /// Whether it is only a sum that assigns its one variable. Several such blocks may share that.
    pub is_sum: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Component {
    pub inner: Variables,
    /// The indexes of its blocks, and of its residual parts.
    pub blocks: Vec<usize>,
    pub residual: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Split {
    pub inner: Variables,
    pub blocks: Vec<Block>,
    pub components: Vec<Component>,
}

/// A list of goals, some of which are still to be made.
pub(crate) struct Draft {
    goals: Vec<Goal>,
    /// Each atom stands for the values that it gives to these registers, whether it is true or not.
    projections: Vec<(AtomPattern, Vec<Reg>)>,
}

/// Merges the sets that meet `variables` into one, which also has those.
fn tie(sets: &mut Vec<Variables>, variables: Variables) {
    if variables == 0 {
        return;
    }
    let merged = sets.iter().filter(|&set| set & variables != 0).fold(variables, |merged, set| merged | set);
    sets.retain(|set| set & variables == 0);
    sets.push(merged);
    sets.sort_unstable();
}

impl Part {
    /// Whether it is a comparison, or a calculation that is piecewise linear in the inner variables.
    fn is_linear(&self, body: &Body, inner: Variables) -> bool {
        match self.goal {
            Goal::Compare { .. } | Goal::Unary { operator: Unary::Absolute, .. } => true,
            // As a test, it may compare a term with the classical negation of another.
            Goal::Unary { operator: Unary::Negate, .. } => !self.results.is_empty(),
            Goal::Binary { operator: Binary::Add | Binary::Subtract, .. } => true,
            Goal::Binary { operator: Binary::Multiply, left, right, .. } => {
                body.support(left) & inner == 0 || body.support(right) & inner == 0
            }
            _ => false,
        }
    }

    /// Whether it gives the one variable of `set` the value of a sum that depends on no inner variable.
    fn assigns_sum(
        &self,
        set: Variables,
        inner: Variables,
        body: &Body,
        instantiator: &Instantiator<'_>,
    ) -> bool {
        let Goal::Collection(goal) = &self.goal else { return false };
        goal.assigned_sum(instantiator.collections()).is_some_and(|value| body.regs_of(set) == [value])
            && body.support_of(&goal.globals) & inner == 0
    }

    /// Whether it reads no atom, and no variable but these.
    fn only_calculates_from(&self, variables: Variables) -> bool {
        self.support & !variables == 0 && !matches!(self.goal, Goal::Atom(_) | Goal::Collection(_))
    }

    pub fn splits_cases(&self) -> bool {
        matches!(
            self.goal,
            Goal::Compare { comparison: Comparison::NotEqual, .. }
                | Goal::Unary { operator: Unary::Absolute, .. }
        )
    }

    /// Whether it tests that two numbers are equal.
    pub fn is_equation(&self) -> bool {
        self.results.is_empty()
            && matches!(
                self.goal,
                Goal::Compare { comparison: Comparison::Equal, .. }
                    | Goal::Unary { .. }
                    | Goal::Binary { .. }
            )
    }
}

impl Split {
    /// `weight` is the register of a cost, which may depend on inner variables if sums assign those.
    /// `None` if the split is of no use.
    pub fn new(
        body: &Body,
        inner: Variables,
        weight: Option<Reg>,
        instantiator: &Instantiator<'_>,
    ) -> Option<Self> {
        let mut split = Self { inner, blocks: Vec::new(), components: Vec::new() };
        split.find_blocks(body, instantiator);
        let mut residual = Vec::new();
        for (index, part) in body.parts.iter().enumerate() {
            if part.support & inner == 0 || !part.is_linear(body, inner) {
                continue;
            }
            let takes = |block: &&mut Block| !block.is_sum && part.support & !(block.inner | block.keys) == 0;
            match split.blocks.iter_mut().find(takes) {
                Some(block) => block.parts.push(index),
                None => residual.push(index),
            }
        }
        let weighed = weight.map_or(0, |weight| body.support(weight) & inner);
        if split.blocks.iter().any(|block| block.inner & weighed != 0 && !block.is_sum) {
            return None;
        }
        split.find_coordinates(body, &residual);
        split.find_components(body, &residual, weighed);
        let case_splits = |component: &Component| {
            component.residual.iter().filter(|&&part| body.parts[part].splits_cases()).count()
        };
        let is_whole_body = match &split.blocks[..] {
            [only] => only.inner | only.keys == body.all_variables() && residual.is_empty() && !only.is_sum,
            _ => false,
        };
        (!is_whole_body
            && split.components.iter().all(|component| case_splits(component) <= MOST_CASE_SPLITS))
        .then_some(split)
    }

    fn find_blocks(&mut self, body: &Body, instantiator: &Instantiator<'_>) {
        let inner = self.inner;
        let ties = || {
            (0..)
                .zip(&body.parts)
                .filter(|(_, part)| part.support & inner != 0 && !part.is_linear(body, inner))
        };
        let mut sets: Vec<Variables> = super::body::members(inner).map(|number| 1 << number).collect();
        for (_, part) in ties() {
            tie(&mut sets, part.support & inner);
        }
        for set in sets {
            let block_of = |parts: Vec<usize>, is_sum: bool| {
                let keys = parts.iter().fold(0, |keys, &part| keys | body.parts[part].support & !inner);
                Block { inner: set, keys, parts, is_sum, ..Block::default() }
            };
            let own: Vec<usize> =
                ties().filter(|(_, part)| part.support & set != 0).map(|(index, _)| index).collect();
            let is_sum = |&part: &usize| body.parts[part].assigns_sum(set, inner, body, instantiator);
            if !own.is_empty() && own.iter().all(is_sum) {
                self.blocks.extend(own.into_iter().map(|part| block_of(vec![part], true)));
            } else {
                self.blocks.push(block_of(own, false));
            }
        }
    }

    fn find_coordinates(&mut self, body: &Body, residual: &[usize]) {
        let is_residual_result =
            |reg: &Reg| residual.iter().any(|&part| body.parts[part].results.contains(reg));
        let read = residual.iter().flat_map(|&part| body.parts[part].goal.regs());
        for reg in read.filter(|reg| !is_residual_result(reg)) {
            let owner = self.blocks.iter_mut().find(|block| body.support(reg) & block.inner != 0);
            if let Some(block) = owner.filter(|block| !block.coordinates.contains(&reg)) {
                block.coordinates.push(reg);
            }
        }
        for block in self.blocks.iter_mut().filter(|block| block.is_sum) {
            block.coordinates = body.regs_of(block.inner).into();
        }
    }

    fn find_components(&mut self, body: &Body, residual: &[usize], weighed: Variables) {
        let mut sets: Vec<Variables> = self.blocks.iter().map(|block| block.inner).collect();
        for &part in residual {
            tie(&mut sets, body.parts[part].support & self.inner);
        }
        tie(&mut sets, weighed);
        for set in sets {
            self.components.push(Component {
                inner: set,
                blocks: (0..self.blocks.len()).filter(|&block| self.blocks[block].inner & set != 0).collect(),
                residual: residual
                    .iter()
                    .copied()
                    .filter(|&part| body.parts[part].support & set != 0)
                    .collect(),
            });
        }
    }

    /// The goals of the outer join. `None` if they cannot bind all outer variables.
    pub fn outer_goals(&self, body: &Body, instantiator: &Instantiator<'_>) -> Option<Draft> {
        let own = body.parts.iter().filter(|part| part.support & self.inner == 0);
        let outer = body.all_variables() & !self.inner;
        made_safe(own.map(|part| part.goal.clone()).collect(), outer, outer, body, instantiator)
    }

    /// The goals that find a block's instances for all values of its keys. `None` if they cannot bind those.
    pub fn block_goals(&self, block: &Block, body: &Body, instantiator: &Instantiator<'_>) -> Option<Draft> {
        let mut goals: Vec<Goal> = block.parts.iter().map(|&part| body.parts[part].goal.clone()).collect();
        // These compute what the block's own goals read, or narrow its keys. The outer join has them too.
        let helping = body.parts.iter().filter(|part| part.only_calculates_from(block.keys));
        goals.extend(helping.map(|part| part.goal.clone()));
        made_safe(goals, block.keys | block.inner, block.keys, body, instantiator)
    }
}

/// The goals, if they bind all `needed` variables. Else they get what the body's atoms say of the `projected` ones.
fn made_safe(
    goals: Vec<Goal>,
    needed: Variables,
    projected: Variables,
    body: &Body,
    instantiator: &Instantiator<'_>,
) -> Option<Draft> {
    let is_safe = |goals: &[Goal]| {
        let closure = Closure::of(goals, instantiator.registers());
        closure.has_run_all() && body.regs_of(needed).into_iter().all(|reg| closure.is_bound(reg))
    };
    if is_safe(&goals) {
        return Some(Draft { goals, projections: Vec::new() });
    }
    let mut projections = Vec::new();
    let mut trial = goals.clone();
    for part in body.parts.iter().filter(|part| part.support & projected != 0) {
        if let Some(positive) = part.goal.as_positive_atom() {
            let regs = body.regs_of(part.support & projected);
            trial.push(Goal::binding_only(AtomPattern::over(
                positive.atom.predicate,
                &regs,
                positive.atom.span,
            )));
            projections.push((positive.atom.clone(), regs));
        }
    }
    is_safe(&trial).then_some(Draft { goals, projections })
}

impl Draft {
    /// A body's goal with this index, and what it takes to bind its registers without the body's other joins.
    pub fn around(goals: &[Goal], index: usize, instantiator: &Instantiator<'_>) -> Option<Self> {
        let body = Body::new(goals, instantiator.registers())?;
        let variables = body.support_of(&goals[index].regs());
        let helping = body.parts.iter().filter(|part| part.only_calculates_from(variables));
        let own = helping.map(|part| part.goal.clone()).chain([goals[index].clone()]).collect();
        made_safe(own, variables, variables, &body, instantiator)
    }

    /// Makes the projections.
    pub fn into_goals(mut self, instantiator: &mut Instantiator<'_>) -> EvalResult<Vec<Goal>> {
        for (atom, regs) in self.projections {
            self.goals.push(projection(instantiator, atom, &regs)?);
        }
        Ok(self.goals)
    }
}
