//! The auxiliary atoms of rewritten rules. They are found by their content, so that all rules share them.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};
use wellset_program::implicit::{Inequality, Ladder, LadderTerm};
use wellset_program::{HeadKind, ProgramLit, Sink, Weight, any_of_lits, at_least};

use crate::eval::large::exclusions::Cardinality;

/// Literals that stand for their conjunction.
pub(super) type Conjunction = SmallVec<[ProgramLit; 2]>;

/// The number of a [`Line`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LineId(usize);

/// A sequence of literals, with atoms which say that one in a stretch of it is true. They are made on demand.
#[derive(Debug)]
struct Line {
    lits: Vec<ProgramLit>,
    cardinality: Cardinality,
    /// By place, for the stretch up to it, and for the stretch from it on.
    prefixes: Vec<ProgramLit>,
    suffixes: Vec<ProgramLit>,
    /// For the other stretches, by their start and their length.
    windows: HashMap<(usize, usize), ProgramLit>,
}

impl Line {
    fn prefix(&mut self, last: usize, sink: &mut dyn Sink) -> ProgramLit {
        while self.prefixes.len() <= last {
            let shorter = self.prefixes.last().copied().unwrap_or(ProgramLit::FALSE);
            self.prefixes.push(any_of_lits(sink, &[shorter, self.lits[self.prefixes.len()]]));
        }
        self.prefixes[last]
    }

    /// On an exclusive line these are the order encoding of the true literal's place. The program implies the
    /// constraints that are added for it, but unit propagation would not find them.
    fn suffixes(&mut self, sink: &mut dyn Sink) -> &[ProgramLit] {
        if !self.suffixes.is_empty() {
            return &self.suffixes;
        }
        let mut shorter = ProgramLit::FALSE;
        for &lit in self.lits.iter().rev() {
            if self.cardinality != Cardinality::Any && !lit.is_constant() && !shorter.is_constant() {
                sink.constraint(&[lit, shorter]);
            }
            shorter = any_of_lits(sink, &[lit, shorter]);
            self.suffixes.push(shorter);
        }
        if self.cardinality == Cardinality::ExactlyOne && !shorter.is_constant() {
            sink.constraint(&[!shorter]);
        }
        self.suffixes.reverse();
        &self.suffixes
    }

    /// Two overlapping stretches whose length is a power of two cover it, as in a sparse table (Bender and
    /// Farach-Colton 2000).
    fn window(&mut self, start: usize, length: usize, sink: &mut dyn Sink) -> ProgramLit {
        if length == 1 {
            return self.lits[start];
        }
        if let Some(&known) = self.windows.get(&(start, length)) {
            return known;
        }
        let half = length.next_power_of_two() / 2;
        let halves = [self.window(start, half, sink), self.window(start + length - half, half, sink)];
        *self.windows.entry((start, length)).insert_entry(any_of_lits(sink, &halves)).get()
    }
}

/// All auxiliary atoms of one call of the grounder.
#[derive(Debug, Default)]
pub(crate) struct Gates {
    lines: Vec<Line>,
    line_of: HashMap<(Vec<ProgramLit>, Cardinality), LineId>,
    /// The sink's number for the ladder with these values on a line.
    ladders: HashMap<(LineId, Vec<Weight>), usize>,
    inequalities: HashMap<(Vec<LadderTerm>, Weight), ProgramLit>,
    thresholds: HashMap<(Vec<(ProgramLit, Weight)>, i128), ProgramLit>,
}

impl Gates {
    pub(super) fn line(&mut self, lits: Vec<ProgramLit>, cardinality: Cardinality) -> LineId {
        *self.line_of.entry((lits, cardinality)).or_insert_with_key(|(lits, _)| {
            self.lines.push(Line {
                lits: lits.clone(),
                cardinality,
                prefixes: Vec::new(),
                suffixes: Vec::new(),
                windows: HashMap::default(),
            });
            LineId(self.lines.len() - 1)
        })
    }

