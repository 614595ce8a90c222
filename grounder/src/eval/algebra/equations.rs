//! Solves inclusions between products of Boolean matrices, semi-naively.
//!
//! Each chain is cut into products of two, with an unknown for each partial product. A round computes, row by
//! row, what is new in `A·B`: that is `ΔA·B ∪ A·ΔB`, less what is known. Rows do not depend on each other, so
//! threads share them.

use wellset_program::{Interrupt, Interrupted};

use super::chains::{Chain, Factor, System};
use super::matrix::Matrix;
use super::nodes::Pairs;
use super::output::{NewPairs, Output};
use super::set::{Set, Union, WORD_BITS};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::{EvalResult, Stop};
use crate::workers::{States, Workers};

/// The rows that one thread computes at a time.
const SHARE: usize = 64;

/// A matrix of the system: a view, a link, a partial product, or the transpose of one of these.
struct Unknown {
    /// All entries so far, with the new ones.
    known: Matrix,
    /// The entries that the last round has added.
    delta: Matrix,
    kind: Kind,
    /// The terms that it contains. The irreflexive ones come first.
    terms: Vec<Term>,
    /// The unknown that is kept equal to its transpose.
    transpose: Option<usize>,
    /// An estimate of its entries for each node, by which products are bracketed.
    fan_out: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It never changes.
    Constant,
    Growing,
    /// A partial product that is only multiplied by a constant. Nothing reads its old entries, so it keeps none.
    Passing,
}

/// `left·right`, or `left` alone.
#[derive(Clone, Copy)]
struct Term {
    left: usize,
    right: Option<usize>,
    /// Whether the diagonal is left out.
    is_irreflexive: bool,
}

/// The views come first, and then the links.
struct Equations {
    unknowns: Vec<Unknown>,
    node_count: usize,
    /// In the first round, all known entries count as new.
    is_first_round: bool,
}

/// `pairs` has those of the views, and then those of the links.
pub(super) fn solve(
    instantiator: &mut Instantiator<'_>,
    system: &System,
    pairs: Vec<Pairs>,
    outputs: &[Output<'_>],
) -> EvalResult {
    let node_count = outputs[0].nodes.len();
    let mut equations = Equations::new(system, pairs, node_count, &instantiator.workers);
    let views = &equations.unknowns[..outputs.len()];
    let in_store: Vec<Matrix> = views.iter().map(|view| view.known.clone()).collect();
    let mut unions = instantiator.workers.states(|| Union::new(node_count.div_ceil(WORD_BITS)));
    let share = if instantiator.options.is_hasty { 1 } else { SHARE };
    loop {
        let round = Round { workers: &instantiator.workers, interrupt: instantiator.interrupt, share };
        if !equations.run(&round, &mut unions).map_err(|_| Stop::Interrupted)? {
            break;
        }
        instantiator.checkpoint()?;
    }

    equations.unknowns.truncate(outputs.len());
    for ((view, in_store), output) in equations.unknowns.into_iter().zip(in_store).zip(outputs) {
        let mut rows = view.known.occupied().to_vec();
        rows.sort_unstable();
        let shares: Vec<&[u32]> = rows.chunks(share).collect();
        output.add(instantiator, &mut unions, &shares, |union, rows| {
            let mut new_rows = Vec::with_capacity(rows.len());
            for &row in *rows {
                union.add(view.known.row(row));
                new_rows.push((row, union.take_without(in_store.row(row))));
            }
            new_rows
        })?;
    }
    Ok(())
}

/// Some rows of a matrix, each with its number.
impl NewPairs for Vec<(u32, Set)> {
    fn count(&self) -> usize {
        self.iter().map(|(_, set)| set.len()).sum()
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(u32, u32)) {
        for (row, set) in self {
            set.each(|node| visit(*row, node));
        }
    }
}

/// How a round is run.
struct Round<'r> {
    workers: &'r Workers,
    interrupt: &'r Interrupt,
    share: usize,
}

