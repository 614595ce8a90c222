//! Optimisation over data from Rust: adds the data as facts, and reads each model back as symbols.

use wellset::{Error, Options, Solver, Symbol};

/// Opens warehouses that together reach every town, for the least rent.
const ENCODING: &str = "
    { open(W) } :- rent(W,_).
    served(T) :- open(W), reaches(W,T).
    :- reaches(_,T), not served(T).
    #minimize { R,W : open(W), rent(W,R) }.
    #show open/1.";

/// A place where a warehouse can be opened.
struct Site {
    name: &'static str,
    rent: i64,
    /// The numbers of the towns that it reaches.
    towns: &'static [i64],
}

const SITES: [Site; 3] = [
    Site { name: "Bonn", rent: 4, towns: &[1, 2] },
    Site { name: "Ulm", rent: 3, towns: &[2, 3] },
    Site { name: "Kiel", rent: 8, towns: &[1, 2, 3] },
];

/// The atom `predicate("site",number)`.
fn fact(predicate: &str, site: &Site, number: i64) -> Symbol {
    Symbol::function(predicate, [site.name.into(), number.into()]).expect("the predicate is an identifier")
}

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    solver.add(ENCODING)?;
    for site in &SITES {
        solver.add_facts([fact("rent", site, site.rent)])?;
        solver.add_facts(site.towns.iter().map(|&town| fact("reaches", site, town)))?;
    }
    solver.ground()?;

    // Each model is better than the one before, and the last is optimal.
    for model in solver.solve()? {
        let model = model?;
        let sites: Vec<String> = model.symbols().filter_map(|atom| atom.arguments()[0].as_string()).collect();
        println!("{} for a rent of {}", sites.join(" and "), model.costs()[0]);
    }
    Ok(())
}