    /// Says that a literal in a stretch of a line is true. The stretch is not empty.
    ///
    /// With `needs_support`, the result depends positively on that literal even if it is known that one is true.
    pub(super) fn any_within(
        &mut self,
        line: LineId,
        places: Range<usize>,
        needs_support: bool,
        sink: &mut dyn Sink,
    ) -> Conjunction {
        let line = &mut self.lines[line.0];
        if places.len() == 1 {
            return smallvec![line.lits[places.start]];
        }
        if line.cardinality != Cardinality::Any {
            let is_given = places.start == 0 && line.cardinality == Cardinality::ExactlyOne && !needs_support;
            let suffixes = line.suffixes(sink);
            let reaches_start = Some(suffixes[places.start]).filter(|_| !is_given);
            return reaches_start
                .into_iter()
                .chain(suffixes.get(places.end).map(|&beyond| !beyond))
                .collect();
        }
        smallvec![if places.start == 0 {
            line.prefix(places.end - 1, sink)
        } else if places.end == line.lits.len() {
            line.suffixes(sink)[places.start]
        } else {
            line.window(places.start, places.len(), sink)
        }]
    }

    /// The ladder of the integer that has the value at the place of an exclusive line's true literal, or the first
    /// value if there is none.
    pub(super) fn ladder(&mut self, line: LineId, values: Vec<Weight>, sink: &mut dyn Sink) -> usize {
        *self.ladders.entry((line, values)).or_insert_with_key(|(_, values)| {
            let mut reaches = self.lines[line.0].suffixes(sink).to_vec();
            reaches[0] = ProgramLit::TRUE;
            let ladders = &mut sink.implicit().expect("the sink takes ladders").ladders;
            ladders.push(Ladder { values: values.clone(), reaches });
            ladders.len() - 1
        })
    }

    /// The ladder of the integer that is 1 if a literal is true, and 0 otherwise.
    pub(super) fn indicator(&mut self, lit: ProgramLit, sink: &mut dyn Sink) -> usize {
        let line = self.line(vec![ProgramLit::FALSE, lit], Cardinality::AtMostOne);
        self.ladder(line, vec![0, 1], sink)
    }

    /// Says that a sum of ladders reaches a bound.
    pub(super) fn inequality(
        &mut self,
        mut terms: Vec<LadderTerm>,
        bound: i128,
        sink: &mut dyn Sink,
    ) -> ProgramLit {
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            if next.ladder == kept.ladder {
                kept.coefficient += next.coefficient;
            }
            next.ladder == kept.ladder
        });
        terms.retain(|term| term.coefficient != 0);
        let ladders = &sink.implicit().expect("the sink takes ladders").ladders;
        let mut least = 0;
        let mut greatest = 0;
        for term in &terms {
            let values = &ladders[term.ladder].values;
            let ends = [values[0], values[values.len() - 1]].map(|end| i128::from(end * term.coefficient));
            least += ends[0].min(ends[1]);
            greatest += ends[0].max(ends[1]);
        }
        if bound <= least || bound > greatest {
            return ProgramLit::constant(bound <= least);
        }
        // An inequality and its negation share an atom.
        if terms[0].coefficient < 0 {
            terms.iter_mut().for_each(|term| term.coefficient = -term.coefficient);
            return !self.inequality(terms, 1 - bound, sink);
        }
        *self.inequalities.entry((terms, bound as Weight)).or_insert_with_key(|(terms, bound)| {
            let atom = sink.new_atom();
            sink.rule(HeadKind::Choice, &[atom], &[]);
            let inequalities = &mut sink.implicit().expect("the sink takes ladders").inequalities;
            inequalities.push(Inequality { atom, terms: terms.clone(), bound: *bound });
            atom.positive()
        })
    }

    /// Says that the weights of the true literals reach a bound. The weights are positive.
    pub(super) fn threshold(
        &mut self,
        terms: Vec<(ProgramLit, Weight)>,
        bound: i128,
        sink: &mut dyn Sink,
    ) -> ProgramLit {
        *self
            .thresholds
            .entry((terms, bound))
            .or_insert_with_key(|(terms, bound)| at_least(sink, *bound, terms))
    }
}
