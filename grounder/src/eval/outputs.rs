//! Directives, and what is written at the end of a step: shown atoms, the objective, and clashes
//! of classical negation.

use hashbrown::{HashMap, HashSet};
use wellset_program::{Directive, External, Heuristic, Label, Lists, Modifier, ProgramLit, all_of, any_of};

use super::{Engine, Run};
use crate::explain::trace::Origin;
use crate::plan::Plan;
use crate::rule::{AtomPattern, Pattern};
use crate::source::diagnostic::DiagnosticKind;
use crate::store::{Predicate, Table};
use crate::syntax::Unit;
use crate::syntax::ast::DirectiveKind;
use crate::term::{Functor, Value, View};

/// Terms, each true under any of its conditions, in the order of first occurrence.
#[derive(Debug)]
struct Conditioned {
    terms: Table,
    /// The term of each of `conditions`.
    owners: Vec<(u32, u32)>,
    conditions: Lists<ProgramLit>,
}

impl Default for Conditioned {
    fn default() -> Self {
        Self { terms: Table::new(1), owners: Vec::new(), conditions: Lists::default() }
    }
}

impl Conditioned {
    fn add(&mut self, term: Value, condition: &[ProgramLit]) {
        self.owners.push((
            self.terms.insert(&[term]).0 as u32,
            self.conditions.push(condition.iter().copied()) as u32,
        ));
    }

