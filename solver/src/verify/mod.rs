//! Checks a model against the definition of its semantics, on the ground program.
//!
//! Nothing here is shared with the search or with the translation of aggregates: a recursive
//! aggregate is read as it was given, and minimality is asked of another SAT solver.

mod circuit;
mod minimal;
mod three_valued;

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use wellset_program::aggregate::{Aggregate, Condition, Fold, Sign};
use wellset_program::{Atom, Definition, Directive, Graph, HeadKind, Program, ProgramLit, Rule, Weight};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("the model violates a rule")]
    ViolatedRule,
    #[error("the model misjudges an aggregate")]
    WrongAggregate,
    #[error("atom {} of the model has no support", .0.index())]
    Unsupported(Atom),
    #[error("the model is not minimal")]
    NotMinimal,
    #[error("the model's edges have a cycle")]
    CyclicEdges,
    #[error("the model costs {0:?}, which is not what was reported")]
    WrongCosts(Vec<i128>),
    #[error("atom {} has another value than the definition gives it", .0.index())]
    WrongValue(Atom),
}

/// A ground program as the definitions see it.
pub struct Verifier<'a> {
    /// Without the rules that translate an aggregate.
    rules: Vec<Rule<'a>>,
    aggregates: Vec<&'a Definition>,
    directives: Vec<Directive>,
    /// Without the atoms inside an aggregate's translation.
    atoms: Vec<Atom>,
    /// The externals that no rule derives.
    inputs: FixedBitSet,
    atom_bound: usize,
}

fn contains(set: &FixedBitSet, lit: ProgramLit) -> bool {
    (lit.is_constant() || set.contains(lit.atom().index())) != lit.is_negative()
}

fn reaches_bound(rule: &Rule<'_>, counts: impl Fn(ProgramLit) -> bool) -> bool {
    rule.weighted_body().filter(|&(lit, _)| counts(lit)).map(|(_, weight)| weight).sum::<Weight>()
        >= rule.bound()
}

/// The weights of the tuples that have a condition whose literals all count.
fn weights<'a>(
    aggregate: &'a Aggregate,
    counts: impl Fn(ProgramLit) -> bool + 'a,
) -> impl Iterator<Item = Weight> + 'a {
    let holds = move |condition: &Condition| condition.iter().all(|part| counts(part.lit));
    aggregate.tuples.iter().filter(move |tuple| tuple.conditions.iter().any(&holds)).map(|tuple| tuple.weight)
}

fn is_satisfied(aggregate: &Aggregate, model: &FixedBitSet) -> bool {
    let weights = weights(aggregate, |lit| contains(model, lit));
    let value =
        if aggregate.fold == Fold::Sum { weights.sum() } else { weights.min().unwrap_or(Weight::MAX) };
    aggregate.accepted.contains(value) != (aggregate.sign == Sign::Not)
}

impl<'a> Verifier<'a> {
    /// The steps must have been made with their definitions kept.
    pub fn new(steps: impl IntoIterator<Item = &'a Program>) -> Self {
        let (rules, aggregates, directives, atoms, inputs) = Default::default();
        let mut verifier = Self { rules, aggregates, directives, atoms, inputs, atom_bound: 1 };
        let mut inner_atoms = FixedBitSet::new();
        for step in steps {
            let mut inner_rules = FixedBitSet::with_capacity(step.rule_count());
            verifier.atom_bound = step.atom_bound();
            inner_atoms.grow(step.atom_bound());
            for definition in step.definitions.iter().flatten() {
                inner_rules.extend(definition.rules.clone());
                inner_atoms.extend(definition.inner_atoms.clone());
                verifier.aggregates.push(definition);
            }
            verifier.rules.extend(inner_rules.zeroes().map(|rule| step.get(rule)));
            verifier.directives.extend(&step.directives);
        }
        verifier.atoms = inner_atoms.zeroes().skip(1).map(Atom::new).collect();
        verifier.inputs.grow(verifier.atom_bound);
        for directive in &verifier.directives {
            if let Directive::External(atom, _) = directive {
                verifier.inputs.insert(atom.index());
            }
        }
        verifier
            .rules
            .iter()
            .flat_map(|rule| rule.head)
            .for_each(|head| verifier.inputs.remove(head.index()));
        verifier
    }

