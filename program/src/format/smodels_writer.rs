//! Writes the numeric format of lparse and smodels, with clasp's extension for steps.

use std::io::{self, Write};

use fixedbitset::FixedBitSet;

use crate::{Atom, Directive, External, HeadKind, Label, Program, ProgramLit, Sink, Weight};

#[derive(Default)]
pub struct SmodelsWriter {
    /// Whether the next step opens with the mark of an incremental program.
    marks_step: bool,
    /// The head of every constraint, once a step has been written.
    falsum: Option<Atom>,
    /// The priorities so far, ascending. The format gives a step's nth minimize rule the nth priority.
    priorities: Vec<i64>,
    /// The atoms that have a name in the symbol table.
    named: FixedBitSet,
    labels_done: usize,
}

fn unsupported(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("the smodels format cannot express {what}"))
}

impl SmodelsWriter {
    /// Only an `incremental` writer marks its first step, as clasp needs it in order to read a second.
    pub fn new(incremental: bool) -> Self {
        Self { marks_step: incremental, ..Self::default() }
    }

    /// `program` has this step's rules and directives, and the labels of all steps. Fails with
    /// [`io::ErrorKind::Unsupported`], before writing, if the format cannot hold a statement.
    pub fn step(&mut self, program: &mut Program, out: &mut dyn Write) -> io::Result<()> {
        for directive in &program.directives {
            match directive {
                Directive::Minimize { .. } | Directive::External(..) => {}
                Directive::Project(_) => return Err(unsupported("#project")),
                Directive::Assume(_) => return Err(unsupported("an assumption")),
                Directive::Heuristic(_) => return Err(unsupported("#heuristic")),
                Directive::Edge { .. } => return Err(unsupported("#edge")),
            }
        }
        let mut objective = super::objective(&program.directives);
        for &priority in objective.keys() {
            if self.priorities.last().is_none_or(|&highest| priority > highest) {
                self.priorities.push(priority);
            } else if self.priorities.binary_search(&priority).is_err() {
                return Err(unsupported(&format!(
                    "the new priority {priority} below one of an earlier step"
                )));
            }
        }
        if std::mem::replace(&mut self.marks_step, true) {
            writeln!(out, "90 0")?;
        }
        let falsum = *self.falsum.get_or_insert_with(|| program.new_atom());
        let table = self.symbol_table(program);
        let mut writer = Writer { out, falsum };
        writer.rules(program)?;
        if let Some(&highest) = objective.keys().last() {
            for priority in self.priorities.iter().take_while(|&&priority| priority <= highest) {
                write!(writer.out, "6 0")?;
                writer.body(objective.remove(priority).unwrap_or_default(), true)?;
            }
        }
        writer.externals(program)?;
        for entry in &table {
            let condition = program.labels[entry.label].1;
            if entry.atom.positive() != condition {
                write!(writer.out, "1 {}", entry.atom.index())?;
                writer.body(
                    if condition == ProgramLit::TRUE { Vec::new() } else { vec![(condition, 1)] },
                    false,
                )?;
            }
        }
        writeln!(out, "0")?;
        for entry in &table {
            writeln!(out, "{} {}", entry.atom.index(), program.texts.get(entry.label))?;
        }
        writeln!(out, "0\nB+\n0\nB-\n{}\n0\n1", falsum.index())
    }

    /// An atom has one name at most, so any label but the first of a plain atom gets a new one.
    fn symbol_table(&mut self, program: &mut Program) -> Vec<Entry> {
        let mut table = Vec::new();
        self.named.grow(program.atom_bound());
        for label in self.labels_done..program.labels.len() {
            let (kind, lit) = program.labels[label];
            if kind == Label::HiddenAtom {
                continue;
            }
            let is_own = !lit.is_constant() && !lit.is_negative() && !self.named.put(lit.atom().index());
            table.push(Entry { label, atom: if is_own { lit.atom() } else { program.new_atom() } });
        }
        self.labels_done = program.labels.len();
        table
    }
}

/// A line of the symbol table.
struct Entry {
    label: usize,
    atom: Atom,
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    falsum: Atom,
}

impl Writer<'_> {
    fn rules(&mut self, program: &Program) -> io::Result<()> {
        for rule in program.rules() {
            match (rule.sum, rule.kind, rule.head) {
                (Some((bound, _)), ..) => write!(self.out, "5 {} {bound}", rule.head[0].index())?,
                (_, HeadKind::Choice, []) => continue,
                (_, HeadKind::Disjunction, []) => write!(self.out, "1 {}", self.falsum.index())?,
                (_, HeadKind::Disjunction, [atom]) => write!(self.out, "1 {}", atom.index())?,
                (_, kind, head) => {
                    write!(self.out, "{} {}", if kind == HeadKind::Choice { 3 } else { 8 }, head.len())?;
                    head.iter().try_for_each(|atom| write!(self.out, " {}", atom.index()))?;
                }
            }
            self.body(rule.weighted_body().collect(), rule.sum.is_some())?;
        }
        Ok(())
    }

    fn externals(&mut self, program: &Program) -> io::Result<()> {
        for directive in &program.directives {
            match *directive {
                Directive::External(atom, External::Release) => writeln!(self.out, "92 {}", atom.index())?,
                Directive::External(atom, value) => {
                    writeln!(self.out, "91 {} {}", atom.index(), 2 - value as u8)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn body(&mut self, mut terms: Vec<(ProgramLit, Weight)>, with_weights: bool) -> io::Result<()> {
        for (lit, _) in terms.iter_mut().filter(|(lit, _)| lit.is_constant()) {
            *lit = if *lit == ProgramLit::TRUE { self.falsum.negative() } else { self.falsum.positive() };
        }
        // The format has no negative weight. As in gringo, the complement shifts costs by a constant.
        terms
            .iter_mut()
            .filter(|term| term.1 < 0)
            .for_each(|term| *term = (!term.0, term.1.saturating_neg()));
        terms.sort_by_key(|(lit, _)| !lit.is_negative());
        write!(self.out, " {} {}", terms.len(), terms.partition_point(|(lit, _)| lit.is_negative()))?;
        terms.iter().try_for_each(|(lit, _)| write!(self.out, " {}", lit.atom().index()))?;
        if with_weights {
            terms.iter().try_for_each(|(_, weight)| write!(self.out, " {weight}"))?;
        }
        writeln!(self.out)
    }
}
