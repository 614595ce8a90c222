//! Gates and binary arithmetic over varisat.

use varisat::{ExtendFormula, Lit, Solver};

pub(super) struct Circuit {
    solver: Solver<'static>,
    truth: Lit,
}

impl Circuit {
    pub fn new() -> Self {
        let mut solver = Solver::new();
        let truth = solver.new_lit();
        solver.add_clause(&[truth]);
        Self { solver, truth }
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    pub fn free(&mut self) -> Lit {
        self.solver.new_lit()
    }

    pub fn require_any(&mut self, lits: &[Lit]) {
        self.solver.add_clause(lits);
    }

    pub fn solve(mut self) -> bool {
        self.solver.solve().expect("varisat fails only when it writes a proof")
    }

    pub fn all(&mut self, inputs: &[Lit]) -> Lit {
        let open: Vec<Lit> = inputs.iter().copied().filter(|&input| input != self.truth).collect();
        if open.contains(&!self.truth) {
            return !self.truth;
        }
        if open.len() <= 1 {
            return open.first().copied().unwrap_or(self.truth);
        }
        let output = self.free();
        open.iter().for_each(|&input| self.require_any(&[!output, input]));
        self.require_any(&open.iter().map(|&input| !input).chain([output]).collect::<Vec<_>>());
        output
    }

    pub fn any(&mut self, inputs: &[Lit]) -> Lit {
        !self.all(&inputs.iter().map(|&input| !input).collect::<Vec<_>>())
    }

    fn differ(&mut self, one: Lit, other: Lit) -> Lit {
        let halves = [self.any(&[one, other]), !self.all(&[one, other])];
        self.all(&halves)
    }

    /// The bits of a weighted sum, lowest first.
    pub fn sum(&mut self, terms: &[(Lit, u64)]) -> Vec<Lit> {
        let (mut bits, mut column) = (Vec::new(), std::collections::VecDeque::new());
        for place in 0..64 {
            column.extend(
                terms
                    .iter()
                    .filter(|&&(lit, weight)| weight >> place & 1 == 1 && lit != !self.truth)
                    .map(|&(lit, _)| lit),
            );
            let mut carries = std::collections::VecDeque::new();
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(!self.truth));
                let half = self.differ(a, b);
                let overflows = [self.all(&[a, b]), self.all(&[half, c])];
                carries.push_back(self.any(&overflows));
                column.push_back(self.differ(half, c));
            }
            bits.push(column.pop_front().unwrap_or(!self.truth));
            column = carries;
        }
        bits
    }

    pub fn at_least(&mut self, bits: &[Lit], bound: i128) -> Lit {
        if bound <= 0 || bound >> bits.len() != 0 {
            return self.constant(bound <= 0);
        }
        bits.iter().enumerate().fold(self.truth, |lower, (place, &bit)| {
            if bound >> place & 1 == 1 { self.all(&[bit, lower]) } else { self.any(&[bit, lower]) }
        })
    }
}
