//! Tracks, tuple by tuple, which values the groups of a recursive aggregate can reach.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use wellset_program::aggregate::Accepted;
use wellset_program::{Atom, Weight};

use super::guards::{Extremum, accepted_sums, extend_sums};
use super::{Engine, Run};
use crate::plan::Plan;
use crate::rule::{Pattern, Reg};
use crate::source::Span;
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::{Comparison, Value};

pub(super) struct Accumulator {
    pub function: Function,
    /// The guards, whose values are the last columns of `wanted`.
    pub comparisons: Vec<Comparison>,
    pub is_conditional: bool,
    /// Whether `holds` has a column for the value, in place of guards.
    pub assigns: bool,
    /// Whether later tuples can move the value in one direction only, so that it can be certain early.
    pub only_grows: bool,
    pub wanted: Predicate,
    pub holds: Predicate,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Group {
    /// Over the certain tuples, and over the negative and the positive open ones.
    pub certain: i128,
    losses: i128,
    gains: i128,
    pub best: Option<Value>,
    /// The first term of each open tuple that may still matter.
    open: Vec<Value>,
    is_dirty: bool,
    pub is_published: bool,
}

struct State {
    setup: Accumulator,
    /// One for each row of `wanted`.
    groups: Vec<Group>,
    /// Whether each tuple of each group is certain.
    tuples: HashMap<(u32, Value), bool>,
}

#[derive(Default)]
pub(super) struct Accumulators {
    all: Vec<State>,
    dirty: Vec<(usize, usize)>,
}

impl Accumulators {
    pub fn add(&mut self, setup: Accumulator) -> usize {
        self.all.push(State { setup, groups: Vec::new(), tuples: HashMap::new() });
        self.all.len() - 1
    }

    /// The groups that are new or have new tuples, each as its accumulator and its row.
    pub fn take_dirty(&mut self) -> Vec<(usize, usize)> {
        self.dirty.iter().for_each(|&(number, row)| self.all[number].groups[row].is_dirty = false);
        std::mem::take(&mut self.dirty)
    }

    pub fn group(&mut self, number: usize, row: usize) -> (&Accumulator, &mut Group) {
        let State { setup, groups, .. } = &mut self.all[number];
        (setup, &mut groups[row])
    }
}

/// Stands for the atom of a `holds` row, which no ground rule mentions.
const UNWRITTEN: Atom = Atom::new(Atom::LIMIT + 1);

impl Engine<'_> {
    pub(super) fn accumulate(
        &mut self,
        plan: &Plan,
        accumulators: &mut Accumulators,
        number: usize,
        key: &[Reg],
        tuple: Option<&[Pattern]>,
    ) -> Run {
        let State { setup, groups, tuples } = &mut accumulators.all[number];
        groups.resize_with(self.store[setup.wanted].len(), Group::default);
        let mut values = Vec::new();
        self.solve(plan, |engine, frame| {
            values.clear();
            values.extend(key.iter().map(|&reg| engine.get(reg)));
            let row =
                engine.store[setup.wanted].table.find(&values).expect("the task's first goal is the group");
            let group = &mut groups[row];
            if group.is_published && !setup.assigns {
                return Ok(());
            }
            if let Some(tuple) = tuple {
                values.clear();
                engine.build(tuple, &mut values);
                let is_certain = frame.is_certain(plan);
                // A certain tuple that comes twice does not change an extremum.
                let mut was_open = false;
                if !is_certain || Extremum::of(setup.function).is_none() {
                    let entry = tuples.entry((row as u32, engine.symbols.tuple(&values)));
                    if let Entry::Occupied(was_certain) = &entry {
                        if *was_certain.get() || !is_certain {
                            return Ok(());
                        }
                        was_open = true;
                    }
                    entry.insert(is_certain);
                }
                engine.add_tuple(setup, group, values.first().copied(), is_certain, was_open);
            }
            if !std::mem::replace(&mut group.is_dirty, true) {
                accumulators.dirty.push((number, row));
            }
            Ok(())
        })
    }

