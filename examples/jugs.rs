//! Planning in steps: each step grounds only its own rules, an external asks for the goal, and a
//! second thread would cancel the work after ten seconds.

use std::time::Duration;

use wellset::{Error, External, Options, Solver, Symbol};

/// Measures four litres with jugs of three and five.
const ENCODING: &str = "
    holds(0,0,0).
    #program step(t).
    next(fill_small,3,B,t; fill_large,A,5,t; empty_small,0,B,t; empty_large,A,0,t) :- holds(A,B,t-1).
    next(pour_in_large,A-N,B+N,t) :- holds(A,B,t-1), N = #min { A; 5-B }.
    next(pour_in_small,A+N,B-N,t) :- holds(A,B,t-1), N = #min { B; 3-A }.
    { do(Action,t) : next(Action,_,_,t) } = 1.
    holds(A,B,t) :- do(Action,t), next(Action,A,B,t).
    #external goal(t).
    :- goal(t), not holds(_,4,t).
    #show do/2.";

fn main() -> Result<(), Error> {
    let mut solver = Solver::new(Options::default());
    let canceller = solver.canceller();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(10));
        canceller.cancel();
    });
    solver.add(ENCODING)?;
    solver.ground()?;
    for step in 1.. {
        let goal = Symbol::function("goal", [step.into()]).expect("the name is an identifier");
        solver.ground_parts(&[("step", &[step.into()])])?;
        solver.set_external(&goal, External::True)?;
        if let Some(plan) = solver.model()? {
            let mut actions: Vec<Vec<Symbol>> = plan.symbols().map(|atom| atom.arguments()).collect();
            actions.sort_by_key(|arguments| arguments[1].as_number());
            actions.iter().for_each(|arguments| println!("{}. {}", arguments[1], arguments[0]));
            break;
        }
        solver.set_external(&goal, External::Released)?;
    }
    Ok(())
}
