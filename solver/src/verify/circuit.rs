//! Boolean gates and binary arithmetic, encoded as clauses for varisat (Tseitin 1968).

use std::collections::{HashSet, VecDeque};

use varisat::ExtendFormula;

/// An input of the circuit or the output of a gate. `!wire` is its negation.
pub(super) type Wire = varisat::Lit;

/// A circuit with requirements on its wires. A number is a list of wires, the lowest bit first.
pub(super) struct Circuit {
    solver: varisat::Solver<'static>,
    /// The wire that is always true.
    truth: Wire,
}

/// The outputs of a full adder.
struct BitSum {
    bit: Wire,
    carry: Wire,
}

impl Circuit {
    pub fn new() -> Self {
        let mut solver = varisat::Solver::new();
        let truth = solver.new_lit();
        solver.add_clause(&[truth]);
        Self { solver, truth }
    }

    pub fn constant(&self, value: bool) -> Wire {
        if value { self.truth } else { !self.truth }
    }

    /// A new wire, whose value the SAT solver chooses.
    pub fn input(&mut self) -> Wire {
        self.solver.new_lit()
    }

    /// Requires that at least one of the wires is true.
    pub fn require_any(&mut self, wires: &[Wire]) {
        self.solver.add_clause(wires);
    }

    /// Whether some values of the inputs meet all requirements.
    pub fn is_satisfiable(&mut self) -> bool {
        self.solver.solve().expect("varisat fails only when it writes a proof")
    }

    /// The wires that are true in the solution which [`Self::is_satisfiable`] has just found.
    pub fn solution(&self) -> HashSet<Wire> {
        self.solver.model().into_iter().flatten().collect()
    }

    /// An AND gate.
    pub fn all(&mut self, inputs: &[Wire]) -> Wire {
        if inputs.contains(&!self.truth) {
            return !self.truth;
        }
        let open: Vec<Wire> = inputs.iter().copied().filter(|&input| input != self.truth).collect();
        if open.len() <= 1 {
            return open.first().copied().unwrap_or(self.truth);
        }
        let output = self.solver.new_lit();
        let mut inputs_imply_output = Vec::new();
        for input in open {
            self.require_any(&[!output, input]);
            inputs_imply_output.push(!input);
        }
        inputs_imply_output.push(output);
        self.require_any(&inputs_imply_output);
        output
    }

    /// An OR gate.
    pub fn any(&mut self, inputs: &[Wire]) -> Wire {
        let negated: Vec<Wire> = inputs.iter().map(|&input| !input).collect();
        !self.all(&negated)
    }

    fn xor(&mut self, one: Wire, other: Wire) -> Wire {
        let either = self.any(&[one, other]);
        let both = self.all(&[one, other]);
        self.all(&[either, !both])
    }

    fn full_adder(&mut self, first: Wire, second: Wire, third: Wire) -> BitSum {
        let half_sum = self.xor(first, second);
        let first_carry = self.all(&[first, second]);
        let second_carry = self.all(&[half_sum, third]);
        let carry = self.any(&[first_carry, second_carry]);
        BitSum { bit: self.xor(half_sum, third), carry }
    }

    /// The total weight of the true wires, which must fit 64 bits.
    ///
    /// This is addition on paper: each column of bits is reduced to one bit, and its carries join the next.
    pub fn sum(&mut self, terms: &[(Wire, u64)]) -> Vec<Wire> {
        let zero = self.constant(false);
        let mut bits = Vec::new();
        let mut carries = VecDeque::new();
        for position in 0..u64::BITS {
            let mut column = std::mem::take(&mut carries);
            for &(wire, weight) in terms {
                if (weight >> position) & 1 == 1 && wire != zero {
                    column.push_back(wire);
                }
            }
            while column.len() > 1 {
                let mut next = || column.pop_front().unwrap_or(zero);
                let BitSum { bit, carry } = self.full_adder(next(), next(), next());
                column.push_back(bit);
                carries.push_back(carry);
            }
            bits.push(column.pop_front().unwrap_or(zero));
        }
        bits
    }

    /// Whether the number `bits` is at least `bound`.
    pub fn at_least(&mut self, bits: &[Wire], bound: i128) -> Wire {
        if bound <= 0 {
            return self.constant(true);
        }
        if bound >> bits.len() != 0 {
            return self.constant(false);
        }
        // Compares only the bits below `position`.
        let mut reaches_bound = self.truth;
        for (position, &bit) in bits.iter().enumerate() {
            reaches_bound = if (bound >> position) & 1 == 1 {
                self.all(&[bit, reaches_bound])
            } else {
                self.any(&[bit, reaches_bound])
            };
        }
        reaches_bound
    }
}
