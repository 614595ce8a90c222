//! The owner of the sink, and the simple statements: atoms, normal rules, choices and constraints.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};
use wellset_program::aggregate::{Accepted, Aggregate, ConditionLit, Fold, Meaning, Shared, Sign, Tuple};
use wellset_program::{Atom, Chance, Coin, HeadKind, Program, ProgramLit, Sink, Weight, in_model};

use super::inputs::Inputs;
use super::outputs::{CoinKey, Outputs};
use super::statements::NO_STATEMENT;
use crate::analysis::is_fragile;
use crate::atoms::Atoms;
use crate::explain::trace::{Origin, Trace};
use crate::options::Options;
use crate::rule::{Collection, Head, Occurrence, Registers, Rule, Support};
use crate::source::Span;
use crate::store::{Predicate, Relation, Store};
use crate::syntax::ast::DirectiveKind;
use crate::term::{Symbols, Value};

/// Where a literal stands, which decides how its `not` is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position {
    /// In a rule's body or head, or in a conditional literal.
    Body,
    /// In the condition of an aggregate's element.
    Aggregate,
}

/// What matters about the rule whose instances are being written.
#[derive(Default)]
struct CurrentRule {
    may_define_external: bool,
    is_fragile: bool,
    /// Whether its body gives support without needing any itself.
    reads_body_in_model: bool,
    support: Support,
}

