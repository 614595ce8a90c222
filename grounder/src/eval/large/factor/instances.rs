//! Runs the joins of a factored body, and hands on the ground bodies that stand for its instances.

use std::rc::Rc;

use foldhash::HashMap;
use wellset_program::{Lists, ProgramLit, any_of};

use super::cases::{Case, Evaluator, Ranks};
use super::families::{Families, FamilyId, Point};
use super::forms::{Affine, Axis};
use super::gates::Gates;
use super::regions::{Operand, RegionWriter, Techniques};
use super::search::{BlockPlan, ComponentPlan, Factoring, JoinPlan};
use crate::eval::aggregate::Group;
use crate::eval::emit::LinearSum;
use crate::eval::instantiator::Instantiator;
use crate::eval::large::exclusions::Exclusions;
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rule::{CollectionGoal, Goal, Reg};
use crate::store::Table;
use crate::term::Value;

/// A ground body. The registers hold the outputs that go with it.
pub(crate) struct Instance<'i> {
    pub body: &'i [ProgramLit],
    /// Given if the factoring [has a linear weight](Factoring::has_linear_weight).
    pub weight: Option<LinearSum>,
}

type Visitor<'v, 'a> = dyn FnMut(&mut Instantiator<'a>, Instance<'_>) -> EvalResult + 'v;

pub(crate) struct Writer<'w> {
    pub gates: &'w mut Gates,
    pub exclusions: &'w Exclusions,
    /// Whether a body must depend positively on all that it did, since a later step may close a loop through it.
    pub needs_support: bool,
    pub techniques: Techniques,
}

/// The instances of a block: a row for each key and coordinates, with the literal that says that it has a true one.
struct Rows {
    table: Table,
    lits: Vec<ProgramLit>,
}

/// The families of a block, by key.
#[derive(Default)]
struct Directory {
    keys: Table,
    families: Vec<FamilyId>,
}

/// The state of writing one factoring.
struct Run<'r, 'f> {
    factoring: &'r Factoring,
    families: Families<'f>,
    ranks: Ranks,
    /// By block.
    directories: Vec<Directory>,
    /// By block and group.
    sums: HashMap<(usize, usize), Rc<LinearSum>>,
    /// By block, for the present outer solution.
    operands: Vec<Operand>,
    techniques: &'r mut Techniques,
}

/// The ways in which a component can hold.
struct Alternatives {
    conjunctions: Lists<ProgramLit>,
    weight: Option<LinearSum>,
}

impl Writer<'_> {
    /// Visits ground bodies. For given outputs, one of them holds exactly if an instance of the factored goals does.
    pub fn write<'a>(
        &mut self,
        instantiator: &mut Instantiator<'a>,
        factoring: &Factoring,
        visit: &mut Visitor<'_, 'a>,
    ) -> EvalResult {
        let mut all_rows = Vec::new();
        for (index, block) in factoring.blocks.iter().enumerate() {
            if let BlockPlan::Join(join) = block {
                all_rows.push((index, join, self.rows(instantiator, join)?));
            }
        }
        let coordinates = all_rows.iter().flat_map(|(_, join, rows)| {
            (0..rows.table.len()).flat_map(|row| rows.table.row(row)[join.keys.len()..].iter().copied())
        });
        let mut run = Run {
            factoring,
            families: Families::new(self.gates, self.exclusions, self.needs_support),
            ranks: Ranks::new(coordinates, instantiator.symbols),
            directories: factoring.blocks.iter().map(|_| Directory::default()).collect(),
            sums: HashMap::default(),
            operands: Vec::new(),
            techniques: &mut self.techniques,
        };
        for (index, join, rows) in all_rows {
            run.add_families(instantiator, index, join, &rows);
        }

        let request = Request { goals: &factoring.outer, outputs: &factoring.outputs, ..Request::default() };
        let plan = instantiator.plan(&request);
        let mut body = Vec::new();
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            body.clear();
            if run.find_operands(instantiator)? && instantiator.body_literals(&join, &mut body) {
                run.write_solution(instantiator, &mut body, visit)?;
            }
        }
        instantiator.recycle(join);
        Ok(())
    }

    fn rows(&mut self, instantiator: &mut Instantiator<'_>, block: &JoinPlan) -> EvalResult<Rows> {
        let outputs = [&block.keys[..], &block.coordinates].concat();
        let mut table = Table::new(outputs.len());
        let mut bodies = Lists::default();
        let mut bodies_of_rows = Vec::new();
        let mut add = |instantiator: &mut Instantiator<'_>, body: &[ProgramLit]| {
            let row = instantiator.machine.bindings.with_key(&outputs, |values| table.insert(values)).number;
            bodies_of_rows.push((row as u32, bodies.push(body.iter().copied()) as u32));
        };
        if let Some(factoring) = &block.factoring {
            self.write(instantiator, factoring, &mut |instantiator, instance| {
                add(instantiator, instance.body);
                Ok(())
            })?;
        } else {
            let plan =
                instantiator.plan(&Request { goals: &block.goals, outputs: &outputs, ..Request::default() });
            let mut body = Vec::new();
            let mut join = instantiator.start(&plan);
            while instantiator.next_solution(&mut join)? {
                body.clear();
                if instantiator.body_literals(&join, &mut body) {
                    add(instantiator, &body);
                }
            }
            instantiator.recycle(join);
        }
        let by_row = Lists::from_pairs(table.len(), &bodies_of_rows);
        let sink = instantiator.emitter.sink();
        let any = |own: &[u32]| {
            self.exclusions.resolve(any_of(sink, own.iter().map(|&body| bodies.get(body as usize))))
        };
        Ok(Rows { lits: by_row.iter().map(any).collect(), table })
    }
}