    fn finish(self, sink: &mut dyn wellset_program::Sink) -> Vec<(Value, ProgramLit)> {
        let by_term = Lists::from_pairs(self.terms.len(), &self.owners);
        let lit = |conditions: &[u32]| {
            any_of(sink, conditions.iter().map(|&condition| self.conditions.get(condition as usize)))
        };
        (0..self.terms.len()).map(|row| self.terms.row(row)[0]).zip(by_term.iter().map(lit)).collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outputs {
    shown_terms: Conditioned,
    costs: Conditioned,
    /// The literal of each cost tuple of earlier steps: a tuple is paid for once.
    paid: HashMap<Value, ProgramLit>,
    nodes: HashMap<Value, u32>,
    pub externals: HashSet<wellset_program::Atom>,
    /// The predicates of the `#external` statements of all steps.
    pub(super) external_predicates: HashSet<crate::store::Predicate>,
    /// The atoms that a [fragile](crate::order::crossings::is_fragile) rule derives.
    pub fragile_heads: bit_set::BitSet,
}

impl Engine<'_> {
    pub(super) fn write_directives(
        &mut self,
        plan: &Plan,
        kind: DirectiveKind,
        atom: Option<&AtomPattern>,
        terms: &[Pattern],
    ) -> Run {
        let (mut values, mut row, mut body) = (Vec::new(), Vec::new(), Vec::new());
        if kind == DirectiveKind::Project {
            self.sink.directive(Directive::Project(None));
        }
        self.solve(plan, |engine, frame| {
            values.clear();
            row.clear();
            body.clear();
            engine.build(terms, &mut values);
            atom.into_iter().for_each(|atom| engine.build(&atom.arguments, &mut row));
            let needs_body = !matches!(kind, DirectiveKind::External | DirectiveKind::Project);
            if needs_body && !engine.gather_body(plan, frame, &mut body) {
                return Ok(());
            }
            let ground_atom = atom.map(|atom| (atom.predicate, &*row));
            if engine.directive(kind, ground_atom, &values, &body).is_none() {
                engine.warn_of_ignored(kind);
            }
            Ok(())
        })
    }

    fn warn_of_ignored(&mut self, kind: DirectiveKind) {
        let (message, hint) = match kind {
            DirectiveKind::Minimize => ("tuple ignored:", "a weight and a priority must be integers"),
            DirectiveKind::External => {
                ("external directive ignored:", "its value must be true, false, free or release")
            }
            _ => (
                "heuristic directive ignored:",
                "it needs an integer bias, a priority from 0, and level, sign, factor, init, true or false",
            ),
        };
        let span = self.statement.unwrap_or_default();
        self.report.warn(DiagnosticKind::OperationUndefined, self.sources, span, message, || hint.to_owned());
    }

    /// Returns `None` if a value has the wrong type.
    fn directive(
        &mut self,
        kind: DirectiveKind,
        atom: Option<(Predicate, &[Value])>,
        values: &[Value],
        body: &[ProgramLit],
    ) -> Option<()> {
        let number = |index: usize| self.symbols.as_number(values[index]);
        let word = |index: usize| self.symbols.to_text(values[index]);
        let open_atom = |engine: &mut Self| {
            atom.map(|(predicate, row)| engine.store[predicate].add_possible(row, || engine.sink.new_atom()))
                .filter(|&lit| lit != ProgramLit::TRUE)
                .map(ProgramLit::atom)
        };
        match kind {
            DirectiveKind::Show => self.outputs.shown_terms.add(values[0], body),
            DirectiveKind::Query => {
                let (predicate, row) = atom?;
                self.outputs
                    .shown_terms
                    .add(self.symbols.function(self.store[predicate].functor?, row), body);
            }
            DirectiveKind::Minimize => {
                number(0).and(number(1))?;
                self.outputs.costs.add(self.symbols.tuple(values), body);
            }
            DirectiveKind::Edge => {
                let View::Function(_, &[from, to]) = self.symbols.view(values[0]) else { return None };
                let [from, to] = [from, to].map(|node| {
                    let next = self.outputs.nodes.len() as u32;
                    *self.outputs.nodes.entry(node).or_insert(next)
                });
                let condition = all_of(self.sink, body);
                self.write_traced(|sink| sink.directive(Directive::Edge { from, to, condition }));
            }
            DirectiveKind::External => {
                let value = if values.is_empty() {
                    External::False
                } else {
                    External::ALL.into_iter().find(|value| value.name() == word(0))?
                };
                if let Some(atom) = open_atom(self) {
                    self.outputs.externals.insert(atom);
                    self.sink.directive(Directive::External(atom, value));
                }
            }
            DirectiveKind::Heuristic => {
                let modifier = Modifier::ALL.into_iter().find(|modifier| modifier.name() == word(2))?;
                let (bias, priority) = (number(0)?, number(1).filter(|&priority| priority >= 0)?);
                if let Some(atom) = open_atom(self) {
                    let condition = all_of(self.sink, body);
                    self.sink.directive(Directive::Heuristic(Heuristic {
                        atom,
                        modifier,
                        bias,
                        priority,
                        condition,
                    }));
                }
            }
            DirectiveKind::Project => open_atom(self)
                .into_iter()
                .for_each(|atom| self.sink.directive(Directive::Project(Some(atom)))),
        }
        Some(())
    }

    pub fn finish_step(&mut self, unit: &Unit) -> Run {
        self.enter(None);
        self.sample();
        self.write_objective();
        let predicates: Vec<(Predicate, Functor)> = self.store.named().collect();
        for &(predicate, functor) in predicates.iter().filter(|(_, functor)| functor.negative) {
            self.store
                .find(functor.negated())
                .into_iter()
                .for_each(|twin| self.forbid_clashes(predicate, twin));
        }
        for &functor in unit.projected.iter().filter(|_| unit.query.is_none()) {
            self.sink.directive(Directive::Project(None));
            let Some(relation) = self.store.find(functor).map(|predicate| &self.store[predicate]) else {
                continue;
            };
            let open = (relation.reported..relation.len())
                .map(|row| relation.lit(row))
                .filter(|&lit| lit != ProgramLit::TRUE);
            open.for_each(|lit| self.sink.directive(Directive::Project(Some(lit.atom()))));
        }
        let shown: Option<HashSet<Functor>> =
            unit.shown.as_ref().map(|shown| shown.iter().map(|&(functor, _)| functor).collect());
        let mut text = String::new();
        for (predicate, functor) in predicates {
            let label = if unit.query.is_none() && shown.as_ref().is_none_or(|shown| shown.contains(&functor))
            {
                Label::ShownAtom
            } else {
                Label::HiddenAtom
            };
            let rows = self.store[predicate].reported..self.store[predicate].len();
            self.store[predicate].reported = rows.end;
            if label == Label::HiddenAtom && !self.sink.wants_hidden_atoms() {
                continue;
            }
            for row in rows {
                self.tick()?;
                let relation = &self.store[predicate];
                text.clear();
                self.symbols.write_function(functor, relation.table.row(row), &mut text);
                // Text output has written a rule for a fact that once was open, and must name its atom.
                let atom = relation.atom(row).filter(|_| self.sink.wants_hidden_atoms());
                self.sink.label(
                    label,
                    &text,
                    atom.map_or(relation.lit(row), wellset_program::Atom::positive),
                );
            }
        }
        for (term, condition) in std::mem::take(&mut self.outputs.shown_terms).finish(self.sink) {
            self.sink.label(Label::ShownTerm, &self.symbols.to_text(term), condition);
        }
        self.check_limits()
    }

    fn write_objective(&mut self) {
        for (tuple, mut lit) in std::mem::take(&mut self.outputs.costs).finish(self.sink) {
            let View::Function(_, members) = self.symbols.view(tuple) else { continue };
            let [weight, priority] = [0, 1].map(|index| self.symbols.as_number(members[index]).unwrap_or(0));
            let mut paid = lit;
            if let Some(&earlier) = self.outputs.paid.get(&tuple) {
                paid = any_of(self.sink, [earlier, lit].chunks(1));
                lit = all_of(self.sink, &[lit, !earlier]);
            }
            // After a search, a step may give a false atom a new meaning, but never one that has no name.
            if self.options.has_steps && !self.options.only_writes && !paid.is_constant() {
                let unnamed = self.sink.new_atom();
                self.sink.normal_rule(unnamed, &[paid]);
                paid = unnamed.positive();
            }
            self.outputs.paid.insert(tuple, paid);
            self.sink.directive(Directive::Minimize { priority, lit, weight });
        }
    }

    /// Writes `:- p, -p` for each pair of which at least one is new.
    fn forbid_clashes(&mut self, negative: Predicate, positive: Predicate) {
        for (one, other, skips_new) in [(negative, positive, false), (positive, negative, true)] {
            let (one, other) = (&self.store[one], &self.store[other]);
            if skips_new && other.reported == 0 {
                continue;
            }
            for row in one.reported..one.len() {
                if let Some(twin) =
                    other.table.find(one.table.row(row)).filter(|&twin| !skips_new || twin < other.reported)
                {
                    let body: Vec<ProgramLit> = [one.lit(row), other.lit(twin)]
                        .into_iter()
                        .filter(|&lit| lit != ProgramLit::TRUE)
                        .collect();
                    if let (Some(trace), Some(functor)) = (&mut self.trace, one.functor) {
                        trace.note(
                            Origin::Clash(self.symbols.function(functor, one.table.row(row))),
                            self.sink,
                        );
                    }
                    self.sink.constraint(&body);
                }
            }
        }
    }
}
