//! The two-valued semantics.

use std::collections::BTreeSet;

use wellset::Aggregates;

use super::{Aggregate, Head, Item, Literal, Program, Rule, Set};

pub fn subsets(set: Set) -> impl Iterator<Item = Set> {
    std::iter::successors(Some(set), move |&subset| (subset != 0).then(|| (subset - 1) & set))
}

/// An atom is read in `subset`, and anything under `not` in `model`.
fn holds(literals: &[Literal], subset: Set, model: Set) -> bool {
    literals.iter().all(|literal| {
        (if literal.nots == 0 { subset } else { model } & literal.atom.bit() != 0) != (literal.nots == 1)
    })
}

fn is_true(aggregate: &Aggregate, subset: Set, model: Set) -> bool {
    let tuples = aggregate.tuples(|condition| holds(condition, subset, model));
    aggregate.accepts(aggregate.value(tuples.iter().map(|tuple| tuple.0))) != (aggregate.nots == 1)
}

pub fn satisfies(body: &[Item], model: Set) -> bool {
    body.iter().all(|item| match item {
        Item::Literal(literal) => holds(&[*literal], model, model),
        Item::Conditional(literal, condition) => {
            !holds(condition, model, model) || holds(&[*literal], model, model)
        }
        Item::Aggregate(aggregate) => is_true(aggregate, model, model),
    })
}

/// For an item that the model satisfies.
fn item_holds(item: &Item, subset: Set, model: Set, meaning: Aggregates) -> bool {
    match (item, meaning) {
        (Item::Literal(literal), _) => holds(&[*literal], subset, model),
        (Item::Conditional(literal, condition), _) => {
            !holds(condition, subset, model) || holds(&[*literal], subset, model)
        }
        (Item::Aggregate(aggregate), Aggregates::Ferraris) => {
            aggregate.nots > 0 || is_true(aggregate, subset, model)
        }
        (Item::Aggregate(aggregate), Aggregates::Flp) => is_true(aggregate, subset, subset),
        (Item::Aggregate(aggregate), Aggregates::Lpst) => {
            subsets(model & !subset).all(|more| is_true(aggregate, subset | more, subset | more))
        }
        (Item::Aggregate(aggregate), Aggregates::Gz) => aggregate.elements.iter().all(|element| {
            !holds(&element.condition, model, model) || holds(&element.condition, subset, model)
        }),
        (Item::Aggregate(aggregate), Aggregates::Mr) => subsets(subset).any(|witness| {
            // A witness may also leave out `dom(1)` and `dom(2)`.
            (0..4).any(|domain| is_true(&aggregate.within(domain), witness, witness))
        }),
        _ => true,
    }
}

fn has_head(rule: &Rule, subset: Set, model: Set) -> bool {
    match rule.head {
        Head::Disjunction(_) => rule.heads() & subset != 0,
        Head::Choice(_) => rule.heads() & model & !subset == 0,
        Head::Cost { .. } => true,
    }
}

/// Each classical model, with the rules whose bodies it satisfies.
fn classical_models<'a>(program: &Program, rules: &'a [Rule]) -> impl Iterator<Item = (Set, Vec<&'a Rule>)> {
    let derivable = rules.iter().fold(0, |set, rule| set | rule.heads()) & program.everything();
    let models = subsets(derivable).filter(|&model| {
        rules.iter().all(|rule| has_head(rule, model, model) || !satisfies(&rule.body, model))
    });
    models.map(|model| (model, rules.iter().filter(|rule| satisfies(&rule.body, model)).collect()))
}

pub fn stable_models(program: &Program, meaning: Aggregates) -> Vec<Set> {
    ground_stable_models(&Program { atoms: program.atoms, rules: program.ground() }, meaning)
}

/// For a program without variables.
pub fn ground_stable_models(program: &Program, meaning: Aggregates) -> Vec<Set> {
    let is_stable = |(model, applied): &(Set, Vec<&Rule>)| {
        let is_closed = |subset: Set| {
            applied.iter().all(|rule| {
                has_head(rule, subset, *model)
                    || !rule.body.iter().all(|item| item_holds(item, subset, *model, meaning))
            })
        };
        !subsets(*model).skip(1).any(is_closed)
    };
    classical_models(program, &program.rules).filter(is_stable).map(|(model, _)| model).collect()
}

pub fn supported_models(program: &Program) -> Vec<Set> {
    let rules = program.ground();
    let is_supported = |(model, applied): &(Set, Vec<&Rule>)| {
        applied.iter().fold(*model, |left, rule| left & !rule.heads()) == 0
    };
    classical_models(program, &rules).filter(is_supported).map(|(model, _)| model).collect()
}

pub fn inflationary(program: &Program) -> Option<Set> {
    let rules = program.ground();
    let is_fact = |rule: &&Rule| !rule.to_string().contains(":-");
    let mut stage = program.rules.iter().filter(is_fact).fold(0, |set, rule| set | rule.heads());
    for _ in 0..=program.atoms {
        stage = rules
            .iter()
            .filter(|rule| satisfies(&rule.body, stage))
            .fold(stage, |set, rule| set | rule.heads());
    }
    (!rules.iter().any(|rule| rule.is_constraint() && satisfies(&rule.body, stage))).then_some(stage)
}

/// The costs at the priorities 1 and 0.
pub fn costs(program: &Program, model: Set) -> Vec<i64> {
    let paid =
        program.ground().into_iter().filter(|rule| satisfies(&rule.body, model)).filter_map(
            |rule| match rule.head {
                Head::Cost { weight, priority, tag } => Some((weight, priority, tag)),
                _ => None,
            },
        );
    let paid: BTreeSet<_> = paid.collect();
    [1, 0].map(|level| paid.iter().filter(|tuple| tuple.1 == level).map(|tuple| tuple.0).sum()).to_vec()
}
