//! Reads the model at which a search stands.

use wellset_program::{Atom, ProgramLit};
use wellset_solver::{Found, Rejection, Verifier};

use super::{Models, Source};
use crate::{Model, Semantics, Solver};

impl Models<'_> {
    /// The literal's value in the present model; `None` if it is undefined.
    fn value(&self, lit: ProgramLit) -> Option<bool> {
        Self::value_in(&self.source, self.solver.search.as_ref(), lit)
    }

    pub(super) fn value_in(
        source: &Source,
        engine: Option<&wellset_solver::Solver>,
        lit: ProgramLit,
    ) -> Option<bool> {
        match (source, engine) {
            (Source::Search(search, None), Some(engine)) => Some(search.is_true(engine, lit)),
            (Source::Search(search, Some(doubled)), Some(engine)) => {
                let is_true = search.is_true(engine, doubled.certainly(lit));
                (is_true == search.is_true(engine, doubled.possibly(lit))).then_some(is_true)
            }
            (Source::Single(Some(model)), _) => model.value(lit),
            _ => None,
        }
    }

    pub(super) fn verify(&self) -> Result<(), Rejection> {
        let Solver { options, searched, program, .. } = &*self.solver;
        let verifier = Verifier::new(searched.iter().chain([program]));
        let value = |atom: Atom| self.value(atom.positive());
        let is_true = |atom: Atom| value(atom) == Some(true);
        match options.semantics {
            Semantics::WellFounded => verifier.well_founded(value),
            Semantics::Fitting => verifier.fitting(value),
            Semantics::PartialStable => verifier.partial_stable(value),
            semantics if semantics == Semantics::Supported || options.accepts_supported => {
                verifier.supported(is_true, self.costs())
            }
            _ => verifier.stable(is_true, self.costs()),
        }
    }

    pub(super) fn is_at_model(&self) -> bool {
        matches!(self.last, Some(Found::Better | Found::Model))
    }

    /// The model that [`Self::advance`] last found, unless the search has moved on.
    pub fn current(&self) -> Option<Model> {
        if self.solver.has_query() { self.answer.clone() } else { self.found_model() }
    }

    pub(super) fn found_model(&self) -> Option<Model> {
        if !self.is_at_model() {
            return None;
        }
        let is_three_valued = self.solver.options.semantics.is_three_valued();
        let (mut shown, mut undefined, mut range) = (Vec::new(), Vec::new(), None);
        match (&self.source, &self.solver.search) {
            (Source::Search(search, None), Some(engine))
                if search.consequence(engine, ProgramLit::TRUE).is_none() =>
            {
                shown.extend(
                    self.shown.iter().filter(|&&(_, lit)| search.is_true(engine, lit)).map(|&(text, _)| text),
                );
            }
            (Source::Search(search, doubled), Some(engine)) => {
                let holds = |lit: ProgramLit| {
                    search
                        .consequence(engine, lit)
                        .map_or_else(|| search.is_true(engine, lit), |(is_in, _)| is_in)
                };
                for &(text, lit) in &self.shown {
                    let certainly = doubled.map_or(lit, |doubled| doubled.certainly(lit));
                    if holds(certainly) {
                        shown.push(text);
                    } else if doubled.is_some_and(|doubled| holds(doubled.possibly(lit))) {
                        undefined.push(text);
                    }
                    if let Some((is_in, is_open)) = search.consequence(engine, certainly) {
                        let (least, most) = range.unwrap_or_default();
                        range = Some((
                            least + usize::from(is_in && !is_open),
                            most + usize::from(is_in || is_open),
                        ));
                    }
                }
                range = range.or(search.consequence(engine, ProgramLit::TRUE).map(|_| (0, 0)));
            }
            (Source::Single(Some(model)), _) => {
                for &(text, lit) in &self.shown {
                    match model.value(lit) {
                        Some(true) => shown.push(text),
                        None => undefined.push(text),
                        Some(false) => {}
                    }
                }
            }
            _ => return None,
        }
        let (texts, undefined) = (self.solver.program.texts.clone(), is_three_valued.then_some(undefined));
        Some(Model { texts, shown, undefined, costs: self.costs().to_vec(), consequences: range })
    }
}
