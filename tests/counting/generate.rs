//! Ground programs over `p(0)`, `p(1)` and so on, larger than the naive reference takes. Most rules join near atoms.

use fastrand::Rng;

pub struct Generator {
    pub rng: Rng,
    pub atoms: usize,
    /// The atom near which the present rule's lie.
    centre: usize,
    reach: usize,
    negation: u32,
}

impl Generator {
    pub fn new(seed: u64, most_atoms: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (atoms, reach) = (rng.usize(3..=most_atoms), rng.usize(2..8));
        let negation = rng.choice([0, 5, 20, 40]).unwrap();
        Self { rng, atoms, centre: 0, reach, negation }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    pub fn atom(&mut self) -> String {
        let reach = if self.chance(5) { self.atoms } else { self.reach };
        format!("p({})", (self.centre + self.rng.usize(0..reach)) % self.atoms)
    }

    pub fn literal(&mut self) -> String {
        let sign = if self.chance(self.negation) { "not " } else { "" };
        format!("{sign}{}", self.atom())
    }

    fn several(
        &mut self,
        count: usize,
        separator: &str,
        item: impl Fn(&mut Self, usize) -> String,
    ) -> String {
        Vec::from_iter((0..count).map(|index| item(self, index))).join(separator)
    }

    fn sum(&mut self) -> String {
        let (count, greatest) = (self.rng.usize(2..9), self.rng.choice([1, 1, 3, 9]).unwrap());
        let element =
            |this: &mut Self, index| format!("{},{index} : {}", this.rng.i64(1..=greatest), this.literal());
        format!("#sum {{ {} }}", self.several(count, "; ", element))
    }

    /// It moves on to another place. Its aggregates are convex, so they make no head cycle.
    pub fn body(&mut self) -> String {
        self.centre = self.rng.usize(0..self.atoms);
        let bound = self.rng.i64(1..7);
        match self.rng.u32(0..100) {
            0..15 => format!("{} >= {bound}", self.sum()),
            15..19 => format!("not {} = {bound}", self.sum()),
            19..22 => self.several(6, ", ", |this, _| this.literal()),
            22..60 => self.literal(),
            _ => self.several(2, ", ", |this, _| this.literal()),
        }
    }

    pub fn rule(&mut self) -> String {
        let body = self.body();
        match self.rng.u32(0..100) {
            0..4 => format!(":- {body}, {}, not {}.", self.atom(), self.atom()),
            4..6 => format!(":- not {}.", self.atom()),
            6..18 => format!("{{ {} }}.", self.atom()),
            18..30 => format!("{{ {}; {} }} :- {body}.", self.atom(), self.atom()),
            30..33 => format!("1 {{ {} }} 2 :- {body}.", self.several(5, "; ", |this, _| this.atom())),
            33..36 => {
                let (centre, sum) = (self.centre, self.sum());
                format!("total({centre},S) :- S = {sum}.\n:- total(_,3), {body}.")
            }
            36..39 => {
                // Nothing derives these from each other.
                let (rule, length) = (self.rng.u32(..), self.rng.usize(2..6));
                let heads = self.several(length, "; ", |_, index| format!("d({index},{})", rule % 1000));
                format!("{heads} :- {body}.\n{} :- not not d(0,{}).", self.atom(), rule % 1000)
            }
            39..43 => format!("#edge ({},{}) : {}.", self.rng.u8(0..3), self.rng.u8(0..4), self.literal()),
            _ => format!("{} :- {body}.", self.atom()),
        }
    }

    pub fn program(&mut self) -> String {
        let count = self.rng.usize(self.atoms / 2..=2 * self.atoms);
        let chosen =
            self.several(self.atoms / 3, "; ", |this, _| format!("p({})", this.rng.usize(0..this.atoms)));
        self.several(count, "\n", |this, _| this.rule()) + &format!("\n{{ {chosen} }}.\n")
    }

    pub fn objective(&mut self) -> String {
        let element = |this: &mut Self, index| {
            this.centre = this.rng.usize(0..this.atoms);
            format!("{}@{},{index} : {}", this.rng.i64(-2..4), this.rng.u8(0..2), this.literal())
        };
        format!("#minimize {{ 0@0; 0@1; {} }}.\n", self.several(6, "; ", element))
    }

    pub fn projection(&mut self) -> String {
        let share = self.rng.choice([20, 50, 90]).unwrap();
        let atoms = Vec::from_iter((0..self.atoms).filter(|_| self.chance(share)));
        atoms.iter().map(|atom| format!("#project p({atom}).\n")).collect()
    }
}
