//! Finds for each true atom a derivation that does not rest on the atom itself.
//!
//! The search goes backwards from the atom, breadth first. An atom is proven as soon as one of its
//! instances has all its looping premises proven. The other premises cannot lead back to it, so they are
//! proven only when they are shown.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use hashbrown::HashMap;
use wellset_program::aggregate::Sign;

use super::explanation::{Step, StepKind};
use super::inquiry::Inquiry;
use super::instances::Instance;
use super::premise::{CollectionPremise, Member, Premise, atoms_in};
use crate::eval::EvalResult;
use crate::eval::aggregate::Operation;
use crate::rule::{CollectionKind, GroundGuard, Head, Occurrence};
use crate::source::Span;
use crate::term::Value;

/// Why an atom is true.
pub(super) enum Proof<'a> {
    /// It stands in the input as a fact.
    Fact(Span),
    /// This instance derives it from atoms that were proven before it.
    Instance(Instance<'a>),
    /// It has no such derivation. The instance, if there is one, supports it only around a loop.
    Assumed(Option<Instance<'a>>),
}

impl Proof<'_> {
    /// The node of an explanation for the proven atom, without its premises.
    pub fn node(&self, atom: Value, inquiry: &Inquiry<'_, '_>) -> Step {
        let kind = match self {
            Self::Fact(_) => StepKind::Fact,
            Self::Instance(Instance { rule, .. }) => match rule.head {
                Head::Atom(_) if rule.is_bodiless => StepKind::Fact,
                Head::Atom(_) => StepKind::Derived,
                Head::Directive { .. } => StepKind::External,
                Head::Choice(_) | Head::Disjunction { .. } | Head::Constraint | Head::Theory(_) => {
                    StepKind::Chosen
                }
            },
            Self::Assumed(None) if inquiry.instantiator.options.has_steps => StepKind::Inherited,
            Self::Assumed(_) => StepKind::SelfSupported,
        };
        let source = match self {
            Self::Fact(span) => Some(inquiry.sources().source(*span)),
            Self::Instance(instance) | Self::Assumed(Some(instance)) => {
                Some(inquiry.describe(instance.rule, &instance.variable_values))
            }
            Self::Assumed(None) => None,
        };
        Step::new(inquiry.text(atom), kind, source)
    }
}

/// What is asked of an instance before it counts as a proof. Some atoms are true only because a model must
/// be minimal, and have no strict proof. For those the search lowers its standard, in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standard {
    Strict,
    /// A disjunction may have other true atoms.
    AnyDisjunct,
    /// Besides, a recursive aggregate need not hold by proven atoms alone.
    AnyAggregate,
}

/// The proofs that have been found in one model. Each rests only on earlier ones.
#[derive(Default)]
pub(super) struct Proofs<'a> {
    by_atom: HashMap<Value, Proof<'a>>,
}

impl<'a> Proofs<'a> {
    /// The proof of a true atom. It is searched for unless it is known.
    pub fn prove(&mut self, root: Value, inquiry: &mut Inquiry<'_, 'a>) -> EvalResult<&Proof<'a>> {
        let mut search = Search::new(root, self);
        while !search.proofs.contains(root) {
            match search.unexpanded.pop_front() {
                Some(atom) => search.expand(atom, inquiry)?,
                None => search.lower_standard(root, inquiry),
            }
            inquiry.instantiator.count_work()?;
        }
        Ok(&self.by_atom[&root])
    }

    fn contains(&self, atom: Value) -> bool {
        self.by_atom.contains_key(&atom)
    }

    /// Whether the instance proves its head, given the proofs so far.
    fn suffice_for(&self, instance: &Instance<'_>, standard: Standard, inquiry: &Inquiry<'_, '_>) -> bool {
        if instance.has_other_true_head && standard == Standard::Strict {
            return false;
        }
        instance.premises.iter().all(|premise| match premise {
            Premise::Atom(read) => {
                read.sign != Sign::Plain || !read.is_on_positive_loop || self.contains(read.atom)
            }
            Premise::Collection(group) => {
                let needs_support =
                    group.sign == Sign::Plain && group.collection.occurrence == Occurrence::OnPositiveLoop;
                !needs_support || standard == Standard::AnyAggregate || self.suffice_for_group(group, inquiry)
            }
            Premise::Theory { .. } => true,
        })
    }

    /// Whether a recursive collection holds by its proven members alone.
    fn suffice_for_group(&self, group: &CollectionPremise<'_>, inquiry: &Inquiry<'_, '_>) -> bool {
        let is_proven = |member: &Member<'_>| self.suffice_for_member(member, inquiry);
        let CollectionKind::Aggregate(function) = group.collection.kind else {
            return group.members.iter().all(|member| !member.is_certain || is_proven(member));
        };
        let proven = group.members.iter().filter(|member| is_proven(member));
        let tuples: BTreeSet<&[Value]> = proven.map(|member| member.tuple.as_slice()).collect();
        group.guards.iter().all(|&GroundGuard { comparison, bound }| {
            let firsts = tuples.iter().map(|tuple| tuple.first().copied());
            comparison.accepts(Operation::of(function).compare_value(firsts, bound, inquiry.symbols()))
        })
    }

    /// Whether the member is true, with all its looping atoms proven.
    fn suffice_for_member(&self, member: &Member<'_>, inquiry: &Inquiry<'_, '_>) -> bool {
        member.is_certain
            && atoms_in(&member.premises).iter().all(|read| {
                if read.is_on_positive_loop {
                    self.contains(read.atom)
                } else {
                    read.sign != Sign::Plain || inquiry.is_true(read.atom)
                }
            })
    }

    /// Cuts the instance's collections down to the members that its proof may show.
    fn keep_proven_members(&self, instance: &mut Instance<'_>, inquiry: &Inquiry<'_, '_>) {
        for premise in &mut instance.premises {
            let Premise::Collection(CollectionPremise { collection, members, .. }) = premise else {
                continue;
            };
            members.retain(|member| self.suffice_for_member(member, inquiry));
            // Of a minimum or a maximum, the one member that gives the value is enough.
            if let CollectionKind::Aggregate(function) = collection.kind
                && let Some(extremum) = Operation::of(function).as_extremum()
            {
                let value =
                    |member: &Member<'_>| member.tuple.first().copied().unwrap_or(extremum.of_nothing());
                let best = members
                    .drain(..)
                    .min_by(|one, other| extremum.compare(value(one), value(other), inquiry.symbols()));
                members.extend(best);
            }
        }
    }
}

