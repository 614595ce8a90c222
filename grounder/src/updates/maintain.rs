//! Takes a batch through the strata, by counting and by delete-and-rederive.
//!
//! Deletion alone would spread over all that a lost derivation has helped to derive, which in a well-connected
//! graph is nearly everything. So each row has a rank, which says when it was derived. A row that still has a
//! derivation from rows of lower rank does not rest on itself, and stays (Ramalingam and Reps 1996).
//! And a row that is known to have only one derivation needs no search for another.

use std::collections::BTreeMap;

use super::body::{Literal, Start};
use super::evaluator::Evaluator;
use super::program::{Derivation, Stratum};
use super::state::InputChange;
use crate::eval::EvalResult;
use crate::store::Predicate;

#[derive(Clone, Copy)]
struct Row {
    predicate: Predicate,
    number: u32,
}

/// The rows that may have lost their last derivation. They are marked as changed until they are examined.
#[derive(Default)]
struct Suspects {
    unranked: Vec<Row>,
    by_rank: BTreeMap<u32, Vec<Row>>,
}

impl Suspects {
    /// All those of the lowest rank.
    fn take_lowest(&mut self) -> Option<(u32, Vec<Row>)> {
        if self.unranked.is_empty() {
            self.by_rank.pop_first()
        } else {
            Some((0, std::mem::take(&mut self.unranked)))
        }
    }
}

/// The numbers of those among some rows that are of one predicate.
fn numbers_in(rows: &[Row], predicate: Predicate) -> impl Iterator<Item = u32> + Clone {
    rows.iter().filter(move |row| row.predicate == predicate).map(|row| row.number)
}

