//! Writes the smodels format.

use std::io::{self, Write};

use fixedbitset::FixedBitSet;

use super::codes;
use crate::format::objective::{Objective, objective};
use crate::{
    Atom, Directive, External, HeadKind, LabelKind, Program, ProgramLit, Rule, Sink, StoredLabel, Weight,
    WeightSum,
};

/// Writes an smodels file step by step.
#[derive(Default)]
pub struct SmodelsWriter {
    /// Whether the next step opens with the mark of an incremental program.
    marks_step: bool,
    /// An atom that the compute statement makes false. It is the head of every constraint.
    false_atom: Option<Atom>,
    /// The priorities so far, ascending. The format gives a step's nth minimize rule the nth priority.
    priorities: Vec<i64>,
    /// The atoms that have a name in the symbol table.
    named: FixedBitSet,
    /// How many of the program's labels earlier steps have written.
    labels_done: usize,
}

/// A line of the symbol table.
struct TableEntry {
    atom: Atom,
    /// The index of the label that has its name.
    label: usize,
}

fn unsupported(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("the smodels format cannot express {what}"))
}

fn check_expressible(directive: &Directive) -> io::Result<()> {
    match directive {
        Directive::Minimize { .. } | Directive::External(..) => Ok(()),
        Directive::Project(_) => Err(unsupported("#project")),
        Directive::Assume(_) => Err(unsupported("an assumption")),
        Directive::Heuristic(_) => Err(unsupported("#heuristic")),
        Directive::Edge { .. } => Err(unsupported("#edge")),
    }
}

impl SmodelsWriter {
    /// Only an `incremental` writer marks its first step. clasp needs that mark in order to read a second.
    pub fn new(incremental: bool) -> Self {
        Self { marks_step: incremental, ..Self::default() }
    }

    /// Writes the program's rules and directives, and its new labels. This may add atoms to the program.
    ///
    /// Fails with [`io::ErrorKind::Unsupported`], before writing, if the format cannot hold a statement.
    pub fn step(&mut self, program: &mut Program, out: &mut dyn Write) -> io::Result<()> {
        if !program.theory.atoms().is_empty() {
            return Err(unsupported("a theory atom"));
        }
        for directive in &program.directives {
            check_expressible(directive)?;
        }
        let objective = objective(&program.directives);
        self.add_priorities(&objective)?;
        if std::mem::replace(&mut self.marks_step, true) {
            writeln!(out, "{} 0", codes::STEP)?;
        }
        let false_atom = *self.false_atom.get_or_insert_with(|| program.new_atom());
        let table = self.symbol_table(program);

        let mut rules = RuleWriter { out, false_atom };
        for rule in program.rules() {
            rules.rule(rule)?;
        }
        rules.objective(objective, &self.priorities)?;
        for directive in &program.directives {
            if let &Directive::External(atom, value) = directive {
                rules.external(atom, value)?;
            }
        }
        for entry in &table {
            let condition = program.labels[entry.label].condition;
            if entry.atom.positive() != condition {
                rules.definition(entry.atom, condition)?;
            }
        }
        writeln!(out, "{}", codes::END)?;

        for entry in &table {
            writeln!(out, "{} {}", entry.atom.index(), program.texts.get(entry.label))?;
        }
        writeln!(out, "{}", codes::END)?;
        // The compute statement, and a request for one model.
        writeln!(out, "B+\n0\nB-\n{}\n0\n1", false_atom.index())
    }

    /// Notes the step's priorities. A new one must be above all earlier ones, since only ranks are written.
    fn add_priorities(&mut self, objective: &Objective) -> io::Result<()> {
        for &priority in objective.keys() {
            if self.priorities.last().is_none_or(|&highest| priority > highest) {
                self.priorities.push(priority);
            } else if self.priorities.binary_search(&priority).is_err() {
                let what = format!("the new priority {priority} below one of an earlier step");
                return Err(unsupported(&what));
            }
        }
        Ok(())
    }

    /// Gives each new shown label an atom to name.
    ///
    /// The table can only name atoms, and each at most once. So a label gets a new atom, unless its
    /// condition is an atom that has no name yet.
    fn symbol_table(&mut self, program: &mut Program) -> Vec<TableEntry> {
        let mut table = Vec::new();
        self.named.grow(program.atom_bound());
        for label in self.labels_done..program.labels.len() {
            let StoredLabel { kind, condition } = program.labels[label];
            if kind == LabelKind::HiddenAtom {
                continue;
            }
            let is_atom = !condition.is_constant() && !condition.is_negative();
            let atom = if is_atom && !self.named.contains(condition.atom().index()) {
                self.named.insert(condition.atom().index());
                condition.atom()
            } else {
                program.new_atom()
            };
            table.push(TableEntry { atom, label });
        }
        self.labels_done = program.labels.len();
        table
    }
}

