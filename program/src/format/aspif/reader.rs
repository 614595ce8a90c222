//! Reads aspif.

use super::kind;
use super::theory_reader::TheoryReader;
use crate::format::fields::{Fields, ReadResult};
use crate::{
    Atom, Directive, External, HeadKind, Heuristic, LabelKind, Modifier, ProgramLit, Sink, Weight, all_of,
};

/// Whether the input starts like an aspif header. Source text may also start with `asp`, but not so.
pub fn is_aspif(input: &[u8]) -> bool {
    matches!(input, [b'a', b's', b'p', b' ', b'0'..=b'9', ..])
}

/// Reads an aspif file step by step.
pub struct AspifReader {
    fields: Fields,
    /// Whether the header allows more than one step.
    is_incremental: bool,
    theory: TheoryReader,
}

#[derive(Clone, Copy)]
enum BodyKind {
    Conjunction,
    Sum,
}

impl AspifReader {
    /// Reads the header.
    pub fn new(input: Vec<u8>) -> ReadResult<Self> {
        let mut fields = Fields::new(input);
        if !fields.eat("asp") {
            return fields.fail("an aspif file starts with `asp 1 0 0`");
        }
        let major = fields.integer()?;
        let minor = fields.integer()?;
        let _revision = fields.integer()?;
        if major != 1 || minor != 0 {
            return fields.fail(format!("aspif version {major}.{minor} is not supported"));
        }
        let is_incremental = match fields.rest_of_line()?.as_str() {
            "" => false,
            "incremental" => true,
            tags => return fields.fail(format!("the aspif tag `{tags}` is not supported")),
        };
        Ok(Self { fields, is_incremental, theory: TheoryReader::default() })
    }

    /// Reads up to the end of a step, and returns whether another follows.
    pub fn step(&mut self, sink: &mut dyn Sink) -> ReadResult<bool> {
        loop {
            match self.fields.integer()? {
                kind::END_OF_STEP => break,
                kind::RULE => self.rule(sink)?,
                kind::MINIMIZE => self.minimize(sink)?,
                kind::PROJECT => self.project(sink)?,
                kind::OUTPUT => self.output(sink)?,
                kind::EXTERNAL => self.external(sink)?,
                kind::ASSUME => self.assume(sink)?,
                kind::HEURISTIC => self.heuristic(sink)?,
                kind::EDGE => self.edge(sink)?,
                kind::THEORY => self.theory.statement(&mut self.fields, sink)?,
                kind::COMMENT => self.fields.skip_line(),
                other => return self.fields.fail(format!("{other} is not a known aspif statement")),
            }
        }
        let has_more = !self.fields.at_end();
        if has_more && !self.is_incremental {
            return self.fields.fail("statements follow the end of a program that is not incremental");
        }
        Ok(has_more)
    }

    /// The file's number for an atom.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        self.fields.number_of(atom)
    }

    fn rule(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let kind = self.fields.one_of("head type", &[HeadKind::Disjunction, HeadKind::Choice])?;
        let head = self.fields.atoms(sink)?;
        match self.fields.one_of("body type", &[BodyKind::Conjunction, BodyKind::Sum])? {
            BodyKind::Conjunction => {
                let body = self.fields.lits(sink)?;
                sink.rule(kind, &head, &body);
                Ok(())
            }
            BodyKind::Sum => {
                let bound = self.fields.integer()?;
                let terms = self.weighted_lits(sink)?;
                self.fields.weight_rule(sink, kind, &head, bound, &terms)
            }
        }
    }

    fn minimize(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let priority = self.fields.integer()?;
        // The priority exists even if it has no term.
        sink.directive(Directive::Minimize { priority, lit: ProgramLit::FALSE, weight: 0 });
        for (lit, weight) in self.weighted_lits(sink)? {
            sink.directive(Directive::Minimize { priority, lit, weight });
        }
        Ok(())
    }

    fn project(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        sink.directive(Directive::Project(None));
        for atom in self.fields.atoms(sink)? {
            sink.directive(Directive::Project(Some(atom)));
        }
        Ok(())
    }

    fn output(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let length = self.fields.count()?;
        let text = self.fields.text(length)?;
        let condition = self.condition(sink)?;
        sink.label(LabelKind::ShownTerm, &text, condition);
        Ok(())
    }

    fn external(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let atom = self.fields.atom(sink)?;
        let value = self.fields.one_of("external value", &External::ALL)?;
        sink.directive(Directive::External(atom, value));
        Ok(())
    }

    fn assume(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        for lit in self.fields.lits(sink)? {
            sink.directive(Directive::Assume(lit));
        }
        Ok(())
    }

    fn heuristic(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let modifier = self.fields.one_of("heuristic modifier", &Modifier::ALL)?;
        let atom = self.fields.atom(sink)?;
        let bias = self.fields.integer()?;
        let priority = self.fields.integer()?;
        let condition = self.condition(sink)?;
        sink.directive(Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }));
        Ok(())
    }

    fn edge(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let from = u32::try_from(self.fields.integer()?);
        let to = u32::try_from(self.fields.integer()?);
        let (Ok(from), Ok(to)) = (from, to) else {
            return self.fields.fail("a node must be a number from 0 to 2^32 - 1");
        };
        let condition = self.condition(sink)?;
        sink.directive(Directive::Edge { from, to, condition });
        Ok(())
    }

    fn weighted_lits(&mut self, sink: &mut dyn Sink) -> ReadResult<Vec<(ProgramLit, Weight)>> {
        let mut terms = Vec::new();
        for _ in 0..self.fields.count()? {
            let lit = self.fields.lit(sink)?;
            let weight = self.fields.integer()?;
            terms.push((lit, weight));
        }
        Ok(terms)
    }

    /// Reads a list of literals, and returns one literal for their conjunction.
    fn condition(&mut self, sink: &mut dyn Sink) -> ReadResult<ProgramLit> {
        let lits = self.fields.lits(sink)?;
        Ok(all_of(sink, &lits))
    }
}
