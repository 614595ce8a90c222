//! Turns a question about an answer into a ground program that has a model exactly if the reply is yes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};

use wellset_program::aggregate::{Accepted, Fold, Plain};
use wellset_program::format::{AspifReader, AspifWriter};
use wellset_program::{Directive, Interrupt, Program, ProgramLit, Sink, Weight, all_of, any_of, any_of_lits};

/// The kind of model that the reference solver is asked to find.
#[derive(Clone, Copy)]
pub enum Query<'a> {
    AnyModel,
    /// One that shows exactly these atoms and, unless `cost` is empty, has exactly that cost.
    ThisModel {
        atoms: &'a [String],
        cost: &'a [Weight],
    },
    /// One that costs less.
    BetterThan {
        cost: &'a [Weight],
    },
}

/// The terms of the objective at one priority.
type Level = Vec<(ProgramLit, Weight)>;

/// A ground instance, with its objective set apart so that the reference solver does not optimise.
pub struct GroundInstance {
    program: Program,
    /// The highest priority comes first, as in a list of costs.
    levels: Vec<Level>,
}

impl GroundInstance {
    /// Returns `None` unless the input is valid aspif with a single step.
    pub fn from_aspif(aspif: Vec<u8>) -> Option<Self> {
        let mut program = Program::default();
        let has_more_steps = AspifReader::new(aspif).ok()?.step(&mut program).ok()?;
        if has_more_steps {
            return None;
        }
        let mut levels: BTreeMap<i64, Level> = BTreeMap::new();
        for directive in std::mem::take(&mut program.directives) {
            match directive {
                Directive::Minimize { priority, lit, weight } => {
                    levels.entry(priority).or_default().push((lit, weight));
                }
                other => program.directives.push(other),
            }
        }
        Some(Self { program, levels: levels.into_values().rev().collect() })
    }

    /// How many priorities the objective has.
    pub fn priority_count(&self) -> usize {
        self.levels.len()
    }

    /// Writes the program as aspif, with constraints that leave only the models that the query asks for.
    pub fn write_query(&self, query: Query<'_>, out: impl Write) -> io::Result<()> {
        let mut writer = AspifWriter::new(out, false, Interrupt::default());
        writer.reserve_atoms(self.program.atom_bound());
        self.program.replay(&mut writer);
        for lit in self.required_lits(query, &mut writer) {
            match lit {
                ProgramLit::TRUE => {}
                ProgramLit::FALSE => writer.constraint(&[]),
                _ => writer.constraint(&[!lit]),
            }
        }
        writer.end_step();
        writer.status()
    }

    fn required_lits(&self, query: Query<'_>, sink: &mut dyn Sink) -> Vec<ProgramLit> {
        match query {
            Query::AnyModel => Vec::new(),
            Query::BetterThan { cost } => vec![self.costs_less(cost, sink)],
            Query::ThisModel { atoms, cost } => {
                let mut required = Vec::new();
                for (level, &paid) in self.levels.iter().zip(cost) {
                    required.push(costs_between(level, paid, paid, sink));
                }
                required.extend(self.shows_exactly(atoms, sink));
                required
            }
        }
    }

    /// Literals that together say that a model shows these atoms and no others.
    fn shows_exactly(&self, atoms: &[String], sink: &mut dyn Sink) -> Vec<ProgramLit> {
        let claimed: HashSet<&str> = atoms.iter().map(String::as_str).collect();
        // A claimed atom that the program never shows keeps an empty list, whose disjunction is false.
        let mut conditions: HashMap<&str, Vec<ProgramLit>> =
            claimed.iter().map(|&text| (text, Vec::new())).collect();
        for (_, text, condition) in self.program.labelled() {
            conditions.entry(text).or_default().push(condition);
        }
        let mut required = Vec::new();
        for (text, conditions) in conditions {
            let is_shown = any_of_lits(sink, &conditions);
            required.push(if claimed.contains(text) { is_shown } else { !is_shown });
        }
        required
    }

    /// A literal that says that a model's cost is lexicographically less than `cost`.
    fn costs_less(&self, cost: &[Weight], sink: &mut dyn Sink) -> ProgramLit {
        // Compares only the levels below the current one.
        let mut is_better = ProgramLit::FALSE;
        for (level, &paid) in self.levels.iter().zip(cost).rev() {
            let is_less = costs_between(level, Weight::MIN, paid.saturating_sub(1), sink);
            let is_equal = costs_between(level, paid, paid, sink);
            is_better = any_of(sink, [[is_less].as_slice(), &[is_equal, is_better]]);
        }
        is_better
    }
}

/// A literal that says that a model's cost at one level is from `low` to `high`.
fn costs_between(level: &Level, low: Weight, high: Weight, sink: &mut dyn Sink) -> ProgramLit {
    let mut conjuncts = Vec::new();
    Plain::new(Fold::Sum, level.clone()).require(sink, &Accepted::between(low, high), &mut conjuncts);
    all_of(sink, &conjuncts)
}
