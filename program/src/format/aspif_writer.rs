//! Streams aspif.

use std::io::{self, Write};

use crate::aggregate::{Aggregate, Shared, lower};
use crate::{Atom, Directive, HeadKind, Interrupt, Label, ProgramLit, Sink, Weight};

const FLUSH_AT: usize = 1 << 16;

pub struct AspifWriter<W: Write> {
    out: W,
    buffer: Vec<u8>,
    atoms: usize,
    rules: usize,
    /// A fact, made when a statement first needs a constant literal.
    truth: Option<Atom>,
    minimize: Vec<Directive>,
    /// The first failed write, which also raises `interrupt`.
    failure: Option<io::Error>,
    interrupt: Interrupt,
}

/// The decimal digits of each number below 10,000.
static FOUR_DIGITS: [[u8; 4]; 10_000] = {
    let mut table = [[0; 4]; 10_000];
    let mut n = 0;
    while n < 10_000 {
        table[n] = [
            b'0' + (n / 1000) as u8,
            b'0' + (n / 100 % 10) as u8,
            b'0' + (n / 10 % 10) as u8,
            b'0' + (n % 10) as u8,
        ];
        n += 1;
    }
    table
};

impl<W: Write> AspifWriter<W> {
    pub fn new(out: W, incremental: bool, interrupt: Interrupt) -> Self {
        let header: &[u8] = if incremental { b"asp 1 0 0 incremental\n" } else { b"asp 1 0 0\n" };
        Self {
            out,
            buffer: header.to_vec(),
            atoms: 0,
            rules: 0,
            truth: None,
            minimize: Vec::new(),
            failure: None,
            interrupt,
        }
    }

    /// Makes every atom below `bound` exist.
    pub fn reserve_atoms(&mut self, bound: usize) {
        self.atoms = self.atoms.max(bound.saturating_sub(1));
    }

    /// Reports whether everything so far was written.
    pub fn status(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.write_all(&self.buffer).and_then(|()| self.out.flush()).err();
            if self.failure.is_some() {
                self.interrupt.raise();
            }
        }
        self.buffer.clear();
    }

    /// Writes a space and the number. Up to eight digits take one fixed-size copy and no loop.
    #[inline]
    fn number(&mut self, value: i64) {
        let size = value.unsigned_abs();
        if size >= 100_000_000 {
            self.buffer.push(b' ');
            return self.buffer.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        }
        let half = |part: u64| u64::from(u32::from_le_bytes(FOUR_DIGITS[part as usize]));
        let digits = half(size / 10_000) | half(size % 10_000) << 32;
        let zeros = ((digits ^ 0x3030_3030_3030_3030) | 1 << 56).trailing_zeros() as usize / 8;
        let prefix = 1 + usize::from(value < 0);
        let mut field = [b' ', b'-', 0, 0, 0, 0, 0, 0, 0, 0];
        field[prefix..prefix + 8].copy_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
        let end = self.buffer.len() + prefix + 8 - zeros;
        self.buffer.extend_from_slice(&field);
        self.buffer.truncate(end);
    }

    fn line(&mut self, kind: u8, numbers: &[i64]) {
        self.buffer.push(kind);
        numbers.iter().for_each(|&number| self.number(number));
        self.end_line();
    }

    #[inline]
    fn end_line(&mut self) {
        self.buffer.push(b'\n');
        if self.buffer.len() >= FLUSH_AT {
            self.flush();
        }
    }

    /// The number of a literal that may be constant. May write a line, so call it between lines.
    fn spelled(&mut self, lit: ProgramLit) -> i64 {
        if !lit.is_constant() {
            return lit.signed();
        }
        let truth = self.truth.unwrap_or_else(|| {
            let atom = self.new_atom();
            self.normal_rule(atom, &[]);
            *self.truth.insert(atom)
        });
        if lit == ProgramLit::TRUE { truth.positive().signed() } else { truth.negative().signed() }
    }

    fn condition(&mut self, lit: ProgramLit) -> Vec<i64> {
        if lit == ProgramLit::TRUE { vec![0] } else { vec![1, self.spelled(lit)] }
    }
}

impl<W: Write> Sink for AspifWriter<W> {
    fn new_atom(&mut self) -> Atom {
        self.atoms += 1;
        if self.atoms == Atom::LIMIT {
            self.failure =
                Some(io::Error::other(format!("the ground program has over {} atoms", Atom::LIMIT)));
            self.interrupt.raise();
        }
        Atom::new(self.atoms.min(Atom::LIMIT))
    }

    fn atom_bound(&self) -> usize {
        self.atoms + 1
    }

    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        self.rules += 1;
        self.buffer.extend_from_slice(if kind == HeadKind::Choice { b"1 1" } else { b"1 0" });
        self.number(head.len() as i64);
        head.iter().for_each(|atom| self.number(atom.index() as i64));
        self.buffer.extend_from_slice(b" 0");
        self.number(body.len() as i64);
        body.iter().for_each(|lit| self.number(lit.signed()));
        self.end_line();
    }

    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]) {
        self.rules += 1;
        self.buffer.extend_from_slice(b"1 0 1");
        [head.index() as i64, 1, bound, body.len() as i64].into_iter().for_each(|number| self.number(number));
        for &(lit, weight) in body {
            self.number(lit.signed());
            self.number(weight);
        }
        self.end_line();
    }

    fn directive(&mut self, directive: Directive) {
        let (kind, numbers) = match directive {
            Directive::Minimize { .. } => return self.minimize.push(directive),
            Directive::Project(None) => (b'3', vec![0]),
            Directive::Project(Some(atom)) => (b'3', vec![1, atom.index() as i64]),
            Directive::External(atom, value) => (b'5', vec![atom.index() as i64, value as i64]),
            Directive::Assume(lit) => (b'6', self.condition(lit)),
            Directive::Heuristic(rule) => {
                let fields = vec![rule.modifier as i64, rule.atom.index() as i64, rule.bias, rule.priority];
                (b'7', [fields, self.condition(rule.condition)].concat())
            }
            Directive::Edge { from, to, condition } => {
                (b'8', [vec![from.into(), to.into()], self.condition(condition)].concat())
            }
        };
        self.line(kind, &numbers);
    }

    fn label(&mut self, label: Label, text: &str, condition: ProgramLit) {
        if label == Label::HiddenAtom || condition == ProgramLit::FALSE {
            return;
        }
        self.buffer.push(b'4');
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
        self.rules
    }

    fn end_step(&mut self) {
        for (priority, mut terms) in super::objective(&std::mem::take(&mut self.minimize)) {
            terms.retain(|&(lit, _)| lit != ProgramLit::FALSE);
            let mut numbers = vec![priority, terms.len() as i64];
            terms.into_iter().for_each(|(lit, weight)| numbers.extend([self.spelled(lit), weight]));
            self.line(b'2', &numbers);
        }
        self.line(b'0', &[]);
        self.flush();
    }

    fn recursive_aggregate(&mut self, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit {
        lower(self, aggregate, shared)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_written_in_decimal() {
        let powers = (0..19).map(|exponent| 10i64.pow(exponent));
        for value in
            powers.flat_map(|power| [power - 1, power, -power, 7 - power]).chain([i64::MIN, i64::MAX])
        {
            let mut writer = AspifWriter::new(io::sink(), false, Interrupt::default());
            writer.buffer.clear();
            writer.number(value);
            assert_eq!(String::from_utf8_lossy(&writer.buffer), format!(" {value}"));
        }
    }
}
