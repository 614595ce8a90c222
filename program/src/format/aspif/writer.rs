//! Writes aspif while the grounder runs, without storing the program.

use std::io::{self, Write};

use super::theory_writer::write_theory;
use super::{decimal, kind};
use crate::aggregate::{Aggregate, Shared, TooLarge, lower};
use crate::format::objective::objective;
use crate::theory::Theory;
use crate::{Atom, Directive, HeadKind, Heuristic, Interrupt, LabelKind, ProgramLit, Sink, Weight};

/// The buffer is written out once it has this many bytes.
const FLUSH_AT: usize = 1 << 16;

/// A [`Sink`] that writes aspif.
///
/// The methods of a sink cannot fail. So a failed write raises the interrupt, which stops the grounder,
/// and the caller gets the error from [`Self::status`].
pub struct AspifWriter<W: Write> {
    out: W,
    buffer: Vec<u8>,
    atom_count: usize,
    rule_count: usize,
    /// A fact that stands for the constant literals, which aspif lacks. It is made when first needed.
    true_atom: Option<Atom>,
    /// The step's `Minimize` directives. They are written at its end, in one statement for each priority.
    minimize: Vec<Directive>,
    /// The step's theory atoms, which are written at its end too.
    theory: Theory,
    /// The error that [`Self::status`] reports next. While there is one, the output is discarded.
    failure: Option<io::Error>,
    interrupt: Interrupt,
}

impl<W: Write> AspifWriter<W> {
    /// Starts with the header. Only an `incremental` file may have more than one step.
    pub fn new(out: W, incremental: bool, interrupt: Interrupt) -> Self {
        let header: &[u8] = if incremental { b"asp 1 0 0 incremental\n" } else { b"asp 1 0 0\n" };
        Self {
            out,
            buffer: header.to_vec(),
            atom_count: 0,
            rule_count: 0,
            true_atom: None,
            minimize: Vec::new(),
            theory: Theory::default(),
            failure: None,
            interrupt,
        }
    }

    /// Makes every atom below `bound` exist.
    pub fn reserve_atoms(&mut self, bound: usize) {
        self.atom_count = self.atom_count.max(bound.saturating_sub(1));
    }

    /// What it writes to.
    pub fn output(&mut self) -> &mut W {
        &mut self.out
    }

    /// Reports whether everything since the last call was written.
    pub fn status(&mut self) -> io::Result<()> {
        match self.failure.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    fn fail(&mut self, error: io::Error) {
        self.failure = Some(error);
        self.interrupt.raise();
    }

    fn flush(&mut self) {
        if self.failure.is_none()
            && let Err(error) = self.out.write_all(&self.buffer).and_then(|()| self.out.flush())
        {
            self.fail(error);
        }
        self.buffer.clear();
    }

    /// Starts a line. Every kind of statement that is written has one digit.
    #[inline]
    fn start_line(&mut self, kind: i64) {
        self.buffer.push(b'0' + kind as u8);
    }

    /// Appends a space and a number to the line.
    #[inline]
    fn number(&mut self, value: i64) {
        decimal::push_field(&mut self.buffer, value);
    }

    #[inline]
    fn end_line(&mut self) {
        self.buffer.push(b'\n');
        if self.buffer.len() >= FLUSH_AT {
            self.flush();
        }
    }

    /// Writes a whole statement.
    fn line(&mut self, kind: i64, numbers: &[i64]) {
        self.start_line(kind);
        for &number in numbers {
            self.number(number);
        }
        self.end_line();
    }

    /// Writes a statement whose `numbers` are followed by a condition, which is a list of literals.
    fn line_with_condition(&mut self, kind: i64, numbers: &[i64], condition: ProgramLit) {
        let mut numbers = numbers.to_vec();
        if condition == ProgramLit::TRUE {
            numbers.push(0);
        } else {
            numbers.extend([1, self.number_of(condition)]);
        }
        self.line(kind, &numbers);
    }

    /// The number of a literal that may be constant. This may write a fact, so call it between lines.
    fn number_of(&mut self, lit: ProgramLit) -> i64 {
        if lit.is_constant() { lit.with_atom(self.true_atom()).signed() } else { lit.signed() }
    }

    fn true_atom(&mut self) -> Atom {
        if let Some(atom) = self.true_atom {
            return atom;
        }
        let atom = self.new_atom();
        self.normal_rule(atom, &[]);
        self.true_atom = Some(atom);
        atom
    }

    fn write_objective(&mut self) {
        let directives = std::mem::take(&mut self.minimize);
        for (priority, mut terms) in objective(&directives) {
            terms.retain(|&(lit, _)| lit != ProgramLit::FALSE);
            let mut numbers = vec![priority, terms.len() as i64];
            for (lit, weight) in terms {
                numbers.extend([self.number_of(lit), weight]);
            }
            self.line(kind::MINIMIZE, &numbers);
        }
    }
}

impl<W: Write> Sink for AspifWriter<W> {
    fn new_atom(&mut self) -> Atom {
        self.atom_count += 1;
        if self.atom_count == Atom::LIMIT {
            self.fail(io::Error::other(format!("the ground program has over {} atoms", Atom::LIMIT)));
        }
        Atom::new(self.atom_count.min(Atom::LIMIT))
    }

