//! Looks for the split of a body that makes the fewest ground rules.

use fastrand::Rng;

use super::body::{Body, Part, Variables, members};
use super::costs::CostModel;
use super::regions::Ladders;
use super::split::{Block, Draft, Split};
use crate::eval::instantiator::{Estimate, Instantiator};
use crate::eval::large::exclusions::Exclusions;
use crate::eval::large::policy::{Policy, size_of};
use crate::eval::stop::EvalResult;
use crate::rule::{CollectionGoal, Goal, Reg};

/// The search changes the side of up to so many variables at once. One or two often gain nothing alone.
const WIDEST_MOVE: u32 = 3;

/// How many random splits a hasty search tries.
const RANDOM_SPLITS: usize = 6;

/// A body, split and ready to be written.
pub(crate) struct Factoring {
    pub outer: Vec<Goal>,
    /// The registers of the outer join that are read after each solution.
    pub(super) outputs: Vec<Reg>,
    pub(super) blocks: Vec<BlockPlan>,
    pub(super) components: Vec<ComponentPlan>,
    /// The register of a cost that depends on sums.
    pub(super) weight: Option<Reg>,
    pub(super) ladders: Ladders,
    /// About how many ground rules it makes.
    pub size: f64,
}

pub(super) enum BlockPlan {
    Sum(CollectionGoal),
    Join(JoinPlan),
}

pub(super) struct JoinPlan {
    pub goals: Vec<Goal>,
    pub keys: Vec<Reg>,
    pub coordinates: Vec<Reg>,
    /// Given if the block is large in turn.
    pub factoring: Option<Factoring>,
}

pub(super) struct ComponentPlan {
    pub blocks: Vec<usize>,
    pub residual: Vec<Part>,
    /// Whether [`Factoring::weight`] depends on it.
    pub has_weight: bool,
}

impl Factoring {
    /// Whether a cost is written as a sum, and not once for each value.
    pub fn has_linear_weight(&self) -> bool {
        self.weight.is_some()
    }
}

pub(crate) struct Searcher<'s, 'a> {
    pub instantiator: &'s mut Instantiator<'a>,
    pub exclusions: &'s Exclusions,
    pub policy: Policy,
    pub ladders: Ladders,
}

impl Searcher<'_, '_> {
    /// The best factoring, if it is clearly smaller than the goals as they stand. `outputs` must get values, and
    /// `weight` must get a value or be a linear function of sums.
    pub fn factor(
        &mut self,
        goals: &[Goal],
        outputs: &[Reg],
        weight: Option<Reg>,
        estimate: &Estimate,
    ) -> EvalResult<Option<Factoring>> {
        let Some(body) = Body::new(goals, self.instantiator.registers()) else { return Ok(None) };
        let free = body.all_variables() & !body.support_of(outputs);
        let model = CostModel::new(&body, estimate, self.exclusions, self.ladders, self.instantiator);
        let split = if self.policy.is_hasty {
            self.random_split(&body, free, weight)
        } else {
            self.best_split(&body, &model, free, weight)
        };
        let Some(split) = split else { return Ok(None) };
        let factoring = self.realize(&body, &model, &split, outputs, weight)?;
        Ok((self.policy.is_hasty || factoring.size * self.policy.least_gain <= size_of(estimate))
            .then_some(factoring))
    }

    fn split(&self, body: &Body, inner: Variables, weight: Option<Reg>) -> Option<Split> {
        let is_allowed = |block: &Block| block.is_sum || self.policy.rewrites_joins;
        Split::new(body, inner, weight, self.instantiator)
            .filter(|split| inner != 0 && split.blocks.iter().all(is_allowed))
    }

    fn is_safe(&self, body: &Body, split: &Split) -> bool {
        let is_safe =
            |block: &Block| block.is_sum || split.block_goals(block, body, self.instantiator).is_some();
        split.outer_goals(body, self.instantiator).is_some() && split.blocks.iter().all(is_safe)
    }