/// Whether a body lists weights after its literals.
#[derive(Clone, Copy, PartialEq)]
enum Weights {
    Written,
    Omitted,
}

/// Writes the lines of the section of rules.
struct RuleWriter<'a> {
    out: &'a mut dyn Write,
    false_atom: Atom,
}

impl RuleWriter<'_> {
    fn rule(&mut self, rule: Rule<'_>) -> io::Result<()> {
        if let Some(WeightSum { bound, .. }) = rule.sum {
            write!(self.out, "{} {} {bound}", codes::WEIGHT, rule.head[0].index())?;
            return self.body(rule.weighted_body().collect(), Weights::Written);
        }
        match (rule.kind, rule.head) {
            (HeadKind::Choice, []) => return Ok(()),
            (HeadKind::Choice, atoms) => self.head_list(codes::CHOICE, atoms)?,
            (HeadKind::Disjunction, []) => self.basic_head(self.false_atom)?,
            (HeadKind::Disjunction, &[atom]) => self.basic_head(atom)?,
            (HeadKind::Disjunction, atoms) => self.head_list(codes::DISJUNCTIVE, atoms)?,
        }
        self.body(rule.weighted_body().collect(), Weights::Omitted)
    }

    /// Writes `atom :- condition.`
    fn definition(&mut self, atom: Atom, condition: ProgramLit) -> io::Result<()> {
        self.basic_head(atom)?;
        let body = if condition == ProgramLit::TRUE { Vec::new() } else { vec![(condition, 1)] };
        self.body(body, Weights::Omitted)
    }

    /// Writes a minimize rule for each of `priorities` up to the step's highest, even if it has no terms.
    fn objective(&mut self, mut objective: Objective, priorities: &[i64]) -> io::Result<()> {
        let Some(&highest) = objective.keys().next_back() else {
            return Ok(());
        };
        for priority in priorities.iter().take_while(|&&priority| priority <= highest) {
            write!(self.out, "{} 0", codes::MINIMIZE)?;
            self.body(objective.remove(priority).unwrap_or_default(), Weights::Written)?;
        }
        Ok(())
    }

    fn external(&mut self, atom: Atom, value: External) -> io::Result<()> {
        match codes::EXTERNAL_VALUES.iter().position(|&known| known == value) {
            Some(code) => writeln!(self.out, "{} {} {code}", codes::ASSIGN_EXTERNAL, atom.index()),
            None => writeln!(self.out, "{} {}", codes::RELEASE_EXTERNAL, atom.index()),
        }
    }

    fn basic_head(&mut self, atom: Atom) -> io::Result<()> {
        write!(self.out, "{} {}", codes::BASIC, atom.index())
    }

    fn head_list(&mut self, rule_type: i64, atoms: &[Atom]) -> io::Result<()> {
        write!(self.out, "{rule_type} {}", atoms.len())?;
        for atom in atoms {
            write!(self.out, " {}", atom.index())?;
        }
        Ok(())
    }

    /// Writes a body, and ends the line.
    fn body(&mut self, mut terms: Vec<(ProgramLit, Weight)>, weights: Weights) -> io::Result<()> {
        for (lit, weight) in &mut terms {
            match *lit {
                ProgramLit::TRUE => *lit = self.false_atom.negative(),
                ProgramLit::FALSE => *lit = self.false_atom.positive(),
                _ => {}
            }
            // The format has no negative weights. As in gringo, the complement is written instead,
            // which shifts all costs by a constant.
            if *weight < 0 {
                *lit = !*lit;
                *weight = weight.saturating_neg();
            }
        }
        terms.sort_by_key(|(lit, _)| !lit.is_negative());
        let negative = terms.partition_point(|(lit, _)| lit.is_negative());
        write!(self.out, " {} {negative}", terms.len())?;
        for (lit, _) in &terms {
            write!(self.out, " {}", lit.atom().index())?;
        }
        if weights == Weights::Written {
            for (_, weight) in &terms {
                write!(self.out, " {weight}")?;
            }
        }
        writeln!(self.out)
    }
}
