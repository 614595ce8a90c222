//! Maps the atom numbers of a file, which may have gaps, to the atoms of a sink.

use hashbrown::HashMap;

use crate::{Atom, Sink};

/// Marks a number that has not occurred yet. No sink gives out atom 0.
const UNUSED: Atom = Atom::new(0);

/// The atom for each number that has occurred.
pub(super) struct AtomNumbers {
    /// The greatest number that goes into `dense`.
    dense_limit: usize,
    dense: Vec<Atom>,
    sparse: HashMap<u64, Atom>,
}

impl AtomNumbers {
    /// Numbers up to the file's length go into a table, so that its size stays in proportion to the file.
    pub fn new(file_length: usize) -> Self {
        Self { dense_limit: file_length, dense: Vec::new(), sparse: HashMap::new() }
    }

    /// The atom for a number. The sink makes it when the number first occurs.
    #[inline]
    pub fn atom(&mut self, sink: &mut dyn Sink, number: u64) -> Atom {
        let atom = match usize::try_from(number) {
            Ok(index) if index <= self.dense_limit => {
                if index >= self.dense.len() {
                    self.dense.resize(index + 1, UNUSED);
                }
                &mut self.dense[index]
            }
            _ => self.sparse.entry(number).or_insert(UNUSED),
        };
        if *atom == UNUSED {
            *atom = sink.new_atom();
        }
        *atom
    }

    /// The file's number for an atom. It takes linear time.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        if let Some(index) = self.dense.iter().position(|&known| known == atom) {
            return Some(index as u64);
        }
        self.sparse.iter().find(|&(_, &known)| known == atom).map(|(&number, _)| number)
    }
}
