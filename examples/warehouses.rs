//! Facts from Rust, an optimum, and its atoms as typed symbols.

use wellset::{Error, Options, Solver, Symbol};

const ENCODING: &str = "
    { open(W) } :- rent(W,_).
    served(T) :- open(W), reaches(W,T).
    :- reaches(_,T), not served(T).
    #minimize { R,W : open(W), rent(W,R) }.
    #show open/1.";

const SITES: [(&str, i64, &[i64]); 3] = [("Bonn", 4, &[1, 2]), ("Ulm", 3, &[2, 3]), ("Kiel", 8, &[1, 2, 3])];

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    solver.add(ENCODING)?;
    for (site, rent, towns) in SITES {
        solver.add_facts(Symbol::function("rent", [site.into(), rent.into()]))?;
        solver.add_facts(
            towns.iter().flat_map(|&town| Symbol::function("reaches", [site.into(), town.into()])),
        )?;
    }
    solver.ground()?;
    // Each model is better than the one before.
    for model in solver.solve()? {
        let model = model?;
        let sites: Vec<String> = model.symbols().filter_map(|atom| atom.arguments()[0].as_string()).collect();
        println!("{} for a rent of {}", sites.join(" and "), model.costs()[0]);
    }
    Ok(())
}