    fn add_tuple(
        &mut self,
        setup: &Accumulator,
        group: &mut Group,
        first: Option<Value>,
        is_certain: bool,
        was_open: bool,
    ) {
        if let Some(extremum) = Extremum::of(setup.function) {
            match first {
                Some(value) if is_certain => {
                    group.best = Some(extremum.best(self.symbols, group.best.unwrap_or(value), value))
                }
                _ => group.open.extend(first),
            }
            return;
        }
        let weight = i128::from(self.summand(setup.function, first, setup.span).unwrap_or(0));
        let open = if weight < 0 { &mut group.losses } else { &mut group.gains };
        *open += weight * (i128::from(!is_certain) - i128::from(was_open));
        group.certain += weight * i128::from(is_certain);
        if let Some(first) =
            first.filter(|_| setup.assigns && setup.function != Function::Count && weight != 0)
        {
            match group.open.iter().position(|&open| was_open && open == first) {
                Some(place) => _ = group.open.swap_remove(place),
                None => group.open.extend((!is_certain).then_some(first)),
            }
        }
    }

    /// Adds to `holds` what the tuples of the last round made possible.
    pub(super) fn publish(&mut self, accumulators: &mut Accumulators, changed: &mut Vec<Predicate>) -> Run {
        for (number, row) in accumulators.take_dirty() {
            let (setup, group) = accumulators.group(number, row);
            let mut key = self.store[setup.wanted].table.row(row).to_vec();
            changed.push(setup.holds);
            if setup.assigns {
                key.push(Value::INFIMUM);
                for value in self.reachable_values(setup, group)? {
                    self.tick()?;
                    *key.last_mut().expect("just pushed") = value;
                    self.store[setup.holds].add_possible(&key, || UNWRITTEN);
                }
                continue;
            }
            let guards = setup
                .comparisons
                .iter()
                .copied()
                .zip(key[key.len() - setup.comparisons.len()..].iter().copied());
            let (is_possible, is_certain) = self.judge(setup, group, guards);
            group.is_published = is_possible;
            if is_certain && setup.only_grows {
                self.store[setup.holds].add_fact(&key, self.sink);
            } else if is_possible {
                self.store[setup.holds].add_possible(&key, || UNWRITTEN);
            }
        }
        Ok(())
    }

    /// Whether the guards can hold now, and whether they must however the value grows.
    fn judge(
        &self,
        setup: &Accumulator,
        group: &mut Group,
        guards: impl Iterator<Item = (Comparison, Value)> + Clone,
    ) -> (bool, bool) {
        if let Some(extremum) = Extremum::of(setup.function) {
            let accepts = |value: Value| {
                guards.clone().all(|(comparison, bound)| comparison.holds(self.symbols, value, bound))
            };
            let best = group.best.unwrap_or(extremum.of_nothing());
            let beats_best = |value: Value| extremum.compare(self.symbols, value, best).is_lt();
            let is_possible =
                group.open.drain(..).any(|value| beats_best(value) && accepts(value)) || accepts(best);
            let improving =
                if extremum.is_max { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
            let is_monotone = guards
                .clone()
                .all(|(comparison, _)| comparison.accepts(improving) && comparison != Comparison::NotEqual);
            return (is_possible, is_monotone && accepts(best));
        }
        let accepted = if setup.is_conditional {
            Accepted::between(0, Weight::MAX)
        } else {
            accepted_sums(guards, self.symbols)
        };
        let clamped = |sum: i128| sum.clamp(Weight::MIN.into(), Weight::MAX.into()) as Weight;
        let (low, high) = (clamped(group.certain + group.losses), clamped(group.certain + group.gains));
        (accepted.meets(low, high), accepted.covers(low, Weight::MAX))
    }

    fn reachable_values(&mut self, setup: &Accumulator, group: &mut Group) -> Run<Vec<Value>> {
        if let Some(extremum) = Extremum::of(setup.function) {
            let best = group.best.unwrap_or(extremum.of_nothing());
            let better =
                group.open.drain(..).filter(|&value| extremum.compare(self.symbols, value, best).is_lt());
            return Ok(better.chain([best]).collect());
        }
        let (Ok(low), Ok(high)) =
            (Weight::try_from(group.certain + group.losses), Weight::try_from(group.certain + group.gains))
        else {
            return self.fail(setup.span, "integer overflow: the weights together do not fit 64 bits");
        };
        let mut sums = vec![group.certain as Weight];
        if setup.function == Function::Count || self.options.semantics.is_three_valued() {
            sums.clear();
            for sum in low..=high {
                self.tick()?;
                sums.push(sum);
            }
        } else {
            for &weight in &group.open {
                self.check_limits()?;
                extend_sums(&mut sums, self.symbols.as_number(weight).unwrap_or(0));
            }
        }
        Ok(sums.into_iter().map(|sum| self.symbols.number(sum)).collect())
    }
}
