//! Reads the smodels format.

use super::codes;
use super::names::{EdgeNames, HeuristicNames};
use crate::format::fields::{Fields, ReadResult};
use crate::{Atom, Directive, External, HeadKind, LabelKind, ProgramLit, Sink, Weight};

/// Which names of a symbol table are read as statements, besides naming an atom.
#[derive(Clone, Copy, Debug)]
pub struct SpecialNames {
    /// `_edge(..)` and `_acyc_..`.
    pub edges: bool,
    /// `_heuristic(..)`.
    pub heuristics: bool,
}

/// Reads an smodels file step by step.
pub struct SmodelsReader {
    fields: Fields,
    special: SpecialNames,
    edge_names: EdgeNames,
    heuristic_names: HeuristicNames,
    /// Whether some step has opened with the mark of an incremental program.
    is_incremental: bool,
    has_edges: bool,
    /// The line of the first name that was read as an edge, until it is taken.
    first_edge: Option<usize>,
}

/// The two numbers that open a body.
#[derive(Clone, Copy)]
struct BodySize {
    total: usize,
    /// How many of the literals are negative. Those come first.
    negative: usize,
}

impl SmodelsReader {
    pub fn new(input: Vec<u8>, special: SpecialNames) -> Self {
        Self {
            fields: Fields::new(input),
            special,
            edge_names: EdgeNames::default(),
            heuristic_names: HeuristicNames::default(),
            is_incremental: false,
            has_edges: false,
            first_edge: None,
        }
    }

    /// Reads up to the end of a step, and returns whether another follows.
    pub fn step(&mut self, sink: &mut dyn Sink) -> ReadResult<bool> {
        if self.fields.next_integer_is(codes::STEP) {
            self.fields.integer()?;
            // The mark is `90 0`, and no other second number is defined.
            self.fields.one_of("kind of step", &[()])?;
            self.is_incremental = true;
        }
        self.rules(sink)?;
        self.symbol_table(sink)?;
        self.compute_list(sink, "B+", Atom::positive)?;
        self.compute_list(sink, "B-", Atom::negative)?;
        if self.fields.eat("E") {
            while let Some(atom) = self.atom_or_end(sink)? {
                sink.directive(Directive::External(atom, External::Free));
            }
        }
        // The options decide how many models are computed.
        let _model_count = self.fields.integer()?;
        let has_more = !self.fields.at_end();
        if has_more && !self.is_incremental && !self.fields.next_integer_is(codes::STEP) {
            return self.fields.fail("text follows the end of the program");
        }
        Ok(has_more)
    }

    /// The line of the file's first name that was read as an edge. It is returned only once.
    pub fn take_first_edge(&mut self) -> Option<usize> {
        self.first_edge.take()
    }