/// Writes the ground program of one step.
///
/// Heads are added to the store through here, so that the store and the sink agree: an open row has an
/// atom of the sink, and the sink is told when such a row becomes a fact.
pub(crate) struct Emitter<'a> {
    pub(super) options: &'a Options,
    pub(super) sink: &'a mut dyn Sink,
    pub(super) outputs: &'a mut Outputs,
    pub(super) trace: Option<&'a mut Trace>,
    inputs: Inputs,
    current_rule: CurrentRule,
    /// The literal that has been made for `not not atom`, by atom.
    double_negations: HashMap<Atom, ProgramLit>,
    /// The auxiliary atoms that the translations of recursive aggregates share.
    shared_by_aggregates: Shared,
    /// Whether an aggregate was too large to be written, which leaves the ground program incomplete.
    pub has_oversized_aggregate: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(
        options: &'a Options,
        sink: &'a mut dyn Sink,
        outputs: &'a mut Outputs,
        trace: Option<&'a mut Trace>,
    ) -> Self {
        Self {
            options,
            sink,
            outputs,
            trace,
            inputs: Inputs::default(),
            current_rule: CurrentRule::default(),
            double_negations: HashMap::new(),
            shared_by_aggregates: Shared::default(),
            has_oversized_aggregate: false,
        }
    }

    pub fn rule_count(&self) -> usize {
        self.sink.rule_count()
    }

    /// The atoms so far, as the grounder's caller sees them.
    pub fn atoms<'v>(&'v mut self, store: &'v mut Store, symbols: &'v mut Symbols) -> Atoms<'v> {
        Atoms { symbols, store, outputs: self.outputs, sink: self.sink }
    }

    /// The sink, for auxiliary atoms that no relation has.
    pub fn sink(&mut self) -> &mut dyn Sink {
        self.sink
    }

    /// Whether an `#external` statement of some step is about the predicate.
    pub fn has_externals(&self, predicate: Predicate) -> bool {
        self.outputs.external_predicates.contains(&predicate)
    }

    /// Whether some step has an `#external` statement, or the caller has declared an external.
    pub fn has_any_external(&self) -> bool {
        !self.outputs.external_predicates.is_empty() || !self.outputs.externals.is_empty()
    }

    /// The origin for a constraint that stays lazy, if origins are given.
    pub fn origin_of_lazy(&mut self, rule: &Rule) -> Option<u32> {
        match &mut self.trace {
            Some(trace) => Some(trace.lazy_constraint(rule)),
            None => self.options.profiles.then(|| self.outputs.statement_numbers.of(rule.span)),
        }
    }

    /// Whether the origins of ground rules are recorded for explanations.
    pub fn is_tracing(&self) -> bool {
        self.trace.is_some()
    }

    /// Prepares for a set of rules. The atoms that exist by now are its inputs.
    pub fn begin_rules(&mut self, rules: &[Rule]) {
        for rule in rules {
            if let Head::Directive { kind: DirectiveKind::External, atom: Some(atom), .. } = &rule.head {
                self.outputs.external_predicates.insert(atom.predicate);
            }
        }
        self.inputs = Inputs::new(self.sink.atom_bound(), !self.outputs.external_predicates.is_empty());
    }

    /// Notes which statement of the source the following ground rules come from.
    #[inline]
    pub fn begin_statement(&mut self, span: Span) {
        if let Some(trace) = &mut self.trace {
            trace.note(Origin::Statement(span), self.sink);
        } else if self.options.profiles {
            self.sink.origin(self.outputs.statement_numbers.of(span));
        }
    }

    /// Notes that the following ground rules come from no statement.
    pub fn end_statement(&mut self) {
        if self.trace.is_none() && self.options.profiles {
            self.sink.origin(NO_STATEMENT);
        }
    }

    /// Prepares for the instances of one rule, until [`Self::end_rule`].
    pub fn begin_rule(&mut self, rule: &Rule, collections: &[Collection]) {
        if let Some(trace) = &mut self.trace {
            trace.begin_rule(rule);
        }
        // A later step may close a loop.
        let reads_body_in_model = rule.support == Support::Completed
            && (self.options.has_steps || rule.is_on_positive_loop(collections));
        self.current_rule =
            CurrentRule { reads_body_in_model, support: rule.support, ..CurrentRule::default() };
        if self.inputs.may_exist() || self.options.has_steps {
            let externals = &self.outputs.external_predicates;
            self.current_rule.may_define_external =
                rule.head_atoms().any(|atom| externals.contains(&atom.predicate));
            self.current_rule.is_fragile = is_fragile(rule, collections, self.options);
        }
    }

    pub fn end_rule(&mut self) {
        self.current_rule = CurrentRule::default();
    }

    #[inline]
    pub fn add_fact(&mut self, relation: &mut Relation, row: &[Value]) {
        relation.add_fact(row, self.sink);
    }

    /// Adds the rows that stand one after the other in `rows`.
    #[inline]
    pub fn add_facts(&mut self, relation: &mut Relation, rows: &[Value]) {
        relation.add_facts(rows, self.sink);
    }

    /// Adds an atom that a rule may derive, and returns its literal: `TRUE` if it is a fact already.
    #[inline]
    pub fn add_possible(&mut self, relation: &mut Relation, row: &[Value]) -> ProgramLit {
        let lit = relation.add_possible(row, || self.sink.new_atom());
        self.inputs.note_derived(lit.atom());
        if self.current_rule.is_fragile {
            self.outputs.fragile_heads.insert(lit.atom().index());
        }
        lit
    }

    /// Writes `row :- body`. With an empty body, the row becomes a fact instead.
    #[inline]
    pub fn normal_rule(&mut self, relation: &mut Relation, row: &[Value], body: &[ProgramLit]) {
        if body.is_empty() {
            self.add_fact(relation, row);
            return;
        }
        let head = self.add_possible(relation, row);
        if head == ProgramLit::TRUE {
            return;
        }
        if self.current_rule.reads_body_in_model {
            self.completed_rule(HeadKind::Disjunction, &[head.atom()], body);
        } else {
            self.sink.normal_rule(head.atom(), body);
        }
    }

    /// Writes `{ head } :- body`.
    pub fn choice_rule(&mut self, head: &[Atom], body: &[ProgramLit]) {
        if self.current_rule.support == Support::Open {
            self.open_atoms(head);
        } else if self.current_rule.reads_body_in_model {
            self.completed_rule(HeadKind::Choice, head, body);
        } else {
            self.sink.rule(HeadKind::Choice, head, body);
        }
    }

    /// Writes `{ coin } :- body.` and `row :- coin.` An instance that comes again keeps its coin, so grounding a part
    /// again tosses none again.
    pub fn coin(
        &mut self,
        key: CoinKey,
        relation: &mut Relation,
        row: &[Value],
        body: &[ProgramLit],
        chance: Chance,
    ) {
        let (atom, bodies) =
            self.outputs.coins.entry(key).or_insert_with(|| (self.sink.new_atom(), SmallVec::new()));
        let mut sorted_body: Box<[ProgramLit]> = body.into();
        sorted_body.sort_unstable();
        if bodies.contains(&sorted_body) {
            return;
        }
        bodies.push(sorted_body);
        let atom = *atom;
        self.choice_rule(&[atom], body);
        // Whether a rule defines an external depends on its body, as `e :- e.` shows.
        let repeated = if self.may_define_external() { body } else { &[] };
        self.normal_rule(relation, row, &[&[atom.positive()], repeated].concat());
        self.sink.coin(Coin { atom, body: body.into(), chance });
    }

    /// Writes a rule that lies on no positive loop, since its body is read in the model.
    #[inline(never)]
    fn completed_rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        let body: SmallVec<[ProgramLit; 8]> = body.iter().map(|&lit| self.read_in_model(lit)).collect();
        self.sink.rule(kind, head, &body);
    }

    /// Chooses those of the atoms that no earlier step has.
    fn open_atoms(&mut self, atoms: &[Atom]) {
        let new: Vec<Atom> =
            atoms.iter().copied().filter(|atom| self.outputs.opened.insert(atom.index())).collect();
        if !new.is_empty() {
            self.sink.rule(HeadKind::Choice, &new, &[]);
        }
    }

    /// Writes `:- body`, as the instance of the current rule that the registers hold.
    #[inline(always)]
    pub fn constraint(&mut self, body: &[ProgramLit], registers: &Registers) {
        self.write_traced(registers, |sink| sink.constraint(body));
    }

    /// Writes a constraint or an edge. An explanation may have to name it, so a trace keeps its bindings.
    #[inline(always)]
    pub(super) fn write_traced(&mut self, registers: &Registers, write: impl FnOnce(&mut dyn Sink)) {
        match &mut self.trace {
            Some(trace) => trace.instance(&registers.values, self.sink, write),
            None => write(self.sink),
        }
    }

    /// A new atom that is defined by the conjunction of `body`.
    pub fn new_atom_for(&mut self, body: &[ProgramLit]) -> ProgramLit {
        let atom = self.sink.new_atom();
        self.sink.normal_rule(atom, body);
        atom.positive()
    }

    /// Whether an instance of the current rule may have an external as its head.
    pub(super) fn may_define_external(&self) -> bool {
        self.current_rule.may_define_external
    }

    /// Whether a loop that a later step closes through the current rule may have to be refused.
    pub(super) fn must_stay_off_later_loops(&self) -> bool {
        self.current_rule.is_fragile
    }

    /// The literal for `not not lit`.
    pub fn double_negation(
        &mut self,
        lit: ProgramLit,
        occurrence: Occurrence,
        position: Position,
    ) -> ProgramLit {
        // It differs from `lit` only on a loop, which a later step could still close.
        let is_off_loops = occurrence == Occurrence::Complete && !self.options.has_steps;
        if is_off_loops || self.negates_classically(position) {
            lit
        } else if self.options.is_bounded_by_founded_model && occurrence == Occurrence::OnPositiveLoop {
            self.double_negation_as_aggregate(lit)
        } else {
            self.read_in_model(lit)
        }
    }

    /// Writes `not not #count { 1 : lit } >= 1`. The founded model reads it anew, and there the two `not`s cancel.
    fn double_negation_as_aggregate(&mut self, lit: ProgramLit) -> ProgramLit {
        let condition = smallvec![ConditionLit { lit, recursive: true }];
        self.recursive_aggregate(Aggregate {
            meaning: Meaning::Ferraris,
            sign: Sign::NotNot,
            fold: Fold::Sum,
            tuples: vec![Tuple { weight: 1, conditions: smallvec![condition] }],
            accepted: Accepted::between(1, Weight::MAX),
        })
    }

    /// Whether two `not`s cancel at this position, even on a loop.
    pub(super) fn negates_classically(&self, position: Position) -> bool {
        self.options.cancels_double_negation()
            || position == Position::Aggregate && self.options.meaning().negates_classically()
    }

    /// A literal with the truth value of `lit` that gives no support, as `not not lit`.
    pub(super) fn read_in_model(&mut self, lit: ProgramLit) -> ProgramLit {
        if lit.is_negative() || lit.is_constant() {
            return lit;
        }
        *self.double_negations.entry(lit.atom()).or_insert_with(|| in_model(self.sink, lit))
    }

    /// Writes an aggregate on a loop, and returns its literal. All atoms of its component must be known.
    pub(super) fn recursive_aggregate(&mut self, mut aggregate: Aggregate) -> ProgramLit {
        let meaning = aggregate.meaning;
        for tuple in &mut aggregate.tuples {
            for part in tuple.conditions.iter_mut().flatten() {
                let may_become_head =
                    meaning == Meaning::Flp || meaning == Meaning::Ferraris && !part.lit.is_negative();
                if part.recursive && may_become_head {
                    part.recursive = !self.inputs.contains(part.lit.atom(), &self.outputs.externals);
                }
            }
        }
        let lit = self.sink.recursive_aggregate(&aggregate, &mut self.shared_by_aggregates);
        self.has_oversized_aggregate |= lit.is_err();
        lit.unwrap_or(ProgramLit::FALSE)
    }

    /// Makes the atom at which trial runs start to number theirs.
    pub fn begin_trials(&mut self) -> Atom {
        self.sink.new_atom()
    }

    /// Writes out what a trial run has written to a program of its own. `first_atom` is the result of
    /// [`Self::begin_trials`], and no atom may have been made since.
    pub fn adopt(&mut self, program: &Program, outputs: Outputs, first_atom: Atom) {
        for index in first_atom.index() + 1..program.atom_bound() {
            let atom = self.sink.new_atom();
            debug_assert_eq!(atom.index(), index, "a sink numbers its atoms in order");
        }
        program.replay(self.sink);
        self.outputs.externals.extend(outputs.externals);
    }
}
