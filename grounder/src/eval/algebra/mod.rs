//! Evaluates recursion over binary relations a set at a time, as equations between Boolean matrices.
//!
//! A join derives an atom once for each way to derive it, and in a dense relation there are as many ways as
//! there are nodes. A union of two bitmaps does the work of 64 such derivations at once, and needs no hash
//! table.
//!
//! | Module | Job |
//! |---|---|
//! | [`chains`] | Recognises the rules that are products of binary relations |
//! | [`nodes`] | Numbers the terms in those relations |
//! | [`graphs`] | Sorts pairs into lists of successors |
//! | [`closure`] | Solves the equations that are a transitive closure, by searching a graph |
//! | [`equations`] | Solves all others, semi-naively, over a [`matrix`] for each relation |
//! | [`set`] | A row of a matrix, as a list or as a bitmap |
//!
//! A component starts with ordinary joins, and changes over once it has enough rows to pay for the set-up.

mod chains;
mod closure;
mod equations;
mod graphs;
mod matrix;
mod nodes;
mod output;
mod set;

use fixedbitset::FixedBitSet;

use super::instantiator::{Batch, Instantiator};
use super::recursion::{Fixpoint, Workload};
use super::stop::EvalResult;
use crate::plan::Request;
use crate::rule::{Pattern, Rule, leaves};
use crate::store::Store;
use crate::term::Value;
use chains::{Selection, System};
use closure::Closure;
use nodes::Nodes;
use output::Output;

/// Fewer rows are joined faster than anything can be set up.
const LEAST_ROWS: usize = 512;
/// The set-up reads all rows of the links. It pays once the component has one row for so many.
const INPUTS_PER_ROW: usize = 16;
/// With so few rows in the links, the rows of a matrix soon are bitmaps that stay in the cache.
const FEW_INPUTS: usize = 1 << 15;

/// What has become known about a component besides its atoms.
#[derive(Default)]
pub(crate) struct Findings {
    /// Some of the rows that have exactly one derivation, if the component has only one predicate.
    pub derived_once: FixedBitSet,
}

/// Takes a component to its fixpoint. `None` if its rules are not chains over facts, and nothing was done.
pub(crate) fn ground_chains(
    instantiator: &mut Instantiator<'_>,
    rules: &[&Rule],
) -> EvalResult<Option<Findings>> {
    // A race compares the work of joins.
    if instantiator.supervisor.is_some() {
        return Ok(None);
    }
    let Some(system) = System::recognise(rules, instantiator.registers(), instantiator.store) else {
        return Ok(None);
    };
    let closure = Closure::recognise(&system);
    let inputs = row_count(&system.links, instantiator.store);
    // A linear rule seldom derives an atom twice. Matrices gain on it only if a round adds much to each row.
    let needs_large_rounds = closure.is_none() && system.is_linear() && inputs > FEW_INPUTS;
    let least_rows = if instantiator.options.is_hasty { 0 } else { LEAST_ROWS };
    let mut earlier_rows = row_count(&system.views, instantiator.store);
    let mut pays = |store: &Store| {
        let rows = row_count(&system.views, store);
        let new_rows = rows - std::mem::replace(&mut earlier_rows, rows);
        if needs_large_rounds { new_rows >= inputs } else { rows > least_rows + inputs / INPUTS_PER_ROW }
    };

    if !pays(instantiator.store) {
        let mut fixpoint = Fixpoint::start(instantiator, Workload::for_rules(rules))?;
        while !pays(instantiator.store) {
            if !fixpoint.make_progress(instantiator)? {
                return Ok(Some(Findings::default()));
            }
        }
    }
    solve(instantiator, &system, closure, rules).map(Some)
}

/// The rows of the relations that some selections read.
fn row_count(selections: &[Selection], store: &Store) -> usize {
    selections.iter().map(|selection| store[selection.atom.predicate].len()).sum()
}

/// Adds all atoms that follow from those in the store.
fn solve(
    instantiator: &mut Instantiator<'_>,
    system: &System,
    closure: Option<Closure>,
    rules: &[&Rule],
) -> EvalResult<Findings> {
    let heads = || system.views.iter().map(|view| view.atom.predicate);
    instantiator.begin_statement(rules[0].span, || heads().collect());
    for head in heads() {
        instantiator.store[head].settle();
        instantiator.store[head].forget_access_paths();
    }
    let selections = system.views.iter().chain(&system.links);
    let pairs = selections.map(|selection| pairs_of(instantiator, selection)).collect::<EvalResult<_>>()?;
    let (nodes, pairs) = Nodes::number(pairs, &instantiator.workers);
    let mut outputs: Vec<Output<'_>> =
        system.views.iter().map(|view| Output::new(view, &nodes, instantiator.registers())).collect();
    let mut findings = Findings::default();
    match closure {
        Some(closure) => {
            tracing::debug!("a transitive closure over {} nodes is found by graph search", nodes.len());
            findings.derived_once = closure.solve(instantiator, pairs, &mut outputs[0])?;
        }
        None => {
            tracing::debug!("{} rules over {} nodes are evaluated on matrices", rules.len(), nodes.len());
            equations::solve(instantiator, system, pairs, &outputs)?;
        }
    }
    for head in heads() {
        instantiator.store[head].settle();
    }
    Ok(findings)
}

/// The pairs that a selection has now, end to end. A pair comes once for each row that has it.
fn pairs_of(instantiator: &mut Instantiator<'_>, selection: &Selection) -> EvalResult<Vec<Value>> {
    let goals = selection.goals();
    let outputs = leaves(&selection.atom.arguments);
    let plan = instantiator.plan(&Request { goals: &goals, outputs: &outputs, ..Request::default() });
    let mut pairs = Vec::new();
    instantiator.each_batch(&plan, &selection.ends.map(Pattern::from), None, |instantiator, batch| {
        match batch {
            Batch::Buffered => pairs.extend_from_slice(instantiator.machine.rows()),
            Batch::Parts(parts) => instantiator.workers.append(&mut pairs, &parts),
        }
        Ok(())
    })?;
    Ok(pairs)
}