impl Run<'_, '_> {
    fn add_families(&mut self, instantiator: &Instantiator<'_>, block: usize, join: &JoinPlan, rows: &Rows) {
        let symbols = &*instantiator.symbols;
        let is_operand = |reg: Reg| {
            self.factoring.components.iter().flat_map(|component| &component.residual).any(|part| match part
                .goal
            {
                Goal::Unary { operand, .. } => operand == reg,
                Goal::Binary { left, right, .. } => left == reg || right == reg,
                _ => false,
            })
        };
        let needs_number: Vec<bool> = join.coordinates.iter().map(|&reg| is_operand(reg)).collect();
        let is_defined =
            |(&value, &needs_number): (&Value, &bool)| !needs_number || symbols.as_number(value).is_some();

        let mut keys = Table::new(join.keys.len());
        let mut rows_of_keys = Vec::new();
        for row in 0..rows.table.len() {
            let (key, coordinates) = rows.table.row(row).split_at(join.keys.len());
            if coordinates.iter().zip(&needs_number).all(is_defined) {
                rows_of_keys.push((keys.insert(key).number as u32, row as u32));
            }
        }
        let point = |&row: &u32| {
            let coordinates = &rows.table.row(row as usize)[join.keys.len()..];
            Point {
                coordinates: coordinates.iter().map(|&term| self.ranks.of(term, symbols)).collect(),
                lit: rows.lits[row as usize],
            }
        };
        let by_key = Lists::from_pairs(keys.len(), &rows_of_keys);
        let families = by_key.iter().map(|own| self.families.add(block, own.iter().map(point))).collect();
        self.directories[block] = Directory { keys, families };
    }

