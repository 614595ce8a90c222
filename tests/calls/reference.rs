//! What a sequence of groundings means, by brute force over one program that holds all their rules.

use wellset::{Aggregates, External};

use crate::naive::{self, Atom, Head, Item, Program, Rule, Set};

/// The atoms that rules may derive come first.
pub const DERIVABLE: usize = 6;
/// Freely chosen in the first step, and derived by no other.
pub const GUESS: Atom = Atom::Plain(DERIVABLE);
/// Stands in earlier rules for a false atom whose name a later step has taken over.
const NEVER: Atom = Atom::Plain(DERIVABLE + 1);

pub struct Step {
    pub rules: Vec<Rule>,
    pub externals: Vec<(Atom, External)>,
}

pub struct Reference {
    meaning: Aggregates,
    /// The rules that a search has seen, and the later ones.
    searched: Vec<Rule>,
    waiting: Vec<Rule>,
    /// The models at the last search, with every external free, and the externals of that time.
    searched_models: Vec<Set>,
    searched_externals: Set,
    /// A released atom stays here until the next search.
    externals: Vec<(Atom, External)>,
    /// The atoms that the waiting steps have in any place.
    mentioned: Set,
    /// The waiting rules for atoms that an earlier search has left open. They are refused or have no effect.
    pub redefinitions: Vec<Rule>,
}

pub fn bits(atoms: impl IntoIterator<Item = Atom>) -> Set {
    atoms.into_iter().fold(0, |set, atom| set | atom.bit())
}

fn body_atoms(rule: &mut Rule) -> Vec<&mut Atom> {
    let mut literals = Vec::new();
    for item in &mut rule.body {
        match item {
            Item::Literal(literal) => literals.push(literal),
            Item::Conditional(literal, condition) => literals.extend(condition.iter_mut().chain([literal])),
            Item::Aggregate(aggregate) => {
                literals.extend(aggregate.elements.iter_mut().flat_map(|element| &mut element.condition))
            }
        }
    }
    literals.into_iter().map(|literal| &mut literal.atom).collect()
}

fn remove_heads(rule: &mut Rule, atoms: Set) {
    if let Head::Disjunction(heads) | Head::Choice(heads) = &mut rule.head {
        heads.retain(|head| head.bit() & atoms == 0);
    }
}

/// The head atoms that the body has too, plain or under one `not`.
fn idle_heads(rule: &Rule) -> Set {
    let literals = rule.body.iter().filter_map(|item| match item {
        Item::Literal(literal) if literal.nots < 2 => Some(literal.atom),
        _ => None,
    });
    rule.heads() & bits(literals)
}

impl Reference {
    pub fn new(meaning: Aggregates) -> Self {
        Self {
            meaning,
            searched: Vec::new(),
            waiting: Vec::new(),
            searched_models: vec![0],
            searched_externals: 0,
            externals: Vec::new(),
            mentioned: 0,
            redefinitions: Vec::new(),
        }
    }

    pub fn externals(&self) -> Set {
        bits(self.externals.iter().map(|&(atom, _)| atom))
    }

    pub fn program(&self) -> Program {
        let choice = Head::Choice(self.externals.iter().map(|&(atom, _)| atom).collect());
        let inputs = Rule { head: choice, body: Vec::new() };
        Program { atoms: 4 + DERIVABLE + 1, rules: [&self.searched[..], &self.waiting, &[inputs]].concat() }
    }

    fn free_models(&self) -> Vec<Set> {
        naive::ground_stable_models(&self.program(), self.meaning)
    }

    /// The atoms that the last search had, and that were true in some of its models and false in others.
    pub fn open_atoms(&self) -> Set {
        let (in_some, in_all) = self.searched_values();
        in_some & !in_all
    }

    /// The atoms, externals aside, that were true in some and in all models at the last search.
    fn searched_values(&self) -> (Set, Set) {
        let in_some = self.searched_models.iter().fold(0, |set, model| set | model);
        let in_all = self.searched_models.iter().fold(in_some, |set, model| set & model);
        (in_some & !self.searched_externals, in_all & !self.searched_externals)
    }

    /// The atoms that the next step must not declare external: a waiting one has them as ordinary atoms.
    pub fn undeclarable(&self) -> Set {
        self.mentioned & !self.externals()
    }

    /// The atoms that depend on an external through the rules that a search has seen.
    fn dependants(&self) -> Set {
        let mut dependants = self.searched_externals;
        for _ in 0..DERIVABLE {
            for mut rule in self.searched.iter().cloned() {
                if body_atoms(&mut rule).iter().any(|atom| atom.bit() & dependants != 0) {
                    dependants |= rule.heads();
                }
            }
        }
        dependants
    }

    /// The atoms that the next step must not derive, as the outcome depends on what the grounder knows:
    /// the false ones that a waiting step has, and the true ones that can come to lie on a loop.
    pub fn underivable(&self) -> Set {
        let (_, in_all) = self.searched_values();
        let false_ones = self.free_models().iter().fold(self.undeclarable(), |set, model| set & !model);
        false_ones | in_all & self.dependants()
    }

    pub fn ground(&mut self, step: &Step) {
        let (in_some, in_all) = self.searched_values();
        let open = self.open_atoms();
        let derived = step.rules.iter().fold(0, |set, rule| set | rule.heads());
        let declared = bits(step.externals.iter().map(|&(atom, _)| atom));
        self.renew((derived | declared) & !in_some & !self.searched_externals);
        self.mentioned |= derived | declared;
        for &(atom, value) in step.externals.iter().filter(|(atom, _)| atom.bit() & in_some == 0) {
            if self.externals() & atom.bit() == 0 {
                self.externals.push((atom, value));
            }
            self.set_external(atom, value);
        }
        for mut rule in step.rules.iter().cloned() {
            self.mentioned |= bits(body_atoms(&mut rule).into_iter().map(|atom| *atom));
            let defined = rule.heads() & !idle_heads(&rule);
            self.externals.retain(|(atom, _)| atom.bit() & defined == 0);
            if matches!(rule.head, Head::Disjunction(_)) && rule.heads() & in_all != 0 {
                continue;
            }
            remove_heads(&mut rule, in_all);
            if defined & open == 0 {
                self.waiting.push(rule);
            } else {
                self.redefinitions.push(rule);
            }
        }
    }

    fn renew(&mut self, atoms: Set) {
        for rule in &mut self.searched {
            remove_heads(rule, atoms);
            for atom in body_atoms(rule).into_iter().filter(|atom| atom.bit() & atoms != 0) {
                *atom = NEVER;
            }
        }
    }

    pub fn set_external(&mut self, atom: Atom, value: External) {
        for (known, old_value) in &mut self.externals {
            if known.bit() == atom.bit() && *old_value != External::Released {
                *old_value = value;
            }
        }
    }

    /// Notes a search, and returns the models under the externals' values.
    pub fn search(&mut self) -> Vec<Set> {
        self.externals.retain(|&(_, value)| value != External::Released);
        self.searched.append(&mut self.waiting);
        self.mentioned = 0;
        self.searched_models = self.free_models();
        self.searched_externals = self.externals();
        let fits = |model: &Set| {
            self.externals.iter().all(|&(atom, value)| {
                value == External::Free || (model & atom.bit() != 0) == (value == External::True)
            })
        };
        self.searched_models.iter().copied().filter(fits).collect()
    }
}
