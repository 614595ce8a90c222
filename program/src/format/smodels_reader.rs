//! Reads the numeric format of lparse and smodels, with clasp's extensions.

use super::fields::{Fields, Read};
use super::smodels_names::Names;
use crate::{Atom, Directive, External, HeadKind, Label, ProgramLit, Sink, Weight};

/// The rule type that marks a step of an incremental program.
const STEP_MARK: i64 = 90;

/// Which names of a symbol table are statements as well as atoms.
#[derive(Clone, Copy, Debug)]
pub struct SpecialNames {
    pub edges: bool,
    pub heuristics: bool,
}

pub struct SmodelsReader {
    fields: Fields,
    names: Names,
    special: SpecialNames,
    is_incremental: bool,
    has_edges: bool,
    /// The line of the first name that was read as an edge, until it is taken.
    first_edge: Option<usize>,
}

impl SmodelsReader {
    pub fn new(input: Vec<u8>, special: SpecialNames) -> Self {
        Self {
            fields: Fields::new(input),
            names: Names::default(),
            special,
            is_incremental: false,
            has_edges: false,
            first_edge: None,
        }
    }

    /// Reads up to the end of a step, and returns whether another follows.
    pub fn step(&mut self, sink: &mut dyn Sink) -> Read<bool> {
        if self.fields.next_integer_is(STEP_MARK) {
            self.fields.integer()?;
            self.fields.one_of("kind of step", &[()])?;
            self.is_incremental = true;
        }
        let mut reader = Reader { fields: &mut self.fields, sink, next_priority: 0 };
        while reader.rule()? {}
        while let Some(atom) = reader.atom_or_end()? {
            let name = reader.fields.rest_of_line()?;
            reader.sink.label(Label::ShownTerm, &name, atom.positive());
            if self.special.heuristics {
                self.names.add(&name, atom);
            }
            if self.special.edges && self.names.write_edge(&name, atom, reader.sink) && !self.has_edges {
                self.has_edges = true;
                self.first_edge = Some(reader.fields.line());
            }
        }
        self.names.write_heuristics(reader.sink);
        reader.compute("B+", Atom::negative)?;
        reader.compute("B-", Atom::positive)?;
        if reader.fields.eat("E") {
            while let Some(atom) = reader.atom_or_end()? {
                reader.sink.directive(Directive::External(atom, External::Free));
            }
        }
        // The number of models to compute, which the options decide instead.
        self.fields.integer()?;
        let has_more = !self.fields.at_end();
        if has_more && !self.is_incremental && !self.fields.next_integer_is(STEP_MARK) {
            return self.fields.fail("text follows the end of the program");
        }
        Ok(has_more)
    }

    /// The line of the file's first name that was read as an edge; it is given only once.
    pub fn take_first_edge(&mut self) -> Option<usize> {
        self.first_edge.take()
    }

    /// The file's number for an atom.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        self.fields.number_of(atom)
    }
}

/// Reads the statements of one step.
struct Reader<'a> {
    fields: &'a mut Fields,
    sink: &'a mut dyn Sink,
    /// A later minimize rule outranks an earlier one. Each step counts from 0.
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
                for (lit, weight) in self.terms()?.into_iter().chain([(ProgramLit::FALSE, 0)]) {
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

    fn body(&mut self, (all, negative): (usize, usize)) -> Read<Vec<ProgramLit>> {
        let sign = |at: usize| if at < negative { Atom::negative } else { Atom::positive };
        (0..all).map(|at| self.fields.atom(self.sink).map(sign(at))).collect()
    }

    fn terms(&mut self) -> Read<Vec<(ProgramLit, Weight)>> {
        let sizes = self.sizes()?;
        self.body(sizes)?.into_iter().map(|lit| Ok((lit, self.fields.integer()?))).collect()
    }

    fn atom_or_end(&mut self) -> Read<Option<Atom>> {
        match self.fields.integer()? {
            0 => Ok(None),
            number => self.fields.atom_numbered(self.sink, number).map(Some),
        }
    }

    fn compute(&mut self, heading: &str, forbidden: fn(Atom) -> ProgramLit) -> Read<()> {
        if !self.fields.eat(heading) {
            return self.fields.fail(format!("`{heading}` was expected"));
        }
        while let Some(atom) = self.atom_or_end()? {
            self.sink.constraint(&[forbidden(atom)]);
        }
        Ok(())
    }
}
