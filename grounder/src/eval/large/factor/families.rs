//! Answers whether a block has a true instance within bounds on its coordinates.
//!
//! A *family* is a set of a block's instances, at first those for one key. A form cuts it into *slices* of equal
//! value, and the slices make a line, on which a bound is a stretch. Further bounds are answered within each slice,
//! which gives another line for each of their values.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};
use wellset_program::{ProgramLit, Sink, Weight, all_of, any_of_lits};

use super::forms::{Bound, Form};
use super::gates::{Conjunction, Gates, LineId};
use crate::eval::large::exclusions::{Cardinality, Exclusions};
use crate::eval::large::magnitudes::MAGNITUDE_LIMIT;

/// An instance of a block, or the disjunction of those that have the same key and coordinates.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub coordinates: SmallVec<[i128; 2]>,
    pub lit: ProgramLit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FamilyId(usize);

struct Family {
    block: usize,
    /// Indexes of points. There is at least one.
    points: SmallVec<[u32; 2]>,
    cardinality: Cardinality,
    /// The disjunction of its points, once it is needed.
    any: Option<ProgramLit>,
    /// The indexes of its slicings.
    slicings: SmallVec<[usize; 1]>,
}

/// A family, cut by the value of a form.
struct Slicing {
    form: Form,
    /// Ascending, with the slice for each.
    values: Vec<i128>,
    slices: Vec<FamilyId>,
    /// By the bounds on other forms, the line that says for each slice whether it has a true point within them.
    lines: HashMap<Vec<Bound>, LineId>,
    /// By another form, its value in each slice, if it has only one there and is monotone along the slices.
    parallels: HashMap<Form, Option<Vec<i128>>>,
    ladder: Option<usize>,
}

/// The families of one rule.
pub(super) struct Families<'f> {
    pub gates: &'f mut Gates,
    exclusions: &'f Exclusions,
    /// See [`Gates::any_within`].
    needs_support: bool,
    points: Vec<Point>,
    families: Vec<Family>,
    slicings: Vec<Slicing>,
}

/// The places of the values from `low` to `high`, in a list that ascends or descends.
fn places_within(values: &[i128], low: i128, high: i128) -> Range<usize> {
    if values[0] <= values[values.len() - 1] {
        values.partition_point(|&value| value < low)..values.partition_point(|&value| value <= high)
    } else {
        values.partition_point(|&value| value > high)..values.partition_point(|&value| value >= low)
    }
}

impl<'f> Families<'f> {
    pub fn new(gates: &'f mut Gates, exclusions: &'f Exclusions, needs_support: bool) -> Self {
        Self {
            gates,
            exclusions,
            needs_support,
            points: Vec::new(),
            families: Vec::new(),
            slicings: Vec::new(),
        }
    }

    /// Adds a family of a block. It must have a point.
    pub fn add(&mut self, block: usize, points: impl Iterator<Item = Point>) -> FamilyId {
        let first = self.points.len() as u32;
        self.points.extend(points);
        self.add_subset(block, (first..self.points.len() as u32).collect())
    }

    fn add_subset(&mut self, block: usize, points: SmallVec<[u32; 2]>) -> FamilyId {
        let cardinality = match points.len() {
            1 => Cardinality::AtMostOne,
            _ => self
                .exclusions
                .cardinality(points.iter().map(|&point| self.points[point as usize].lit).collect()),
        };
        self.families.push(Family { block, points, cardinality, any: None, slicings: SmallVec::new() });
        FamilyId(self.families.len() - 1)
    }

    pub fn len(&self, family: FamilyId) -> usize {
        self.families[family.0].points.len()
    }

    pub fn point(&self, family: FamilyId, index: usize) -> &Point {
        &self.points[self.families[family.0].points[index] as usize]
    }

    pub fn points(&self, family: FamilyId) -> impl Iterator<Item = &Point> {
        self.families[family.0].points.iter().map(|&point| &self.points[point as usize])
    }

    pub fn is_exclusive(&self, family: FamilyId) -> bool {
        self.families[family.0].cardinality != Cardinality::Any
    }

    /// Says that a point within all bounds is true. `None` if there is no such point.
    pub fn any_within(
        &mut self,
        family: FamilyId,
        bounds: &[Bound],
        sink: &mut dyn Sink,
    ) -> Option<Conjunction> {
        let Some(first) = bounds.iter().position(Bound::is_equation).or((!bounds.is_empty()).then_some(0))
        else {
            return Some(self.any(family, sink));
        };
        let mut others = bounds.to_vec();
        let Bound { form, low, high } = others.remove(first);
        let slicing = self.slicing(family, &form);
        let mut places = places_within(&self.slicings[slicing].values, low, high);
        if places.len() > 1 {
            others.retain(|other| !self.narrow(slicing, other, &mut places));
        }
        if places.len() <= 1 {
            let slice = self.slicings[slicing].slices[places.next()?];
            return self.any_within(slice, &others, sink);
        }
        // If one point at most is true, all bounds speak of the same.
        let mut conjunction = Conjunction::new();
        if self.is_exclusive(family) && !others.is_empty() {
            conjunction = self.any_within(family, &std::mem::take(&mut others), sink)?;
        }
        let line = self.line(family, slicing, others, sink);
        conjunction.extend(self.gates.any_within(line, places, self.needs_support, sink));
        (!conjunction.contains(&ProgramLit::FALSE)).then_some(conjunction)
    }

