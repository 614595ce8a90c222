//! The founded and the constraint semantics.

use wellset::Aggregates;
use wellset::ast::Assumption;

use super::stable::{ground_stable_models, satisfies};
use super::three_valued::{Pair, fixpoint, heads, unless_violated};
use super::{Aggregate, Atom, Function, Head, Item, Literal, Program, Rule, Set, Term, name};

/// What is declared of `p/1`, `q/1`, `a/0`, `b/0` and so on.
#[derive(Clone, Debug)]
pub struct Declarations(pub Vec<Option<Assumption>>);

/// All atoms of the predicate with this number.
fn atoms_of(predicate: usize) -> Set {
    if predicate < 2 { 3 << (2 * predicate) } else { 4 << predicate }
}

/// All atoms of an atom's predicate.
fn predicate_of(atom: Atom) -> Set {
    match atom {
        Atom::Unary(predicate, _) => atoms_of(predicate),
        Atom::Plain(number) => atoms_of(2 + number),
    }
}

fn is_monotone(aggregate: &Aggregate) -> bool {
    let is_bounded_by =
        |sign: char| aggregate.guards.iter().all(|(comparison, _)| comparison.starts_with(sign));
    let has_weight_of_sign = |sign: i64| {
        aggregate.elements.iter().any(|element| match element.weight {
            Term::Number(weight) => weight.signum() == sign,
            _ => sign == 1,
        })
    };
    match aggregate.function {
        Function::Count | Function::SumPlus | Function::Max => is_bounded_by('>'),
        Function::Min => is_bounded_by('<'),
        Function::Sum => {
            is_bounded_by('>') && !has_weight_of_sign(-1) || is_bounded_by('<') && !has_weight_of_sign(1)
        }
    }
}

/// Says that the atoms of `head` depend on those of `body`.
pub struct Dependency {
    pub head: Set,
    pub body: Set,
    pub is_negative: bool,
}

/// The dependencies of the rules. `atoms` widens an atom, and `is_positive` tells the aggregates that are like atoms.
pub fn dependencies(
    rules: &[Rule],
    atoms: fn(Atom) -> Set,
    is_positive: fn(&Aggregate) -> bool,
) -> Vec<Dependency> {
    let mut dependencies = Vec::new();
    for rule in rules {
        let (Head::Disjunction(heads) | Head::Choice(heads)) = &rule.head else { continue };
        let head = heads.iter().fold(0, |set, &atom| set | atoms(atom));
        let mut add = |literals: &[Literal], is_negative: bool| {
            for literal in literals {
                let is_negative = is_negative || literal.nots > 0;
                dependencies.push(Dependency { head, body: atoms(literal.atom), is_negative });
            }
        };
        for item in &rule.body {
            match item {
                Item::Literal(literal) => add(&[*literal], false),
                Item::Conditional(literal, condition) => {
                    add(&[*literal], false);
                    add(condition, true);
                }
                Item::Aggregate(aggregate) => {
                    for element in &aggregate.elements {
                        add(&element.condition, aggregate.nots > 0 || !is_positive(aggregate));
                    }
                }
            }
        }
    }
    dependencies
}

/// The atoms, and all that depend on them.
pub fn with_dependents(atoms: Set, dependencies: &[Dependency]) -> Set {
    fixpoint(atoms, |found| {
        dependencies.iter().filter(|next| next.body & found != 0).fold(found, |set, next| set | next.head)
    })
}

/// The atoms that depend on themselves through a negative dependency, and all that depend on those.
pub fn above_negative_cycles(dependencies: &[Dependency]) -> Set {
    let mut atoms = 0;
    for dependency in dependencies.iter().filter(|dependency| dependency.is_negative) {
        let above = with_dependents(dependency.head, dependencies);
        if above & dependency.body != 0 {
            atoms |= above;
        }
    }
    atoms
}

impl Declarations {
    pub fn all(program: &Program, assumption: Assumption) -> Self {
        Self(vec![Some(assumption); program.atoms - 2])
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (predicate, assumption) in self.0.iter().enumerate() {
            let signature = if predicate < 2 {
                format!("{}/1", ["p", "q"][predicate])
            } else {
                format!("{}/0", name(predicate + 2))
            };
            text.extend(assumption.map(|assumption| format!("{assumption} {signature}. ")));
        }
        text
    }

    fn atoms(&self, assumption: Option<Assumption>) -> Set {
        let predicates = (0..self.0.len()).filter(|&predicate| self.0[predicate] == assumption);
        predicates.fold(0, |set, predicate| set | atoms_of(predicate))
    }

    fn uncertain(&self, program: &Program) -> Set {
        let dependencies = dependencies(&program.rules, predicate_of, is_monotone);
        let mut atoms = above_negative_cycles(&dependencies);
        atoms |= program.everything() & !self.atoms(None) & !self.atoms(Some(Assumption::Certain));
        for rule in &program.rules {
            if let Head::Choice(chosen) = &rule.head {
                atoms = chosen.iter().fold(atoms, |set, &atom| set | predicate_of(atom));
            }
        }
        with_dependents(atoms, &dependencies)
    }

    /// Whether no predicate that is declared certain must be uncertain.
    pub fn fit(&self, program: &Program) -> bool {
        self.uncertain(program) & self.atoms(Some(Assumption::Certain)) == 0
    }

    fn complete(&self, program: &Program) -> Set {
        self.atoms(Some(Assumption::Complete)) | self.atoms(None) & self.uncertain(program)
    }

    /// The founded model, whatever the constraints say.
    fn bounds(&self, program: &Program) -> Pair {
        let rules = program.ground();
        let (open, complete) = (self.atoms(Some(Assumption::Open)), self.complete(program));
        fixpoint((0, program.everything()), |(certain, possible)| {
            let certain = fixpoint(certain, |certain| certain | heads(&rules, (certain, possible), 2));
            let start = certain | open | complete & heads(&rules, (certain, possible), 1);
            (certain, fixpoint(start, |possible| possible | heads(&rules, (certain, possible), 1)))
        })
    }

    pub fn founded(&self, program: &Program) -> Option<Pair> {
        unless_violated(&program.ground(), self.bounds(program))
    }

    pub fn constraint_models(&self, program: &Program, meaning: Aggregates) -> Vec<Set> {
        let rules = program.ground();
        let (certain, possible) = self.bounds(program);
        let complete = self.complete(program);
        let free = self.atoms(Some(Assumption::Open)) | complete;
        let atom_of = |bit: usize| {
            if bit < 4 {
                Atom::Unary(bit / 2, Term::Number(bit as i64 % 2 + 1))
            } else {
                Atom::Plain(bit - 4)
            }
        };
        let chosen = (0..program.atoms).filter(|bit| free >> bit & 1 == 1).map(atom_of).collect();
        let mut with_choice = Program { atoms: program.atoms, rules: rules.clone() };
        with_choice.rules.push(Rule { head: Head::Choice(chosen), body: Vec::new() });

        let mut models = ground_stable_models(&with_choice, meaning);
        models.retain(|&model| {
            let applied = rules.iter().filter(|rule| satisfies(&rule.body, model));
            let unsupported = applied.fold(model & complete, |left, rule| left & !rule.heads());
            certain & !model == 0 && model & !possible == 0 && unsupported == 0
        });
        models
    }
}
