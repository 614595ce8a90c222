//! A ground program in memory: the [`Sink`] that the solver reads.

mod arrays;
mod idle_heads;
mod kleene;
mod origins;
mod rule;

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use crate::aggregate::{Aggregate, Shared, TooLarge, lower};
use crate::implicit::Implicit;
use crate::integers::Integers;
use crate::theory::Theory;
use crate::{Atom, Coin, Directive, External, HeadKind, LabelKind, ProgramLit, Sink, Texts, Weight};
use arrays::RuleArrays;
use origins::Origins;
pub use rule::{Rule, WeightSum};

/// A recursive aggregate as the grounder gave it, with the rules and atoms that translate it.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The atom that stands for the aggregate in other rules.
    pub atom: Atom,
    pub aggregate: Aggregate,
    /// The indices of the rules that define `atom`.
    pub rules: Range<usize>,
    /// The auxiliary atoms that those rules have added.
    pub inner_atoms: Range<usize>,
}

/// A label without its text, which has the same index in [`Program::texts`].
#[derive(Clone, Copy, Debug)]
pub struct StoredLabel {
    pub kind: LabelKind,
    /// The label applies in the models that have this literal.
    pub condition: ProgramLit,
}

/// The size of a program at the end of one call of the grounder, which [`Sink::end_step`] marks.
#[derive(Clone, Copy, Debug)]
pub struct Grounding {
    pub rule_count: usize,
    pub atom_bound: usize,
}

/// The rules, directives and theory atoms of the current step, and the atoms, labels and coins of all steps so far.
#[derive(Clone, Debug, Default)]
pub struct Program {
    atom_count: usize,
    rules: RuleArrays,
    /// Whether a rule was dropped because of [`Self::SIZE_LIMIT`].
    is_full: bool,
    pub directives: Vec<Directive>,
    pub implicit: Implicit,
    pub theory: Arc<Theory>,
    /// What the built-in theory atoms say, once they have been read.
    pub integers: Option<Integers>,
    /// The text of each label.
    pub texts: Arc<Texts>,
    /// The kind and the condition of each label.
    pub labels: Vec<StoredLabel>,
    pub coins: Vec<Coin>,
    /// The recursive aggregates. They are recorded only if the caller first sets this to `Some`.
    pub definitions: Option<Vec<Definition>>,
    /// The answer to [`Sink::wants_hidden_atoms`].
    pub keeps_hidden_atoms: bool,
    origins: Origins,
    /// The origin of each `Edge` directive. Empty if no origins are given.
    pub edge_origins: Vec<u32>,
    groundings: Vec<Grounding>,
}

impl Program {
    /// The limit on the number of rules, and on the number of literals in all rules together.
    pub const SIZE_LIMIT: usize = 1 << 31;

    /// One more than the greatest atom.
    pub fn atom_bound(&self) -> usize {
        self.atom_count + 1
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The rule with this index.
    #[inline(always)]
    pub fn rule_at(&self, index: usize) -> Rule<'_> {
        self.rules.get(index)
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        (0..self.rules.len()).map(|index| self.rule_at(index))
    }

    /// Every label with its text and its condition.
    pub fn labelled(&self) -> impl Iterator<Item = (LabelKind, &str, ProgramLit)> {
        let labels = self.labels.iter().enumerate();
        labels.map(|(index, label)| (label.kind, self.texts.get(index), label.condition))
    }

    /// The number that [`Sink::origin`] gave last before the rule.
    pub fn origin_of(&self, rule: usize) -> Option<u32> {
        self.origins.of_rule(rule)
    }

    /// Gives the origins of the rules, the edges and the lazy constraints new numbers.
    pub fn renumber_origins(&mut self, mut new_number: impl FnMut(u32) -> u32) {
        self.origins.renumber(&mut new_number);
        let of_lazy = self.implicit.lazy.iter_mut().flat_map(|lazy| &mut lazy.origins).flatten();
        for origin in self.edge_origins.iter_mut().chain(of_lazy) {
            *origin = new_number(*origin);
        }
    }

    /// The number of rules and of their literals together.
    pub fn size(&self) -> usize {
        self.rules.len() + self.rules.size_with(0)
    }

    /// The calls of the grounder whose rules the program holds.
    pub fn groundings(&self) -> &[Grounding] {
        &self.groundings
    }