/// An instance with a true body that waits for the proofs of some premises.
struct Candidate<'a> {
    head: Value,
    /// It is taken out when it becomes a proof.
    instance: Option<Instance<'a>>,
}

/// The search for the proof of one atom.
struct Search<'p, 'a> {
    proofs: &'p mut Proofs<'a>,
    /// The atoms whose instances have not been looked at yet.
    unexpanded: VecDeque<Value>,
    candidates: Vec<Candidate<'a>>,
    /// For each atom that has been queued, the places of the candidates that wait for it.
    waiting: HashMap<Value, Vec<usize>>,
}

impl<'p, 'a> Search<'p, 'a> {
    fn new(root: Value, proofs: &'p mut Proofs<'a>) -> Self {
        Self {
            proofs,
            unexpanded: VecDeque::from([root]),
            candidates: Vec::new(),
            waiting: HashMap::from([(root, Vec::new())]),
        }
    }

    /// Proves the atom if that is possible now, and else makes its instances candidates.
    fn expand(&mut self, atom: Value, inquiry: &mut Inquiry<'_, 'a>) -> EvalResult {
        if let Some(&span) = inquiry.trace.facts.get(&atom) {
            self.accept(atom, Proof::Fact(span), inquiry);
            return Ok(());
        }
        inquiry.each_instance(atom, |inquiry, instance| {
            if !instance.is_certain {
                return ControlFlow::Continue(());
            }
            if self.proofs.suffice_for(&instance, Standard::Strict, inquiry) {
                self.accept(atom, Proof::Instance(instance), inquiry);
                return ControlFlow::Break(());
            }
            self.add_candidate(atom, instance, inquiry);
            ControlFlow::Continue(())
        })
    }

    fn add_candidate(&mut self, head: Value, instance: Instance<'a>, inquiry: &Inquiry<'_, '_>) {
        for read in atoms_in(&instance.premises) {
            if !read.is_on_positive_loop || !inquiry.is_true(read.atom) || self.proofs.contains(read.atom) {
                continue;
            }
            if !self.waiting.contains_key(&read.atom) {
                self.unexpanded.push_back(read.atom);
            }
            self.waiting.entry(read.atom).or_default().push(self.candidates.len());
        }
        self.candidates.push(Candidate { head, instance: Some(instance) });
    }

    /// Proves one atom by a lower standard, or else assumes one, when no strict proof is left to find.
    fn lower_standard(&mut self, root: Value, inquiry: &Inquiry<'_, '_>) {
        for standard in [Standard::AnyDisjunct, Standard::AnyAggregate] {
            for candidate in self.candidates.iter_mut().rev() {
                let head = candidate.head;
                if !self.proofs.contains(head)
                    && let Some(instance) = candidate
                        .instance
                        .take_if(|instance| self.proofs.suffice_for(instance, standard, inquiry))
                {
                    self.accept(head, Proof::Instance(instance), inquiry);
                    return;
                }
            }
        }
        let last_unproven =
            self.candidates.iter_mut().rfind(|candidate| !self.proofs.contains(candidate.head));
        let (atom, instance) = match last_unproven {
            Some(candidate) => (candidate.head, candidate.instance.take()),
            None => (root, None),
        };
        self.accept(atom, Proof::Assumed(instance), inquiry);
    }

    /// Records a proof, and those of all candidates that it completes in turn.
    fn accept(&mut self, atom: Value, proof: Proof<'a>, inquiry: &Inquiry<'_, '_>) {
        let mut accepted = VecDeque::from([(atom, proof)]);
        while let Some((atom, mut proof)) = accepted.pop_front() {
            if self.proofs.contains(atom) {
                continue;
            }
            if let Proof::Instance(instance) = &mut proof {
                self.proofs.keep_proven_members(instance, inquiry);
            }
            self.proofs.by_atom.insert(atom, proof);
            let Some(waiting) = self.waiting.get_mut(&atom) else { continue };
            for place in waiting.drain(..) {
                let Candidate { head, instance } = &mut self.candidates[place];
                let completed =
                    instance.take_if(|instance| self.proofs.suffice_for(instance, Standard::Strict, inquiry));
                if let Some(instance) = completed {
                    accepted.push_back((*head, Proof::Instance(instance)));
                }
            }
        }
    }
}