impl Evaluator<'_> {
    /// Leaves what has changed in the ledgers.
    pub fn apply(&mut self, changes: &[InputChange]) -> EvalResult {
        let program = self.program;
        // The input changes of each stratum to visit. Predicates that only updates mention come last, as a
        // stratum without rules.
        let mut agenda: BTreeMap<u32, Vec<&InputChange>> = BTreeMap::new();
        for change in changes {
            let stratum = program.stratum_of.get(change.atom.predicate.index());
            agenda.entry(stratum.copied().unwrap_or(u32::MAX)).or_default().push(change);
        }
        let without_rules = Stratum::default();
        while let Some((number, inputs)) = agenda.pop_first() {
            let first_changed = self.state.changed.len();
            self.update_stratum(program.strata.get(number as usize).unwrap_or(&without_rules), &inputs)?;
            for predicate in &self.state.changed[first_changed..] {
                for &reader in program.readers.get_or_empty(predicate.index()) {
                    agenda.entry(reader).or_default();
                }
            }
        }
        Ok(())
    }

    fn update_stratum(&mut self, stratum: &Stratum, inputs: &[&InputChange]) -> EvalResult {
        let program = self.program;
        for number in &stratum.aggregates {
            self.update_groups(&program.aggregates[number], stratum)?;
        }
        self.prepare_look_ups(stratum);
        self.set_time(stratum, true);
        let deleted = self.delete(stratum, inputs)?;
        self.set_time(stratum, false);
        let made_true = self.insert(stratum, inputs, &deleted)?;
        self.note_changes(&deleted, false);
        self.note_changes(&made_true, true);
        for number in &stratum.aggregates {
            self.state.groups.entry(*number).and_modify(|groups| groups.forget_changes());
        }
        Ok(())
    }

    /// On a stratum's first change, makes the indexes that this needs, so that they can serve look-ups too.
    fn prepare_look_ups(&mut self, stratum: &Stratum) {
        let Some(first) = stratum.recursive.first() else { return };
        if std::mem::replace(&mut self.state.ledger_mut(first.head.predicate).is_prepared, true) {
            return;
        }
        for rule in &stratum.recursive {
            for (number, literal) in rule.body.literals.iter().enumerate() {
                if matches!(literal, Literal::Atom { atom, .. } if self.state.ledger(atom.predicate).has_changes())
                {
                    self.prepared_plan(&rule.body, Start::Literal(number));
                }
            }
        }
        for &predicate in &stratum.predicates {
            self.state.store[predicate].find_by_index();
        }
    }

    /// Hides the rows whose derivations may all be lost, and returns them.
    fn delete(&mut self, stratum: &Stratum, inputs: &[&InputChange]) -> EvalResult<Vec<Row>> {
        let mut suspects = Suspects::default();
        for change in inputs.iter().filter(|change| !change.is_added) {
            let row = self.row_of_input(change);
            self.count(row, -1);
            self.suspect(row, 0, &mut suspects);
        }
        for rule in &stratum.counted {
            self.each_changed_solution(&rule.body, |this| {
                let row = this.head_row(rule)?;
                this.count(row, -1);
                this.suspect(row, 0, &mut suspects);
                Ok(())
            })?;
        }
        for rule in &stratum.recursive {
            self.each_changed_solution(&rule.body, |this| {
                this.head_row(rule).map(|row| this.suspect(row, 0, &mut suspects))
            })?;
        }

        let mut deleted = Vec::new();
        while let Some((rank, rows)) = suspects.take_lowest() {
            let first = deleted.len();
            for row in rows {
                if rank > 0 && self.has_lower_derivation(stratum, row, rank)? {
                    self.state.ledger_mut(row.predicate).changed.remove(row.number as usize);
                } else {
                    deleted.push(row);
                }
            }
            let least_rank = if rank == 0 { 0 } else { rank + 1 };
            self.each_consequence(stratum, &deleted[first..], |this, head| {
                this.suspect(head, least_rank, &mut suspects)
            })?;
            // Their consequences have all been seen, so later joins need not find them again.
            for row in &deleted[first..] {
                self.state.store[row.predicate].set_hidden(row.number as usize, true);
            }
        }
        Ok(deleted)
    }

    /// Notes that a row has lost a derivation. Below `least_rank`, a row does not rely on that one.
    #[inline]
    fn suspect(&mut self, row: Row, least_rank: u32, suspects: &mut Suspects) {
        let number = row.number as usize;
        let ledger = self.state.ledger_mut(row.predicate);
        // Nothing can save such a row, so it need not wait for its turn.
        if ledger.derived_once.contains(number) {
            suspects.unranked.extend(ledger.changed.insert(number).then_some(row));
            return;
        }
        let rank = ledger.rank(number);
        if rank < least_rank || ledger.is_counted(number) || !ledger.changed.insert(number) {
            return;
        }
        if rank == 0 {
            suspects.unranked.push(row);
        } else {
            suspects.by_rank.entry(rank).or_default().push(row);
        }
    }

    /// Whether a row has a derivation from rows of lower rank that the batch leaves alone. If one of those is
    /// deleted later, the row is suspected again.
    fn has_lower_derivation(&mut self, stratum: &Stratum, row: Row, rank: u32) -> EvalResult<bool> {
        let mut is_found = false;
        for rule in stratum.recursive.iter().filter(|rule| rule.head.predicate == row.predicate) {
            let rows = (!is_found).then_some(row.number).into_iter();
            self.join_from_rows(&rule.body, Start::Given, &rule.head, rows, |this, _| {
                let is_founded = rule.body.recursive_atoms().all(|(_, atom)| {
                    this.find(atom)
                        .is_some_and(|premise| this.state.ledger(atom.predicate).rank(premise) < rank)
                });
                is_found = is_founded && !this.has_changed_literal(&rule.body.literals);
                Ok(is_found)
            })?;
        }
        Ok(is_found)
    }

    /// Visits the head of each solution of a recursive rule that has one of these rows in it.
    #[inline]
    fn each_consequence(
        &mut self,
        stratum: &Stratum,
        rows: &[Row],
        mut visit: impl FnMut(&mut Self, Row),
    ) -> EvalResult {
        for rule in &stratum.recursive {
            let predicate = rule.head.predicate;
            let arity = rule.head.arguments.len();
            for literal in rule.body.recursive_atoms() {
                self.each_batch_of_heads(
                    rule,
                    literal,
                    numbers_in(rows, literal.1.predicate),
                    |this, heads| {
                        this.state.store[predicate].prefetch(heads);
                        for index in 0..heads.len().checked_div(arity).unwrap_or(1) {
                            let values = &heads[index * arity..][..arity];
                            let number = this.state.store[predicate].find_or_add_hidden(values) as u32;
                            this.prefetch_rows(predicate, std::iter::once(number));
                            visit(this, Row { predicate, number });
                        }
                        this.check_size(predicate)
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Makes true all that has a derivation now, and returns those rows.
    fn insert(
        &mut self,
        stratum: &Stratum,
        inputs: &[&InputChange],
        deleted: &[Row],
    ) -> EvalResult<Vec<Row>> {
        let doubtful: Vec<Row> =
            deleted.iter().copied().filter(|&row| !self.has_one_derivation(row)).collect();
        let mut derived = Vec::new();
        for change in inputs.iter().filter(|change| change.is_added) {
            let row = self.row_of_input(change);
            self.count(row, 1);
            self.derive(stratum, row, &mut derived);
        }
        for rule in &stratum.counted {
            self.each_changed_solution(&rule.body, |this| {
                this.note_witness(rule);
                let row = this.head_row(rule)?;
                this.count(row, 1);
                this.derive(stratum, row, &mut derived);
                Ok(())
            })?;
        }
        for rule in &stratum.recursive {
            let predicate = rule.head.predicate;
            self.join_from_rows(
                &rule.body,
                Start::Given,
                &rule.head,
                numbers_in(&doubtful, predicate),
                |this, number| {
                    this.derive(stratum, Row { predicate, number }, &mut derived);
                    Ok(true)
                },
            )?;
            self.each_changed_solution(&rule.body, |this| {
                this.head_row(rule).map(|row| this.derive(stratum, row, &mut derived))
            })?;
        }
        self.close(stratum, derived)
    }

    /// Takes the recursive rules of a stratum to their fixpoint for the first time.
    pub fn derive_all(&mut self, stratum: &Stratum) -> EvalResult {
        let mut derived = Vec::new();
        for rule in &stratum.recursive {
            self.each_solution(&rule.body, Start::Nothing, |this| {
                this.head_row(rule).map(|row| this.derive(stratum, row, &mut derived))
            })?;
        }
        for row in self.close(stratum, derived)? {
            self.state.ledger_mut(row.predicate).changed.remove(row.number as usize);
        }
        Ok(())
    }

    /// Derives all that follows from some rows that have just become true, breadth first. Returns them all.
    fn close(&mut self, stratum: &Stratum, mut derived: Vec<Row>) -> EvalResult<Vec<Row>> {
        let mut next = Vec::new();
        let mut first = 0;
        while first < derived.len() {
            self.each_consequence(stratum, &derived[first..], |this, head| {
                this.derive(stratum, head, &mut next)
            })?;
            first = derived.len();
            derived.append(&mut next);
        }
        Ok(derived)
    }

    /// Makes a row true, unless it is.
    #[inline]
    fn derive(&mut self, stratum: &Stratum, row: Row, derived: &mut Vec<Row>) {
        let number = row.number as usize;
        let relation = &mut self.state.store[row.predicate];
        let ledger = &mut self.state.ledgers[row.predicate.index()];
        if !relation.is_hidden(number) {
            ledger.derived_once.remove(number);
            return;
        }
        relation.set_hidden(number, false);
        derived.push(row);
        if ledger.changed.insert(number) {
            // It was false, so every derivation that it has is gained, and comes here.
            ledger.derived_once.insert(number);
        } else {
            // It was deleted, and is now as it was before the batch.
            ledger.changed.remove(number);
        }
        if !stratum.recursive.is_empty() {
            self.state.clock += 1;
            ledger.set_rank(number, self.state.clock);
        }
    }

    fn has_one_derivation(&self, row: Row) -> bool {
        self.state.ledger(row.predicate).derived_once.contains(row.number as usize)
    }

    fn count(&mut self, row: Row, change: i64) {
        self.state.ledger_mut(row.predicate).count(row.number as usize, change);
    }

    /// The row of a rule's head under the current solution. A new one is hidden.
    #[inline]
    fn head_row(&mut self, rule: &Derivation) -> EvalResult<Row> {
        let predicate = rule.head.predicate;
        self.build(&rule.head);
        let number = self.state.store[predicate].find_or_add_hidden(&self.row) as u32;
        self.check_size(predicate)?;
        Ok(Row { predicate, number })
    }

    fn row_of_input(&mut self, change: &InputChange) -> Row {
        let predicate = change.atom.predicate;
        Row { predicate, number: self.state.store[predicate].find_or_add_hidden(&change.atom.row) as u32 }
    }

    /// Lists in the ledgers those of some rows that have changed in the end.
    fn note_changes(&mut self, rows: &[Row], are_added: bool) {
        for row in rows {
            let ledger = &mut self.state.ledgers[row.predicate.index()];
            if !ledger.changed.contains(row.number as usize) {
                continue;
            }
            if !ledger.has_changes() {
                self.state.changed.push(row.predicate);
            }
            let listed = if are_added { &mut ledger.added } else { &mut ledger.removed };
            listed.push(row.number);
        }
    }
}
