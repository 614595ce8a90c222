//! Reads the numeric format of lparse and smodels.

use super::fields::{Fields, Read};
use crate::{Atom, Directive, External, HeadKind, Label, Lit, Sink, Weight};

pub fn read_smodels(input: Vec<u8>, sink: &mut dyn Sink) -> Read<()> {
    let mut reader = Reader { fields: Fields::new(input), sink, next_priority: 0 };
    while reader.rule()? {}
    while let Some(atom) = reader.atom_or_end()? {
        let name = reader.fields.rest_of_line()?;
        reader.sink.label(Label::ShownTerm, &name, atom.positive());
    }
    reader.compute("B+", Atom::negative)?;
    reader.compute("B-", Atom::positive)?;
    if reader.fields.eat("E") {
        while let Some(atom) = reader.atom_or_end()? {
            reader.sink.directive(Directive::External(atom, External::Free));
        }
    }
    reader.fields.integer()?;
    if reader.fields.at_end() { Ok(()) } else { reader.fields.fail("text follows the end of the program") }
}

struct Reader<'a> {
    fields: Fields,
    sink: &'a mut dyn Sink,
    /// A later minimize rule outranks an earlier one.
    next_priority: i64,
}

impl Reader<'_> {
    /// Returns false at the end of the rules.
    fn rule(&mut self) -> Read<bool> {
        match self.fields.integer()? {
            0 => return Ok(false),
            kind @ (1 | 3 | 8) => {
                let head = if kind == 1 {
                    vec![self.fields.atom(self.sink)?]
                } else {
                    self.fields.atoms(self.sink)?
                };
                let sizes = self.sizes()?;
                let body = self.body(sizes)?;
                self.sink.rule(
                    if kind == 3 { HeadKind::Choice } else { HeadKind::Disjunction },
                    &head,
                    &body,
                );
            }
            2 => {
                let (head, sizes, bound) =
                    (self.fields.atom(self.sink)?, self.sizes()?, self.fields.integer()?);
                let terms: Vec<_> = self.body(sizes)?.into_iter().map(|lit| (lit, 1)).collect();
                self.fields.weight_rule(self.sink, HeadKind::Disjunction, &[head], bound, &terms)?;
            }
            5 => {
                let (head, bound, terms) =
                    (self.fields.atom(self.sink)?, self.fields.integer()?, self.terms()?);
                self.fields.weight_rule(self.sink, HeadKind::Disjunction, &[head], bound, &terms)?;
            }
            6 => {
                self.fields.integer()?;
                let priority = self.next_priority;
                self.next_priority += 1;
                for (lit, weight) in self.terms()?.into_iter().chain([(Lit::FALSE, 0)]) {
                    self.sink.directive(Directive::Minimize { priority, lit, weight });
                }
            }
            91 => {
                let atom = self.fields.atom(self.sink)?;
                let value = self
                    .fields
                    .one_of("external value", &[External::False, External::True, External::Free])?;
                self.sink.directive(Directive::External(atom, value));
            }
            92 => {
                let atom = self.fields.atom(self.sink)?;
                self.sink.directive(Directive::External(atom, External::Release));
            }
            kind => return self.fields.fail(format!("smodels rule type {kind} is not supported")),
        }
        Ok(true)
    }

    /// How many literals a body has, and how many of them, the first, are negative.
    fn sizes(&mut self) -> Read<(usize, usize)> {
        let (all, negative) = (self.fields.count()?, self.fields.count()?);
        if negative <= all {
            Ok((all, negative))
        } else {
            self.fields.fail("more negative literals than literals")
        }
    }

    fn body(&mut self, (all, negative): (usize, usize)) -> Read<Vec<Lit>> {
        let sign = |at: usize| if at < negative { Atom::negative } else { Atom::positive };
        (0..all).map(|at| self.fields.atom(self.sink).map(sign(at))).collect()
    }

    fn terms(&mut self) -> Read<Vec<(Lit, Weight)>> {
        let sizes = self.sizes()?;
        self.body(sizes)?.into_iter().map(|lit| Ok((lit, self.fields.integer()?))).collect()
    }

    fn atom_or_end(&mut self) -> Read<Option<Atom>> {
        match self.fields.integer()? {
            0 => Ok(None),
            number => self.fields.atom_numbered(self.sink, number).map(Some),
        }
    }

    fn compute(&mut self, heading: &str, forbidden: fn(Atom) -> Lit) -> Read<()> {
        if !self.fields.eat(heading) {
            return self.fields.fail(format!("`{heading}` was expected"));
        }
        while let Some(atom) = self.atom_or_end()? {
            self.sink.constraint(&[forbidden(atom)]);
        }
        Ok(())
    }
}
