//! Predicts how many ground rules a split makes, from the sizes of the relations alone.
//!
//! As in System R (Selinger et al. 1979), the columns are taken to be independent. That is quick enough to compare
//! hundreds of splits. The joins of the best are then estimated by probes.

use wellset_program::ProgramLit;

use super::body::{Body, Part, Variables, members};
use super::regions::Ladders;
use super::split::{Block, Component, Split};
use crate::eval::instantiator::{Estimate, Instantiator};
use crate::eval::large::exclusions::Exclusions;
use crate::eval::large::policy::RULES_PER_WEIGHT_TERM;
use crate::rule::{AtomPattern, Goal, Pattern, leaves};
use crate::store::{Shape, Slot};
use crate::term::{Comparison, Value};

/// The values of a variable of which nothing is known.
const UNKNOWN_VALUES: f64 = 100.0;

/// What an inequality over ladders costs the search, counted in plain rules.
const INEQUALITY_COST: f64 = 10.0;

/// The rules for each atom of a block that is searched by range.
const RANGE_COST: f64 = 2.0;

/// The same on a ladder, which all rules share.
const LADDER_COST: f64 = 0.5;

/// An instance of a block with one open atom needs no rule, and only takes time.
const SINGLE_ATOM_COST: f64 = 0.2;

/// What is known of a positive atom.
struct AtomStatistics {
    part: usize,
    rows: f64,
    /// By variable, its distinct values in the atom.
    distinct: Vec<f64>,
    is_open: bool,
    /// For each set of exclusive atoms that a sample atom is in, the variables in which its atoms differ.
    exclusive_in: Vec<Variables>,
}

pub(super) struct CostModel<'b> {
    body: &'b Body,
    atoms: Vec<AtomStatistics>,
    /// By variable.
    distinct: Vec<f64>,
    sum_terms: Vec<f64>,
    ladders: Ladders,
}

/// The parts of a split's cost.
pub(super) struct Prediction {
    pub outer_solutions: f64,
    /// The rules for each outer solution.
    pub per_solution: f64,
    /// By block, the rules for its instances.
    pub instances: Vec<f64>,
    /// The rules for searching the blocks by range, and for the values of the sums that are enumerated.
    pub auxiliaries: f64,
}

impl Prediction {
    pub fn total(&self) -> f64 {
        self.outer_solutions * self.per_solution + self.instances.iter().sum::<f64>() + self.auxiliaries
    }
}

impl<'b> CostModel<'b> {
    /// `estimate` is that of the whole body.
    pub fn new(
        body: &'b Body,
        estimate: &Estimate,
        exclusions: &Exclusions,
        ladders: Ladders,
        instantiator: &mut Instantiator<'_>,
    ) -> Self {
        let mut atoms = Vec::new();
        for (index, part) in body.parts.iter().enumerate() {
            if let Some(positive) = part.goal.as_positive_atom() {
                atoms.push(AtomStatistics::new(index, &positive.atom, body, exclusions, instantiator));
            }
        }
        let mut distinct = Vec::new();
        let mut sum_terms = Vec::new();
        for (variable, reg) in body.variables.iter().enumerate() {
            let range = estimate.ranges.get(reg);
            let in_atoms = atoms.iter().map(|atom| atom.distinct[variable]).filter(|&values| values > 0.0);
            let least = in_atoms.reduce(f64::min).or(range.map(|range| range.values));
            distinct.push(least.unwrap_or(UNKNOWN_VALUES).max(1.0));
            sum_terms.push(range.map_or(0.0, |range| range.terms));
        }
        Self { body, atoms, distinct, sum_terms, ladders }
    }

    fn combinations(&self, variables: Variables) -> f64 {
        members(variables).map(|variable| self.distinct[variable]).product()
    }

    fn widest(&self, variables: Variables) -> f64 {
        members(variables).map(|variable| self.distinct[variable]).fold(1.0, f64::max)
    }

    /// The solutions for some variables under the parts that `counts` selects.
    fn solutions(&self, variables: Variables, counts: impl Fn(usize) -> bool) -> f64 {
        let mut solutions = self.combinations(variables);
        for atom in self.atoms.iter().filter(|atom| counts(atom.part)) {
            let own = members(self.body.parts[atom.part].support & variables);
            let combinations: f64 = own.map(|variable| atom.distinct[variable]).product();
            solutions *= (atom.rows / combinations).min(1.0);
        }
        for (index, part) in self.body.parts.iter().enumerate() {
            if counts(index) && part.support & !variables == 0 {
                solutions *= self.selectivity(part);
            }
        }
        solutions
    }