    /// The index in [`Self::groundings`] of the call that wrote a rule.
    pub fn grounding_of(&self, rule: usize) -> usize {
        self.groundings.partition_point(|grounding| grounding.rule_count <= rule)
    }

    /// Whether a limit was passed. The program is then incomplete, and must not be used.
    pub fn is_too_large(&self) -> bool {
        self.is_full || self.atom_count >= Atom::LIMIT
    }

    /// What to tell the user if [`Self::is_too_large`].
    pub fn too_large_message() -> String {
        format!(
            "the ground program is too large: over {} atoms or {} literals",
            Atom::LIMIT,
            Self::SIZE_LIMIT
        )
    }

    /// An empty program over the same atoms.
    pub fn successor(&self) -> Self {
        Self { atom_count: self.atom_count, ..Self::default() }
    }

    /// Moves all that belongs to the current step into a program of its own. Atoms, labels and coins stay.
    pub fn take_step(&mut self) -> Self {
        Self {
            rules: take(&mut self.rules),
            directives: take(&mut self.directives),
            implicit: take(&mut self.implicit),
            theory: take(&mut self.theory),
            integers: self.integers.take(),
            definitions: self.definitions.as_mut().map(take),
            origins: take(&mut self.origins),
            edge_origins: take(&mut self.edge_origins),
            groundings: take(&mut self.groundings),
            ..self.successor()
        }
    }

    /// Makes every atom below `bound` exist.
    pub fn reserve_atoms(&mut self, bound: usize) {
        self.atom_count = self.atom_count.max(bound.saturating_sub(1));
    }

    /// Hands the rules, directives and theory atoms to a sink that already has their atoms.
    pub fn replay(&self, sink: &mut dyn Sink) {
        for rule in self.rules() {
            rule.replay(sink);
        }
        for &directive in &self.directives {
            sink.directive(directive);
        }
        sink.theory().extend(&self.theory);
    }

    /// Lets `edit` remove atoms from a copy of each rule's head, and say whether the rule is kept.
    ///
    /// A rule that is not kept becomes `{} :- body.`, which says nothing, so all rules keep their indices.
    /// A weight rule that is kept must also keep its head.
    pub fn edit_heads(&mut self, edit: impl FnMut(Rule<'_>, &mut Vec<Atom>) -> bool) {
        self.rules.edit_heads(edit);
    }

    /// Whether [`Self::edit_heads`] has kept the rule but taken its last head atom.
    pub fn has_lost_head(&self, rule: usize) -> bool {
        self.rules.has_lost_head(rule)
    }

    /// Takes out of all heads each atom that no rule can derive, if it is declared external or its number
    /// is below `first_new`. Every rule keeps its index.
    pub fn drop_idle_heads(&mut self, first_new: usize) {
        let externals = self.declared_externals();
        if externals.is_empty() && first_new <= 1 {
            return;
        }
        let is_input = |atom: Atom| atom.index() < first_new || externals.contains(&atom);
        let idle = idle_heads::idle_atoms(self.rules(), is_input);
        if idle.is_empty() {
            return;
        }
        self.edit_heads(|rule, head| {
            head.retain(|atom| !idle.contains(atom));
            // With a smaller head, a tautology could start to exclude models.
            head.len() == rule.head.len() || !idle_heads::is_tautology(rule)
        });
    }

    /// Declares the step's theory atoms as free externals, except for those that are in a head, are declared
    /// already, lie below `first_new`, or belong to an integer constraint that is not strict.
    pub fn free_theory_atoms(&mut self, first_new: usize) {
        if self.theory.atoms().is_empty() {
            return;
        }
        let mut is_settled = FixedBitSet::with_capacity(self.atom_bound().saturating_sub(first_new));
        let heads = self.rules().flat_map(|rule| rule.head).copied();
        let constraints = self.integers.iter().flat_map(|integers| &integers.constraints);
        let imposed = constraints.filter(|next| !next.is_strict).map(|next| next.lit.atom());
        let settled = heads.chain(imposed).chain(self.declared_externals());
        is_settled.extend(settled.filter_map(|atom| atom.index().checked_sub(first_new)));
        for atom in self.theory.atoms().iter().filter_map(|theory_atom| theory_atom.atom) {
            if atom.index().checked_sub(first_new).is_some_and(|offset| !is_settled.put(offset)) {
                self.directives.push(Directive::External(atom, External::Free));
            }
        }
    }

    /// The atoms of the step's `External` directives.
    fn declared_externals(&self) -> HashSet<Atom> {
        let mut externals = HashSet::new();
        for directive in &self.directives {
            if let &Directive::External(atom, _) = directive {
                externals.insert(atom);
            }
        }
        externals
    }

    /// Replaces each atom that has a new number in `names`, wherever the step has it.
    pub fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        self.rules.rename(names);
        self.implicit.rename(names);
        for directive in &mut self.directives {
            directive.rename(names);
        }
        for definition in self.definitions.iter_mut().flatten() {
            definition.aggregate.rename(names);
        }
        if let Some(integers) = &mut self.integers {
            integers.rename(names);
        }
    }

