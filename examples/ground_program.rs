//! Works on the ground program. It reads the symbolic atoms, adds a rule about them through the backend, and
//! an observer prints each ground rule.

use wellset::ground::{Event, Head, Signature};
use wellset::{Error, Options, Solver};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    solver.add_observer(|event: &Event| {
        if matches!(event, Event::Rule { .. } | Event::WeightRule { .. }) {
            println!("{event:?}");
        }
        Ok(())
    });
    solver.add("{ take(2;3;4) }.")?;
    solver.ground()?;

    let mut atoms = solver.symbolic_atoms();
    let take = Signature { name: "take".to_owned(), arity: 1, is_negated: false };
    let mut weights = Vec::new();
    for symbol in Vec::from_iter(atoms.by_signature(&take)) {
        if let (Some(atom), Some(weight)) = (atoms.atom(&symbol), symbol.arguments()[0].as_number()) {
            weights.push((atom.positive(), weight));
        }
    }

    // What is taken must not weigh 6 or more.
    let mut backend = solver.backend()?;
    backend.weight_rule(&Head { atoms: Vec::new(), is_choice: false }, 6, &weights)?;
    backend.finish()?;

    for model in solver.solve()? {
        println!("{{{}}}", Vec::from_iter(model?.texts()).join(", "));
    }
    Ok(())
}
