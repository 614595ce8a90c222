//! A ground program held in flat arrays.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use crate::aggregate::{Aggregate, Shared, lower};
use crate::{Atom, Directive, HeadKind, Label, ProgramLit, Sink, Texts, Weight};

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub kind: HeadKind,
    pub head: &'a [Atom],
    pub body: &'a [ProgramLit],
    /// For a weight rule, its bound and the weight of each body literal.
    pub sum: Option<(Weight, &'a [Weight])>,
}

impl<'a> Rule<'a> {
    pub fn is_constraint(&self) -> bool {
        self.head.is_empty() && self.kind == HeadKind::Disjunction
    }

    /// Whether a true body makes one given atom true.
    pub fn is_definite(&self) -> bool {
        self.head.len() == 1 && self.kind == HeadKind::Disjunction
    }

    pub fn replay(&self, sink: &mut dyn Sink) {
        match self.sum {
            None => sink.rule(self.kind, self.head, self.body),
            Some((bound, _)) => {
                sink.weight_rule(self.head[0], bound, &self.weighted_body().collect::<Vec<_>>())
            }
        }
    }

    /// The weight that the body needs; each literal of a conjunction weighs 1.
    pub fn bound(&self) -> Weight {
        self.sum.map_or(self.body.len() as Weight, |(bound, _)| bound)
    }

    pub fn weighted_body(&self) -> impl Iterator<Item = (ProgramLit, Weight)> + use<'a> {
        let sum = self.sum;
        self.body.iter().enumerate().map(move |(at, &lit)| (lit, sum.map_or(1, |(_, weights)| weights[at])))
    }
}

/// A recursive aggregate as it was given, beside the rules and atoms that translate it.
#[derive(Clone, Debug)]
pub struct Definition {
    pub atom: Atom,
    pub aggregate: Aggregate,
    pub rules: Range<usize>,
    pub inner_atoms: Range<usize>,
}

/// The size of a program at a call of [`Sink::end_step`].
#[derive(Clone, Copy, Debug)]
pub struct Grounding {
    pub rule_count: usize,
    pub atom_bound: usize,
}

/// Where a rule's head and body end; each starts where the previous rule's ends.
#[derive(Clone, Copy, Debug)]
struct RuleEnd {
    head: u32,
    body: u32,
    /// `DISJUNCTION`, `CHOICE`, or the place in `weights` of a weight rule's bound.
    form: u32,
}

const DISJUNCTION: u32 = u32::MAX;
const CHOICE: u32 = u32::MAX - 1;

#[derive(Clone, Debug, Default)]
pub struct Program {
    atoms: usize,
    ends: Vec<RuleEnd>,
    heads: Vec<Atom>,
    bodies: Vec<ProgramLit>,
    weights: Vec<Weight>,
    too_large: bool,
    pub directives: Vec<Directive>,
    pub texts: Arc<Texts>,
    /// One for each of `texts`.
    pub labels: Vec<(Label, ProgramLit)>,
    /// Recursive aggregates are kept only if this starts as `Some`.
    pub definitions: Option<Vec<Definition>>,
    pub keeps_hidden_atoms: bool,
    /// Each origin, after the first rule that has it.
    origins: Vec<(u32, u32)>,
    /// For each `Edge` directive, if there are origins.
    pub edge_origins: Vec<u32>,
    groundings: Vec<Grounding>,
    /// The rules that lost their last head atom, and so became constraints.
    headless: BTreeSet<usize>,
}

impl Program {
    /// The most rules, and the most literals in all bodies together.
    pub const SIZE_LIMIT: usize = 1 << 31;

    /// One more than the greatest atom.
    pub fn atom_bound(&self) -> usize {
        self.atoms + 1
    }

    pub fn rule_count(&self) -> usize {
        self.ends.len()
    }

    /// Whether statements were dropped because a limit was passed.
    pub fn is_too_large(&self) -> bool {
        self.too_large || self.atoms >= Atom::LIMIT
    }

    /// What to tell the user if [`Self::is_too_large`].
    pub fn too_large_message() -> String {
        format!(
            "the ground program is too large: over {} atoms or {} literals",
            Atom::LIMIT,
            Self::SIZE_LIMIT
        )
    }

