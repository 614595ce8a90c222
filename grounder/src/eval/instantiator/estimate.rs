//! Estimates the size of a join by sending random probes down its search tree (Knuth 1975).
//!
//! At each generator a probe tests a sample of the candidates, and goes on with one that passes. The product of the
//! shares that pass estimates the solutions without bias, however the columns are correlated. The random numbers are
//! the same in every run.

use fastrand::Rng;
use foldhash::HashMap;

use super::Instantiator;
use crate::eval::aggregate::Group;
use crate::eval::report::{CANDIDATES_WORTH_A_WARNING, RULES_WORTH_A_WARNING, in_words};
use crate::eval::stop::EvalResult;
use crate::plan::{Op, Plan, Request, Stage};
use crate::rule::{CollectionGoal, Goal, Reg};
use crate::term::Value;

/// A probe takes quadratic time in the goals, so a body with more is not estimated.
pub(crate) const MOST_PROBED_GOALS: usize = 100;

const MOST_PROBES: u32 = 64;
const FEWEST_PROBES: u32 = 6;

/// After the fewest probes, further ones start while the effort is below a share of the estimated candidates. That
/// budget stays within these limits.
const SHARE_OF_EFFORT: f64 = 0.02;
const LEAST_EFFORT: f64 = 5000.0;
const MOST_EFFORT: f64 = 50_000.0;

/// About how many candidates of a generator one probe tests.
const SAMPLE_SIZE: usize = 256;

/// How many terms of weight rules take the memory of one plain rule.
const TERMS_PER_RULE: f64 = 4.0;

/// The expected size of a join.
#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    pub solutions: f64,
    pub candidates: f64,
    /// The terms of the weight rules for all values that sums over open atoms assign.
    pub weight_terms: f64,
    /// By the register that an interval or an aggregate generates.
    pub ranges: HashMap<Reg, Range>,
}

/// What a generator has yielded in the probes, at most.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Range {
    pub values: f64,
    /// For a sum, its open tuples.
    pub terms: f64,
}

/// What a probe has found at one stage.
#[derive(Default)]
struct Sample {
    candidates: f64,
    passing: f64,
}

struct Prober<'p, 'a> {
    instantiator: &'p mut Instantiator<'a>,
    random: Rng,
    /// All registers that the plan can set, and their values at the candidate that the probe goes on with.
    regs: Vec<Reg>,
    chosen: Vec<Value>,
    totals: Estimate,
}