    /// Finds what each block stands for under the outer solution. Returns false if one has no instance.
    fn find_operands(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult<bool> {
        self.operands.clear();
        for (index, block) in self.factoring.blocks.iter().enumerate() {
            let operand = match block {
                BlockPlan::Sum(goal) => Operand::Sum(self.sum(instantiator, index, goal)?),
                BlockPlan::Join(join) => {
                    let Directory { keys, families } = &self.directories[index];
                    let Some(key) = instantiator.machine.bindings.with_key(&join.keys, |key| keys.find(key))
                    else {
                        return Ok(false);
                    };
                    Operand::Family(families[key])
                }
            };
            self.operands.push(operand);
        }
        Ok(true)
    }

    fn sum(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        block: usize,
        goal: &CollectionGoal,
    ) -> EvalResult<Rc<LinearSum>> {
        let group = instantiator.current_group(goal)?;
        let sum = self.sums.entry((block, group)).or_insert_with(|| {
            Rc::new(match instantiator.groups.get(goal, group) {
                Group::Aggregate(open) => LinearSum::of(open, instantiator.emitter.sink()),
                &Group::Value(value) => LinearSum {
                    constant: instantiator.symbols.as_number(value).unwrap_or(0),
                    terms: Vec::new(),
                },
                _ => unreachable!("a sum is an aggregate"),
            })
        });
        Ok(Rc::clone(sum))
    }

    /// Visits the bodies for one outer solution, whose literals `body` has.
    ///
    /// One component's alternatives are multiplied out. Each other component gets an atom for its disjunction.
    fn write_solution<'a>(
        &mut self,
        instantiator: &mut Instantiator<'a>,
        body: &mut Vec<ProgramLit>,
        visit: &mut Visitor<'_, 'a>,
    ) -> EvalResult {
        let mut components = Vec::new();
        for component in &self.factoring.components {
            let alternatives = self.alternatives(instantiator, component);
            if alternatives.is_empty() {
                return Ok(());
            }
            components.push(alternatives);
        }
        components.sort_by_key(|cases| (cases[0].weight.is_some(), cases[0].conjunctions.keys()));
        let expanded = components.pop().expect("a split has an inner variable");
        for Alternatives { conjunctions, .. } in components.iter().flatten() {
            conjoin_any(instantiator, conjunctions, body);
        }
        let length = body.len();
        for Alternatives { conjunctions, weight } in expanded {
            if weight.is_some() {
                conjoin_any(instantiator, &conjunctions, body);
                visit(instantiator, Instance { body, weight })?;
                body.truncate(length);
                continue;
            }
            for conjunction in conjunctions.iter() {
                instantiator.count_work()?;
                body.extend(conjunction);
                visit(instantiator, Instance { body, weight: None })?;
                body.truncate(length);
            }
        }
        Ok(())
    }

    /// One entry for each case if the component has the weight, and otherwise one for all. None is empty.
    fn alternatives(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        component: &ComponentPlan,
    ) -> Vec<Alternatives> {
        let mut start = Case::default();
        for &block in &component.blocks {
            let coordinates = match &self.factoring.blocks[block] {
                BlockPlan::Sum(goal) => std::slice::from_ref(&goal.guards[0].bound),
                BlockPlan::Join(join) => &join.coordinates,
            };
            let axes = (0..).map(|coordinate| Affine::of(Axis { block, coordinate }));
            for (&reg, axis) in coordinates.iter().zip(axes) {
                if !start.bind(reg, axis) {
                    return Vec::new();
                }
            }
        }
        let Instantiator { machine, symbols, emitter, .. } = instantiator;
        let evaluator = Evaluator { bindings: &machine.bindings, symbols, ranks: &self.ranks };
        let mut cases = Vec::new();
        evaluator.run(&component.residual, start, &mut cases);

        let mut writer = RegionWriter {
            families: &mut self.families,
            operands: &self.operands,
            ladders: self.factoring.ladders,
            techniques: self.techniques,
            sink: emitter.sink(),
        };
        let mut all: Vec<Alternatives> = Vec::new();
        for case in &cases {
            let weight = self.factoring.weight.filter(|_| component.has_weight);
            if all.is_empty() || weight.is_some() {
                let weight = weight.map(|weight| writer.weight(&evaluator.value(case, weight), &case.region));
                all.push(Alternatives { conjunctions: Lists::default(), weight });
            }
            let last = all.len() - 1;
            writer.write(&component.blocks, &case.region, &mut Vec::new(), &mut all[last].conjunctions);
        }
        all.retain(|alternatives| alternatives.conjunctions.keys() > 0);
        all
    }
}

/// Appends literals which say that one of the conjunctions holds.
fn conjoin_any(
    instantiator: &mut Instantiator<'_>,
    conjunctions: &Lists<ProgramLit>,
    body: &mut Vec<ProgramLit>,
) {
    if conjunctions.keys() == 1 {
        body.extend(conjunctions.get(0));
    } else {
        body.extend(
            Some(any_of(instantiator.emitter.sink(), conjunctions.iter()))
                .filter(|&any| any != ProgramLit::TRUE),
        );
    }
}
