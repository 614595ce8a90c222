//! Derivations of true atoms, none of which rests on itself.
//!
//! The search goes backwards breadth first, and an atom is settled as soon as one instance has all
//! its looping premises settled. Other premises cannot lead back, and are proven when they are shown.

use std::collections::{BTreeSet, VecDeque};

use hashbrown::{HashMap, HashSet};
use wellset_program::aggregate::Sign;

use super::instances::{Instance, Member, Premise, each_atom};
use super::{Inquiry, signed};
use crate::eval::Run;
use crate::eval::guards::Extremum;
use crate::explain::explanation::{Source, Step, StepKind, add_premise};
use crate::rule::{CollectionKind, Head, Occurrence};
use crate::source::Span;
use crate::syntax::ast::Function;
use crate::term::Value;

const MOST_FALSE_ATOMS: usize = 200;

pub(super) enum Proof<'a> {
    Fact(Span),
    Instance(Instance<'a>),
    /// With the instance that supports it, if any does.
    Assumed(Option<Instance<'a>>),
}

/// Where minimality alone makes atoms true, the search gives way by these degrees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rigour {
    Strict,
    AnyDisjunct,
    AnyAggregate,
}

#[derive(Default)]
struct Search<'a> {
    queue: VecDeque<Value>,
    candidates: Vec<(Value, Option<Instance<'a>>)>,
    /// For each atom that has been queued, the candidates that wait for it.
    waiting: HashMap<Value, Vec<usize>>,
}