impl Instantiator<'_> {
    /// Estimates a join, without reporting anything. The goals must call no external function.
    pub fn estimate(&mut self, goals: &[Goal], outputs: &[Reg]) -> EvalResult<Estimate> {
        self.estimate_request(&Request { goals, outputs, ..Request::default() })
    }

    /// As [`Self::estimate`], for the values that the request's inputs have now.
    fn estimate_request(&mut self, request: &Request<'_>) -> EvalResult<Estimate> {
        let was_speculating = self.reporter.replace_speculating(true);
        let estimate = self.probe(request);
        self.reporter.set_speculating(was_speculating);
        // The groups have not reported their failed operations.
        self.groups.forget(request.goals);
        estimate
    }

    /// Runs the probes of [`Self::estimate`].
    pub fn probe(&mut self, request: &Request<'_>) -> EvalResult<Estimate> {
        self.machine.meter.start_estimate();
        let estimate = self.average_probes(request);
        self.machine.meter.end_estimate();
        estimate
    }

    fn average_probes(&mut self, request: &Request<'_>) -> EvalResult<Estimate> {
        let first_new = self.registers().next_reg();
        let stages = self.plan(request).into_stages();
        let mut regs: Vec<Reg> = request.goals.iter().flat_map(Goal::regs).collect();
        regs.extend((first_new.0..self.registers().next_reg().0).map(Reg));
        let first_effort = self.machine.meter.effort();
        let mut prober = Prober {
            instantiator: self,
            random: Rng::with_seed(0),
            regs,
            chosen: Vec::new(),
            totals: Estimate::default(),
        };
        let mut probes = 0;
        while probes < MOST_PROBES {
            let effort = (prober.instantiator.machine.meter.effort() - first_effort) as f64;
            let budget = SHARE_OF_EFFORT * prober.totals.candidates / f64::from(probes.max(1));
            if probes >= FEWEST_PROBES && effort > budget.clamp(LEAST_EFFORT, MOST_EFFORT) {
                break;
            }
            prober.probe(&stages)?;
            probes += 1;
        }
        let Estimate { solutions, candidates, weight_terms, ranges } = prober.totals;
        let mean = |total: f64| total / f64::from(probes);
        Ok(Estimate {
            solutions: mean(solutions),
            candidates: mean(candidates),
            weight_terms: mean(weight_terms),
            ranges,
        })
    }

    /// Warns if a join of the present statement is very large. It is estimated only if `plan`, which is for some of
    /// its solutions, looks costly.
    pub fn warn_if_large(&mut self, request: &Request<'_>, plan: &Plan) -> EvalResult {
        if !plan.is_costly()
            || self.reporter.has_warned_of_size()
            || request.goals.len() > MOST_PROBED_GOALS
            || crate::rule::has_calls(request.goals, self.collections())
        {
            return Ok(());
        }
        let estimate = self.estimate_request(request)?;
        if !plan.recorded.is_empty() && estimate.memory() > RULES_WORTH_A_WARNING {
            self.reporter.warn_of_size(|| format!("with {}", estimate.in_words()));
        } else if estimate.candidates > CANDIDATES_WORTH_A_WARNING {
            self.reporter
                .warn_of_size(|| format!("with about {} candidates to try", in_words(estimate.candidates)));
        }
        Ok(())
    }
}

impl Estimate {
    /// How many plain ground rules take as much memory as its own.
    pub fn memory(&self) -> f64 {
        self.solutions + self.weight_terms / TERMS_PER_RULE
    }

    /// Its size, as in "about 62 million instances".
    pub fn in_words(&self) -> String {
        let instances = format!("about {} instances", in_words(self.solutions));
        if self.weight_terms > self.solutions {
            format!("{instances} and {} terms of sums", in_words(self.weight_terms))
        } else if self.candidates > 100.0 * self.solutions.max(1000.0) {
            format!("about {} candidates to try", in_words(self.candidates))
        } else {
            instances
        }
    }
}

impl Prober<'_, '_> {
    fn probe(&mut self, stages: &[Stage]) -> EvalResult {
        let mut entries = 1.0;
        for stage in stages {
            let sample = match stage.generator.instructions.first().map(|instruction| &instruction.op) {
                Some(&Op::Values { ref goal, value }) => self.sample_values(stage, goal, value, entries)?,
                _ => self.sample_candidates(stage)?,
            };
            let share_tried = if stage.is_semi_join { 1.0 / sample.passing.max(1.0) } else { 1.0 };
            self.totals.candidates += entries * sample.candidates * share_tried;
            entries *= sample.passing * share_tried;
            if sample.passing == 0.0 {
                return Ok(());
            }
            for (&reg, &value) in self.regs.iter().zip(&self.chosen) {
                self.instantiator.machine.bindings.set(reg, value);
            }
        }
        self.totals.solutions += entries;
        Ok(())
    }

    /// Tests the candidate in the registers, which stands for `weight` candidates.
    fn test(&mut self, stage: &Stage, weight: f64, sample: &mut Sample) -> EvalResult {
        sample.candidates += weight;
        if !self.instantiator.has_solution(&stage.tests)? {
            return Ok(());
        }
        sample.passing += weight;
        if self.random.f64() * sample.passing <= weight {
            self.chosen.clear();
            self.chosen.extend(self.regs.iter().map(|&reg| self.instantiator.machine.bindings.get(reg)));
        }
        Ok(())
    }

