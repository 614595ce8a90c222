//! Random ground steps over a few atoms, so that later ones often derive what earlier ones have.

use fastrand::Rng;
use wellset::External;

use super::reference::{DERIVABLE, GUESS, Reference, Step};
use crate::naive::{Aggregate, Atom, Element, Function, Head, Item, Literal, Rule, Set, Term};

pub struct Generator {
    pub rng: Rng,
    pub has_aggregates: bool,
    pub has_costs: bool,
}

fn plain(atom: Atom) -> Item {
    Item::Literal(Literal { nots: 0, atom })
}

impl Generator {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }

    pub fn atom(&mut self) -> Atom {
        Atom::Plain(self.rng.usize(0..=DERIVABLE))
    }

    fn atom_in(&mut self, set: Set) -> Option<Atom> {
        let members: Vec<Atom> =
            (0..DERIVABLE).map(Atom::Plain).filter(|atom| atom.bit() & set != 0).collect();
        self.rng.choice(members)
    }

    fn literal(&mut self) -> Literal {
        let nots = self.rng.choice([0, 0, 0, 0, 0, 0, 0, 1, 1, 2]).unwrap();
        Literal { nots, atom: self.atom() }
    }

    fn aggregate(&mut self) -> Aggregate {
        let functions = [Function::Count, Function::Count, Function::Sum, Function::SumPlus, Function::Max];
        let mut elements = Vec::new();
        for tag in 0..self.rng.u8(1..=3) {
            let condition = (0..self.rng.usize(1..=2)).map(|_| self.literal()).collect();
            elements.push(Element {
                weight: Term::Number(self.rng.i64(-1..=2)),
                tag,
                condition,
                domain: None,
            });
        }
        let comparison = self.rng.choice([">=", ">=", ">", "<=", "=", "!="]).unwrap();
        Aggregate {
            nots: self.rng.choice([0, 0, 0, 0, 1, 2]).unwrap(),
            function: self.rng.choice(functions).unwrap(),
            elements,
            guards: vec![(comparison, Term::Number(self.rng.i64(0..=2)))],
        }
    }

    fn item(&mut self) -> Item {
        match self.rng.u32(0..100) {
            0..25 if self.has_aggregates => Item::Aggregate(self.aggregate()),
            25..30 if self.has_aggregates => Item::Conditional(self.literal(), vec![self.literal()]),
            _ => Item::Literal(self.literal()),
        }
    }

    fn rule(&mut self, derivable: Set) -> Rule {
        let roll = self.rng.u32(0..100);
        let mut heads = |count: usize| (0..count).filter_map(|_| self.atom_in(derivable)).collect::<Vec<_>>();
        let (head, lengths) = match roll {
            0..8 => (Head::Disjunction(Vec::new()), 1..=2),
            8..22 => (Head::Choice(heads(2)), 0..=1),
            22..36 => (Head::Disjunction(heads(2)), 0..=1),
            36..39 => (Head::Disjunction(heads(1)), 0..=0),
            _ => (Head::Disjunction(heads(1)), 1..=2),
        };
        let body = (0..self.rng.usize(lengths)).map(|_| self.item()).collect();
        Rule { head, body }
    }

    fn cost(&mut self) -> Rule {
        let head = Head::Cost { weight: self.rng.i64(-1..=2), priority: self.rng.i64(0..2), tag: 0 };
        Rule { head, body: vec![Item::Literal(self.literal())] }
    }

    /// The guess, and both priorities, so that costs always have one length.
    pub fn preamble(&self) -> Vec<Rule> {
        let mut heads = vec![Head::Choice(vec![GUESS])];
        if self.has_costs {
            heads.extend([0, 1].map(|priority| Head::Cost { weight: 0, priority, tag: 9 }));
        }
        heads.into_iter().map(|head| Rule { head, body: Vec::new() }).collect()
    }

    pub fn value(&mut self) -> External {
        use External::{False, Free, Released, True};
        self.rng.choice([True, True, False, False, Free, Free, Released]).unwrap()
    }

    pub fn step(&mut self, reference: &Reference) -> Step {
        let mut step = Step { rules: Vec::new(), externals: Vec::new() };
        let mut externals = reference.externals();
        let mut declarable = !reference.undeclarable();
        for _ in 0..self.rng.usize(0..=3) {
            let Some(atom) = self.atom_in(declarable) else { break };
            declarable &= !atom.bit();
            externals |= atom.bit() & !reference.open_atoms();
            step.externals.push((atom, self.value()));
        }
        let allowed = !reference.underivable();
        let mut derivable = allowed & !reference.open_atoms() & self.rng.u32(..);
        if self.chance(80) {
            derivable &= declarable;
        }
        if self.atom_in(derivable).is_some() {
            step.rules.extend((0..self.rng.usize(1..=5)).map(|_| self.rule(derivable)).collect::<Vec<_>>());
        }
        let derived = step.rules.iter().fold(0, |set, rule| set | rule.heads());
        for atom in (0..DERIVABLE).map(Atom::Plain).filter(|atom| atom.bit() & externals != 0) {
            if atom.bit() & derived != 0 {
                // The grounder can drop any other rule, which would leave the atom external.
                let head =
                    if self.chance(50) { Head::Choice(vec![atom]) } else { Head::Disjunction(vec![atom]) };
                step.rules.push(Rule { head, body: vec![plain(GUESS)] });
            } else if self.chance(10) {
                let itself = Item::Literal(Literal { nots: self.rng.usize(0..2), atom });
                step.rules
                    .push(Rule { head: Head::Disjunction(vec![atom]), body: vec![itself, plain(GUESS)] });
            }
        }
        if let Some(atom) = self.atom_in(reference.open_atoms() & allowed).filter(|_| self.chance(6)) {
            let body = vec![Item::Literal(self.literal())];
            step.rules.push(Rule { head: Head::Disjunction(vec![atom]), body });
        }
        if self.has_costs {
            step.rules.extend([self.cost(), self.cost()]);
        }
        step
    }
}
