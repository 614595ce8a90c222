//! Gives a meaning to a theory atom by a propagator. `&distinct { Value : condition }` says that no two
//! elements whose conditions hold have the same value. The clause for a pair is made only when the search
//! runs into it.

use std::collections::HashMap;
use std::sync::{Arc, RwLock};

use wellset::propagator::{ClauseOptions, Init, Initialize, Literal, PropagateControl, Propagator};
use wellset::{CallbackError, Error, Options, Solver};

const QUEENS: &str = "
    #theory queens { term { }; &distinct/1 : term, directive }.
    { queen(Row,1..6) } = 1 :- Row = 1..6.
    &distinct(column) { C,R : queen(R,C) }.
    &distinct(rising) { D,R : queen(R,C), D = R+C }.
    &distinct(falling) { D,R : queen(R,C), D = R-C }.";

/// For the condition of each element, those of the other elements with its value. All threads read it.
#[derive(Default)]
struct Distinct(RwLock<HashMap<Literal, Vec<Literal>>>);

impl Initialize for Distinct {
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
        let theory = init.theory_atoms().clone();
        let mut groups: HashMap<_, Vec<Literal>> = HashMap::new();
        for atom in theory.atoms() {
            for &id in atom.elements {
                let element = theory.element(id);
                let condition = element.condition_literal.ok_or("an element needs a condition")?;
                groups.entry((atom.name, element.tuple[0])).or_default().push(init.solver_literal(condition));
            }
        }
        let mut rivals = self.0.write().unwrap();
        for group in groups.values() {
            for (position, &literal) in group.iter().enumerate() {
                init.add_watch(literal, None)?;
                // Equivalent conditions can share a literal, which is then its own rival.
                let others = group[..position].iter().chain(&group[position + 1..]);
                rivals.entry(literal).or_default().extend(others);
            }
        }
        Ok(())
    }
}

impl Propagator for Distinct {
    fn propagate(&self, control: &mut PropagateControl, changes: &[Literal]) -> Result<(), CallbackError> {
        let rivals = self.0.read().unwrap();
        for &literal in changes {
            for &rival in &rivals[&literal] {
                let clashes = control.assignment().value(rival)? == Some(true);
                if clashes && !control.add_clause(&[!literal, !rival], ClauseOptions::default())? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    solver.add(QUEENS)?;
    solver.ground()?;
    solver.add_propagator(Arc::new(Distinct::default()))?;
    for model in solver.solve()? {
        println!("{}", Vec::from_iter(model?.texts()).join(" "));
    }
    Ok(())
}
