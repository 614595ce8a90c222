//! Takes one input through the library. Only a panic or a failed verification counts as a fault.

use std::sync::LazyLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use wellset::{
    Aggregates, Canceller, Enumeration, Error, GroundFormat, Options, Semantics, SolveOptions, Solver,
};

/// How long one input may take. Many inputs ground without end.
const TIME_LIMIT: Duration = Duration::from_millis(30);
const MAX_MODELS: u64 = 4;
/// How many atoms of each model are explained.
const EXPLAINED_ATOMS: usize = 3;

/// Gives the input to a new solver through `add`, and then grounds, writes, analyses or solves it.
pub fn exercise(input: &[u8], add: impl FnOnce(&mut Solver) -> Result<(), Error>) {
    let variant = Variant { length: input.len() };
    let mut solver = Solver::new(variant.options());
    WATCHDOG.send(solver.canceller()).expect("the watchdog runs as long as the process");
    let outcome = add(&mut solver).and_then(|()| run(solver, variant));
    assert!(!matches!(outcome, Err(Error::Unsound(_))), "{outcome:?}");
}

fn run(solver: Solver, variant: Variant) -> Result<(), Error> {
    match variant.task() {
        Task::Write(format) => solver.into_writer(format, std::io::sink()).ground_parts(&[("base", &[])]),
        Task::Analyze => solver.analyze(&[("base", &[])]).map(drop),
        Task::Solve => solve_and_explain(solver, variant.enumeration()),
    }
}

fn solve_and_explain(mut solver: Solver, enumeration: Enumeration) -> Result<(), Error> {
    solver.ground()?;
    let mut options = SolveOptions::default();
    options.limit = Some(MAX_MODELS);
    options.enumeration = enumeration;
    let mut models = solver.solve_with(&options)?;
    while let Some(model) = models.next().transpose()? {
        let mut atoms: Vec<&str> = model.texts().take(EXPLAINED_ATOMS).collect();
        // These two may well be false, which exercises the explanation of absent atoms.
        atoms.extend(["a", "p(1)"]);
        _ = models.why(&atoms);
    }
    models.explain().map(drop)
}

/// What is done with a program.
enum Task {
    Write(GroundFormat),
    Analyze,
    Solve,
}

/// Derives all options from the input's length, so that a file of the corpus is just a program.
///
/// Each option takes the remainder by a prime of its own, so the options vary independently.
#[derive(Clone, Copy)]
struct Variant {
    length: usize,
}

impl Variant {
    fn options(self) -> Options {
        let mut options = Options::default();
        options.verify = true;
        options.hasty = self.length % 2 == 0;
        options.single_shot = self.length % 3 != 0;
        options.explains = self.length % 7 == 0;
        options.aggregates = match self.length % 11 {
            0 | 1 => Aggregates::Flp,
            2 | 3 => Aggregates::Gz,
            4 | 5 => Aggregates::Lpst,
            6 | 7 => Aggregates::Mr,
            8 => Aggregates::Ks,
            _ => Aggregates::Ferraris,
        };
        options.semantics = match self.length % 13 {
            0 => Semantics::WellFounded,
            1 => Semantics::Fitting,
            2 => Semantics::Supported,
            3 => Semantics::PartialStable,
            4 => Semantics::Stratified,
            5 => Semantics::Inflationary,
            6 => Semantics::Founded,
            7 => Semantics::Constraint,
            _ => Semantics::Stable,
        };
        options
    }

    fn enumeration(self) -> Enumeration {
        match self.length % 11 {
            0 => Enumeration::Brave,
            1 => Enumeration::Cautious,
            _ => Enumeration::default(),
        }
    }

    fn task(self) -> Task {
        match self.length % 17 {
            0 => Task::Write(GroundFormat::Aspif),
            1 => Task::Write(GroundFormat::Text),
            2 => Task::Write(GroundFormat::Smodels),
            3 => Task::Write(GroundFormat::Reified { components: true, steps: false }),
            4 => Task::Analyze,
            _ => Task::Solve,
        }
    }
}

/// The channel to a thread that enforces [`TIME_LIMIT`].
static WATCHDOG: LazyLock<Sender<Canceller>> = LazyLock::new(|| {
    let (sender, receiver) = channel();
    std::thread::spawn(move || cancel_slow_solvers(&receiver));
    sender
});

/// Cancels the latest solver if no newer one arrives within the time limit.
fn cancel_slow_solvers(solvers: &Receiver<Canceller>) {
    let mut latest = None;
    loop {
        match solvers.recv_timeout(TIME_LIMIT) {
            Ok(canceller) => latest = Some(canceller),
            Err(RecvTimeoutError::Timeout) => {
                if let Some(canceller) = latest.take() {
                    canceller.cancel();
                }
            }
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