    /// Climbs from the body as it stands, each time to the best split within a move.
    fn best_split(
        &self,
        body: &Body,
        model: &CostModel<'_>,
        free: Variables,
        weight: Option<Reg>,
    ) -> Option<Split> {
        let mut moves: Vec<Variables> = vec![0];
        for variable in members(free) {
            let extended =
                moves.iter().filter(|set| set.count_ones() < WIDEST_MOVE).map(|set| set | 1 << variable);
            moves.extend(Vec::from_iter(extended));
        }
        moves.push(free);
        let mut best: Option<Split> = None;
        let mut least_size = f64::INFINITY;
        loop {
            let start = best.as_ref().map_or(0, |best| best.inner);
            for split in moves.iter().filter_map(|change| self.split(body, start ^ change, weight)) {
                let size = model.predict(&split).total();
                if size < least_size && self.is_safe(body, &split) {
                    least_size = size;
                    best = Some(split);
                }
            }
            if best.as_ref().is_none_or(|best| best.inner == start) || self.instantiator.interrupt.is_raised()
            {
                return best;
            }
        }
    }

    fn random_split(&self, body: &Body, free: Variables, weight: Option<Reg>) -> Option<Split> {
        let mut random =
            Rng::with_seed((self.instantiator.emitter.rule_count() + self.instantiator.store.len()) as u64);
        let tries = random.usize(0..=RANDOM_SPLITS);
        let mut inner_sets = (0..tries).map(|_| free & (random.u32(..) | random.u32(..)));
        inner_sets.find_map(|inner| self.split(body, inner, weight).filter(|split| self.is_safe(body, split)))
    }

    /// Makes the goals of a safe split, and estimates their joins.
    fn realize(
        &mut self,
        body: &Body,
        model: &CostModel<'_>,
        split: &Split,
        outputs: &[Reg],
        weight: Option<Reg>,
    ) -> EvalResult<Factoring> {
        let mut prediction = model.predict(split);
        let mut read: Vec<Reg> = outputs.iter().copied().chain(weight).collect();
        let mut blocks = Vec::new();
        for (index, block) in split.blocks.iter().enumerate() {
            if let (true, Goal::Collection(goal)) =
                (block.is_sum, block.parts.first().map_or(&Goal::Fail, |&part| &body.parts[part].goal))
            {
                read.extend(&goal.globals);
                blocks.push(BlockPlan::Sum(goal.clone()));
                continue;
            }
            let goals = self.goals_of(split.block_goals(block, body, self.instantiator))?;
            let mut join = JoinPlan {
                goals,
                keys: body.regs_of(block.keys),
                coordinates: block.coordinates.to_vec(),
                factoring: None,
            };
            prediction.instances[index] = model.instance_cost(block) * self.size_of_block(&mut join, body)?;
            read.extend(&join.keys);
            blocks.push(BlockPlan::Join(join));
        }

        let weight = weight.filter(|&weight| body.support(weight) & split.inner != 0);
        let mut components = Vec::new();
        for component in &split.components {
            let residual: Vec<Part> =
                component.residual.iter().map(|&part| body.parts[part].clone()).collect();
            read.extend(residual.iter().flat_map(|part| part.goal.regs()));
            let has_weight = weight.is_some_and(|weight| body.support(weight) & component.inner != 0);
            components.push(ComponentPlan { blocks: component.blocks.clone(), residual, has_weight });
        }
        read.retain(|&reg| body.support(reg) & split.inner == 0);

        let outer = self.goals_of(split.outer_goals(body, self.instantiator))?;
        let estimate = self.instantiator.estimate(&outer, &read)?;
        prediction.outer_solutions = estimate.solutions;
        let size = prediction.total() + size_of(&Estimate { solutions: 0.0, ..estimate });
        Ok(Factoring { outer, outputs: read, blocks, components, weight, ladders: self.ladders, size })
    }

    /// Estimates a block of a body, and factors it in turn if it is large.
    fn size_of_block(&mut self, join: &mut JoinPlan, body: &Body) -> EvalResult<f64> {
        let outputs = [&join.keys[..], &join.coordinates].concat();
        let estimate = self.instantiator.estimate(&join.goals, &outputs)?;
        let variables =
            Body::new(&join.goals, self.instantiator.registers()).map(|block| block.variables.len());
        if self.policy.is_large(&estimate) && variables.is_some_and(|count| count < body.variables.len()) {
            join.factoring = self.factor(&join.goals, &outputs, None, &estimate)?;
        }
        Ok(join.factoring.as_ref().map_or(size_of(&estimate), |nested| nested.size))
    }

    fn goals_of(&mut self, draft: Option<Draft>) -> EvalResult<Vec<Goal>> {
        draft.expect("the split is safe").into_goals(self.instantiator)
    }
}