    fn selectivity(&self, part: &Part) -> f64 {
        match part.goal {
            _ if part.is_equation() => 1.0 / self.widest(part.support),
            Goal::Compare { comparison: Comparison::Equal | Comparison::NotEqual, .. } => 1.0,
            Goal::Compare { .. } => 0.5,
            _ => 1.0,
        }
    }

    fn instances(&self, block: &Block) -> f64 {
        if block.is_sum {
            0.0
        } else {
            self.solutions(block.keys | block.inner, |part| block.parts.contains(&part))
        }
    }

    /// The rules for each instance of a block.
    pub fn instance_cost(&self, block: &Block) -> f64 {
        if self.open_atoms(block).count() > 1 { 1.0 } else { SINGLE_ATOM_COST }
    }

    /// The distinct coordinates that a block has for one value of its keys.
    fn family_size(&self, block: &Block) -> f64 {
        let keys = self.solutions(block.keys, |part| block.parts.contains(&part)).max(1.0);
        let coordinates = self.body.support_of(&block.coordinates) & block.inner;
        (self.instances(block) / keys).clamp(1.0, self.combinations(coordinates))
    }

    fn open_atoms<'s>(&'s self, block: &'s Block) -> impl Iterator<Item = &'s AtomStatistics> {
        self.atoms.iter().filter(|atom| atom.is_open && block.parts.contains(&atom.part))
    }

    /// Whether at most one of a block's instances for a key is true.
    fn is_exclusive(&self, block: &Block) -> bool {
        let mut atoms = self.open_atoms(block);
        let (Some(only), None) = (atoms.next(), atoms.next()) else { return false };
        let inner = self.body.parts[only.part].support & block.inner;
        only.exclusive_in.iter().any(|varying| inner & !varying == 0)
    }

    pub fn predict(&self, split: &Split) -> Prediction {
        let outer = self.body.all_variables() & !split.inner;
        let mut prediction = Prediction {
            outer_solutions: self.solutions(outer, |_| true).max(1.0),
            per_solution: 1.0,
            instances: split
                .blocks
                .iter()
                .map(|block| self.instance_cost(block) * self.instances(block))
                .collect(),
            auxiliaries: 0.0,
        };
        let as_sums =
            split.blocks.iter().filter(|block| block.is_sum).fold(0, |all, block| all | block.inner);
        for variable in members(self.body.all_variables() & !as_sums) {
            prediction.auxiliaries +=
                self.distinct[variable] * self.sum_terms[variable] * RULES_PER_WEIGHT_TERM;
        }
        for component in split.components.iter().filter(|component| !component.residual.is_empty()) {
            self.add_component(split, component, &mut prediction);
        }
        prediction
    }

    fn add_component(&self, split: &Split, component: &Component, prediction: &mut Prediction) {
        let residual = || component.residual.iter().map(|&part| &self.body.parts[part]);
        let blocks = component.blocks.iter().map(|&block| &split.blocks[block]);
        let (sums, mut families): (Vec<&Block>, Vec<&Block>) = blocks.partition(|block| block.is_sum);
        let family_variables = families.iter().fold(0, |all, block| all | block.inner);
        let spans_families =
            |part: &&Part| families.iter().filter(|block| block.inner & part.support != 0).count() > 1;
        let has_equation = residual()
            .filter(spans_families)
            .any(|part| part.is_equation() && part.support & split.inner & !family_variables == 0);
        let uses_ladders = self.ladders.apply(has_equation, families.len());

        // Blocks are enumerated until one is left, or until all that are left are integers.
        families.sort_by(|one, other| self.family_size(other).total_cmp(&self.family_size(one)));
        families.sort_by_key(|block| uses_ladders && !self.is_exclusive(block));
        let mut combinations = 1.0;
        while let Some(&last) = families.last()
            && families.len() + sums.len() > 1
            && !(uses_ladders && self.is_exclusive(last))
        {
            combinations *= self.family_size(last);
            families.pop();
        }

        let tests = residual().filter(|part| part.results.is_empty()).count() as f64;
        let terms: f64 =
            sums.iter().flat_map(|sum| members(sum.inner)).map(|variable| self.sum_terms[variable]).sum();
        let has_inequalities = !families.is_empty() && families.len() + sums.len() > 1;
        let per_combination =
            if has_inequalities { tests * (INEQUALITY_COST + terms) } else { 1.0 + tests * terms };
        let cases = 2f64.powi(residual().filter(|part| part.splits_cases()).count() as i32);
        prediction.per_solution += cases * combinations * per_combination;
        for block in families {
            prediction.auxiliaries += self.range_cost(block, component);
        }
    }