    fn atom_bound(&self) -> usize {
        self.atom_count + 1
    }

    /// Writes `1 HEAD_TYPE ATOMS 0 LITERALS`. The fixed fields are copied as text, for speed.
    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        self.rule_count += 1;
        self.buffer.extend_from_slice(if kind == HeadKind::Choice { b"1 1" } else { b"1 0" });
        self.number(head.len() as i64);
        for atom in head {
            self.number(atom.index() as i64);
        }
        self.buffer.extend_from_slice(b" 0");
        self.number(body.len() as i64);
        for lit in body {
            self.number(lit.signed());
        }
        self.end_line();
    }

    /// Writes `1 0 1 ATOM 1 BOUND WEIGHTED_LITERALS`.
    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]) {
        self.rule_count += 1;
        self.buffer.extend_from_slice(b"1 0 1");
        self.number(head.index() as i64);
        self.buffer.extend_from_slice(b" 1");
        self.number(bound);
        self.number(body.len() as i64);
        for &(lit, weight) in body {
            self.number(lit.signed());
            self.number(weight);
        }
        self.end_line();
    }

    fn recursive_aggregate(
        &mut self,
        aggregate: &Aggregate,
        shared: &mut Shared,
    ) -> Result<ProgramLit, TooLarge> {
        lower(self, aggregate, shared)
    }

    fn directive(&mut self, directive: Directive) {
        match directive {
            Directive::Minimize { .. } => self.minimize.push(directive),
            Directive::Project(None) => self.line(kind::PROJECT, &[0]),
            Directive::Project(Some(atom)) => self.line(kind::PROJECT, &[1, atom.index() as i64]),
            Directive::External(atom, value) => {
                self.line(kind::EXTERNAL, &[atom.index() as i64, value as i64])
            }
            Directive::Assume(lit) => self.line_with_condition(kind::ASSUME, &[], lit),
            Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }) => {
                let numbers = [modifier as i64, atom.index() as i64, bias, priority];
                self.line_with_condition(kind::HEURISTIC, &numbers, condition);
            }
            Directive::Edge { from, to, condition } => {
                self.line_with_condition(kind::EDGE, &[from.into(), to.into()], condition);
            }
        }
    }

    fn theory(&mut self) -> &mut Theory {
        &mut self.theory
    }

    /// Writes `4 LENGTH TEXT LITERALS`, unless the text can never be shown.
    fn label(&mut self, label: LabelKind, text: &str, condition: ProgramLit) {
        if label == LabelKind::HiddenAtom || condition == ProgramLit::FALSE {
            return;
        }
        self.start_line(kind::OUTPUT);
        self.number(text.len() as i64);
        self.buffer.push(b' ');
        self.buffer.extend_from_slice(text.as_bytes());
        if condition == ProgramLit::TRUE {
            self.buffer.extend_from_slice(b" 0");
        } else {
            self.buffer.extend_from_slice(b" 1");
            self.number(condition.signed());
        }
        self.end_line();
    }

    fn rule_count(&self) -> usize {
        self.rule_count
    }

    fn end_step(&mut self) {
        self.write_objective();
        write_theory(&std::mem::take(&mut self.theory), &mut self.buffer);
        self.line(kind::END_OF_STEP, &[]);
        self.flush();
    }
}
