//! Runs a program and counts its join work, which unlike time is the same in every run.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use wellset::{Options, Solver};

use crate::support::{describe, options, sorted};

/// Turns a grounding that would take for ever into a failed test.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub struct Measured {
    pub answers: Vec<String>,
    pub work: u64,
    pub atoms: u64,
}

pub fn measured(text: &str) -> Measured {
    measured_with(text, options(|_| {}))
}

/// The profile lists twenty statements, so the program must have no more rules than that.
pub fn measured_with(text: &str, mut options: Options) -> Measured {
    options.profiles = true;
    let mut solver = Solver::new(options);
    let canceller = solver.canceller();
    let (running, ended) = channel::<()>();
    std::thread::spawn(move || {
        if ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            canceller.cancel();
        }
    });
    let outcome = solver.add(text).and_then(|()| solver.ground());
    drop(running);
    if let Err(error) = outcome {
        panic!("{error}\nin:\n{text}");
    }
    let work = solver.monitor().profile().statements.iter().map(|(_, cost)| cost.work).sum();
    let atoms = solver.monitor().profile().statements.iter().map(|(_, cost)| cost.atoms).sum();
    let answers = sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())));
    Measured { answers, work, atoms }
}