    fn set_of(&self, has: impl Fn(Atom) -> bool) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.atom_bound);
        set.extend(self.atoms.iter().filter(|&&atom| has(atom)).map(|atom| atom.index()));
        set
    }

    /// Checks a supported model and, unless they are empty, its costs.
    pub fn supported(&self, is_true: impl Fn(Atom) -> bool, costs: &[Weight]) -> Result<(), Rejection> {
        let model = self.set_of(is_true);
        let mut supported = self.inputs.clone();
        for rule in self.rules.iter().filter(|rule| reaches_bound(rule, |lit| contains(&model, lit))) {
            let true_heads: BTreeSet<usize> =
                rule.head.iter().map(|head| head.index()).filter(|&head| model[head]).collect();
            match (rule.kind, true_heads.len()) {
                (HeadKind::Disjunction, 0) => return Err(Rejection::ViolatedRule),
                (HeadKind::Disjunction, 2..) => {}
                _ => supported.extend(true_heads),
            }
        }
        for definition in &self.aggregates {
            if model[definition.atom.index()] != is_satisfied(&definition.aggregate, &model) {
                return Err(Rejection::WrongAggregate);
            }
            supported.insert(definition.atom.index());
        }
        match model.difference(&supported).next() {
            Some(atom) => Err(Rejection::Unsupported(Atom::new(atom))),
            None => self.directives_hold(&model, costs),
        }
    }

    /// Checks a stable model and, unless they are empty, its costs.
    pub fn stable(&self, is_true: impl Fn(Atom) -> bool, costs: &[Weight]) -> Result<(), Rejection> {
        self.supported(&is_true, costs)?;
        if minimal::has_closed_subset(self, &self.set_of(is_true)) {
            Err(Rejection::NotMinimal)
        } else {
            Ok(())
        }
    }

    fn directives_hold(&self, model: &FixedBitSet, reported: &[Weight]) -> Result<(), Rejection> {
        let mut costs: BTreeMap<i64, i128> = BTreeMap::new();
        let (mut nodes, mut edges) = (BTreeMap::new(), Vec::new());
        for directive in &self.directives {
            match *directive {
                Directive::Minimize { priority, lit, weight } => {
                    *costs.entry(priority).or_default() +=
                        i128::from(weight) * i128::from(contains(model, lit))
                }
                Directive::Edge { from, to, condition } if contains(model, condition) => {
                    let [from, to] = [from, to].map(|node| {
                        let next = nodes.len() as u32;
                        *nodes.entry(node).or_insert(next)
                    });
                    edges.push((from, to));
                }
                _ => {}
            }
        }
        let costs: Vec<i128> = costs.into_values().rev().collect();
        if !reported.is_empty() && !costs.iter().copied().eq(reported.iter().map(|&cost| i128::from(cost))) {
            return Err(Rejection::WrongCosts(costs));
        }
        if Graph::from_pairs(nodes.len(), &edges).components().is_cyclic.contains(&true) {
            Err(Rejection::CyclicEdges)
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use wellset_program::Sink;
    use wellset_program::aggregate::{Accepted, ConditionLit, Meaning, Tuple};
    use wellset_program::format::AspifReader;

    use super::*;

    /// Atoms must first occur in the order of their numbers.
    fn program(statements: &str) -> Program {
        let mut program = Program::default();
        program.definitions = Some(Vec::new());
        AspifReader::new(format!("asp 1 0 0\n{statements}\n0").into_bytes())
            .unwrap()
            .step(&mut program)
            .unwrap();
        program
    }

    fn stable(program: &Program, model: &[usize], costs: &[Weight]) -> Result<(), Rejection> {
        Verifier::new([program]).stable(|atom| model.contains(&atom.index()), costs)
    }

    #[test]
    fn each_kind_of_wrong_two_valued_model_is_rejected() {
        let positive_loop = program("1 0 1 1 0 1 2  1 0 1 2 0 1 1");
        assert_eq!(stable(&positive_loop, &[], &[]), Ok(()));
        assert_eq!(stable(&positive_loop, &[1], &[]), Err(Rejection::ViolatedRule));
        assert_eq!(stable(&positive_loop, &[1, 2], &[]), Err(Rejection::NotMinimal));
        let disjunction = program("1 0 2 1 2 0 0  2 0 1 1 5  8 0 0 1 2");
        assert_eq!(stable(&disjunction, &[1], &[5]), Ok(()));
        assert_eq!(stable(&disjunction, &[1], &[4]), Err(Rejection::WrongCosts(vec![5])));
        assert_eq!(stable(&disjunction, &[2], &[0]), Err(Rejection::CyclicEdges));
        assert_eq!(stable(&disjunction, &[1, 2], &[]), Err(Rejection::Unsupported(Atom::new(1))));
        assert_eq!(stable(&program("1 0 2 1 2 0 0  1 0 1 1 0 1 2  1 0 1 2 0 1 1"), &[1, 2], &[]), Ok(()));
        assert_eq!(
            stable(&program("1 0 2 1 2 0 0  1 0 1 1 0 1 1  1 0 1 2 0 1 2"), &[1, 2], &[]),
            Err(Rejection::NotMinimal)
        );
    }

    #[test]
    fn an_aggregate_is_judged_by_its_own_meaning() {
        // a :- b. b :- a. a :- #count { a; b } != 1.
        for (meaning, is_stable) in [
            (Meaning::Ferraris, true),
            (Meaning::Flp, true),
            (Meaning::Lpst, false),
            (Meaning::Gz, false),
            (Meaning::Ks, true),
        ] {
            let mut program = program("1 0 1 1 0 1 2  1 0 1 2 0 1 1");
            let tuple = |atom| Tuple {
                weight: 1,
                conditions: [[ConditionLit { lit: Atom::new(atom).positive(), recursive: true }]
                    .as_slice()
                    .into()]
                .into(),
            };
            let accepted = Accepted::between(1, 1).complement();
            let lit = program.recursive_aggregate(
                &Aggregate {
                    meaning,
                    sign: Sign::Plain,
                    fold: Fold::Sum,
                    tuples: vec![tuple(1), tuple(2)],
                    accepted,
                },
                &mut Default::default(),
            );
            program.normal_rule(Atom::new(1), &[lit]);
            assert_eq!(stable(&program, &[1, 2, lit.atom().index()], &[]).is_ok(), is_stable, "{meaning:?}");
            assert_eq!(stable(&program, &[], &[]), Err(Rejection::WrongAggregate));
        }
    }

    #[test]
    fn a_wrong_three_valued_model_is_rejected() {
        let program = program("1 0 1 1 0 1 1  1 0 1 2 0 1 -2");
        let verifier = Verifier::new([&program]);
        let model = |first: Option<bool>| move |atom: Atom| first.filter(|_| atom.index() == 1);
        let wrong = Err(Rejection::WrongValue(Atom::new(1)));
        assert_eq!(
            [verifier.well_founded(model(Some(false))), verifier.well_founded(model(None))],
            [Ok(()), wrong.clone()]
        );
        assert_eq!(
            [verifier.fitting(model(None)), verifier.fitting(model(Some(false)))],
            [Ok(()), wrong.clone()]
        );
        assert_eq!(
            [verifier.partial_stable(model(Some(false))), verifier.partial_stable(model(Some(true)))],
            [Ok(()), wrong]
        );
    }
}
