//! Checks a supported model (Apt, Blair and Walker 1988), with its costs, integers and `#edge` graph.
//!
//! A supported model satisfies every rule, and each of its atoms is derived by a rule with a true body.
//! A disjunction supports an atom only if that is its one true head atom.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use wellset_program::implicit::Implicit;
use wellset_program::{Atom, Directive, Graph, HeadKind, Weight};

use super::integers::Valued;
use super::original::OriginalProgram;
use super::rejection::Rejection;
use super::truth::{aggregate_holds, body_holds, lit_holds, true_heads};

/// Checks the model and, unless they are empty, the `reported_costs`.
pub(super) fn check(
    program: &OriginalProgram<'_>,
    model: &FixedBitSet,
    values: &[Option<i64>],
    reported_costs: &[Weight],
) -> Result<(), Rejection> {
    check_rules(program, model)?;
    for implicit in &program.implicit {
        check_inequalities(implicit, model)?;
    }
    let valued = Valued { model, values };
    valued.check(&program.integers)?;
    if !reported_costs.is_empty() {
        let costs = costs(program, valued)?;
        if !reported_costs.iter().map(|&cost| i128::from(cost)).eq(costs.iter().copied()) {
            return Err(Rejection::WrongCosts(costs));
        }
    }
    if edge_graph(&program.directives, model).components().is_cyclic.contains(&true) {
        return Err(Rejection::CyclicEdges);
    }
    Ok(())
}

fn check_rules(program: &OriginalProgram<'_>, model: &FixedBitSet) -> Result<(), Rejection> {
    let mut supported = program.inputs.clone();
    for rule in &program.rules {
        if !body_holds(rule, |lit| lit_holds(model, lit)) {
            continue;
        }
        let heads = true_heads(rule, model);
        if rule.kind == HeadKind::Choice || heads.len() == 1 {
            supported.extend(heads);
        } else if heads.is_empty() {
            return Err(Rejection::ViolatedRule);
        }
    }
    for definition in &program.aggregates {
        if model[definition.atom.index()] != aggregate_holds(model, &definition.aggregate) {
            return Err(Rejection::WrongAggregate);
        }
        supported.insert(definition.atom.index());
    }
    match model.difference(&supported).next() {
        Some(atom) => Err(Rejection::Unsupported(Atom::new(atom))),
        None => Ok(()),
    }
}

fn check_inequalities(implicit: &Implicit, model: &FixedBitSet) -> Result<(), Rejection> {
    let mut values = Vec::new();
    for ladder in &implicit.ladders {
        let reached = ladder.reaches.iter().rposition(|&lit| lit_holds(model, lit));
        values.push(i128::from(ladder.values[reached.unwrap_or(0)]));
    }
    for inequality in &implicit.inequalities {
        let terms = inequality.terms.iter().map(|term| i128::from(term.coefficient) * values[term.ladder]);
        if model[inequality.atom.index()] != (terms.sum::<i128>() >= inequality.bound.into()) {
            return Err(Rejection::ViolatedIntegers);
        }
    }
    Ok(())
}

/// The model's cost at each priority, the highest first.
fn costs(program: &OriginalProgram<'_>, valued: Valued<'_>) -> Result<Vec<i128>, Rejection> {
    let mut by_priority: BTreeMap<i64, i128> = BTreeMap::new();
    for objective in program.integers.iter().filter_map(|step| step.objective.as_ref()) {
        *by_priority.entry(0).or_default() += valued.sum(objective)?;
    }
    for directive in &program.directives {
        if let &Directive::Minimize { priority, lit, weight } = directive {
            let cost = by_priority.entry(priority).or_default();
            if lit_holds(valued.model, lit) {
                *cost += i128::from(weight);
            }
        }
    }
    Ok(by_priority.into_values().rev().collect())
}

/// The graph of the `#edge` statements whose condition is true, with its nodes numbered from 0.
fn edge_graph(directives: &[Directive], model: &FixedBitSet) -> Graph {
    let mut numbers = BTreeMap::new();
    let mut number_of = |node: u32| {
        let next = numbers.len() as u32;
        *numbers.entry(node).or_insert(next)
    };
    let mut edges = Vec::new();
    for directive in directives {
        // The match has no wildcard, so that a new kind of constraint cannot go unchecked.
        match *directive {
            Directive::Edge { from, to, condition } => {
                if lit_holds(model, condition) {
                    edges.push((number_of(from), number_of(to)));
                }
            }
            Directive::External(..)
            | Directive::Minimize { .. }
            | Directive::Project(_)
            | Directive::Assume(_)
            | Directive::Heuristic(_) => {}
        }
    }
    Graph::from_pairs(numbers.len(), &edges)
}