impl<'a> Inquiry<'_, 'a> {
    pub(super) fn derivation_tree(&mut self, root: Value) -> Run<Vec<Step>> {
        let mut tree = Tree { steps: Vec::new(), places: HashMap::new(), pending: Vec::new() };
        tree.place(root);
        while let Some(atom) = tree.pending.pop() {
            self.prove(atom)?;
            let (place, proof) = (tree.places[&atom], &self.proofs[&atom]);
            let (kind, source) = self.describe(proof);
            tree.steps[place] = Step::new(self.text(atom), kind, source);
            if let Proof::Instance(instance) = proof {
                self.add_premises(&mut tree, place, &instance.premises);
            }
        }
        Ok(tree.steps)
    }

    /// The facts of the input that make these atoms true, or keep them from being derived.
    pub fn input_facts(&mut self, mut pending: Vec<Value>) -> Run<Vec<Step>> {
        let (mut seen, mut facts) = (HashSet::new(), Vec::new());
        pending.reverse();
        while let Some(atom) = pending.pop() {
            match self.value(atom).filter(|_| seen.insert(atom)) {
                None => continue,
                // A chain of false atoms can be without end.
                Some(false) if seen.len() > MOST_FALSE_ATOMS => continue,
                Some(false) => {
                    self.failures(atom, &mut pending)?;
                    continue;
                }
                Some(true) => {}
            }
            self.prove(atom)?;
            match (self.describe(&self.proofs[&atom]), &self.proofs[&atom]) {
                ((StepKind::Fact, source), _) => {
                    facts.push((atom, Step::new(self.text(atom), StepKind::Fact, source)))
                }
                (_, Proof::Instance(instance)) => each_atom(&instance.premises, &mut |atom, sign, _| {
                    pending.extend((sign == Sign::Plain).then_some(atom))
                }),
                _ => {}
            }
        }
        facts.sort_by(|one, other| self.engine.symbols.compare(one.0, other.0));
        Ok(facts.into_iter().map(|(_, step)| step).collect())
    }

    fn describe(&self, proof: &Proof<'_>) -> (StepKind, Option<Source>) {
        let source = |instance: &Instance<'_>| self.source(instance.rule, &instance.bindings);
        match proof {
            &Proof::Fact(span) => (StepKind::Fact, Some(self.engine.sources.source(span))),
            Proof::Assumed(None) if self.engine.options.has_steps => (StepKind::Inherited, None),
            Proof::Assumed(instance) => (StepKind::SelfSupported, instance.as_ref().map(source)),
            Proof::Instance(instance) => {
                let kind = match instance.rule.head {
                    Head::Atom(_) if instance.rule.is_bodiless => StepKind::Fact,
                    Head::Atom(_) => StepKind::Derived,
                    Head::Directive { .. } => StepKind::External,
                    _ => StepKind::Chosen,
                };
                (kind, Some(source(instance)))
            }
        }
    }

    fn add_premises(&self, tree: &mut Tree, parent: usize, premises: &[Premise<'_>]) {
        for premise in premises {
            match *premise {
                Premise::Atom { atom, sign: Sign::Plain, .. } => {
                    let place = tree.place(atom);
                    tree.steps[parent].premises.push(place);
                }
                Premise::Atom { atom, sign, .. } => {
                    _ = add_premise(
                        &mut tree.steps,
                        parent,
                        Step::new(signed(sign, self.text(atom)), StepKind::Holds, None),
                    )
                }
                Premise::Collection { collection, sign, ref members, .. } => {
                    let literal = signed(sign, self.engine.sources.quote(collection.span));
                    let place =
                        add_premise(&mut tree.steps, parent, Step::new(literal, StepKind::Holds, None));
                    members.iter().for_each(|member| self.add_premises(tree, place, &member.premises));
                    let mut seen = HashSet::new();
                    tree.steps[place].premises.retain(|&premise| seen.insert(premise));
                }
            }
        }
    }

    fn prove(&mut self, root: Value) -> Run {
        let mut search = Search {
            queue: [root].into(),
            waiting: [(root, Vec::new())].into_iter().collect(),
            ..Search::default()
        };
        while !self.proofs.contains_key(&root) {
            match search.queue.pop_front() {
                Some(atom) => self.expand(atom, &mut search)?,
                None => self.give_way(root, &mut search),
            }
            self.engine.tick()?;
        }
        Ok(())
    }

    fn expand(&mut self, atom: Value, search: &mut Search<'a>) -> Run {
        if let Some(&span) = self.trace.facts.get(&atom) {
            self.settle(atom, Proof::Fact(span), search);
            return Ok(());
        }
        self.instances(atom, |this, instance| {
            if instance.is_certain && this.is_ready(&instance, Rigour::Strict) {
                this.settle(atom, Proof::Instance(instance), search);
                return false;
            } else if instance.is_certain {
                each_atom(&instance.premises, &mut |premise, _, is_looping| {
                    if is_looping && this.value(premise) == Some(true) && !this.proofs.contains_key(&premise)
                    {
                        search.queue.extend((!search.waiting.contains_key(&premise)).then_some(premise));
                        search.waiting.entry(premise).or_default().push(search.candidates.len());
                    }
                });
                search.candidates.push((atom, Some(instance)));
            }
            true
        })
    }

    fn give_way(&mut self, root: Value, search: &mut Search<'a>) {
        let open =
            || search.candidates.iter().enumerate().filter(|(_, (atom, _))| !self.proofs.contains_key(atom));
        let ready = |rigour: Rigour| {
            open().rfind(|(_, (_, instance))| {
                instance.as_ref().is_some_and(|instance| self.is_ready(instance, rigour))
            })
        };
        let lenient =
            ready(Rigour::AnyDisjunct).or_else(|| ready(Rigour::AnyAggregate)).map(|(place, _)| place);
        let (atom, instance) =
            lenient.or(open().next_back().map(|(place, _)| place)).map_or((root, None), |place| {
                let (atom, instance) = &mut search.candidates[place];
                (*atom, instance.take())
            });
        let proof = match instance {
            Some(instance) if lenient.is_some() => Proof::Instance(instance),
            other => Proof::Assumed(other),
        };
        self.settle(atom, proof, search);
    }

    fn settle(&mut self, atom: Value, proof: Proof<'a>, search: &mut Search<'a>) {
        let mut settled = VecDeque::from([(atom, proof)]);
        while let Some((atom, mut proof)) = settled.pop_front() {
            if self.proofs.contains_key(&atom) {
                continue;
            }
            if let Proof::Instance(instance) = &mut proof {
                for premise in &mut instance.premises {
                    let Premise::Collection { collection, members, .. } = premise else { continue };
                    members.retain(|member| self.is_settled(member));
                    // Of a minimum or a maximum, the one tuple that gives the value is enough.
                    if let CollectionKind::Aggregate(function) = collection.kind
                        && let Some(extremum) = Extremum::of(function)
                    {
                        let value = |member: &Member<'_>| {
                            member.tuple.first().copied().unwrap_or(extremum.of_nothing())
                        };
                        *members = Vec::from_iter(members.drain(..).min_by(|one, other| {
                            extremum.compare(self.engine.symbols, value(one), value(other))
                        }));
                    }
                }
            }
            self.proofs.insert(atom, proof);
            for place in search.waiting.get_mut(&atom).map(std::mem::take).unwrap_or_default() {
                let (head, instance) = &mut search.candidates[place];
                settled.extend(
                    instance
                        .take_if(|instance| self.is_ready(instance, Rigour::Strict))
                        .map(|instance| (*head, Proof::Instance(instance))),
                );
            }
        }
    }

    fn is_settled(&self, member: &Member<'_>) -> bool {
        let mut is_settled = member.is_certain;
        each_atom(&member.premises, &mut |atom, sign, is_looping| {
            is_settled &= if is_looping {
                self.proofs.contains_key(&atom)
            } else {
                sign != Sign::Plain || self.value(atom) == Some(true)
            };
        });
        is_settled
    }

    fn is_ready(&self, instance: &Instance<'_>, rigour: Rigour) -> bool {
        let is_ready = |premise: &Premise<'_>| match premise {
            Premise::Atom { atom, sign: Sign::Plain, is_looping: true } => self.proofs.contains_key(atom),
            Premise::Collection { collection, sign: Sign::Plain, guards, members }
                if collection.occurrence == Occurrence::Looping && rigour < Rigour::AnyAggregate =>
            {
                let CollectionKind::Aggregate(function) = collection.kind else {
                    return members.iter().all(|member| self.is_settled(member) || !member.is_certain);
                };
                let tuples = members
                    .iter()
                    .filter(|member| self.is_settled(member))
                    .map(|member| member.tuple.as_slice())
                    .collect();
                guards.iter().all(|&(comparison, bound)| {
                    comparison.accepts(self.compare_aggregate(function, &tuples, bound))
                })
            }
            _ => true,
        };
        (!instance.is_contested || rigour > Rigour::Strict) && instance.premises.iter().all(is_ready)
    }

    fn compare_aggregate(
        &self,
        function: Function,
        tuples: &BTreeSet<&[Value]>,
        bound: Value,
    ) -> std::cmp::Ordering {
        let (symbols, firsts) =
            (&*self.engine.symbols, tuples.iter().filter_map(|tuple| tuple.first().copied()));
        if let Some(extremum) = Extremum::of(function) {
            return symbols.compare(
                firsts.fold(extremum.of_nothing(), |best, value| extremum.best(symbols, best, value)),
                bound,
            );
        }
        let weights = firsts
            .filter_map(|value| symbols.as_number(value))
            .filter(|&weight| weight > 0 || function == Function::Sum);
        let sum: i128 =
            if function == Function::Count { tuples.len() as i128 } else { weights.map(i128::from).sum() };
        symbols
            .as_number(bound)
            .map_or_else(|| symbols.compare(Value::ZERO, bound), |bound| sum.cmp(&bound.into()))
    }
}

struct Tree {
    steps: Vec<Step>,
    places: HashMap<Value, usize>,
    /// The atoms whose steps are still blank.
    pending: Vec<Value>,
}

impl Tree {
    fn place(&mut self, atom: Value) -> usize {
        *self.places.entry(atom).or_insert_with(|| {
            self.pending.push(atom);
            self.steps.push(Step::new(String::new(), StepKind::Derived, None));
            self.steps.len() - 1
        })
    }
}
