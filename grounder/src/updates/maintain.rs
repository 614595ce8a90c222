//! Takes a batch through the strata, by counting and by delete-and-rederive.
//!
//! Deletion alone would spread over all that a lost derivation has helped to derive, which in a well-connected
//! graph is nearly everything. So each row has a rank, which says when it was derived. A row that still has a
//! derivation from rows of lower rank does not rest on itself, and stays (Ramalingam and Reps 1996).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use super::body::Start;
use super::evaluator::Evaluator;
use super::program::{Derivation, Stratum};
use super::state::InputChange;
use crate::eval::EvalResult;
use crate::store::Predicate;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    predicate: Predicate,
    number: usize,
}

/// The rows that may have lost their last derivation, lowest rank first.
type Suspects = BinaryHeap<Reverse<(u32, Row)>>;

/// The hidden rows that have a derivation, in the order in which they have got it.
type Derived = VecDeque<Row>;

impl Evaluator<'_> {
    /// Leaves what has changed in the ledgers.
    pub fn apply(&mut self, changes: &[InputChange]) -> EvalResult {
        let program = self.program;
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
        self.set_time(stratum, true);
        let deleted = self.delete(stratum, inputs)?;
        self.set_time(stratum, false);
        let made_true = self.insert(stratum, inputs, &deleted)?;
        self.note_changes(&deleted, &made_true);
        for number in &stratum.aggregates {
            self.state.groups.entry(*number).and_modify(|groups| groups.forget_changes());
        }
        Ok(())
    }

    /// Hides the rows whose derivations may all be lost, and returns them.
    fn delete(&mut self, stratum: &Stratum, inputs: &[&InputChange]) -> EvalResult<Vec<Row>> {
        let mut suspects = Suspects::new();
        for change in inputs.iter().filter(|change| !change.is_added) {
            let row = self.row_of_input(change);
            self.state.ledger_mut(row.predicate).count(row.number, -1);
            self.suspect(row, &mut suspects);
        }
        for (rules, lost_count) in [(&stratum.counted, -1), (&stratum.recursive, 0)] {
            for rule in rules {
                self.each_changed_solution(&rule.body, |this| {
                    let row = this.head_row(rule)?;
                    if lost_count != 0 {
                        this.state.ledger_mut(row.predicate).count(row.number, lost_count);
                    }
                    this.suspect(row, &mut suspects);
                    Ok(())
                })?;
            }
        }

        let mut deleted = Vec::new();
        while let Some(Reverse((rank, row))) = suspects.pop() {
            self.state.ledger_mut(row.predicate).queued.remove(row.number);
            if rank > 0 && self.has_lower_derivation(stratum, row, rank)? {
                continue;
            }
            self.state.ledger_mut(row.predicate).deleted.insert(row.number);
            deleted.push(row);
            self.each_consequence(stratum, row, |this, head| {
                let own_rank = this.state.ledger(head.predicate).rank(head.number);
                if own_rank > rank || own_rank == 0 && rank == 0 {
                    this.suspect(head, &mut suspects);
                }
            })?;
            // Its consequences have all been seen, so later joins need not find them again.
            self.state.store[row.predicate].set_hidden(row.number, true);
        }
        Ok(deleted)
    }

    #[inline]
    fn suspect(&mut self, row: Row, suspects: &mut Suspects) {
        let ledger = self.state.ledger_mut(row.predicate);
        if !ledger.is_counted(row.number)
            && !ledger.deleted.contains(row.number)
            && ledger.queued.insert(row.number)
        {
            suspects.push(Reverse((ledger.rank(row.number), row)));
        }
    }

    /// Whether a row has a derivation from rows of lower rank that the batch leaves alone. Those have all been
    /// examined by now.
    fn has_lower_derivation(&mut self, stratum: &Stratum, row: Row, rank: u32) -> EvalResult<bool> {
        self.has_derivation(stratum, row, |this, rule| {
            let mut atoms = rule.body.recursive_atoms();
            let is_founded = atoms.all(|(_, atom)| {
                this.find(atom).is_some_and(|premise| this.state.ledger(atom.predicate).rank(premise) < rank)
            });
            is_founded && !this.has_changed_literal(&rule.body.literals)
        })
    }

    /// Whether a recursive rule derives a row by a solution that passes a test.
    #[inline]
    fn has_derivation(
        &mut self,
        stratum: &Stratum,
        row: Row,
        mut passes: impl FnMut(&mut Self, &Derivation) -> bool,
    ) -> EvalResult<bool> {
        for rule in stratum.recursive.iter().filter(|rule| rule.head.predicate == row.predicate) {
            if self.bind(&rule.head, row.number)
                && self.any_solution(&rule.body, Start::Given, |this| Ok(passes(this, rule)))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Visits the head of each solution of a recursive rule that has this row in it.
    #[inline]
    fn each_consequence(
        &mut self,
        stratum: &Stratum,
        row: Row,
        mut visit: impl FnMut(&mut Self, Row),
    ) -> EvalResult {
        for rule in &stratum.recursive {
            for (number, atom) in
                rule.body.recursive_atoms().filter(|(_, atom)| atom.predicate == row.predicate)
            {
                self.each_solution_with(&rule.body, number, atom, row.number, |this| {
                    let head = this.head_row(rule)?;
                    visit(this, head);
                    Ok(())
                })?;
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
        let mut derived = Derived::new();
        for change in inputs.iter().filter(|change| change.is_added) {
            let row = self.row_of_input(change);
            self.state.ledger_mut(row.predicate).count(row.number, 1);
            self.derive(row, &mut derived);
        }
        for rule in &stratum.counted {
            self.each_changed_solution(&rule.body, |this| {
                this.note_witness(rule);
                let row = this.head_row(rule)?;
                this.state.ledger_mut(row.predicate).count(row.number, 1);
                this.derive(row, &mut derived);
                Ok(())
            })?;
        }
        for &row in deleted {
            let is_derived = self.state.ledger(row.predicate).queued.contains(row.number);
            if !is_derived && self.has_derivation(stratum, row, |_, _| true)? {
                self.derive(row, &mut derived);
            }
        }
        for rule in &stratum.recursive {
            self.each_changed_solution(&rule.body, |this| this.derive_head(rule, &mut derived))?;
        }
        self.close(stratum, derived)
    }

    /// Takes the recursive rules of a stratum to their fixpoint for the first time.
    pub fn derive_all(&mut self, stratum: &Stratum) -> EvalResult {
        let mut derived = Derived::new();
        for rule in &stratum.recursive {
            self.each_solution(&rule.body, Start::Nothing, |this| this.derive_head(rule, &mut derived))?;
        }
        self.close(stratum, derived).map(drop)
    }

    /// Makes the rows true one by one, and all that follows from them. Returns them all.
    fn close(&mut self, stratum: &Stratum, mut derived: Derived) -> EvalResult<Vec<Row>> {
        let mut made_true = Vec::new();
        while let Some(row) = derived.pop_front() {
            made_true.push(row);
            let relation = &mut self.state.store[row.predicate];
            relation.set_hidden(row.number, false);
            relation.settle();
            self.state.ledger_mut(row.predicate).queued.remove(row.number);
            if !stratum.recursive.is_empty() {
                self.state.clock += 1;
                self.state.ledgers[row.predicate.index()].set_rank(row.number, self.state.clock);
                self.each_consequence(stratum, row, |this, head| this.derive(head, &mut derived))?;
            }
        }
        Ok(made_true)
    }

    fn derive_head(&mut self, rule: &Derivation, derived: &mut Derived) -> EvalResult {
        let row = self.head_row(rule)?;
        self.derive(row, derived);
        Ok(())
    }

    #[inline]
    fn derive(&mut self, row: Row, derived: &mut Derived) {
        if self.state.store[row.predicate].is_hidden(row.number)
            && self.state.ledger_mut(row.predicate).queued.insert(row.number)
        {
            derived.push_back(row);
        }
    }

    /// The row of a rule's head under the current solution. A new one is hidden.
    #[inline]
    fn head_row(&mut self, rule: &Derivation) -> EvalResult<Row> {
        let predicate = rule.head.predicate;
        self.build(&rule.head);
        let number = self.state.store[predicate].find_or_add_hidden(&self.row);
        self.check_size(predicate)?;
        Ok(Row { predicate, number })
    }

    fn row_of_input(&mut self, change: &InputChange) -> Row {
        let predicate = change.atom.predicate;
        Row { predicate, number: self.state.store[predicate].find_or_add_hidden(&change.atom.row) }
    }

    /// Puts the net changes of a stratum into the ledgers.
    fn note_changes(&mut self, deleted: &[Row], made_true: &[Row]) {
        for &row in made_true {
            if !self.state.ledger(row.predicate).deleted.contains(row.number) {
                self.note_change(row, true);
            }
        }
        for &row in deleted {
            self.state.ledger_mut(row.predicate).deleted.remove(row.number);
            if self.state.store[row.predicate].is_hidden(row.number) {
                self.note_change(row, false);
            }
        }
    }

    #[inline]
    fn note_change(&mut self, row: Row, is_added: bool) {
        let ledger = &mut self.state.ledgers[row.predicate.index()];
        if !ledger.has_changes() {
            self.state.changed.push(row.predicate);
        }
        ledger.changed.insert(row.number);
        let rows = if is_added { &mut ledger.added } else { &mut ledger.removed };
        rows.push(row.number as u32);
    }
}