    /// The file's number for an atom.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        self.fields.number_of(atom)
    }

    fn rules(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        // A later minimize rule outranks an earlier one. Each step counts from 0.
        let mut next_priority = 0;
        loop {
            match self.fields.integer()? {
                codes::END => return Ok(()),
                codes::BASIC => self.basic_rule(sink)?,
                codes::CHOICE => self.rule_with_head_list(sink, HeadKind::Choice)?,
                codes::DISJUNCTIVE => self.rule_with_head_list(sink, HeadKind::Disjunction)?,
                codes::CARDINALITY => self.cardinality_rule(sink)?,
                codes::WEIGHT => self.weight_rule(sink)?,
                codes::MINIMIZE => {
                    self.minimize_rule(sink, next_priority)?;
                    next_priority += 1;
                }
                codes::ASSIGN_EXTERNAL => {
                    let atom = self.fields.atom(sink)?;
                    let value = self.fields.one_of("external value", &codes::EXTERNAL_VALUES)?;
                    sink.directive(Directive::External(atom, value));
                }
                codes::RELEASE_EXTERNAL => {
                    let atom = self.fields.atom(sink)?;
                    sink.directive(Directive::External(atom, External::Release));
                }
                other => return self.fields.fail(format!("smodels rule type {other} is not supported")),
            }
        }
    }

    fn basic_rule(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let head = self.fields.atom(sink)?;
        let body = self.body(sink)?;
        sink.normal_rule(head, &body);
        Ok(())
    }

    fn rule_with_head_list(&mut self, sink: &mut dyn Sink, kind: HeadKind) -> ReadResult<()> {
        let head = self.fields.atoms(sink)?;
        let body = self.body(sink)?;
        sink.rule(kind, &head, &body);
        Ok(())
    }

    /// In this type of rule, the bound stands between the body's size and its literals.
    fn cardinality_rule(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let head = self.fields.atom(sink)?;
        let size = self.body_size()?;
        let bound = self.fields.integer()?;
        let terms: Vec<(ProgramLit, Weight)> =
            self.lits(sink, size)?.into_iter().map(|lit| (lit, 1)).collect();
        self.fields.weight_rule(sink, HeadKind::Disjunction, &[head], bound, &terms)
    }

    fn weight_rule(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        let head = self.fields.atom(sink)?;
        let bound = self.fields.integer()?;
        let terms = self.weighted_body(sink)?;
        self.fields.weight_rule(sink, HeadKind::Disjunction, &[head], bound, &terms)
    }

    fn minimize_rule(&mut self, sink: &mut dyn Sink, priority: i64) -> ReadResult<()> {
        let _unused_head = self.fields.integer()?;
        for (lit, weight) in self.weighted_body(sink)? {
            sink.directive(Directive::Minimize { priority, lit, weight });
        }
        // The priority exists even if it has no term.
        sink.directive(Directive::Minimize { priority, lit: ProgramLit::FALSE, weight: 0 });
        Ok(())
    }

    fn body_size(&mut self) -> ReadResult<BodySize> {
        let total = self.fields.count()?;
        let negative = self.fields.count()?;
        if negative > total {
            return self.fields.fail("more negative literals than literals");
        }
        Ok(BodySize { total, negative })
    }

    fn lits(&mut self, sink: &mut dyn Sink, size: BodySize) -> ReadResult<Vec<ProgramLit>> {
        let mut lits = Vec::new();
        for index in 0..size.total {
            let atom = self.fields.atom(sink)?;
            lits.push(if index < size.negative { atom.negative() } else { atom.positive() });
        }
        Ok(lits)
    }

    fn body(&mut self, sink: &mut dyn Sink) -> ReadResult<Vec<ProgramLit>> {
        let size = self.body_size()?;
        self.lits(sink, size)
    }

    fn weighted_body(&mut self, sink: &mut dyn Sink) -> ReadResult<Vec<(ProgramLit, Weight)>> {
        let mut terms = Vec::new();
        for lit in self.body(sink)? {
            terms.push((lit, self.fields.integer()?));
        }
        Ok(terms)
    }

    fn symbol_table(&mut self, sink: &mut dyn Sink) -> ReadResult<()> {
        while let Some(atom) = self.atom_or_end(sink)? {
            let name = self.fields.rest_of_line()?;
            sink.label(LabelKind::ShownTerm, &name, atom.positive());
            if self.special.heuristics {
                self.heuristic_names.add(&name, atom);
            }
            if self.special.edges
                && let Some(edge) = self.edge_names.edge(&name, atom)
            {
                sink.directive(edge);
                if !self.has_edges {
                    self.has_edges = true;
                    self.first_edge = Some(self.fields.line());
                }
            }
        }
        self.heuristic_names.end_step(sink);
        Ok(())
    }

    /// Reads one list of the compute statement. For each of its atoms, the literal `required` must hold.
    fn compute_list(
        &mut self,
        sink: &mut dyn Sink,
        heading: &str,
        required: fn(Atom) -> ProgramLit,
    ) -> ReadResult<()> {
        if !self.fields.eat(heading) {
            return self.fields.fail(format!("`{heading}` was expected"));
        }
        while let Some(atom) = self.atom_or_end(sink)? {
            sink.constraint(&[!required(atom)]);
        }
        Ok(())
    }

    /// Reads the next atom of a list, or the `0` that ends the list.
    fn atom_or_end(&mut self, sink: &mut dyn Sink) -> ReadResult<Option<Atom>> {
        match self.fields.integer()? {
            codes::END => Ok(None),
            number => self.fields.atom_numbered(sink, number).map(Some),
        }
    }
}