    #[inline]
    pub fn get(&self, index: usize) -> Rule<'_> {
        let end = self.ends[index];
        let (head, body) = match index.checked_sub(1) {
            Some(previous) => (self.ends[previous].head, self.ends[previous].body),
            None => (0, 0),
        };
        let body = &self.bodies[body as usize..end.body as usize];
        let sum = (end.form < CHOICE).then(|| {
            let weights = &self.weights[end.form as usize..];
            (weights[0], &weights[1..=body.len()])
        });
        let kind = if end.form == CHOICE { HeadKind::Choice } else { HeadKind::Disjunction };
        Rule { kind, head: &self.heads[head as usize..end.head as usize], body, sum }
    }

    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        (0..self.ends.len()).map(|index| self.get(index))
    }

    /// What [`Sink::origin`] said of a rule.
    pub fn origin_of(&self, rule: usize) -> Option<u32> {
        self.origins[..self.origins.partition_point(|&(first, _)| first as usize <= rule)]
            .last()
            .map(|&(_, origin)| origin)
    }

    /// The groundings whose rules the program holds.
    pub fn groundings(&self) -> &[Grounding] {
        &self.groundings
    }

    /// The place among [`Self::groundings`] of the one that wrote a rule.
    pub fn grounding_of(&self, rule: usize) -> usize {
        self.groundings.partition_point(|grounding| grounding.rule_count <= rule)
    }

    /// Every label with its text and condition.
    pub fn labelled(&self) -> impl Iterator<Item = (Label, &str, ProgramLit)> {
        self.labels.iter().enumerate().map(|(index, &(label, lit))| (label, self.texts.get(index), lit))
    }

    /// An empty program over the same atoms.
    pub fn successor(&self) -> Self {
        Self { atoms: self.atoms, ..Self::default() }
    }

    /// Moves the rules, directives and definitions out; atoms and labels stay.
    pub fn take_step(&mut self) -> Self {
        use std::mem::take;
        Self {
            ends: take(&mut self.ends),
            heads: take(&mut self.heads),
            bodies: take(&mut self.bodies),
            weights: take(&mut self.weights),
            directives: take(&mut self.directives),
            origins: take(&mut self.origins),
            edge_origins: take(&mut self.edge_origins),
            groundings: take(&mut self.groundings),
            headless: take(&mut self.headless),
            definitions: self.definitions.as_mut().map(take),
            ..self.successor()
        }
    }

    /// Makes every atom below `bound` exist.
    pub fn reserve_atoms(&mut self, bound: usize) {
        self.atoms = self.atoms.max(bound.saturating_sub(1));
    }

    /// Hands the rules and directives to a sink that already has their atoms.
    pub fn replay(&self, sink: &mut dyn Sink) {
        self.rules().for_each(|rule| rule.replay(sink));
        self.directives.iter().for_each(|&directive| sink.directive(directive));
    }

    /// Lets `edit` remove atoms from a copy of each rule's head. If it returns false, the rule becomes
    /// a choice of nothing, so that all rules keep their numbers. A weight rule must keep its head or go.
    pub fn edit_heads(&mut self, mut edit: impl FnMut(Rule<'_>, &mut Vec<Atom>) -> bool) {
        let mut heads = Vec::with_capacity(self.heads.len());
        let mut ends = Vec::with_capacity(self.ends.len());
        let mut head = Vec::new();
        let mut headless = Vec::new();
        for (rule, &end) in self.rules().zip(&self.ends) {
            rule.head.clone_into(&mut head);
            let mut form = CHOICE;
            if edit(rule, &mut head) {
                debug_assert!(rule.sum.is_none() || head.len() == 1, "a weight rule has lost its head");
                if head.is_empty() && !rule.head.is_empty() {
                    headless.push(ends.len());
                }
                heads.extend(&head);
                form = end.form;
            }
            ends.push(RuleEnd { head: heads.len() as u32, body: end.body, form });
        }
        self.heads = heads;
        self.ends = ends;
        self.headless.extend(headless);
    }

    /// Whether [`Self::edit_heads`] has taken the rule's last head atom.
    pub fn has_lost_head(&self, rule: usize) -> bool {
        self.headless.contains(&rule)
    }

    /// Gives some atoms other numbers, in the rules, the directives and the definitions.
    pub fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        let rename_atom = |atom: &mut Atom| *atom = names.get(atom).copied().unwrap_or(*atom);
        let rename_lit = |lit: &mut ProgramLit| *lit = lit.renamed(names);
        self.heads.iter_mut().for_each(rename_atom);
        self.bodies.iter_mut().for_each(rename_lit);
        for directive in &mut self.directives {
            match directive {
                Directive::Minimize { lit, .. } | Directive::Assume(lit) => rename_lit(lit),
                Directive::Edge { condition, .. } => rename_lit(condition),
                Directive::External(atom, _) | Directive::Project(Some(atom)) => rename_atom(atom),
                Directive::Project(None) => {}
                Directive::Heuristic(heuristic) => {
                    rename_atom(&mut heuristic.atom);
                    rename_lit(&mut heuristic.condition);
                }
            }
        }
        for definition in self.definitions.iter_mut().flatten() {
            for tuple in &mut definition.aggregate.tuples {
                for part in tuple.conditions.iter_mut().flatten() {
                    rename_lit(&mut part.lit);
                }
            }
        }
    }

    #[inline]
    fn has_room(&mut self, literals: usize) -> bool {
        let size = self.ends.len().max(self.bodies.len() + self.heads.len() + literals);
        self.too_large |= size >= Self::SIZE_LIMIT;
        !self.too_large
    }

    #[inline]
    fn close_rule(&mut self, form: u32) {
        self.ends.push(RuleEnd { head: self.heads.len() as u32, body: self.bodies.len() as u32, form });
    }
}

