//! Applies sums and derivations to the current table.

use super::Planner;
use crate::assignment::Var;
use crate::sum_product::elimination::plan::{Check, Operation, SumCheck};
use crate::sum_product::meter::Halt;
use crate::sum_product::order::{Shape, Vertex};
use crate::sum_product::problem::Place;

/// In a tree, a variable with more occurrences can be in very many tables. It starts no checks of its own.
const HUB_OCCURRENCES: usize = 256;

impl Planner<'_, '_> {
    /// Applies what a variable that is new in the table makes applicable.
    pub(super) fn note_arrival(&mut self, var: Var) -> Result<(), Halt> {
        let occurrences = self.occurrences;
        self.loose.push(Vertex::Var(var));
        if self.shape == Shape::Tree && occurrences.count(var) > HUB_OCCURRENCES {
            return Ok(());
        }
        for sum in occurrences.sums_of(var) {
            // In a tree, a sum that another table has settled still saves rows in this one.
            if self.shape == Shape::Tree || !self.has_gone(Vertex::Sum(sum)) {
                self.check(sum)?;
            }
        }
        for &index in occurrences.in_conditions.get(var.index()) {
            let derivation = &self.problem.derivations[index];
            let has_nodes = self.shape != Shape::Tree || derivation.nodes().all(|node| self.has_node(node));
            if has_nodes && derivation.vars().all(|var| self.layout().vars.contains_key(&var)) {
                self.apply(index)?;
            }
        }
        self.loose.extend(occurrences.in_nodes.get(var.index()).iter().map(|&node| Vertex::Node(node)));
        Ok(())
    }

    /// Checks a sum as far as the table knows it.
    pub(super) fn check(&mut self, index: usize) -> Result<(), Halt> {
        let sum = &self.problem.sums[index];
        let layout = self.layout();
        let knowledge = layout.knowledge_of(index, sum);
        let mut thresholds = self.thresholds_in_table(index);
        thresholds
            .retain(|place| self.checked_thresholds.get(&(place.sum, place.index)) != Some(&self.current));
        let with_bit = |place: &Place| {
            let threshold = sum.thresholds[place.index];
            (threshold.bound, layout.bit(threshold.lit).expect("the table has the threshold"))
        };
        let mut check = SumCheck {
            tally: knowledge.tally,
            unknown: sum.total - knowledge.weight,
            least: sum.least,
            most: sum.most,
            thresholds: thresholds.iter().map(with_bit).collect(),
        };
        let work = 30 + 2 * layout.vars.len().min(sum.terms.len() + sum.thresholds.len());
        self.meter.spend(work)?;
        check.thresholds.retain(|&mut (bound, _)| check.unknown < bound || knowledge.weight >= bound);
        let may_leave_range = check.unknown < check.least || knowledge.weight > check.most;
        let is_in_range = self.is_complete[index] && self.shape != Shape::Tree;
        if may_leave_range && !is_in_range || !check.thresholds.is_empty() {
            match self.layout_mut().step.operations.last_mut() {
                Some(Operation::Branch { checks, .. }) => checks.push(cheapest_form(check)),
                _ => self.emit(Operation::Check(cheapest_form(check))),
            }
        }
        if !knowledge.is_complete || self.has_gone(Vertex::Sum(index)) {
            return Ok(());
        }

        thresholds.into_iter().for_each(|place| self.note_checked(place));
        if !self.is_complete.put(index) && self.shape != Shape::Tree {
            self.determined.extend(sum.thresholds.iter().rev().map(|threshold| threshold.lit.var()));
        }
        if self.ties[Vertex::Sum(index).index(self.problem)] == 0 {
            self.drop_sum(index);
        }
        Ok(())
    }

    fn thresholds_in_table(&self, sum: usize) -> Vec<Place> {
        let thresholds = &self.problem.sums[sum].thresholds;
        let vars = &self.layout().vars;
        if thresholds.len() <= vars.len() {
            let indices =
                (0..thresholds.len()).filter(|&index| vars.contains_key(&thresholds[index].lit.var()));
            return indices.map(|index| Place { sum, index }).collect();
        }
        let places = vars.keys().flat_map(|var| self.occurrences.in_thresholds.get(var.index()));
        places.copied().filter(|place| place.sum == sum).collect()
    }

    /// Notes that a threshold agrees with its sum in all rows.
    pub(super) fn note_checked(&mut self, place: Place) {
        if self.checked_thresholds.insert((place.sum, place.index), self.current).is_none() {
            self.loosen(Vertex::Var(self.problem.sums[place.sum].thresholds[place.index].lit.var()));
            self.loosen(Vertex::Sum(place.sum));
        }
    }

    fn drop_sum(&mut self, index: usize) {
        self.is_gone.insert(Vertex::Sum(index).index(self.problem));
        if let Some(part) = self.layout_mut().parts.remove(&index) {
            self.layout_mut().free(part.sum.field);
            self.emit(Operation::Clear(part.sum.field));
        }
        for term in &self.problem.sums[index].terms {
            let var = Vertex::Var(term.lit.var());
            if self.is_short(index) {
                self.loosen(var);
            } else if !self.has_gone(var) {
                self.loose.push(var);
            }
        }
    }

    /// Applies a derivation whose variables the table has, unless that has been done.
    pub(super) fn apply(&mut self, index: usize) -> Result<(), Halt> {
        if self.is_applied.put(index) {
            return Ok(());
        }
        self.meter.spend(50)?;
        let derivation = &self.problem.derivations[index];
        for node in derivation.nodes() {
            if !self.has_node(node) {
                self.layout_mut().add_node(node)?;
                self.hold(Vertex::Node(node));
            }
        }
        let layout = self.layout();
        let bit_of = |&lit| layout.bit(lit).expect("the table has the variable");
        self.emit(Operation::Derive {
            conditions: derivation.conditions.iter().map(bit_of).collect(),
            premises: derivation.premises.iter().fold(0, |all, node| all | layout.nodes[node]),
            head: layout.nodes[&derivation.head],
        });
        derivation.vars().for_each(|var| self.loosen(Vertex::Var(var)));
        derivation.nodes().for_each(|node| self.loosen(Vertex::Node(node)));
        Ok(())
    }
}

fn cheapest_form(check: SumCheck) -> Check {
    if let [terms] = check.tally.terms[..]
        && check.tally.partial_sum.mask == 0
        && check.thresholds.is_empty()
        && (1..=terms.weight).contains(&(check.least - check.unknown))
        && terms.weight * i64::from(terms.mask.count_ones()) <= check.most
    {
        return Check::Clause(terms);
    }
    Check::Sum(Box::new(check))
}