    fn sample_candidates(&mut self, stage: &Stage) -> EvalResult<Sample> {
        let op = stage.generator.instructions.first().map(|instruction| &instruction.op);
        // Only some rows of a scan may match, and then the skipped ones are not known to be like the tested one.
        let may_skip = match op {
            Some(Op::Scan(scan)) => scan.columns.is_some(),
            Some(Op::Probe(_) | Op::Intersect(_) | Op::Window(_) | Op::Interval { .. }) => true,
            _ => false,
        };
        let mut sample = Sample::default();
        let mut stride = None;
        let mut join = self.instantiator.start(&stage.generator);
        while self.instantiator.next_solution(&mut join)? {
            let mut skipped = 0;
            if may_skip {
                let cursor = join.first_cursor();
                let left = cursor.end.wrapping_sub(cursor.next);
                let stride = *stride.get_or_insert(left / SAMPLE_SIZE);
                skipped = self.random.usize(0..=2 * stride).min(left);
                cursor.next = cursor.next.wrapping_add(skipped);
            }
            self.test(stage, 1.0 + skipped as f64, &mut sample)?;
        }
        self.instantiator.recycle(join);
        if let Some(&Op::Interval { value, .. }) = op {
            self.note_range(value, Range { values: sample.candidates, terms: 0.0 });
        }
        Ok(sample)
    }

    /// Samples the values of an aggregate without listing them, since a sum can have exponentially many.
    fn sample_values(
        &mut self,
        stage: &Stage,
        goal: &CollectionGoal,
        value: Reg,
        entries: f64,
    ) -> EvalResult<Sample> {
        let number = self.instantiator.current_group(goal)?;
        let (base, weights) = match self.instantiator.groups.get(goal, number) {
            Group::Aggregate(open) if open.is_sum() => {
                (open.base(), Vec::from_iter(open.open_tuples().map(|(weight, _)| weight)))
            }
            _ => {
                let sample = self.sample_candidates(stage)?;
                self.note_range(value, Range { values: sample.candidates, terms: 0.0 });
                return Ok(sample);
            }
        };
        let range = Range { values: count_sums(&weights), terms: weights.len() as f64 };
        self.note_range(value, range);
        // Without globals, all entries share one group.
        let groups = if goal.globals.is_empty() { 1.0 } else { entries };
        self.totals.weight_terms += groups * range.values * range.terms;

        let mut sample = Sample::default();
        let draws = range.values.min(16.0);
        for _ in 0..draws as usize {
            let share = self.random.f64();
            let sum = base + weights.iter().filter(|_| self.random.f64() < share).sum::<i64>();
            let sum = self.instantiator.symbols.number(sum);
            self.instantiator.machine.bindings.set(value, sum);
            self.instantiator.machine.meter.charge(weights.len());
            self.test(stage, range.values / draws, &mut sample)?;
        }
        Ok(sample)
    }

    fn note_range(&mut self, reg: Reg, range: Range) {
        let known = self.totals.ranges.entry(reg).or_default();
        known.values = known.values.max(range.values);
        known.terms = known.terms.max(range.terms);
    }
}

/// An upper bound on the number of distinct sums of subsets.
fn count_sums(weights: &[i64]) -> f64 {
    let mut magnitudes: Vec<u64> = weights.iter().map(|weight| weight.unsigned_abs()).collect();
    magnitudes.sort_unstable();
    let subsets: f64 = magnitudes.chunk_by(u64::eq).map(|equal| equal.len() as f64 + 1.0).product();
    let step = magnitudes.iter().fold(0, |step, &magnitude| crate::term::gcd(step, magnitude.into()));
    let spread: f64 = magnitudes.iter().map(|&magnitude| magnitude as f64).sum();
    subsets.min(1.0 + spread / step.max(1) as f64)
}