impl Sink for Program {
    fn new_atom(&mut self) -> Atom {
        self.atoms = Atom::LIMIT.min(self.atoms + 1);
        Atom::new(self.atoms)
    }

    fn atom_bound(&self) -> usize {
        Self::atom_bound(self)
    }

    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        debug_assert!(body.iter().all(|lit| !lit.is_constant()), "a constant in the body {body:?}");
        if self.has_room(head.len() + body.len()) {
            self.heads.extend(head.iter().copied());
            self.bodies.extend(body.iter().copied());
            self.close_rule(if kind == HeadKind::Choice { CHOICE } else { DISJUNCTION });
        }
    }

    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]) {
        debug_assert!(bound > 0 && body.iter().all(|&(lit, weight)| !lit.is_constant() && weight > 0));
        if self.has_room(1 + body.len()) {
            let form = self.weights.len() as u32;
            self.heads.push(head);
            self.bodies.extend(body.iter().map(|&(lit, _)| lit));
            self.weights.push(bound);
            self.weights.extend(body.iter().map(|&(_, weight)| weight));
            self.close_rule(form);
        }
    }

    fn directive(&mut self, directive: Directive) {
        if let (Directive::Edge { .. }, Some(&(_, origin))) = (directive, self.origins.last()) {
            self.edge_origins.push(origin);
        }
        self.directives.push(directive);
    }

    fn rule_count(&self) -> usize {
        self.ends.len()
    }

    fn end_step(&mut self) {
        self.groundings.push(Grounding { rule_count: self.ends.len(), atom_bound: self.atom_bound() });
    }

    fn origin(&mut self, origin: u32) {
        let next = self.ends.len() as u32;
        self.origins.pop_if(|(first, _)| *first == next);
        self.origins.push((next, origin));
    }

    fn label(&mut self, label: Label, text: &str, condition: ProgramLit) {
        Arc::make_mut(&mut self.texts).push(text);
        self.labels.push((label, condition));
    }

    fn wants_hidden_atoms(&self) -> bool {
        self.keeps_hidden_atoms
    }

    fn recursive_aggregate(&mut self, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit {
        let (first_rule, first_atom) = (self.rule_count(), self.atom_bound());
        let lit = lower(self, aggregate, shared);
        let Some(mut definitions) = self.definitions.take() else { return lit };
        let atom = self.new_atom();
        match lit {
            ProgramLit::FALSE => {}
            ProgramLit::TRUE => self.normal_rule(atom, &[]),
            _ => self.normal_rule(atom, &[lit]),
        }
        let (rules, inner_atoms) = (first_rule..self.rule_count(), first_atom..atom.index());
        definitions.push(Definition { atom, aggregate: aggregate.clone(), rules, inner_atoms });
        self.definitions = Some(definitions);
        atom.positive()
    }
}
