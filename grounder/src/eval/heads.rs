//! Writes the ground rules of a plan's solutions, by the form of the head.

use wellset_program::aggregate::ConditionLit;
use wellset_program::{Atom, HeadKind, ProgramLit, all_of, any_of, in_model};

use super::literals::Place;
use super::{Engine, Run};
use crate::plan::{Op, Plan, Request};
use crate::rule::{AtomPattern, ConditionalHead, Goal, HeadElement, Reg, leaves};
use crate::store::{Predicate, Table};
use crate::term::Value;

/// How many values wait before facts are inserted together.
const BATCH: usize = 2048;

/// The plans of a [`ConditionalHead`].
pub(super) struct ConditionalPlans {
    condition: Plan,
    atoms: Vec<Plan>,
    violations: Vec<Plan>,
}

type Row = (Predicate, Vec<Value>);

/// One disjunct under its conditions: the conjunction of `atoms`, unless a violation holds.
struct Disjunct {
    atoms: Vec<Row>,
    violations: Vec<Vec<ProgramLit>>,
    conditions: Vec<Vec<ConditionLit>>,
}

impl Engine<'_> {
    /// Adds an atom that a rule may derive.
    pub(super) fn add_possible(&mut self, predicate: Predicate, row: &[Value]) -> ProgramLit {
        let lit = self.store[predicate].add_possible(row, || self.sink.new_atom());
        self.note_derived(lit.atom());
        lit
    }

    pub(super) fn check_size(&mut self, predicate: Predicate) -> Run {
        if self.store[predicate].len() < Table::ROW_LIMIT {
            return Ok(());
        }
        self.fail(self.statement, format!("too many atoms: one predicate has over {}", Table::ROW_LIMIT))
    }

    pub(super) fn write_constraints(&mut self, plan: &Plan) -> Run {
        let mut body = Vec::new();
        self.solve(plan, |engine, frame| {
            body.clear();
            if engine.gather_body(plan, frame, &mut body) {
                engine.write_traced(|sink| sink.constraint(&body));
            }
            Ok(())
        })
    }

    pub(super) fn write_normal_rules(&mut self, plan: &Plan, head: &AtomPattern) -> Run {
        if plan.recorded.is_empty() {
            return self.derive_facts(plan, head);
        }
        let (mut row, mut body) = (Vec::new(), Vec::new());
        self.solve(plan, |engine, frame| {
            row.clear();
            body.clear();
            engine.build(&head.arguments, &mut row);
            if !engine.gather_body(plan, frame, &mut body) {
                return Ok(());
            }
            if body.is_empty() {
                engine.store[head.predicate].add_fact(&row, engine.sink);
            } else if let lit = engine.add_possible(head.predicate, &row)
                && lit != ProgramLit::TRUE
            {
                engine.sink.normal_rule(lit.atom(), &body);
            }
            engine.check_size(head.predicate)
        })
    }

    /// Makes the head of every solution a fact.
    pub(super) fn derive_facts(&mut self, plan: &Plan, head: &AtomPattern) -> Run {
        let is_flat = head.arguments.iter().all(|argument| argument.function.is_none());
        // When the last step is a probe, the rest of its bucket is copied in one loop.
        let tail = match plan.instructions.last().map(|step| &step.op) {
            Some(Op::Probe(probe)) if is_flat && plan.resume as usize == plan.instructions.len() - 1 => {
                Some(probe)
            }
            _ => None,
        };
        let sources = tail.iter().flat_map(|probe| {
            let columns = head.arguments.iter().enumerate();
            columns.filter_map(|(column, argument)| {
                Some((column, 1 + probe.outputs.iter().position(|&reg| reg == argument.reg)?))
            })
        });
        let sources: smallvec::SmallVec<[(usize, usize); 4]> = sources.collect();
        let (mut rows, mut any) = (std::mem::take(&mut self.batch), false);
        self.solve(plan, |engine, frame| {
            any = true;
            let first = rows.len();
            engine.build(&head.arguments, &mut rows);
            if let Some(probe) = tail {
                let cursor = &mut frame.cursors[plan.instructions.len() - 1];
                let rest = cursor.at..cursor.end.min(cursor.at + BATCH);
                cursor.at = rest.end;
                engine.work += rest.len() as u64;
                let entries = engine.store[probe.predicate].indexes[probe.index].entries(rest);
                copy_rows(&mut rows, first, entries, &sources);
            }
            if rows.len() >= BATCH {
                engine.store[head.predicate].add_facts(&rows, engine.sink);
                rows.clear();
                engine.check_limits()?;
                engine.check_size(head.predicate)?;
            }
            Ok(())
        })?;
        if any {
            self.store[head.predicate].add_facts(&rows, self.sink);
        }
        rows.clear();
        self.batch = rows;
        Ok(())
    }

    pub(super) fn plan_head_element(&mut self, element: &HeadElement, inputs: &[Reg]) -> Plan {
        self.plan(&Request {
            goals: &element.condition,
            inputs,
            outputs: &leaves(&element.atom.arguments),
            ..Request::default()
        })
    }

    /// Atoms whose conditions are facts share one rule, across instances with the same body too.
    pub(super) fn write_choices(&mut self, plan: &Plan, elements: &[HeadElement], plans: &[Plan]) -> Run {
        let (mut row, mut body) = (Vec::new(), Vec::new());
        let (mut shared_head, mut shared_body) = (Vec::new(), Vec::new());
        self.solve(plan, |engine, frame| {
            body.clear();
            if !engine.gather_body(plan, frame, &mut body) {
                return Ok(());
            }
            if body != shared_body {
                engine.write_choice(&mut shared_head, &shared_body);
                shared_body.clone_from(&body);
            }
            for (HeadElement { atom, .. }, inner) in elements.iter().zip(plans) {
                engine.solve(inner, |engine, frame| {
                    row.clear();
                    body.truncate(shared_body.len());
                    engine.build(&atom.arguments, &mut row);
                    if !engine.gather_body(inner, frame, &mut body) {
                        return Ok(());
                    }
                    match engine.add_possible(atom.predicate, &row) {
                        ProgramLit::TRUE => {}
                        lit if body.len() == shared_body.len() => shared_head.push(lit.atom()),
                        lit => engine.sink.rule(HeadKind::Choice, &[lit.atom()], &body),
                    }
                    engine.check_size(atom.predicate)
                })?;
            }
            Ok(())
        })?;
        self.write_choice(&mut shared_head, &shared_body);
        Ok(())
    }

    fn write_choice(&mut self, head: &mut Vec<Atom>, body: &[ProgramLit]) {
        if !head.is_empty() {
            head.sort_unstable();
            head.dedup();
            self.sink.rule(HeadKind::Choice, head, body);
            head.clear();
        }
    }

    pub(super) fn plan_conditional_head(
        &mut self,
        head: &ConditionalHead,
        globals: &[Reg],
    ) -> ConditionalPlans {
        let inner = head
            .atoms
            .iter()
            .map(|element| &element.condition)
            .chain(&head.violations)
            .flatten()
            .flat_map(Goal::regs);
        let outputs: Vec<Reg> =
            inner.chain(head.atoms.iter().flat_map(|element| leaves(&element.atom.arguments))).collect();
        let inputs: Vec<Reg> =
            head.condition.iter().flat_map(Goal::regs).chain(globals.iter().copied()).collect();
        ConditionalPlans {
            condition: self.plan(&Request {
                goals: &head.condition,
                inputs: globals,
                outputs: &outputs,
                ..Request::default()
            }),
            atoms: head.atoms.iter().map(|element| self.plan_head_element(element, &inputs)).collect(),
            violations: head
                .violations
                .iter()
                .map(|goals| self.plan(&Request { goals, inputs: &inputs, ..Request::default() }))
                .collect(),
        }
    }

    pub(super) fn row(&mut self, atom: &AtomPattern) -> Row {
        let mut row = Vec::new();
        self.build(&atom.arguments, &mut row);
        (atom.predicate, row)
    }

    fn is_fact(&self, (predicate, row): &Row) -> bool {
        self.store[*predicate]
            .table
            .find(row)
            .is_some_and(|row| self.store[*predicate].lit(row) == ProgramLit::TRUE)
    }

    pub(super) fn write_disjunctions(
        &mut self,
        plan: &Plan,
        atoms: &[AtomPattern],
        conditionals: &[ConditionalHead],
        plans: &[ConditionalPlans],
    ) -> Run {
        self.solve(plan, |engine, frame| {
            let mut rows: Vec<Row> = atoms.iter().map(|atom| engine.row(atom)).collect();
            let mut body = Vec::new();
            let mut disjuncts = Vec::new();
            for (head, plans) in conditionals.iter().zip(plans) {
                engine.find_disjuncts(head, plans, &mut disjuncts)?;
            }
            let is_plain = |disjunct: &mut Disjunct| {
                disjunct.atoms.len() == 1
                    && disjunct.violations.is_empty()
                    && disjunct.conditions[0].is_empty()
            };
            rows.extend(disjuncts.extract_if(.., is_plain).flat_map(|disjunct| disjunct.atoms));
            if rows.iter().any(|row| engine.is_fact(row)) || !engine.gather_body(plan, frame, &mut body) {
                return Ok(());
            }
            rows.sort_unstable();
            rows.dedup();
            if let ([(predicate, row)], [], []) = (rows.as_slice(), body.as_slice(), disjuncts.as_slice()) {
                engine.store[*predicate].add_fact(row, engine.sink);
                return Ok(());
            }
            let mut head: Vec<Atom> =
                rows.iter().map(|(predicate, row)| engine.add_possible(*predicate, row).atom()).collect();
            disjuncts.iter().for_each(|disjunct| engine.write_disjunct(disjunct, &mut head, &mut body));
            body.retain(|&lit| lit != ProgramLit::TRUE);
            match (body.contains(&ProgramLit::FALSE), head.is_empty()) {
                (true, _) => {}
                (_, true) => engine.write_traced(|sink| sink.constraint(&body)),
                _ => engine.sink.rule(HeadKind::Disjunction, &head, &body),
            }
            Ok(())
        })
    }

    /// Instances with the same head are one disjunct, under the disjunction of their conditions.
    fn find_disjuncts(
        &mut self,
        head: &ConditionalHead,
        plans: &ConditionalPlans,
        disjuncts: &mut Vec<Disjunct>,
    ) -> Run {
        let mut instances = Vec::new();
        self.solve(&plans.condition, |engine, frame| {
            let (mut atoms, mut violations, mut condition) = (Vec::new(), Vec::new(), Vec::new());
            if !engine.gather_condition(&plans.condition, frame, Place::Body, &mut condition) {
                return Ok(());
            }
            for (element, plan) in head.atoms.iter().zip(&plans.atoms) {
                engine.solve(plan, |engine, _| {
                    let row = engine.row(&element.atom);
                    atoms.extend((!engine.is_fact(&row)).then_some(row));
                    Ok(())
                })?;
            }
            for plan in &plans.violations {
                engine.solve(plan, |engine, frame| {
                    let mut violation = Vec::new();
                    violations.extend(engine.gather_body(plan, frame, &mut violation).then_some(violation));
                    Ok(())
                })?;
            }
            instances.push((atoms, violations, condition));
            Ok(())
        })?;
        instances.sort_unstable();
        instances.dedup();
        for same in instances.chunk_by(|one, other| (&one.0, &one.1) == (&other.0, &other.1)) {
            let needed = if same[0].2.is_empty() { &same[..1] } else { same };
            let conditions = needed.iter().map(|instance| instance.2.clone()).collect();
            disjuncts.push(Disjunct { atoms: same[0].0.clone(), violations: same[0].1.clone(), conditions });
        }
        Ok(())
    }

    /// A disjunct means `not not condition` and `condition -> atoms`. It gets an atom equal to that.
    fn write_disjunct(&mut self, disjunct: &Disjunct, head: &mut Vec<Atom>, body: &mut Vec<ProgramLit>) {
        let bodies: Vec<Vec<ProgramLit>> = disjunct
            .conditions
            .iter()
            .map(|condition| condition.iter().map(|part| part.lit).collect())
            .collect();
        let condition = any_of(self.sink, bodies.iter().map(Vec::as_slice));
        let violated = any_of(self.sink, disjunct.violations.iter().map(Vec::as_slice));
        let applies = all_of(self.sink, &[condition, !violated]);
        if disjunct.atoms.is_empty() || applies == ProgramLit::FALSE {
            return body.push(in_model(self.sink, !applies));
        }
        let chosen = self.sink.new_atom();
        head.push(chosen);
        let atoms: Vec<ProgramLit> =
            disjunct.atoms.iter().map(|(predicate, row)| self.add_possible(*predicate, row)).collect();
        let implied = [atoms
            .iter()
            .filter(|&&lit| lit != ProgramLit::TRUE)
            .map(|&lit| ConditionLit { lit, recursive: true })
            .collect::<Vec<_>>()];
        let mut satisfied = vec![in_model(self.sink, applies)];
        if disjunct.conditions.iter().flatten().any(|part| part.recursive) {
            disjunct
                .conditions
                .iter()
                .for_each(|condition| self.write_implication(condition, &implied, &mut satisfied));
        } else {
            satisfied.extend(&atoms);
        }
        let without_truth = |lits: &[ProgramLit]| {
            lits.iter().copied().filter(|&lit| lit != ProgramLit::TRUE).collect::<Vec<_>>()
        };
        if !satisfied.contains(&ProgramLit::FALSE) {
            self.sink.normal_rule(chosen, &without_truth(&satisfied));
        }
        if applies != ProgramLit::TRUE {
            self.sink.constraint(&[chosen.positive(), !applies]);
        }
        implied[0].iter().for_each(|part| {
            self.sink.normal_rule(part.lit.atom(), &without_truth(&[chosen.positive(), condition]))
        });
    }
}

/// For each entry, appends a copy of the row that starts at `first`, with some columns from the entry.
#[inline]
fn copy_rows(
    rows: &mut Vec<Value>,
    first: usize,
    entries: std::slice::ChunksExact<'_, Value>,
    sources: &[(usize, usize)],
) {
    let end = rows.len();
    match (&rows[first..], sources) {
        (&[_], &[(_, source)]) => rows.extend(entries.map(|entry| entry[source])),
        (&[kept, _], &[(1, source)]) => rows.extend(entries.flat_map(|entry| [kept, entry[source]])),
        (&[_, kept], &[(0, source)]) => rows.extend(entries.flat_map(|entry| [entry[source], kept])),
        _ => {
            for entry in entries {
                let start = rows.len();
                rows.extend_from_within(first..end);
                sources.iter().for_each(|&(column, source)| rows[start + column] = entry[source]);
            }
        }
    }
}
