//! Seeded random programs in the reference's language.

use fastrand::Rng;

use crate::naive::{Aggregate, Atom, Element, Function, Head, Item, Literal, Program, Rule, Term};

/// Which constructs may occur.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub choice: bool,
    pub disjunction: bool,
    pub aggregates: bool,
    /// `not` on and inside aggregates.
    pub negated_aggregates: bool,
    /// Conditional literals and `not not`.
    pub nested: bool,
    pub costs: bool,
    /// Each plain atom depends only on earlier ones, except positively on itself.
    pub stratified: bool,
}

pub const EVERYTHING: Features = Features {
    choice: true,
    disjunction: true,
    aggregates: true,
    negated_aggregates: true,
    nested: true,
    costs: false,
    stratified: false,
};

struct Generator {
    rng: Rng,
    features: Features,
    plain_atoms: usize,
    /// For a stratified program, the head of the present rule.
    stratum: usize,
}

pub fn program(seed: u64, features: Features) -> Program {
    let mut rng = Rng::with_seed(seed);
    let plain_atoms = if features.stratified { 6 } else { rng.usize(1..=5) };
    let count = rng.usize(2..=6 + 2 * plain_atoms);
    let mut generator = Generator { rng, features, plain_atoms, stratum: 0 };
    let mut rules: Vec<Rule> = (0..count).map(|_| generator.rule()).collect();
    if features.costs {
        // Both priorities occur whatever the grounder drops, so that costs have one length.
        rules.extend(
            [0, 1]
                .map(|priority| Rule { head: Head::Cost { weight: 0, priority, tag: 9 }, body: Vec::new() }),
        );
        rules.push(Rule {
            head: Head::Choice((0..4).map(|_| generator.atom(&[])).collect()),
            body: Vec::new(),
        });
        for _ in 0..generator.rng.usize(2..9) {
            let head = Head::Cost {
                weight: generator.rng.i64(-3..6),
                priority: generator.rng.i64(0..2),
                tag: generator.rng.u8(0..4),
            };
            rules.push(Rule {
                head,
                body: (0..generator.rng.usize(1..3))
                    .map(|_| Item::Literal(generator.literal(&[], true)))
                    .collect(),
            });
        }
    }
    Program { atoms: 4 + plain_atoms, rules }
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    fn term(&mut self, variables: &[Term]) -> Term {
        self.rng
            .choice(variables)
            .copied()
            .filter(|_| self.chance(60))
            .unwrap_or_else(|| Term::Number(self.rng.i64(1..=2)))
    }

    fn atom(&mut self, variables: &[Term]) -> Atom {
        if self.features.stratified {
            Atom::Plain(self.rng.usize(0..self.stratum.max(1)))
        } else if self.chance(60) {
            Atom::Plain(self.rng.usize(0..self.plain_atoms))
        } else {
            Atom::Unary(self.rng.usize(0..2), self.term(variables))
        }
    }

    fn literal(&mut self, variables: &[Term], negates: bool) -> Literal {
        let nots = if negates && self.chance(35) {
            1 + usize::from(self.features.nested && self.chance(20))
        } else {
            0
        };
        Literal { nots, atom: self.atom(variables) }
    }

    fn condition(&mut self, negates: bool) -> Vec<Literal> {
        (0..1 + usize::from(self.chance(30)))
            .map(|_| self.literal(&[Term::X, Term::L, Term::L], negates))
            .collect()
    }

    fn aggregate(&mut self) -> Aggregate {
        let negates = self.features.negated_aggregates;
        let function = self
            .rng
            .choice([
                Function::Count,
                Function::Sum,
                Function::Sum,
                Function::SumPlus,
                Function::Min,
                Function::Max,
            ])
            .unwrap();
        let mut element = || {
            let weight = if self.chance(20) { Term::L } else { Term::Number(self.rng.i64(-2..=3)) };
            Element { weight, tag: self.rng.u8(0..3), condition: self.condition(negates), domain: None }
        };
        let mut elements = vec![element(), element(), element(), element()];
        elements.truncate(self.rng.usize(1..=4));
        let mut guard = || {
            let bound = if self.chance(15) { Term::X } else { Term::Number(self.rng.i64(-1..=3)) };
            (self.rng.choice(["<", "<=", "=", "!=", "!=", ">=", ">=", ">"]).unwrap(), bound)
        };
        let mut guards = vec![guard(), guard()];
        guards.truncate(1 + usize::from(self.chance(25)));
        let nots = if negates && self.chance(25) { self.rng.usize(1..=2) } else { 0 };
        Aggregate { nots, function, elements, guards }
    }

    fn item(&mut self) -> Item {
        if self.features.aggregates && self.chance(25) {
            Item::Aggregate(self.aggregate())
        } else if self.features.nested && self.chance(10) {
            Item::Conditional(self.literal(&[Term::X, Term::L], true), self.condition(true))
        } else {
            Item::Literal(self.literal(&[Term::X], true))
        }
    }

    fn rule(&mut self) -> Rule {
        if self.features.stratified {
            self.stratum = self.rng.usize(0..self.plain_atoms);
            let length = if self.stratum == 0 { 0 } else { self.rng.usize(1..3) };
            return Rule {
                head: Head::Disjunction(vec![Atom::Plain(self.stratum)]),
                body: (0..length).map(|_| self.item()).collect(),
            };
        }
        let (roll, several) = (self.rng.u32(0..100), self.rng.usize(2..=3));
        let mut atoms = |count: usize| (0..count).map(|_| self.atom(&[Term::X])).collect::<Vec<_>>();
        let (one, many) = (atoms(1), atoms(several));
        let (head, shortest) = match roll {
            0..5 => (Head::Disjunction(Vec::new()), 2),
            5..22 if self.features.choice => (Head::Choice(if roll < 12 { one } else { many }), 0),
            22..40 if self.features.disjunction => (Head::Disjunction(many), 0),
            _ => (Head::Disjunction(one), usize::from(roll < 95)),
        };
        let length = shortest + usize::from(self.chance(45)) + usize::from(self.chance(10));
        Rule { head, body: (0..length).map(|_| self.item()).collect() }
    }
}
