//! Enumerates the ways to resolve the pools of a statement, without building a copy of it for each.
//!
//! The rewriter passes over the statement repeatedly, and asks at each pool which alternative to take.
//! Between passes the choices advance like the digits of an odometer, the last one fastest. So
//! `p(a;b) :- q(1;2).` takes four passes: `a 1`, `a 2`, `b 1`, `b 2`.
//!
//! A negated chain is a choice too, since `not 1 < X < 5` is the disjunction of `1 >= X` and `X >= 5`.

/// One choice that a pass meets.
struct Digit {
    taken: usize,
    alternatives: usize,
}

/// The choices of the current pass.
#[derive(Default)]
pub(super) struct Odometer {
    digits: Vec<Digit>,
    /// How many choices this pass has met.
    used: usize,
    /// Those of them that chose a link of a chain.
    link_digits: Vec<usize>,
}

impl Odometer {
    /// Which alternative of the next pool to take in this pass.
    pub fn pick(&mut self, alternatives: usize) -> usize {
        if self.used == self.digits.len() {
            self.digits.push(Digit { taken: 0, alternatives });
        }
        let taken = self.digits[self.used].taken;
        self.used += 1;
        taken
    }

    /// Which link of a negated chain is the one that fails in this pass.
    pub fn pick_link(&mut self, links: usize) -> usize {
        self.link_digits.push(self.used);
        self.pick(links)
    }

    /// The alternatives that this pass has taken from pools.
    pub fn taken_from_pools(&self) -> impl Iterator<Item = usize> {
        let pool_digits = (0..self.used).filter(|digit| !self.link_digits.contains(digit));
        pool_digits.map(|digit| self.digits[digit].taken)
    }

    /// Prepares the next pass, and returns whether there is one. The digits after the one that advances are
    /// dropped, because another alternative can hold other pools.
    pub fn advance(&mut self) -> bool {
        self.used = 0;
        self.link_digits.clear();
        while let Some(last) = self.digits.last_mut() {
            last.taken += 1;
            if last.taken < last.alternatives {
                return true;
            }
            self.digits.pop();
        }
        false
    }
}