    /// A search in several dimensions takes an atom for each point of their grid.
    fn range_cost(&self, block: &Block, component: &Component) -> f64 {
        let residual = component.residual.iter().map(|&part| &self.body.parts[part]);
        let tests = residual.filter(|part| {
            part.support & block.inner != 0 && (part.results.is_empty() || part.splits_cases())
        });
        let equations = tests.clone().filter(|part| part.is_equation()).count();
        let mut dimensions: Vec<Variables> = tests.map(|part| part.support & block.inner).collect();
        dimensions.sort_unstable();
        dimensions.dedup();
        let instances = self.instances(block);
        if self.is_exclusive(block) {
            return LADDER_COST * instances * dimensions.len() as f64;
        }
        if block.coordinates.len() <= equations + 1 {
            return RANGE_COST * instances;
        }
        let grid: f64 = dimensions.iter().map(|&variables| self.widest(variables)).product();
        RANGE_COST * instances * (grid / self.family_size(block)).max(1.0)
    }
}

impl AtomStatistics {
    fn new(
        part: usize,
        atom: &AtomPattern,
        body: &Body,
        exclusions: &Exclusions,
        instantiator: &mut Instantiator<'_>,
    ) -> Self {
        let relation = &mut instantiator.store[atom.predicate];
        let mut rows = relation.len() as f64;
        let mut distinct = vec![0.0; body.variables.len()];
        for (argument, &values) in atom.arguments.iter().zip(relation.distinct()) {
            let leaves = leaves(std::slice::from_ref(argument));
            let share = values.powf(1.0 / leaves.len() as f64);
            for leaf in leaves {
                match members(body.support(leaf)).next() {
                    Some(variable) if distinct[variable] == 0.0 => distinct[variable] = share,
                    _ => rows /= share,
                }
            }
        }
        let is_open = !relation.is_all_facts();
        let exclusive_in =
            if is_open { exclusive_variables(atom, body, exclusions, instantiator) } else { Vec::new() };
        Self { part, rows, distinct, is_open, exclusive_in }
    }
}

/// See [`AtomStatistics::exclusive_in`].
fn exclusive_variables(
    atom: &AtomPattern,
    body: &Body,
    exclusions: &Exclusions,
    instantiator: &Instantiator<'_>,
) -> Vec<Variables> {
    let relation = &instantiator.store[atom.predicate];
    let leaves = leaves(&atom.arguments);
    let mut shape = Shape::default();
    add_outputs(&atom.arguments, &mut shape);
    let mut values = Vec::new();
    let matches = |row: usize, values: &mut Vec<Value>| {
        let agrees = |(&leaf, &value)| {
            instantiator.registers().constant(leaf).is_none_or(|constant| constant == value)
        };
        relation.lit(row) != ProgramLit::TRUE
            && shape.split(relation.table.row(row), instantiator.symbols, &mut Vec::new(), values)
            && leaves.iter().zip(values.iter()).all(agrees)
    };
    let mut sample = Vec::new();
    let Some(sample_row) = relation.rows_with_atoms().find(|&row| matches(row, &mut sample)) else {
        return Vec::new();
    };
    let sets_of = |row: usize| exclusions.sets_of(exclusions.resolve(relation.lit(row)));
    let mut all = Vec::new();
    for set in sets_of(sample_row) {
        let mut varying = 0;
        for row in relation.rows_with_atoms() {
            if sets_of(row).contains(set) && matches(row, &mut values) {
                let differing = (0..leaves.len()).filter(|&leaf| values[leaf] != sample[leaf]);
                varying = differing.fold(varying, |varying, leaf| varying | body.support(leaves[leaf]));
            }
        }
        all.push(varying);
    }
    all
}

/// Appends the slots that make an output of each leaf.
fn add_outputs(patterns: &[Pattern], shape: &mut Shape) {
    for pattern in patterns {
        match pattern.function.as_deref() {
            Some(function) => {
                shape.slots.push(Slot::Function(function.functor));
                add_outputs(&function.arguments, shape);
            }
            None => shape.slots.push(Slot::Output),
        }
    }
}