impl Equations {
    fn new(system: &System, pairs: Vec<Pairs>, node_count: usize, workers: &Workers) -> Self {
        let mut equations = Self { unknowns: Vec::new(), node_count, is_first_round: true };
        let matrices = workers.map(pairs, |pairs| (pairs.len() / 2, Matrix::of_pairs(pairs, node_count)));
        for (number, (entries, known)) in matrices.into_iter().enumerate() {
            let fan_out = entries as f64 / node_count as f64;
            if number < system.views.len() {
                // A view will grow, by an unknown amount.
                equations.add(known, Kind::Growing, fan_out.max((node_count as f64).sqrt()));
            } else {
                equations.add(known, Kind::Constant, fan_out);
            }
        }
        for chain in &system.chains {
            equations.add_chain(chain, system.views.len());
        }
        equations
    }

    fn add(&mut self, known: Matrix, kind: Kind, fan_out: f64) -> usize {
        let delta = Matrix::new(self.node_count);
        self.unknowns.push(Unknown { known, delta, kind, terms: Vec::new(), transpose: None, fan_out });
        self.unknowns.len() - 1
    }

    /// Multiplies the neighbours with the smallest product first. Two links are never multiplied, since their
    /// product can be far larger than anything that the rule derives.
    fn add_chain(&mut self, chain: &Chain, first_link: usize) {
        let mut factors = Vec::new();
        for &factor in &chain.factors {
            factors.push(match factor {
                Factor::View { view, is_transposed: false } => view,
                Factor::View { view, is_transposed: true } => self.transpose_of(view),
                Factor::Link(link) => first_link + link,
            });
        }
        while factors.len() > 2 {
            let size = |place: usize| match [factors[place], factors[place + 1]]
                .map(|factor| &self.unknowns[factor])
            {
                [left, right] if left.kind == Kind::Constant && right.kind == Kind::Constant => f64::INFINITY,
                [left, right] => left.fan_out * right.fan_out,
            };
            // Of equals, the last comes first: a product takes a step for each entry of its left side.
            let places = (0..factors.len() - 1).rev();
            let place = places.min_by(|&one, &other| size(one).total_cmp(&size(other))).unwrap_or_default();
            let product = self.add(Matrix::new(self.node_count), Kind::Passing, size(place));
            self.add_term(
                product,
                Term { left: factors[place], right: Some(factors[place + 1]), is_irreflexive: false },
            );
            factors.splice(place..place + 2, [product]);
        }
        let term =
            Term { left: factors[0], right: factors.get(1).copied(), is_irreflexive: chain.is_irreflexive };
        self.add_term(chain.head, term);
    }

    fn add_term(&mut self, target: usize, term: Term) {
        if let Some(right) = term.right {
            let is_constant = [term.left, right].map(|factor| self.unknowns[factor].kind == Kind::Constant);
            if is_constant == [false, false] {
                self.unknowns[term.left].kind = Kind::Growing;
                self.unknowns[right].kind = Kind::Growing;
            }
            // The transpose of the left side tells which rows a change of the right side concerns.
            if !is_constant[1] {
                self.transpose_of(term.left);
            }
        }
        let terms = &mut self.unknowns[target].terms;
        terms.insert(if term.is_irreflexive { 0 } else { terms.len() }, term);
    }

    fn transpose_of(&mut self, original: usize) -> usize {
        if let Some(transpose) = self.unknowns[original].transpose {
            return transpose;
        }
        let Unknown { known, kind, fan_out, .. } = &self.unknowns[original];
        let mut transposed = Matrix::new(self.node_count);
        transposed.assign_transpose(known, Workers::alone());
        let transpose = self.add(transposed, *kind, *fan_out);
        self.unknowns[original].transpose = Some(transpose);
        self.unknowns[transpose].transpose = Some(original);
        transpose
    }