    /// Whether a rule with this many literals still fits. Once one does not, no later rule does.
    #[inline]
    fn has_room(&mut self, lits: usize) -> bool {
        self.is_full |= self.rules.size_with(lits) >= Self::SIZE_LIMIT;
        !self.is_full
    }
}

impl Sink for Program {
    fn new_atom(&mut self) -> Atom {
        self.atom_count = Atom::LIMIT.min(self.atom_count + 1);
        Atom::new(self.atom_count)
    }

    fn atom_bound(&self) -> usize {
        Self::atom_bound(self)
    }

    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        debug_assert!(body.iter().all(|lit| !lit.is_constant()), "a constant in the body {body:?}");
        if self.has_room(head.len() + body.len()) {
            self.rules.push(kind, head, body);
        }
    }

    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]) {
        debug_assert!(bound > 0 && body.iter().all(|&(lit, weight)| !lit.is_constant() && weight > 0));
        if self.has_room(1 + body.len()) {
            self.rules.push_weight_rule(head, bound, body);
        }
    }

    fn recursive_aggregate(
        &mut self,
        aggregate: &Aggregate,
        shared: &mut Shared,
    ) -> Result<ProgramLit, TooLarge> {
        let first_rule = self.rule_count();
        let first_atom = self.atom_bound();
        let lit = lower(self, aggregate, shared)?;
        let Some(mut definitions) = self.definitions.take() else {
            return Ok(lit);
        };
        // `lit` may be a constant or may have other uses, and a definition needs an atom of its own.
        let atom = self.new_atom();
        match lit {
            ProgramLit::FALSE => {}
            ProgramLit::TRUE => self.normal_rule(atom, &[]),
            _ => self.normal_rule(atom, &[lit]),
        }
        definitions.push(Definition {
            atom,
            aggregate: aggregate.clone(),
            rules: first_rule..self.rule_count(),
            inner_atoms: first_atom..atom.index(),
        });
        self.definitions = Some(definitions);
        Ok(atom.positive())
    }

    fn directive(&mut self, directive: Directive) {
        // `--explain` needs the origin of each directive that it can blame.
        match directive {
            Directive::Edge { .. } => self.edge_origins.extend(self.origins.current()),
            Directive::External(..)
            | Directive::Minimize { .. }
            | Directive::Project(_)
            | Directive::Assume(_)
            | Directive::Heuristic(_) => {}
        }
        self.directives.push(directive);
    }

    fn theory(&mut self) -> &mut Theory {
        Arc::make_mut(&mut self.theory)
    }

    fn implicit(&mut self) -> Option<&mut Implicit> {
        Some(&mut self.implicit)
    }

    fn coin(&mut self, coin: Coin) {
        self.coins.push(coin);
    }

    fn label(&mut self, label: LabelKind, text: &str, condition: ProgramLit) {
        Arc::make_mut(&mut self.texts).push(text);
        self.labels.push(StoredLabel { kind: label, condition });
    }

    fn rule_count(&self) -> usize {
        Self::rule_count(self)
    }

    fn end_step(&mut self) {
        self.groundings.push(Grounding { rule_count: self.rules.len(), atom_bound: self.atom_bound() });
    }

    fn origin(&mut self, origin: u32) {
        self.origins.start_run(self.rules.len(), origin);
    }

    fn wants_hidden_atoms(&self) -> bool {
        self.keeps_hidden_atoms
    }
}