    fn any(&mut self, family: FamilyId, sink: &mut dyn Sink) -> Conjunction {
        if self.families[family.0].cardinality == Cardinality::ExactlyOne && !self.needs_support {
            return Conjunction::new();
        }
        smallvec![self.disjunction(family, sink)]
    }

    fn disjunction(&mut self, family: FamilyId, sink: &mut dyn Sink) -> ProgramLit {
        if let Some(any) = self.families[family.0].any {
            return any;
        }
        let lits: SmallVec<[ProgramLit; 4]> = self.points(family).map(|point| point.lit).collect();
        *self.families[family.0].any.insert(any_of_lits(sink, &lits))
    }

    fn value(&self, family: FamilyId, point: u32, form: &Form) -> i128 {
        form.value(self.families[family.0].block, &self.points[point as usize].coordinates)
    }

    fn slicing(&mut self, family: FamilyId, form: &Form) -> usize {
        let Family { block, ref points, ref slicings, .. } = self.families[family.0];
        if let Some(&known) = slicings.iter().find(|&&known| self.slicings[known].form == *form) {
            return known;
        }
        let mut by_value: Vec<(i128, u32)> =
            points.iter().map(|&point| (self.value(family, point, form), point)).collect();
        by_value.sort_unstable();
        let mut slicing = Slicing {
            form: form.clone(),
            values: Vec::new(),
            slices: Vec::new(),
            lines: HashMap::default(),
            parallels: HashMap::default(),
            ladder: None,
        };
        for equal in by_value.chunk_by(|one, other| one.0 == other.0) {
            slicing.values.push(equal[0].0);
            slicing.slices.push(self.add_subset(block, equal.iter().map(|&(_, point)| point).collect()));
        }
        self.slicings.push(slicing);
        self.families[family.0].slicings.push(self.slicings.len() - 1);
        self.slicings.len() - 1
    }

    /// Applies a bound to a stretch of slices, if its form runs parallel to theirs. Returns whether it does.
    fn narrow(&mut self, slicing: usize, bound: &Bound, places: &mut Range<usize>) -> bool {
        if !self.slicings[slicing].parallels.contains_key(&bound.form) {
            let values = self.parallel_values(slicing, &bound.form);
            self.slicings[slicing].parallels.insert(bound.form.clone(), values);
        }
        let Some(values) = &self.slicings[slicing].parallels[&bound.form] else { return false };
        let within = places_within(values, bound.low, bound.high);
        *places = places.start.max(within.start)..places.end.min(within.end);
        true
    }

    fn parallel_values(&self, slicing: usize, form: &Form) -> Option<Vec<i128>> {
        let mut values = Vec::new();
        for &slice in &self.slicings[slicing].slices {
            let mut own = self.families[slice.0].points.iter().map(|&point| self.value(slice, point, form));
            let value = own.next()?;
            if own.any(|other| other != value) {
                return None;
            }
            values.push(value);
        }
        (values.is_sorted() || values.iter().rev().is_sorted()).then_some(values)
    }

    fn line(&mut self, family: FamilyId, slicing: usize, others: Vec<Bound>, sink: &mut dyn Sink) -> LineId {
        if let Some(&known) = self.slicings[slicing].lines.get(&others) {
            return known;
        }
        let mut lits = Vec::new();
        for slice in self.slicings[slicing].slices.clone() {
            lits.push(if others.is_empty() {
                self.disjunction(slice, sink)
            } else {
                self.any_within(slice, &others, sink)
                    .map_or(ProgramLit::FALSE, |conjunction| all_of(sink, &conjunction))
            });
        }
        let line = self.gates.line(lits, self.families[family.0].cardinality);
        self.slicings[slicing].lines.insert(others, line);
        line
    }

    /// Whether a family is exclusive, and a normalised form has only small numbers as its values there.
    pub fn is_integer(&mut self, family: FamilyId, form: &Form) -> bool {
        if !self.is_exclusive(family) {
            return false;
        }
        let slicing = self.slicing(family, form);
        let values = &self.slicings[slicing].values;
        values[0] > -i128::from(MAGNITUDE_LIMIT) && values[values.len() - 1] < MAGNITUDE_LIMIT.into()
    }

    /// The ladder for a form that [is an integer](Self::is_integer).
    pub fn ladder(&mut self, family: FamilyId, form: &Form, sink: &mut dyn Sink) -> usize {
        let slicing = self.slicing(family, form);
        if let Some(ladder) = self.slicings[slicing].ladder {
            return ladder;
        }
        let line = self.line(family, slicing, Vec::new(), sink);
        let values = self.slicings[slicing].values.iter().map(|&value| value as Weight).collect();
        *self.slicings[slicing].ladder.insert(self.gates.ladder(line, values, sink))
    }
}
