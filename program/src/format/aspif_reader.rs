//! Reads aspif, the format that gringo hands to clasp.

use super::fields::{Fields, Read};
use crate::{
    Atom, Directive, External, HeadKind, Heuristic, Label, Modifier, ProgramLit, Sink, Weight, all_of,
};

pub fn is_aspif(input: &[u8]) -> bool {
    input.starts_with(b"asp ") && input.get(4).is_some_and(u8::is_ascii_digit)
}

pub struct AspifReader {
    fields: Fields,
    incremental: bool,
}

impl AspifReader {
    pub fn new(input: Vec<u8>) -> Read<Self> {
        let mut fields = Fields::new(input);
        if !fields.eat("asp") {
            return fields.fail("an aspif file starts with `asp 1 0 0`");
        }
        let version = [fields.integer()?, fields.integer()?, fields.integer()?];
        if version[..2] != [1, 0] {
            return fields.fail(format!("aspif version {}.{} is not supported", version[0], version[1]));
        }
        let tags = fields.rest_of_line()?;
        if !["", "incremental"].contains(&tags.as_str()) {
            return fields.fail(format!("the aspif tag `{tags}` is not supported"));
        }
        Ok(Self { fields, incremental: !tags.is_empty() })
    }

    /// Reads up to the end of a step, and returns whether another follows.
    pub fn step(&mut self, sink: &mut dyn Sink) -> Read<bool> {
        loop {
            match self.fields.integer()? {
                0 => break,
                1 => self.rule(sink)?,
                9 => return self.fields.fail("theory atoms are not supported"),
                10 => self.fields.skip_line(),
                kind => self.directive(sink, kind)?,
            }
        }
        let more = !self.fields.at_end();
        if more && !self.incremental {
            return self.fields.fail("statements follow the end of a program that is not incremental");
        }
        Ok(more)
    }

    /// The file's number for an atom.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        self.fields.number_of(atom)
    }

    fn rule(&mut self, sink: &mut dyn Sink) -> Read<()> {
        let kind = self.fields.one_of("head type", &[HeadKind::Disjunction, HeadKind::Choice])?;
        let head = self.fields.atoms(sink)?;
        if self.fields.one_of("body type", &[false, true])? {
            let bound = self.fields.integer()?;
            let terms = self.terms(sink)?;
            return self.fields.weight_rule(sink, kind, &head, bound, &terms);
        }
        let body = self.lits(sink)?;
        sink.rule(kind, &head, &body);
        Ok(())
    }

    fn directive(&mut self, sink: &mut dyn Sink, kind: i64) -> Read<()> {
        match kind {
            2 => {
                let priority = self.fields.integer()?;
                sink.directive(Directive::Minimize { priority, lit: ProgramLit::FALSE, weight: 0 });
                for (lit, weight) in self.terms(sink)? {
                    sink.directive(Directive::Minimize { priority, lit, weight });
                }
            }
            3 => {
                sink.directive(Directive::Project(None));
                self.fields
                    .atoms(sink)?
                    .into_iter()
                    .for_each(|atom| sink.directive(Directive::Project(Some(atom))));
            }
            4 => {
                let length = self.fields.count()?;
                let text = self.fields.text(length)?;
                let condition = self.condition(sink)?;
                sink.label(Label::ShownTerm, &text, condition);
            }
            5 => {
                let atom = self.fields.atom(sink)?;
                sink.directive(Directive::External(
                    atom,
                    self.fields.one_of("external value", &External::ALL)?,
                ));
            }
            6 => self.lits(sink)?.into_iter().for_each(|lit| sink.directive(Directive::Assume(lit))),
            7 => {
                let modifier = self.fields.one_of("heuristic modifier", &Modifier::ALL)?;
                let (atom, bias, priority) =
                    (self.fields.atom(sink)?, self.fields.integer()?, self.fields.integer()?);
                let condition = self.condition(sink)?;
                sink.directive(Directive::Heuristic(Heuristic { atom, modifier, bias, priority, condition }));
            }
            8 => {
                let (Ok(from), Ok(to)) =
                    (self.fields.integer()?.try_into(), self.fields.integer()?.try_into())
                else {
                    return self.fields.fail("a node must be a number from 0 to 2^32 - 1");
                };
                let condition = self.condition(sink)?;
                sink.directive(Directive::Edge { from, to, condition });
            }
            _ => return self.fields.fail(format!("{kind} is not a known aspif statement")),
        }
        Ok(())
    }

    fn lits(&mut self, sink: &mut dyn Sink) -> Read<Vec<ProgramLit>> {
        (0..self.fields.count()?).map(|_| self.fields.lit(sink)).collect()
    }

    fn terms(&mut self, sink: &mut dyn Sink) -> Read<Vec<(ProgramLit, Weight)>> {
        (0..self.fields.count()?).map(|_| Ok((self.fields.lit(sink)?, self.fields.integer()?))).collect()
    }

    fn condition(&mut self, sink: &mut dyn Sink) -> Read<ProgramLit> {
        let lits = self.lits(sink)?;
        Ok(all_of(sink, &lits))
    }
}
