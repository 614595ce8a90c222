//! A square Boolean matrix, as a [`Set`] for each row.

use super::graphs::{Direction, Edges};
use super::nodes::Pairs;
use super::set::{self, Set, WORD_BITS};
use crate::workers::Workers;

/// Fewer rows are changed before another thread has woken up.
const ROWS_WORTH_SHARING: usize = 256;
const SHARES_PER_THREAD: usize = 4;

#[derive(Clone)]
pub(super) struct Matrix {
    /// By node. It stays empty until the first row is set.
    rows: Vec<Set>,
    node_count: usize,
    /// The rows that are not empty: as a list in no order, and as a bitmap.
    occupied: Vec<u32>,
    is_occupied: Vec<u64>,
}

static EMPTY_ROW: Set = Set::EMPTY;

impl Matrix {
    pub fn new(node_count: usize) -> Self {
        Self {
            rows: Vec::new(),
            node_count,
            occupied: Vec::new(),
            is_occupied: vec![0; node_count.div_ceil(WORD_BITS)],
        }
    }

    /// The matrix of some pairs that lie end to end.
    pub fn of_pairs(pairs: Pairs, node_count: usize) -> Self {
        let graph = Edges { lists: &[pairs], direction: Direction::Forwards }.graph(node_count);
        let mut matrix = Self::new(node_count);
        for (node, members) in graph.iter().enumerate().filter(|(_, members)| !members.is_empty()) {
            let mut members = members.to_vec();
            members.sort_unstable();
            members.dedup();
            *matrix.occupy(node as u32) = Set::of_sorted(members, matrix.word_count());
        }
        matrix
    }

    fn word_count(&self) -> usize {
        self.is_occupied.len()
    }

    #[inline(always)]
    pub fn row(&self, node: u32) -> &Set {
        self.rows.get(node as usize).unwrap_or(&EMPTY_ROW)
    }

    pub fn occupied(&self) -> &[u32] {
        &self.occupied
    }

    pub fn is_occupied(&self) -> &[u64] {
        &self.is_occupied
    }

    pub fn is_empty(&self) -> bool {
        self.occupied.is_empty()
    }

    /// A row that the caller must not leave empty.
    #[inline]
    pub fn occupy(&mut self, node: u32) -> &mut Set {
        if self.rows.is_empty() {
            self.rows = vec![Set::EMPTY; self.node_count];
        }
        if !set::contains(&self.is_occupied, node) {
            set::insert(&mut self.is_occupied, node);
            self.occupied.push(node);
        }
        &mut self.rows[node as usize]
    }

    /// Takes time in proportion to the rows that are not empty.
    pub fn clear(&mut self, workers: &Workers) {
        change_rows(&mut self.rows, &self.occupied, &self.is_occupied, workers, |_, row| *row = Set::EMPTY);
        for node in self.occupied.drain(..) {
            set::remove(&mut self.is_occupied, node);
        }
    }

    /// Adds a matrix that has no entry in common with this one.
    pub fn add_disjoint(&mut self, other: &Self, workers: &Workers) {
        let word_count = self.word_count();
        for &node in &other.occupied {
            self.occupy(node);
        }
        change_rows(&mut self.rows, &other.occupied, &other.is_occupied, workers, |node, row| {
            row.add_disjoint(other.row(node), word_count);
        });
    }

    /// Makes this the transpose of another matrix. Each thread fills the rows for some of the other's columns.
    pub fn assign_transpose(&mut self, other: &Self, workers: &Workers) {
        self.clear(workers);
        if other.is_empty() {
            return;
        }
        let word_count = self.word_count();
        let mut ascending = other.occupied.clone();
        ascending.sort_unstable();
        self.rows.resize(self.node_count, Set::EMPTY);
        let share_count = if ascending.len() < ROWS_WORTH_SHARING { 1 } else { workers.count() };
        let words = word_count.div_ceil(share_count);
        let filled = workers.map(self.rows.chunks_mut(words * WORD_BITS).enumerate(), |(share, rows)| {
            let mut filled = Vec::new();
            for &node in &ascending {
                other.row(node).each_in_words(share * words..word_count.min((share + 1) * words), |member| {
                    let row = &mut rows[member as usize - share * words * WORD_BITS];
                    if row.is_empty() {
                        filled.push(member);
                    }
                    row.push(node, word_count);
                });
            }
            filled
        });
        for node in filled.into_iter().flatten() {
            self.occupy(node);
        }
    }
}

/// Changes the rows that are `chosen`. The bitmap has the same ones.
fn change_rows(
    rows: &mut [Set],
    chosen: &[u32],
    is_chosen: &[u64],
    workers: &Workers,
    change: impl Fn(u32, &mut Set) + Sync,
) {
    if workers.count() == 1 || chosen.len() < ROWS_WORTH_SHARING.max(is_chosen.len() / 8) {
        for &node in chosen {
            change(node, &mut rows[node as usize]);
        }
        return;
    }
    let words = is_chosen.len().div_ceil(SHARES_PER_THREAD * workers.count());
    let shares = rows.chunks_mut(words * WORD_BITS).zip(is_chosen.chunks(words));
    workers.map(shares.enumerate(), |(share, (rows, is_chosen))| {
        let first = (share * words * WORD_BITS) as u32;
        for (index, &word) in is_chosen.iter().enumerate() {
            set::each_in_word(index, word, &mut |offset| change(first + offset, &mut rows[offset as usize]));
        }
    });
}