    /// Runs a round, and returns whether it has added anything.
    fn run(&mut self, round: &Round<'_>, unions: &mut States<Union>) -> Result<bool, Interrupted> {
        let mut concerned = Vec::new();
        for (target, unknown) in
            self.unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.terms.is_empty())
        {
            concerned.push((target, self.concerned_rows(unknown, &mut unions[0])));
        }
        let shares =
            concerned.iter().flat_map(|(target, rows)| rows.chunks(round.share).map(|rows| (*target, rows)));
        let is_small = concerned.iter().map(|(_, rows)| rows.len()).sum::<usize>() < round.share;
        let workers = if is_small { Workers::alone() } else { round.workers };
        let found = workers.map_with(unions, shares, |union, (target, rows)| {
            let mut new_rows = Vec::with_capacity(rows.len());
            for &row in rows.iter().take_while(|_| !round.interrupt.is_raised()) {
                let new = self.new_in_row(&self.unknowns[target], row, union);
                if !new.is_empty() {
                    new_rows.push((row, new));
                }
            }
            (target, new_rows)
        });
        round.interrupt.check()?;

        self.is_first_round = false;
        for unknown in &mut self.unknowns {
            unknown.delta.clear(workers);
        }
        for (target, new_rows) in found {
            for (row, new) in new_rows {
                *self.unknowns[target].delta.occupy(row) = new;
            }
        }
        for (target, _) in concerned {
            if let Some(transpose) = self.unknowns[target].transpose {
                let [original, transpose] =
                    self.unknowns.get_disjoint_mut([target, transpose]).expect("they differ");
                transpose.delta.assign_transpose(&original.delta, workers);
            }
        }
        for unknown in self.unknowns.iter_mut().filter(|unknown| unknown.kind == Kind::Growing) {
            unknown.known.add_disjoint(&unknown.delta, workers);
        }
        Ok(self.unknowns.iter().any(|unknown| !unknown.delta.is_empty()))
    }

    /// The new entries of the left side of a term.
    fn new_entries(&self, left: usize) -> &Matrix {
        if self.is_first_round { &self.unknowns[left].known } else { &self.unknowns[left].delta }
    }

    /// The rows in which some term may have new entries.
    fn concerned_rows(&self, unknown: &Unknown, union: &mut Union) -> Vec<u32> {
        for term in &unknown.terms {
            for &row in self.new_entries(term.left).occupied() {
                union.insert(row);
            }
            let Some((right, transpose)) = term.right.zip(self.unknowns[term.left].transpose) else {
                continue;
            };
            for &middle in self.unknowns[right].delta.occupied() {
                union.add(self.unknowns[transpose].known.row(middle));
            }
        }
        let mut rows = Vec::new();
        union.take_without(&Set::EMPTY).each(|row| rows.push(row));
        rows
    }

    fn new_in_row(&self, unknown: &Unknown, row: u32, union: &mut Union) -> Set {
        let (irreflexive, others) =
            unknown.terms.split_at(unknown.terms.partition_point(|term| term.is_irreflexive));
        for term in irreflexive {
            self.add_row_of_term(term, row, union);
        }
        union.remove(row);
        for term in others {
            self.add_row_of_term(term, row, union);
        }
        union.take_without(unknown.known.row(row))
    }

    #[inline]
    fn add_row_of_term(&self, term: &Term, row: u32, union: &mut Union) {
        let new_on_left = self.new_entries(term.left).row(row);
        let Some(right) = term.right else { return union.add(new_on_left) };
        let Unknown { known, delta, .. } = &self.unknowns[right];
        new_on_left.each_among(known.is_occupied(), |middle| union.add(known.row(middle)));
        if !delta.is_empty() {
            let on_left = self.unknowns[term.left].known.row(row);
            on_left.each_among(delta.is_occupied(), |middle| union.add(delta.row(middle)));
        }
    }
}
