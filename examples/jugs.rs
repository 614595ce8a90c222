//! Planning by multi-shot solving. Each step grounds the rules for one more action, and an external atom
//! asks whether the goal can be reached by then. A second thread cancels the work if it takes too long.

use std::collections::BTreeMap;
use std::time::Duration;

use wellset::{Error, External, Model, Options, Solver, Symbol};

const TIME_LIMIT: Duration = Duration::from_secs(10);

/// Measures four litres with jugs of three and five. `holds(A,B,t)` gives their contents after `t` actions.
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
        std::thread::sleep(TIME_LIMIT);
        canceller.cancel();
    });

    solver.add(ENCODING)?;
    solver.ground()?;
    for step in 1.. {
        solver.ground_parts(&[("step", &[step.into()])])?;
        let goal = Symbol::function("goal", [step.into()]).expect("`goal` is an identifier");
        solver.set_external(&goal, External::True)?;
        if let Some(plan) = solver.model()? {
            print_plan(&plan);
            break;
        }
        // No plan is this short, so this step's goal is dropped for good.
        solver.set_external(&goal, External::Released)?;
    }
    Ok(())
}

/// Prints the atoms `do(Action,Step)` in the order of their steps.
fn print_plan(plan: &Model) {
    let mut actions_by_step = BTreeMap::new();
    for atom in plan.symbols() {
        if let [action, step] = &atom.arguments()[..] {
            actions_by_step.insert(step.clone(), action.clone());
        }
    }
    for (step, action) in actions_by_step {
        println!("{step}. {action}");
    }
}
